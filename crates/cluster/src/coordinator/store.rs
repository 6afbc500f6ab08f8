//! The state folder: `jobs/ID/` holds a job's record, its task, its checkpoints and its scores, each a sealed file.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Take};
use std::path::{Path, PathBuf};

use crate::api::{JobId, JobStatus, Part, State, now};
use crate::net::Link;
use betwixt_engine::{Error, Result};
use betwixt_job::sealed;

const RECORD: &str = "record";

pub(super) struct Store {
    jobs: PathBuf,
    log: fn(&str),
    _claim: File,
}

impl Store {
    /// Also returns the jobs that are there.
    pub fn open(folder: &Path, log: fn(&str)) -> Result<(Self, Vec<JobStatus>)> {
        let open = || {
            let store = Self { _claim: sealed::claim(folder)?, jobs: folder.join("jobs"), log };
            fs::create_dir_all(&store.jobs)?;
            let mut jobs = Vec::new();
            for entry in fs::read_dir(&store.jobs)? {
                if let Ok(id) = entry?.file_name().to_string_lossy().parse() {
                    jobs.extend(store.load(id)?);
                }
            }
            Ok((store, jobs))
        };
        open().map_err(|cause: io::Error| {
            Error::invalid(format!("the coordinator's state cannot be kept here: {cause}"))
                .in_file(folder.display())
                .hint("pass another `state=DIR`")
        })
    }

    fn load(&self, id: JobId) -> io::Result<Option<JobStatus>> {
        let record = sealed::open(&self.folder(&id).join(RECORD)).and_then(io::read_to_string);
        match record.and_then(|json| Ok(serde_json::from_str(&json)?)) {
            Ok(job) => Ok(Some(JobStatus { id, ..job })),
            // An upload or a removal that was cut short.
            Err(error) if error.kind() == ErrorKind::NotFound => fs::remove_dir_all(self.folder(&id)).map(|()| None),
            Err(error) if error.kind() == ErrorKind::InvalidData => {
                let error = Some(Error::failed(format!("its record cannot be read: {error}")).hint("submit it again"));
                Ok(Some(JobStatus { id, state: State::Failed, ended: Some(now()), error, ..JobStatus::default() }))
            }
            Err(error) => Err(error),
        }
    }

    fn folder(&self, id: &JobId) -> PathBuf {
        self.jobs.join(id.to_string())
    }

    fn path(&self, id: &JobId, part: Part) -> PathBuf {
        self.folder(id).join(name(part))
    }

    pub fn record(&self, job: &JobStatus) -> Result<()> {
        let folder = self.folder(&job.id);
        fs::create_dir_all(&folder)
            .and_then(|()| sealed::write(&folder.join(RECORD), |out| Ok(serde_json::to_writer(out, job)?)))
            .map_err(|cause| unsaved(RECORD, &cause))
    }

    /// Saves the next `bytes` of a link. The outer error is the link's. After the inner one, the disk's, the link
    /// is still in step.
    pub fn receive(&self, id: &JobId, part: Part, link: &Link, bytes: u64) -> io::Result<Result<()>> {
        let (path, mut rest) = (self.path(id, part), link.take(bytes));
        let fill = |out: &mut dyn io::Write| match io::copy(&mut rest, out)? == bytes {
            true => Ok(()),
            false => Err(ErrorKind::UnexpectedEof.into()),
        };
        let saved = match part {
            Part::Task => fs::create_dir(self.folder(id)).and_then(|()| {
                sealed::sync_folder(&self.jobs);
                sealed::write(&path, fill)
            }),
            Part::Checkpoint => sealed::write_next(&path, fill),
            Part::Scores => sealed::write(&path, fill),
        };
        link.receive_bytes(rest.limit(), &mut io::sink())?;
        Ok(saved.map_err(|cause| unsaved(name(part), &cause)))
    }

    /// Only a checkpoint may be absent.
    pub fn read(&self, id: &JobId, part: Part) -> Result<Option<Take<File>>> {
        let torn = |file: &Path| (self.log)(&format!("{} is damaged, so the one before it counts", file.display()));
        let content = match part {
            Part::Checkpoint => sealed::open_last(&self.path(id, part), torn),
            _ => sealed::open(&self.path(id, part)).map(Some),
        };
        content.map_err(|cause| {
            Error::failed(format!("the coordinator cannot read the {} of job {id}: {cause}", name(part)))
                .hint("submit the job again")
        })
    }

    /// Records a job that has ended, after removing the files that it no longer needs.
    pub fn close(&self, job: &JobStatus) -> Result<()> {
        self.tidy(job);
        self.record(job)
    }

    pub fn tidy(&self, job: &JobStatus) {
        let kept =
            if job.state == State::Done { &[RECORD, name(Part::Task), name(Part::Scores)][..] } else { &[RECORD] };
        for entry in fs::read_dir(self.folder(&job.id)).into_iter().flatten().flatten() {
            if !kept.iter().any(|&name| entry.file_name() == name) {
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

fn name(part: Part) -> &'static str {
    match part {
        Part::Task => "task",
        Part::Checkpoint => "checkpoint",
        Part::Scores => "scores",
    }
}

fn unsaved(what: &str, cause: &io::Error) -> Error {
    Error::failed(format!("the coordinator cannot save the job's {what}: {cause}"))
        .hint("make room on the disk of its `state` folder, and submit the job again")
}
