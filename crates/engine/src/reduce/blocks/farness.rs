//! Sums of distances, block by block (Sariyüce and others, "Graph manipulations for fast centrality computation", 2017).
//!
//! A node's *farness* is the sum of its distances to its component. In an undirected graph every path to what lies
//! behind a node of a block passes that node. So two nodes of one block differ in farness by what their sums within the
//! block differ, where each target counts with its mass. A bridge is a block of two nodes, and needs no search.
//!
//! ```text
//! 0 ─┐             The triangle's sums are 0: 1 + 2 = 3, and 2: 1 + 1 = 2, since 2 weighs 2 there.
//! │  2 ── 3        The bridge's are 2: 1, and 3: 3. A root, say 0, has the sums of the tops of all its
//! 1 ─┘             blocks: 3 + 1 = 4. Then 2 has 4 - 3 + 2 = 3, and 3 has 3 - 1 + 3 = 5.
//! ```

use super::forest::{BlockId, Forest};
use super::lists::BlockLists;
use super::{pieces, weigh_undirected_cuts};
use crate::graph::{Block, greatest_common_divisor};
use crate::reduce::network::Network;
use crate::reduce::numbering;

/// The way back from the sums within blocks to the farness of each node.
pub(crate) struct Farness {
    forest: Forest,
    /// By node: the length of the bridge to its parent, if it has one.
    bridges: Vec<u64>,
    blocks: Vec<Origin>,
}

/// Where a block came from.
struct Origin {
    /// The node of the graph for each of its own.
    nodes: Vec<u32>,
    /// What its lengths were divided by.
    divisor: u64,
}

/// The sums of a node's block, in the graph's lengths: that of the node, and that of its parent.
#[derive(Clone, Copy, Default)]
struct Step {
    own: u128,
    parent: u128,
}

impl Farness {
    /// Splits an undirected network whose masses are all 1.
    pub fn of(network: Network) -> (Self, Vec<Block>) {
        let edges = 0..network.edges.len() as u32;
        let length = |edge: u32| network.lengths.get(edge as usize).copied().unwrap_or(1);
        let mut forest = Forest::new(network, edges.clone());
        let lists = BlockLists::new(&forest, network, edges.clone());
        weigh_undirected_cuts(&mut forest);

        let mut bridges = vec![0; network.masses.len()];
        for (edge, &[u, v]) in edges.zip(network.edges) {
            for (child, parent) in [(u as usize, v), (v as usize, u)] {
                if forest.nodes[child].has_bridge_to(parent) {
                    bridges[child] = length(edge);
                }
            }
        }
        let divisor_of = |block| lists.edges(block).iter().map(|&edge| length(edge)).fold(0, greatest_common_divisor);
        let divisors: Vec<u64> = (0..lists.count() as u32).map(BlockId).map(divisor_of).collect();

        let mut origins = Vec::new();
        let mut blocks = Vec::new();
        for (piece, divisor) in pieces(&forest, network, lists).zip(divisors) {
            let order = numbering::for_batches(&piece.graph);
            let masses: Vec<f64> = order.iter().map(|&node| piece.masses[node as usize].target as f64).collect();
            origins.push(Origin { nodes: order.iter().map(|&node| piece.nodes[node as usize]).collect(), divisor });
            let graph = piece.graph.subgraph(&order);
            blocks.push(Block {
                graph,
                source_mass: masses.clone(),
                target_mass: masses,
                first_source: 0,
                trips: None,
            });
        }
        (Self { forest, bridges, blocks: origins }, blocks)
    }

    /// By node, how many others it reaches.
    pub fn reached(&self) -> Vec<f64> {
        self.forest.nodes.iter().map(|node| ((node.inside + node.outside).target - 1) as f64).collect()
    }

    /// By node, its farness. `sums` has those of each block's nodes within it, which are whole numbers.
    pub fn expand<'a>(&self, sums: impl Iterator<Item = &'a [f64]>) -> Vec<f64> {
        let Forest { order, nodes } = &self.forest;
        let steps = self.steps(sums);

        // Upwards, each node gets the sums of the tops of the blocks in its subtree. Of a root, that is its farness.
        let mut farness = vec![0; nodes.len()];
        for node in order.iter().rev().map(|&node| node as usize) {
            if let Some(parent) = nodes[node].parent() {
                farness[parent] += farness[node] + if nodes[node].is_cut_off { steps[node].parent } else { 0 };
            }
        }
        for node in order.iter().map(|&node| node as usize) {
            if let Some(parent) = nodes[node].parent() {
                farness[node] = farness[parent] + steps[node].own - steps[node].parent;
            }
        }
        farness.into_iter().map(|sum| sum as f64).collect()
    }

    /// By node that has a parent.
    fn steps<'a>(&self, sums: impl Iterator<Item = &'a [f64]>) -> Vec<Step> {
        let nodes = &self.forest.nodes;
        let mut steps = vec![Step::default(); nodes.len()];
        for ((step, node), &length) in steps.iter_mut().zip(nodes).zip(&self.bridges) {
            step.own = u128::from(length) * u128::from(node.outside.target);
            step.parent = u128::from(length) * u128::from(node.inside.target);
        }
        // By node: its sum in the block at hand.
        let mut in_block = vec![0; nodes.len()];
        for ((id, origin), sums) in (0..).map(BlockId).zip(&self.blocks).zip(sums) {
            for (&node, &sum) in origin.nodes.iter().zip(sums) {
                in_block[node as usize] = sum as u128 * u128::from(origin.divisor);
            }
            // The top of the block hangs from its parent by another.
            for node in origin.nodes.iter().map(|&node| node as usize).filter(|&node| nodes[node].block == id) {
                steps[node] = Step { own: in_block[node], parent: in_block[nodes[node].parent as usize] };
            }
        }
        steps
    }
}
