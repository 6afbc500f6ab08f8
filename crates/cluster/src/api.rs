//! The messages of the protocol, as `docs/api.md` describes them. Each is JSON; some are followed by raw bytes.

use std::collections::BTreeMap;
use std::fmt;
use std::net::{IpAddr, SocketAddr};
use std::num::NonZeroUsize;
use std::str::FromStr;
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use super::net::random_hex;
use crate::schedule::Run;
use betwixt_engine::{Error, Simd};
use betwixt_job::diff::Move;

/// Random, so that no id ever means two jobs, and only hex digits, so that it is safe as a folder's name.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct JobId(String);

impl JobId {
    const DIGITS: usize = 12;

    pub(super) fn new() -> Self {
        Self(random_hex(Self::DIGITS / 2))
    }
}

impl FromStr for JobId {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.len() == Self::DIGITS && text.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f')) {
            true => Ok(Self(text.into())),
            false => Err("a job's id is 12 hexadecimal digits; `betwixt status` lists them"),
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

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum State {
    #[default]
    Queued,
    Running,
    Done,
    Failed,
    Cancelled,
}

impl State {
    pub const ALL: [Self; 5] = [Self::Queued, Self::Running, Self::Done, Self::Failed, Self::Cancelled];

    pub fn has_ended(self) -> bool {
        !matches!(self, Self::Queued | Self::Running)
    }

    pub fn name(self) -> &'static str {
        ["queued", "running", "done", "failed", "cancelled"][self as usize]
    }
}

/// What the coordinator knows of a job without opening its upload.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Submission {
    pub name: String,
    pub nodes: usize,
    pub edges: usize,
    /// The most threads that it takes of each worker.
    pub threads: Option<NonZeroUsize>,
    pub simd: Simd,
    /// The scheduled job that it is a run of.
    pub schedule: Option<String>,
    /// That run's time and its task's hash. A run that is submitted again, after a restart, gets the job that it had.
    pub run: Option<String>,
}

/// A job, as it is shown and as it is stored. Times are seconds since 1970.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct JobStatus {
    pub id: JobId,
    /// Jobs run in the order of their numbers.
    pub number: u64,
    #[serde(flatten)]
    pub submission: Submission,
    pub state: State,
    pub progress: f64,
    /// The share of the work that is safe in a checkpoint.
    pub saved: f64,
    pub stage: Option<String>,
    pub seconds_left: Option<f64>,
    /// What a queued job waits for.
    pub waiting: Option<String>,
    pub submitted: u64,
    pub started: Option<u64>,
    pub ended: Option<u64>,
    pub attempts: u32,
    /// How many workers the last attempt had.
    pub workers: usize,
    /// The last thing that went wrong and was overcome.
    pub setback: Option<String>,
    pub error: Option<Error>,
    /// Of a job that is done; left out of lists.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub summary: Option<Summary>,
}

