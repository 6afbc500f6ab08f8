//! A cache as a job with checkpoints must see it.
//!
//! The plan leaves out the blocks that the cache gives. If the cache gained blocks between a crash and the restart,
//! the restarted job would make another plan, and its checkpoint would be of no use.

use std::sync::{Arc, Mutex, PoisonError};

use betwixt_engine::solve::{Cache, Fingerprint};

/// The blocks that a cache gave to this run, sorted. The cache sets them before the plan is made, and the saver then
/// puts them in its header. Clones are the same list.
#[derive(Clone, Default)]
pub(super) struct CacheHits(Arc<Mutex<Vec<Fingerprint>>>);

impl CacheHits {
    pub fn get(&self) -> Vec<Fingerprint> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Each round of a sample adds its own.
    fn add(&self, more: impl Iterator<Item = Fingerprint>) {
        let mut blocks = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        blocks.extend(more);
        blocks.sort_unstable();
    }
}

/// A cache that gives a resumed job only the blocks that it gave at first.
pub struct Pinned<'a> {
    pub(super) cache: &'a mut dyn Cache,
    /// What the run that wrote the checkpoint was given, sorted. `None` if there is no run to resume.
    pub(super) earlier_hits: Option<Vec<Fingerprint>>,
    pub(super) hits: CacheHits,
}

impl Cache for Pinned<'_> {
    fn get(&mut self, blocks: &[Fingerprint]) -> Vec<Option<Vec<f64>>> {
        let mut known = self.cache.get(blocks);
        // If the cache has every block, nothing is left to search, and the checkpoint is not needed.
        if let Some(earlier_hits) = &self.earlier_hits
            && known.contains(&None)
        {
            for (block, scores) in blocks.iter().zip(&mut known) {
                if earlier_hits.binary_search(block).is_err() {
                    *scores = None;
                }
            }
        }
        let hits = blocks.iter().zip(&known).filter(|(_, scores)| scores.is_some());
        self.hits.add(hits.map(|(block, _)| *block));
        known
    }

    fn put(&mut self, block: Fingerprint, scores: &[f64]) {
        self.cache.put(block, scores);
    }
}
