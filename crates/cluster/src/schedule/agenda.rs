//! What a scheduled job has done and has to do. It is stored after each change, so a restart goes on from it.
//!
//! A *run* serves one time of the timetable, in one or more *tries*. At every tick the scheduler calls
//! [`Agenda::follow`] and then [`Agenda::start_due_run`], and when a try has ended it calls [`Agenda::finish`].
//!
//! - A job never overlaps itself.
//! - All the times that pass while it is busy, or while the coordinator is down, are made up by one run.
//! - A try that a restart cut short goes on as the same try.
//! - Runs that are asked for by hand take turns with those of the timetable, so neither kind starves the other.
//! - The times that pass in a pause are not made up.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use super::run::{Run, RunState, Trigger};
use betwixt_engine::{ErrorKind, Result};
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

/// A run that somebody has asked for, and that has not started.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Requested {
    pub number: u64,
    pub trigger: Trigger,
    pub due: u64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Agenda {
    /// The expression and the zone that `next_run` comes from.
    timetable: Option<(String, String)>,
    /// The first time on the timetable that no run has served.
    pub next_run: Option<u64>,
    /// When the last run of the timetable is tried again.
    pub next_retry: Option<u64>,
    pub paused_since: Option<u64>,
    pub last_success: Option<u64>,
    /// Tries that have failed since then.
    pub failures: u32,
    /// Whether a run has failed for good since then, so that the next success is a recovery.
    pub is_alerting: bool,
    /// In the order in which their last tries started.
    pub runs: Vec<Run>,
    /// The next to start is first.
    pub requested: VecDeque<Requested>,
    last_number: u64,
    /// Whether this process has started the last run, and not seen it end. It is not stored, so a run that is
    /// `Running` without it was cut short by a restart.
    #[serde(skip)]
    is_busy: bool,
}

impl Agenda {
    /// Takes up a timetable, new or not; with none, nothing more is due. A change of it forgives no run that is owed.
    pub fn follow(&mut self, timetable: Option<&Timetable>, now: u64) {
        let Some(timetable) = timetable else { return self.unschedule(now) };
        if self.paused_since.is_some() {
            return;
        }
        let identity = Some((timetable.expression.clone(), timetable.zone_name().to_owned()));
        let has_changed = self.timetable != identity;
        let clock_was_wrong = self.next_run > timetable.after(now + CLOCK_SLACK_SECONDS);
        if clock_was_wrong || (has_changed && self.owed_run(now).is_none()) {
            self.next_run = timetable.after(now);
        }
        self.timetable = identity;
    }

    fn unschedule(&mut self, now: u64) {
        self.leave_timetable();
        self.requested.clear();
        if let Some(run) = self.interrupted_run() {
            run.state = RunState::Cancelled;
            run.ended = Some(now);
        }
    }

    /// Whichever timetable is followed next then counts from that moment.
    fn leave_timetable(&mut self) {
        self.timetable = None;
        self.next_run = None;
        self.next_retry = None;
    }

    /// A run under way goes on, and so do those that are asked for.
    pub fn pause(&mut self, now: u64) {
        self.paused_since.get_or_insert(now);
        self.leave_timetable();
    }

    /// Adds a run to those that are asked for, unless it is among them, and returns its number.
    pub fn request(&mut self, trigger: Trigger, due: u64) -> u64 {
        if let Some(same) = self.requested.iter().find(|other| other.due == due && other.trigger == trigger) {
            return same.number;
        }
        let requested = Requested { number: self.next_number(), trigger, due };
        // A run for now is not to wait for a long backfill.
        if trigger == Trigger::Hand {
            self.requested.push_front(requested)
        } else {
            self.requested.push_back(requested)
        }
        requested.number
    }

    fn next_number(&mut self) -> u64 {
        self.last_number += 1;
        self.last_number
    }

