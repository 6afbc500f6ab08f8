//! What a scheduler has of its coordinator: a place in the state folder, the status, and the queue.
//!
//! `schedules/NAME/` holds a job's agenda, its last movers, and the scores of its last runs. Each is a sealed file.

use std::io::{self, ErrorKind};
use std::path::PathBuf;
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Hub;
use crate::api::{JobId, JobStatus, ScheduleStatus, State, Submission};
use crate::schedule::Agenda;
use crate::{Contact, now};
use betwixt_engine::{Error, Result};
use betwixt_formats::Sheet;
use betwixt_job::sealed;

const AGENDA: &str = "agenda";

#[derive(Clone)]
pub struct Desk {
    pub(super) hub: Arc<Hub>,
    pub(super) contact: Contact,
}

impl Desk {
    pub fn contact(&self) -> Contact {
        self.contact.clone()
    }

    pub fn cache_folder(&self) -> PathBuf {
        self.hub.settings.state.join("cache")
    }

    pub fn log(&self, name: &str, text: &str) {
        self.hub.log(&format!("schedule {name}: {text}"));
    }

    pub fn log_trouble(&self, error: &Error) {
        self.hub.log(&error.to_string());
    }

    pub fn show(&self, schedules: Vec<ScheduleStatus>) {
        self.hub.board().schedules = schedules;
    }

    /// An agenda that cannot be read costs a job its past, not its future.
    pub fn agenda(&self, name: &str) -> Agenda {
        load(self.hub.schedule_folder(name).join(AGENDA)).unwrap_or_else(|cause| {
            if cause.kind() != ErrorKind::NotFound {
                self.log(name, &format!("its earlier runs are forgotten: {cause}"));
            }
            Agenda::default()
        })
    }

    pub fn save(&self, name: &str, agenda: &Agenda) -> Result<()> {
        store(self.hub.schedule_folder(name).join(AGENDA), agenda).map_err(unsaved)
    }

    /// Keeps a run's scores for the page.
    pub fn add_scores(&self, name: &str, due: u64, sheet: &Sheet) -> Result<()> {
        self.hub.trends(name).add(due, sheet).map_err(unsaved)
    }

    /// What a schedule has in the queue, if there is no worker to take it.
    pub fn stalled(&self, name: &str) -> Option<JobId> {
        let board = self.hub.board();
        board.queued_for(name).next().filter(|_| board.workers.is_empty())
    }

    pub fn fail(&self, id: &JobId, error: Error) {
        self.hub.fail(id, error);
    }

    /// Stops what a schedule has in the queue.
    pub fn cancel(&self, name: &str) {
        self.hub.cancel_runs(name);
    }

    /// Lists a run that failed before it reached the queue among the jobs, where failures are looked for.
    pub fn add_failure(&self, name: &str, error: Error) {
        self.hub.cancel_runs(name);
        let mut board = self.hub.board();
        let job = JobStatus {
            id: JobId::new(),
            number: board.next_number(),
            submission: Submission {
                name: format!("{name}.toml"),
                schedule: Some(name.into()),
                ..Submission::default()
            },
            state: State::Failed,
            submitted: now(),
            ended: Some(now()),
            error: Some(error),
            ..JobStatus::default()
        };
        let _ = self.hub.store.record(&job).inspect_err(|error| self.log(name, &error.to_string()));
        board.jobs.push(job);
        board.counts.ended[State::Failed as usize] += 1;
        self.hub.clear_old(&mut board);
    }
}

impl Hub {
    pub(super) fn schedule_folder(&self, name: &str) -> PathBuf {
        self.settings.state.join("schedules").join(name)
    }

    pub(super) fn cancel_runs(&self, name: &str) {
        let ids: Vec<JobId> = self.board().queued_for(name).collect();
        ids.iter().for_each(|id| self.end(id, |job| job.state = State::Cancelled));
    }
}

/// MessagePack with fields by name, in which a score may be infinite.
pub(super) fn store(path: PathBuf, value: &impl Serialize) -> io::Result<()> {
    path.parent().map(std::fs::create_dir_all).transpose()?;
    sealed::write(&path, |mut out| rmp_serde::encode::write_named(&mut out, value).map_err(io::Error::other))
}

pub(super) fn load<T: DeserializeOwned>(path: PathBuf) -> io::Result<T> {
    rmp_serde::from_read(io::BufReader::new(sealed::open(&path)?)).map_err(io::Error::other)
}

fn unsaved(cause: io::Error) -> Error {
    Error::failed(format!("the coordinator cannot save its state: {cause}"))
        .hint("make room on the disk of its `state` folder")
}
