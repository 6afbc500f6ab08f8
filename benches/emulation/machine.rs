//! One machine of the emulated cluster: the product's own process, with a wait in place of each search.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::{Mutex, MutexGuard};
use std::time::Duration;

use betwixt::Observer;
use betwixt_cluster::{Milestone, run_among_hosts_with};
use betwixt_engine::emulation::{self, Searches, StandIn};
use betwixt_job::Purpose;

use crate::Result;
use crate::lengths::{Table, job_of};
use crate::timeline::{Mark, Timeline};

pub const THREADS: usize = 16;
pub const HOSTS_FILE: &str = "hosts";
/// It prints this line when it has its plan, and goes on when it reads one. Its last line is its [`Timeline`].
pub const PLANNED: &str = "planned";

/// While they search, so many machines can share a real core for their messages and sums, and seldom wait for it. A round
/// choice.
const MACHINES_PER_CORE: usize = 4;

/// How many times as slowly the searching runs, so that the machines' other work keeps out of each other's way.
pub fn slowdown(machines: usize) -> u32 {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    machines.div_ceil(MACHINES_PER_CORE * cores) as u32
}

struct Machine {
    lengths: Table,
    slowdown: u32,
    timeline: Mutex<Timeline>,
}

impl Machine {
    fn timeline(&self) -> MutexGuard<'_, Timeline> {
        self.timeline.lock().expect("no thread has panicked")
    }

    fn wait(&self, length: Duration) {
        std::thread::sleep(self.slowdown * length);
        self.timeline().searched = Mark::now();
    }
}

impl StandIn for Machine {
    fn planned(&self, _: Searches) {
        self.timeline().planned = Mark::now();
        println!("{PLANNED}");
        std::io::stdin().lines().next();
        let mut timeline = self.timeline();
        timeline.released = Mark::now();
        timeline.searched = timeline.released;
    }

    fn search(&self, pack: usize, chunks: usize) {
        self.wait(self.lengths.searching(pack, chunks));
    }

    fn join(&self, pack: usize) {
        self.wait(self.lengths.joining(pack));
    }

    fn slowdown(&self) -> u32 {
        self.slowdown
    }
}

impl Observer for Machine {
    fn progress(&self, stage: &str, _: f64) -> ControlFlow<()> {
        if !["read", "reduce"].contains(&stage) {
            self.timeline().prepared.get_or_insert_with(Mark::now);
        }
        ControlFlow::Continue(())
    }

    fn progress_ended(&self) {
        self.timeline().scored.get_or_insert_with(Mark::now);
    }
}

/// Runs the process of this index among the hosts that the folder lists.
pub fn run(folder: &Path, index: &str, job: &[String]) -> Result<()> {
    let lengths = Table::load(folder)?;
    let hosts = folder.join(HOSTS_FILE);
    let machines = std::fs::read_to_string(&hosts)?.lines().count();
    let timeline = Timeline { started: Mark::now(), ..Timeline::default() };
    let machine: &Machine =
        Box::leak(Box::new(Machine { lengths, slowdown: slowdown(machines), timeline: timeline.into() }));
    emulation::install(machine);

    let mut job = job_of(job)?;
    job.set("threads", THREADS.to_string())?.set("output", folder.join("scores.csv"))?;
    // While all the machines compute at once, each may be kept from the cores for long.
    job.set("hosts", &*hosts)?.set("process", index)?.set("wait", "600")?.set("timeout", "600")?;
    let prepared = job.prepare(Purpose::Run, machine)?;
    let outcome = run_among_hosts_with(&prepared, &hosts, index.parse()?, &|milestone| {
        let mut timeline = machine.timeline();
        match milestone {
            Milestone::Connected => timeline.connected = Mark::now(),
            Milestone::Done { bytes_sent, bytes_received } => {
                *timeline = Timeline { ended: Mark::now(), bytes_sent, bytes_received, ..timeline.clone() };
            }
        }
    })?;

    if let Some(outcome) = outcome {
        let stats = outcome.scores.stats();
        if stats.workers != machines * THREADS {
            return Err(format!("only {} threads have started; is memory short?", stats.workers).into());
        }
    }
    println!("{}", serde_json::to_string(&*machine.timeline())?);
    Ok(())
}
