//! Whole jobs, through the public API, against exact fractions.

mod clusters;
mod digests;
mod distances;
mod estimates;
mod notes;
mod options;
mod routes;
mod streets;

use crate::kernel::Isa;
use crate::oracle::{self, Case};
use crate::reduce::Mass;
use crate::{Choice, Method, Options, Simd, betweenness};

fn options(case: &Case, method: Method, reduce: bool, threads: usize, simd: Simd) -> Options {
    Options { edges: case.on_edges, method, reduce, threads: threads.try_into().ok(), simd, ..Options::default() }
}

#[test]
fn every_method_gives_the_exact_scores_and_the_same_bits_on_any_threads_and_simd() {
    let simds = Isa::available();
    for seed in 2000..2240 {
        let mut case = Case::random(seed);
        case.masses.fill(Mass::ONE);
        let (graph, halves) = (case.graph(), if case.directed { 1.0 } else { 2.0 });
        let expected: Vec<f64> = oracle::betweenness(case.network()).iter().map(|score| score / halves).collect();
        let is_short = case.lengths.iter().all(|&length| length < 100);
        for &method in Method::ALL.iter().filter(|&&method| is_short || method != Method::VirtualNodes) {
            let run =
                |threads, simd| betweenness(&graph, &options(&case, method, seed % 3 > 0, threads, simd)).unwrap();
            let found = run(1, Simd::Auto);
            oracle::assert_close(found.betweenness(), &expected, (seed, method, &case));
            assert_eq!(
                found.betweenness(),
                run(3, simds[seed as usize % simds.len()].simd()).betweenness(),
                "seed {seed}"
            );
        }
    }
}

/// A torus with some streets missing and the rest cut into pieces: large enough for `auto` to sweep it.
fn town(directed: bool, seed: u64) -> Case {
    let (mut random, side) = (fastrand::Rng::with_seed(seed), 14);
    let (mut edges, mut nodes) = (Vec::new(), side * side);
    for corner in 0..side * side {
        for other in [corner / side * side + (corner + 1) % side, (corner + side) % (side * side)] {
            let pieces = random.u32(..6);
            let street: Vec<u32> = [corner].into_iter().chain(nodes..nodes + pieces).chain([other]).collect();
            nodes += pieces;
            edges.extend(street.windows(2).map(|ends| [ends[0], ends[1]]));
            if directed && random.u8(..4) > 0 {
                edges.extend(street.windows(2).map(|ends| [ends[1], ends[0]]));
            }
        }
    }
    Case { lengths: edges.iter().map(|_| random.u64(1..4)).collect(), ..Case::plain(directed, edges) }
}

/// Plain sources are held to exact fractions above; on graphs of this size those would take minutes.
#[test]
fn auto_sweeps_a_road_network_and_agrees_with_plain_sources() {
    for (seed, directed, on_edges) in [(1, false, false), (2, false, true), (3, true, false), (4, true, true)] {
        let case = Case { on_edges, ..town(directed, seed) };
        let run = |method, reduce| betweenness(&case.graph(), &options(&case, method, reduce, 2, Simd::Auto)).unwrap();
        let (auto, plain) = (run(Method::Auto, true), run(Method::Brandes, false));
        assert!(auto.stats().shortcuts > 0 && plain.stats().shortcuts == 0, "{:?}", auto.stats());
        oracle::assert_close(auto.betweenness(), plain.betweenness(), seed);
    }
}

#[test]
fn auto_builds_no_hierarchy_where_a_source_reaches_little() {
    let zigzag = (0..5000).step_by(2).flat_map(|node| [[node, node + 1], [(node + 2) % 5000, node + 1]]);
    let found = betweenness(&Case::plain(true, zigzag.collect()).graph(), &Options::default()).unwrap();
    assert_eq!((found.stats().shortcuts, found.betweenness()), (0, &[0.0; 5000][..]));
}

#[test]
fn auto_clusters_a_dense_core_whose_many_trees_are_not_reduced() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut edges: Vec<[u32; 2]> = (0..6000).map(|_| [random.u32(..300), random.u32(..300)]).collect();
    edges.extend((300..1500).map(|node| (node, random.u32(..node))).flat_map(|(u, v)| [[u, v], [v, u]]));
    let case = Case::plain(true, edges);
    let run = |method| betweenness(&case.graph(), &options(&case, method, false, 2, Simd::Auto)).unwrap();
    let (auto, plain) = (run(Method::Auto), run(Method::Brandes));
    assert!(auto.stats().pivots > 0 && 2 * auto.stats().searches < plain.stats().searches, "{:?}", auto.stats());
    oracle::assert_close(auto.betweenness(), plain.betweenness(), ());
}

