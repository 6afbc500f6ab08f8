//! Takes the blocks whose scores are known out of a problem, and puts their scores back among the fresh ones.

use sha2::{Digest, Sha256};

use crate::graph::Block;
use crate::stages::{Goal, Problem, REVISION};

/// The SHA-256 of a block and of all else that decides the bits of its scores.
pub type Fingerprint = [u8; 32];

/// Keeps the scores of blocks. It may forget any, and it never fails: what it lacks is computed.
pub trait Cache {
    /// One entry a block.
    fn get(&mut self, blocks: &[Fingerprint]) -> Vec<Option<Vec<f64>>>;
    fn put(&mut self, block: Fingerprint, scores: &[f64]);
}

/// What a cache had for each block of a problem.
pub(super) struct Reuse {
    blocks: Vec<(Fingerprint, Option<Vec<f64>>)>,
    /// How many it had, counted as in [`crate::Stats::blocks`].
    pub count: usize,
}

impl Reuse {
    /// Leaves in `problem` only the blocks that `cache` lacks.
    pub fn take_out(problem: &mut Problem, cache: &mut dyn Cache) -> Self {
        let fingerprints = fingerprints(problem);
        let mut known = cache.get(&fingerprints);
        let mut count = 0;
        for ((number, block), scores) in (0..).zip(&problem.blocks).zip(&mut known) {
            let passes = problem.goal.passes(number);
            let columns = usize::from(passes.betweenness) + usize::from(passes.stress) + 4 * usize::from(passes.reach);
            scores.take_if(|scores| scores.len() != columns * problem.slots(&block.graph));
            count += usize::from(scores.is_some() && block.first_source == 0);
        }
        retain_unknown(&mut problem.blocks, &known);
        retain_unknown(&mut problem.goal.passes, &known);
        Self { blocks: fingerprints.into_iter().zip(known).collect(), count }
    }

    /// The scores of every block, given those of the ones that were left. The cache gets these.
    pub fn fill_in(self, mut fresh: impl Iterator<Item = Vec<f64>>, cache: &mut dyn Cache) -> Vec<Vec<f64>> {
        let scores = |(block, known): (Fingerprint, Option<Vec<f64>>)| {
            known.or_else(|| fresh.next().inspect(|scores| cache.put(block, scores)))
        };
        self.blocks.into_iter().map_while(scores).collect()
    }
}

fn retain_unknown<T>(of_blocks: &mut Vec<T>, known: &[Option<Vec<f64>>]) {
    let mut known = known.iter();
    of_blocks.retain(|_| known.next().is_some_and(Option::is_none));
}

fn fingerprints(problem: &Problem) -> Vec<Fingerprint> {
    let Problem { blocks, on_arcs, method, goal, .. } = problem;
    let alone = Goal { passes: Vec::new(), has_sequel: false, ..goal.clone() };
    // The ruler comes from all the lengths of the graph, and only distances are read with it.
    let no_distances = Goal { ruler: Goal::default().ruler, ..alone.clone() };
    let mut bytes = Vec::new();
    let fingerprint = |(number, block): (u32, &Block)| {
        let passes = goal.passes(number);
        let goal = if passes.reach { &alone } else { &no_distances };
        bytes.clear();
        bincode::serialize_into(
            &mut bytes,
            &(env!("CARGO_PKG_VERSION"), REVISION, on_arcs, method, goal, passes, block),
        )
        .expect("writing to memory cannot fail");
        Sha256::digest(&bytes).into()
    };
    (0..).zip(blocks).map(fingerprint).collect()
}
