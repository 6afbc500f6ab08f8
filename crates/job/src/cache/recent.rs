//! The blocks of the last few windows of a replay, in memory.
//!
//! There are two generations. A block that is used or added is in the young one. When that is full it becomes the
//! old one, and what was still in the old one is forgotten. So a block in steady use stays, with no order of use to
//! keep up.

use foldhash::HashMap;

use betwixt_engine::solve::{Cache, Fingerprint};

/// What an entry takes beside its scores, in scores of 8 bytes: 4 for the fingerprint, 3 for the `Vec`, and a round
/// allowance for the table and the allocator.
const ENTRY_OVERHEAD: usize = 10;

/// A cache in memory, which may stand before another.
pub struct Recent<'a> {
    young: HashMap<Fingerprint, Vec<f64>>,
    old: HashMap<Fingerprint, Vec<f64>>,
    /// In scores, with the overhead of each entry.
    young_size: usize,
    /// Is asked for what both generations lack, and gets all that is new.
    backing: Option<&'a mut dyn Cache>,
}

impl<'a> Recent<'a> {
    /// An empty cache that passes its misses on to `backing`.
    pub fn before(backing: Option<&'a mut dyn Cache>) -> Self {
        Self { young: HashMap::default(), old: HashMap::default(), young_size: 0, backing }
    }

    /// Starts a new generation if the young one holds more than so many scores.
    pub fn age(&mut self, max_scores: usize) {
        if self.young_size > max_scores {
            self.old = std::mem::take(&mut self.young);
            self.young_size = 0;
        }
    }

    fn insert_young(&mut self, block: Fingerprint, scores: Vec<f64>) {
        let size = scores.len() + ENTRY_OVERHEAD;
        if self.young.insert(block, scores).is_none() {
            self.young_size += size;
        }
    }
}

impl Cache for Recent<'_> {
    fn get(&mut self, blocks: &[Fingerprint]) -> Vec<Option<Vec<f64>>> {
        let mut misses = Vec::new();
        for block in blocks {
            if let Some(scores) = self.old.remove(block) {
                self.insert_young(*block, scores);
            } else if !self.young.contains_key(block) {
                misses.push(*block);
            }
        }
        if let Some(backing) = &mut self.backing {
            let found = backing.get(&misses);
            for (block, scores) in misses.into_iter().zip(found) {
                if let Some(scores) = scores {
                    self.insert_young(block, scores);
                }
            }
        }
        blocks.iter().map(|block| self.young.get(block).cloned()).collect()
    }

    fn put(&mut self, block: Fingerprint, scores: &[f64]) {
        if let Some(backing) = &mut self.backing {
            backing.put(block, scores);
        }
        self.insert_young(block, scores.into());
    }
}
