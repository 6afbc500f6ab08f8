//! Every method with random combinations of options, against the definitions.

use std::collections::HashMap;
use std::ops::ControlFlow;

use fastrand::Rng;

use super::town;
use crate::kernel::Isa;
use crate::oracle::{self, Case, Listing};
use crate::solve::leader::no_peers;
use crate::solve::{Cache, Change, Fingerprint, Series, lead};
use crate::*;

pub(super) fn listing(seed: u64, random: &mut Rng) -> Listing {
    let case = Case::random(8 * seed + 1 + seed % 7);
    let weight_as = if random.u8(..4) == 0 { WeightAs::Strength } else { WeightAs::Length };
    let weights: &[&str] = match random.u8(..4) {
        0 => &["1"],
        1 => &["2", "4", "6"],
        2 if weight_as == WeightAs::Length => &["0", "0.1", "0.2", "0.3"],
        _ => &["0.5", "1", "1.5", "3"],
    };
    let mut edges = Vec::new();
    for &[u, v] in &case.edges {
        for _ in 0..[1, 1, 1, 2, 3][random.usize(..5)] {
            edges.push((u as usize, v as usize, weights[random.usize(..weights.len())].parse().unwrap()));
        }
    }
    let parallel_edges = if random.u8(..3) == 0 { ParallelEdges::Separate } else { ParallelEdges::Lightest };
    Listing { nodes: case.masses.len(), directed: case.directed, edges, weight_as, parallel_edges }
}

pub(super) fn built(listing: &Listing) -> Graph {
    let mut builder = if listing.directed { GraphBuilder::directed() } else { GraphBuilder::undirected() };
    builder.weight_as(listing.weight_as);
    builder.parallel_edges(listing.parallel_edges);
    (0..listing.nodes).for_each(|node| _ = builder.add_node(&node.to_string()));
    listing.edges.iter().for_each(|&(u, v, weight)| builder.link(u, v, Some(weight)));
    builder.build().unwrap()
}

pub(super) fn random_options(nodes: usize, random: &mut Rng) -> Options {
    let mut subset =
        || (random.u8(..3) == 0).then(|| (0..nodes).filter(|_| random.bool()).map(|node| node.to_string()).collect());
    let (sources, targets, weighted): (_, _, Option<Vec<String>>) = (subset(), subset(), subset());
    let mut pick = |values: &[&str]| values[random.usize(..values.len())].parse::<Weight>().unwrap();
    let node_weights = weighted.into_iter().flatten().map(|name| (name, pick(&["0", "0.25", "3", "1e6"]))).collect();
    let cutoff = Some(pick(&["0", "0.3", "1", "2", "2.5", "4", "1e30"])).filter(|_| random.u8(..3) == 0);
    let edges = random.u8(..4) == 0;
    let mut measures = vec![Measure::Betweenness];
    if !edges && random.bool() {
        measures = Measure::ALL.to_vec();
        random.shuffle(&mut measures);
        measures.truncate(random.usize(1..=5));
    }
    let (normalize, endpoints, reduce) = (random.bool(), random.u8(..3) == 0, random.u8(..4) > 0);
    Options {
        edges,
        normalize,
        measures,
        endpoints,
        sources,
        targets,
        node_weights,
        cutoff,
        reduce,
        ..Options::default()
    }
}

#[test]
fn every_method_with_any_options_matches_the_definitions_or_names_one_that_can() {
    let simds = Isa::available();
    for seed in 0..400 {
        let mut random = Rng::with_seed(seed);
        let listing = listing(seed, &mut random);
        let (graph, options) = (built(&listing), random_options(listing.nodes, &mut random));
        let expected = listing.scores(&options, &graph.edges().collect::<Vec<_>>());
        let is_beyond_paths = options.measures != [Measure::Betweenness] || options.cutoff.is_some();
        for &method in Method::ALL {
            let options = Options { method, seed, simd: simds[seed as usize % simds.len()].simd(), ..options.clone() };
            let found = betweenness(&graph, &options);
            if is_beyond_paths && [Method::Fbc, Method::Algebraic, Method::Hubs].contains(&method) {
                assert!(found.unwrap_err().to_string().contains("use `method=auto`"));
                continue;
            }
            for ((_, found), expected) in found.unwrap().columns().into_iter().zip(&expected) {
                oracle::assert_close(found, expected, (seed, &options, &listing));
            }
        }
    }
}

