//! The scores of one graph after another, where most components stay as they were.

use std::ops::ControlFlow;

use timely::communication::Allocator;

use super::pairs::Pairs;
use super::question::{Question, is_separable};
use super::solver::Solver;
use super::{Cache, finish, solve};
use crate::graph::Scale;
use crate::{Graph, Options, Progress, Result, Scores};

/// Gives the very bits of a fresh job on each graph. Its options stay the same, and may name absent nodes.
#[derive(Default)]
pub struct Series {
    units: Option<Units>,
    /// The raw betweenness of each node or edge, by its lasting number.
    sums: Vec<f64>,
}

/// All that a component's raw sums take from the rest of the graph.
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
    pub fn next(
        &mut self,
        graph: &Graph,
        options: &Options,
        Change { is_changed, numbers }: Change,
        cache: &mut dyn Cache,
        progress: &mut dyn FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Scores> {
        let mut solver = Solver::new(options, Allocator::Thread(Default::default()), Some(cache), progress);
        let pairs = Pairs::among(graph, options);
        if !is_separable(graph, options) {
            return solve(&Question::new(graph, options, None)?, &pairs, solver, None);
        }
        let lengths = graph.lengths.as_ref().map(|lengths| lengths.scale);
        let units = Units { lengths, pair: pairs.unit, is_swapped: pairs.is_swapped };
        let only = (self.units.replace(units) == Some(units)).then_some(is_changed);
        let question = Question::new(graph, options, only)?;
        let mut raw = solver.last(&question, question.pose(&pairs.terms)?, None)?;

        self.sums.resize(numbers.iter().fold(self.sums.len(), |size, &number| size.max(number as usize + 1)), 0.0);
        for (slot, (sum, &number)) in raw.betweenness.iter_mut().zip(numbers).enumerate() {
            let node = if options.edges { graph.edges[slot][0] as usize } else { slot };
            match only.is_none_or(|only| only[node]) {
                true => self.sums[number as usize] = *sum,
                false => *sum = self.sums[number as usize],
            }
        }
        finish(&question, &pairs, raw, solver.into_stats())
    }
}
