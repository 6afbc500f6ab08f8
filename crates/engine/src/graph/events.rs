//! Edges that have times, with their repeats and self-loops.

use std::ops::Range;

use super::{Graph, Weight};

/// Nanoseconds since 1970 began in UTC, or a span of them. 64 bits would not reach back to 1600.
pub type Time = i128;
pub const SECOND: Time = 1_000_000_000;

/// Events in the order of their file.
#[derive(Debug)]
pub struct Events {
    /// The nodes of all events, with no edges. It also knows the direction, and what the weights mean.
    pub nodes: Graph,
    pub ends: Vec<[u32; 2]>,
    /// One an event, or none.
    pub weights: Vec<Weight>,
    /// Each event is in one.
    pub moments: Vec<Moment>,
}

/// A run of events that have one time.
#[derive(Clone, Copy, Debug)]
#[repr(Rust, packed(4))]
pub struct Moment {
    pub time: Time,
    pub start: u32,
    pub end: u32,
}

impl Moment {
    pub fn events(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}
