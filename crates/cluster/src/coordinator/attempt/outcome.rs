//! How an attempt ends.

use crate::status::cluster::{WorkerId, WorkerStatus};

pub(in crate::coordinator) enum Outcome {
    /// The job is done, has failed for good or is cancelled. No attempt follows.
    JobEnded,
    /// Nothing went wrong, but more workers are worth a new start.
    Rescale,
    /// Another attempt may succeed.
    Failed(Failure),
}

/// Each `cause` is a clause for the log and the job's status.
pub(in crate::coordinator) enum Failure {
    /// A follower lacks the memory or the vector instructions that the job needs.
    Declined { worker: WorkerId, cause: String },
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
