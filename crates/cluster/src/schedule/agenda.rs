//! What a scheduled job has done and has to do. It is stored after each change, so a restart goes on from it.
//!
//! A *run* serves one time of the timetable, in one or more *tries*. At every tick the scheduler calls
//! [`Agenda::follow`] and then [`Agenda::start_due_run`], and when a try has ended it calls [`Agenda::finish`].
//!
//! - A job never overlaps itself.
//! - All the times that pass while it is busy, or while the coordinator is down, are made up by one run.
//! - A try that a restart cut short goes on as the same try.

use serde::{Deserialize, Serialize};

use betwixt_engine::{Error, ErrorKind, Result};
use betwixt_job::timetable::Timetable;
use betwixt_job::{Job, Published};

// These are round choices.
const MAX_KEPT_RUNS: usize = 100;
/// A clock that is set back by less than this repeats no run. One that is set back by more was wrong before.
const CLOCK_SLACK_SECONDS: u64 = 86_400;
/// Each wait for a retry is so many times as long as the one before.
const BACKOFF: u64 = 4;

/// How often a run that has failed is tried again.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Retries {
    count: u32,
    first_delay_seconds: u64,
}

impl Retries {
    /// What a job asks for.
    pub fn of(job: &Job) -> Self {
        Self { count: job.retries.0, first_delay_seconds: job.retry_delay.0.into() }
    }

    /// The seconds to wait after so many tries have failed, or `None` if no retry is left.
    fn delay_after(self, tries: u32) -> Option<u64> {
        let delay = self.first_delay_seconds.saturating_mul(BACKOFF.saturating_pow(tries - 1));
        (tries <= self.count).then_some(delay)
    }
}

/// How a run's last try fares.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum RunState {
    /// It is under way, or a restart has cut it short.
    #[default]
    Running,
    /// Its outputs are published.
    Done,
    /// It has failed, and may yet be tried again.
    Failed,
    /// Its job was cancelled, or its schedule is gone.
    Cancelled,
}

/// One run of a scheduled job.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Run {
    /// The time on the timetable that it is for, which also dates its output.
    pub due: u64,
    /// How it fares.
    pub state: RunState,
    /// When its last try started.
    pub started: u64,
    /// When that ended.
    pub ended: Option<u64>,
    /// How many tries have been started.
    pub tries: u32,
    /// How often the coordinator has stopped in the middle of it.
    pub restarts: u32,
    /// The job in the cluster's queue, if it needed one.
    pub job: Option<String>,
    /// Why its last try to end has failed.
    pub error: Option<Error>,
    /// What it has read and written, once it is done.
    pub result: Option<Published>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Agenda {
    /// The expression and the zone that `next_run` comes from.
    timetable: Option<(String, String)>,
    /// The first time on the timetable that no run has served.
    pub next_run: Option<u64>,
    /// When the last run is tried again.
    pub next_retry: Option<u64>,
    pub last_success: Option<u64>,
    /// Tries that have failed since then.
    pub failures: u32,
    /// The oldest first.
    pub runs: Vec<Run>,
    /// Whether this process has started the last run, and not seen it end. It is not stored, so a run that is
    /// `Running` without it was cut short by a restart.
    #[serde(skip)]
    is_busy: bool,
}

impl Agenda {
    /// Takes up a timetable, new or not; with none, nothing more is due. A change of it forgives no run that is owed.
    pub fn follow(&mut self, timetable: Option<&Timetable>, now: u64) {
        let Some(timetable) = timetable else { return self.unschedule(now) };
        let identity = Some((timetable.expression.clone(), timetable.zone_name().to_owned()));
        let has_changed = self.timetable != identity;
        let clock_was_wrong = self.next_run > timetable.after(now + CLOCK_SLACK_SECONDS);
        if clock_was_wrong || (has_changed && self.owed_run(now).is_none()) {
            self.next_run = timetable.after(now);
        }
        self.timetable = identity;
    }

    fn unschedule(&mut self, now: u64) {
        self.timetable = None;
        self.next_run = None;
        self.next_retry = None;
        if let Some(run) = self.interrupted_run() {
            run.state = RunState::Cancelled;
            run.ended = Some(now);
        }
    }

    /// The first time that has passed and that no run has served.
    fn owed_run(&self, now: u64) -> Option<u64> {
        self.next_run.filter(|&next| next <= now)
    }

    /// The run that a restart cut short.
    fn interrupted_run(&mut self) -> Option<&mut Run> {
        self.runs.last_mut().filter(|run| run.state == RunState::Running && !self.is_busy)
    }

    pub fn is_busy(&self) -> bool {
        self.is_busy
    }

    /// The run that this process has started and not seen end.
    pub fn current_run(&mut self) -> Option<&mut Run> {
        self.runs.last_mut().filter(|_| self.is_busy)
    }

    /// The run to start now, if any: one that a restart cut short, one for all the times that have passed, or a retry.
    pub fn start_due_run(&mut self, timetable: &Timetable, now: u64) -> Option<&Run> {
        if self.is_busy {
            return None;
        }
        if let Some(run) = self.interrupted_run() {
            run.restarts += 1;
        } else if let Some(first_owed) = self.owed_run(now) {
            let due = timetable.last_until(now).map_or(first_owed, |last| last.max(first_owed));
            self.runs.drain(..self.runs.len().saturating_sub(MAX_KEPT_RUNS - 1));
            self.runs.push(Run { due, started: now, tries: 1, ..Run::default() });
            self.next_run = timetable.after(now);
        } else if self.next_retry.is_some_and(|retry| retry <= now) {
            let run = self.runs.last_mut()?;
            run.state = RunState::Running;
            run.started = now;
            run.ended = None;
            run.job = None;
            run.tries += 1;
        } else {
            return None;
        }
        self.is_busy = true;
        self.next_retry = None;
        self.runs.last()
    }

    /// Ends a try. A failure gets a retry if it has one left that comes before the next run.
    pub fn finish(&mut self, outcome: Result<Published>, retries: Retries, now: u64) {
        let Some(run) = self.runs.last_mut() else { return };
        self.is_busy = false;
        run.ended = Some(now);
        run.error = None;
        match outcome {
            Ok(result) => {
                run.state = RunState::Done;
                run.result = Some(result);
                self.last_success = Some(now);
                self.failures = 0;
            }
            Err(error) if error.kind() == ErrorKind::Cancelled => run.state = RunState::Cancelled,
            Err(error) => {
                run.state = RunState::Failed;
                run.error = Some(error);
                self.failures = self.failures.saturating_add(1);
                let retry = retries.delay_after(run.tries).map(|delay| now.saturating_add(delay));
                self.next_retry = retry.filter(|&retry| self.next_run.is_some_and(|next_run| retry < next_run));
            }
        }
    }
}
