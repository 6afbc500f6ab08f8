//! The scratch memory of one thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::search::Search;
use super::simd::isa::Isa;

/// All that a task needs of the thread that runs it. It is reused from task to task, so that searches seldom allocate.
#[derive(Debug)]
pub(crate) struct Workspace {
    pub isa: Isa,
    search: Search,
    stopped: Arc<AtomicBool>,
}

impl Workspace {
    /// `stopped` is set when the job ends; see [`Self::is_stopped`].
    pub fn new(isa: Isa, stopped: Arc<AtomicBool>) -> Self {
        Self { isa, search: Search::new(isa), stopped }
    }

    pub fn search(&mut self) -> &mut Search {
        &mut self.search
    }

    /// Whether the job has ended. Long work asks between batches and gives up, as its result is dropped.
    pub fn is_stopped(&self) -> bool {
        self.stopped.load(Ordering::Relaxed)
    }
}

#[cfg(test)]
impl Default for Workspace {
    fn default() -> Self {
        Self::new(Isa::available()[0], Arc::default())
    }
}
