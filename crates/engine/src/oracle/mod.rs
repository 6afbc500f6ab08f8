//! For tests: plain Brandes in exact fractions, and seeded random graphs to try it on.

mod definition;
mod random;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub(crate) use definition::Listing;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};
pub(crate) use random::Case;

use crate::reduce::Network;

/// The scores over ordered pairs, each weighing the product of its masses.
pub(crate) fn betweenness(network: Network) -> Vec<f64> {
    let nodes = network.masses.len();
    let mut arcs = vec![Vec::new(); nodes];
    for (edge, &[u, v]) in network.edges.iter().enumerate() {
        let length = network.lengths.get(edge).copied().unwrap_or(1);
        arcs[u as usize].push((v as usize, length, edge));
        if !network.directed {
            arcs[v as usize].push((u as usize, length, edge));
        }
    }
    let mut scores = vec![BigRational::zero(); if network.on_edges { network.edges.len() } else { nodes }];
    for source in (0..nodes).filter(|&source| network.masses[source].source > 0) {
        let (mut distance, mut paths) = (vec![u64::MAX; nodes], vec![BigInt::zero(); nodes]);
        (distance[source], paths[source]) = (0, 1.into());
        let (mut queue, mut order) = (BinaryHeap::from([Reverse((0, source))]), Vec::new());
        while let Some(Reverse((far, v))) = queue.pop() {
            if far > distance[v] {
                continue;
            }
            order.push(v);
            for &(w, length, _) in &arcs[v] {
                if far + length < distance[w] {
                    (distance[w], paths[w]) = (far + length, BigInt::zero());
                    queue.push(Reverse((far + length, w)));
                }
                if far + length == distance[w] {
                    paths[w] = &paths[w] + &paths[v];
                }
            }
        }
        let mut dependency = vec![BigRational::zero(); nodes];
        for &v in order.iter().rev() {
            for &(w, _, edge) in arcs[v].iter().filter(|&&(w, length, _)| distance[v] + length == distance[w]) {
                let pair = BigInt::from(network.masses[source].source) * network.masses[w].target;
                let share = BigRational::new(paths[v].clone(), paths[w].clone()) * (&dependency[w] + pair);
                if network.on_edges || v != source {
                    scores[if network.on_edges { edge } else { v }] += &share;
                }
                dependency[v] += share;
            }
        }
    }
    scores.iter().map(|score| score.to_f64().unwrap()).collect()
}

/// Asserts a relative error of at most 1e-12, so an exact 0 must be found as 0.
#[track_caller]
pub(crate) fn assert_close(found: &[f64], expected: &[f64], context: impl std::fmt::Debug) {
    assert_eq!(found.len(), expected.len(), "{context:?}");
    for (at, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert!((found - expected).abs() <= 1e-12 * expected, "score {at} is {found}, not {expected}: {context:?}");
    }
}

#[test]
fn the_oracle_gives_the_closed_form_of_an_even_ring() {
    let edges: Vec<[u32; 2]> = (0..10).map(|node| [node, (node + 1) % 10]).collect();
    let ring = Case::plain(false, edges);
    // Over unordered pairs a node scores (n - 2)² / 8, and an edge n² / 8.
    assert_eq!(betweenness(ring.network()), [16.0; 10]);
    assert_eq!(betweenness(Network { on_edges: true, ..ring.network() }), [25.0; 10]);
}
