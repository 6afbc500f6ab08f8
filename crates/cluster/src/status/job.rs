//! The status of one job.

use std::fmt;
use std::num::NonZeroUsize;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::upload::Upload;
use crate::hex::random_hex;
use betwixt_engine::graph::SECOND;
use betwixt_engine::{Error, Simd};
use betwixt_job::keys::{Priority, Span};
use betwixt_job::{Job, Purpose};

/// Random, so that no id ever means two jobs, and only hex digits, so that it is safe as a folder's name.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct JobId(String);

impl JobId {
    const DIGITS: usize = 12;

    pub(crate) fn random() -> Self {
        Self(random_hex(Self::DIGITS / 2))
    }
}

impl FromStr for JobId {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let is_hex = text.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f'));
        if is_hex && text.len() == Self::DIGITS {
            Ok(Self(text.into()))
        } else {
            Err("a job's id is 12 hexadecimal digits; `betwixt status` lists them")
        }
    }
}

impl TryFrom<String> for JobId {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

impl fmt::Display for JobId {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(&self.0)
    }
}

/// Where a job is in its life. The last three states are final.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum JobState {
    /// It waits for room or for a worker. A job that loses all its workers, or gives another a turn, is queued again.
    #[default]
    Queued,
    /// An attempt at it is under way, or is about to follow one that failed.
    Running,
    /// Its scores are stored.
    Done,
    /// It was refused, its attempts kept failing, or it could not be stored.
    Failed,
    /// A client or its schedule stopped it.
    Cancelled,
}

impl JobState {
    pub(crate) const ALL: [Self; 5] = [Self::Queued, Self::Running, Self::Done, Self::Failed, Self::Cancelled];

    /// Whether the state is final.
    pub fn has_ended(self) -> bool {
        !matches!(self, Self::Queued | Self::Running)
    }

    /// The state as JSON and the metrics spell it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Queued => "queued",
            Self::Running => "running",
            Self::Done => "done",
            Self::Failed => "failed",
            Self::Cancelled => "cancelled",
        }
    }
}

/// What a job computes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum JobKind {
    /// One set of scores. It is spread over the workers, and has checkpoints.
    #[default]
    Scores,
    /// The scores of each window, on one worker. It has checkpoints.
    Replay,
    /// Girvan and Newman's communities, on one worker and with no checkpoints.
    Communities,
}

/// What the coordinator knows of a job without opening its upload.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Submission {
    /// The job's `name`, or else that of the graph's file.
    pub name: String,
    /// The name of the graph's file, if the job has a name of its own.
    pub graph: Option<String>,
    /// Whose it is, as its submitter says.
    pub owner: Option<String>,
    /// What it computes.
    pub kind: JobKind,
    /// Its weight beside other jobs.
    pub priority: Priority,
    /// The seconds that it may run for.
    pub time_limit: Option<f64>,
    /// How many nodes the graph has.
    pub nodes: usize,
    /// How many edges the graph has, or how many events a replay has.
    pub edges: usize,
    /// The most threads that it takes of each worker.
    pub threads: Option<NonZeroUsize>,
    /// The vector instructions that it asks for.
    pub simd: Simd,
    /// The scheduled job that it is a run of.
    pub schedule: Option<String>,
    /// That run's time and its task's hash. A run that is submitted again, after a restart, gets the job that it had.
    pub run: Option<String>,
}

impl Submission {
    /// What a job's keys say of it. `graph` is the name of its graph's file, which has so many nodes and edges.
    pub fn of(job: &Job, graph: &str, nodes: usize, edges: usize) -> Self {
        Self {
            name: job.name.clone().unwrap_or_else(|| graph.into()),
            graph: job.name.is_some().then(|| graph.into()),
            owner: job.owner.clone(),
            kind: match job.purpose() {
                Purpose::Replay => JobKind::Replay,
                Purpose::Communities => JobKind::Communities,
                _ => JobKind::Scores,
            },
            priority: job.priority,
            time_limit: job.time_limit.map(|Span(time)| time as f64 / SECOND as f64),
            nodes,
            edges,
            threads: job.threads,
            simd: job.simd,
            schedule: None,
            run: None,
        }
    }

    /// The name of the graph's file.
    pub fn graph_name(&self) -> &str {
        self.graph.as_deref().unwrap_or(&self.name)
    }
}

/// A job, as it is shown and as it is stored. Times are seconds since 1970.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct JobStatus {
    /// How clients name it.
    pub id: JobId,
    /// Its place in the order of submission.
    pub number: u64,
    /// What its submitter said of it.
    #[serde(flatten)]
    pub submission: Submission,
    /// Where it is in its life.
    pub state: JobState,
    /// The share of the searches that is finished, from 0 to 1.
    pub progress: f64,
    /// The share that is safe in a checkpoint.
    pub saved: f64,
    /// The engine's stage; or `connect` as an attempt starts, and `restart` between two.
    pub stage: Option<String>,
    /// An estimate, once chunks are being finished.
    pub seconds_left: Option<f64>,
    /// What a queued job waits for.
    pub waiting: Option<String>,
    /// When it entered the queue.
    pub submitted: u64,
    /// When its first attempt started.
    pub started: Option<u64>,
    /// When it reached a final state.
    pub ended: Option<u64>,
    /// How long it has had workers, over all its attempts. Its `time_limit` holds for this.
    pub seconds_run: f64,
    /// The threads that compute for it now, on all the workers, averaged over about a second.
    pub busy_threads: f64,
    /// The size of its upload.
    pub upload_bytes: u64,
    /// How many attempts have been started.
    pub attempts: u32,
    /// How many workers the last attempt had.
    pub workers: usize,
    /// The last thing that went wrong and was overcome.
    pub setback: Option<String>,
    /// Why it failed.
    pub error: Option<Error>,
    /// Of a job that is done; left out of lists.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub summary: Option<Summary>,
    /// Of a job that came over HTTP; left out of lists.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub upload: Option<Upload>,
}

/// A glance at a result. The leader writes it, so that the coordinator need not open the scores.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Summary {
    /// The job's first measure. Like `top`, it is empty for a replay and for communities.
    pub measure: String,
    /// The highest scores, as they are written, after their nodes or edges.
    pub top: Vec<(String, String)>,
    /// Of each stage of the last attempt.
    pub seconds: Vec<(String, f64)>,
    /// The dataflow's traffic from its leader, in the last attempt.
    pub bytes_sent: u64,
    /// The dataflow's traffic to its leader, in the last attempt.
    pub bytes_received: u64,
}
