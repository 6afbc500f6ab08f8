//! A batch searches from 32 sources at once. Each has a lane, and a node's lanes lie side by side.

use std::ops::{Add, Index, IndexMut};

use bytemuck::{Pod, Zeroable};

/// The sources of one batch.
pub(crate) const LANES: usize = 32;

/// A set of lanes, one bit each.
pub(crate) type Mask = u32;

/// The first `count` lanes.
pub(crate) fn first_lanes(count: usize) -> Mask {
    ((1u64 << count) - 1) as Mask
}

/// One number a lane, aligned to cache lines.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Lanes(pub [f64; LANES]);

impl Lanes {
    pub const ZERO: Self = Self([0.0; LANES]);

    #[inline(always)]
    pub(super) fn parts(&self) -> &Row<Part> {
        bytemuck::cast_ref(self)
    }

    /// These values in the first lanes, and 0 in the rest.
    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let mut lanes = Self::ZERO;
        lanes.0.iter_mut().zip(values).for_each(|(lane, value)| *lane = value);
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

/// Arithmetic goes through a row a cache line at a time, so that its terms fit in the registers.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, align(64))]
pub(super) struct Part(pub [f64; 8]);

pub(super) type Row<P> = [P; LANES / 8];

/// The bits of a mask for the part at this place.
#[inline(always)]
pub(super) fn bits(mask: Mask, at: usize) -> u8 {
    (mask >> (8 * at)) as u8
}

/// Makes a [`Row`] part by part. It is no closure, since one that is not inlined would lose the instruction set.
macro_rules! parts {
    (|$at:ident| $body:expr) => {
        parts!($at, $body, 0, 1, 2, 3)
    };
    ($at:ident, $body:expr, $($place:literal),+) => {
        [$({ let $at: usize = $place; $body }),+]
    };
}
pub(super) use parts;

/// Path counts that are small enough to be exact in half the space.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, align(64))]
pub(super) struct Narrow(pub [f32; LANES]);

/// Path counts in a quarter of the space, which holds those of most small worlds.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, align(64))]
pub(super) struct Short(pub [u16; LANES]);

/// A whole distance. The narrowest type that fits puts the most lanes in a register.
pub(crate) trait Distance: Pod + Ord + Add<Output = Self> {
    /// Two distances up to this can be added.
    const LIMIT: u64;

    fn narrow(distance: u64) -> Self;
    fn widen(self) -> u64;
}

macro_rules! distance {
    ($($type:ty),*) => {$(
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
        }
    )*};
}

// AVX2 compares 64-bit numbers only as signed.
distance!(u16, u32, i64);

/// Evaluates `$body` with `$type` as the narrowest [`Distance`] that holds `$far`.
macro_rules! with_distance {
    ($far:expr, $type:ident => $body:expr) => {
        if $far <= <u16 as $crate::kernel::lanes::Distance>::LIMIT {
            type $type = u16;
            $body
        } else if $far <= <u32 as $crate::kernel::lanes::Distance>::LIMIT {
            type $type = u32;
            $body
        } else {
            type $type = i64;
            $body
        }
    };
}
pub(super) use with_distance;
