//! The graph of a window as it slides, and which of its components have changed.
//!
//! Nodes and edges have two numbers. The *lasting* one is among those of all events, and is what the dataflow of
//! `maintain` knows. The other is in one window's graph, by first appearance in the file, as a reader would give it.

use std::ops::Range;
use std::rc::Rc;

use foldhash::{HashMap, HashSet};

use super::maintain::{Maintainer, State};
use super::weights::WeightTable;
use betwixt_engine::graph::{Events, Moment, NONE};
use betwixt_engine::{Graph, ParallelEdges, Result};

/// What reading the window's events by themselves would give.
pub(super) struct Window {
    pub graph: Graph,
    /// The lasting numbers of the graph's nodes and edges.
    pub nodes: Vec<u32>,
    pub edges: Vec<u32>,
    /// For each node, whether its component differs from that in the window before.
    pub is_changed: Vec<bool>,
}

/// Makes the [`Window`] of one run of moments after another.
pub(super) struct SlidingWindow {
    /// The nodes of all events, with no edges.
    all_nodes: Graph,
    edges: EventEdges,
    /// The number of each event's weight; empty if there are no weights.
    event_weights: Vec<u32>,
    maintainer: Maintainer,
    /// The moments that the dataflow holds now.
    inside: Range<usize>,
    /// By lasting node, the root of its component when it was last in a window.
    roots: Vec<u32>,
}

impl SlidingWindow {
    /// Starts with an empty window. The moments of `events` are not used: each slide is given them, in order of time.
    pub fn new(events: Events, repeats: ParallelEdges) -> Self {
        let all_nodes = events.nodes;
        let edges = EventEdges::new(events.ends, &all_nodes);
        let (weights, event_weights) = if events.weights.is_empty() && repeats == ParallelEdges::Sum {
            (WeightTable::of_ones(), Vec::new())
        } else {
            WeightTable::new(events.weights, all_nodes.weight_as)
        };
        let maintainer = Maintainer::new(Rc::clone(&edges.ends), weights, repeats);
        let roots = (0..all_nodes.node_count() as u32).collect();
        Self { all_nodes, edges, event_weights, maintainer, inside: 0..0, roots }
    }

    /// How many distinct edges the events have, self-loops aside.
    pub fn edge_count(&self) -> usize {
        self.edges.ends.iter().filter(|[u, v]| u != v).count()
    }

    /// Moves on to `moments[inside]`. Neither end may go back. It fails if an edge's strengths there sum to zero.
    pub fn slide(&mut self, moments: &[Moment], inside: Range<usize>) -> Result<Window> {
        let before = std::mem::replace(&mut self.inside, inside.clone());
        let leaving = before.start..before.end.min(inside.start);
        let entering = before.end.max(inside.start)..inside.end;
        self.update(&moments[leaving], -1);
        self.update(&moments[entering], 1);
        let state = self.maintainer.settle();

        let Listing { nodes, edges, ends } = self.edges.list(&moments[inside]);
        let merged = || edges.iter().map(|&edge| state.edges[edge as usize]);
        let weights = merged().map_while(|edge| state.weights.get(edge.weight)).collect();
        let copies = merged().map(|edge| edge.copies).collect();
        let graph = self.all_nodes.on_nodes(&nodes, ends, weights, copies)?;
        let is_changed = refresh_roots(&mut self.roots, &nodes, &self.edges.ends, &state);
        Ok(Window { graph, nodes, edges, is_changed })
    }

    /// Tells the dataflow that the events of these moments enter (1) or leave (-1).
    fn update(&mut self, moments: &[Moment], change: i32) {
        for event in moments.iter().flat_map(|moment| moment.events()) {
            let weight = self.event_weights.get(event).copied().unwrap_or(0);
            self.maintainer.update(self.edges.of_event[event].edge(), weight, change);
        }
    }
}

