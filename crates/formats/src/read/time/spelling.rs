//! One time, as people and programs spell it. Times are nanoseconds since 1970 began in UTC.
//!
//! A date is cut where its time of day starts. What follows is taken from left to right, and what comes before is
//! sorted into numbers and the name of a month, in whatever order it has:
//!
//! ```text
//! Sun Mar 01 | 12:00:00 | +0100 | 2026
//! days         clock      zone    a late year
//! ```
//!
//! This file uses nothing else of the crate, so that its fuzz target can include it.

use jiff::civil::DateTime;
use jiff::tz::Offset;

/// A number may be as large as any count of nanoseconds, and is kept in billionths.
const LARGEST: i128 = 10i128.pow(28);
const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
/// The zones of RFC 5322 and those of Europe and Japan, with their hours east of UTC.
const ZONES: [(&str, i32); 19] = [
    ("z", 0),
    ("utc", 0),
    ("ut", 0),
    ("gmt", 0),
    ("est", -5),
    ("edt", -4),
    ("cst", -6),
    ("cdt", -5),
    ("mst", -7),
    ("mdt", -6),
    ("pst", -8),
    ("pdt", -7),
    ("wet", 0),
    ("west", 1),
    ("cet", 1),
    ("cest", 2),
    ("eet", 2),
    ("eest", 3),
    ("jst", 9),
];

/// A date's time if it is read day first, month first and year first. Most spellings leave no choice, and then the
/// three are the same.
pub type Readings = [Option<i128>; 3];

/// A time of day.
#[derive(Clone, Copy, Default, PartialEq)]
struct Clock {
    hour: i8,
    minute: i8,
    second: i8,
    nanosecond: i32,
}

/// A day, which may yet prove not to be in the calendar.
#[derive(Clone, Copy)]
struct Day {
    year: i16,
    month: i8,
    day: i8,
}

/// What a cell that spells a date may mean.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Date {
    /// At least one.
    pub readings: Readings,
    /// If it names none, it is read as UTC.
    pub has_zone: bool,
}

/// A decimal number in billionths. Further digits are dropped.
pub fn number(text: &str) -> Option<i128> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (decimal, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = decimal.split_once(['.', ',']).unwrap_or((decimal, ""));
    let could_mark_thousands = decimal.contains(',') && whole.len() <= 3 && fraction.len() == 3;
    let mut digits = whole.bytes().chain(fraction.bytes());
    if whole.len() + fraction.len() == 0 || could_mark_thousands || !digits.clone().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let places = whole.len() as i64 + 9 + i64::from(exponent.parse::<i8>().ok()?);
    let mut size = 0;
    for _ in 0..places {
        size = size * 10 + i128::from(digits.next().map_or(0, |digit| digit - b'0'));
        if size >= LARGEST {
            return None;
        }
    }
    Some(if text.starts_with('-') { -size } else { size })
}

/// A date, perhaps with a time of day and a zone.
pub fn date(text: &str) -> Option<Date> {
    let text = text.to_ascii_lowercase();
    // Logs put a time in brackets, and after an offset may come the name of its zone.
    let text = text.strip_prefix('[').and_then(|text| text.strip_suffix(']')).unwrap_or(&text);
    let named = text.split_once(['[', '(']).filter(|_| text.ends_with([']', ')']));
    let text = named.map_or(text, |(before, _)| before).trim();

    let (day, mut rest) = text.split_at(clock_start(text).unwrap_or(text.len()));
    let (day, clock, offset) = if !rest.is_empty() {
        (day, take_clock(&mut rest)?, take_zone(&mut rest))
    } else if let Some(day) = day.strip_suffix('z').or(day.strip_suffix(" utc")) {
        (day, Clock::default(), Some(0))
    } else {
        (day, Clock::default(), None)
    };
    // Only a year may come last, as C's `ctime` has it.
    let year = rest.trim();
    if !(year.is_empty() || (year.len() == 4 && is_digits(year))) || (named.is_some() && offset.is_none()) {
        return None;
    }
    let readings = days(day, year)?.map(|day| instant(day?, clock, offset.unwrap_or(0)));
    readings.iter().any(Option::is_some).then_some(Date { readings, has_zone: offset.is_some() })
}

