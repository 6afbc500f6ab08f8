//! One time, as people and programs spell it. Times are nanoseconds since 1970 began in UTC.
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
    let mut next = || i128::from(digits.next().map_or(0, |digit| digit - b'0'));
    let size = (0..places).try_fold(0, |size, _| Some(size * 10 + next()).filter(|&size| size < LARGEST))?;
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
    let (clock, offset) = if rest.is_empty() { ([0; 4], None) } else { (clock(&mut rest)?, zone(&mut rest)) };
    let (day, offset) = match day.strip_suffix('z').or(day.strip_suffix(" utc")).filter(|_| day == text) {
        Some(day) => (day, Some(0)),
        None => (day, offset),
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
    date(&format!("{day}t{clock:0<6}")).filter(|_| is_digits(day))?.readings[0]
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Takes the digits that the text starts with.
fn digits<'a>(text: &mut &'a str) -> &'a str {
    let (digits, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    *text = rest;
    digits
}

fn skip(text: &mut &str, starts: &[&str]) -> bool {
    starts.iter().find_map(|start| text.strip_prefix(start)).map(|rest| *text = rest).is_some()
}

/// After the `T` of ISO 8601, or else at the first hour that a colon follows.
fn clock_start(text: &str) -> Option<usize> {
    let is_t = |three: &[u8]| three[0].is_ascii_digit() && three[1] == b't' && three[2].is_ascii_digit();
    let hour = |(colon, _): (usize, &str)| {
        let length = text[..colon].bytes().rev().take_while(u8::is_ascii_digit).count();
        (1..=2).contains(&length).then_some(colon - length)
    };
    text.as_bytes().windows(3).position(is_t).map(|at| at + 2).or_else(|| text.match_indices(':').find_map(hour))
}

/// Takes the hour, minute, second and nanosecond.
fn clock(text: &mut &str) -> Option<[i32; 4]> {
    let mut fields = [digits(text), "00", "00"];
    if let 4 | 6 = fields[0].len() {
        fields = [0, 2, 4].map(|at| fields[0].get(at..at + 2).unwrap_or("00"));
    } else {
        fields[1..].iter_mut().for_each(|field| *field = if skip(text, &[":"]) { digits(text) } else { "00" });
    }
    let [hour, minute, second] = fields.map(|field| field.parse::<i32>().ok().filter(|_| field.len() <= 2));
    let fraction = if skip(text, &[".", ","]) { digits(text) } else { "" };
    let nanosecond =
        (0..9).fold(0, |sum, at| sum * 10 + fraction.as_bytes().get(at).map_or(0, |d| i32::from(d - b'0')));
    *text = text.trim_start();
    let is_late = skip(text, &["pm", "p.m."]);
    let hour = match is_late || skip(text, &["am", "a.m."]) {
        true => hour.filter(|hour| (1..=12).contains(hour))? % 12 + 12 * i32::from(is_late),
        false => hour?,
    };
    Some([hour, minute?, second?, nanosecond])
}

/// Takes a zone, if one comes next, and returns its seconds east of UTC.
fn zone(text: &mut &str) -> Option<i32> {
    let name = |text: &mut &str| {
        let (word, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_alphabetic).count());
        let &(_, hours) = ZONES.iter().find(|zone| zone.0 == word)?;
        *text = rest.trim_start();
        Some(3600 * hours)
    };
    let mut rest = text.trim_start();
    let named = name(&mut rest);
    let is_west = skip(&mut rest, &["-", "\u{2212}"]);
    if !is_west && !skip(&mut rest, &["+"]) {
        return named.inspect(|_| *text = rest);
    }
    let (hours, minutes) = match digits(&mut rest) {
        both if both.len() == 4 => both.split_at(2),
        hours => (hours, if skip(&mut rest, &[":"]) { digits(&mut rest) } else { "0" }),
    };
    let below = |field: &str, end: u8| field.parse().ok().filter(|&value: &u8| value < end).map(i32::from);
    let seconds = 3600 * below(hours, 24)? + 60 * below(minutes, 60)?;
    // A name before the offset must be UTC's, and one after it, as Go writes, adds nothing.
    named.is_none_or(|named| named == 0).then_some(())?;
    let after = rest.trim_start().trim_start_matches(|letter: char| letter.is_ascii_alphabetic());
    *text = if rest.trim_start().len() - after.len() > 2 { after } else { rest };
    Some(if is_west { -seconds } else { seconds })
}

/// The year, month and day under each of the [`Readings`].
fn days(text: &str, year_after: &str) -> Option<[Option<[i32; 3]>; 3]> {
    let (mut numbers, mut month) = (Vec::new(), None);
    let names = |word: &str, name: &&str| word.len() >= 3 && name.starts_with(word);
    for mut rest in text.split([' ', '-', '/', '.', ',', ':', '\u{a0}', '\u{202f}']).chain([year_after]) {
        while !rest.is_empty() {
            numbers.extend(Some(digits(&mut rest)).filter(|number| !number.is_empty()));
            let (word, after) = rest.split_at(rest.find(|letter: char| letter.is_ascii_digit()).unwrap_or(rest.len()));
            rest = after;
            let is_filler = ["", "t", "at", "st", "nd", "rd", "th"].contains(&word);
            if !is_filler && !WEEKDAYS.iter().any(|name| names(word, name)) {
                let named = MONTHS.iter().position(|name| names(word, name))? as i32 + 1;
                month.replace(named).is_none().then_some(())?;
            }
        }
    }
    let small = |field: &str| field.parse::<i32>().ok().filter(|_| field.len() <= 2);
    // Two digits are a year from 1969 to 2068, as in POSIX.
    let year = |field: &str| match field.len() {
        2 => small(field).map(|year| 1969 + (year + 31) % 100),
        _ => field.parse().ok().filter(|_| field.len() == 4),
    };
    let day = |y: &str, m: Option<i32>, d: &str| Some([year(y)?, m?, small(d)?]);
    Some(match (month, &numbers[..]) {
        (Some(_), &[y, d]) if y.len() == 4 => [day(y, month, d); 3],
        (Some(_), &[d, y]) => [day(y, month, d); 3],
        (Some(_), &[y]) if y.len() == 4 => [day(y, month, "1"); 3],
        (None, &[all]) if all.len() == 8 => [day(&all[..4], small(&all[4..6]), &all[6..]); 3],
        (None, &[y, m]) if y.len() == 4 && text.contains('-') => [day(y, small(m), "1"); 3],
        (None, &[y, m, d]) if y.len() == 4 => [day(y, small(m), d); 3],
        (None, &[a, b, c]) => [day(c, small(b), a), day(c, small(a), b), day(a, small(b), c)],
        _ => return None,
    })
}

/// A leap second counts as the second before it, and 24:00 is the end of its day.
fn instant([year, month, day]: [i32; 3], clock: [i32; 4], offset: i32) -> Option<i128> {
    let is_end = clock == [24, 0, 0, 0];
    let [hour, minute, second, nanosecond] = if is_end { [0; 4] } else { clock };
    let second = if second == 60 { 59 } else { second };
    let [month, day, hour, minute, second] = [month, day, hour, minute, second].map(|field| field as i8);
    let civil = DateTime::new(year as i16, month, day, hour, minute, second, nanosecond).ok()?;
    let seconds = if is_end { 86_400 - offset } else { -offset };
    Some(Offset::UTC.to_timestamp(civil).ok()?.as_nanosecond() + i128::from(seconds) * 1_000_000_000)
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
