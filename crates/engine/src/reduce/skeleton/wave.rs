//! Finds every arc that lies on a shortest path from some source of a run, in one breadth-first search.
//!
//! Each node has the set of the sources that have reached it, and is visited again whenever new ones do. So that this
//! is seldom, the sources start at different times: those farthest from their hub go first, all arrive there together,
//! and from there on they move as one.

use std::cmp::Reverse;

use super::order::Source;
use super::source_sets::{SetId, SourceSets};
use crate::graph::Adjacency;

/// The search gives up at more sets than one for so many nodes and arcs. That keeps its memory below that of the
/// kernels. A round choice.
const NODES_AND_ARCS_PER_SET: usize = 4;
/// It may always have this many for each source.
const MIN_SETS_PER_SOURCE: usize = 16;

/// An arc on a shortest path.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub tail: u32,
    pub head: u32,
    pub arc: u32,
}

/// A finished search.
#[derive(Debug)]
pub(super) struct Wave {
    /// Each once, in the order in which the search first took them.
    pub links: Vec<Link>,
    /// By node, whether some link to it was first taken after its first visit. If not, all the links to it come before
    /// those from it.
    pub has_late_link: Vec<bool>,
    /// By node, the sources that reach it.
    pub seen: Vec<SetId>,
    pub sets: SourceSets,
    /// By arc.
    is_link: Vec<bool>,
    /// The nodes of the next level; and by node, the sources that arrive at it then.
    next_level: Vec<u32>,
    arriving: Vec<SetId>,
}

impl Wave {
    /// Gives nothing if the sources go too many different ways.
    pub fn search(graph: &Adjacency, run: &[Source]) -> Option<Self> {
        let max_sets = (graph.nodes() + graph.arc_count()) / NODES_AND_ARCS_PER_SET + MIN_SETS_PER_SOURCE * run.len();
        let mut wave = Self::new(graph);
        let mut waiting: Vec<(usize, Source)> = run.iter().copied().enumerate().collect();
        waiting.sort_by_key(|(_, source)| Reverse(source.depth));
        let mut starts = waiting.chunk_by(|(_, a), (_, b)| a.depth == b.depth).peekable();
        // How many levels are left until the sources meet at their hub.
        let mut countdown = waiting.first()?.1.depth;
        let mut level = Vec::new();
        while starts.peek().is_some() || !wave.next_level.is_empty() {
            for &(place, source) in starts.next_if(|sources| sources[0].1.depth == countdown).unwrap_or_default() {
                let only = wave.sets.only(place);
                wave.arrive(source.node, only);
            }
            countdown = countdown.saturating_sub(1);
            wave.start_level(&mut level);
            for &(node, sources) in &level {
                wave.visit(graph, node, sources);
                if wave.sets.count() > max_sets {
                    return None;
                }
            }
        }
        Some(wave)
    }

    /// How many nodes were reached, and how many arcs leave them.
    pub fn reached(&self, graph: &Adjacency) -> (usize, usize) {
        let reached = graph.heads.iter().zip(&self.seen).filter(|&(_, &seen)| seen != SetId::EMPTY);
        reached.fold((0, 0), |(nodes, arcs), (heads, _)| (nodes + 1, arcs + heads.len()))
    }

    fn new(graph: &Adjacency) -> Self {
        Self {
            links: Vec::new(),
            has_late_link: vec![false; graph.nodes()],
            seen: vec![SetId::EMPTY; graph.nodes()],
            sets: SourceSets::new(),
            is_link: vec![false; graph.arc_count()],
            next_level: Vec::new(),
            arriving: vec![SetId::EMPTY; graph.nodes()],
        }
    }

    /// Fills `level` with the next one's nodes, each with the sources that are new to it. Those have seen it now.
    fn start_level(&mut self, level: &mut Vec<(u32, SetId)>) {
        level.clear();
        for node in self.next_level.drain(..) {
            let sources = std::mem::take(&mut self.arriving[node as usize]);
            self.seen[node as usize] = self.sets.union(self.seen[node as usize], sources);
            level.push((node, sources));
        }
    }

    #[inline]
    fn visit(&mut self, graph: &Adjacency, tail: u32, sources: SetId) {
        // Most arcs lead to a node that has been seen by just the same sources, and those include the visiting ones.
        let seen_here = self.seen[tail as usize];
        for (arc, &head) in graph.arcs(tail).zip(graph.neighbours(tail)) {
            let seen_there = self.seen[head as usize];
            if seen_there == seen_here {
                continue;
            }
            let new = self.sets.difference(sources, seen_there);
            if new == SetId::EMPTY {
                continue;
            }
            self.arrive(head, new);
            if !std::mem::replace(&mut self.is_link[arc], true) {
                self.links.push(Link { tail, head, arc: arc as u32 });
                self.has_late_link[head as usize] |= seen_there != SetId::EMPTY;
            }
        }
    }

    #[inline]
    fn arrive(&mut self, node: u32, sources: SetId) {
        let arriving = &mut self.arriving[node as usize];
        if *arriving == SetId::EMPTY {
            self.next_level.push(node);
        }
        *arriving = self.sets.union(*arriving, sources);
    }
}
