//! How a program that fetches for others confines what they can reach.

use std::sync::{Arc, OnceLock};

use betwixt_engine::{Error, Result};

static IMPOSED: OnceLock<Limits> = OnceLock::new();

/// Where a fetch may go, and how much it may bring.
#[derive(Clone)]
pub struct Limits {
    allows: Arc<dyn Fn(&str) -> bool + Send + Sync>,
    pub(super) max_bytes: u64,
}

impl Limits {
    /// `allows` is asked before each request: the first, every redirect, and those for the parts of a folder or the
    /// neighbours of a shapefile. It gets the URL with `..` resolved, and with no user, password or query. `max_bytes`
    /// is for all the files of one input.
    pub fn new(allows: impl Fn(&str) -> bool + Send + Sync + 'static, max_bytes: u64) -> Self {
        Self { allows: Arc::new(allows), max_bytes }
    }

    /// Holds every later fetch of this process to these limits. Only the first call counts.
    pub fn impose(self) {
        IMPOSED.get_or_init(|| self);
    }

    /// Those that were imposed, or else none.
    pub fn of_process() -> Self {
        IMPOSED.get().cloned().unwrap_or_else(|| Self::new(|_| true, u64::MAX))
    }

    pub(super) fn allows(&self, url: &str) -> bool {
        (self.allows)(url)
    }

    pub(super) fn check(&self, url: &str) -> Result<()> {
        if self.allows(url) {
            return Ok(());
        }
        Err(Error::invalid(format!("fetching from {url} is not allowed"))
            .hint("name a file in a place that the operator has allowed"))
    }
}
