//! The sweeps of some sources, in ever narrower views.
//!
//! A [`View`] costs about one sweep of the graph that it is made from, and makes every sweep of its sources cheaper. A
//! view for fewer sources is smaller, but serves fewer sweeps. Nesting gets the best of both:
//!
//! ```text
//! the whole hierarchy
//! └ a view for 640 sources           made from the whole
//!   ├ a view for 160 of them         made from the view above; 5 sweeps run here
//!   ├ a view for the next 160        and so on
//!   ...
//! ```
//!
//! When its sweeps are done, each view is unfolded into the graph that it was made from.

use super::flows::{DownFlows, Flows};
use super::gates::gates;
use super::ids::Place;
use super::shortcuts::{DownGraph, UpGraph};
use super::sweep::{Batch, Sweep};
use super::view::{Pinned, View};
use crate::kernel::counter::MAX_PATHS;
use crate::kernel::lanes::{Distance, LANES, Lanes};
use crate::kernel::simd::isa::vectorize;
use crate::kernel::workspace::Workspace;

/// The sources of a view are split among at least and at most so many narrower ones, or not at all. Round choices.
const MIN_PARTS: usize = 3;
const MAX_PARTS: usize = 8;

/// When a view pays. It decides the order of sums, and so the last bits of scores.
#[derive(Clone, Copy, Debug)]
pub(super) struct Nesting {
    /// The sources of one sweep. A view needs more than that.
    pub batch: usize,
    /// It also needs this many sources for each gate, since it searches from the gates.
    pub sources_per_gate: usize,
    /// The fewest sources that a narrower view is made for.
    pub min_part: usize,
}

impl Nesting {
    /// Round choices. Only tests use others, to nest views in small graphs.
    pub const DEFAULT: Self = Self { batch: LANES, sources_per_gate: 2, min_part: 5 * LANES };
}

/// Some path count is above [`MAX_PATHS`]. Sweeps have no wider floats, so another kernel must do the task.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TooManyPaths;

fn check(highest_count: f64) -> Result<(), TooManyPaths> {
    if highest_count <= MAX_PATHS { Ok(()) } else { Err(TooManyPaths) }
}

/// What all the sweeps of a task share.
pub(super) struct Task<'a, D> {
    pub up: &'a UpGraph,
    /// Longer than any shortest path.
    pub far: u64,
    pub nesting: Nesting,
    /// By node of the graph: its mass as a source.
    pub masses: &'a [f64],
    pub workspace: &'a Workspace,
    pub sweep: Sweep<D>,
    pub flows: &'a mut Flows,
}

impl<D: Distance> Task<'_, D> {
    /// Adds the pairs from the sorted `sources` to the targets of `down_flows`. Returns how deep views were nested: 0 if
    /// none was made.
    pub fn solve(
        &mut self,
        sources: &[Place],
        down: &DownGraph,
        down_flows: &mut DownFlows,
    ) -> Result<usize, TooManyPaths> {
        let Some(mut view) = self.view(sources, down, down_flows) else {
            self.sweep_batches(sources, down, down_flows)?;
            return Ok(0);
        };
        check(view.highest_count)?;
        let parts = (sources.len() / self.nesting.min_part).min(MAX_PARTS);
        let mut inner_depth = 0;
        if parts < MIN_PARTS {
            self.sweep_batches(sources, &view.graph, &mut view.flows)?;
        } else {
            let part_len = sources.len().div_ceil(parts).next_multiple_of(self.nesting.batch);
            for part in sources.chunks(part_len) {
                inner_depth = inner_depth.max(self.solve(part, &view.graph, &mut view.flows)?);
            }
        }
        view.unfold(down, down_flows);
        Ok(inner_depth + 1)
    }

    fn sweep_batches(
        &mut self,
        sources: &[Place],
        down: &DownGraph,
        down_flows: &mut DownFlows,
    ) -> Result<(), TooManyPaths> {
        let Self { up, masses, workspace, sweep, flows, .. } = self;
        for sources in sources.chunks(self.nesting.batch) {
            if workspace.is_stopped() {
                break;
            }
            let masses = Lanes::of(sources.iter().map(|source| masses[up.tree.nodes[source.index()] as usize]));
            let batch = Batch { sources, masses: &masses };
            check(vectorize!(workspace.isa, vector => sweep.run(vector, batch, up, down, down_flows, flows)))?;
        }
        Ok(())
    }

    /// The view of `down` from these sources, unless they are too few or too far apart for it to pay.
    fn view(&mut self, sources: &[Place], down: &DownGraph, down_flows: &DownFlows) -> Option<View> {
        if sources.len() <= self.nesting.batch {
            return None;
        }
        let up = self.up;
        let slots = down_flows.slots();
        let gates = gates(sources, up, down, slots);
        if self.nesting.sources_per_gate * gates.len() > sources.len() {
            return None;
        }
        let mut is_used = vec![false; down_flows.on_shortcuts.len()];
        for gates in gates.chunks(LANES) {
            vectorize!(self.workspace.isa, vector => self.sweep.mark_used(vector, gates, up, down, slots, &mut is_used));
        }
        let pin = |&place: &Place| Pinned { place, is_source: sources.binary_search(&place).is_ok() };
        let pinned: Vec<Pinned> = self.sweep.climb.find_ancestors(&up.tree, sources).iter().map(pin).collect();
        Some(View::new(down, &down_flows.weights, &pinned, &is_used, self.far))
    }
}
