//! A job file, as the scheduler follows it from tick to tick.

use std::path::{Path, PathBuf};

use betwixt_engine::{Error, Result};
use betwixt_job::Job;
use betwixt_job::history::Stamps;
use betwixt_job::timetable::Timetable;

use super::folder::read_job;
use crate::schedule::webhook::Webhook;

/// A file that is back within this time was only being saved or deployed. A round choice.
const REMOVAL_GRACE_SECONDS: u64 = 3;

#[derive(Default)]
pub(super) struct JobFile {
    pub path: PathBuf,
    /// Of the file when it was last read.
    stamps: Option<Stamps>,
    missing_since: Option<u64>,
    /// What the file said when it last made sense. It stays in force while the file is broken, so that the runs of a
    /// broken file fail and are heard of.
    pub job: Option<Job>,
    /// That job's.
    pub timetable: Option<Timetable>,
    /// What is wrong with the file now.
    pub error: Option<Error>,
}

impl JobFile {
    /// Reads the file if it has changed, and returns what there is to log. A broken one is read each time, since the
    /// fault may be in a file that it names.
    pub fn found_at(&mut self, path: PathBuf) -> Option<String> {
        self.missing_since = None;
        let stamps = Some(Stamps::of(vec![path.clone()]));
        if stamps == self.stamps && self.error.is_none() {
            return None;
        }
        self.path = path;
        self.stamps = stamps;
        match read(&self.path) {
            Ok(job) => {
                self.timetable = job.timetable();
                self.job = Some(job);
                self.error = None;
                Some(match &self.timetable {
                    Some(table) => format!("runs at {:?}, {}", table.expression, table.zone_name()),
                    None => "has no schedule, so it is not run".into(),
                })
            }
            Err(error) => {
                let news = (self.error.as_ref() != Some(&error)).then(|| format!("broken: {error}"));
                self.error = Some(error);
                news
            }
        }
    }

    pub fn not_found(&mut self, now: u64) {
        self.missing_since.get_or_insert(now);
    }

    /// Whether it is gone, though perhaps only for a moment.
    pub fn is_missing(&self) -> bool {
        self.missing_since.is_some()
    }

    /// Whether it is gone for good.
    pub fn is_removed(&self, now: u64) -> bool {
        self.missing_since.is_some_and(|since| now >= since + REMOVAL_GRACE_SECONDS)
    }
}

fn read(path: &Path) -> Result<Job> {
    let job = read_job(path)?;
    if let Some(webhook) = Webhook::of(&job) {
        // A webhook that cannot be called is better found now than on the night when it is needed.
        webhook.url()?;
    }
    Ok(job)
}
