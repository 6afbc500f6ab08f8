//! The shares of some pairs, added up. The sums are whole numbers, so that no order of additions changes them.

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

/// A share is rounded to a multiple of this, 2^-32.
pub(super) const STEP: f64 = 1.0 / (1u64 << 32) as f64;
/// The sums of this many pairs fit in 64 bits.
pub(super) const MAX_PAIRS: u64 = 1 << 31;

/// It lists only the scores that some pair has a share in, which are few.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Observed {
    pub pairs: u64,
    /// By node or by edge: the sum of the shares and that of their squares, in [`STEP`]s.
    sums: HashMap<u32, [u64; 2]>,
}

/// The sums of one score.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Moments {
    pub sum: f64,
    pub squares: f64,
}

impl Observed {
    /// Adds the share of one pair in a score. It must be all that the pair has in it.
    pub(super) fn add(&mut self, slot: u32, share: f64) {
        let steps = (share.min(1.0) / STEP + 0.5) as u64;
        let [sum, squares] = self.sums.entry(slot).or_default();
        *sum += steps;
        // Rounding up can only widen the bound.
        *squares += u128::from(steps).pow(2).div_ceil(1 << 32) as u64;
    }

    pub fn merge(&mut self, other: Self) {
        self.pairs += other.pairs;
        for (slot, [more_sum, more_squares]) in other.sums {
            let [sum, squares] = self.sums.entry(slot).or_default();
            *sum += more_sum;
            *squares += more_squares;
        }
    }

    /// So many parts that [merge](Self::merge) into this again. A score's part depends on its slot alone.
    pub fn split(self, count: usize) -> Vec<Self> {
        let mut parts = vec![Self::default(); count];
        parts[0].pairs = self.pairs;
        for (slot, sums) in self.sums {
            parts[slot as usize % count].sums.insert(slot, sums);
        }
        parts
    }

    /// The scores that it lists, in no order.
    pub(super) fn slots(&self) -> impl Iterator<Item = u32> {
        self.sums.keys().copied()
    }

    pub(super) fn moments(&self, slot: u32) -> Moments {
        let [sum, squares] = self.sums.get(&slot).copied().unwrap_or_default();
        Moments { sum: sum as f64 * STEP, squares: squares as f64 * STEP }
    }
}
