//! Schedules, on a clock that the test sets.

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::agenda::{Agenda, Retries};
use super::run::{Run, RunState, Trigger};
use betwixt_engine::{Error, Result};
use betwixt_job::timetable::{Timetable, local_time};
use betwixt_job::{Job, Published};

fn at(time: &str) -> u64 {
    time.parse::<Timestamp>().unwrap().as_second() as u64
}

/// A job as a coordinator drives it.
struct Simulation {
    timetable: Timetable,
    agenda: Agenda,
    now: u64,
    /// How long a try takes, how it ends, and when the one in hand does.
    takes: u64,
    outcome: Result<Published>,
    ends: Option<u64>,
    /// When each try started, and when its run was due.
    tries: Vec<(u64, u64)>,
}

impl Simulation {
    fn new(expression: &str, zone: &str, start: &str) -> Self {
        let timetable = Timetable::new(expression, TimeZone::get(zone).unwrap()).unwrap();
        let agenda = Agenda::default();
        let outcome = Ok(Published::default());
        Self { timetable, agenda, now: at(start), takes: 60, outcome, ends: None, tries: Vec::new() }
    }

    /// Ticks once a minute, up to and with this time.
    fn until(&mut self, end: &str) -> &mut Self {
        while self.now <= at(end) {
            self.tick();
        }
        self
    }

    fn tick(&mut self) {
        if self.ends.take_if(|&mut ends| ends <= self.now).is_some() {
            self.agenda.finish(self.outcome.clone(), Retries::of(&Job::default()), self.now);
        }
        self.agenda.follow(Some(&self.timetable), self.now);
        if let Some(run) = self.agenda.start_due_run(&self.timetable, self.now) {
            assert_eq!(self.ends.replace(self.now + self.takes), None, "the job overlaps itself");
            self.tries.push((self.now, run.due));
        }
        self.now += 60;
    }

    /// Keeps only what is stored.
    fn restart(&mut self) {
        self.agenda = serde_json::from_str(&serde_json::to_string(&self.agenda).unwrap()).unwrap();
        self.ends = None;
    }

    fn down_until(&mut self, time: &str) -> &mut Self {
        self.restart();
        self.now = at(time);
        self
    }

    /// Each try's day, time and offset; and the same of its run's time, where that differs.
    fn log(&self) -> Vec<String> {
        let shown = |time| local_time(time, &self.timetable.zone).strftime("%d %H:%M%z").to_string();
        let line = |&(start, due): &(u64, u64)| {
            if start == due { shown(start) } else { format!("{} for {}", shown(start), shown(due)) }
        };
        self.tries.iter().map(line).collect()
    }
}

/// In Paris, 02:00 became 03:00 on 29 March 2026, and 03:00 became 02:00 on 25 October.
fn in_paris(expression: &str, start: &str, end: &str) -> Vec<String> {
    Simulation::new(expression, "Europe/Paris", start).until(end).log()
}

#[test]
fn a_time_that_spring_skips_runs_once_right_after_the_gap() {
    let night = |expression| in_paris(expression, "2026-03-29T00:10+01", "2026-03-29T05:00+02");
    assert_eq!(
        in_paris("30 2 * * *", "2026-03-28T00:00+01", "2026-03-30T12:00+02"),
        ["28 02:30+0100", "29 03:00+0200", "30 02:30+0200"]
    );
    for expression in ["30 2,14 * * *", "0 30 2 * * SUN", "*/20 2 * * *", "0 2-3 * * *"] {
        assert_eq!(night(expression), ["29 03:00+0200"], "{expression}");
    }
    assert_eq!(night("0 */2 * * *"), ["29 03:00+0200", "29 04:00+0200"]);
}

#[test]
fn a_time_that_autumn_repeats_runs_once() {
    let night = |expression| in_paris(expression, "2026-10-25T00:10+02", "2026-10-25T03:30+01");
    assert_eq!(
        in_paris("30 2 * * *", "2026-10-24T00:00+02", "2026-10-26T12:00+01"),
        ["24 02:30+0200", "25 02:30+0200", "26 02:30+0100"]
    );
    assert_eq!(night("30 2,14 * * *"), ["25 02:30+0200"]);
    assert_eq!(night("0 */2 * * *"), ["25 02:00+0200"]);
    assert_eq!(night("*/30 2 * * *"), ["25 02:00+0200", "25 02:30+0200"]);
}

