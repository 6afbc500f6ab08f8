//! Edges that have times, with their repeats and self-loops.

use std::ops::Range;

use super::named::Graph;
use super::weight::Weight;

/// Nanoseconds since 1970 began in UTC, or a span of them. 64 bits would not reach back to 1600.
pub type Time = i128;
/// One second, in nanoseconds.
pub const SECOND: Time = 1_000_000_000;

/// Events in the order of their file.
#[derive(Debug)]
pub struct Events {
    /// The nodes of all events, with no edges. It also knows the direction, and what the weights mean.
    pub nodes: Graph,
    /// The source and the target of each event.
    pub ends: Vec<[u32; 2]>,
    /// One for each event, or none at all.
    pub weights: Vec<Weight>,
    /// When the events happen. Each event is in one moment.
    pub moments: Vec<Moment>,
}

/// A run of events that have one time.
#[derive(Clone, Copy, Debug)]
#[repr(Rust, packed(4))]
pub struct Moment {
    /// When they happen.
    pub time: Time,
    /// The first event.
    pub start: u32,
    /// One past the last.
    pub end: u32,
}

impl Moment {
    /// The numbers of its events.
    #[inline]
    pub fn events(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}
