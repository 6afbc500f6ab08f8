//! Jobs on several machines, and jobs that outlive a crash. Nothing here knows how scores are computed.

mod api;
mod attempt;
mod client;
mod coordinator;
mod fixed;
mod hosts;
mod net;
pub mod schedule;
mod scheduler;
mod submit;
mod task;
mod worker;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use api::{JobId, JobStatus, ScheduleState, ScheduleStatus, State, Status, now};
pub use attempt::{ATTEMPT_COMMAND, attempt};
pub use client::{Client, Contact};
pub use coordinator::{Coordinator, Desk, Settings, Tls};
pub use fixed::run_among_hosts;
pub use net::Token;
pub use scheduler::Scheduler;
pub use worker::{Worker, host_name};

const RELEASE: &str = env!("CARGO_PKG_VERSION");

/// A panic in one connection's thread must not take the others with it.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