#[test]
fn an_hourly_job_keeps_its_pace_through_both_changes() {
    assert_eq!(
        in_paris("30 * * * *", "2026-03-29T01:00+01", "2026-03-29T04:00+02"),
        ["29 01:30+0100", "29 03:30+0200"]
    );
    assert_eq!(
        in_paris("30 * * * *", "2026-10-25T02:00+02", "2026-10-25T04:00+01"),
        ["25 02:30+0200", "25 02:30+0100", "25 03:30+0100"]
    );
}

#[test]
fn a_restart_at_any_minute_of_either_night_neither_skips_nor_doubles() {
    for (start, due) in [("2026-03-29T01:30+01", "2026-03-29T03:00+02"), ("2026-10-25T01:50+02", "2026-10-25T02:30+02")]
    {
        for (up, down) in (1..130).flat_map(|up| [0, 1, 45, 100].map(|down| (up, down))) {
            let mut job = Simulation::new("30 2 * * *", "Europe/Paris", start);
            (0..up).for_each(|_| job.tick());
            job.restart();
            job.now += 60 * down;
            (up..135).for_each(|_| job.tick());
            let runs: Vec<_> = job.agenda.runs.iter().map(|run| (run.due, run.state)).collect();
            assert_eq!(runs, [(at(due), RunState::Done)], "up for {up} minutes, down for {down}");
        }
    }
}

#[test]
fn the_runs_missed_in_a_downtime_are_made_up_once() {
    let mut job = Simulation::new("0 2 * * *", "UTC", "2026-05-01T01:00Z");
    job.until("2026-05-01T03:00Z").down_until("2026-05-05T09:00Z").until("2026-05-05T09:10Z");
    job.down_until("2026-05-05T09:20Z").until("2026-05-06T03:00Z");
    assert_eq!(job.log(), ["01 02:00+0000", "05 09:00+0000 for 05 02:00+0000", "06 02:00+0000"]);
}

#[test]
fn a_run_that_was_cut_short_goes_on_as_the_same_run() {
    let mut job = Simulation { takes: 600, ..Simulation::new("0 2 * * *", "UTC", "2026-05-01T01:00Z") };
    job.until("2026-05-01T02:05Z").down_until("2026-05-01T02:30Z").until("2026-05-01T04:00Z");
    assert_eq!(job.log(), ["01 02:00+0000", "01 02:30+0000 for 01 02:00+0000"]);
    assert!(matches!(job.agenda.runs[..], [Run { state: RunState::Done, tries: 1, restarts: 1, .. }]));
}

#[test]
fn the_times_that_pass_during_a_long_run_make_one_run_after_it() {
    let mut job = Simulation { takes: 35 * 60, ..Simulation::new("*/10 * * * *", "UTC", "2026-05-01T00:55Z") };
    job.until("2026-05-01T01:00Z").takes = 60;
    assert_eq!(
        job.until("2026-05-01T01:45Z").log(),
        ["01 01:00+0000", "01 01:35+0000 for 01 01:30+0000", "01 01:40+0000"]
    );
}

#[test]
fn a_failure_is_retried_three_times_at_growing_intervals_even_across_a_restart() {
    let mut job = Simulation::new("0 2 * * *", "UTC", "2026-05-01T01:00Z");
    job.outcome = Err(Error::failed("no"));
    job.until("2026-05-01T02:04Z").down_until("2026-05-01T02:05Z").until("2026-05-02T01:00Z");
    let minutes: Vec<_> = job.tries.iter().map(|(start, due)| (start - due) / 60).collect();
    // Each try takes a minute, and the waits are 1, 4 and 16.
    assert_eq!(minutes, [0, 2, 7, 24]);
    assert_eq!((job.agenda.failures, job.agenda.last_success, job.agenda.next_retry), (4, None, None));

    job.outcome = Ok(Published::default());
    job.until("2026-05-02T03:00Z");
    assert_eq!((job.agenda.failures, job.agenda.last_success), (0, Some(at("2026-05-02T02:01Z"))));
}

