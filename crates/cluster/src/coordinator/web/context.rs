//! What the handlers share, and what they know of a connection.

use std::net::IpAddr;
use std::sync::{Arc, Mutex};

use axum::http::StatusCode;
use serde::de::DeserializeOwned;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::refusal::{Answer, Refusal};
use crate::convert::order::{Limits, Order, Work};
use crate::convert::parent::{self, Death};
use crate::coordinator::shared::Shared;
use crate::net::listener::PendingConnection;
use betwixt_engine::Error;

// These are round choices.
/// Of each of the two kinds, so that uploads cannot hold up downloads.
const MAX_CHILDREN: usize = 3;
/// Of each of the two kinds, so that whoever can only read cannot lock out the API key.
const MAX_REQUESTS: usize = 512;

pub(super) struct Context {
    pub shared: Arc<Shared>,
    /// Places for requests under way that have the API key, and for the others.
    pub requests_with_key: Arc<Semaphore>,
    pub other_requests: Arc<Semaphore>,
    parsers: Semaphore,
    writers: Semaphore,
}

impl Context {
    pub fn new(shared: Arc<Shared>) -> Self {
        Self {
            shared,
            requests_with_key: Arc::new(Semaphore::new(MAX_REQUESTS)),
            other_requests: Arc::new(Semaphore::new(MAX_REQUESTS)),
            parsers: Semaphore::new(MAX_CHILDREN),
            writers: Semaphore::new(MAX_CHILDREN),
        }
    }

    /// The limits of a child that writes in the state folder.
    pub fn limits(&self) -> Limits {
        let settings = &self.shared.settings.http;
        let file_bytes = self.shared.state().disk.room_on_disk();
        Limits { memory_bytes: settings.parse_memory_bytes, file_bytes, time: settings.parse_time }
    }

    /// Waits for its turn, and has a child process carry out an order.
    pub async fn convert<T: DeserializeOwned>(&self, order: &Order) -> Answer<T> {
        let (places, doing, past_limit) = match order.work {
            Work::Parse { .. } => (&self.parsers, "reading the graph", StatusCode::PAYLOAD_TOO_LARGE),
            Work::Write { .. } => (&self.writers, "writing the result", StatusCode::INTERNAL_SERVER_ERROR),
        };
        let Ok(_place) = tokio::time::timeout(order.limits.time, places.acquire()).await else {
            return Err(Refusal::new(StatusCode::SERVICE_UNAVAILABLE, "the coordinator is busy with files").for_now());
        };
        let (amount, key) = match parent::carry_out((self.shared.settings.http.convert_command)(), order) {
            Ok(Err(error)) if is_for_lack_of_room(&error) => {
                let refusal = format!("{doing} takes more room than the coordinator's disk has");
                let hint = "make room on the disk of its `state` folder";
                return Err(Refusal::new(StatusCode::INSUFFICIENT_STORAGE, refusal).hint(hint));
            }
            Ok(answer) => return Ok(answer?),
            Err(Death::Other(error)) => return Err(error.into()),
            Err(Death::OutOfMemory) => {
                (format!("{} MB of memory", order.limits.memory_bytes / 1_000_000), "parse-memory")
            }
            Err(Death::OutOfTime) => (format!("{} seconds", order.limits.time.as_secs_f64()), "parse-time"),
        };
        let refusal = Refusal::new(past_limit, format!("{doing} takes more than the coordinator's limit of {amount}"));
        Err(refusal.hint(format!("raise its `{key}`, or use `betwixt submit`, which reads and writes on your machine")))
    }
}

/// A reader that cannot unpack a file blames the file. Of the system's error, only its words are left by now.
fn is_for_lack_of_room(error: &Error) -> bool {
    let message = error.to_string();
    ["File too large (os error", "No space left on device (os error"].iter().any(|words| message.contains(words))
}

/// Comes with each request.
pub(super) struct Connection {
    pub peer: IpAddr,
    pub is_encrypted: bool,
    pub standing: Mutex<Standing>,
}

/// Either value lasts as long as the connection does, and so through the sending of the response.
#[expect(dead_code, reason = "each is held for what dropping it does")]
pub(super) enum Standing {
    /// It may be closed to make room.
    Pending(PendingConnection),
    /// Its request has been let in, and holds one of the places.
    Admitted(OwnedSemaphorePermit),
}
