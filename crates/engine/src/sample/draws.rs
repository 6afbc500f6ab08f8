//! One round of a sample, as the dataflow gets it.

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::population::Population;

/// A round is cut into this many chunks, if they then cost between the two bounds. Round choices, which change no score.
const CHUNKS: f64 = 64.0;
const MIN_CHUNK_COST: f64 = 1e6;
const MAX_CHUNK_COST: f64 = 2e7;

/// Some pairs to observe.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Draws {
    pub population: Arc<Population>,
    pub numbers: Range<u64>,
    pub cost_per_pair: f64,
}

impl Draws {
    /// The numbers of each chunk's pairs, and its cost.
    pub fn chunks(&self) -> impl Iterator<Item = (Range<u64>, f64)> {
        let cost_of = |numbers: &Range<u64>| (numbers.end - numbers.start) as f64 * self.cost_per_pair;
        let chunk_cost = (cost_of(&self.numbers) / CHUNKS).clamp(MIN_CHUNK_COST, MAX_CHUNK_COST);
        let size = (chunk_cost / self.cost_per_pair).ceil() as u64;
        self.numbers.clone().step_by(size as usize).map(move |start| {
            let numbers = start..self.numbers.end.min(start + size);
            let cost = cost_of(&numbers);
            (numbers, cost)
        })
    }
}
