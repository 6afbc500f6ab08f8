//! A process's reports to the coordinator.

use std::sync::Mutex;

use crate::net::link::Link;
use crate::protocol::worker::Report;
use crate::sync::lock;
use betwixt_engine::{Error, Progress, Result};
use betwixt_job::checkpoint::{Checkpoint, CheckpointStore};

/// The dataflow's thread and the one that saves checkpoints share this. Its lock keeps a report and its bytes together.
pub(super) struct Reporter(Mutex<Link>);

impl Reporter {
    pub fn new(coordinator: Link) -> Self {
        Self(Mutex::new(coordinator))
    }

    /// Sends a report, and the raw bytes that it announces.
    pub fn send(&self, report: &Report, bytes: &[u8]) -> Result<()> {
        let lost = |cause| Error::failed(format!("the coordinator is lost: {cause}"));
        let link = lock(&self.0);
        link.send(report).map_err(lost)?;
        link.send_bytes(bytes).map_err(lost)
    }

    /// Sends nothing while a checkpoint is on its way: the dataflow must not wait for that, and more progress follows.
    pub fn offer_progress(&self, progress: &Progress) {
        if let Ok(link) = self.0.try_lock() {
            let _ = link.send(&Report::Progress { stage: progress.stage.into(), fraction: progress.fraction });
        }
    }
}

/// The coordinator keeps a cluster's checkpoints, so that any worker can lead the next attempt.
impl CheckpointStore for Reporter {
    fn save(&self, checkpoint: &Checkpoint) -> Result<()> {
        // The scores are about to follow.
        if checkpoint.progress() == 1.0 {
            return Ok(());
        }
        let mut bytes = Vec::new();
        checkpoint.write(&mut bytes).expect("writing to memory cannot fail");
        self.send(&Report::Checkpoint { progress: checkpoint.progress(), bytes: bytes.len() as u64 }, &bytes)
    }

    /// The coordinator expects that, and shows the saved progress already.
    fn resumed(&self, _: f64) {}

    fn discarded(&self, cause: &str) -> Result<()> {
        self.send(&Report::CheckpointDiscarded(format!("its checkpoint {cause}")), &[])
    }
}
