//! Stage 6: searches of a whole block.
//!
//! Every path out of a cluster has a *last exit*, and from there on all members of a class look alike.
//! This stage credits those outer parts, and hands the flow through each exit to the local stage. For a
//! plain source it credits whole paths.

mod pivots;
mod sources;

use super::plan::{Classes, Plan, Searches};
use super::sum::Tally;
use crate::dataflow::{Flow, Shared};
use crate::graph::Groups;
use crate::kernel::Workspace;
use crate::methods;

/// What leaves a cluster from some of its classes.
#[derive(Debug)]
pub(super) struct Exits {
    pub classes: Classes,
    /// For each of those classes, each border by its place among the cluster's, and the target mass
    /// whose paths leave by it for the last time.
    pub flows: Groups<(u32, f64)>,
}

pub(super) fn betweenness<'scope>(
    plan: &Shared<'scope, Plan>,
    chunks: Flow<'scope, u32>,
) -> Flow<'scope, (Tally, Vec<Exits>)> {
    plan.map("global", chunks, |plan, chunk, workspace| search(plan, chunk, workspace))
}

pub(super) fn search(plan: &Plan, chunk: u32, workspace: &mut Workspace) -> (Tally, Vec<Exits>) {
    let (mut tally, mut exits) = (Tally::of(chunk), Vec::new());
    for task in &plan.chunks[chunk as usize].tasks {
        let block = &plan.problem.blocks[task.block as usize];
        let weights = plan.target_weights(task);
        let no_credit = || plan.problem.no_credit(&block.graph);
        let credit = match &task.searches {
            Searches::Pivots(parts) => {
                let mut credit = no_credit();
                exits.extend(pivots::search(block, &plan.clusters, parts, &weights, &mut credit, workspace));
                credit
            }
            Searches::Own(sources) => {
                let (method, seed, mut credit) = (plan.problem.method, plan.problem.goal.seed, no_credit());
                methods::search(method, seed, block, sources, &weights, &mut credit, workspace);
                credit
            }
            // Only the other kernels have floats wide enough for any path count.
            Searches::Swept(sources)
                if let Some(hierarchy) = plan.problem.hierarchy(task.block)
                    && let mut credit = no_credit()
                    && hierarchy.search(block, sources, &weights, &mut credit, workspace) =>
            {
                credit
            }
            Searches::Sources(sources) | Searches::Swept(sources) => {
                sources::search(&plan.problem, task.block, sources, weights, &mut tally, workspace);
                continue;
            }
        };
        tally.add(&plan.problem, task.block, credit.scores.into_iter().enumerate());
    }
    (tally, exits)
}
