//! Betweenness by sweeps of a contraction hierarchy, for graphs that come apart at small cuts: roads, grids, meshes.
//!
//! Rank the nodes, and join two by a *shortcut* where shortest paths between them pass only lower nodes. Every
//! shortest path is then, in just one way, some shortcuts up and some down. So a batch of sources [`climb`]s to its
//! ancestors and [`sweep`]s down all the others in one fixed order, as in Delling, Goldberg, Nowatzyk and Werneck,
//! "PHAST: hardware-accelerated shortest path trees" (2013). Brandes' two passes run on the shortcuts, whose flows are
//! unpacked once for many batches.

mod climb;
mod elimination;
mod shortcuts;
mod sweep;
mod task;
#[cfg(test)]
mod tests;
mod view;

use elimination::Tree;
use shortcuts::{Makeup, Shortcut};
use sweep::Sweep;
use task::{Nesting, Task};
use view::{Load, Slope};

use super::lanes::{Mask, Part, Row, bits, parts, with_distance};
use super::simd::Vector;
use super::{Credit, MOST_PATHS, Workspace, zeros};
use crate::graph::{Adjacency, Block, Groups};

/// Elimination may leave this many arcs for each node and arc of the graph, and this many detours. That bounds memory.
const MOST_FILL: usize = 8;
const MOST_DETOURS: usize = 30;

#[derive(Debug)]
pub(crate) struct Hierarchy {
    tree: Tree,
    /// Every node, by place.
    down: Slope,
    up: Groups<Shortcut>,
    makeup: Makeup,
    /// Longer than any shortest path.
    far: u64,
    nesting: Nesting,
}

/// What sweeps add up beside the load of their slope.
struct Flows {
    on_shortcuts: Vec<f64>,
    /// By place: what goes on from it by a shortcut, having come from elsewhere; and what starts there.
    passing: Vec<f64>,
    starting: Vec<f64>,
}

impl Flows {
    /// Counts the part of a flow out of `place` that starts there, in the lane `own`, and returns the rest.
    #[inline(always)]
    fn set_apart<V: Vector>(&mut self, vector: V, flow: Row<Part>, own: Mask, place: u32, shortcut: &Shortcut) -> f64 {
        let starting = vector.total(parts!(|at| vector.keep(bits(own, at), flow[at])));
        self.on_shortcuts[shortcut.number as usize] += starting;
        self.starting[place as usize] += starting;
        vector.total(parts!(|at| vector.keep(!bits(own, at), flow[at])))
    }
}

impl Hierarchy {
    /// Nothing, if it would have more than about `most_triangles`, take too much memory, or count too many paths.
    pub fn new(graph: &Adjacency, most_triangles: f64) -> Option<Self> {
        let size = graph.nodes() + graph.arc_count();
        let bound = |each: usize| (each * size).min(1 << 30);
        let (tree, uppers) = elimination::eliminate(graph, most_triangles, bound(MOST_FILL))?;
        let ([shortcuts, up], makeup) = shortcuts::shortcuts(graph, &tree, &uppers, bound(MOST_DETOURS))?;
        let fits = shortcuts.items().iter().chain(up.items()).all(|shortcut| shortcut.paths <= MOST_PATHS);
        let down = Slope { places: (0..graph.nodes() as u32).collect(), depths: tree.depths.clone(), shortcuts };
        fits.then(|| Self { tree, down, up, makeup, far: graph.shape().longest + 1, nesting: Nesting::FASTEST })
    }

    /// About the peak of building one for a road network. A mesh takes up to five times as much.
    pub fn bytes(graph: &Adjacency) -> u64 {
        150 * (graph.nodes() + graph.arc_count()) as u64
    }

    /// The shortcuts down, and the ways in which any shortcuts split in two.
    pub fn size(&self) -> (usize, usize) {
        (self.down.shortcuts.items().len(), self.makeup.detour_count())
    }

    /// The nodes, each before its descendants. A run of them lies close together, and its sweeps stop at its end if
    /// no later node is a target.
    pub fn order(&self) -> &[u32] {
        &self.tree.nodes
    }

    /// Credits the pairs from `sources`, which are in [`Self::order`], to every node, which weighs `weights[node]`.
    /// Returns false, and credits nothing, if path counts outgrow `f64`.
    pub fn search(
        &self,
        block: &Block,
        sources: &[u32],
        weights: &[f64],
        credit: &mut Credit,
        workspace: &Workspace,
    ) -> bool {
        let sources: Vec<u32> = sources.iter().map(|&source| self.tree.places[source as usize]).collect();
        let last_target = self.tree.nodes.iter().rposition(|&node| weights[node as usize] != 0.0);
        let last = last_target.max(sources.last().map(|&last| last as usize));
        let nodes = &self.tree.nodes[..last.map_or(0, |last| last + 1)];
        let mut load = Load::new(&self.down, nodes.iter().map(|&node| weights[node as usize]).collect());
        let by_place = || zeros(nodes.len());
        let mut flows =
            Flows { on_shortcuts: zeros(self.makeup.paths.len()), passing: by_place(), starting: by_place() };
        let solved = with_distance!(self.far, D => {
            let (masses, sweep) = (&block.source_mass[..], Sweep::<D>::new(self));
            Task { hierarchy: self, masses, workspace, sweep, flows: &mut flows }.solve(&sources, &self.down, &mut load)
        });
        if solved.is_none() {
            return false;
        }

        for (shortcut, flow) in self.down.shortcuts.items().iter().zip(load.flows) {
            flows.on_shortcuts[shortcut.number as usize] += flow;
            flows.passing[shortcut.upper as usize] += flow;
        }
        for (place, &node) in nodes.iter().enumerate().filter(|_| !credit.on_arcs) {
            let ends =
                if credit.endpoints { flows.starting[place] + load.weights[place] * load.reached[place] } else { 0.0 };
            credit.scores[node as usize] += flows.passing[place] + ends;
        }
        self.makeup.unpack(&mut flows.on_shortcuts, credit);
        true
    }
}
