//! The handlers that tell of the cluster and its schedules.

use std::sync::Arc;

use axum::extract::{Path, State};
use axum::http::header::CONTENT_TYPE;
use axum::http::{StatusCode, Uri};
use axum::response::{IntoResponse, Response};

use super::context::Context;
use super::metrics;
use super::query::Query;
use super::refusal::{Answer, Refusal, json};
use crate::status::schedule::ScheduleStatus;

/// Anybody may ask, so this gives no sizes.
pub(super) async fn health(State(context): State<Arc<Context>>) -> Answer<&'static str> {
    if context.shared.state().disk.status().full {
        return Err(Refusal::new(StatusCode::SERVICE_UNAVAILABLE, "the state folder or its disk is full"));
    }
    Ok("ok\n")
}

/// For a probe that restarts the coordinator, which would not mend a full disk.
pub(super) async fn liveness(State(context): State<Arc<Context>>) -> &'static str {
    // A coordinator that is stuck, as on a dead disk, holds this lock, and so gives no answer.
    drop(context.shared.state());
    "ok\n"
}

pub(super) async fn metrics(State(context): State<Arc<Context>>) -> Response {
    let text = metrics::text(&context.shared.state());
    ([(CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")], text).into_response()
}

pub(super) async fn cluster(State(context): State<Arc<Context>>, uri: Uri) -> Answer {
    let max_ended: Option<usize> = Query::of(&uri).take_number("ended")?;
    let mut status = context.shared.state().status();
    if let Some(max_ended) = max_ended {
        let ended = status.jobs.iter().filter(|job| job.state.has_ended()).count();
        let oldest = status.jobs.extract_if(.., |job| job.state.has_ended()).take(ended.saturating_sub(max_ended));
        oldest.for_each(drop);
    }
    Ok(json(&status))
}

pub(super) async fn schedule(State(context): State<Arc<Context>>, Path(name): Path<String>) -> Answer {
    let mut schedule = find_schedule(&context, &name)?;
    schedule.movers = context.shared.schedule_store(&schedule.name).movers();
    Ok(json(&schedule))
}

pub(super) async fn scores(State(context): State<Arc<Context>>, Path(name): Path<String>, uri: Uri) -> Answer {
    let store = context.shared.schedule_store(&find_schedule(&context, &name)?.name);
    let mut query = Query::of(&uri);
    match (query.take("node"), query.take("source"), query.take("target")) {
        (Some(node), _, _) => Ok(json(&store.trend([&node, ""]))),
        (None, Some(source), Some(target)) => Ok(json(&store.trend([&source, &target]))),
        _ => Err(Refusal::not_found().hint("name a node, or a source and a target")),
    }
}

/// Only the name of a job that is known becomes a path.
fn find_schedule(context: &Context, name: &str) -> Answer<ScheduleStatus> {
    let state = context.shared.state();
    state.schedules.iter().find(|schedule| schedule.name == name).cloned().ok_or_else(Refusal::not_found)
}
