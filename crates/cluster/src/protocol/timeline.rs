//! The events of a replay as they travel to a cluster and rest in its state. Their nodes go as the task's graph.

use serde::{Deserialize, Serialize};

use betwixt_engine::graph::{Events, Moment, Time};
use betwixt_engine::{Graph, ParallelEdges, Weight};
use betwixt_formats::read::Notation;
use betwixt_job::ReplayInput;
use betwixt_job::replay::Windows;

/// Fields are stored by name. Give a new one `#[serde(default)]`, so that stored jobs still load.
#[derive(Serialize, Deserialize)]
pub(crate) struct Timeline {
    ends: Vec<[u32; 2]>,
    weights: Vec<Weight>,
    /// The time of each run of events, its first event, and one past its last.
    moments: Vec<(Time, u32, u32)>,
    has_dates: bool,
    window: Time,
    step: Time,
    repeats: ParallelEdges,
}

impl Timeline {
    /// Also returns the nodes of the events.
    pub fn of(input: ReplayInput) -> (Self, Graph) {
        let ReplayInput { events: Events { nodes, ends, weights, moments }, notation, windows, repeats } = input;
        let timeline = Self {
            ends,
            weights,
            moments: moments.into_iter().map(|Moment { time, start, end }| (time, start, end)).collect(),
            has_dates: notation == Notation::Dates,
            window: windows.length,
            step: windows.step,
            repeats,
        };
        (timeline, nodes)
    }

    pub fn with_nodes(self, nodes: Graph) -> ReplayInput {
        let moments = self.moments.into_iter().map(|(time, start, end)| Moment { time, start, end }).collect();
        ReplayInput {
            events: Events { nodes, ends: self.ends, weights: self.weights, moments },
            notation: if self.has_dates { Notation::Dates } else { Notation::Seconds },
            windows: Windows { length: self.window, step: self.step },
            repeats: self.repeats,
        }
    }

    pub fn event_count(&self) -> usize {
        self.ends.len()
    }

    /// What no reader would have made, and a replay relies on.
    pub fn find_flaw(&self, nodes: &Graph) -> Option<&'static str> {
        let events = self.ends.len();
        if self.ends.iter().flatten().any(|&end| end as usize >= nodes.node_count()) {
            Some("an event ends at no node")
        } else if ![0, events].contains(&self.weights.len()) {
            Some("there is not one weight for each event")
        } else if self.moments.iter().any(|&(_, start, end)| start > end || end as usize > events) {
            Some("a time belongs to no event")
        } else if self.window <= 0 || self.step <= 0 {
            Some("its windows have no length")
        } else {
            None
        }
    }
}
