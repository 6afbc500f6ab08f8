//! Collects nodes and edges as they come, then drops self-loops and merges repeats.
//!
//! Here nodes and edges come one at a time, by name. `arrays` adds many at once, by index.

use std::ops::Range;

use super::interner::Interner;
use super::meaning::{ParallelEdges, WeightAs};
use super::named::{Graph, refuse_zero_strength};
use super::repeats::Edges;
use super::weight::Weight;
use crate::error::{Error, Result};

/// Node and arc numbers are 32 bits wide, and an undirected edge is two arcs.
pub(super) const MAX_NODES: usize = 1 << 30;
const MAX_EDGES: usize = (1 << 31) - 1;

/// Builds a [`Graph`], from named nodes or from arrays of indices.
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
///
/// Arrays are much faster, since no name is looked up for an edge:
///
/// ```
/// # use betwixt_engine::GraphBuilder;
/// let mut builder = GraphBuilder::directed();
/// builder.add_nodes(["Lyon", "Dijon", "Paris"])?;
/// builder.add_weighted_edges(&[0, 1], &[1, 2], &[196.5, 315.0])?;
/// assert_eq!(builder.build()?.weight(0), Some("196.5".parse()?));
/// # Ok::<(), betwixt_engine::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct GraphBuilder {
    directed: bool,
    pub(super) nodes: Interner,
    /// With repeats but without self-loops. There are no weights until an edge has one.
    pub(super) edges: Edges,
    pub(super) self_loops: usize,
    weight_as: WeightAs,
    parallel_edges: ParallelEdges,
}

impl GraphBuilder {
    /// Starts a graph whose edges go both ways.
    ///
    /// ```
    /// # use betwixt_engine::GraphBuilder;
    /// let mut builder = GraphBuilder::undirected();
    /// builder.add_edge("a", "b");
    /// builder.add_edge("b", "a");
    /// assert_eq!(builder.build()?.edge_count(), 1);
    /// # Ok::<(), betwixt_engine::Error>(())
    /// ```
    pub fn undirected() -> Self {
        Self::default()
    }

    /// Starts a graph whose edges go from source to target only.
    ///
    /// ```
    /// # use betwixt_engine::GraphBuilder;
    /// let mut builder = GraphBuilder::directed();
    /// builder.add_edge("a", "b");
    /// builder.add_edge("b", "a");
    /// assert_eq!(builder.build()?.edge_count(), 2);
    /// # Ok::<(), betwixt_engine::Error>(())
    /// ```
    pub fn directed() -> Self {
        Self { directed: true, ..Self::default() }
    }

    /// Sets what the weights mean, for all edges; by default they are lengths.
    ///
    /// ```
    /// # use betwixt_engine::{GraphBuilder, Weight, WeightAs};
    /// let mut builder = GraphBuilder::undirected();
    /// builder.weight_as(WeightAs::Strength);
    /// builder.add_weighted_edge("a", "b", Weight::from(2));
    /// builder.add_weighted_edge("a", "b", Weight::from(5)); // stronger, and so shorter
    /// assert_eq!(builder.build()?.weight(0), Some(Weight::from(5)));
    /// # Ok::<(), betwixt_engine::Error>(())
    /// ```
    pub fn weight_as(&mut self, meaning: WeightAs) {
        self.weight_as = meaning;
    }

    /// Sets what repeated edges mean, for all edges; by default they are one edge, the shortest.
    ///
    /// ```
    /// # use betwixt_engine::{GraphBuilder, ParallelEdges};
    /// let mut builder = GraphBuilder::undirected();
    /// builder.parallel_edges(ParallelEdges::Sum);
    /// builder.add_weighted_edge("a", "b", "0.1".parse()?);
    /// builder.add_weighted_edge("a", "b", "0.2".parse()?);
    /// assert_eq!(builder.build()?.weight(0), Some("0.3".parse()?));
    /// # Ok::<(), betwixt_engine::Error>(())
    /// ```
    pub fn parallel_edges(&mut self, meaning: ParallelEdges) {
        self.parallel_edges = meaning;
    }

    /// Adds a node unless it is there already, and returns its index.
    ///
    /// ```
    /// # let mut builder = betwixt_engine::GraphBuilder::undirected();
    /// assert_eq!(["a", "b", "a"].map(|name| builder.add_node(name)), [0, 1, 0]);
    /// ```
    #[inline]
    pub fn add_node(&mut self, name: &str) -> usize {
        self.nodes.intern(name) as usize
    }

    /// Adds an edge of weight 1, and its ends.
    ///
    /// ```
    /// # let mut builder = betwixt_engine::GraphBuilder::undirected();
    /// builder.add_edge("a", "b");
    /// assert!(builder.build()?.edges().eq([(0, 1)]));
    /// # Ok::<(), betwixt_engine::Error>(())
    /// ```
    pub fn add_edge(&mut self, source: &str, target: &str) {
        let source = self.add_node(source);
        let target = self.add_node(target);
        self.link(source, target, None);
    }

    /// Adds an edge of the given weight, and its ends.
    ///
    /// ```
    /// # use betwixt_engine::{GraphBuilder, Weight};
    /// let mut builder = GraphBuilder::undirected();
    /// builder.add_edge("a", "b");
    /// builder.add_weighted_edge("b", "c", Weight::from(4));
    /// let graph = builder.build()?;
    /// assert_eq!([graph.weight(0), graph.weight(1)], [Some(Weight::from(1)), Some(Weight::from(4))]);
    /// # Ok::<(), betwixt_engine::Error>(())
    /// ```
    pub fn add_weighted_edge(&mut self, source: &str, target: &str, weight: Weight) {
        let source = self.add_node(source);
        let target = self.add_node(target);
        self.link(source, target, Some(weight));
    }

