//! The searches for the distances of a block, and what each costs.
//!
//! Costs are in the unit of `cost.rs`. They are rough, from single runs of closeness and harmonic jobs. The
//! choice of a search decides the last bits of scores, so a change to one raises `REVISION`.

use super::cost;
use crate::graph::Block;
use crate::kernel::{BIT_LANES, Hierarchy};

/// A batch of bits, for each arc. Beyond a small world, its lanes come to a node in many more levels.
const BY_BITS_IN_A_SMALL_WORLD: f64 = 3.6;
const BY_BITS: f64 = 17.0;
/// There a node costs as much as this many arcs.
const ARCS_PER_NODE: f64 = 10.0;
/// The labels kernel spends this share of its time on distances.
const SHARE_OF_LABELS: f64 = 0.5;
/// The view of a task, for each node and shortcut.
const PER_VIEWED: f64 = 13.0;
/// The narrower views and the sweeps, for each source, times the root of the nodes and the square of the shortcuts a node.
const PER_SWEPT: f64 = 2.2;
/// One reciprocal, where lengths leave few members of a root at equal offsets.
const PER_RECIPROCAL: f64 = 0.08;

/// A block is cut into this many tasks. Each sends all the sums of its block, so they are fewer than for betweenness.
pub(super) const TASKS_PER_BLOCK: usize = 8;

/// How the distances of a block are found.
#[derive(Clone, Copy)]
pub(super) enum Route<'a> {
    Bits,
    Labels,
    Sweeps(&'a Hierarchy),
}

impl<'a> Route<'a> {
    pub fn of(block: &Block, hierarchy: Option<&'a Hierarchy>) -> Self {
        hierarchy.map_or_else(|| Self::plain(block), Self::Sweeps)
    }

    fn plain(block: &Block) -> Self {
        // The search by bits counts in 32 of them, which node weights may outgrow.
        let masses_fit = || block.target_mass.iter().sum::<f64>() < f64::from(u32::MAX);
        if block.graph.lengths.is_empty() && masses_fit() { Self::Bits } else { Self::Labels }
    }

    /// The cost of all the sources of a block, whose distances count up to `limit`.
    pub fn cost(self, block: &Block, limit: u64, wants_reciprocals: bool) -> f64 {
        let graph = &block.graph;
        let sources = cost::source_count(block);
        let share_within = || cost::share_within(block, limit);
        let nodes = graph.nodes() as f64;
        match self {
            Self::Bits => {
                let per_arc = if graph.is_small_world() { BY_BITS_IN_A_SMALL_WORLD } else { BY_BITS };
                let batches = sources.div_ceil(BIT_LANES) as f64;
                batches * per_arc * (ARCS_PER_NODE * nodes + graph.arc_count() as f64) * share_within()
            }
            Self::Labels => SHARE_OF_LABELS * cost::Model::of(block).sources(sources) * share_within(),
            Self::Sweeps(hierarchy) => {
                let shortcuts = hierarchy.size().0 as f64;
                let views = TASKS_PER_BLOCK as f64 * PER_VIEWED * (nodes + shortcuts);
                let sweeps = PER_SWEPT * nodes.sqrt() * (shortcuts / nodes).powi(2);
                let has_many_offsets = wants_reciprocals && !graph.lengths.is_empty();
                views + sources as f64 * (sweeps + if has_many_offsets { PER_RECIPROCAL * nodes } else { 0.0 })
            }
        }
    }
}

/// What a block's distances cost without a hierarchy, as a share of what its betweenness would.
pub(super) fn share_of_betweenness(block: &Block, limit: u64) -> f64 {
    Route::plain(block).cost(block, limit, false) / cost::Model::of(block).sources(cost::source_count(block).max(1))
}

/// Whether a hierarchy that is there already finds the distances within this limit sooner than a plain search does.
pub(super) fn is_cheaper_swept(block: &Block, hierarchy: &Hierarchy, limit: u64, wants_reciprocals: bool) -> bool {
    let cost = |route: Route| route.cost(block, limit, wants_reciprocals);
    cost(Route::Sweeps(hierarchy)) < cost(Route::plain(block))
}
