//! Runs the problems of a job through the dataflow: one, or one for each round of a sample.

use std::cell::RefCell;
use std::ops::ControlFlow;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Instant;

use timely::communication::Allocator;
use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::Operator;
use timely::worker::Worker;

use super::REDUCE;
use super::question::{Posed, Question, Raw};
use super::reuse::{Cache, Reuse};
use crate::dataflow::{self, Ledger, Process};
use crate::kernel::Isa;
use crate::stages::{self, Keeper, Plan, Problem, Tally, Total};
use crate::{Error, Options, Progress, Result, Stats};

/// Process 0.
pub(super) struct Solver<'a> {
    options: &'a Options,
    worker: Worker,
    cache: Option<&'a mut dyn Cache>,
    progress: &'a mut dyn FnMut(Progress) -> ControlFlow<()>,
    /// The counts of the last problem.
    counts: Stats,
    /// The seconds of all problems, up to `lap`.
    times: Stats,
    lap: Instant,
}

impl<'a> Solver<'a> {
    pub fn new(
        options: &'a Options,
        allocator: Allocator,
        cache: Option<&'a mut dyn Cache>,
        progress: &'a mut dyn FnMut(Progress) -> ControlFlow<()>,
    ) -> Self {
        let lap = Instant::now();
        let worker = Worker::new(Default::default(), allocator, Some(lap));
        Self { options, worker, cache, progress, counts: Stats::default(), times: Stats::default(), lap }
    }

    /// Solves a round of a sample, and has the other processes wait for more. The rounds' searches add up.
    pub fn round(&mut self, question: &Question, mut posed: Posed) -> Result<Raw> {
        (posed.problem.goal.has_sequel, posed.stats.searches) = (true, self.counts.searches);
        self.last(question, posed, None)
    }

    /// Solves a problem. Unless it has a sequel, the other processes then leave.
    pub fn last(&mut self, question: &Question, posed: Posed, keeper: Option<Box<dyn Keeper>>) -> Result<Raw> {
        let Posed { mut problem, key, mut stats } = posed;
        self.end_stage(REDUCE);
        let reuse = self.cache.as_deref_mut().map(|cache| Reuse::take_out(&mut problem, cache));
        if let Some(reuse) = &reuse {
            stats.cached_blocks = reuse.count;
            self.end_stage("cache");
        }
        let mut blocks = if reuse.is_some() && problem.blocks.is_empty() && self.worker.peers() == 1 {
            stats.simd = Isa::choose(self.options.simd)?.simd();
            Vec::new()
        } else {
            self.run(problem, keeper, &mut stats)?
        };
        if let Some((reuse, cache)) = reuse.zip(self.cache.as_deref_mut()) {
            blocks = reuse.fill_in(blocks.into_iter(), cache);
            self.end_stage("cache");
        }
        self.counts = stats;
        Ok(question.answer(key, blocks))
    }

    /// Lets the other processes leave.
    pub fn dismiss(&mut self) -> Result<()> {
        match self.worker.peers() {
            1 => Ok(()),
            _ => self.run(Problem::default(), None, &mut Stats::default()).map(drop),
        }
    }

    pub fn into_stats(self) -> Stats {
        Stats { seconds: self.times.seconds, ..self.counts }
    }

    fn end_stage(&mut self, stage: &str) {
        self.times.add_seconds(stage, std::mem::replace(&mut self.lap, Instant::now()).elapsed().as_secs_f64());
    }

    /// The scores of each block, from the dataflow.
    fn run(&mut self, problem: Problem, keeper: Option<Box<dyn Keeper>>, stats: &mut Stats) -> Result<Vec<Vec<f64>>> {
        let process = Process::new(self.options)?;
        let total = Total::new(&process, &problem, keeper);
        let (ledger, sum) = (Rc::new(RefCell::new(total.ledger())), total.clone());
        let plan = install(&mut self.worker, &process, Some(problem), Rc::clone(&ledger), move |more| sum.add(more));
        let outcome = dataflow::drive(&mut self.worker, &process, || {
            total.offer();
            (self.progress)(Progress { stage: process.stage(), fraction: ledger.borrow().fraction() })
        });
        let tally = total.close(outcome)?;

        let plan = plan.take().ok_or_else(|| Error::failed("the dataflow ended without a plan"))?;
        plan.count(stats);
        (stats.simd, stats.workers) = (process.isa.simd(), ledger.borrow().threads);
        process.seconds().iter().for_each(|(stage, seconds)| self.times.add_seconds(stage, *seconds));
        self.lap = Instant::now();
        Ok(tally.into_scores(&plan.problem).collect())
    }
}

/// Lends this process to the job of process 0. Of `machine`, only `threads` and `simd` count.
pub fn follow(machine: &Options, allocator: Allocator, mut tick: impl FnMut() -> ControlFlow<()>) -> Result<()> {
    let mut worker = Worker::new(Default::default(), allocator, Some(Instant::now()));
    loop {
        let process = Process::new(machine)?;
        let plan = install(&mut worker, &process, None, Rc::default(), drop);
        dataflow::drive(&mut worker, &process, &mut tick)?;
        if !plan.take().is_some_and(|plan| plan.problem.goal.has_sequel) {
            return Ok(());
        }
    }
}

/// Builds the dataflow, and returns the place where its plan will be. Timely needs the very same operators in
/// every process.
fn install(
    worker: &mut Worker,
    process: &Arc<Process>,
    problem: Option<Problem>,
    ledger: Rc<RefCell<Ledger>>,
    add: impl Fn(Tally) + 'static,
) -> Rc<RefCell<Option<Arc<Plan>>>> {
    let plan = Rc::new(RefCell::new(None));
    worker.dataflow(|scope| {
        let (plans, tallies) = stages::build(scope, process, problem, ledger);
        let plan = Rc::clone(&plan);
        plans.sink(Pipeline, "plan", move |(input, _)| input.for_each(|_, plans| *plan.borrow_mut() = plans.pop()));
        tallies.sink(Pipeline, "tally", move |(input, _)| input.for_each(|_, more| more.drain(..).for_each(&add)));
    });
    plan
}
