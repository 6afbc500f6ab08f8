//! The messages between a coordinator and a child that converts for it. Each is one line of JSON.

use std::path::PathBuf;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::allowed_urls::AllowedUrl;
use crate::status::job::Submission;
use betwixt_job::Job;

/// All that a child is told.
#[derive(Serialize, Deserialize)]
pub(crate) struct Order {
    /// The job's paths are relative to this, so that no message shows where the state folder is.
    pub folder: PathBuf,
    pub job: Job,
    pub work: Work,
    pub limits: Limits,
}

#[derive(Serialize, Deserialize)]
pub(crate) enum Work {
    /// Read the job's files, and seal its task at this path. The answer is [`Parsed`].
    Parse { task: PathBuf, allowed_urls: Vec<AllowedUrl>, max_fetched_bytes: u64 },
    /// Write the job's outputs from these sealed files. The answer is empty.
    Write { task: PathBuf, scores: PathBuf, submission: Submission },
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Limits {
    pub memory_bytes: u64,
    /// The size of any one file that it writes, such as what it unpacks or fetches.
    pub file_bytes: Option<u64>,
    pub time: Duration,
}

/// What came of reading a job's files.
#[derive(Serialize, Deserialize)]
pub(crate) struct Parsed {
    pub submission: Submission,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}
