//! A whole contraction hierarchy: built once for a block, and then searched by many tasks side by side.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use super::bisection::halves;
use super::customization::{Customized, customize};
use super::elimination::eliminate;
use super::flows::{DownFlows, Flows};
use super::ids::Place;
use super::marking::Marker;
use super::pieces::{Piece, Sweeps};
use super::regions::Regions;
use super::rim::Rim;
use super::shortcuts::{DownGraph, UpGraph};
use super::sweep::Sweep;
use super::task::{Nesting, Searched, Task, TooManyPaths};
use super::tree::{NO_PARENT, Tree};
use super::unpacking::Unpacking;
use crate::graph::{Adjacency, Block};
use crate::kernel::counter::MAX_PATHS;
use crate::kernel::credit::Credit;
use crate::kernel::demand::TripRows;
use crate::kernel::lanes::{Distance, LANES, with_distance};
use crate::kernel::workspace::Workspace;

/// Elimination may leave this many edges for each node and arc of the graph. A round choice that bounds memory.
pub(super) const MAX_EDGES_PER_ELEMENT: usize = 8;
/// And shortcuts may split in this many ways. An unweighted grid, with its many ties, gets there at about 130 nodes a side.
pub(super) const MAX_SPLITS_PER_ELEMENT: usize = 30;
/// Neither may pass this in any graph, so that 32 bits can number them.
const MAX_RECORDS: usize = 1 << 30;

/// The shortcuts of a graph, and what they are made of.
#[derive(Debug)]
pub(crate) struct Hierarchy {
    pub(super) up: UpGraph,
    /// It has every node.
    pub(super) down: DownGraph,
    unpacking: Unpacking,
    /// The edges that elimination left.
    pub(super) candidates: usize,
    /// Longer than any shortest path.
    pub(super) far: u64,
    pub(super) regions: Regions,
    pub(super) nesting: Nesting,
}

impl Hierarchy {
    /// Nothing, if it would have more than about `max_triangles`, take too much memory, or have a shortcut with more
    /// paths than `f64` can count.
    pub fn new(graph: &Adjacency, max_triangles: f64) -> Option<Self> {
        let elements = graph.nodes() + graph.arc_count();
        let max_edges = (MAX_EDGES_PER_ELEMENT * elements).min(MAX_RECORDS);
        let max_splits = (MAX_SPLITS_PER_ELEMENT * elements).min(MAX_RECORDS);
        let build = || {
            let (tree, uppers) = Tree::new(&eliminate(graph, max_triangles, max_edges)?);
            let customized = customize(graph, &tree, &uppers, max_splits)?;
            Some((tree, uppers.items().len(), customized))
        };
        let has_given_up = AtomicBool::new(false);
        let contract = || {
            let built = build();
            has_given_up.store(built.is_none(), Ordering::Relaxed);
            built
        };
        let order = || Regions::new(graph, &has_given_up);
        // Elimination takes one thread, so the others order the sources meanwhile. But a small world nearly always gives up.
        let (built, regions) =
            if graph.is_small_world() { (contract(), order()) } else { rayon::join(contract, order) };
        let (tree, candidates, customized) = built?;
        let Customized { down, up, unpacking } = customized;
        let counts_fit = down.items().iter().all(|shortcut| shortcut.paths <= MAX_PATHS)
            && up.items().iter().all(|shortcut| shortcut.paths <= MAX_PATHS);
        if !counts_fit {
            return None;
        }
        let places = (0..graph.nodes() as u32).map(Place).collect();
        Some(Self {
            down: DownGraph { places, depths: tree.depths.clone(), shortcuts: down },
            up: UpGraph { tree, shortcuts: up },
            unpacking,
            candidates,
            regions: regions?,
            far: graph.shape().longest + 1,
            nesting: Nesting::DEFAULT,
        })
    }

    /// The shortcuts down, and the ways in which any shortcuts split in two.
    pub fn size(&self) -> (usize, usize) {
        (self.down.shortcuts.items().len(), self.unpacking.split_count())
    }

    /// The nodes, in the order in which to take them as sources. Each half of it lies close together, and each half of
    /// that, as [`Self::runs`] cuts them.
    pub fn order(&self) -> &[u32] {
        &self.regions.order
    }

    /// Cuts sources that are in [`Self::order`] into compact runs of whole batches, of about `max_len` at most.
    pub fn runs(sources: &[u32], max_len: usize) -> Vec<&[u32]> {
        let runs = sources.len().div_ceil(max_len.max(LANES)).next_power_of_two();
        halves(sources, runs.ilog2() as usize, LANES)
    }

