//! All that the coordinator knows at one moment: its jobs, its workers and the attempts under way. This is plain data,
//! and touches no disk.

use std::collections::{BTreeMap, HashMap};
use std::sync::mpsc::Sender;

use super::attempt::event::Event;
use super::disk_use::DiskUse;
use super::policy::cluster::Policy;
use super::policy::job::Wait;
use crate::net::link::Link;
use crate::protocol::worker::AttemptId;
use crate::status::cluster::{Status, WorkerId, WorkerStatus};
use crate::status::job::{JobId, JobState, JobStatus};
use crate::status::schedule::ScheduleStatus;
use betwixt_engine::{Error, Result};

pub(super) const RELEASE: &str = env!("CARGO_PKG_VERSION");
/// How many runs of each scheduled job the cluster's status lists. A round choice.
const LISTED_RUNS: usize = 5;

#[derive(Default)]
pub(super) struct ClusterState {
    /// All that are not yet cleared, in the order of their numbers. Those that have not ended are the queue.
    pub jobs: Vec<JobStatus>,
    pub workers: BTreeMap<WorkerId, ConnectedWorker>,
    /// How the threads of connections reach each attempt that is under way.
    pub attempts: BTreeMap<AttemptId, Sender<Event>>,
    pub policy: Policy,
    /// Uploads under way, each of which holds a place in the queue.
    pub uploads: usize,
    /// Clients and workers that are connected.
    pub connections: usize,
    pub counters: Counters,
    pub disk: DiskUse,
    /// As the scheduler last gave them.
    pub schedules: Vec<ScheduleStatus>,
}

pub(super) struct ConnectedWorker {
    /// With nothing of its jobs. [`ClusterState::worker_status`] adds that.
    pub status: WorkerStatus,
    /// The threads of attempts write to it, and the connection's own thread reads from it.
    pub link: Link,
    pub processes: Vec<WorkerProcess>,
}

/// Is listed from the `Start` that its worker is sent until the worker reports its exit.
pub(super) struct WorkerProcess {
    pub attempt: AttemptId,
    pub job: JobId,
    pub busy_threads: f64,
}

/// Since the coordinator started.
#[derive(Default)]
pub(super) struct Counters {
    pub joined_workers: u64,
    pub attempts: u64,
    pub failed_attempts: u64,
    pub refused_connections: u64,
    pub ended_jobs: HashMap<JobState, u64>,
}

impl ClusterState {
    /// Takes up stored jobs. One that was running is queued again, with the progress of its checkpoint.
    pub fn new(mut jobs: Vec<JobStatus>) -> Self {
        jobs.sort_by_key(|job| job.number);
        for job in jobs.iter_mut().filter(|job| !job.state.has_ended()) {
            job.state = JobState::Queued;
            job.progress = job.saved;
            job.stage = None;
            job.seconds_left = None;
        }
        Self { jobs, ..Self::default() }
    }

    /// The jobs that have not ended, in order.
    pub fn queue(&self) -> impl Iterator<Item = &JobStatus> {
        self.jobs.iter().filter(|job| !job.state.has_ended())
    }

    /// The jobs in the queue that are runs of this scheduled job.
    pub fn queued_runs(&self, schedule: &str) -> impl Iterator<Item = JobId> {
        self.queue().filter(move |job| job.submission.schedule.as_deref() == Some(schedule)).map(|job| job.id.clone())
    }

    pub fn next_job_number(&self) -> u64 {
        self.jobs.last().map_or(1, |last| last.number + 1)
    }

    /// A job that has ended never changes again, so there is no way to borrow one for that.
    pub fn unfinished_job(&mut self, id: &JobId) -> Option<&mut JobStatus> {
        self.jobs.iter_mut().find(|job| job.id == *id && !job.state.has_ended())
    }

    /// A job that is cleared has ended too.
    pub fn has_ended(&self, id: &JobId) -> bool {
        self.queue().all(|job| job.id != *id)
    }

    /// One job as a client sees it.
    pub fn job_status(&self, id: &JobId) -> Result<JobStatus> {
        let Some(job) = self.jobs.iter().find(|job| job.id == *id) else {
            return Err(Error::invalid(format!("there is no job {id}"))
                .hint("`betwixt status` lists those that are not yet cleared"));
        };
        Ok(self.as_shown(job))
    }

    /// The cluster as a client sees it.
    pub fn status(&self) -> Status {
        let jobs =
            self.jobs.iter().map(|job| JobStatus { summary: None, upload: None, ..self.as_shown(job) }).collect();
        let mut schedules = self.schedules.clone();
        for schedule in &mut schedules {
            schedule.runs.truncate(LISTED_RUNS);
        }
        let workers = self.workers.values().map(|worker| self.worker_status(worker)).collect();
        Status { version: RELEASE.into(), workers, jobs, schedules, disk: self.disk.status() }
    }

    /// One worker as a client sees it.
    pub fn worker_status(&self, worker: &ConnectedWorker) -> WorkerStatus {
        let jobs: Vec<JobId> = worker.processes.iter().map(|process| process.job.clone()).collect();
        let reserved_memory = self.policy.reserved_bytes(worker.status.id);
        WorkerStatus { job: jobs.first().cloned(), jobs, reserved_memory, ..worker.status.clone() }
    }

    /// A job, with the fields that are worked out when they are asked for.
    fn as_shown(&self, job: &JobStatus) -> JobStatus {
        let mut shown = job.clone();
        match job.state {
            JobState::Queued => shown.waiting = self.reason_to_wait(&job.id),
            JobState::Running => {
                let processes = self.workers.values().flat_map(|worker| &worker.processes);
                let own = processes.filter(|process| process.job == job.id);
                // `sum` would give -0 for no processes.
                shown.busy_threads = own.fold(0.0, |sum, process| sum + process.busy_threads);
            }
            _ => {}
        }
        shown
    }

    fn reason_to_wait(&self, id: &JobId) -> Option<String> {
        // The policy may not have seen the job yet, or the last worker go.
        let wait = if self.workers.is_empty() { &Wait::NoWorker } else { self.policy.wait_of(id)? };
        Some(match wait {
            Wait::NoWorker => "no worker is connected".into(),
            Wait::Drained => "every worker that could take it is drained".into(),
            Wait::BetterWorker(cause) => format!("no worker that is connected can take it: {cause}"),
            Wait::Room { ahead: 1 } => "1 job is ahead of it".into(),
            Wait::Room { ahead } => format!("{ahead} jobs are ahead of it"),
        })
    }

    /// Whether a worker is still connected, and has not yet reported the exit of its process of this attempt.
    pub fn has_process(&self, worker: WorkerId, attempt: &AttemptId) -> bool {
        let worker = self.workers.get(&worker);
        worker.is_some_and(|worker| worker.processes.iter().any(|process| process.attempt == *attempt))
    }
}