pub fn now() -> u64 {
    SystemTime::UNIX_EPOCH.elapsed().map_or(0, |since| since.as_secs())
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Summary {
    pub measure: String,
    /// The highest scores, as they are written, after their nodes or edges.
    pub top: Vec<(String, String)>,
    /// Of each stage of the last attempt.
    pub seconds: Vec<(String, f64)>,
    /// The dataflow's traffic from and to its process 0, in the last attempt.
    pub bytes_sent: u64,
    pub bytes_received: u64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Machine {
    pub name: String,
    pub threads: usize,
    pub simd: Simd,
    /// In bytes.
    pub memory: u64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct WorkerStatus {
    pub id: u64,
    #[serde(flatten)]
    pub machine: Machine,
    pub address: IpAddr,
    pub joined: u64,
    /// The job that it has a process for.
    pub job: Option<JobId>,
}

impl fmt::Display for WorkerStatus {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "worker {} ({})", self.id, self.machine.name)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Status {
    pub version: String,
    pub workers: Vec<WorkerStatus>,
    pub jobs: Vec<JobStatus>,
    /// Each with only its last few runs.
    pub schedules: Vec<ScheduleStatus>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ScheduleState {
    Scheduled,
    Running,
    /// Its last run has.
    Failed,
    /// Its file is.
    Broken,
    Unscheduled,
}

impl ScheduleState {
    pub fn name(self) -> &'static str {
        ["scheduled", "running", "failed", "broken", "unscheduled"][self as usize]
    }
}

/// A file in the folder of `jobs`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ScheduleStatus {
    pub name: String,
    pub state: ScheduleState,
    pub schedule: Option<String>,
    pub timezone: Option<String>,
    pub next_run: Option<u64>,
    /// The same on the clocks of its time zone, which a client need not know.
    pub next_run_local: Option<String>,
    pub next_retry: Option<u64>,
    pub last_success: Option<u64>,
    /// Tries that have failed since then.
    pub failures: u32,
    /// What holds a run up.
    pub waiting: Option<String>,
    /// What is wrong with the file, else with the last run.
    pub error: Option<Error>,
    /// The newest first.
    pub runs: Vec<Run>,
    /// Left out of lists.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub movers: Option<Movers>,
}

/// What changed from one run of a scheduled job to the next.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Movers {
    pub measure: String,
    /// The node, or the edge's ends, with the highest score.
    pub top: Option<Vec<String>>,
    /// The time of the run before, if there is one to compare with.
    pub since: Option<u64>,
    /// By the name of the move.
    pub counts: BTreeMap<String, usize>,
    pub rows: Vec<Mover>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Mover {
    /// A node, or an edge's two ends.
    pub name: Vec<String>,
    pub status: Move,
    pub old_score: Option<f64>,
    pub new_score: Option<f64>,
    pub change: f64,
    pub old_rank: Option<usize>,
    pub new_rank: Option<usize>,
}

/// Where a node or an edge stood in one run; nowhere, if it was not in the graph.
#[derive(Debug, Serialize)]
pub(super) struct Point {
    pub due: u64,
    pub score: Option<f64>,
    pub rank: Option<usize>,
}

/// The first message to a coordinator, which answers with a `Result<()>`.
#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Hello {
    /// Goes on with [`Request`]s.
    Client,
    /// Gets [`Order`]s, and answers each start with an [`Exit`].
    Worker(Machine),
    /// One process of an attempt. It gets [`Cue`]s and sends [`Report`]s.
    Process { attempt: String, index: usize, address: SocketAddr },
    /// Process 0 of an attempt. It gets the task and then the checkpoint, each as after [`Request::Download`].
    Fetch { attempt: String, job: JobId },
}

/// Each is answered with a `Result`.
#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Request {
    /// Gives a [`Status`].
    Status,
    /// Gives a [`JobStatus`]; with `wait`, only after a moment, or as soon as the job ends.
    Job { id: JobId, wait: bool },
    /// Gives leave to send the bytes of the task, and after them a [`JobId`].
    Submit { submission: Submission, bytes: u64 },
    /// Gives a number of bytes, which follow.
    Download { id: JobId, part: Part },
    /// Gives the [`JobStatus`].
    Cancel { id: JobId },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Part {
    Task,
    /// Empty if there is none.
    Checkpoint,
    Scores,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Order {
    Start(Assignment),
    Stop,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Assignment {
    pub job: JobId,
    pub attempt: String,
    pub index: usize,
    pub threads: Option<NonZeroUsize>,
    pub simd: Simd,
    /// The address that the coordinator listens on.
    pub coordinator_ip: IpAddr,
}

/// A worker's process has ended, in this way.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Exit(pub String);

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Cue {
    /// Where every process listens. An unspecified address is the coordinator's machine.
    Begin(Vec<SocketAddr>),
    /// Save what is finished, and stop.
    Halt,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Report {
    Progress {
        stage: String,
        fraction: f64,
    },
    /// The stored checkpoint is of no use, for this reason.
    Anew(String),
    /// Its bytes follow.
    Checkpoint {
        progress: f64,
        bytes: u64,
    },
    /// The bytes of the scores follow.
    Done {
        summary: Summary,
        bytes: u64,
    },
    /// `suspect` is the process that seems to be at fault.
    Failed {
        error: Error,
        suspect: usize,
    },
}