/// Tells for each of the window's `nodes` whether its component has changed, and brings its root up to date if so.
fn refresh_roots(roots: &mut [u32], nodes: &[u32], ends: &[[u32; 2]], state: &State) -> Vec<bool> {
    // Each part that a component splits into or is joined from holds an end of a changed edge.
    let touched = state.changed.iter().flat_map(|&edge| ends[edge as usize]);
    let stale: HashSet<u32> = touched.map(|node| roots[node as usize]).collect();
    let mut is_changed = Vec::with_capacity(nodes.len());
    for &node in nodes {
        let is_stale = stale.contains(&roots[node as usize]);
        if is_stale {
            roots[node as usize] = state.root(node);
        }
        is_changed.push(is_stale);
    }
    is_changed
}

/// An event's lasting edge, and whether the event names its ends the other way round, in 32 bits.
#[derive(Clone, Copy)]
struct OrientedEdge(u32);

impl OrientedEdge {
    fn new(edge: u32, is_reversed: bool) -> Self {
        Self(2 * edge + u32::from(is_reversed))
    }

    fn edge(self) -> u32 {
        self.0 / 2
    }

    fn is_reversed(self) -> bool {
        self.0 % 2 == 1
    }
}

/// The distinct edges of all events, self-loops among them.
struct EventEdges {
    /// By lasting edge. In an undirected graph the lower end is first.
    ends: Rc<[[u32; 2]]>,
    of_event: Vec<OrientedEdge>,
    /// Scratch for [`Self::list`], all `NONE` and `false` between calls: the number of each lasting node in the
    /// window, and whether each lasting edge is listed.
    number_in_window: Vec<u32>,
    is_listed: Vec<bool>,
}

/// A window's lasting nodes and edges in the order in which the file first has them.
#[derive(Default)]
struct Listing {
    nodes: Vec<u32>,
    edges: Vec<u32>,
    /// Of each of `edges`, as places in `nodes`.
    ends: Vec<[u32; 2]>,
}

impl EventEdges {
    fn new(events: Vec<[u32; 2]>, all_nodes: &Graph) -> Self {
        let mut numbers = HashMap::default();
        let mut distinct = Vec::new();
        let mut of_event = Vec::with_capacity(events.len());
        for [source, target] in events {
            let is_reversed = !all_nodes.is_directed() && target < source;
            let ends = if is_reversed { [target, source] } else { [source, target] };
            let edge = *numbers.entry(ends).or_insert_with(|| {
                distinct.push(ends);
                distinct.len() as u32 - 1
            });
            of_event.push(OrientedEdge::new(edge, is_reversed));
        }
        let is_listed = vec![false; distinct.len()];
        Self { ends: distinct.into(), of_event, number_in_window: vec![NONE; all_nodes.node_count()], is_listed }
    }

    /// Lists the events of these moments. A self-loop brings its node alone.
    fn list(&mut self, moments: &[Moment]) -> Listing {
        let mut runs: Vec<Range<u32>> = moments.iter().map(|moment| moment.start..moment.end).collect();
        runs.sort_unstable_by_key(|run| run.start);
        let mut listing = Listing::default();
        for event in runs.into_iter().flatten() {
            let oriented = self.of_event[event as usize];
            let edge = oriented.edge();
            if self.is_listed[edge as usize] {
                continue;
            }
            let mut ends = self.ends[edge as usize];
            if oriented.is_reversed() {
                ends.reverse();
            }
            let [source, target] = ends.map(|node| {
                let number = &mut self.number_in_window[node as usize];
                if *number == NONE {
                    *number = listing.nodes.len() as u32;
                    listing.nodes.push(node);
                }
                *number
            });
            if source != target {
                self.is_listed[edge as usize] = true;
                listing.edges.push(edge);
                listing.ends.push([source, target]);
            }
        }
        for &node in &listing.nodes {
            self.number_in_window[node as usize] = NONE;
        }
        for &edge in &listing.edges {
            self.is_listed[edge as usize] = false;
        }
        listing
    }
}
