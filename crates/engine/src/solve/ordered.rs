//! A graph in an order of its own: nodes by name, and edges by their ends.
//!
//! The last bits of a score depend on the order in which floats are added, and so on how a block is numbered. In this
//! order they depend neither on the order of a file's rows nor on the graph's other components.
//!
//! An edge that stands for several parallel ones is listed once for each, and its score is the sum of theirs.
//!
//! # Closed nodes
//!
//! A node that no path may pass is split in two. The node keeps the arcs out and is only a source, and a copy takes the arcs
//! in and is only a target. The graph is then directed, and nothing further down needs to know more.
//!
//! ```text
//!  a ── c ── b          a ◄── c ──► b
//!                       │     ┆     │       ┆ is the loop-back
//!                       └───► c' ◄──┘
//! ```
//!
//! The masses now make a pair of c and c', which is no pair of the graph. So a *loop-back* joins the two. It is as long as
//! the shortest edge, and thus the only shortest path of that pair, which then credits no other node or edge.

use std::borrow::Cow;
use std::iter::repeat_n;

use crate::graph::{Graph, Groups, NONE, Trip};
use crate::reduce::{self, Mass};
use crate::threads;

#[derive(Debug)]
pub(super) struct Ordered<'a> {
    pub nodes: usize,
    pub directed: bool,
    pub edges: Cow<'a, [[u32; 2]]>,
    /// As in [`Graph`], it is empty or has one entry an edge.
    pub lengths: Cow<'a, [u64]>,
    /// Each closed node, and its copy.
    pub loop_backs: Vec<[u32; 2]>,
    /// Nothing, if the order is the graph's own.
    origins: Option<Origins>,
}

/// The number that each node and each edge has in the graph. A loop-back has [`NONE`].
#[derive(Debug)]
struct Origins {
    nodes: Vec<u32>,
    edges: Vec<u32>,
}

impl<'a> Ordered<'a> {
    /// For scores that are sums of whole numbers, which no order changes. The graph has no parallel edges.
    pub fn as_given(graph: &'a Graph) -> Self {
        Self {
            nodes: graph.node_count(),
            edges: Cow::from(&graph.edges),
            lengths: graph.lengths.as_ref().map_or(&[][..], |lengths| &lengths.values).into(),
            directed: graph.is_directed(),
            loop_backs: Vec::new(),
            origins: None,
        }
    }

    /// With `only`, it has just the components whose nodes that marks.
    pub fn by_name(graph: &'a Graph, only: Option<&[bool]>) -> Self {
        let nodes = sorted_by_name(graph, only);
        let (edges, edge_origins) = sorted_edges(graph, &nodes);
        let given = Self::as_given(graph);
        Self {
            nodes: nodes.len(),
            edges: edges.into(),
            lengths: picked(&given.lengths, &edge_origins).into(),
            origins: Some(Origins { nodes, edges: edge_origins }),
            ..given
        }
    }

    /// Splits the nodes that are closed, by their numbers in the graph. It is for an order [by name](Self::by_name).
    pub fn close(&mut self, is_closed: &[bool]) {
        let Some(origins) = self.origins.as_mut().filter(|_| is_closed.contains(&true)) else { return };
        let mut arrival_of: Vec<u32> = (0..self.nodes as u32).collect();
        for (node, arrival) in (0..).zip(&mut arrival_of) {
            let origin = origins.nodes[node as usize];
            if is_closed[origin as usize] {
                *arrival = origins.nodes.len() as u32;
                origins.nodes.push(origin);
                self.loop_backs.push([node, *arrival]);
            }
        }

        let length_of = |edge: usize| self.lengths.get(edge).copied();
        let shortest = self.lengths.iter().copied().min();
        let mut arcs: Vec<_> = self.loop_backs.iter().map(|&ends| (ends, shortest, NONE)).collect();
        for (edge, &[u, v]) in self.edges.iter().enumerate() {
            for [tail, head] in [[u, v], [v, u]].into_iter().take(if self.directed { 1 } else { 2 }) {
                arcs.push(([tail, arrival_of[head as usize]], length_of(edge), origins.edges[edge]));
            }
        }
        arcs.sort_unstable();

        self.nodes = origins.nodes.len();
        self.directed = true;
        self.edges = arcs.iter().map(|&(ends, ..)| ends).collect();
        self.lengths = arcs.iter().filter_map(|&(_, length, _)| length).collect();
        origins.edges = arcs.iter().map(|&(.., origin)| origin).collect();
    }

    pub fn is_loop_back(&self, edge: usize) -> bool {
        self.origins.as_ref().is_some_and(|origins| origins.edges[edge] == NONE)
    }

    /// Leaves out the edges that a detour is found to beat. They then score 0.
    pub fn drop_beaten_edges(&mut self) {
        // The graph's own order is that of a forest, which has no detours.
        let Some(origins) = &mut self.origins else { return };
        if self.lengths.is_empty() {
            return;
        }
        let is_beaten = reduce::find_beaten(self.nodes, self.directed, &self.edges, &self.lengths);
        if is_beaten.contains(&true) {
            drop_marked(self.edges.to_mut(), &is_beaten);
            drop_marked(self.lengths.to_mut(), &is_beaten);
            drop_marked(&mut origins.edges, &is_beaten);
        }
    }

