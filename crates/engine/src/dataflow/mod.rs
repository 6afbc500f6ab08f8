//! What the stages need of timely: pooled and shared operators, and chunks that workers pull.
//!
//! Nothing here knows how scores are computed.

mod clock;
mod dispatch;
mod operators;
mod process;
mod spread;

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

pub(crate) use dispatch::{Chunked, Ledger, pull};
pub(crate) use operators::{Flow, Shared, gather};
pub(crate) use process::Process;
pub(crate) use spread::spread;
use timely::worker::Worker;

use crate::error::{Error, Result};

const TICK: Duration = Duration::from_millis(100);

/// Steps the worker until its dataflow is done, calling `tick` at the start and ten times a second.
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
        worker.step_or_park(Some(TICK));
    }
    process.failure().cloned().map_or(Ok(()), Err)
}
