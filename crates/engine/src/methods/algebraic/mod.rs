//! The forward and backward passes as matrix products, for a run of sources at a time.
//!
//! S. Kintali, "Betweenness centrality: algorithms and lower bounds" (2008), section 3. The forward pass multiplies
//! the path counts at one distance by the adjacency matrix, and keeps the entries that nothing shorter has reached. The
//! backward pass multiplies the dependencies by the same matrix, from the greatest distance down.
//!
//! [`passes`] has both. No n × n matrix is ever held: [`tile`] makes the pieces of the adjacency matrix that a product
//! needs, and [`product`] multiplies them.

mod passes;
mod product;
mod tile;

use passes::{MAX_SOURCES, Passes};
use tile::{MAX_COLUMNS, MAX_TAILS};

use super::algorithm::{Algorithm, OwnSearch, OwnTask, Strategy};
use super::pairs::Pairs;
use crate::graph::{Adjacency, Block};
use crate::kernel::{Credit, Workspace};

/// About the nanoseconds of one source, for each cell of the tiles and for each node. Round choices.
const COST_PER_CELL: f64 = 0.2;
const COST_PER_NODE: f64 = 50.0;

pub(super) struct Algebraic;

impl Algorithm for Algebraic {
    fn strategy(&self) -> Strategy {
        Strategy::Own(&Self)
    }

    fn is_betweenness_only(&self) -> bool {
        true
    }

    fn scratch_bytes(&self, block: &Block) -> u64 {
        let graph = &block.graph;
        let cells = MAX_SOURCES.min(graph.nodes()) * graph.nodes();
        let matrices = 32 * cells;
        let strip = 52 * graph.arc_count().min(MAX_TAILS * graph.nodes());
        let factors = 32 * MAX_TAILS * MAX_COLUMNS;
        let levels = 100 * (graph.shape().longest + 1).min(cells as u64);
        (matrices + strip + factors) as u64 + levels
    }
}

impl OwnSearch for Algebraic {
    /// Runs of nearby sources.
    fn tasks(&self, graph: &Adjacency, sources: Vec<u32>, _seed: u64) -> Vec<OwnTask> {
        let nodes = graph.nodes() as f64;
        // A tile leaves out its empty columns, so each arc brings at most one.
        let cells = (nodes * nodes).min((MAX_TAILS * graph.arc_count()) as f64);
        let per_source = COST_PER_CELL * cells + COST_PER_NODE * nodes;
        let task = |sources: &[u32]| OwnTask { sources: sources.to_vec(), cost: sources.len() as f64 * per_source };
        sources.chunks(MAX_SOURCES).map(task).collect()
    }

    fn search(&self, pairs: Pairs, on_arcs: bool, _seed: u64, workspace: &Workspace) -> Option<Credit> {
        let mut passes = Passes::new(pairs);
        let levels = passes.forward(workspace)?;
        passes.backward(&levels, on_arcs, workspace)
    }
}
