//! Settles what a column's numbers count: seconds or a smaller unit, a spreadsheet's days, or nothing, since they are
//! dates such as 20260301.
//!
//! Until then each moment holds its number in billionths, which is its time if the unit is seconds.

use std::ops::Range;

use betwixt_engine::graph::{Moment, SECOND, Time};
use betwixt_engine::{Choice, Error, Result};

use super::format::{Notation, ORDERS, TimeFormat};
use super::spelling::run_together;
use crate::read::remarks::Remarks;

/// Each is a thousandth of the one before.
const UNITS: [TimeFormat; 4] =
    [TimeFormat::Seconds, TimeFormat::Milliseconds, TimeFormat::Microseconds, TimeFormat::Nanoseconds];
/// So many seconds since 1970 are in the year 5138, and so many milliseconds in 1973.
const PAST_SECONDS: Time = 100_000_000_000 * SECOND;
/// The start of 1970 among a spreadsheet's days, and its days from 1990 to 2050.
const SPREADSHEET_EPOCH: Time = 25_569 * SECOND;
const SPREADSHEET_YEARS: Range<Time> = 32_874 * SECOND..54_789 * SECOND;
const SECONDS_A_DAY: Time = 86_400;

/// Turns the numbers into times. `first` is the first cell, for messages.
pub(super) fn settle(
    moments: &mut [Moment],
    asked: Option<TimeFormat>,
    first: &str,
    remarks: &mut Remarks,
) -> Result<Notation> {
    if asked == Some(TimeFormat::SpreadsheetDays) {
        for moment in moments {
            moment.time = of_spreadsheet_days(moment.time);
        }
        return Ok(Notation::Dates);
    }
    if let Some(dates) = as_dates(moments, asked) {
        for (moment, date) in moments.iter_mut().zip(dates) {
            moment.time = date;
        }
        if asked.is_none() {
            remarks.note(format!("times such as {first} are read as dates; if not, pass `time-format=seconds`"));
        }
        return Ok(Notation::Dates);
    }
    if asked.is_some_and(|asked| ORDERS.contains(&asked)) {
        return Err(Error::invalid(format!("the times, such as {first}, are numbers and not all dates"))
            .hint("pass `time-format=seconds`, or another unit"));
    }
    let unit =
        UNITS.iter().position(|&unit| Some(unit) == asked).unwrap_or_else(|| guess_unit(moments, first, remarks));
    let per_second = 1000i128.pow(unit as u32);
    for moment in moments {
        moment.time /= per_second;
    }
    Ok(if unit == 0 { Notation::Seconds } else { Notation::Dates })
}

/// The times, if every number spells a date. Unless that was asked for, its year must start with 19 or 20.
fn as_dates(moments: &[Moment], asked: Option<TimeFormat>) -> Option<Vec<Time>> {
    if asked.is_some_and(|asked| asked != TimeFormat::YearFirst) {
        return None;
    }
    let is_likely =
        |time: Time| asked.is_some() || ["19", "20"].iter().any(|century| time.to_string().starts_with(century));
    let as_date = |time: Time| if time % SECOND == 0 && is_likely(time) { run_together(time / SECOND) } else { None };
    moments.iter().map(|moment| as_date(moment.time)).collect()
}

/// The index in [`UNITS`] of the one that puts every time between 1973 and 5138, or else that of seconds.
fn guess_unit(moments: &[Moment], first: &str, remarks: &mut Remarks) -> usize {
    let unit_of =
        |moment: &Moment| (0..3).take_while(|&unit| moment.time.abs() >= PAST_SECONDS * 1000i128.pow(unit)).count();
    let finest = moments.iter().map(unit_of).max().unwrap_or(0);
    if finest > 0 && moments.iter().all(|moment| unit_of(moment) == finest) {
        let unit = UNITS[finest].name();
        remarks.note(format!("times such as {first} are read as {unit} since 1970; if not, pass `time-format`"));
        return finest;
    }
    if finest > 0 {
        remarks.warn("the times are read as seconds, which puts some past the year 5000; see `time-format`");
    } else if moments.iter().all(|moment| SPREADSHEET_YEARS.contains(&{ moment.time })) {
        remarks.warn(format!(
            "times such as {first} are read as seconds; if they are dates, pass `time-format=spreadsheet-days`"
        ));
    }
    0
}

/// To the nearest second, since a saved fraction of a day seldom has the digits for more.
fn of_spreadsheet_days(billionths: Time) -> Time {
    ((billionths - SPREADSHEET_EPOCH) * SECONDS_A_DAY + SECOND / 2).div_euclid(SECOND) * SECOND
}
