//! The *elimination tree*: a node's parent is the first to be eliminated among its last neighbours.
//!
//! Elimination joins a node's last neighbours to each other, so the rest of them are last neighbours of the parent too.
//! By induction all are ancestors of the node. Two things follow: a climb meets only ancestors, and a node's last
//! neighbours all have different depths, so a table by depth can stand for a table by node.
//!
//! ```text
//! eliminated       a     c     e     b     f     d           d ─ f ┬ b ┬ c
//! last neighbours  b f   b d   f d   f d   d                       │   └ a
//! parent           b     b     f     f     d                       └ e
//! ```

use std::ops::Range;

use super::elimination::Elimination;
use super::ids::Place;
use crate::graph::{Groups, NONE};

/// The parent of a root. A graph in several parts has a root for each.
pub(super) const NO_PARENT: Place = Place(NONE);

/// The tree, with its nodes numbered in preorder.
#[derive(Debug)]
pub(super) struct Tree {
    /// By place: the node of the graph.
    pub nodes: Vec<u32>,
    /// By node of the graph.
    pub places: Vec<Place>,
    /// By place.
    pub parents: Vec<Place>,
    /// By place. A root has 0.
    pub depths: Vec<u32>,
    /// More than any depth.
    pub height: usize,
}

impl Tree {
    /// The places of these nodes and of all their ancestors, as runs in order. A path of shortcuts between two nodes passes
    /// only their ancestors.
    pub fn spans_above<'a>(&self, nodes: impl Iterator<Item = &'a u32>) -> Vec<Range<usize>> {
        const BITS: usize = u64::BITS as usize;
        let mut marked = vec![0u64; self.nodes.len().div_ceil(BITS)];
        for &node in nodes {
            let mut place = self.places[node as usize];
            while place != NO_PARENT && marked[place.index() / BITS] >> (place.index() % BITS) & 1 == 0 {
                marked[place.index() / BITS] |= 1 << (place.index() % BITS);
                place = self.parents[place.index()];
            }
        }
        let mut spans: Vec<Range<usize>> = Vec::new();
        for (word, mut bits) in marked.into_iter().enumerate() {
            while bits != 0 {
                let place = word * BITS + bits.trailing_zeros() as usize;
                bits &= bits - 1;
                match spans.last_mut() {
                    Some(span) if span.end == place => span.end += 1,
                    _ => spans.push(place..place + 1),
                }
            }
        }
        spans
    }

    /// The tree, and by place the sorted places of each node's last neighbours.
    pub fn new(elimination: &Elimination) -> (Self, Groups<Place>) {
        let Elimination { order, last_neighbours } = elimination;
        let mut ranks = vec![0; order.len()];
        for (rank, &node) in order.iter().enumerate() {
            ranks[node as usize] = rank as u32;
        }
        let lowest = |nodes: &[u32]| nodes.iter().map(|&node| ranks[node as usize]).min().unwrap_or(NONE);
        let parent_ranks: Vec<u32> = last_neighbours.iter().map(lowest).collect();
        let tree = Self::in_preorder(order, &parent_ranks);

        let mut uppers = Groups::with_capacity(last_neighbours.items().len());
        let mut sorted = Vec::new();
        for &node in &tree.nodes {
            let neighbours = &last_neighbours[ranks[node as usize] as usize];
            sorted.extend(neighbours.iter().map(|&upper| tree.places[upper as usize]));
            sorted.sort_unstable();
            uppers.push(sorted.drain(..));
        }
        (tree, uppers)
    }

    /// Both arguments are by rank: the node, and the rank of its parent or [`NONE`].
    fn in_preorder(order: &[u32], parent_ranks: &[u32]) -> Self {
        let count = order.len();
        let mut subtree_sizes = vec![1; count];
        for (rank, &parent) in parent_ranks.iter().enumerate() {
            if parent != NONE {
                subtree_sizes[parent as usize] += subtree_sizes[rank];
            }
        }

        let mut nodes = vec![NONE; count];
        let mut places = vec![Place(NONE); count];
        let mut parents = vec![NO_PARENT; count];
        let mut depths = vec![0; count];
        // From the top down, each node takes a run of places for its subtree out of its parent's run.
        let mut next_child_place = vec![NONE; count];
        let mut next_root_place = 0;
        for (rank, (&node, &parent)) in order.iter().zip(parent_ranks).enumerate().rev() {
            let next = if parent == NONE { &mut next_root_place } else { &mut next_child_place[parent as usize] };
            let place = Place(*next);
            *next += subtree_sizes[rank];
            next_child_place[rank] = place.0 + 1;
            nodes[place.index()] = node;
            places[node as usize] = place;
            if parent != NONE {
                let parent = places[order[parent as usize] as usize];
                parents[place.index()] = parent;
                depths[place.index()] = depths[parent.index()] + 1;
            }
        }
        let height = depths.iter().max().map_or(0, |&depth| depth as usize + 1);
        Self { nodes, places, parents, depths, height }
    }
}
