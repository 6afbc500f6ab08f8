//! Graphs: names, edges and exact lengths. Nothing here knows of files or algorithms.

mod adjacency;
mod block;
mod builder;
mod events;
mod groups;
mod interner;
mod lengths;
mod names;
mod slots;
pub mod stored;
mod weight;

pub use adjacency::{Adjacency, NONE};
pub use block::Block;
pub use builder::zero_strength;
pub use builder::{GraphBuilder, ParallelEdges, WeightAs};
pub use events::{Events, Moment, SECOND, Time};
pub use groups::Groups;
pub use interner::{Interner, Key};
pub use lengths::{Lengths, Scale, Steps, greatest_common_divisor, power_of_ten};
pub use weight::Weight;

/// A graph with named nodes, no self-loops and no repeated edges.
///
/// Nodes and edges are numbered from 0 in order of first appearance, and scores use those numbers.
#[derive(Clone, Debug)]
pub struct Graph {
    directed: bool,
    names: names::Names,
    pub edges: Vec<[u32; 2]>,
    /// One an edge, as written; empty if the graph is unweighted.
    pub weights: Vec<Weight>,
    pub weight_as: WeightAs,
    pub lengths: Option<Lengths>,
    /// For each edge, how many equally short parallel edges it stands for; empty if each is one.
    pub copies: Vec<u32>,
    /// How many self-loops were dropped.
    pub self_loops: usize,
    /// How many edges were merged into an earlier one.
    pub repeats: usize,
}

impl Graph {
    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.names.len()
    }

    /// The number of edges.
    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    /// Whether edges go one way only.
    pub fn is_directed(&self) -> bool {
        self.directed
    }

    /// Whether the edges have weights.
    pub fn is_weighted(&self) -> bool {
        self.lengths.is_some()
    }

    /// The name of a node.
    ///
    /// # Panics
    /// If `node` is not below [`Self::node_count`].
    #[inline]
    pub fn name(&self, node: usize) -> &str {
        self.names.get(node)
    }

    /// The node that has this name.
    pub fn find(&self, name: &str) -> Option<usize> {
        self.names.find(name)
    }

    /// The source and target of every edge, in order.
    pub fn edges(&self) -> impl ExactSizeIterator<Item = (usize, usize)> {
        self.edges.iter().map(|&[source, target]| (source as usize, target as usize))
    }
}
