//! Stage 6: searches of a whole block. This is where a job spends its time.
//!
//! It runs the tasks of one chunk, each by its route. Plain [`sources`], sweeps and a method's own search credit whole
//! paths. [`pivots`] credit only the parts outside their cluster, and leave the rest to the local stage.
//! In a round of an estimate, a chunk is random pairs instead.

mod pivots;
mod sources;

pub(super) use pivots::{Exit, Exits};

use super::distances;
use super::plan::Plan;
use super::problem::Problem;
use super::skeletons;
use super::tally::Tally;
use super::task::Searches;
use crate::dataflow::{Flow, Shared};
use crate::kernel::{Credit, Workspace};
use crate::methods::{Pairs, Strategy};

pub(super) fn betweenness<'scope>(
    plan: &Shared<'scope, Plan>,
    chunks: Flow<'scope, u32>,
) -> Flow<'scope, (Tally, Vec<Exits>)> {
    plan.map("global", chunks, |plan, chunk, workspace| search(plan, chunk, workspace))
}

/// The scores of a chunk so far, and what its pivots leave to the local stage.
pub(super) fn search(plan: &Plan, chunk: u32, workspace: &mut Workspace) -> (Tally, Vec<Exits>) {
    let problem = &*plan.problem;
    let mut tally = Tally::of(chunk);
    let mut exits = Vec::new();
    if let Some(draws) = &problem.draws {
        let numbers = plan.chunks[chunk as usize].pairs.clone();
        draws.population.observe(numbers, &mut tally.observed, |_| !workspace.is_stopped());
    }
    for task in &plan.chunks[chunk as usize].tasks {
        let block = problem.block(task.block);
        let weights = plan.target_weights(task);
        let add = |tally: &mut Tally, credit: Credit| {
            tally.add(problem, task.block, credit.scores.into_iter().enumerate());
        };
        match &task.searches {
            Searches::Sources(sources) => {
                sources::search(problem, task.block, 0, sources, weights, &mut tally, workspace)
            }
            Searches::Distances(sources) => distances::search(problem, task.block, sources, &mut tally, workspace),
            Searches::Run(run) => add(&mut tally, skeletons::search(block, run, &weights, problem.on_arcs, workspace)),
            Searches::Pivots(parts) => {
                let mut credit = problem.no_credit(task.block, &block.graph);
                exits.extend(pivots::search(block, &plan.clusters, parts, &weights, &mut credit, workspace));
                add(&mut tally, credit);
            }
            // The last two routes count paths in `f64`. Only plain sources have floats wide enough for any count.
            Searches::Swept(sources) => {
                let pairs = Pairs { block, sources, weights: &weights };
                let done = sweep(problem, task.block, pairs, &mut tally, workspace);
                sources::search(problem, task.block, done, sources, weights, &mut tally, workspace);
            }
            Searches::Own(sources) => {
                let pairs = Pairs { block, sources, weights: &weights };
                if let Some(credit) = own_search(problem, pairs, workspace) {
                    add(&mut tally, credit);
                } else {
                    tally.add_fallback();
                    let mut credit = problem.no_credit(task.block, &block.graph);
                    pairs.credit_by_kernels(&mut credit, workspace);
                    add(&mut tally, credit);
                }
            }
        }
    }
    (tally, exits)
}

/// Sweeps for the widest limits of a block, and returns how many are done. Plain sources must do the rest: those for
/// which they are cheaper, or whose path counts outgrow `f64`.
fn sweep(problem: &Problem, number: u32, pairs: Pairs, tally: &mut Tally, workspace: &Workspace) -> usize {
    let Some(swept) = problem.swept(number) else { return 0 };
    let Pairs { block, sources, weights } = pairs;
    for (position, &limit) in problem.goal.passes(number).limits()[..swept.limits].iter().enumerate() {
        let mut credit = problem.no_credit(number, &block.graph);
        if swept.hierarchy.search(block, sources, weights, limit, &mut credit, workspace).is_err() {
            tally.add_fallback();
            return position;
        }
        tally.add_within(problem, number, position, credit.scores.into_iter().enumerate());
    }
    swept.limits
}

/// Nothing, if the path counts outgrow `f64`.
fn own_search(problem: &Problem, pairs: Pairs, workspace: &Workspace) -> Option<Credit> {
    let Strategy::Own(search) = problem.strategy() else { return None };
    search.search(pairs, problem.on_arcs, problem.goal.seed, workspace)
}
