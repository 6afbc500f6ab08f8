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
//! they can be 32, and then [`super::labels`] does better.

use super::buffer::grow;
use super::lanes::Mask;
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
    /// Writes the shortest paths of at most `limit` arcs from the sources to the tape.
    #[inline(always)]
    pub fn search<V: Vector>(&mut self, vector: V, graph: &Adjacency, sources: &[u32], limit: u64, tape: &mut Tape) {
        let nodes = graph.nodes().next_multiple_of(WORDS);
        grow(&mut self.unseen, nodes, Mask::MAX);
        grow(&mut self.found, nodes, 0);
        let unseen = &mut self.unseen[..nodes];
        tape.start(sources);
        for (lane, &source) in sources.iter().enumerate() {
            unseen[source as usize] ^= 1 << lane;
        }

        let mut level = 0..sources.len();
        while !level.is_empty() {
            let first_link = tape.links.len;
            if (tape.level_count() as u64) < limit {
                link_level(vector, graph, tape.visits.slices(level.clone()), unseen, &mut tape.links);
            }
            tape.end_level(level.end);
            visit_heads(vector, first_link, &mut self.found[..nodes], unseen, tape);
            level = level.end..tape.visits.len;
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

/// Appends the links that leave the visits of a level. A node tries eight arcs at a time, and no branch depends on what
/// they find.
#[inline(always)]
fn link_level<V: Vector>(
    vector: V,
    graph: &Adjacency,
    [nodes, lanes]: [&[u32]; 2],
    unseen: &[Mask],
    links: &mut Links,
) {
    let all_heads = graph.heads.items();
    let mut last_heads = [0; WORDS];
    for (nodes, lanes) in nodes.chunks(VISITS_PER_RESERVE).zip(lanes.chunks(VISITS_PER_RESERVE)) {
        let mut links = links.appender(nodes.iter().map(|&node| graph.arcs(node).len()).sum());
        for (&node, &lanes) in nodes.iter().zip(lanes) {
            let mut arcs = graph.arcs(node);
            while !arcs.is_empty() {
                // The heads past a node's own are those of the next nodes. Only at the end of the graph are there none.
                let heads = all_heads[arcs.start..].first_chunk().unwrap_or_else(|| {
                    std::hint::cold_path();
                    last_heads[..arcs.len()].copy_from_slice(&all_heads[arcs.clone()]);
                    &last_heads
                });
                let mut found = [0; WORDS];
                for at in 0..WORDS {
                    found[at] = unseen[heads[at] as usize] & lanes;
                }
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
