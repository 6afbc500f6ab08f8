//! One try at a scheduled run. To the coordinator it is a client, like `submit`.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::Sender;

use betwixt_engine::{Error, Result, Setting};
use betwixt_formats::Sheet;
use betwixt_formats::write::Results;
use betwixt_job::keys::CacheSetting;
use betwixt_job::timetable::local_time;
use betwixt_job::{Job, Observer, Outcome, Published, Purpose};

use super::event::{Content, Event, RunUpdate};
use super::folder::read_job;
use crate::client::Client;
use crate::coordinator::handle::CoordinatorHandle;
use crate::schedule::run::{Run, Trigger};

/// A run may itself be what stops the coordinator, as by taking all its memory. A round choice.
const MAX_RESTARTS: u32 = 10;

#[derive(Clone)]
pub(super) struct Runner {
    /// The name of the scheduled job.
    pub schedule: String,
    pub file: PathBuf,
    pub run: Run,
    /// Set by the scheduler, which also cancels whatever is in the queue.
    pub is_cancelled: Arc<AtomicBool>,
    pub coordinator: CoordinatorHandle,
    pub events: Sender<Event>,
}

impl Runner {
    /// Starts the try on a thread of its own. Whatever happens, the scheduler hears of an end.
    pub fn start(self) {
        let runner = self.clone();
        let started = std::thread::Builder::new().spawn(move || {
            let outcome = catch_unwind(AssertUnwindSafe(|| runner.try_run()));
            let crashed = |_| Err(Error::failed("the run crashed").hint("the coordinator's log says where"));
            runner.send(RunUpdate::Ended(outcome.unwrap_or_else(crashed)));
        });
        if let Err(cause) = started {
            let error = Error::failed(format!("no thread could be started for the run: {cause}"));
            self.send(RunUpdate::Ended(Err(error)));
        }
    }

    fn send(&self, update: RunUpdate) {
        let _ = self.events.send(Event { schedule: self.schedule.clone(), content: Content::Run(update) });
    }

    fn try_run(&self) -> Result<Published> {
        if self.run.restarts >= MAX_RESTARTS {
            return Err(Error::failed(format!("the coordinator stopped {MAX_RESTARTS} times during this run"))
                .hint("it reads the graph itself, so it may lack memory"));
        }
        let mut job = read_job(&self.file)?;
        if let (Trigger::Rerun | Trigger::Backfill, Some(timetable)) = (self.run.trigger, job.timetable()) {
            job = job.for_time(local_time(self.run.due, &timetable.zone).datetime())?;
        }
        self.run_job(&job).map_err(|error| job.discreet_error(error))
    }

    /// Tells the scheduler of the next stage, unless the run is to stop.
    fn enter(&self, stage: &'static str) -> Result<()> {
        self.send(RunUpdate::Stage(stage));
        if self.is_cancelled.load(Ordering::Relaxed) { Err(Error::cancelled()) } else { Ok(()) }
    }

    fn run_job(&self, job: &Job) -> Result<Published> {
        self.enter("reading its input")?;
        let mut prepared = job.prepare_at(self.run.due, Purpose::Schedule, self)?;
        if let CacheSetting::Unset = job.cache {
            prepared.cache = Some(self.coordinator.cache_folder());
        }

        let on_wait = |cause: &str| self.send(RunUpdate::Waiting(Some(cause.into())));
        let (Outcome { input, scores, .. }, published) = prepared.publish(&on_wait, |input| {
            self.send(RunUpdate::Waiting(None));
            self.enter("being computed")?;
            let mut client = Client::connect(self.coordinator.contact(), |_| {})?.for_run(&self.schedule, self.run.due);
            let scores = client.compute(&prepared, input, |id| self.send(RunUpdate::Queued(id.clone())))?;
            self.enter("writing its result").map(|()| scores)
        })?;

        let sheet = Sheet::of(&Results { input: &input, edges: prepared.options.edges, columns: scores.columns() });
        if let Err(error) = self.coordinator.add_scores(&self.schedule, self.run.due, &sheet) {
            // The result is out, so this costs the page a point and no more.
            self.coordinator.log(&self.schedule, &error.to_string());
        }
        Ok(published)
    }
}

/// Nobody watches a scheduled run. Its notes are in its history's record, and its warnings also go to the log.
impl Observer for Runner {
    fn note(&self, _: &str) {}

    fn warning(&self, text: &str) {
        self.coordinator.log(&self.schedule, &format!("warning: {text}"));
    }

    fn spell(&self, setting: Setting) -> String {
        Job::as_line(setting)
    }
}
