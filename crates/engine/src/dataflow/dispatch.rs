//! Hands out chunks of work as processes ask for them, so that none waits for a slower one.
//!
//! ```text
//! each process ── Join ──► dispatch, on process 0 ── chunks ──► work, where it was asked for ──► results
//!                              ▲                                  │
//!                              └──────────── Finished ────────────┘
//! ```
//!
//! Every process makes the same plan by itself, so only the numbers of chunks travel. A process that joins gets a chunk
//! for each of its threads and one more, and then one for each that it finishes. When the last is handed out, the
//! dispatcher drops its capability, and the loop drains.

use std::cell::RefCell;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::rc::Rc;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use timely::dataflow::channels::pact::{Exchange, Pipeline};
use timely::dataflow::operators::vec::Map;
use timely::dataflow::operators::{Concat, ConnectLoop, Exchange as _, Feedback, OkErr, Operator};

use super::operators::{Flow, Shared};
use crate::error::{Error, Result};

/// Work that is cut into numbered chunks, the same in every process.
pub(crate) trait Chunked: Send + Sync + 'static {
    /// The estimated cost of each chunk, in the order in which they are handed out.
    fn costs(&self) -> Vec<f64>;
}

/// Given the costs of all chunks, names those that an earlier run finished.
type Resume = Box<dyn FnOnce(&[f64]) -> Vec<u32>>;

/// How far the work has got. Only process 0 knows; in the others it stays empty.
#[derive(Default)]
pub(crate) struct Ledger {
    total_cost: f64,
    finished_cost: f64,
    /// Threads of all the processes that have asked for work.
    pub threads: usize,
    resume: Option<Resume>,
}

impl Ledger {
    /// A ledger that skips the chunks which `resume` names. That is called once, when the plan is known.
    pub fn resuming(resume: impl FnOnce(&[f64]) -> Vec<u32> + 'static) -> Self {
        Self { resume: Some(Box::new(resume)), ..Self::default() }
    }

    /// Takes the costs of the plan, and returns the queue of the chunks that are left to do.
    fn open(&mut self, costs: Vec<f64>) -> ChunkQueue {
        self.total_cost = costs.iter().sum();
        let mut is_left = vec![true; costs.len()];
        if let Some(resume) = self.resume.take() {
            for chunk in resume(&costs) {
                is_left[chunk as usize] = false;
                self.finished_cost += costs[chunk as usize];
            }
        }
        let left: Vec<u32> = (0..costs.len() as u32).filter(|&chunk| is_left[chunk as usize]).collect();
        ChunkQueue { left: left.into_iter(), plan: digest(&costs), costs }
    }

    /// The share of the work that is finished.
    pub fn fraction(&self) -> f64 {
        if self.total_cost > 0.0 { (self.finished_cost / self.total_cost).min(1.0) } else { 0.0 }
    }
}

/// How a process asks for work.
#[derive(Clone, Debug, Serialize, Deserialize)]
enum Request {
    /// Its first request, with the [`digest`] of its plan.
    Join {
        process: usize,
        threads: usize,
        plan: u64,
    },
    Finished {
        process: usize,
        chunk: u32,
    },
}

/// A chunk, on its way to the process that is to do it.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Assignment {
    process: usize,
    chunk: u32,
}

/// The chunks that process 0 has yet to hand out.
struct ChunkQueue {
    left: std::vec::IntoIter<u32>,
    /// The [`digest`] of the costs, and the cost of every chunk by its number.
    plan: u64,
    costs: Vec<f64>,
}

impl ChunkQueue {
    /// Enters a request in the ledger, and takes the chunks that it gets.
    fn answer(&mut self, request: Request, ledger: &mut Ledger) -> Result<impl Iterator<Item = Assignment>> {
        let (process, wanted) = match request {
            Request::Join { process, plan, .. } if plan != self.plan => {
                let error = Error::failed(format!("process {process} plans this job differently"));
                return Err(error.hint("run the same build of betwixt on every machine"));
            }
            Request::Join { process, threads, .. } => {
                ledger.threads += threads;
                // One chunk more than threads hides the round trip of the next request.
                (process, threads + 1)
            }
            Request::Finished { process, chunk } => {
                ledger.finished_cost += self.costs[chunk as usize];
                (process, 1)
            }
        };
        Ok(self.left.by_ref().take(wanted).map(move |chunk| Assignment { process, chunk }))
    }

    fn is_empty(&self) -> bool {
        self.left.len() == 0
    }
}

/// Runs `work` on the stream of this process's chunks, and returns its results. There must be one for each chunk, which
/// `chunk_of` names: it is what asks for the next.
pub(crate) fn pull<'scope, S: Chunked, R: 'static>(
    plan: &Shared<'scope, S>,
    ledger: Rc<RefCell<Ledger>>,
    work: impl FnOnce(Flow<'scope, u32>) -> Flow<'scope, R>,
    chunk_of: impl Fn(&R) -> u32 + 'static,
) -> Flow<'scope, R> {
    let scope = plan.flow.scope();
    let process = scope.index();
    let pool = Arc::clone(&plan.process);
    let (loop_handle, finished) = scope.feedback(1);

    let join = move |plan: Arc<S>| Request::Join { process, threads: pool.threads(), plan: digest(&plan.costs()) };
    let requests = plan.flow.clone().map(join).concat(finished);
    let assignments = hand_out(requests, plan, ledger).exchange(|assignment| assignment.process as u64);
    let results = work(assignments.map(|assignment| assignment.chunk));

    // Cloning the stream would clone each result. So each is followed by its receipt, and `ok_err` parts the two.
    let with_receipts = results.flat_map(move |result| {
        let receipt = Request::Finished { process, chunk: chunk_of(&result) };
        [Ok(result), Err(receipt)]
    });
    let (results, receipts): (Flow<R>, Flow<Request>) = with_receipts.ok_err(|either| either);
    receipts.connect_loop(loop_handle);
    results
}

/// Answers requests, on process 0. The other processes have this operator too, since timely numbers its channels in the
/// order in which they are built, but theirs does nothing.
fn hand_out<'scope, S: Chunked>(
    requests: Flow<'scope, Request>,
    plan: &Shared<'scope, S>,
    ledger: Rc<RefCell<Ledger>>,
) -> Flow<'scope, Assignment> {
    let is_leader = requests.scope().index() == 0;
    let process = Arc::clone(&plan.process);
    requests.binary(plan.flow.clone(), Exchange::new(|_| 0), Pipeline, "dispatch", |capability, _| {
        let mut capability = is_leader.then_some(capability);
        let mut queue = None;
        // Another process may join before this one has its own plan.
        let mut unanswered = Vec::new();
        move |requests, plan, output| {
            let mut ledger = ledger.borrow_mut();
            plan.for_each(|_, plans| {
                if let Some(plan) = plans.pop()
                    && is_leader
                {
                    queue = Some(ledger.open(plan.costs()));
                }
            });
            requests.for_each(|_, requests| unanswered.append(requests));
            let Some(queue) = &mut queue else { return };
            for request in unanswered.drain(..) {
                let assignments = match queue.answer(request, &mut ledger) {
                    Ok(assignments) => assignments,
                    Err(error) => return process.fail(error),
                };
                if let Some(capability) = &capability {
                    output.session(capability).give_iterator(assignments);
                }
            }
            if queue.is_empty() {
                capability = None;
            }
        }
    })
}

/// Tells apart the plans of two builds that claim the same release.
fn digest(costs: &[f64]) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(bytemuck::cast_slice::<_, u64>(costs))
}
