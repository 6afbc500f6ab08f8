//! Shortest paths put together from limited searches between random *distinguished nodes*, or hubs.
//!
//! S. Kintali, "Betweenness centrality: algorithms and lower bounds" (2008), section 4. As in its
//! theorem 4.3, one sample serves all its hubs as sources. The samples split a block's nodes between
//! them, and each is a task.

mod limited;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;
use limited::{Leg, Limited};

use super::Pairs;
use crate::graph::{Adjacency, NONE};
use crate::kernel::{Credit, MOST_PATHS, UNREACHED, Workspace};

/// √n ln n: a given path of √n nodes then misses the sample with a chance of about 1/n.
fn sample_size(graph: &Adjacency) -> usize {
    // The logarithm is taken from the bits, so that no library's rounding can change a sample.
    let size = graph.nodes().isqrt() * graph.nodes().max(1).ilog2() as usize * 7 / 10;
    size.clamp(1, graph.nodes().max(1))
}

/// Moves `count` nodes, drawn at random, to the front. Unlike a shuffle of `usize`s, it draws alike everywhere.
fn draw(nodes: &mut [u32], count: usize, random: &mut Rng) {
    for at in 0..count.min(nodes.len()) {
        nodes.swap(at, random.u32(at as u32..nodes.len() as u32) as usize);
    }
}

/// Deals the sources into random samples, each with its cost.
pub(super) fn samples(graph: &Adjacency, mut sources: Vec<u32>, seed: u64) -> Vec<(Vec<u32>, f64)> {
    draw(&mut sources, usize::MAX, &mut Rng::with_seed(seed));
    let (size, search) = (sample_size(graph), (200 * graph.nodes() + 10 * graph.arc_count()) as f64);
    sources.chunks(size).map(|sources| (sources.to_vec(), (size + sources.len()) as f64 * search)).collect()
}

/// At worst every hub of a second draw has a leg to every node.
pub(super) fn bytes(graph: &Adjacency) -> u64 {
    let (nodes, hubs) = (graph.nodes() as u64, (2 * sample_size(graph)).min(graph.nodes()) as u64);
    (size_of::<Leg>() as u64 * hubs + 100) * nodes + 16 * graph.arc_count() as u64
}

/// Nothing if the path counts outgrow `f64`, or the job has stopped.
pub(super) fn search(pairs: Pairs, on_arcs: bool, seed: u64, workspace: &Workspace) -> Option<Credit> {
    let graph = &pairs.block.graph;
    let sample = Sample::verified(graph, pairs.sources, seed, workspace)?;
    let (mut row, mut credit) = (Row::default(), Credit::none(graph, on_arcs));
    for &source in pairs.sources {
        row.forward(&sample, source);
        if row.paths.iter().any(|&paths| paths > MOST_PATHS) || workspace.is_stopped() {
            return None;
        }
        row.backward(graph, pairs.block.source_mass[source as usize], pairs.weights, &mut credit);
    }
    Some(credit)
}

/// Hubs and their legs. The legs that end at hubs are the arcs of the paper's auxiliary graph H.
#[derive(Debug)]
struct Sample {
    /// For each node, its place among the hubs, or [`NONE`].
    places: Vec<u32>,
    legs: Vec<Vec<Leg>>,
}

impl Sample {
    /// Draws until no shortest path from a hub outruns the limit before it meets the next. Each new draw
    /// keeps the sources, takes a full sample of other nodes, and doubles the limit, so one must succeed.
    fn verified(graph: &Adjacency, sources: &[u32], seed: u64, workspace: &Workspace) -> Option<Self> {
        let mut random = Rng::with_seed(seed ^ u64::from(sources[0]).rotate_left(32));
        let mut is_source = vec![false; graph.nodes()];
        sources.iter().for_each(|&source| is_source[source as usize] = true);
        let mut others: Vec<u32> = (0..graph.nodes() as u32).filter(|&node| !is_source[node as usize]).collect();
        let (mut more, mut limit) = (sample_size(graph) - sources.len(), graph.nodes().isqrt() as u32);
        while !workspace.is_stopped() {
            draw(&mut others, more, &mut random);
            let hubs: Vec<u32> = sources.iter().chain(others.iter().take(more)).copied().collect();
            if let Some(sample) = Self::of(graph, &hubs, limit, workspace) {
                return Some(sample);
            }
            (more, limit) = (sample_size(graph), 2 * limit);
        }
        None
    }

