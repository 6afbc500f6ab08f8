//! What the sources of a batch send to each target.

use super::lanes::{Lanes, Mask};

/// The weight of every pair of a batch. Lane `i` delivers `rows[row_of[node]][i] × weights[node]` to a node.
///
/// Mostly there is one row, which holds the sources' masses: see [`Self::product`]. The rest serves the two searches of
/// E1C-FastBC: its global one has absorbing nodes, and its local one a row for each border.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Demand<'a> {
    pub rows: &'a [Lanes],
    /// By node. If empty, every node has row 0.
    pub row_of: &'a [u32],
    /// By node: what it weighs as a target.
    pub weights: &'a [f64],
    /// By node: the lanes in which it takes in the flow that comes back to it from the targets. In those it is no
    /// target, earns nothing and passes nothing on towards the source. If empty, no node absorbs.
    pub absorbing: &'a [Mask],
    /// Whether each shortest path carries all of a pair's weight, as in stress, and not a share.
    pub on_each_path: bool,
}

impl<'a> Demand<'a> {
    /// Every pair weighs its source's mass times its target's weight.
    pub fn product(source_masses: &'a Lanes, weights: &'a [f64]) -> Self {
        Self { rows: std::slice::from_ref(source_masses), row_of: &[], weights, absorbing: &[], on_each_path: false }
    }
}
