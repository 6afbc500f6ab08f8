//! The algorithms of the other papers. `docs/methods.md` says where each departs from its own.
//!
//! Two of them change what is searched, and leave the searching to the kernels: [`fbc`] and
//! [`virtual_nodes`]. The other two search in their own way: [`algebraic`] and [`hubs`]. All run as tasks
//! of the one dataflow. Nothing here knows of files or of the command line.

mod algebraic;
mod fbc;
mod hubs;
#[cfg(test)]
mod tests;
mod virtual_nodes;

use crate::graph::Block;
use crate::kernel::{Credit, Demand, LANES, Lanes, Workspace};
use crate::reduce::{Network, Reduction};
use crate::{Method, Options, Result, Stats};

/// The blocks that the method searches, and the way back from their scores.
pub(crate) fn reduce(network: Network, options: &Options, stats: &mut Stats) -> Result<(Reduction, Vec<Block>)> {
    let (mut reduction, mut blocks) = match options.method {
        Method::Fbc => fbc::reduce(network, stats),
        _ if options.reduce => Reduction::of(network),
        _ => Reduction::none(network),
    };
    let expands = |block: &Block| match options.method {
        Method::Auto => options.reduce && virtual_nodes::pay(&block.graph),
        method => method == Method::VirtualNodes,
    };
    if blocks.iter().any(expands) {
        stats.virtual_nodes = virtual_nodes::insert(&mut reduction, &mut blocks, expands, network.on_edges)?;
    }
    Ok((reduction, blocks))
}

/// Whether the method has searches of its own, which [`tasks`] cuts and [`search`] runs.
pub(crate) fn has_own_search(method: Method) -> bool {
    matches!(method, Method::Algebraic | Method::Hubs)
}

/// Cuts a block's sources into tasks, each with its cost in about nanoseconds.
pub(crate) fn tasks(method: Method, seed: u64, block: &Block, sources: Vec<u32>) -> Vec<(Vec<u32>, f64)> {
    match method {
        Method::Hubs => hubs::samples(&block.graph, sources, seed),
        _ => algebraic::row_blocks(&block.graph, &sources),
    }
}

/// Credits the pairs from `sources` to every node, which weighs `weights[node]` as a target.
pub(crate) fn search(
    method: Method,
    seed: u64,
    block: &Block,
    sources: &[u32],
    weights: &[f64],
    credit: &mut Credit,
    workspace: &mut Workspace,
) {
    let pairs = Pairs { block, sources, weights };
    let found = match method {
        Method::Hubs => hubs::search(pairs, credit.on_arcs, seed, workspace),
        _ => algebraic::search(pairs, credit.on_arcs, workspace),
    };
    match found {
        Some(found) => *credit = found,
        // Only the kernels have floats wide enough for these path counts.
        None => pairs.credit_by_kernels(credit, workspace),
    }
}

/// The memory that one thread takes for the method, beside that of a search on the kernels.
pub(crate) fn scratch_bytes(method: Method, block: &Block) -> u64 {
    match method {
        _ if block.graph.by_levels => virtual_nodes::tape_bytes(&block.graph),
        Method::Algebraic => algebraic::bytes(&block.graph),
        Method::Hubs => hubs::bytes(&block.graph),
        _ => 0,
    }
}

/// The pairs from some sources of a block to all its nodes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pairs<'a> {
    pub block: &'a Block,
    pub sources: &'a [u32],
    /// What each node weighs as a target.
    pub weights: &'a [f64],
}

impl Pairs<'_> {
    /// The sources and target weights that count each of a block's pairs. A fringe is symmetric, and has
    /// no sources in its core: those pairs are counted twice from their other end.
    pub fn all_of(block: &Block) -> (Vec<u32>, Vec<f64>) {
        let sources = (0..block.graph.nodes() as u32).filter(|&node| block.is_source(node)).collect();
        let weight = |(node, &mass): (u32, &f64)| if node < block.first_source { 2.0 * mass } else { mass };
        (sources, (0..).zip(&block.target_mass).map(weight).collect())
    }

    /// Brandes' algorithm, a batch at a time.
    pub fn credit_by_kernels(self, credit: &mut Credit, workspace: &mut Workspace) {
        let graph = &self.block.graph;
        for batch in self.sources.chunks(LANES) {
            if workspace.is_stopped() {
                return;
            }
            let masses = Lanes::of(batch.iter().map(|&source| self.block.source_mass[source as usize]));
            let search = workspace.search();
            search.explore(graph, batch);
            search.count_paths(&graph.ways);
            search.accumulate(&graph.ways, Demand::product(&masses, self.weights), credit);
        }
    }
}
