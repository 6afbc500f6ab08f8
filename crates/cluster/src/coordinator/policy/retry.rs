//! Which workers a job still trusts, and when it is given up.

use std::collections::HashMap;

use crate::status::cluster::WorkerId;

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
    pub fn record_crash(&mut self, suspect: WorkerId) {
        *self.strikes.entry(suspect).or_default() += 1;
        self.crashes += 1;
    }

    pub fn record_loss(&mut self) {
        self.losses += 1;
    }

    /// A job that saves more work will end some time, however often it fails, so the count starts again.
    pub fn record_saved_work(&mut self) {
        self.crashes = 0;
        self.losses = 0;
    }

    pub fn failures_in_a_row(&self) -> u32 {
        self.crashes + self.losses
    }

    /// While some worker is trusted, the crashes may all be the fault of the others, however many those are.
    pub fn should_give_up(&self, trusts_no_worker: bool) -> bool {
        (trusts_no_worker && self.crashes >= MAX_CRASHES_IN_A_ROW) || self.losses >= MAX_LOSSES_IN_A_ROW
    }

    pub fn trusts(&self, worker: WorkerId) -> bool {
        self.strikes.get(&worker).is_none_or(|&strikes| strikes < MAX_STRIKES)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_job_fails_after_5_crashes_or_20_losses_with_no_work_saved_between() {
        let crash: fn(&mut FailureHistory) = |history| history.record_crash(WorkerId(1));
        for (fail, limit) in [(crash, 5), (FailureHistory::record_loss, 20)] {
            let mut history = FailureHistory::default();
            fail(&mut history);
            history.record_saved_work();
            for _ in 0..limit {
                assert!(!history.should_give_up(true));
                fail(&mut history);
            }
            assert!(history.should_give_up(true));
        }
    }
}
