//! The vector operations in AVX-512 and AVX2. [`super::portable`] defines what each must compute.
//!
//! # Why the `unsafe` code is sound
//!
//! An intrinsic is unsafe because the CPU may lack its instruction. A value of [`Avx512`] or [`Avx2`] is a *proof* that
//! it does not: their field is private, and only `detect` makes one, after asking the CPU. Every intrinsic is called in
//! a method that takes such a proof as `self`, and needs no feature beyond those that its `detect` checks. Rows get
//! into and out of registers through `bytemuck`, which checks sizes, so no intrinsic but the prefetch takes a pointer.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bytemuck::{cast, cast_slice, pod_read_unaligned};

use super::ops::{Arithmetic, Vector, Words};
use super::portable::{SELECT_32, SELECT_64, SET_BITS};
use crate::kernel::lanes::{Distance, F32Row, LANES, Mask, Part, U16Row, bits};

/// Calls intrinsics. Use it only in a method of a proof, and only for intrinsics that take no pointer and that the
/// proof's features cover. A macro that both proofs share may thus use nothing beyond AVX2.
macro_rules! proven {
    ($intrinsics:expr) => {
        // SAFETY: `self` proves that the CPU has these instructions, and they read and write registers alone.
        unsafe { $intrinsics }
    };
}

/// Splits each `$row` into `$count` registers, applies `$body` to the registers of each number `$at`, and joins the
/// results. The rules of [`proven`] hold for `$body`.
macro_rules! registers {
    ($register:ty, $count:literal, |$at:ident, $($row:ident),+| $body:expr) => {{
        $(let $row: [$register; $count] = cast($row);)+
        let mut result: [$register; $count] = bytemuck::Zeroable::zeroed();
        for ($at, register) in result.iter_mut().enumerate() {
            $(let $row = $row[$at];)+
            *register = proven!($body);
        }
        cast(result)
    }};
}

