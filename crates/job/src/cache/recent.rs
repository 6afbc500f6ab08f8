//! The blocks of the last few windows of a replay, in memory.

use foldhash::HashMap;

use betwixt_engine::solve::{Cache, Fingerprint};

/// What an entry takes beside its scores, in scores.
const OVERHEAD: usize = 10;

/// Two generations, of which the older is dropped when the younger is full.
pub struct Recent<'a> {
    young: HashMap<Fingerprint, Vec<f64>>,
    old: HashMap<Fingerprint, Vec<f64>>,
    /// The size of the younger, in scores.
    size: usize,
    /// Is asked for what both lack, and gets all that is new.
    behind: Option<&'a mut dyn Cache>,
}

impl<'a> Recent<'a> {
    pub fn before(behind: Option<&'a mut dyn Cache>) -> Self {
        Self { young: HashMap::default(), old: HashMap::default(), size: 0, behind }
    }

    /// Starts a new generation if this one holds more than so many scores.
    pub fn age(&mut self, most: usize) {
        if self.size > most {
            (self.old, self.size) = (std::mem::take(&mut self.young), 0);
        }
    }

    fn keep(&mut self, block: Fingerprint, scores: Vec<f64>) {
        let size = scores.len() + OVERHEAD;
        self.size += self.young.insert(block, scores).map_or(size, |_| 0);
    }
}

impl Cache for Recent<'_> {
    fn get(&mut self, blocks: &[Fingerprint]) -> Vec<Option<Vec<f64>>> {
        let mut lacking = Vec::new();
        for block in blocks {
            match self.old.remove(block) {
                Some(scores) => self.keep(*block, scores),
                None if self.young.contains_key(block) => {}
                None => lacking.push(*block),
            }
        }
        let found = self.behind.as_mut().map(|behind| behind.get(&lacking)).unwrap_or_default();
        let found = lacking.into_iter().zip(found).filter_map(|(block, scores)| Some((block, scores?)));
        found.for_each(|(block, scores)| self.keep(block, scores));
        blocks.iter().map(|block| self.young.get(block).cloned()).collect()
    }

    fn put(&mut self, block: Fingerprint, scores: &[f64]) {
        self.behind.iter_mut().for_each(|behind| behind.put(block, scores));
        self.keep(block, scores.into());
    }
}
