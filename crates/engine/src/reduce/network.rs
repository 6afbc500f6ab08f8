//! The input of the reductions: a graph whose nodes have masses.

use std::ops::{Add, AddAssign, Sub};

/// What a node weighs as a source and as a target. The pair from s to t counts the source mass of s times the target
/// mass of t.
///
/// Masses are whole numbers, so that differences are exact. Each kind sums to less than 2^63 over a graph.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Mass {
    pub source: u64,
    pub target: u64,
}

impl Mass {
    pub const ONE: Self = Self { source: 1, target: 1 };

    /// The weight of the pairs from one set to another that is disjoint from it.
    pub(super) fn pairs_to(self, other: Self) -> u128 {
        u128::from(self.source) * u128::from(other.target)
    }

    /// The same, both ways round.
    pub fn pairs_with(self, other: Self) -> u128 {
        self.pairs_to(other) + other.pairs_to(self)
    }
}

impl Add for Mass {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { source: self.source + other.source, target: self.target + other.target }
    }
}

impl AddAssign for Mass {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Mass {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { source: self.source - other.source, target: self.target - other.target }
    }
}

/// A graph to score. It has no self-loops. The copies of a repeated edge are separate paths: they follow one another, and
/// have the same ends and length.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Network<'a> {
    pub directed: bool,
    pub edges: &'a [[u32; 2]],
    /// One for each edge; empty if every length is 1.
    pub lengths: &'a [u64],
    /// One for each node.
    pub masses: &'a [Mass],
    /// Whether edges are scored, not nodes.
    pub on_edges: bool,
}
