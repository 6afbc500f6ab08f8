//! Radii, trips, closed nodes and reach: against the definitions on small graphs, and against plain sources on swept ones.

use fastrand::Rng;

use super::options::{built, listing, random_options};
use super::town;
use crate::kernel::Isa;
use crate::oracle::{self, Case};
use crate::*;

fn some_nodes(nodes: usize, one_in: usize, random: &mut Rng) -> Vec<String> {
    (0..nodes).filter(|_| random.usize(..one_in) == 0).map(|node| node.to_string()).collect()
}

/// Among these nodes, with repeats, zeros, and trips that end where they start.
fn random_trips(origins: &[String], destinations: &[String], rows: usize, random: &mut Rng) -> Trips {
    let mut trips = Trips::default();
    for _ in 0..rows {
        let weight = random.choice(["0", "0.1", "1", "7", "1e-5"]).unwrap().parse().unwrap();
        trips.add(random.choice(origins).unwrap(), random.choice(destinations).unwrap(), weight);
    }
    trips
}

fn radii(texts: &[&str]) -> Vec<Option<Weight>> {
    texts.iter().map(|text| text.parse().ok()).collect()
}

#[track_caller]
fn assert_columns(found: &Scores, expected: &[impl AsRef<[f64]>], context: impl std::fmt::Debug) {
    assert_eq!(found.columns().len(), expected.len());
    for ((name, found), expected) in found.columns().into_iter().zip(expected) {
        oracle::assert_close(found, expected.as_ref(), (name, &context));
    }
}

#[test]
fn radii_trips_and_closed_nodes_with_any_options_match_the_definitions() {
    let simds = Isa::available();
    for seed in 1000..1300 {
        let mut random = Rng::with_seed(seed);
        let listing = listing(seed, &mut random);
        let graph = built(&listing);
        let mut options = random_options(listing.nodes, &mut random);
        if random.bool() {
            options.no_through = some_nodes(listing.nodes, 3, &mut random);
            // The pair of a closed node with itself is taken off its score in floats, which a weight of 1e6 would show.
            options.node_weights.retain(|&(_, weight)| !options.endpoints || weight < Weight::from(1000));
        }
        if random.u8(..3) == 0 {
            let nodes = some_nodes(listing.nodes, 1, &mut random);
            let destinations = &nodes[random.usize(..nodes.len())..];
            options.demand = Some(random_trips(&nodes, destinations, random.usize(..30), &mut random));
        }
        if random.bool() {
            options.cutoff = None;
            options.radii = radii(&["0", "0.3", "1", "2.5", "4", "1e30", "inf"]);
            random.shuffle(&mut options.radii);
            options.radii.truncate(random.usize(1..=4));
        }
        let expected = listing.scores(&options, &graph.edges().collect::<Vec<_>>());
        for &method in Method::ALL {
            let options = Options { method, simd: simds[seed as usize % simds.len()].simd(), ..options.clone() };
            match betweenness(&graph, &options) {
                Ok(found) => assert_columns(&found, &expected, (seed, &options, &listing)),
                Err(error) => {
                    assert!(![Method::Auto, Method::Brandes, Method::E1c].contains(&method), "{error}");
                    assert!(error.to_string().contains("use `method=auto`"), "{error}");
                }
            }
        }
    }
}

// 0 -> 1 -> 2 -> 3
#[test]
fn inward_reach_weighs_the_nodes_that_come_to_a_node_past_no_closed_one() {
    let graph = Case::plain(true, vec![[0, 1], [1, 2], [2, 3]]).graph();
    let node_weights = vec![("0".into(), "0.1".parse().unwrap()), ("1".into(), 5_000_000_000.into())];
    let options = Options { measures: vec![Measure::Reach], inward: true, node_weights, ..Options::default() };
    let open = betweenness(&graph, &Options { radii: radii(&["2", "inf"]), ..options.clone() }).unwrap();
    let (near, all) = ([0.0, 0.1, 5_000_000_000.1, 5_000_000_001.0], [0.0, 0.1, 5_000_000_000.1, 5_000_000_001.1]);
    assert_eq!(open.columns(), [("reach_2", &near[..]), ("reach", &all[..])]);
    let closed = betweenness(&graph, &Options { no_through: vec!["1".into()], radii: radii(&["1", "inf"]), ..options });
    assert_columns(&closed.unwrap(), &[[0.0, 0.1, 5e9, 1.0], [0.0, 0.1, 5e9, 5e9 + 1.0]], ());
}

