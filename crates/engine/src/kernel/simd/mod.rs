//! The few vector operations that the kernels are written in, and the choice of instruction set.
//!
//! A kernel is written once, generic over the traits of [`ops`]. [`portable`] defines each operation as a plain loop,
//! `x86` gives the same with AVX2 and AVX-512, and `neon` on 64-bit ARM. All do the same IEEE operations in the same
//! order, with no fused multiply-add, so all give the same bits. [`wide`] is the odd one: slow floats for path counts
//! that outgrow `f64`.
//!
//! # Why the kernels say `#[inline(always)]`
//!
//! The binary is built for the plainest CPU of its kind. [`isa::vectorize`] calls a function that enables more, and only
//! code that is inlined into that function is compiled with those instructions. A function or closure that stays out of
//! line still gives the right answer, but makes a call for each vector instruction. No test notices that, so mark every
//! function that takes a `vector`, and use none inside a closure.
//!
//! All `unsafe` code of the kernels is in `x86` and `neon`. After a change to an operation, run `.ci/arm`.

pub(super) mod isa;
#[cfg(target_arch = "aarch64")]
mod neon;
pub(super) mod ops;
pub(super) mod portable;
#[cfg(test)]
mod tests;
pub(super) mod wide;
#[cfg(target_arch = "x86_64")]
mod x86;
