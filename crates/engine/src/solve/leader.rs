//! Runs problems through the dataflow, as process 0 or as one of the others.
//!
//! Only process 0, the [`Leader`], has the problem and gets its scores. The others [`follow`]: they build the same
//! dataflow, receive the problem through it, and pull chunks of it. A job is one problem, or one for each round of a
//! sample. Each problem tells the followers whether to wait for another, so a job must end in [`Leader::solve_last`]
//! or [`Leader::dismiss`], and only those give its stats.

use std::cell::RefCell;
use std::ops::ControlFlow;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Instant;

use timely::communication::Allocator;
use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::Operator;
use timely::worker::Worker;

use super::cache::{Cache, Lookup};
use crate::dataflow::{self, Ledger, Process};
use crate::error::{Error, Result};
use crate::kernel::Isa;
use crate::options::Options;
use crate::sample::{Draws, Observed};
use crate::scores::{Progress, Stats};
use crate::stages::{self, Checkpointer, FALLBACK_ROUTE, Plan, Problem, Tally, Total};

/// The stage before the dataflow.
pub(super) const REDUCE: &str = "reduce";
const CACHE: &str = "cache";

/// The scores of each block of a problem, in order.
type BlockScores = Vec<Vec<f64>>;

/// The allocator of a job that runs in this process alone.
pub(super) fn no_peers() -> Allocator {
    Allocator::Thread(Default::default())
}

pub(super) struct Leader<'a> {
    options: &'a Options,
    worker: Worker,
    cache: Option<&'a mut dyn Cache>,
    progress: &'a mut dyn FnMut(Progress) -> ControlFlow<()>,
    /// The counts of the latest problem, with the routes and seconds of all so far.
    stats: Stats,
    /// When the time that is in `stats` ends.
    lap: Instant,
}

impl<'a> Leader<'a> {
    /// Starts the clock: the time from here to the first problem is that of the reductions.
    pub fn new(
        options: &'a Options,
        allocator: Allocator,
        cache: Option<&'a mut dyn Cache>,
        progress: &'a mut dyn FnMut(Progress) -> ControlFlow<()>,
    ) -> Self {
        let lap = Instant::now();
        let worker = Worker::new(Default::default(), allocator, Some(lap));
        Self { options, worker, cache, progress, stats: Stats::default(), lap }
    }

    /// Solves a round of a sample, and has the followers wait for more. `counts` are those of its reductions. The
    /// searches of the rounds add up.
    pub fn solve_round(&mut self, mut problem: Problem, mut counts: Stats) -> Result<BlockScores> {
        problem.goal.has_next_round = true;
        counts.searches = self.stats.searches;
        self.solve(problem, counts, None)
    }

    /// Observes a round of random pairs, and has the followers wait for more. No cache keeps those.
    pub fn observe(&mut self, draws: Draws) -> Result<Observed> {
        self.end_stage(REDUCE);
        let mut problem = Problem::default();
        problem.draws = Some(draws);
        problem.goal.has_next_round = true;
        let finished = self.run_dataflow(problem, None)?;
        finished.count(&mut self.stats);
        Ok(finished.tally.observed)
    }

    /// Solves a problem, after which the followers leave.
    pub fn solve_last(
        mut self,
        problem: Problem,
        counts: Stats,
        checkpoints: Option<Box<dyn Checkpointer>>,
    ) -> Result<(BlockScores, Stats)> {
        let scores = self.solve(problem, counts, checkpoints)?;
        Ok((scores, self.stats))
    }

    /// Lets the followers leave after a round, by sending them an empty problem.
    pub fn dismiss(mut self) -> Result<Stats> {
        if self.worker.peers() > 1 {
            self.run_dataflow(Problem::default(), None)?;
        }
        Ok(self.stats)
    }

    fn solve(
        &mut self,
        mut problem: Problem,
        counts: Stats,
        checkpoints: Option<Box<dyn Checkpointer>>,
    ) -> Result<BlockScores> {
        let earlier = std::mem::replace(&mut self.stats, counts);
        self.stats.routes = earlier.routes;
        self.stats.seconds = earlier.seconds;
        self.end_stage(REDUCE);
        let Some(cache) = self.cache.take() else { return self.search(problem, checkpoints) };

        let lookup = Lookup::take_known_out(&mut problem, cache);
        self.stats.cached_blocks = lookup.known_blocks;
        self.end_stage(CACHE);
        // Followers wait for a problem even if it is empty.
        let fresh = if problem.blocks.is_empty() && self.worker.peers() == 1 {
            self.stats.simd = Isa::choose(self.options.simd)?.simd();
            Vec::new()
        } else {
            self.search(problem, checkpoints)?
        };
        let scores = lookup.fill_in(fresh, cache);
        self.end_stage(CACHE);
        self.cache = Some(cache);
        Ok(scores)
    }

