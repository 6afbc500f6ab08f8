//! Finds the biconnected blocks of a graph, with directions ignored (Hopcroft and Tarjan, 1973).

use crate::graph::{Groups, NONE};
use crate::reduce::{Mass, Network};

/// A depth-first forest of what is left once the trees that hang off the graph are folded in.
#[derive(Debug)]
pub(super) struct Forest {
    /// Every node with an edge, each after its parent.
    pub order: Vec<u32>,
    pub nodes: Vec<Node>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub parent: u32,
    /// The block that holds the edge to the parent, or `NONE` if that edge is a bridge. Two opposite arcs are one edge.
    pub block: u32,
    /// Whether the node has a parent, whose removal cuts this node's subtree off.
    pub is_cut_off: bool,
    /// Where it is cut off: the mass that paths join to the parent from within the subtree, and from outside it. The
    /// parent's own is in the second.
    pub subtree: Mass,
    pub above: Mass,
}

impl Forest {
    /// Each subtree weighs only its own node as yet.
    pub fn new(network: Network, edges: impl Iterator<Item = u32> + Clone) -> Self {
        let ends = edges.map(|edge| network.edges[edge as usize]);
        let alone =
            |&mass| Node { parent: NONE, block: NONE, is_cut_off: false, subtree: mass, above: Mass::default() };
        let mut forest = Self { order: Vec::new(), nodes: network.masses.iter().map(alone).collect() };
        let (peeled, in_core) = forest.peel_leaves(ends.clone());
        let core = ends.filter(|ends| ends.iter().all(|&end| in_core[end as usize]));
        let neighbours = Groups::new(in_core.len(), core.flat_map(|[u, v]| [(u, v), (v, u)]));
        forest.search(&neighbours);
        forest.order.extend(peeled.into_iter().rev());
        forest
    }

    /// Removes leaves until none is left, without building any list of neighbours: the exclusive or of
    /// a leaf's neighbours is its parent. Returns them in order, and which nodes still have an edge.
    fn peel_leaves(&mut self, edges: impl Iterator<Item = [u32; 2]>) -> (Vec<u32>, Vec<bool>) {
        let mut left = vec![(0u32, 0u32); self.nodes.len()];
        for (node, other) in edges.flat_map(|[u, v]| [(u, v), (v, u)]) {
            let (degree, neighbours) = &mut left[node as usize];
            (*degree, *neighbours) = (*degree + 1, *neighbours ^ other);
        }
        let mut peeled: Vec<u32> = (0..).zip(&left).filter(|(_, left)| left.0 == 1).map(|(node, _)| node).collect();
        let mut next = 0;
        while let Some(&leaf) = peeled.get(next) {
            next += 1;
            // The last node of a tree has lost its edge while it waited, and is the root.
            if let (1, parent) = std::mem::take(&mut left[leaf as usize]) {
                (self.nodes[leaf as usize].parent, self.nodes[leaf as usize].is_cut_off) = (parent, true);
                let (degree, neighbours) = &mut left[parent as usize];
                (*degree, *neighbours) = (*degree - 1, *neighbours ^ leaf);
                if *degree == 1 {
                    peeled.push(parent);
                }
            }
        }
        (peeled, left.iter().map(|&(degree, _)| degree > 0).collect())
    }

    fn search(&mut self, neighbours: &Groups<u32>) {
        let Self { order, nodes } = self;
        let mut rank = vec![NONE; nodes.len()];
        // By rank: the lowest rank that the node's subtree has an edge to, the one to its parent aside.
        let mut low: Vec<u32> = Vec::new();
        let mut path: Vec<(u32, std::slice::Iter<u32>)> = Vec::new();
        for root in 0..nodes.len() as u32 {
            let mut entering = (rank[root as usize] == NONE && !neighbours[root as usize].is_empty()).then_some(root);
            loop {
                if let Some(node) = entering {
                    nodes[node as usize].parent = path.last().map_or(NONE, |&(parent, _)| parent);
                    rank[node as usize] = order.len() as u32;
                    low.push(order.len() as u32);
                    order.push(node);
                    path.push((node, neighbours[node as usize].iter()));
                }
                let Some((node, rest)) = path.last_mut() else { break };
                let (at, parent) = (rank[*node as usize] as usize, nodes[*node as usize].parent);
                let mut lowest = low[at];
                entering = rest.copied().find(|&other| {
                    lowest = lowest.min(if other == parent { NONE } else { rank[other as usize] });
                    rank[other as usize] == NONE
                });
                low[at] = lowest;
                if entering.is_none() {
                    path.pop();
                    if let Some(&above) = rank.get(parent as usize) {
                        low[above as usize] = low[above as usize].min(lowest);
                    }
                }
            }
        }
        let mut blocks = 0;
        for (&node, low) in order.iter().zip(low) {
            let parent = nodes[node as usize].parent as usize;
            let Some(&above) = rank.get(parent) else { continue };
            nodes[node as usize].is_cut_off = low >= above;
            if low < above {
                nodes[node as usize].block = nodes[parent].block;
            } else if low == above {
                nodes[node as usize].block = blocks;
                blocks += 1;
            }
        }
    }

    /// The nodes and the edges of each block that is not a bridge, both in order.
    pub fn blocks(&self, network: Network, edges: impl Iterator<Item = u32> + Clone) -> [Groups<u32>; 2] {
        let blocks = self.nodes.iter().map(|node| node.block.wrapping_add(1)).max().unwrap_or(0) as usize;
        if blocks == 0 {
            return Default::default();
        }
        let mut tops = vec![NONE; blocks];
        for child in self.nodes.iter().filter(|node| node.is_cut_off && node.block != NONE) {
            tops[child.block as usize] = child.parent;
        }
        // Both ends of an edge are in its block, and only the block's top node belongs to another.
        let block_of: Vec<u32> = self.nodes.iter().map(|node| node.block).collect();
        let is_top = |node: u32, block: u32| tops.get(block as usize) == Some(&node);
        let edges = edges.map(|edge| {
            let [u, v] = network.edges[edge as usize];
            match (block_of[u as usize], block_of[v as usize]) {
                (of_u, of_v) if of_u == of_v || is_top(v, of_u) => (of_u, edge),
                (_, of_v) if is_top(u, of_v) => (of_v, edge),
                _ => (NONE, edge),
            }
        });
        let is_real = |&(block, item): &(u32, u32)| block != NONE && item != NONE;
        let (members, before_top) =
            (block_of.iter().copied().zip(0..), |&(block, node): &_| node < tops[block as usize]);
        let members = members.filter(is_real);
        let nodes = members.clone().filter(before_top).chain((0..).zip(tops.iter().copied()).filter(is_real));
        let nodes = nodes.chain(members.filter(|member| !before_top(member)));
        [Groups::new(blocks, nodes), Groups::new(blocks, edges.filter(is_real))]
    }
}
