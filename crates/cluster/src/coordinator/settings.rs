//! What a coordinator's operator chooses.

use std::path::PathBuf;
use std::time::Duration;

use super::tls::Tls;
use crate::net::token::Token;

/// How a coordinator listens, where it keeps its state, and its limits.
pub struct Settings {
    /// The one address for clients, workers and HTTP, as `HOST:PORT`.
    pub listen: String,
    /// The folder for the queue, checkpoints and results.
    pub state: PathBuf,
    /// The cluster's secret. It must be set unless `listen` is a loopback address.
    pub token: Token,
    /// For the page and the metrics.
    pub tls: Option<Tls>,
    /// How long a machine may be silent before it counts as lost. The deadlines of an attempt are multiples of it.
    pub timeout: Duration,
    /// The largest task that a client may upload.
    pub max_upload_bytes: u64,
    /// The most jobs that have not ended.
    pub max_queue: usize,
    /// The most clients and workers at once.
    pub max_connections: usize,
    /// A job is cleared, with its result, this long after it has ended.
    pub keep_for: Duration,
    /// It is also cleared once so many more have ended.
    pub keep_jobs: usize,
    /// Takes each line of the log.
    pub log: fn(&str),
}
