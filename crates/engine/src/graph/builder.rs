//! Collects nodes and edges as they come, then drops self-loops and merges repeats.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use super::interner::Interner;
use super::names::Names;
use super::{Graph, Groups, Lengths, Weight};
use crate::error::{Error, Result};

/// Node and arc numbers are 32 bits wide, and an undirected edge is two arcs.
const MAX_NODES: usize = 1 << 30;
const MAX_EDGES: usize = (1 << 31) - 1;

crate::choices! {
    /// What an edge's weight means.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
    #[serde(rename_all = "kebab-case")]
    #[non_exhaustive]
    pub enum WeightAs {
        /// A distance, a time or a cost: paths avoid high ones
        #[default]
        Length = "length",
        /// A count, a capacity or a closeness: a strength w is a length of 1/w
        Strength = "strength",
    }
}

crate::choices! {
    /// What repeated edges between the same two nodes mean.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
    #[serde(rename_all = "kebab-case")]
    #[non_exhaustive]
    pub enum ParallelEdges {
        /// They are one edge, the shortest
        #[default]
        Lightest = "lightest",
        /// They are separate paths, which share one score
        Separate = "separate",
        /// They are one edge with the sum of their weights, where an edge with no weight counts 1
        Sum = "sum",
    }
}

/// Builds a [`Graph`] from named nodes.
///
/// ```
/// # use betwixt_engine as betwixt;
/// use betwixt::{GraphBuilder, Weight};
///
/// let mut builder = GraphBuilder::undirected();
/// builder.add_weighted_edge("a", "b", "0.1".parse()?);
/// builder.add_weighted_edge("b", "a", Weight::from(7)); // a repeat: the lighter one stays
/// builder.add_node("alone");
/// let graph = builder.build()?;
/// assert_eq!((graph.node_count(), graph.edge_count()), (3, 1));
/// # Ok::<(), betwixt::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct GraphBuilder {
    directed: bool,
    nodes: Interner,
    edges: Vec<[u32; 2]>,
    /// Empty until an edge has a weight; from then on, one an edge.
    weights: Vec<Weight>,
    self_loops: usize,
    weight_as: WeightAs,
    parallel_edges: ParallelEdges,
}

impl GraphBuilder {
    /// Starts a graph whose edges go both ways.
    pub fn undirected() -> Self {
        Self::default()
    }

    /// Starts a graph whose edges go from source to target only.
    pub fn directed() -> Self {
        Self { directed: true, ..Self::default() }
    }

    /// Sets what the weights mean; by default they are lengths.
    pub fn weight_as(&mut self, meaning: WeightAs) {
        self.weight_as = meaning;
    }

    /// Sets what repeated edges mean; by default they are one edge.
    pub fn parallel_edges(&mut self, meaning: ParallelEdges) {
        self.parallel_edges = meaning;
    }

    /// Adds a node unless it is there already, and returns its index.
    pub fn add_node(&mut self, name: &str) -> usize {
        self.nodes.intern(name) as usize
    }

    /// Adds an edge of weight 1, and its ends.
    pub fn add_edge(&mut self, source: &str, target: &str) {
        let (source, target) = (self.add_node(source), self.add_node(target));
        self.link(source, target, None);
    }

    /// Adds an edge of the given weight, and its ends.
    pub fn add_weighted_edge(&mut self, source: &str, target: &str, weight: Weight) {
        let (source, target) = (self.add_node(source), self.add_node(target));
        self.link(source, target, Some(weight));
    }

    /// Other ways to add nodes.
    pub fn interner(&mut self) -> &mut Interner {
        &mut self.nodes
    }

    pub fn name(&self, node: usize) -> &str {
        self.nodes.names.get(node)
    }

    /// The edges so far, with repeats but without self-loops.
    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    /// Makes the graph directed. Each edge in the rising runs `both_ways` is followed by its reverse.
    pub fn direct(&mut self, both_ways: &[std::ops::Range<usize>]) {
        self.directed = true;
        if both_ways.is_empty() {
            return;
        }
        let (edges, weights) = (std::mem::take(&mut self.edges), std::mem::take(&mut self.weights));
        let mut doubled = both_ways.iter().cloned().flatten().peekable();
        for (index, [source, target]) in edges.into_iter().enumerate() {
            self.link(source as usize, target as usize, weights.get(index).copied());
            if doubled.next_if_eq(&index).is_some() {
                self.link(target as usize, source as usize, weights.get(index).copied());
            }
        }
    }

