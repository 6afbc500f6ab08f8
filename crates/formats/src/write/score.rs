//! A score as it is written: 12 significant digits, or all of its whole part if that has more.

use std::io::Write;

const DIGITS: i32 = 12;
const LEAST: u64 = 10u64.pow(DIGITS as u32 - 1);
const DIGIT_BITS: u32 = 40;
/// Lifts the exponent of the smallest float above zero.
const BIAS: i32 = 400;
/// The powers of ten that a float holds exactly.
const POWERS: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20,
    1e21, 1e22,
];
/// From here up a score is rounded to a whole number.
const WHOLE: f64 = 1e11;

/// A rounded score, as a number that rises and ties as the written value does.
///
/// Below [`WHOLE`] it holds the decimal exponent above the 12 digits; from there up, the bits of the rounded
/// float, which are greater than any of those. A negative score is the negation.
#[derive(Clone, Copy, Debug)]
pub struct Score(i64);

impl Score {
    /// Rounds a value as it will be written.
    #[inline]
    pub fn new(value: f64) -> Self {
        let size = value.abs();
        let key = if size == 0.0 {
            0
        } else if size < WHOLE {
            let (digits, exponent) = quick_digits(size).unwrap_or_else(|| exact_digits(size));
            match (digits == LEAST * 10, exponent + 1) {
                (true, 11) | (false, 12) => WHOLE.to_bits(),
                (true, carried) => ((carried + BIAS) as u64) << DIGIT_BITS | LEAST,
                (false, _) => ((exponent + BIAS) as u64) << DIGIT_BITS | digits,
            }
        } else {
            size.round_ties_even().to_bits()
        };
        Self(if value < 0.0 { -(key as i64) } else { key as i64 })
    }

    /// A key that rises as the score falls.
    pub fn descending(self) -> u64 {
        i64::MAX.abs_diff(self.0)
    }

    /// The float that the written score reads back as.
    pub fn value(self) -> f64 {
        let key = self.0.unsigned_abs();
        let places = DIGITS - 1 + BIAS - (key >> DIGIT_BITS) as i32;
        let size = match POWERS.get(places as usize) {
            _ if key == 0 || key >= WHOLE.to_bits() => f64::from_bits(key),
            // Both are exact, so their quotient is rounded once, as parsing would round it.
            Some(power) => (key & ((1 << DIGIT_BITS) - 1)) as f64 / power,
            None => self.to_string().parse().expect("a score is a number"),
        };
        size.copysign(self.0 as f64)
    }

    /// Appends the score, with no trailing zeros. Below 0.0001 it takes an exponent, as `1.5e-7`.
    #[inline]
    pub fn write(self, out: &mut Vec<u8>) {
        let key = self.0.unsigned_abs();
        if self.0 < 0 {
            out.push(b'-');
        }
        if key == 0 {
            return out.push(b'0');
        }
        if key >= WHOLE.to_bits() {
            return match f64::from_bits(key) {
                whole if whole < 1e19 => out.extend_from_slice(itoa::Buffer::new().format(whole as u64).as_bytes()),
                vast => write!(out, "{vast:.0}").expect("a vector takes any bytes"),
            };
        }
        let exponent = (key >> DIGIT_BITS) as i32 - BIAS;
        let digits = twelve_digits(key & ((1 << DIGIT_BITS) - 1));
        let significant = 16 - digits.leading_zeros() as usize / 8;
        let text = digits | u128::from_le_bytes([b'0'; 16]);
        // Copies of a fixed size, cut back afterwards, are several times as quick as those of a varying size.
        let append = |out: &mut Vec<u8>, text: u128, count: usize| {
            out.extend_from_slice(&text.to_le_bytes());
            out.truncate(out.len() - 16 + count);
        };
        if (-4..0).contains(&exponent) {
            append(out, u128::from_le_bytes(*b"0.00000000000000"), (1 - exponent) as usize);
            return append(out, text, significant);
        }
        let point = exponent.max(0) as usize + 1;
        append(out, text, point);
        if significant > point {
            append(out, text >> (8 * point) << 8 | u128::from(b'.'), significant - point + 1);
        }
        if exponent < 0 {
            out.push(b'e');
            out.extend_from_slice(itoa::Buffer::new().format(exponent).as_bytes());
        }
    }
}

impl std::fmt::Display for Score {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut text = Vec::new();
        self.write(&mut text);
        out.pad(&String::from_utf8_lossy(&text))
    }
}

