//! One job file and its agenda: what is done at each tick, on an order, and at the end of a try.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::Sender;

use super::event::{Event, MadeGood, RunUpdate};
use super::job_file::JobFile;
use super::orders::request_runs;
use super::outbox::Outbox;
use super::reruns::RerunWatch;
use super::runner::Runner;
use crate::coordinator::handle::CoordinatorHandle;
use crate::schedule::agenda::{Agenda, Retries};
use crate::schedule::news::{Ending, News};
use crate::schedule::order::Order;
use crate::schedule::run::{Run, RunState, Trigger};
use crate::schedule::webhook::Webhook;
use crate::status::schedule::{ScheduleState, ScheduleStatus};
use betwixt_engine::{Error, Result};
use betwixt_job::timetable::local_time;
use betwixt_job::{Job, Published};

/// A run that has had no worker for this long fails, so that somebody hears of it. A round choice.
const MAX_MINUTES_WITHOUT_WORKERS: u64 = 30;

pub(super) struct ScheduledJob {
    name: String,
    coordinator: CoordinatorHandle,
    file: JobFile,
    agenda: Agenda,
    /// The agenda when it was last written.
    saved_agenda: Agenda,
    /// Of the try under way.
    progress: Progress,
    outbox: Outbox,
    reruns: RerunWatch,
}

/// What is known of a try under way, and is not stored.
#[derive(Default)]
struct Progress {
    stage: &'static str,
    /// What it says that it waits for.
    waiting: Option<String>,
    /// Since when it has been in the queue of a cluster with no worker.
    without_workers_since: Option<u64>,
    /// Its thread looks at this between its stages.
    is_cancelled: Arc<AtomicBool>,
}

impl ScheduledJob {
    /// Takes up the stored agenda. The file is read by [`Self::file_is_present`].
    pub fn load(name: &str, coordinator: CoordinatorHandle) -> Self {
        let agenda = coordinator.load_agenda(name);
        Self {
            name: name.into(),
            outbox: Outbox::new(coordinator.clone()),
            coordinator,
            file: JobFile::default(),
            saved_agenda: agenda.clone(),
            agenda,
            progress: Progress::default(),
            reruns: RerunWatch::default(),
        }
    }

    fn log(&self, text: &str) {
        self.coordinator.log(&self.name, text);
    }

    pub fn file_is_present(&mut self, path: PathBuf) {
        if let Some(news) = self.file.found_at(path) {
            self.log(&news);
        }
    }

    pub fn file_is_missing(&mut self, now: u64) {
        self.file.not_found(now);
    }

    /// Whether its file is removed, and no try of it is still to end.
    pub fn can_be_forgotten(&self, now: u64) -> bool {
        self.file.is_removed(now) && !self.agenda.is_busy()
    }

    /// Starts the try that is due, if any. The agenda is written first, so that a restart knows of the try.
    pub fn tick(&mut self, now: u64, events: &Sender<Event>) {
        let due_run = self.advance_agenda(now);
        self.save_agenda();
        if let Some(run) = due_run {
            self.progress = Progress { stage: "starting", ..Progress::default() };
            let runner = Runner {
                schedule: self.name.clone(),
                file: self.file.path.clone(),
                run,
                is_cancelled: self.progress.is_cancelled.clone(),
                coordinator: self.coordinator.clone(),
                events: events.clone(),
            };
            runner.start();
        } else if self.agenda.is_busy()
            && (self.file.is_removed(now) || self.progress.is_cancelled.load(Ordering::Relaxed))
        {
            self.coordinator.cancel_runs(&self.name);
        }
        self.fail_if_long_without_workers(now);
        if let (Some(job), Some(failed)) = (&self.file.job, self.agenda.open_failure()) {
            self.reruns.tick(&self.name, job, failed, now, events);
        }
    }

    fn advance_agenda(&mut self, now: u64) -> Option<Run> {
        if self.file.is_removed(now) {
            self.agenda.follow(None, now);
            return None;
        }
        // A file that has been broken since the start keeps what it is owed.
        self.file.job.as_ref()?;
        let timetable = self.file.timetable.as_ref();
        self.agenda.follow(timetable, now);
        if self.file.is_missing() {
            // The run would fail for want of a file that may be back in a moment.
            return None;
        }
        self.agenda.start_due_run(timetable?, now).cloned()
    }

