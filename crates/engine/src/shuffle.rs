//! A seeded random order.

use fastrand::Rng;

/// The Fisher-Yates shuffle. It draws 32-bit numbers, so that a seed means the same on every machine.
pub(crate) fn shuffle<T>(items: &mut [T], random: &mut Rng) {
    for at in 1..items.len() {
        items.swap(at, random.u32(..=at as u32) as usize);
    }
}