/// The digits of a number below 10¹², a byte each, with the first in the lowest byte.
fn twelve_digits(number: u64) -> u128 {
    // Two numbers below 10,000, in halves of a word, are split into hundreds and then into tens side by side.
    let eight = |fours: u64| {
        let hundreds = ((fours * 10_486) >> 20) & 0x7f_0000_007f;
        let pairs = hundreds | (fours - 100 * hundreds) << 16;
        let tens = ((pairs * 103) >> 10) & 0x000f_000f_000f_000f;
        u128::from(tens | (pairs - 10 * tens) << 8)
    };
    eight((number / 100_000_000) | (number / 10_000 % 10_000) << 32) | eight(number % 10_000) << 64
}

/// The 12 digits and the exponent of the first, by one multiplication; or nothing where its rounding error,
/// at most 2⁻¹⁴ of the last digit, could change them.
fn quick_digits(value: f64) -> Option<(u64, i32)> {
    // 1233/4096 is just under log₁₀ 2, so this is the decimal exponent or one less.
    let mut exponent = (((value.to_bits() >> 52) as i32 - 1023) * 1233) >> 12;
    let scale = |exponent: i32| POWERS.get(usize::try_from(DIGITS - 1 - exponent).ok()?).map(|power| value * power);
    exponent += i32::from(scale(exponent)? >= 1e12);
    let scaled = scale(exponent)?;
    let whole = scaled as i64;
    let fraction = scaled - whole as f64;
    ((1e11..1e12).contains(&scaled) && (fraction - 0.5).abs() > 1e-4)
        .then_some((whole as u64 + u64::from(fraction > 0.5), exponent))
}

#[cold]
fn exact_digits(value: f64) -> (u64, i32) {
    let text = format!("{value:.11e}");
    let (digits, exponent) = text.split_once('e').expect("the format has an exponent");
    let digits = digits.bytes().filter(u8::is_ascii_digit).fold(0, |sum, digit| sum * 10 + u64::from(digit - b'0'));
    (digits, exponent.parse().expect("the exponent is a number"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scores_have_twelve_digits_or_their_whole_part() {
        let cases = [
            (-0.0, "0"),
            (1500.0, "1500"),
            (-2.5, "-2.5"),
            (2.0 / 3.0, "0.666666666667"),
            (312_197.999_999_999_94, "312198"),
            (0.999_999_999_999_9, "1"),
            (0.000_123, "0.000123"),
            (1.5e-7, "1.5e-7"),
            (1e-30, "1e-30"),
            (99_999_999_999.99, "100000000000"),
            (12_345_678_901.26, "12345678901.3"),
            (31_999_988_000_001.4, "31999988000001"),
            (1e20, "100000000000000000000"),
        ];
        for (value, text) in cases {
            assert_eq!(Score::new(value).to_string(), text);
        }
    }

    #[test]
    fn every_group_of_four_digits_is_split_right_in_every_place() {
        for number in (0..10_000).map(|four| four * 100_010_001) {
            let text = twelve_digits(number).to_le_bytes().map(|digit| b'0' + digit);
            assert_eq!(&text[..12], format!("{number:012}").as_bytes());
        }
    }

    #[test]
    fn rounding_and_order_agree_with_the_standard_library() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut values: Vec<f64> = (0..20_000).map(|_| 10f64.powf(random.f64() * 40.0 - 22.0)).collect();
        // The hard cases: halfway between two written values, and beside a power of ten.
        values.extend((0..5000).map(|_| (random.u64(LEAST..LEAST * 10) as f64 + 0.5) / POWERS[random.usize(..23)]));
        for power in (-25..18).map(|exponent| format!("1e{exponent}").parse::<f64>().unwrap()) {
            values.extend([power.next_down(), power, power.next_up(), power * (1.0 - 5e-13), power * (1.0 - 6e-13)]);
        }
        values.sort_by(f64::total_cmp);
        let expected = |value: f64| -> f64 {
            if value < WHOLE { format!("{value:.11e}") } else { format!("{value:.0}") }.parse().unwrap()
        };
        for pair in values.windows(2) {
            let (low, high) = (Score::new(pair[0]), Score::new(pair[1]));
            assert_eq!(low.to_string().parse::<f64>().unwrap(), expected(pair[0]), "{:e}", pair[0]);
            assert_eq!(low.value(), expected(pair[0]));
            assert_eq!(
                high.descending().cmp(&low.descending()),
                expected(pair[0]).total_cmp(&expected(pair[1])),
                "{pair:?}"
            );
        }
    }
}
