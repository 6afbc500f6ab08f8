//! How a process that shares its machine with other jobs keeps to its share of the threads and the memory.
//!
//! A cluster's worker runs each job in a process of its own, and that process [`install`]s a [`Supervisor`]. Like a
//! `ulimit`, it then holds for all that the process computes. Without one, a job takes what its options allow. No
//! answer of a supervisor can change a score.

use std::sync::OnceLock;

static SUPERVISOR: OnceLock<&'static dyn Supervisor> = OnceLock::new();

/// Is asked before the engine takes a thread or much memory. Any thread may call it.
pub trait Supervisor: Sync {
    /// Calls `start` once a task may run, now or later, and in the order of the requests. It must not wait itself. The
    /// task is for a pool of so many `threads`.
    fn request_thread(&self, threads: usize, start: Box<dyn FnOnce() + Send>);
    /// A task that was started has ended.
    fn release_thread(&self);
    /// Returns how many more bytes the process may take. This replaces what was reserved before.
    fn reserve_memory(&self, request: MemoryRequest) -> u64;
    /// The job is refused, since the reservation or the free memory fell short of this request.
    fn memory_refused(&self, request: MemoryRequest);
    /// Whether the job is to start no more chunks, save all that are finished, and stop.
    fn wants_handover(&self) -> bool;
}

/// What the next step of a job takes, in bytes.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub struct MemoryRequest {
    /// What the process has already.
    pub held: u64,
    /// What it needs beside that, on one thread.
    pub least: u64,
    /// The same on all its threads.
    pub most: u64,
}

/// Puts this process under a supervisor, for good. Only the first call counts.
pub fn install(supervisor: &'static dyn Supervisor) {
    SUPERVISOR.get_or_init(|| supervisor);
}

pub(crate) fn installed() -> Option<&'static dyn Supervisor> {
    SUPERVISOR.get().copied()
}
