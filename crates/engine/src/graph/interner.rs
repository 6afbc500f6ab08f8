//! Finds the node of a name while a graph is being built.
//!
//! A name goes to one of three tables. Most large graphs name their nodes by small numbers, which index a plain array
//! and are never hashed. Numbers too large for that go to a hash map, and all other names, the *words*, to a table with
//! open addressing.
//!
//! In a large graph each lookup would wait for memory. So a reader works in batches: it calls [`Interner::announce`]
//! for each name, then [`Interner::prefetch_names`], then [`Interner::intern_by`] for each. The table of words is our
//! own because a library's has no way to prefetch a slot.

use std::hash::BuildHasher;

use bytemuck::{Pod, Zeroable};

use super::names::Names;
use super::slots::{Slots, prefetch};

/// Gives each distinct name the next number. In its tables a node is one more than its number, and 0 is none.
#[derive(Debug, Default)]
pub struct Interner {
    names: Names,
    small_numbers: Slots<u32>,
    large_numbers: foldhash::HashMap<u64, u32>,
    /// Each word is in the first free slot from that of its hash on. At most half are taken.
    words: Slots<WordSlot>,
    word_count: usize,
    hasher: foldhash::quality::RandomState,
}

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
struct WordSlot {
    hash: u32,
    node: u32,
}

/// What a name is looked up by.
#[derive(Clone, Copy)]
pub enum Key {
    /// The name is this number, in its usual spelling.
    Number(u64),
    /// The name is a word, with this hash.
    Hash(u32),
}

/// The array of small numbers grows to take in a number only while it stays within this many slots, plus so many for
/// each node. Both are round choices, which keep a few large numbers from costing much memory.
const FREE_SLOTS: usize = 1 << 18;
const SLOTS_PER_NODE: usize = 16;

impl Interner {
    #[inline]
    pub(super) fn names(&self) -> &Names {
        &self.names
    }

    pub(super) fn into_names(self) -> Names {
        self.names
    }

    /// The node of this name, which is the next one if the name is new.
    #[inline]
    pub fn intern(&mut self, name: &str) -> u32 {
        self.intern_by(self.key(name), name)
    }

    #[inline]
    fn key(&self, name: &str) -> Key {
        as_number(name).map_or_else(|| Key::Hash(self.hasher.hash_one(name) as u32), Key::Number)
    }

    /// Starts to fetch the slot of a name, and returns its key.
    #[inline]
    pub fn announce(&self, name: &str) -> Key {
        let key = self.key(name);
        match key {
            Key::Number(number) => self.announce_number(number),
            Key::Hash(hash) => prefetch(&self.words, hash as usize & self.words.len().wrapping_sub(1)),
        }
        key
    }

    /// Starts to fetch the slot of a number, ahead of [`Self::intern_number`].
    #[inline]
    pub fn announce_number(&self, number: u64) {
        prefetch(&self.small_numbers, number as usize);
    }

    /// Starts to fetch the names that these keys lead to, once their slots have had time to come.
    pub fn prefetch_names(&self, keys: &[Key]) {
        let words = &*self.words;
        let likeliest = |key: &Key| match *key {
            Key::Hash(hash) if !words.is_empty() => (words[probe(words, hash, |_| true)].node as usize).checked_sub(1),
            _ => None,
        };
        self.names.prefetch(&keys.iter().filter_map(likeliest).collect::<Vec<_>>());
    }

    /// The same as [`Self::intern`], given the key from [`Self::announce`].
    #[inline]
    pub fn intern_by(&mut self, key: Key, name: &str) -> u32 {
        match key {
            Key::Number(number) => self.intern_number(number),
            Key::Hash(hash) => self.intern_word(hash, name),
        }
    }

    /// The same as [`Self::intern`] of the number's usual spelling.
    #[inline]
    pub fn intern_number(&mut self, number: u64) -> u32 {
        match usize::try_from(number).ok().and_then(|slot| self.small_numbers.get(slot)) {
            Some(&node) if node != 0 => node - 1,
            _ => self.intern_other_number(number),
        }
    }

