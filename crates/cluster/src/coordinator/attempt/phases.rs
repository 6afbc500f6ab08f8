//! The four phases of an attempt. Each is a type that holds what is known in that phase, and whose `run` gives the
//! next. The module above has the messages of each.
//!
//! ```text
//! Gathering ──► Computing ──► Stopping ──► Settling ──► an Outcome
//!     └──────────────────────────▲
//! ```

use std::collections::BTreeMap;
use std::thread::Scope;
use std::time::{Duration, Instant};

use super::context::Attempt;
use super::event::{Event, RegisteredProcess};
use super::team::Team;
use crate::coordinator::policy::outcome::{Failure, Outcome};
use crate::coordinator::policy::rescale::SearchEstimate;
use crate::coordinator::shared::Shared;
use crate::net::link::Link;
use crate::protocol::worker::{ProcessCommand, ProcessIndex};
use crate::status::cluster::WorkerStatus;
use crate::status::job::JobStatus;
use betwixt_job::pace::Pace;

// These are round choices. All but the first are in timeouts, so that a slow network needs only that one setting.
/// The longest wait for an event before a look at the job and the policy.
const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// How long a process may take to register.
const GATHERING_TIMEOUTS: f64 = 3.0;
/// How long the processes may take to finish the chunks in hand, when the job is handed over.
const HANDOVER_TIMEOUTS: f64 = 6.0;
/// How long a leader that is halted may take to send its last checkpoint.
const LAST_CHECKPOINT_TIMEOUTS: f64 = 0.25;
/// How long the workers may take to report the exits. One that is frozen is found to be lost within one timeout.
const SETTLING_TIMEOUTS: f64 = 2.0;

/// Runs one attempt at a job. When this returns, nothing more is read from its processes.
pub(in crate::coordinator) fn run_attempt(shared: &Shared, job: &JobStatus, team: &Team) -> Outcome {
    let attempt = Attempt::open(shared, job, team);
    // The scope holds the threads that read reports. Stopping closes their links, and the scope then waits for them.
    let settling = std::thread::scope(|readers| {
        let stopping = match Gathering::start(&attempt).run(&attempt, readers) {
            Ok(computing) => computing.run(&attempt),
            Err(stopping) => stopping,
        };
        stopping.run(&attempt)
    });
    settling.run(&attempt)
}

/// The processes that have registered, in the order of their indices.
type Processes = BTreeMap<ProcessIndex, RegisteredProcess>;

/// The workers have been told to start their processes, which register one by one.
struct Gathering {
    processes: Processes,
}

impl Gathering {
    fn start(attempt: &Attempt) -> Self {
        attempt.start_processes();
        Self { processes: Processes::new() }
    }

    /// Waits until every process has registered, or there is a reason to stop.
    fn run<'scope, 'env>(
        mut self,
        attempt: &Attempt<'env>,
        readers: &'scope Scope<'scope, 'env>,
    ) -> Result<Computing, Stopping> {
        while let Some(awaited) = self.first_awaited(attempt.team) {
            if let Some(outcome) = self.step(attempt, awaited, readers) {
                return Err(Stopping { outcome, processes: self.processes, leader_to_halt: None });
            }
        }
        Ok(Computing::start(self.processes))
    }

    /// The first worker whose process has not registered.
    fn first_awaited<'t>(&self, team: &'t Team) -> Option<&'t WorkerStatus> {
        let (_, worker) = team.members().find(|(index, _)| !self.processes.contains_key(index))?;
        Some(worker)
    }

    /// Takes in at most one event. Returns the outcome if the attempt must stop.
    fn step<'scope, 'env>(
        &mut self,
        attempt: &Attempt<'env>,
        awaited: &WorkerStatus,
        readers: &'scope Scope<'scope, 'env>,
    ) -> Option<Outcome> {
        if attempt.age() > attempt.timeout().mul_f64(GATHERING_TIMEOUTS) {
            return Some(Outcome::Failed(Failure::crash_on(awaited, "did not start in time")));
        }
        match attempt.next_event(POLL_INTERVAL) {
            Some(Event::Registered(process)) => {
                if let Some(worker) = attempt.team.worker_of(process.index)
                    && !self.processes.contains_key(&process.index)
                {
                    let reader = attempt.report_reader(&process, worker.id);
                    readers.spawn(move || reader.run());
                    self.processes.insert(process.index, process);
                }
            }
            Some(event) => {
                if let Some(outcome) = attempt.outcome_of(event) {
                    return Some(outcome);
                }
            }
            None => {}
        }
        attempt.poll_for_outcome()
    }
}

/// Every process has registered and has been sent `Begin`. The dataflow runs among them, without the coordinator.
struct Computing {
    processes: Processes,
    /// How many of them have found their peers.
    connected: usize,
    pace: Pace,
    /// Is known while the leader finishes chunks, and so has work that a checkpoint could save.
    search: Option<SearchEstimate>,
}

impl Computing {
    fn start(processes: Processes) -> Self {
        let begin = ProcessCommand::Begin(processes.values().map(|process| process.address).collect());
        for process in processes.values() {
            // The thread that reads from a link that has failed will tell us.
            let _ = process.link.send(&begin);
        }
        Self { processes, connected: 0, pace: Pace::default(), search: None }
    }

    /// Shows the job's progress until there is a reason to stop, of which the job's success is one.
    fn run(mut self, attempt: &Attempt) -> Stopping {
        let outcome = loop {
            if let Some(outcome) = self.step(attempt) {
                break outcome;
            }
        };
        let may_lose_work = self.search.is_some() && !attempt.has_job_ended();
        let leader_to_halt = may_lose_work.then(|| self.processes[&ProcessIndex::LEADER].link.clone());
        Stopping { outcome, processes: self.processes, leader_to_halt }
    }

