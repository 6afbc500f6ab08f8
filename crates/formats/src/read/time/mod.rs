//! A column of times. Its unit, or its order of day and month, is settled by all of its cells.

mod spelling;

use std::ops::Range;

pub use spelling::number;
use spelling::{Date, Readings};

use super::remarks::{Remarks, shown};
use betwixt_engine::graph::{Moment, SECOND, Time};
use betwixt_engine::{Choice, Error, Result};

betwixt_engine::choices! {
    /// What a column's times are, where their spelling does not say.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub enum TimeFormat {
        Seconds = "seconds",
        Milliseconds = "milliseconds",
        Microseconds = "microseconds",
        Nanoseconds = "nanoseconds",
        SpreadsheetDays = "spreadsheet-days",
        DayFirst = "day-first",
        MonthFirst = "month-first",
        YearFirst = "year-first",
    }
}

use TimeFormat::*;

/// Each is a thousandth of the one before.
const UNITS: [TimeFormat; 4] = [Seconds, Milliseconds, Microseconds, Nanoseconds];
/// As in [`Readings`].
const ORDERS: [TimeFormat; 3] = [DayFirst, MonthFirst, YearFirst];
/// So many seconds since 1970 are in the year 5138, and so many milliseconds in 1973.
const PAST_SECONDS: Time = 100_000_000_000 * SECOND;
/// The start of 1970 among a spreadsheet's days, and its days from 1990 to 2050.
const SPREADSHEET_EPOCH: Time = 25_569 * SECOND;
const SPREADSHEET_YEARS: Range<Time> = 32_874 * SECOND..54_789 * SECOND;

/// How the times were spelled, which is how the starts of windows are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    Seconds,
    Dates,
}

impl Notation {
    pub fn spell(self, time: Time) -> String {
        let date = jiff::Timestamp::from_nanosecond(time).ok().filter(|_| self == Self::Dates);
        date.map(|date| date.to_string()).unwrap_or_else(|| {
            let decimal = format!("{}.{:09}", (time / SECOND).abs(), (time % SECOND).abs());
            format!("{}{}", if time < 0 { "-" } else { "" }, decimal.trim_end_matches('0').trim_end_matches('.'))
        })
    }
}

pub(super) struct Times {
    asked: Option<TimeFormat>,
    /// Whether the file declares the column to hold dates, and gives them as seconds.
    pub is_dated: bool,
    /// A number's time is its billionths, until the unit is settled.
    moments: Vec<Moment>,
    last_cell: String,
    /// The first cell, and whether it is a number.
    first: Option<(String, bool)>,
    /// For each of the [`ORDERS`], the first cell that cannot be read in it.
    ruled_out: [Option<String>; 3],
    /// The moments whose time depends on the order, and the first of their cells with its line.
    open: Vec<(usize, Readings)>,
    first_open: Option<(String, u64)>,
    /// Whether any date lacks a zone, and whether any has one.
    zones: [bool; 2],
}

impl Times {
    pub fn new(asked: Option<TimeFormat>) -> Self {
        let (moments, last_cell, first, ruled_out, open, first_open, zones) = Default::default();
        Self { asked, is_dated: false, moments, last_cell, first, ruled_out, open, first_open, zones }
    }

    /// Gives the next event its time.
    pub fn push(&mut self, cell: &str, line: u64) -> Result<()> {
        if let Some(last) = self.moments.last_mut().filter(|_| cell == self.last_cell) {
            last.end += 1;
            return Ok(());
        }
        let as_number = number(cell);
        let time = match as_number {
            Some(billionths) => billionths,
            None => self.date(spelling::date(cell).ok_or_else(|| no_time(cell))?, cell, line)?,
        };
        let (first, is_number) = self.first.get_or_insert_with(|| (cell.into(), as_number.is_some()));
        if *is_number != as_number.is_some() {
            return Err(Error::invalid(format!(
                "the times mix numbers and dates: {} and {}",
                shown(first),
                shown(cell)
            ))
            .hint("write them all in one way"));
        }
        let start = self.moments.last().map_or(0, |last| last.end);
        self.moments.push(Moment { time, start, end: start + 1 });
        cell.clone_into(&mut self.last_cell);
        Ok(())
    }

    /// The orders that no cell so far rules out.
    fn orders(&self) -> impl Iterator<Item = usize> + Clone {
        let asked = ORDERS.iter().position(|&order| Some(order) == self.asked);
        (0..3).filter(move |&order| asked.is_none_or(|asked| asked == order) && self.ruled_out[order].is_none())
    }

    fn date(&mut self, Date { readings, has_zone }: Date, cell: &str, line: u64) -> Result<Time> {
        self.zones[usize::from(has_zone)] = true;
        let Some(time) = self.orders().find_map(|order| readings[order]) else {
            let other = (0..3).find_map(|order| readings[order].and(self.ruled_out[order].as_ref()));
            return Err(match self.asked.filter(|asked| ORDERS.contains(asked)) {
                Some(asked) => Error::invalid(format!("{} is no {} date", shown(cell), asked.name()))
                    .hint("correct it, or pass another `time-format`"),
                None => Error::invalid(format!(
                    "{} and {} do not agree on the order of day and month",
                    shown(cell),
                    shown(other.map_or("", String::as_str))
                ))
                .hint("write every date in one order, best as 2026-03-01; `time-format` then names it"),
            });
        };
        for order in (0..3).filter(|&order| readings[order].is_none()) {
            self.ruled_out[order].get_or_insert_with(|| cell.into());
        }
        if self.orders().any(|order| readings[order] != Some(time)) {
            self.open.push((self.moments.len(), readings));
            self.first_open.get_or_insert_with(|| (cell.into(), line));
        }
        Ok(time)
    }

