//! A job from graph to scores: reduce, run the dataflow, expand and scale.

mod ordered;
mod pairs;
mod parallel;
mod question;
mod reuse;
mod sampling;
mod scaling;
mod series;
mod solver;

use std::ops::ControlFlow;
use std::time::Instant;

use pairs::Pairs;
pub use pairs::unknown_node;
use question::{Question, Raw};
pub use reuse::{Cache, Fingerprint};
pub use series::{Change, Series};
use solver::Solver;
pub use solver::follow;
use timely::communication::Allocator;

use crate::stages::{self, Keeper};
use crate::{Error, ErrorKind, Graph, Options, Progress, Result, Scores, Simd, Stats};

/// The stage before the dataflow.
const REDUCE: &str = "reduce";

/// Computes the exact betweenness centrality of every node or edge (Freeman, "A set of measures of
/// centrality based on betweenness", 1977).
///
/// A directed graph counts ordered pairs, and an undirected one each pair once.
///
/// ```
/// # use betwixt_engine as betwixt;
/// use betwixt::{GraphBuilder, Options, betweenness};
///
/// let mut path = GraphBuilder::undirected();
/// for (source, target) in [("a", "b"), ("b", "c"), ("c", "d")] {
///     path.add_edge(source, target);
/// }
/// let scores = betweenness(&path.build()?, &Options::default())?;
/// assert_eq!(scores.betweenness(), [0.0, 2.0, 2.0, 0.0]);
/// # Ok::<(), betwixt::Error>(())
/// ```
///
/// # Errors
/// If the options name an unknown node or do not go together, the job cannot fit in memory, or
/// the CPU lacks the instructions that the options ask for.
pub fn betweenness(graph: &Graph, options: &Options) -> Result<Scores> {
    betweenness_with_progress(graph, options, |_| ControlFlow::Continue(()))
}

/// Like [`betweenness`], calling `progress` on this thread at the start and about ten times a second.
///
/// ```
/// use std::ops::ControlFlow;
/// # use betwixt_engine as betwixt;
/// use betwixt::{ErrorKind, GraphBuilder, Options, betweenness_with_progress};
///
/// let graph = GraphBuilder::directed().build()?;
/// let stopped = betweenness_with_progress(&graph, &Options::default(), |_| ControlFlow::Break(()));
/// assert_eq!(stopped.unwrap_err().kind(), ErrorKind::Cancelled);
/// # Ok::<(), betwixt::Error>(())
/// ```
///
/// # Errors
/// As [`betweenness`], or if `progress` returns [`ControlFlow::Break`].
pub fn betweenness_with_progress(
    graph: &Graph,
    options: &Options,
    progress: impl FnMut(Progress) -> ControlFlow<()>,
) -> Result<Scores> {
    lead(graph, options, Allocator::Thread(Default::default()), None, None, progress)
}

/// Runs a job as process 0 of those that `allocator` connects. A `keeper` makes it resumable, and a `cache` spares
/// it the blocks that are known.
pub fn lead(
    graph: &Graph,
    options: &Options,
    allocator: Allocator,
    keeper: Option<Box<dyn Keeper>>,
    cache: Option<&mut dyn Cache>,
    mut progress: impl FnMut(Progress) -> ControlFlow<()>,
) -> Result<Scores> {
    if progress(Progress { stage: REDUCE, fraction: 0.0 }).is_break() {
        return Err(Error::cancelled());
    }
    let solver = Solver::new(options, allocator, cache.map(|cache| cache as _), &mut progress);
    solve(&Question::new(graph, options, None)?, &Pairs::new(graph, options)?, solver, keeper)
}

/// The scores, if the cache has every block.
pub fn from_cache(graph: &Graph, options: &Options, cache: &mut dyn Cache) -> Result<Option<Scores>> {
    let no_further =
        |now: Progress| if now.stage == REDUCE { ControlFlow::Continue(()) } else { ControlFlow::Break(()) };
    let options = Options { simd: Simd::Auto, ..options.clone() };
    match lead(graph, &options, Allocator::Thread(Default::default()), None, Some(cache), no_further) {
        Err(error) if error.kind() == ErrorKind::Cancelled => Ok(None),
        outcome => outcome.map(Some),
    }
}

fn solve(question: &Question, pairs: &Pairs, mut solver: Solver, keeper: Option<Box<dyn Keeper>>) -> Result<Scores> {
    let exact = question.pose(&pairs.terms)?;
    let estimate = question.options.sample_error.map(|error| {
        let round = |terms: &[_]| Ok(solver.round(question, question.pose(terms)?)?.betweenness);
        sampling::estimate(question, pairs, error, stages::affordable_sample(&exact.problem), round)
    });
    let (raw, samples) = match estimate.transpose()?.flatten() {
        Some((betweenness, samples)) => {
            solver.dismiss()?;
            (Raw { betweenness, ..Raw::default() }, Some(samples))
        }
        None => (solver.last(question, exact, keeper)?, None),
    };
    finish(question, pairs, raw, Stats { samples, ..solver.into_stats() })
}

fn finish(question: &Question, pairs: &Pairs, raw: Raw, stats: Stats) -> Result<Scores> {
    let (nodes, edges, method) = (question.graph.node_count(), question.graph.edge_count(), question.options.method);
    let stats = Stats { nodes, edges, method, node_weight_step: pairs.rounded_to, ..stats };
    Ok(Scores { measures: scaling::scores(question, raw, pairs.unit)?, stats, notes: Vec::new(), distances: None })
}

/// The cost model leaves out waiting for memory. Large runs of `docs/performance.md` take this many times its figure.
const SLOWDOWN: f64 = 3.0;

/// What a run would take, roughly.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Estimate {
    pub seconds: f64,
    /// Beside the graph itself.
    pub bytes: u64,
    pub threads: usize,
}

/// Runs the reductions and the cost model, but no search.
pub fn estimate(graph: &Graph, options: &Options) -> Result<Estimate> {
    let started = Instant::now();
    let problem = Question::new(graph, options, None)?.pose(&Pairs::new(graph, options)?.terms)?.problem;
    let reducing = started.elapsed().as_secs_f64();
    let needs = problem.needs();
    let threads = needs.threads_that_fit(options.thread_count()).unwrap_or(1);
    let seconds = reducing + SLOWDOWN * stages::seconds(&problem) / threads as f64;
    Ok(Estimate { seconds, bytes: question::bytes(graph).max(needs.on(threads)), threads })
}

#[cfg(test)]
mod tests;
