//! Runs a dataflow that has been built.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use timely::worker::Worker;

use super::process::Process;
use crate::error::{Error, Result};

/// How often progress is told, and the longest that a failure goes unnoticed. A round choice.
const TICK: Duration = Duration::from_millis(100);

/// Steps the worker until its dataflow is done or the job fails. It calls `tick` at the start and ten times a second,
/// and a break from that cancels the job.
pub(crate) fn drive(worker: &mut Worker, process: &Process, mut tick: impl FnMut() -> ControlFlow<()>) -> Result<()> {
    let mut next_tick = Instant::now();
    while worker.has_dataflows() {
        if Instant::now() >= next_tick {
            next_tick = Instant::now() + TICK;
            if tick().is_break() {
                process.fail(Error::cancelled());
            }
        }
        if process.failure().is_some() {
            break;
        }
        // A plain `step` would spin, and take a core from the pool.
        worker.step_or_park(Some(TICK));
    }
    match process.failure() {
        Some(error) => Err(error.clone()),
        None => Ok(()),
    }
}
