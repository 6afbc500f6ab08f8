//! Brandes's algorithm as he states it, with Dijkstra's search, in exact fractions.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};

use crate::reduce::Network;

#[derive(Clone, Copy)]
struct Arc {
    head: usize,
    length: u64,
    edge: usize,
}

/// The shortest paths from one source.
struct Search {
    distances: Vec<u64>,
    path_counts: Vec<BigInt>,
    /// The nodes that were reached, the nearest first.
    order: Vec<usize>,
}

/// The scores over ordered pairs, each weighing the product of its masses.
pub(crate) fn betweenness(network: Network) -> Vec<f64> {
    let nodes = network.masses.len();
    let arcs = arcs_by_tail(network);
    let mut scores = vec![BigRational::zero(); if network.on_edges { network.edges.len() } else { nodes }];
    for source in (0..nodes).filter(|&source| network.masses[source].source > 0) {
        let Search { distances, path_counts, order } = search(&arcs, source);
        let mut dependency = vec![BigRational::zero(); nodes];
        for &tail in order.iter().rev() {
            for &Arc { head, length, edge } in &arcs[tail] {
                if distances[tail] + length != distances[head] {
                    continue;
                }
                let pair = BigInt::from(network.masses[source].source) * network.masses[head].target;
                let share_of_paths = BigRational::new(path_counts[tail].clone(), path_counts[head].clone());
                let flow = share_of_paths * (&dependency[head] + pair);
                if network.on_edges {
                    scores[edge] += &flow;
                } else if tail != source {
                    scores[tail] += &flow;
                }
                dependency[tail] += flow;
            }
        }
    }
    scores.iter().map(|score| score.to_f64().unwrap()).collect()
}

fn arcs_by_tail(network: Network) -> Vec<Vec<Arc>> {
    let mut arcs = vec![Vec::new(); network.masses.len()];
    for (edge, &[u, v]) in network.edges.iter().enumerate() {
        let length = network.lengths.get(edge).copied().unwrap_or(1);
        arcs[u as usize].push(Arc { head: v as usize, length, edge });
        if !network.directed {
            arcs[v as usize].push(Arc { head: u as usize, length, edge });
        }
    }
    arcs
}

fn search(arcs: &[Vec<Arc>], source: usize) -> Search {
    let mut distances = vec![u64::MAX; arcs.len()];
    let mut path_counts = vec![BigInt::zero(); arcs.len()];
    let mut order = Vec::new();
    distances[source] = 0;
    path_counts[source] = 1.into();
    let mut queue = BinaryHeap::from([Reverse((0, source))]);
    while let Some(Reverse((distance, tail))) = queue.pop() {
        if distance > distances[tail] {
            continue;
        }
        order.push(tail);
        for &Arc { head, length, .. } in &arcs[tail] {
            if distance + length < distances[head] {
                distances[head] = distance + length;
                path_counts[head] = BigInt::zero();
                queue.push(Reverse((distance + length, head)));
            }
            if distance + length == distances[head] {
                path_counts[head] = &path_counts[head] + &path_counts[tail];
            }
        }
    }
    Search { distances, path_counts, order }
}
