//! A replay on one worker. The scores of the windows so far are its checkpoint, and those of all are its result.

use std::cell::Cell;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use super::lease::Lease;
use super::reporter::Reporter;
use crate::protocol::task::WindowScores;
use crate::protocol::worker::Report;
use crate::status::job::Summary;
use betwixt_engine::supervisor::Supervisor;
use betwixt_engine::{Error, Options, Result, Scores, patience};
use betwixt_job::ReplayInput;
use betwixt_job::checkpoint::{CheckpointStore, revision};
use betwixt_job::replay::Replay;

/// Each checkpoint has all the windows so far, so they grow. The work between two lasts at least this many times as
/// long as the first of them took to send. A round choice.
const WORK_PER_SAVING: u32 = 10;

/// Returns the summary, and the bytes of the result. If it is told to hand over, it saves its finished windows before
/// it returns the error.
pub(super) fn replay(
    input: ReplayInput,
    options: &Options,
    checkpoint: Option<&[u8]>,
    reporter: &Reporter,
    lease: &Lease,
) -> Result<(Summary, Vec<u8>)> {
    let mut earlier = checkpoint.map(WindowScores::decode).transpose()?;
    if let Some((release, _)) = earlier.take_if(|(release, _)| *release != revision()) {
        reporter.discarded(&format!("comes from a build of betwixt {release}"))?;
    }
    let saved_bytes = checkpoint.filter(|_| earlier.is_some()).map_or(0, <[u8]>::len);
    let mut known = earlier.into_iter().flat_map(|(_, scores)| scores);

    let fraction = Cell::new(0.0);
    let mut progress = |share| {
        fraction.set(share);
        reporter.offer_progress("replay", share);
    };
    let mut finished = Finished::new(reporter, lease, saved_bytes);
    let mut stopped = Ok(());
    let ReplayInput { events, windows, repeats, .. } = input;
    let replay = Replay { windows, repeats, options, cache: None, progress: &mut progress };
    let outcome = replay.resume(events, &mut known, &mut |_, _, scores| {
        stopped = finished.add(scores, fraction.get());
        if stopped.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    match stopped.and(outcome) {
        Ok(stats) => Ok((Summary { seconds: stats.seconds, ..Summary::default() }, finished.scores.into_bytes())),
        Err(error) => finished.save().and(Err(error)),
    }
}

/// The windows that are finished, and when they were last saved.
struct Finished<'a> {
    reporter: &'a Reporter,
    lease: &'a Lease,
    scores: WindowScores,
    /// The share of the replay that they are.
    fraction: f64,
    saved_bytes: usize,
    started: Instant,
    saved_at: Instant,
    saving_took: Duration,
    /// The memory that the scores may fill before more is asked for.
    room: usize,
}

impl<'a> Finished<'a> {
    /// The scores may fill this much of what a process has without asking.
    const FIRST_ROOM: usize = 8 << 20;

    /// `saved_bytes` are those of the checkpoint that is resumed.
    fn new(reporter: &'a Reporter, lease: &'a Lease, saved_bytes: usize) -> Self {
        let now = Instant::now();
        Self {
            reporter,
            lease,
            scores: WindowScores::new(&revision()),
            fraction: 0.0,
            saved_bytes,
            started: now,
            saved_at: now,
            saving_took: Duration::ZERO,
            room: Self::FIRST_ROOM,
        }
    }

    /// Fails if the replay is to stop.
    fn add(&mut self, scores: &Scores, fraction: f64) -> Result<()> {
        self.scores.push(scores);
        self.fraction = fraction;
        let bytes = self.scores.bytes().len();
        if bytes > self.room {
            self.lease.reserve_for_result(bytes as u64)?;
            self.room = 2 * bytes;
        }
        if self.lease.wants_handover() || self.lease.is_halted() {
            return Err(Error::cancelled());
        }
        let is_due = self.saved_at.elapsed() >= patience(self.started).max(WORK_PER_SAVING * self.saving_took);
        if is_due { self.save() } else { Ok(()) }
    }

    fn save(&mut self) -> Result<()> {
        let bytes = self.scores.bytes();
        if self.fraction == 0.0 || bytes.len() <= self.saved_bytes {
            return Ok(());
        }
        let started = Instant::now();
        self.reporter.send(&Report::Checkpoint { progress: self.fraction, bytes: bytes.len() as u64 }, bytes)?;
        self.saved_bytes = bytes.len();
        self.saved_at = Instant::now();
        self.saving_took = self.saved_at - started;
        Ok(())
    }
}
