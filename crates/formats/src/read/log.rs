//! The rows of a time-stamped edge list, kept as they come: none is dropped or merged.

use super::collector::{Edge, Way};
use super::remarks::{Remarks, counted};
use super::time::{Notation, TimeFormat, Times};
use betwixt_engine::Result;
use betwixt_engine::graph::{Events, Graph, Weight};

/// Events, and what there is to say about how they were read.
pub struct TimedInput {
    pub events: Events,
    pub notation: Notation,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

pub(super) struct Log {
    /// The column of times, by name or by position from 1.
    pub column: String,
    pub times: Times,
    ends: Vec<[u32; 2]>,
    weights: Vec<Weight>,
    /// The events that are two arcs if the graph is directed.
    pub both_ways: Vec<u32>,
}

impl Log {
    pub fn new(column: &str, format: Option<TimeFormat>) -> Self {
        let (ends, weights, both_ways) = Default::default();
        Self { column: column.into(), times: Times::new(format), ends, weights, both_ways }
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn push(&mut self, edge: Edge, time: &str) -> Result<()> {
        if edge.way == Way::Both && edge.ends[0] != edge.ends[1] {
            self.both_ways.push(self.ends.len() as u32);
        }
        self.ends.push(edge.ends);
        self.weights.extend(edge.weight);
        self.times.push(time, edge.line)
    }

    pub fn finish(self, nodes: Graph, mut remarks: Remarks) -> Result<TimedInput> {
        let Self { times, mut ends, mut weights, both_ways, .. } = self;
        let (mut moments, notation) = times.finish(&mut remarks)?;
        let loops = ends.iter().filter(|[source, target]| source == target).count();
        if loops > 0 {
            remarks.note(format!("dropped {}: no shortest path uses one", counted(loops, "self-loop")));
        }
        if nodes.is_directed() && !both_ways.is_empty() {
            ends = doubled(&ends, &both_ways, |[source, target]| [target, source]);
            weights = doubled(&weights, &both_ways, |weight| weight);
            let moved = |event: u32| event + both_ways.partition_point(|&other| other < event) as u32;
            moments.iter_mut().for_each(|run| (run.start, run.end) = (moved(run.start), moved(run.end)));
        }
        let Remarks { notes, warnings, .. } = remarks;
        Ok(TimedInput { events: Events { nodes, ends, weights, moments }, notation, notes, warnings })
    }
}

/// Each value at one of the rising `places` is followed by its `reverse`.
fn doubled<T: Copy>(values: &[T], places: &[u32], reverse: fn(T) -> T) -> Vec<T> {
    let mut places = places.iter().peekable();
    let both = (0..).zip(values).map(|(at, &value)| [Some(value), places.next_if_eq(&&at).map(|_| reverse(value))]);
    both.flatten().flatten().collect()
}
