//! The running total of a job, on process 0. It is all that a checkpoint needs to hold.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use super::problem::Problem;
use super::tally::Tally;
use crate::dataflow::{Ledger, Process};
use crate::error::Result;

/// Keeps checkpoints of a total. An error from any method ends the job.
///
/// The engine calls `begin` first and `close` last. In between it calls `offer` at every tick, and `resume` once, when
/// the plan is known; until then the tally on offer is empty.
pub trait Checkpointer {
    /// Shows the problem, so that the sums of another one are never taken for its own.
    fn begin(&mut self, problem: &Problem);
    /// What an earlier run finished of the chunks that have these costs.
    fn resume(&mut self, costs: &[f64]) -> Result<Tally>;
    /// Shows the total so far. It is called at every tick, so it must not wait.
    fn offer(&mut self, tally: &Tally) -> Result<()>;
    /// The last offer, of a job that is done or has failed.
    fn close(&mut self, tally: &Tally) -> Result<()>;
}

/// A handle on the total. The dataflow's operators and the loop that drives them each hold one, all on one thread.
#[derive(Clone)]
pub(crate) struct Total {
    process: Arc<Process>,
    state: Rc<RefCell<State>>,
}

struct State {
    tally: Tally,
    checkpoints: Option<Box<dyn Checkpointer>>,
}

impl Total {
    pub fn new(process: &Arc<Process>, problem: &Problem, mut checkpoints: Option<Box<dyn Checkpointer>>) -> Self {
        if let Some(checkpoints) = &mut checkpoints {
            checkpoints.begin(problem);
        }
        let state = State { tally: Tally::default(), checkpoints };
        Self { process: Arc::clone(process), state: Rc::new(RefCell::new(state)) }
    }

    /// A ledger that hands out only the chunks which the last checkpoint lacks.
    pub fn ledger(&self) -> Ledger {
        let total = self.clone();
        Ledger::resuming(move |costs| {
            total.with_checkpoints(|checkpoints, tally| {
                tally.merge(checkpoints.resume(costs)?);
                Ok(())
            });
            total.state.borrow().tally.chunks.clone()
        })
    }

    pub fn add(&self, more: Tally) {
        self.state.borrow_mut().tally.merge(more);
    }

    /// Saves a checkpoint if one is due.
    pub fn offer(&self) {
        self.with_checkpoints(|checkpoints, tally| checkpoints.offer(tally));
    }

    /// Takes the outcome of the dataflow. What a failed one has finished is still saved.
    pub fn close(self, outcome: Result<()>) -> Result<Tally> {
        let State { tally, checkpoints } = &mut *self.state.borrow_mut();
        let saved = match checkpoints.take() {
            Some(mut checkpoints) => checkpoints.close(tally),
            None => Ok(()),
        };
        outcome?;
        saved?;
        Ok(std::mem::take(tally))
    }

    /// Does nothing if the job keeps no checkpoints. An error ends the job.
    fn with_checkpoints(&self, act: impl FnOnce(&mut dyn Checkpointer, &mut Tally) -> Result<()>) {
        let State { tally, checkpoints } = &mut *self.state.borrow_mut();
        if let Some(checkpoints) = checkpoints.as_deref_mut()
            && let Err(error) = act(checkpoints, tally)
        {
            self.process.fail(error);
        }
    }
}
