//! The vector operations in NEON, for 64-bit ARM. [`super::portable`] defines what each must compute.
//!
//! NEON has neither mask registers nor an instruction that gathers a bit from each lane. So a mask becomes lanes of all
//! ones through a table or a bit test, and lanes become a mask by keeping each lane's own bit and adding them up.
//!
//! # Why the `unsafe` code is sound
//!
//! An intrinsic is unsafe because the CPU may lack its instruction. This module compiles only for targets on which
//! every CPU has NEON, so nothing is detected at run time. Rows get into and out of registers through `bytemuck`, which
//! checks sizes, so only the prefetch takes a pointer.
#![allow(unsafe_code)]

use std::arch::aarch64::*;
use std::arch::asm;

use bytemuck::{Pod, Zeroable, cast, cast_slice, pod_read_unaligned};

use super::ops::{Arithmetic, Vector, Words};
use super::portable::{SELECT_32, SELECT_64, SET_BITS};
use crate::kernel::lanes::{Distance, F32Row, LANES, Mask, Part, U16Row, bits};

const _: () = assert!(cfg!(all(target_feature = "neon", target_endian = "little")));

const REGISTER_BYTES: usize = 16;
/// Each of eight lanes' own bit in a byte of a mask.
const OWN_BIT: [u16; 8] = [1, 2, 4, 8, 16, 32, 64, 128];

/// Calls NEON intrinsics. Use it only for those that take no pointer.
macro_rules! neon {
    ($intrinsics:expr) => {
        // SAFETY: the target has NEON, and these instructions read and write registers alone.
        unsafe { $intrinsics }
    };
}

/// Splits each `$row` into `$count` registers, applies `$body` to the registers of each number `$at`, and joins the
/// results. The rule of [`neon`] holds for `$body`.
macro_rules! registers {
    ($register:ty, $count:literal, |$at:ident, $($row:ident),+| $body:expr) => {{
        $(let $row: [$register; $count] = cast($row);)+
        let mut result: [$register; $count] = Zeroable::zeroed();
        for ($at, register) in result.iter_mut().enumerate() {
            $(let $row = $row[$at];)+
            *register = neon!($body);
        }
        cast(result)
    }};
}

/// The instruction set of every 64-bit ARM.
#[derive(Clone, Copy, Debug)]
pub(in crate::kernel) struct Neon;

impl Arithmetic for Neon {
    type Part = Part;

    #[inline(always)]
    fn splat(self, value: f64) -> Part {
        cast([neon!(vdupq_n_f64(value)); 4])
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
    fn add(self, a: Part, b: Part) -> Part {
        registers!(float64x2_t, 4, |at, a, b| vaddq_f64(a, b))
    }

    #[inline(always)]
    fn mul(self, a: Part, b: Part) -> Part {
        registers!(float64x2_t, 4, |at, a, b| vmulq_f64(a, b))
    }

    #[inline(always)]
    fn max(self, a: Part, b: Part) -> Part {
        // Where one is not a number, neither of NEON's two maximum instructions always gives `b`.
        registers!(float64x2_t, 4, |at, a, b| vbslq_f64(vcgtq_f64(a, b), a, b))
    }

    #[inline(always)]
    fn per_path(self, flow: Part, paths: Part) -> Part {
        let paths = self.max(paths, self.splat(1.0));
        registers!(float64x2_t, 4, |at, flow, paths| vdivq_f64(flow, paths))
    }

    #[inline(always)]
    fn select(self, bits: u8, a: Part, b: Part) -> Part {
        let ones = SELECT_64.0[usize::from(bits)];
        registers!(uint64x2_t, 4, |at, a, b, ones| vbslq_u64(ones, a, b))
    }

    #[inline(always)]
    fn keep(self, bits: u8, part: Part) -> Part {
        let ones = SELECT_64.0[usize::from(bits)];
        registers!(uint64x2_t, 4, |at, part, ones| vandq_u64(part, ones))
    }

    #[inline(always)]
    fn total_of_part(self, part: Part) -> f64 {
        let [a, b, c, d]: [float64x2_t; 4] = cast(part);
        neon!(vaddvq_f64(vaddq_f64(vaddq_f64(a, c), vaddq_f64(b, d))))
    }

    #[inline(always)]
    fn prefetch<T>(self, rows: &[T], index: usize) {
        for line in 0..size_of::<T>().div_ceil(64) {
            let address = rows.as_ptr().wrapping_add(index).cast::<u8>().wrapping_add(64 * line);
            // SAFETY: a prefetch changes nothing and never faults, whatever the address, and every 64-bit ARM has it.
            // The address is made by wrapping arithmetic, which may leave the slice. The intrinsic is not yet stable.
            unsafe { asm!("prfm pldl1keep, [{}]", in(reg) address, options(readonly, nostack, preserves_flags)) }
        }
    }
}

impl Vector for Neon {
    #[inline(always)]
    fn tight<D: Distance>(self, a: &[D; LANES], length: D, b: &[D; LANES]) -> Mask {
        let mut equal: [uint16x8_t; 4] = Zeroable::zeroed();
        for (part, equal) in equal.iter_mut().enumerate() {
            *equal = tight_in_part(a, length, b, part);
        }
        mask_of(equal)
    }

