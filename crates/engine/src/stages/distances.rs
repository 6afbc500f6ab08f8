//! The blocks that are asked for distances: their tasks, and the search of one task.
//!
//! They pass the clustering stages by, and have no turns: each task finds the whole reach of its own sources.

use std::ops::Range;

use super::distance_cost::{Route, TASKS_PER_BLOCK};
use super::problem::Problem;
use super::tally::Tally;
use super::task::{MANY_CHUNKS, SHORT_CHUNK_COST, chunks_per_sweep_task};
use crate::graph::Adjacency;
use crate::kernel::{self, BIT_LANES, LANES, Targets, Workspace};
use crate::reduce;

/// A block has more than [`TASKS_PER_BLOCK`] tasks, if one would cost more than [`SHORT_CHUNK_COST`]. Sweeps gain from
/// larger tasks, of several chunks, and may cost this. It and the next two are round choices.
const MAX_SWEEP_TASK_COST: f64 = 1e8;
/// And fewer, if one would cost less than this.
const MIN_TASK_COST: f64 = 5e5;
/// A task of sweeps, whose view costs as much whatever its sources, has at least this many times the root of the nodes.
const MIN_SWEPT_SOURCES_PER_ROOT: usize = 16;

/// The route of a block's limit at this position. That of the widest decides the order of the sources.
fn route(problem: &Problem, number: u32, position: usize) -> Route<'_> {
    let swept = problem.swept(number).filter(|swept| position < swept.limits);
    Route::of(problem.block(number), swept.map(|swept| &swept.hierarchy))
}

pub(super) fn block_cost(problem: &Problem, number: u32) -> f64 {
    let block = problem.block(number);
    let passes = problem.goal.passes(number);
    let cost = |(position, &limit)| route(problem, number, position).cost(block, limit, passes.reciprocals);
    passes.limits().iter().enumerate().map(cost).sum()
}

/// The key under which `Stats::routes` counts the tasks of a block.
pub(super) fn route_name(problem: &Problem, number: u32) -> &'static str {
    match route(problem, number, 0) {
        Route::Bits => "distances-by-bits",
        Route::Labels => "distances-by-labels",
        Route::Sweeps(_) => "distances-by-sweeps",
    }
}

/// The sources of each task of a block, with its cost; and how many chunks each task makes.
pub(super) fn tasks(problem: &Problem, number: u32) -> (Vec<(Vec<u32>, f64)>, u32) {
    let block = problem.block(number);
    let graph = &block.graph;
    let route = route(problem, number, 0);
    // Each search is fastest if the sources of a batch lie close together.
    let (mut sources, batch) = match route {
        Route::Bits if !graph.is_small_world() => (reduce::in_balls(graph, BIT_LANES), BIT_LANES),
        Route::Bits => (by_distance_to_hub(graph), BIT_LANES),
        Route::Labels => ((0..graph.nodes() as u32).collect(), LANES),
        Route::Sweeps(hierarchy) => (hierarchy.order().to_vec(), LANES),
    };
    sources.retain(|&node| block.is_source(node));

    let cost = block_cost(problem, number);
    let is_swept = matches!(route, Route::Sweeps(_));
    let fewest = if is_swept { cost / MAX_SWEEP_TASK_COST } else { (cost / SHORT_CHUNK_COST).min(MANY_CHUNKS as f64) };
    let tasks = (TASKS_PER_BLOCK as f64).clamp(fewest, cost / MIN_TASK_COST).ceil().max(1.0);
    let parts = match route {
        Route::Sweeps(_) => {
            let tasks = (tasks as usize)
                .next_power_of_two()
                .min(sources.len() / (MIN_SWEPT_SOURCES_PER_ROOT * graph.nodes().isqrt()))
                .max(2);
            kernel::halves(&sources, tasks.ilog2() as usize, batch)
        }
        _ => sources.chunks(sources.len().div_ceil(tasks as usize).max(1).next_multiple_of(batch)).collect(),
    };
    let chunks = if is_swept { chunks_per_sweep_task(parts.len(), cost, sources.len()) } else { 1 };
    (parts.into_iter().map(|part| (part.to_vec(), cost * part.len() as f64 / sources.len() as f64)).collect(), chunks)
}

/// The nodes of a small world. The search by bits starts all its lanes at once, so they keep step only if their sources are
/// equally far from the hub.
fn by_distance_to_hub(graph: &Adjacency) -> Vec<u32> {
    let to_hub = graph.to_hub();
    let mut nodes = Vec::from_iter(0..graph.nodes() as u32);
    nodes.sort_by_key(|&node| to_hub[node as usize]);
    nodes
}

/// Stores the reach of `sources[wanted]` in the tally of the block with this number. The `sources` are those of a task.
pub(super) fn search(
    problem: &Problem,
    number: u32,
    sources: &[u32],
    wanted: Range<usize>,
    tally: &mut Tally,
    workspace: &Workspace,
) {
    let block = problem.block(number);
    let passes = problem.goal.passes(number);
    for (position, &limit) in passes.limits().iter().enumerate() {
        let targets = Targets { masses: &block.target_mass, limit, wants_reciprocals: passes.reciprocals };
        let found = match route(problem, number, position) {
            Route::Bits => kernel::reach_by_bits(&block.graph, &sources[wanted.clone()], targets, workspace),
            Route::Labels => kernel::reach_by_labels(&block.graph, &sources[wanted.clone()], targets, workspace),
            Route::Sweeps(hierarchy) => hierarchy.reach(sources, wanted.clone(), targets, workspace),
        };
        let words = tally.words(problem, number, position);
        for (&source, reach) in sources[wanted.clone()].iter().zip(found) {
            let others = reach.mass - block.target_mass[source as usize];
            passes.set_distances(words, source as usize, [others, reach.distances, reach.reciprocals, reach.farthest]);
        }
    }
}
