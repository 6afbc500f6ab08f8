//! The jobs in the state folder. `jobs/ID/` holds these sealed files:
//!
//! | file | is written | is removed |
//! | --- | --- | --- |
//! | `task` | as it is uploaded | when the job fails or is cancelled |
//! | `record`, the job's status | after the task, after each checkpoint, and at the end | when the job is cleared |
//! | `checkpoint`, `checkpoint.previous` | as the leader sends them | when the job ends |
//! | `scores` | as the leader sends them | when the job is cleared |
//!
//! A job exists from the moment that it has a record until that is removed. A folder without one is what a crash left
//! of an upload or a removal, and is deleted at the next start.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Take, Write};
use std::path::{Path, PathBuf};

use crate::net::link::Link;
use crate::protocol::client::JobFile;
use crate::status::job::{JobId, JobState, JobStatus};
use betwixt_engine::{Error, Result};
use betwixt_formats::write::{create_folder, sync_folder};
use betwixt_job::sealed::{self, FolderLock};
use betwixt_job::timetable::now;

const RECORD: &str = "record";

pub(super) struct JobStore {
    jobs_folder: PathBuf,
    log: fn(&str),
    /// Of the whole state folder.
    _lock: FolderLock,
}

impl JobStore {
    /// Also returns the jobs that are there.
    pub fn open(state_folder: &Path, log: fn(&str)) -> Result<(Self, Vec<JobStatus>)> {
        let unusable = |cause: io::Error| {
            Error::invalid(format!("the coordinator's state cannot be kept here: {cause}"))
                .in_file(state_folder.display())
                .hint("pass another `state=DIR`")
        };
        let lock = FolderLock::acquire(state_folder).map_err(unusable)?;
        if let Some(warning) = lock.warning() {
            log(warning);
        }
        let store = Self { jobs_folder: state_folder.join("jobs"), log, _lock: lock };
        let jobs = store.load_all().map_err(unusable)?;
        Ok((store, jobs))
    }

    fn load_all(&self) -> io::Result<Vec<JobStatus>> {
        create_folder(&self.jobs_folder)?;
        let mut jobs = Vec::new();
        for entry in fs::read_dir(&self.jobs_folder)? {
            // What is not named as a job is not ours.
            let Ok(id) = entry?.file_name().to_string_lossy().parse() else { continue };
            match self.read_record(&id) {
                Ok(job) => jobs.push(JobStatus { id, ..job }),
                Err(error) if error.kind() == ErrorKind::NotFound => fs::remove_dir_all(self.folder(&id))?,
                Err(error) if error.kind() == ErrorKind::InvalidData => jobs.push(job_with_damaged_record(id, &error)),
                Err(error) => return Err(error),
            }
        }
        Ok(jobs)
    }

    fn folder(&self, id: &JobId) -> PathBuf {
        self.jobs_folder.join(id.to_string())
    }

    pub fn path(&self, id: &JobId, file: JobFile) -> PathBuf {
        self.folder(id).join(file_name(file))
    }

    fn read_record(&self, id: &JobId) -> io::Result<JobStatus> {
        let json = io::read_to_string(sealed::open(&self.folder(id).join(RECORD))?)?;
        Ok(serde_json::from_str(&json)?)
    }

    pub fn write_record(&self, job: &JobStatus) -> Result<()> {
        let folder = self.folder(&job.id);
        create_folder(&folder)
            .and_then(|()| sealed::write(&folder.join(RECORD), |out| Ok(serde_json::to_writer(out, job)?)))
            .map_err(|cause| cannot_save(RECORD, &cause))
    }

