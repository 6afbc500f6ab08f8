//! What the policy knows of a worker, and whether a job has room on it.

use super::job::{Bar, Job, Role};
use crate::status::cluster::{WorkerId, WorkerStatus};
use betwixt_engine::supervisor::MemoryRequest;

// These are round choices. Each process has connections to all its peers, so a worker cannot have very many.
pub(super) const LARGE_JOBS_PER_WORKER: usize = 8;
pub(super) const SMALL_JOBS_PER_WORKER: usize = 4;
/// No job gets further threads out of the last eighth of a worker's memory, up to this much. It is for small jobs.
const MAX_SPARE_BYTES: u64 = 1_000_000_000;

pub(super) struct Worker {
    pub id: WorkerId,
    pub threads: f64,
    pub memory: u64,
    /// Its processes listen for their peers on one port, so only one at a time can be connecting.
    pub has_fixed_port: bool,
    pub is_drained: bool,
    pub joined: f64,
}

/// The sum of some processes on one worker.
#[derive(Clone, Copy, Default)]
pub(super) struct Load {
    pub large: Slots,
    pub small: Slots,
    pub priority: f64,
    pub is_connecting: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Slots {
    pub count: usize,
    pub bytes: u64,
}

impl Load {
    /// With a process of this job, for which so many bytes are reserved.
    pub fn with(mut self, job: &Job, bytes: u64) -> Self {
        let slots = if job.is_small { &mut self.small } else { &mut self.large };
        slots.count += 1;
        slots.bytes = slots.bytes.saturating_add(bytes);
        self.priority += job.priority;
        self.is_connecting |= job.run.as_ref().is_some_and(|run| run.is_connecting);
        self
    }

    pub fn bytes(&self) -> u64 {
        self.large.bytes.saturating_add(self.small.bytes)
    }

    pub fn is_empty(&self) -> bool {
        self.large.count + self.small.count == 0
    }
}

impl Worker {
    pub fn new(status: &WorkerStatus, now: f64) -> Self {
        let machine = &status.machine;
        Self {
            id: status.id,
            threads: machine.threads.max(1) as f64,
            // A system that does not know says 0, and is left to refuse by itself.
            memory: if machine.memory == 0 { u64::MAX / 2 } else { machine.memory },
            has_fixed_port: machine.fixed_port,
            is_drained: status.drained,
            joined: now,
        }
    }

    /// The memory to reserve here when a process of the job starts.
    pub fn bytes_for(&self, job: &Job, role: Role) -> u64 {
        let bytes = if role == Role::Leader { job.leader_bytes } else { job.follower_bytes };
        match job.bars.get(&self.id) {
            None => bytes,
            Some(Bar::OnlyAlone) => bytes.max(self.memory),
            Some(Bar::Never) => u64::MAX,
        }
    }

    pub fn has_room(&self, job: &Job, role: Role, load: Load) -> bool {
        let has_slot = match job.is_small {
            true => load.small.count < SMALL_JOBS_PER_WORKER,
            false => load.large.count < LARGE_JOBS_PER_WORKER,
        };
        has_slot && load.bytes().saturating_add(self.bytes_for(job, role)) <= self.memory
    }

    /// Whether it could run the job if it had no other.
    pub fn could_lead(&self, job: &Job) -> bool {
        self.has_room(job, Role::Leader, Load::default())
    }

    /// The threads that a job gets here, beside others that all want every thread.
    pub fn share_of(&self, job: &Job, others: Load) -> f64 {
        self.threads * job.priority / (job.priority + others.priority)
    }

    /// How many more bytes a process may take beside the `others`. What it needs for one thread it gets if that is
    /// free at all. For further threads it gets no more than an equal part of the worker.
    pub fn grant(&self, request: MemoryRequest, others: Load) -> u64 {
        let unreserved = self.memory.saturating_sub(others.bytes());
        let spare = MAX_SPARE_BYTES.min(self.memory / 8);
        let equal_part = self.memory / (others.large.count as u64 + 1);
        let for_threads = unreserved.saturating_sub(spare).min(equal_part).saturating_sub(request.held);
        let free = unreserved.saturating_sub(request.held);
        for_threads.min(request.most).max(request.least).min(free)
    }
}