    /// Values of nodes in this order, from values in the graph's. A copy has that of its node.
    pub fn of_nodes<'v, T: Copy>(&self, values: &'v [T]) -> Cow<'v, [T]> {
        match &self.origins {
            Some(origins) => picked(values, &origins.nodes).into(),
            None => values.into(),
        }
    }

    /// Masses in this order, from masses in the graph's.
    pub fn masses<'m>(&self, masses: &'m [Mass]) -> Cow<'m, [Mass]> {
        let mut masses = self.of_nodes(masses);
        for &[node, copy] in &self.loop_backs {
            masses.to_mut()[node as usize].target = 0;
            masses.to_mut()[copy as usize].source = 0;
        }
        masses
    }

    /// Trips in this order, from trips in that of a graph of so many nodes.
    pub fn trips(&self, trips: &[Trip], nodes: usize) -> Vec<Trip> {
        let Some(origins) = &self.origins else { return trips.to_vec() };
        let mut departure_of = vec![NONE; nodes];
        let mut arrival_of = vec![NONE; nodes];
        // A closed node comes before its copy.
        for (node, &origin) in (0..).zip(&origins.nodes) {
            departure_of[origin as usize] = departure_of[origin as usize].min(node);
            arrival_of[origin as usize] = node;
        }
        let moved = |trip: &Trip| Trip {
            origin: departure_of[trip.origin as usize],
            destination: arrival_of[trip.destination as usize],
            weight: trip.weight,
        };
        trips.iter().map(moved).collect()
    }

    /// Adds scores of nodes in this order to sums in the graph's.
    pub fn add_to_nodes(&self, sums: &mut [f64], scores: &[f64]) {
        add(sums, scores, self.origins.as_ref().map(|origins| &origins.nodes[..]));
    }

    /// Adds scores of edges in this order to sums in the graph's.
    pub fn add_to_edges(&self, sums: &mut [f64], scores: &[f64]) {
        add(sums, scores, self.origins.as_ref().map(|origins| &origins.edges[..]));
    }
}

fn drop_marked<T>(values: &mut Vec<T>, is_marked: &[bool]) {
    let mut is_marked = is_marked.iter();
    values.retain(|_| is_marked.next() == Some(&false));
}

fn add(sums: &mut [f64], scores: &[f64], origins: Option<&[u32]>) {
    if let Some(origins) = origins {
        for (&origin, score) in origins.iter().zip(scores).filter(|&(&origin, _)| origin != NONE) {
            sums[origin as usize] += score;
        }
    } else {
        for (sum, score) in sums.iter_mut().zip(scores) {
            *sum += score;
        }
    }
}

/// Whether each edge reaches a higher node than all before it, which shows in one pass that there is no cycle.
pub(super) fn is_plainly_a_forest(graph: &Graph) -> bool {
    graph.edges.iter().map(|&[u, v]| u.max(v)).is_sorted_by(|before, after| before < after)
}

/// Shorter names first, so that numbers come in their order, which often keeps neighbours near in memory.
fn sorted_by_name(graph: &Graph, only: Option<&[bool]>) -> Vec<u32> {
    let name = |node: u32| graph.name(node as usize);
    let nodes = (0..graph.node_count() as u32).filter(|&node| only.is_none_or(|only| only[node as usize]));
    let mut keyed: Vec<(u64, u32)> = nodes.map(|node| (sort_key(name(node)), node)).collect();
    threads::sort(&mut keyed);
    for with_one_key in keyed.chunk_by_mut(|(a, _), (b, _)| a == b) {
        with_one_key.sort_unstable_by_key(|&(_, node)| name(node));
    }
    keyed.iter().map(|&(_, node)| node).collect()
}

/// A name's length in the highest byte, and its first seven bytes below. Most names sort by this alone.
fn sort_key(name: &str) -> u64 {
    let start = name.bytes().take(7).fold(0, |start, byte| start << 8 | u64::from(byte));
    (name.len().min(255) as u64) << 56 | start
}

/// The edges among `nodes`, renumbered and sorted by their ends, and the graph's number of each. An undirected edge
/// has its lower end first.
fn sorted_edges(graph: &Graph, nodes: &[u32]) -> (Vec<[u32; 2]>, Vec<u32>) {
    let mut place = vec![NONE; graph.node_count()];
    for (at, &node) in (0..).zip(nodes) {
        place[node as usize] = at;
    }
    let with_first_end = |edge: usize| {
        let [u, v] = graph.edges[edge].map(|end| place[end as usize]);
        let ends = if graph.is_directed() || u < v { [u, v] } else { [v, u] };
        // Components are left out whole, so one end tells for both.
        (u != NONE).then_some((ends[0], (ends, edge as u32)))
    };
    let by_first_end = Groups::on_threads(nodes.len(), graph.edges.len(), |part| part.filter_map(with_first_end));
    let mut sorted = by_first_end.into_items();
    sort_by_second_end(&mut sorted);
    if graph.copies.is_empty() {
        return sorted.into_iter().unzip();
    }
    sorted.into_iter().flat_map(|(ends, edge)| repeat_n((ends, edge), graph.copies[edge as usize] as usize)).unzip()
}

/// Sorts each run of edges that have one first end.
fn sort_by_second_end(edges: &mut [([u32; 2], u32)]) {
    if threads::budget() > 1 && edges.len() >= 2 * threads::MIN_PART {
        let ([middle, _], _) = edges[edges.len() / 2];
        let (lower, higher) = edges.split_at_mut(edges.partition_point(|&([first_end, _], _)| first_end < middle));
        if !lower.is_empty() {
            threads::join(higher.len(), || sort_by_second_end(lower), || sort_by_second_end(higher));
            return;
        }
    }
    for from_one_node in edges.chunk_by_mut(|([a, _], _), ([b, _], _)| a == b) {
        from_one_node.sort_unstable_by_key(|&([_, second_end], _)| second_end);
    }
}

/// The values at these places; or nothing, if there are no values.
fn picked<T: Copy>(values: &[T], places: &[u32]) -> Vec<T> {
    if values.is_empty() { Vec::new() } else { places.iter().map(|&at| values[at as usize]).collect() }
}
