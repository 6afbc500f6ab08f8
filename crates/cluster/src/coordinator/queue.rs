//! Runs the queue: one job at a time, on all the workers, in as many attempts as it takes and may have.

use std::time::Duration;

use super::attempt::outcome::{Failure, Outcome};
use super::attempt::phases;
use super::attempt::team::Team;
use super::retry::FailureHistory;
use super::shared::{JobEnd, Shared};
use crate::status::job::{JobId, JobState, JobStatus};
use betwixt_engine::Error;
use betwixt_job::timetable::now;

/// The pause after a failed attempt is the timeout divided by this, a round choice. Machines often go in groups, and
/// an attempt for each would be wasted.
const RETRY_PAUSES_PER_TIMEOUT: u32 = 20;

pub(super) fn run(shared: &Shared) -> ! {
    loop {
        let state = shared.wait_until(Duration::MAX, |state| state.queue().next().is_some());
        let Some(id) = state.queue().next().map(|job| job.id.clone()) else { continue };
        drop(state);
        run_job(shared, &id);
        // Its last attempt may have stored a checkpoint after it was cancelled.
        if let Ok(job) = shared.state().job_status(&id) {
            shared.job_store.remove_unneeded_files(&job);
        }
    }
}

/// Makes attempts until the job has ended.
fn run_job(shared: &Shared, id: &JobId) {
    let mut history = FailureHistory::default();
    while let Some((job_before, team)) = prepare_attempt(shared, id, &history) {
        let outcome = phases::run_attempt(shared, &job_before, &team, &history);
        shared.update_job(id, |job| {
            if job.saved > job_before.saved {
                history.record_saved_work();
            }
            // What was finished and not saved is gone with the processes.
            job.progress = job.saved;
            job.stage = Some("restart".into());
            job.seconds_left = None;
        });
        match outcome {
            Outcome::JobEnded => return,
            Outcome::Rescale => shared.log(&format!("job {id} takes in more workers")),
            Outcome::Failed(failure) => handle_failure(shared, id, &mut history, &failure),
        }
    }
}

/// Waits for a worker, chooses the team, and marks the job as running. `None` if the job ends first.
fn prepare_attempt(shared: &Shared, id: &JobId, history: &FailureHistory) -> Option<(JobStatus, Team)> {
    if !shared.state().has_idle_worker() {
        shared.update_job(id, |job| {
            job.state = JobState::Queued;
            job.stage = None;
        });
    }
    let mut state = shared.wait_until(Duration::MAX, |state| state.has_ended(id) || state.has_idle_worker());
    let team = history.choose_team(state.idle_workers())?;
    let job = state.unfinished_job(id)?;
    job.state = JobState::Running;
    job.stage = Some("connect".into());
    job.workers = team.size();
    job.started.get_or_insert_with(now);
    job.attempts += 1;
    let job = job.clone();
    state.counters.attempts += 1;
    Some((job, team))
}

/// Fails the job, or notes the setback and pauses before the next attempt.
fn handle_failure(shared: &Shared, id: &JobId, history: &mut FailureHistory, failure: &Failure) {
    history.record(failure);
    shared.state().counters.failed_attempts += 1;
    let cause = failure.cause();
    if history.should_give_up() {
        let attempts = history.failures_in_a_row();
        let error = Error::failed(format!("the job failed {attempts} attempts in a row; in the last, {cause}"))
            .hint("the workers' logs may say more; a process that is killed may lack memory");
        shared.end_job(id, JobEnd::Failed(error));
        return;
    }
    shared.log(&format!("job {id} will go on from its checkpoint: {cause}"));
    shared.update_job(id, |job| job.setback = Some(cause.into()));
    let pause = shared.settings.timeout / RETRY_PAUSES_PER_TIMEOUT;
    drop(shared.wait_until(pause, |state| state.has_ended(id)));
}
