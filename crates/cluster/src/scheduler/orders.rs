//! What an operator's order to run a job adds to its agenda.

use betwixt_engine::{Error, Result};
use betwixt_job::Job;
use betwixt_job::dates::{Dates, seconds_at};
use betwixt_job::timetable::{Timetable, local_time};

use crate::schedule::agenda::Agenda;
use crate::schedule::run::Trigger;

/// The agenda is written whole after each change. A round choice.
const MAX_REQUESTED: usize = 10_000;

/// Asks for a run now, or for those of a `date`. Returns their numbers.
pub(super) fn request_runs(agenda: &mut Agenda, job: &Job, date: Option<&str>, now: u64) -> Result<Vec<u64>> {
    let has_none = || Error::invalid("the job has no `schedule`").hint("run its file with `betwixt submit`");
    let timetable = job.timetable().ok_or_else(has_none)?;
    let runs = match date {
        Some(date) => dated_runs(agenda, &timetable, date, now)?,
        None => vec![(Trigger::Hand, now)],
    };
    if runs.iter().any(|&(trigger, _)| trigger == Trigger::Backfill) {
        job.check_can_run_past_days().map_err(|error| error.respelled(Job::as_line))?;
    }
    if agenda.requested.len() + runs.len() > MAX_REQUESTED {
        return Err(Error::invalid(format!("more than {MAX_REQUESTED} runs of the job would be waiting"))
            .hint("wait for them, or drop them with `betwixt schedule cancel`"));
    }
    Ok(runs.into_iter().map(|(trigger, due)| agenda.request(trigger, due)).collect())
}

fn dated_runs(agenda: &Agenda, timetable: &Timetable, date: &str, now: u64) -> Result<Vec<(Trigger, u64)>> {
    let day_of = |time: u64| local_time(time, &timetable.zone).date();
    let dates: Dates = date.parse().map_err(|error: Error| error.preceded_by(&format!("{date:?} cannot be run: ")))?;
    let times = dates.times(Some(timetable))?;
    if let Some(future) = times.iter().find(|time| time.date() > day_of(now)) {
        return Err(Error::invalid(format!("{} has not come yet", future.date())).hint("name days up to today"));
    }
    // The day that the job's health is judged by: that of its last run, or of the last that it should have had.
    let present = agenda.last_telling_run().map(|run| run.due).or_else(|| timetable.last_until(now)).map(day_of);
    let run = |time: jiff::civil::DateTime| {
        let trigger = if Some(time.date()) < present { Trigger::Backfill } else { Trigger::Rerun };
        (trigger, seconds_at(time, &timetable.zone))
    };
    Ok(times.into_iter().map(run).collect())
}