#[test]
fn options_hold_on_a_graph_that_auto_sweeps() {
    for (seed, directed) in [(5, false), (6, true)] {
        let graph = town(directed, seed).graph();
        let every =
            |step: usize| (0..graph.node_count()).filter(move |node| node % step > 0).map(|node| node.to_string());
        let node_weights = every(2).map(|name| (name, Weight::from(3))).collect();
        let (sources, targets) = (Some(every(30).collect()), Some(every(20).collect()));
        let options = Options { endpoints: true, sources, targets, node_weights, ..Options::default() };
        let auto = betweenness(&graph, &options).unwrap();
        let plain = betweenness(&graph, &Options { method: Method::Brandes, reduce: false, ..options }).unwrap();
        assert!(auto.stats().shortcuts > 0 && plain.stats().shortcuts == 0);
        oracle::assert_close(auto.betweenness(), plain.betweenness(), seed);
    }
}

#[test]
fn a_path_longer_than_a_batch_has_the_closed_forms_of_every_measure() {
    let graph = Case::plain(false, (0..99).map(|node| [node, node + 1]).collect()).graph();
    let options = Options { measures: vec![Measure::Stress, Measure::Closeness, Measure::Graph], ..Options::default() };
    let found = betweenness(&graph, &options).unwrap();
    let forms: [fn(f64, f64) -> f64; 3] =
        [|a, b| a * b, |a, b| 2.0 / (a * (a + 1.0) + b * (b + 1.0)), |a, b| 1.0 / a.max(b)];
    for ((name, found), form) in found.columns().into_iter().zip(forms) {
        let expected: Vec<f64> = (0..100).map(|before| form(before.into(), (99 - before).into())).collect();
        oracle::assert_close(found, &expected, name);
    }
}

#[test]
fn stress_past_any_float_is_an_error_and_not_a_wrong_number() {
    let diamonds = |count: u32| {
        (0..count)
            .flat_map(|at| [[0, 1], [0, 2], [1, 3], [2, 3]].map(|ends: [u32; 2]| ends.map(|end: u32| 3 * at + end)))
    };
    let stress = |count: u32| {
        let (sources, targets) = (Some(vec!["0".to_owned()]), Some(vec![(3 * count).to_string()]));
        let options = Options { measures: vec![Measure::Stress], sources, targets, ..Options::default() };
        betweenness(&Case::plain(true, diamonds(count).collect()).graph(), &options).map(|found| found.measures[0].1[3])
    };
    assert_eq!(stress(950), Ok(2f64.powi(950)));
    assert!(stress(1100).unwrap_err().to_string().contains("too large"));
}

/// By the definitions: the measures of distance on the graph with every arc turned round, and the others as they are.
fn expected_inward(listing: &Listing, options: &Options) -> Vec<Vec<f64>> {
    let outward = Options { inward: false, ..options.clone() };
    let turned =
        Listing { edges: listing.edges.iter().map(|&(u, v, weight)| (v, u, weight)).collect(), ..listing.clone() };
    let column = |&measure: &Measure| {
        let listing = if matches!(measure, Measure::Betweenness | Measure::Stress) { listing } else { &turned };
        listing.scores(&Options { measures: vec![measure], ..outward.clone() }, &[]).remove(0)
    };
    options.measures.iter().map(column).collect()
}

#[test]
fn inward_distances_with_any_options_are_those_of_the_reversed_graph() {
    let mut changed = 0;
    for seed in 400..560 {
        let mut random = Rng::with_seed(seed);
        let listing = listing(seed, &mut random);
        let graph = built(&listing);
        let mut options = Options { inward: true, edges: false, ..random_options(listing.nodes, &mut random) };
        if !options.wants(Measure::Closeness) {
            options.measures.push(Measure::Closeness);
        }
        options.method = [Method::Auto, Method::E1c, Method::Brandes, Method::VirtualNodes][seed as usize % 4];
        let found = betweenness(&graph, &options).unwrap();
        for ((_, found), expected) in found.columns().into_iter().zip(expected_inward(&listing, &options)) {
            oracle::assert_close(found, &expected, (seed, &options, &listing));
        }
        let outward = betweenness(&graph, &Options { inward: false, ..options }).unwrap();
        changed += usize::from(outward.measure(Measure::Closeness) != found.measure(Measure::Closeness));
    }
    assert!(changed > 20, "{changed}");
}

