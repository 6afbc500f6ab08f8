//! A weight as the decimal that was written, so that 0.1 + 0.2 ties with 0.3.

use std::cmp::Ordering;
use std::fmt;
use std::io::{Cursor, Write};
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

/// The significant digits that always fit in a `u64`.
pub(super) const MAX_DIGITS: u32 = 19;
/// Wider than any float that a program prints, and small enough for sums of exponents.
const MAX_EXPONENT: i64 = 9999;
/// An error quotes at most this many characters of a bad weight.
const MAX_QUOTED: usize = 60;

/// A decimal of 0 or more, exact to 19 significant digits.
///
/// ```
/// # use betwixt_engine as betwixt;
/// use betwixt::Weight;
///
/// assert_eq!("2.50".parse::<Weight>()?, Weight::try_from(2.5)?);
/// assert_eq!("3e2".parse::<Weight>()?, Weight::from(300));
/// assert!("-1".parse::<Weight>().is_err());
/// # Ok::<(), betwixt::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[repr(Rust, packed(4))]
pub struct Weight {
    /// Never ends in 0 unless it is 0, so that equal values have equal fields.
    digits: u64,
    exponent: i16,
    /// Whether digits past the 19th were dropped.
    rounded: bool,
}

impl Weight {
    /// What an edge with no weight counts as.
    pub(super) const ONE: Self = Self { digits: 1, exponent: 0, rounded: false };

    /// The nearest float. A weight that was made from an `f64` gives that float back, and one beyond the range of
    /// floats gives 0 or infinity.
    ///
    /// ```
    /// # use betwixt_engine::Weight;
    /// assert_eq!("12.75".parse::<Weight>()?.to_f64(), 12.75);
    /// # Ok::<(), betwixt_engine::Error>(())
    /// ```
    pub fn to_f64(self) -> f64 {
        let (digits, exponent) = self.parts();
        match 10u64.checked_pow(exponent.unsigned_abs()) {
            // Both numbers are exact as floats, so the one operation rounds as parsing would.
            Some(power) if digits < 1 << f64::MANTISSA_DIGITS => {
                if exponent < 0 {
                    digits as f64 / power as f64
                } else {
                    digits as f64 * power as f64
                }
            }
            _ => format!("{digits}e{exponent}").parse().unwrap_or(f64::NAN),
        }
    }

    /// The weight `digits` × 10^`exponent`.
    #[inline]
    pub(super) fn new(mut digits: u64, mut exponent: i16, rounded: bool) -> Self {
        while digits != 0 && digits.is_multiple_of(10) {
            digits /= 10;
            exponent += 1;
        }
        Self { digits, exponent: if digits == 0 { 0 } else { exponent }, rounded }
    }

    /// Parses a primitive number as it prints, without allocating.
    pub(super) fn as_printed(number: impl fmt::Debug) -> Result<Self> {
        // The longest float takes 24 bytes.
        let mut buffer = Cursor::new([0; 32]);
        write!(buffer, "{number:?}").expect("a primitive number fits the buffer");
        String::from_utf8_lossy(&buffer.get_ref()[..buffer.position() as usize]).parse()
    }

    /// The digits and the exponent: the value is digits × 10^exponent.
    #[doc(hidden)]
    #[inline]
    pub fn parts(self) -> (u64, i32) {
        (self.digits, self.exponent.into())
    }

    #[doc(hidden)]
    #[inline]
    pub fn is_zero(self) -> bool {
        self.digits == 0
    }

    /// Whether this is only the nearest weight to a number of more digits.
    #[doc(hidden)]
    #[inline]
    pub fn was_rounded(self) -> bool {
        self.rounded
    }

    /// One over a positive weight, to 19 digits.
    #[doc(hidden)]
    pub fn reciprocal(self) -> Self {
        let (digits, exponent) = self.parts();
        let places = MAX_DIGITS + digits.ilog10();
        let dividend = 10u128.pow(places);
        let divisor = u128::from(digits);
        let nearest = (dividend + divisor / 2) / divisor;
        Self::new(nearest as u64, -(places as i32 + exponent) as i16, self.rounded || !dividend.is_multiple_of(divisor))
    }

    /// The power of ten of the leading digit. The weight must not be zero.
    pub(super) fn magnitude(self) -> i32 {
        let (digits, exponent) = self.parts();
        digits.ilog10() as i32 + exponent
    }

    /// The magnitude, and the digits padded to one width. Zero has neither, and so comes first.
    fn sort_key(self) -> Option<(i32, u128)> {
        let digits = self.digits;
        let padding = MAX_DIGITS - digits.checked_ilog10()?;
        Some((self.magnitude(), u128::from(digits) * 10u128.pow(padding)))
    }
}

impl Ord for Weight {
    fn cmp(&self, other: &Self) -> Ordering {
        // `rounded` takes part so that the order agrees with `==`.
        (self.sort_key(), self.rounded).cmp(&(other.sort_key(), other.rounded))
    }
}

impl PartialOrd for Weight {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl From<u64> for Weight {
    #[inline]
    fn from(whole: u64) -> Self {
        Self::new(whole, 0, false)
    }
}

/// Takes the shortest decimal that reads back as this float: `0.1` is one tenth.
impl TryFrom<f64> for Weight {
    type Error = Error;