    /// Saves the next so many bytes of a link. The outer error is the link's. After the inner one, the disk's, the
    /// link is still in step.
    pub fn receive(&self, id: &JobId, file: JobFile, link: &Link, bytes: u64) -> io::Result<Result<()>> {
        let path = self.path(id, file);
        let mut incoming = link.take(bytes);
        let copy_all = |out: &mut dyn Write| {
            let copied = io::copy(&mut incoming, out)?;
            if copied == bytes { Ok(()) } else { Err(ErrorKind::UnexpectedEof.into()) }
        };
        let saved = match file {
            JobFile::Task => create_folder(&self.folder(id)).and_then(|()| sealed::write(&path, copy_all)),
            JobFile::Checkpoint => sealed::write_next(&path, copy_all),
            JobFile::Scores => sealed::write(&path, copy_all),
        };
        // If the disk failed, this skips the rest. If the link did, this fails too, and so tells the two apart.
        link.receive_bytes(incoming.limit(), &mut io::sink())?;
        Ok(saved.map_err(|cause| cannot_save(file_name(file), &cause)))
    }

    /// Takes over a task that is sealed already, elsewhere in the state folder.
    pub fn adopt_task(&self, id: &JobId, sealed_task: &Path) -> Result<()> {
        let folder = self.folder(id);
        create_folder(&folder)
            .and_then(|()| fs::rename(sealed_task, self.path(id, JobFile::Task)))
            .and_then(|()| sync_folder(&folder))
            .map_err(|cause| cannot_save("task", &cause))
            .inspect_err(|_| self.remove(id))
    }

    /// The content of a file, checked. Only a checkpoint may be absent.
    pub fn read(&self, id: &JobId, file: JobFile) -> Result<Option<Take<File>>> {
        let path = self.path(id, file);
        let content = match file {
            JobFile::Checkpoint => sealed::open_last(&path, |damaged| {
                (self.log)(&format!("{} is damaged, so the one before it counts", damaged.display()));
            }),
            JobFile::Task | JobFile::Scores => sealed::open(&path).map(Some),
        };
        content.map_err(|cause| {
            Error::failed(format!("the coordinator cannot read the {} of job {id}: {cause}", file_name(file)))
                .hint("submit the job again")
        })
    }

    /// Records a job that has ended, and removes the files that it no longer needs. The record comes first, so that
    /// a crash between the two loses no work, unless there is no room for it until the others are gone.
    pub fn close(&self, job: &JobStatus) -> Result<()> {
        let recorded = self.write_record(job);
        self.remove_unneeded_files(job);
        recorded.or_else(|_| self.write_record(job))
    }

    /// For a job that has ended. One that is done keeps its task, which has the names that go with its scores.
    pub fn remove_unneeded_files(&self, job: &JobStatus) {
        let mut needed = vec![RECORD];
        if job.state == JobState::Done {
            needed.extend([JobFile::Task, JobFile::Scores].map(file_name));
        }
        let Ok(entries) = fs::read_dir(self.folder(&job.id)) else { return };
        for entry in entries.flatten() {
            if !needed.iter().any(|&name| entry.file_name() == name) {
                // What stays now goes when the job is cleared.
                let _ = fs::remove_file(entry.path());
            }
        }
    }

    pub fn remove(&self, id: &JobId) {
        // With its record gone, the next start removes whatever is left.
        let _ = fs::remove_file(self.folder(id).join(RECORD));
        let _ = fs::remove_dir_all(self.folder(id));
    }
}

/// Such a job is listed as failed, so that whoever waits for it learns why it is gone.
fn job_with_damaged_record(id: JobId, cause: &io::Error) -> JobStatus {
    let error = Error::failed(format!("its record cannot be read: {cause}")).hint("submit it again");
    JobStatus { id, state: JobState::Failed, ended: Some(now()), error: Some(error), ..JobStatus::default() }
}

fn file_name(file: JobFile) -> &'static str {
    match file {
        JobFile::Task => "task",
        JobFile::Checkpoint => "checkpoint",
        JobFile::Scores => "scores",
    }
}

fn cannot_save(what: &str, cause: &io::Error) -> Error {
    Error::failed(format!("the coordinator cannot save the job's {what}: {cause}"))
        .hint("make room on the disk of its `state` folder, and submit the job again")
}
