//! One job file and its agenda: what the file says, what is done at each tick, and what follows the end of a try.

use std::path::{Path, PathBuf};
use std::sync::mpsc::Sender;

use super::folder::read_job;
use super::runner::{RunEvent, RunUpdate, Runner};
use crate::coordinator::handle::CoordinatorHandle;
use crate::schedule::agenda::{Agenda, Retries, Run, RunState};
use crate::schedule::webhook::Webhook;
use crate::status::schedule::{ScheduleState, ScheduleStatus};
use betwixt_engine::{Error, Result};
use betwixt_job::history::Stamps;
use betwixt_job::timetable::{Timetable, local_time};
use betwixt_job::{Job, Published};

// These are round choices.
/// A file that is back within this time was only being saved or deployed.
const REMOVAL_GRACE_SECONDS: u64 = 3;
/// A run that has had no worker for this long fails, so that somebody hears of it.
const MAX_MINUTES_WITHOUT_WORKERS: u64 = 30;

/// When a job runs, and what follows a failure.
#[derive(Clone)]
struct Recurrence {
    timetable: Option<Timetable>,
    retries: Retries,
    webhook: Option<Webhook>,
}

impl Recurrence {
    fn of(job: &Job) -> Self {
        Self { timetable: job.timetable(), retries: Retries::of(job), webhook: Webhook::of(job) }
    }

    fn read(file: &Path) -> Result<Self> {
        let recurrence = Self::of(&read_job(file)?);
        if let Some(webhook) = &recurrence.webhook {
            // A webhook that cannot be called is better found now than on the night when it is needed.
            webhook.url()?;
        }
        Ok(recurrence)
    }
}

pub(super) struct ScheduledJob {
    name: String,
    coordinator: CoordinatorHandle,

    file: PathBuf,
    /// Of the file when it was last read.
    stamps: Option<Stamps>,
    missing_since: Option<u64>,
    /// What the file said when it last made sense. It stays in force while the file is broken, so that the runs of a
    /// broken file fail and are heard of.
    recurrence: Option<Recurrence>,
    /// What is wrong with the file now.
    file_error: Option<Error>,

    agenda: Agenda,
    /// The agenda when it was last written.
    saved_agenda: Agenda,
    /// What its run says that it waits for.
    waiting: Option<String>,
    /// Since when its run has been in the queue of a cluster with no worker.
    without_workers_since: Option<u64>,
}

impl ScheduledJob {
    /// Takes up the stored agenda. The file is read by [`Self::file_is_present`].
    pub fn load(name: &str, coordinator: CoordinatorHandle) -> Self {
        let agenda = coordinator.load_agenda(name);
        Self {
            name: name.into(),
            coordinator,
            file: PathBuf::new(),
            stamps: None,
            missing_since: None,
            recurrence: None,
            file_error: None,
            saved_agenda: agenda.clone(),
            agenda,
            waiting: None,
            without_workers_since: None,
        }
    }

    fn log(&self, text: &str) {
        self.coordinator.log(&self.name, text);
    }

    fn timetable(&self) -> Option<&Timetable> {
        self.recurrence.as_ref()?.timetable.as_ref()
    }

    /// Reads the file if it has changed. A broken one is read each time, since the fault may be in a file that it names.
    pub fn file_is_present(&mut self, file: PathBuf) {
        self.missing_since = None;
        let stamps = Some(Stamps::of(vec![file.clone()]));
        if stamps == self.stamps && self.file_error.is_none() {
            return;
        }
        self.file = file;
        self.stamps = stamps;
        match Recurrence::read(&self.file) {
            Ok(recurrence) => {
                match &recurrence.timetable {
                    Some(table) => self.log(&format!("runs at {:?}, {}", table.expression, table.zone_name())),
                    None => self.log("has no schedule, so it is not run"),
                }
                self.recurrence = Some(recurrence);
                self.file_error = None;
            }
            Err(error) => {
                if self.file_error.as_ref() != Some(&error) {
                    self.log(&format!("broken: {error}"));
                }
                self.file_error = Some(error);
            }
        }
    }

    pub fn file_is_missing(&mut self, now: u64) {
        self.missing_since.get_or_insert(now);
    }

    fn is_removed(&self, now: u64) -> bool {
        self.missing_since.is_some_and(|since| now >= since + REMOVAL_GRACE_SECONDS)
    }

    /// Whether its file is removed, and no try of it is still to end.
    pub fn can_be_forgotten(&self, now: u64) -> bool {
        self.is_removed(now) && !self.agenda.is_busy()
    }

