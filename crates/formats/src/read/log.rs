//! The rows of a time-stamped edge list, kept as they come: none is dropped or merged.
//!
//! Which rows repeat each other depends on the window, so that is left to whoever cuts the events into windows.

use betwixt_engine::Result;
use betwixt_engine::graph::{Events, Graph, Weight};

use super::remarks::Remarks;
use super::time::{Notation, TimeFormat, Times};

/// Events, and what there is to say about how they were read.
pub struct TimedInput {
    /// The edges with their times, in the order of the file.
    pub events: Events,
    /// How the file spells its times.
    pub notation: Notation,
    /// Every guess that could change the result.
    pub notes: Vec<String>,
    /// What is probably wrong with the file, though it could be read.
    pub warnings: Vec<String>,
}

/// One row.
pub(super) struct Event<'a> {
    pub ends: [u32; 2],
    pub weight: Option<Weight>,
    /// Whether it is two arcs if the graph turns out directed.
    pub goes_both_ways: bool,
    /// The time as the file spells it.
    pub time: &'a str,
    pub line: u64,
}

pub(super) struct Log {
    /// The column of times, by name or by position from 1.
    pub column: String,
    pub times: Times,
    ends: Vec<[u32; 2]>,
    /// One an event, or none at all.
    weights: Vec<Weight>,
    /// The places of the events that go both ways, in rising order.
    two_way: Vec<u32>,
}

impl Log {
    pub fn new(column: &str, format: Option<TimeFormat>) -> Self {
        Self {
            column: column.into(),
            times: Times::new(format),
            ends: Vec::new(),
            weights: Vec::new(),
            two_way: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn two_way_count(&self) -> usize {
        self.two_way.len()
    }

    pub fn push(&mut self, event: Event) -> Result<()> {
        if event.goes_both_ways {
            self.two_way.push(self.ends.len() as u32);
        }
        self.ends.push(event.ends);
        self.weights.extend(event.weight);
        self.times.push(event.time, event.line)
    }

    /// `nodes` is a graph with no edges, which names the nodes and says whether the events are directed.
    pub fn finish(self, nodes: Graph, mut remarks: Remarks) -> Result<TimedInput> {
        let Self { times, mut ends, mut weights, two_way, .. } = self;
        let (mut moments, notation) = times.finish(&mut remarks)?;
        remarks.note_self_loops(ends.iter().filter(|[source, target]| source == target).count());
        if nodes.is_directed() && !two_way.is_empty() {
            ends = doubled(&ends, &two_way, |[source, target]| [target, source]);
            weights = doubled(&weights, &two_way, |weight| weight);
            // An event moves down by one place for each doubled event before it.
            let moved = |event: u32| event + two_way.partition_point(|&other| other < event) as u32;
            for moment in &mut moments {
                moment.start = moved(moment.start);
                moment.end = moved(moment.end);
            }
        }
        let Remarks { notes, warnings, .. } = remarks;
        Ok(TimedInput { events: Events { nodes, ends, weights, moments }, notation, notes, warnings })
    }
}

/// Each value at one of the rising `places` is followed by its `reverse`.
fn doubled<T: Copy>(values: &[T], places: &[u32], reverse: fn(T) -> T) -> Vec<T> {
    let mut places = places.iter().peekable();
    let mut doubled = Vec::new();
    for (place, &value) in (0..).zip(values) {
        doubled.push(value);
        if places.next_if_eq(&&place).is_some() {
            doubled.push(reverse(value));
        }
    }
    doubled
}
