//! The measures of distance as terms of their own: their blocks, and the way back from their sums.
//!
//! Distances are from every node, and no path is counted. So parallel edges and the ranking of paths by their zero lengths
//! mean nothing here, and a term starts from the graph's plain steps. Closeness and its kin count every target once. Reach
//! weighs them, and so is another term.
//!
//! Closeness of an undirected graph adds up over its biconnected blocks, and reach with no cutoff needs no search at all.
//! Reciprocals, greatest distances and a cutoff have the whole graph as one block.

use std::borrow::Cow;

use super::ordered::Ordered;
use crate::error::Result;
use crate::graph::{Block, Scale, Weight, greatest_common_divisor};
use crate::methods;
use crate::options::{Measure, Method, Options};
use crate::reduce::{self, Farness, Mass, Network, Reduction};
use crate::scores::Stats;
use crate::stages::{Passes, Problem};

/// A block's scores have this many columns for each limit: the fields of [`DistanceSums`].
const COLUMNS: usize = 4;

/// The lengths of the edges, with 0 for a weight of 0 and for a loop-back, and with no common divisor.
#[derive(Debug)]
pub(super) struct Steps {
    lengths: Vec<u64>,
    scale: Scale,
    /// How many steps of the graph's scale a length of 1 stands for.
    unit: u64,
}

impl Steps {
    pub fn of(ordered: &Ordered, scale: Scale) -> Self {
        if ordered.lengths.is_empty() && ordered.loop_backs.is_empty() {
            return Self { lengths: Vec::new(), scale, unit: 1 };
        }
        let steps_of = |edge: usize| ordered.lengths.get(edge).map_or(1, |length| length / scale.stretch);
        let steps = (0..ordered.edges.len()).map(|edge| if ordered.is_loop_back(edge) { 0 } else { steps_of(edge) });
        let unit = steps.clone().fold(0, greatest_common_divisor).max(1);
        Self { lengths: steps.map(|steps| steps / unit).collect(), scale, unit }
    }

    /// Where every length is 0, the blocks count hops, and each of those is no step at all.
    fn is_flat(&self) -> bool {
        !self.lengths.is_empty() && self.lengths.iter().all(|&length| length == 0)
    }

    /// The greatest distance in a block that is within the cutoff.
    fn limit(&self, cutoff: Weight) -> u64 {
        let within = self.scale.steps_within(cutoff) / u128::from(self.unit);
        within.try_into().ok().filter(|_| !self.is_flat()).unwrap_or(u64::MAX)
    }
}

/// What one term asks of the distances.
#[derive(Clone, Copy)]
pub(super) struct Question<'a> {
    /// The widest first. With none, every distance counts.
    pub cutoffs: &'a [Weight],
    /// For reach: what each node of the graph weighs as a target. Of the sums, only `reached` is then of use.
    pub weights: Option<&'a [u64]>,
}

/// By node of the graph, over the other nodes that it reaches within one radius. Distances are in steps of the graph's
/// `Scale`. A sum that no measure needs may be empty.
#[derive(Debug, Default)]
pub(super) struct DistanceSums {
    pub reached: Vec<f64>,
    pub distances: Vec<f64>,
    pub reciprocals: Vec<f64>,
    pub farthest: Vec<f64>,
}

/// The way back from the blocks of a term.
pub(super) struct DistanceTerm {
    split: Split,
    /// How many steps of the graph's scale a length of 1 stands for.
    unit: f64,
    /// Each closed node as a source, and the mass of its other half, which it reaches by the loop-back.
    own_halves: Vec<(u32, f64)>,
}

enum Split {
    /// What each node reaches, by a closed form.
    Known(Vec<f64>),
    Blocks(Farness),
    Whole(Reduction),
}