#[test]
fn path_counts_past_f32_are_exact_in_both_kernels() {
    let mut random = fastrand::Rng::with_seed(1);
    // Rings of layers, each with arcs to the next: about 2^28 paths the long way round. The first is a small world.
    for (layers, width) in [(12, 8), (20, 3)] {
        let next = |node: u32| (node / width + 1) % layers * width;
        let edges = (0..layers * width).flat_map(|node| (0..width).map(move |at| [node, next(node) + at]));
        let mut case =
            Case::plain(true, edges.filter(|[u, v]| u % width == v % width || random.u8(..10) > 0).collect());
        case.masses[1..].iter_mut().for_each(|mass| mass.source = 0);
        let options =
            Options { sources: Some(vec!["0".into()]), ..options(&case, Method::Brandes, false, 1, Simd::Auto) };
        let found = betweenness(&case.graph(), &options).unwrap();
        oracle::assert_close(found.betweenness(), &oracle::betweenness(case.network()), layers);
    }
}

//   1     4
//  / \   / \
// 0   3     6 ... and round to 0
//  \ /   \ /
//   2     5
#[test]
fn sweeps_that_count_past_f64_give_way_to_wider_floats() {
    let nodes = 3 * 1040;
    let diamond = |at: u32| [[0, 1], [0, 2], [1, 3], [2, 3]].map(|ends| ends.map(|end| (at + end) % nodes));
    let graph = Case::plain(true, (0..nodes).step_by(3).flat_map(diamond).collect()).graph();
    let sources = Some((0..200).map(|node| node.to_string()).collect());
    let run =
        |method| betweenness(&graph, &Options { method, sources: sources.clone(), ..Options::default() }).unwrap();
    let auto = run(Method::Auto);
    assert!(auto.stats().shortcuts > 0 && auto.stats().routes.contains_key("fallback"), "{:?}", auto.stats());
    assert!(auto.notes().is_empty());
    oracle::assert_close(auto.betweenness(), run(Method::Brandes).betweenness(), ());
}

#[test]
fn a_directed_graph_is_searched_from_its_targets_where_those_are_fewer() {
    let case = town(true, 1);
    let run = |reduce| {
        let options = Options { targets: Some(vec!["7".into(), "99".into()]), reduce, ..Options::default() };
        betweenness(&case.graph(), &options).unwrap()
    };
    let (turned, plain) = (run(true), run(false));
    assert_eq!(turned.stats().searches, 2);
    oracle::assert_close(turned.betweenness(), plain.betweenness(), ());
}

/// A cache would otherwise mix the last bits of two releases.
#[test]
fn the_revision_rises_whenever_a_bit_of_the_scores_moves() {
    let mut checksum = flate2::Crc::new();
    for case in (0..40).map(|seed| Case::random(8 * seed)).chain([town(false, 1), town(true, 2)]) {
        for method in [Method::Auto, Method::E1c, Method::Brandes] {
            let found = betweenness(&case.graph(), &options(&case, method, true, 1, Simd::Auto)).unwrap();
            found.betweenness().iter().for_each(|score| checksum.update(&score.to_le_bytes()));
        }
    }
    assert_eq!((crate::stages::REVISION, checksum.sum()), (5, 4_238_730_100));
}

#[test]
fn far_more_threads_than_cores_are_not_started() {
    let graph = Case::plain(false, vec![[0, 1], [1, 2], [2, 3], [3, 4], [4, 0]]).graph();
    let found = betweenness(&graph, &Options { threads: 100_000.try_into().ok(), ..Options::default() }).unwrap();
    assert_eq!(found.betweenness(), [1.0; 5]);
    assert!((64..10_000).contains(&found.stats().workers), "{:?}", found.stats());
}

#[test]
fn normalizing_gives_the_centre_of_a_star_one() {
    let star = Case::plain(false, (1..6).map(|leaf| [0, leaf]).collect()).graph();
    let scores = |edges| betweenness(&star, &Options { normalize: true, edges, ..Options::default() }).unwrap();
    assert_eq!(scores(false).betweenness(), [1.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
    assert_eq!(scores(true).betweenness(), [1.0 / 3.0; 5]);
}

#[test]
fn graphs_with_no_pairs_to_count_score_zero() {
    for edges in [vec![], vec![[0, 1]]] {
        let graph = Case::plain(false, edges).graph();
        for (method, reduce) in [(Method::Auto, true), (Method::E1c, false)] {
            let found =
                betweenness(&graph, &Options { normalize: true, method, reduce, ..Options::default() }).unwrap();
            assert_eq!(found.betweenness(), vec![0.0; graph.node_count()]);
        }
    }
}
