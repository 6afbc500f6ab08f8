//! The way of a chunk from the dispatcher to the sums of its process.
//!
//! ```text
//! run of chunks ─► global ─┬───────────────────────────────────────────────► sums
//!                          ├─ with pivots ─► local ────────────────────────► sums
//!                          └─ a part of a task ─► one process ─► join ─────► that process's sums
//! ```
//!
//! Most runs take the first way, and so never leave the thread that searched them.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use timely::dataflow::channels::pact::Exchange;
use timely::dataflow::operators::vec::Map;
use timely::dataflow::operators::{Concat, OkErr, Operator};

use super::global::{self, Exits, Part, Searched};
use super::plan::Plan;
use super::sum::Sums;
use super::tally::Tally;
use super::{emulation, local};
use crate::dataflow::{self, Flow, Ledger, Shared};
use crate::kernel::Workspace;

/// What a run leaves for another stage: a tally that lacks the local parts of its paths, or a part of a task.
type Unfinished = Result<(Tally, Vec<Exits>), Part>;

/// Pulls chunks, and adds them to the `sums`. The stream that it returns ends when all are in, in every process.
pub(super) fn global_and_local<'scope>(
    plan: &Shared<'scope, Plan>,
    ledger: Rc<RefCell<Ledger>>,
    sums: &Sums,
) -> Flow<'scope, ()> {
    let own_sums = sums.clone();
    let unfinished = dataflow::pull(plan, ledger, |runs| {
        plan.map("global", runs, move |plan, run, workspace| (run.clone(), search(plan, run, &own_sums, workspace)))
    });
    let (with_pivots, parts): (Flow<_>, Flow<_>) = unfinished.flat_map(|all| all).ok_err(|either| either);

    let own_sums = sums.clone();
    let joined = plan.map("global", by_task(parts), move |plan, parts, workspace| {
        let tally = match emulation::stand_in() {
            Some(stand_in) => emulation::join(stand_in, plan, &parts, &own_sums),
            None => global::join(plan, parts, workspace),
        };
        own_sums.add(tally, workspace);
    });
    local::betweenness(plan, with_pivots, sums.clone()).concat(joined)
}

fn search(plan: &Plan, run: Range<u32>, sums: &Sums, workspace: &mut Workspace) -> Vec<Unfinished> {
    let Searched { tally, exits, parts } = match emulation::stand_in() {
        Some(stand_in) => emulation::search(stand_in, plan, run, sums),
        None => global::search(plan, run, workspace),
    };
    let mut unfinished: Vec<Unfinished> = parts.into_iter().map(Err).collect();
    if exits.is_empty() {
        sums.add(tally, workspace);
    } else {
        unfinished.push(Ok((tally, exits)));
    }
    unfinished
}

/// Brings the parts of each task to one process, and gives them together as soon as they are all there.
fn by_task(parts: Flow<'_, Part>) -> Flow<'_, Vec<Part>> {
    // Tasks of one size follow each other, and this numbers them one by one.
    let place_of_task = |part: &Part| u64::from(part.task.start) / part.task.len() as u64;
    parts.unary(Exchange::new(place_of_task), "parts", |_, _| {
        let mut waiting = BTreeMap::<u32, Vec<Part>>::new();
        move |parts, output| {
            parts.for_each(|time, parts| {
                for part in parts.drain(..) {
                    let task = part.task.clone();
                    let of_task = waiting.entry(task.start).or_default();
                    of_task.push(part);
                    if of_task.iter().map(|part| part.chunks.len()).sum::<usize>() == task.len() {
                        output.session(&time).give(std::mem::take(of_task));
                    }
                }
            });
        }
    })
}
