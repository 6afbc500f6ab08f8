//! Finds side nodes: those whose neighbours form a clique, each edge of it shorter than the way through the node.
//!
//! ```text
//!   4        4 is a side node: from 0 to 1 the edge is shorter than the way through 4.
//!  / \
//! 0 - 1
//! |   |
//! 3 - 2
//! ```
//!
//! No shortest path passes a side node, so once its own pairs are counted the graph can do without it. That may make
//! its neighbours side nodes in turn, so they are removed in rounds.

use std::cmp::Reverse;
use std::ops::Range;

use super::network::Mass;
use crate::graph::Adjacency;
use crate::threads;

/// A node of higher degree is not tested, since that costs the square of its degree. A round choice.
const MAX_DEGREE: u32 = 64;
/// Fewer side nodes than one in this many do not repay a second block. A round choice.
const MAX_NODES_PER_SIDE_NODE: usize = 32;
/// The round of a node that is never removed.
const KEPT: u32 = u32::MAX;

/// The side nodes of a graph.
#[derive(Default)]
pub(super) struct SideNodes {
    pub count: usize,
    /// By node, if there are any.
    rounds: Vec<u32>,
}

impl SideNodes {
    /// Moves them to the end of `order`, the first to be removed last.
    pub fn move_last(&self, order: &mut [u32]) {
        if self.count > 0 {
            order.sort_by_key(|&node| Reverse(self.rounds[node as usize]));
        }
    }
}

/// None, unless they repay a second block.
pub(super) fn find(graph: &Adjacency, masses: &[Mass]) -> SideNodes {
    // A side node's pairs are counted once for both ways round, which must therefore be alike.
    let is_symmetric = !graph.directed && masses.iter().all(|mass| mass.source == mass.target);
    // In a graph of large diameter side nodes lie far apart, which makes poor batches.
    if !is_symmetric || !graph.is_small_world() {
        return SideNodes::default();
    }
    let rounds = removal_rounds(graph);
    let count = rounds.iter().filter(|&&round| round != KEPT).count();
    if count * MAX_NODES_PER_SIDE_NODE < graph.nodes() {
        return SideNodes::default();
    }
    SideNodes { count, rounds }
}

/// The round in which each node is a side node of those not removed in earlier rounds.
fn removal_rounds(graph: &Adjacency) -> Vec<u32> {
    let mut remainder = Remainder::new(graph);
    let mut nodes_left = graph.nodes();
    let mut candidates: Vec<u32> = (0..graph.nodes() as u32).collect();
    for round in 0.. {
        let side_nodes_among = |part: Range<usize>| {
            let mut scratch = Vec::new();
            Vec::from_iter(candidates[part].iter().copied().filter(|&node| remainder.is_side_node(node, &mut scratch)))
        };
        candidates = threads::map(threads::parts(candidates.len()), side_nodes_among).concat();
        // One node stays, so that the fringe has a core.
        candidates.truncate(nodes_left - 1);
        if candidates.is_empty() {
            break;
        }
        nodes_left -= candidates.len();
        candidates = remainder.remove(&candidates, round);
    }
    remainder.rounds
}

/// The graph without the nodes that have been removed so far.
struct Remainder<'a> {
    graph: &'a Adjacency,
    /// The round in which each node was removed, or [`KEPT`].
    rounds: Vec<u32>,
    /// How many neighbours each node has left.
    degrees: Vec<u32>,
}

impl<'a> Remainder<'a> {
    fn new(graph: &'a Adjacency) -> Self {
        let degrees = graph.heads.iter().map(|heads| heads.len() as u32).collect();
        Self { graph, rounds: vec![KEPT; graph.nodes()], degrees }
    }

    fn is_worth_testing(&self, node: u32) -> bool {
        self.rounds[node as usize] == KEPT && self.degrees[node as usize] <= MAX_DEGREE
    }

    /// `neighbours` is scratch memory, for those that the node has left, each with the length of its edge.
    fn is_side_node(&self, node: u32, neighbours: &mut Vec<(u32, u64)>) -> bool {
        if !self.is_worth_testing(node) {
            return false;
        }
        neighbours.clear();
        for (arc, &head) in self.graph.arcs(node).zip(self.graph.neighbours(node)) {
            if self.rounds[head as usize] == KEPT {
                neighbours.push((head, self.graph.length(arc)));
            }
        }
        // No member of a clique has a lower degree than the node, which rules most nodes out cheaply.
        let degree = self.degrees[node as usize];
        neighbours.iter().all(|&(head, _)| self.degrees[head as usize] >= degree) && is_bypassed(self.graph, neighbours)
    }

    /// Removes these nodes. Returns, in order, their neighbours that may now be side nodes.
    fn remove(&mut self, nodes: &[u32], round: u32) -> Vec<u32> {
        for &node in nodes {
            self.rounds[node as usize] = round;
        }
        let mut candidates = Vec::new();
        for &node in nodes {
            for &neighbour in self.graph.neighbours(node) {
                self.degrees[neighbour as usize] -= 1;
                if self.is_worth_testing(neighbour) {
                    candidates.push(neighbour);
                }
            }
        }
        candidates.sort_unstable();
        candidates.dedup();
        candidates
    }
}

/// Whether each two of these neighbours, at these lengths from a node, have a shorter edge of their own.
fn is_bypassed(graph: &Adjacency, neighbours: &[(u32, u64)]) -> bool {
    neighbours.iter().enumerate().all(|(at, &(a, to_a))| {
        neighbours[..at].iter().all(|&(b, to_b)| graph.arc(a, b).is_some_and(|arc| graph.length(arc) < to_a + to_b))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    //   4     a square with a roof
    // 0 - 1
    // |   |
    // 3 - 2
    const HOUSE: [[u32; 2]; 6] = [[0, 1], [1, 2], [2, 3], [3, 0], [0, 4], [1, 4]];

    #[test]
    fn a_node_is_a_side_node_only_if_the_way_round_it_is_strictly_shorter() {
        let rounds = |lengths: &[u64]| removal_rounds(&Adjacency::from_edges(5, false, &HOUSE, lengths));
        assert_eq!(rounds(&[]), [KEPT, KEPT, KEPT, KEPT, 0]);
        assert_eq!(rounds(&[2, 1, 1, 1, 1, 1]), [KEPT; 5]);
    }

    #[test]
    fn removing_side_nodes_makes_new_ones() {
        let fan = [[0, 1], [0, 2], [0, 3], [0, 4], [1, 2], [2, 3], [3, 4]];
        assert_eq!(removal_rounds(&Adjacency::from_edges(5, false, &fan, &[])), [1, 0, 1, KEPT, 0]);
    }
}
