//! A weight as the decimal that was written, so that 0.1 + 0.2 ties with 0.3.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

/// The significant digits that always fit in a `u64`.
const DIGITS: u32 = 19;
/// Wider than any float that a program prints, and small enough for sums of exponents.
const MAX_EXPONENT: i64 = 9999;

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
    fn new(mut digits: u64, mut exponent: i16) -> Self {
        while digits != 0 && digits.is_multiple_of(10) {
            digits /= 10;
            exponent += 1;
        }
        Self { digits, exponent: if digits == 0 { 0 } else { exponent }, rounded: false }
    }

    /// The value is `digits` × 10^`exponent`.
    pub fn parts(self) -> (u64, i32) {
        (self.digits, self.exponent.into())
    }

    pub fn is_zero(self) -> bool {
        self.digits == 0
    }

    /// One over a positive weight, to 19 digits.
    pub fn reciprocal(self) -> Self {
        let (digits, exponent) = self.parts();
        let places = DIGITS + digits.ilog10();
        let (one, digits) = (10u128.pow(places), u128::from(digits));
        let nearest = Self::new(((one + digits / 2) / digits) as u64, -(places as i32 + exponent) as i16);
        Self { rounded: self.rounded || one % digits != 0, ..nearest }
    }

    pub fn was_rounded(self) -> bool {
        self.rounded
    }

    /// The power of ten of the leading digit; the weight must not be zero.
    pub fn magnitude(self) -> i32 {
        let (digits, exponent) = self.parts();
        digits.ilog10() as i32 + exponent
    }
}

impl Ord for Weight {
    fn cmp(&self, other: &Self) -> Ordering {
        let key = |weight: &Self| {
            let digits = weight.digits;
            let aligned = |log| u128::from(digits) * 10u128.pow(DIGITS - log);
            (digits.checked_ilog10().map(|log| (weight.magnitude(), aligned(log))), weight.rounded)
        };
        key(self).cmp(&key(other))
    }
}

impl PartialOrd for Weight {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl From<u64> for Weight {
    fn from(whole: u64) -> Self {
        Self::new(whole, 0)
    }
}

/// Takes the shortest decimal that reads back as this float: `0.1` is one tenth.
impl TryFrom<f64> for Weight {
    type Error = Error;

    fn try_from(value: f64) -> Result<Self> {
        format!("{value:?}").parse()
    }
}

impl FromStr for Weight {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let refuse = |cause: &str| {
            let shown: String = text.chars().take(60).collect();
            Error::invalid(format!("the weight {shown:?} {cause}"))
                .hint("shortest paths need finite weights of 0 or more, such as 3, 0.25 or 1e-6")
        };
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let Some((digits, exponent, rounded)) = decimal(unsigned) else {
            return Err(refuse(match unsigned.to_ascii_lowercase().as_str() {
                _ if text.is_empty() => "is missing",
                "inf" | "infinity" => "is infinite",
                _ => "is not a number",
            }));
        };
        if digits == 0 {
            Ok(Self::from(0))
        } else if text.starts_with('-') {
            Err(refuse("is negative"))
        } else if exponent.abs() > MAX_EXPONENT {
            Err(refuse(&format!("has an exponent past the limit of {MAX_EXPONENT}")))
        } else {
            Ok(Self { rounded, ..Self::new(digits, exponent as i16) })
        }
    }
}

/// Reads `12.5e-3` as its digits, their exponent, and whether digits had to be dropped.
fn decimal(text: &str) -> Option<(u64, i64, bool)> {
    let (mut digits, mut exponent) = (0u64, 0i64);
    let (mut any_digit, mut after_point, mut rounded) = (false, false, false);
    let mut first_dropped = None;
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            b'0'..=b'9' if digits < 10u64.pow(DIGITS - 1) => {
                digits = digits * 10 + u64::from(byte - b'0');
                exponent -= i64::from(after_point);
                any_digit = true;
            }
            b'0'..=b'9' => {
                first_dropped.get_or_insert(byte);
                rounded |= byte != b'0';
                exponent += i64::from(!after_point);
            }
            b'.' if !after_point => after_point = true,
            b'e' | b'E' => {
                exponent += i64::from(text[at + 1..].parse::<i32>().ok()?);
                break;
            }
            _ => return None,
        }
    }
    any_digit.then_some((digits + u64::from(first_dropped >= Some(b'5')), exponent, rounded))
}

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
}
