//! The levels kernel: breadth-first search of all lanes at once, for unweighted graphs of small diameter.
//!
//! This is the multi-source search of Then and others, "The more the merrier: efficient multi-source graph traversal"
//! (2014). Each node has a mask of the lanes that have not seen it, so one AND tries an arc for 32 sources. The output
//! is a [`Tape`] in levels. Each level takes two steps:
//!
//! 1. [`link_level`]: each arc out of a visit becomes a link, in the visit's lanes that have not seen its head.
//! 2. [`visit_heads`]: each head of those links gets one visit in the next level, and is now seen in their lanes.
//!
//! Nothing becomes seen during the first step, so a node gets a link from *every* predecessor, as counting paths needs.
//!
//! ```text
//!  s ─┐              level   visits       links            then unseen at s, t, u, v
//!     u ── v         start                                 B    A    AB   AB
//!  t ─┘                0     s:A  t:B     s→u:A  t→u:B     B    A    -    AB
//!                      1     u:AB         u→s:B  u→t:A     -    -    -    -
//!  lane A starts at s                     u→v:AB
//!  lane B starts at t  2     s:B  t:A  v:AB
//! ```
//!
//! A node is visited once for each distance at which some lane finds it. In a small world those are few. Along a road
//! they can be 32, and then [`super::labels`] does better. Two things save more:
//!
//! - Each lane starts in the level of its [delay](Batch::delays), so that more lanes find a node in the same one.
//! - The search ends with its last target. That spares it the arcs out of the last level, which is often the widest.

use super::batch::Batch;
use super::buffer::grow;
use super::lanes::{LANES, Mask, first_lanes};
use super::simd::ops::{Vector, WORDS, Words, combine, counting_from};
use super::tape::{Links, Tape, Visits};
use crate::graph::Adjacency;

/// Room for links is made for this many visits at a time, which keeps that check out of the inner loop. A round choice.
const VISITS_PER_RESERVE: usize = 128;
/// With a link or visit for every so many nodes, a pass over all nodes in order replaces one over those at random. It
/// is the number of nodes that such a pass takes at once. It decides the order of visits, and so the last bits of scores.
const DENSE_NODES_PER_RECORD: usize = 8;

/// Scratch memory, by node and padded to whole [`Words`]. Between searches every node is unseen, and found in no lane.
#[derive(Debug, Default)]
pub(super) struct Levels {
    /// The lanes that have not reached a node.
    unseen: Vec<Mask>,
    /// The lanes in which a node has been found for the next level.
    found: Vec<Mask>,
}

impl Levels {
    /// Writes the shortest paths of the batch to the tape.
    #[inline(always)]
    pub fn search<V: Vector>(&mut self, vector: V, graph: &Adjacency, batch: Batch, tape: &mut Tape) {
        let nodes = graph.nodes().next_multiple_of(WORDS);
        grow(&mut self.unseen, nodes, Mask::MAX);
        grow(&mut self.found, nodes, 0);
        let unseen = &mut self.unseen[..nodes];
        tape.start(&[]);

        let delays = batch.delays();
        let mut targets = Targets::of(graph, batch);
        // The lanes that have yet to start, and those that have started and are within the limit.
        let mut waiting = first_lanes(batch.sources.len());
        let mut running = 0;
        let mut first_link = 0;
        for depth in 0.. {
            let first_visit = tape.visits.len;
            let starting = if waiting == 0 { 0 } else { waiting & lanes_starting(depth, &delays) };
            visit_sources(batch.sources, starting, unseen, &mut tape.visits);
            visit_heads(vector, first_link, &mut self.found[..nodes], unseen, tape);
            waiting ^= starting;
            running |= starting;
            if let Some(start) = depth.checked_sub(batch.limit) {
                running &= !lanes_starting(start, &delays);
            }

            first_link = tape.links.len;
            let is_done = targets.are_all_seen(unseen);
            if running != 0 && !is_done {
                let visits = tape.visits.slices(first_visit..tape.visits.len);
                link_level(vector, graph, visits, running, unseen, &mut tape.links);
            }
            tape.end_level(starting);
            if is_done || (tape.links.len == first_link && waiting == 0) {
                break;
            }
        }

        // Leave every node unseen, at a cost that grows only with what was reached.
        if tape.visits.len * DENSE_NODES_PER_RECORD > nodes {
            unseen.fill(Mask::MAX);
        } else {
            let [visited, _] = tape.visits.all();
            for &node in visited {
                unseen[node as usize] = Mask::MAX;
            }
        }
    }
}

/// The lanes that start in this level, given the delay of each.
#[inline(always)]
fn lanes_starting(depth: u64, delays: &[u64; LANES]) -> Mask {
    (0..LANES).fold(0, |lanes, lane| lanes | Mask::from(delays[lane] == depth) << lane)
}

/// The targets that the search has yet to see in some lane.
struct Targets<'a> {
    /// By node. If empty, the search is never done early.
    weights: &'a [f64],
    lanes: Mask,
    /// None of them lies before this node.
    first: usize,
}