    /// The first time that has passed and that no run has served.
    pub fn owed_run(&self, now: u64) -> Option<u64> {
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

    /// The last run that says how the job fares.
    pub fn last_telling_run(&self) -> Option<&Run> {
        self.runs.iter().rfind(|run| run.trigger != Trigger::Backfill)
    }

    /// That run, if it has failed and nothing has made up for it.
    pub fn open_failure(&self) -> Option<&Run> {
        self.last_telling_run().filter(|run| run.state == RunState::Failed && self.failures > 0)
    }

    /// The run to start now, if any: one that a restart cut short, one that was asked for, one for all the times that
    /// have passed, or a retry.
    pub fn start_due_run(&mut self, timetable: &Timetable, now: u64) -> Option<&Run> {
        if self.is_busy {
            return None;
        }
        let is_retry_due = self.next_retry.is_some_and(|retry| retry <= now);
        let was_last_by_hand = self.runs.last().is_some_and(|run| run.trigger != Trigger::Schedule);
        let is_turn_of_timetable = was_last_by_hand && (is_retry_due || self.owed_run(now).is_some());
        if let Some(run) = self.interrupted_run() {
            run.restarts += 1;
        } else if let Some(requested) = self.requested.pop_front_if(|_| !is_turn_of_timetable) {
            self.start(requested, now);
        } else if let Some(first_owed) = self.owed_run(now) {
            let due = timetable.last_until(now).map_or(first_owed, |last| last.max(first_owed));
            let number = self.next_number();
            self.start(Requested { number, trigger: Trigger::Schedule, due }, now);
            self.next_run = timetable.after(now);
            self.next_retry = None;
        } else if is_retry_due {
            self.next_retry = None;
            self.start_retry(now)?;
        } else {
            return None;
        }
        self.is_busy = true;
        self.runs.last()
    }

    fn start(&mut self, Requested { number, trigger, due }: Requested, now: u64) {
        if self.runs.len() >= MAX_KEPT_RUNS {
            // However long a backfill is, the run that says how the job fares stays.
            let is_oldest_telling = self.last_telling_run().is_some_and(|run| std::ptr::eq(run, &self.runs[0]));
            self.runs.remove(if is_oldest_telling { 1 } else { 0 });
        }
        self.runs.push(Run { number, trigger, due, started: now, tries: 1, ..Run::default() });
    }

    fn start_retry(&mut self, now: u64) -> Option<()> {
        let failed = self.runs.remove(self.runs.iter().rposition(|run| run.trigger == Trigger::Schedule)?);
        let tries = failed.tries + 1;
        self.runs.push(Run { state: RunState::Running, started: now, ended: None, job: None, tries, ..failed });
        Some(())
    }

    /// Ends a try. A failure of the timetable's gets a retry if it has one left that comes before the next run.
    pub fn finish(&mut self, outcome: Result<Published>, retries: Retries, now: u64) {
        let Some(run) = self.runs.last_mut() else { return };
        self.is_busy = false;
        run.ended = Some(now);
        run.error = None;
        match outcome {
            Ok(result) => {
                run.state = RunState::Done;
                run.result = Some(result);
            }
            Err(error) if error.kind() == ErrorKind::Cancelled => run.state = RunState::Cancelled,
            Err(error) => {
                run.state = RunState::Failed;
                run.error = Some(error);
            }
        }
        match (run.state, run.trigger) {
            (_, Trigger::Backfill) | (RunState::Cancelled | RunState::Running, _) => {}
            (RunState::Done, _) => self.succeed(now),
            (RunState::Failed, trigger) => {
                if trigger == Trigger::Schedule {
                    let retry = retries.delay_after(run.tries).map(|delay| now.saturating_add(delay));
                    self.next_retry = retry.filter(|&retry| self.next_run.is_some_and(|next_run| retry < next_run));
                }
                self.failures = self.failures.saturating_add(1);
                self.is_alerting |= trigger != Trigger::Schedule || self.next_retry.is_none();
            }
        }
    }

    /// The job has a fresh result since this time, whoever ran it.
    pub fn succeed(&mut self, time: u64) {
        self.last_success = Some(time);
        self.failures = 0;
        self.is_alerting = false;
        self.next_retry = None;
    }
}
