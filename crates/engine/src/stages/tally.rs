//! Sums that are exact in any order.
//!
//! A task adds its floats in a fixed order. The results of tasks then add as 128-bit fixed point, so that no schedule,
//! machine or crash changes a bit.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use serde::{Deserialize, Serialize};

use super::problem::Problem;
use crate::graph::Block;
use crate::kernel::zeros;
use crate::sample::Observed;

/// The key in `Tally::sums` of the one word that counts fallbacks. No block has this number. As a sum like any other,
/// the count reaches process 0 and its checkpoints.
const FALLBACKS: u32 = u32::MAX;

/// The scores of some chunks, added up.
// Checkpoints store it by the names of its fields.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Tally {
    /// The numbers of those chunks, in any order.
    pub chunks: Vec<u32>,
    /// By block, as `Passes` lays them out. Betweenness is in that block's [`unit`].
    sums: BTreeMap<u32, Vec<u128>>,
    /// Of a round of random pairs.
    #[serde(default)]
    pub(crate) observed: Observed,
}

/// The words of a block are dealt out to the processes in stripes of this many. A round choice.
const STRIPE_WORDS: usize = 1024;

/// One process's part of a [`Tally`]. The slices of different tallies can be added up apart, and then put together.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Slice {
    chunks: Vec<u32>,
    /// By block, and by the stripe's place in it.
    stripes: BTreeMap<(u32, usize), Vec<u128>>,
    observed: Observed,
}

impl Slice {
    pub fn merge(&mut self, other: Self) {
        self.chunks.extend(other.chunks);
        self.observed.merge(other.observed);
        add_words(&mut self.stripes, other.stripes);
    }

    /// Once it is the sum of all the slices of some tallies, the sum of those tallies.
    pub fn into_tally(self) -> Tally {
        let mut sums = BTreeMap::<u32, Vec<u128>>::new();
        for ((block, _), words) in self.stripes {
            sums.entry(block).or_default().extend(words);
        }
        Tally { chunks: self.chunks, sums, observed: self.observed }
    }
}

fn add_words<Key: Ord>(sums: &mut BTreeMap<Key, Vec<u128>>, more: BTreeMap<Key, Vec<u128>>) {
    for (key, more) in more {
        match sums.entry(key) {
            Entry::Vacant(entry) => {
                entry.insert(more);
            }
            Entry::Occupied(entry) => {
                for (sum, more) in entry.into_mut().iter_mut().zip(more) {
                    *sum += more;
                }
            }
        }
    }
}

/// The power of two in which the block's highest possible score takes 126 bits.
fn unit(block: &Block) -> f64 {
    const MANTISSA_BITS: u32 = f64::MANTISSA_DIGITS - 1;
    let exponent = block.pairs().max(1.0).to_bits() >> MANTISSA_BITS;
    f64::from_bits((exponent - 125) << MANTISSA_BITS)
}

impl Tally {
    /// Adds betweenness, by node or by arc. The two arcs of an undirected edge add to one sum.
    pub(super) fn add(&mut self, problem: &Problem, number: u32, scores: impl Iterator<Item = (usize, f64)>) {
        self.add_within(problem, number, 0, scores);
    }

    /// The same, for the block's limit at this position.
    pub(super) fn add_within(
        &mut self,
        problem: &Problem,
        number: u32,
        position: usize,
        scores: impl Iterator<Item = (usize, f64)>,
    ) {
        let sums = self.words(problem, number, position);
        let block = problem.block(number);
        let edge_of = problem.on_arcs.then(|| block.graph.edge_of());
        let units_per_score = unit(block).recip();
        for (at, score) in scores.filter(|&(_, score)| score != 0.0) {
            let slot = edge_of.map_or(at, |edge_of| edge_of[at] as usize);
            sums[slot] += (score * units_per_score) as u128;
        }
    }

    /// The sums of a block for its limit at this position, as `Passes` lays them out.
    pub(super) fn words(&mut self, problem: &Problem, number: u32, position: usize) -> &mut [u128] {
        let words = self.sums.entry(number).or_insert_with(|| zeros(problem.words(number)));
        problem.goal.passes(number).of_limit(words, position)
    }

    /// Records that a task had too many paths for its route.
    pub(super) fn add_fallback(&mut self) {
        self.sums.entry(FALLBACKS).or_insert_with(|| vec![0])[0] += 1;
    }

    /// How many tasks had too many paths for their route.
    pub(crate) fn fallbacks(&self) -> usize {
        self.sums.get(&FALLBACKS).map_or(0, |words| words[0] as usize)
    }

    pub(super) fn merge(&mut self, other: Self) {
        self.chunks.extend(other.chunks);
        self.observed.merge(other.observed);
        add_words(&mut self.sums, other.sums);
    }

    /// Deals it out into slices of about one size. Which slice gets a word depends on the word's place alone.
    pub(super) fn into_slices(self, count: usize) -> Vec<Slice> {
        let slice_of = |observed| Slice { observed, ..Slice::default() };
        let mut slices: Vec<Slice> = self.observed.split(count).into_iter().map(slice_of).collect();
        slices[0].chunks = self.chunks;
        for (block, words) in self.sums {
            for (place, stripe) in words.chunks(STRIPE_WORDS).enumerate() {
                slices[(block as usize % count + place) % count].stripes.insert((block, place), stripe.to_vec());
            }
        }
        slices
    }

    /// The scores of each block, in order.
    pub(crate) fn into_scores(mut self, problem: &Problem) -> impl Iterator<Item = Vec<f64>> {
        problem.block_numbers().map(move |number| {
            // A block with no source has no task.
            let sums = self.sums.remove(&number).unwrap_or_else(|| vec![0; problem.words(number)]);
            problem.goal.passes(number).decode(&sums, unit(problem.block(number)))
        })
    }
}
