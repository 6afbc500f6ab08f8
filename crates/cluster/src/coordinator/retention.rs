//! Which jobs that have ended are cleared, by age, by count and for room.
//!
//! A schedule makes jobs without end, and its results are in its own outputs. So its jobs never push out those that
//! somebody has submitted, whose only copy may be here.

use std::cmp::Reverse;
use std::collections::HashMap;

use crate::status::job::{JobId, JobStatus};

/// The most ended jobs that are kept of one schedule, which remembers as many runs.
const MAX_JOBS_OF_SCHEDULE: usize = 100;
/// The job that ended last is not cleared for room until its client has had so long to fetch it. A round choice.
const FETCH_SECONDS: u64 = 60;

/// The jobs that have ended, the latest first. Those that ended in the same second are ordered by their numbers.
fn latest_first(jobs: &[JobStatus]) -> Vec<&JobStatus> {
    let mut ended: Vec<_> = jobs.iter().filter(|job| job.ended.is_some()).collect();
    ended.sort_unstable_by_key(|job| Reverse((job.ended, job.number)));
    ended
}

/// The jobs that ended before a time, and all but the `max_kept` that ended last. Each schedule is counted apart.
pub(super) fn outdated(jobs: &[JobStatus], ended_before: u64, max_kept: usize) -> Vec<JobId> {
    let mut counts: HashMap<Option<&str>, usize> = HashMap::new();
    let mut outdated = Vec::new();
    for job in latest_first(jobs) {
        let schedule = job.submission.schedule.as_deref();
        let limit = if schedule.is_some() { max_kept.min(MAX_JOBS_OF_SCHEDULE) } else { max_kept };
        let count = counts.entry(schedule).or_default();
        *count += 1;
        if *count > limit || job.ended < Some(ended_before) {
            outdated.push(job.id.clone());
        }
    }
    outdated
}

/// The jobs that may be cleared for room, in the order in which they go: those of schedules, and then the others,
/// each from the oldest on.
pub(super) fn clearable(jobs: &[JobStatus], now: u64) -> Vec<JobId> {
    let mut ended = latest_first(jobs);
    if ended.first().is_some_and(|latest| latest.ended > Some(now.saturating_sub(FETCH_SECONDS))) {
        ended.remove(0);
    }
    ended.reverse();
    ended.sort_by_key(|job| job.submission.schedule.is_none());
    ended.into_iter().map(|job| job.id.clone()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each job's id is its position.
    fn jobs(ends: &[(Option<u64>, Option<&str>)]) -> Vec<JobStatus> {
        let mut jobs = Vec::new();
        for (number, &(ended, schedule)) in (0..).zip(ends) {
            let id = format!("{number:012}").parse().unwrap();
            let mut job = JobStatus { id, number, ended, ..JobStatus::default() };
            job.submission.schedule = schedule.map(String::from);
            jobs.push(job);
        }
        jobs
    }

    fn positions(ids: Vec<JobId>) -> Vec<u64> {
        ids.iter().map(|id| id.to_string().parse().unwrap()).collect()
    }

    #[test]
    fn only_jobs_that_have_ended_are_cleared_by_age_and_by_count() {
        let jobs = jobs(&[None, Some(30), Some(10), Some(20), Some(30)].map(|ended| (ended, None)));
        assert!(outdated(&jobs, 10, 4).is_empty());
        assert_eq!(positions(outdated(&jobs, 11, 9)), [2]);
        assert_eq!(positions(outdated(&jobs, 0, 1)), [1, 3, 2]);
        assert_eq!(positions(outdated(&jobs, 99, 9)), [4, 1, 3, 2]);
    }

    #[test]
    fn the_jobs_of_a_schedule_push_out_only_its_own() {
        let schedules = [None, Some("weekly"), Some("failing"), Some("failing"), Some("failing")];
        let jobs = jobs(&schedules.map(|schedule| (Some(5), schedule)));
        assert_eq!(positions(outdated(&jobs, 0, 2)), [2]);
    }

    #[test]
    fn room_is_made_from_schedules_first_and_spares_the_job_that_has_just_ended() {
        let jobs =
            jobs(&[(Some(1), None), (Some(2), Some("nightly")), (None, None), (Some(3), None), (Some(99), None)]);
        assert_eq!(positions(clearable(&jobs, 100)), [1, 0, 3]);
        assert_eq!(positions(clearable(&jobs, 200)), [1, 0, 3, 4]);
    }
}
