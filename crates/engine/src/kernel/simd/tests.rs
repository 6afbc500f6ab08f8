//! Each operation of each instruction set against its plain loop, bit for bit, on every value of a mask's byte.

use std::array::from_fn;

use bytemuck::bytes_of;
use fastrand::Rng;

use super::isa::{Isa, vectorize};
use super::ops::{Arithmetic, Vector, Words};
use super::portable::Portable;
use crate::kernel::lanes::{Distance, F32Row, LANES, Part, U16Row};

/// Asserts that a call gives the same bytes with `$isa` as with [`Portable`].
macro_rules! assert_matches_portable {
    ($isa:expr, $($call:tt)+) => {
        let found = vectorize!($isa, vector => vector.$($call)+);
        assert_eq!(bytes_of(&found), bytes_of(&Portable.$($call)+), "{:?} {}", $isa, stringify!($($call)+));
    };
}

/// Calls `check` for each instruction set and each byte.
fn for_each_case(mut check: impl FnMut(Isa, u8, &mut Rng)) {
    let mut random = Rng::with_seed(1);
    for isa in Isa::available() {
        (0..=u8::MAX).for_each(|byte| check(isa, byte, &mut random));
    }
}

/// Zeros, and numbers of such different sizes that the order of a sum shows.
fn number(random: &mut Rng) -> f64 {
    if random.u8(..4) == 0 { 0.0 } else { random.f64() * (1u64 << random.u32(..40)) as f64 }
}

#[test]
fn arithmetic_on_parts_matches_the_plain_loops() {
    for_each_case(|isa, bits, random| {
        let [a, b] = from_fn(|_| Part(from_fn(|_| number(random))));
        let odd = Part(from_fn(|_| [f64::NAN, f64::INFINITY, 0.0, 2.5][random.usize(..4)]));
        assert_matches_portable!(isa, splat(a.0[0]));
        assert_matches_portable!(isa, add(a, b));
        assert_matches_portable!(isa, mul(a, b));
        assert_matches_portable!(isa, max(a, b));
        assert_matches_portable!(isa, max(odd, b));
        assert_matches_portable!(isa, max(a, odd));
        assert_matches_portable!(isa, per_path(a, b));
        assert_matches_portable!(isa, per_path(a, odd));
        assert_matches_portable!(isa, select(bits, a, odd));
        assert_matches_portable!(isa, keep(bits, odd));
        assert_matches_portable!(isa, add_where(a, bits, b));
        assert_matches_portable!(isa, total_of_part(a));
    });
}

#[test]
fn rows_of_counts_match_the_plain_loops_and_saturate_alike() {
    for_each_case(|isa, byte, random| {
        let mask = random.u32(..) << 8 | u32::from(byte);
        let at = usize::from(byte % 4);

        let [a, b] = from_fn(|_| F32Row(from_fn(|_| number(random) as f32)));
        assert_matches_portable!(isa, add_f32(a, b));
        assert_matches_portable!(isa, max_f32(a, b));
        assert_matches_portable!(isa, scale_f32(mask, a, b.0[0]));
        assert_matches_portable!(isa, widen_f32(&a, at));

        let [a, b] = from_fn(|_| U16Row(from_fn(|_| random.u16(..) >> random.u32(..16))));
        assert_matches_portable!(isa, add_u16(a, b));
        assert_matches_portable!(isa, max_u16(a, b));
        assert_matches_portable!(isa, scale_u16(mask, a, b.0[0]));
        assert_matches_portable!(isa, widen_u16(&a, at));
    });
}

#[test]
fn words_are_tested_and_packed_as_by_the_plain_loops() {
    for_each_case(|isa, wanted, random| {
        let words: Words = from_fn(|at| u32::from(wanted >> at & 1) << random.u32(..32));
        assert_eq!(vectorize!(isa, vector => vector.nonzero(words)), wanted, "{isa:?}");

        let words: Words = from_fn(|_| random.u32(..));
        let count = wanted.count_ones() as usize;
        let packed = vectorize!(isa, vector => vector.pack(wanted, words));
        assert_eq!(packed[..count], Portable.pack(wanted, words)[..count], "{isa:?}");
    });
}

#[test]
fn an_arc_is_tight_only_where_every_bit_of_the_distance_agrees() {
    fn check<D: Distance>(isa: Isa, byte: u8, random: &mut Rng) {
        let mask = random.u32(..) << 8 | u32::from(byte);
        let length = D::narrow(random.u64(..=D::LIMIT / 2));
        let a: [D; LANES] = from_fn(|_| D::narrow(random.u64(..=D::LIMIT / 2)));
        let b: [D; LANES] = from_fn(|lane| {
            let wrong_bit = u64::from(!mask >> lane & 1) << random.u32(..D::LIMIT.count_ones());
            D::narrow((a[lane] + length).widen() ^ wrong_bit)
        });
        assert_eq!(vectorize!(isa, vector => vector.tight(&a, length, &b)), mask, "{isa:?}");
    }
    for_each_case(check::<u16>);
    for_each_case(check::<u32>);
    for_each_case(check::<i64>);
}
