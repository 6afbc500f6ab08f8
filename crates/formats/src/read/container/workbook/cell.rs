//! The text of a cell, from its stored value and its number format (ECMA-376, part 1, 18.8.31).
//!
//! A format changes the text only where it changes what the value is: an id with leading zeros, a date, a duration.
//! Rounding, thousands and units are for the eye, and a weight is read as it is stored.

use calamine::{DataRef, ExcelDateTime, ExcelDateTimeType};

use crate::read::table::trim;

const MILLISECONDS_A_DAY: f64 = 86_400_000.0;
/// The least number of 16 digits. Excel keeps 15.
const LONG: f64 = 1e15;

/// What a number format does to a value.
#[derive(Debug, PartialEq)]
pub enum Display {
    Plain,
    /// Hours, minutes or seconds with no date, such as `h:mm`.
    Clock,
    /// An id of a fixed shape, such as `00000` or `"P"000\-00`.
    Mask(Vec<Token>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token {
    /// A character that is part of the format's language.
    Code(char),
    Literal(char),
}

/// What the reader of the sheet must keep in mind of a cell.
pub enum Spelt {
    AsItIs,
    Duration,
    /// A number that its format has given leading zeros.
    Padded,
    /// A whole number of 16 digits or more.
    Long(f64),
}

impl Display {
    pub fn of(format: &str) -> Self {
        let mut tokens = tokens(format);
        let has = |codes: &str| tokens.iter().any(|token| matches!(token, Token::Code(code) if codes.contains(*code)));
        if has("hHsS") && !has("yYdDeE") {
            return Self::Clock;
        }
        let is_digit = |token: &Token| matches!(token, Token::Code('0' | '#'));
        let zeros = tokens.iter().filter(|&&token| token == Token::Code('0')).count();
        if zeros < 2 || !tokens.iter().all(|token| is_digit(token) || matches!(token, Token::Literal(_))) {
            return Self::Plain;
        }
        // What follows the digits is a unit. What comes before them is part of an id only if it has a letter.
        tokens.truncate(tokens.iter().rposition(is_digit).map_or(0, |last| last + 1));
        let prefix = tokens.iter().position(is_digit).unwrap_or(0);
        if !tokens[..prefix].iter().any(|token| matches!(token, Token::Literal(letter) if letter.is_alphabetic())) {
            tokens.drain(..prefix);
        }
        Self::Mask(tokens)
    }
}

/// The section for positive numbers, without colours, locales and spacing.
fn tokens(format: &str) -> Vec<Token> {
    let mut tokens = Vec::new();
    let mut rest = format.chars();
    while let Some(next) = rest.next() {
        match next {
            ';' => break,
            '"' => tokens.extend(rest.by_ref().take_while(|&inside| inside != '"').map(Token::Literal)),
            '\\' => tokens.extend(rest.next().map(Token::Literal)),
            '_' | '*' => {
                rest.next();
            }
            '[' => {
                let inside: String = rest.by_ref().take_while(|&inside| inside != ']').collect();
                // With a condition, this section is not for every number.
                if inside.starts_with(['<', '>', '=']) {
                    return Vec::new();
                }
            }
            '-' | ' ' | '(' | ')' | '+' | '$' => tokens.push(Token::Literal(next)),
            code => tokens.push(Token::Code(code)),
        }
    }
    tokens
}

pub fn spell(value: &DataRef, display: &Display, is_1904: bool) -> (String, Spelt) {
    let text = match value {
        DataRef::Empty => String::new(),
        DataRef::Int(whole) => return spell_whole(*whole as f64, display),
        DataRef::Float(whole) if whole.fract() == 0.0 => return spell_whole(*whole, display),
        // Excel keeps 15 digits of what was typed, and shows 0.1 + 0.2 as 0.3.
        DataRef::Float(real) => format!("{real:.14e}").parse().unwrap_or(*real).to_string(),
        DataRef::SharedString(text) => trim(text).into(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => trim(text).into(),
        DataRef::Bool(truth) => truth.to_string().to_uppercase(),
        DataRef::Error(error) => error.to_string(),
        DataRef::DateTime(time) => {
            let days = time.as_f64();
            // A moment that is shown without its date is no duration. None is as long as ten years.
            let is_clock = *display == Display::Clock && days < 3653.0;
            let milliseconds = (days * MILLISECONDS_A_DAY).round();
            if time.is_duration() || is_clock || days < 1.0 {
                return ((milliseconds / 1000.0).to_string(), Spelt::Duration);
            }
            spell_date(milliseconds, is_1904)
        }
    };
    (text, Spelt::AsItIs)
}

fn spell_whole(value: f64, display: &Display) -> (String, Spelt) {
    let digits = value.to_string();
    let (text, spelt) = match display {
        Display::Mask(mask) if value.is_sign_positive() => (masked(&digits, mask), Spelt::Padded),
        _ => (digits, Spelt::AsItIs),
    };
    (text, if value.abs() >= LONG { Spelt::Long(value) } else { spelt })
}

/// Fills a mask from the right. Digits that are left over go to its first place.
fn masked(digits: &str, mask: &[Token]) -> String {
    let first_place = mask.iter().position(|token| matches!(token, Token::Code(_)));
    let mut digits = digits.chars().rev();
    let mut backwards = Vec::new();
    for (at, &token) in mask.iter().enumerate().rev() {
        match token {
            Token::Literal(literal) => backwards.push(literal),
            Token::Code(place) => backwards.extend(digits.next().or((place == '0').then_some('0'))),
        }
        if Some(at) == first_place {
            backwards.extend(digits.by_ref());
        }
    }
    backwards.into_iter().rev().collect()
}

/// In ISO 8601, to no finer a unit than it needs.
fn spell_date(milliseconds: f64, is_1904: bool) -> String {
    let days = (milliseconds / MILLISECONDS_A_DAY).floor();
    let (year, month, day, ..) = ExcelDateTime::new(days, ExcelDateTimeType::DateTime, is_1904).to_ymd_hms_milli();
    let date = format!("{year:04}-{month:02}-{day:02}");
    let of_day = (milliseconds % MILLISECONDS_A_DAY) as u32;
    let seconds = of_day / 1000;
    let clock = format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
    match of_day % 1000 {
        _ if of_day == 0 => date,
        0 => format!("{date}T{clock}"),
        fraction => format!("{date}T{clock}.{fraction:03}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_formats_of_ids_change_a_whole_number() {
        for (format, value, shown) in [
            ("00000", 501.0, "00501"),
            ("000", 12345.0, "12345"),
            (r"00000\-0000", 5_011_234.0, "00501-1234"),
            (r#""P-"000"#, 7.0, "P-007"),
            ("[Red]0000;[Blue]0", 7.0, "0007"),
            (r#"00" km""#, 15.0, "15"),
            ("0", 7.0, "7"),
            ("0.00", 7.0, "7"),
            ("#,##0", 1234.0, "1234"),
            ("00%", 1.0, "1"),
            ("0.00E+00", 100.0, "100"),
            ("General", 7.0, "7"),
        ] {
            assert_eq!(spell(&DataRef::Float(value), &Display::of(format), false).0, shown, "{format}");
        }
    }
}
