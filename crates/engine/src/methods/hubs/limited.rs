//! The limited search from a hub: the shortest paths that pass no other hub, which we call *direct*.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::graph::Adjacency;
use crate::kernel::UNREACHED;

/// The direct shortest paths from a hub to one node.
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
    hops: u32,
    /// Where the last node before this one on one of them is in `Limited::found`.
    parent: u32,
}

const UNTOUCHED: Label = Label { distance: UNREACHED, paths: 0.0, hops: 0, parent: 0 };

/// Scratch memory.
#[derive(Debug)]
pub(super) struct Limited {
    labels: Vec<Label>,
    touched: Vec<u32>,
    queue: BinaryHeap<Reverse<(u64, u32)>>,
    /// The nodes with a direct path, nearest first.
    found: Vec<u32>,
}

impl Limited {
    pub fn new(nodes: usize) -> Self {
        Self { labels: vec![UNTOUCHED; nodes], touched: Vec::new(), queue: BinaryHeap::new(), found: Vec::new() }
    }

    /// The legs from `hub`; or nothing if a shortest path runs more than `limit` arcs without meeting a hub.
    ///
    /// The search goes on through other hubs, so that its distances are true, but only while a direct
    /// path is still under way.
    pub fn search(&mut self, graph: &Adjacency, is_hub: &[bool], hub: u32, limit: u32) -> Option<Vec<Leg>> {
        let Self { labels, touched, queue, found } = self;
        touched.drain(..).for_each(|node| labels[node as usize] = UNTOUCHED);
        queue.clear();
        found.clear();
        labels[hub as usize] = Label { distance: 0, paths: 1.0, ..UNTOUCHED };
        touched.push(hub);
        queue.push(Reverse((0, hub)));
        let mut under_way = 1;
        while let Some(Reverse((distance, node))) = queue.pop().filter(|_| under_way > 0) {
            let here = labels[node as usize];
            if distance > here.distance {
                continue;
            }
            let parent = found.len() as u32;
            if here.paths > 0.0 {
                if here.hops > limit {
                    return None;
                }
                under_way -= 1;
                found.push(node);
            }
            let goes_on = here.paths > 0.0 && (node == hub || !is_hub[node as usize]);
            for (arc, &head) in graph.arcs(node).zip(graph.neighbours(node)) {
                let (there, distance) = (&mut labels[head as usize], distance + graph.length(arc));
                if distance < there.distance {
                    touched.extend((there.distance == UNREACHED).then_some(head));
                    under_way -= usize::from(there.paths > 0.0);
                    *there = Label { distance, ..UNTOUCHED };
                    queue.push(Reverse((distance, head)));
                }
                if goes_on && distance == there.distance {
                    under_way += usize::from(there.paths == 0.0);
                    there.paths += here.paths * graph.ways[head as usize];
                    (there.hops, there.parent) = (there.hops.max(here.hops + 1), parent);
                }
            }
        }
        Some(self.legs())
    }

    /// Lays the tree of parents out depth first, without its root.
    fn legs(&self) -> Vec<Leg> {
        let label = |at: usize| self.labels[self.found[at] as usize];
        let mut sizes = vec![1; self.found.len()];
        (1..sizes.len()).rev().for_each(|at| sizes[label(at).parent as usize] += sizes[at]);
        let (mut legs, mut next_child) = (vec![Leg::default(); sizes.len() - 1], vec![0; sizes.len()]);
        for at in 1..sizes.len() {
            let Label { distance, paths, parent, .. } = label(at);
            let place = next_child[parent as usize];
            next_child[parent as usize] += sizes[at];
            next_child[at] = place + 1;
            legs[place as usize] = Leg { node: self.found[at], followers: sizes[at] - 1, distance, paths };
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
            let legs = Limited::new(6).search(&graph, &is_hub, 0, limit)?;
            Some(legs.iter().map(|leg| (leg.node, leg.distance, leg.followers)).collect::<Vec<_>>())
        };
        assert_eq!(reached(3), Some(vec![(1, 1, 2), (2, 2, 1), (3, 3, 0)]));
        assert_eq!(reached(2), None);
    }
}
