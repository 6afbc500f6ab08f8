//! The status of a whole cluster, and of its workers.

use std::fmt;
use std::net::IpAddr;

use serde::{Deserialize, Serialize};

use super::disk::DiskStatus;
use super::job::{JobId, JobStatus};
use super::schedule::ScheduleStatus;
use betwixt_engine::Simd;

/// All that a coordinator has.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Status {
    /// The coordinator's release.
    pub version: String,
    /// The workers that are connected, in the order in which they joined.
    pub workers: Vec<WorkerStatus>,
    /// The jobs that are not yet cleared, in the order in which they were submitted.
    pub jobs: Vec<JobStatus>,
    /// The scheduled jobs, each with only its last few runs.
    pub schedules: Vec<ScheduleStatus>,
    /// Its state folder.
    #[serde(default)]
    pub disk: DiskStatus,
}

/// Counts a coordinator's workers from 1. It names a connection: a worker that joins again gets another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct WorkerId(pub(crate) u64);

impl fmt::Display for WorkerId {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

/// What a worker says of itself as it joins.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Machine {
    /// By default its host's name.
    pub name: String,
    /// How many threads it lends.
    pub threads: usize,
    /// The vector instructions that it uses for a job that names none.
    pub simd: Simd,
    /// The bytes that it lends: the least of its machine's memory, its limits, and what it was told to lend.
    pub memory: u64,
    /// Whether its processes listen for their peers on one given port.
    #[serde(default)]
    pub fixed_port: bool,
}

/// A worker that is connected. It is displayed as `worker 2 (node7)`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct WorkerStatus {
    /// How logs and errors name it.
    pub id: WorkerId,
    /// What it lends.
    #[serde(flatten)]
    pub machine: Machine,
    /// Where its connection comes from.
    pub address: IpAddr,
    /// When it joined.
    pub joined: u64,
    /// The first of its `jobs`. With none, it is idle.
    pub job: Option<JobId>,
    /// The jobs that it has a process for, the oldest process first.
    #[serde(default)]
    pub jobs: Vec<JobId>,
    /// The bytes that are reserved for those.
    #[serde(default)]
    pub reserved_memory: u64,
    /// Whether it gets no more jobs. It can be stopped at no cost once it is also idle.
    #[serde(default)]
    pub drained: bool,
}

impl WorkerStatus {
    /// A worker that has just joined, and is idle.
    pub(crate) fn new(id: WorkerId, machine: Machine, address: IpAddr, joined: u64, drained: bool) -> Self {
        Self { id, machine, address, joined, job: None, jobs: Vec::new(), reserved_memory: 0, drained }
    }
}

impl fmt::Display for WorkerStatus {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "worker {} ({})", self.id, self.machine.name)
    }
}
