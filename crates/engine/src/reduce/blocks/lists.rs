//! The nodes and the edges of each block, gathered from the marks in a forest.

use super::forest::{BlockId, Forest};
use crate::graph::{Groups, NONE};
use crate::reduce::network::Network;

/// By block, in the numbers and in the order of the graph. Bridges are in no list.
#[derive(Debug, Default)]
pub(super) struct BlockLists {
    nodes: Groups<u32>,
    edges: Groups<u32>,
}

impl BlockLists {
    /// `edges` are those that the forest was made of.
    pub fn new(forest: &Forest, network: Network, edges: impl Iterator<Item = u32> + Clone) -> Self {
        let Some(last) = forest.nodes.iter().filter_map(|node| node.block.index()).max() else {
            return Self::default();
        };
        // A block that was merged into another keeps `NONE` for its top, and its lists stay empty.
        let mut tops = vec![NONE; last + 1];
        for child in forest.cut_off() {
            if let Some(block) = child.block.index() {
                tops[block] = child.parent;
            }
        }
        // A copy that is small enough to be read at random.
        let block_of: Vec<BlockId> = forest.nodes.iter().map(|node| node.block).collect();
        Self { edges: group_edges(network, edges, &block_of, &tops), nodes: group_nodes(&block_of, &tops) }
    }

    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    pub fn nodes(&self, block: BlockId) -> &[u32] {
        &self.nodes[block.0 as usize]
    }

    pub fn edges(&self, block: BlockId) -> &[u32] {
        &self.edges[block.0 as usize]
    }
}

/// A block has the nodes that are marked with it, and its top.
fn group_nodes(block_of: &[BlockId], tops: &[u32]) -> Groups<u32> {
    let marked = block_of.iter().map(|block| block.0).zip(0u32..).filter(|&(block, _)| block != NONE);
    // Grouping keeps the order that it is given, so this puts each top in its sorted place.
    let lower = marked.clone().filter(|&(block, node)| node < tops[block as usize]);
    let higher = marked.filter(|&(block, node)| node > tops[block as usize]);
    let top = (0u32..).zip(tops.iter().copied()).filter(|&(_, top)| top != NONE);
    Groups::new(tops.len(), lower.chain(top).chain(higher))
}

/// Both ends of an edge are marked with its block, unless one of them is the block's top.
fn group_edges(
    network: Network,
    edges: impl Iterator<Item = u32> + Clone,
    block_of: &[BlockId],
    tops: &[u32],
) -> Groups<u32> {
    let is_top_of = |node: u32, block: BlockId| tops.get(block.0 as usize) == Some(&node);
    let with_block = edges.filter_map(|edge| {
        let [u, v] = network.edges[edge as usize];
        let [of_u, of_v] = [u, v].map(|end| block_of[end as usize]);
        let block = if of_u == of_v || is_top_of(v, of_u) {
            of_u
        } else if is_top_of(u, of_v) {
            of_v
        } else {
            BlockId::NONE
        };
        (block != BlockId::NONE).then_some((block.0, edge))
    });
    Groups::new(tops.len(), with_block)
}
