//! What a coordinator exchanges with its workers, and with the processes that they start for an attempt.
//!
//! | connection | lasts | from the coordinator | to the coordinator |
//! | --- | --- | --- | --- |
//! | a worker's | while the worker is there | [`WorkerCommand`] | [`WorkerReport`] |
//! | a process's | for one attempt | [`ProcessCommand`] | [`Report`] |
//!
//! `coordinator/attempt/mod.rs` shows them in sequence.

use std::net::{IpAddr, SocketAddr};
use std::num::NonZeroUsize;

use serde::{Deserialize, Serialize};

use crate::hex::random_hex;
use crate::status::job::{JobId, Summary};
use betwixt_engine::supervisor::MemoryRequest;
use betwixt_engine::{Error, Simd};
use betwixt_job::keys::Priority;

/// Random, so that a late process of an earlier attempt is never taken for one of a present attempt.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct AttemptId(pub String);

impl AttemptId {
    pub fn random() -> Self {
        Self(random_hex(8))
    }
}

/// A process's place in its attempt, which is also its index in the timely dataflow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct ProcessIndex(pub usize);

impl ProcessIndex {
    /// The process that fetches the task, sums the scores and sends the checkpoints. The others are its followers.
    pub const LEADER: Self = Self(0);
}

/// From the coordinator to a worker.
#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum WorkerCommand {
    /// Start a process. Each start is answered, when the process has ended, with one [`WorkerReport::Exited`].
    Start(Assignment),
    /// Kill the process of this attempt, if it still runs.
    Stop(AttemptId),
    /// Remember this, and say it when you join again. So a worker stays drained when the coordinator restarts.
    SetDrained(bool),
}

/// One process's part in an attempt.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Assignment {
    pub job: JobId,
    pub attempt: AttemptId,
    pub index: ProcessIndex,
    /// The job's limit. The worker lowers it to its own before the process sees it.
    pub threads: Option<NonZeroUsize>,
    pub simd: Simd,
    /// By this the worker shares its threads.
    pub priority: Priority,
    /// The address that the coordinator listens on.
    pub coordinator_ip: IpAddr,
}

/// From a worker to the coordinator.
#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum WorkerReport {
    /// A process has ended. `how` goes on a sentence that starts with "its process".
    Exited { attempt: AttemptId, how: String },
    /// The threads that each process has kept busy since the last such report, on average.
    BusyThreads(Vec<(AttemptId, f64)>),
}

/// From the coordinator to a process.
#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ProcessCommand {
    /// Connect to the others, and compute. These are the addresses of all, by [`ProcessIndex`]. An unspecified
    /// address is the coordinator's machine.
    Begin(Vec<SocketAddr>),
    /// The answer to [`Report::Reserve`]: the bytes that the process may take beside those that it holds.
    Grant(u64),
    /// To the leader: hand out no more chunks, send a checkpoint once the last are in, and stop. No work is lost.
    HandOver,
    /// To the leader: send a checkpoint of the sums that have reached you, and stop at once.
    Halt,
}

/// From a process to the coordinator. A follower sends only `Connected`, `Reserve` and `Failed`.
#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Report {
    /// It has found its peers, and has closed the port that it opened for them.
    Connected,
    /// It is about to allocate, and waits for a [`ProcessCommand::Grant`].
    Reserve(MemoryRequest),
    /// The engine's stage, and the finished share of the searches.
    Progress { stage: String, fraction: f64 },
    /// The stored checkpoint is of no use, for this reason, so the job starts anew.
    #[serde(rename = "anew")]
    CheckpointDiscarded(String),
    /// So many bytes of a checkpoint follow.
    Checkpoint { progress: f64, bytes: u64 },
    /// So many bytes of the scores follow. This is the last report.
    Done { summary: Summary, bytes: u64 },
    /// This is the last report.
    Failed(ProcessFailure),
}

/// Why a process could not do its part.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct ProcessFailure {
    pub error: Error,
    /// The process that seems to be at fault: a peer whose connection broke, or else the one that reports.
    pub suspect: ProcessIndex,
    /// What its machine lacks, if that is why. Another machine might then take the job.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lack: Option<Lack>,
}

/// What a machine lacks for a job.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Lack {
    /// The process would need so many bytes in all.
    Memory(u64),
    /// The vector instructions that the job asks for.
    Instructions,
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn reports_are_spelt_as_in_version_1_of_the_protocol() {
        let discarded = Report::CheckpointDiscarded("why".into());
        assert_eq!(json!(discarded), json!({"anew": "why"}));
        let failed =
            Report::Failed(ProcessFailure { error: Error::failed("why"), suspect: ProcessIndex(2), lack: None });
        let error = json!({"kind": "Failed", "file": null, "line": null, "cause": "why", "hint": null});
        assert_eq!(json!(failed), json!({"failed": {"error": error, "suspect": 2}}));
    }
}
