//! A process's reports to the coordinator.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::net::link::Link;
use crate::protocol::worker::Report;
use crate::sync::lock;
use betwixt_engine::{Error, Result};
use betwixt_job::checkpoint::{Checkpoint, CheckpointStore};

/// The least time between two reports of one stage's progress. Windows and cuts can take microseconds. A round choice.
const PROGRESS_PAUSE: Duration = Duration::from_millis(50);

/// The dataflow's thread and the one that saves checkpoints share this.
pub(super) struct Reporter {
    /// The lock keeps a report and its bytes together.
    link: Mutex<Link>,
    /// The stage that was last reported, and when.
    last_progress: Mutex<(&'static str, Instant)>,
}

impl Reporter {
    pub fn new(coordinator: Link) -> Self {
        Self { link: Mutex::new(coordinator), last_progress: Mutex::new(("", Instant::now())) }
    }

    /// Sends a report, and the raw bytes that it announces.
    pub fn send(&self, report: &Report, bytes: &[u8]) -> Result<()> {
        let lost = |cause| Error::failed(format!("the coordinator is lost: {cause}"));
        let link = lock(&self.link);
        link.send(report).map_err(lost)?;
        link.send_bytes(bytes).map_err(lost)
    }

    /// Sends nothing while a checkpoint is on its way: the dataflow must not wait for that, and more progress follows.
    pub fn offer_progress(&self, stage: &'static str, fraction: f64) {
        let mut last = lock(&self.last_progress);
        if (last.0 != stage || last.1.elapsed() >= PROGRESS_PAUSE)
            && let Ok(link) = self.link.try_lock()
        {
            *last = (stage, Instant::now());
            let _ = link.send(&Report::Progress { stage: stage.into(), fraction });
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
