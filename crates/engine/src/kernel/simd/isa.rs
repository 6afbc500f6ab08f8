//! Which instruction set runs: found out at run time, and entered through [`vectorize`].

#[cfg(target_arch = "aarch64")]
use super::neon::Neon;
#[cfg(target_arch = "x86_64")]
use super::x86::{Avx2, Avx512};
use crate::error::{Error, Result};
use crate::options::Simd;

/// An instruction set that this CPU has.
#[derive(Clone, Copy, Debug)]
pub struct Isa(pub(in crate::kernel) Proof);

/// Holds the value that proves an instruction set to be there, where one is needed.
#[derive(Clone, Copy, Debug)]
pub(in crate::kernel) enum Proof {
    #[cfg(target_arch = "x86_64")]
    Avx512(Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
    #[cfg(target_arch = "aarch64")]
    Neon(Neon),
    Portable,
}

impl Isa {
    /// Plain loops, which run anywhere.
    pub(crate) const PORTABLE: Self = Self(Proof::Portable);

    /// Every instruction set of this CPU, best first.
    pub fn available() -> Vec<Self> {
        let proofs = [
            #[cfg(target_arch = "x86_64")]
            Avx512::detect().map(Proof::Avx512),
            #[cfg(target_arch = "x86_64")]
            Avx2::detect().map(Proof::Avx2),
            #[cfg(target_arch = "aarch64")]
            Some(Proof::Neon(Neon)),
            Some(Self::PORTABLE.0),
        ];
        proofs.into_iter().flatten().map(Self).collect()
    }

    /// The instruction set of that name, or the best for [`Simd::Auto`]. It is an error if the CPU lacks it.
    pub fn choose(wanted: Simd) -> Result<Self> {
        let available = Self::available();
        if let Some(&isa) = available.iter().find(|isa| wanted == Simd::Auto || isa.simd() == wanted) {
            return Ok(isa);
        }
        let name = |simd: Simd| format!("{simd:?}").to_lowercase();
        let names: Vec<String> = available.iter().map(|isa| name(isa.simd())).collect();
        Err(Error::invalid(format!("this CPU has no {}", name(wanted)))
            .hint(format!("leave out `simd`, or pass one of: {}", names.join(", "))))
    }

    /// Its name among the options, which is never [`Simd::Auto`].
    pub fn simd(self) -> Simd {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Proof::Avx512(_) => Simd::Avx512,
            #[cfg(target_arch = "x86_64")]
            Proof::Avx2(_) => Simd::Avx2,
            #[cfg(target_arch = "aarch64")]
            Proof::Neon(_) => Simd::Neon,
            Proof::Portable => Simd::Scalar,
        }
    }
}

/// Compiles `$body` once for each instruction set, with `$vector` as its [`Vector`], and runs the one
/// that `$isa` names. Whatever the body calls with `$vector` must be `#[inline(always)]`.
macro_rules! vectorize {
    ($isa:expr, $vector:ident => $body:expr) => {
        match $isa.0 {
            #[cfg(target_arch = "x86_64")]
            $crate::kernel::simd::isa::Proof::Avx512($vector) => $vector.enter(
                #[inline(always)]
                || $body,
            ),
            #[cfg(target_arch = "x86_64")]
            $crate::kernel::simd::isa::Proof::Avx2($vector) => $vector.enter(
                #[inline(always)]
                || $body,
            ),
            #[cfg(target_arch = "aarch64")]
            $crate::kernel::simd::isa::Proof::Neon($vector) => $body,
            $crate::kernel::simd::isa::Proof::Portable => {
                let $vector = $crate::kernel::simd::portable::Portable;
                $body
            }
        }
    };
}
pub(in crate::kernel) use vectorize;
