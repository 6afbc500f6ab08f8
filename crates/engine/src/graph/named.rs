//! The graph that users build, read and score: named nodes, and a list of edges.

use std::sync::OnceLock;

use super::groups::Groups;
use super::lengths::Lengths;
use super::meaning::{WeightAs, zero_strength_between};
use super::names::Names;
use super::repeats::{Edges, canonical_ends};
use super::weight::Weight;
use crate::error::Result;

/// A graph with named nodes, no self-loops and no repeated edges.
///
/// Nodes and edges are numbered from 0 in order of first appearance, and scores use those numbers.
///
/// ```
/// # use betwixt_engine as betwixt;
/// use betwixt::{GraphBuilder, Options, betweenness};
///
/// let mut builder = GraphBuilder::undirected();
/// builder.add_edge("Lyon", "Dijon");
/// builder.add_edge("Dijon", "Paris");
/// let graph = builder.build()?;
/// let scores = betweenness(&graph, &Options::default())?;
/// assert_eq!(graph.find("Dijon").map(|node| scores.betweenness()[node]), Some(1.0));
/// # Ok::<(), betwixt::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Graph {
    pub(super) directed: bool,
    pub(super) names: Names,
    /// The source and the target of each edge.
    #[doc(hidden)]
    pub edges: Vec<[u32; 2]>,
    /// One for each edge, as written; empty if the graph is unweighted.
    #[doc(hidden)]
    pub weights: Vec<Weight>,
    #[doc(hidden)]
    pub weight_as: WeightAs,
    /// The weights as whole lengths, if there are any.
    #[doc(hidden)]
    pub lengths: Option<Lengths>,
    /// For each edge, how many equally short parallel edges it stands for; empty if each stands for one.
    #[doc(hidden)]
    pub copies: Vec<u32>,
    /// How many self-loops were dropped.
    #[doc(hidden)]
    pub self_loops: usize,
    /// How many edges were merged into an earlier one.
    #[doc(hidden)]
    pub repeats: usize,
    /// Under the first of each edge's [`canonical_ends`], the second and the edge, sorted. It is built when an edge is
    /// first looked up.
    pub(super) edge_index: OnceLock<Groups<(u32, u32)>>,
}

impl Graph {
    /// The number of nodes, with those that have no edge.
    ///
    /// ```
    /// # let mut builder = betwixt_engine::GraphBuilder::undirected();
    /// builder.add_edge("a", "b");
    /// builder.add_node("alone");
    /// assert_eq!(builder.build()?.node_count(), 3);
    /// # Ok::<(), betwixt_engine::Error>(())
    /// ```
    #[inline]
    pub fn node_count(&self) -> usize {
        self.names.len()
    }

    /// The number of edges, once self-loops are dropped and repeats merged.
    ///
    /// ```
    /// # let mut builder = betwixt_engine::GraphBuilder::undirected();
    /// builder.add_edge("a", "b");
    /// builder.add_edge("a", "b");
    /// builder.add_edge("b", "b");
    /// assert_eq!(builder.build()?.edge_count(), 1);
    /// # Ok::<(), betwixt_engine::Error>(())
    /// ```
    #[inline]
    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    /// Whether edges go one way only.
    ///
    /// ```
    /// # use betwixt_engine::GraphBuilder;
    /// assert!(GraphBuilder::directed().build()?.is_directed());
    /// # Ok::<(), betwixt_engine::Error>(())
    /// ```
    pub fn is_directed(&self) -> bool {
        self.directed
    }

    /// Whether the edges have weights.
    ///
    /// ```
    /// # let mut builder = betwixt_engine::GraphBuilder::undirected();
    /// builder.add_weighted_edge("a", "b", "2.5".parse()?);
    /// assert!(builder.build()?.is_weighted());
    /// # Ok::<(), betwixt_engine::Error>(())
    /// ```
    pub fn is_weighted(&self) -> bool {
        self.lengths.is_some()
    }

    /// The name of a node.
    ///
    /// ```
    /// # let mut builder = betwixt_engine::GraphBuilder::undirected();
    /// builder.add_edge("Lyon", "Dijon");
    /// assert_eq!(builder.build()?.name(1), "Dijon");
    /// # Ok::<(), betwixt_engine::Error>(())
    /// ```
    ///
    /// # Panics
    /// If `node` is not below [`Self::node_count`].
    #[inline]
    pub fn name(&self, node: usize) -> &str {
        self.names.get(node)
    }

    /// The node that has this name. The first call builds a hash table of the names.
    ///
    /// ```
    /// # let mut builder = betwixt_engine::GraphBuilder::undirected();
    /// builder.add_edge("Lyon", "Dijon");
    /// let graph = builder.build()?;
    /// assert_eq!((graph.find("Dijon"), graph.find("dijon")), (Some(1), None));
    /// # Ok::<(), betwixt_engine::Error>(())
    /// ```
    pub fn find(&self, name: &str) -> Option<usize> {
        self.names.find(name)
    }

    /// The source and target of every edge, in order.
    ///
    /// ```
    /// # let mut builder = betwixt_engine::GraphBuilder::undirected();
    /// builder.add_edge("a", "b");
    /// builder.add_edge("c", "a");
    /// assert!(builder.build()?.edges().eq([(0, 1), (2, 0)]));
    /// # Ok::<(), betwixt_engine::Error>(())
    /// ```
    pub fn edges(&self) -> impl ExactSizeIterator<Item = (usize, usize)> {
        self.edges.iter().map(|&[source, target]| (source as usize, target as usize))
    }

