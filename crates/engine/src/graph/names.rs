//! Node names: one text buffer for all of them.

use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::OnceLock;

use hashbrown::HashTable;
use serde::{Deserialize, Serialize};

use super::slots::prefetch;

/// The name of every node, in order of first appearance.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Names {
    text: String,
    ends: Vec<usize>,
    /// Built when a name is first looked for.
    #[serde(skip)]
    index: OnceLock<(HashTable<u32>, foldhash::fast::RandomState)>,
}

impl Names {
    #[inline]
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether the ends cut the text into names, as those from elsewhere need not.
    pub fn are_whole(&self) -> bool {
        self.ends.is_sorted() && self.ends.iter().all(|&end| self.text.is_char_boundary(end))
    }

    #[inline]
    pub fn get(&self, node: usize) -> &str {
        &self.text[self.span(node)]
    }

    #[inline]
    fn span(&self, node: usize) -> Range<usize> {
        node.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[node]
    }

    /// Starts to bring the names of these nodes into the cache.
    pub fn prefetch(&self, nodes: &[usize]) {
        nodes.iter().for_each(|&node| prefetch(&self.ends, node));
        for span in nodes.iter().map(|&node| self.span(node)) {
            // A comparison of short texts reads a whole vector of each.
            [span.start, span.start + 31].into_iter().for_each(|at| prefetch(self.text.as_bytes(), at));
        }
    }

    pub fn push(&mut self, name: &str) {
        self.text.push_str(name);
        self.ends.push(self.text.len());
    }

    /// No name may be pushed after this.
    pub fn find(&self, name: &str) -> Option<usize> {
        let (index, hasher) = self.index.get_or_init(|| {
            let (mut index, hasher) = (HashTable::with_capacity(self.len()), foldhash::fast::RandomState::default());
            let hash = |&node: &u32| hasher.hash_one(self.get(node as usize));
            (0..self.len() as u32).for_each(|node| _ = index.insert_unique(hash(&node), node, hash));
            (index, hasher)
        });
        index.find(hasher.hash_one(name), |&node| self.get(node as usize) == name).map(|&node| node as usize)
    }
}
