//! Jobs on several machines, and jobs that outlive a crash. Nothing here knows how scores are computed.

mod api;
mod attempt;
mod checkpoint;
mod client;
mod coordinator;
mod hosts;
mod net;
mod sealed;
mod task;
mod worker;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) use api::{JobId, JobStatus, ScheduleState, ScheduleStatus, State, Status, now};
pub(crate) use attempt::{ATTEMPT_COMMAND, attempt};
pub(crate) use checkpoint::Saver;
pub(crate) use client::{Client, Contact};
pub(crate) use coordinator::{Coordinator, Desk, Settings, Tls};
pub(crate) use hosts::Hosts;
pub(crate) use net::Token;
pub(crate) use worker::{Worker, host_name};

const RELEASE: &str = env!("CARGO_PKG_VERSION");

/// The release and the revision of its stages, as `0.1.0+1`. Processes and checkpoints fit together only where
/// both are the same: each process derives the plan of a job for itself.
fn revision() -> String {
    format!("{RELEASE}+{}", crate::stages::REVISION)
}

/// A panic in one connection's thread must not take the others with it.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
