//! The types in which paths are counted.
//!
//! Brandes' passes mostly wait for memory, so a row of counts is kept as small as it can be while staying exact. The
//! passes are written once, over the trait [`Counter`].
//!
//! | [`Width`] | counter | bytes a row | counts up to |
//! | --- | --- | --- | --- |
//! | `U16` | [`U16Counter`] | 64 | [`MAX_U16_PATHS`] |
//! | `F32` | [`F32Counter`] | 128 | [`MAX_F32_PATHS`] |
//! | `F64` | [`FloatCounter`] of a vector | 256 | [`MAX_PATHS`] |
//! | `Wide` | [`FloatCounter`] of wide floats | 512 | any |

use bytemuck::Pod;

use super::lanes::{F32Row, LANES, Mask, Part, Row, U16Row, bits, parts};
use super::simd::ops::{Arithmetic, Vector};

/// 2^900. Past that many paths, a mass divided by them could leave the normal `f64`s.
pub(crate) const MAX_PATHS: f64 = f64::from_bits((1023 + 900) << 52);
/// Every whole number up to this is an `f32`, and a greater sum cannot round down to it.
pub(super) const MAX_F32_PATHS: f64 = ((1 << f32::MANTISSA_DIGITS) - 1) as f64;
/// Counts saturate, so `u16::MAX` itself stands for all that are higher.
pub(super) const MAX_U16_PATHS: f64 = (u16::MAX - 1) as f64;

/// Which counter wrote some rows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Width {
    #[default]
    U16,
    F32,
    F64,
    Wide,
}

/// A type of row for path counts, and the arithmetic that goes with it.
pub(super) trait Counter: Copy {
    /// The arithmetic of the flows that are worked out from these counts.
    type Math: Arithmetic;
    type Row: Pod;

    fn math(self) -> Self::Math;
    /// One path in every lane.
    fn ones(self) -> Self::Row;
    fn add(self, a: Self::Row, b: Self::Row) -> Self::Row;
    fn max(self, a: Self::Row, b: Self::Row) -> Self::Row;
    /// `row` × `times` in the lanes of the mask, and 0 in the others.
    fn scale(self, mask: Mask, row: Self::Row, times: f64) -> Self::Row;
    /// Part number `at` of a row, as numbers of [`Self::Math`].
    fn part(self, row: &Self::Row, at: usize) -> <Self::Math as Arithmetic>::Part;
}

/// Counts in 16-bit whole numbers.
#[derive(Clone, Copy)]
pub(super) struct U16Counter<V>(pub V);

/// Counts in `f32`.
#[derive(Clone, Copy)]
pub(super) struct F32Counter<V>(pub V);

/// Counts in the floats of the arithmetic itself.
#[derive(Clone, Copy)]
pub(super) struct FloatCounter<A>(pub A);

impl<V: Vector> Counter for U16Counter<V> {
    type Math = V;
    type Row = U16Row;

    #[inline(always)]
    fn math(self) -> V {
        self.0
    }

    #[inline(always)]
    fn ones(self) -> U16Row {
        U16Row([1; LANES])
    }

    #[inline(always)]
    fn add(self, a: U16Row, b: U16Row) -> U16Row {
        self.0.add_u16(a, b)
    }

    #[inline(always)]
    fn max(self, a: U16Row, b: U16Row) -> U16Row {
        self.0.max_u16(a, b)
    }

    #[inline(always)]
    fn scale(self, mask: Mask, row: U16Row, times: f64) -> U16Row {
        self.0.scale_u16(mask, row, times as u16)
    }

    #[inline(always)]
    fn part(self, row: &U16Row, at: usize) -> Part {
        self.0.widen_u16(row, at)
    }
}

impl<V: Vector> Counter for F32Counter<V> {
    type Math = V;
    type Row = F32Row;

    #[inline(always)]
    fn math(self) -> V {
        self.0
    }

    #[inline(always)]
    fn ones(self) -> F32Row {
        F32Row([1.0; LANES])
    }

    #[inline(always)]
    fn add(self, a: F32Row, b: F32Row) -> F32Row {
        self.0.add_f32(a, b)
    }

    #[inline(always)]
    fn max(self, a: F32Row, b: F32Row) -> F32Row {
        self.0.max_f32(a, b)
    }

    #[inline(always)]
    fn scale(self, mask: Mask, row: F32Row, times: f64) -> F32Row {
        self.0.scale_f32(mask, row, times as f32)
    }

    #[inline(always)]
    fn part(self, row: &F32Row, at: usize) -> Part {
        self.0.widen_f32(row, at)
    }
}

impl<A: Arithmetic> Counter for FloatCounter<A> {
    type Math = A;
    type Row = Row<A::Part>;

    #[inline(always)]
    fn math(self) -> A {
        self.0
    }

    #[inline(always)]
    fn ones(self) -> Self::Row {
        [self.0.splat(1.0); _]
    }

    #[inline(always)]
    fn add(self, a: Self::Row, b: Self::Row) -> Self::Row {
        parts!(|at| self.0.add(a[at], b[at]))
    }

    #[inline(always)]
    fn max(self, a: Self::Row, b: Self::Row) -> Self::Row {
        parts!(|at| self.0.max(a[at], b[at]))
    }

    #[inline(always)]
    fn scale(self, mask: Mask, row: Self::Row, times: f64) -> Self::Row {
        parts!(|at| self.0.keep(bits(mask, at), self.0.mul(row[at], self.0.splat(times))))
    }

    #[inline(always)]
    fn part(self, row: &Self::Row, at: usize) -> A::Part {
        row[at]
    }
}