    /// Finishes the graph. Repeated edges become one, in the place of the first, as [`Self::parallel_edges`] says.
    /// Self-loops are dropped, and their nodes stay.
    ///
    /// ```
    /// # let mut builder = betwixt_engine::GraphBuilder::undirected();
    /// builder.add_edge("a", "a");
    /// let graph = builder.build()?;
    /// assert_eq!((graph.node_count(), graph.edge_count()), (1, 0));
    /// # Ok::<(), betwixt_engine::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there are more than 2³⁰ nodes, or 2³¹ edges or more, or if a strength is zero.
    pub fn build(self) -> Result<Graph> {
        let Self { directed, nodes, mut edges, self_loops, weight_as, parallel_edges } = self;
        let names = nodes.into_names();
        let rows = edges.ends.len();
        if names.len() > MAX_NODES || rows > MAX_EDGES {
            return Err(Error::invalid(format!(
                "{} nodes and {rows} edges are past the limit of {MAX_NODES} nodes and {MAX_EDGES} edges",
                names.len()
            )));
        }
        // Merging would hide a zero behind a stronger repeat. In a sum it is a term like any other.
        if weight_as == WeightAs::Strength && parallel_edges != ParallelEdges::Sum {
            refuse_zero_strength(&names, &edges)?;
        }
        edges.merge_repeats(names.len(), directed, parallel_edges, weight_as);
        let repeats = rows - edges.ends.len();
        Ok(Graph { self_loops, repeats, ..Graph::new(directed, names, edges, weight_as)? })
    }
}

/// For the readers of files.
#[doc(hidden)]
impl GraphBuilder {
    /// Adds nodes in faster ways than [`Self::add_node`].
    #[inline]
    pub fn interner(&mut self) -> &mut Interner {
        &mut self.nodes
    }

    /// The name of a node that has been added.
    pub fn name(&self, node: usize) -> &str {
        self.nodes.names().get(node)
    }

    /// The edges so far, with repeats but without self-loops.
    #[inline]
    pub fn edge_count(&self) -> usize {
        self.edges.ends.len()
    }

    /// Makes the graph directed. Each edge in the rising runs `both_ways` is followed by its reverse.
    pub fn direct(&mut self, both_ways: &[Range<usize>]) {
        self.directed = true;
        if both_ways.is_empty() {
            return;
        }
        let Edges { ends, weights, .. } = std::mem::take(&mut self.edges);
        let mut doubled = both_ways.iter().cloned().flatten().peekable();
        for (edge, [source, target]) in ends.into_iter().enumerate() {
            let weight = weights.get(edge).copied();
            self.link(source as usize, target as usize, weight);
            if doubled.next_if_eq(&edge).is_some() {
                self.link(target as usize, source as usize, weight);
            }
        }
    }

    /// Adds an edge between two indices, which must be those of nodes by the time the graph is built.
    #[inline]
    pub fn link(&mut self, source: usize, target: usize, weight: Option<Weight>) {
        if source == target {
            self.self_loops += 1;
            return;
        }
        let Edges { ends, weights, .. } = &mut self.edges;
        if weight.is_some() || !weights.is_empty() {
            weights.resize(ends.len(), Weight::ONE);
            weights.push(weight.unwrap_or(Weight::ONE));
        }
        ends.push([source as u32, target as u32]);
    }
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

    /// One edge, given once for each of these strengths.
    fn repeated(rule: ParallelEdges, strengths: &[&str]) -> Result<Graph> {
        let mut builder = GraphBuilder::undirected();
        builder.weight_as(WeightAs::Strength);
        builder.parallel_edges(rule);
        for strength in strengths {
            builder.add_weighted_edge("a", "b", strength.parse().unwrap());
        }
        builder.build()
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

    #[test]
    fn opposite_rows_are_summed_only_in_an_undirected_graph() {
        let summed = |mut builder: GraphBuilder| {
            builder.parallel_edges(ParallelEdges::Sum);
            builder.add_edge("a", "b");
            built(builder).weights
        };
        assert_eq!(summed(GraphBuilder::undirected()), [7, 3].map(Weight::from));
        assert_eq!(summed(GraphBuilder::directed()), [5, 2, 3].map(Weight::from));
    }

    #[test]
    fn a_strength_of_zero_is_allowed_only_in_a_sum_that_is_not_zero() {
        assert_eq!(repeated(ParallelEdges::Sum, &["0", "2"]).unwrap().weights, [Weight::from(2)]);
        for refused in [repeated(ParallelEdges::Sum, &["0", "0"]), repeated(ParallelEdges::Lightest, &["0", "2"])] {
            assert!(refused.unwrap_err().to_string().contains(r#"from "a" to "b": a strength of zero"#));
        }
    }

    #[test]
    fn the_lengths_tell_when_a_sum_was_rounded() {
        let rounded_to = |strengths| repeated(ParallelEdges::Sum, strengths).unwrap().lengths.unwrap().rounded_to;
        assert_eq!((rounded_to(&["1", "1e-3"]), rounded_to(&["1", "1e-30"])), (None, Some(-18)));
    }
}
