//! All that the coordinator knows at one moment: its jobs, its workers and the attempt under way. This is plain data,
//! and touches no disk.

use std::collections::{BTreeMap, HashMap};
use std::sync::mpsc::Sender;

use super::attempt::event::Event;
use super::disk_use::DiskUse;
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
    pub attempt: Option<CurrentAttempt>,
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
    /// Its `job` is set when the worker is sent `Start`, and cleared when it reports its process's exit.
    pub status: WorkerStatus,
    /// The queue's thread writes to it, and the connection's own thread reads from it.
    pub link: Link,
}

/// How the threads of connections reach the attempt that is under way.
pub(super) struct CurrentAttempt {
    pub id: AttemptId,
    pub events: Sender<Event>,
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

    /// The jobs that have not ended, in order. Only the first can be running.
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
        let jobs_ahead = self.queue().take_while(|earlier| earlier.id != *id).count();
        Ok(JobStatus { waiting: self.reason_to_wait(job, jobs_ahead), ..job.clone() })
    }

    /// The cluster as a client sees it.
    pub fn status(&self) -> Status {
        let mut jobs = Vec::new();
        let mut jobs_ahead = 0;
        for job in &self.jobs {
            let waiting = self.reason_to_wait(job, jobs_ahead);
            jobs.push(JobStatus { waiting, summary: None, upload: None, ..job.clone() });
            if !job.state.has_ended() {
                jobs_ahead += 1;
            }
        }
        let mut schedules = self.schedules.clone();
        for schedule in &mut schedules {
            schedule.runs.truncate(LISTED_RUNS);
        }
        let workers = self.workers.values().map(|worker| worker.status.clone()).collect();
        Status { version: RELEASE.into(), workers, jobs, schedules, disk: self.disk.status() }
    }

    fn reason_to_wait(&self, job: &JobStatus, jobs_ahead: usize) -> Option<String> {
        if job.state != JobState::Queued {
            return None;
        }
        if self.workers.is_empty() {
            return Some("no worker is connected".into());
        }
        match jobs_ahead {
            0 => None,
            1 => Some("1 job is ahead of it".into()),
            _ => Some(format!("{jobs_ahead} jobs are ahead of it")),
        }
    }

    /// The workers that have no process, in the order in which they joined.
    pub fn idle_workers(&self) -> impl Iterator<Item = &WorkerStatus> {
        self.workers.values().map(|worker| &worker.status).filter(|worker| worker.job.is_none())
    }

    pub fn has_idle_worker(&self) -> bool {
        self.idle_workers().next().is_some()
    }

    /// Whether a worker is still connected, and has not yet reported the exit of its process.
    pub fn is_busy(&self, worker: WorkerId) -> bool {
        self.workers.get(&worker).is_some_and(|worker| worker.status.job.is_some())
    }

    /// Passes an event to the attempt that is under way, if there is one.
    pub fn notify_attempt(&self, event: Event) {
        if let Some(attempt) = &self.attempt {
            let _ = attempt.events.send(event);
        }
    }
}