/// Defines the proof of some CPU features. One list serves both the check and the code that relies on it.
macro_rules! instruction_set {
    ($name:ident, $($feature:tt),+) => {
        #[derive(Clone, Copy, Debug)]
        pub(in crate::kernel) struct $name(());

        impl $name {
            /// The proof, if this CPU has every feature.
            pub fn detect() -> Option<Self> {
                ($(is_x86_feature_detected!($feature))&&+).then_some(Self(()))
            }

            /// Runs `body`, which is compiled for these instructions as far as it is inlined.
            #[inline(always)]
            pub fn enter<R>(self, body: impl FnOnce() -> R) -> R {
                $(#[target_feature(enable = $feature)])+
                fn compiled<R>(body: impl FnOnce() -> R) -> R {
                    body()
                }
                // SAFETY: `self` exists, so `detect` found every feature that `compiled` enables.
                unsafe { compiled(body) }
            }
        }
    };
}

/// The float operations that differ between the two sets only by name. A part is `$count` registers.
macro_rules! arithmetic {
    ($register:ty, $count:literal, $splat:ident, $add:ident, $mul:ident, $div:ident, $max:ident) => {
        type Part = Part;

        #[inline(always)]
        fn splat(self, value: f64) -> Part {
            cast([proven!($splat(value)); $count])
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
            registers!($register, $count, |at, a, b| $add(a, b))
        }

        #[inline(always)]
        fn mul(self, a: Part, b: Part) -> Part {
            registers!($register, $count, |at, a, b| $mul(a, b))
        }

        #[inline(always)]
        fn max(self, a: Part, b: Part) -> Part {
            registers!($register, $count, |at, a, b| $max(a, b))
        }

        #[inline(always)]
        fn per_path(self, flow: Part, paths: Part) -> Part {
            registers!($register, $count, |at, flow, paths| $div(flow, $max(paths, $splat(1.0))))
        }

        #[inline(always)]
        fn total_of_part(self, part: Part) -> f64 {
            let [low, high]: [__m256d; 2] = cast(part);
            let [low, high]: [__m128d; 2] = cast(proven!(_mm256_add_pd(low, high)));
            let [even, odd]: [f64; 2] = cast(proven!(_mm_add_pd(low, high)));
            even + odd
        }

        #[inline(always)]
        fn prefetch<T>(self, rows: &[T], index: usize) {
            for line in 0..size_of::<T>().div_ceil(64) {
                let address = rows.as_ptr().wrapping_add(index).cast::<i8>().wrapping_add(64 * line);
                // SAFETY: a prefetch reads nothing and never faults, whatever the address, and every x86-64 has it.
                // The address is made by wrapping arithmetic, which may leave the slice.
                unsafe { _mm_prefetch::<_MM_HINT_T0>(address) }
            }
        }
    };
}

/// The operations on words, in AVX2 for both sets: most nodes have few arcs, so wider registers would gain nothing.
macro_rules! words {
    () => {
        // Eight single loads take under half the time of a gather instruction on Zen 5. They are volatile because the
        // compiler would otherwise join them into one.
        #[inline(always)]
        fn gather(self, table: &[u32], indices: &Words) -> Words {
            let mut words = Words::default();
            for (word, &index) in words.iter_mut().zip(indices) {
                // SAFETY: the pointer is made from a reference, so it is aligned and valid for reads.
                *word = unsafe { std::ptr::read_volatile(&table[index as usize]) };
            }
            words
        }

        #[inline(always)]
        fn nonzero(self, words: Words) -> u8 {
            !proven!(_mm256_movemask_ps(cast(_mm256_cmpeq_epi32(cast(words), _mm256_setzero_si256())))) as u8
        }

        #[inline(always)]
        fn pack(self, wanted: u8, words: Words) -> Words {
            cast(proven!(_mm256_permutevar8x32_epi32(cast(words), cast(SET_BITS.0[usize::from(wanted)]))))
        }
    };
}

instruction_set!(Avx512, "avx2", "avx512f", "avx512bw", "avx512dq", "avx512vl", "bmi1", "bmi2", "popcnt");
instruction_set!(Avx2, "avx2", "bmi1", "bmi2", "popcnt");

/// Register number `at` of a row of distances.
#[inline(always)]
fn register<R: bytemuck::Pod, D: Distance>(row: &[D; LANES], at: usize) -> R {
    pod_read_unaligned(&cast_slice(row)[at * size_of::<R>()..][..size_of::<R>()])
}

impl Arithmetic for Avx512 {
    arithmetic!(__m512d, 1, _mm512_set1_pd, _mm512_add_pd, _mm512_mul_pd, _mm512_div_pd, _mm512_max_pd);

    #[inline(always)]
    fn select(self, bits: u8, a: Part, b: Part) -> Part {
        cast(proven!(_mm512_mask_blend_pd(bits, cast(b), cast(a))))
    }

    #[inline(always)]
    fn add_where(self, sum: Part, bits: u8, part: Part) -> Part {
        cast(proven!(_mm512_mask_add_pd(cast(sum), bits, cast(sum), cast(part))))
    }
}

impl Vector for Avx512 {
    #[inline(always)]
    fn tight<D: Distance>(self, a: &[D; LANES], length: D, b: &[D; LANES]) -> Mask {
        let length = length.widen() as i64;
        let mut mask = 0;
        // A row is 32 distances, and a register 64 bytes.
        for at in 0..size_of::<D>() / 2 {
            let a = register(a, at);
            let b = register(b, at);
            let equal: Mask = proven!(match size_of::<D>() {
                2 => _mm512_cmpeq_epi16_mask(_mm512_add_epi16(a, _mm512_set1_epi16(length as i16)), b),
                4 => _mm512_cmpeq_epi32_mask(_mm512_add_epi32(a, _mm512_set1_epi32(length as i32)), b).into(),
                _ => _mm512_cmpeq_epi64_mask(_mm512_add_epi64(a, _mm512_set1_epi64(length)), b).into(),
            });
            mask |= equal << (at * 64 / size_of::<D>());
        }
        mask
    }

    #[inline(always)]
    fn add_f32(self, a: F32Row, b: F32Row) -> F32Row {
        registers!(__m512, 2, |at, a, b| _mm512_add_ps(a, b))
    }

    #[inline(always)]
    fn max_f32(self, a: F32Row, b: F32Row) -> F32Row {
        registers!(__m512, 2, |at, a, b| _mm512_max_ps(a, b))
    }

    #[inline(always)]
    fn scale_f32(self, mask: Mask, row: F32Row, times: f32) -> F32Row {
        registers!(__m512, 2, |at, row| _mm512_maskz_mul_ps((mask >> (16 * at)) as u16, row, _mm512_set1_ps(times)))
    }

    #[inline(always)]
    fn widen_f32(self, row: &F32Row, at: usize) -> Part {
        cast(proven!(_mm512_cvtps_pd(cast(row.0.as_chunks::<8>().0[at]))))
    }

    #[inline(always)]
    fn add_u16(self, a: U16Row, b: U16Row) -> U16Row {
        cast(proven!(_mm512_adds_epu16(cast(a), cast(b))))
    }

    #[inline(always)]
    fn max_u16(self, a: U16Row, b: U16Row) -> U16Row {
        cast(proven!(_mm512_max_epu16(cast(a), cast(b))))
    }

    #[inline(always)]
    fn scale_u16(self, mask: Mask, row: U16Row, times: u16) -> U16Row {
        registers!(__m512i, 1, |at, row| {
            let times = _mm512_maskz_set1_epi16(mask, times as i16);
            // To saturate, OR with all ones where the high word is not 0. That is 0 less its minimum with 1.
            let overflows = _mm512_min_epu16(_mm512_mulhi_epu16(row, times), _mm512_set1_epi16(1));
            _mm512_or_si512(_mm512_mullo_epi16(row, times), _mm512_sub_epi16(_mm512_setzero_si512(), overflows))
        })
    }

    #[inline(always)]
    fn widen_u16(self, row: &U16Row, at: usize) -> Part {
        cast(proven!(_mm512_cvtepi32_pd(_mm256_cvtepu16_epi32(cast(row.0.as_chunks::<8>().0[at])))))
    }

    words!();
}

impl Arithmetic for Avx2 {
    arithmetic!(__m256d, 2, _mm256_set1_pd, _mm256_add_pd, _mm256_mul_pd, _mm256_div_pd, _mm256_max_pd);

    #[inline(always)]
    fn select(self, bits: u8, a: Part, b: Part) -> Part {
        let ones = SELECT_64.0[usize::from(bits)];
        registers!(__m256d, 2, |at, a, b, ones| _mm256_blendv_pd(b, a, ones))
    }

    #[inline(always)]
    fn keep(self, bits: u8, part: Part) -> Part {
        let ones = SELECT_64.0[usize::from(bits)];
        registers!(__m256d, 2, |at, part, ones| _mm256_and_pd(part, ones))
    }
}

impl Vector for Avx2 {
    #[inline(always)]
    fn add_f32(self, a: F32Row, b: F32Row) -> F32Row {
        registers!(__m256, 4, |at, a, b| _mm256_add_ps(a, b))
    }

    #[inline(always)]
    fn max_f32(self, a: F32Row, b: F32Row) -> F32Row {
        registers!(__m256, 4, |at, a, b| _mm256_max_ps(a, b))
    }

    #[inline(always)]
    fn scale_f32(self, mask: Mask, row: F32Row, times: f32) -> F32Row {
        registers!(__m256, 4, |at, row| {
            _mm256_and_ps(_mm256_mul_ps(row, _mm256_set1_ps(times)), cast(SELECT_32.0[usize::from(bits(mask, at))]))
        })
    }

    #[inline(always)]
    fn widen_f32(self, row: &F32Row, at: usize) -> Part {
        let [low, high]: [__m128; 2] = cast(row.0.as_chunks::<8>().0[at]);
        cast(proven!([_mm256_cvtps_pd(low), _mm256_cvtps_pd(high)]))
    }

    #[inline(always)]
    fn add_u16(self, a: U16Row, b: U16Row) -> U16Row {
        registers!(__m256i, 2, |at, a, b| _mm256_adds_epu16(a, b))
    }

    #[inline(always)]
    fn max_u16(self, a: U16Row, b: U16Row) -> U16Row {
        registers!(__m256i, 2, |at, a, b| _mm256_max_epu16(a, b))
    }

    #[inline(always)]
    fn scale_u16(self, mask: Mask, row: U16Row, times: u16) -> U16Row {
        let each_bit = cast([1u16, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768]);
        registers!(__m256i, 2, |at, row| {
            // The factor is 0 in the lanes outside the mask.
            let own_bit = _mm256_and_si256(_mm256_set1_epi16((mask >> (16 * at)) as i16), each_bit);
            let times = _mm256_and_si256(_mm256_cmpeq_epi16(own_bit, each_bit), _mm256_set1_epi16(times as i16));
            // To saturate, OR with all ones where the high word is not 0. Applying its sign to -1 twice gives that;
            // a comparison would be compiled to 32-bit products.
            let high = _mm256_mulhi_epu16(row, times);
            let overflows = _mm256_sign_epi16(_mm256_sign_epi16(_mm256_set1_epi16(-1), high), high);
            _mm256_or_si256(_mm256_mullo_epi16(row, times), overflows)
        })
    }

    #[inline(always)]
    fn widen_u16(self, row: &U16Row, at: usize) -> Part {
        let [low, high]: [i64; 2] = cast(row.0.as_chunks::<8>().0[at]);
        let [low, high] = proven!([_mm_cvtepu16_epi32(cast([low, 0])), _mm_cvtepu16_epi32(cast([high, 0]))]);
        cast(proven!([_mm256_cvtepi32_pd(low), _mm256_cvtepi32_pd(high)]))
    }

    words!();

    #[inline(always)]
    fn tight<D: Distance>(self, a: &[D; LANES], length: D, b: &[D; LANES]) -> Mask {
        let length = length.widen() as i64;
        let mut mask = 0;
        // A row is 32 distances, and a register 32 bytes.
        for at in 0..size_of::<D>() {
            let a = register(a, at);
            let b = register(b, at);
            let equal = proven!(match size_of::<D>() {
                2 => {
                    let equal = _mm256_cmpeq_epi16(_mm256_add_epi16(a, _mm256_set1_epi16(length as i16)), b);
                    let [low, high]: [__m128i; 2] = cast(equal);
                    _mm_movemask_epi8(_mm_packs_epi16(low, high))
                }
                4 => _mm256_movemask_ps(cast(_mm256_cmpeq_epi32(
                    _mm256_add_epi32(a, _mm256_set1_epi32(length as i32)),
                    b
                ))),
                _ => _mm256_movemask_pd(cast(_mm256_cmpeq_epi64(_mm256_add_epi64(a, _mm256_set1_epi64x(length)), b))),
            });
            mask |= (equal as Mask) << (at * 32 / size_of::<D>());
        }
        mask
    }
}
