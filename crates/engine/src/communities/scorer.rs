//! Edge betweenness of one block after another, on threads and scratch memory that outlast them all.
//!
//! Each cut waits for the one before, and most take less than a millisecond: less than it takes to start
//! a dataflow, or to cross a network. So the kernels are called directly.

use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::error::{Error, Result};
use crate::graph::{Adjacency, Block, Graph};
use crate::kernel::{Credit, Isa, LANES, Search, Workspace};
use crate::memory::Needs;
use crate::methods::Pairs;
use crate::options::Options;

/// A block is cut into at most this many tasks. The cut depends on the block alone, and so does every bit. This
/// and the next are round choices, and changing either changes the last bits of scores.
const MAX_TASKS: usize = 32;
/// A task of fewer arcs, over all its batches, does not repay handing it to another thread.
const MIN_ARCS_PER_TASK: usize = 1 << 13;

pub(super) struct Scorer {
    pool: ThreadPool,
    /// One a thread of the pool. The caller's thread borrows the first while the pool is idle.
    workspaces: Vec<Mutex<Workspace>>,
    /// How many blocks were searched.
    #[cfg(test)]
    pub searched: std::sync::atomic::AtomicUsize,
}

impl Scorer {
    /// Starts as many of the machine's threads as memory allows.
    pub fn new(graph: &Graph, machine: &Options) -> Result<Self> {
        let isa = Isa::choose(machine.simd)?;
        let threads = needs(graph).threads_that_fit(machine.thread_count().min(MAX_TASKS))?;
        let pool = ThreadPoolBuilder::new().num_threads(threads).build().map_err(|cause| {
            Error::failed(format!("cannot start {threads} threads: {cause}")).hint("pass a lower `threads`")
        })?;
        Ok(Self {
            pool,
            workspaces: (0..threads).map(|_| Mutex::new(Workspace::new(isa, Arc::default()))).collect(),
            #[cfg(test)]
            searched: 0.into(),
        })
    }

    /// The betweenness of each edge of a block, over ordered pairs.
    pub fn edge_scores(&self, block: &Block) -> Vec<f64> {
        #[cfg(test)]
        self.searched.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
        let (sources, weights) = Pairs::all_of(block);
        let batches_per_task =
            sources.len().div_ceil(LANES * MAX_TASKS).max(MIN_ARCS_PER_TASK.div_ceil(block.graph.arc_count()));
        let search = |sources| {
            let workspace = &self.workspaces[self.pool.current_thread_index().unwrap_or(0)];
            let mut credit = Credit::none(&block.graph, true);
            Pairs { block, sources, weights: &weights }
                .credit_by_kernels(&mut credit, &mut workspace.lock().unwrap_or_else(PoisonError::into_inner));
            credit.scores
        };
        let sources_per_task = batches_per_task * LANES;
        let parts: Vec<Vec<f64>> = if sources.len() <= sources_per_task {
            vec![search(&sources[..])]
        } else {
            self.pool.install(|| sources.par_chunks(sources_per_task).map(search).collect())
        };
        let mut total = Credit::none(&block.graph, true);
        // The parts are added in their own order, whichever thread was first.
        for part in &parts {
            for (sum, more) in total.scores.iter_mut().zip(part) {
                *sum += more;
            }
        }
        total.into_scores(&block.graph)
    }
}

/// No block is larger than the graph. Cuts may make it deep, and then each node has a row of distances too.
fn needs(graph: &Graph) -> Needs {
    let whole = Adjacency::from_edges(graph.node_count(), graph.is_directed(), &graph.edges, &[]);
    let nodes = whole.nodes() as u64;
    let arcs = whole.arc_count() as u64;
    Needs {
        // Round allowances for the components and their reductions, and a score for each arc in each task.
        shared: 250 * nodes + (200 + 8 * MAX_TASKS as u64) * arcs,
        per_thread: Search::bytes(&whole) + 8 * LANES as u64 * nodes,
    }
}