/// The time that a number such as 20260301 or 20260301120000 spells.
pub fn run_together(number: i128) -> Option<i128> {
    let digits = number.to_string();
    let (day, clock) = digits.split_at_checked(8).filter(|(_, clock)| [0, 4, 6].contains(&clock.len()))?;
    if !is_digits(day) {
        return None;
    }
    date(&format!("{day}t{clock:0<6}"))?.readings[0]
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// A field of one or two digits.
fn small(field: &str) -> Option<i8> {
    if field.len() <= 2 { field.parse().ok() } else { None }
}

/// Takes the ASCII characters that the text starts with and that pass.
fn take_while<'a>(text: &mut &'a str, test: fn(&u8) -> bool) -> &'a str {
    let (taken, rest) = text.split_at(text.bytes().take_while(test).count());
    *text = rest;
    taken
}

fn take_digits<'a>(text: &mut &'a str) -> &'a str {
    take_while(text, u8::is_ascii_digit)
}

/// Takes one of the `starts` off the text, and returns whether it had one.
fn take_any(text: &mut &str, starts: &[&str]) -> bool {
    let Some(rest) = starts.iter().find_map(|start| text.strip_prefix(start)) else { return false };
    *text = rest;
    true
}

/// Takes minutes or seconds, which are 0 unless a colon comes next.
fn take_after_colon<'a>(text: &mut &'a str) -> &'a str {
    if take_any(text, &[":"]) { take_digits(text) } else { "00" }
}

/// After the `T` of ISO 8601, or else at the first hour that a colon follows.
fn clock_start(text: &str) -> Option<usize> {
    let is_t = |three: &[u8]| three[0].is_ascii_digit() && three[1] == b't' && three[2].is_ascii_digit();
    if let Some(before_t) = text.as_bytes().windows(3).position(is_t) {
        return Some(before_t + 2);
    }
    text.match_indices(':').find_map(|(colon, _)| {
        let hour_digits = text[..colon].bytes().rev().take_while(u8::is_ascii_digit).count();
        (1..=2).contains(&hour_digits).then_some(colon - hour_digits)
    })
}

fn take_clock(text: &mut &str) -> Option<Clock> {
    let first = take_digits(text);
    let [hour, minute, second] = match first.len() {
        4 => [&first[..2], &first[2..], "00"],
        6 => [&first[..2], &first[2..4], &first[4..]],
        _ => [first, take_after_colon(text), take_after_colon(text)],
    };
    let fraction = if take_any(text, &[".", ","]) { take_digits(text) } else { "" };
    let nine_digits = fraction.bytes().chain(std::iter::repeat(b'0')).take(9);
    let nanosecond = nine_digits.fold(0, |sum, digit| sum * 10 + i32::from(digit - b'0'));

    *text = text.trim_start();
    let mut hour = small(hour)?;
    let is_pm = take_any(text, &["pm", "p.m."]);
    if is_pm || take_any(text, &["am", "a.m."]) {
        if !(1..=12).contains(&hour) {
            return None;
        }
        hour = hour % 12 + if is_pm { 12 } else { 0 };
    }
    Some(Clock { hour, minute: small(minute)?, second: small(second)?, nanosecond })
}

/// Takes a zone, if one comes next, and returns its seconds east of UTC.
fn take_zone(text: &mut &str) -> Option<i32> {
    let mut rest = text.trim_start();
    let named = take_zone_name(&mut rest);
    let is_west = take_any(&mut rest, &["-", "\u{2212}"]);
    if !is_west && !take_any(&mut rest, &["+"]) {
        if named.is_some() {
            *text = rest;
        }
        return named;
    }
    let (hours, minutes) = match take_digits(&mut rest) {
        both if both.len() == 4 => both.split_at(2),
        hours => (hours, take_after_colon(&mut rest)),
    };
    let below = |field: &str, end: u8| field.parse().ok().filter(|&value: &u8| value < end).map(i32::from);
    let seconds = 3600 * below(hours, 24)? + 60 * below(minutes, 60)?;
    // A name before the offset must be UTC's, and one after it, as Go writes, adds nothing.
    if named.is_some_and(|named| named != 0) {
        return None;
    }
    let mut after_name = rest.trim_start();
    let has_name_after = take_while(&mut after_name, u8::is_ascii_alphabetic).len() > 2;
    *text = if has_name_after { after_name } else { rest };
    Some(if is_west { -seconds } else { seconds })
}