    /// Adds an edge between two indices from [`Self::add_node`].
    #[inline]
    pub fn link(&mut self, source: usize, target: usize, weight: Option<Weight>) {
        if source == target {
            self.self_loops += 1;
            return;
        }
        if weight.is_some() || !self.weights.is_empty() {
            self.weights.resize(self.edges.len(), Weight::from(1));
            self.weights.push(weight.unwrap_or(Weight::from(1)));
        }
        self.edges.push([source as u32, target as u32]);
    }

    /// Finishes the graph. Repeated edges become one, the shortest, in the place of the first.
    ///
    /// # Errors
    /// If there are more than 2³⁰ nodes, or 2³¹ edges or more, or if a strength is zero.
    pub fn build(mut self) -> Result<Graph> {
        let nodes = self.nodes.names.len();
        if nodes > MAX_NODES || self.edges.len() > MAX_EDGES {
            return Err(Error::invalid(format!(
                "{nodes} nodes and {} edges are past the limit of {MAX_NODES} nodes and {MAX_EDGES} edges",
                self.edges.len()
            )));
        }
        if self.weight_as == WeightAs::Strength && self.weights.iter().any(|weight| weight.is_zero()) {
            return Err(zero_strength());
        }
        let given = self.edges.len();
        let copies = self.merge_repeats();
        let Self { directed, nodes: Interner { names, .. }, edges, weights, self_loops, weight_as, .. } = self;
        let lengths = lengths_of(&weights, weight_as, nodes);
        let repeats = given - edges.len();
        Ok(Graph { directed, names, edges, weights, weight_as, lengths, copies, self_loops, repeats })
    }

    /// Returns [`Graph::copies`].
    fn merge_repeats(&mut self) -> Vec<u32> {
        const REMOVED: [u32; 2] = [u32::MAX; 2];
        let Self { directed, edges, weights, .. } = self;
        let ends = |[u, v]: [u32; 2]| if *directed || u < v { (u, v) } else { (v, u) };
        let nodes = self.nodes.names.len();
        // Sorting by source in two steps keeps each within the cache, however large the graph.
        let shift = nodes.max(1).ilog2().saturating_sub(9).max(12);
        let listed = edges.iter().zip(0u32..).map(|(&edge, index)| (ends(edge), index));
        let bands = Groups::new((nodes >> shift) + 1, listed.map(|(ends, index)| (ends.0 >> shift, (ends, index))));
        let mut copies = vec![1; if self.parallel_edges == ParallelEdges::Separate { edges.len() } else { 0 }];
        let (mut reached, mut sorted) = (vec![0; nodes.div_ceil(64)], Vec::new());
        for band in bands.iter() {
            let listed = band.iter().map(|&((source, target), index)| (source & ((1 << shift) - 1), (target, index)));
            let by_source = Groups::new(nodes.min(1 << shift), listed);
            for leaving in by_source.iter().filter(|leaving| has_repeats(leaving, &mut reached)) {
                leaving.clone_into(&mut sorted);
                sorted.sort_unstable();
                for alike in sorted.chunk_by(|one, next| one.0 == next.0) {
                    let first = alike[0].1 as usize;
                    for index in alike[1..].iter().map(|&(_, index)| index as usize) {
                        edges[index] = REMOVED;
                        fold_repeat(first, index, weights, self.weight_as, &mut copies);
                    }
                }
            }
        }
        retain_beside(weights, edges, REMOVED);
        retain_beside(&mut copies, edges, REMOVED);
        edges.retain(|&edge| edge != REMOVED);
        unless_all_one(copies)
    }
}

