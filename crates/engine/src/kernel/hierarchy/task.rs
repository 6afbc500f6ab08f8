//! The sweeps of some sources, in ever narrower views.
//!
//! A [`View`] costs about one sweep of the graph that it is made from, and makes every sweep of its sources cheaper. A
//! view for fewer sources is smaller, but serves fewer sweeps. Nesting gets the best of both:
//!
//! ```text
//! the whole hierarchy
//! └ a view for 512 sources           made from the whole
//!   ├ a view for 128 of them         made from the view above; 4 sweeps run here
//!   ├ a view for the next 128        and so on
//!   ...
//! ```
//!
//! When its sweeps are done, each view is unfolded into the graph that it was made from.
//!
//! Trips have no views, since a view adds up targets that weigh the same in every lane. Their sweeps are short for another
//! reason: a batch goes down only to the ancestors of its own destinations.

use super::ascent::{Ascent, Graphs};
use super::bisection::halves;
use super::flows::{DownFlows, Flows};
use super::ids::Place;
use super::marking::Marker;
use super::regions::{Region, Regions};
use super::rim::Rim;
use super::shortcuts::{DownGraph, UpGraph};
use super::sweep::{Batch, Sweep, Trips};
use super::view::View;
use crate::kernel::counter::MAX_PATHS;
use crate::kernel::demand::TripRows;
use crate::kernel::lanes::{Distance, LANES, Lanes};
use crate::kernel::simd::isa::vectorize;
use crate::kernel::workspace::Workspace;

/// All the nodes of a region are roots, so it must not have many more than its sources. A round choice.
const MAX_NODES_PER_SOURCE: usize = 16;

/// A view for a quarter of the sources keeps no less than about this share of the roots. Measured on roads and meshes.
const MIN_SHARE_KEPT: f64 = 0.55;
/// The sources of a view are halved at most so often for the next views. Once and three times both measured slower.
const MAX_HALVINGS: usize = 2;

/// When a view pays. It decides the order of sums, and so the last bits of scores.
#[derive(Clone, Copy, Debug)]
pub(super) struct Nesting {
    /// The sources of one sweep. A view needs more than that.
    pub batch: usize,
    /// It also needs this many sources for each gate, since it searches from the gates.
    pub sources_per_gate: usize,
    /// Making a view costs as much as sweeping the wider graph from this many sources.
    pub view_cost: f64,
}

impl Nesting {
    /// Measured on roads, where half or twice these figures cost under 5% more. Only tests use others, to nest views in
    /// small graphs.
    pub const DEFAULT: Self = Self { batch: LANES, sources_per_gate: 2, view_cost: 40.0 };

    /// The sources of a view, in the parts for which narrower views would pay, or else as one part. The view has kept
    /// this share of the wider graph's nodes, and the next will do about as well.
    fn parts<'a>(&self, sources: &'a [u32], share_kept: f64) -> Vec<&'a [u32]> {
        let share_saved = 1.0 - share_kept.max(MIN_SHARE_KEPT);
        let pays = |&halvings: &usize| (sources.len() >> halvings) as f64 * share_saved >= self.view_cost;
        halves(sources, (1..=MAX_HALVINGS).take_while(pays).count(), self.batch)
    }
}

/// Some path count is above [`MAX_PATHS`]. Sweeps have no wider floats, so another kernel must do the task.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TooManyPaths;

fn check(highest_count: f64) -> Result<(), TooManyPaths> {
    if highest_count <= MAX_PATHS { Ok(()) } else { Err(TooManyPaths) }
}

/// The parts of a hierarchy that its sweeps read.
#[derive(Clone, Copy)]
pub(super) struct Searched<'a> {
    pub up: &'a UpGraph,
    pub down: &'a DownGraph,
    pub regions: &'a Regions,
    pub nesting: Nesting,
    /// Longer than any shortest path.
    pub far: u64,
}

impl Searched<'_> {
    /// Whether these sources are enough, and close enough together, for a view to pay.
    pub fn view_pays(&self, sources: &[u32]) -> bool {
        let positions = self.regions.of(sources);
        sources.len() > self.nesting.batch
            && positions.len() <= MAX_NODES_PER_SOURCE * sources.len()
            && self.nesting.sources_per_gate * self.regions.gates(positions).count() <= sources.len()
    }
}

/// What all the sweeps of a task share.
pub(super) struct Task<'a, D> {
    pub hierarchy: Searched<'a>,
    /// By node of the graph: its mass as a source.
    pub masses: &'a [f64],
    pub workspace: &'a Workspace,
    pub sweep: Sweep<D>,
    pub marker: Marker<D>,
    pub flows: &'a mut Flows,
}

