//! What a process has of its machine: threads from its worker, and memory from the coordinator's books. The engine
//! asks for both through the trait `Supervisor`.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Mutex};

use super::machine::own_memory_bytes;
use super::reporter::Reporter;
use super::throttle::Throttle;
use crate::protocol::worker::Report;
use crate::sync::lock;
use betwixt_engine::supervisor::{MemoryRequest, Supervisor};
use betwixt_engine::{Error, Result};

pub(super) struct Lease {
    throttle: Arc<Throttle>,
    reporter: Arc<Reporter>,
    /// The coordinator's answers. The lock is held from a request until its answer.
    grants: Mutex<Receiver<u64>>,
    /// The memory that the process would have needed in all, if its last request fell short.
    shortage: Mutex<Option<u64>>,
    /// These are set when the coordinator sends `HandOver` and `Halt`.
    pub is_handing_over: AtomicBool,
    pub is_halted: AtomicBool,
}

/// One of the process's threads, until this is dropped.
pub(super) struct Turn<'a>(&'a Throttle);

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        self.0.release();
    }
}

impl Lease {
    pub fn new(throttle: Arc<Throttle>, reporter: Arc<Reporter>, grants: Receiver<u64>) -> Self {
        Self {
            throttle,
            reporter,
            grants: Mutex::new(grants),
            shortage: Mutex::default(),
            is_handing_over: AtomicBool::new(false),
            is_halted: AtomicBool::new(false),
        }
    }

    /// Waits for a thread, for work that is no task of the engine's. The `last` one is given back only once this is
    /// asked for, so that the process does not look idle in between.
    pub fn next_turn(&self, last: Option<Turn>) -> Turn<'_> {
        let (sender, started) = mpsc::channel::<()>();
        self.throttle.request(1, Box::new(move || drop(sender)));
        drop(last);
        let _ = started.recv();
        Turn(&self.throttle)
    }

    /// Reserves so many more bytes for a result that grows, or refuses the job.
    pub fn reserve_for_result(&self, bytes: u64) -> Result<()> {
        let request = MemoryRequest { held: own_memory_bytes().unwrap_or(bytes), least: bytes, most: bytes };
        if self.reserve_memory(request) >= bytes {
            return Ok(());
        }
        self.memory_refused(request);
        Err(Error::invalid(format!("the job's result has outgrown the worker's memory, at {} MB", bytes / 1_000_000))
            .hint("add a worker with more memory, or take a longer `step`"))
    }

    pub fn shortage(&self) -> Option<u64> {
        *lock(&self.shortage)
    }

    pub fn is_halted(&self) -> bool {
        self.is_halted.load(Ordering::Relaxed)
    }
}

impl Supervisor for Lease {
    fn request_thread(&self, threads: usize, start: Box<dyn FnOnce() + Send>) {
        self.throttle.request(threads, start);
    }

    fn release_thread(&self) {
        self.throttle.release();
    }

    fn reserve_memory(&self, request: MemoryRequest) -> u64 {
        let grants = lock(&self.grants);
        *lock(&self.shortage) = None;
        // If the coordinator is lost, the process is about to exit.
        let is_asked = self.reporter.send(&Report::Reserve(request), &[]).is_ok();
        if is_asked { grants.recv().unwrap_or(0) } else { 0 }
    }

    fn memory_refused(&self, request: MemoryRequest) {
        *lock(&self.shortage) = Some(request.held.saturating_add(request.least));
    }

    fn wants_handover(&self) -> bool {
        self.is_handing_over.load(Ordering::Relaxed)
    }
}
