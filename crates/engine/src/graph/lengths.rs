//! Decimal weights scaled to whole numbers, so that ties between paths are exact.

use serde::{Deserialize, Serialize};

use super::Weight;

/// No shortest path is longer than this, which leaves searches room to add without overflow.
pub(super) const LONGEST_PATH: u64 = 1 << 61;
/// Half of that: counting parallel edges apart doubles every length.
const ROOM: u128 = LONGEST_PATH as u128 / 2;

/// One positive whole length an edge, ranking paths exactly as the weights do.
///
/// A zero becomes one unit, and every other length a multiple of more than the zeros of one path can add
/// up to.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Lengths {
    pub values: Vec<u64>,
    pub scale: Scale,
    /// The power of ten that lengths were rounded to, if their digits could not all fit.
    pub rounded_to: Option<i32>,
    /// How many weights are zero.
    pub zeros: usize,
}

/// A sum of lengths holds ⌊sum / `stretch`⌋ steps, each of them 10^`exponent` / `denominator` long.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Scale {
    pub stretch: u64,
    exponent: i32,
    denominator: u64,
}

impl Scale {
    pub const HOPS: Self = Self { stretch: 1, exponent: 0, denominator: 1 };

    pub fn step(self) -> f64 {
        power_of_ten(self.exponent) / self.denominator as f64
    }

    /// The most steps that are at most `distance` long.
    pub fn steps_within(self, distance: Weight) -> u128 {
        let (digits, exponent) = distance.parts();
        let whole = u128::from(digits) * u128::from(self.denominator);
        let power = 10u128.saturating_pow(exponent.abs_diff(self.exponent));
        if exponent >= self.exponent { whole.saturating_mul(power) } else { whole / power }
    }
}

/// Parsed, since `powi` may round otherwise on another machine.
pub fn power_of_ten(exponent: i32) -> f64 {
    format!("1e{exponent}").parse().unwrap_or(f64::NAN)
}

impl Lengths {
    pub(super) fn new(weights: &[Weight], nodes: usize) -> Self {
        let zeros = weights.iter().filter(|weight| weight.is_zero()).count();
        let stretch = zeros.min(nodes.saturating_sub(1)) as u64 + 1;
        let Steps { mut counts, exponent, rounded } = Steps::finest(weights, |sum, max| fits(sum, max, nodes, stretch));
        counts.iter_mut().for_each(|count| *count = (*count * stretch).max(1));
        let scale = Scale { stretch, exponent, denominator: 1 };
        Self { values: counts, scale, rounded_to: rounded.then_some(exponent), zeros }
    }

    /// The reciprocals of positive weights: over a common denominator where one fits, else rounded.
    pub(super) fn of_strengths(weights: &[Weight], nodes: usize) -> Self {
        Self::over_a_common_denominator(weights, nodes).unwrap_or_else(|| {
            let reciprocals: Vec<Weight> = weights.iter().map(|weight| weight.reciprocal()).collect();
            Self::new(&reciprocals, nodes)
        })
    }

    fn over_a_common_denominator(weights: &[Weight], nodes: usize) -> Option<Self> {
        let highest = weights.iter().map(|weight| weight.parts().1).max()?;
        // In steps of 10^-highest, and in lowest terms.
        let fraction = |weight: &Weight| {
            let (digits, exponent) = weight.parts();
            let numerator = 10u64.checked_pow(highest.abs_diff(exponent))?;
            let common = greatest_common_divisor(numerator, digits);
            Some((numerator / common, digits / common))
        };
        let denominator = weights.iter().try_fold(1u64, |multiple, weight| {
            let (_, own) = fraction(weight)?;
            multiple.checked_mul(own / greatest_common_divisor(multiple, own))
        })?;
        let length = |weight| fraction(weight).and_then(|(numerator, own)| numerator.checked_mul(denominator / own));
        let values: Vec<u64> = weights.iter().map(length).collect::<Option<_>>()?;
        let (sum, max) = (values.iter().map(|&length| u128::from(length)).sum(), *values.iter().max()?);
        let scale = Scale { stretch: 1, exponent: -highest, denominator };
        fits(sum, max.into(), nodes, 1).then_some(Self { values, scale, rounded_to: None, zeros: 0 })
    }
}