    /// The weight of an edge, or `None` if the graph is unweighted. A strength comes back as it was given, and not as
    /// the length that it stands for.
    ///
    /// ```
    /// # let mut builder = betwixt_engine::GraphBuilder::undirected();
    /// builder.add_weighted_edge("a", "b", "7".parse()?);
    /// builder.add_weighted_edge("a", "b", "2.5".parse()?);
    /// assert_eq!(builder.build()?.weight(0).map(|weight| weight.to_f64()), Some(2.5));
    /// # Ok::<(), betwixt_engine::Error>(())
    /// ```
    ///
    /// # Panics
    /// If the graph is weighted and `edge` is not below [`Self::edge_count`].
    #[inline]
    pub fn weight(&self, edge: usize) -> Option<Weight> {
        self.is_weighted().then(|| self.weights[edge])
    }

    /// The edge from one node to another; in an undirected graph, either way round. The first call builds an index,
    /// of 8 bytes for each edge.
    ///
    /// ```
    /// # use betwixt_engine::GraphBuilder;
    /// let mut builder = GraphBuilder::directed();
    /// builder.add_edge("a", "b");
    /// let graph = builder.build()?;
    /// assert_eq!((graph.find_edge(0, 1), graph.find_edge(1, 0)), (Some(0), None));
    /// # Ok::<(), betwixt_engine::Error>(())
    /// ```
    pub fn find_edge(&self, source: usize, target: usize) -> Option<usize> {
        if source == target || source.max(target) >= self.node_count() {
            return None;
        }
        let [first, second] = canonical_ends([source as u32, target as u32], self.directed);
        let candidates = &self.edge_index.get_or_init(|| self.index_edges())[first as usize];
        let place = candidates.binary_search_by_key(&second, |&(other, _)| other).ok()?;
        Some(candidates[place].1 as usize)
    }

    /// The edge of each row, given as its source and target: the way from scores of edges back to the rows that the
    /// graph was built from. Repeats share one edge, and a self-loop has none.
    ///
    /// This is [`Self::find_edge`] for each row, but rows that come in their first order need a look-up only where
    /// they repeat.
    ///
    /// ```
    /// # use betwixt_engine::GraphBuilder;
    /// let (sources, targets) = ([0, 2, 1, 1], [1, 2, 2, 0]);
    /// let mut builder = GraphBuilder::undirected();
    /// builder.add_numbered_nodes(3)?;
    /// builder.add_edges(&sources, &targets)?;
    /// let graph = builder.build()?;
    /// assert!(graph.find_edges(sources.into_iter().zip(targets)).eq([Some(0), None, Some(1), Some(0)]));
    /// # Ok::<(), betwixt_engine::Error>(())
    /// ```
    pub fn find_edges(&self, rows: impl IntoIterator<Item = (usize, usize)>) -> impl Iterator<Item = Option<usize>> {
        // Edges are in order of first appearance, so a row is most likely the first edge that no row has been yet.
        let mut unmatched = self.edges().enumerate().peekable();
        rows.into_iter().map(move |row| match unmatched.next_if(|&(_, ends)| ends == row) {
            Some((edge, _)) => Some(edge),
            None => self.find_edge(row.0, row.1),
        })
    }

    fn index_edges(&self) -> Groups<(u32, u32)> {
        let entries = self.edges.iter().zip(0u32..).map(|(&ends, edge)| {
            let [first, second] = canonical_ends(ends, self.directed);
            (first, (second, edge))
        });
        let mut index = Groups::new(self.node_count(), entries);
        for node in 0..index.len() {
            index.group_mut(node).sort_unstable();
        }
        index
    }

    /// The graph that the builder would make of some of these nodes, in this order, and of other edges between
    /// them, which have no loops and no repeats. `weights` and `copies` are empty, or have one entry for each edge.
    #[doc(hidden)]
    pub fn on_nodes(&self, nodes: &[u32], ends: Vec<[u32; 2]>, weights: Vec<Weight>, copies: Vec<u32>) -> Result<Self> {
        let mut names = Names::default();
        for &node in nodes {
            names.push(self.name(node as usize));
        }
        Self::new(self.directed, names, Edges { ends, weights, copies }, self.weight_as)
    }

    /// Makes a graph of edges that have no loops and no repeats, and works out their lengths.
    pub(super) fn new(directed: bool, names: Names, edges: Edges, weight_as: WeightAs) -> Result<Self> {
        let lengths = match weight_as {
            _ if edges.weights.is_empty() => None,
            WeightAs::Length => Some(Lengths::new(&edges.weights, names.len())),
            WeightAs::Strength => {
                refuse_zero_strength(&names, &edges)?;
                Some(Lengths::of_strengths(&edges.weights, names.len()))
            }
        };
        let Edges { ends, weights, copies } = edges;
        Ok(Self {
            directed,
            names,
            edges: ends,
            weights,
            weight_as,
            lengths,
            copies: if copies.iter().all(|&count| count == 1) { Vec::new() } else { copies },
            self_loops: 0,
            repeats: 0,
            edge_index: OnceLock::new(),
        })
    }
}

/// Fails on the first of these strengths that is zero.
pub(super) fn refuse_zero_strength(names: &Names, edges: &Edges) -> Result<()> {
    let Some(edge) = edges.weights.iter().position(|weight| weight.is_zero()) else { return Ok(()) };
    let [source, target] = edges.ends[edge].map(|end| names.get(end as usize));
    Err(zero_strength_between(source, target))
}
