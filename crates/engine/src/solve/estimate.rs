//! A guess at the time and memory of a job, without running it.

use std::time::Instant;

use super::instance::{Instance, reduction_bytes};
use super::pricing::{self, Decision, SOURCE_ROUNDS, Way};
use super::terms::Terms;
use crate::error::Result;
use crate::graph::Graph;
use crate::options::Options;
use crate::{stages, threads};

/// The cost model leaves out waiting for memory. Large runs of `docs/performance.md` take this many times its figure.
const SLOWDOWN: f64 = 3.0;

/// What a job would take on this machine, roughly. [`estimate`] makes one.
///
/// ```
/// # use betwixt_engine as betwixt;
/// use betwixt::{Estimate, GraphBuilder, Options, estimate};
///
/// let mut pair = GraphBuilder::undirected();
/// pair.add_edge("a", "b");
/// let mut options = Options::default();
/// options.threads = Some(2.try_into().unwrap());
/// let Estimate { threads, bytes, .. } = estimate(&pair.build()?, &options)?;
/// assert!(threads == 2 && bytes < 1_000_000);
/// # Ok::<(), betwixt::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Estimate {
    /// The wall-clock time. It tells seconds from minutes and hours, and no finer.
    pub seconds: f64,
    /// The peak memory, beside that of the graph itself.
    pub bytes: u64,
    /// The threads that the job would use: those asked for, or as many as fit in memory.
    pub threads: usize,
}

/// Estimates the time and memory of a job. It runs the reductions and the cost model, but no search from a source.
///
/// With `sample_error` it prices the way that the job would take, for which it tries a few hundred pairs of nodes.
///
/// ```
/// # use betwixt_engine as betwixt;
/// use betwixt::{GraphBuilder, Options, estimate};
///
/// let ring = |nodes: usize| {
///     let mut ring = GraphBuilder::undirected();
///     for node in 0..nodes {
///         ring.add_edge(&node.to_string(), &((node + 1) % nodes).to_string());
///     }
///     ring.build()
/// };
/// let options = Options::default();
/// assert!(estimate(&ring(1000)?, &options)?.bytes > estimate(&ring(10)?, &options)?.bytes);
/// # Ok::<(), betwixt::Error>(())
/// ```
///
/// # Errors
/// If the options name an unknown node or do not go together, or the reductions cannot fit in memory.
pub fn estimate(graph: &Graph, options: &Options) -> Result<Estimate> {
    threads::with_budget(options.thread_count(), || price(graph, options))
}

fn price(graph: &Graph, options: &Options) -> Result<Estimate> {
    let started = Instant::now();
    let instance = Instance::new(graph, options, None)?;
    let terms = Terms::new(graph, options)?;
    let Decision { way, pilot_needs } = pricing::decide(&instance, &terms)?;
    let deciding = started.elapsed().as_secs_f64();

    let (needs, serial_seconds, shared_seconds) = match way {
        Way::Exact(exact) => (exact.problem.needs(), deciding, SLOWDOWN * stages::seconds(&exact.problem)),
        Way::Pairs(pairs) => (pilot_needs, deciding, pairs.sample.pairs_needed() * pairs.seconds_per_pair),
        Way::Sources { exact, part, .. } => {
            // Each round is reduced and solved beside the exact problem, which waits.
            let mut needs = exact.problem.needs();
            needs.shared += reduction_bytes(graph, options);
            (needs, (1.0 + SOURCE_ROUNDS) * deciding, SLOWDOWN * part * stages::seconds(&exact.problem))
        }
    };
    // Pricing has built the hierarchies. The job does so too before it searches, mostly on one thread.
    let contracting = started.elapsed().as_secs_f64() - deciding;
    // A job that does not fit at all is estimated on one thread, so that its size shows.
    let threads = needs.threads_that_fit(options.thread_count()).unwrap_or(1);
    let seconds = serial_seconds + contracting + shared_seconds / threads as f64;
    // The allocator keeps up to about half of what the reductions have freed.
    let searching = needs.on(threads) + reduction_bytes(graph, options) / 2;
    Ok(Estimate { seconds, bytes: searching.max(reduction_bytes(graph, options) + pilot_needs.on(1)), threads })
}
