//! A random sample of hubs and their legs: steps 1 to 3 of Kintali's algorithm 1.
//!
//! The paper's sample is right with high probability. This one is checked and, if need be, drawn again, so it is right
//! for every seed.

use fastrand::Rng;

use super::limited::{Leg, LimitedSearch};
use crate::graph::{Adjacency, NONE};
use crate::kernel::Workspace;

/// √n ln n: a given path of √n nodes then misses the sample with a chance of about 1/n.
pub(super) fn sample_size(graph: &Adjacency) -> usize {
    // ln n is about 0.7 log₂ n. It is taken from the bits, so that no library's rounding can change a sample.
    let size = graph.nodes().isqrt() * graph.nodes().max(1).ilog2() as usize * 7 / 10;
    size.clamp(1, graph.nodes().max(1))
}

/// Moves up to `count` nodes, drawn at random, to the front. It draws 32-bit numbers, and so alike on every machine.
pub(super) fn draw(nodes: &mut [u32], count: usize, random: &mut Rng) {
    for at in 0..count.min(nodes.len()) {
        nodes.swap(at, random.u32(at as u32..nodes.len() as u32) as usize);
    }
}

/// Hubs and their legs. The legs that end at hubs are the arcs of the paper's auxiliary graph H.
#[derive(Debug)]
pub(super) struct Sample {
    /// For each node, its place among the hubs, or [`NONE`].
    places: Vec<u32>,
    /// By place.
    legs: Vec<Vec<Leg>>,
}

impl Sample {
    /// Draws until no shortest path from a hub outruns the limit before it meets the next; or gives nothing if the job
    /// stops. Each new draw keeps the sources, takes a full sample of other nodes, and doubles the limit, so one must
    /// succeed.
    pub fn verified(graph: &Adjacency, sources: &[u32], seed: u64, workspace: &Workspace) -> Option<Self> {
        // No two tasks share a source, so each gets draws of its own.
        let mut random = Rng::with_seed(seed ^ u64::from(sources[0]).rotate_left(32));
        let mut is_source = vec![false; graph.nodes()];
        for &source in sources {
            is_source[source as usize] = true;
        }
        let mut others: Vec<u32> = (0..graph.nodes() as u32).filter(|&node| !is_source[node as usize]).collect();
        let mut more_hubs = sample_size(graph) - sources.len();
        let mut max_arcs = graph.nodes().isqrt() as u32;
        while !workspace.is_stopped() {
            draw(&mut others, more_hubs, &mut random);
            let hubs: Vec<u32> = sources.iter().chain(others.iter().take(more_hubs)).copied().collect();
            if let Some(sample) = Self::of(graph, &hubs, max_arcs, workspace) {
                return Some(sample);
            }
            more_hubs = sample_size(graph);
            max_arcs *= 2;
        }
        None
    }

    /// Nothing if some leg has more than `max_arcs` arcs, or the job has stopped.
    pub fn of(graph: &Adjacency, hubs: &[u32], max_arcs: u32, workspace: &Workspace) -> Option<Self> {
        let mut places = vec![NONE; graph.nodes()];
        for (place, &hub) in (0..).zip(hubs) {
            places[hub as usize] = place;
        }
        let is_hub: Vec<bool> = places.iter().map(|&place| place != NONE).collect();
        let mut search = LimitedSearch::new(graph.nodes());
        let mut legs = Vec::with_capacity(hubs.len());
        for &hub in hubs {
            if workspace.is_stopped() {
                return None;
            }
            legs.push(search.legs_from(graph, &is_hub, hub, max_arcs)?);
        }
        Some(Self { places, legs })
    }

    /// The number of nodes in the graph.
    pub fn nodes(&self) -> usize {
        self.places.len()
    }

    pub fn is_hub(&self, node: u32) -> bool {
        self.places[node as usize] != NONE
    }

    pub fn legs_from(&self, hub: u32) -> &[Leg] {
        &self.legs[self.places[hub as usize] as usize]
    }
}
