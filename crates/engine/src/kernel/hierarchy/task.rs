//! The sweeps of some sources, in ever narrower views.

use super::sweep::Sweep;
use super::view::{Load, Slope, View};
use super::{Flows, Hierarchy};
use crate::kernel::lanes::Distance;
use crate::kernel::simd::vectorize;
use crate::kernel::{LANES, Lanes, MOST_PATHS, Workspace};

/// When a view pays. It costs about as much as one sweep.
#[derive(Clone, Copy, Debug)]
pub(super) struct Nesting {
    /// The sources of one sweep. A view needs more than that.
    pub batch: usize,
    /// It also needs this many sources for each gate.
    pub per_gate: usize,
    /// Its sources are split among three to eight narrower ones, if each then has this many.
    pub fewest: usize,
}

impl Nesting {
    pub const FASTEST: Self = Self { batch: LANES, per_gate: 2, fewest: 5 * LANES };
}

pub(super) struct Task<'a, D> {
    pub hierarchy: &'a Hierarchy,
    /// By node of the block.
    pub masses: &'a [f64],
    pub workspace: &'a Workspace,
    pub sweep: Sweep<D>,
    pub flows: &'a mut Flows,
}

impl<D: Distance> Task<'_, D> {
    /// Adds the pairs from `sources`, which are sorted places. Returns nothing if path counts outgrow `f64`.
    pub fn solve(&mut self, sources: &[u32], slope: &Slope, load: &mut Load) -> Option<()> {
        let Some(mut view) = self.view(sources, slope, load) else { return self.sweep_batches(sources, slope, load) };
        (view.most_paths <= MOST_PATHS).then_some(())?;
        let parts = (sources.len() / self.hierarchy.nesting.fewest).min(8);
        if parts < 3 {
            self.sweep_batches(sources, &view.slope, &mut view.load)?;
        } else {
            for sources in sources.chunks(sources.len().div_ceil(parts).next_multiple_of(self.hierarchy.nesting.batch))
            {
                self.solve(sources, &view.slope, &mut view.load)?;
            }
        }
        view.unfold(slope, load);
        Some(())
    }

    fn sweep_batches(&mut self, sources: &[u32], slope: &Slope, load: &mut Load) -> Option<()> {
        let Self { hierarchy, sweep, flows, .. } = self;
        for batch in sources.chunks(hierarchy.nesting.batch).take_while(|_| !self.workspace.is_stopped()) {
            let masses =
                Lanes::of(batch.iter().map(|&place| self.masses[hierarchy.tree.nodes[place as usize] as usize]));
            let most = vectorize!(self.workspace.isa, vector => {
                sweep.run(vector, hierarchy, (batch, &masses), slope, load, flows)
            });
            (most <= MOST_PATHS).then_some(())?;
        }
        Some(())
    }

    /// Nothing, if the sources lie too far apart for a view to pay.
    fn view(&mut self, sources: &[u32], slope: &Slope, load: &Load) -> Option<View> {
        let (hierarchy, nodes) = (self.hierarchy, load.weights.len());
        let gates = self.gates(sources, slope, nodes);
        if hierarchy.nesting.per_gate * gates.len() > sources.len() || sources.len() <= hierarchy.nesting.batch {
            return None;
        }
        let mut is_used = vec![false; load.flows.len()];
        for gates in gates.chunks(LANES) {
            vectorize!(self.workspace.isa, vector => {
                self.sweep.mark_used(vector, hierarchy, gates, slope, nodes, &mut is_used)
            });
        }
        let lineage = self.sweep.climb.lineage(&hierarchy.tree, sources);
        let kept: Vec<(u32, bool)> =
            lineage.iter().map(|&place| (place, sources.binary_search(&place).is_ok())).collect();
        Some(View::new(slope, &load.weights, &kept, &is_used, hierarchy.far))
    }

    /// A path from a source to any other node climbs out of the sources, or turns down from them, at one of these. So
    /// the shortcuts that it then goes down by are on shortest paths from the gates, which are far fewer.
    fn gates(&self, sources: &[u32], slope: &Slope, nodes: usize) -> Vec<u32> {
        let is_source = |place: &u32| sources.binary_search(place).is_ok();
        let up = sources.iter().flat_map(|&source| &self.hierarchy.up[source as usize]);
        let mut gates: Vec<u32> = up.map(|shortcut| shortcut.upper).collect();
        gates.sort_unstable();
        gates.dedup();
        gates.retain(|gate| !is_source(gate));

        let (first, last) = (sources[0], sources[sources.len() - 1]);
        let highest =
            sources.iter().map(|&source| self.hierarchy.tree.depths[source as usize]).fold(u32::MAX, u32::min);
        let later = slope.places.partition_point(|&place| place < first)..nodes;
        let below = later.take_while(|&node| slope.places[node] <= last || slope.depths[node] > highest);
        for node in below.filter(|&node| !is_source(&slope.places[node])) {
            let uppers = slope.shortcuts[node].iter().map(|shortcut| slope.places[shortcut.upper as usize]);
            gates.extend(uppers.filter(|upper| (first..=last).contains(upper) && is_source(upper)));
        }
        gates.sort_unstable();
        gates.dedup();
        gates
    }
}
