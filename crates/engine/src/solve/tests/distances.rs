//! Each search for distances on seeded graphs that are large enough to reach it, against Dijkstra's algorithm in whole
//! numbers. `options.rs` holds small graphs to the definitions, in exact fractions.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

use crate::generate::{barabasi_albert, road};
use crate::graph::Weight;
use crate::kernel::Isa;
use crate::oracle::{self, Case};
use crate::{Measure, Method, Options, Scores, betweenness};

/// One node in this many is checked.
const STRIDE: usize = 23;

/// The distances from a source to the other nodes that it reaches.
fn dijkstra(arcs: &[Vec<(usize, u64)>], source: usize) -> Vec<u64> {
    let mut is_settled = vec![false; arcs.len()];
    let mut distances = Vec::new();
    let mut queue = BinaryHeap::from([Reverse((0, source))]);
    while let Some(Reverse((distance, node))) = queue.pop() {
        if !std::mem::replace(&mut is_settled[node], true) {
            distances.push(distance);
            queue.extend(arcs[node].iter().map(|&(head, length)| Reverse((distance + length, head))));
        }
    }
    distances.split_off(1)
}

#[track_caller]
fn assert_exact(case: &Case, options: &Options, found: &Scores) {
    let mut arcs = vec![Vec::new(); case.masses.len()];
    for (edge, &[u, v]) in case.edges.iter().enumerate() {
        let length = case.lengths.get(edge).copied().unwrap_or(1);
        for [tail, head] in [[u, v], [v, u]].into_iter().take(if case.directed { 1 } else { 2 }) {
            arcs[tail as usize].push((head as usize, length));
        }
    }
    let limit = options.cutoff.map_or(f64::INFINITY, Weight::to_f64);
    let inverse = |value: u64| if value == 0 { 0.0 } else { 1.0 / value as f64 };
    for source in (0..arcs.len()).step_by(STRIDE) {
        let mut distances = dijkstra(&arcs, source);
        distances.retain(|&distance| distance as f64 <= limit);
        let context = (source, options, found.stats());
        assert_eq!(found.reached().unwrap()[source], distances.len(), "{context:?}");
        let sum: u64 = distances.iter().sum();
        oracle::assert_close(&[found.distance_sums().unwrap()[source]], &[sum as f64], context);
        for &measure in &options.measures {
            let expected = match measure {
                Measure::Closeness => inverse(sum),
                Measure::Harmonic => distances.iter().copied().map(inverse).sum(),
                _ => inverse(distances.last().copied().unwrap_or(0)),
            };
            oracle::assert_close(&[found.measure(measure).unwrap()[source]], &[expected], context);
        }
    }
}

/// Checks closeness alone, which goes by blocks, then more measures, and those within a cutoff.
#[track_caller]
fn assert_route(route: &str, case: &Case, method: Method, cutoff: u64) {
    let graph = case.graph();
    let all = vec![Measure::Closeness, Measure::Harmonic, Measure::Graph];
    let jobs = [
        (vec![Measure::Closeness], None),
        (vec![Measure::Graph], None),
        (all.clone(), None),
        (all, Some(Weight::from(cutoff))),
    ];
    for (measures, cutoff) in jobs {
        let options = Options { measures, cutoff, method, ..Options::default() };
        let found = betweenness(&graph, &options).unwrap();
        assert!(found.stats().routes.contains_key(route), "{route}: {options:?} {:?}", found.stats());
        assert_exact(case, &options, &found);
        if cutoff.is_some() {
            let simd = Isa::available().last().unwrap().simd();
            let plain = betweenness(&graph, &Options { simd, threads: 1.try_into().ok(), ..options }).unwrap();
            assert_eq!(plain.columns(), found.columns());
        }
    }
}

pub(super) fn with_lengths(case: Case, lengths: std::ops::Range<u64>) -> Case {
    let mut random = Rng::with_seed(2);
    Case { lengths: case.edges.iter().map(|_| random.u64(lengths.clone())).collect(), ..case }
}

/// With three edges in four both ways.
fn directed(case: Case) -> Case {
    let mut random = Rng::with_seed(3);
    let back: Vec<[u32; 2]> = case.edges.iter().map(|&[u, v]| [v, u]).filter(|_| random.u8(..4) > 0).collect();
    Case::plain(true, [case.edges, back].concat())
}

/// With a fifth of its edges gone, which leaves trees, small blocks and lone nodes.
fn small_world() -> Case {
    let mut random = Rng::with_seed(4);
    let mut edges = barabasi_albert(1200, 2, 1).edges;
    edges.retain(|_| random.u8(..5) > 0);
    Case::plain(false, edges)
}

pub(super) fn roads(nodes: u32) -> Case {
    Case::plain(false, road(nodes, 1).edges)
}

#[test]
fn bits_find_the_distances_of_small_worlds_and_of_deep_graphs() {
    for case in [small_world(), directed(small_world())] {
        assert_route("distances-by-bits", &case, Method::Brandes, 3);
    }
    for case in [roads(1500), directed(roads(1500))] {
        assert_route("distances-by-bits", &case, Method::Brandes, 12);
    }
    assert_route("distances-by-bits", &with_lengths(small_world(), 1..4), Method::VirtualNodes, 7);
}

#[test]
fn labels_find_distances_with_lengths_of_zero_and_of_every_width() {
    for (case, longest) in
        [(small_world(), 3), (directed(small_world()), 3), (roads(400), 100_000), (roads(400), 1 << 36)]
    {
        assert_route("distances-by-labels", &with_lengths(case, 0..longest), Method::Brandes, 2 * longest);
    }
}

/// These have two to four tasks each, and views nest from 768 sources.
#[test]
fn sweeps_in_nested_views_find_distances_with_ties_zeros_and_one_way_streets() {
    for (case, longest) in [(roads(5000), 3), (directed(roads(5000)), 3), (roads(5000), 1 << 36)] {
        assert_route("distances-by-sweeps", &with_lengths(case, 0..longest), Method::Auto, 60 * longest);
    }
}

#[test]
fn a_graph_whose_arcs_all_have_mirrors_is_split_into_blocks() {
    let both_ways = small_world().edges.into_iter().flat_map(|[u, v]| [[u, v], [v, u]]);
    let case = Case::plain(true, both_ways.collect());
    let options = Options { measures: vec![Measure::Closeness], ..Options::default() };
    let found = betweenness(&case.graph(), &options).unwrap();
    assert!(found.stats().searches < case.masses.len() * 4 / 5, "{:?}", found.stats());
    assert_exact(&case, &options, &found);
}

#[test]
fn where_every_length_is_zero_all_nodes_are_within_any_cutoff() {
    let case = with_lengths(roads(100), 0..1);
    for (measures, cutoff) in [(vec![Measure::Closeness], None), (vec![Measure::Harmonic], Some(Weight::from(1u64)))] {
        let options = Options { measures, cutoff, ..Options::default() };
        assert_exact(&case, &options, &betweenness(&case.graph(), &options).unwrap());
    }
}
