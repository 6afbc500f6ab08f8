//! Stage 6: searches of a whole block. This is where a job spends its time.
//!
//! It runs the tasks of some chunks, each by its route. Plain [`sources`], [`sweeps`] and a method's own search credit
//! whole paths. [`pivots`] credit only the parts outside their cluster, and leave the rest to the local stage.
//! In a round of an estimate, a chunk is random pairs instead.

mod pivots;
mod sources;
mod sweeps;

use std::ops::Range;

pub(super) use pivots::{Exit, Exits};
pub(super) use sweeps::{Part, join};

use super::plan::{Pack, Plan};
use super::problem::Problem;
use super::tally::Tally;
use super::task::{Searches, Task};
use super::{distances, skeletons};
use crate::kernel::{self, Credit, LANES, Workspace};
use crate::methods::{Pairs, Strategy};

/// What the searches of some chunks have found.
#[derive(Default)]
pub(super) struct Searched {
    /// It lists the chunks that it has, which are all but those of `parts`.
    pub tally: Tally,
    /// What its pivots leave to the local stage.
    pub exits: Vec<Exits>,
    /// The chunks that are only a part of their task, and wait for the rest of it.
    pub parts: Vec<Part>,
}

/// Searches a run of chunks.
pub(super) fn search(plan: &Plan, chunks: Range<u32>, workspace: &mut Workspace) -> Searched {
    let mut searched = Searched::default();
    for (pack, chunks) in plan.packs_of(chunks) {
        if let Some(part) = sweeps::search_part(plan, pack, chunks.clone(), workspace) {
            searched.parts.push(part);
            continue;
        }
        if let Some(draws) = &plan.problem.draws {
            draws.population.observe(pack.pairs.clone(), &mut searched.tally.observed, |_| !workspace.is_stopped());
        }
        for task in &pack.tasks {
            search_task(plan, pack, task, chunks.clone(), &mut searched, workspace);
        }
        searched.tally.chunks.extend(chunks);
    }
    searched
}

/// `chunks` are all those of the task's pack, unless it is a task of distances.
fn search_task(
    plan: &Plan,
    pack: &Pack,
    task: &Task,
    chunks: Range<u32>,
    Searched { tally, exits, .. }: &mut Searched,
    workspace: &mut Workspace,
) {
    let problem = &*plan.problem;
    let block = problem.block(task.block);
    let weights = || plan.target_weights(task);
    let add = |tally: &mut Tally, credit: Credit| tally.add(problem, task.block, credit.scores.into_iter().enumerate());
    match &task.searches {
        Searches::Sources(sources) => sources::search(problem, task.block, 0, sources, weights(), tally, workspace),
        Searches::Distances(sources) => {
            let wanted = sources_of_chunks(sources, pack, chunks);
            distances::search(problem, task.block, sources, wanted, tally, workspace);
        }
        Searches::Run(run) => add(tally, skeletons::search(block, run, &weights(), problem.on_arcs, workspace)),
        Searches::Pivots(parts) => {
            let mut credit = problem.no_credit(task.block, &block.graph);
            exits.extend(pivots::search(block, &plan.clusters, parts, &weights(), &mut credit, workspace));
            add(tally, credit);
        }
        // The last two routes count paths in `f64`. Only plain sources have floats wide enough for any count.
        Searches::Swept(sources) => sweeps::search(plan, pack, task, sources, Vec::new(), tally, workspace),
        Searches::Own(sources) => {
            let pairs = Pairs { block, sources, weights: &weights() };
            if let Some(credit) = own_search(problem, pairs, workspace) {
                add(tally, credit);
            } else {
                tally.add_fallback();
                let mut credit = problem.no_credit(task.block, &block.graph);
                pairs.credit_by_kernels(&mut credit, workspace);
                add(tally, credit);
            }
        }
    }
}

/// Where some chunks of a pack lie among the `sources` of its task.
fn sources_of_chunks(sources: &[u32], pack: &Pack, chunks: Range<u32>) -> Range<usize> {
    let parts = kernel::halves(sources, pack.chunks.len().ilog2() as usize, LANES);
    let before = |chunk: u32| parts.iter().take((chunk - pack.chunks.start) as usize).map(|part| part.len()).sum();
    before(chunks.start)..before(chunks.end)
}

/// Nothing, if the path counts outgrow `f64`.
fn own_search(problem: &Problem, pairs: Pairs, workspace: &Workspace) -> Option<Credit> {
    let Strategy::Own(search) = problem.strategy() else { return None };
    search.search(pairs, problem.on_arcs, problem.goal.seed, workspace)
}
