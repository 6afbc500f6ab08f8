//! Runs the queue: it asks the [`policy`](super::policy) what to start, and gives each attempt a thread.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::thread::{self, Scope};
use std::time::{Duration, Instant};

use super::attempt::phases;
use super::attempt::team::Team;
use super::policy::admission::Decision;
use super::policy::outcome::Outcome;
use super::shared::{JobEnd, Shared};
use super::state::ClusterState;
use crate::status::cluster::WorkerId;
use crate::status::job::{JobId, JobState, JobStatus};
use betwixt_engine::Error;
use betwixt_job::timetable::now;

// These are round choices.
/// How often the policy is asked while there are jobs and nothing changes. Turns and time limits go by the clock.
const TICK: Duration = Duration::from_millis(100);
/// The pause after a failed attempt is the timeout divided by this. Machines often go in groups, and an attempt for
/// each would be wasted.
const RETRY_PAUSES_PER_TIMEOUT: u32 = 20;

pub(super) fn run(shared: &Shared) -> ! {
    thread::scope(|attempts| {
        let mut last_tick = Instant::now();
        loop {
            let seconds = std::mem::replace(&mut last_tick, Instant::now()).elapsed().as_secs_f64();
            let mut state = shared.state();
            let mut failures = count_running_time(&mut state, seconds);
            failures.extend(carry_out_decisions(shared, &mut state, attempts));
            if failures.is_empty() {
                let is_idle = state.queue().next().is_none();
                shared.wait_for_change(state, if is_idle { Duration::MAX } else { TICK });
                if is_idle {
                    last_tick = Instant::now();
                }
                continue;
            }
            drop(state);
            for (id, error) in failures {
                shared.end_job(&id, JobEnd::Failed(error));
            }
        }
    })
}

/// Adds to the time of each job that has an attempt. Returns those that have passed their limits.
fn count_running_time(state: &mut ClusterState, seconds: f64) -> Vec<(JobId, Error)> {
    let mut overdue = Vec::new();
    for job in state.jobs.iter_mut().filter(|job| !job.state.has_ended() && state.policy.has_attempt(&job.id)) {
        job.seconds_run += seconds;
        if let Some(limit) = job.submission.time_limit.filter(|&limit| job.seconds_run > limit) {
            let percent = (job.progress * 100.0).floor();
            let error =
                Error::failed(format!("the job reached its time limit of {limit} s, at {percent}% of its work"))
                    .hint("submit it again with a longer `time-limit`, or a higher `priority`");
            overdue.push((job.id.clone(), error));
        }
    }
    overdue
}

/// Starts the attempts that the policy wants. Returns the jobs that are to fail.
fn carry_out_decisions<'scope>(
    shared: &'scope Shared,
    state: &mut ClusterState,
    attempts: &'scope Scope<'scope, '_>,
) -> Vec<(JobId, Error)> {
    let now = shared.uptime();
    state.policy.set_queue(state.jobs.iter().filter(|job| !job.state.has_ended()), now);
    let mut failures = Vec::new();
    while let Some(decision) = state.policy.decide(now) {
        match decision {
            Decision::Refuse(id, error) => failures.push((id, error)),
            Decision::Start(id, workers) => {
                let started = prepare_attempt(state, &id, &workers).map(|(job, team)| {
                    thread::Builder::new()
                        .name("attempt".into())
                        .spawn_scoped(attempts, move || attempt(shared, &job, &team))
                });
                if let Some(Ok(_)) = started {
                    continue;
                }
                // The job has ended meanwhile, or the system is out of threads.
                state.policy.end_attempt(&id, &Outcome::JobEnded, now, 0.0);
                failures.push((id, Error::failed("the coordinator cannot start a thread for the job")));
                return failures;
            }
        }
    }
    // Between two attempts a job still counts as running, unless it has to wait.
    for job in state.jobs.iter_mut().filter(|job| job.state == JobState::Running) {
        if state.policy.wait_of(&job.id).is_some() {
            job.state = JobState::Queued;
            job.stage = None;
        }
    }
    failures
}

/// Marks the job as running, and returns it with its team.
fn prepare_attempt(state: &mut ClusterState, id: &JobId, workers: &[WorkerId]) -> Option<(JobStatus, Team)> {
    let team = Team::new(workers.iter().map(|worker| state.workers[worker].status.clone()).collect())?;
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

/// Makes one attempt, and tells the policy how it ended.
fn attempt(shared: &Shared, job: &JobStatus, team: &Team) {
    let id = &job.id;
    let outcome = catch_unwind(AssertUnwindSafe(|| phases::run_attempt(shared, job, team))).unwrap_or_else(|_| {
        let error = Error::failed("the coordinator's thread for the job crashed").hint("its log says where");
        shared.end_job(id, JobEnd::Failed(error));
        Outcome::JobEnded
    });

    let mut state = shared.state();
    let pause = shared.settings.timeout / RETRY_PAUSES_PER_TIMEOUT;
    let given_up = state.policy.end_attempt(id, &outcome, shared.uptime(), pause.as_secs_f64());
    if let Outcome::Failed(_) = outcome {
        state.counters.failed_attempts += 1;
    }
    if let Some(job) = state.unfinished_job(id) {
        // What was finished and not saved is gone with the processes.
        job.progress = job.saved;
        job.stage = Some("restart".into());
        job.seconds_left = None;
        match &outcome {
            Outcome::Stopped(reason) => shared.log(&format!("job {id} {}", reason.clause())),
            Outcome::Failed(failure) if given_up.is_none() => {
                shared.log(&format!("job {id} will go on from its checkpoint: {}", failure.cause()));
                job.setback = Some(failure.cause().into());
            }
            _ => {}
        }
    }
    drop(state);
    if let Some(error) = given_up {
        shared.end_job(id, JobEnd::Failed(error));
    }
    // The attempt may have stored a checkpoint after its job was cancelled, or even cleared.
    match shared.state().job_status(id) {
        Ok(job) if job.state.has_ended() => shared.job_store.remove_unneeded_files(&job),
        Ok(_) => {}
        Err(_) => shared.job_store.remove(id),
    }
    shared.notify_change();
}
