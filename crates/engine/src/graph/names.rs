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
    /// Where each name ends in `text`, and the next one starts.
    ends: Vec<usize>,
    /// Built when a name is first looked for.
    #[serde(skip)]
    index: OnceLock<Index>,
}

/// The nodes, by the hashes of their names.
#[derive(Clone, Debug)]
struct Index {
    nodes: HashTable<u32>,
    hasher: foldhash::fast::RandomState,
}

impl Names {
    #[inline]
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether the ends cut the text into names, which those of a stored graph may not.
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
        for &node in nodes {
            prefetch(&self.ends, node);
        }
        for span in nodes.iter().map(|&node| self.span(node)) {
            // A comparison of short texts reads a whole vector of 32 bytes, which may lie in two cache lines.
            prefetch(self.text.as_bytes(), span.start);
            prefetch(self.text.as_bytes(), span.start + 31);
        }
    }

    pub fn push(&mut self, name: &str) {
        self.text.push_str(name);
        self.ends.push(self.text.len());
    }

    /// Only a finished graph calls this: a name that was pushed afterwards would not be found.
    pub fn find(&self, name: &str) -> Option<usize> {
        let Index { nodes, hasher } = self.index.get_or_init(|| self.build_index());
        nodes.find(hasher.hash_one(name), |&node| self.get(node as usize) == name).map(|&node| node as usize)
    }

    fn build_index(&self) -> Index {
        let hasher = foldhash::fast::RandomState::default();
        let hash = |&node: &u32| hasher.hash_one(self.get(node as usize));
        let mut nodes = HashTable::with_capacity(self.len());
        for node in 0..self.len() as u32 {
            nodes.insert_unique(hash(&node), node, hash);
        }
        Index { nodes, hasher }
    }
}
