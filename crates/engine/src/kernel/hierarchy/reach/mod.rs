//! Sweeps for distances alone: the [`Reach`] of each source.
//!
//! A sweep here is the first pass of [`sweep`](super::sweep) without its path counts: it finds each node's row of
//! distances, and adds that to the sums of the batch. Nothing flows back, so nothing is unfolded or unpacked.
//!
//! As in a [`task`](super::task), nearby sources sweep ever narrower views. Those are of their own kind, [`view`], since
//! distances need only one of several equal paths, and so far more nodes fold.

mod view;

use std::ops::Range;

use view::{Loads, View, Viewpoint};

use super::ascent::Ascent;
use super::bisection::halves;
use super::climb::Climb;
use super::contraction::Hierarchy;
use super::ids::Place;
use super::shortcuts::DownGraph;
use crate::kernel::lanes::{Distance, LANES, with_distance};
use crate::kernel::reach::sums::Sums;
use crate::kernel::reach::{Reach, Targets};
use crate::kernel::simd::isa::vectorize;
use crate::kernel::simd::ops::Vector;
use crate::kernel::workspace::Workspace;

/// The sources of a view are halved at most so often for the narrower ones.
const MAX_HALVINGS: u32 = 2;
/// A narrower view is made for at least this many sources. A round choice: a view costs several sweeps of the wider one.
const MIN_SOURCES: usize = 12 * LANES;
/// So many sources share an ascent, most of which is the top of the tree. A round choice.
const SOURCES_PER_ASCENT: usize = 4 * LANES;
/// To move a member into a narrower view costs about as much as to sweep this many roots.
const ROOTS_PER_MEMBER: usize = 2;

impl Hierarchy {
    /// The reach of each of `sources[wanted]`. They are in [`Self::order`], and the views are those of them all, so a
    /// source's sums do not depend on what is wanted with it. It stops short if the job has ended.
    pub fn reach(&self, sources: &[u32], wanted: Range<usize>, targets: Targets, workspace: &Workspace) -> Vec<Reach> {
        let tree = &self.up.tree;
        let far = self.far.min(targets.limit.saturating_add(1));
        let is_cut_off = far < self.far;
        let masses = tree.nodes.iter().map(|&node| targets.masses[node as usize]);
        let loads = Loads::of_nodes(masses, is_cut_off || targets.wants_reciprocals);
        // The type must hold the longest shortcut, even if the limit is far lower.
        with_distance!(self.far, D => {
            let mut task = Task::<D> {
                hierarchy: self,
                far,
                is_cut_off,
                targets,
                workspace,
                climb: Climb::new(D::narrow(far)),
                rows: vec![[D::narrow(far); LANES]; tree.height],
                found: Vec::with_capacity(wanted.len()),
            };
            task.solve(sources, wanted, &self.down, &loads);
            task.found
        })
    }
}

/// What all the sweeps of a task share.
struct Task<'a, D> {
    hierarchy: &'a Hierarchy,
    /// The least distance that does not count: that of a node that a lane does not reach.
    far: u64,
    /// Whether some shortest paths may be too long to count.
    is_cut_off: bool,
    targets: Targets<'a>,
    workspace: &'a Workspace,
    climb: Climb<D>,
    /// By depth: the distances of the node that was swept last at that depth.
    rows: Vec<[D; LANES]>,
    /// By source, of those that are done.
    found: Vec<Reach>,
}

impl<D: Distance> Task<'_, D> {
    /// Sweeps from `sources[wanted]`, in views of `down` where those pay.
    fn solve(&mut self, sources: &[u32], wanted: Range<usize>, down: &DownGraph, loads: &Loads) {
        let Some(View { graph, loads }) = self.view(sources, down, loads) else {
            return self.sweep_batches(&sources[wanted], down, loads);
        };
        let halvings = (sources.len() / MIN_SOURCES).max(1).ilog2().min(MAX_HALVINGS);
        if halvings == 0 {
            return self.sweep_batches(&sources[wanted], &graph, &loads);
        }
        let mut start = 0;
        for part in halves(sources, halvings as usize, LANES) {
            let in_part = |index: usize| index.saturating_sub(start).min(part.len());
            let wanted = in_part(wanted.start)..in_part(wanted.end);
            if !wanted.is_empty() {
                self.solve(part, wanted, &graph, &loads);
            }
            start += part.len();
        }
    }

    /// The view of `down` from these sources, unless they are too few or too far apart for it to pay.
    fn view(&mut self, sources: &[u32], down: &DownGraph, loads: &Loads) -> Option<View> {
        let batches = sources.len() / LANES;
        let repays_its_members = batches * down.places.len() >= ROOTS_PER_MEMBER * loads.member_count();
        if batches < 4 || !repays_its_members || self.workspace.is_stopped() {
            return None;
        }
        let Hierarchy { up, regions, .. } = self.hierarchy;
        let positions = regions.of(sources);
        let gates: Vec<Place> = regions.gates(positions.clone()).map(|gate| up.tree.places[gate as usize]).collect();
        if gates.len() > sources.len() {
            return None;
        }
        let mut region = self.places(&regions.order[positions]);
        region.sort_unstable();
        let ascent = Ascent::new(up, &region);
        let viewpoint = Viewpoint { region: &region, gates: &gates, ascent: &ascent, height: up.tree.height };
        Some(vectorize!(self.workspace.isa, vector => View::new(vector, viewpoint, down, loads, &mut self.climb)))
    }

    fn sweep_batches(&mut self, sources: &[u32], down: &DownGraph, loads: &Loads) {
        let workspace = self.workspace;
        for sources in sources.chunks(SOURCES_PER_ASCENT).take_while(|_| !workspace.is_stopped()) {
            let places = self.places(sources);
            let mut sorted = places.clone();
            sorted.sort_unstable();
            let ascent = Ascent::new(&self.hierarchy.up, &sorted);
            for batch in places.chunks(LANES) {
                let sums = vectorize!(workspace.isa, vector => self.sweep(vector, batch, &ascent, down, loads));
                self.found.extend((0..batch.len()).map(|lane| sums.of_lane(lane)));
            }
        }
    }

    fn places(&self, nodes: &[u32]) -> Vec<Place> {
        nodes.iter().map(|&node| self.hierarchy.up.tree.places[node as usize]).collect()
    }

    #[inline(always)]
    fn sweep<V: Vector>(
        &mut self,
        vector: V,
        batch: &[Place],
        ascent: &Ascent,
        down: &DownGraph,
        loads: &Loads,
    ) -> Sums {
        let far = self.climb.far;
        self.climb.find_distances(vector, ascent, batch);
        let mut climbed = ascent.places.iter().zip(&self.climb.distances).peekable();
        let rows = &mut self.rows[..];
        let mut sums = Sums::new(self.far, self.targets);
        for (slot, (place, &depth)) in down.places.iter().zip(&down.depths).enumerate() {
            let mut here = climbed.next_if(|&(next, _)| next == place).map_or([far; LANES], |(_, &row)| row);
            for shortcut in &down.shortcuts[slot] {
                here = vector.relax(&rows[shortcut.depth as usize], D::narrow(shortcut.length), &here).0;
            }
            rows[depth as usize] = here;
            sums.add_root(&here, loads.bulks[slot], loads.members(slot), self.is_cut_off);
        }
        sums
    }
}