/// Takes one of the [`ZONES`], and returns its seconds east of UTC.
fn take_zone_name(text: &mut &str) -> Option<i32> {
    let mut rest = *text;
    let word = take_while(&mut rest, u8::is_ascii_alphabetic);
    let &(_, hours) = ZONES.iter().find(|(name, _)| *name == word)?;
    *text = rest.trim_start();
    Some(3600 * hours)
}

/// The day under each of the [`Readings`].
fn days(text: &str, late_year: &str) -> Option<[Option<Day>; 3]> {
    let (numbers, named_month) = numbers_and_month(text, late_year)?;
    let day = |year: &str, month: Option<i8>, day: &str| {
        Some(Day { year: full_year(year)?, month: month?, day: small(day)? })
    };
    let only = |found: Option<Day>| Some([found; 3]);
    match (named_month, &numbers[..]) {
        (Some(_), &[year, of_month]) if year.len() == 4 => only(day(year, named_month, of_month)),
        (Some(_), &[of_month, year]) => only(day(year, named_month, of_month)),
        (Some(_), &[year]) if year.len() == 4 => only(day(year, named_month, "1")),
        (None, &[all]) if all.len() == 8 => only(day(&all[..4], small(&all[4..6]), &all[6..])),
        (None, &[year, month]) if year.len() == 4 && text.contains('-') => only(day(year, small(month), "1")),
        (None, &[year, month, of_month]) if year.len() == 4 => only(day(year, small(month), of_month)),
        (None, &[first, second, third]) => {
            Some([day(third, small(second), first), day(third, small(first), second), day(first, small(second), third)])
        }
        _ => None,
    }
}

/// The numbers of a date in their order, and the month if it is named. Any other word but a weekday makes it no date.
fn numbers_and_month<'a>(text: &'a str, late_year: &'a str) -> Option<(Vec<&'a str>, Option<i8>)> {
    const FILLERS: [&str; 7] = ["", "t", "at", "st", "nd", "rd", "th"];
    let mut numbers = Vec::new();
    let mut month = None;
    for mut rest in text.split([' ', '-', '/', '.', ',', ':', '\u{a0}', '\u{202f}']).chain([late_year]) {
        while !rest.is_empty() {
            let number = take_digits(&mut rest);
            if !number.is_empty() {
                numbers.push(number);
            }
            let (word, after) = rest.split_at(rest.find(|letter: char| letter.is_ascii_digit()).unwrap_or(rest.len()));
            rest = after;
            let abbreviates = |name: &&str| word.len() >= 3 && name.starts_with(word);
            if FILLERS.contains(&word) || WEEKDAYS.iter().any(abbreviates) {
                continue;
            }
            if month.is_some() {
                return None;
            }
            month = Some(MONTHS.iter().position(abbreviates)? as i8 + 1);
        }
    }
    Some((numbers, month))
}

/// Two digits are a year from 1969 to 2068, as in POSIX.
fn full_year(field: &str) -> Option<i16> {
    match (field.len(), field.parse().ok()?) {
        (2, year @ 69..) => Some(1900 + year),
        (2, year) => Some(2000 + year),
        (4, year) => Some(year),
        _ => None,
    }
}

