//! What a client asks of a coordinator. It sends one request at a time, and each is answered with a `Result`.

use std::io;

use serde::{Deserialize, Serialize};

use crate::net::link::Link;
use crate::schedule::order::Order;
use crate::status::job::{JobId, Submission};
use betwixt_engine::Result;

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Request {
    /// Is answered with the cluster's `Status`.
    Status,
    /// Is answered with the `JobStatus`; with `wait`, only after a moment, or as soon as the job ends.
    Job { id: JobId, wait: bool },
    /// Is answered twice: with leave to send so many bytes of the task, and after them with the [`JobId`].
    Submit { submission: Submission, bytes: u64 },
    /// Is answered with a number of bytes, which follow. See [`receive_download`].
    Download { id: JobId, part: JobFile },
    /// Is answered with the `JobStatus`.
    Cancel { id: JobId },
    /// Drains the workers of this name or number, or puts them back into service. Is answered with their statuses.
    Drain { worker: String, drained: bool },
    /// Is answered with a `Receipt`.
    Schedule { name: String, order: Order },
}

/// A file that the coordinator stores for a job, and never looks inside.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum JobFile {
    Task,
    /// Its download is empty if there is none.
    Checkpoint,
    Scores,
}

/// Receives the length of a [`JobFile`], and then its bytes.
pub(crate) fn receive_download(link: &Link) -> io::Result<Result<Vec<u8>>> {
    let length = match link.receive::<Result<u64>>()? {
        Ok(length) => length,
        Err(refusal) => return Ok(Err(refusal)),
    };
    let mut bytes = Vec::new();
    link.receive_bytes(length, &mut bytes)?;
    Ok(Ok(bytes))
}