    /// Takes in at most one event. Returns the outcome if the attempt must stop.
    fn step(&mut self, attempt: &Attempt) -> Option<Outcome> {
        match attempt.next_event(POLL_INTERVAL) {
            Some(Event::Connected) => self.count_connected(attempt),
            Some(Event::Progress { stage, fraction }) => self.show_progress(attempt, stage, fraction),
            Some(event) => {
                if let Event::ReportsEnded { index: ProcessIndex::LEADER, .. } = event {
                    // It has sent all that it ever will, so there is nothing to halt it for.
                    self.search = None;
                }
                if let Some(outcome) = attempt.outcome_of(event) {
                    return Some(outcome);
                }
            }
            None => {}
        }
        attempt.poll_for_outcome()
    }

    fn count_connected(&mut self, attempt: &Attempt) {
        self.connected += 1;
        if self.connected == self.processes.len() {
            attempt.shared.state().policy.record_connected(&attempt.job.id);
            attempt.shared.notify_change();
        }
    }

    fn show_progress(&mut self, attempt: &Attempt, stage: String, fraction: f64) {
        let age = attempt.age().as_secs_f64();
        attempt.shared.update_job(&attempt.job.id, |job| {
            // Until the plan is made, the leader does not know how much its checkpoint holds.
            job.progress = fraction.max(job.saved).min(1.0);
            job.stage = Some(stage);
            job.seconds_left = self.pace.seconds_left(age, job.progress);
            let startup = self.search.as_ref().map_or(age, |search| search.startup);
            self.search = job.seconds_left.map(|left| SearchEstimate { startup, left });
        });
        attempt.shared.state().policy.record_search(&attempt.job.id, self.search);
    }
}

/// There is a reason to stop, and the processes may still run.
struct Stopping {
    outcome: Outcome,
    processes: Processes,
    /// The leader's link, if the job goes on and the leader may hold finished work that is in no checkpoint.
    leader_to_halt: Option<Link>,
}

impl Stopping {
    fn run(self, attempt: &Attempt) -> Settling {
        if let Some(leader) = &self.leader_to_halt {
            // A dataflow in which something has failed cannot finish its chunks.
            let is_handed_over = matches!(self.outcome, Outcome::Stopped(_)) && hand_over(attempt, leader);
            if !is_handed_over {
                await_last_checkpoint(attempt, leader);
            }
        }
        attempt.stop_processes();
        // This ends the threads that read reports, and any process whose worker can no longer be told to kill it.
        for process in self.processes.values() {
            process.link.close();
        }
        Settling { outcome: self.outcome }
    }
}

/// Lets the processes finish the chunks that they have, so that the leader's last checkpoint holds all their work.
/// Returns whether that has come. It gives up if anything fails meanwhile.
fn hand_over(attempt: &Attempt, leader: &Link) -> bool {
    let deadline = Instant::now() + attempt.timeout().mul_f64(HANDOVER_TIMEOUTS);
    if leader.send(&ProcessCommand::HandOver).is_err() {
        return false;
    }
    while Instant::now() < deadline && !attempt.has_job_ended() {
        match attempt.next_event(POLL_INTERVAL) {
            Some(Event::ReportsEnded { index, .. }) => return index == ProcessIndex::LEADER,
            Some(Event::ProcessExited { .. }) => return false,
            Some(Event::WorkerLost { worker, .. }) if attempt.team.find(worker).is_some() => return false,
            _ => {}
        }
    }
    false
}

/// A leader that is halted sends a checkpoint, and then reports that it was stopped. That failure is ours and does not
/// count, but it shows that the checkpoint is stored. Other events no longer matter.
fn await_last_checkpoint(attempt: &Attempt, leader: &Link) {
    if leader.send(&ProcessCommand::Halt).is_err() {
        return;
    }
    let deadline = Instant::now() + attempt.timeout().mul_f64(LAST_CHECKPOINT_TIMEOUTS);
    while let Some(event) = attempt.next_event(deadline.saturating_duration_since(Instant::now())) {
        if let Event::ReportsEnded { index: ProcessIndex::LEADER, .. } = event {
            return;
        }
    }
}

/// Every worker has been sent `Stop`. Each will report its process's exit, or turn out to be lost.
struct Settling {
    /// As it looked when the attempt was stopped.
    outcome: Outcome,
}

impl Settling {
    /// Waits for that, closes the attempt, and corrects the outcome by what is known now.
    fn run(self, attempt: &Attempt) -> Outcome {
        let limit = attempt.timeout().mul_f64(SETTLING_TIMEOUTS);
        let mut state = attempt
            .shared
            .wait_until(limit, |state| attempt.team.workers().all(|worker| !state.has_process(worker.id, &attempt.id)));
        state.attempts.remove(&attempt.id);

        // The scores, or a cancellation, may have come while the attempt was being stopped for another reason.
        if state.has_ended(&attempt.job.id) {
            return Outcome::JobEnded;
        }
        // A lost worker looks like a crash to the others, and is nobody's fault.
        if let Outcome::Failed(Failure::Crashed { .. }) = self.outcome
            && let Some(gone) = attempt.team.workers().find(|worker| !state.workers.contains_key(&worker.id))
        {
            return Outcome::Failed(Failure::WorkerLost { cause: format!("{gone} is lost") });
        }
        self.outcome
    }
}
