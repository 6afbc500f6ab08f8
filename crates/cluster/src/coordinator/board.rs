//! All that the coordinator knows at one moment: its jobs, its workers and the attempt in hand.

use std::collections::BTreeMap;
use std::sync::mpsc::Sender;

use super::watch::Event;
use crate::RELEASE;
use crate::api::{JobId, JobStatus, ScheduleStatus, State, Status, WorkerStatus};
use crate::net::Link;
use betwixt_engine::{Error, Result};

/// Of each scheduled job, in the status.
const LISTED_RUNS: usize = 5;

#[derive(Default)]
pub(super) struct Board {
    /// In the order of their numbers.
    pub jobs: Vec<JobStatus>,
    pub workers: BTreeMap<u64, Worker>,
    /// The name of the attempt that is running, and the way to the thread that watches it.
    pub attempt: Option<(String, Sender<Event>)>,
    /// Uploads under way, each of which has a place in the queue.
    pub uploads: usize,
    pub connections: usize,
    pub counts: Counts,
    pub schedules: Vec<ScheduleStatus>,
}

pub(super) struct Worker {
    pub status: WorkerStatus,
    pub link: Link,
}

/// Since the coordinator started.
#[derive(Default)]
pub(super) struct Counts {
    pub joined_workers: u64,
    pub attempts: u64,
    pub failed_attempts: u64,
    pub refused_connections: u64,
    /// By [`State`].
    pub ended: [u64; State::ALL.len()],
}

impl Board {
    pub fn new(mut jobs: Vec<JobStatus>) -> Self {
        jobs.sort_by_key(|job| job.number);
        for job in jobs.iter_mut().filter(|job| !job.state.has_ended()) {
            (job.state, job.progress, job.stage, job.seconds_left) = (State::Queued, job.saved, None, None);
        }
        Self { jobs, ..Self::default() }
    }

    pub fn queue(&self) -> impl Iterator<Item = &JobStatus> {
        self.jobs.iter().filter(|job| !job.state.has_ended())
    }

    pub fn queued_for(&self, schedule: &str) -> impl Iterator<Item = JobId> {
        self.queue().filter(move |job| job.submission.schedule.as_deref() == Some(schedule)).map(|job| job.id.clone())
    }

    pub fn next_number(&self) -> u64 {
        self.jobs.last().map_or(1, |last| last.number + 1)
    }

    pub fn unfinished(&mut self, id: &JobId) -> Option<&mut JobStatus> {
        self.jobs.iter_mut().find(|job| job.id == *id && !job.state.has_ended())
    }

    pub fn has_ended(&self, id: &JobId) -> bool {
        self.queue().all(|job| job.id != *id)
    }

    pub fn job(&self, id: &JobId) -> Result<JobStatus> {
        let job = self.jobs.iter().find(|job| job.id == *id).ok_or_else(|| {
            Error::invalid(format!("there is no job {id}"))
                .hint("`betwixt status` lists those that are not yet cleared")
        })?;
        Ok(self.shown(job, self.queue().take_while(|earlier| earlier.id != *id).count()))
    }

    pub fn status(&self) -> Status {
        let mut ahead = 0;
        let listed = |job: &JobStatus| {
            let shown = JobStatus { summary: None, ..self.shown(job, ahead) };
            ahead += usize::from(!job.state.has_ended());
            shown
        };
        let workers = self.workers.values().map(|worker| worker.status.clone()).collect();
        let mut schedules = self.schedules.clone();
        schedules.iter_mut().for_each(|schedule| schedule.runs.truncate(LISTED_RUNS));
        Status { version: RELEASE.into(), workers, jobs: self.jobs.iter().map(listed).collect(), schedules }
    }

    fn shown(&self, job: &JobStatus, ahead: usize) -> JobStatus {
        let waiting = match ahead {
            _ if job.state != State::Queued => None,
            _ if self.workers.is_empty() => Some("no worker is connected".into()),
            0 => None,
            1 => Some("1 job is ahead of it".into()),
            _ => Some(format!("{ahead} jobs are ahead of it")),
        };
        JobStatus { waiting, ..job.clone() }
    }

    pub fn idle_workers(&self) -> impl Iterator<Item = &WorkerStatus> {
        self.workers.values().map(|worker| &worker.status).filter(|worker| worker.job.is_none())
    }

    pub fn tell_attempt(&self, event: Event) {
        let _ = self.attempt.as_ref().map(|(_, events)| events.send(event));
    }

    /// Forgets the jobs that ended before this time, and all but the `most` that ended last.
    pub fn take_old(&mut self, before: u64, most: usize) -> Vec<JobId> {
        let mut ended: Vec<_> = self.jobs.iter().filter_map(|job| Some((job.ended?, job.number))).collect();
        ended.sort_unstable();
        let first_kept = ended.get(ended.len().saturating_sub(most)).copied().max(Some((before, 0)));
        let is_old = |job: &mut JobStatus| job.ended.is_some_and(|ended| Some((ended, job.number)) < first_kept);
        self.jobs.extract_if(.., is_old).map(|job| job.id).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_jobs_that_have_ended_are_cleared_by_age_and_by_count() {
        let kept = |before, most| {
            let ends = [None, Some(30), Some(10), Some(20), Some(30)];
            let jobs = (0..).zip(ends).map(|(number, ended)| JobStatus { number, ended, ..JobStatus::default() });
            let mut board = Board::new(jobs.collect());
            board.take_old(before, most);
            board.jobs.iter().map(|job| job.number).collect::<Vec<_>>()
        };
        assert_eq!(
            [kept(10, 4), kept(11, 9), kept(0, 1), kept(99, 9)],
            [&[0, 1, 2, 3, 4][..], &[0, 1, 3, 4], &[0, 4], &[0]]
        );
    }
}
