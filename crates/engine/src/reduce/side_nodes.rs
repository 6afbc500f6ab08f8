//! Finds side nodes: those whose neighbours form a clique, each edge of it shorter than the way
//! through the node.
//!
//! No shortest path passes a side node, so once its own pairs are counted the graph can do without
//! it, which may make its neighbours side nodes in turn.

use super::Mass;
use crate::graph::Adjacency;

/// Testing a node costs the square of its degree.
const MOST_NEIGHBOURS: u32 = 64;
/// Fewer side nodes than one in this many do not repay a second block.
const RAREST: usize = 32;

/// Moves the side nodes to the end of `order`, the first to be removed last, and returns their count.
pub(super) fn move_last(graph: &Adjacency, masses: &[Mass], order: &mut [u32]) -> usize {
    // A side node's pairs are counted once for both ways round. And in a graph of large diameter side
    // nodes lie far apart, which makes poor batches.
    if graph.directed || masses.iter().any(|mass| mass.source != mass.target) || !graph.is_small_world() {
        return 0;
    }
    let rounds = removal_rounds(graph);
    let count = rounds.iter().filter(|&&round| round != KEPT).count();
    if count * RAREST < graph.nodes() {
        return 0;
    }
    order.sort_by_key(|&node| std::cmp::Reverse(rounds[node as usize]));
    count
}

const KEPT: u32 = u32::MAX;

/// The round in which each node is a side node of those not removed in earlier rounds.
fn removal_rounds(graph: &Adjacency) -> Vec<u32> {
    let mut rounds = vec![KEPT; graph.nodes()];
    let mut degrees: Vec<u32> = graph.heads.iter().map(|heads| heads.len() as u32).collect();
    let mut candidates: Vec<u32> = (0..graph.nodes() as u32).collect();
    let mut around = Vec::new();
    let mut left = graph.nodes();
    for round in 0.. {
        candidates.retain(|&node| {
            let degree = degrees[node as usize];
            if rounds[node as usize] != KEPT || degree > MOST_NEIGHBOURS {
                return false;
            }
            around.clear();
            let arcs = graph.arcs(node).zip(graph.neighbours(node));
            around.extend(
                arcs.filter(|arc| rounds[*arc.1 as usize] == KEPT).map(|(arc, &head)| (head, graph.length(arc))),
            );
            around.iter().all(|&(head, _)| degrees[head as usize] >= degree) && is_bypassed(graph, &around)
        });
        // One node stays, so that the fringe has a core.
        candidates.truncate(left - 1);
        if candidates.is_empty() {
            break;
        }
        left -= candidates.len();
        candidates.iter().for_each(|&node| rounds[node as usize] = round);
        candidates = candidates.iter().flat_map(|&node| graph.neighbours(node)).copied().collect();
        candidates.retain(|&node| {
            degrees[node as usize] -= 1;
            rounds[node as usize] == KEPT && degrees[node as usize] <= MOST_NEIGHBOURS
        });
        candidates.sort_unstable();
        candidates.dedup();
    }
    rounds
}

/// Whether each two of these neighbours, at these lengths from a node, have a shorter edge of their own.
fn is_bypassed(graph: &Adjacency, around: &[(u32, u64)]) -> bool {
    around.iter().enumerate().all(|(at, &(a, to_a))| {
        around[..at].iter().all(|&(b, to_b)| graph.arc(a, b).is_some_and(|arc| graph.length(arc) < to_a + to_b))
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