// 0 - 1 - 2, with three sources at 0 and one at 2, and one target at 0 and five at 2.
#[test]
fn several_sources_or_targets_at_one_node_add_up() {
    let ends = Some(vec!["0".to_owned(), "2".to_owned()]);
    let options = Options {
        measures: vec![Measure::Betweenness, Measure::Reach],
        sources: ends.clone(),
        targets: ends,
        source_counts: vec![("0".into(), 3)],
        target_counts: vec![("2".into(), 5)],
        ..Options::default()
    };
    let both_ways = Case::plain(true, vec![[0, 1], [1, 0], [1, 2], [2, 1]]).graph();
    assert_columns(&betweenness(&both_ways, &options).unwrap(), &[[0.0, 16.0, 0.0], [5.0, 6.0, 1.0]], ());
    // One of those sixteen pairs is another the other way round.
    let undirected = Case::plain(false, vec![[0, 1], [1, 2]]).graph();
    assert_columns(&betweenness(&undirected, &options).unwrap(), &[[0.0, 15.0, 0.0], [5.0, 6.0, 1.0]], ());
}

/// Runs `auto`, which must sweep, and holds each radius to a run of plain sources with that cutoff alone.
#[track_caller]
fn assert_swept_like_plain_sources(graph: &Graph, options: Options, route: &str) {
    let swept = betweenness(graph, &Options { threads: 1.try_into().ok(), ..options.clone() }).unwrap();
    assert!(swept.stats().routes.contains_key(route), "{:?}", swept.stats());
    let mut expected = Vec::new();
    for &cutoff in options.cutoffs() {
        let plain = Options { cutoff, radii: Vec::new(), method: Method::Brandes, reduce: false, ..options.clone() };
        expected.extend(betweenness(graph, &plain).unwrap().measures.into_iter().map(|(_, column)| column));
    }
    assert_columns(&swept, &expected, (&options.radii, options.edges));
    let elsewhere = Options { threads: 3.try_into().ok(), simd: Simd::Scalar, ..options };
    assert_eq!(betweenness(graph, &elsewhere).unwrap().columns(), swept.columns());
}

#[test]
fn sweeps_and_shared_searches_give_each_radius_its_own_scores() {
    for (seed, directed) in [(1, false), (2, true)] {
        let graph = town(directed, seed).graph();
        let no_through = if directed { some_nodes(graph.node_count(), 40, &mut Rng::with_seed(seed)) } else { vec![] };
        let options = Options { radii: radii(&["9", "70", "3", "50"]), no_through, ..Options::default() };
        assert_swept_like_plain_sources(&graph, Options { edges: directed, endpoints: true, ..options }, "sweeps");
    }
}

#[test]
fn sweeps_carry_trips_as_plain_sources_do() {
    for (seed, directed, edges, cutoffs) in [(3, false, true, &["inf"][..]), (4, true, false, &["80", "5", "inf"])] {
        let random = &mut Rng::with_seed(seed);
        let graph = town(directed, seed).graph();
        let origins = some_nodes(graph.node_count(), 1, random);
        let destinations = some_nodes(graph.node_count(), 2, random);
        let demand = Some(random_trips(&origins, &destinations, 4000, random));
        let no_through = some_nodes(graph.node_count(), 50, random);
        let options =
            Options { demand, no_through, edges, endpoints: true, radii: radii(cutoffs), ..Options::default() };
        assert_swept_like_plain_sources(&graph, options, "sweeps");
    }
}

#[test]
fn sweeps_weigh_reach_and_pass_no_closed_node_as_plain_searches_do() {
    let random = &mut Rng::with_seed(5);
    let graph = super::distances::with_lengths(super::distances::roads(3000), 1..9).graph();
    let nodes = graph.node_count();
    let options = Options {
        measures: vec![Measure::Reach, Measure::Harmonic],
        node_weights: some_nodes(nodes, 2, random).into_iter().map(|name| (name, random.u64(..1000).into())).collect(),
        targets: Some(some_nodes(nodes, 2, random)),
        no_through: some_nodes(nodes, 100, random),
        radii: radii(&["150", "6"]),
        ..Options::default()
    };
    assert_swept_like_plain_sources(&graph, options, "distances-by-sweeps");
}

#[test]
fn what_cannot_go_with_radii_trips_or_closed_nodes_is_refused() {
    let estimate = || Options { sample_error: Some(0.1), ..Options::default() };
    let refused = [
        (Options { radii: radii(&["1", "2"]), ..estimate() }, "several radii cannot be estimated"),
        (Options { demand: Some(Trips::default()), ..estimate() }, "trips cannot be estimated"),
        (Options { no_through: vec!["0".into()], ..estimate() }, "closed nodes cannot be estimated"),
        (Options { radii: radii(&["1", "1.0"]), ..Options::default() }, "each radius once"),
        (Options { radii: radii(&["1"]), cutoff: Some(2.into()), ..Options::default() }, "both a cutoff and radii"),
        (Options { no_through: vec!["x".into()], ..Options::default() }, "no node \"x\""),
    ];
    let graph = Case::plain(false, vec![[0, 1]]).graph();
    for (options, cause) in refused {
        assert!(betweenness(&graph, &options).unwrap_err().to_string().contains(cause), "{cause}");
    }
}
