//! The data of a batch: 32 sources, each with a *lane*.
//!
//! Where a search from one source keeps a number for each node, a batch keeps a *row* of 32, side by side in memory, so
//! that one vector instruction serves many sources. Where it keeps a yes or no, a batch keeps a [`Mask`].
//!
//! ```text
//! lane          0 ..... 7   8 .... 15   16 ... 23   24 ... 31
//! Row<Part>   [  part 0   |  part 1   |  part 2   |  part 3   ]    a cache line each
//! Mask          bits(m, 0)  bits(m, 1)  bits(m, 2)  bits(m, 3)     a byte each
//! ```
//!
//! So `parts!(|at| vector.keep(bits(mask, at), row[at]))`, a form that fills the kernels, reads "`row` in the lanes of
//! `mask`, and 0 in the others".

use std::ops::{Add, Index, IndexMut};

use bytemuck::{Pod, Zeroable};

/// The sources of one batch.
pub(crate) const LANES: usize = 32;

/// The distance to a node that a lane does not reach.
pub(crate) const UNREACHED: u64 = u64::MAX;

/// A set of lanes, one bit each.
pub(crate) type Mask = u32;

/// The first `count` lanes.
pub(super) fn first_lanes(count: usize) -> Mask {
    ((1u64 << count) - 1) as Mask
}

/// One number a lane, aligned to cache lines.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Lanes(pub [f64; LANES]);

impl Lanes {
    pub const ZERO: Self = Self([0.0; LANES]);

    /// The same numbers, as the vector operations take them.
    #[inline(always)]
    pub(super) fn parts(&self) -> &Row<Part> {
        bytemuck::cast_ref(self)
    }

    /// These values in the first lanes, and 0 in the rest.
    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let mut lanes = Self::ZERO;
        for (lane, value) in lanes.0.iter_mut().zip(values) {
            *lane = value;
        }
        lanes
    }
}

impl Index<usize> for Lanes {
    type Output = f64;

    fn index(&self, lane: usize) -> &f64 {
        &self.0[lane]
    }
}

impl IndexMut<usize> for Lanes {
    fn index_mut(&mut self, lane: usize) -> &mut f64 {
        &mut self.0[lane]
    }
}

/// Eight lanes. Arithmetic goes through a row a cache line at a time, so that its terms fit in the registers.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, align(64))]
pub(super) struct Part(pub [f64; 8]);

/// All 32 lanes, as four parts.
pub(super) type Row<P> = [P; LANES / 8];

/// The bits of a mask for part number `at`.
#[inline(always)]
pub(super) fn bits(mask: Mask, at: usize) -> u8 {
    (mask >> (8 * at)) as u8
}

/// Makes a [`Row`] by evaluating `$body` for `$at` = 0, 1, 2 and 3, in that order.
///
/// It looks like a closure but is none: a closure that the compiler did not inline would lose the instruction set.
macro_rules! parts {
    (|$at:ident| $body:expr) => {
        parts!($at, $body, 0, 1, 2, 3)
    };
    ($at:ident, $body:expr, $($place:literal),+) => {
        [$({ let $at: usize = $place; $body }),+]
    };
}
pub(super) use parts;

/// Like [`parts`], for a body that is run for its effects.
macro_rules! for_each_part {
    (|$at:ident| $body:expr) => {
        let _: $crate::kernel::lanes::Row<()> = $crate::kernel::lanes::parts!(|$at| $body);
    };
}
pub(super) use for_each_part;

/// A row of path counts in two cache lines. They are exact below 2^24.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, align(64))]
pub(super) struct F32Row(pub [f32; LANES]);

/// A row of path counts in one cache line, which is enough for most small worlds.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, align(64))]
pub(super) struct U16Row(pub [u16; LANES]);

/// A whole distance. The narrowest type that fits puts the most lanes in a register.
pub(super) trait Distance: Pod + Ord + Add<Output = Self> {
    /// Two distances up to this can be added.
    const LIMIT: u64;

    /// The distance is at most [`Self::LIMIT`].
    fn narrow(distance: u64) -> Self;
    fn widen(self) -> u64;
    fn as_float(self) -> f64;
}

macro_rules! distance {
    ($($type:ty as $signed:ty),*) => {$(
        impl Distance for $type {
            const LIMIT: u64 = <$type>::MAX as u64 / 2;

            #[inline(always)]
            fn narrow(distance: u64) -> Self {
                distance as Self
            }

            #[inline(always)]
            fn widen(self) -> u64 {
                self as u64
            }

            /// It fits the signed type, and only those convert in one instruction.
            #[inline(always)]
            fn as_float(self) -> f64 {
                self as $signed as f64
            }
        }
    )*};
}

// AVX2 compares 64-bit numbers only as signed.
distance!(u16 as i32, u32 as i32, i64 as i64);

/// The least distance of a row, and the greatest that is below `far`, or 0.
#[inline(always)]
pub(super) fn span<D: Distance>(row: &[D; LANES], far: u64) -> (u64, u64) {
    let far = D::narrow(far);
    let zero = D::narrow(0);
    let mut nearest = far;
    let mut farthest = zero;
    for &distance in row {
        nearest = nearest.min(distance);
        farthest = farthest.max(if distance < far { distance } else { zero });
    }
    (nearest.widen(), farthest.widen())
}

/// Evaluates `$body` with `$type` as the narrowest [`Distance`] that holds `$far`.
macro_rules! with_distance {
    ($far:expr, $type:ident => $body:expr) => {{
        let far: u64 = $far;
        if far <= <u16 as $crate::kernel::lanes::Distance>::LIMIT {
            type $type = u16;
            $body
        } else if far <= <u32 as $crate::kernel::lanes::Distance>::LIMIT {
            type $type = u32;
            $body
        } else {
            type $type = i64;
            $body
        }
    }};
}
pub(super) use with_distance;
