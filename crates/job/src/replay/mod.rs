//! The scores of each window of some events, with the bits that a fresh job on that window would give.
//!
//! ```text
//! timeline → edges and components (differential) → changed components → reduce → unknown blocks → the stages
//! ```
//!
//! `timeline` says which events a window holds. `window` turns them into a graph, with the help of the dataflow in
//! `maintain`, and marks the components that differ from the window before. The engine's `Series` scores only those,
//! and a cache in memory spares it the blocks that it has seen lately. Nothing here knows of files.

mod maintain;
#[cfg(test)]
mod tests;
mod timeline;
mod weights;
mod window;

use std::ops::ControlFlow;
use std::time::Instant;

pub use timeline::Windows;
use window::{SlidingWindow, Window};

use crate::cache::Recent;
use betwixt_engine::graph::{Events, Time};
use betwixt_engine::solve::{Cache, Change, Series};
use betwixt_engine::{Graph, Options, ParallelEdges, Result, Scores, Stats};

/// The blocks in memory may hold about twice this many scores for each node and edge of the window. A round choice.
const KEPT_SCORES: usize = 4;

/// The scores of the first windows of a replay, in order, as an earlier run or another machine has computed them.
pub type KnownScores<'a> = &'a mut dyn Iterator<Item = Result<Scores>>;

/// How to replay events.
pub struct Replay<'a> {
    /// The length of a window, and the step between two.
    pub windows: Windows,
    /// What several events of one edge in one window mean.
    pub repeats: ParallelEdges,
    /// What to compute for each window. They may name nodes that a window lacks.
    pub options: &'a Options,
    /// Is asked for the blocks that are not in memory, and gets all that are new.
    pub cache: Option<&'a mut dyn Cache>,
    /// Is told the share of the time that is behind, at each window and about ten times a second within one.
    pub progress: &'a mut dyn FnMut(f64),
}

impl Replay<'_> {
    /// Hands the start, the graph and the scores of each window that holds an event to `each`, until that breaks.
    /// Returns the counts and times of them all.
    pub fn run(self, events: Events, each: &mut dyn FnMut(Time, Graph, &Scores) -> ControlFlow<()>) -> Result<Stats> {
        self.resume(events, &mut std::iter::empty(), each)
    }

    /// Like [`Self::run`], but computes only the windows after those that are `known`.
    pub fn resume(
        self,
        mut events: Events,
        known: KnownScores,
        each: &mut dyn FnMut(Time, Graph, &Scores) -> ControlFlow<()>,
    ) -> Result<Stats> {
        let Self { windows, repeats, options, cache, progress } = self;
        let mut stopwatch = Stopwatch(Instant::now());
        let mut moments = std::mem::take(&mut events.moments);
        moments.sort_unstable_by_key(|moment| moment.time);
        let mut series = Series::default();
        let mut recent = Recent::before(cache);
        let mut total = Stats::default();
        total.nodes = events.nodes.node_count();

        let make_windows = |send: &mut dyn FnMut(Result<(Time, Window)>) -> ControlFlow<()>| {
            let mut sliding = SlidingWindow::new(events, repeats);
            for (start, inside) in windows.over(&moments) {
                let window = sliding.slide(&moments, inside);
                if send(window.map(|window| (start, window))).is_break() {
                    break;
                }
            }
            sliding.edge_count()
        };
        let score_window = |made: Result<(Time, Window)>| {
            let (start, Window { graph, nodes, edges, is_changed }) = made?;
            total.add_seconds("windows", stopwatch.lap());
            progress(windows.share_done(&moments, start, 0.0));
            let change = Change { is_changed: &is_changed, numbers: if options.edges { &edges } else { &nodes } };
            let scores = match known.next() {
                Some(scores) => scores?,
                // A series takes its first graph as all new, whatever `change` says.
                None => series.next(&graph, options, change, &mut recent, &mut |now| {
                    progress(windows.share_done(&moments, start, now.fraction));
                    ControlFlow::Continue(())
                })?,
            };
            recent.age(KEPT_SCORES * (nodes.len() + edges.len()));
            // The scores have brought their own times, so this lap is not counted again.
            add_window(&mut total, &scores.stats);
            stopwatch.lap();
            let flow = each(start, graph, &scores);
            total.add_seconds("write", stopwatch.lap());
            Ok(flow)
        };
        let edge_count = pipeline(options.thread_count() > 1, make_windows, score_window)?;
        total.edges = edge_count;
        Ok(total)
    }
}

/// When the present lap began.
struct Stopwatch(Instant);

impl Stopwatch {
    /// Ends a lap, and returns its seconds.
    fn lap(&mut self) -> f64 {
        std::mem::replace(&mut self.0, Instant::now()).elapsed().as_secs_f64()
    }
}

/// Hands each item that `produce` sends to `consume`, until that breaks or fails, and returns what `produce` does.
/// `on_own_thread` lets each item be made while the one before is consumed.
fn pipeline<Item: Send, Summary: Send>(
    on_own_thread: bool,
    produce: impl FnOnce(&mut dyn FnMut(Item) -> ControlFlow<()>) -> Summary + Send,
    mut consume: impl FnMut(Item) -> Result<ControlFlow<()>>,
) -> Result<Summary> {
    let mut outcome = Ok(());
    let mut receive = |item| {
        consume(item).unwrap_or_else(|error| {
            outcome = Err(error);
            ControlFlow::Break(())
        })
    };
    let summary = if on_own_thread {
        std::thread::scope(|scope| {
            let (sender, receiver) = std::sync::mpsc::sync_channel(0);
            let mut send = move |item| sender.send(item).map_or(ControlFlow::Break(()), ControlFlow::Continue);
            let producer = scope.spawn(move || produce(&mut send));
            // A break drops the receiver, which fails the next send and so ends the producer.
            let _ = receiver.into_iter().try_for_each(receive);
            producer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    } else {
        produce(&mut receive)
    };
    outcome.map(|()| summary)
}

/// The counts are those of the work done, so a component that stays adds nothing.
fn add_window(total: &mut Stats, window: &Stats) {
    total.method = window.method;
    total.simd = window.simd;
    total.workers = total.workers.max(window.workers);
    total.samples = total.samples.max(window.samples);
    total.node_weight_step = total.node_weight_step.max(window.node_weight_step);
    *total.windows.get_or_insert(0) += 1;
    if window.clusters > 0 {
        // A running mean, weighted by clusters.
        let share = window.clusters as f64 / (total.clusters + window.clusters) as f64;
        total.modularity += share * (window.modularity - total.modularity);
    }
    macro_rules! add {
        ($($count:ident),*) => { $(total.$count += window.$count;)* };
    }
    add!(blocks, cached_blocks, twins, side_nodes, side_classes, leaf_nodes, leaf_classes, virtual_nodes);
    add!(shortcuts, clusters, border_nodes, hsn_nodes, external_nodes, pivots, searches, chunks);
    add!(work, cached_work);
    for (stage, seconds) in &window.seconds {
        total.add_seconds(stage, *seconds);
    }
}
