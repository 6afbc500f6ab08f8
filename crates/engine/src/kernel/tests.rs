//! Each kernel and each of its fallbacks on seeded graphs of thousands of nodes, against Brandes in exact fractions.
//!
//! The oracle is slow, so only a few sources or a few targets have a mass. Every test asserts that it took its route.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::counter::Width;
use super::credit::Credit;
use super::demand::Demand;
use super::hierarchy::contraction::Hierarchy;
use super::hierarchy::task::TooManyPaths;
use super::lanes::{LANES, Lanes};
use super::search::Search;
use super::simd::isa::Isa;
use super::workspace::Workspace;
use crate::graph::{Adjacency, Block};
use crate::oracle::{self, Case};
use crate::reduce::Mass;

/// The edges are sorted as the kernels number them. Every node is a target, and none a source yet.
fn case_of(directed: bool, edges: Vec<[u32; 2]>, random: &mut Rng) -> Case {
    let in_order = |[u, v]: [u32; 2]| if directed || u < v { [u, v] } else { [v, u] };
    let edges: BTreeSet<[u32; 2]> = edges.into_iter().filter(|[u, v]| u != v).map(in_order).collect();
    let mut case = Case::plain(directed, edges.into_iter().collect());
    case.masses.fill_with(|| Mass { source: 0, target: random.u64(1..4) });
    case
}

/// Each node joins three earlier ones, mostly those of high degree.
fn small_world(nodes: u32, directed: bool, random: &mut Rng) -> Case {
    let mut edges = vec![[0, 1]];
    for node in 2..nodes {
        for _ in 0..3 {
            let other = edges[random.usize(..edges.len())][random.usize(..2)];
            edges.push(if random.bool() { [node, other] } else { [other, node] });
        }
    }
    case_of(directed, edges, random)
}

/// A grid that lacks a fifth of its streets. If it is directed, a tenth of the rest are one-way.
fn streets(side: u32, directed: bool, random: &mut Rng) -> Case {
    let mut edges = Vec::new();
    for node in 0..side * side {
        for (next, is_inside) in [(node + 1, node % side + 1 < side), (node + side, node / side + 1 < side)] {
            if is_inside && random.u8(..5) > 0 {
                edges.push([node, next]);
                if random.u8(..10) > 0 {
                    edges.push([next, node]);
                }
            }
        }
    }
    case_of(directed, edges, random)
}

/// Streets that are each a path of 1 to 9 edges. With no lengths, a plain grid has so many different path counts that
/// its exact fractions take minutes.
fn winding_streets(side: u32, random: &mut Rng) -> Case {
    let mut edges = Vec::new();
    let mut next_node = side * side;
    for [mut from, to] in streets(side, false, random).edges {
        for _ in 0..random.u32(..9) {
            edges.push([from, next_node]);
            from = next_node;
            next_node += 1;
        }
        edges.push([from, to]);
    }
    case_of(false, edges, random)
}

/// A chain or a ring of beads. Each multiplies the paths along it by 2 or 3.
///
/// ```text
///   ┌ 1 ┐   ┌ 5 ┐
/// 0 ┼ 2 ┼ 4 ┤   ├ 7 ...
///   └ 3 ┘   └ 6 ┘
/// ```
fn beads(count: u32, is_ring: bool, random: &mut Rng) -> Case {
    let mut edges = Vec::new();
    let mut start = 0;
    for bead in 1..=count {
        let next = start + 1 + random.u32(2..=3);
        let end = if is_ring && bead == count { 0 } else { next };
        edges.extend((start + 1..next).flat_map(|middle| [[start, middle], [middle, end]]));
        start = next;
    }
    case_of(false, edges, random)
}

/// Lengths of 1 to 9 units, so that some paths tie.
fn with_lengths(mut case: Case, unit: u64, random: &mut Rng) -> Case {
    case.lengths = case.edges.iter().map(|_| unit * random.u64(1..10)).collect();
    case
}

