//! Typed values as the text of a cell. Floats need nothing here: Rust spells each as the shortest decimal that reads
//! back as it.

use std::borrow::Cow;
use std::fmt::Write;

pub const SECONDS_A_DAY: i128 = 86_400;
/// The digits of the widest decimal, of 256 bits.
pub const MAX_SCALE: usize = 76;
const MAX_DECIMAL_BYTES: usize = 32;

/// `value` × 10^-`scale`.
pub fn scaled(value: i128, scale: usize) -> String {
    match i64::try_from(value) {
        // The usual id. 64 bits are spelt far faster than 128.
        Ok(small) if scale == 0 => small.to_string(),
        _ => with_point(value < 0, &value.unsigned_abs().to_string(), scale),
    }
}

fn with_point(is_negative: bool, digits: &str, scale: usize) -> String {
    let sign = if is_negative { "-" } else { "" };
    let digits = format!("{digits:0>width$}", width = scale + 1);
    let (whole, fraction) = digits.split_at(digits.len() - scale);
    if scale == 0 { format!("{sign}{whole}") } else { format!("{sign}{whole}.{fraction}") }
}

/// A decimal that is stored in two's complement, with its highest byte first.
pub fn decimal(bytes: &[u8], scale: usize) -> String {
    let is_negative = bytes.first().is_some_and(|&first| first >= 0x80);
    if bytes.len() <= size_of::<i128>() {
        let value = bytes.iter().fold(-i128::from(is_negative), |value, &byte| value << 8 | i128::from(byte));
        return scaled(value, scale);
    } else if bytes.len() > MAX_DECIMAL_BYTES {
        return hexadecimal(bytes);
    }
    // The decimal digits of the magnitude, the lowest first. That of a negative number is its complement plus one.
    let mut digits: Vec<u32> = Vec::new();
    for (at, &byte) in bytes.iter().enumerate() {
        let mut carry = if is_negative { u32::from(!byte) + u32::from(at + 1 == bytes.len()) } else { byte.into() };
        for digit in &mut digits {
            carry += *digit * 256;
            *digit = carry % 10;
            carry /= 10;
        }
        while carry > 0 {
            digits.push(carry % 10);
            carry /= 10;
        }
    }
    let digits: String = digits.iter().rev().filter_map(|&digit| char::from_digit(digit, 10)).collect();
    with_point(is_negative, &digits, scale)
}

/// As RFC 9562 spells it: `053c2e8b-78a1-5f96-8978-21f95cdc89ed`.
pub fn uuid(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(36);
    for (at, byte) in bytes.iter().enumerate() {
        let dash = if matches!(at, 4 | 6 | 8 | 10) { "-" } else { "" };
        let _ = write!(text, "{dash}{byte:02x}");
    }
    text
}

/// Bytes of no declared type are text if they can be: older writers do not mark their strings.
pub fn text_or_hexadecimal(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(|_| hexadecimal(bytes).into(), Cow::from)
}

pub fn hexadecimal(bytes: &[u8]) -> String {
    let mut text = String::from("0x");
    for byte in bytes {
        let _ = write!(text, "{byte:02x}");
    }
    text
}

/// An IEEE 754 float of 16 bits: a sign, 5 bits of exponent and 10 of fraction.
pub fn half_float(bits: u16) -> String {
    let fraction = f32::from(bits & 0x3ff);
    let size = match i32::from(bits >> 10 & 0x1f) {
        0 => fraction * 2f32.powi(-24),
        31 if fraction == 0.0 => f32::INFINITY,
        31 => f32::NAN,
        exponent => (1024.0 + fraction) * 2f32.powi(exponent - 25),
    };
    if bits >> 15 == 1 { -size } else { size }.to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wide_decimals_are_spelt_as_narrow_ones_are() {
        for (value, text) in [(0, "0.00"), (5, "0.05"), (-256, "-2.56"), (-1, "-0.01"), (123_456_789, "1234567.89")] {
            let narrow = i128::to_be_bytes(value);
            let wide = [[narrow[0]; 16], narrow].concat();
            assert_eq!([decimal(&narrow, 2), decimal(&wide, 2)], [text; 2]);
        }
        let two_to_the_128 = [&[1][..], &[0; 16]].concat();
        assert_eq!(decimal(&two_to_the_128, 0), "340282366920938463463374607431768211456");
    }

    #[test]
    fn half_floats_have_their_standard_values() {
        assert_eq!([0x3c00, 0xc100, 0x7bff, 0x7e00, 0].map(half_float), ["1", "-2.5", "65504", "NaN", "0"]);
    }
}
