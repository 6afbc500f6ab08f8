//! The shortest paths of one pair in a graph with no lengths, by breadth-first search from both ends.
//!
//! A *ball* grows round each end, a level at a time, always the one whose last level has fewer arcs. Before it grows,
//! those arcs are checked for one into the other ball's last level. Once there is one, the arcs between the two levels
//! are the middles of all the shortest paths, and the rest is traced back from them.
//!
//! ```text
//!       ┌─ a ─ c ═ e ─┐           the ball of s: s | a b | c d
//!   s ──┤         ╱   ├── t       the ball of t: t | e f
//!       └─ b ─ d ═ f ─┘           d and c lead to e or f, so the balls grow no more
//! ```
//!
//! So the largest level of all is never stored, the balls never overlap, and no paths are counted on the way out.

use super::link::{End, Link, Query};
use crate::graph::Adjacency;

/// One binary search in a node's arcs takes as long as reading this many of them. A round choice.
const ARCS_PER_LOOKUP: usize = 24;

/// Costs, fitted to runs on social, web and router graphs of 30,000 to 300,000 nodes.
const PER_ARC_READ: u64 = 1;
const PER_ARC_FOLLOWED: u64 = 2;
const PER_NODE: u64 = 6;

/// Scratch memory for one pair after another.
#[derive(Debug, Default)]
pub(super) struct HopSearch {
    /// By node, the stamp of the level that it was last in. Stamps only rise, so a new pair clears nothing.
    stamps: Vec<u32>,
    /// The lowest stamp of this pair.
    first_stamp: u32,
    /// By [`End`].
    balls: [Ball; 2],
    /// The nodes of the level that is to grow which may lead to a node in no ball. On the web, few do.
    leading_on: Vec<u32>,
    cost: u64,
}

#[derive(Debug, Default)]
struct Ball {
    /// Level by level. It has room for every node and one more; only those up to the last bound are in the ball.
    nodes: Vec<u32>,
    /// Level i is between bounds i and i + 1.
    bounds: Vec<usize>,
    /// How many arcs lead on from the last level.
    arcs: usize,
}

impl Ball {
    /// The number of the last level.
    fn radius(&self) -> usize {
        self.bounds.len() - 2
    }

    fn level(&self, number: usize) -> &[u32] {
        &self.nodes[self.bounds[number]..self.bounds[number + 1]]
    }
}

impl HopSearch {
    /// Fills the empty `links`, which stay empty if there is no path. Returns its cost.
    pub fn find(&mut self, query: Query, links: &mut Vec<Link>) -> u64 {
        self.start(query);
        let mut hops = 1;
        while hops <= query.limit {
            let [from_source, from_target] = &self.balls;
            let end = if from_source.arcs <= from_target.arcs { End::Source } else { End::Target };
            let ball = &self.balls[end as usize];
            if ball.arcs == 0 {
                break;
            }
            self.check(query.away_from(end), end, links);
            if !links.is_empty() {
                // Tracing to the source finds links against their order, so the middle ones are turned round with them.
                let heads = links.iter().map(|link| link.head).collect();
                self.trace(query, End::Source, links.iter().map(|link| link.tail).collect(), links);
                links.reverse();
                self.trace(query, End::Target, heads, links);
                break;
            }
            self.grow(query.away_from(end), end);
            hops += 1;
        }
        let deepest = self.balls[0].radius().max(self.balls[1].radius());
        self.first_stamp = self.stamp(End::Source, deepest + 1);
        self.cost
    }

    fn start(&mut self, query: Query) {
        let nodes = query.away_from(End::Source).nodes();
        // A pair takes two stamps for each level, and has fewer levels than nodes.
        let has_stamps_left = u64::from(self.first_stamp) + 2 * (nodes as u64 + 1) < u64::from(u32::MAX);
        if self.stamps.len() != nodes || !has_stamps_left {
            self.stamps = vec![0; nodes];
            self.first_stamp = 1;
            self.balls = End::BOTH.map(|_| Ball { nodes: vec![0; nodes + 1], ..Ball::default() });
        }
        for end in End::BOTH {
            let node = query.nodes[end as usize];
            self.stamps[node as usize] = self.stamp(end, 0);
            let ball = &mut self.balls[end as usize];
            ball.nodes[0] = node;
            ball.bounds.clear();
            ball.bounds.extend([0, 1]);
            ball.arcs = query.away_from(end).arcs(node).len();
        }
        self.cost = 0;
    }

