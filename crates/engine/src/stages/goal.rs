//! What a job asks of its blocks beyond plain betweenness, and where each answer lies in a block's sums.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::kernel::Ruler;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Goal {
    /// By block. One that is not listed is asked for betweenness alone.
    pub passes: Vec<Passes>,
    /// Whether the searches also credit each pair to its ends.
    pub endpoints: bool,
    /// Only pairs at most this far apart count.
    pub limit: u64,
    pub ruler: Ruler,
    /// Picks the draws of a randomized method.
    pub seed: u64,
    /// Whether another problem follows this one, as with the rounds of a sample.
    pub has_sequel: bool,
}

impl Default for Goal {
    fn default() -> Self {
        Self {
            passes: Vec::new(),
            endpoints: false,
            limit: u64::MAX,
            ruler: Ruler { times: 1, over: 1 },
            seed: 0,
            has_sequel: false,
        }
    }
}

impl Goal {
    pub fn passes(&self, block: u32) -> Passes {
        self.passes.get(block as usize).copied().unwrap_or(Passes::BETWEENNESS)
    }

    /// Whether a block is asked for the betweenness of all its pairs, and for no other measure.
    pub fn is_plain(&self, block: u32) -> bool {
        self.limit == u64::MAX && self.passes(block) == Passes::BETWEENNESS
    }
}

/// What is taken from each search of a block.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Passes {
    pub betweenness: bool,
    pub stress: bool,
    /// The four columns of [`crate::kernel::Reach`].
    pub reach: bool,
}

/// Stress is a whole number that may be as large as any float, so it is summed in this many digits of
/// [`DIGIT_BITS`] bits, each with room for carries.
const STRESS_DIGITS: usize = 11;
const DIGIT_BITS: i32 = 96;
/// Stress from here up cannot be told from an overflow.
pub(crate) const MOST_STRESS: f64 = two_to_the(1000);

const fn two_to_the(exponent: i32) -> f64 {
    f64::from_bits(((1023 + exponent) as u64) << 52)
}

/// A block's sums, as columns of one word a slot: betweenness, the digits of stress, then reach.
impl Passes {
    pub const BETWEENNESS: Self = Self { betweenness: true, stress: false, reach: false };

    fn stress_columns(self) -> Range<usize> {
        let start = usize::from(self.betweenness);
        start..start + STRESS_DIGITS * usize::from(self.stress)
    }

    pub(super) fn reach_columns(self) -> Range<usize> {
        let start = self.stress_columns().end;
        start..start + 4 * usize::from(self.reach)
    }

    /// The column and value of each digit of a stress.
    pub(super) fn stress_digits(self, stress: f64) -> impl Iterator<Item = (usize, u128)> {
        let mut left = stress.min(2.0 * MOST_STRESS);
        self.stress_columns().enumerate().rev().map(move |(place, column)| {
            let unit = two_to_the(DIGIT_BITS * place as i32);
            let digit = (left / unit).trunc();
            left -= digit * unit;
            (column, digit as u128)
        })
    }

    /// A block's sums as floats: betweenness in `unit`s, stress and reach, each only if asked for, end to end.
    pub(super) fn decode(self, sums: &[u128], unit: f64) -> Vec<f64> {
        let slots = sums.len() / self.reach_columns().end;
        let words = |columns: Range<usize>| &sums[columns.start * slots..columns.end * slots];
        let betweenness = words(0..usize::from(self.betweenness)).iter().map(|&sum| sum as f64 * unit);
        let stress = (0..slots * usize::from(self.stress)).map(|slot| {
            let digits = words(self.stress_columns())[slot..].iter().step_by(slots);
            (0..).zip(digits).map(|(place, &digit)| digit as f64 * two_to_the(DIGIT_BITS * place)).sum()
        });
        // One task alone writes each of these, so its bits come through the sum as they are.
        let reach = words(self.reach_columns()).iter().map(|&bits| f64::from_bits(bits as u64));
        betweenness.chain(stress).chain(reach).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stress_of_any_size_comes_back_from_its_digits() {
        let passes = Passes { stress: true, ..Passes::default() };
        for stress in [0.0, 3.0, 1.234e29, 7.77e57, 9.1e300] {
            let mut sums = [0; STRESS_DIGITS];
            passes.stress_digits(stress).for_each(|(column, digit)| sums[column] = digit);
            assert_eq!(passes.decode(&sums, 1.0), [stress]);
        }
    }
}
