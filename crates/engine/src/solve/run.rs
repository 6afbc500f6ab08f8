//! The ways into a job, and its steps in order: reduce, search, expand and scale.

use std::ops::ControlFlow;
use std::sync::Arc;

use timely::communication::Allocator;

use super::cache::Cache;
use super::expansion::RawScores;
use super::instance::{Instance, Reduced};
use super::leader::{Leader, REDUCE, no_peers};
use super::notes::notes;
use super::pricing::{self, Pairs, Way};
use super::sampling::{Sampler, Step};
use super::scaling::Scaling;
use super::terms::Terms;
use crate::error::{Error, ErrorKind, Result};
use crate::graph::Graph;
use crate::methods::Run;
use crate::options::{Options, Simd};
use crate::sample::Draws;
use crate::scores::{Progress, Scores, Stats};
use crate::stages::{Checkpointer, Problem};
use crate::threads;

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
    lead(graph, options, no_peers(), None, None, progress)
}

/// Runs a job as process 0 of those that `allocator` connects. `checkpoints` make it resumable, and a `cache` spares
/// it the blocks that are known.
pub fn lead(
    graph: &Graph,
    options: &Options,
    allocator: Allocator,
    checkpoints: Option<Box<dyn Checkpointer>>,
    cache: Option<&mut dyn Cache>,
    mut progress: impl FnMut(Progress) -> ControlFlow<()>,
) -> Result<Scores> {
    if progress(Progress { stage: REDUCE, fraction: 0.0 }).is_break() {
        return Err(Error::cancelled());
    }
    // The cast shortens the cache's lifetime to that of the leader.
    let leader = Leader::new(options, allocator, cache.map(|cache| cache as _), &mut progress);
    threads::with_budget(options.thread_count(), || {
        let instance = Instance::new(graph, options, None)?;
        let terms = Terms::new(graph, options)?;
        solve(&instance, &terms, leader.with_checkpoints(checkpoints))
    })
}

/// The scores, if the cache has every block. It searches nothing.
pub fn from_cache(graph: &Graph, options: &Options, cache: &mut dyn Cache) -> Result<Option<Scores>> {
    // A job that finds all its blocks starts no dataflow, and so reports no later stage.
    let stop_at_the_dataflow =
        |now: Progress| if now.stage == REDUCE { ControlFlow::Continue(()) } else { ControlFlow::Break(()) };
    // The instructions that the job asks for are another machine's.
    let options = Options { simd: Simd::Auto, ..options.clone() };
    match lead(graph, &options, no_peers(), None, Some(cache), stop_at_the_dataflow) {
        Ok(scores) => Ok(Some(scores)),
        Err(error) if error.kind() == ErrorKind::Cancelled => Ok(None),
        Err(error) => Err(error),
    }
}

/// What the searches of a job came to.
pub(super) struct Solution {
    /// By radius.
    pub raw: Vec<RawScores>,
    stats: Stats,
    /// As in [`Run`].
    plain_blocks: usize,
}

/// From a sample if the job allows one and that is cheaper, and else exactly.
pub(super) fn solve(instance: &Instance, terms: &Terms, leader: Leader) -> Result<Scores> {
    let solution = match pricing::decide(instance, terms)?.way {
        Way::Exact(exact) => solve_exactly(exact, leader)?,
        Way::Pairs(pairs) => sample_pairs(instance, pairs, leader)?,
        Way::Sources { sampler, exact, .. } => sample_sources(instance, sampler, exact, leader)?,
    };
    finish(instance, terms, solution)
}

pub(super) fn sample_pairs(instance: &Instance, pairs: Pairs, mut leader: Leader) -> Result<Solution> {
    let Pairs { population, mut sample, cost_per_pair, .. } = pairs;
    while let Some(size) = sample.next_round() {
        let numbers = sample.pairs()..sample.pairs() + size;
        let draws = Draws { population: Arc::clone(&population), numbers, cost_per_pair };
        sample.add(&leader.observe(draws, size as f64 / sample.pairs_needed())?);
    }
    let stats = Stats { samples: Some(sample.pairs() as usize), ..leader.dismiss()? };
    let betweenness = instance.scores_from(&population, sample.means(population.slots()));
    Ok(Solution { raw: vec![RawScores { betweenness, ..RawScores::default() }], stats, plain_blocks: 0 })
}

/// It solves `exact` if the sampler gives up.
fn sample_sources(instance: &Instance, mut sampler: Sampler, exact: Reduced, mut leader: Leader) -> Result<Solution> {
    let mut plain_blocks = 0;
    loop {
        match sampler.next_step() {
            Step::Search(round) => {
                let Reduced { problem, expansion, stats } = instance.reduce_masses(&round.terms)?;
                plain_blocks = count_plain_blocks(&problem);
                let raw = expansion.expand(leader.solve_round(problem, stats, round.part)?);
                sampler.add(round, &raw[0].betweenness);
            }
            Step::Done { betweenness, samples } => {
                let stats = Stats { samples: Some(samples), ..leader.dismiss()? };
                return Ok(Solution {
                    raw: vec![RawScores { betweenness, ..RawScores::default() }],
                    stats,
                    plain_blocks,
                });
            }
            Step::GiveUp => {
                drop(sampler);
                return solve_exactly(exact, leader);
            }
        }
    }
}

pub(super) fn solve_exactly(reduced: Reduced, leader: Leader) -> Result<Solution> {
    let plain_blocks = count_plain_blocks(&reduced.problem);
    let (blocks, stats) = leader.solve_last(reduced.problem, reduced.stats)?;
    Ok(Solution { raw: reduced.expansion.expand(blocks), stats, plain_blocks })
}

/// Scales the sums, and says what there is to say of them.
pub(super) fn finish(instance: &Instance, terms: &Terms, solution: Solution) -> Result<Scores> {
    let &Instance { graph, options, .. } = instance;
    let Solution { raw, mut stats, plain_blocks } = solution;
    stats.nodes = graph.node_count();
    stats.edges = graph.edge_count();
    stats.method = options.method;
    stats.node_weight_step = terms.rounded_to;
    let notes = notes(instance, &Run { options, stats: &stats, plain_blocks }, &raw);
    let scaling = Scaling::new(graph, options, terms);
    let distances = scaling.distances(&raw[0]);
    let mut measures = Vec::new();
    for of_radius in raw {
        measures.extend(scaling.measures(of_radius)?);
    }
    Ok(Scores { measures, stats, notes, distances, radii: options.radii.clone() })
}

fn count_plain_blocks(problem: &Problem) -> usize {
    problem.block_numbers().filter(|&number| problem.needs_only_shares(number)).count()
}
