//! Which route each block of a problem takes through the stages, and what the whole problem then costs.
//!
//! The method's [`Strategy`] decides. Where that is `Cheapest`, a block takes the first of these that applies:
//!
//! 1. sweeps, if `cost.rs` finds that a hierarchy pays;
//! 2. clusters, if few of its sources are likely to be pivots; each cluster then goes by pivots or by plain sources;
//! 3. skeletons, if probes find them small;
//! 4. plain sources.

use super::cluster::Cluster;
use super::cost::{self, Model};
use super::distances;
use super::problem::{Problem, Swept};
use super::skeletons::Runs;
use crate::kernel::Hierarchy;
use crate::methods::Strategy;

/// `auto` keeps the better of two partitions, and clusters no block with fewer sources than this. Round choices.
const AUTO_LOUVAIN_RUNS: u32 = 2;
const MIN_SOURCES_TO_CLUSTER: usize = 512;
const NANOSECONDS_PER_SECOND: f64 = 1e9;

/// How the paths out of a cluster are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Route {
    /// A search from each member, as if there were no cluster.
    Sources,
    /// A search from the pivot of each class.
    Pivots,
}

/// The hierarchy of a block and the cost of its sweeps, if it is swept.
pub(super) fn sweeps(problem: &Problem, number: u32) -> Option<(&Hierarchy, Model)> {
    let Swept { hierarchy, limits } = problem.swept(number)?;
    let block = problem.block(number);
    let swept = std::iter::repeat_n(cost::of_sweeps(block, hierarchy), *limits);
    let plain = problem.goal.passes(number).limits().get(*limits).map(|&limit| Model::of(block).within(block, limit));
    Some((hierarchy, swept.chain(plain).reduce(Model::and)?))
}

/// How many partitions of a block to try. With none, it is not clustered.
pub(super) fn louvain_runs(problem: &Problem, number: u32) -> u32 {
    match problem.strategy() {
        Strategy::Clusters { louvain_runs } if problem.needs_only_shares(number) => louvain_runs,
        Strategy::Cheapest if likely_pivots(problem, number).is_some() => AUTO_LOUVAIN_RUNS,
        _ => 0,
    }
}

/// The route of a cluster whose classes are known, in a block that costs what `model` says.
pub(super) fn of_cluster(problem: &Problem, model: &Model, cluster: &Cluster) -> Route {
    let size = cluster.members.len();
    let by_pivots = model.pivots(cluster.classes.len()) + model.local(size, size);
    let may_choose = matches!(problem.strategy(), Strategy::Cheapest);
    if may_choose && by_pivots >= model.sources(size) { Route::Sources } else { Route::Pivots }
}

/// About how many pivots a block has, if so few that clusters pay: two sources in five, or fewer.
///
/// A tree that hangs from the rest is in the class of its root, and few other nodes share one. Reductions leave hardly
/// any such trees.
fn likely_pivots(problem: &Problem, number: u32) -> Option<usize> {
    let block = problem.block(number);
    let sources = cost::source_count(block);
    if sources < MIN_SOURCES_TO_CLUSTER || !problem.needs_only_shares(number) || problem.hierarchy(number).is_some() {
        return None;
    }
    let in_trees = (0..).zip(block.graph.in_trees()).filter(|&(node, in_tree)| in_tree && block.is_source(node));
    let pivots = sources - in_trees.count();
    (5 * pivots <= 2 * sources).then_some(pivots)
}

/// A rough guess at the seconds that a problem takes on one thread.
pub(crate) fn seconds(problem: &Problem) -> f64 {
    problem.block_numbers().map(|number| block_cost(problem, number)).sum::<f64>() / NANOSECONDS_PER_SECOND
}

/// It builds hierarchies but no clusters, so a method that always clusters is costed as plain sources.
fn block_cost(problem: &Problem, number: u32) -> f64 {
    if problem.goal.passes(number).distances {
        return distances::block_cost(problem, number);
    }
    let block = problem.block(number);
    let sources = (0..block.graph.nodes() as u32).filter(|&node| block.is_source(node));
    if let Strategy::Own(search) = problem.strategy() {
        return search.tasks(&block.graph, sources.collect(), problem.goal.seed).iter().map(|task| task.cost).sum();
    }
    if let Some((_, model)) = sweeps(problem, number) {
        // Turns halve the sweeps of a symmetric block.
        return model.sources(sources.count()) / if block.is_symmetric() { 2.0 } else { 1.0 };
    }
    let model = Model::of(block).within(block, problem.goal.passes(number).widest_limit());
    if matches!(problem.strategy(), Strategy::Cheapest)
        && let Some(pivots) = likely_pivots(problem, number)
    {
        return model.pivots(pivots);
    }
    if let Some(runs) = Runs::that_pay(problem, number) {
        return runs.cost_of_one * runs.iter().len() as f64;
    }
    model.sources(sources.count())
}

/// How many random sources cost as much as the whole problem.
pub(crate) fn affordable_sample(problem: &Problem) -> usize {
    let random_source = |number: u32| {
        let block = problem.block(number);
        match problem.hierarchy(number) {
            // Twice a sweep, since each round of a sample builds the hierarchy again.
            Some(hierarchy) => 2.0 * Model::of(block).swept(hierarchy, false).sources(1),
            None => {
                cost::scatter(block, 1)
                    * Model::of(block).within(block, problem.goal.passes(number).widest_limit()).sources(1)
            }
        }
    };
    let in_costliest_block = problem.block_numbers().map(random_source).fold(1.0, f64::max);
    (NANOSECONDS_PER_SECOND * seconds(problem) / in_costliest_block) as usize
}