    /// Starts the try that is due, if any. The agenda is written first, so that a restart knows of the try.
    pub fn tick(&mut self, now: u64, events: &Sender<RunEvent>) {
        let due_run = self.advance_agenda(now);
        self.save_agenda();
        if let Some(run) = due_run {
            let runner = Runner {
                schedule: self.name.clone(),
                file: self.file.clone(),
                run,
                coordinator: self.coordinator.clone(),
                events: events.clone(),
            };
            runner.start();
        } else if self.is_removed(now) && self.agenda.is_busy() {
            self.coordinator.cancel_runs(&self.name);
        }
        self.fail_if_long_without_workers(now);
    }

    fn advance_agenda(&mut self, now: u64) -> Option<Run> {
        if self.is_removed(now) {
            self.agenda.follow(None, now);
            return None;
        }
        // A file that has been broken since the start keeps what it is owed.
        let timetable = self.recurrence.as_ref()?.timetable.as_ref();
        self.agenda.follow(timetable, now);
        if self.missing_since.is_some() {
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
            self.without_workers_since = None;
            return;
        };
        let since = *self.without_workers_since.get_or_insert(now);
        if now >= since + MAX_MINUTES_WITHOUT_WORKERS * 60 {
            let error =
                Error::failed(format!("no worker has been connected for {MAX_MINUTES_WITHOUT_WORKERS} minutes"))
                    .hint("start `betwixt worker`, or give the coordinator `threads=N`");
            self.coordinator.fail_job(&job, error);
        }
    }

    /// Takes in what the thread of its try has said.
    pub fn apply(&mut self, update: RunUpdate, now: u64) {
        match update {
            RunUpdate::Waiting(cause) => self.waiting = cause,
            RunUpdate::Queued(id) => {
                if let Some(run) = self.agenda.current_run() {
                    run.job = Some(id.to_string());
                }
            }
            RunUpdate::Ended(outcome) => self.finish_try(outcome, now),
        }
    }

    fn finish_try(&mut self, outcome: Result<Published>, now: u64) {
        let recurrence = self.recurrence.clone().unwrap_or_else(|| Recurrence::of(&Job::default()));
        self.agenda.finish(outcome, recurrence.retries, now);
        self.waiting = None;
        let Some(run) = self.agenda.runs.last() else { return };
        match (&run.result, &run.error) {
            (Some(result), _) => self.log(&format!("wrote {} and {}", result.output, result.latest)),
            (None, Some(error)) => self.report_failure(run, error, recurrence.webhook, now),
            (None, None) => self.log("cancelled"),
        }
    }

    /// Tells the log, the list of jobs, and if no retry follows, the webhook.
    fn report_failure(&self, run: &Run, error: &Error, webhook: Option<Webhook>, now: u64) {
        match self.agenda.next_retry {
            Some(retry) => self.log(&format!("failed, and is tried again in {} s: {error}", retry - now)),
            None => self.log(&format!("failed: {error}")),
        }
        if run.job.is_none() {
            self.coordinator.add_failed_job(&self.name, error.clone());
        }
        if self.agenda.next_retry.is_none()
            && let Some(webhook) = webhook
        {
            let name = self.name.clone();
            let coordinator = self.coordinator.clone();
            let error = error.clone();
            let Run { due, tries, .. } = *run;
            // A slow webhook must not hold up the other jobs.
            let _ = std::thread::Builder::new().spawn(move || {
                if let Err(fault) = webhook.tell(&name, due, tries, &error) {
                    coordinator.log(&name, &fault.to_string());
                }
            });
        }
    }

    pub fn status(&self) -> ScheduleStatus {
        let timetable = self.timetable();
        let next_run_local = timetable.zip(self.agenda.next_run).map(|(timetable, next_run)| {
            local_time(next_run, &timetable.zone).strftime("%Y-%m-%d %H:%M:%S %Z").to_string()
        });
        let waiting = match self.without_workers_since {
            Some(_) => Some("no worker is connected".into()),
            None => self.waiting.clone(),
        };
        ScheduleStatus {
            name: self.name.clone(),
            state: self.state(),
            schedule: timetable.map(|timetable| timetable.expression.clone()),
            timezone: timetable.map(|timetable| timetable.zone_name().into()),
            next_run: self.agenda.next_run,
            next_run_local,
            next_retry: self.agenda.next_retry,
            last_success: self.agenda.last_success,
            failures: self.agenda.failures,
            waiting,
            error: self.file_error.clone().or_else(|| self.agenda.runs.last()?.error.clone()),
            runs: self.agenda.runs.iter().rev().cloned().collect(),
            movers: None,
        }
    }

    fn state(&self) -> ScheduleState {
        let last_run = self.agenda.runs.last().map(|run| run.state);
        if self.file_error.is_some() {
            ScheduleState::Broken
        } else if last_run == Some(RunState::Running) {
            ScheduleState::Running
        } else if self.timetable().is_none() {
            ScheduleState::Unscheduled
        } else if last_run == Some(RunState::Failed) {
            ScheduleState::Failed
        } else {
            ScheduleState::Scheduled
        }
    }
}
