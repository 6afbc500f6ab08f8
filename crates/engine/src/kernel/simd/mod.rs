//! The few vector operations that the kernels are written in, and the choice of instruction set.
//!
//! Every implementation does the same IEEE operations in the same order, with no fused
//! multiply-add, so all give the same bits. All `unsafe` code of the kernels is in [`x86`].

mod portable;
mod wide;
#[cfg(target_arch = "x86_64")]
mod x86;

use bytemuck::Pod;
pub(super) use portable::Portable;
pub(super) use wide::Wide;

use super::lanes::{Distance, LANES, Mask, Narrow, Part, Row, Short};
use crate::error::{Error, Result};
use crate::options::Simd;

/// How many node numbers or masks are handled at once.
pub(super) const WORDS: usize = 8;
pub(super) type Words = [u32; WORDS];

/// Word by word, in a form that the compiler turns into vector instructions.
#[inline(always)]
pub(super) fn combine(mut a: Words, b: Words, each: impl Fn(u32, u32) -> u32) -> Words {
    for at in 0..WORDS {
        a[at] = each(a[at], b[at]);
    }
    a
}

#[inline(always)]
pub(super) fn counting_from(first: usize) -> Words {
    combine([first as u32; WORDS], [0, 1, 2, 3, 4, 5, 6, 7], u32::wrapping_add)
}

/// Arithmetic on a part of a row: one non-negative number in each of eight lanes.
pub(super) trait Arithmetic: Copy {
    type Part: Pod;

    fn splat(self, value: f64) -> Self::Part;
    fn lift(self, part: Part) -> Self::Part;
    fn lower(self, part: Self::Part) -> Part;
    fn add(self, a: Self::Part, b: Self::Part) -> Self::Part;
    fn mul(self, a: Self::Part, b: Self::Part) -> Self::Part;
    /// The greater in each lane, and `b` where `a` is not a number.
    fn max(self, a: Self::Part, b: Self::Part) -> Self::Part;
    /// `flow / paths`, where no paths count as one.
    fn per_path(self, flow: Self::Part, paths: Self::Part) -> Self::Part;
    /// `a` in the lanes whose bits are set, and `b` in the others.
    fn select(self, bits: u8, a: Self::Part, b: Self::Part) -> Self::Part;
    /// The sum of the lanes, added as a fixed tree.
    fn total_of_part(self, part: Self::Part) -> f64;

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
pub(super) trait Vector: Arithmetic<Part = Part> {
    /// The lanes in which `a + length == b`.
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

    fn add_narrow(self, a: Narrow, b: Narrow) -> Narrow;
    fn max_narrow(self, a: Narrow, b: Narrow) -> Narrow;
    /// `row` × `times` in the lanes of the mask, and 0 in the others.
    fn scale_narrow(self, mask: Mask, row: Narrow, times: f32) -> Narrow;
    /// The part of a row at this place.
    fn widen(self, row: &Narrow, at: usize) -> Part;

    /// The same four for whole counts. A result that does not fit is the highest that does.
    fn add_short(self, a: Short, b: Short) -> Short;
    fn max_short(self, a: Short, b: Short) -> Short;
    fn scale_short(self, mask: Mask, row: Short, times: u16) -> Short;
    fn widen_short(self, row: &Short, at: usize) -> Part;

    /// A bit for each word that is not 0.
    fn nonzero(self, words: Words) -> u8;
    /// The wanted words, and then any.
    fn pack(self, wanted: u8, words: Words) -> Words;
}

/// An instruction set that this CPU has.
#[derive(Clone, Copy, Debug)]
pub struct Isa(pub(super) Proof);

#[derive(Clone, Copy, Debug)]
pub(super) enum Proof {
    #[cfg(target_arch = "x86_64")]
    Avx512(x86::Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx2(x86::Avx2),
    /// Every 64-bit ARM has NEON, so the compiler uses it for the portable code.
    Portable(Simd),
}

impl Isa {
    pub const PORTABLE: Self = Self(Proof::Portable(Simd::Scalar));

    /// Every instruction set of this CPU, best first.
    pub fn available() -> Vec<Self> {
        let proofs = [
            #[cfg(target_arch = "x86_64")]
            x86::Avx512::detect().map(Proof::Avx512),
            #[cfg(target_arch = "x86_64")]
            x86::Avx2::detect().map(Proof::Avx2),
            cfg!(target_arch = "aarch64").then_some(Proof::Portable(Simd::Neon)),
            Some(Self::PORTABLE.0),
        ];
        proofs.into_iter().flatten().map(Self).collect()
    }

    pub fn choose(wanted: Simd) -> Result<Self> {
        let available = Self::available();
        available.iter().copied().find(|isa| wanted == Simd::Auto || isa.simd() == wanted).ok_or_else(|| {
            let name = |simd: Simd| format!("{simd:?}").to_lowercase();
            let names: Vec<String> = available.iter().map(|isa| name(isa.simd())).collect();
            Error::invalid(format!("this CPU has no {}", name(wanted)))
                .hint(format!("leave out `simd`, or pass one of: {}", names.join(", ")))
        })
    }

    pub fn simd(self) -> Simd {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Proof::Avx512(_) => Simd::Avx512,
            #[cfg(target_arch = "x86_64")]
            Proof::Avx2(_) => Simd::Avx2,
            Proof::Portable(simd) => simd,
        }
    }
}

/// Compiles `$body` once for each instruction set, with `$vector` as its [`Vector`], and runs the one
/// that `$isa` names. Whatever the body calls with `$vector` must be `#[inline(always)]`.
macro_rules! vectorize {
    ($isa:expr, $vector:ident => $body:expr) => {
        match $isa.0 {
            #[cfg(target_arch = "x86_64")]
            $crate::kernel::simd::Proof::Avx512($vector) => $vector.enter(
                #[inline(always)]
                || $body,
            ),
            #[cfg(target_arch = "x86_64")]
            $crate::kernel::simd::Proof::Avx2($vector) => $vector.enter(
                #[inline(always)]
                || $body,
            ),
            $crate::kernel::simd::Proof::Portable(_) => {
                let $vector = $crate::kernel::simd::Portable;
                $body
            }
        }
    };
}
pub(super) use vectorize;
