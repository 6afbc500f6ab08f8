//! Finds the cut nodes, bridges and blocks of a graph, with directions ignored (Hopcroft and Tarjan, 1973).
//!
//! Each component gets a rooted spanning tree in which every other edge joins a node to an ancestor. A node is *cut off*
//! if no edge leads from its subtree to above its parent. The parent is then a cut node, or the root, and the edge
//! between them is one of two kinds:
//!
//! - a bridge, if nothing else leads from the subtree to the parent;
//! - else the first edge of a block. The parent is that block's *top*: its one node outside the subtree.
//!
//! A node that is not cut off is in the block of its parent.
//!
//! Many real graphs are mostly trees that hang from a core. Those are peeled off first, which is cheaper than
//! searching them, and only the core is searched depth-first.

use std::ops::Range;

use crate::graph::{Groups, NONE};
use crate::reduce::network::{Mass, Network};

/// A spanning forest, with the mass on either side of each cut.
#[derive(Debug)]
pub(super) struct Forest {
    /// Every node with an edge, each after its parent.
    pub order: Vec<u32>,
    /// By node of the graph.
    pub nodes: Vec<Node>,
}

/// The number of a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct BlockId(pub u32);

impl BlockId {
    /// In place of a block: for a bridge, and for a root, which has no edge upwards.
    pub const NONE: Self = Self(NONE);

    pub fn index(self) -> Option<usize> {
        (self != Self::NONE).then_some(self.0 as usize)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    /// `NONE` for a root.
    pub parent: u32,
    /// The block that holds the edge to the parent; none if that is a bridge. Two opposite arcs are one edge.
    pub block: BlockId,
    /// Whether the node has a parent, whose removal cuts this node's subtree off.
    pub is_cut_off: bool,
    /// Of a node that is cut off, once cuts are weighed: the sources in its subtree that reach the parent, and the
    /// targets in it that the parent reaches. Until then, the node's own mass.
    pub inside: Mass,
    /// The same for all that is not in the subtree, the parent included.
    pub outside: Mass,
}

impl Node {
    pub fn parent(&self) -> Option<usize> {
        (self.parent != NONE).then_some(self.parent as usize)
    }

    /// Whether `other` is the parent, and the edge to it a bridge.
    pub fn has_bridge_to(&self, other: u32) -> bool {
        self.parent == other && self.block == BlockId::NONE
    }
}

/// What the peeling knows of a node's remaining edges.
#[derive(Clone, Copy, Default)]
struct Remaining {
    degree: u32,
    /// The exclusive or of the neighbours. Of a leaf, that is its one neighbour.
    neighbours: u32,
}

/// What a depth-first search leaves behind.
struct Lowpoints {
    /// By node, its place in [`Forest::order`]; `NONE` if it has not been entered.
    rank: Vec<u32>,
    /// By rank, the lowest rank that the node's subtree holds or has an edge to, the node's edge to its parent aside.
    low: Vec<u32>,
}

impl Forest {
    /// The forest of these `edges` of the network. Its cuts are not weighed yet.
    pub fn new(network: Network, edges: impl Iterator<Item = u32> + Clone) -> Self {
        let alone = |&mass| Node {
            parent: NONE,
            block: BlockId::NONE,
            is_cut_off: false,
            inside: mass,
            outside: Mass::default(),
        };
        let mut forest = Self { order: Vec::new(), nodes: network.masses.iter().map(alone).collect() };
        let ends = edges.map(|edge| network.edges[edge as usize]);
        let (peeled, is_in_core) = forest.peel_leaves(ends.clone());

        let core: Vec<[u32; 2]> = ends.filter(|ends| ends.iter().all(|&end| is_in_core[end as usize])).collect();
        let both_ways = |part: Range<usize>| core[part].iter().flat_map(|&[u, v]| [(u, v), (v, u)]);
        let neighbours = Groups::on_threads(is_in_core.len(), core.len(), both_ways);
        drop(core);
        let lowpoints = forest.search_depth_first(&neighbours);
        forest.assign_blocks(&lowpoints);

        // A leaf is peeled before its parent.
        forest.order.extend(peeled.into_iter().rev());
        forest
    }

