//! Each method against exact fractions and closed forms.

use super::algorithm::Strategy;
use super::pairs::Pairs;
use crate::graph::Block;
use crate::kernel::{Credit, Workspace};
use crate::oracle::{self, Case};
use crate::{Choice, Method, Options, Stats, betweenness};

const METHODS: [Method; 4] = [Method::Fbc, Method::Algebraic, Method::Hubs, Method::VirtualNodes];

/// Without the dataflow, which the tests of `solve` go through, but with masses.
fn solve(case: &Case, method: Method, reduce: bool) -> Vec<f64> {
    let (reduction, blocks) = super::of(method).reduce(case.network(), reduce, &mut Stats::default()).unwrap();
    let mut workspace = Workspace::default();
    reduction.expand(blocks.iter().map(|block| search(block, method, case.on_edges, &mut workspace)))
}

/// An own search may not give up here.
fn search(block: &Block, method: Method, on_edges: bool, workspace: &mut Workspace) -> Vec<f64> {
    let (sources, weights) = Pairs::all_of(block);
    let mut total = Credit::none(&block.graph, on_edges);
    if let Strategy::Own(own) = super::of(method).strategy() {
        for task in own.tasks(&block.graph, sources, 0) {
            let pairs = Pairs { block, sources: &task.sources, weights: &weights };
            let credit = own.search(pairs, on_edges, 0, workspace).unwrap();
            for (sum, more) in total.scores.iter_mut().zip(credit.scores) {
                *sum += more;
            }
        }
    } else {
        Pairs { block, sources: &sources, weights: &weights }.credit_by_kernels(&mut total, workspace);
    }
    total.into_scores(&block.graph)
}

#[test]
fn every_method_gives_the_exact_scores_for_any_masses() {
    for seed in 5000..5600 {
        let mut case = Case::random(seed);
        // Pendant nodes and their twins are what FBC looks for.
        for _ in 0..seed % 4 {
            let (leaf, neighbour) = (case.masses.len() as u32, (seed / 4 % 2) as u32);
            case.masses.push(case.masses[0]);
            let arcs = [[leaf, neighbour], [neighbour, leaf]];
            for &arc in if case.directed { [&arcs[..1], &arcs[1..], &arcs][seed as usize % 3] } else { &arcs[..1] } {
                case.edges.push(arc);
                case.lengths.extend(case.lengths.first().copied());
            }
        }
        for method in METHODS {
            if method == Method::VirtualNodes {
                case.lengths.iter_mut().for_each(|length| *length = 1 + *length % 5);
            }
            let expected = oracle::betweenness(case.network());
            oracle::assert_close(&solve(&case, method, seed % 5 > 1), &expected, (seed, method, &case));
        }
    }
}

fn run(case: &Case, method: Method, reduce: bool) -> Vec<f64> {
    let options = Options { edges: case.on_edges, method, reduce, ..Options::default() };
    betweenness(&case.graph(), &options).unwrap().betweenness().to_vec()
}

/// The graph of Kintali's lower bound: arcs from every u to every v, and from every v to every w. The path
/// (u_i, v_j, w_k) has the length 4 + 4j + i + k, so all n² shortest paths pass v_0.
///
/// With `favoured` as (i, j, k), that one path undercuts (u_i, v_0, w_k) and no other pair's shortest path changes.
fn three_layers(n: u32, favoured: Option<[u32; 3]>) -> Case {
    let (mut edges, mut lengths) = (Vec::new(), Vec::new());
    for (outer, j) in (0..n).flat_map(|outer| (0..n).map(move |j| (outer, j))) {
        for (end, arc) in [(0, [outer, n + j]), (2, [n + j, 2 * n + outer])] {
            let is_favoured = favoured.is_some_and(|path| path[1] == j && path[end] == outer);
            edges.push(arc);
            lengths.push(if is_favoured { 1 } else { u64::from(2 + 2 * j) } + u64::from(outer));
        }
    }
    Case { lengths, ..Case::plain(true, edges) }
}

