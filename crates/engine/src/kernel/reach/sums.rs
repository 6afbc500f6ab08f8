//! Adds rows of distances to the reach of 32 sources.
//!
//! A row may stand for many targets: a root of a view has *members*, each at a constant *offset* behind it. Their mass,
//! their distances and the farthest of them follow from a [`Bulk`] in one step. Only reciprocals, and a limit that falls
//! among the members, need them one by one.
//!
//! The loops over lanes are written so that the compiler makes vector instructions of them. Each lane adds by itself, so
//! every instruction set gives the same bits.

use super::targets::{Reach, Targets};
use crate::kernel::lanes::{Distance, LANES, Lanes, span};

/// The targets at one offset behind a root.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::kernel) struct Member {
    pub offset: u64,
    pub mass: f64,
}

/// Some members, taken together.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::kernel) struct Bulk {
    mass: f64,
    /// Σ mass × offset.
    offsets: f64,
    /// The greatest offset.
    deepest: u64,
}

impl Bulk {
    /// The root alone.
    pub fn at_root(mass: f64) -> Self {
        Self { mass, ..Self::default() }
    }

    /// Takes in the members of another root, which lies `offset` behind this one.
    #[inline(always)]
    pub fn add(&mut self, other: Self, offset: u64) {
        self.mass += other.mass;
        self.offsets += other.offsets + other.mass * as_float(offset);
        self.deepest = self.deepest.max(other.deepest + offset);
    }
}

/// Distances are below 2^63, and a signed number converts in one instruction.
#[inline(always)]
fn as_float(distance: u64) -> f64 {
    distance as i64 as f64
}

/// A row of distances as floats, and in which lanes it counts.
struct Counted {
    distances: Lanes,
    /// 1 or 0.
    factors: Lanes,
}

impl Counted {
    /// The lanes whose distance is below `bound` count.
    #[inline(always)]
    fn below<D: Distance>(row: &[D; LANES], bound: u64) -> Self {
        let bound = D::narrow(bound);
        let mut counted = Self { distances: Lanes::ZERO, factors: Lanes::ZERO };
        for (lane, &distance) in row.iter().enumerate() {
            counted.distances[lane] = distance.as_float();
            counted.factors[lane] = if distance < bound { 1.0 } else { 0.0 };
        }
        counted
    }
}

/// The fields of a [`Reach`] for each lane.
pub(in crate::kernel) struct Sums {
    /// The least distance that does not count. A lane that does not reach a node has it there.
    far: u64,
    wants_reciprocals: bool,
    mass: Lanes,
    distances: Lanes,
    reciprocals: Lanes,
    farthest: Lanes,
}

impl Sums {
    pub fn new(far: u64, targets: Targets) -> Self {
        Self {
            far,
            wants_reciprocals: targets.wants_reciprocals,
            mass: Lanes::ZERO,
            distances: Lanes::ZERO,
            reciprocals: Lanes::ZERO,
            farthest: Lanes::ZERO,
        }
    }

    pub fn of_lane(&self, lane: usize) -> Reach {
        Reach {
            mass: self.mass[lane],
            distances: self.distances[lane],
            reciprocals: self.reciprocals[lane],
            farthest: self.farthest[lane],
        }
    }

    /// Adds one target.
    #[inline(always)]
    pub fn add_node<D: Distance>(&mut self, row: &[D; LANES], mass: f64) {
        self.add_member(row, Member { offset: 0, mass });
    }

    /// Adds a root and its members, which are sorted by offset. They may be left out, unless reciprocals are wanted or
    /// the search `is_cut_off`.
    #[inline(always)]
    pub fn add_root<D: Distance>(&mut self, row: &[D; LANES], mut bulk: Bulk, members: &[Member], is_cut_off: bool) {
        let (nearest, farthest) = if is_cut_off { span(row, self.far) } else { (0, 0) };
        if nearest >= self.far {
            return;
        }
        // The members that every lane counts if it counts the root. The rest are on the rim, or beyond it.
        let mut inside = members;
        if is_cut_off && farthest + bulk.deepest >= self.far {
            inside = &members[..members.partition_point(|member| farthest + member.offset < self.far)];
            bulk = Bulk::default();
            for member in inside {
                bulk.add(Bulk::at_root(member.mass), member.offset);
            }
        }
        if bulk.mass > 0.0 {
            let counted = Counted::below(row, self.far);
            self.add_bulk(&counted, bulk);
            if self.wants_reciprocals {
                self.add_reciprocals(&counted, inside);
            }
        }
        for &member in &members[inside.len()..] {
            if nearest + member.offset >= self.far {
                break;
            }
            self.add_member(row, member);
        }
    }

    /// Adds one member in the lanes that have it within the limit. Its offset is below `far`.
    #[inline(always)]
    fn add_member<D: Distance>(&mut self, row: &[D; LANES], member: Member) {
        let counted = Counted::below(row, self.far - member.offset);
        let mut bulk = Bulk::default();
        bulk.add(Bulk::at_root(member.mass), member.offset);
        self.add_bulk(&counted, bulk);
        if self.wants_reciprocals {
            self.add_reciprocal(&counted, member);
        }
    }

    #[inline(always)]
    fn add_bulk(&mut self, Counted { distances, factors }: &Counted, bulk: Bulk) {
        let deepest = as_float(bulk.deepest);
        for lane in 0..LANES {
            self.mass[lane] += factors[lane] * bulk.mass;
            self.distances[lane] += factors[lane] * (distances[lane] * bulk.mass + bulk.offsets);
            let farthest = factors[lane] * (distances[lane] + deepest);
            self.farthest[lane] = if farthest > self.farthest[lane] { farthest } else { self.farthest[lane] };
        }
    }

    #[inline(always)]
    fn add_reciprocals(&mut self, counted: &Counted, members: &[Member]) {
        // Only the first member can be at distance 0, so it is among those that go one by one.
        let singles = members.len().checked_sub(1).map_or(0, |others| others % 4 + 1);
        let (singles, rest) = members.split_at(singles);
        for &member in singles {
            self.add_reciprocal(counted, member);
        }
        // A division takes far longer than a multiplication, so four fractions get one denominator.
        for four in rest.chunks_exact(4) {
            let offsets = [0, 1, 2, 3].map(|at| as_float(four[at].offset));
            for lane in 0..LANES {
                let distance = counted.distances[lane];
                let fraction = |at: usize| Fraction { above: four[at].mass, below: distance + offsets[at] };
                let sum = fraction(0).plus(fraction(1)).plus(fraction(2).plus(fraction(3)));
                self.reciprocals[lane] += counted.factors[lane] * (sum.above / sum.below);
            }
        }
    }

    #[inline(always)]
    fn add_reciprocal(&mut self, counted: &Counted, member: Member) {
        let offset = as_float(member.offset);
        for lane in 0..LANES {
            let distance = counted.distances[lane] + offset;
            let reciprocal = counted.factors[lane] * member.mass / distance;
            self.reciprocals[lane] += if distance > 0.0 { reciprocal } else { 0.0 };
        }
    }
}

#[derive(Clone, Copy)]
struct Fraction {
    above: f64,
    below: f64,
}

impl Fraction {
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        Self { above: self.above * other.below + other.above * self.below, below: self.below * other.below }
    }
}
