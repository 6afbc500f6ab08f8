//! How times are spelled, in a file and in the results.

use betwixt_engine::graph::{SECOND, Time};

betwixt_engine::choices! {
    /// What a column's times are, where their spelling does not say.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub enum TimeFormat {
        /// Seconds since 1970, or since any other start
        Seconds = "seconds",
        /// Milliseconds since 1970
        Milliseconds = "milliseconds",
        /// Microseconds since 1970
        Microseconds = "microseconds",
        /// Nanoseconds since 1970
        Nanoseconds = "nanoseconds",
        /// Days since the end of 1899, as a spreadsheet stores dates
        SpreadsheetDays = "spreadsheet-days",
        /// Dates such as 31/12/2026
        DayFirst = "day-first",
        /// Dates such as 12/31/2026
        MonthFirst = "month-first",
        /// Dates such as 26/12/31 or 20261231
        YearFirst = "year-first",
    }
}

/// The orders of a date's fields, as in [`Readings`](super::spelling::Readings).
pub(super) const ORDERS: [TimeFormat; 3] = [TimeFormat::DayFirst, TimeFormat::MonthFirst, TimeFormat::YearFirst];

/// How the times were spelled, which is how the starts of windows are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// As numbers of seconds, such as `1772366400.5`.
    Seconds,
    /// As dates, such as `2026-03-01T12:00:00Z`.
    Dates,
}

impl Notation {
    /// The time in this notation. One that is too far off for a date is spelled as seconds.
    pub fn spell(self, time: Time) -> String {
        if self == Self::Dates
            && let Ok(date) = jiff::Timestamp::from_nanosecond(time)
        {
            return date.to_string();
        }
        let sign = if time < 0 { "-" } else { "" };
        let decimal = format!("{}.{:09}", (time / SECOND).abs(), (time % SECOND).abs());
        format!("{sign}{}", decimal.trim_end_matches('0').trim_end_matches('.'))
    }
}
