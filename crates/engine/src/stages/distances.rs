//! The blocks that are asked for distances: which search each takes, what that costs, and the search of one task.
//!
//! They pass the clustering stages by, and have no turns: each task finds the whole reach of its own sources.
//!
//! Costs are about nanoseconds, as in `cost.rs`. They were fitted to the closeness and harmonic jobs of
//! `docs/performance.md`. The choice of a search decides the last bits of scores, so a change to one raises `REVISION`.

use super::cost;

use super::problem::Problem;
use super::tally::Tally;
use crate::graph::{Adjacency, Block};
use crate::kernel::{self, BIT_LANES, Hierarchy, LANES, Targets, Workspace};
use crate::reduce;

/// A batch of bits, for each arc. Beyond a small world, its lanes come to a node in many more levels.
const BY_BITS_IN_A_SMALL_WORLD: f64 = 3.6;
const BY_BITS: f64 = 17.0;
/// There a node costs as much as this many arcs.
const ARCS_PER_NODE: f64 = 10.0;
/// The labels kernel spends this share of its time on distances.
const SHARE_OF_LABELS: f64 = 0.5;
/// The view of a task, for each node and shortcut.
const PER_VIEWED: f64 = 13.0;
/// The narrower views and the sweeps, for each source, times the root of the nodes and the square of the shortcuts a node.
const PER_SWEPT: f64 = 2.2;
/// One reciprocal, where lengths leave few members of a root at equal offsets.
const PER_RECIPROCAL: f64 = 0.08;

/// A block is cut into this many tasks. Each sends all the sums of its block, so they are fewer than for betweenness.
const TASKS_PER_BLOCK: usize = 8;
/// There are more, if one would cost more than this: the last tasks of a job must not leave most threads idle.
const MAX_TASK_COST: f64 = 1e8;
/// And fewer, if one would cost less than this.
const MIN_TASK_COST: f64 = 5e5;
/// A task of sweeps, whose view costs as much whatever its sources, has at least this many times the root of the nodes.
const MIN_SWEPT_SOURCES_PER_ROOT: usize = 16;

/// How the distances of a block are found.
#[derive(Clone, Copy)]
enum Route<'a> {
    Bits,
    Labels,
    Sweeps(&'a Hierarchy),
}

impl<'a> Route<'a> {
    fn of(problem: &'a Problem, number: u32) -> Self {
        problem.hierarchy(number).map_or_else(|| Self::plain(problem.block(number)), Self::Sweeps)
    }

    fn plain(block: &Block) -> Self {
        if block.graph.lengths.is_empty() { Self::Bits } else { Self::Labels }
    }

    /// The cost of all the sources of a block.
    fn cost(self, problem: &Problem, number: u32) -> f64 {
        let block = problem.block(number);
        let graph = &block.graph;
        let sources = cost::source_count(block);
        let share_within = || cost::share_within(block, problem.goal.distance_limit);
        let nodes = graph.nodes() as f64;
        match self {
            Self::Bits => {
                let per_arc = if graph.is_small_world() { BY_BITS_IN_A_SMALL_WORLD } else { BY_BITS };
                let batches = sources.div_ceil(BIT_LANES) as f64;
                batches * per_arc * (ARCS_PER_NODE * nodes + graph.arc_count() as f64) * share_within()
            }
            Self::Labels => SHARE_OF_LABELS * cost::Model::of(block).sources(sources) * share_within(),
            Self::Sweeps(hierarchy) => {
                let shortcuts = hierarchy.size().0 as f64;
                let views = TASKS_PER_BLOCK as f64 * PER_VIEWED * (nodes + shortcuts);
                let sweeps = PER_SWEPT * nodes.sqrt() * (shortcuts / nodes).powi(2);
                let has_many_offsets = problem.goal.passes(number).reciprocals && !graph.lengths.is_empty();
                views + sources as f64 * (sweeps + if has_many_offsets { PER_RECIPROCAL * nodes } else { 0.0 })
            }
        }
    }
}

/// What a block's distances cost without a hierarchy, as a share of what its betweenness would.
pub(super) fn share_of_betweenness(problem: &Problem, number: u32) -> f64 {
    let block = problem.block(number);
    Route::plain(block).cost(problem, number) / cost::Model::of(block).sources(cost::source_count(block).max(1))
}

pub(super) fn block_cost(problem: &Problem, number: u32) -> f64 {
    Route::of(problem, number).cost(problem, number)
}

/// The key under which `Stats::routes` counts the tasks of a block.
pub(super) fn route_name(problem: &Problem, number: u32) -> &'static str {
    match Route::of(problem, number) {
        Route::Bits => "distances-by-bits",
        Route::Labels => "distances-by-labels",
        Route::Sweeps(_) => "distances-by-sweeps",
    }
}

/// The sources of each task of a block, with its cost.
pub(super) fn tasks(problem: &Problem, number: u32) -> Vec<(Vec<u32>, f64)> {
    let block = problem.block(number);
    let graph = &block.graph;
    let route = Route::of(problem, number);
    // Each search is fastest if the sources of a batch lie close together.
    let (mut sources, batch) = match route {
        Route::Bits if !graph.is_small_world() => (reduce::in_balls(graph, BIT_LANES), BIT_LANES),
        Route::Bits => (by_distance_to_hub(graph), BIT_LANES),
        Route::Labels => ((0..graph.nodes() as u32).collect(), LANES),
        Route::Sweeps(hierarchy) => (hierarchy.order().to_vec(), LANES),
    };
    sources.retain(|&node| block.is_source(node));

    let cost = route.cost(problem, number);
    let tasks = (TASKS_PER_BLOCK as f64).clamp(cost / MAX_TASK_COST, cost / MIN_TASK_COST).ceil().max(1.0);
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
    parts.into_iter().map(|part| (part.to_vec(), cost * part.len() as f64 / sources.len() as f64)).collect()
}

/// The nodes of a small world. The search by bits starts all its lanes at once, so they keep step only if their sources are
/// equally far from the hub.
fn by_distance_to_hub(graph: &Adjacency) -> Vec<u32> {
    let to_hub = graph.to_hub();
    let mut nodes = Vec::from_iter(0..graph.nodes() as u32);
    nodes.sort_by_key(|&node| to_hub[node as usize]);
    nodes
}

/// Stores the reach of each of these sources in the tally of the block with this number.
pub(super) fn search(problem: &Problem, number: u32, sources: &[u32], tally: &mut Tally, workspace: &Workspace) {
    let block = problem.block(number);
    let passes = problem.goal.passes(number);
    let targets = Targets {
        masses: &block.target_mass,
        limit: problem.goal.distance_limit,
        wants_reciprocals: passes.reciprocals,
    };
    let found = match Route::of(problem, number) {
        Route::Bits => kernel::reach_by_bits(&block.graph, sources, targets, workspace),
        Route::Labels => kernel::reach_by_labels(&block.graph, sources, targets, workspace),
        Route::Sweeps(hierarchy) => hierarchy.reach(sources, targets, workspace),
    };
    let words = tally.words(problem, number);
    for (&source, reach) in sources.iter().zip(found) {
        let others = reach.mass - block.target_mass[source as usize];
        passes.set_distances(words, source as usize, [others, reach.distances, reach.reciprocals, reach.farthest]);
    }
}