/// Gives a mass to `count` of the sources, spread over them from the first on. The others search, and send nothing.
fn weigh_some(case: &mut Case, sources: &[u32], count: usize) {
    for (mass, &source) in (1..).zip(sources.iter().step_by(sources.len().div_ceil(count))) {
        case.masses[source as usize].source = mass;
    }
}

fn block_of(case: &Case) -> Block {
    Block {
        graph: Adjacency::from_edges(case.masses.len(), case.directed, &case.edges, &case.lengths),
        source_mass: case.masses.iter().map(|mass| mass.source as f64).collect(),
        target_mass: case.masses.iter().map(|mass| mass.target as f64).collect(),
        first_source: 0,
        trips: None,
    }
}

/// Asserts that every instruction set finds the same bits and the same route, and that the scores are right.
#[track_caller]
fn assert_exact<Route: PartialEq + std::fmt::Debug>(
    expected: &[f64],
    mut run: impl FnMut(&mut Workspace) -> (Vec<f64>, Route),
) -> Route {
    assert!(expected.iter().any(|&score| score > 0.0), "the sources reach nothing");
    let mut results = Isa::available().into_iter().map(|isa| run(&mut Workspace::new(isa, Default::default())));
    let first = results.next().unwrap();
    oracle::assert_close(&first.0, expected, &first.1);
    assert!(results.all(|other| other == first), "the instruction sets differ");
    first.1
}

/// The scores by a tape, and the width that the last batch counted in.
fn by_tape(block: &Block, sources: &[u32], on_edges: bool, prune: bool, search: &mut Search) -> (Vec<f64>, Width) {
    let mut credit = Credit::none(&block.graph, on_edges);
    let mut width = Width::default();
    for batch in sources.chunks(LANES) {
        let masses = Lanes::of(batch.iter().map(|&source| block.source_mass[source as usize]));
        let targets = prune.then_some(&block.target_mass[..]);
        let mut paths = search.find_paths(&block.graph, batch, u64::MAX).count(&block.graph.ways, targets);
        paths.accumulate(Demand::product(&masses, &block.target_mass), &mut credit);
        width = paths.width();
    }
    (credit.into_scores(&block.graph), width)
}

/// The scores by sweeps, and how deep their views were nested.
fn by_sweeps(block: &Block, sources: &[u32], on_edges: bool, workspace: &Workspace) -> (Vec<f64>, usize) {
    let mut credit = Credit::none(&block.graph, on_edges);
    let depth =
        hierarchy_of(block).search(block, sources, &block.target_mass, u64::MAX, &mut credit, workspace).unwrap();
    (credit.into_scores(&block.graph), depth)
}

fn hierarchy_of(block: &Block) -> Hierarchy {
    Hierarchy::new(&block.graph, f64::MAX).expect("the graph comes apart")
}

/// Searches from the first 80 nodes, in two whole batches and a half one. Returns whether that went by levels.
#[track_caller]
fn assert_tape_is_exact(mut case: Case, on_edges: bool, prune: bool) -> bool {
    let sources = Vec::from_iter(0..80);
    weigh_some(&mut case, &sources, 4);
    case.on_edges = on_edges;
    if prune {
        for (node, mass) in case.masses.iter_mut().enumerate() {
            mass.target *= u64::from(node % 7 == 0);
        }
    }
    let block = block_of(&case);
    let expected = oracle::betweenness(case.network());
    assert_exact(&expected, |workspace| by_tape(&block, &sources, on_edges, prune, workspace.search()));
    Search::goes_by_levels(&block.graph)
}

#[test]
fn levels_are_exact_in_small_worlds() {
    let random = &mut Rng::with_seed(1);
    for (directed, on_edges, prune) in [(false, false, false), (true, true, false), (false, true, true)] {
        assert!(assert_tape_is_exact(small_world(3000, directed, random), on_edges, prune));
    }
}

#[test]
fn labels_are_exact_in_a_deep_graph_with_no_lengths() {
    assert!(!assert_tape_is_exact(winding_streets(24, &mut Rng::with_seed(2)), false, false));
}

