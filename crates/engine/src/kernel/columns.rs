//! Records of a few words, kept as one array a field so that vector instructions can append many at once.
//!
//! An append always writes eight words to each array, the wanted ones first, and then advances by as many as were
//! wanted. So the arrays are longer than the records, and what lies past the last record means nothing.

use std::ops::Range;

use super::buffer::grow;
use super::simd::ops::{Vector, WORDS, Words};

/// How far past the last record the arrays go, for whole vectors to be written and for loops to look ahead.
const SLACK: usize = 2 * WORDS;

/// A list of records of `N` words.
#[derive(Debug)]
pub(super) struct Columns<const N: usize> {
    /// The number of records. Whoever writes more through [`Self::fields_mut`] sets it.
    pub len: usize,
    /// All of one length, which is at least `len` + [`SLACK`].
    fields: [Vec<u32>; N],
}

impl<const N: usize> Default for Columns<N> {
    fn default() -> Self {
        Self { len: 0, fields: std::array::from_fn(|_| vec![0; SLACK]) }
    }
}

impl<const N: usize> Columns<N> {
    /// Makes room for `more` records.
    #[inline(always)]
    pub fn reserve(&mut self, more: usize) {
        let needed = self.len + more + SLACK;
        if self.fields[0].len() < needed {
            self.lengthen(needed + needed / 8);
        }
    }

    #[cold]
    fn lengthen(&mut self, len: usize) {
        for field in &mut self.fields {
            grow(field, len, 0);
        }
    }

    /// The fields of some records. The range may go up to [`SLACK`] past the last.
    #[inline(always)]
    pub fn slices(&self, range: Range<usize>) -> [&[u32]; N] {
        let mut slices = [&[][..]; N];
        for (slice, field) in slices.iter_mut().zip(&self.fields) {
            *slice = &field[range.clone()];
        }
        slices
    }

    /// The fields of every record.
    #[inline(always)]
    pub fn all(&self) -> [&[u32]; N] {
        self.slices(0..self.len)
    }

    /// The whole arrays, slack included. They are cut to one length so that one bounds check serves all.
    #[inline(always)]
    pub fn fields_mut(&mut self) -> [&mut [u32]; N] {
        let len = self.fields[0].len();
        self.fields.each_mut().map(
            #[inline(always)]
            |field| &mut field[..len],
        )
    }

    #[inline(always)]
    pub fn push(&mut self, record: [u32; N]) {
        self.reserve(1);
        for (field, word) in self.fields.iter_mut().zip(record) {
            field[self.len] = word;
        }
        self.len += 1;
    }

    /// Makes room for `more` records, to be written many at a time.
    #[inline(always)]
    pub fn appender(&mut self, more: usize) -> Appender<'_, N> {
        self.reserve(more);
        let size = self.fields[0].len();
        let mut fields = [(); N].map(|()| &mut [][..]);
        for (slice, field) in fields.iter_mut().zip(&mut self.fields) {
            *slice = &mut field[..size];
        }
        Appender { fields, at: self.len, len: &mut self.len }
    }

    /// Drops the records that have 0 in the field `key`.
    #[inline(always)]
    pub fn drop_zeros<V: Vector>(&mut self, vector: V, key: usize) {
        // The records are appended over themselves. Writing never overtakes reading.
        let len = std::mem::take(&mut self.len);
        let mut kept = self.appender(len);
        // The last eight may run past the end, where nothing is to be kept.
        kept.fields[key][len..len + WORDS].fill(0);
        for at in (0..len).step_by(WORDS) {
            let mut records = [[0; WORDS]; N];
            for (words, field) in records.iter_mut().zip(&kept.fields) {
                words.copy_from_slice(&field[at..][..WORDS]);
            }
            kept.append(vector, vector.nonzero(records[key]), records);
        }
    }
}

/// Appends to [`Columns`]. It keeps the length in a register, and stores it when dropped.
pub(super) struct Appender<'a, const N: usize> {
    fields: [&'a mut [u32]; N],
    at: usize,
    len: &'a mut usize,
}

impl<const N: usize> Appender<'_, N> {
    /// Appends the records whose bits are set.
    #[inline(always)]
    pub fn append<V: Vector>(&mut self, vector: V, wanted: u8, records: [Words; N]) {
        for (field, words) in self.fields.iter_mut().zip(records) {
            field[self.at..][..WORDS].copy_from_slice(&vector.pack(wanted, words));
        }
        self.at += wanted.count_ones() as usize;
    }
}

impl<const N: usize> Drop for Appender<'_, N> {
    #[inline(always)]
    fn drop(&mut self) {
        *self.len = self.at;
    }
}