    #[inline(always)]
    fn add_f32(self, a: F32Row, b: F32Row) -> F32Row {
        registers!(float32x4_t, 8, |at, a, b| vaddq_f32(a, b))
    }

    #[inline(always)]
    fn max_f32(self, a: F32Row, b: F32Row) -> F32Row {
        registers!(float32x4_t, 8, |at, a, b| vbslq_f32(vcgtq_f32(a, b), a, b))
    }

    #[inline(always)]
    fn scale_f32(self, mask: Mask, row: F32Row, times: f32) -> F32Row {
        registers!(float32x4_t, 8, |at, row| {
            let ones: [uint32x4_t; 2] = cast(SELECT_32.0[usize::from(bits(mask, at / 2))]);
            cast(vandq_u32(cast(vmulq_n_f32(row, times)), ones[at % 2]))
        })
    }

    #[inline(always)]
    fn widen_f32(self, row: &F32Row, at: usize) -> Part {
        let [low, high]: [float32x4_t; 2] = cast(row.0.as_chunks::<8>().0[at]);
        cast([widen_four(low), widen_four(high)])
    }

    #[inline(always)]
    fn add_u16(self, a: U16Row, b: U16Row) -> U16Row {
        registers!(uint16x8_t, 4, |at, a, b| vqaddq_u16(a, b))
    }

    #[inline(always)]
    fn max_u16(self, a: U16Row, b: U16Row) -> U16Row {
        registers!(uint16x8_t, 4, |at, a, b| vmaxq_u16(a, b))
    }

    #[inline(always)]
    fn scale_u16(self, mask: Mask, row: U16Row, times: u16) -> U16Row {
        registers!(uint16x8_t, 4, |at, row| {
            let kept = vandq_u16(row, vtstq_u16(vdupq_n_u16(bits(mask, at).into()), cast(OWN_BIT)));
            // The products have 32 bits, and saturate as they are narrowed.
            let low = vmull_n_u16(vget_low_u16(kept), times);
            let high = vmull_high_n_u16(kept, times);
            vqmovn_high_u32(vqmovn_u32(low), high)
        })
    }

    #[inline(always)]
    fn widen_u16(self, row: &U16Row, at: usize) -> Part {
        let counts: uint16x8_t = cast(row.0.as_chunks::<8>().0[at]);
        // An `f32` holds any 16-bit number exactly.
        let low = neon!(vcvtq_f32_u32(vmovl_u16(vget_low_u16(counts))));
        let high = neon!(vcvtq_f32_u32(vmovl_high_u16(counts)));
        cast([widen_four(low), widen_four(high)])
    }

