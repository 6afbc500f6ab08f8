//! Breadth-first search of all lanes at once, for unweighted graphs of small diameter.
//!
//! Each node has a bit mask of the lanes that have not seen it (Then and others, "The more the merrier", 2014). A
//! node tries eight arcs at a time, and no branch depends on what they find.

use super::buffer::grow;
use super::dag::{Dag, LevelEnd, Links};
use super::lanes::Mask;
use super::simd::{Vector, WORDS, Words, combine, counting_from};
use crate::graph::Adjacency;

/// Room for links is made for this many visits at a time.
const RUN: usize = 128;

/// Scratch memory. Between searches every node is unseen, and found in no lane.
#[derive(Debug, Default)]
pub(super) struct Levels {
    unseen: Vec<Mask>,
    /// The lanes in which a node has been found for the next level.
    found: Vec<Mask>,
}

impl Levels {
    /// Goes no deeper than `limit`.
    #[inline(always)]
    pub fn search<V: Vector>(&mut self, vector: V, graph: &Adjacency, sources: &[u32], limit: u64, dag: &mut Dag) {
        let nodes = graph.nodes().next_multiple_of(WORDS);
        grow(&mut self.unseen, nodes, Mask::MAX);
        grow(&mut self.found, nodes, 0);
        let unseen = &mut self.unseen[..nodes];
        dag.start(sources);
        (0..).zip(sources).for_each(|(lane, &source)| unseen[source as usize] ^= 1 << lane);
        let mut level = 0..sources.len();
        while !level.is_empty() {
            let first_link = dag.links.len;
            if (dag.levels.len() as u64) < limit {
                push(vector, graph, dag.visits.slices(level.clone()), unseen, &mut dag.links);
            }
            dag.levels.push(LevelEnd { visits: level.end, links: dag.links.len });
            visit_heads(vector, first_link, &mut self.found[..nodes], unseen, dag);
            level = level.end..dag.visits.len;
        }
        if dag.visits.len * 8 > nodes {
            unseen.fill(Mask::MAX);
        } else {
            dag.visits.all()[0].iter().for_each(|&node| unseen[node as usize] = Mask::MAX);
        }
    }
}

/// Each node of the level looks for neighbours that its lanes have not seen.
#[inline(always)]
fn push<V: Vector>(vector: V, graph: &Adjacency, [nodes, lanes]: [&[u32]; 2], unseen: &[Mask], links: &mut Links) {
    let (all_heads, mut last_heads) = (graph.heads.items(), [0; WORDS]);
    for (nodes, lanes) in nodes.chunks(RUN).zip(lanes.chunks(RUN)) {
        let mut links = links.appender(nodes.iter().map(|&node| graph.arcs(node).len()).sum());
        for (&node, &lanes) in nodes.iter().zip(lanes) {
            let mut arcs = graph.arcs(node);
            while !arcs.is_empty() {
                // The heads past a node's own are those of the next, and are masked out.
                let heads = all_heads[arcs.start..].first_chunk().unwrap_or_else(|| {
                    std::hint::cold_path();
                    last_heads[..arcs.len()].copy_from_slice(&all_heads[arcs.clone()]);
                    &last_heads
                });
                let mut found = [0; WORDS];
                for at in 0..WORDS {
                    found[at] = unseen[heads[at] as usize] & lanes;
                }
                let own = ((1u32 << arcs.len().min(WORDS)) - 1) as u8;
                links.append(
                    vector,
                    vector.nonzero(found) & own,
                    [[node; WORDS], *heads, found, counting_from(arcs.start)],
                );
                arcs.start += WORDS;
            }
        }
    }
}

/// Makes the next level of the heads of the links from `first_link` on.
#[inline(always)]
fn visit_heads<V: Vector>(vector: V, first_link: usize, found: &mut [Mask], unseen: &mut [Mask], dag: &mut Dag) {
    let [_, heads, lanes, _] = dag.links.slices(first_link..dag.links.len);
    if heads.len() * 8 > found.len() {
        heads.iter().zip(lanes).for_each(|(&head, &lanes)| found[head as usize] |= lanes);
        let mut visits = dag.visits.appender(found.len());
        for (at, (found, unseen)) in found.as_chunks_mut().0.iter_mut().zip(unseen.as_chunks_mut().0).enumerate() {
            let found: Words = std::mem::take(found);
            *unseen = combine(*unseen, found, |unseen, found| unseen ^ found);
            visits.append(vector, vector.nonzero(found), [counting_from(at * WORDS), found]);
        }
        return;
    }
    dag.visits.reserve(heads.len());
    let (start, mut end) = (dag.visits.len, dag.visits.len);
    let [nodes, visit_lanes] = dag.visits.fields_mut();
    for (&head, &lanes) in heads.iter().zip(lanes) {
        nodes[end] = head;
        end += usize::from(found[head as usize] == 0);
        found[head as usize] |= lanes;
    }
    for (&node, lanes) in nodes[start..end].iter().zip(&mut visit_lanes[start..end]) {
        *lanes = std::mem::take(&mut found[node as usize]);
        unseen[node as usize] ^= *lanes;
    }
    dag.visits.len = end;
}