    /// Credits the pairs from `sources`, which are in [`Self::order`], to every node at most `limit` away, which
    /// weighs `weights[node]`.
    ///
    /// Returns how deep views were nested: 0 for none, 1 for one view, and more for views of views. If path counts
    /// outgrow `f64` it credits nothing.
    pub fn search(
        &self,
        block: &Block,
        sources: &[u32],
        weights: &[f64],
        limit: u64,
        credit: &mut Credit,
        workspace: &Workspace,
    ) -> Result<usize, TooManyPaths> {
        let mut targets = self.targets(sources, weights);
        let mut flows = Flows::new(self.unpacking.shortcut_count(), targets.weights.len());
        let view_depth = with_distance!(self.far, D => {
            let mut task = self.task::<D>(block, limit, &mut flows, workspace);
            match &block.trips {
                Some(trips) => task.solve_trips(sources, TripRows::new(trips), &mut targets).map(|()| 0),
                None => task.solve(sources, &mut targets),
            }
        })?;
        self.credit_flows(targets, flows, credit);
        Ok(view_depth)
    }

    /// Whether a task of these sources can be cut into [`pieces`](super::pieces). It needs a view to share.
    pub fn can_split(&self, block: &Block, sources: &[u32]) -> bool {
        block.trips.is_none() && self.searched().view_pays(sources)
    }

    /// Sweeps some of the chunks of a task, for [`Self::join`].
    pub fn split(&self, sweeps: Sweeps, chunks: Range<u32>, workspace: &Workspace) -> Result<Vec<Piece>, TooManyPaths> {
        let Sweeps { block, task, weights, limit } = sweeps;
        let targets = self.targets(task.sources, weights);
        let mut flows = Flows::new(self.unpacking.shortcut_count(), targets.weights.len());
        with_distance!(self.far, D => self.task::<D>(block, limit, &mut flows, workspace).split(task, chunks, &targets))
    }

    /// Like [`Self::search`], for a task of several chunks. It sweeps those that none of the `pieces` holds.
    pub fn join(
        &self,
        sweeps: Sweeps,
        pieces: Vec<Piece>,
        credit: &mut Credit,
        workspace: &Workspace,
    ) -> Result<(), TooManyPaths> {
        let Sweeps { block, task, weights, limit } = sweeps;
        let mut targets = self.targets(task.sources, weights);
        let mut flows = Flows::new(self.unpacking.shortcut_count(), targets.weights.len());
        with_distance!(self.far, D => {
            self.task::<D>(block, limit, &mut flows, workspace).join(task, pieces, &mut targets)
        })?;
        self.credit_flows(targets, flows, credit);
        Ok(())
    }

    fn task<'a, D: Distance>(
        &'a self,
        block: &'a Block,
        limit: u64,
        flows: &'a mut Flows,
        workspace: &'a Workspace,
    ) -> Task<'a, D> {
        let mut sweep = Sweep::new(self.up.tree.height, self.far);
        sweep.rim = (limit < self.far - 1).then(|| Rim::new(limit));
        let marker = Marker::new(self.up.tree.height, self.far, limit);
        Task { hierarchy: self.searched(), masses: &block.source_mass, workspace, sweep, marker, flows }
    }

    fn searched(&self) -> Searched<'_> {
        Searched { up: &self.up, down: &self.down, regions: &self.regions, nesting: self.nesting, far: self.far }
    }

    /// No flow yet to the nodes that must be swept: the targets, the region of the sources, and the ancestors of both. A
    /// path of shortcuts between two nodes passes only their ancestors.
    fn targets(&self, sources: &[u32], weights: &[f64]) -> DownFlows {
        let tree = &self.up.tree;
        let mut weights: Vec<f64> = tree.nodes.iter().map(|&node| weights[node as usize]).collect();
        let mut is_swept: Vec<bool> = weights.iter().map(|&weight| weight != 0.0).collect();
        for &node in &self.order()[self.regions.of(sources)] {
            is_swept[tree.places[node as usize].index()] = true;
        }
        for (place, &parent) in tree.parents.iter().enumerate().rev() {
            if is_swept[place] && parent != NO_PARENT {
                is_swept[parent.index()] = true;
            }
        }
        let mut spans: Vec<Range<usize>> = Vec::new();
        let mut start = 0;
        for run in is_swept.chunk_by(|one, next| one == next) {
            if run[0] {
                spans.push(start..start + run.len());
            }
            start += run.len();
        }
        weights.truncate(spans.last().map_or(0, |span| span.end));
        DownFlows::new(&self.down, spans, weights)
    }

    /// Credits what passes between shortcuts, and then what passes inside them.
    fn credit_flows(&self, down_flows: DownFlows, mut flows: Flows, credit: &mut Credit) {
        let DownFlows { weights, reached_by, on_shortcuts, .. } = down_flows;
        // With a cutoff, most of the graph has no flow.
        for (shortcut, flow) in self.down.shortcuts.items().iter().zip(on_shortcuts).filter(|&(_, flow)| flow != 0.0) {
            // Here a slot is a place.
            flows.add_passing(flow, Place(shortcut.upper.0), shortcut.id);
        }
        if !credit.on_arcs {
            for (place, &node) in self.up.tree.nodes[..weights.len()].iter().enumerate() {
                let ends =
                    if credit.endpoints { flows.starting[place] + weights[place] * reached_by[place] } else { 0.0 };
                credit.scores[node as usize] += flows.passing[place] + ends;
            }
        }
        self.unpacking.unpack(flows.on_shortcuts, credit);
    }
}