impl DistanceTerm {
    /// Appends the term's blocks to the problem.
    pub fn add(
        ordered: &Ordered,
        steps: &Steps,
        question: Question,
        options: &Options,
        problem: &mut Problem,
        stats: &mut Stats,
    ) -> Result<Self> {
        // The distances to a node are those from it with every arc turned round. That makes other blocks, so no cache or
        // checkpoint can take one direction for the other.
        let is_turned = options.inward && ordered.directed;
        let turned = |&[tail, head]: &[u32; 2]| if is_turned { [head, tail] } else { [tail, head] };
        let edges: Cow<[[u32; 2]]> =
            if is_turned { ordered.edges.iter().map(turned).collect() } else { Cow::from(&*ordered.edges) };

        let mut masses = match question.weights {
            Some(weights) => ordered.of_nodes(weights).iter().map(|&target| Mass { source: 1, target }).collect(),
            None => vec![Mass::ONE; ordered.nodes],
        };
        let mut own_halves = Vec::new();
        for [source, target] in ordered.loop_backs.iter().map(turned) {
            masses[source as usize].target = 0;
            masses[target as usize].source = 0;
            own_halves.push((source, masses[target as usize].target as f64));
        }

        let network = Network {
            directed: ordered.directed,
            edges: &edges,
            lengths: &steps.lengths,
            masses: &masses,
            on_edges: false,
        };
        let (split, blocks) = split(network, question, options, stats)?;
        let passes = Passes {
            distances: true,
            reciprocals: question.weights.is_none() && options.wants(Measure::Harmonic),
            limits: question.cutoffs.iter().map(|&cutoff| steps.limit(cutoff)).collect(),
            ..Passes::default()
        };
        stats.blocks += blocks.len();
        problem.goal.passes.extend(std::iter::repeat_n(passes, blocks.len()));
        problem.blocks.extend(blocks);
        Ok(Self { split, unit: if steps.is_flat() { 0.0 } else { steps.unit as f64 }, own_halves })
    }

    /// The sums of the limit at this position, from the scores of the term's blocks, which have so many `limits`.
    pub fn expand(&self, blocks: &[Vec<f64>], position: usize, limits: usize, ordered: &Ordered) -> DistanceSums {
        let column = |at: usize| {
            blocks.iter().map(move |block| {
                let nodes = block.len() / (limits * COLUMNS);
                &block[(position * COLUMNS + at) * nodes..][..nodes]
            })
        };
        let [mut reached, sums, reciprocals, farthest] = match &self.split {
            Split::Known(reached) => [reached.clone(), Vec::new(), Vec::new(), Vec::new()],
            Split::Blocks(farness) => [farness.reached(), farness.expand(column(1)), Vec::new(), Vec::new()],
            Split::Whole(reduction) => [0, 1, 2, 3].map(|at| reduction.clone().expand(column(at).map(<[f64]>::to_vec))),
        };
        for &(node, own_half) in &self.own_halves {
            reached[node as usize] -= own_half;
        }
        let in_graph = |values: Vec<f64>, factor: f64| {
            let mut by_node = vec![0.0; values.len().saturating_sub(self.own_halves.len())];
            ordered.add_to_nodes(&mut by_node, &values);
            by_node.into_iter().map(|value| value * factor).collect()
        };
        let per_unit = if self.unit > 0.0 { self.unit.recip() } else { 0.0 };
        DistanceSums {
            reached: in_graph(reached, 1.0),
            distances: in_graph(sums, self.unit),
            reciprocals: in_graph(reciprocals, per_unit),
            farthest: in_graph(farthest, self.unit),
        }
    }
}

fn split(network: Network, question: Question, options: &Options, stats: &mut Stats) -> Result<(Split, Vec<Block>)> {
    let has_cutoff = !question.cutoffs.is_empty();
    if question.weights.is_some() && !has_cutoff {
        let reached = |(own, joined): (&Mass, Mass)| (own.source * joined.target) as f64;
        return Ok((
            Split::Known(network.masses.iter().zip(reduce::joined(network)).map(reached).collect()),
            Vec::new(),
        ));
    }
    let needs_only_sums = !options.wants(Measure::Harmonic) && !options.wants(Measure::Graph) && !has_cutoff;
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
