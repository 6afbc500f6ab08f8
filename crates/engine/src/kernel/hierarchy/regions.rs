//! The *region* of a run of sources, and its *gates*: the few nodes by which all their paths leave it.
//!
//! Sources are searched in the order of [`bisection`](super::bisection). A run's region is all the nodes from its first
//! source to its last in that order, and a gate is one of those with an arc to a node outside.
//!
//! ```text
//!  ┌───────────┐
//!  │ s ─ t ─ g ┼─ x ─ y      the region is s, t, u, g and h
//!  │     │     │      │
//!  │     u ─ h ┼───── z      its gates are g and h
//!  └───────────┘
//! ```
//!
//! A [`view`](super::view) must know which shortcuts its sources use. To search from all of them would cost as much as
//! the view saves. But take a shortcut on a shortest path from the region. If it starts outside, the path has passed a
//! gate by then, and from there on it is a shortest path from the gate. So the shortcuts that are used are those that
//! start in the region, and those that searches from the gates use. A compact region has far fewer gates than nodes.

use std::ops::Range;
use std::sync::atomic::AtomicBool;

use super::bisection::compact_order;
use super::ids::Place;
use crate::graph::Adjacency;

/// The nodes of one region.
pub(super) struct Region {
    /// Sorted.
    pub places: Vec<Place>,
    pub gates: Vec<Place>,
}

/// The order of the sources, and what tells the gates of any run of it. A *position* is an index into the order.
#[derive(Debug)]
pub(super) struct Regions {
    /// By position: the node.
    pub order: Vec<u32>,
    /// By node.
    positions: Vec<u32>,
    /// By position: the least and the greatest position among the node itself and the heads of its arcs.
    extents: Vec<[u32; 2]>,
}

impl Regions {
    /// Nothing, if `is_unwanted` is set meanwhile.
    pub fn new(graph: &Adjacency, is_unwanted: &AtomicBool) -> Option<Self> {
        let order = compact_order(graph, is_unwanted)?;
        let mut positions = vec![0; order.len()];
        for (position, &node) in (0..).zip(&order) {
            positions[node as usize] = position;
        }
        let extent = |(position, &node): (u32, &u32)| {
            let heads = graph.neighbours(node).iter().map(|&head| positions[head as usize]);
            heads.fold([position; 2], |[least, greatest], head| [least.min(head), greatest.max(head)])
        };
        let extents = (0..).zip(&order).map(extent).collect();
        Some(Self { order, positions, extents })
    }

    /// The positions of the region of some sources, which are in order.
    pub fn of(&self, sources: &[u32]) -> Range<usize> {
        let position = |node: &u32| self.positions[*node as usize] as usize;
        debug_assert!(sources.is_sorted_by_key(position));
        sources.first().map_or(0, position)..sources.last().map_or(0, |last| position(last) + 1)
    }

    /// The nodes of a region that have an arc out of it.
    pub fn gates(&self, region: Range<usize>) -> impl Iterator<Item = u32> {
        let Range { start, end } = region;
        let is_gate = move |&position: &usize| {
            let [least, greatest] = self.extents[position];
            (least as usize) < start || greatest as usize >= end
        };
        region.filter(is_gate).map(|position| self.order[position])
    }
}