/// Whether every path fits, given the sum and the largest of the lengths.
fn fits(sum: u128, max: u128, nodes: usize, stretch: u64) -> bool {
    sum.min(max * nodes.saturating_sub(1) as u128).saturating_mul(stretch.into()) < ROOM
}

pub fn greatest_common_divisor(mut a: u64, mut b: u64) -> u64 {
    while a != 1 && b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

/// Decimals as whole numbers of steps of 10^`exponent`. Only zero has none.
#[derive(Clone, Debug)]
pub struct Steps {
    pub counts: Vec<u64>,
    pub exponent: i32,
    pub rounded: bool,
}

impl Steps {
    /// The finest step at which `fits` accepts the sum and the largest of the counts. It must accept all ones.
    pub fn finest(weights: &[Weight], fits: impl Fn(u128, u128) -> bool) -> Self {
        let positive = || weights.iter().filter(|weight| !weight.is_zero());
        let finest = positive().map(|weight| weight.parts().1).min().unwrap_or(0);
        let largest = positive().map(|weight| weight.magnitude()).max().unwrap_or(0);
        let fits_at = |&exponent: &i32| {
            let counts = positive().map(|&weight| in_steps(weight, exponent));
            let (sum, max) = counts.fold((0, 0), |(sum, max), count| (sum + count, count.max(max)));
            fits(sum, max)
        };
        let exponent = (finest.max(largest - 18)..=largest).find(fits_at).unwrap_or(largest + 1);
        let count = |&weight: &Weight| if weight.is_zero() { 0 } else { in_steps(weight, exponent) as u64 };
        let rounded = exponent > finest || weights.iter().any(|weight| weight.was_rounded());
        Self { counts: weights.iter().map(count).collect(), exponent, rounded }
    }
}

/// The nearest number of steps of 10^`step`, and at least one.
fn in_steps(weight: Weight, step: i32) -> u128 {
    let (digits, exponent) = weight.parts();
    let power = 10u128.pow(exponent.abs_diff(step).min(30));
    let digits = u128::from(digits);
    if exponent >= step { digits * power } else { ((digits + power / 2) / power).max(1) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lengths(texts: &[&str]) -> Lengths {
        let weights: Vec<Weight> = texts.iter().map(|text| text.parse().unwrap()).collect();
        Lengths::new(&weights, texts.len() + 1)
    }

    #[test]
    fn equal_decimal_sums_tie() {
        let found = lengths(&["0.1", "0.2", "0.3", "12"]);
        assert_eq!((found.values, found.rounded_to), (vec![1, 2, 3, 120], None));
    }

    #[test]
    fn all_the_zeros_of_a_path_are_shorter_than_any_length() {
        assert_eq!(lengths(&["0", "0", "1", "2"]).values, [1, 1, 3, 6]);
    }

    #[test]
    fn digits_that_cannot_fit_are_rounded_but_never_to_zero() {
        let found = lengths(&["1", "1e-23", "1"]);
        assert_eq!(found.values, [10u64.pow(17), 1, 10u64.pow(17)]);
        assert_eq!(found.rounded_to, Some(-17));
    }

    #[test]
    fn three_strengths_of_three_tie_with_one_of_one() {
        let found = Lengths::of_strengths(&["3", "1", "0.5", "30"].map(|text| text.parse().unwrap()), 5);
        assert_eq!((found.values, found.rounded_to), (vec![10, 30, 60, 1], None));
        assert_eq!(found.scale.steps_within("0.99".parse().unwrap()), 29);
    }

    #[test]
    fn strengths_with_no_common_denominator_that_fits_are_rounded() {
        let found = Lengths::of_strengths(&(1..=100).map(Weight::from).collect::<Vec<_>>(), 101);
        assert_eq!((found.values[2], found.rounded_to), (33_333_333_333_333_333, Some(-17)));
    }
}
