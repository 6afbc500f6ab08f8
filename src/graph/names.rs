//! Node names: one text buffer for all of them, and an index while the graph is being built.

use std::collections::hash_map::Entry;
use std::fmt::Write;
use std::hash::BuildHasher;
use std::sync::OnceLock;

use hashbrown::HashTable;
use serde::{Deserialize, Serialize};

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
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether the ends cut the text into names, as those from elsewhere need not.
    pub fn are_whole(&self) -> bool {
        self.ends.is_sorted() && self.ends.iter().all(|&end| self.text.is_char_boundary(end))
    }

    pub fn get(&self, node: usize) -> &str {
        let start = node.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.text[start..self.ends[node]]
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

/// Gives each distinct name the next number.
///
/// Most large graphs name their nodes by small numbers, which index a plain table and are never hashed.
#[derive(Debug, Default)]
pub(super) struct Interner {
    pub names: Names,
    /// The node of each number below its length, or [`ABSENT`].
    small_numbers: Vec<u32>,
    large_numbers: foldhash::HashMap<u64, u32>,
    words: HashTable<u32>,
    hasher: foldhash::fast::RandomState,
}

const ABSENT: u32 = u32::MAX;
/// The table grows to take in a number only while it stays within this many slots, plus so many a node.
const FREE_SLOTS: usize = 1 << 18;
const SLOTS_A_NODE: usize = 16;

impl Interner {
    #[inline]
    pub fn intern(&mut self, name: &str) -> u32 {
        if let Some(number) = as_number(name) {
            return self.intern_number(number);
        }
        let Self { names, words, hasher, .. } = self;
        let hash = hasher.hash_one(name);
        if let Some(&node) = words.find(hash, |&node| names.get(node as usize) == name) {
            return node;
        }
        let node = names.len() as u32;
        names.push(name);
        words.insert_unique(hash, node, |&node| hasher.hash_one(names.get(node as usize)));
        node
    }

    /// The same as [`Self::intern`] of the number's usual spelling.
    #[inline]
    pub fn intern_number(&mut self, number: u64) -> u32 {
        match usize::try_from(number).ok().and_then(|slot| self.small_numbers.get(slot)) {
            Some(&node) if node != ABSENT => node,
            _ => self.intern_other_number(number),
        }
    }

    fn intern_other_number(&mut self, number: u64) -> u32 {
        let node = self.names.len() as u32;
        if number < self.small_numbers.len().max(FREE_SLOTS + SLOTS_A_NODE * self.names.len()) as u64 {
            self.cover(number as usize);
            let slot = &mut self.small_numbers[number as usize];
            if *slot != ABSENT {
                return *slot;
            }
            *slot = node;
        } else {
            match self.large_numbers.entry(number) {
                Entry::Occupied(known) => return *known.get(),
                Entry::Vacant(new) => new.insert(node),
            };
        }
        // Writing to a string cannot fail.
        _ = write!(self.names.text, "{number}");
        self.names.ends.push(self.names.text.len());
        node
    }

    /// Grows the table to hold `slot`, and moves in the large numbers that then fit.
    fn cover(&mut self, slot: usize) {
        let Self { small_numbers, large_numbers, .. } = self;
        if slot >= small_numbers.len() {
            small_numbers.resize((slot + 1).next_power_of_two(), ABSENT);
            large_numbers.retain(|&number, &mut node| {
                usize::try_from(number).ok().and_then(|at| small_numbers.get_mut(at)).map(|to| *to = node).is_none()
            });
        }
    }

    pub fn all_numbers(&self) -> bool {
        self.words.is_empty()
    }
}

/// The number that is spelled exactly so: `007` and `+7` are words.
#[inline]
fn as_number(name: &str) -> Option<u64> {
    let digits = name.as_bytes();
    if !matches!(digits, [b'0'] | [b'1'..=b'9', ..]) || digits.len() > 19 {
        return None;
    }
    digits.iter().try_fold(0, |number, digit| digit.is_ascii_digit().then(|| number * 10 + u64::from(digit - b'0')))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_keeps_its_node_when_the_table_grows_to_hold_it() {
        let mut interner = Interner::default();
        let names = ["300000", "7", "07", "+7", "18446744073709551616", "9999999999999999999"];
        assert_eq!(names.map(|name| interner.intern(name)), [0, 1, 2, 3, 4, 5]);
        (10..20_000).for_each(|number| _ = interner.intern_number(number));
        assert_eq!(names.map(|name| interner.intern(name)), [0, 1, 2, 3, 4, 5]);
        assert_eq!((interner.large_numbers.len(), interner.intern_number(7)), (1, 1));
        assert_eq!([0, 1, 2, 3, 4, 5].map(|node| interner.names.get(node)), names);
    }
}
