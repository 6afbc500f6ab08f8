//! The vector operations that the kernels are written in.

use bytemuck::Pod;

use crate::kernel::lanes::{Distance, F32Row, LANES, Mask, Part, Row, U16Row};

/// How many node numbers or masks are handled at once.
pub(in crate::kernel) const WORDS: usize = 8;
/// Node numbers, arc numbers or masks. These are eight different nodes or arcs, and have nothing to do with lanes.
pub(in crate::kernel) type Words = [u32; WORDS];

/// Applies `each` word by word, in a form that the compiler turns into vector instructions.
#[inline(always)]
pub(in crate::kernel) fn combine(mut a: Words, b: Words, each: impl Fn(u32, u32) -> u32) -> Words {
    for at in 0..WORDS {
        a[at] = each(a[at], b[at]);
    }
    a
}

/// `first`, `first + 1`, and so on.
#[inline(always)]
pub(in crate::kernel) fn counting_from(first: usize) -> Words {
    combine([first as u32; WORDS], [0, 1, 2, 3, 4, 5, 6, 7], u32::wrapping_add)
}

/// Arithmetic on a part of a row: one non-negative number in each of eight lanes.
///
/// Brandes' passes over a tape need no more than this, so they also run on floats with a wider exponent.
pub(in crate::kernel) trait Arithmetic: Copy {
    /// Eight numbers. For a [`Vector`] they are plain `f64`s.
    type Part: Pod;

    /// The value in every lane.
    fn splat(self, value: f64) -> Self::Part;
    /// Converts from plain `f64`s.
    fn lift(self, part: Part) -> Self::Part;
    /// Converts to plain `f64`s.
    fn lower(self, part: Self::Part) -> Part;
    fn add(self, a: Self::Part, b: Self::Part) -> Self::Part;
    fn mul(self, a: Self::Part, b: Self::Part) -> Self::Part;
    /// The greater in each lane, and `b` where `a` is not a number.
    fn max(self, a: Self::Part, b: Self::Part) -> Self::Part;
    /// `flow / paths`. A lane with no paths divides by 1, so that it never holds an infinity or a NaN.
    fn per_path(self, flow: Self::Part, paths: Self::Part) -> Self::Part;
    /// `a` in the lanes whose bits are set, and `b` in the others.
    fn select(self, bits: u8, a: Self::Part, b: Self::Part) -> Self::Part;
    /// The sum of the lanes, added as a fixed tree.
    fn total_of_part(self, part: Self::Part) -> f64;

    /// The sum of all 32 lanes, added as a fixed tree.
    #[inline(always)]
    fn total(self, [a, b, c, d]: Row<Self::Part>) -> f64 {
        self.total_of_part(self.add(self.add(a, b), self.add(c, d)))
    }

    /// The part in the lanes whose bits are set, and 0 in the others.
    #[inline(always)]
    fn keep(self, bits: u8, part: Self::Part) -> Self::Part {
        self.select(bits, part, self.splat(0.0))
    }

    /// `sum`, plus `part` in the lanes whose bits are set.
    #[inline(always)]
    fn add_where(self, sum: Self::Part, bits: u8, part: Self::Part) -> Self::Part {
        self.add(sum, self.keep(bits, part))
    }

    /// Hints that `rows[index]` is needed soon. Any index is allowed.
    #[inline(always)]
    fn prefetch<T>(self, _rows: &[T], _index: usize) {}
}

/// An instruction set: floats in lanes, and the integer work of finding shortest paths.
pub(in crate::kernel) trait Vector: Arithmetic<Part = Part> {
    /// The lanes in which `a + length == b`. An arc is *tight* where the distances of its ends differ by its length,
    /// that is, where it lies on a shortest path. With a length of 0 this compares two rows.
    #[inline(always)]
    fn tight<D: Distance>(self, a: &[D; LANES], length: D, b: &[D; LANES]) -> Mask {
        let mut mask = 0;
        for lane in 0..LANES {
            mask |= Mask::from(a[lane] + length == b[lane]) << lane;
        }
        mask
    }

    /// `min(a + length, b)` in each lane, and whether that differs from `b`.
    #[inline(always)]
    fn relax<D: Distance>(self, a: &[D; LANES], length: D, b: &[D; LANES]) -> ([D; LANES], bool) {
        let (mut least, mut improved) = (*b, false);
        for lane in 0..LANES {
            improved |= a[lane] + length < b[lane];
            least[lane] = b[lane].min(a[lane] + length);
        }
        (least, improved)
    }

    /// The lanes whose distance is at most `limit`.
    #[inline(always)]
    fn within<D: Distance>(self, distances: &[D; LANES], limit: u64) -> Mask {
        let (clipped, _) = self.relax(distances, D::narrow(0), &[D::narrow(limit); LANES]);
        self.tight(distances, D::narrow(0), &clipped)
    }

    fn add_f32(self, a: F32Row, b: F32Row) -> F32Row;
    fn max_f32(self, a: F32Row, b: F32Row) -> F32Row;
    /// `row` × `times` in the lanes of the mask, and 0 in the others.
    fn scale_f32(self, mask: Mask, row: F32Row, times: f32) -> F32Row;
    /// Part number `at` of a row, as `f64`s.
    fn widen_f32(self, row: &F32Row, at: usize) -> Part;

    /// This and the next three are the same for 16-bit counts, which saturate at `u16::MAX`.
    fn add_u16(self, a: U16Row, b: U16Row) -> U16Row;
    fn max_u16(self, a: U16Row, b: U16Row) -> U16Row;
    fn scale_u16(self, mask: Mask, row: U16Row, times: u16) -> U16Row;
    fn widen_u16(self, row: &U16Row, at: usize) -> Part;

    /// The entries of `table` at these indices.
    #[inline(always)]
    fn gather(self, table: &[u32], indices: &Words) -> Words {
        let mut words = [0; WORDS];
        for at in 0..WORDS {
            words[at] = table[indices[at] as usize];
        }
        words
    }

    /// A bit for each word that is not 0.
    fn nonzero(self, words: Words) -> u8;
    /// Moves the words whose bits are set to the front, in order. What follows them is unspecified.
    fn pack(self, wanted: u8, words: Words) -> Words;
}
