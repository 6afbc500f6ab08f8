//! Edge betweenness of one block after another, on threads and scratch memory that outlast them all.
//!
//! Each cut waits for the one before, and most take less than a millisecond: less than it takes to start
//! a dataflow, or to cross a network. So the kernels are called directly.

use std::sync::{Arc, Mutex, PoisonError};

use rayon::ThreadPoolBuilder;
use rayon::prelude::*;

use crate::graph::{Adjacency, Block};
use crate::kernel::{Credit, Isa, LANES, Search, Workspace};
use crate::memory::Needs;
use crate::methods::Pairs;
use crate::{Error, Graph, Options, Result};

/// A block is cut into at most this many tasks. The cut depends on the block alone, and so does every bit.
const MOST_TASKS: usize = 32;
/// A task of fewer arcs, over all its batches, does not repay handing it to another thread.
const LEAST_ARCS: usize = 1 << 13;

pub(super) struct Scorer {
    /// One a thread.
    workspaces: Vec<Mutex<Workspace>>,
    /// How many blocks were searched.
    #[cfg(test)]
    pub searched: std::sync::atomic::AtomicUsize,
}

impl Scorer {
    /// Runs `work` on a new pool, of as many of the machine's threads as memory allows.
    pub fn with<R: Send>(graph: &Graph, machine: &Options, work: impl FnOnce(&Self) -> R + Send) -> Result<R> {
        let isa = Isa::choose(machine.simd)?;
        let threads = needs(graph).threads_that_fit(machine.thread_count().min(MOST_TASKS))?;
        let pool = ThreadPoolBuilder::new().num_threads(threads).build().map_err(|cause| {
            Error::failed(format!("cannot start {threads} threads: {cause}")).hint("pass a lower `threads`")
        })?;
        let scorer = Self {
            workspaces: (0..threads).map(|_| Mutex::new(Workspace::new(isa, Arc::default()))).collect(),
            #[cfg(test)]
            searched: 0.into(),
        };
        Ok(pool.install(|| work(&scorer)))
    }

    pub fn edge_scores(&self, block: &Block) -> Vec<f64> {
        #[cfg(test)]
        self.searched.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
        let (sources, weights) = Pairs::all_of(block);
        let batches = sources.len().div_ceil(LANES * MOST_TASKS).max(LEAST_ARCS.div_ceil(block.graph.arc_count()));
        let search = |sources| {
            let workspace = &self.workspaces[rayon::current_thread_index().unwrap_or(0)];
            let mut credit = Credit::none(&block.graph, true);
            Pairs { block, sources, weights: &weights }
                .credit_by_kernels(&mut credit, &mut workspace.lock().unwrap_or_else(PoisonError::into_inner));
            credit.scores
        };
        let parts: Vec<Vec<f64>> = sources.par_chunks(batches * LANES).map(search).collect();
        let mut total = Credit::none(&block.graph, true);
        parts.iter().for_each(|part| total.scores.iter_mut().zip(part).for_each(|(sum, more)| *sum += more));
        total.into_scores(&block.graph)
    }
}

/// No block is larger than the graph. Cuts may make it deep, and then each node has a row of distances too.
fn needs(graph: &Graph) -> Needs {
    let whole = Adjacency::from_edges(graph.node_count(), graph.is_directed(), &graph.edges, &[]);
    let (nodes, arcs) = (whole.nodes() as u64, whole.arc_count() as u64);
    Needs {
        shared: 250 * nodes + (200 + 8 * MOST_TASKS as u64) * arcs,
        per_thread: Search::bytes(&whole) + 8 * LANES as u64 * nodes,
    }
}
