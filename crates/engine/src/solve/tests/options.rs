//! Every method with random combinations of options, against the definitions.

use crate::Choice;
use fastrand::Rng;

use super::town;
use crate::kernel::Isa;
use crate::oracle::{self, Case, Listing};
use crate::*;

fn listing(seed: u64, random: &mut Rng) -> Listing {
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

fn built(listing: &Listing) -> Graph {
    let mut builder = if listing.directed { GraphBuilder::directed() } else { GraphBuilder::undirected() };
    builder.weight_as(listing.weight_as);
    builder.parallel_edges(listing.parallel_edges);
    (0..listing.nodes).for_each(|node| _ = builder.add_node(&node.to_string()));
    listing.edges.iter().for_each(|&(u, v, weight)| builder.link(u, v, Some(weight)));
    builder.build().unwrap()
}

fn random_options(nodes: usize, random: &mut Rng) -> Options {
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
        let is_beyond_paths = options.measures != [Measure::Betweenness]
            || options.cutoff.is_some()
            || options.endpoints && listing.directed && !options.edges;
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
        // A cutoff past every distance changes no score, and switches off all but plain sources.
        let plain = betweenness(&graph, &Options { cutoff: Some(Weight::from(1 << 30)), ..options }).unwrap();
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

#[test]
fn estimates_stay_within_their_bound_over_many_seeds_and_take_fewer_sources() {
    let mut random = Rng::with_seed(1);
    let edges = (1..3000).flat_map(|node: u32| [[node, random.u32(..node)], [node, random.u32(..node)]]).collect();
    let graph = Case::plain(false, edges).graph();
    let options = Options { normalize: true, ..Options::default() };
    let exact = betweenness(&graph, &options).unwrap();
    let mut tops = Vec::new();
    for seed in 0..25 {
        let found = betweenness(&graph, &Options { sample_error: Some(0.15), seed, ..options.clone() }).unwrap();
        assert!(found.stats().samples.is_some_and(|samples| samples < 750), "{:?}", found.stats());
        let errors = found.betweenness().iter().zip(exact.betweenness()).map(|(found, exact)| (found - exact).abs());
        assert!(errors.fold(0.0, f64::max) <= 0.15, "seed {seed}");
        tops.push(found.betweenness()[0]);
    }
    // The seeds draw different samples, and those have no bias.
    let mean = tops.iter().sum::<f64>() / 25.0;
    assert!(tops[0] != tops[1] && (mean / exact.betweenness()[0] - 1.0).abs() < 0.05, "{mean}");
}
