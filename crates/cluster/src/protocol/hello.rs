//! The first message of every connection to a coordinator.

use std::net::SocketAddr;

use serde::{Deserialize, Serialize};

use super::worker::{AttemptId, ProcessIndex};
use crate::status::cluster::Machine;
use crate::status::job::JobId;
use betwixt_engine::Result;

/// Says who calls. The coordinator answers with [`ACCEPTED`] or an error.
#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Hello {
    /// A client, which goes on with [`Request`](super::client::Request)s.
    Client,
    /// A worker, which then gets [`WorkerCommand`](super::worker::WorkerCommand)s.
    Worker { machine: Machine, drained: bool },
    /// A process of an attempt, which listens for the others at `address`. It then gets
    /// [`ProcessCommand`](super::worker::ProcessCommand)s and sends [`Report`](super::worker::Report)s.
    Process { attempt: AttemptId, index: ProcessIndex, address: SocketAddr },
    /// The leader of an attempt, on a second connection. It gets the task and then the checkpoint, each as a client
    /// gets a download.
    Fetch { attempt: AttemptId, job: JobId },
}

/// The answer that lets a caller go on.
pub(crate) const ACCEPTED: Result<()> = Ok(());
