//! The handlers that list, follow, cancel and delete jobs.

use std::sync::Arc;
use std::time::Duration;

use axum::extract::{Path, State};
use axum::http::{StatusCode, Uri};
use axum::response::IntoResponse;
use serde::Serialize;

use super::context::Context;
use super::query::Query;
use super::refusal::{Answer, Refusal, json};
use crate::coordinator::shared::{JobEnd, Shared};
use crate::status::job::{JobId, JobState, JobStatus};

// These are round choices.
const DEFAULT_PAGE_SIZE: usize = 50;
const MAX_PAGE_SIZE: usize = 1000;

/// A part of the list of jobs, the newest first.
#[derive(Serialize)]
struct Page {
    jobs: Vec<JobStatus>,
    /// The jobs that match, on all pages.
    total: usize,
    /// The `before` of the next page. Unlike an offset, it holds while jobs come and go.
    next: Option<u64>,
}

pub(super) async fn list(State(context): State<Arc<Context>>, uri: Uri) -> Answer {
    let mut query = Query::of(&uri);
    let limit = query.take_number("limit")?.unwrap_or(DEFAULT_PAGE_SIZE).clamp(1, MAX_PAGE_SIZE);
    let before = query.take_number("before")?.unwrap_or(u64::MAX);
    let states = query.take("state").map_or(Ok(JobState::ALL.into()), |names| states_named(&names))?;
    let name = query.take("name");
    let owner = query.take("owner");
    let schedule = query.take("schedule");
    query.refuse_others("limit, before, state, name, owner and schedule")?;

    let mut jobs = context.shared.state().status().jobs;
    jobs.retain(|job| {
        states.contains(&job.state)
            && name.as_ref().is_none_or(|name| *name == job.submission.name)
            && (owner.is_none() || owner == job.submission.owner)
            && (schedule.is_none() || schedule == job.submission.schedule)
    });
    let total = jobs.len();
    jobs.retain(|job| job.number < before);
    jobs.reverse();
    let next = (jobs.len() > limit).then(|| jobs[limit - 1].number);
    jobs.truncate(limit);
    Ok(json(&Page { jobs, total, next }))
}

fn states_named(names: &str) -> Answer<Vec<JobState>> {
    let state_named = |name: &str| {
        let known = JobState::ALL.map(JobState::name).join(", ");
        let refusal = || Refusal::bad_request(format!("`state` cannot take {name:?}: it must be one of: {known}"));
        JobState::ALL.into_iter().find(|state| state.name() == name).ok_or_else(refusal)
    };
    names.split(',').map(state_named).collect()
}

pub(super) async fn follow(State(context): State<Arc<Context>>, Path(id): Path<String>, uri: Uri) -> Answer {
    let wait = Query::of(&uri).take_wait()?;
    Ok(json(&await_job(&context.shared, &job_id(&id)?, wait)?))
}

/// Unlike [`cancel_or_delete`], it cannot cost the result of a job that has ended just now.
pub(super) async fn cancel(State(context): State<Arc<Context>>, Path(id): Path<String>) -> Answer {
    let job = stop(&context.shared, &job_id(&id)?)?;
    if job.state != JobState::Cancelled {
        let cause = format!("job {id} has ended already: it is {}", job.state.name());
        return Err(Refusal::new(StatusCode::CONFLICT, cause));
    }
    Ok(json(&job))
}

pub(super) async fn cancel_or_delete(State(context): State<Arc<Context>>, Path(id): Path<String>) -> Answer {
    let shared = &context.shared;
    let id = job_id(&id)?;
    if !await_job(shared, &id, Duration::ZERO)?.state.has_ended() {
        return Ok(json(&stop(shared, &id)?));
    }
    shared.delete_job(&mut shared.state(), &id);
    shared.log(&format!("job {id} deleted"));
    shared.notify_change();
    Ok(StatusCode::NO_CONTENT.into_response())
}

fn stop(shared: &Shared, id: &JobId) -> Answer<JobStatus> {
    shared.end_job(id, JobEnd::Cancelled);
    await_job(shared, id, Duration::ZERO)
}

pub(super) fn job_id(text: &str) -> Answer<JobId> {
    text.parse().map_err(|cause: &str| Refusal::new(StatusCode::NOT_FOUND, cause))
}

/// A job as soon as it has ended, or else after `wait`.
pub(super) fn await_job(shared: &Shared, id: &JobId, wait: Duration) -> Answer<JobStatus> {
    let job = shared.wait_until(wait, |state| state.has_ended(id)).job_status(id);
    job.map_err(|error| Refusal::of(StatusCode::NOT_FOUND, error))
}
