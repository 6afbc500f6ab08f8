//! The last stage: the sums of all processes become one, now and then, without all meeting in one place.
//!
//! A sum is as large as the scores. If each of 64 machines sent its own to process 0, that would take 64 times as long as
//! one. So each cuts its sum into slices, one for each *owner*, and an owner adds up one slice of all the sums: a
//! reduce-scatter. Process 0 gets each slice once. No process sends or receives much more than one sum.
//!
//! ```text
//! process 0 ─┐ slices 1  ┌► process 1 adds them ─┐
//! process 1 ─┼───────────┤                       ├─► process 0 puts the two together
//! process 2 ─┘ slices 2  └► process 2 adds them ─┘
//! ```
//!
//! A checkpoint must hold each chunk wholly or not at all. So sums travel in *epochs*, which are timely's timestamps. An
//! owner passes its slice on when all processes have left its epoch, and process 0 likewise waits for all owners.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::generic::source;
use timely::dataflow::operators::vec::Map;
use timely::dataflow::operators::{Exchange, Operator};

use super::plan::Plan;
use super::tally::{Slice, Tally};
use crate::dataflow::{Flow, Shared};
use crate::kernel::Workspace;

/// Finished work waits for a quarter of the time that the job has run, within these bounds. Round choices.
const MIN_WAIT: Duration = Duration::from_millis(200);
const MAX_WAIT: Duration = Duration::from_secs(10);
/// Among owners it also waits this long for each word of the sums, up to that bound. A round choice: about a hundred times
/// what it takes to slice, send and add the word.
const SECONDS_PER_WORD: f64 = 5e-6;
/// With fewer processes, process 0 gets no more than one sum anyway.
const MIN_PROCESSES_TO_SLICE: usize = 3;

/// How long finished work may wait to be passed on, by a process to process 0 and by that to a checkpoint. A crash
/// costs no more than this twice, which is also a small share of a short job.
pub fn patience(started: Instant) -> Duration {
    wait_after(started.elapsed())
}

fn wait_after(age: Duration) -> Duration {
    (age / 4).clamp(MIN_WAIT, MAX_WAIT)
}

/// What a process has finished and not yet passed on. Clones are the same sums.
///
/// A thread takes a tally out to add to it, so none waits for another. They are as many as have been added to at once.
#[derive(Clone, Default)]
pub(crate) struct Sums(Arc<Mutex<Vec<Tally>>>);

impl Sums {
    /// It drops the tally if the job has stopped, since the searches may then have given up half way.
    pub(super) fn add(&self, tally: Tally, workspace: &Workspace) {
        if !workspace.is_stopped() {
            self.update(|sum| sum.merge(tally));
        }
    }

    pub(super) fn update(&self, change: impl FnOnce(&mut Tally)) {
        let mut sum = self.lock().pop().unwrap_or_default();
        change(&mut sum);
        self.lock().push(sum);
    }

    /// All that no thread is adding to.
    pub fn take(&self) -> Tally {
        let tallies = std::mem::take(&mut *self.lock());
        let mut sum = Tally::default();
        for tally in tallies {
            sum.merge(tally);
        }
        sum
    }

    fn lock(&self) -> MutexGuard<'_, Vec<Tally>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Gives process 0 tallies that add up to the `sums` of all processes. Those are complete when `added` ends.
/// Epochs last `slowdown` times as long as they would, which is 1 outside an emulation.
pub(super) fn at_leader<'scope>(
    plan: &Shared<'scope, Plan>,
    added: Flow<'scope, ()>,
    sums: Sums,
    slowdown: u32,
) -> Flow<'scope, Tally> {
    let processes = added.scope().peers();
    let own = by_epoch(plan, added, sums, slowdown);
    if processes < MIN_PROCESSES_TO_SLICE {
        return own.exchange(|_| 0);
    }
    // Process 0 is no owner. It has the chunks to hand out, and the total to keep.
    let slices = own.flat_map(move |tally| (1..).zip(tally.into_slices(processes - 1)));
    let owned = add_up(slices.exchange(|&(owner, _)| owner).map(|(_, slice)| slice));
    add_up(owned.exchange(|_| 0)).map(Slice::into_tally)
}