impl<D: Distance> Task<'_, D> {
    /// Adds the pairs from `sources`, which are in the hierarchy's order, to the `targets` in the whole hierarchy.
    /// Returns how deep views were nested: 0 if none was made.
    pub fn solve(&mut self, sources: &[u32], targets: &mut DownFlows) -> Result<usize, TooManyPaths> {
        let Searched { up, down, nesting, .. } = self.hierarchy;
        if self.hierarchy.view_pays(sources) {
            let region = self.region(sources);
            let ascent = Ascent::new(up, &region.places);
            return self.solve_in_view(sources, &region, Graphs { ascent: &ascent, down }, targets);
        }
        for batch in sources.chunks(nesting.batch) {
            let ascent = Ascent::new(up, &self.sorted_places(batch));
            self.sweep_batches(batch, Graphs { ascent: &ascent, down }, targets)?;
        }
        Ok(0)
    }

    /// Like [`Self::solve`], for the trips that start at `origins`.
    pub fn solve_trips(
        &mut self,
        origins: &[u32],
        mut rows: TripRows,
        targets: &mut DownFlows,
    ) -> Result<(), TooManyPaths> {
        let Searched { up, down, nesting, .. } = self.hierarchy;
        let workspace = self.workspace;
        for batch in origins.chunks(nesting.batch).take_while(|_| !workspace.is_stopped()) {
            rows.load(batch);
            let ascent = Ascent::new(up, &self.sorted_places(batch));
            targets.spans = up.tree.spans_above(batch.iter().chain(rows.destinations()));
            let trips = Trips { rows: &rows, nodes: &up.tree.nodes };
            self.sweep_batch(batch, Some(trips), Graphs { ascent: &ascent, down }, targets)?;
        }
        Ok(())
    }

    /// Makes the view of the `wider` graphs from a region, sweeps it, and unfolds it.
    fn solve_in_view(
        &mut self,
        sources: &[u32],
        region: &Region,
        wider: Graphs,
        targets: &mut DownFlows,
    ) -> Result<usize, TooManyPaths> {
        let mut view = self.enter_view(region, wider, targets)?;
        let graphs = Graphs { ascent: &view.ascent, down: &view.down };
        let mut inner_depth = 0;
        // The nodes of the ascent cannot fold, and so tell nothing of how well the others do.
        let climbed = view.ascent.places.len();
        let share_kept = (view.flows.slots() - climbed) as f64 / (targets.slots() - climbed).max(1) as f64;
        for part in self.hierarchy.nesting.parts(sources, share_kept) {
            if self.workspace.is_stopped() {
                break;
            }
            if part.len() < sources.len() {
                inner_depth = inner_depth.max(self.solve_part(part, graphs, &mut view.flows)?);
            } else {
                self.sweep_batches(part, graphs, &mut view.flows)?;
            }
        }
        view.unfold(targets, &self.sweep.rim.as_mut().map_or_else(Vec::new, Rim::leave_view));
        Ok(inner_depth + 1)
    }

    /// Sweeps some of the sources of the `wider` view, in a view of their own if that pays.
    pub fn solve_part(
        &mut self,
        sources: &[u32],
        wider: Graphs,
        targets: &mut DownFlows,
    ) -> Result<usize, TooManyPaths> {
        if self.hierarchy.view_pays(sources) {
            return self.solve_in_view(sources, &self.region(sources), wider, targets);
        }
        self.sweep_batches(sources, wider, targets)?;
        Ok(0)
    }

    fn sweep_batches(&mut self, sources: &[u32], graphs: Graphs, targets: &mut DownFlows) -> Result<(), TooManyPaths> {
        let workspace = self.workspace;
        for batch in sources.chunks(self.hierarchy.nesting.batch).take_while(|_| !workspace.is_stopped()) {
            self.sweep_batch(batch, None, graphs, targets)?;
        }
        Ok(())
    }

    fn sweep_batch(
        &mut self,
        sources: &[u32],
        trips: Option<Trips>,
        graphs: Graphs,
        targets: &mut DownFlows,
    ) -> Result<(), TooManyPaths> {
        let Self { hierarchy, masses, workspace, sweep, flows, .. } = self;
        let places: Vec<Place> = sources.iter().map(|&source| hierarchy.up.tree.places[source as usize]).collect();
        let masses = Lanes::of(sources.iter().map(|&source| masses[source as usize]));
        let batch = Batch { sources: &places, masses: &masses, trips };
        check(vectorize!(workspace.isa, vector => sweep.run(vector, batch, graphs, targets, flows)))
    }

    /// The region of these sources.
    pub fn region(&self, sources: &[u32]) -> Region {
        let Searched { up, regions, .. } = self.hierarchy;
        let positions = regions.of(sources);
        let gates = regions.gates(positions.clone()).map(|gate| up.tree.places[gate as usize]).collect();
        Region { places: self.sorted_places(&regions.order[positions]), gates }
    }

    fn sorted_places(&self, nodes: &[u32]) -> Vec<Place> {
        let mut places: Vec<Place> = nodes.iter().map(|&node| self.hierarchy.up.tree.places[node as usize]).collect();
        places.sort_unstable();
        places
    }

    /// Makes the view of the `wider` graphs from a region. With a cutoff, the caller must have the rim leave it.
    pub fn enter_view(&mut self, region: &Region, wider: Graphs, targets: &DownFlows) -> Result<View, TooManyPaths> {
        let marks = self.marker.mark(self.workspace.isa, region, wider, targets);
        let view = View::new(wider, targets, &marks, self.hierarchy.up.tree.height, self.hierarchy.far);
        if view.has_too_many_paths {
            return Err(TooManyPaths);
        }
        if let Some(rim) = &mut self.sweep.rim {
            view.enter_rim(rim, wider.down, targets);
        }
        Ok(view)
    }
}
