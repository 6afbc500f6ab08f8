//! The running total of a job, on process 0. It is all that a checkpoint needs to hold.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use super::problem::Problem;
use super::tally::Tally;
use crate::dataflow::{Ledger, Process};
use crate::error::Result;

/// Keeps checkpoints of a job, which is one problem or one for each round of a sample. An error from any method ends the job.
///
/// For each problem the engine calls `begin`, then `offer` at every tick, and `resume` once, when the plan is known; until
/// then the tally on offer is empty. A round that is done ends in `keep`, and the job in `close`.
pub trait Checkpointer {
    /// Shows the problem, so that the sums of another one are never taken for its own. While it is solved, the job's
    /// progress goes through `span`.
    fn begin(&mut self, problem: &Arc<Problem>, span: Range<f64>);
    /// What an earlier run finished of the chunks that have these costs.
    fn resume(&mut self, costs: &[f64]) -> Result<Tally>;
    /// Shows the total so far. It is called at every tick, so it must not wait.
    fn offer(&mut self, tally: &Tally) -> Result<()>;
    /// Shows the total of a round that is done. A run that resumes will ask for it again.
    fn keep(&mut self, tally: &Tally);
    /// The last offer, of a job that is done or has failed. After `keep` it is empty.
    fn close(&mut self, tally: &Tally) -> Result<()>;
}

/// The checkpointer of a job, if it has one, as its problems share it.
pub(crate) type Checkpoints = Option<Rc<RefCell<Box<dyn Checkpointer>>>>;

/// A handle on the total. The dataflow's operators and the loop that drives them each hold one, all on one thread.
#[derive(Clone)]
pub(crate) struct Total {
    process: Arc<Process>,
    tally: Rc<RefCell<Tally>>,
    checkpoints: Checkpoints,
    has_next_round: bool,
}

impl Total {
    /// `span` is as in [`Checkpointer::begin`].
    pub fn new(process: &Arc<Process>, problem: &Arc<Problem>, span: Range<f64>, checkpoints: Checkpoints) -> Self {
        if let Some(checkpoints) = &checkpoints {
            checkpoints.borrow_mut().begin(problem, span);
        }
        let has_next_round = problem.goal.has_next_round;
        Self { process: Arc::clone(process), tally: Rc::default(), checkpoints, has_next_round }
    }

    /// A ledger that hands out only the chunks which the last checkpoint lacks.
    pub fn ledger(&self) -> Ledger {
        let total = self.clone();
        Ledger::resuming(move |costs| {
            total.with_checkpoints(|checkpoints, tally| {
                tally.merge(checkpoints.resume(costs)?);
                Ok(())
            });
            total.tally.borrow().chunks.clone()
        })
    }

    pub fn add(&self, more: Tally) {
        self.tally.borrow_mut().merge(more);
    }

    /// Saves a checkpoint if one is due.
    pub fn offer(&self) {
        self.with_checkpoints(|checkpoints, tally| checkpoints.offer(tally));
    }

    /// Takes the outcome of the dataflow. What a failed one has finished is still saved.
    pub fn close(self, outcome: Result<()>) -> Result<Tally> {
        let tally = self.tally.take();
        let mut saved = Ok(());
        if let Some(checkpoints) = &self.checkpoints {
            if outcome.is_ok() && self.has_next_round {
                checkpoints.borrow_mut().keep(&tally);
            } else {
                saved = checkpoints.borrow_mut().close(&tally);
            }
        }
        outcome?;
        saved?;
        Ok(tally)
    }

    /// Does nothing if the job keeps no checkpoints. An error ends the job.
    fn with_checkpoints(&self, act: impl FnOnce(&mut dyn Checkpointer, &mut Tally) -> Result<()>) {
        if let Some(checkpoints) = &self.checkpoints
            && let Err(error) = act(&mut **checkpoints.borrow_mut(), &mut self.tally.borrow_mut())
        {
            self.process.fail(error);
        }
    }
}