/// When a process leaves each epoch. All have the same times, from when their plans are made, so none holds up the others.
#[derive(Clone, Copy)]
struct Timetable {
    started: Instant,
    shortest_epoch: Duration,
    end_of_epoch: Duration,
    slowdown: u32,
}

impl Timetable {
    fn new(plan: &Plan, processes: usize, slowdown: u32) -> Self {
        let words: usize = plan.problem.block_numbers().map(|number| plan.problem.words(number)).sum();
        let seconds = if processes < MIN_PROCESSES_TO_SLICE { 0.0 } else { SECONDS_PER_WORD * words as f64 };
        let shortest_epoch = Duration::from_secs_f64(seconds).clamp(MIN_WAIT, MAX_WAIT);
        Self { started: Instant::now(), shortest_epoch, end_of_epoch: shortest_epoch, slowdown }
    }

    fn time_left(self) -> Duration {
        (self.slowdown * self.end_of_epoch).saturating_sub(self.started.elapsed())
    }

    fn in_next_epoch(self) -> Self {
        Self { end_of_epoch: self.end_of_epoch + wait_after(self.end_of_epoch).max(self.shortest_epoch), ..self }
    }
}

/// The sums of this process, at the end of each epoch and of the job.
///
/// It is a source, with no input: an input's chunks, which are all at time 0, would hold its output at that time too.
fn by_epoch<'scope>(
    plan: &Shared<'scope, Plan>,
    added: Flow<'scope, ()>,
    sums: Sums,
    slowdown: u32,
) -> Flow<'scope, Tally> {
    let scope = added.scope();
    let processes = scope.peers();
    let process = Arc::clone(&plan.process);
    let stage = process.register("sum");
    let timetable = Rc::new(Cell::new(None::<Timetable>));
    let is_complete = Rc::new(Cell::new(false));
    let mut address = None;

    let tallies = source(scope, "sum", |capability, operator| {
        let alarm = scope.activator_for(address.insert(operator.address).clone());
        let timetable = Rc::clone(&timetable);
        let is_complete = Rc::clone(&is_complete);
        let mut capability = Some(capability);
        move |output| {
            let (Some(epoch), Some(now)) = (&mut capability, timetable.get()) else { return };
            if !is_complete.get() && !now.time_left().is_zero() {
                return alarm.activate_after(now.time_left());
            }
            let tally = process.timed(stage, || sums.take());
            if !tally.chunks.is_empty() {
                output.session(epoch).give(tally);
            }
            if is_complete.get() {
                // The dataflow can end only once the right to send is given up.
                capability = None;
                return;
            }
            epoch.downgrade(&(epoch.time() + 1));
            timetable.set(Some(now.in_next_epoch()));
            alarm.activate();
        }
    });

    let address = address.expect("the source is built at once");
    let alarm = scope.activator_for(address.clone());
    plan.flow.clone().sink(Pipeline, "start of sums", move |(plans, _)| {
        plans.for_each(|_, plans| {
            timetable.set(plans.pop().map(|plan| Timetable::new(&plan, processes, slowdown)));
            alarm.activate();
        });
    });
    let alarm = scope.activator_for(address);
    added.sink(Pipeline, "end of sums", move |(added, frontier)| {
        added.for_each(|_, added| added.clear());
        if frontier.is_empty() {
            is_complete.set(true);
            alarm.activate();
        }
    });
    tallies
}

/// Adds up the slices of each epoch that come to this process, and gives their sum when no more can come.
fn add_up(slices: Flow<'_, Slice>) -> Flow<'_, Slice> {
    slices.unary_frontier(Pipeline, "add slices", |_, _| {
        let mut by_epoch = BTreeMap::new();
        move |(slices, frontier), output| {
            slices.for_each(|time, slices| {
                let epoch = *time.least().expect("a message has a time");
                let new = || (time.delayed(&epoch, output.output_index()), Slice::default());
                let (_, sum) = by_epoch.entry(epoch).or_insert_with(new);
                for slice in slices.drain(..) {
                    sum.merge(slice);
                }
            });
            while let Some(first) = by_epoch.first_entry().filter(|first| !frontier.less_equal(first.key())) {
                let (capability, sum) = first.remove();
                output.session(&capability).give(sum);
            }
        }
    })
}
