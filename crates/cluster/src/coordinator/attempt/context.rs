//! What all the phases of an attempt share: its job and its team, the commands to the workers, and the reasons to stop.

use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use super::event::{Event, RegisteredProcess};
use super::reports::ReportReader;
use super::team::Team;
use crate::coordinator::policy::outcome::{Failure, Outcome};
use crate::coordinator::shared::{JobEnd, Shared};
use crate::coordinator::state::WorkerProcess;
use crate::protocol::worker::{Assignment, AttemptId, Lack, ProcessFailure, ProcessIndex, WorkerCommand};
use crate::status::cluster::WorkerId;
use crate::status::job::JobStatus;
use betwixt_engine::ErrorKind;

pub(super) struct Attempt<'a> {
    pub shared: &'a Shared,
    /// The job as it was at the start. Its present status is in the shared state.
    pub job: &'a JobStatus,
    pub team: &'a Team,
    pub id: AttemptId,
    started: Instant,
    event_sender: Sender<Event>,
    events: Receiver<Event>,
}

impl<'a> Attempt<'a> {
    /// Lists it as under way, so that its processes are let in, and it hears of the workers.
    pub fn open(shared: &'a Shared, job: &'a JobStatus, team: &'a Team) -> Self {
        let id = AttemptId::random();
        let (event_sender, events) = mpsc::channel();
        shared.state().attempts.insert(id.clone(), event_sender.clone());
        Self { shared, job, team, id, started: Instant::now(), event_sender, events }
    }

    pub fn age(&self) -> Duration {
        self.started.elapsed()
    }

    /// How long a machine may be silent.
    pub fn timeout(&self) -> Duration {
        self.shared.settings.timeout
    }

    pub fn has_job_ended(&self) -> bool {
        self.shared.has_ended(&self.job.id)
    }

    /// `None` if nothing happens within `limit`.
    pub fn next_event(&self, limit: Duration) -> Option<Event> {
        self.events.recv_timeout(limit).ok()
    }

    pub fn report_reader(&self, process: &RegisteredProcess, worker: WorkerId) -> ReportReader<'a> {
        ReportReader {
            shared: self.shared,
            job: &self.job.id,
            index: process.index,
            worker,
            link: process.link.clone(),
            events: self.event_sender.clone(),
        }
    }

    /// Sends `Start` to each worker of the team.
    pub fn start_processes(&self) {
        for (index, worker) in self.team.members() {
            if let Some(connected) = self.shared.state().workers.get_mut(&worker.id) {
                let process = WorkerProcess { attempt: self.id.clone(), job: self.job.id.clone(), busy_threads: 0.0 };
                connected.processes.push(process);
            }
            let assignment = Assignment {
                job: self.job.id.clone(),
                attempt: self.id.clone(),
                index,
                threads: self.job.submission.threads,
                simd: self.job.submission.simd,
                priority: self.job.submission.priority,
                coordinator_ip: self.shared.address.ip(),
            };
            if !self.send_to_worker(worker.id, &WorkerCommand::Start(assignment)) {
                // It may have left before this attempt was opened, and then no other thread will tell us.
                let lost = Event::WorkerLost { worker: worker.id, cause: "the connection closed".into() };
                let _ = self.event_sender.send(lost);
            }
        }
    }

    /// Sends `Stop` to each worker of the team that is still there.
    pub fn stop_processes(&self) {
        for worker in self.team.workers() {
            self.send_to_worker(worker.id, &WorkerCommand::Stop(self.id.clone()));
        }
    }

    /// Returns whether the worker is still there.
    fn send_to_worker(&self, worker: WorkerId, command: &WorkerCommand) -> bool {
        let link = self.shared.state().workers.get(&worker).map(|worker| worker.link.clone());
        let Some(link) = link else { return false };
        let is_sent = link.send(command).is_ok();
        if !is_sent {
            // This wakes the thread that serves the worker, which removes it.
            link.close();
        }
        is_sent
    }

    /// The outcome, if this event ends the attempt. A refusal that is not the machine's fault also fails the job.
    pub fn outcome_of(&self, event: Event) -> Option<Outcome> {
        match event {
            Event::Registered(_) | Event::Connected | Event::Progress { .. } => None,
            Event::ReportsEnded { failure: None, .. } => Some(Outcome::JobEnded),
            Event::ReportsEnded { index, failure: Some(failure) } => Some(self.outcome_of_failure(index, failure)),
            Event::ProcessExited { worker, how } => {
                let worker = self.team.find(worker)?;
                Some(Outcome::Failed(Failure::crash_on(worker, &how)))
            }
            Event::WorkerLost { worker, cause } => {
                let worker = self.team.find(worker)?;
                Some(Outcome::Failed(Failure::WorkerLost { cause: format!("{worker} is lost: {cause}") }))
            }
        }
    }

    fn outcome_of_failure(&self, reporter: ProcessIndex, failure: ProcessFailure) -> Outcome {
        let ProcessFailure { error, suspect, lack } = failure;
        let worker = self.team.worker_of(reporter).expect("only the team's processes are read");
        // A process that blames itself for an error of this kind would give the same one again.
        let is_refusal = error.kind() == ErrorKind::Invalid && suspect == reporter;
        if !is_refusal {
            let suspect = self.team.worker_of(suspect).unwrap_or(worker);
            Outcome::Failed(Failure::Crashed { suspect: suspect.id, cause: format!("on {worker}, {error}") })
        } else if reporter == ProcessIndex::LEADER && lack.is_none() {
            // The fault is in the graph or the options, so no other team would do better.
            self.shared.end_job(&self.job.id, JobEnd::Failed(error));
            Outcome::JobEnded
        } else {
            let cause = format!("{worker} cannot take part: {error}");
            let needed = match lack {
                Some(Lack::Memory(bytes)) => Some(bytes),
                Some(Lack::Instructions) | None => None,
            };
            Outcome::Failed(Failure::Declined { worker: worker.id, needed, error, cause })
        }
    }

    /// Looks for the reasons to stop of which no event tells: the job has ended, or the policy wants it elsewhere.
    pub fn poll_for_outcome(&self) -> Option<Outcome> {
        let state = self.shared.state();
        if state.has_ended(&self.job.id) {
            return Some(Outcome::JobEnded);
        }
        state.policy.stop_reason(&self.job.id).map(Outcome::Stopped)
    }
}
