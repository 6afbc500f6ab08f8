//! What other threads tell the thread that runs an attempt.

use std::net::SocketAddr;

use crate::net::link::Link;
use crate::protocol::worker::{ProcessFailure, ProcessIndex};
use crate::status::cluster::WorkerId;

pub(in crate::coordinator) enum Event {
    /// A process has connected to the coordinator.
    Registered(RegisteredProcess),
    /// A process has found its peers.
    Connected,
    /// The leader has reported its stage, and the finished share of the searches.
    Progress { stage: String, fraction: f64 },
    /// Nothing more is read from a process, and all that it sent is stored. It has reported a failure, or its
    /// connection has failed; or, with no failure, the job has ended.
    ReportsEnded { index: ProcessIndex, failure: Option<ProcessFailure> },
    /// A worker says that its process has ended, and in what way.
    ProcessExited { worker: WorkerId, how: String },
    /// A worker's connection has closed or fallen silent. It need not be one of the team.
    WorkerLost { worker: WorkerId, cause: String },
}

pub(in crate::coordinator) struct RegisteredProcess {
    pub index: ProcessIndex,
    /// Where it listens for its peers.
    pub address: SocketAddr,
    /// Its connection to the coordinator.
    pub link: Link,
}
