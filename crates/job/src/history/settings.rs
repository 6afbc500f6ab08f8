//! What a job says of its history.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use betwixt_engine::Error;
use jiff::civil::DateTime;
use jiff::tz::TimeZone;
use serde_json::{Map, Value};

use super::pattern::Pattern;
use super::record::short_hash;

/// Beside the results, and hidden from whatever reads all the files there.
const RECORDS: &str = ".betwixt";

/// Where a job's results go, and how many stay.
#[derive(Debug)]
pub struct History {
    /// The name of the job.
    pub job: String,
    /// The file that defines it, by which it is told from another job of that name.
    pub job_file: Option<PathBuf>,
    /// The scores.
    pub output: Pattern,
    /// The statistics and the report.
    pub extras: Vec<Pattern>,
    /// What dates this run's files.
    pub time: DateTime,
    /// Whether that is the job's `date`, and not from the clock.
    pub is_date_given: bool,
    /// Whose clocks that is read on.
    pub zone: TimeZone,
    /// How many results stay. By default, all.
    pub keep: Option<NonZeroUsize>,
    /// Where each result is copied to. By default, a name is claimed beside the results.
    pub latest: Option<PathBuf>,
    /// The share of its edges that the graph may lose from one result to the next.
    pub max_shrink: f64,
    /// The job's keys, for the record.
    pub options: Map<String, Value>,
}

impl History {
    /// The output comes first.
    pub(super) fn patterns(&self) -> impl Iterator<Item = &Pattern> {
        [&self.output].into_iter().chain(&self.extras)
    }

    pub(super) fn files_at(&self, time: DateTime) -> Vec<PathBuf> {
        self.patterns().map(|pattern| pattern.at(time)).collect()
    }

    /// Shared by all the jobs that write to one folder.
    pub(super) fn records_folder(&self) -> PathBuf {
        self.output.folder().join(RECORDS)
    }

    /// Holds this job's records. Jobs of one name from different folders may share a folder of results.
    pub(super) fn job_folder(&self) -> PathBuf {
        let hash = short_hash(self.output.below_folder().as_os_str().as_encoded_bytes());
        self.records_folder().join(format!("{}-{hash}", self.job))
    }

    pub(super) fn cannot_be_kept(&self, cause: &std::io::Error) -> Error {
        Error::failed(format!("the job's history cannot be kept here: {cause}"))
            .in_file(self.job_folder().display())
            .hint("make room there, or write somewhere else")
    }
}
