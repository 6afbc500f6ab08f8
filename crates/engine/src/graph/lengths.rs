//! Decimal weights scaled to whole numbers, so that ties between paths are exact.
//!
//! | weights | lengths | how |
//! | --- | --- | --- |
//! | 0.1, 0.2, 12 | 1, 2, 120 | counted in steps of the finest digit; of a coarser one if a path could overflow |
//! | 0, 0, 1, 2 | 1, 1, 3, 6 | a zero is one unit, and a step is *stretched* to outweigh all the zeros of a path |
//! | strengths 3, 1, 0.5 | 1, 3, 6 | reciprocals over a common denominator; rounded like decimals if none fits |

use serde::{Deserialize, Serialize};

use super::weight::{MAX_DIGITS, Weight};

/// No shortest path is longer than this, which leaves searches room to add without overflow.
pub(super) const LONGEST_PATH: u64 = 1 << 61;
/// The bound on a path as the graph is built. It decides where lengths are rounded, and so which paths tie.
const MAX_BUILT_PATH: u128 = LONGEST_PATH as u128 / 2;
/// How many places the last digit of a weight, or of a count of steps, may lie below its first.
const MAX_PLACES: i32 = MAX_DIGITS as i32 - 1;

/// One positive whole length for each edge, ranking paths exactly as the weights do.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Lengths {
    /// By edge.
    pub values: Vec<u64>,
    /// The way back from a sum of these values to a distance.
    pub scale: Scale,
    /// The power of ten that the weights were rounded to, if their digits could not all fit.
    pub rounded_to: Option<i32>,
    /// How many weights are zero.
    pub zeros: usize,
}

/// A sum of lengths holds ⌊sum / `stretch`⌋ steps, each of them 10^`exponent` / `denominator` long.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Scale {
    /// One more than the most zero weights that a path can have.
    pub stretch: u64,
    exponent: i32,
    denominator: u64,
}

impl Scale {
    /// The scale of an unweighted graph.
    pub const HOPS: Self = Self { stretch: 1, exponent: 0, denominator: 1 };

    /// The distance that one step stands for.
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

/// The float nearest to 10^`exponent`. It is parsed, since `powi` may round otherwise on another machine.
pub fn power_of_ten(exponent: i32) -> f64 {
    format!("1e{exponent}").parse().unwrap_or(f64::NAN)
}

impl Lengths {
    /// The lengths of weights that are distances, in a graph of so many `nodes`.
    pub(super) fn new(weights: &[Weight], nodes: usize) -> Self {
        let zeros = weights.iter().filter(|weight| weight.is_zero()).count();
        let stretch = zeros.min(nodes.saturating_sub(1)) as u64 + 1;
        let steps = Steps::finest(weights, |sum, max| every_path_fits(sum, max, nodes, stretch));
        let mut values = steps.counts;
        for value in &mut values {
            *value = (*value * stretch).max(1);
        }
        let scale = Scale { stretch, exponent: steps.exponent, denominator: 1 };
        Self { values, scale, rounded_to: steps.rounded.then_some(steps.exponent), zeros }
    }

    /// The reciprocals of positive weights: over a common denominator where one fits, else rounded.
    pub(super) fn of_strengths(weights: &[Weight], nodes: usize) -> Self {
        Self::over_a_common_denominator(weights, nodes).unwrap_or_else(|| {
            let reciprocals: Vec<Weight> = weights.iter().map(|weight| weight.reciprocal()).collect();
            Self::new(&reciprocals, nodes)
        })
    }

