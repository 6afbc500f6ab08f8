//! The options of a run, some of which only its graph can settle.

use std::cell::OnceCell;
use std::ops::{Deref, DerefMut};

use betwixt_engine::Options;

/// It reads as the options that are known so far. Reading the graph may replace them once, with those in which zones and
/// places have become nodes; so whoever computes after that needs to know nothing of either.
pub struct RunOptions {
    given: Options,
    settled: OnceCell<Options>,
}

impl RunOptions {
    /// A run reads one graph, so only the first call counts.
    pub(super) fn settle(&self, options: Options) {
        self.settled.get_or_init(|| options);
    }
}

impl From<Options> for RunOptions {
    fn from(given: Options) -> Self {
        Self { given, settled: OnceCell::new() }
    }
}

impl Deref for RunOptions {
    type Target = Options;

    fn deref(&self) -> &Options {
        self.settled.get().unwrap_or(&self.given)
    }
}

impl DerefMut for RunOptions {
    fn deref_mut(&mut self) -> &mut Options {
        self.settled.get_mut().unwrap_or(&mut self.given)
    }
}