    pub fn finish(mut self, remarks: &mut Remarks) -> Result<(Vec<Moment>, Notation)> {
        let notation = match self.first.take() {
            _ if self.is_dated => Notation::Dates,
            Some((first, true)) => self.settle_unit(&first, remarks)?,
            _ => self.settle_order(remarks).map(|()| Notation::Dates)?,
        };
        Ok((self.moments, notation))
    }

    fn settle_order(&mut self, remarks: &mut Remarks) -> Result<()> {
        if self.zones == [true; 2] {
            remarks.note("some times name their zone and others do not; those are read as UTC");
        }
        let Some((cell, line)) = &self.first_open else { return Ok(()) };
        let orders: Vec<usize> = self.orders().collect();
        let names: Vec<&str> = orders.iter().map(|&order| ORDERS[order].name()).collect();
        if self.open.iter().any(|(_, readings)| orders.iter().any(|&order| readings[order] != readings[orders[0]])) {
            return Err(Error::invalid(format!("the date {} could be {}", shown(cell), names.join(" or ")))
                .hint(format!("pass `time-format={}`", names.join("` or `time-format=")))
                .at_line(*line));
        }
        let proof = self.ruled_out.iter().flatten().next().map_or(String::new(), |cell| shown(cell));
        remarks.note(format!("the dates are read {}, as {proof} must be; `time-format` settles it", names[0]));
        for &(moment, readings) in &self.open {
            self.moments[moment].time = readings[orders[0]].unwrap_or_default();
        }
        Ok(())
    }

    fn settle_unit(&mut self, first: &str, remarks: &mut Remarks) -> Result<Notation> {
        if self.asked == Some(SpreadsheetDays) {
            self.moments.iter_mut().for_each(|moment| moment.time = of_spreadsheet_days(moment.time));
            return Ok(Notation::Dates);
        }
        let times = || self.moments.iter().map(|moment| moment.time);
        let is_asked = self.asked.is_some_and(|asked| ORDERS.contains(&asked));
        let as_date = |time: Time| {
            let is_likely = || is_asked || ["19", "20"].iter().any(|century| time.to_string().starts_with(century));
            (time % SECOND == 0 && is_likely()).then(|| spelling::run_together(time / SECOND)).flatten()
        };
        let dates = self.asked.is_none_or(|asked| asked == YearFirst).then(|| times().map(as_date).collect());
        if let Some(dates) = dates.flatten() {
            self.moments.iter_mut().zip::<Vec<Time>>(dates).for_each(|(moment, time)| moment.time = time);
            if !is_asked {
                remarks.note(format!("times such as {first} are read as dates; if not, pass `time-format=seconds`"));
            }
            return Ok(Notation::Dates);
        } else if is_asked {
            return Err(Error::invalid(format!("the times, such as {first}, are numbers and not all dates"))
                .hint("pass `time-format=seconds`, or another unit"));
        }

        let likely = |time: Time| (0..3).take_while(|&unit| time.abs() >= PAST_SECONDS * 1000i128.pow(unit)).count();
        let (least, most) = times().map(likely).fold((3, 0), |(least, most), unit| (unit.min(least), unit.max(most)));
        let asked = UNITS.iter().position(|&unit| Some(unit) == self.asked);
        let unit = asked.unwrap_or(if least == most { most } else { 0 });
        if asked.is_none() && unit > 0 {
            let unit = UNITS[unit].name();
            remarks.note(format!("times such as {first} are read as {unit} since 1970; if not, pass `time-format`"));
        } else if asked.is_none() && most > 0 {
            remarks.warn("the times are read as seconds, which puts some past the year 5000; see `time-format`");
        } else if asked.is_none() && times().all(|time| SPREADSHEET_YEARS.contains(&time)) {
            remarks.warn(format!(
                "times such as {first} are read as seconds; if they are dates, pass `time-format=spreadsheet-days`"
            ));
        }
        self.moments.iter_mut().for_each(|moment| moment.time /= 1000i128.pow(unit as u32));
        Ok(if unit == 0 { Notation::Seconds } else { Notation::Dates })
    }
}

/// To the nearest second, since a saved fraction of a day seldom has the digits for more.
fn of_spreadsheet_days(billionths: Time) -> Time {
    ((billionths - SPREADSHEET_EPOCH) * 86_400 + SECOND / 2).div_euclid(SECOND) * SECOND
}

fn no_time(cell: &str) -> Error {
    let cause = if cell.is_empty() { "the time is missing".into() } else { format!("{} is not a time", shown(cell)) };
    Error::invalid(cause)
        .hint("write seconds since 1970, or a date such as 2026-03-01 or 2026-03-01T12:00:00+01:00")
        .hint("for another column, pass `time`")
}