#[test]
fn labels_are_exact_in_each_width_of_distance() {
    let random = &mut Rng::with_seed(3);
    let u16_lanes = with_lengths(small_world(3000, false, random), 1, random);
    let u32_lanes = with_lengths(streets(50, true, random), 1000, random);
    let i64_lanes = with_lengths(streets(50, false, random), 1 << 36, random);
    let cases =
        [(u16_lanes, 0..1 << 15, false), (u32_lanes, 1 << 15..1 << 31, true), (i64_lanes, 1 << 31..1 << 60, false)];
    for (case, longest, on_edges) in cases {
        assert!(longest.contains(&(block_of(&case).graph.shape().longest + 1)));
        let prune = case.directed;
        assert!(!assert_tape_is_exact(case, on_edges, prune));
    }
}

#[test]
fn both_kernels_count_paths_exactly_in_each_width() {
    // 2^k to 3^k paths cross k beads.
    for (count, width) in [(10, Width::U16), (16, Width::F32), (500, Width::F64), (901, Width::Wide)] {
        let mut case = beads(count, false, &mut Rng::with_seed(4));
        let sources = Vec::from_iter(0..20);
        weigh_some(&mut case, &sources, 2);
        let mut block = block_of(&case);
        for on_edges in [false, true] {
            case.on_edges = on_edges;
            let expected = oracle::betweenness(case.network());
            for by_levels in [false, true] {
                block.graph.by_levels = by_levels;
                assert_eq!(Search::goes_by_levels(&block.graph), by_levels);
                let run = |workspace: &mut Workspace| by_tape(&block, &sources, on_edges, false, workspace.search());
                assert_eq!(assert_exact(&expected, run), width);
            }
        }
    }
}

/// Sweeps from `count` nodes of the hierarchy's order, `step` apart, to all. Returns how deep views were nested.
#[track_caller]
fn assert_sweeps_are_exact(mut case: Case, count: usize, step: usize, on_edges: bool) -> usize {
    let hierarchy = hierarchy_of(&block_of(&case));
    let from_a_third_on = &hierarchy.order()[case.masses.len() / 3..];
    let sources: Vec<u32> = from_a_third_on.iter().copied().step_by(step).take(count).collect();
    weigh_some(&mut case, &sources, 3);
    case.on_edges = on_edges;
    let block = block_of(&case);
    assert_exact(&oracle::betweenness(case.network()), |workspace| by_sweeps(&block, &sources, on_edges, workspace))
}

#[test]
fn scattered_sources_sweep_the_whole_hierarchy_exactly() {
    let random = &mut Rng::with_seed(5);
    assert_eq!(assert_sweeps_are_exact(winding_streets(24, random), 70, 17, false), 0);
    assert_eq!(assert_sweeps_are_exact(with_lengths(streets(55, true, random), 1000, random), 70, 23, true), 0);
}

#[test]
fn nearby_sources_sweep_views_exactly() {
    let random = &mut Rng::with_seed(6);
    assert!(assert_sweeps_are_exact(winding_streets(24, random), 400, 1, true) >= 1);
    assert!(assert_sweeps_are_exact(with_lengths(streets(55, true, random), 1, random), 400, 1, false) >= 1);
}

#[test]
fn many_nearby_sources_sweep_nested_views_exactly() {
    let random = &mut Rng::with_seed(7);
    assert!(assert_sweeps_are_exact(with_lengths(streets(80, false, random), 1, random), 640, 1, false) >= 2);
    assert!(assert_sweeps_are_exact(with_lengths(streets(80, true, random), 1 << 36, random), 640, 1, true) >= 2);
}

/// Here every lane carries flow. With few targets, the oracle can search from those, in the reversed graph.
#[test]
fn views_three_deep_are_exact_from_every_source() {
    let random = &mut Rng::with_seed(8);
    let mut case = with_lengths(streets(64, true, random), 1, random);
    for (node, mass) in case.masses.iter_mut().enumerate() {
        *mass = Mass { source: random.u64(1..4), target: u64::from(node % 1500 == 700) };
    }
    let block = block_of(&case);
    let sources = hierarchy_of(&block).order().to_vec();

    for edge in &mut case.edges {
        edge.reverse();
    }
    for mass in &mut case.masses {
        std::mem::swap(&mut mass.source, &mut mass.target);
    }
    let expected = oracle::betweenness(case.network());
    assert!(assert_exact(&expected, |workspace| by_sweeps(&block, &sources, false, workspace)) >= 3);
}

