//! The measures of distance as a term of their own: its blocks, and the way back from their sums.
//!
//! Distances are between all nodes, and no path is counted. So masses, parallel edges and the ranking of paths by their
//! zero lengths mean nothing here, and the term starts from the graph's plain steps.
//!
//! Closeness of an undirected graph adds up over its biconnected blocks. Reciprocals, greatest distances and a cutoff do
//! not, and have the whole graph as one block.

use std::borrow::Cow;

use super::ordered::Ordered;
use crate::error::Result;
use crate::graph::{Block, Scale, greatest_common_divisor};
use crate::methods;
use crate::options::{Measure, Method, Options};
use crate::reduce::{self, Farness, Mass, Network, Reduction};
use crate::scores::Stats;
use crate::stages::{Passes, Problem};

/// The lengths of the edges, with 0 for a weight of 0 and with no common divisor.
#[derive(Debug)]
pub(super) struct Steps {
    lengths: Vec<u64>,
    scale: Scale,
    /// How many steps of the graph's scale a length of 1 stands for.
    unit: u64,
}

impl Steps {
    pub fn of(lengths: &[u64], scale: Scale) -> Self {
        let steps = lengths.iter().map(|length| length / scale.stretch);
        let unit = steps.clone().fold(0, greatest_common_divisor).max(1);
        Self { lengths: steps.map(|steps| steps / unit).collect(), scale, unit }
    }
}

/// The way back from the blocks of the term.
pub(super) struct DistanceTerm {
    split: Split,
    /// How many steps of the graph's scale a length of 1 stands for.
    unit: f64,
}

enum Split {
    Blocks(Farness),
    Whole(Reduction),
}

impl DistanceTerm {
    /// Appends the term's blocks to the problem, and sets the problem's limit on distances.
    pub fn add(
        ordered: &Ordered,
        steps: &Steps,
        directed: bool,
        options: &Options,
        problem: &mut Problem,
        stats: &mut Stats,
    ) -> Result<Self> {
        let &Steps { ref lengths, scale, unit } = steps;
        // Where every length is 0, the blocks count hops, and each of those is no step at all.
        let is_flat = !lengths.is_empty() && lengths.iter().all(|&length| length == 0);
        if let Some(cutoff) = options.cutoff.filter(|_| !is_flat) {
            let within = scale.steps_within(cutoff) / u128::from(unit);
            problem.goal.distance_limit = within.try_into().unwrap_or(u64::MAX);
        }
        // The distances to a node are those from it with every arc turned round. That makes other blocks, so no cache or
        // checkpoint can take one direction for the other.
        let edges: Cow<[[u32; 2]]> = if options.inward && directed {
            ordered.edges.iter().map(|&[tail, head]| [head, tail]).collect()
        } else {
            Cow::from(&*ordered.edges)
        };
        let masses = vec![Mass::ONE; ordered.nodes];
        let network = Network { directed, edges: &edges, lengths, masses: &masses, on_edges: false };

        let (split, blocks) = split(network, options, stats)?;
        let passes = Passes { reciprocals: options.wants(Measure::Harmonic), ..Passes::DISTANCES };
        stats.blocks += blocks.len();
        problem.goal.passes.extend(std::iter::repeat_n(passes, blocks.len()));
        problem.blocks.extend(blocks);
        Ok(Self { split, unit: if is_flat { 0.0 } else { unit as f64 } })
    }

    /// From the scores of the term's blocks, by node of the graph: how many it reaches, the sum of its distances, that of
    /// their reciprocals, and the greatest.
    pub fn expand(self, blocks: &[Vec<f64>], ordered: &Ordered) -> [Vec<f64>; 4] {
        let column = |at: usize| {
            blocks.iter().map(move |block| {
                let nodes = block.len() / Passes::DISTANCES.score_columns();
                &block[at * nodes..][..nodes]
            })
        };
        let [reached, sums, reciprocals, farthest] = match self.split {
            Split::Blocks(farness) => [farness.reached(), farness.expand(column(1)), Vec::new(), Vec::new()],
            Split::Whole(reduction) => [0, 1, 2, 3].map(|at| reduction.clone().expand(column(at).map(<[f64]>::to_vec))),
        };
        let in_graph = |values: Vec<f64>, factor: f64| {
            let mut by_node = vec![0.0; values.len()];
            ordered.add_to_nodes(&mut by_node, &values);
            by_node.into_iter().map(|value| value * factor).collect()
        };
        let per_unit = if self.unit > 0.0 { self.unit.recip() } else { 0.0 };
        [
            in_graph(reached, 1.0),
            in_graph(sums, self.unit),
            in_graph(reciprocals, per_unit),
            in_graph(farthest, self.unit),
        ]
    }
}

fn split(network: Network, options: &Options, stats: &mut Stats) -> Result<(Split, Vec<Block>)> {
    let needs_only_sums =
        !options.wants(Measure::Harmonic) && !options.wants(Measure::Graph) && options.cutoff.is_none();
    // The method of virtual nodes has its own way with distances, which is that of its paper.
    let may_shrink = options.reduce && options.method != Method::VirtualNodes;
    let one_of_each = if may_shrink && network.directed { reduce::as_undirected(network) } else { None };
    let network = match &one_of_each {
        Some((edges, lengths)) => Network { directed: false, edges, lengths, ..network },
        None => network,
    };
    if may_shrink && needs_only_sums && !network.directed {
        let (farness, blocks) = Farness::of(network);
        return Ok((Split::Blocks(farness), blocks));
    }
    let (reduction, blocks) = methods::of(options.method).reduce(network, false, stats)?;
    Ok((Split::Whole(reduction), blocks))
}
