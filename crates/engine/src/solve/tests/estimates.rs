//! Estimates against exact scores, which the other tests hold to the definitions; and the choice among the ways.

use std::ops::ControlFlow;
use std::sync::Arc;

use fastrand::Rng;
use timely::communication::{Config, initialize};

use crate::oracle::Case;
use crate::sample::{Observed, Sample};
use crate::solve::instance::Instance;
use crate::solve::leader::{Leader, no_peers};
use crate::solve::pricing::Pairs;
use crate::solve::run::{finish, sample_pairs};
use crate::solve::terms::Terms;
use crate::solve::tests::options::{built, listing, random_options};
use crate::solve::{follow, lead};
use crate::*;

fn largest_error(found: &Scores, exact: &Scores) -> f64 {
    let errors = found.betweenness().iter().zip(exact.betweenness()).map(|(found, exact)| (found - exact).abs());
    errors.fold(0.0, f64::max)
}

/// An estimate by pairs, whatever it costs. `error` is a part of what all the pairs weigh.
fn by_pairs(graph: &Graph, options: &Options, terms: &Terms, error: f64) -> Scores {
    let instance = Instance::new(graph, options, None).unwrap();
    let population = Arc::new(instance.population(&terms.masses));
    let mut pilot = Observed::default();
    population.observe(0..50, &mut pilot, |_| true);
    let sample = Sample::new(&pilot, population.slots(), error);
    let pairs = Pairs { population, sample, cost_per_pair: 1e3, seconds_per_pair: 0.0 };
    let mut progress = |_| ControlFlow::Continue(());
    let leader = Leader::new(options, no_peers(), None, &mut progress);
    finish(&instance, terms, sample_pairs(&instance, pairs, leader).unwrap()).unwrap()
}

#[test]
fn pairs_keep_their_bound_with_any_options() {
    const ERROR: f64 = 0.03;
    let mut telling = 0;
    for seed in 0..150 {
        let mut random = Rng::with_seed(seed);
        let graph = built(&listing(seed, &mut random));
        let options = random_options(graph.node_count(), &mut random);
        let options = Options { measures: vec![Measure::Betweenness], normalize: false, seed, ..options };
        let terms = Terms::new(&graph, &options).unwrap();
        if terms.weight() == 0.0 || options.edges && !graph.copies.is_empty() {
            continue;
        }
        let exact = betweenness(&graph, &options).unwrap();
        let bound = ERROR * terms.weight() * terms.unit / if graph.is_directed() { 1.0 } else { 2.0 };
        let error = largest_error(&by_pairs(&graph, &options, &terms, ERROR), &exact);
        assert!(error <= bound, "seed {seed}: {error} is over {bound} with {options:?}");
        telling += usize::from(exact.betweenness().iter().any(|&score| score > 3.0 * bound));
    }
    assert!(telling > 50, "only {telling} jobs have a score well above the bound");
}

/// Two small worlds of 4,500 and 1,500 nodes that share node 0, so that three pairs in eight pass it. A source adds
/// three times as much to that if it is in the smaller world, so a sample that favours either is far off.
pub(super) fn two_worlds() -> Case {
    let mut random = Rng::with_seed(1);
    let mut edges = Vec::new();
    for world in [1..4500, 4500..6000] {
        edges.push([0, world.start]);
        edges.push([0, world.start + 1]);
        for node in world.start + 1..world.end {
            edges.push([node, random.u32(world.start..node)]);
            edges.push([node, random.u32(world.start..node)]);
        }
    }
    Case::plain(false, edges)
}

#[test]
fn auto_samples_pairs_and_a_named_method_sources_within_the_bound_and_with_no_bias() {
    let graph = two_worlds().graph();
    let options = Options { normalize: true, reduce: false, ..Options::default() };
    let exact = betweenness(&graph, &options).unwrap();
    assert!((exact.betweenness()[0] - 0.375).abs() < 0.001);

    // For the top score, pairs have a standard deviation of 0.48 and sources of 0.22. So the mean of six samples, of
    // 1,500 pairs or of 400 sources, has one of 0.005.
    for (method, bound, sampled) in [(Method::Auto, 0.05, "pairs of nodes"), (Method::Brandes, 0.15, "sources")] {
        let mut errors_of_the_top = Vec::new();
        for seed in 0..6 {
            let options = Options { sample_error: Some(bound), seed, method, ..options.clone() };
            let found = betweenness(&graph, &options).unwrap();
            let stats = found.stats();
            assert!(stats.sampled() == sampled && stats.samples.is_some_and(|size| size < 3000), "{stats:?}");
            assert!(largest_error(&found, &exact) <= bound, "{method:?}, seed {seed}");
            errors_of_the_top.push(found.betweenness()[0] - exact.betweenness()[0]);
        }
        let bias = errors_of_the_top.iter().sum::<f64>() / 6.0;
        assert!(errors_of_the_top[0] != errors_of_the_top[1] && bias.abs() < 0.015, "{errors_of_the_top:?}");
    }
}

#[test]
fn a_seed_gives_the_same_bits_on_any_threads_and_in_any_order_of_edges() {
    let mut case = two_worlds();
    let run = |case: &Case, threads: usize| {
        let options = Options { sample_error: Some(0.05), threads: threads.try_into().ok(), ..Options::default() };
        betweenness(&case.graph(), &options).unwrap()
    };
    let first = run(&case, 1);
    case.edges.reverse();
    assert!(first.stats().samples.is_some() && first.betweenness() == run(&case, 3).betweenness());
}

#[test]
fn a_seed_gives_the_same_bits_on_a_cluster() {
    let graph = two_worlds().graph();
    let options = Options { sample_error: Some(0.03), threads: 1.try_into().ok(), ..Options::default() };
    let alone = betweenness(&graph, &options).unwrap();
    // These peers are threads, but they serialize their messages as processes do.
    let peers = initialize(Config::ProcessBinary(3), move |allocator| {
        if allocator.index() > 0 {
            follow(&options, allocator, || ControlFlow::Continue(())).unwrap();
            return None;
        }
        Some(lead(&graph, &options, allocator, None, None, |_| ControlFlow::Continue(())).unwrap())
    });
    let together = peers.unwrap().join().remove(0).unwrap().unwrap();
    assert_eq!(together.stats().sampled(), "pairs of nodes");
    assert_eq!(together.betweenness(), alone.betweenness());
}

#[test]
fn scores_are_exact_where_a_sample_would_cost_more() {
    let tree = Case::plain(false, (1..20_000).map(|node| [node / 2, node]).collect());
    for (case, error) in [(two_worlds(), 0.0005), (tree, 0.1)] {
        let graph = case.graph();
        let found = betweenness(&graph, &Options { sample_error: Some(error), ..Options::default() }).unwrap();
        assert_eq!(found.stats().samples, None);
        assert_eq!(found.betweenness(), betweenness(&graph, &Options::default()).unwrap().betweenness());
    }
}
