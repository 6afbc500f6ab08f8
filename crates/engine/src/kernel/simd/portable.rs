//! The operations as plain loops: the definition that the other instruction sets must match.

use std::array::from_fn;

use super::ops::{Arithmetic, Vector, WORDS, Words};
use crate::kernel::lanes::{F32Row, Mask, Part, U16Row};

/// The instruction set that every CPU has. The compiler may still vectorize its loops.
#[derive(Clone, Copy, Debug)]
pub(in crate::kernel) struct Portable;

/// Eight entries for each value of eight mask bits.
#[repr(align(64))]
pub(super) struct ByteTable<T>(pub [[T; 8]; 256]);

/// Builds the table whose entry `[byte][bit]` is all ones if that bit of the byte is set, and else 0.
macro_rules! select_table {
    ($word:ty) => {{
        let mut table = [[0; 8]; 256];
        let mut at = 0;
        while at < 256 * 8 {
            let (byte, bit) = (at / 8, at % 8);
            if byte >> bit & 1 == 1 {
                table[byte][bit] = <$word>::MAX;
            }
            at += 1;
        }
        ByteTable(table)
    }};
}

/// ANDed with eight `f64`s, keeps those whose bits are set.
pub(super) static SELECT_64: ByteTable<u64> = select_table!(u64);
/// The same for eight `f32`s.
pub(super) static SELECT_32: ByteTable<u32> = select_table!(u32);

/// The positions of the bits that are set, lowest first, and then zeros.
pub(super) static SET_BITS: ByteTable<u32> = {
    let mut table = [[0; 8]; 256];
    let mut at = 0;
    while at < 256 * 8 {
        let (byte, bit) = (at / 8, at % 8);
        if byte >> bit & 1 == 1 {
            let set_below = (byte & ((1usize << bit) - 1)).count_ones();
            table[byte][set_below as usize] = bit as u32;
        }
        at += 1;
    }
    ByteTable(table)
};

impl Arithmetic for Portable {
    type Part = Part;

    #[inline(always)]
    fn splat(self, value: f64) -> Part {
        Part([value; 8])
    }

    #[inline(always)]
    fn lift(self, part: Part) -> Part {
        part
    }

    #[inline(always)]
    fn lower(self, part: Part) -> Part {
        part
    }

    #[inline(always)]
    fn add(self, Part(a): Part, Part(b): Part) -> Part {
        Part(from_fn(|lane| a[lane] + b[lane]))
    }

    #[inline(always)]
    fn mul(self, Part(a): Part, Part(b): Part) -> Part {
        Part(from_fn(|lane| a[lane] * b[lane]))
    }

    #[inline(always)]
    fn max(self, Part(a): Part, Part(b): Part) -> Part {
        Part(from_fn(|lane| if a[lane] > b[lane] { a[lane] } else { b[lane] }))
    }

    #[inline(always)]
    fn per_path(self, Part(flow): Part, paths: Part) -> Part {
        let Part(paths) = self.max(paths, self.splat(1.0));
        Part(from_fn(|lane| flow[lane] / paths[lane]))
    }

    #[inline(always)]
    fn select(self, bits: u8, Part(a): Part, Part(b): Part) -> Part {
        let ones = &SELECT_64.0[usize::from(bits)];
        Part(from_fn(|lane| f64::from_bits(a[lane].to_bits() & ones[lane] | b[lane].to_bits() & !ones[lane])))
    }

    #[inline(always)]
    fn total_of_part(self, Part(eight): Part) -> f64 {
        // The order in which halves of a register are added, so that every instruction set rounds alike.
        let four: [f64; 4] = from_fn(|at| eight[at] + eight[at + 4]);
        (four[0] + four[2]) + (four[1] + four[3])
    }
}

impl Vector for Portable {
    #[inline(always)]
    fn add_f32(self, F32Row(a): F32Row, F32Row(b): F32Row) -> F32Row {
        F32Row(from_fn(|lane| a[lane] + b[lane]))
    }

    #[inline(always)]
    fn max_f32(self, F32Row(a): F32Row, F32Row(b): F32Row) -> F32Row {
        F32Row(from_fn(|lane| if a[lane] > b[lane] { a[lane] } else { b[lane] }))
    }

    #[inline(always)]
    fn scale_f32(self, mask: Mask, F32Row(row): F32Row, times: f32) -> F32Row {
        F32Row(from_fn(|lane| {
            let ones = SELECT_32.0[(mask >> (lane & !7) & 255) as usize][lane & 7];
            f32::from_bits((row[lane] * times).to_bits() & ones)
        }))
    }

    #[inline(always)]
    fn widen_f32(self, row: &F32Row, at: usize) -> Part {
        Part(from_fn(|lane| row.0[8 * at + lane].into()))
    }

    #[inline(always)]
    fn add_u16(self, U16Row(a): U16Row, U16Row(b): U16Row) -> U16Row {
        U16Row(from_fn(|lane| a[lane].saturating_add(b[lane])))
    }

    #[inline(always)]
    fn max_u16(self, U16Row(a): U16Row, U16Row(b): U16Row) -> U16Row {
        U16Row(from_fn(|lane| a[lane].max(b[lane])))
    }

    #[inline(always)]
    fn scale_u16(self, mask: Mask, U16Row(row): U16Row, times: u16) -> U16Row {
        U16Row(from_fn(|lane| if mask >> lane & 1 == 1 { row[lane].saturating_mul(times) } else { 0 }))
    }

    #[inline(always)]
    fn widen_u16(self, row: &U16Row, at: usize) -> Part {
        Part(from_fn(|lane| row.0[8 * at + lane].into()))
    }

    #[inline(always)]
    fn nonzero(self, words: Words) -> u8 {
        (0..WORDS).fold(0, |bits, at| bits | u8::from(words[at] != 0) << at)
    }

    #[inline(always)]
    fn pack(self, wanted: u8, words: Words) -> Words {
        from_fn(|at| words[SET_BITS.0[usize::from(wanted)][at] as usize % WORDS])
    }
}
