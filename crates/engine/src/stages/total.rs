//! The running total of a job, on process 0. It is all that a checkpoint needs to hold.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use super::{Problem, Tally};
use crate::dataflow::{Ledger, Process};
use crate::error::Result;

/// Keeps a total safe from a crash. An error from any method ends the job.
pub trait Keeper {
    fn begin(&mut self, problem: &Problem);
    /// What an earlier run finished of the chunks that have these costs.
    fn resume(&mut self, costs: &[f64]) -> Result<Tally>;
    /// Called at every tick, so it must not wait.
    fn offer(&mut self, tally: &Tally) -> Result<()>;
    /// The last offer, of a job that is done or has failed.
    fn close(&mut self, tally: &Tally) -> Result<()>;
}

#[derive(Clone)]
pub(crate) struct Total {
    process: Arc<Process>,
    books: Rc<RefCell<Books>>,
}

struct Books {
    tally: Tally,
    keeper: Option<Box<dyn Keeper>>,
}

impl Total {
    pub fn new(process: &Arc<Process>, problem: &Problem, mut keeper: Option<Box<dyn Keeper>>) -> Self {
        keeper.iter_mut().for_each(|keeper| keeper.begin(problem));
        Self { process: Arc::clone(process), books: Rc::new(RefCell::new(Books { tally: Tally::default(), keeper })) }
    }

    /// A ledger that hands out only the chunks which the keeper lacks.
    pub fn ledger(&self) -> Ledger {
        let total = self.clone();
        Ledger::resuming(move |costs| {
            total.with_keeper(|keeper, tally| keeper.resume(costs).map(|earlier| tally.merge(earlier)));
            total.books.borrow().tally.chunks.clone()
        })
    }

    pub fn add(&self, more: Tally) {
        self.books.borrow_mut().tally.merge(more);
    }

    pub fn offer(&self) {
        self.with_keeper(|keeper, tally| keeper.offer(tally));
    }

    /// Takes the outcome of the dataflow. What a failed one has finished is still kept.
    pub fn close(self, outcome: Result<()>) -> Result<Tally> {
        let Books { tally, keeper } = &mut *self.books.borrow_mut();
        let kept = keeper.take().map_or(Ok(()), |mut keeper| keeper.close(tally));
        outcome.and(kept).map(|()| std::mem::take(tally))
    }

    fn with_keeper(&self, act: impl FnOnce(&mut dyn Keeper, &mut Tally) -> Result<()>) {
        let Books { tally, keeper } = &mut *self.books.borrow_mut();
        if let Some(Err(error)) = keeper.as_deref_mut().map(|keeper| act(keeper, tally)) {
            self.process.fail(error);
        }
    }
}
