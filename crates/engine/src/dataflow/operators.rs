//! The few timely operators that the stages are made of.
//!
//! An operator must return quickly, since its worker also carries the process's messages. So [`Shared::map`] only hands
//! its items to the pool. A thread that finishes one sends the result through a channel, and wakes the operator.

use std::sync::{Arc, mpsc};

use timely::ExchangeData;
use timely::dataflow::StreamVec;
use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::vec::Broadcast;
use timely::dataflow::operators::{CapabilitySet, Operator};

use super::process::Process;
use crate::kernel::Workspace;

/// A stream of the job. Everything is at time 0; only the loop that asks for chunks adds 1.
pub(crate) type Flow<'scope, D> = StreamVec<'scope, u64, D>;

/// One value in each process, which all its threads read.
pub(crate) struct Shared<'scope, S> {
    pub process: Arc<Process>,
    /// It has one item in each process.
    pub flow: Flow<'scope, Arc<S>>,
}

impl<S: 'static> Clone for Shared<'_, S> {
    fn clone(&self) -> Self {
        Self { process: Arc::clone(&self.process), flow: self.flow.clone() }
    }
}

impl<'scope, S: Send + Sync + 'static> Shared<'scope, S> {
    /// Maps each item on this process's pool, once the shared value is here. Results come in the order in which they
    /// finish, and their time is counted under the name `stage`.
    pub fn map<D, R>(
        &self,
        stage: &'static str,
        items: Flow<'scope, D>,
        work: impl Fn(&Arc<S>, D, &mut Workspace) -> R + Send + Sync + 'static,
    ) -> Flow<'scope, R>
    where
        D: Send + 'static,
        R: Send + 'static,
    {
        let process = Arc::clone(&self.process);
        let stage_id = process.register(stage);
        let work = Arc::new(work);
        let scope = items.scope();
        items.binary(self.flow.clone(), Pipeline, Pipeline, stage, move |_, operator| {
            let activator = Arc::new(scope.worker().sync_activator_for(operator.address.to_vec()));
            let (sender, results) = mpsc::channel();
            let mut shared = None;
            // The items that came before the shared value.
            let mut waiting = Vec::new();
            // While any item is unfinished, a capability is held, so that the stream does not end without its result.
            let mut unfinished = 0;
            let mut held = CapabilitySet::new();
            move |items, value, output| {
                value.for_each(|_, values| shared = values.pop());
                items.for_each(|time, items| {
                    held.insert(time.delayed(&0, output.output_index()));
                    unfinished += items.len();
                    waiting.append(items);
                });
                if let Some(shared) = &shared {
                    for item in waiting.drain(..) {
                        let shared = Arc::clone(shared);
                        let work = Arc::clone(&work);
                        let sender = sender.clone();
                        let activator = Arc::clone(&activator);
                        let done = move |result| {
                            // Either fails only if the dataflow is gone, and with it the need for the result.
                            let _ = sender.send(result);
                            let _ = activator.activate();
                        };
                        process.spawn(stage_id, move |workspace| work(&shared, item, workspace), done);
                    }
                }
                if let Some(capability) = held.first() {
                    let mut session = output.session(capability);
                    for result in results.try_iter() {
                        session.give(result);
                        unfinished -= 1;
                    }
                }
                if unfinished == 0 {
                    held = CapabilitySet::new();
                }
            }
        })
    }

    /// Sends every item to every process, which makes a new shared value of them all. They come in any order.
    pub fn share<D, T>(
        &self,
        stage: &'static str,
        items: Flow<'scope, D>,
        make: impl Fn(&Arc<S>, Vec<D>) -> T + Send + Sync + 'static,
    ) -> Shared<'scope, T>
    where
        D: ExchangeData + Clone,
        T: Send + Sync + 'static,
    {
        let flow = self.map(stage, gather(items.broadcast()), move |shared, items, _| Arc::new(make(shared, items)));
        Shared { process: Arc::clone(&self.process), flow }
    }
}

/// Waits for the end of a stream, and gives all that came to this process as one item, even if nothing did.
pub(crate) fn gather<D: 'static>(items: Flow<'_, D>) -> Flow<'_, Vec<D>> {
    items.unary_frontier(Pipeline, "gather", |capability, _| {
        let mut capability = Some(capability);
        let mut all = Vec::new();
        move |(items, frontier), output| {
            items.for_each(|_, items| all.append(items));
            if let Some(capability) = capability.take_if(|_| frontier.is_empty()) {
                output.session(&capability).give(std::mem::take(&mut all));
            }
        }
    })
}
