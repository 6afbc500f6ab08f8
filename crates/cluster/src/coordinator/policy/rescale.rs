//! Whether the threads that a running job could gain are worth a new attempt.
//!
//! Timely cannot grow, so taking them in costs a new start: the stages before the searches.

/// An attempt this young starts again for any worker that has just joined, since workers that are started together
/// arrive apart. In seconds, and a round choice.
const YOUNG_ATTEMPT: f64 = 1.0;

/// What is known of an attempt once it finishes chunks. Times are in seconds.
#[derive(Clone, Copy)]
pub(in crate::coordinator) struct SearchEstimate {
    /// How long it took to get there, and so about what a new start would cost.
    pub startup: f64,
    pub left: f64,
}

/// What the decision is made from.
pub(super) struct Situation {
    pub age: f64,
    /// Whether an attempt has crashed or lost a worker since the job last saved any work.
    pub follows_failure: bool,
    /// Is given only if the attempt has saved work, and so has shown that the job can resume.
    pub search: Option<SearchEstimate>,
    /// Whether some of the new threads are those of a worker that joined during the attempt.
    pub has_newcomer: bool,
    /// The job's share of its workers' threads.
    pub team_threads: f64,
    /// The share that it would get beside that.
    pub new_threads: f64,
}

impl Situation {
    pub fn is_worth_a_restart(&self) -> bool {
        // After a failure, the newcomer may well be the machine that has just failed.
        if self.has_newcomer && self.age < YOUNG_ATTEMPT && !self.follows_failure {
            return true;
        }
        let Some(search) = self.search else { return false };
        // Each attempt searches at least as long as it prepared, so a job gets on however many workers come and go.
        let has_searched_long_enough = self.age > 2.0 * search.startup;
        let newcomers_share = self.new_threads / (self.new_threads + self.team_threads);
        let seconds_gained = search.left * newcomers_share;
        has_searched_long_enough && seconds_gained > search.startup
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn newcomers_are_taken_in_if_they_gain_more_time_than_a_new_start_costs() {
        // With twice the threads, half the time that is left is gained. A new start costs 10 seconds.
        let restarts = |age, left: Option<f64>| {
            let search = left.map(|left| SearchEstimate { startup: 10.0, left });
            Situation { age, follows_failure: false, search, has_newcomer: true, team_threads: 4.0, new_threads: 4.0 }
                .is_worth_a_restart()
        };
        assert!(restarts(21.0, Some(21.0)));
        assert!(!restarts(21.0, Some(19.0)));
        assert!(!restarts(19.0, Some(1000.0)));
        assert!(!restarts(21.0, None));
    }
}
