//! Many short lists in one allocation, as in a matrix of compressed sparse rows (CSR).

use std::ops::{Index, Range};

use serde::{Deserialize, Serialize};

use crate::threads;

/// [`Groups::on_threads`] sorts into at most 2^(this + 1) bands of keys, whose write positions then stay in the cache. A
/// round choice.
const BAND_COUNT_BITS: u32 = 7;
/// It takes two passes where [`Groups::new`] takes one. That pays only for so many pairs that the one pass waits for memory.
const MIN_PAIRS_FOR_THREADS: usize = 16 * threads::MIN_PART;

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

impl<T: Copy + Default + Send + Sync> Groups<T> {
    /// What [`Self::new`] makes of `pairs(0..len)`, on the threads of the budget. A range of that gives its own pairs.
    ///
    /// Each thread sorts a part of the pairs into *bands* of neighbouring keys. Then each band is sorted by itself, into
    /// its own stretch of the result.
    pub fn on_threads<Pairs>(count: usize, len: usize, pairs: impl Fn(Range<usize>) -> Pairs + Sync) -> Self
    where
        Pairs: Iterator<Item = (u32, T)> + Clone,
    {
        if threads::budget() == 1 || len < MIN_PAIRS_FOR_THREADS || count == 0 {
            return Self::new(count, pairs(0..len));
        }
        let bits = count.ilog2().saturating_sub(BAND_COUNT_BITS);
        let bands = count.div_ceil(1 << bits);
        let by_band = |part| Groups::new(bands, pairs(part).map(|(key, item)| (key >> bits, (key, item))));
        let parts: Vec<Groups<(u32, T)>> = threads::map(threads::parts(len), by_band);

        let mut starts = vec![0; count + 1];
        let mut items = vec![T::default(); parts.iter().map(|part| part.items.len()).sum()];
        let mut stretches = Vec::with_capacity(bands);
        let mut items_left = &mut items[..];
        let mut first_item = 0;
        // The end of each group is the start of the next.
        for (band, ends) in starts[1..].chunks_mut(1 << bits).enumerate() {
            let size = parts.iter().map(|part| part[band].len()).sum();
            let stretch = items_left.split_off_mut(..size).expect("the sizes add up");
            stretches.push((band, first_item, ends, stretch));
            first_item += size as u32;
        }
        threads::map(stretches, |(band, first_item, ends, stretch)| {
            let pairs = parts.iter().flat_map(|part| &part[band]);
            let sorted = Self::new(ends.len(), pairs.map(|&(key, item)| (key - ((band as u32) << bits), item)));
            stretch.copy_from_slice(&sorted.items);
            for (end, end_in_band) in ends.iter_mut().zip(&sorted.starts[1..]) {
                *end = first_item + end_in_band;
            }
        });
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

    /// Appends all the groups of another.
    pub fn append(&mut self, mut other: Self) {
        let before = self.items.len() as u32;
        self.starts.extend(other.starts[1..].iter().map(|start| before + start));
        self.items.append(&mut other.items);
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

    /// Those of [`Self::pairs`] that lie in this range of [`Self::items`].
    pub fn pairs_in(&self, range: Range<usize>) -> impl Iterator<Item = (u32, &T)> + Clone {
        let Range { start, end } = range;
        let first = self.starts[1..].partition_point(|&group_end| group_end as usize <= start);
        let last = self.starts[..self.len()].partition_point(|&group_start| (group_start as usize) < end);
        (first..last).flat_map(move |key| {
            let group = self.range(key);
            self.items[group.start.max(start)..group.end.min(end)].iter().map(move |item| (key as u32, item))
        })
    }
}

impl<T> Index<usize> for Groups<T> {
    type Output = [T];

    #[inline]
    fn index(&self, key: usize) -> &[T] {
        &self.items[self.range(key)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn threads_group_pairs_as_a_stable_sort_does() {
        for seed in 0..40 {
            let mut random = fastrand::Rng::with_seed(seed);
            let count = random.usize(1..3000);
            let pairs: Vec<(u32, u32)> =
                (0..random.u32(..2000)).map(|item| (random.u32(..count as u32), item)).collect();
            let grouped =
                threads::with_budget(3, || Groups::on_threads(count, pairs.len(), |part| pairs[part].iter().copied()));
            let mut sorted = pairs.clone();
            sorted.sort_by_key(|&(key, _)| key);
            assert_eq!(grouped.len(), count);
            assert!(grouped.pairs().map(|(key, &item)| (key, item)).eq(sorted.iter().copied()), "seed {seed}");

            let start = random.usize(..=sorted.len());
            let range = start..random.usize(start..=sorted.len());
            assert!(grouped.pairs_in(range.clone()).map(|(key, &item)| (key, item)).eq(sorted[range].iter().copied()));
        }
    }
}
