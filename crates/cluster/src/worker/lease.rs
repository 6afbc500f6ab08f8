//! What a process has of its machine: threads from its worker, and memory from the coordinator's books. The engine
//! asks for both through the trait `Supervisor`.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::Receiver;
use std::sync::{Arc, Mutex};

use super::reporter::Reporter;
use super::throttle::Throttle;
use crate::protocol::worker::Report;
use crate::sync::lock;
use betwixt_engine::supervisor::{MemoryRequest, Supervisor};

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