#[test]
fn no_retry_delays_the_next_run_or_follows_a_cancelled_one() {
    let mut job = Simulation::new("*/5 * * * *", "UTC", "2026-05-01T00:59Z");
    job.outcome = Err(Error::failed("no"));
    job.until("2026-05-01T01:05Z").outcome = Err(Error::cancelled());
    assert_eq!(
        job.until("2026-05-01T01:10Z").log(),
        ["01 01:00+0000", "01 01:02+0000 for 01 01:00+0000", "01 01:05+0000", "01 01:10+0000"]
    );
}

#[test]
fn a_new_timetable_counts_from_the_change() {
    let mut job = Simulation::new("0 9 * * *", "UTC", "2026-05-01T01:00Z");
    job.until("2026-05-01T05:00Z").timetable = Timetable::new("0 3,6 * * *", TimeZone::UTC).unwrap();
    assert_eq!(job.until("2026-05-01T12:00Z").log(), ["01 06:00+0000"]);
}

#[test]
fn a_clock_set_back_repeats_no_run_and_one_that_was_years_ahead_stops_none() {
    let mut job = Simulation::new("0 2 * * *", "UTC", "2036-05-01T01:00Z");
    job.until("2036-05-01T03:00Z").down_until("2036-05-01T01:00Z").until("2036-05-01T03:00Z");
    job.down_until("2026-05-07T01:00Z").until("2026-05-07T03:00Z");
    assert_eq!(job.log(), ["01 02:00+0000", "07 02:00+0000"]);
}

#[test]
fn expressions_have_five_or_six_fields_and_a_day_that_exists() {
    let first = |expression| Timetable::new(expression, TimeZone::UTC).map(|timetable| timetable.after(0).unwrap());
    // 1 January 1970 was a Thursday.
    let found = ["*/2 * * * * *", "*/2 * * * *", "5/15 * * * *", "@daily", "0 0 * * mon-fri", "0 0 * * 7"].map(first);
    assert_eq!(found, [2, 120, 300, 86_400, 86_400, 3 * 86_400].map(Ok));
    for expression in
        ["", "nightly", "* * * *", "0 0 0 1 1 * 2030", "61 * * * *", "*/0 * * * *", "0 0 30 2 *", "@reboot"]
    {
        assert!(first(expression).is_err(), "{expression}");
    }
}