    /// A failure is logged once, and stops no run: a full disk must not also silence the webhook.
    fn save_agenda(&mut self) {
        if self.agenda == self.saved_agenda {
            return;
        }
        if let Err(error) = self.coordinator.save_agenda(&self.name, &self.agenda) {
            self.log(&error.to_string());
        }
        self.saved_agenda = self.agenda.clone();
    }

    fn fail_if_long_without_workers(&mut self, now: u64) {
        let Some(job) = self.coordinator.job_without_workers(&self.name) else {
            self.progress.without_workers_since = None;
            return;
        };
        let since = *self.progress.without_workers_since.get_or_insert(now);
        if now >= since + MAX_MINUTES_WITHOUT_WORKERS * 60 {
            let error =
                Error::failed(format!("no worker has been connected for {MAX_MINUTES_WITHOUT_WORKERS} minutes"))
                    .hint("start `betwixt worker`, or give the coordinator `threads=N`");
            self.coordinator.fail_job(&job, error);
        }
    }

    /// Carries an order out only if it can be stored. Returns the numbers of the runs that it has asked for.
    pub fn obey(&mut self, order: &Order, now: u64) -> Result<Vec<u64>> {
        let mut agenda = self.agenda.clone();
        let mut numbers = Vec::new();
        let news = match order {
            Order::Show => return Ok(numbers),
            Order::Run { date } => {
                numbers = request_runs(&mut agenda, self.sound_job()?, date.as_deref(), now)?;
                format!("is asked to run {}", date.as_ref().map_or("now".into(), |date| format!("for {date}")))
            }
            Order::Pause => {
                agenda.pause(now);
                "paused".into()
            }
            Order::Resume => {
                agenda.paused_since = None;
                "resumed".into()
            }
            Order::Cancel => {
                agenda.requested.clear();
                agenda.next_retry = None;
                self.progress.is_cancelled.store(true, Ordering::Relaxed);
                "is asked to cancel its runs".into()
            }
        };
        self.coordinator.save_agenda(&self.name, &agenda)?;
        self.log(&news);
        self.saved_agenda = agenda.clone();
        self.agenda = agenda;
        Ok(numbers)
    }

    fn sound_job(&self) -> Result<&Job> {
        match (&self.file.error, &self.file.job) {
            (None, Some(job)) => Ok(job),
            (error, _) => Err(error.clone().unwrap_or_else(|| Error::invalid("the job's file has not been read"))),
        }
    }

    /// Takes in what the thread of its try has said.
    pub fn apply(&mut self, update: RunUpdate, now: u64) {
        match update {
            RunUpdate::Waiting(cause) => self.progress.waiting = cause,
            RunUpdate::Stage(stage) => self.progress.stage = stage,
            RunUpdate::Queued(id) => {
                if let Some(run) = self.agenda.current_run() {
                    run.job = Some(id.to_string());
                }
            }
            RunUpdate::Ended(outcome) => self.finish_try(outcome, now),
        }
    }

    fn finish_try(&mut self, outcome: Result<Published>, now: u64) {
        let was_alerting = self.agenda.is_alerting;
        let retries = self.file.job.as_ref().map_or_else(|| Retries::of(&Job::default()), Retries::of);
        self.agenda.finish(outcome, retries, now);
        self.progress = Progress::default();
        let Some(run) = self.agenda.runs.last().cloned() else { return };
        match (&run.result, &run.error) {
            (Some(Published { output, latest, .. }), _) => {
                let and_latest = if latest.is_empty() { String::new() } else { format!(" and {latest}") };
                self.log(&format!("wrote {output}{and_latest}"));
                let is_recovery = was_alerting && !self.agenda.is_alerting;
                self.post(&run, Ending::Done { output: Some(output.clone()), is_recovery });
            }
            (None, Some(error)) => self.report_failure(&run, error, now),
            (None, None) => self.log("cancelled"),
        }
    }

