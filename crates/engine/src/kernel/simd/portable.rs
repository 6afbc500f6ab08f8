//! The operations as plain loops: the definition that the other instruction sets must match.

use std::array::from_fn;

use super::{Arithmetic, Vector, WORDS, Words};
use crate::kernel::lanes::{Mask, Narrow, Part, Short};

#[derive(Clone, Copy, Debug)]
pub(in crate::kernel) struct Portable;

/// For each eight bits of a mask, eight words of all ones or all zeros.
pub(super) static ONES: Ones = {
    let (mut table, mut at) = ([[0; 8]; 256], 0);
    while at < 256 * 8 {
        table[at / 8][at % 8] = if (at / 8) >> (at % 8) & 1 == 1 { u64::MAX } else { 0 };
        at += 1;
    }
    Ones(table)
};

#[repr(align(64))]
pub(super) struct Ones(pub [[u64; 8]; 256]);

/// For each eight bits of a mask, eight half words of all ones or all zeros.
pub(super) static OCTETS: Octets = Octets::of(false);
/// For each eight bits of a mask, the places of those that are set.
pub(super) static PLACES: Octets = Octets::of(true);

#[repr(align(64))]
pub(super) struct Octets(pub [[u32; 8]; 256]);

impl Octets {
    const fn of(places: bool) -> Self {
        let (mut table, mut at) = ([[0; 8]; 256], 0);
        while at < 256 * 8 {
            let (byte, bit) = (at / 8, at % 8);
            if byte >> bit & 1 == 1 && places {
                table[byte][(byte & ((1usize << bit) - 1)).count_ones() as usize] = bit as u32;
            } else if byte >> bit & 1 == 1 {
                table[byte][bit] = u32::MAX;
            }
            at += 1;
        }
        Self(table)
    }
}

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
        let ones = &ONES.0[usize::from(bits)];
        Part(from_fn(|lane| f64::from_bits(a[lane].to_bits() & ones[lane] | b[lane].to_bits() & !ones[lane])))
    }

    #[inline(always)]
    fn total_of_part(self, Part(eight): Part) -> f64 {
        let four: [f64; 4] = from_fn(|at| eight[at] + eight[at + 4]);
        (four[0] + four[2]) + (four[1] + four[3])
    }
}

impl Vector for Portable {
    #[inline(always)]
    fn add_narrow(self, Narrow(a): Narrow, Narrow(b): Narrow) -> Narrow {
        Narrow(from_fn(|lane| a[lane] + b[lane]))
    }

    #[inline(always)]
    fn max_narrow(self, Narrow(a): Narrow, Narrow(b): Narrow) -> Narrow {
        Narrow(from_fn(|lane| if a[lane] > b[lane] { a[lane] } else { b[lane] }))
    }

    #[inline(always)]
    fn scale_narrow(self, mask: Mask, Narrow(row): Narrow, times: f32) -> Narrow {
        Narrow(from_fn(|lane| {
            let ones = OCTETS.0[(mask >> (lane & !7) & 255) as usize][lane & 7];
            f32::from_bits((row[lane] * times).to_bits() & ones)
        }))
    }

    #[inline(always)]
    fn widen(self, row: &Narrow, at: usize) -> Part {
        Part(from_fn(|lane| row.0[8 * at + lane].into()))
    }

    #[inline(always)]
    fn add_short(self, Short(a): Short, Short(b): Short) -> Short {
        Short(from_fn(|lane| a[lane].saturating_add(b[lane])))
    }

    #[inline(always)]
    fn max_short(self, Short(a): Short, Short(b): Short) -> Short {
        Short(from_fn(|lane| a[lane].max(b[lane])))
    }

    #[inline(always)]
    fn scale_short(self, mask: Mask, Short(row): Short, times: u16) -> Short {
        Short(from_fn(|lane| if mask >> lane & 1 == 1 { row[lane].saturating_mul(times) } else { 0 }))
    }

    #[inline(always)]
    fn widen_short(self, row: &Short, at: usize) -> Part {
        Part(from_fn(|lane| row.0[8 * at + lane].into()))
    }

    #[inline(always)]
    fn nonzero(self, words: Words) -> u8 {
        (0..WORDS).fold(0, |bits, at| bits | u8::from(words[at] != 0) << at)
    }

    #[inline(always)]
    fn pack(self, wanted: u8, words: Words) -> Words {
        from_fn(|at| words[PLACES.0[usize::from(wanted)][at] as usize % WORDS])
    }
}
