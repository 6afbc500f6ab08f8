//! Runs the queue: one job at a time, on all the workers, in as many attempts as it takes and may have.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::time::Duration;

use super::Hub;
use super::board::Board;
use super::watch::{Ending, attempt};
use crate::api::{JobId, State, WorkerStatus, now};
use betwixt_engine::Error;

/// A job fails after so many attempts in a row that saved nothing: those that crashed, and those that lost a worker.
const MOST_CRASHES: u32 = 5;
const MOST_LOSSES: u32 = 20;
/// A worker that is suspected of so many of a job's crashes gets no further part in it.
const STRIKES: u32 = 2;

/// What has gone wrong with one job.
#[derive(Default)]
pub(super) struct Setbacks {
    crashes: u32,
    losses: u32,
    strikes: HashMap<u64, u32>,
}

impl Setbacks {
    pub fn any(&self) -> bool {
        self.crashes + self.losses > 0
    }

    pub fn trusts(&self, worker: &WorkerStatus) -> bool {
        self.strikes.get(&worker.id).is_none_or(|&strikes| strikes < STRIKES)
    }

    /// The first is process 0, which needs the most memory. If none is trusted, one gets to try alone.
    fn crew(&self, board: &Board) -> Vec<WorkerStatus> {
        let mut idle: Vec<_> = board.idle_workers().cloned().collect();
        idle.sort_by_key(|worker| (!self.trusts(worker), Reverse(worker.machine.memory)));
        idle.truncate(idle.iter().filter(|worker| self.trusts(worker)).count().max(1));
        idle
    }
}

pub(super) fn queue(hub: &Hub) -> ! {
    loop {
        let next = hub.wait_for(Duration::MAX, |board| board.queue().next().is_some()).queue().next().cloned();
        if let Some(job) = next {
            see_through(hub, &job.id);
            // Its last attempt may have written after it was cancelled.
            hub.board().job(&job.id).iter().for_each(|job| hub.store.tidy(job));
        }
    }
}

fn see_through(hub: &Hub, id: &JobId) {
    let mut setbacks = Setbacks::default();
    loop {
        if hub.board().idle_workers().next().is_none() {
            hub.update(id, |job| (job.state, job.stage) = (State::Queued, None));
        }
        let mut board =
            hub.wait_for(Duration::MAX, |board| board.has_ended(id) || board.idle_workers().next().is_some());
        let crew = setbacks.crew(&board);
        let Some(job) = board.unfinished(id) else { return };
        (job.state, job.stage, job.workers) = (State::Running, Some("connect".into()), crew.len());
        job.started.get_or_insert_with(now);
        job.attempts += 1;
        let job = job.clone();
        board.counts.attempts += 1;
        drop(board);

        let ending = attempt(hub, &job, &crew, &setbacks);
        hub.update(id, |after| {
            if after.saved > job.saved {
                (setbacks.crashes, setbacks.losses) = (0, 0);
            }
            (after.progress, after.stage, after.seconds_left) = (after.saved, Some("restart".into()), None);
        });
        let cause = match ending {
            Ending::Over => return,
            Ending::Regroup => {
                hub.log(&format!("job {id} takes in more workers"));
                continue;
            }
            Ending::Declined { worker, cause } => {
                setbacks.strikes.insert(worker, STRIKES);
                cause
            }
            Ending::Crashed { suspect, cause } => {
                *setbacks.strikes.entry(suspect).or_default() += 1;
                setbacks.crashes += 1;
                cause
            }
            Ending::Lost { cause } => {
                setbacks.losses += 1;
                cause
            }
        };
        hub.board().counts.failed_attempts += 1;
        if setbacks.crashes >= MOST_CRASHES || setbacks.losses >= MOST_LOSSES {
            let attempts = setbacks.crashes + setbacks.losses;
            let error = Error::failed(format!("the job failed {attempts} attempts in a row; in the last, {cause}"));
            return hub
                .fail(id, error.hint("the workers' logs may say more; a process that is killed may lack memory"));
        }
        hub.log(&format!("job {id} will go on from its checkpoint: {cause}"));
        hub.update(id, |job| job.setback = Some(cause));
        // Machines often go in groups, and one attempt for each would be wasted.
        drop(hub.wait_for(hub.settings.timeout / 20, |board| board.has_ended(id)));
    }
}