    /// `None` if any number on the way would overflow.
    fn over_a_common_denominator(strengths: &[Weight], nodes: usize) -> Option<Self> {
        let highest_exponent = strengths.iter().map(|strength| strength.parts().1).max()?;
        // One over a strength, as a fraction of 10^-highest_exponent, in lowest terms.
        let reciprocal = |strength: &Weight| {
            let (digits, exponent) = strength.parts();
            let numerator = 10u64.checked_pow(highest_exponent.abs_diff(exponent))?;
            let divisor = greatest_common_divisor(numerator, digits);
            Some((numerator / divisor, digits / divisor))
        };
        let mut common = 1u64;
        for strength in strengths {
            let (_, denominator) = reciprocal(strength)?;
            common = common.checked_mul(denominator / greatest_common_divisor(common, denominator))?;
        }
        let mut values = Vec::with_capacity(strengths.len());
        for strength in strengths {
            let (numerator, denominator) = reciprocal(strength)?;
            values.push(numerator.checked_mul(common / denominator)?);
        }
        let (sum, max) = sum_and_max(values.iter().copied());
        if !every_path_fits(sum, max, nodes, 1) {
            return None;
        }
        // The reciprocals are exact, but the strengths themselves may have lost digits.
        let rounded = strengths.iter().filter(|strength| strength.was_rounded());
        let rounded_to = rounded.map(|strength| strength.magnitude() - MAX_PLACES).max();
        let scale = Scale { stretch: 1, exponent: -highest_exponent, denominator: common };
        Some(Self { values, scale, rounded_to, zeros: 0 })
    }
}

/// Whether every path fits, given the sum and the largest of the lengths before they are stretched.
fn every_path_fits(sum: u128, max: u128, nodes: usize, stretch: u64) -> bool {
    let longest = sum.min(max * nodes.saturating_sub(1) as u128);
    longest.saturating_mul(stretch.into()) < MAX_BUILT_PATH
}

fn sum_and_max(values: impl Iterator<Item = u64>) -> (u128, u128) {
    let mut sum = 0;
    let mut max = 0;
    for value in values {
        sum += u128::from(value);
        max = value.max(max);
    }
    (sum, max.into())
}

/// Euclid's algorithm. It stops at once if `a` is 1, as it soon is when many numbers are folded.
pub fn greatest_common_divisor(mut a: u64, mut b: u64) -> u64 {
    while a != 1 && b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

/// Decimals as whole numbers of steps.
#[derive(Clone, Debug)]
pub struct Steps {
    /// One for each decimal. Only a zero has no steps.
    pub counts: Vec<u64>,
    /// A step is 10^`exponent`.
    pub exponent: i32,
    /// Whether any decimal has lost digits, here or before.
    pub rounded: bool,
}

impl Steps {
    /// The finest step at which `fits` accepts the sum and the largest of the counts. It must accept all ones.
    pub fn finest(weights: &[Weight], fits: impl Fn(u128, u128) -> bool) -> Self {
        let positive = || weights.iter().filter(|weight| !weight.is_zero());
        let finest = positive().map(|weight| weight.parts().1).min().unwrap_or(0);
        let largest = positive().map(|weight| weight.magnitude()).max().unwrap_or(0);
        let fits_at = |&exponent: &i32| {
            let (sum, max) = sum_and_max(positive().map(|&weight| in_steps(weight, exponent)));
            fits(sum, max)
        };
        // A step above the largest weight makes every count 1.
        let exponent = (finest.max(largest - MAX_PLACES)..=largest).find(fits_at).unwrap_or(largest + 1);
        let count = |&weight: &Weight| if weight.is_zero() { 0 } else { in_steps(weight, exponent) };
        let rounded = exponent > finest || weights.iter().any(|weight| weight.was_rounded());
        Self { counts: weights.iter().map(count).collect(), exponent, rounded }
    }
}

/// The nearest number of steps of 10^`step`, and at least one. The step is at most [`MAX_PLACES`] below the weight's
/// leading digit, so the number fits.
fn in_steps(weight: Weight, step: i32) -> u64 {
    let (digits, exponent) = weight.parts();
    let Some(power) = 10u64.checked_pow(exponent.abs_diff(step)) else {
        // The step is far larger than the weight.
        return 1;
    };
    if exponent >= step {
        digits * power
    } else {
        let goes_up = digits % power >= power / 2;
        (digits / power + u64::from(goes_up)).max(1)
    }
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
