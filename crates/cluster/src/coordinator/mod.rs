//! The coordinator: it queues jobs, supervises the attempts at them and keeps their results. It computes nothing, and
//! never looks inside an upload.
//!
//! ```text
//! door ─┬─ serve (clients, workers) ─┬─ board ── store
//!       └─ web (page, metrics)       ├─ supervise ── watch (one attempt)
//!                                    └─ desk (for a scheduler) ── trends
//! ```

mod board;
mod desk;
mod serve;
mod store;
mod supervise;
mod trends;
mod watch;
mod web;

use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::api::{JobId, JobStatus, State, now};
use super::net::{Answering, Door, Token};
use super::{Contact, lock};
use betwixt_engine::{Error, Result};
use board::Board;
pub use desk::Desk;
use store::Store;
pub use web::Tls;

/// How often old jobs are looked for when none ends.
const CLEARING: Duration = Duration::from_secs(60);

pub struct Settings {
    pub listen: String,
    pub state: PathBuf,
    pub token: Token,
    /// For the page and the metrics.
    pub tls: Option<Tls>,
    /// How long a machine may be silent.
    pub timeout: Duration,
    /// In bytes.
    pub largest_upload: u64,
    /// The most jobs that have not ended.
    pub longest_queue: usize,
    pub most_connections: usize,
    /// A job that has ended is cleared after this long, or once `kept_jobs` more have ended.
    pub kept_for: Duration,
    pub kept_jobs: usize,
    pub log: fn(&str),
}

/// A coordinator that listens. No job runs before [`Self::supervise`].
pub struct Coordinator {
    hub: Arc<Hub>,
    /// How this machine reaches it.
    pub contact: Contact,
    _answering: Answering,
}

/// What all the coordinator's threads share.
struct Hub {
    settings: Settings,
    address: SocketAddr,
    store: Store,
    board: Mutex<Board>,
    /// Tells of a job that is new or has ended, and of a worker that has come, gone or become idle.
    changed: Condvar,
}

impl Coordinator {
    pub fn start(settings: Settings) -> Result<Self> {
        let door = Door::open(&settings.listen, &settings.token)?;
        let (store, jobs) = Store::open(&settings.state, settings.log)?;
        let contact = Contact { address: door.local_address().to_string(), token: settings.token.clone() };
        let (address, board) = (door.address, Mutex::new(Board::new(jobs)));
        let hub = Arc::new(Hub { settings, address, store, board, changed: Condvar::new() });
        hub.clear_old(&mut hub.board());
        let (serving, clearing) = (Arc::clone(&hub), Arc::clone(&hub));
        let _answering = door.answer(move |socket, stranger| serve::connection(&serving, socket, stranger));
        std::thread::spawn(move || {
            loop {
                std::thread::sleep(CLEARING);
                clearing.clear_old(&mut clearing.board());
            }
        });
        hub.log(&format!("listening on {address}"));
        Ok(Self { hub, contact, _answering })
    }

    pub fn desk(&self) -> Desk {
        Desk { hub: Arc::clone(&self.hub), contact: self.contact.clone() }
    }

    /// Runs the queue, for ever.
    pub fn supervise(&self) -> ! {
        supervise::queue(&self.hub)
    }
}

impl Hub {
    fn board(&self) -> MutexGuard<'_, Board> {
        lock(&self.board)
    }

    fn log(&self, text: &str) {
        (self.settings.log)(text);
    }

    /// Waits until the board is `ready`, but no longer than `limit`.
    fn wait_for(&self, limit: Duration, ready: impl Fn(&Board) -> bool) -> MutexGuard<'_, Board> {
        let waited = self.changed.wait_timeout_while(self.board(), limit, |board| !ready(board));
        waited.unwrap_or_else(PoisonError::into_inner).0
    }

    /// Changes a job, unless it has ended.
    fn update(&self, id: &JobId, change: impl FnOnce(&mut JobStatus)) {
        self.board().unfinished(id).map(change);
    }

    /// Ends a job, unless it has ended. `finish` sets its last state.
    fn end(&self, id: &JobId, finish: impl FnOnce(&mut JobStatus)) {
        let mut board = self.board();
        let Some(job) = board.unfinished(id) else { return };
        finish(job);
        (job.ended, job.stage, job.seconds_left) = (Some(now()), None, None);
        if let Err(error) = self.store.close(job) {
            // A job is done only if a restart would find it so.
            if job.state == State::Done {
                (job.state, job.error, job.summary) = (State::Failed, Some(error), None);
            }
            // Its files are gone now, which may have made room.
            let _ = self.store.close(job).inspect_err(|error| self.log(&format!("job {id}: {error}")));
        }
        let (state, cause) = (job.state, job.error.as_ref().map(|error| format!(": {error}")));
        self.log(&format!("job {id} {}{}", state.name(), cause.unwrap_or_default()));
        board.counts.ended[state as usize] += 1;
        self.clear_old(&mut board);
        self.changed.notify_all();
    }

    fn fail(&self, id: &JobId, error: Error) {
        self.end(id, |job| (job.state, job.error) = (State::Failed, Some(error)));
    }

    fn clear_old(&self, board: &mut Board) {
        let before = now().saturating_sub(self.settings.kept_for.as_secs());
        board.take_old(before, self.settings.kept_jobs).iter().for_each(|id| self.store.remove(id));
    }
}
