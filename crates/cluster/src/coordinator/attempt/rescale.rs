//! Whether workers that have joined since an attempt began are worth a new one.
//!
//! Timely cannot grow, so taking them in costs a new start: the stages before the searches, and the chunks in hand.

use std::time::Duration;

/// An attempt this young starts again for any newcomer, since workers that are started together arrive apart. A round
/// choice.
const YOUNG_ATTEMPT: Duration = Duration::from_secs(1);

/// What is known of an attempt once it finishes chunks. Times are in seconds.
pub(super) struct SearchEstimate {
    /// How long it took to get there, and so about what a new start would cost.
    pub startup: f64,
    pub left: f64,
    /// An estimate from samples has no checkpoints, so a new start would cost it everything.
    pub has_checkpoint: bool,
}

/// What the decision is made from.
pub(super) struct Situation<'a> {
    pub age: Duration,
    /// Whether an attempt has crashed or lost a worker since the job last saved any work.
    pub follows_failure: bool,
    pub search: Option<&'a SearchEstimate>,
    pub team_threads: f64,
    /// Those of the idle workers that the job trusts.
    pub new_threads: f64,
}

impl Situation<'_> {
    pub fn is_worth_a_restart(&self) -> bool {
        if self.new_threads == 0.0 {
            return false;
        }
        // After a failure, the newcomer may well be the machine that has just failed.
        if self.age < YOUNG_ATTEMPT && !self.follows_failure {
            return true;
        }
        let Some(search) = self.search else { return false };
        // Each attempt searches at least as long as it prepared, so a job gets on however many workers come and go.
        let has_searched_long_enough = self.age.as_secs_f64() > 2.0 * search.startup;
        let newcomers_share = self.new_threads / (self.new_threads + self.team_threads);
        let seconds_gained = search.left * newcomers_share;
        search.has_checkpoint && has_searched_long_enough && seconds_gained > search.startup
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn newcomers_are_taken_in_if_they_gain_more_time_than_a_new_start_costs() {
        // With twice the threads, half the time that is left is gained. A new start costs 10 seconds.
        let restarts = |age, left, has_checkpoint| {
            let search = Some(&SearchEstimate { startup: 10.0, left, has_checkpoint });
            let age = Duration::from_secs(age);
            Situation { age, follows_failure: false, search, team_threads: 4.0, new_threads: 4.0 }.is_worth_a_restart()
        };
        assert!(restarts(21, 21.0, true));
        assert!(!restarts(21, 19.0, true));
        assert!(!restarts(19, 1000.0, true));
        assert!(!restarts(21, 1000.0, false));
    }
}