impl Cache for HashMap<Fingerprint, Vec<f64>> {
    fn get(&mut self, blocks: &[Fingerprint]) -> Vec<Option<Vec<f64>>> {
        blocks.iter().map(|block| HashMap::get(self, block).cloned()).collect()
    }

    fn put(&mut self, block: Fingerprint, scores: &[f64]) {
        self.insert(block, scores.to_vec());
    }
}

// 0 -> 1 -> 2
#[test]
fn a_cache_and_a_series_keep_the_two_directions_apart() {
    let graph = Case::plain(true, vec![[0, 1], [1, 2]]).graph();
    let mut cache = HashMap::new();
    let mut go_on = |_| ControlFlow::Continue(());
    for (inward, expected, cached) in
        [(false, [3.0, 1.0, 0.0], 0), (true, [0.0, 1.0, 3.0], 0), (true, [0.0, 1.0, 3.0], 1)]
    {
        let options = Options { inward, measures: vec![Measure::Closeness], ..Options::default() };
        let found = lead(&graph, &options, no_peers(), None, Some(&mut cache), go_on).unwrap();
        assert_eq!((found.distance_sums().unwrap(), found.stats().cached_blocks), (&expected[..], cached));
        let change = Change { is_changed: &[true; 3], numbers: &[0, 1, 2] };
        let found = Series::default().next(&graph, &options, change, &mut cache, &mut go_on).unwrap();
        assert_eq!(found.distance_sums().unwrap(), expected);
    }
}

// 0 -0.5- 1 -0.25- 2 -2- 3      4
#[test]
fn distance_sums_are_in_the_unit_of_the_weights_and_are_stored_only_if_computed() {
    let edges = [(0, 1, "0.5"), (1, 2, "0.25"), (2, 3, "2")].map(|(u, v, weight)| (u, v, weight.parse().unwrap()));
    let (weight_as, parallel_edges) = (WeightAs::Length, ParallelEdges::Lightest);
    let graph = built(&Listing { nodes: 5, directed: false, edges: edges.into(), weight_as, parallel_edges });
    let options = Options { measures: vec![Measure::Graph], normalize: true, ..Options::default() };
    let all = betweenness(&graph, &options).unwrap();
    oracle::assert_close(all.distance_sums().unwrap(), &[4.0, 3.0, 3.0, 7.0, 0.0], ());
    assert_eq!(all.reached().unwrap(), [3, 3, 3, 3, 0]);
    let near = betweenness(&graph, &Options { cutoff: Some(Weight::from(2)), ..options }).unwrap();
    oracle::assert_close(near.distance_sums().unwrap(), &[1.25, 0.75, 3.0, 2.0, 0.0], ());
    assert_eq!(near.reached().unwrap(), [2, 2, 3, 1, 0]);

    let stored = |scores: &Scores| serde_json::to_value(scores).unwrap();
    assert_eq!(serde_json::from_value::<Scores>(stored(&near)).unwrap().reached(), near.reached());
    let plain = stored(&betweenness(&graph, &Options::default()).unwrap());
    assert_eq!(Vec::from_iter(plain.as_object().unwrap().keys()), ["measures", "stats"]);
    assert_eq!(serde_json::from_value::<Scores>(plain).unwrap().distance_sums(), None);
}

#[test]
fn options_that_do_not_go_together_are_refused_without_a_graph() {
    let default = Options::default;
    let refused = [
        (Options { measures: vec![], ..default() }, "one measure or more"),
        (Options { measures: vec![Measure::Stress], edges: true, ..default() }, "edges have no measure"),
        (Options { measures: vec![Measure::Stress], sample_error: Some(0.1), ..default() }, "only betweenness"),
        (Options { sample_error: Some(f64::NAN), ..default() }, "between 0 and 1"),
        (Options { measures: vec![Measure::Graph], method: Method::Hubs, ..default() }, "cannot do `measure`"),
        (Options { cutoff: Some(Weight::from(2)), method: Method::Fbc, ..default() }, "cannot do `cutoff`"),
    ];
    for (options, cause) in refused {
        assert!(options.validate().unwrap_err().to_string().contains(cause), "{cause}");
    }
    assert_eq!(Options { endpoints: true, method: Method::Fbc, ..default() }.validate(), Ok(()));
}