    /// Tells the log, the list of jobs, and if no retry follows, the webhook.
    fn report_failure(&mut self, run: &Run, error: &Error, now: u64) {
        if run.trigger != Trigger::Backfill {
            self.reruns.run_has_failed();
        }
        if run.job.is_none() {
            self.coordinator.add_failed_job(&self.name, error.clone());
        }
        match self.agenda.next_retry.filter(|_| run.trigger == Trigger::Schedule) {
            Some(retry) => self.log(&format!("failed, and is tried again in {} s: {error}", retry - now)),
            None => {
                self.log(&format!("failed: {error}"));
                self.post(run, Ending::Failed(error.clone()));
            }
        }
    }

    /// Takes in what a look into its history has found. Another run may have started meanwhile.
    pub fn history_was_looked_into(&mut self, found: Option<MadeGood>) {
        self.reruns.look_has_ended();
        let Some(MadeGood { failed_run, finished, output }) = found else { return };
        let Some(failed) = self.agenda.open_failure().filter(|run| run.number == failed_run).cloned() else { return };
        self.log("has been run by hand since it failed");
        if self.agenda.is_alerting {
            self.post(&failed, Ending::Done { output, is_recovery: true });
        }
        self.agenda.succeed(finished);
    }

    fn post(&mut self, run: &Run, ending: Ending) {
        let Some(webhook) = self.file.job.as_ref().and_then(Webhook::of) else { return };
        let date = self.on_its_clocks(run.due, "%Y-%m-%d");
        self.outbox.post(&webhook, News { job: self.name.clone(), due: run.due, date, tries: run.tries, ending });
    }

    fn on_its_clocks(&self, time: u64, format: &str) -> String {
        let zone = self.file.timetable.as_ref().map_or_else(jiff::tz::TimeZone::system, |table| table.zone.clone());
        local_time(time, &zone).strftime(format).to_string()
    }

    pub fn status(&self, now: u64) -> ScheduleStatus {
        let timetable = self.file.timetable.as_ref();
        let next_run = self.agenda.next_run.filter(|_| timetable.is_some());
        ScheduleStatus {
            name: self.name.clone(),
            state: self.state(),
            schedule: timetable.map(|timetable| timetable.expression.clone()),
            timezone: timetable.map(|timetable| timetable.zone_name().into()),
            next_run: self.agenda.next_run,
            next_run_local: next_run.map(|next_run| self.on_its_clocks(next_run, "%Y-%m-%d %H:%M:%S %Z")),
            next_retry: self.agenda.next_retry,
            paused_since: self.agenda.paused_since,
            requested: self.agenda.requested.len(),
            last_success: self.agenda.last_success,
            failures: self.agenda.failures,
            waiting: self.hold_up(now),
            error: self.file.error.clone().or_else(|| self.last_error()),
            runs: self.agenda.runs.iter().rev().cloned().collect(),
            movers: None,
        }
    }

    fn last_error(&self) -> Option<Error> {
        self.agenda.last_telling_run().filter(|_| self.agenda.failures > 0)?.error.clone()
    }

    /// Why a run does not get on, or why the next does not start.
    fn hold_up(&self, now: u64) -> Option<String> {
        if self.progress.without_workers_since.is_some() {
            return Some("no worker is connected".into());
        }
        let Some(run) = self.agenda.runs.last().filter(|_| self.agenda.is_busy()) else {
            return self.file.is_missing().then(|| "its file is gone".into());
        };
        let own_wait = self.progress.waiting.clone().or_else(|| self.coordinator.why_run_waits(&self.name));
        let is_another_due = self.agenda.owed_run(now).is_some() || !self.agenda.requested.is_empty();
        own_wait.or_else(|| {
            let due = self.on_its_clocks(run.due, "%Y-%m-%d %H:%M:%S");
            is_another_due
                .then(|| format!("the next run waits for that of {due}, which is still {}", self.progress.stage))
        })
    }

    fn state(&self) -> ScheduleState {
        if self.file.error.is_some() {
            ScheduleState::Broken
        } else if self.agenda.runs.last().is_some_and(|run| run.state == RunState::Running) {
            ScheduleState::Running
        } else if self.file.timetable.is_none() {
            ScheduleState::Unscheduled
        } else if self.agenda.paused_since.is_some() {
            ScheduleState::Paused
        } else if self.agenda.open_failure().is_some() {
            ScheduleState::Failed
        } else {
            ScheduleState::Scheduled
        }
    }
}
