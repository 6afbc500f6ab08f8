//! Floats with a 64-bit exponent, for batches whose path counts outgrow `f64`.
//!
//! A chain of k diamonds has 2^k shortest paths, so no fixed range is enough. Only counts and their reciprocals are
//! that extreme: their products are flows, which are lowered to `f64` before they are credited.

use std::array::from_fn;

use bytemuck::{Pod, Zeroable};

use super::ops::Arithmetic;
use super::portable::Portable;
use crate::kernel::lanes::Part;

/// The arithmetic of [`Number`]s. It has the precision of `f64`, and is several times slower.
#[derive(Clone, Copy, Debug)]
pub(in crate::kernel) struct Wide;

/// `fraction` × 2^`exponent`, with the fraction in [1, 2) or 0.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(in crate::kernel) struct Number {
    fraction: f64,
    exponent: i64,
}

/// What an `f64` adds to its exponent before storing it.
const BIAS: i64 = 1023;
/// The exponent of zero: below any other, and safe to add to itself.
const ZERO_EXPONENT: i64 = i64::MIN / 4;

/// 2^`exponent`, or 0 below the normal floats.
fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent.clamp(-BIAS, BIAS) + BIAS) as u64) << 52)
}

impl Number {
    /// `value` × 2^`exponent`.
    fn new(value: f64, exponent: i64) -> Self {
        let shift = (value.to_bits() >> 52) as i64 - BIAS;
        let exponent = if value == 0.0 { ZERO_EXPONENT } else { exponent + shift };
        Self { fraction: value * power_of_two(-shift), exponent }
    }

    /// The value, divided by 2^`exponent`.
    fn over(self, exponent: i64) -> f64 {
        self.fraction * power_of_two(self.exponent - exponent)
    }
}

// Inlined, these double the size of the kernels and gain no speed.
impl Arithmetic for Wide {
    type Part = [Number; 8];

    fn splat(self, value: f64) -> Self::Part {
        [Number::new(value, 0); 8]
    }

    #[inline(never)]
    fn lift(self, part: Part) -> Self::Part {
        part.0.map(|value| Number::new(value, 0))
    }

    #[inline(never)]
    fn lower(self, part: Self::Part) -> Part {
        Part(part.map(|number| number.over(0)))
    }

    #[inline(never)]
    fn add(self, a: Self::Part, b: Self::Part) -> Self::Part {
        from_fn(|lane| {
            let exponent = a[lane].exponent.max(b[lane].exponent);
            Number::new(a[lane].over(exponent) + b[lane].over(exponent), exponent)
        })
    }

    #[inline(never)]
    fn mul(self, a: Self::Part, b: Self::Part) -> Self::Part {
        from_fn(|lane| Number::new(a[lane].fraction * b[lane].fraction, a[lane].exponent + b[lane].exponent))
    }

    #[inline(never)]
    fn max(self, a: Self::Part, b: Self::Part) -> Self::Part {
        let size = |number: Number| (number.exponent, number.fraction);
        from_fn(|lane| if size(a[lane]) > size(b[lane]) { a[lane] } else { b[lane] })
    }

    #[inline(never)]
    fn per_path(self, flow: Self::Part, paths: Self::Part) -> Self::Part {
        from_fn(|lane| match (flow[lane], paths[lane]) {
            // Below 1, a count of paths is 0.
            (flow, paths) if paths.exponent < 0 => flow,
            (flow, paths) => Number::new(flow.fraction / paths.fraction, flow.exponent - paths.exponent),
        })
    }

    fn select(self, bits: u8, a: Self::Part, b: Self::Part) -> Self::Part {
        from_fn(|lane| if bits >> lane & 1 == 1 { a[lane] } else { b[lane] })
    }

    fn total_of_part(self, part: Self::Part) -> f64 {
        Portable.total_of_part(self.lower(part))
    }
}