    #[inline]
    fn try_from(value: f64) -> Result<Self> {
        // Most weights have few decimals, and need no printing. No two decimals of up to 15 digits read as the same
        // float, so one that reads back is the shortest.
        let millionths = (value * 1e6 + 0.5) as u64;
        if millionths < 10u64.pow(f64::DIGITS) && millionths as f64 / 1e6 == value {
            return Ok(Self::new(millionths, -6, false));
        }
        Self::as_printed(value)
    }
}

impl FromStr for Weight {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let Some(Decimal { digits, exponent, rounded }) = Decimal::parse(unsigned) else {
            let cause = match unsigned.to_ascii_lowercase().as_str() {
                _ if text.is_empty() => "is missing",
                "inf" | "infinity" => "is infinite",
                _ => "is not a number",
            };
            return Err(bad_weight(text, cause));
        };
        if digits == 0 {
            Ok(Self::from(0))
        } else if text.starts_with('-') {
            Err(bad_weight(text, "is negative"))
        } else if exponent.abs() > MAX_EXPONENT {
            Err(bad_weight(text, &format!("has an exponent past the limit of {MAX_EXPONENT}")))
        } else {
            Ok(Self::new(digits, exponent as i16, rounded))
        }
    }
}

fn bad_weight(text: &str, cause: &str) -> Error {
    let quoted: String = text.chars().take(MAX_QUOTED).collect();
    Error::invalid(format!("the weight {quoted:?} {cause}"))
        .hint("shortest paths need finite weights of 0 or more, such as 3, 0.25 or 1e-6")
}

/// A number as it was parsed, before its sign and its range are checked.
struct Decimal {
    digits: u64,
    exponent: i64,
    rounded: bool,
}

impl Decimal {
    /// Reads a number with no sign, such as `12.5e-3`. Past 19 digits it is rounded, and a half goes up.
    fn parse(text: &str) -> Option<Self> {
        let mut number = Self { digits: 0, exponent: 0, rounded: false };
        let mut has_digit = false;
        let mut is_after_point = false;
        let mut first_dropped = None;
        for (at, byte) in text.bytes().enumerate() {
            match byte {
                b'0'..=b'9' if number.digits < 10u64.pow(MAX_DIGITS - 1) => {
                    number.digits = number.digits * 10 + u64::from(byte - b'0');
                    number.exponent -= i64::from(is_after_point);
                    has_digit = true;
                }
                b'0'..=b'9' => {
                    first_dropped.get_or_insert(byte);
                    number.rounded |= byte != b'0';
                    number.exponent += i64::from(!is_after_point);
                }
                b'.' if !is_after_point => is_after_point = true,
                b'e' | b'E' => {
                    number.exponent += i64::from(text[at + 1..].parse::<i32>().ok()?);
                    break;
                }
                _ => return None,
            }
        }
        if first_dropped.is_some_and(|digit| digit >= b'5') {
            number.digits += 1;
        }
        has_digit.then_some(number)
    }
}

/// Writes the plain decimal, or digits and an exponent where that would take too many zeros.
impl fmt::Display for Weight {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (digits, exponent) = self.parts();
        let places = exponent.unsigned_abs() as usize;
        match exponent {
            0..=20 => write!(out, "{digits}{}", "0".repeat(places)),
            -24..0 => {
                let padded = format!("{digits:0width$}", width = places + 1);
                let (whole, fraction) = padded.split_at(padded.len() - places);
                write!(out, "{whole}.{fraction}")
            }
            _ => write!(out, "{digits}e{exponent}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn weight(text: &str) -> Weight {
        text.parse().unwrap()
    }

    #[test]
    fn spellings_of_one_value_are_equal() {
        for text in ["1.50", "+1.5", "15e-1", ".15E+1", "001.5000000000000000000000000"] {
            assert_eq!(weight(text), weight("1.5"), "{text}");
        }
        assert_eq!(weight("-0.0"), Weight::from(0));
    }

    #[test]
    fn order_is_by_value() {
        let rising = ["0", "1e-30", "0.09", "0.1", "0.11", "2", "10", "9999999999999999999", "1e30"];
        assert!(rising.map(weight).is_sorted_by(|a, b| a < b));
    }

    #[test]
    fn a_twentieth_digit_is_rounded_and_remembered() {
        let long = weight("1.2345678901234567895");
        assert_eq!((long.parts(), long.was_rounded()), ((123_456_789_012_345_679, -17), true));
    }

    #[test]
    fn bad_weights_name_their_cause() {
        let cases = [
            ("-3.5", "negative"),
            ("NaN", "not a number"),
            ("1.2.3", "not a number"),
            ("e5", "not a number"),
            ("-inf", "infinite"),
            ("", "missing"),
            ("1e99999", "limit"),
        ];
        for (text, cause) in cases {
            assert!(text.parse::<Weight>().unwrap_err().to_string().contains(cause), "{text}");
        }
    }

    #[test]
    fn display_is_the_plain_decimal() {
        for text in ["0", "120", "0.005", "12.75", "3e-40"] {
            assert_eq!(weight(text).to_string(), text);
        }
    }

    #[test]
    fn a_float_is_the_decimal_that_it_prints_as_and_comes_back_the_same() {
        let mut random = fastrand::Rng::with_seed(1);
        let edge_cases = [0.0, 0.1 + 0.2, 1e9, 999_999_999.999_999, 1e23, 5e-324, f64::MIN_POSITIVE, f64::MAX];
        let drawn = (0..20_000).map(|round| match round % 2 {
            0 => f64::from_bits(random.u64(..f64::INFINITY.to_bits())),
            _ => (random.u64(..) >> random.u32(..64)) as f64 / 10f64.powi(random.i32(0..9)),
        });
        for float in edge_cases.into_iter().chain(drawn) {
            let found = Weight::try_from(float).unwrap();
            assert_eq!((found, found.to_f64()), (weight(&format!("{float:e}")), float));
        }
    }
}