    /// Runs the dataflow, and counts what it did.
    fn search(&mut self, problem: Problem, checkpoints: Option<Box<dyn Checkpointer>>) -> Result<BlockScores> {
        let finished = self.run_dataflow(problem, checkpoints)?;
        finished.count(&mut self.stats);
        Ok(finished.tally.into_scores(&finished.plan.problem).collect())
    }

    fn run_dataflow(&mut self, problem: Problem, checkpoints: Option<Box<dyn Checkpointer>>) -> Result<Finished> {
        let process = Process::new(self.options)?;
        let total = Total::new(&process, &problem, checkpoints);
        let ledger = Rc::new(RefCell::new(total.ledger()));
        let receiver = total.clone();
        let plan =
            install(&mut self.worker, &process, Some(problem), Rc::clone(&ledger), move |more| receiver.add(more));
        let outcome = dataflow::drive(&mut self.worker, &process, || {
            total.offer();
            (self.progress)(Progress { stage: process.stage(), fraction: ledger.borrow().fraction() })
        });
        let tally = total.close(outcome)?;
        let plan = plan.take().ok_or_else(|| Error::failed("the dataflow ended without a plan"))?;

        for (stage, seconds) in process.seconds() {
            self.stats.add_seconds(&stage, seconds);
        }
        self.lap = Instant::now();
        let threads = ledger.borrow().threads;
        Ok(Finished { plan, tally, isa: process.isa, threads })
    }

    /// Counts the time since the last lap towards a stage.
    fn end_stage(&mut self, stage: &str) {
        let now = Instant::now();
        self.stats.add_seconds(stage, (now - self.lap).as_secs_f64());
        self.lap = now;
    }
}

/// What a dataflow leaves on process 0.
struct Finished {
    plan: Arc<Plan>,
    tally: Tally,
    isa: Isa,
    /// Over all processes.
    threads: usize,
}

impl Finished {
    fn count(&self, stats: &mut Stats) {
        self.plan.count(stats);
        if self.tally.fallbacks() > 0 {
            stats.add_route(FALLBACK_ROUTE, self.tally.fallbacks());
        }
        stats.simd = self.isa.simd();
        stats.workers = self.threads;
    }
}

/// Lends this process to the job of process 0. Of `machine`, only `threads` and `simd` count. `tick` is called about
/// ten times a second, and may stop it.
pub fn follow(machine: &Options, allocator: Allocator, mut tick: impl FnMut() -> ControlFlow<()>) -> Result<()> {
    let mut worker = Worker::new(Default::default(), allocator, Some(Instant::now()));
    loop {
        let process = Process::new(machine)?;
        let plan = install(&mut worker, &process, None, Rc::default(), drop);
        dataflow::drive(&mut worker, &process, &mut tick)?;
        let has_next_round = plan.take().is_some_and(|plan| plan.problem.goal.has_next_round);
        if !has_next_round {
            return Ok(());
        }
    }
}

/// Builds the dataflow, and returns the place where its plan will be. Timely needs the very same operators in every
/// process, so followers have the sink of tallies too, though none comes to them.
fn install(
    worker: &mut Worker,
    process: &Arc<Process>,
    problem: Option<Problem>,
    ledger: Rc<RefCell<Ledger>>,
    receive: impl Fn(Tally) + 'static,
) -> Rc<RefCell<Option<Arc<Plan>>>> {
    let plan = Rc::new(RefCell::new(None));
    worker.dataflow(|scope| {
        let (plans, tallies) = stages::build(scope, process, problem, ledger);
        let plan = Rc::clone(&plan);
        plans.sink(Pipeline, "plan", move |(input, _)| input.for_each(|_, plans| *plan.borrow_mut() = plans.pop()));
        tallies.sink(Pipeline, "tally", move |(input, _)| input.for_each(|_, more| more.drain(..).for_each(&receive)));
    });
    plan
}
