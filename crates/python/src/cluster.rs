//! Jobs on a coordinator's workers.
//!
//! A submitted job keeps a task of its own, which does what `betwixt submit` does: it reads the graph, waits for the
//! scores and writes the outputs. Each question about the job is another task, with a connection of its own.

use std::path::PathBuf;

use betwixt_cluster::{Client, Contact, JobId, JobStatus, Token};
use betwixt_engine::{Error, Result};
use betwixt_job::Purpose;
use pyo3::prelude::*;

use crate::error::raise;
use crate::outcome::Outcome;
use crate::request::Request;
use crate::task::{Reporter, Task, warn};

/// Where a coordinator is, and the token that it wants.
#[pyclass(frozen, module = "betwixt._native")]
pub(crate) struct Coordinator {
    pub contact: Contact,
}

#[pymethods]
impl Coordinator {
    #[new]
    fn new(address: String, token_file: Option<PathBuf>) -> PyResult<Self> {
        let token = Token::find(token_file.as_deref()).map_err(raise)?;
        Ok(Self { contact: Contact { address, token } })
    }

    /// Its result is the job's status, as JSON.
    fn status(&self, id: &str) -> PyResult<Task> {
        self.ask(id, Client::job)
    }

    /// Its result is the job's status afterwards, as JSON.
    fn cancel(&self, id: &str) -> PyResult<Task> {
        self.ask(id, Client::cancel)
    }
}

impl Coordinator {
    fn ask(&self, id: &str, question: fn(&mut Client, &JobId) -> Result<JobStatus>) -> PyResult<Task> {
        let id = id.parse::<JobId>().map_err(|cause| raise(Error::invalid(cause)))?;
        let contact = self.contact.clone();
        Task::start(1, move |_| {
            let status = question(&mut Client::connect(contact, warn)?, &id)?;
            Ok(serde_json::to_string(&status).expect("a status is valid JSON"))
        })
    }
}

pub(crate) fn submit(request: &Request, contact: &Contact, reporter: &Reporter) -> Result<Outcome> {
    let mut run = request.prepare(Purpose::Submit, reporter)?;
    run.read.keep_attributes = true;
    let mut client = Client::connect(contact.clone(), warn)?;
    let queued = |id: &JobId| {
        // After an interrupt nobody has the id, so nobody could fetch or stop this job.
        if !reporter.queued(id.to_string()) {
            let _ = Client::connect(contact.clone(), warn).and_then(|mut client| client.cancel(id));
        }
    };
    let outcome = run.run(|input| {
        if reporter.is_abandoned() {
            return Err(Error::cancelled());
        }
        client.compute(&run, input, queued)
    })?;
    reporter.files_written();
    Ok(Outcome::new(request, run, outcome))
}
