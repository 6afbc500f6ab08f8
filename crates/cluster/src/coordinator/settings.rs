//! What a coordinator's operator chooses.

use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use sysinfo::{MemoryRefreshKind, RefreshKind, System};

use super::tls::Tls;
use crate::allowed_urls::AllowedUrl;
use crate::net::token::Token;

/// How a coordinator listens, where it keeps its state, and its limits.
pub struct Settings {
    /// The one address for clients, workers and HTTP, as `HOST:PORT`.
    pub listen: String,
    /// The folder for the queue, checkpoints and results.
    pub state: PathBuf,
    /// The cluster's secret. It must be set unless `listen` is a loopback address.
    pub token: Token,
    /// For all that is served over HTTP.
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
    /// The most that the state folder may hold. Past it, jobs that have ended are cleared early.
    pub max_state_bytes: u64,
    /// What requests over HTTP may do.
    pub http: HttpSettings,
    /// Takes each line of the log.
    pub log: fn(&str),
}

/// The limits of requests over HTTP.
pub struct HttpSettings {
    /// Every request counts as having come through a proxy, and so none as local.
    pub behind_proxy: bool,
    /// The places from which a request may have a file fetched.
    pub allowed_urls: Vec<AllowedUrl>,
    /// An upload that falls behind this by the coordinator's `timeout` is refused.
    pub min_upload_bytes_per_second: u64,
    /// The memory of a child that reads an upload or writes a result.
    pub parse_memory_bytes: u64,
    /// How long that child may take.
    pub parse_time: Duration,
    /// Starts that child: a process that calls [`convert`](crate::convert()).
    pub convert_command: Box<dyn Fn() -> Command + Send + Sync>,
}

impl HttpSettings {
    /// A quarter of what the machine or its container has, which leaves room for several children and a worker.
    pub fn default_parse_memory() -> u64 {
        /// For a system that does not say.
        const ASSUMED_MEMORY: u64 = 8_000_000_000;
        let ram = RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram());
        let Ok(system) = System::new_with_specifics(ram) else { return ASSUMED_MEMORY / 4 };
        let limits = [Some(system.total_memory()), system.cgroup_limits().map(|group| group.total_memory)];
        limits.into_iter().flatten().filter(|&bytes| bytes > 0).min().unwrap_or(ASSUMED_MEMORY) / 4
    }
}
