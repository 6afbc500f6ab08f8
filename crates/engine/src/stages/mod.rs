//! From blocks to their scores: E1C-FastBC as one timely dataflow, which every method runs through.
//!
//! C. Daniel, A. Furno, L. Goglia and E. Zimeo, "Fast cluster-based computation of exact betweenness
//! centrality in large graphs", Journal of Big Data 8, 92 (2021). `docs/how-it-works.md` says where we depart.
//!
//! ```text
//! problem ─► contract ─► louvain ─► borders ─► hsn ─► externals ─► classes ─► plan ─► global ─► local ─► sum
//!                        └────────── only the blocks that are clustered ─────────┘
//! ```
//!
//! [`build`] is that figure in code. Each stage is a file with a pure function and the operator around it. Beside them:
//!
//! | file | holds |
//! | --- | --- |
//! | [`problem`], [`goal`] | what comes in: the blocks, and what is asked of each |
//! | [`cost`], [`routing`] | what a search costs, and so which route each block takes |
//! | [`distance_cost`], [`distances`] | the searches of the blocks that are asked for closeness and its kin |
//! | [`task`], [`cutting`], [`plan`] | the searches, cut into tasks and packed into chunks for the processes to pull |
//! | [`searching`], [`emulation`] | the way of a chunk through the last stages, and a benchmark's stand-in for its search |
//! | [`tally`], [`total`] | what goes out: exact sums of chunks, and the running total that a checkpoint keeps |
//!
//! One invariant holds throughout: the tasks of a block, and the order of the additions within each, depend on that
//! block alone. That is why the scores have the same bits on any threads and machines, and why a cache can keep them.

mod borders;
mod classes;
mod cluster;
mod cost;
mod cutting;
mod distance_cost;
mod distances;
pub mod emulation;
mod externals;
mod global;
mod goal;
mod hsn;
mod local;
mod louvain;
mod plan;
mod problem;
mod routing;
mod searching;
mod skeletons;
mod sum;
mod tally;
mod task;
#[cfg(test)]
mod tests;
mod total;

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

pub(crate) use goal::{Goal, MAX_STRESS, Passes};
pub(crate) use plan::Plan;
pub use problem::Problem;
pub(crate) use routing::{affordable_sample, seconds};
pub(crate) use sum::Sums;
pub use sum::patience;
pub use tally::Tally;
pub(crate) use task::FALLBACK_ROUTE;
use timely::dataflow::Scope;
pub use total::Checkpointer;
pub(crate) use total::{Checkpoints, Total};

use crate::dataflow::{Flow, Ledger, Process};

/// Counts the changes to the plan and the kernels that move a bit of some block's scores. A cache reuses only
/// the scores of its own revision.
pub const REVISION: u32 = 5;

/// Builds the dataflow in one process. Process 0 brings the problem; it alone gets the tallies, which
/// add up to the scores.
pub(crate) fn build<'scope>(
    scope: Scope<'scope, u64>,
    process: &Arc<Process>,
    problem: Option<Arc<Problem>>,
    ledger: Rc<RefCell<Ledger>>,
    sums: &Sums,
) -> (Flow<'scope, Arc<Plan>>, Flow<'scope, Tally>) {
    let problem = problem::contract(&problem::broadcast(scope, process, problem));
    let partitions = louvain::best_of_runs(&problem);
    let clusters = borders::find(&problem, partitions);
    let (clusters, hsn) = hsn::build(&problem, clusters);
    let clusters = externals::find(&hsn, clusters);
    let clusters = classes::find(&problem, clusters);
    let plan = emulation::show(plan::share(&problem, clusters));
    let added = searching::global_and_local(&plan, ledger, sums);
    let tallies = sum::at_leader(&plan, added, sums.clone(), emulation::slowdown());
    (plan.flow, tallies)
}
