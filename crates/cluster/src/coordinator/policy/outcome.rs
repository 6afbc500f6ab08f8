//! How an attempt ends.

use crate::status::cluster::{WorkerId, WorkerStatus};
use betwixt_engine::Error;

pub(in crate::coordinator) enum Outcome {
    /// The job is done, has failed for good or is cancelled. No attempt follows.
    JobEnded,
    /// Nothing went wrong, but the policy wants the job elsewhere.
    Stopped(StopReason),
    /// Another attempt may succeed.
    Failed(Failure),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::coordinator) enum StopReason {
    /// More workers, or more memory on those that it has, are worth a new start.
    Rescale,
    /// One of its workers is being drained.
    Drain,
    /// It has had its turn, and another job needs its room.
    Turn,
}

impl StopReason {
    /// Goes on a sentence that starts with the job.
    pub fn clause(self) -> &'static str {
        match self {
            Self::Rescale => "takes in more workers",
            Self::Drain => "leaves a worker that is drained",
            Self::Turn => "gives another job a turn",
        }
    }
}

/// Each `cause` is a clause for the log and the job's status.
pub(in crate::coordinator) enum Failure {
    /// A worker cannot take the job, and would say so again. If it was for memory, `needed` is what its process must
    /// have in all. The `error` becomes the job's if no other worker can take it either.
    Declined { worker: WorkerId, needed: Option<u64>, error: Error, cause: String },
    /// A process failed, died, froze or never registered, though every worker is still there.
    Crashed { suspect: WorkerId, cause: String },
    /// A worker of the team is gone.
    WorkerLost { cause: String },
}

impl Failure {
    /// A crash of this worker's own process. `what` goes on a sentence that starts with "its process".
    pub fn crash_on(worker: &WorkerStatus, what: &str) -> Self {
        Self::Crashed { suspect: worker.id, cause: format!("on {worker}, its process {what}") }
    }

    pub fn cause(&self) -> &str {
        match self {
            Self::Declined { cause, .. } | Self::Crashed { cause, .. } | Self::WorkerLost { cause } => cause,
        }
    }
}
