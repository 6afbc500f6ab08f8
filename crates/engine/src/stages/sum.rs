//! The last stage: each process adds up the chunks that it finishes, and now and then sends the sum to process 0.
//!
//! A tally is as large as the scores of its blocks, so sending one for each chunk would swamp process 0.

use std::sync::Arc;
use std::time::{Duration, Instant};

use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::{Exchange, Operator};

use super::tally::Tally;
use crate::dataflow::{Flow, Process};

/// Finished work waits for a quarter of the time that the job has run, within these bounds. Round choices.
const MIN_WAIT: Duration = Duration::from_millis(200);
const MAX_WAIT: Duration = Duration::from_secs(10);

/// How long finished work may wait to be passed on, by a process to process 0 and by that to a checkpoint. A crash
/// costs no more than this twice, which is also a small share of a short job.
pub fn patience(started: Instant) -> Duration {
    (started.elapsed() / 4).clamp(MIN_WAIT, MAX_WAIT)
}

pub(super) fn at_leader<'scope>(process: &Arc<Process>, chunks: Flow<'scope, Tally>) -> Flow<'scope, Tally> {
    let process = Arc::clone(process);
    let stage = process.register("sum");
    let scope = chunks.scope();
    let sums = chunks.unary_frontier(Pipeline, "sum", |capability, operator| {
        let alarm = scope.activator_for(operator.address);
        let started = Instant::now();
        let mut capability = Some(capability);
        let mut unsent = Tally::default();
        // When to send it. There is no such time while it is empty.
        let mut due = None;
        move |(chunks, frontier), output| {
            chunks.for_each(|_, chunks| {
                process.timed(stage, || {
                    for chunk in chunks.drain(..) {
                        unsent.merge(chunk);
                    }
                });
            });
            if due.is_none() && !unsent.chunks.is_empty() {
                let wait = patience(started);
                due = Some(Instant::now() + wait);
                alarm.activate_after(wait);
            }
            let is_last = frontier.is_empty();
            if let Some(capability) = &capability
                && due.is_some_and(|due| is_last || Instant::now() >= due)
            {
                output.session(capability).give(std::mem::take(&mut unsent));
                due = None;
            }
            // The dataflow can end only once the right to send is given up.
            if is_last {
                capability = None;
            }
        }
    });
    sums.container::<Vec<_>>().exchange(|_| 0)
}
