//! Many short lists in one allocation, as in a matrix of compressed sparse rows (CSR).

use std::ops::{Index, Range};

use serde::{Deserialize, Serialize};

/// Items grouped by a small whole key, each group in the order given.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Groups<T> {
    /// Where each group starts in `items`, and then where the last one ends.
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T> Default for Groups<T> {
    fn default() -> Self {
        Self { starts: vec![0], items: Vec::new() }
    }
}

impl<T: Copy + Default> Groups<T> {
    /// A counting sort of `(key, item)` pairs, with keys below `count`.
    pub fn new(count: usize, pairs: impl Iterator<Item = (u32, T)> + Clone) -> Self {
        // Sizes are counted two places up, so that their running sum puts each group's start one place up. Filling the
        // group moves that entry on to the group's end, which is the next one's start, and so in its right place.
        // `for_each` is for speed: over chained and flattened pairs it compiles to tighter loops than `for`.
        let mut starts = vec![0u32; count + 2];
        pairs.clone().for_each(|(key, _)| starts[key as usize + 2] += 1);
        for key in 2..starts.len() {
            starts[key] += starts[key - 1];
        }
        let mut items = vec![T::default(); starts[count + 1] as usize];
        pairs.for_each(|(key, item)| {
            let next = &mut starts[key as usize + 1];
            items[*next as usize] = item;
            *next += 1;
        });
        starts.pop();
        Self { starts, items }
    }
}

impl<T> Groups<T> {
    /// No groups yet, and room for so many items.
    pub fn with_capacity(items: usize) -> Self {
        Self { starts: vec![0], items: Vec::with_capacity(items) }
    }

    /// Group `key` is `items[starts[key]..starts[key + 1]]`.
    pub fn from_parts(starts: Vec<u32>, items: Vec<T>) -> Self {
        Self { starts, items }
    }

    /// The same groups, with a new item for each old one.
    pub fn map<U>(&self, each: impl FnMut(&T) -> U) -> Groups<U> {
        Groups { starts: self.starts.clone(), items: self.items.iter().map(each).collect() }
    }

    /// All the groups, end to end.
    pub fn into_items(self) -> Vec<T> {
        self.items
    }

    /// Appends a group.
    pub fn push(&mut self, group: impl IntoIterator<Item = T>) {
        self.items.extend(group);
        self.starts.push(self.items.len() as u32);
    }

    /// The number of groups.
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// Whether there are no groups.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Where a group lies in [`Self::items`].
    #[inline]
    pub fn range(&self, key: usize) -> Range<usize> {
        self.starts[key] as usize..self.starts[key + 1] as usize
    }

    /// One group, to be changed in place.
    pub fn group_mut(&mut self, key: usize) -> &mut [T] {
        let range = self.range(key);
        &mut self.items[range]
    }

    /// All the groups, end to end.
    #[inline]
    pub fn items(&self) -> &[T] {
        &self.items
    }

    /// All the groups, end to end, to be changed in place.
    #[inline]
    pub fn items_mut(&mut self) -> &mut [T] {
        &mut self.items
    }

    /// Every group, by key.
    pub fn iter(&self) -> impl Iterator<Item = &[T]> + Clone {
        (0..self.len()).map(|key| &self[key])
    }

    /// Every item with its key, in order.
    pub fn pairs(&self) -> impl Iterator<Item = (u32, &T)> + Clone {
        (0..).zip(self.iter()).flat_map(|(key, group)| group.iter().map(move |item| (key, item)))
    }
}

impl<T> Index<usize> for Groups<T> {
    type Output = [T];

    #[inline]
    fn index(&self, key: usize) -> &[T] {
        &self.items[self.range(key)]
    }
}
