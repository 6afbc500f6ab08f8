//! The scores of each window of some events, with the bits that a fresh job on that window would give.
//!
//! ```text
//! timeline → edges and components (differential) → changed components → reduce → unknown blocks → the stages
//! ```
//!
//! Nothing here knows of files.

mod maintain;
#[cfg(test)]
mod tests;
mod timeline;
mod window;

use std::ops::ControlFlow;
use std::time::Instant;

pub use timeline::Windows;
use window::{Slider, Window};

use crate::cache::Recent;
use betwixt_engine::graph::{Events, Time};
use betwixt_engine::solve::{Cache, Change, Series};
use betwixt_engine::{Graph, Options, ParallelEdges, Result, Scores, Stats};

/// The blocks in memory may hold about twice this many scores for each node and edge of the window.
const KEPT_SCORES: usize = 4;

pub struct Replay<'a> {
    pub windows: Windows,
    pub repeats: ParallelEdges,
    pub options: &'a Options,
    pub cache: Option<&'a mut dyn Cache>,
    /// Is told the share of the time that is behind, at each window and about ten times a second within one.
    pub progress: &'a mut dyn FnMut(f64),
}

impl Replay<'_> {
    /// Hands the start, the graph and the scores of each window that holds an event to `each`, until that breaks.
    /// Returns the counts and times of them all.
    pub fn run(self, events: Events, each: &mut dyn FnMut(Time, Graph, &Scores) -> ControlFlow<()>) -> Result<Stats> {
        let mut lap = Instant::now();
        let mut seconds = move || std::mem::replace(&mut lap, Instant::now()).elapsed().as_secs_f64();
        let Events { nodes: everyone, ends, weights, mut moments } = events;
        moments.sort_unstable_by_key(|moment| moment.time);
        let [first, last] = [moments.first(), moments.last()].map(|moment| moment.map_or(0, |moment| moment.time));
        let (mut series, mut recent) = (Series::default(), Recent::before(self.cache));
        let mut total = Stats::default();
        total.nodes = everyone.node_count();

        let slide = |take: &mut dyn FnMut((Time, Window)) -> ControlFlow<()>| {
            let mut slider = Slider::new(&everyone, &moments, (ends, weights), self.repeats);
            let _ = self.windows.over(&moments).try_for_each(|(start, inside)| take((start, slider.slide(inside))));
            slider.edge_count()
        };
        let mut score = |start: Time, Window { graph, nodes, edges, is_changed }| -> Result<ControlFlow<()>> {
            total.add_seconds("windows", seconds());
            let change = Change { is_changed: &is_changed, numbers: if self.options.edges { &edges } else { &nodes } };
            let report = |progress: &mut dyn FnMut(f64), within: f64| {
                let step = self.windows.step as f64;
                progress(((start - first) as f64 + within * step) / ((last - first) as f64 + step));
                ControlFlow::Continue(())
            };
            let _ = report(self.progress, 0.0);
            let scores = series
                .next(&graph, self.options, change, &mut recent, &mut |now| report(self.progress, now.fraction))?;
            recent.age(KEPT_SCORES * (nodes.len() + edges.len()));
            add_window(&mut total, &scores.stats);
            seconds();
            let flow = each(start, graph, &scores);
            total.add_seconds("write", seconds());
            Ok(flow)
        };
        let mut outcome = Ok(());
        let take = |(start, window)| {
            score(start, window).unwrap_or_else(|error| {
                outcome = Err(error);
                ControlFlow::Break(())
            })
        };
        let edges = one_ahead(self.options.thread_count() > 1, slide, take);
        total.edges = edges;
        outcome.map(|()| total)
    }
}

/// Hands what `make` makes to `take`, until that breaks. `has_thread` lets each be made while the last is taken.
fn one_ahead<T: Send, Made: Send>(
    has_thread: bool,
    make: impl FnOnce(&mut dyn FnMut(T) -> ControlFlow<()>) -> Made + Send,
    mut take: impl FnMut(T) -> ControlFlow<()>,
) -> Made {
    if !has_thread {
        return make(&mut take);
    }
    std::thread::scope(|scope| {
        let (sender, receiver) = std::sync::mpsc::sync_channel(0);
        let maker = scope
            .spawn(move || make(&mut |item| sender.send(item).map_or(ControlFlow::Break(()), ControlFlow::Continue)));
        let _ = receiver.into_iter().try_for_each(take);
        maker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// The counts are those of the work done, so a component that stays adds nothing.
fn add_window(total: &mut Stats, window: &Stats) {
    (total.method, total.simd, total.workers) = (window.method, window.simd, total.workers.max(window.workers));
    (total.samples, total.node_weight_step) =
        (total.samples.max(window.samples), total.node_weight_step.max(window.node_weight_step));
    *total.windows.get_or_insert(0) += 1;
    if window.clusters > 0 {
        let share = window.clusters as f64 / (total.clusters + window.clusters) as f64;
        total.modularity += share * (window.modularity - total.modularity);
    }
    macro_rules! add {
        ($($count:ident),*) => { $(total.$count += window.$count;)* };
    }
    add!(blocks, cached_blocks, twins, side_nodes, side_classes, leaf_nodes, leaf_classes, virtual_nodes);
    add!(shortcuts, clusters, border_nodes, hsn_nodes, external_nodes, pivots, searches, chunks);
    window.seconds.iter().for_each(|(stage, seconds)| total.add_seconds(stage, *seconds));
}
