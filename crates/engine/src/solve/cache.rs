//! Takes the blocks whose scores are known out of a problem, and puts their scores back among the fresh ones.
//!
//! The bits of a block's scores depend on that block and on a few settings alone, so a hash of those names them.

use sha2::{Digest, Sha256};

use crate::graph::Block;
use crate::stages::{Goal, Problem, REVISION};

/// The SHA-256 of a block and of all else that decides the bits of its scores.
pub type Fingerprint = [u8; 32];

/// Keeps the scores of blocks. It may forget any, and it never fails: what it lacks is computed.
pub trait Cache {
    /// The scores that it has, one entry a block.
    fn get(&mut self, blocks: &[Fingerprint]) -> Vec<Option<Vec<f64>>>;
    /// Offers it the scores of a block that it lacked.
    fn put(&mut self, block: Fingerprint, scores: &[f64]);
}

/// What a cache had for each block of a problem.
pub(super) struct Lookup {
    fingerprints: Vec<Fingerprint>,
    known: Vec<Option<Vec<f64>>>,
    /// How many it had, counted as in [`crate::Stats::blocks`].
    pub known_blocks: usize,
    /// The work in all the blocks, and in those that it had, counted as in [`crate::Stats::work`].
    pub work: u64,
    pub known_work: u64,
}

impl Lookup {
    /// Leaves in `problem` only the blocks that `cache` lacks.
    pub fn take_known_out(problem: &mut Problem, cache: &mut dyn Cache) -> Self {
        let fingerprints = fingerprints(problem);
        let mut known = cache.get(&fingerprints);
        let mut known_blocks = 0;
        for (number, entry) in problem.block_numbers().zip(&mut known) {
            let Some(scores) = entry else { continue };
            if scores.len() != problem.goal.passes(number).score_columns() * problem.slots(number) {
                // A damaged entry counts as none.
                *entry = None;
            } else if problem.block(number).first_source == 0 {
                known_blocks += 1;
            }
        }
        let work_by_block: Vec<u64> = problem.blocks.iter().map(work_in).collect();
        let work = work_by_block.iter().sum();
        let known_work =
            work_by_block.iter().zip(&known).filter(|(_, entry)| entry.is_some()).map(|(work, _)| work).sum();
        retain_unknown(&mut problem.blocks, &known);
        retain_unknown(&mut problem.goal.passes, &known);
        Self { fingerprints, known, known_blocks, work, known_work }
    }

    /// The scores of every block, given those of the ones that were left. The cache gets these.
    pub fn fill_in(self, fresh: Vec<Vec<f64>>, cache: &mut dyn Cache) -> Vec<Vec<f64>> {
        let mut fresh = fresh.into_iter();
        let mut all = Vec::with_capacity(self.known.len());
        for (fingerprint, known) in self.fingerprints.into_iter().zip(self.known) {
            if let Some(scores) = known {
                all.push(scores);
            } else if let Some(scores) = fresh.next() {
                cache.put(fingerprint, &scores);
                all.push(scores);
            }
        }
        all
    }
}

/// What Brandes's algorithm would take. Faster routes gain most on large blocks, and do not change which one dominates.
fn work_in(block: &Block) -> u64 {
    let nodes = 0..block.source_mass.len() as u32;
    let sources = nodes.clone().filter(|&node| block.is_source(node)).count() as u64;
    let one_search: u64 = nodes.map(|node| 1 + block.graph.arcs(node).len() as u64).sum();
    sources * one_search
}

fn retain_unknown<T>(by_block: &mut Vec<T>, known: &[Option<Vec<f64>>]) {
    let mut known = known.iter();
    by_block.retain(|_| known.next().is_some_and(Option::is_none));
}

/// The hashed bytes are a stored format: if they change, every cache starts empty.
fn fingerprints(problem: &Problem) -> Vec<Fingerprint> {
    // A block must not depend on its neighbours in the problem, nor on what comes after it.
    let goal = &Goal { passes: Vec::new(), has_next_round: false, ..problem.goal.clone() };
    let mut bytes = Vec::new();
    let fingerprint = |number: u32| {
        let passes = problem.goal.passes(number);
        let release = env!("CARGO_PKG_VERSION");
        let hashed = (release, REVISION, problem.on_arcs, problem.method, goal, passes, problem.block(number));
        bytes.clear();
        bincode::serialize_into(&mut bytes, &hashed).expect("writing to memory cannot fail");
        Sha256::digest(&bytes).into()
    };
    problem.block_numbers().map(fingerprint).collect()
}
