//! E1C-FastBC as one timely dataflow, a file a stage: its pure function, and the operator around it.
//!
//! C. Daniel, A. Furno, L. Goglia and E. Zimeo, "Fast cluster-based computation of exact betweenness
//! centrality in large graphs", Journal of Big Data 8, 92 (2021). `docs/method.md` says where we depart.

mod borders;
mod classes;
mod cluster;
mod cost;
mod externals;
mod global;
mod goal;
mod hsn;
mod local;
mod louvain;
mod plan;
mod problem;
mod sum;
#[cfg(test)]
mod tests;
mod total;

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

pub(crate) use cost::{affordable_sample, seconds};
pub(crate) use goal::{Goal, MOST_STRESS, Passes};
pub(crate) use plan::Plan;
pub use problem::Problem;
pub use sum::{Tally, patience};
use timely::dataflow::Scope;
pub use total::Keeper;
pub(crate) use total::Total;

use crate::dataflow::{self, Flow, Ledger, Process};

/// Counts the changes to the planner and the kernels that move a bit of some block's scores. A cache reuses only
/// the scores of its own revision.
pub const REVISION: u32 = 3;

/// Builds the dataflow in one process. Process 0 brings the problem; it alone gets the tallies, which
/// add up to the scores.
pub(crate) fn build<'scope>(
    scope: Scope<'scope, u64>,
    process: &Arc<Process>,
    problem: Option<Problem>,
    ledger: Rc<RefCell<Ledger>>,
) -> (Flow<'scope, Arc<Plan>>, Flow<'scope, Tally>) {
    let problem = problem::contract(&problem::broadcast(scope, process, problem));
    let partitions = louvain::best_of_runs(&problem);
    let clusters = borders::find(&problem, partitions);
    let (clusters, hsn) = hsn::build(&problem, clusters);
    let clusters = externals::find(&hsn, clusters);
    let clusters = classes::find(&problem, clusters);
    let plan = plan::share(&problem, clusters);
    let searches = |chunks| local::betweenness(&plan, global::betweenness(&plan, chunks));
    let tallies = dataflow::pull(&plan, ledger, searches, |tally| tally.chunks[0]);
    (plan.flow, sum::at_leader(process, tallies))
}
