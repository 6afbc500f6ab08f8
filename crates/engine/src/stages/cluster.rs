//! A cluster, as it travels through the stages and each fills in its part.

use serde::{Deserialize, Serialize};

use crate::graph::{Adjacency, Groups};

/// All node lists are sorted, and use the numbers of the block.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Cluster {
    /// The number of its block.
    pub block: u32,
    /// Its number among that block's clusters, from 0.
    pub index: u32,
    pub members: Vec<u32>,
    /// The members with an arc to or from another cluster.
    pub borders: Vec<u32>,
    /// This cluster's term of the partition's modularity.
    pub modularity: f64,
    /// From stage 3: how many of its members are in the HSN.
    pub hsn_nodes: usize,
    /// From stage 3: the longest distance between two borders by a path inside the cluster.
    pub span: u64,
    /// From stage 4: the nodes outside it on shortest paths between its borders.
    pub externals: Vec<u32>,
    /// From stage 5: the members that are sources, by class. The first of each class is its pivot.
    pub classes: Groups<u32>,
}

/// A cluster and its external nodes, as a graph that holds every shortest path between two members.
#[derive(Debug)]
pub(super) struct Extended {
    /// Sorted. Node `i` of `graph` is `nodes[i]` of the block.
    pub nodes: Vec<u32>,
    pub graph: Adjacency,
}

impl Cluster {
    pub fn extended(&self, block: &Adjacency) -> Extended {
        let mut nodes = [&self.members[..], &self.externals].concat();
        // The stable sort merges two sorted runs in one pass.
        nodes.sort();
        Extended { graph: block.subgraph(&nodes), nodes }
    }
}

/// The number that one of the sorted `nodes` has in the subgraph on them.
pub(super) fn place(nodes: &[u32], node: u32) -> u32 {
    nodes.partition_point(|&other| other < node) as u32
}

/// The [`place`] of each node in `of`.
pub(super) fn places(nodes: &[u32], of: &[u32]) -> Vec<u32> {
    of.iter().map(|&node| place(nodes, node)).collect()
}
