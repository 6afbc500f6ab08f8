//! The flags that cut a time-stamped edge list into windows.

use clap::Args;

use betwixt_engine::graph::{SECOND, Time};
use betwixt_engine::{Error, Result};
use betwixt_formats::read::{TimeFormat, number};

const UNITS: [(&[&str], Time); 8] = [
    (&["ns"], 1),
    (&["us", "µs"], SECOND / 1_000_000),
    (&["ms"], SECOND / 1000),
    (&["s", "sec", "secs", "second", "seconds"], SECOND),
    (&["m", "min", "mins", "minute", "minutes"], 60 * SECOND),
    (&["h", "hr", "hrs", "hour", "hours"], 3600 * SECOND),
    (&["d", "day", "days"], 86_400 * SECOND),
    (&["w", "week", "weeks"], 7 * 86_400 * SECOND),
];

#[derive(Args, Debug)]
#[command(next_help_heading = "Windows")]
pub(super) struct WindowFlags {
    /// The column of times, by name or by position from 1: seconds since 1970, or dates
    #[arg(long, value_name = "COLUMN")]
    pub time: Option<String>,
    /// How long a window is, as 90s, 15m, 12h, 7d, 2w or 1d12h; a plain number is seconds
    #[arg(long, value_name = "SPAN", value_parser = span, allow_hyphen_values = true)]
    pub window: Option<Time>,
    /// How far each window starts after the one before [default: the window's length]
    #[arg(long, value_name = "SPAN", value_parser = span, allow_hyphen_values = true)]
    pub step: Option<Time>,
    /// The unit of times that are numbers, or the order of dates such as 01/03/2026 [default: from the column]
    #[arg(long, value_name = "NAME", ignore_case = true)]
    pub time_format: Option<TimeFormat>,
}

impl WindowFlags {
    pub fn are_asked_for(&self) -> bool {
        self.time.is_some() || self.window.is_some() || self.step.is_some() || self.time_format.is_some()
    }

    /// For the ways of computing that give one set of scores.
    pub fn refuse(&self) -> Result<()> {
        match self.are_asked_for() {
            true => Err(Error::invalid("a job with windows cannot be submitted or scheduled")
                .hint("run it with `betwixt replay`, or remove time, window and step")),
            false => Ok(()),
        }
    }
}

fn span(text: &str) -> Result<Time, &'static str> {
    const WAYS: &str = "it must be a span above 0, such as 90s, 15m, 12h, 7d, 2w or 1d12h; for a month, say 30d";
    let (mut rest, mut total) = (text.trim(), 0);
    while !rest.is_empty() {
        let (count, after) = rest.split_at(rest.find(char::is_alphabetic).unwrap_or(rest.len()));
        let (unit, after) = after.split_at(after.find(|letter: char| !letter.is_alphabetic()).unwrap_or(after.len()));
        let size = match unit {
            "" if total == 0 => Some(SECOND),
            // It is a month as often as a minute.
            "M" => None,
            _ => UNITS.iter().find(|(names, _)| names.contains(&&*unit.to_lowercase())).map(|&(_, size)| size),
        };
        let billionths = number(count.trim()).filter(|&count| count >= 0).zip(size);
        total += billionths.and_then(|(count, size)| count.checked_mul(size)).ok_or(WAYS)? / SECOND;
        rest = after;
    }
    if total > 0 { Ok(total) } else { Err(WAYS) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spans_add_their_parts() {
        for text in ["129600", "36h", "1.5d", "1d12h", "1 day 720 min", "1D 43200000ms"] {
            assert_eq!(span(text), Ok(129_600 * SECOND), "{text}");
        }
        for text in ["", "0", "0d", "-1d", "d", "1M", "1mo", "1y", "1d12", "1e99"] {
            assert!(span(text).is_err(), "{text}");
        }
    }
}
