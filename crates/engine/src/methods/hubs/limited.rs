//! The limited search from a hub: the shortest paths that pass no other hub, which we call *direct*.
//!
//! It is Dijkstra's algorithm. It goes on through other hubs, so that its distances are true, but it counts direct
//! paths only, and ends once none of them is still under way.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::graph::Adjacency;
use crate::kernel::UNREACHED;

/// The direct shortest paths from a hub to one node. A hub's legs are listed depth first, so that those which go on
/// from one can be skipped together.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Leg {
    pub node: u32,
    /// How many of the next legs go on from this one.
    pub followers: u32,
    pub distance: u64,
    pub paths: f64,
}

#[derive(Clone, Copy, Debug)]
struct Label {
    distance: u64,
    /// Direct paths only.
    paths: f64,
    /// The arcs of the longest of them.
    arcs: u32,
    /// Where the last node before this one on one of them is in `LimitedSearch::found`.
    parent: u32,
}

const UNTOUCHED: Label = Label { distance: UNREACHED, paths: 0.0, arcs: 0, parent: 0 };

/// Scratch memory, which serves one hub after another.
#[derive(Debug)]
pub(super) struct LimitedSearch {
    labels: Vec<Label>,
    touched: Vec<u32>,
    queue: BinaryHeap<Reverse<(u64, u32)>>,
    /// The nodes with a direct path, nearest first.
    found: Vec<u32>,
}

impl LimitedSearch {
    pub fn new(nodes: usize) -> Self {
        Self { labels: vec![UNTOUCHED; nodes], touched: Vec::new(), queue: BinaryHeap::new(), found: Vec::new() }
    }

    /// The legs from `hub`; or nothing if a shortest path runs more than `max_arcs` arcs without meeting a hub.
    pub fn legs_from(&mut self, graph: &Adjacency, is_hub: &[bool], hub: u32, max_arcs: u32) -> Option<Vec<Leg>> {
        self.start_at(hub);
        let Self { labels, touched, queue, found } = self;
        // The nodes in the queue that have a direct path.
        let mut under_way = 1;
        while under_way > 0
            && let Some(Reverse((distance, node))) = queue.pop()
        {
            let here = labels[node as usize];
            if distance > here.distance {
                continue;
            }
            let place = found.len() as u32;
            let is_direct = here.paths > 0.0;
            if is_direct {
                if here.arcs > max_arcs {
                    return None;
                }
                under_way -= 1;
                found.push(node);
            }
            let stays_direct = is_direct && (node == hub || !is_hub[node as usize]);
            for (arc, &head) in graph.arcs(node).zip(graph.neighbours(node)) {
                let there = &mut labels[head as usize];
                let distance = distance + graph.length(arc);
                if distance < there.distance {
                    if there.distance == UNREACHED {
                        touched.push(head);
                    }
                    under_way -= usize::from(there.paths > 0.0);
                    *there = Label { distance, ..UNTOUCHED };
                    queue.push(Reverse((distance, head)));
                }
                if stays_direct && distance == there.distance {
                    under_way += usize::from(there.paths == 0.0);
                    there.paths += here.paths * graph.ways[head as usize];
                    there.arcs = there.arcs.max(here.arcs + 1);
                    there.parent = place;
                }
            }
        }
        Some(self.legs())
    }

    fn start_at(&mut self, hub: u32) {
        for node in self.touched.drain(..) {
            self.labels[node as usize] = UNTOUCHED;
        }
        self.queue.clear();
        self.found.clear();
        self.labels[hub as usize] = Label { distance: 0, paths: 1.0, ..UNTOUCHED };
        self.touched.push(hub);
        self.queue.push(Reverse((0, hub)));
    }

    /// Lays the tree of parents out depth first, without its root. In `found`, a parent comes before its children.
    fn legs(&self) -> Vec<Leg> {
        let count = self.found.len();
        let label = |at: usize| self.labels[self.found[at] as usize];
        let mut subtree_sizes = vec![1; count];
        for at in (1..count).rev() {
            subtree_sizes[label(at).parent as usize] += subtree_sizes[at];
        }
        let mut legs = vec![Leg::default(); count - 1];
        // Where in `legs` the next child of each node goes.
        let mut next_child = vec![0; count];
        for at in 1..count {
            let Label { distance, paths, parent, .. } = label(at);
            let place = next_child[parent as usize];
            next_child[parent as usize] += subtree_sizes[at];
            next_child[at] = place + 1;
            legs[place as usize] = Leg { node: self.found[at], followers: subtree_sizes[at] - 1, distance, paths };
        }
        legs
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    // 0 - 1 - 2 - 3 - 4 - 5      with hubs 0 and 3
    #[test]
    fn a_search_ends_at_the_next_hub_and_fails_if_that_is_past_its_limit() {
        let graph = Adjacency::from_edges(6, false, &[[0, 1], [1, 2], [2, 3], [3, 4], [4, 5]], &[]);
        let is_hub = [true, false, false, true, false, false];
        let reached = |limit| {
            let legs = LimitedSearch::new(6).legs_from(&graph, &is_hub, 0, limit)?;
            Some(legs.iter().map(|leg| (leg.node, leg.distance, leg.followers)).collect::<Vec<_>>())
        };
        assert_eq!(reached(3), Some(vec![(1, 1, 2), (2, 2, 1), (3, 3, 0)]));
        assert_eq!(reached(2), None);
    }
}
