//! What a job asks of its blocks beyond plain betweenness, and where each answer lies in a block's sums.
//!
//! The sums of a block are columns of 128-bit words, one word a slot, end to end. What was not asked for is left out.
//!
//! ```text
//! | betweenness | stress: 11 digits, lowest first | distances: reached and sum, reciprocals and farthest |
//! ```
//!
//! A block with several limits has all of that once for each, the widest first.
//!
//! Decoded, the scores of a block are the same columns as floats, with one for stress and four for distances.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// Stress is a whole number that may be as large as any float, so it is summed in this many digits of
/// [`DIGIT_BITS`] bits, each with room for carries.
const STRESS_DIGITS: usize = 11;
const DIGIT_BITS: i32 = 96;
/// Stress from here up cannot be told from an overflow.
pub(crate) const MAX_STRESS: f64 = two_to_the(1000);
/// The sums over the distances of a source. A word holds the bits of two.
const DISTANCE_SUMS: usize = 4;

const fn two_to_the(exponent: i32) -> f64 {
    f64::from_bits(((1023 + exponent) as u64) << 52)
}

// Caches and checkpoints hash the bytes of this and of `Passes`. After a change to their fields, jobs compute again.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Goal {
    /// By block. One that is not listed is asked for betweenness alone.
    pub passes: Vec<Passes>,
    /// Picks the draws of a randomized method.
    pub seed: u64,
    /// Whether the other processes wait for another problem after this one, as with the rounds of a sample.
    pub has_next_round: bool,
}

impl Goal {
    pub fn passes(&self, block: u32) -> &Passes {
        static UNLISTED: Passes = Passes::BETWEENNESS;
        self.passes.get(block as usize).unwrap_or(&UNLISTED)
    }

    /// Whether a block is asked for the betweenness inside the paths of all its pairs, and for no other measure.
    pub fn is_plain(&self, block: u32) -> bool {
        *self.passes(block) == Passes::BETWEENNESS
    }
}

/// What is taken from each search of a block.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Passes {
    pub betweenness: bool,
    /// Whether betweenness also credits each pair to its ends.
    pub endpoints: bool,
    pub stress: bool,
    /// The four sums over a source's distances that closeness and its kin are made of. A block that is asked for them is
    /// asked for nothing else.
    pub distances: bool,
    /// Whether that of the reciprocals is among them. If not, it stays 0.
    pub reciprocals: bool,
    /// Only the pairs at most this far apart count, in the lengths of the block. The widest comes first. With none, all
    /// pairs count.
    pub limits: Vec<u64>,
}

impl Passes {
    pub const BETWEENNESS: Self = Self {
        betweenness: true,
        endpoints: false,
        stress: false,
        distances: false,
        reciprocals: false,
        limits: Vec::new(),
    };

    /// One for each set of columns.
    pub fn limits(&self) -> &[u64] {
        if self.limits.is_empty() { &[u64::MAX] } else { &self.limits }
    }

    /// How far the searches go.
    pub fn widest_limit(&self) -> u64 {
        self.limits()[0]
    }

    /// How many columns the decoded scores have.
    pub fn score_columns(&self) -> usize {
        let of_distances = if self.distances { DISTANCE_SUMS } else { 0 };
        self.limits().len() * (usize::from(self.betweenness) + usize::from(self.stress) + of_distances)
    }

    /// How many columns the sums have.
    pub(super) fn word_columns(&self) -> usize {
        self.limits().len() * self.columns_per_limit()
    }

    /// The part of a block's sums that belongs to the limit at this position.
    pub(super) fn of_limit<'a>(&self, words: &'a mut [u128], position: usize) -> &'a mut [u128] {
        let per_limit = words.len() / self.limits().len();
        &mut words[position * per_limit..][..per_limit]
    }

    fn columns_per_limit(&self) -> usize {
        self.distance_columns().end
    }

    fn betweenness_columns(&self) -> Range<usize> {
        0..usize::from(self.betweenness)
    }

    fn stress_columns(&self) -> Range<usize> {
        let start = self.betweenness_columns().end;
        start..start + if self.stress { STRESS_DIGITS } else { 0 }
    }

    fn distance_columns(&self) -> Range<usize> {
        let start = self.stress_columns().end;
        start..start + if self.distances { DISTANCE_SUMS / 2 } else { 0 }
    }

    /// Adds a stress for each node to the sums of one limit.
    pub(super) fn add_stress(&self, words: &mut [u128], stress: &[f64]) {
        let slots = words.len() / self.columns_per_limit();
        for (node, &stress) in stress.iter().enumerate().filter(|&(_, &stress)| stress != 0.0) {
            // An overflow stays past `MAX_STRESS`, and within the digits.
            let mut left = stress.min(2.0 * MAX_STRESS);
            for (place, column) in self.stress_columns().enumerate().rev() {
                let unit = two_to_the(DIGIT_BITS * place as i32);
                let digit = (left / unit).trunc();
                left -= digit * unit;
                words[column * slots + node] += digit as u128;
            }
        }
    }

    /// Stores the sums over one source's distances as their bits. One task alone writes each, and the others add 0,
    /// so they come through the sum as they are.
    pub(super) fn set_distances(&self, words: &mut [u128], source: usize, sums: [f64; DISTANCE_SUMS]) {
        let slots = words.len() / self.columns_per_limit();
        for (column, pair) in self.distance_columns().zip(sums.chunks(2)) {
            words[column * slots + source] = u128::from(pair[0].to_bits()) | u128::from(pair[1].to_bits()) << u64::BITS;
        }
    }

    /// A block's sums as floats. A word of betweenness counts `unit`s.
    pub(super) fn decode(&self, words: &[u128], unit: f64) -> Vec<f64> {
        let mut scores = Vec::with_capacity(words.len() / self.word_columns() * self.score_columns());
        for words in words.chunks((words.len() / self.limits().len()).max(1)) {
            self.decode_limit(words, unit, &mut scores);
        }
        scores
    }

    fn decode_limit(&self, words: &[u128], unit: f64, scores: &mut Vec<f64>) {
        let slots = words.len() / self.columns_per_limit();
        let columns = |columns: Range<usize>| &words[columns.start * slots..columns.end * slots];
        scores.extend(columns(self.betweenness_columns()).iter().map(|&sum| sum as f64 * unit));
        if self.stress {
            for slot in 0..slots {
                let digits = columns(self.stress_columns())[slot..].iter().step_by(slots);
                let values = (0..).zip(digits).map(|(place, &digit)| digit as f64 * two_to_the(DIGIT_BITS * place));
                scores.push(values.sum());
            }
        }
        for column in self.distance_columns() {
            for shift in [0, u64::BITS] {
                scores.extend(columns(column..column + 1).iter().map(|&bits| f64::from_bits((bits >> shift) as u64)));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stress_of_any_size_comes_back_from_its_digits() {
        let passes = Passes { stress: true, ..Passes::default() };
        let stress = [0.0, 3.0, 1.234e29, 7.77e57, 9.1e300];
        let mut words = vec![0; STRESS_DIGITS * stress.len()];
        passes.add_stress(&mut words, &stress);
        assert_eq!(passes.decode(&words, 1.0), stress);
    }
}
