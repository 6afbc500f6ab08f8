//! The memory that a hierarchy takes. The figures are the sizes of its arrays, rounded up.

use super::contraction::{Hierarchy, MAX_EDGES_PER_ELEMENT, MAX_SPLITS_PER_ELEMENT};
use crate::graph::Adjacency;

/// About the peak for each node and arc while the hierarchy of a road network is built.
const USUAL_PER_ELEMENT: usize = 150;

/// Building. A shortcut counts once up and once down, and a candidate for one once for each direction that the graph has.
const BUILD_PER_NODE: usize = 140;
const BUILD_PER_ARC: usize = 40;
const BUILD_PER_CANDIDATE: usize = 48;
const BUILD_PER_SHORTCUT: usize = 40;
const BUILD_PER_SPLIT: usize = 24;

/// One task, with its views. It has rows for each depth of the tree, and for each source.
const TASK_PER_NODE: usize = 90;
const TASK_PER_SHORTCUT: usize = 32;
const TASK_PER_ROW: usize = 2048;

/// A shortest path is made of few long shortcuts. So if none has more paths than this, it is unlikely to have 2⁹⁰⁰.
const FEW_PATHS: f64 = (1u64 << 60) as f64;

impl Hierarchy {
    /// About the peak of building one for a road network. A mesh takes several times as much.
    pub fn usual_bytes(graph: &Adjacency) -> u64 {
        (USUAL_PER_ELEMENT * (graph.nodes() + graph.arc_count())) as u64
    }

    /// The most that an attempt takes before it gives up.
    pub fn max_bytes(graph: &Adjacency) -> u64 {
        let per_element = MAX_EDGES_PER_ELEMENT * per_candidate(graph) + MAX_SPLITS_PER_ELEMENT * BUILD_PER_SPLIT;
        Self::usual_bytes(graph) + (per_element * (graph.nodes() + graph.arc_count())) as u64
    }

    /// The peak of building this one, which is of that `graph`.
    pub fn build_bytes(&self, graph: &Adjacency) -> u64 {
        let (_, splits) = self.size();
        let of_graph = BUILD_PER_NODE * graph.nodes() + BUILD_PER_ARC * graph.arc_count();
        let of_shortcuts = BUILD_PER_SHORTCUT * self.shortcuts_both_ways() + BUILD_PER_SPLIT * splits;
        (of_graph + per_candidate(graph) * self.candidates + of_shortcuts) as u64
    }

    /// The peak of one task of so many sources.
    pub fn task_bytes(&self, sources: usize) -> u64 {
        let rows = TASK_PER_ROW * (self.up.tree.height + sources);
        (TASK_PER_NODE * self.order().len() + TASK_PER_SHORTCUT * self.shortcuts_both_ways() + rows) as u64
    }

    /// Whether a task may well have too many paths, and need the memory of another kernel too.
    pub fn has_many_paths(&self) -> bool {
        self.down.shortcuts.items().iter().any(|shortcut| shortcut.paths > FEW_PATHS)
    }

    fn shortcuts_both_ways(&self) -> usize {
        self.up.shortcuts.items().len() + self.down.shortcuts.items().len()
    }
}

fn per_candidate(graph: &Adjacency) -> usize {
    BUILD_PER_CANDIDATE * if graph.directed { 2 } else { 1 }
}
