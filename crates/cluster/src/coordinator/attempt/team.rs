//! The workers of one attempt.

use crate::protocol::worker::ProcessIndex;
use crate::status::cluster::{WorkerId, WorkerStatus};

/// One worker or more, as they were when they were chosen. A worker's position is the [`ProcessIndex`] of its
/// process, so the first one's leads.
pub(in crate::coordinator) struct Team(Vec<WorkerStatus>);

impl Team {
    /// `None` for no workers.
    pub fn new(workers: Vec<WorkerStatus>) -> Option<Self> {
        (!workers.is_empty()).then_some(Self(workers))
    }

    pub fn size(&self) -> usize {
        self.0.len()
    }

    pub fn workers(&self) -> impl Iterator<Item = &WorkerStatus> {
        self.0.iter()
    }

    /// Each worker, after the index of its process.
    pub fn members(&self) -> impl Iterator<Item = (ProcessIndex, &WorkerStatus)> {
        (0..).map(ProcessIndex).zip(&self.0)
    }

    /// The worker of a process. An index that came over the network may be of none.
    pub fn worker_of(&self, index: ProcessIndex) -> Option<&WorkerStatus> {
        self.0.get(index.0)
    }

    pub fn find(&self, id: WorkerId) -> Option<&WorkerStatus> {
        self.0.iter().find(|worker| worker.id == id)
    }
}
