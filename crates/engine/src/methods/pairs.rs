//! The pairs that one task counts, and the plain way to score them.

use crate::graph::Block;
use crate::kernel::{Credit, Demand, LANES, Lanes, Workspace};

/// The pairs from some sources of a block to all its nodes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pairs<'a> {
    pub block: &'a Block,
    pub sources: &'a [u32],
    /// What each node weighs as a target.
    pub weights: &'a [f64],
}

impl Pairs<'_> {
    /// The sources and the target weights that count every pair of a block.
    pub fn all_of(block: &Block) -> (Vec<u32>, Vec<f64>) {
        let sources = (0..block.graph.nodes() as u32).filter(|&node| block.is_source(node)).collect();
        let mut weights = block.target_mass.clone();
        // A fringe has no sources in its core. It is symmetric, so those pairs count twice from their other end.
        for weight in &mut weights[..block.first_source as usize] {
            *weight *= 2.0;
        }
        (sources, weights)
    }

    /// Brandes' algorithm, a batch at a time.
    pub fn credit_by_kernels(self, credit: &mut Credit, workspace: &mut Workspace) {
        let graph = &self.block.graph;
        for batch in self.sources.chunks(LANES) {
            if workspace.is_stopped() {
                return;
            }
            let masses = Lanes::of(batch.iter().map(|&source| self.block.source_mass[source as usize]));
            let mut paths = workspace.search().find_paths(graph, batch, u64::MAX).count(&graph.ways, None);
            paths.accumulate(Demand::product(&masses, self.weights), credit);
        }
    }
}
