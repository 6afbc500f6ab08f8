//! Orders the nodes so that each half, each quarter and so on of the order is a compact piece of the graph.
//!
//! A piece has two *poles*, far apart. Its nodes are sorted by how much nearer they are to the one than to the other, in
//! hops, and the list is cut in the middle. Each half keeps its pole and the hops from it, and takes the node farthest
//! from that as its second pole. So a cut costs one breadth-first search of the piece.
//!
//! ```text
//!  a ─ b ─ c    node           a    b    f    c    e    d
//!  │       │    hops from a    0    1    1    2    2    3
//!  f ─ e ─ d    hops from d    3    2    2    1    1    0
//!               difference    -3   -1   -1 │  1    1    3
//! ```

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};

use crate::graph::{Adjacency, Groups};
use crate::kernel::lanes::LANES;

/// Smaller pieces do not repay handing them to another thread. A round choice.
const MIN_PARALLEL_NODES: usize = 2048;
/// No view is made for half of so few sources, so their order does not matter.
const MAX_UNCUT: usize = 4 * LANES;
/// Above any number of hops, as a graph has at most 2³⁰ nodes.
const WAITING: u32 = 1 << 31;

/// How many of so many sources are in the first half: a whole number of batches, or all of them.
fn first_half(sources: usize, batch: usize) -> usize {
    (sources.div_ceil(batch).div_ceil(2) * batch).min(sources)
}

/// A run of the order, halved so many times where the bisection cuts it. A single batch stays whole.
pub(crate) fn halves(sources: &[u32], times: usize, batch: usize) -> Vec<&[u32]> {
    let mut parts = vec![sources];
    for _ in 0..times {
        let pairs = parts.into_iter().flat_map(|part| <[_; 2]>::from(part.split_at(first_half(part.len(), batch))));
        parts = pairs.filter(|part| !part.is_empty()).collect();
    }
    parts
}

/// All nodes. The cuts are at the [`first_half`] of those that have an arc out, since no other can be a source.
/// Nothing, if `is_unwanted` is set meanwhile.
pub(super) fn compact_order(graph: &Adjacency, is_unwanted: &AtomicBool) -> Option<Vec<u32>> {
    if is_unwanted.load(Relaxed) {
        return None;
    }
    let neighbours = graph.both_ways();
    let states = (0..graph.nodes()).map(|_| AtomicU32::new(0)).collect();
    let bisection = Bisection { graph, neighbours: &neighbours, states, is_unwanted };
    let mut members: Vec<Member> = (0..graph.nodes() as u32).map(|node| Member { node, hops: 0 }).collect();
    // The last node is no pole, but the node farthest from it is.
    for _ in 0..2 {
        members = bisection.search_from_farthest(&members, 0);
    }
    bisection.arrange(&mut members, 0);
    (!is_unwanted.load(Relaxed)).then(|| members.into_iter().map(|member| member.node).collect())
}

/// A node of a piece, and its hops from the piece's first pole.
#[derive(Clone, Copy, Default)]
struct Member {
    node: u32,
    hops: u32,
}

struct Bisection<'a> {
    graph: &'a Adjacency,
    neighbours: &'a Groups<u32>,
    /// By node: its hops in the last search, or [`WAITING`] plus the offset of its piece while a search has yet to find
    /// it. Only a node's own piece writes here, and to any other each value means "not mine". So threads do not matter.
    states: Vec<AtomicU32>,
    is_unwanted: &'a AtomicBool,
}

impl Bisection<'_> {
    /// Puts a piece in order. It starts at `offset` in the whole order.
    fn arrange(&self, members: &mut [Member], offset: usize) {
        let can_be_source = |member: &Member| !self.graph.directed || !self.graph.arcs(member.node).is_empty();
        let sources = members.iter().filter(|member| can_be_source(member)).count();
        if sources <= MAX_UNCUT || self.is_unwanted.load(Relaxed) {
            return;
        }
        let farthest = self.search_from_farthest(members, offset).last().map_or(0, |member| member.hops);
        let from_second_pole = |member: &Member| self.states[member.node as usize].load(Relaxed);
        let keys = members.iter().map(|member| (member.hops + farthest - from_second_pole(member), *member));
        let key_count = keys.clone().map(|(key, _)| key as usize + 1).max().unwrap_or(0);
        let sorted = Groups::new(key_count, keys);
        members.copy_from_slice(sorted.items());

        let mut source_indices = (0..members.len()).filter(|&index| can_be_source(&members[index]));
        let cut = source_indices.nth(first_half(sources, LANES)).unwrap_or(members.len());
        let (first, second) = members.split_at_mut(cut);
        for member in second.iter_mut() {
            member.hops = from_second_pole(member);
        }
        if cut < MIN_PARALLEL_NODES {
            self.arrange(first, offset);
            self.arrange(second, offset + cut);
        } else {
            rayon::join(|| self.arrange(first, offset), || self.arrange(second, offset + cut));
        }
    }

    /// Breadth-first within a piece, from the member with the most hops. Returns the members as they were found, with
    /// their new hops. A part that the search cannot reach counts as lying beyond the last.
    fn search_from_farthest(&self, members: &[Member], offset: usize) -> Vec<Member> {
        let waiting = WAITING + offset as u32;
        for member in members {
            self.states[member.node as usize].store(waiting, Relaxed);
        }
        let mut found: Vec<Member> = Vec::with_capacity(members.len());
        let visit = |node: u32, hops: u32, found: &mut Vec<Member>| {
            let state = &self.states[node as usize];
            if state.load(Relaxed) == waiting {
                state.store(hops, Relaxed);
                found.push(Member { node, hops });
            }
        };
        let pole = members.iter().max_by_key(|member| member.hops);
        let mut next = 0;
        for root in pole.into_iter().chain(members) {
            if found.len() == members.len() {
                break;
            }
            visit(root.node, found.last().map_or(0, |last| last.hops + 1), &mut found);
            while let Some(&Member { node, hops }) = found.get(next) {
                for &neighbour in &self.neighbours[node as usize] {
                    visit(neighbour, hops + 1, &mut found);
                }
                next += 1;
            }
        }
        found
    }
}
