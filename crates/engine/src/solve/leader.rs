//! Runs problems through the dataflow, as process 0 or as one of the others.
//!
//! Only process 0, the [`Leader`], has the problem and gets its scores. The others [`follow`]: they build the same
//! dataflow, receive the problem through it, and pull chunks of it. A job is one problem, or one for each round of a
//! sample. Each problem tells the followers whether to wait for another, so a job must end in [`Leader::solve_last`]
//! or [`Leader::dismiss`], and only those give its stats.
//!
//! A job has one bar of progress. Each round takes a part of what is left of it, so that it never moves back:
//!
//! ```text
//! 0 ├──── round 1 ────┼──────── round 2 ────────┼─ 3 ─┼──┤ 1
//! ```

use std::cell::RefCell;
use std::ops::{ControlFlow, Range};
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
use crate::stages::{self, Checkpointer, Checkpoints, FALLBACK_ROUTE, Plan, Problem, Sums, Tally, Total};

/// The stage before the dataflow.
pub(super) const REDUCE: &str = "reduce";
const CACHE: &str = "cache";
/// No round is known to be the last, so each leaves some progress for those that may follow. A round choice.
const MAX_PART_OF_A_ROUND: f64 = 0.9;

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
    checkpoints: Checkpoints,
    progress: &'a mut dyn FnMut(Progress) -> ControlFlow<()>,
    /// The stretch of the job's progress that the latest problem has.
    span: Range<f64>,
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
        Self { options, worker, cache, checkpoints: None, progress, span: 0.0..0.0, stats: Stats::default(), lap }
    }

    /// Makes the job resumable, in all its rounds.
    pub fn with_checkpoints(self, checkpoints: Option<Box<dyn Checkpointer>>) -> Self {
        Self { checkpoints: checkpoints.map(|checkpoints| Rc::new(RefCell::new(checkpoints))), ..self }
    }

    /// Solves a round of a sample, and has the followers wait for more. It is likely to be this `part` of the work that is
    /// left. `counts` are those of its reductions. The searches of the rounds add up.
    pub fn solve_round(&mut self, mut problem: Problem, mut counts: Stats, part: f64) -> Result<BlockScores> {
        problem.goal.has_next_round = true;
        counts.searches = self.stats.searches;
        self.start_span(part.min(MAX_PART_OF_A_ROUND));
        self.solve(problem, counts)
    }

    /// Like [`Self::solve_round`], for random pairs. No cache keeps those.
    pub fn observe(&mut self, draws: Draws, part: f64) -> Result<Observed> {
        self.end_stage(REDUCE);
        let mut problem = Problem::default();
        problem.draws = Some(draws);
        problem.goal.has_next_round = true;
        self.start_span(part.min(MAX_PART_OF_A_ROUND));
        let finished = self.run_dataflow(problem)?;
        finished.count(&mut self.stats);
        Ok(finished.tally.observed)
    }

    /// Solves a problem, after which the followers leave.
    pub fn solve_last(mut self, problem: Problem, counts: Stats) -> Result<(BlockScores, Stats)> {
        self.start_span(1.0);
        let scores = self.solve(problem, counts)?;
        // The cache may have left nothing to search, and so no dataflow to save the rounds before.
        self.close_checkpoints()?;
        Ok((scores, self.stats))
    }

    /// Lets the followers leave after a round, by sending them an empty problem.
    pub fn dismiss(mut self) -> Result<Stats> {
        self.close_checkpoints()?;
        if self.worker.peers() > 1 {
            self.start_span(1.0);
            self.run_dataflow(Problem::default())?;
        }
        Ok(self.stats)
    }

    /// Gives the next problem this part of the progress that is left.
    fn start_span(&mut self, part: f64) {
        let start = self.span.end;
        self.span = start..1.0 - (1.0 - start) * (1.0 - part);
    }

    fn close_checkpoints(&mut self) -> Result<()> {
        self.checkpoints.take().map_or(Ok(()), |checkpoints| checkpoints.borrow_mut().close(&Tally::default()))
    }

    fn solve(&mut self, mut problem: Problem, counts: Stats) -> Result<BlockScores> {
        let earlier = std::mem::replace(&mut self.stats, counts);
        self.stats.routes = earlier.routes;
        self.stats.seconds = earlier.seconds;
        self.end_stage(REDUCE);
        let Some(cache) = self.cache.take() else { return self.search(problem) };

        let lookup = Lookup::take_known_out(&mut problem, cache);
        self.stats.cached_blocks = lookup.known_blocks;
        self.stats.work = lookup.work;
        self.stats.cached_work = lookup.known_work;
        self.end_stage(CACHE);
        // Followers wait for a problem even if it is empty.
        let fresh = if problem.blocks.is_empty() && self.worker.peers() == 1 {
            self.stats.simd = Isa::choose(self.options.simd)?.simd();
            Vec::new()
        } else {
            self.search(problem)?
        };
        let scores = lookup.fill_in(fresh, cache);
        self.end_stage(CACHE);
        self.cache = Some(cache);
        Ok(scores)
    }

    /// Runs the dataflow, and counts what it did.
    fn search(&mut self, problem: Problem) -> Result<BlockScores> {
        let finished = self.run_dataflow(problem)?;
        finished.count(&mut self.stats);
        Ok(finished.tally.into_scores(&finished.plan.problem).collect())
    }

    fn run_dataflow(&mut self, problem: Problem) -> Result<Finished> {
        let process = Process::new(self.options)?;
        let problem = Arc::new(problem);
        let total = Total::new(&process, &problem, self.span.clone(), self.checkpoints.clone());
        let ledger = Rc::new(RefCell::new(total.ledger()));
        let sums = Sums::default();
        let receiver = total.clone();
        let receive = move |more| receiver.add(more);
        let plan = install(&mut self.worker, &process, Some(problem), Rc::clone(&ledger), &sums, receive);
        let mut outcome = dataflow::drive(&mut self.worker, &process, || {
            total.offer();
            let fraction = self.span.start + ledger.borrow().fraction() * (self.span.end - self.span.start);
            (self.progress)(Progress { stage: process.stage(), fraction })
        });
        if outcome.is_ok() && ledger.borrow().is_cut_short() {
            outcome = Err(Error::cancelled());
        }
        // If the job was stopped, this process has finished chunks that it has not passed on.
        total.add(sums.take());
        let tally = total.close(outcome)?;
        let plan = plan.take().ok_or_else(|| Error::failed("the dataflow ended without a plan"))?;

        for (stage, seconds) in process.seconds() {
            self.stats.add_seconds(&stage, seconds);
        }
        self.lap = Instant::now();
        let threads = ledger.borrow().threads();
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
        let plan = install(&mut worker, &process, None, Rc::default(), &Sums::default(), drop);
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
    problem: Option<Arc<Problem>>,
    ledger: Rc<RefCell<Ledger>>,
    sums: &Sums,
    receive: impl Fn(Tally) + 'static,
) -> Rc<RefCell<Option<Arc<Plan>>>> {
    let plan = Rc::new(RefCell::new(None));
    worker.dataflow(|scope| {
        let (plans, tallies) = stages::build(scope, process, problem, ledger, sums);
        let plan = Rc::clone(&plan);
        plans.sink(Pipeline, "plan", move |(input, _)| input.for_each(|_, plans| *plan.borrow_mut() = plans.pop()));
        tallies.sink(Pipeline, "tally", move |(input, _)| input.for_each(|_, more| more.drain(..).for_each(&receive)));
    });
    plan
}
