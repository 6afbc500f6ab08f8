//! The policy of retries: which workers take part in a job's next attempt, and when the job is given up.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::attempt::outcome::Failure;
use super::attempt::team::Team;
use crate::status::cluster::{WorkerId, WorkerStatus};

// These are round choices. A crash is likely to be the job's own fault, and to happen again. A lost worker is not, so
// a job may have more of those.
const MAX_CRASHES_IN_A_ROW: u32 = 5;
const MAX_LOSSES_IN_A_ROW: u32 = 20;
/// A worker with so many strikes is left out of the job. One crash may be chance, or be blamed on the wrong worker.
const MAX_STRIKES: u32 = 2;

/// What has gone wrong with one job. It is not stored, so a restart of the coordinator forgives all.
#[derive(Default)]
pub(super) struct FailureHistory {
    /// Attempts that crashed since the job last saved any work.
    crashes: u32,
    /// Attempts that lost a worker since then.
    losses: u32,
    /// How many of the job's crashes each worker is suspected of. Saved work does not undo these.
    strikes: HashMap<WorkerId, u32>,
}

impl FailureHistory {
    pub fn record(&mut self, failure: &Failure) {
        match *failure {
            Failure::Declined { worker, .. } => {
                // This cannot repeat itself, since the worker is left out, so it brings the job no nearer to failing.
                self.strikes.insert(worker, MAX_STRIKES);
            }
            Failure::Crashed { suspect, .. } => {
                *self.strikes.entry(suspect).or_default() += 1;
                self.crashes += 1;
            }
            Failure::WorkerLost { .. } => self.losses += 1,
        }
    }

    /// A job that saves more work will end some time, however often it fails, so the count starts again.
    pub fn record_saved_work(&mut self) {
        self.crashes = 0;
        self.losses = 0;
    }

    pub fn failures_in_a_row(&self) -> u32 {
        self.crashes + self.losses
    }

    pub fn should_give_up(&self) -> bool {
        self.crashes >= MAX_CRASHES_IN_A_ROW || self.losses >= MAX_LOSSES_IN_A_ROW
    }

    pub fn trusts(&self, worker: &WorkerStatus) -> bool {
        self.strikes.get(&worker.id).is_none_or(|&strikes| strikes < MAX_STRIKES)
    }

    /// All the idle workers that are trusted. The one with the most memory leads, since the leader needs the most.
    /// If none is trusted, that one tries alone, so that the job succeeds or fails and does not wait for ever.
    pub fn choose_team<'a>(&self, idle: impl Iterator<Item = &'a WorkerStatus>) -> Option<Team> {
        let mut idle: Vec<WorkerStatus> = idle.cloned().collect();
        // The sort is stable, so of equals the first to have joined leads.
        idle.sort_by_key(|worker| Reverse(worker.machine.memory));
        if idle.iter().any(|worker| self.trusts(worker)) {
            idle.retain(|worker| self.trusts(worker));
        } else {
            idle.truncate(1);
        }
        Team::new(idle)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::status::cluster::Machine;
    use betwixt_engine::Simd;

    /// The ids of the team that is chosen from workers 1, 2 and 3, of which the last two have the most memory.
    fn team_ids(history: &FailureHistory) -> Vec<u64> {
        let idle = [(1, 8), (2, 64), (3, 64)].map(|(id, memory)| WorkerStatus {
            id: WorkerId(id),
            machine: Machine { name: String::new(), threads: 1, simd: Simd::Auto, memory },
            address: [127, 0, 0, 1].into(),
            joined: 0,
            job: None,
        });
        history.choose_team(idle.iter()).unwrap().workers().map(|worker| worker.id.0).collect()
    }

    fn crash(suspect: u64) -> Failure {
        Failure::Crashed { suspect: WorkerId(suspect), cause: String::new() }
    }

    #[test]
    fn a_worker_is_left_out_after_two_crashes_or_one_refusal_until_none_is_left() {
        let mut history = FailureHistory::default();
        history.record(&crash(2));
        assert_eq!(team_ids(&history), [2, 3, 1]);
        history.record_saved_work();
        history.record(&crash(2));
        assert_eq!(team_ids(&history), [3, 1]);
        history.record(&Failure::Declined { worker: WorkerId(1), cause: String::new() });
        assert_eq!(team_ids(&history), [3]);
        history.record(&crash(3));
        history.record(&crash(3));
        assert_eq!(team_ids(&history), [2]);
    }

    #[test]
    fn a_job_fails_after_5_crashes_or_20_losses_with_no_work_saved_between() {
        for (failure, limit) in [(crash(1), 5), (Failure::WorkerLost { cause: String::new() }, 20)] {
            let mut history = FailureHistory::default();
            history.record(&failure);
            history.record_saved_work();
            for _ in 0..limit {
                assert!(!history.should_give_up());
                history.record(&failure);
            }
            assert!(history.should_give_up());
        }
    }
}