/// The rule is that of `find_jobs` in Vixie's cron, tried here on each day of four years.
#[test]
fn day_and_weekday_are_alternatives_unless_either_starts_with_a_star() {
    type Field = (&'static str, fn(i8) -> bool);
    let days: [Field; 5] = [
        ("*", |_| true),
        ("*/2", |day| day % 2 == 1),
        ("1-31", |_| true),
        ("1-31/2", |day| day % 2 == 1),
        ("13,*/10", |day| day == 13 || day % 10 == 1),
    ];
    let weekdays: [Field; 5] = [
        ("*", |_| true),
        ("*/3", |weekday| weekday % 3 == 0),
        ("0-7", |_| true),
        ("wed", |weekday| weekday == 3),
        ("5-7", |weekday| weekday >= 5 || weekday == 0),
    ];
    for ((day, is_day), (weekday, is_weekday)) in
        days.into_iter().flat_map(|day| weekdays.map(|weekday| (day, weekday)))
    {
        let is_due = |time: &u64| {
            let date = local_time(*time, &TimeZone::UTC).date();
            let (has_day, has_weekday) = (is_day(date.day()), is_weekday(date.weekday().to_sunday_zero_offset()));
            if day.starts_with('*') || weekday.starts_with('*') {
                has_day && has_weekday
            } else {
                has_day || has_weekday
            }
        };
        let expected: Vec<u64> = (1..1461).map(|day| day * 86_400).filter(is_due).collect();
        let timetable = Timetable::new(&format!("0 0 {day} * {weekday}"), TimeZone::UTC).unwrap();
        let found = std::iter::successors(timetable.after(0), |&time| timetable.after(time));
        assert!(found.take(expected.len()).eq(expected), "{day} and {weekday}");
    }
}

#[test]
fn the_syntax_of_quartz_is_refused_by_name() {
    for expression in
        ["0 0 12 ? * 2", "0 0 12 * * ?", "0 0 L * *", "0 0 15w * *", "0 0 * * 5L", "0 0 * * FRI#3", "0 0 1 * +1"]
    {
        assert!(Timetable::new(expression, TimeZone::UTC).unwrap_err().to_string().contains("Quartz"), "{expression}");
    }
    Timetable::new("0 0 * jul wed", TimeZone::UTC).unwrap();
}

#[test]
fn a_pause_outlasts_a_restart_and_its_nights_are_not_made_up() {
    let mut job = Simulation::new("0 2 * * *", "UTC", "2026-05-01T01:00Z");
    job.until("2026-05-01T03:00Z").agenda.pause(at("2026-05-01T03:00Z"));
    job.until("2026-05-02T03:00Z").down_until("2026-05-03T01:00Z").until("2026-05-03T09:00Z");
    job.agenda.paused_since = None;
    assert_eq!(job.until("2026-05-04T03:00Z").log(), ["01 02:00+0000", "04 02:00+0000"]);
}

#[test]
fn a_backfill_outlasts_a_restart_and_lets_the_night_run_between_its_days() {
    let mut job = Simulation { takes: 600, ..Simulation::new("0 2 * * *", "UTC", "2026-05-09T01:55Z") };
    for day in ["01", "02", "01"] {
        job.agenda.request(Trigger::Backfill, at(&format!("2026-05-{day}T02:00Z")));
    }
    job.down_until("2026-05-09T01:55Z").until("2026-05-09T04:00Z");
    let expected =
        ["09 01:55+0000 for 01 02:00+0000", "09 02:05+0000 for 09 02:00+0000", "09 02:15+0000 for 02 02:00+0000"];
    assert_eq!(job.log(), expected);
}

#[test]
fn a_run_by_hand_ends_a_failure_and_its_retries_but_a_long_backfill_does_not() {
    let mut job = Simulation::new("0 2 * * *", "UTC", "2026-05-01T01:59Z");
    job.outcome = Err(Error::failed("no"));
    job.until("2026-05-01T03:00Z").outcome = Ok(Published::default());
    for day in 1..150 {
        job.agenda.request(Trigger::Backfill, day * 86_400);
    }
    job.until("2026-05-01T09:00Z");
    assert_eq!(job.agenda.open_failure().map(|run| run.due), Some(at("2026-05-01T02:00Z")));
    assert_eq!((job.agenda.is_alerting, job.agenda.last_success, job.agenda.runs.len()), (true, None, 100));

    job.outcome = Err(Error::failed("no"));
    job.until("2026-05-02T02:03Z").outcome = Ok(Published::default());
    job.tries.clear();
    job.agenda.request(Trigger::Hand, at("2026-05-02T02:04Z"));
    assert_eq!(job.until("2026-05-02T09:00Z").log(), ["02 02:04+0000"]);
    assert_eq!((job.agenda.is_alerting, job.agenda.failures), (false, 0));
}

#[test]
fn a_retry_finds_its_run_behind_one_that_was_asked_for() {
    let mut job = Simulation::new("0 2 * * *", "UTC", "2026-05-01T01:59Z");
    job.outcome = Err(Error::failed("no"));
    job.until("2026-05-01T02:03Z").outcome = Ok(Published::default());
    job.agenda.request(Trigger::Backfill, at("2026-04-20T02:00Z"));
    let log = job.until("2026-05-01T09:00Z").log();
    assert_eq!(log[2..], ["01 02:04+0000 for 20 02:00+0000", "01 02:07+0000 for 01 02:00+0000"]);
}
