//! What all the coordinator's threads share, and the one way in which a job ends.

use std::net::SocketAddr;
use std::sync::{Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use super::job_store::JobStore;
use super::retention;
use super::schedule_store::ScheduleStore;
use super::settings::Settings;
use super::state::ClusterState;
use crate::schedule::order::Order;
use crate::status::job::{JobId, JobState, JobStatus, Summary};
use crate::status::schedule::Receipt;
use crate::sync::lock;
use betwixt_engine::{Error, Result};
use betwixt_job::timetable::now;

/// Carries out an order about the scheduled job of this name.
pub(crate) type Obey = Box<dyn Fn(String, Order) -> Result<Receipt> + Send + Sync>;

pub(super) struct Shared {
    pub settings: Settings,
    /// Where the coordinator listens.
    pub address: SocketAddr,
    pub job_store: JobStore,
    /// Is held while the state folder is measured. It is taken before the state's lock, never under it.
    pub disk_check: Mutex<()>,
    /// It is set if the coordinator runs schedules.
    pub scheduler: OnceLock<Obey>,
    state: Mutex<ClusterState>,
    changed: Condvar,
    started: Instant,
}

/// How a job ends.
pub(super) enum JobEnd {
    /// Its scores are stored already.
    Done(Summary),
    Failed(Error),
    Cancelled,
}

impl Shared {
    /// Takes up the jobs that are in the state folder.
    pub fn open(settings: Settings, address: SocketAddr) -> Result<Self> {
        let (job_store, jobs) = JobStore::open(&settings.state, settings.log)?;
        let state = Mutex::new(ClusterState::new(jobs));
        let shared = Self {
            settings,
            address,
            job_store,
            disk_check: Mutex::new(()),
            scheduler: OnceLock::new(),
            state,
            changed: Condvar::new(),
            started: Instant::now(),
        };
        shared.clear_old_jobs(&mut shared.state());
        Ok(shared)
    }

    /// Locks the state. The other methods that read or change it lock it too, so drop the guard before them.
    pub fn state(&self) -> MutexGuard<'_, ClusterState> {
        lock(&self.state)
    }

    pub fn schedule_store(&self, schedule: &str) -> ScheduleStore {
        ScheduleStore::new(&self.settings.state, schedule)
    }

    pub fn log(&self, text: &str) {
        (self.settings.log)(text);
    }

    /// Wakes those who wait. Call it when a job is new or has ended, and when a worker or a process has come or gone.
    pub fn notify_change(&self) {
        self.changed.notify_all();
    }

    /// The seconds since the coordinator started, which are the policy's clock.
    pub fn uptime(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    /// Unlocks the state, and waits for the next change, but no longer than `limit`.
    pub fn wait_for_change(&self, state: MutexGuard<'_, ClusterState>, limit: Duration) {
        drop(self.changed.wait_timeout(state, limit));
    }

    /// Waits until the state is ready, but no longer than `limit`, and returns it locked.
    pub fn wait_until(
        &self,
        limit: Duration,
        is_ready: impl Fn(&ClusterState) -> bool,
    ) -> MutexGuard<'_, ClusterState> {
        let waited = self.changed.wait_timeout_while(self.state(), limit, |state| !is_ready(state));
        let (state, _timed_out) = waited.unwrap_or_else(PoisonError::into_inner);
        state
    }

    pub fn has_ended(&self, id: &JobId) -> bool {
        self.state().has_ended(id)
    }

    /// Changes a job in memory, unless it has ended.
    pub fn update_job(&self, id: &JobId, change: impl FnOnce(&mut JobStatus)) {
        if let Some(job) = self.state().unfinished_job(id) {
            change(job);
        }
    }

    /// Ends a job and records that, unless it has ended. Any thread may call this at any time, and the first call
    /// counts. An attempt at the job sees that it has ended, and stops.
    pub fn end_job(&self, id: &JobId, end: JobEnd) {
        let mut state = self.state();
        let Some(job) = state.unfinished_job(id) else { return };
        mark_ended(job, end);
        self.record_end(job);
        let final_state = job.state;
        match &job.error {
            Some(error) => self.log(&format!("job {id} {}: {error}", final_state.name())),
            None => self.log(&format!("job {id} {}", final_state.name())),
        }
        *state.counters.ended_jobs.entry(final_state).or_default() += 1;
        self.clear_old_jobs(&mut state);
        self.notify_change();
    }

    fn record_end(&self, job: &mut JobStatus) {
        let Err(error) = self.job_store.close(job) else { return };
        if job.state == JobState::Done {
            // A job is done only if a restart would find it so.
            job.state = JobState::Failed;
            job.error = Some(error);
            job.summary = None;
        }
        // A job that has failed needs no scores, so there may be room for its record now.
        if let Err(error) = self.job_store.close(job) {
            self.log(&format!("job {}: {error}", job.id));
        }
    }

    /// Cancels what a scheduled job has in the queue.
    pub fn cancel_runs(&self, schedule: &str) {
        let ids: Vec<JobId> = self.state().queued_runs(schedule).collect();
        for id in &ids {
            self.end_job(id, JobEnd::Cancelled);
        }
    }

    /// Forgets the jobs that are kept no longer, and deletes their files.
    pub fn clear_old_jobs(&self, state: &mut ClusterState) {
        let ended_before = now().saturating_sub(self.settings.keep_for.as_secs());
        for id in retention::outdated(&state.jobs, ended_before, self.settings.keep_jobs) {
            self.delete_job(state, &id);
        }
    }

    /// Forgets a job that has ended, and deletes its files.
    pub fn delete_job(&self, state: &mut ClusterState, id: &JobId) {
        state.jobs.retain(|job| job.id != *id);
        self.job_store.remove(id);
    }
}

fn mark_ended(job: &mut JobStatus, end: JobEnd) {
    match end {
        JobEnd::Done(summary) => {
            job.state = JobState::Done;
            job.progress = 1.0;
            job.saved = 1.0;
            job.summary = Some(summary);
        }
        JobEnd::Failed(error) => {
            job.state = JobState::Failed;
            job.error = Some(error);
        }
        JobEnd::Cancelled => job.state = JobState::Cancelled,
    }
    job.ended = Some(now());
    job.stage = None;
    job.seconds_left = None;
}
