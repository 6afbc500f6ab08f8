//! Tasks of sweeps: whole, or in parts that are joined later.
//!
//! A small cluster hands all the chunks of a task to one thread. A large one spreads them, and each run of them then gives
//! a [`Part`]. Those meet in one process, which joins them. The bits are the same either way.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::sources;
use crate::kernel::{Piece, Subtree, Sweeps, Workspace};
use crate::stages::plan::{Pack, Plan};
use crate::stages::problem::Swept;
use crate::stages::tally::Tally;
use crate::stages::task::{Searches, Task};

/// Some of the chunks of one task.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::stages) struct Part {
    /// All the chunks of the task.
    pub task: Range<u32>,
    pub chunks: Range<u32>,
    /// For each limit that is swept. Nothing, where their path counts outgrew `f64`.
    pub pieces: Vec<Option<Vec<Piece>>>,
}

/// Nothing, unless the pack is a task of sweeps and these are only some of its chunks.
pub(super) fn search_part(plan: &Plan, pack: &Pack, chunks: Range<u32>, workspace: &Workspace) -> Option<Part> {
    let (task, sources) = pack.sweeps().filter(|_| chunks != pack.chunks)?;
    let problem = &*plan.problem;
    let block = problem.block(task.block);
    let swept = problem.swept(task.block)?;
    let weights = &plan.target_weights(task);
    let split = |&limit: &u64| {
        let sweeps = Sweeps { block, task: Subtree { sources, chunks: pack.chunks.clone() }, weights, limit };
        swept.hierarchy.split(sweeps, chunks.clone(), workspace).ok()
    };
    let pieces = problem.goal.passes(task.block).limits()[..swept.limits].iter().map(split).collect();
    Some(Part { task: pack.chunks.clone(), chunks, pieces })
}

/// The tally of a task, from all its parts in any order.
pub(in crate::stages) fn join(plan: &Plan, parts: Vec<Part>, workspace: &mut Workspace) -> Tally {
    let pack = plan.pack_of(parts[0].task.start);
    let (task, sources) = pack.sweeps().expect("only a task of sweeps has parts");
    let mut tally = Tally::default();
    search(plan, pack, task, sources, parts, &mut tally, workspace);
    tally.chunks.extend(pack.chunks.clone());
    tally
}

/// Adds a task to the tally, and sweeps what its `parts` lack: nothing or all of it.
///
/// It sweeps for the widest limits of the block. Plain sources do the rest: those for which they are cheaper, or whose
/// path counts outgrow `f64`.
pub(super) fn search(
    plan: &Plan,
    pack: &Pack,
    task: &Task,
    sources: &[u32],
    mut parts: Vec<Part>,
    tally: &mut Tally,
    workspace: &mut Workspace,
) {
    let problem = &*plan.problem;
    let block = problem.block(task.block);
    let Swept { hierarchy, limits } = problem.swept(task.block).expect("a task of sweeps has a hierarchy");
    let weights = plan.target_weights(task);
    let mut done = 0;
    for &limit in &problem.goal.passes(task.block).limits()[..*limits] {
        let mut credit = problem.no_credit(task.block, &block.graph);
        let is_swept = if task.chunks == 1 {
            hierarchy.search(block, sources, &weights, limit, &mut credit, workspace).is_ok()
        } else {
            let whole = Subtree { sources, chunks: pack.chunks.clone() };
            let sweeps = Sweeps { block, task: whole, weights: &weights, limit };
            take_pieces(&mut parts, done)
                .is_some_and(|pieces| hierarchy.join(sweeps, pieces, &mut credit, workspace).is_ok())
        };
        if !is_swept {
            tally.add_fallback();
            break;
        }
        tally.add_within(problem, task.block, done, credit.scores.into_iter().enumerate());
        done += 1;
    }
    sources::search(problem, task.block, done, sources, weights, tally, workspace);
}

/// The pieces for the limit at this position; or nothing, if some part has too many paths.
fn take_pieces(parts: &mut [Part], position: usize) -> Option<Vec<Piece>> {
    let mut pieces = Vec::new();
    for part in parts {
        pieces.append(part.pieces[position].as_mut()?);
    }
    Some(pieces)
}

impl Pack {
    /// Its task and that one's sources, if it is one task of sweeps.
    pub(in crate::stages) fn sweeps(&self) -> Option<(&Task, &[u32])> {
        match &self.tasks[..] {
            [task @ Task { searches: Searches::Swept(sources), .. }] => Some((task, sources)),
            _ => None,
        }
    }
}
