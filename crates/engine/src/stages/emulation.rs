//! Lets a benchmark put a wait in place of each search, so that a few cores can emulate a cluster of many.
//!
//! All else stays real: the plan, the dispatch, and sums of their true size. The scores then mean nothing. No option leads
//! here; only a program that calls [`install`] does, and `benches/emulation` is the one.

use std::ops::Range;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use super::global::{self, Part, Searched};
use super::local;
use super::plan::{Pack, Plan};
use super::sum::Sums;
use super::tally::Tally;
use crate::dataflow::Shared;
use crate::kernel::{Isa, Workspace};
use crate::options::Simd;

static STAND_IN: OnceLock<&dyn StandIn> = OnceLock::new();

/// What a process does in place of searching. Each method is called on a thread of its pool, and may block it.
pub trait StandIn: Sync {
    /// The plan is made, and the process is about to ask for its first chunks.
    fn planned(&self, searches: Searches);
    /// In place of searching so many of the chunks of the pack with this index.
    fn search(&self, pack: usize, chunks: usize);
    /// In place of joining a pack whose chunks were searched apart.
    fn join(&self, pack: usize);
    /// How many times as long as the searches its waits are. The epochs of the sums are drawn out as much.
    fn slowdown(&self) -> u32 {
        1
    }
}

/// From now on no job of this program searches. Only the first call counts.
pub fn install(stand_in: &'static dyn StandIn) {
    STAND_IN.get_or_init(|| stand_in);
}

/// The real searches of a plan, to be measured.
pub struct Searches<'a>(&'a Plan);

/// How long the searches of one pack take on one thread.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lengths {
    /// All its chunks in one run, with adding them to the sums.
    pub whole: Duration,
    /// One chunk by itself, on average.
    pub one_chunk: Duration,
    /// Joining the chunks, if they were searched by themselves.
    pub joining: Duration,
}

impl Searches<'_> {
    /// For each pack, in the order in which they are handed out: its estimated cost, and how many chunks it has.
    pub fn packs(&self) -> Vec<(f64, usize)> {
        self.0.packs.iter().map(|pack| (pack.cost, pack.chunks.len())).collect()
    }

    /// Searches the packs with these indices on this thread, and times them.
    pub fn measure(&self, packs: &[usize]) -> Vec<Lengths> {
        let isa = Isa::choose(Simd::Auto).expect("every CPU has some instructions");
        let mut timer = Timer { plan: self.0, workspace: Workspace::new(isa, Arc::default()), sums: Sums::default() };
        // The first search of a thread also allocates its scratch memory, which a sample must not pass on to all others.
        let warm_up = packs.first().into_iter();
        let lengths: Vec<Lengths> = warm_up.chain(packs).map(|&pack| timer.measure(&self.0.packs[pack])).collect();
        lengths.into_iter().skip(1).collect()
    }
}

struct Timer<'a> {
    plan: &'a Plan,
    workspace: Workspace,
    sums: Sums,
}

impl Timer<'_> {
    fn measure(&mut self, pack: &Pack) -> Lengths {
        let started = Instant::now();
        self.search(pack.chunks.clone());
        let whole = started.elapsed();
        if pack.chunks.len() == 1 {
            return Lengths { whole, one_chunk: whole, joining: Duration::ZERO };
        }
        let started = Instant::now();
        let parts: Vec<Part> = pack.chunks.clone().flat_map(|chunk| self.search(chunk..chunk + 1)).collect();
        let one_chunk = started.elapsed() / pack.chunks.len() as u32;
        let started = Instant::now();
        if !parts.is_empty() {
            let tally = global::join(self.plan, parts, &mut self.workspace);
            self.sums.add(tally, &self.workspace);
        }
        Lengths { whole, one_chunk, joining: started.elapsed() }
    }

    fn search(&mut self, chunks: Range<u32>) -> Vec<Part> {
        let Searched { tally, exits, parts } = global::search(self.plan, chunks, &mut self.workspace);
        let tally = local::complete(self.plan, tally, &exits, &mut self.workspace);
        self.sums.add(tally, &self.workspace);
        parts
    }
}

pub(super) fn stand_in() -> Option<&'static dyn StandIn> {
    STAND_IN.get().copied()
}

/// Passes the plan on once the stand-in, if there is one, has seen it.
pub(super) fn show(plan: Shared<'_, Plan>) -> Shared<'_, Plan> {
    let Some(stand_in) = stand_in() else { return plan };
    let flow = plan.map("classes", plan.flow.clone(), move |_, plan, _| {
        stand_in.planned(Searches(&plan));
        plan
    });
    Shared { flow, ..plan }
}

/// That of the stand-in, or 1.
pub(super) fn slowdown() -> u32 {
    stand_in().map_or(1, |stand_in| stand_in.slowdown())
}

/// In place of [`global::search`].
pub(super) fn search(stand_in: &dyn StandIn, plan: &Plan, run: Range<u32>, sums: &Sums) -> Searched {
    let mut searched = Searched::default();
    for (pack, chunks) in plan.packs_of(run) {
        stand_in.search(index_of(plan, pack), chunks.len());
        if pack.sweeps().is_some() && chunks != pack.chunks {
            searched.parts.push(Part { task: pack.chunks.clone(), chunks, pieces: Vec::new() });
        } else {
            fill_in(plan, pack, sums);
            searched.tally.chunks.extend(chunks);
        }
    }
    searched
}

/// In place of [`global::join`].
pub(super) fn join(stand_in: &dyn StandIn, plan: &Plan, parts: &[Part], sums: &Sums) -> Tally {
    let pack = plan.pack_of(parts[0].task.start);
    stand_in.join(index_of(plan, pack));
    fill_in(plan, pack, sums);
    let mut tally = Tally::default();
    tally.chunks.extend(pack.chunks.clone());
    tally
}

fn index_of(plan: &Plan, pack: &Pack) -> usize {
    plan.packs.partition_point(|other| other.chunks.start < pack.chunks.start)
}

/// Gives the process sums for the blocks of a pack, unless it has some. They differ from word to word, as real ones do:
/// zeros would be far quicker to rank and write.
fn fill_in(plan: &Plan, pack: &Pack, sums: &Sums) {
    sums.update(|sum| {
        for task in &pack.tasks {
            let words = sum.words(&plan.problem, task.block, 0);
            if words.first() == Some(&0) {
                let mut random = fastrand::Rng::with_seed(0);
                words.fill_with(|| u128::from(random.u32(1..)) << 80);
            }
        }
    });
}
