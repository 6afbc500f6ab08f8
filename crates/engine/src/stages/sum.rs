//! The sum. Tasks add their floats in a fixed order, and their results add as 128-bit fixed point,
//! which is exact in any order: so no schedule changes a bit.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::{Exchange, Operator};

use super::Problem;
use crate::dataflow::{Flow, Process};
use crate::graph::Block;
use crate::kernel::zeros;

/// How long finished work may wait to be passed on, by a process to process 0 and by that to a checkpoint. A crash
/// costs no more than this twice, which is also a small share of a short job.
pub fn patience(started: Instant) -> Duration {
    (started.elapsed() / 4).clamp(Duration::from_millis(200), Duration::from_secs(10))
}

/// The scores of some chunks, added up.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Tally {
    pub chunks: Vec<u32>,
    /// By block, in that block's [`unit`].
    sums: BTreeMap<u32, Vec<u128>>,
}

/// The power of two in which the block's highest possible score takes 126 bits.
fn unit(block: &Block) -> f64 {
    let exponent = block.pairs().max(1.0).to_bits() >> 52;
    f64::from_bits((exponent - 125) << 52)
}

impl Tally {
    /// The tally of one chunk that has no scores yet.
    pub(super) fn of(chunk: u32) -> Self {
        Self { chunks: vec![chunk], sums: BTreeMap::new() }
    }

    /// Adds betweenness, by node or by arc.
    pub(super) fn add(&mut self, problem: &Problem, number: u32, scores: impl Iterator<Item = (usize, f64)>) {
        let (sums, block) = (self.words(problem, number), &problem.blocks[number as usize]);
        let (edge_of, units) = (problem.on_arcs.then(|| block.graph.edge_of()), unit(block).recip());
        for (at, score) in scores.filter(|&(_, score)| score != 0.0) {
            sums[edge_of.map_or(at, |edge_of| edge_of[at] as usize)] += (score * units) as u128;
        }
    }

    /// The sums of a block, as [`super::Passes`] lays them out.
    pub(super) fn words(&mut self, problem: &Problem, number: u32) -> &mut [u128] {
        self.sums.entry(number).or_insert_with(|| zeros(problem.words(number)))
    }

    pub fn merge(&mut self, other: Self) {
        self.chunks.extend(other.chunks);
        for (block, more) in other.sums {
            match self.sums.entry(block) {
                Entry::Vacant(entry) => drop(entry.insert(more)),
                Entry::Occupied(entry) => entry.into_mut().iter_mut().zip(more).for_each(|(sum, more)| *sum += more),
            }
        }
    }

    /// The scores of each block, in order.
    pub fn into_scores(mut self, problem: &Problem) -> impl Iterator<Item = Vec<f64>> {
        (0..).zip(&problem.blocks).map(move |(number, block)| {
            let sums = self.sums.remove(&number).unwrap_or_else(|| vec![0; problem.words(number)]);
            problem.goal.passes(number).decode(&sums, unit(block))
        })
    }
}

/// Adds up chunks where they were computed, and sends the sums to process 0 now and then.
pub(super) fn at_leader<'scope>(process: &Arc<Process>, chunks: Flow<'scope, Tally>) -> Flow<'scope, Tally> {
    let (process, stage) = (Arc::clone(process), process.register("sum"));
    let scope = chunks.scope();
    let sums = chunks.unary_frontier(Pipeline, "sum", |capability, operator| {
        let (alarm, started) = (scope.activator_for(operator.address), Instant::now());
        let (mut capability, mut sum, mut due) = (Some(capability), Tally::default(), None);
        move |(chunks, frontier), output| {
            chunks.for_each(|_, chunks| process.timed(stage, || chunks.drain(..).for_each(|chunk| sum.merge(chunk))));
            if due.is_none() && !sum.chunks.is_empty() {
                let wait = patience(started);
                due = Some(Instant::now() + wait);
                alarm.activate_after(wait);
            }
            if let Some(capability) = &capability
                && due.take_if(|due| frontier.is_empty() || Instant::now() >= *due).is_some()
            {
                output.session(capability).give(std::mem::take(&mut sum));
            }
            capability.take_if(|_| frontier.is_empty());
        }
    });
    sums.container::<Vec<_>>().exchange(|_| 0)
}
