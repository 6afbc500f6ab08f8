//! Hands out chunks of work as processes ask for them, so that none waits for a slower one.
//!
//! ```text
//! each process ── Join ──► dispatch, on process 0 ── runs of chunks ──► work, where it was asked for ──► results
//!                              ▲                                          │
//!                              └──────────────── Finished ────────────────┘
//! ```
//!
//! Every process makes the same plan by itself, so only the numbers of chunks travel. The [`Schedule`] says which a
//! request gets. When the last is handed out, the dispatcher drops its capability, and the loop drains.

use std::cell::RefCell;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use timely::dataflow::channels::pact::{Exchange, Pipeline};
use timely::dataflow::operators::vec::Map;
use timely::dataflow::operators::{Concat, ConnectLoop, Exchange as _, Feedback, OkErr, Operator};

use super::operators::{Flow, Shared};
use super::schedule::{Price, Schedule};
use crate::error::{Error, Result};
use crate::supervisor;

/// Work that is cut into numbered chunks, the same in every process.
pub(crate) trait Chunked: Send + Sync + 'static {
    /// Of each chunk, in the order in which they are handed out.
    fn prices(&self) -> &[Price];
}

/// Given the costs of all chunks, names those that an earlier run finished.
type Resume = Box<dyn FnOnce(&[f64]) -> Vec<u32>>;

/// How far the work has got. Only process 0 knows; in the others it stays empty.
#[derive(Default)]
pub(crate) struct Ledger {
    resume: Option<Resume>,
    /// These three are set when the plan is known.
    schedule: Option<Schedule>,
    plan_digest: u64,
    total_cost: f64,
}

impl Ledger {
    /// A ledger that skips the chunks which `resume` names. That is called once, when the plan is known.
    pub fn resuming(resume: impl FnOnce(&[f64]) -> Vec<u32> + 'static) -> Self {
        Self { resume: Some(Box::new(resume)), ..Self::default() }
    }

    /// The share of the work that is finished.
    pub fn fraction(&self) -> f64 {
        match &self.schedule {
            Some(schedule) if self.total_cost > 0.0 => {
                (1.0 - schedule.unfinished_cost() / self.total_cost).clamp(0.0, 1.0)
            }
            _ => 0.0,
        }
    }

    /// The threads of all the processes that have asked for work.
    pub fn threads(&self) -> usize {
        self.schedule.as_ref().map_or(0, Schedule::threads)
    }

    /// Whether a supervisor has had the job stop before all its chunks were handed out.
    pub fn is_cut_short(&self) -> bool {
        self.schedule.as_ref().is_some_and(Schedule::is_cut_short)
    }

    fn open(&mut self, prices: &[Price], processes: usize) {
        let costs: Vec<f64> = prices.iter().map(|price| price.cost).collect();
        let resumed = self.resume.take().map_or_else(Vec::new, |resume| resume(&costs));
        self.schedule = Some(Schedule::new(prices.to_vec(), &resumed, processes));
        self.plan_digest = digest(prices);
        self.total_cost = costs.iter().sum();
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
        chunks: Range<u32>,
    },
}

/// A run of chunks, on its way to the process that is to do it.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Assignment {
    process: usize,
    chunks: Range<u32>,
}

/// Runs `work` on the stream of this process's runs of chunks, and returns its results. It must give back each run
/// with its result: that is what asks for the next.
pub(crate) fn pull<'scope, S: Chunked, R: 'static>(
    plan: &Shared<'scope, S>,
    ledger: Rc<RefCell<Ledger>>,
    work: impl FnOnce(Flow<'scope, Range<u32>>) -> Flow<'scope, (Range<u32>, R)>,
) -> Flow<'scope, R> {
    let scope = plan.flow.scope();
    let process = scope.index();
    let pool = Arc::clone(&plan.process);
    let (loop_handle, finished) = scope.feedback(1);

    let join = move |plan: Arc<S>| Request::Join { process, threads: pool.threads(), plan: digest(plan.prices()) };
    let requests = plan.flow.clone().map(join).concat(finished);
    let assignments = hand_out(requests, plan, ledger).exchange(|assignment| assignment.process as u64);
    let results = work(assignments.map(|assignment| assignment.chunks));

    // Cloning the stream would clone each result. So each is followed by its receipt, and `ok_err` parts the two.
    let with_receipts =
        results.flat_map(move |(chunks, result)| [Ok(result), Err(Request::Finished { process, chunks })]);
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
    let processes = requests.scope().peers();
    let process = Arc::clone(&plan.process);
    requests.binary(plan.flow.clone(), Exchange::new(|_| 0), Pipeline, "dispatch", |capability, _| {
        let mut capability = is_leader.then_some(capability);
        // Another process may join before this one has its own plan.
        let mut unanswered = Vec::new();
        move |requests, plan, output| {
            let ledger = &mut *ledger.borrow_mut();
            plan.for_each(|_, plans| {
                if let Some(plan) = plans.pop()
                    && is_leader
                {
                    ledger.open(plan.prices(), processes);
                }
            });
            requests.for_each(|_, requests| unanswered.append(requests));
            let Some(schedule) = &mut ledger.schedule else { return };
            if supervisor::installed().is_some_and(|supervisor| supervisor.wants_handover()) {
                schedule.wind_down();
            }
            for request in unanswered.drain(..) {
                let assignments = match answer(request, schedule, ledger.plan_digest) {
                    Ok(assignments) => assignments,
                    Err(error) => return process.fail(error),
                };
                if let Some(capability) = &capability {
                    output.session(capability).give_iterator(assignments);
                }
            }
            if schedule.is_empty() {
                capability = None;
            }
        }
    })
}

/// Enters a request in the schedule, and takes the runs that it gets.
fn answer(request: Request, schedule: &mut Schedule, plan_digest: u64) -> Result<impl Iterator<Item = Assignment>> {
    let process = match request {
        Request::Join { process, plan, .. } if plan != plan_digest => {
            let error = Error::failed(format!("process {process} plans this job differently"));
            return Err(error.hint("run the same build of betwixt on every machine"));
        }
        Request::Join { process, threads, .. } => {
            schedule.join(process, threads);
            process
        }
        Request::Finished { process, chunks } => {
            schedule.finish(process, chunks);
            process
        }
    };
    Ok(std::iter::from_fn(move || schedule.next_run(process)).map(move |chunks| Assignment { process, chunks }))
}

/// Tells apart the plans of two builds that claim the same release.
fn digest(prices: &[Price]) -> u64 {
    let mut hasher = DefaultHasher::new();
    for price in prices {
        (price.cost.to_bits(), price.shares_setup).hash(&mut hasher);
    }
    hasher.finish()
}