impl<'a> Targets<'a> {
    /// A search with a limit may reach little, and must not pay for a pass over all nodes.
    fn of(graph: &Adjacency, batch: Batch<'a>) -> Self {
        let is_limited = batch.limit < graph.nodes() as u64;
        let weights = if is_limited { &[] } else { batch.weights };
        Self { weights, lanes: first_lanes(batch.sources.len()), first: 0 }
    }

    #[inline(always)]
    fn are_all_seen(&mut self, unseen: &[Mask]) -> bool {
        let left = self.weights[self.first..].iter().zip(&unseen[self.first..]);
        self.first += left.take_while(|&(&weight, &unseen)| (unseen & self.lanes == 0) | (weight == 0.0)).count();
        !self.weights.is_empty() && self.first == self.weights.len()
    }
}

/// Appends a visit of the source of each of these lanes.
fn visit_sources(sources: &[u32], mut lanes: Mask, unseen: &mut [Mask], visits: &mut Visits) {
    while lanes != 0 {
        let lane = lanes.trailing_zeros();
        let source = sources[lane as usize];
        visits.push([source, 1 << lane]);
        unseen[source as usize] ^= 1 << lane;
        lanes ^= 1 << lane;
    }
}

/// Appends the links that leave the visits of a level, in the lanes that are `running`. A node tries eight arcs at a
/// time, and no branch depends on what they find.
#[inline(always)]
fn link_level<V: Vector>(
    vector: V,
    graph: &Adjacency,
    [nodes, lanes]: [&[u32]; 2],
    running: Mask,
    unseen: &[Mask],
    links: &mut Links,
) {
    let all_heads = graph.heads.items();
    let mut last_heads = [0; WORDS];
    for (nodes, lanes) in nodes.chunks(VISITS_PER_RESERVE).zip(lanes.chunks(VISITS_PER_RESERVE)) {
        let mut links = links.appender(nodes.iter().map(|&node| graph.arcs(node).len()).sum());
        for (&node, &lanes) in nodes.iter().zip(lanes) {
            let lanes = lanes & running;
            if lanes == 0 {
                continue;
            }
            let mut arcs = graph.arcs(node);
            while !arcs.is_empty() {
                // The heads past a node's own are those of the next nodes. Only at the end of the graph are there none.
                let heads = all_heads[arcs.start..].first_chunk().unwrap_or_else(|| {
                    std::hint::cold_path();
                    last_heads[..arcs.len()].copy_from_slice(&all_heads[arcs.clone()]);
                    &last_heads
                });
                let found = combine(vector.gather(unseen, heads), [lanes; WORDS], |unseen, lanes| unseen & lanes);
                let own_arcs = ((1u32 << arcs.len().min(WORDS)) - 1) as u8;
                let wanted = vector.nonzero(found) & own_arcs;
                links.append(vector, wanted, [[node; WORDS], *heads, found, counting_from(arcs.start)]);
                arcs.start += WORDS;
            }
        }
    }
}

/// Appends the visits of the next level: the heads of the links from `first_link` on. Leaves `found` all 0.
#[inline(always)]
fn visit_heads<V: Vector>(vector: V, first_link: usize, found: &mut [Mask], unseen: &mut [Mask], tape: &mut Tape) {
    let [_, heads, lanes, _] = tape.links.slices(first_link..tape.links.len);
    if heads.len() * DENSE_NODES_PER_RECORD > found.len() {
        visit_many(vector, heads, lanes, found, unseen, &mut tape.visits);
    } else {
        visit_few(heads, lanes, found, unseen, &mut tape.visits);
    }
}

/// Visits the heads in the order of their numbers, by a scan of all nodes.
#[inline(always)]
fn visit_many<V: Vector>(
    vector: V,
    heads: &[u32],
    lanes: &[Mask],
    found: &mut [Mask],
    unseen: &mut [Mask],
    visits: &mut Visits,
) {
    for (&head, &lanes) in heads.iter().zip(lanes) {
        found[head as usize] |= lanes;
    }
    let mut visits = visits.appender(found.len());
    for (at, (found, unseen)) in found.as_chunks_mut().0.iter_mut().zip(unseen.as_chunks_mut().0).enumerate() {
        let found: Words = std::mem::take(found);
        *unseen = combine(*unseen, found, |unseen, found| unseen ^ found);
        visits.append(vector, vector.nonzero(found), [counting_from(at * WORDS), found]);
    }
}

/// Visits the heads in the order of their first links, and touches no other node.
#[inline(always)]
fn visit_few(heads: &[u32], lanes: &[Mask], found: &mut [Mask], unseen: &mut [Mask], visits: &mut Visits) {
    visits.reserve(heads.len());
    let start = visits.len;
    let mut end = start;
    let [nodes, visit_lanes] = visits.fields_mut();
    for (&head, &lanes) in heads.iter().zip(lanes) {
        // The head is kept only if this is the first link to it.
        nodes[end] = head;
        end += usize::from(found[head as usize] == 0);
        found[head as usize] |= lanes;
    }
    for (&node, lanes) in nodes[start..end].iter().zip(&mut visit_lanes[start..end]) {
        *lanes = std::mem::take(&mut found[node as usize]);
        unseen[node as usize] ^= *lanes;
    }
    visits.len = end;
}
