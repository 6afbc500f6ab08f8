//! Communities on one worker. Each cut waits for the one before, so more workers would not help. There is no
//! checkpoint: a new attempt starts from the first cut.

use std::ops::ControlFlow;
use std::time::Instant;

use super::lease::Lease;
use super::reporter::Reporter;
use crate::protocol::task::Division;
use crate::status::job::Summary;
use betwixt_engine::communities::{communities_and_all_splits, communities_with_progress};
use betwixt_engine::{Graph, Options, Progress, Result};

/// Returns the summary, and the bytes of the result.
pub(super) fn divide(
    graph: &Graph,
    count: Option<usize>,
    has_dendrogram: bool,
    options: &Options,
    reporter: &Reporter,
    lease: &Lease,
) -> Result<(Summary, Vec<u8>)> {
    let started = Instant::now();
    // The cuts do not go through the dataflow's pool, so they take their turns here, as one thread.
    let mut turn = None;
    let before_cut = |progress: Progress| {
        reporter.offer_progress(progress.stage, progress.fraction);
        turn = Some(lease.next_turn(turn.take()));
        if lease.is_halted() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let (communities, all_splits) = if has_dendrogram {
        communities_and_all_splits(graph, count, options, before_cut)?
    } else {
        (communities_with_progress(graph, count, options, before_cut)?, Vec::new())
    };
    let summary = Summary { seconds: vec![("cut".into(), started.elapsed().as_secs_f64())], ..Summary::default() };
    Ok((summary, Division { communities, all_splits }.encode()))
}
