//! A cron expression in a time zone.

use std::time::SystemTime;

use croner::Cron;
use croner::parser::{CronParser, FixedTimeRule};
use jiff::tz::TimeZone;
use jiff::{Timestamp, ZonedDateTime};

use betwixt_engine::{Error, Result};

/// The times at which a job runs. Times are seconds since 1970.
#[derive(Clone, Debug)]
pub struct Timetable {
    /// As it was written.
    pub expression: String,
    /// Whose clocks the expression is read on.
    pub zone: TimeZone,
    cron: Cron,
}

impl Timetable {
    /// Refuses an expression that cannot be read, or that never comes due.
    pub fn new(expression: &str, zone: TimeZone) -> Result<Self> {
        let refuse = |cause: String| {
            Error::invalid(format!("it {cause}")).hint(
                r#"write minute, hour, day, month and weekday, as "30 2 * * *"; a sixth field in front is seconds"#,
            )
        };
        let fields: Vec<&str> = expression.split_whitespace().collect();
        let is_hourly = match fields[..] {
            [.., hour, _, _, _] if (5..=6).contains(&fields.len()) => ["*", "*/1", "0/1", "0-23"].contains(&hour),
            [nickname] if nickname.starts_with('@') => nickname.eq_ignore_ascii_case("@hourly"),
            _ => return Err(refuse("does not have 5 or 6 fields".into())),
        };
        let (day, weekday) = match fields[..] {
            [.., day, _, weekday] => (day, weekday),
            _ => ("*", "*"),
        };
        if is_of_quartz(day) || is_of_quartz(weekday) {
            return Err(refuse("has ?, L, W, # or +, which belong to Quartz and not to cron".into())
                .hint("write * for ?, and mind that cron counts Sunday as 0 where Quartz has 1"));
        }
        // In Vixie's cron a day and a weekday that are both given are alternatives. A field that starts with `*`, even
        // `*/2`, does not count as given, and then both must hold.
        let needs_both = day.starts_with('*') || weekday.starts_with('*');
        // A job of every hour keeps its pace when the clocks change. Any other runs once for each time that it names.
        // By itself, croner would skip or double all but those that name a single time.
        let rule = if is_hourly { FixedTimeRule::SingleValue } else { FixedTimeRule::All };
        let parser = CronParser::builder().sloppy_ranges(true).dom_and_dow(needs_both).fixed_time_rule(rule).build();
        let cron = parser.parse(expression).map_err(|cause| {
            refuse(format!("cannot be read: {}", cause.to_string().trim_end_matches('.').to_lowercase()))
        })?;
        let timetable = Self { expression: fields.join(" "), zone, cron };
        timetable.after(0).map(|_| timetable).ok_or_else(|| refuse("names no day that exists".into()))
    }

    /// Such as `Europe/Paris`.
    pub fn zone_name(&self) -> &str {
        self.zone.iana_name().unwrap_or("local time")
    }

    /// The first run that is later than this time.
    pub fn after(&self, time: u64) -> Option<u64> {
        seconds(self.cron.find_next_occurrence(&local_time(time, &self.zone), false).ok()?)
    }

    /// The last run that is not later than this time.
    pub fn last_until(&self, time: u64) -> Option<u64> {
        seconds(self.cron.find_previous_occurrence(&local_time(time, &self.zone), true).ok()?)
    }
}

/// Quartz counts weekdays from 1, so an expression that is recognisably its own would run on other days than meant.
fn is_of_quartz(field: &str) -> bool {
    field.to_uppercase().replace("WED", "").contains(['?', 'L', 'W', '#', '+'])
}

/// The seconds since 1970.
pub fn now() -> u64 {
    SystemTime::UNIX_EPOCH.elapsed().map_or(0, |since| since.as_secs())
}

/// What the clocks of a zone show at a time.
pub fn local_time(time: u64, zone: &TimeZone) -> ZonedDateTime {
    let time = time.try_into().ok().and_then(|time| Timestamp::from_second(time).ok());
    time.unwrap_or(Timestamp::MAX).to_zoned_datetime(zone.clone())
}

fn seconds(time: ZonedDateTime) -> Option<u64> {
    time.timestamp().as_second().try_into().ok()
}
