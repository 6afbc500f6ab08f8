//! The key `date`: the day that a run is for, or the days of a backfill.

use std::str::FromStr;

use betwixt_engine::{Error, Result};
use jiff::ToSpan;
use jiff::civil::{Date, DateTime, Time};
use jiff::tz::TimeZone;

use crate::timetable::{Timetable, local_time, now};

/// More are taken for a slip in a year. It is a round choice, and ten years of nights.
const MAX_RUNS: usize = 3_660;

/// What `{date}` stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dates {
    /// `2026-03-01`
    Day(Date),
    /// `2026-03-01T02:30`, which also gives `{time}`.
    Moment(DateTime),
    /// `2026-03-01..2026-03-07`, both ends included.
    Range(Date, Date),
}

impl FromStr for Dates {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let unreadable = || {
            Error::invalid("it must be a day from 1970 on")
                .hint("write 2026-03-01, or 2026-03-01..2026-03-07 for a range")
        };
        let is_in_range = |day: &Date| (1970..9999).contains(&day.year());
        let day = |text: &str| Date::strptime("%Y-%m-%d", text).ok().filter(is_in_range).ok_or_else(unreadable);
        if let Some((first, last)) = text.split_once("..") {
            let (first, last) = (day(first)?, day(last)?);
            let is_backwards = || Error::invalid("it ends before it starts").hint("name the earlier day first");
            return (first <= last).then_some(Self::Range(first, last)).ok_or_else(is_backwards);
        }
        let Some((date, clock)) = text.split_once('T') else { return day(text).map(Self::Day) };
        let clock = Time::strptime("%H:%M:%S", clock).or_else(|_| Time::strptime("%H:%M", clock));
        Ok(Self::Moment(day(date)?.to_datetime(clock.map_err(|_| unreadable())?)))
    }
}

impl Dates {
    /// What `{date}` and `{time}` stand for in each run, the oldest first.
    ///
    /// On a timetable, a range has the runs that were due on its days. A single day has its last, so that it writes
    /// the same files again. Otherwise a day has one run, at midnight.
    pub fn times(self, timetable: Option<&Timetable>) -> Result<Vec<DateTime>> {
        let midnight = |day: Date| day.to_datetime(Time::midnight());
        let times: Vec<DateTime> = match (self, timetable) {
            (Self::Moment(time), _) => vec![time],
            (Self::Day(day), _) => vec![timetable.and_then(|table| last_due_on(day, table)).unwrap_or(midnight(day))],
            (Self::Range(first, last), None) => {
                first.series(1.day()).take_while(|&day| day <= last).map(midnight).take(MAX_RUNS + 1).collect()
            }
            (Self::Range(first, last), Some(table)) => {
                let before = seconds_at(midnight(first), &table.zone).saturating_sub(1);
                let due = std::iter::successors(table.after(before), |&time| table.after(time));
                let due = due.map(|time| local_time(time, &table.zone).datetime());
                due.take_while(|time| time.date() <= last).take(MAX_RUNS + 1).collect()
            }
        };
        if times.is_empty() {
            return Err(
                Error::invalid("the job's schedule has no run on these days").hint("name one day, to run it anyway")
            );
        }
        if times.len() > MAX_RUNS {
            return Err(
                Error::invalid(format!("these days have more than {MAX_RUNS} runs")).hint("name fewer at a time")
            );
        }
        Ok(times)
    }
}

/// Of today, the last that has passed, if one has.
fn last_due_on(day: Date, timetable: &Timetable) -> Option<DateTime> {
    let end = seconds_at(day.to_datetime(Time::MAX), &timetable.zone);
    let due_until = |time: u64| Some(local_time(timetable.last_until(time)?, &timetable.zone).datetime());
    [end.min(now()), end].into_iter().filter_map(due_until).find(|due| due.date() == day)
}

/// The seconds since 1970 at which the clocks of a zone first show a time, or pass it.
pub fn seconds_at(time: DateTime, zone: &TimeZone) -> u64 {
    zone.to_timestamp(time).ok().and_then(|time| time.as_second().try_into().ok()).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn times(dates: &str, schedule: Option<&str>) -> Result<Vec<String>> {
        let paris = TimeZone::get("Europe/Paris").unwrap();
        let timetable = schedule.map(|expression| Timetable::new(expression, paris).unwrap());
        let times = dates.parse::<Dates>()?.times(timetable.as_ref())?;
        Ok(times.iter().map(|time| time.strftime("%m-%d %H:%M").to_string()).collect())
    }

    #[test]
    fn a_range_has_both_its_ends_and_only_the_runs_of_its_schedule() {
        assert_eq!(times("2024-02-28..2024-03-01", None).unwrap(), ["02-28 00:00", "02-29 00:00", "03-01 00:00"]);
        // 1 March 2024 was a Friday.
        assert_eq!(times("2024-03-01..2024-03-04", Some("0 0 * * 1-5")).unwrap(), ["03-01 00:00", "03-04 00:00"]);
        assert_eq!(times("2024-03-01..2024-03-01", Some("0 6,18 * * *")).unwrap(), ["03-01 06:00", "03-01 18:00"]);
    }

    #[test]
    fn a_day_has_the_time_of_its_last_run_or_else_midnight() {
        assert_eq!(times("2024-03-01", Some("30 6,18 * * 1-5")).unwrap(), ["03-01 18:30"]);
        assert_eq!(times("2024-03-02", Some("30 6,18 * * 1-5")).unwrap(), ["03-02 00:00"]);
        assert_eq!(times("2024-03-02T07:15", Some("30 6,18 * * 1-5")).unwrap(), ["03-02 07:15"]);
    }

    #[test]
    fn what_is_no_day_or_too_many_is_refused() {
        for dates in
            ["yesterday", "2023-02-29", "24-03-01", "01/03/2024", "2024-03-02..2024-03-01", "2004-01-01..2024-01-01"]
        {
            assert!(times(dates, None).is_err(), "{dates}");
        }
        assert!(times("2024-03-02..2024-03-03", Some("0 0 * * 1-5")).is_err());
    }
}
