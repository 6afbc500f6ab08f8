//! Adds weights exactly and rounds once, so that the order of the terms changes nothing.
//!
//! The sum is a whole number of *units*, a power of ten. The unit is that of the finest digit of any term, unless that
//! lies too far below the largest term for 128 bits. Terms with digits below the unit are then added apart, finest
//! first as on paper, and only their carry joins the rest.

use super::weight::{MAX_DIGITS, Weight};

/// How many places the unit may lie below the leading digit of the largest term. A term is then under 10²⁷ units, so
/// 2³² of them fit in 128 bits, and the unit is still well below the last digit that a weight keeps.
const MAX_PLACES: i32 = 26;

/// The sum of these weights, each taken as many times as it says, and fewer than 2³² times in all.
pub fn sum_weights(terms: impl Iterator<Item = (Weight, u32)> + Clone) -> Weight {
    let terms = terms.filter(|(weight, _)| !weight.is_zero());
    let Some(largest) = terms.clone().map(|(weight, _)| weight.magnitude()).max() else { return Weight::from(0) };
    let finest = terms.clone().map(|(weight, _)| weight.parts().1).fold(largest, i32::min);
    let unit = finest.max(largest - MAX_PLACES);

    let mut units = 0;
    let mut finer_terms = Vec::new();
    for (weight, times) in terms.clone() {
        let (digits, exponent) = weight.parts();
        let digits = u128::from(digits) * u128::from(times);
        if exponent >= unit {
            units += digits * 10u128.pow(exponent.abs_diff(unit));
        } else {
            finer_terms.push((exponent, digits));
        }
    }
    finer_terms.sort_unstable();
    let mut sum = Truncated { digits: 0, exponent: finest, is_inexact: false };
    for (exponent, digits) in finer_terms.into_iter().chain([(unit, units)]) {
        sum.truncate_to(exponent);
        sum.digits += digits;
    }
    sum.round(terms.into_iter().any(|(weight, _)| weight.was_rounded()))
}

/// `digits` × 10^`exponent`, and less than one such step more if it `is_inexact`.
struct Truncated {
    digits: u128,
    exponent: i32,
    is_inexact: bool,
}

impl Truncated {
    /// Drops the digits below 10^`exponent`, which is no finer than the present one.
    fn truncate_to(&mut self, exponent: i32) {
        let divisor = 10u128.saturating_pow(exponent.abs_diff(self.exponent));
        self.is_inexact |= !self.digits.is_multiple_of(divisor);
        self.digits /= divisor;
        self.exponent = exponent;
    }

    /// The nearest weight; a half goes up, as it does when a weight is parsed.
    fn round(mut self, has_rounded_term: bool) -> Weight {
        if self.digits > u128::from(u64::MAX) {
            // One digit more than fits stays, to decide which way to round.
            self.truncate_to(self.exponent + (self.digits.ilog10() - MAX_DIGITS) as i32);
            let goes_up = self.digits % 10 >= 5;
            self.truncate_to(self.exponent + 1);
            self.digits += u128::from(goes_up);
        }
        Weight::new(self.digits as u64, self.exponent as i16, self.is_inexact || has_rounded_term)
    }
}

#[cfg(test)]
mod tests {
    use num_bigint::BigUint;

    use super::*;

    #[test]
    fn a_sum_is_what_parsing_its_every_digit_gives() {
        let mut random = fastrand::Rng::with_seed(1);
        for round in 0..3000 {
            let mut exact = BigUint::ZERO;
            let mut terms = Vec::new();
            for _ in 0..random.usize(1..6) {
                let digits = random.u64(..10u64.pow([1, 4, 18][round % 3]));
                let exponent = random.u32(..[2, 12, 30, 90][round % 4]);
                let times = [1, 1, 7, 1 << 29][random.usize(..4)];
                exact += BigUint::from(digits) * BigUint::from(10u8).pow(exponent) * times;
                terms.push((format!("{digits}e{}", exponent as i32 - 40).parse().unwrap(), times));
            }
            let found = sum_weights(terms.iter().copied());
            // A sum of twenty digits stays whole if it fits in 64 bits, though a parsed weight would not.
            let (digits, exponent) = found.parts();
            let is_whole = BigUint::from(digits) * BigUint::from(10u8).pow((exponent + 40) as u32) == exact;
            assert_eq!(found.was_rounded(), !is_whole, "{terms:?}");
            assert!(is_whole || found == format!("{exact}e-40").parse().unwrap(), "{terms:?}");
        }
    }

    #[test]
    fn digits_far_below_the_largest_term_still_carry() {
        let terms = ["1", "4999999999999999999e-37", "9999999999999999999e-56", "1e-56"];
        let sum = |terms: &[&str]| sum_weights(terms.iter().map(|text| (text.parse().unwrap(), 1))).to_string();
        assert_eq!((sum(&terms[..3]), sum(&terms)), ("1".into(), "1.000000000000000001".into()));
    }
}
