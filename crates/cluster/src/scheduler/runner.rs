//! One try at a scheduled run. To the coordinator it is a client, like `submit`.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::mpsc::Sender;

use betwixt_engine::{Error, Result, Setting};
use betwixt_formats::Sheet;
use betwixt_formats::write::Results;
use betwixt_job::keys::CacheSetting;
use betwixt_job::{Job, Observer, Outcome, Published, Purpose};

use super::folder::read_job;
use crate::client::Client;
use crate::coordinator::handle::CoordinatorHandle;
use crate::schedule::agenda::Run;
use crate::status::job::JobId;

/// A run may itself be what stops the coordinator, as by taking all its memory. A round choice.
const MAX_RESTARTS: u32 = 10;

/// What the thread of a try tells the scheduler's.
pub(super) struct RunEvent {
    pub schedule: String,
    pub update: RunUpdate,
}

pub(super) enum RunUpdate {
    /// What the try waits for, or `None` when it goes on.
    Waiting(Option<String>),
    /// Its job is in the cluster's queue.
    Queued(JobId),
    /// This is the last update.
    Ended(Result<Published>),
}

#[derive(Clone)]
pub(super) struct Runner {
    /// The name of the scheduled job.
    pub schedule: String,
    pub file: PathBuf,
    pub run: Run,
    pub coordinator: CoordinatorHandle,
    pub events: Sender<RunEvent>,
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
        let _ = self.events.send(RunEvent { schedule: self.schedule.clone(), update });
    }

    fn try_run(&self) -> Result<Published> {
        if self.run.restarts >= MAX_RESTARTS {
            return Err(Error::failed(format!("the coordinator stopped {MAX_RESTARTS} times during this run"))
                .hint("it reads the graph itself, so it may lack memory"));
        }
        let job = read_job(&self.file)?;
        let mut prepared = job.prepare_at(self.run.due, Purpose::Schedule, self)?;
        if let CacheSetting::Unset = job.cache {
            prepared.cache = Some(self.coordinator.cache_folder());
        }

        let on_wait = |cause: &str| self.send(RunUpdate::Waiting(Some(cause.into())));
        let (Outcome { input, scores, .. }, published) = prepared.publish(&on_wait, |input| {
            self.send(RunUpdate::Waiting(None));
            let mut client = Client::connect(self.coordinator.contact(), |_| {})?.for_run(&self.schedule, self.run.due);
            client.compute(&prepared, input, |id| self.send(RunUpdate::Queued(id.clone())))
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