    fn stamp(&self, end: End, level: usize) -> u32 {
        self.first_stamp + 2 * level as u32 + end as u32
    }

    fn level(&self, end: End, number: usize) -> Level<'_> {
        Level { nodes: self.balls[end as usize].level(number), stamp: self.stamp(end, number), stamps: &self.stamps }
    }

    /// Finds the links from the last level of an end to that of the other, and notes which of its nodes lead on.
    fn check(&mut self, graph: &Adjacency, end: End, links: &mut Vec<Link>) {
        let mut leading_on = std::mem::take(&mut self.leading_on);
        leading_on.clear();
        let ball = &self.balls[end as usize];
        let other = self.level(end.other(), self.balls[end.other() as usize].radius());
        let mut cost = 0;
        for &near in ball.level(ball.radius()) {
            let lowest_stamp = other.join_one(graph.neighbours(near), &mut cost, |far| links.push(end.link(near, far)));
            if lowest_stamp < self.first_stamp {
                leading_on.push(near);
            }
        }
        self.cost += cost;
        self.leading_on = leading_on;
    }

    /// Adds a level to the ball of an end, which has been checked.
    fn grow(&mut self, graph: &Adjacency, end: End) {
        let radius = self.balls[end as usize].radius();
        let new_stamp = self.stamp(end, radius + 1);
        let first_stamp = self.first_stamp;
        let stamps = &mut self.stamps[..];
        let ball = &mut self.balls[end as usize];
        let size = ball.bounds[radius + 1];
        let new = &mut ball.nodes[size..];
        let mut arcs = 0;
        let mut count = 0;
        for &node in &self.leading_on {
            arcs += graph.arcs(node).len();
            for &head in graph.neighbours(node) {
                // Always written, and kept only if new: no CPU could predict that branch.
                let stamp = &mut stamps[head as usize];
                let is_new = *stamp < first_stamp;
                *stamp = std::hint::select_unpredictable(is_new, new_stamp, *stamp);
                new[count] = head;
                count += usize::from(is_new);
            }
        }
        self.cost += PER_ARC_FOLLOWED * arcs as u64 + PER_NODE * count as u64;
        ball.arcs = new[..count].iter().map(|&node| graph.arcs(node).len()).sum();
        ball.bounds.push(size + count);
    }

    /// Appends the links between an end and these nodes of its last level, the farthest from it first.
    fn trace(&mut self, query: Query, end: End, mut nodes: Vec<u32>, links: &mut Vec<Link>) {
        let mut nearer = Vec::new();
        for number in (0..self.balls[end as usize].radius()).rev() {
            nodes.sort_unstable();
            nodes.dedup();
            self.cost += self.level(end, number).join(query.towards(end), &nodes, |far, near| {
                links.push(end.link(near, far));
                nearer.push(near);
            });
            std::mem::swap(&mut nodes, &mut nearer);
            nearer.clear();
        }
    }
}

/// One level of a ball, both as a list and as a set.
struct Level<'a> {
    nodes: &'a [u32],
    stamp: u32,
    stamps: &'a [u32],
}

impl Level<'_> {
    /// Calls `found` with the tail and the head of each arc from `tails` into this level. Returns its cost.
    fn join(&self, graph: &Adjacency, tails: &[u32], mut found: impl FnMut(u32, u32)) -> u64 {
        let mut cost = 0;
        for &tail in tails {
            self.join_one(graph.neighbours(tail), &mut cost, |head| found(tail, head));
        }
        cost
    }

    /// Calls `found` with those of one node's `heads` that are in this level, and adds to `cost`. No head has a lower
    /// stamp than it returns.
    #[inline(always)]
    fn join_one(&self, heads: &[u32], cost: &mut u64, mut found: impl FnMut(u32)) -> u32 {
        let lookups = ARCS_PER_LOOKUP * self.nodes.len();
        *cost += PER_NODE + PER_ARC_READ * heads.len().min(lookups) as u64;
        // Most shortest paths pass a hub, which may have far more arcs than this level has nodes.
        if heads.len() > lookups {
            self.nodes.iter().copied().filter(|head| heads.binary_search(head).is_ok()).for_each(found);
            return 0;
        }
        let mut lowest_stamp = u32::MAX;
        for &head in heads {
            let stamp = self.stamps[head as usize];
            lowest_stamp = lowest_stamp.min(stamp);
            if stamp == self.stamp {
                found(head);
            }
        }
        lowest_stamp
    }
}
