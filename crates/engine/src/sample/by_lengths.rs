//! The shortest paths of one pair in a graph with lengths, by Dijkstra's search from both ends.
//!
//! The end that has done less work goes next, until the radii of the two searches add up to the shortest length seen.
//! On any shortest path, take the first node that is at least the source's radius away from it. That node is within the
//! target's radius, so both searches have its true distance. All such *meetings* are kept, and the paths are traced
//! from them to both ends. No length may be 0.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::HashSet;

use super::link::{End, Link, Query};

const UNREACHED: u64 = u64::MAX;

/// Costs, fitted to runs on a social graph and a road network.
const PER_ARC: u64 = 4;
const PER_QUEUED: u64 = 20;
const PER_SETTLED: u64 = 80;

/// Scratch memory for one pair after another.
#[derive(Debug, Default)]
pub(super) struct LengthSearch {
    /// By [`End`].
    sides: [Side; 2],
    /// The length of the shortest path so far, or else the limit.
    shortest: u64,
    /// The nodes whose two distances add up to that.
    meetings: Vec<u32>,
    traced: HashSet<u32>,
    /// Each with the distance from the source to its tail.
    links: Vec<(u64, Link)>,
}

/// The search from one end.
#[derive(Debug, Default)]
struct Side {
    /// By node, the least so far.
    distances: Vec<u64>,
    /// The nodes that have a distance.
    reached: Vec<u32>,
    queue: BinaryHeap<Reverse<(u64, u32)>>,
    cost: u64,
}

impl Side {
    fn start(&mut self, nodes: usize, end: u32) {
        for node in self.reached.drain(..) {
            self.distances[node as usize] = UNREACHED;
        }
        self.distances.resize(nodes, UNREACHED);
        self.queue.clear();
        self.cost = 0;
        self.lower(end, 0);
    }

    fn lower(&mut self, node: u32, distance: u64) {
        if std::mem::replace(&mut self.distances[node as usize], distance) == UNREACHED {
            self.reached.push(node);
        }
        self.queue.push(Reverse((distance, node)));
        self.cost += PER_QUEUED;
    }

    /// Every node that is nearer than this has been settled.
    fn radius(&self) -> u64 {
        self.queue.peek().map_or(UNREACHED, |&Reverse((distance, _))| distance)
    }
}

impl LengthSearch {
    /// Fills the empty `links`, which stay empty if there is no path. Returns its cost.
    pub fn find(&mut self, query: Query, links: &mut Vec<Link>) -> u64 {
        for end in End::BOTH {
            self.sides[end as usize].start(query.away_from(end).nodes(), query.nodes[end as usize]);
        }
        self.shortest = query.limit;
        self.meetings.clear();
        while self.sides[0].radius().saturating_add(self.sides[1].radius()) < self.shortest {
            // Counting the arcs that come next lets the other end catch up before a hub is settled.
            let cost_after_next = |&end: &End| {
                let side = &self.sides[end as usize];
                let arcs = side.queue.peek().map_or(0, |&Reverse((_, node))| query.away_from(end).arcs(node).len());
                side.cost + (PER_ARC + PER_QUEUED) * arcs as u64
            };
            self.settle_next(query, std::cmp::min_by_key(End::Source, End::Target, cost_after_next));
        }

        for end in End::BOTH {
            self.trace(query, end);
        }
        // Between two meetings on one path, both ends find the same links.
        self.links.sort_unstable();
        self.links.dedup();
        links.extend(self.links.drain(..).map(|(_, link)| link));
        self.sides[0].cost + self.sides[1].cost
    }

    fn settle_next(&mut self, query: Query, end: End) {
        let [from_source, from_target] = &mut self.sides;
        let (side, other) = match end {
            End::Source => (from_source, from_target),
            End::Target => (from_target, from_source),
        };
        let Some(Reverse((distance, node))) = side.queue.pop() else { return };
        side.cost += PER_SETTLED;
        let was_lowered_since = distance > side.distances[node as usize];
        if was_lowered_since {
            return;
        }
        let graph = query.away_from(end);
        side.cost += PER_ARC * graph.arcs(node).len() as u64;
        for (&head, &length) in graph.neighbours(node).iter().zip(&graph.lengths[graph.arcs(node)]) {
            let to_head = distance.saturating_add(length);
            if to_head >= side.distances[head as usize] || to_head > self.shortest {
                continue;
            }
            side.lower(head, to_head);
            let whole = to_head.saturating_add(other.distances[head as usize]);
            if whole < self.shortest {
                self.shortest = whole;
                self.meetings.clear();
            }
            if whole == self.shortest && whole != UNREACHED {
                self.meetings.push(head);
            }
        }
    }

    /// Collects the links between the meetings and an end.
    fn trace(&mut self, query: Query, end: End) {
        let graph = query.towards(end);
        let side = &mut self.sides[end as usize];
        self.traced.clear();
        let mut stack = self.meetings.clone();
        while let Some(far) = stack.pop() {
            if !self.traced.insert(far) {
                continue;
            }
            side.cost += PER_SETTLED + PER_ARC * graph.arcs(far).len() as u64;
            let to_far = side.distances[far as usize];
            for (&near, &length) in graph.neighbours(far).iter().zip(&graph.lengths[graph.arcs(far)]) {
                let to_near = side.distances[near as usize];
                if to_near.saturating_add(length) == to_far {
                    let to_tail = if end == End::Source { to_near } else { self.shortest - to_far };
                    self.links.push((to_tail, end.link(near, far)));
                    stack.push(near);
                }
            }
        }
    }
}
