//! A block: a graph whose nodes have masses, and the unit that is searched.

use serde::{Deserialize, Serialize};

use super::adjacency::Adjacency;
use super::groups::Groups;

/// A pair of nodes that has a weight of its own.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Trip {
    /// Its source.
    pub origin: u32,
    /// Its target, which is another node.
    pub destination: u32,
    /// Above 0.
    pub weight: f64,
}

/// A piece of the work that needs nothing outside itself.
///
/// Its scores count ordered pairs, each the source mass of its first node times the target mass of
/// its second.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Block {
    /// Its nodes are numbered so that consecutive ones make a good batch of sources.
    pub graph: Adjacency,
    /// By node, the weight of the sources that it stands for.
    pub source_mass: Vec<f64>,
    /// By node, the weight of the targets that it stands for.
    pub target_mass: Vec<f64>,
    /// If above 0, this is the *fringe* of another block, which has the nodes below this number and
    /// counts their pairs. The nodes from here on are side nodes: none lies on a shortest path
    /// between lower ones.
    pub first_source: u32,
    /// By origin, and each pair once. If there are any, they are the only pairs that count, and a mass is 1 for their
    /// ends and 0 for other nodes.
    pub trips: Option<Groups<Trip>>,
}

impl Block {
    /// Whether the pairs from s to t and from t to s score alike, so that one can be counted twice.
    pub fn is_symmetric(&self) -> bool {
        !self.graph.directed && self.trips.is_none() && self.source_mass == self.target_mass
    }

    /// The weight of all its pairs. No score of this block is higher.
    pub fn pairs(&self) -> f64 {
        match &self.trips {
            Some(trips) => trips.items().iter().map(|trip| trip.weight).sum(),
            None => self.source_mass.iter().sum::<f64>() * self.target_mass.iter().sum::<f64>(),
        }
    }

    /// Whether any pair that this block counts starts at the node.
    pub fn is_source(&self, node: u32) -> bool {
        node >= self.first_source && self.source_mass[node as usize] > 0.0 && !self.graph.arcs(node).is_empty()
    }
}