#[test]
fn a_sweep_with_too_many_paths_credits_nothing_and_a_tape_takes_over() {
    let mut case = beads(1200, false, &mut Rng::with_seed(9));
    let hierarchy = hierarchy_of(&block_of(&case));
    // The last sources are at an end of the chain. One batch overflows in its sweep, and a longer run in its view.
    let last = |count: usize| &hierarchy.order()[case.masses.len() - count..];
    let (batch, run) = (last(20), last(200));
    weigh_some(&mut case, batch, 2);
    let block = block_of(&case);
    for sources in [batch, run] {
        let mut credit = Credit::none(&block.graph, false);
        let outcome =
            hierarchy.search(&block, sources, &block.target_mass, u64::MAX, &mut credit, &Workspace::default());
        assert_eq!(outcome, Err(TooManyPaths));
        assert!(credit.scores.iter().all(|&score| score == 0.0));
    }
    let expected = oracle::betweenness(case.network());
    assert_eq!(
        assert_exact(&expected, |workspace| by_tape(&block, batch, false, false, workspace.search())),
        Width::Wide
    );
}

#[test]
fn a_ring_whose_shortcuts_have_too_many_paths_gets_no_hierarchy() {
    let ring = |count| block_of(&beads(count, true, &mut Rng::with_seed(10))).graph;
    assert!(Hierarchy::new(&ring(500), f64::MAX).is_some());
    // One of the last three shortcuts spans a third of the ring or more.
    assert!(Hierarchy::new(&ring(3000), f64::MAX).is_none());
}

/// The node scores from sources of mass 1.
fn credit(isa: Isa, graph: &Adjacency, sources: &[u32], weights: &[f64]) -> Vec<f64> {
    let mut credit = Credit::none(graph, false);
    let mut search = Search::new(isa);
    let mut paths = search.find_paths(graph, sources, u64::MAX).count(&graph.ways, None);
    paths.accumulate(Demand::product(&Lanes([1.0; LANES]), weights), &mut credit);
    credit.scores
}

//   1 - 2
// 0       5     with a × b ways above, and c below
//   3 - 4
#[test]
fn counts_at_the_edge_of_each_width_stay_exact() {
    let edges = [[0, 1], [1, 2], [2, 5], [0, 3], [3, 4], [4, 5]];
    let products = [[2, 32_766], [255, 257], [256, 256], [1, 70_000], [60_000, 60_000], [4096, 4096], [4097, 4097]];
    for (isa, lengths) in Isa::available().into_iter().flat_map(|isa| [(isa, &[][..]), (isa, &[2; 6])]) {
        for [a, b, c] in products.iter().flat_map(|&[a, b]| [1, 2, 3, 4].map(|c| [a, b, c].map(f64::from))) {
            let mut graph = Adjacency::from_edges(6, true, &edges, lengths);
            graph.ways = vec![1.0, a, b, c, 1.0, 1.0];
            let below = credit(isa, &graph, &[0], &[0.0, 0.0, 0.0, 0.0, 0.0, 1.0])[4];
            assert!((below * (a * b + c) / c - 1.0).abs() < 1e-15, "{isa:?}: {a} × {b} + {c}");
        }
    }
}

#[test]
fn a_node_that_each_lane_reaches_at_another_level_is_credited_in_all() {
    let edges: Vec<[u32; 2]> = (1..32).map(|node| [node - 1, node]).collect();
    let mut path = Adjacency::from_edges(32, false, &edges, &[]);
    path.by_levels = true;
    let expected: Vec<f64> = (0..32).map(|node| f64::from(2 * node * (31 - node))).collect();
    assert_eq!(credit(Isa::available()[0], &path, &Vec::from_iter(0..32), &[1.0; 32]), expected);
}
