//! The way back: from the scores of blocks to sums for the nodes or edges of the graph.
//!
//! It undoes the steps of `instance.rs` in reverse: the reductions, and then the ordering.

use super::distances::{DistanceSums, DistanceTerm};
use super::ordered::Ordered;
use crate::graph::Graph;
use crate::options::{Measure, Options};
use crate::reduce::Reduction;

/// The sums of one radius, not yet scaled. Pairs are ordered, and in the unit of `Terms`. Each sum is by node or by edge of
/// the graph, and empty if it was not asked for.
#[derive(Debug, Default)]
pub(super) struct RawScores {
    pub betweenness: Vec<f64>,
    pub stress: Vec<f64>,
    pub of_distances: DistanceSums,
    /// In the steps of the node weights.
    pub reach: Vec<f64>,
}

impl RawScores {
    /// The columns that count paths, in the order in which the scores of a block have them.
    fn of_paths(&mut self, options: &Options) -> Vec<&mut Vec<f64>> {
        let columns = [(Measure::Betweenness, &mut self.betweenness), (Measure::Stress, &mut self.stress)];
        columns.into_iter().filter(|&(measure, _)| options.wants(measure)).map(|(_, column)| column).collect()
    }
}

/// The way back from some blocks that follow one another in the problem.
pub(super) enum WayBack {
    Paths(PathTerm),
    Distances(DistanceTerm),
    Reach(DistanceTerm),
}

/// The way back from the blocks of one term of betweenness or stress.
pub(super) struct PathTerm {
    pub reduction: Reduction,
    /// For each limit of the blocks, what to add to their betweenness for the ends of pairs; or nothing.
    pub endpoints: Vec<Vec<f64>>,
}

struct Term {
    way_back: WayBack,
    /// For each limit of its blocks, the position of that radius in the job.
    radii: Vec<usize>,
    /// Where its blocks end in the problem.
    end: usize,
}

/// The way back from the blocks of one problem.
pub(super) struct Expansion<'a> {
    ordered: &'a Ordered<'a>,
    options: &'a Options,
    /// The nodes or edges of the graph.
    slots: usize,
    /// In the order of their blocks.
    terms: Vec<Term>,
}

impl<'a> Expansion<'a> {
    pub fn new(graph: &Graph, ordered: &'a Ordered, options: &'a Options) -> Self {
        let slots = if options.edges { graph.edge_count() } else { graph.node_count() };
        Self { ordered, options, slots, terms: Vec::new() }
    }

    /// Adds the term whose blocks come next in the problem, which now has so many `blocks` in all.
    pub fn push(&mut self, way_back: WayBack, radii: &[usize], blocks: usize) {
        self.terms.push(Term { way_back, radii: radii.to_vec(), end: blocks });
    }

    /// The sums of each radius, from the scores of each block of the problem, in order.
    pub fn expand(mut self, blocks: Vec<Vec<f64>>) -> Vec<RawScores> {
        let mut by_radius: Vec<RawScores> = self.options.cutoffs().iter().map(|_| RawScores::default()).collect();
        for column in by_radius.iter_mut().flat_map(|raw| raw.of_paths(self.options)) {
            *column = vec![0.0; self.slots];
        }
        let mut start = 0;
        for Term { way_back, radii, end } in std::mem::take(&mut self.terms) {
            let blocks = &blocks[start..end];
            start = end;
            let sums = |term: &DistanceTerm, position| term.expand(blocks, position, radii.len(), self.ordered);
            match way_back {
                WayBack::Paths(term) => self.add_paths(term, blocks, &radii, &mut by_radius),
                WayBack::Distances(term) => {
                    for (position, &radius) in radii.iter().enumerate() {
                        by_radius[radius].of_distances = sums(&term, position);
                    }
                }
                WayBack::Reach(term) => {
                    for (position, &radius) in radii.iter().enumerate() {
                        by_radius[radius].reach = sums(&term, position).reached;
                    }
                }
            }
        }
        by_radius
    }

    fn add_paths(&self, term: PathTerm, blocks: &[Vec<f64>], radii: &[usize], by_radius: &mut [RawScores]) {
        let count = radii.len() * by_radius[0].of_paths(self.options).len();
        // Expanding uses a reduction up. `repeat_n` clones it for all but the last column, so mostly not at all.
        let mut columns = std::iter::repeat_n(term.reduction, count).enumerate();
        for (&radius, endpoints) in radii.iter().zip(&term.endpoints) {
            let raw = &mut by_radius[radius];
            self.ordered.add_to_nodes(&mut raw.betweenness, endpoints);
            for (sums, (at, reduction)) in raw.of_paths(self.options).into_iter().zip(&mut columns) {
                let column_of = |block: &Vec<f64>| {
                    let slots = block.len() / count;
                    block[at * slots..][..slots].to_vec()
                };
                self.add_column(&reduction.expand(blocks.iter().map(column_of)), sums);
            }
        }
    }

    /// Adds scores of the graph that was searched to sums of the user's graph.
    fn add_column(&self, scores: &[f64], sums: &mut [f64]) {
        if self.options.edges {
            self.ordered.add_to_edges(sums, scores);
        } else {
            self.ordered.add_to_nodes(sums, scores);
        }
    }
}