    fn of(graph: &Adjacency, hubs: &[u32], limit: u32, workspace: &Workspace) -> Option<Self> {
        let mut places = vec![NONE; graph.nodes()];
        (0..).zip(hubs).for_each(|(place, &hub)| places[hub as usize] = place);
        let is_hub: Vec<bool> = places.iter().map(|&place| place != NONE).collect();
        let mut limited = Limited::new(graph.nodes());
        let search = |&hub: &u32| limited.search(graph, &is_hub, hub, limit).filter(|_| !workspace.is_stopped());
        Some(Self { places, legs: hubs.iter().map(search).collect::<Option<_>>()? })
    }
}

/// One source's row of the paper's matrices D and Λ, and scratch memory.
#[derive(Debug, Default)]
struct Row {
    distances: Vec<u64>,
    paths: Vec<f64>,
    coefficients: Vec<f64>,
    queue: BinaryHeap<Reverse<(u64, u32)>>,
    by_distance: Vec<(u64, u32)>,
}

impl Row {
    /// Steps 4 to 6 of the paper's algorithm 1: Dijkstra's algorithm on the hubs, each of which hands its
    /// paths on along its legs. A path is counted once, at its last hub.
    fn forward(&mut self, sample: &Sample, source: u32) {
        let Self { distances, paths, queue, .. } = self;
        distances.clear();
        distances.resize(sample.places.len(), UNREACHED);
        paths.clear();
        paths.resize(sample.places.len(), 0.0);
        (distances[source as usize], paths[source as usize]) = (0, 1.0);
        queue.push(Reverse((0, source)));
        while let Some(Reverse((to_hub, hub))) = queue.pop() {
            if to_hub > distances[hub as usize] {
                continue;
            }
            let (legs, paths_to_hub) = (&sample.legs[sample.places[hub as usize] as usize], paths[hub as usize]);
            let mut at = 0;
            while let Some(leg) = legs.get(at) {
                let (node, distance) = (leg.node as usize, to_hub + leg.distance);
                at += 1;
                if distance > distances[node] {
                    // A shorter way to this node is also shorter to all that lies behind it.
                    at += leg.followers as usize;
                } else if distance == distances[node] {
                    paths[node] += paths_to_hub * leg.paths;
                } else {
                    (distances[node], paths[node]) = (distance, paths_to_hub * leg.paths);
                    queue.extend((sample.places[node] != NONE).then_some(Reverse((distance, leg.node))));
                }
            }
        }
    }

    /// Section 4.2.2: dependencies from the greatest distance down. The distances alone tell which arcs lie
    /// on shortest paths, so there are no lists of predecessors.
    fn backward(&mut self, graph: &Adjacency, mass: f64, weights: &[f64], credit: &mut Credit) {
        let Self { distances, paths, coefficients, by_distance, .. } = self;
        coefficients.resize(graph.nodes(), 0.0);
        by_distance.clear();
        by_distance.extend(distances.iter().copied().zip(0..).filter(|&(distance, _)| distance != UNREACHED));
        by_distance.sort_unstable_by_key(|&(distance, _)| Reverse(distance));
        for &(distance, node) in by_distance.iter() {
            let (here, mut onward) = (node as usize, 0.0);
            for (arc, &head) in graph.arcs(node).zip(graph.neighbours(node)) {
                if distances[head as usize] == distance + graph.length(arc) {
                    onward += coefficients[head as usize];
                    if credit.on_arcs {
                        credit.scores[arc] += paths[here] * coefficients[head as usize];
                    }
                }
            }
            if !credit.on_arcs && distance > 0 {
                credit.scores[here] += paths[here] * onward;
            }
            coefficients[here] = (onward + mass * weights[here] / paths[here]) * graph.ways[here];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The sources are the first nodes of a long ring, so the first draw leaves the rest of it without a hub.
    #[test]
    fn a_sample_that_misses_a_long_path_is_drawn_again() {
        let edges: Vec<[u32; 2]> = (0..400).map(|node| [node, (node + 1) % 400]).collect();
        let (ring, workspace) = (Adjacency::from_edges(400, false, &edges, &[]), Workspace::default());
        let sources: Vec<u32> = (0..sample_size(&ring) as u32).collect();
        assert!(Sample::of(&ring, &sources, 20, &workspace).is_none());
        for seed in 0..20 {
            let (sample, mut row) = (Sample::verified(&ring, &sources, seed, &workspace).unwrap(), Row::default());
            row.forward(&sample, 0);
            assert_eq!(row.distances, (0..400).map(|node: u64| node.min(400 - node)).collect::<Vec<_>>());
            assert_eq!(row.paths, (0..400).map(|node| if node == 200 { 2.0 } else { 1.0 }).collect::<Vec<_>>());
        }
    }
}