    #[inline(always)]
    fn nonzero(self, words: Words) -> u8 {
        let [low, high]: [uint32x4_t; 2] = cast(words);
        let is_nonzero = narrow_32(neon!(vtstq_u32(low, low)), neon!(vtstq_u32(high, high)));
        neon!(vaddvq_u16(vandq_u16(is_nonzero, cast(OWN_BIT)))) as u8
    }

    #[inline(always)]
    fn pack(self, wanted: u8, words: Words) -> Words {
        let [low, high]: [uint8x16_t; 2] = cast(words);
        let places = SET_BITS.0[usize::from(wanted)];
        registers!(uint32x4_t, 2, |at, places| {
            // NEON looks up bytes. Word p is the bytes 4p, 4p + 1, 4p + 2 and 4p + 3.
            let bytes = vmlaq_n_u32(vdupq_n_u32(0x0302_0100), places, 0x0404_0404);
            cast(vqtbl2q_u8(uint8x16x2_t(low, high), cast(bytes)))
        })
    }
}

/// Register number `at` of a row of distances.
#[inline(always)]
fn register<R: Pod, D: Distance>(row: &[D; LANES], at: usize) -> R {
    pod_read_unaligned(&cast_slice(row)[at * REGISTER_BYTES..][..REGISTER_BYTES])
}

/// All ones in those of a part's eight lanes in which `a + length == b`.
#[inline(always)]
fn tight_in_part<D: Distance>(a: &[D; LANES], length: D, b: &[D; LANES], part: usize) -> uint16x8_t {
    let length = length.widen();
    // A part is one, two or four registers.
    let first = part * 8 * size_of::<D>() / REGISTER_BYTES;
    macro_rules! equal {
        ($at:expr, $compare:ident, $add:ident, $splat:ident) => {
            neon!($compare($add(register(a, first + $at), $splat(length as _)), register(b, first + $at)))
        };
    }
    match size_of::<D>() {
        2 => equal!(0, vceqq_u16, vaddq_u16, vdupq_n_u16),
        4 => narrow_32(equal!(0, vceqq_u32, vaddq_u32, vdupq_n_u32), equal!(1, vceqq_u32, vaddq_u32, vdupq_n_u32)),
        _ => narrow_32(
            narrow_64(equal!(0, vceqq_u64, vaddq_u64, vdupq_n_u64), equal!(1, vceqq_u64, vaddq_u64, vdupq_n_u64)),
            narrow_64(equal!(2, vceqq_u64, vaddq_u64, vdupq_n_u64), equal!(3, vceqq_u64, vaddq_u64, vdupq_n_u64)),
        ),
    }
}

/// Joins two results of comparisons in one register, by keeping half of each lane.
#[inline(always)]
fn narrow_64(low: uint64x2_t, high: uint64x2_t) -> uint32x4_t {
    neon!(vuzp1q_u32(cast(low), cast(high)))
}

#[inline(always)]
fn narrow_32(low: uint32x4_t, high: uint32x4_t) -> uint16x8_t {
    neon!(vuzp1q_u16(cast(low), cast(high)))
}

/// A bit for each of 32 lanes that are all ones or all zeros.
#[inline(always)]
fn mask_of([a, b, c, d]: [uint16x8_t; 4]) -> Mask {
    let own_bit: uint8x16_t = cast([1u8, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128]);
    let low = neon!(vandq_u8(vuzp1q_u8(cast(a), cast(b)), own_bit));
    let high = neon!(vandq_u8(vuzp1q_u8(cast(c), cast(d)), own_bit));
    // Adding neighbours three times sums each eight lanes into a byte.
    let twos = neon!(vpaddq_u8(low, high));
    let fours = neon!(vpaddq_u8(twos, twos));
    let eights = neon!(vpaddq_u8(fours, fours));
    neon!(vgetq_lane_u32::<0>(cast(eights)))
}

#[inline(always)]
fn widen_four(four: float32x4_t) -> [float64x2_t; 2] {
    neon!([vcvt_f64_f32(vget_low_f32(four)), vcvt_high_f64_f32(four)])
}
