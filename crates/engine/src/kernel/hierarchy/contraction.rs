//! A whole contraction hierarchy: built once for a block, and then searched by many tasks side by side.

use super::customization::{Customized, customize};
use super::elimination::eliminate;
use super::flows::{DownFlows, Flows};
use super::ids::Place;
use super::shortcuts::{DownGraph, UpGraph};
use super::sweep::Sweep;
use super::task::{Nesting, Task, TooManyPaths};
use super::tree::Tree;
use super::unpacking::Unpacking;
use crate::graph::{Adjacency, Block};
use crate::kernel::counter::MAX_PATHS;
use crate::kernel::credit::Credit;
use crate::kernel::lanes::with_distance;
use crate::kernel::workspace::Workspace;

/// Elimination may leave this many edges for each node and arc of the graph. A round choice that bounds memory.
const MAX_EDGES_PER_ELEMENT: usize = 8;
/// And shortcuts may split in this many ways. An unweighted grid, with its many ties, gets there at about 130 nodes a side.
const MAX_SPLITS_PER_ELEMENT: usize = 30;
/// Neither may pass this in any graph, so that 32 bits can number them.
const MAX_RECORDS: usize = 1 << 30;
/// About the peak of memory for each node and arc while the hierarchy of a road network is built.
const BYTES_PER_ELEMENT: u64 = 150;

/// The shortcuts of a graph, and what they are made of.
#[derive(Debug)]
pub(crate) struct Hierarchy {
    pub(super) up: UpGraph,
    /// It has every node.
    down: DownGraph,
    unpacking: Unpacking,
    /// Longer than any shortest path.
    far: u64,
    pub(super) nesting: Nesting,
}

impl Hierarchy {
    /// Nothing, if it would have more than about `max_triangles`, take too much memory, or have a shortcut with more
    /// paths than `f64` can count.
    pub fn new(graph: &Adjacency, max_triangles: f64) -> Option<Self> {
        let elements = graph.nodes() + graph.arc_count();
        let max_edges = (MAX_EDGES_PER_ELEMENT * elements).min(MAX_RECORDS);
        let max_splits = (MAX_SPLITS_PER_ELEMENT * elements).min(MAX_RECORDS);
        let (tree, uppers) = Tree::new(&eliminate(graph, max_triangles, max_edges)?);
        let Customized { down, up, unpacking } = customize(graph, &tree, &uppers, max_splits)?;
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
            far: graph.shape().longest + 1,
            nesting: Nesting::DEFAULT,
        })
    }

    /// About the peak of building one for a road network. A mesh takes up to five times as much.
    pub fn bytes(graph: &Adjacency) -> u64 {
        BYTES_PER_ELEMENT * (graph.nodes() + graph.arc_count()) as u64
    }

    /// The shortcuts down, and the ways in which any shortcuts split in two.
    pub fn size(&self) -> (usize, usize) {
        (self.down.shortcuts.items().len(), self.unpacking.split_count())
    }

    /// The nodes, each before its descendants. A run of them lies close together, and its sweeps stop at its end if
    /// no later node is a target.
    pub fn order(&self) -> &[u32] {
        &self.up.tree.nodes
    }

    /// Like [`Self::try_search`], but tells only whether it succeeded.
    pub fn search(
        &self,
        block: &Block,
        sources: &[u32],
        weights: &[f64],
        credit: &mut Credit,
        workspace: &Workspace,
    ) -> bool {
        self.try_search(block, sources, weights, credit, workspace).is_ok()
    }

    /// Credits the pairs from `sources`, which are in [`Self::order`], to every node, which weighs `weights[node]`.
    ///
    /// Returns how deep views were nested: 0 for none, 1 for one view, and more for views of views. If path counts
    /// outgrow `f64` it credits nothing.
    pub fn try_search(
        &self,
        block: &Block,
        sources: &[u32],
        weights: &[f64],
        credit: &mut Credit,
        workspace: &Workspace,
    ) -> Result<usize, TooManyPaths> {
        let Self { up, down, far, nesting, .. } = self;
        let sources: Vec<Place> = sources.iter().map(|&source| up.tree.places[source as usize]).collect();
        debug_assert!(sources.is_sorted());
        let nodes = self.nodes_to_sweep(&sources, weights);
        let mut down_flows = DownFlows::new(down, nodes.iter().map(|&node| weights[node as usize]).collect());
        let mut flows = Flows::new(self.unpacking.shortcut_count(), nodes.len());
        let view_depth = with_distance!(*far, D => {
            let sweep = Sweep::<D>::new(up, *far);
            let masses = &block.source_mass[..];
            let mut task = Task { up, far: *far, nesting: *nesting, masses, workspace, sweep, flows: &mut flows };
            task.solve(&sources, down, &mut down_flows)
        })?;
        self.credit_flows(down_flows, flows, credit);
        Ok(view_depth)
    }

    /// The nodes up to the last source or target. A path of shortcuts between two of them passes only their ancestors,
    /// which come earlier.
    fn nodes_to_sweep(&self, sources: &[Place], weights: &[f64]) -> &[u32] {
        let last_target = self.order().iter().rposition(|&node| weights[node as usize] != 0.0);
        let last_source = sources.last().map(|source| source.index());
        let end = last_target.max(last_source).map_or(0, |last| last + 1);
        &self.order()[..end]
    }

    /// Credits what passes between shortcuts, and then what passes inside them.
    fn credit_flows(&self, down_flows: DownFlows, mut flows: Flows, credit: &mut Credit) {
        let DownFlows { weights, reached_by, on_shortcuts } = down_flows;
        for (shortcut, flow) in self.down.shortcuts.items().iter().zip(on_shortcuts) {
            // Here a slot is a place.
            flows.add_passing(flow, Place(shortcut.upper.0), shortcut.id);
        }
        if !credit.on_arcs {
            for (place, &node) in self.order()[..weights.len()].iter().enumerate() {
                let ends =
                    if credit.endpoints { flows.starting[place] + weights[place] * reached_by[place] } else { 0.0 };
                credit.scores[node as usize] += flows.passing[place] + ends;
            }
        }
        self.unpacking.unpack(flows.on_shortcuts, credit);
    }
}
