//! The scores of one graph after another, where most components stay as they were.
//!
//! Only the components that changed are reduced and searched; the others keep their raw sums. That needs a job that
//! scores each component by itself. Any other starts anew on each graph, and has only its cache to help it.

use std::ops::ControlFlow;

use super::cache::Cache;
use super::instance::{Instance, is_separable};
use super::leader::{Leader, no_peers};
use super::run::{finish, solve, solve_exactly};
use super::terms::Terms;
use crate::error::Result;
use crate::graph::{Graph, Scale};
use crate::options::Options;
use crate::scores::{Progress, Scores};
use crate::threads;

/// Gives the very bits of a fresh job on each graph. Its options stay the same, and may name absent nodes.
#[derive(Default)]
pub struct Series {
    /// Those of the graph before.
    units: Option<Units>,
    /// The raw betweenness of each node or edge, by its lasting number.
    sums: Vec<f64>,
}

/// All that a component's raw sums take from the rest of the graph. If it changes, no sum can be kept.
#[derive(Clone, Copy, PartialEq)]
struct Units {
    lengths: Option<Scale>,
    pair: f64,
    is_swapped: bool,
}

/// How a graph of a series relates to the one before.
pub struct Change<'a> {
    /// For each node, whether its component is new or has changed.
    pub is_changed: &'a [bool],
    /// For each node, or each edge if those are scored, a number that it has in every graph.
    pub numbers: &'a [u32],
}

impl Series {
    /// The scores of the next graph.
    pub fn next(
        &mut self,
        graph: &Graph,
        options: &Options,
        change: Change,
        cache: &mut dyn Cache,
        progress: &mut dyn FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Scores> {
        let leader = Leader::new(options, no_peers(), Some(cache), progress);
        threads::with_budget(options.thread_count(), || self.solve(graph, options, change, leader))
    }

    fn solve(&mut self, graph: &Graph, options: &Options, change: Change, leader: Leader) -> Result<Scores> {
        let terms = Terms::among(graph, options);
        if !is_separable(options) {
            return solve(&Instance::new(graph, options, None)?, &terms, leader);
        }
        let lengths = graph.lengths.as_ref().map(|lengths| lengths.scale);
        let units = Some(Units { lengths, pair: terms.unit, is_swapped: terms.is_swapped });
        let may_keep_sums = self.units == units;
        self.units = units;

        let instance = Instance::new(graph, options, may_keep_sums.then_some(change.is_changed))?;
        let mut solution = solve_exactly(instance.reduce(&terms)?, leader)?;
        let is_fresh = |slot: usize| {
            let node = if options.edges { graph.edges[slot][0] as usize } else { slot };
            !may_keep_sums || change.is_changed[node]
        };
        self.exchange(&mut solution.raw[0].betweenness, change.numbers, is_fresh);
        finish(&instance, &terms, solution)
    }

    /// Keeps the fresh sums for later graphs, and fills in the others from earlier ones.
    fn exchange(&mut self, sums: &mut [f64], numbers: &[u32], is_fresh: impl Fn(usize) -> bool) {
        if let Some(&last) = numbers.iter().max()
            && last as usize >= self.sums.len()
        {
            self.sums.resize(last as usize + 1, 0.0);
        }
        for (slot, (sum, &number)) in sums.iter_mut().zip(numbers).enumerate() {
            let kept = &mut self.sums[number as usize];
            if is_fresh(slot) {
                *kept = *sum;
            } else {
                *sum = *kept;
            }
        }
    }
}