    /// Whether no name so far is a word.
    pub fn all_numbers(&self) -> bool {
        self.word_count == 0
    }

    /// For a number that is not among the small ones.
    fn intern_other_number(&mut self, number: u64) -> u32 {
        let next = self.names.len() as u32 + 1;
        let max_slots = self.small_numbers.len().max(FREE_SLOTS + SLOTS_PER_NODE * self.names.len());
        let known = if number < max_slots as u64 {
            self.grow_small_numbers(number as usize);
            let slot = &mut self.small_numbers[number as usize];
            if *slot == 0 {
                *slot = next;
            }
            *slot
        } else {
            *self.large_numbers.entry(number).or_insert(next)
        };
        if known == next {
            self.names.push(itoa::Buffer::new().format(number));
        }
        known - 1
    }

    /// Grows the table to hold `slot`, and moves in the large numbers that then fit.
    fn grow_small_numbers(&mut self, slot: usize) {
        let Self { small_numbers, large_numbers, .. } = self;
        if slot >= small_numbers.len() {
            let before = std::mem::replace(small_numbers, Slots::at_least(slot + 1));
            small_numbers[..before.len()].copy_from_slice(&before);
            large_numbers.retain(|&number, &mut node| {
                let stays_large = number >= small_numbers.len() as u64;
                if !stays_large {
                    small_numbers[number as usize] = node;
                }
                stays_large
            });
        }
    }

    #[inline]
    fn intern_word(&mut self, hash: u32, word: &str) -> u32 {
        if 2 * self.word_count >= self.words.len() {
            self.grow_words();
        }
        let names = &mut self.names;
        let words = &mut *self.words;
        let slot = &mut words[probe(words, hash, |node| names.get(node) == word)];
        if slot.node == 0 {
            names.push(word);
            *slot = WordSlot { hash, node: names.len() as u32 };
            self.word_count += 1;
        }
        slot.node - 1
    }

    fn grow_words(&mut self) {
        let mut wider = Slots::at_least(2 * self.words.len());
        for &slot in self.words.iter().filter(|slot| slot.node != 0) {
            let free = probe(&wider, slot.hash, |_| false);
            wider[free] = slot;
        }
        self.words = wider;
    }
}

/// The slot of the node that has this hash and `is_wanted`, or else the free one that it would take.
#[inline]
fn probe(words: &[WordSlot], hash: u32, is_wanted: impl Fn(usize) -> bool) -> usize {
    let mut at = hash as usize;
    loop {
        at &= words.len() - 1;
        let WordSlot { hash: theirs, node } = words[at];
        if node == 0 || (theirs == hash && is_wanted(node as usize - 1)) {
            return at;
        }
        at += 1;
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

    /// Among so many words, some pairs share their 32 bits of hash.
    #[test]
    fn announced_names_are_numbered_in_order_of_first_appearance() {
        let (mut random, mut interner) = (fastrand::Rng::with_seed(1), Interner::default());
        let mut expected = std::collections::HashMap::new();
        for round in 0..5000 {
            let numbers: Vec<u32> = (0..200).map(|_| random.u32(..1 << 21) >> (round % 5 / 4 * 15)).collect();
            let prefix = ["", "n", "node ", "9000000000", "", "é", "0"][round % 7];
            let names: Vec<String> = numbers.iter().map(|number| format!("{prefix}{number}")).collect();
            let keys: Vec<Key> = names.iter().map(|name| interner.announce(name)).collect();
            interner.prefetch_names(&keys);
            for (name, key) in names.into_iter().zip(keys) {
                let node = interner.intern_by(key, &name);
                assert_eq!(interner.names.get(node as usize), name);
                let next = expected.len() as u32;
                assert_eq!(*expected.entry(name).or_insert(next), node);
            }
        }
    }
}