#[test]
fn on_the_lower_bounds_graph_every_method_notices_any_one_of_the_n_cubed_paths() {
    let n = 4;
    let paths = (0..n).flat_map(|i| (1..n).flat_map(move |j| (0..n).map(move |k| [i, j, k])));
    for favoured in paths.map(Some).chain([None]) {
        let mut expected = vec![0.0; 3 * n as usize];
        expected[n as usize] = f64::from(n * n - u32::from(favoured.is_some()));
        if let Some([_, j, _]) = favoured {
            expected[(n + j) as usize] = 1.0;
        }
        for &method in Method::ALL {
            assert_eq!(run(&three_layers(n, favoured), method, true), expected, "{method:?}, {favoured:?}");
        }
    }
}

/// Layers of four nodes, each with an arc to all of the next: 4^518 paths from end to end, which is 2^1036.
#[test]
fn path_counts_past_any_float_give_the_closed_form_and_a_method_that_gives_up_says_so() {
    let (layers, width) = (520, 4);
    let arcs = |tail: u32| (0..width).map(move |at| [tail, (tail / width + 1) * width + at]);
    let graph = Case::plain(true, (0..(layers - 1) * width).flat_map(arcs).collect()).graph();
    let score = |node: u32| if node < width { 0.0 } else { f64::from(layers - 1 - node / width) };
    let expected: Vec<f64> = (0..layers * width).map(score).collect();
    for method in METHODS {
        let options = Options { method, reduce: false, sources: Some(vec!["0".into()]), ..Options::default() };
        let found = betweenness(&graph, &options).unwrap();
        oracle::assert_close(found.betweenness(), &expected, method);
        let gives_up = [Method::Algebraic, Method::Hubs].contains(&method);
        assert_eq!(found.stats().routes.get("fallback"), gives_up.then_some(&1), "{method:?}");
        assert_eq!(found.notes().iter().any(|note| note.contains("too many shortest paths")), gives_up, "{method:?}");
    }
}

/// More nodes at one distance than a tile has rows or columns, and more sources than a task.
#[test]
fn products_that_span_several_tiles_agree_with_the_kernels() {
    for (directed, on_edges) in [(false, true), (true, false)] {
        let mut random = fastrand::Rng::with_seed(3);
        let ends = (0..400).flat_map(|u| (0..400).map(move |v| [u, v]));
        let edges: Vec<_> = ends.filter(|&[u, v]| (u < v || directed && u > v) && random.u8(..8) == 0).collect();
        let lengths = edges.iter().map(|_| random.u64(10..16)).collect();
        let mut case = Case { lengths, on_edges, ..Case::plain(directed, edges) };
        case.masses[300..].iter_mut().for_each(|mass| mass.source = 0);
        oracle::assert_close(&solve(&case, Method::Algebraic, false), &solve(&case, Method::Brandes, false), directed);
    }
}

/// A random graph with a ring through it, beside a heavy square that keeps its lengths.
#[test]
fn auto_takes_virtual_nodes_only_where_few_edges_are_long() {
    for (every, directed, on_edges) in [(40, false, false), (40, false, true), (40, true, true), (2, false, false)] {
        let mut random = fastrand::Rng::with_seed(5);
        let mut edges: Vec<_> =
            (0..70).flat_map(|u| [1, random.u32(2..18), random.u32(18..35)].map(|step| [u, (u + step) % 70])).collect();
        let mut lengths: Vec<u64> = (0..edges.len()).map(|edge| 1 + u64::from(edge % every == 0)).collect();
        edges.extend((0..70).map(|u| [u, (u + 35) % 70]).filter(|&[u, _]| directed || u < 35));
        lengths.resize(edges.len(), 1);
        edges.extend([[70, 71], [71, 72], [72, 73], [73, 70]]);
        lengths.extend([100, 201, 300, 400]);
        let case = Case { lengths, on_edges, ..Case::plain(directed, edges) };
        let found = betweenness(&case.graph(), &Options { edges: on_edges, ..Options::default() }).unwrap();
        assert_eq!(found.stats().virtual_nodes, if every == 40 { 6 } else { 0 });
        let halves = if directed { 1.0 } else { 2.0 };
        let expected: Vec<f64> = oracle::betweenness(case.network()).iter().map(|score| score / halves).collect();
        oracle::assert_close(found.betweenness(), &expected, (every, directed, on_edges));
    }
}
