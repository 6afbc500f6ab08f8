//! The way back: from the scores of blocks to sums for the nodes or edges of the graph.
//!
//! It undoes the steps of `instance.rs` in reverse: the reductions, and then the ordering.

use super::distances::DistanceTerm;
use super::ordered::Ordered;
use crate::graph::Graph;
use crate::reduce::Reduction;
use crate::stages::Passes;

/// Sums over ordered pairs, not yet scaled: pairs are in the unit of `Terms`, and distances in steps of the graph's
/// `Scale`. Each is by node or by edge of the graph, and empty if it was not asked for.
#[derive(Debug, Default)]
pub(super) struct RawScores {
    pub betweenness: Vec<f64>,
    pub stress: Vec<f64>,
    /// How many other nodes each node reaches. The next three are over those.
    pub reached: Vec<f64>,
    pub distance_sums: Vec<f64>,
    pub reciprocal_sums: Vec<f64>,
    pub farthest: Vec<f64>,
}

impl RawScores {
    /// The columns that `passes` fill, in the order in which the scores of a block have them.
    fn columns(&mut self, passes: Passes) -> Vec<&mut Vec<f64>> {
        let mut columns = Vec::new();
        if passes.betweenness {
            columns.push(&mut self.betweenness);
        }
        if passes.stress {
            columns.push(&mut self.stress);
        }
        columns
    }
}

/// The way back from the blocks of one term.
pub(super) struct TermExpansion {
    pub reduction: Reduction,
    pub passes: Passes,
    /// What the ends of pairs add to betweenness, where a closed form gives that; else empty.
    pub endpoints: Vec<f64>,
}

/// The way back from the blocks of one problem.
pub(super) struct Expansion<'a> {
    ordered: &'a Ordered<'a>,
    on_edges: bool,
    /// The nodes or edges of the graph.
    slots: usize,
    /// Of all the terms together.
    passes: Passes,
    /// In the order of their blocks.
    terms: Vec<TermExpansion>,
    /// Its blocks come last.
    pub distances: Option<DistanceTerm>,
}

impl<'a> Expansion<'a> {
    pub fn new(graph: &Graph, ordered: &'a Ordered, on_edges: bool, passes: Passes) -> Self {
        let slots = if on_edges { graph.edge_count() } else { graph.node_count() };
        Self { ordered, on_edges, slots, passes, terms: Vec::new(), distances: None }
    }

    /// Adds the term whose blocks come next in the problem.
    pub fn push(&mut self, term: TermExpansion) {
        self.terms.push(term);
    }

    /// From the scores of each block of the problem, in order.
    pub fn expand(mut self, blocks: Vec<Vec<f64>>) -> RawScores {
        let mut raw = RawScores::default();
        for column in raw.columns(self.passes) {
            *column = vec![0.0; self.slots];
        }
        let mut blocks = blocks.into_iter();
        for term in std::mem::take(&mut self.terms) {
            let own_blocks: Vec<Vec<f64>> = blocks.by_ref().take(term.reduction.block_count()).collect();
            self.add_term(term, &own_blocks, &mut raw);
        }
        if let Some(distances) = self.distances {
            let [reached, distance_sums, reciprocal_sums, farthest] = distances.expand(blocks.as_slice(), self.ordered);
            return RawScores { reached, distance_sums, reciprocal_sums, farthest, ..raw };
        }
        raw
    }

    fn add_term(&self, term: TermExpansion, blocks: &[Vec<f64>], raw: &mut RawScores) {
        self.ordered.add_to_nodes(&mut raw.betweenness, &term.endpoints);
        let columns = raw.columns(term.passes);
        let count = columns.len();
        // Expanding uses a reduction up. `repeat_n` clones it for all but the last column, so mostly not at all.
        let reductions = std::iter::repeat_n(term.reduction, count);
        for (at, (sums, reduction)) in columns.into_iter().zip(reductions).enumerate() {
            let column_of = |block: &Vec<f64>| {
                let slots = block.len() / count;
                block[at * slots..][..slots].to_vec()
            };
            self.add_column(&reduction.expand(blocks.iter().map(column_of)), sums);
        }
    }

    /// Adds scores of the graph that was searched to sums of the user's graph.
    fn add_column(&self, scores: &[f64], sums: &mut [f64]) {
        if self.on_edges {
            self.ordered.add_to_edges(sums, scores);
        } else {
            self.ordered.add_to_nodes(sums, scores);
        }
    }
}
