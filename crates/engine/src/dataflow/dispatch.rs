//! Hands out chunks of work as processes ask for them, so that none waits for a slower one.

use std::cell::RefCell;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::rc::Rc;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use timely::dataflow::channels::pact::{Exchange, Pipeline};
use timely::dataflow::operators::vec::Map;
use timely::dataflow::operators::{Concat, ConnectLoop, Exchange as _, Feedback, OkErr, Operator};

use super::{Flow, Shared};
use crate::error::Error;

/// Work that is cut into numbered chunks, the same in every process.
pub(crate) trait Chunked: Send + Sync + 'static {
    /// The estimated cost of each chunk, in the order in which they are handed out.
    fn costs(&self) -> Vec<f64>;
}

/// Given the costs of all chunks, names those that an earlier run finished.
type Resume = Box<dyn FnOnce(&[f64]) -> Vec<u32>>;

/// What process 0 knows of the work in hand.
#[derive(Default)]
pub(crate) struct Ledger {
    total_cost: f64,
    finished_cost: f64,
    /// Threads of all the processes that have asked for work.
    pub threads: usize,
    resume: Option<Resume>,
}

impl Ledger {
    pub fn resuming(resume: impl FnOnce(&[f64]) -> Vec<u32> + 'static) -> Self {
        Self { resume: Some(Box::new(resume)), ..Self::default() }
    }

    /// Returns the chunks that are left to do.
    fn open(&mut self, costs: &[f64]) -> Vec<u32> {
        let mut is_left = vec![true; costs.len()];
        self.total_cost = costs.iter().sum();
        for chunk in self.resume.take().map(|resume| resume(costs)).unwrap_or_default() {
            is_left[chunk as usize] = false;
            self.finished_cost += costs[chunk as usize];
        }
        (0..costs.len() as u32).filter(|&chunk| is_left[chunk as usize]).collect()
    }

    /// The share of the work that is finished.
    pub fn fraction(&self) -> f64 {
        if self.total_cost > 0.0 { (self.finished_cost / self.total_cost).min(1.0) } else { 0.0 }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
enum Request {
    Join { process: usize, threads: usize, plan: u64 },
    Finished { process: usize, chunk: u32 },
}

/// Runs `work` on the stream of this process's chunks. Each result, which `chunk_of` names, asks for
/// another through a feedback edge.
pub(crate) fn pull<'scope, S: Chunked, R: 'static>(
    plan: &Shared<'scope, S>,
    ledger: Rc<RefCell<Ledger>>,
    work: impl FnOnce(Flow<'scope, u32>) -> Flow<'scope, R>,
    chunk_of: impl Fn(&R) -> u32 + 'static,
) -> Flow<'scope, R> {
    let scope = plan.flow.scope();
    let (process, pool) = (scope.index(), Arc::clone(&plan.process));
    let (handle, finished) = scope.feedback(1);
    let join = move |plan: Arc<S>| Request::Join { process, threads: pool.threads(), plan: digest(&plan.costs()) };
    let requests = plan.flow.clone().map(join).concat(finished);
    let results = work(hand_out(requests, plan, ledger).exchange(|&(to, _)| to as u64).map(|(_, chunk)| chunk));
    let with_receipts = results.flat_map(move |result| {
        let receipt = Request::Finished { process, chunk: chunk_of(&result) };
        [Ok(result), Err(receipt)]
    });
    let (results, receipts): (Flow<R>, Flow<Request>) = with_receipts.ok_err(|either| either);
    receipts.connect_loop(handle);
    results
}

/// Answers requests, on process 0.
fn hand_out<'scope, S: Chunked>(
    requests: Flow<'scope, Request>,
    plan: &Shared<'scope, S>,
    ledger: Rc<RefCell<Ledger>>,
) -> Flow<'scope, (usize, u32)> {
    let (is_leader, pool) = (requests.scope().index() == 0, Arc::clone(&plan.process));
    requests.binary(plan.flow.clone(), Exchange::new(|_| 0), Pipeline, "dispatch", |capability, _| {
        let mut capability = is_leader.then_some(capability);
        let (mut opened, mut asking) = (None, Vec::new());
        move |requests, plan, output| {
            let mut ledger = ledger.borrow_mut();
            plan.for_each(|_, plans| {
                let costs = plans.pop().filter(|_| is_leader).map(|plan| plan.costs());
                opened = costs.map(|costs| (ledger.open(&costs).into_iter(), digest(&costs), costs));
            });
            requests.for_each(|_, requests| asking.append(requests));
            let Some((left, our_plan, costs)) = &mut opened else { return };
            for request in asking.drain(..) {
                let (process, wanted) = match request {
                    Request::Join { process, plan, .. } if plan != *our_plan => {
                        let error = Error::failed(format!("process {process} plans this job differently"));
                        return pool.fail(error.hint("run the same build of betwixt on every machine"));
                    }
                    Request::Join { process, threads, .. } => {
                        ledger.threads += threads;
                        // One chunk more than threads hides the round trip of the next request.
                        (process, threads + 1)
                    }
                    Request::Finished { process, chunk } => {
                        ledger.finished_cost += costs[chunk as usize];
                        (process, 1)
                    }
                };
                if let Some(capability) = &capability {
                    output.session(capability).give_iterator(left.take(wanted).map(|chunk| (process, chunk)));
                }
            }
            capability.take_if(|_| left.len() == 0);
        }
    })
}

/// Tells apart the plans of two builds that claim the same release.
fn digest(costs: &[f64]) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(bytemuck::cast_slice::<_, u64>(costs))
}
