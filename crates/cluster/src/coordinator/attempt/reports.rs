//! The thread that reads one process's reports, and stores the checkpoints and scores that come with them.

use std::io;
use std::sync::mpsc::Sender;

use super::event::Event;
use crate::coordinator::shared::{JobEnd, Shared};
use crate::net::link::Link;
use crate::protocol::client::JobFile;
use crate::protocol::worker::{ProcessCommand, ProcessFailure, ProcessIndex, Report};
use crate::status::cluster::WorkerId;
use crate::status::job::{JobId, Summary};
use betwixt_engine::{Error, Result};

pub(super) struct ReportReader<'a> {
    pub shared: &'a Shared,
    pub job: &'a JobId,
    pub index: ProcessIndex,
    pub worker: WorkerId,
    pub link: Link,
    pub events: Sender<Event>,
}

impl ReportReader<'_> {
    /// Reads until the process fails, its link closes or the job ends, and then sends [`Event::ReportsEnded`].
    pub fn run(self) {
        let failure = self.read_all().unwrap_or_else(|cause| {
            let error = Error::failed(format!("its process is lost: {cause}"));
            Some(ProcessFailure { error, suspect: self.index, lack: None })
        });
        let _ = self.events.send(Event::ReportsEnded { index: self.index, failure });
    }

    fn read_all(&self) -> io::Result<Option<ProcessFailure>> {
        loop {
            match self.link.receive()? {
                Report::Connected => {
                    let _ = self.events.send(Event::Connected);
                }
                Report::Reserve(request) => {
                    let bytes = self.shared.state().policy.reserve(self.job, self.worker, request);
                    self.link.send(&ProcessCommand::Grant(bytes))?;
                }
                Report::Progress { stage, fraction } => {
                    let _ = self.events.send(Event::Progress { stage, fraction });
                }
                Report::CheckpointDiscarded(cause) => self.start_anew(cause),
                Report::Checkpoint { progress, bytes } => self.store_checkpoint(progress, bytes)?,
                Report::Done { summary, bytes } => self.store_scores(summary, bytes)?,
                Report::Failed(failure) => return Ok(Some(failure)),
            }
            if self.shared.has_ended(self.job) {
                return Ok(None);
            }
        }
    }

    fn start_anew(&self, cause: String) {
        self.shared.log(&format!("job {} starts anew: {cause}", self.job));
        self.shared.update_job(self.job, |job| {
            job.saved = 0.0;
            job.setback = Some(cause);
        });
    }

    /// A disk that fails ends the job, since another attempt would meet the same disk. The error is the link's.
    fn store_checkpoint(&self, progress: f64, bytes: u64) -> io::Result<()> {
        let stored = self.shared.job_store.receive(self.job, JobFile::Checkpoint, &self.link, bytes)?;
        if let Err(error) = stored.and_then(|()| self.record_saved(progress)) {
            self.shared.end_job(self.job, JobEnd::Failed(error));
        }
        Ok(())
    }

    fn record_saved(&self, progress: f64) -> Result<()> {
        let mut state = self.shared.state();
        let Some(job) = state.unfinished_job(self.job) else { return Ok(()) };
        let has_grown = progress > job.saved;
        job.saved = progress;
        self.shared.job_store.write_record(job)?;
        if has_grown {
            state.policy.record_saved_work(self.job);
        }
        Ok(())
    }

    fn store_scores(&self, summary: Summary, bytes: u64) -> io::Result<()> {
        let end = match self.shared.job_store.receive(self.job, JobFile::Scores, &self.link, bytes)? {
            Ok(()) => JobEnd::Done(summary),
            Err(error) => JobEnd::Failed(error),
        };
        self.shared.end_job(self.job, end);
        Ok(())
    }
}
