//! A counter for each of 512 lanes, to which a set of lanes is added in a few instructions.
//!
//! The counters are *bit-sliced*: one [`Bits`] holds the lowest binary digit of them all, the next one their twos, and
//! so on. A set that is added waits at its digit until a second one comes. Both then go through a full adder with the
//! digit, and the carry moves one digit up, to wait in turn. So an addition takes one adder on average, however high the
//! counts are (Muła, Kurz and Lemire, "Faster population counts using AVX2 instructions", 2018).

use bytemuck::{Pod, Zeroable};

pub(super) const WORDS: usize = 8;
const WORD_BITS: usize = u64::BITS as usize;
/// A count is a number of nodes, and those are numbered in 32 bits.
const DIGITS: usize = 32;

/// A set of 512 lanes, in one cache line.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, align(64))]
pub(super) struct Bits([u64; WORDS]);

impl Bits {
    pub const EMPTY: Self = Self([0; WORDS]);

    pub fn only(lane: usize) -> Self {
        let mut bits = Self::EMPTY;
        bits.0[lane / WORD_BITS] = 1 << (lane % WORD_BITS);
        bits
    }

    #[inline(always)]
    fn combine(mut self, other: Self, each: impl Fn(u64, u64) -> u64) -> Self {
        for at in 0..WORDS {
            self.0[at] = each(self.0[at], other.0[at]);
        }
        self
    }

    #[inline(always)]
    pub fn or(self, other: Self) -> Self {
        self.combine(other, |a, b| a | b)
    }

    #[inline(always)]
    pub fn without(self, other: Self) -> Self {
        self.combine(other, |a, b| a & !b)
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }

    #[inline(always)]
    pub fn covers(self, other: Self) -> bool {
        other.without(self).is_empty()
    }
}

/// The counters. Between levels they are all 0.
pub(super) struct Counts {
    digits: [Bits; DIGITS],
    waiting: [Bits; DIGITS],
    /// A bit for each digit at which a set waits. Read as a number, it is the total of the masses that were added.
    is_waiting: u64,
}

impl Counts {
    pub fn new() -> Self {
        Self { digits: [Bits::EMPTY; DIGITS], waiting: [Bits::EMPTY; DIGITS], is_waiting: 0 }
    }

    /// Adds `mass` to the counters of these lanes.
    #[inline(always)]
    pub fn add(&mut self, lanes: Bits, mut mass: u32) {
        while mass != 0 {
            self.add_at(mass.trailing_zeros() as usize, lanes);
            mass &= mass - 1;
        }
    }

    #[inline(always)]
    fn add_at(&mut self, first_digit: usize, mut lanes: Bits) {
        let last_digit = first_digit + (self.is_waiting >> first_digit).trailing_ones() as usize;
        for digit in first_digit..last_digit {
            let half_sum = self.waiting[digit].combine(lanes, |a, b| a ^ b);
            let both = self.waiting[digit].combine(lanes, |a, b| a & b);
            lanes = both.or(half_sum.combine(self.digits[digit], |a, b| a & b));
            self.digits[digit] = half_sum.combine(self.digits[digit], |a, b| a ^ b);
        }
        self.waiting[last_digit] = lanes;
        self.is_waiting += 1 << first_digit;
    }

    /// Moves the counts of the first lanes to `counts`, and starts again from 0.
    #[inline(always)]
    pub fn take(&mut self, counts: &mut [u64]) {
        counts.fill(0);
        let digits_in_use = (u64::BITS - self.is_waiting.leading_zeros()) as usize;
        for digit in 0..digits_in_use {
            let waiting = if self.is_waiting >> digit & 1 == 1 { self.waiting[digit] } else { Bits::EMPTY };
            let settled = std::mem::replace(&mut self.digits[digit], Bits::EMPTY);
            for (word, counts) in counts.chunks_mut(WORD_BITS).enumerate() {
                for (bit, count) in counts.iter_mut().enumerate() {
                    *count += ((settled.0[word] >> bit & 1) + (waiting.0[word] >> bit & 1)) << digit;
                }
            }
        }
        self.is_waiting = 0;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_lane_counts_the_masses_of_the_sets_that_hold_it() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut counts = Counts::new();
        for sets in [0, 1, 2, 7, 300] {
            let mut expected = vec![0; 500];
            for _ in 0..sets {
                let mass = [0, 1, 1, 6, random.u32(..100_000)][random.usize(..5)];
                let mut lanes = Bits::EMPTY;
                for lane in (0..500).filter(|_| random.bool()) {
                    lanes = lanes.or(Bits::only(lane));
                    expected[lane] += u64::from(mass);
                }
                counts.add(lanes, mass);
            }
            let mut found = vec![9; 500];
            counts.take(&mut found);
            assert_eq!(found, expected);
        }
    }
}
