//! What a scheduled job has done and has to do. It is stored after each change, so a restart goes on from it.

use serde::{Deserialize, Serialize};

use betwixt_engine::{Error, ErrorKind, Result};
use betwixt_job::timetable::Timetable;
use betwixt_job::{Job, Published};

const KEPT_RUNS: usize = 100;
/// A clock that is set back by less than this repeats no run. One that is set back by more was wrong before.
const CLOCK_SLACK: u64 = 86_400;
/// Each wait for a retry is so many times as long as the one before.
const BACKOFF: u64 = 4;

#[derive(Clone, Copy, Debug)]
pub struct Retries {
    pub count: u32,
    /// Seconds before the first.
    pub delay: u64,
}

impl Retries {
    /// What a job asks for.
    pub fn of(job: &Job) -> Self {
        Self { count: job.retries.0, delay: job.retry_delay.0.into() }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum RunState {
    #[default]
    Running,
    Done,
    Failed,
    Cancelled,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Run {
    /// The time on the timetable that it is for, which also dates its output.
    pub due: u64,
    pub state: RunState,
    /// Of its last try.
    pub started: u64,
    pub ended: Option<u64>,
    pub tries: u32,
    /// How often the coordinator has stopped in the middle of it.
    pub restarts: u32,
    /// The job in the cluster's queue, if it needed one.
    pub job: Option<String>,
    pub error: Option<Error>,
    pub result: Option<Published>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Agenda {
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
    /// Whether this process has started the last run, and not seen it end.
    #[serde(skip)]
    busy: bool,
}

impl Agenda {
    /// Takes up a timetable, new or not; with none, nothing more is due. A change of it forgives no run that is owed.
    pub fn follow(&mut self, timetable: Option<&Timetable>, now: u64) {
        let Some(timetable) = timetable else {
            (self.timetable, self.next_run, self.next_retry) = (None, None, None);
            if let Some(run) = self.runs.last_mut().filter(|run| run.state == RunState::Running && !self.busy) {
                (run.state, run.ended) = (RunState::Cancelled, Some(now));
            }
            return;
        };
        let named = Some((timetable.expression.clone(), timetable.zone_name().to_owned()));
        let is_owed = self.next_run.is_some_and(|next| next <= now);
        if self.next_run > timetable.after(now + CLOCK_SLACK) || (self.timetable != named && !is_owed) {
            self.next_run = timetable.after(now);
        }
        self.timetable = named;
    }

    /// The run to start now, if any: one that a restart cut short, one for all the times that have passed, or a retry.
    pub fn start(&mut self, timetable: &Timetable, now: u64) -> Option<&Run> {
        let owed = self.next_run.filter(|&next| next <= now);
        match (self.runs.last_mut(), owed) {
            _ if self.busy => return None,
            (Some(run), _) if run.state == RunState::Running => run.restarts += 1,
            (_, Some(first)) => {
                let due = timetable.last_until(now).map_or(first, |last| last.max(first));
                self.runs.drain(..self.runs.len().saturating_sub(KEPT_RUNS - 1));
                self.runs.push(Run { due, started: now, tries: 1, ..Run::default() });
                self.next_run = timetable.after(now);
            }
            (Some(run), None) if self.next_retry.is_some_and(|retry| retry <= now) => {
                (run.state, run.started, run.ended, run.job) = (RunState::Running, now, None, None);
                run.tries += 1;
            }
            _ => return None,
        }
        (self.busy, self.next_retry) = (true, None);
        self.runs.last()
    }

    /// The run that this process has started and not seen end.
    pub fn running(&mut self) -> Option<&mut Run> {
        self.runs.last_mut().filter(|_| self.busy)
    }

    /// Ends a try. A failure gets a retry if it has one left that comes before the next run.
    pub fn finish(&mut self, outcome: Result<Published>, retries: Retries, now: u64) {
        let Some(run) = self.runs.last_mut() else { return };
        (self.busy, run.ended) = (false, Some(now));
        match outcome {
            Ok(result) => {
                (run.state, run.error, run.result) = (RunState::Done, None, Some(result));
                (self.last_success, self.failures) = (Some(now), 0);
            }
            Err(error) if error.kind() == ErrorKind::Cancelled => (run.state, run.error) = (RunState::Cancelled, None),
            Err(error) => {
                (run.state, run.error) = (RunState::Failed, Some(error));
                self.failures = self.failures.saturating_add(1);
                let retry = now.saturating_add(retries.delay.saturating_mul(BACKOFF.saturating_pow(run.tries - 1)));
                self.next_retry = Some(retry).filter(|_| run.tries <= retries.count && Some(retry) < self.next_run);
            }
        }
    }
}