/// Whether two of these edges, each a target and an index, have one target. `reached` has a bit for each node, so that
/// it stays in the cache; all are clear before and after.
fn has_repeats(edges: &[(u32, u32)], reached: &mut [u64]) -> bool {
    let mut twice = 0;
    for &(target, _) in edges {
        let (word, bit) = (&mut reached[target as usize / 64], 1 << (target % 64));
        (twice, *word) = (twice | (*word & bit), *word | bit);
    }
    edges.iter().for_each(|&(target, _)| reached[target as usize / 64] = 0);
    twice != 0
}

/// Gives the `first` edge the weight of its `repeat` if that is shorter, or one more copy if it is as short.
fn fold_repeat(first: usize, repeat: usize, weights: &mut [Weight], meaning: WeightAs, copies: &mut [u32]) {
    let order = weights.get(repeat).map_or(Ordering::Equal, |weight| weight.cmp(&weights[first]));
    match (if meaning == WeightAs::Length { order } else { order.reverse() }, copies.get_mut(first)) {
        (Ordering::Less, count) => {
            weights[first] = weights[repeat];
            count.into_iter().for_each(|count| *count = 1);
        }
        (Ordering::Equal, Some(count)) => *count += 1,
        _ => {}
    }
}

impl Graph {
    /// The graph that the builder would make of some of these nodes, in this order, and of other edges between
    /// them, which have no loops and no repeats. `weights` and `copies` are empty, or have one entry an edge.
    pub fn on(&self, nodes: &[u32], edges: Vec<[u32; 2]>, weights: Vec<Weight>, copies: Vec<u32>) -> Self {
        let mut names = Names::default();
        nodes.iter().for_each(|&node| names.push(self.name(node as usize)));
        let (lengths, copies) = (lengths_of(&weights, self.weight_as, nodes.len()), unless_all_one(copies));
        Self { names, edges, weights, lengths, copies, self_loops: 0, repeats: 0, ..*self }
    }
}

fn lengths_of(weights: &[Weight], meaning: WeightAs, nodes: usize) -> Option<Lengths> {
    (!weights.is_empty()).then(|| match meaning {
        WeightAs::Length => Lengths::new(weights, nodes),
        WeightAs::Strength => Lengths::of_strengths(weights, nodes),
    })
}

fn unless_all_one(copies: Vec<u32>) -> Vec<u32> {
    if copies.iter().all(|&count| count == 1) { Vec::new() } else { copies }
}

/// Drops the values of the edges that are `removed`.
fn retain_beside<T>(values: &mut Vec<T>, edges: &[[u32; 2]], removed: [u32; 2]) {
    let mut edges = edges.iter();
    values.retain(|_| edges.next() != Some(&removed));
}

pub fn zero_strength() -> Error {
    Error::invalid("a strength of zero would be an infinite length")
        .hint("remove the edge, or leave out `weight-as=strength` if the weights are lengths")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn built(mut builder: GraphBuilder) -> Graph {
        for (source, target, weight) in [("a", "b", 4), ("z", "z", 1), ("b", "a", 2), ("b", "c", 3)] {
            builder.add_weighted_edge(source, target, Weight::from(weight));
        }
        builder.build().unwrap()
    }

    #[test]
    fn a_repeated_edge_keeps_its_first_place_and_its_lightest_weight() {
        let graph = built(GraphBuilder::undirected());
        assert_eq!(graph.edges().collect::<Vec<_>>(), [(0, 1), (1, 3)]);
        assert_eq!(graph.weights, [Weight::from(2), Weight::from(3)]);
        assert_eq!((graph.repeats, graph.self_loops, graph.name(2)), (1, 1, "z"));
    }

    #[test]
    fn repeats_are_found_among_more_nodes_than_one_band_holds() {
        let mut builder = GraphBuilder::undirected();
        let path = (0..10_000).map(|node: u32| [node.to_string(), (node + 1).to_string()]);
        path.clone().for_each(|[a, b]| builder.add_edge(&a, &b));
        path.step_by(2).for_each(|[a, b]| builder.add_edge(&b, &a));
        let graph = builder.build().unwrap();
        assert!(graph.edges().eq((0..10_000).map(|node| (node, node + 1))));
        assert_eq!(graph.repeats, 5000);
    }

    #[test]
    fn opposite_arcs_are_not_repeats() {
        assert_eq!(built(GraphBuilder::directed()).edge_count(), 3);
    }
}
