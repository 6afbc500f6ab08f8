//! What the sweeps of a task add up. A *flow* is the weight of the pairs whose paths use something, each by its share.
//!
//! A node's betweenness is the flow that leaves it without having started there. It has two parts: what leaves it by a
//! shortcut, which is counted here, and what passes it inside a shortcut, which [`super::unpacking`] adds.
//!
//! Most flow goes down a shortcut whose upper end is not its source. That is all a sweep's inner loop writes, to a
//! [`DownFlows`] that lies in the order of the sweep. The rest goes straight to the task's [`Flows`].

use std::ops::Range;

use super::ids::{Place, ShortcutId};
use super::shortcuts::DownGraph;
use crate::kernel::buffer::zeros;
use crate::kernel::lanes::{Mask, Part, Row, bits, parts};
use crate::kernel::simd::ops::Vector;

/// The totals of a task.
pub(super) struct Flows {
    /// By shortcut id.
    pub on_shortcuts: Vec<f64>,
    /// By place: what leaves it by a shortcut, having come from elsewhere.
    pub passing: Vec<f64>,
    /// By place: what starts there. It is a score only with endpoints.
    pub starting: Vec<f64>,
}

impl Flows {
    pub fn new(shortcuts: usize, places: usize) -> Self {
        Self { on_shortcuts: zeros(shortcuts), passing: zeros(places), starting: zeros(places) }
    }

    /// Counts a flow that passes `tail` and leaves it by this shortcut.
    #[inline(always)]
    pub fn add_passing(&mut self, flow: f64, tail: Place, shortcut: ShortcutId) {
        self.on_shortcuts[shortcut.index()] += flow;
        self.passing[tail.index()] += flow;
    }

    /// Of a flow that leaves `tail` by this shortcut, counts what starts there: that in `own_lane`, whose source `tail`
    /// is. Returns the total of the other lanes, which the caller has yet to count.
    #[inline(always)]
    pub fn take_starting<V: Vector>(
        &mut self,
        vector: V,
        flow: Row<Part>,
        own_lane: Mask,
        tail: Place,
        shortcut: ShortcutId,
    ) -> f64 {
        let starting = vector.total(parts!(|at| vector.keep(bits(own_lane, at), flow[at])));
        self.on_shortcuts[shortcut.index()] += starting;
        self.starting[tail.index()] += starting;
        vector.total(parts!(|at| vector.keep(!bits(own_lane, at), flow[at])))
    }
}

/// The targets in a [`DownGraph`], and what has gone down to them. It may cover only some of the slots.
#[derive(Debug, Default)]
pub(super) struct DownFlows {
    /// The slots that are swept, in order. They include the ancestors of each.
    pub spans: Vec<Range<usize>>,
    /// By slot: what the node weighs as a target.
    pub weights: Vec<f64>,
    /// By slot: the mass of the sources that have reached the node, itself apart. Times its weight, that is the flow
    /// that ends there.
    pub reached_by: Vec<f64>,
    /// By index of the shortcut in the graph: its flow, apart from what starts at its upper end.
    pub on_shortcuts: Vec<f64>,
}

impl DownFlows {
    /// No flow yet, to these `spans` of slots. The `weights` go as far as the last.
    pub fn new(graph: &DownGraph, spans: Vec<Range<usize>>, weights: Vec<f64>) -> Self {
        let shortcuts = weights.len().checked_sub(1).map_or(0, |last| graph.shortcuts.range(last).end);
        Self { spans, reached_by: zeros(weights.len()), on_shortcuts: zeros(shortcuts), weights }
    }

    /// How many slots are swept.
    pub fn slots(&self) -> usize {
        self.spans.iter().map(Range::len).sum()
    }
}
