//! One try at a scheduled run. To the coordinator it is a client, like `submit`.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::mpsc::Sender;

use betwixt_engine::{Error, Result, Setting};
use betwixt_formats::Sheet;
use betwixt_formats::write::Results;
use betwixt_job::keys::CacheSetting;
use betwixt_job::{Job, Observer, Outcome, Published, Purpose};

use super::{Event, folder};
use crate::client::Client;
use crate::coordinator::Desk;
use crate::schedule::Run;

/// A run may itself be what stops the coordinator, as by taking all its memory.
const MOST_RESTARTS: u32 = 10;

#[derive(Clone)]
pub(super) struct Runner {
    pub name: String,
    pub file: PathBuf,
    pub run: Run,
    pub desk: Desk,
    pub events: Sender<(String, Event)>,
}

impl Runner {
    /// Whatever happens, the scheduler hears of an end.
    pub fn start(self) {
        let runner = self.clone();
        let work = move || {
            let outcome = catch_unwind(AssertUnwindSafe(|| runner.carry_out()));
            let crashed = |_| Err(Error::failed("the run crashed").hint("the coordinator's log says where"));
            runner.tell(Event::Ended(outcome.unwrap_or_else(crashed)));
        };
        if let Err(cause) = std::thread::Builder::new().spawn(work) {
            self.tell(Event::Ended(Err(Error::failed(format!("no thread could be started for the run: {cause}")))));
        }
    }

    fn tell(&self, event: Event) {
        let _ = self.events.send((self.name.clone(), event));
    }

    fn carry_out(&self) -> Result<Published> {
        if self.run.restarts >= MOST_RESTARTS {
            return Err(Error::failed(format!("the coordinator stopped {MOST_RESTARTS} times during this run"))
                .hint("it reads the graph itself, so it may lack memory"));
        }
        let job = folder::read(&self.file)?;
        let mut run = job.prepare_at(self.run.due, Purpose::Schedule, self)?;
        if let CacheSetting::Unset = job.cache {
            run.cache = Some(self.desk.cache_folder());
        }

        let waiting = |cause: &str| self.tell(Event::Waiting(Some(cause.into())));
        let (Outcome { input, scores, .. }, published) = run.publish(&waiting, |input| {
            self.tell(Event::Waiting(None));
            let mut client = Client::connect(self.desk.contact(), |_| {})?.for_run(&self.name, self.run.due);
            client.compute(&run, input, |id| self.tell(Event::Queued(id.clone())))
        })?;
        let sheet = Sheet::of(&Results { input: &input, edges: run.options.edges, columns: scores.columns() });
        // The result is out, so this costs the page a point and no more.
        let _ = self
            .desk
            .add_scores(&self.name, self.run.due, &sheet)
            .inspect_err(|error| self.desk.log(&self.name, &error.to_string()));
        Ok(published)
    }
}

/// Nobody watches a scheduled run. Its notes are in its history's record, and its warnings also go to the log.
impl Observer for Runner {
    fn note(&self, _: &str) {}

    fn warning(&self, text: &str) {
        self.desk.log(&self.name, &format!("warning: {text}"));
    }

    fn spell(&self, setting: Setting) -> String {
        Job::as_line(setting)
    }
}
