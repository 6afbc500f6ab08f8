//! One try at a scheduled run. To the coordinator it is a client, like `submit`.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::mpsc::Sender;

use super::{Event, folder};
use crate::cli::console::Console;
use crate::cli::history::publish;
use crate::cli::job::Job;
use crate::cli::submit::on_cluster;
use betwixt_cluster::schedule::{Published, Run};
use betwixt_cluster::{Client, Desk};
use betwixt_engine::{Error, Result};
use betwixt_formats::Sheet;
use betwixt_formats::write::Results;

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
        let recipe = folder::read(&self.file)?;
        let wants_cache = !recipe.recurrence.no_cache;
        let mut job = Job::new(recipe, self.run.due)?;
        job.console = Console { quiet: true };
        job.cache = job.cache.or_else(|| wants_cache.then(|| self.desk.cache_folder()));
        // Its schedule may have been taken away just now.
        let publishing = job.publishing.as_ref().ok_or_else(Error::cancelled)?;

        let waiting = |cause: &str| self.tell(Event::Waiting(Some(cause.into())));
        let (published, input, scores) = publish(&job, publishing, waiting, |input, meter| {
            self.tell(Event::Waiting(None));
            let mut client = Client::connect(self.desk.contact(), |_| {})?.for_run(&self.name, self.run.due);
            on_cluster(&mut client, &job, input, meter, |id| self.tell(Event::Queued(id.clone())))
        })?;
        let sheet = Sheet::of(&Results { input: &input, edges: job.options.edges, columns: scores.columns() });
        // The result is out, so this costs the page a point and no more.
        let _ = self
            .desk
            .add_scores(&self.name, self.run.due, &sheet)
            .inspect_err(|error| self.desk.log(&self.name, &error.to_string()));
        Ok(published)
    }
}