    /// The nodes that are cut off: one for each bridge, and one for each block.
    pub fn cut_off(&self) -> impl Iterator<Item = &Node> {
        self.nodes.iter().filter(|node| node.is_cut_off)
    }

    /// Removes leaves until none is left, and hangs each from its neighbour by a bridge. It builds no list of
    /// neighbours. Returns the leaves in order, and which nodes still have an edge.
    fn peel_leaves(&mut self, edges: impl Iterator<Item = [u32; 2]>) -> (Vec<u32>, Vec<bool>) {
        let mut remaining = vec![Remaining::default(); self.nodes.len()];
        for [u, v] in edges {
            for (node, other) in [(u, v), (v, u)] {
                let of_node = &mut remaining[node as usize];
                of_node.degree += 1;
                of_node.neighbours ^= other;
            }
        }
        let mut leaves: Vec<u32> =
            (0..remaining.len() as u32).filter(|&node| remaining[node as usize].degree == 1).collect();
        let mut next = 0;
        while let Some(&leaf) = leaves.get(next) {
            next += 1;
            let Remaining { degree, neighbours: parent } = std::mem::take(&mut remaining[leaf as usize]);
            if degree == 0 {
                // The last node of a tree has lost its edge while it waited, and is the root.
                continue;
            }
            let node = &mut self.nodes[leaf as usize];
            node.parent = parent;
            node.is_cut_off = true;
            let of_parent = &mut remaining[parent as usize];
            of_parent.degree -= 1;
            of_parent.neighbours ^= leaf;
            if of_parent.degree == 1 {
                leaves.push(parent);
            }
        }
        (leaves, remaining.iter().map(|node| node.degree > 0).collect())
    }

    /// Sets the order and the parents of the core. The stack is explicit, since a path may be millions of nodes long.
    fn search_depth_first(&mut self, neighbours: &Groups<u32>) -> Lowpoints {
        let mut found = Lowpoints { rank: vec![NONE; self.nodes.len()], low: Vec::new() };
        // From the root down, each node with the neighbours that it has not yet looked at.
        let mut path = Vec::new();
        for root in 0..self.nodes.len() as u32 {
            if found.rank[root as usize] != NONE || neighbours[root as usize].is_empty() {
                continue;
            }
            self.enter(root, NONE, &mut found);
            path.push((root, neighbours[root as usize].iter()));
            while let Some((node, unseen)) = path.last_mut() {
                let node = *node;
                let parent = self.nodes[node as usize].parent;
                let rank = found.rank[node as usize] as usize;

                // Go on to the next neighbour that is new, and note the ranks of those that are not.
                let mut low = found.low[rank];
                let child = unseen.copied().find(|&other| {
                    let other_rank = found.rank[other as usize];
                    low = low.min(if other == parent { NONE } else { other_rank });
                    other_rank == NONE
                });
                found.low[rank] = low;

                if let Some(child) = child {
                    self.enter(child, node, &mut found);
                    path.push((child, neighbours[child as usize].iter()));
                } else {
                    path.pop();
                    if parent != NONE {
                        let parent_low = &mut found.low[found.rank[parent as usize] as usize];
                        *parent_low = low.min(*parent_low);
                    }
                }
            }
        }
        found
    }

    #[inline]
    fn enter(&mut self, node: u32, parent: u32, found: &mut Lowpoints) {
        let rank = self.order.len() as u32;
        self.order.push(node);
        self.nodes[node as usize].parent = parent;
        found.rank[node as usize] = rank;
        found.low.push(rank);
    }

    /// Tells from how far up each subtree has an edge whether it is cut off, and by what.
    fn assign_blocks(&mut self, Lowpoints { rank, low }: &Lowpoints) {
        let mut blocks = 0;
        for (&node, &low) in self.order.iter().zip(low) {
            let node = node as usize;
            let Some(parent) = self.nodes[node].parent() else { continue };
            self.nodes[node].is_cut_off = low >= rank[parent];
            if low < rank[parent] {
                // A cycle runs through this edge and the parent's.
                self.nodes[node].block = self.nodes[parent].block;
            } else if low == rank[parent] {
                // A cycle comes back to the parent, and none goes higher.
                self.nodes[node].block = BlockId(blocks);
                blocks += 1;
            }
        }
    }
}