/// A leap second counts as the second before it, and 24:00 is the end of its day.
fn instant(Day { year, month, day }: Day, clock: Clock, offset: i32) -> Option<i128> {
    let is_end_of_day = clock == Clock { hour: 24, ..Clock::default() };
    let Clock { hour, minute, second, nanosecond } = if is_end_of_day { Clock::default() } else { clock };
    let second = if second == 60 { 59 } else { second };
    let civil = DateTime::new(year, month, day, hour, minute, second, nanosecond).ok()?;
    let seconds_later = if is_end_of_day { 86_400 - offset } else { -offset };
    Some(Offset::UTC.to_timestamp(civil).ok()?.as_nanosecond() + i128::from(seconds_later) * 1_000_000_000)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// 2026-03-01T12:00:00Z, by `date -u -d 2026-03-01T12:00 +%s`.
    const NOON: i128 = 1_772_366_400;
    const SECOND: i128 = 1_000_000_000;

    #[test]
    fn the_usual_spellings_of_one_moment_agree() {
        let spellings = [
            "2026-03-01T12:00:00Z",
            "2026-03-01 12:00",
            "2026-03-01T12",
            "2026/3/1 12:00:00.000",
            "2026-03-01T13:00:00+01:00",
            "2026-03-01 06:30:00-0530",
            "2026-03-01 14:00:00+02",
            "2026-03-01 12:00:00 UTC",
            "2026-03-01 13:00:00 +0100 CET",
            "2026-03-01T13:00:00+01:00[Europe/Paris]",
            "2026-02-28T24:00-12:00",
            "20260301T120000Z",
            "Sun, 01 Mar 2026 07:00:00 EST",
            "Sun Mar  1 12:00:00 2026",
            "Sun Mar 01 12:00:00 +0000 2026",
            "Sun Mar 01 2026 13:00:00 GMT+0100 (Central European Standard Time)",
            "[01/Mar/2026:12:00:00 +0000]",
            "March 1st, 2026 at 12:00\u{202f}PM",
            "01-MAR-26 12:00",
            "01mar2026 12:00:00",
            "1 March 2026, 12:00 am -1200",
        ];
        for text in spellings {
            assert_eq!(date(text).map(|date| date.readings), Some([Some(NOON * SECOND); 3]), "{text}");
        }
        for text in ["2026-03-01", "2026-03", "Mar 2026", "2026-03-01Z", "2026.03.01"] {
            assert_eq!(date(text).unwrap().readings[0], Some((NOON - 12 * 3600) * SECOND), "{text}");
        }
        assert_eq!(date("1969-12-31T23:59:59,25").unwrap().readings[0], Some(-750_000_000));
        assert_eq!(run_together(20_260_301_120_000), Some(NOON * SECOND));
    }

    #[test]
    fn a_date_has_each_reading_that_it_could() {
        let days = |text| date(text).unwrap().readings.map(|time| time.map(|time| (time / SECOND - NOON) / 86_400));
        assert_eq!(days("01/03/2026 12:00"), [Some(0), Some(-57), None]);
        assert_eq!(days("13.03.2026 12:00"), [Some(12), None, None]);
        assert_eq!(days("3/13/26 12:00 PM"), [None, Some(12), None]);
        assert_eq!(days("26-03-01 12:00"), [Some(-9106), None, Some(0)]);
    }

    #[test]
    fn what_is_not_wholly_a_date_is_none() {
        let others = [
            "",
            "NaT",
            "12:00",
            "2026-02-30",
            "2026-13-01",
            "2026-03-01 25:00",
            "2026-03-01 13:00 pm",
            "2026-03-01 12",
            "2026-03-01 12:00 IST",
            "2026-03-01 12:00+25",
            "2026-03-01+01:00",
            "2026-03-01 12:00 (Paris)",
            "1 Mar",
            "2026-03-01 12:00 CET+1",
            "1 Mar Apr 2026",
            "13/13/2026",
            "2026-03-01 12:00:00 later",
            "2026-W09",
        ];
        for text in others {
            assert_eq!(date(text), None, "{text}");
        }
    }

    #[test]
    fn numbers_are_exact_to_a_billionth() {
        let numbers = [("0.1", 100_000_000), ("-2,5", -2_500_000_000), ("1.7e9", 17 * 10i128.pow(17)), ("1e-12", 0)];
        assert!(numbers.into_iter().all(|(text, expected)| number(text) == Some(expected)));
        assert!(
            ["", "-", ".", "1,234", "1e99", "1.2.3", "inf", "2026-03"].into_iter().all(|text| number(text).is_none())
        );
    }
}
