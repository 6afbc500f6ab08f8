//! Replayed and cached scores against fresh ones, bit for bit, over random histories.

use betwixt_engine::Choice;
use fastrand::Rng;
use timely::communication::Allocator;

use super::*;
use betwixt_engine::graph::Moment;
use betwixt_engine::solve::lead;
use betwixt_engine::{GraphBuilder, Measure, Method, Weight, WeightAs, betweenness};

/// Events in no order, among a few groups of nodes that now and then touch.
struct History {
    directed: bool,
    meaning: WeightAs,
    repeats: ParallelEdges,
    events: Vec<([String; 2], Option<Weight>, Time)>,
    options: Options,
}

impl History {
    fn random(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let (groups, size) = (random.u32(1..5), if seed.is_multiple_of(8) { 45 } else { random.u32(3..12) });
        let weights: &[&str] =
            [&[][..], &[], &["1", "2", "3"], &["0.1", "0.2", "0.3", "7"], &["0", "1", "1e-19"]][random.usize(..5)];
        let event = |_| {
            let group = random.u32(..groups);
            let other = if random.u8(..30) == 0 { random.u32(..groups) } else { group };
            let ends = [group, other].map(|group| format!("n{}", group * size + random.u32(..size)));
            // A group is busy at few times, so that it often stays as it was.
            let time = Time::from(group + 4 * random.u32(..3));
            (ends, random.choice(weights).map(|weight| weight.parse().unwrap()), time)
        };
        let events = (0..groups * size * 4).map(event).collect();
        let meaning = if random.bool() && !weights.contains(&"0") { WeightAs::Strength } else { WeightAs::Length };
        let repeats = [ParallelEdges::Separate, ParallelEdges::Lightest, ParallelEdges::Sum][random.u8(..3) as usize];
        Self { directed: random.bool(), meaning, repeats, events, options: random_options(&mut random, groups * size) }
    }

    fn builder(&self) -> GraphBuilder {
        let mut builder = if self.directed { GraphBuilder::directed() } else { GraphBuilder::undirected() };
        builder.weight_as(self.meaning);
        builder.parallel_edges(self.repeats);
        builder
    }

    fn as_events(&self) -> Events {
        let mut builder = self.builder();
        let ends =
            self.events.iter().map(|event| event.0.each_ref().map(|name| builder.add_node(name) as u32)).collect();
        let moments = (0..).zip(&self.events).map(|(start, event)| Moment { time: event.2, start, end: start + 1 });
        let weights = self.events.iter().filter_map(|event| event.1).collect();
        Events { nodes: builder.build().unwrap(), ends, weights, moments: moments.collect() }
    }

    /// The graph of some events, and the options without the names that it lacks.
    fn job(&self, times: std::ops::Range<Time>) -> (Graph, Options) {
        let (mut builder, mut options) = (self.builder(), self.options.clone());
        for (names, weight, _) in self.events.iter().filter(|event| times.contains(&event.2)) {
            let [source, target] = names.each_ref().map(|name| builder.add_node(name));
            builder.link(source, target, *weight);
        }
        let graph = builder.build().unwrap();
        let has = |name: &String| graph.find(name).is_some();
        options.sources.iter_mut().chain(&mut options.targets).for_each(|names| names.retain(has));
        options.node_weights.retain(|(name, _)| has(name));
        (graph, options)
    }
}

fn random_options(random: &mut Rng, nodes: u32) -> Options {
    let [sources, targets, weighted] = [(); 3].map(|()| {
        let some = (0..nodes).filter(|_| random.bool()).map(|node| format!("n{node}")).collect::<Vec<_>>();
        (random.u8(..5) == 0).then_some(some)
    });
    let weight = |name| (name, ["0", "0.25", "3", "1e-3"][random.usize(..4)].parse().unwrap());
    let mut options = Options::default();
    options.sources = sources;
    options.targets = targets;
    options.node_weights = weighted.into_iter().flatten().map(weight).collect();
    options.edges = random.u8(..3) == 0;
    options.normalize = random.bool();
    options.threads = random.usize(1..3).try_into().ok();
    match random.u8(..12) {
        0 => options.endpoints = true,
        1 => {
            options.edges = false;
            options.measures = Measure::ALL.into();
        }
        2 => options.cutoff = Some(Weight::from(2)),
        3 => options.reduce = false,
        4 => options.sample_error = Some(0.5),
        5..8 => options.method = [Method::E1c, Method::Fbc, Method::Algebraic, Method::Hubs][random.usize(..4)],
        _ => {}
    }
    options
}

fn names(graph: &Graph) -> Vec<&str> {
    (0..graph.node_count()).map(|node| graph.name(node)).collect()
}

#[test]
fn each_window_of_a_replay_has_the_graph_and_the_bits_of_a_fresh_job() {
    let (mut replayed_blocks, mut fresh_blocks) = (0, 0);
    for seed in 0..80 {
        let history = History::random(seed);
        let windows = Windows { length: Time::from(1 + seed % 9), step: Time::from(1 + seed % 7 / 5) };
        let first = history.events.iter().map(|event| event.2).min().unwrap();
        let starts = (first..12).step_by(windows.step as usize);
        let jobs = starts.map(|start| (start, history.job(start..start + windows.length)));
        let mut jobs = jobs.filter(|(_, (graph, _))| graph.node_count() > 0);
        let (repeats, options) = (history.repeats, &history.options);
        let replay = Replay { windows, repeats, options, cache: None, progress: &mut |_| () };
        let stats = replay.run(history.as_events(), &mut |start, graph, scores| {
            let (fresh_start, (fresh_graph, options)) = jobs.next().unwrap();
            let fresh = betweenness(&fresh_graph, &options).unwrap();
            assert_eq!((start, names(&graph), &graph.edges), (fresh_start, names(&fresh_graph), &fresh_graph.edges));
            assert_eq!(graph.weights, fresh_graph.weights, "seed {seed}, from {start}");
            assert_eq!(scores.measures, fresh.measures, "seed {seed}, from {start}");
            fresh_blocks += fresh.stats.blocks;
            ControlFlow::Continue(())
        });
        replayed_blocks += stats.map(|stats| stats.blocks - stats.cached_blocks).unwrap();
        assert!(jobs.next().is_none(), "seed {seed}");
    }
    assert!(replayed_blocks < fresh_blocks * 3 / 4, "{replayed_blocks} of {fresh_blocks}");
}

#[test]
fn a_window_in_which_strengths_sum_to_zero_ends_the_replay_with_an_error() {
    let event = |strength: u64, time| (["a", "b"].map(String::from), Some(Weight::from(strength)), time);
    let (repeats, options) = (ParallelEdges::Sum, Options::default());
    let events = vec![event(2, 0), event(0, 1)];
    let history = History { directed: false, meaning: WeightAs::Strength, repeats, events, options };
    let windows = Windows { length: 2, step: 1 };
    let replay = Replay { windows, repeats, options: &history.options, cache: None, progress: &mut |_| () };
    let mut weights = Vec::new();
    let outcome = replay.run(history.as_events(), &mut |_, graph, _| {
        weights.push(graph.weight(0));
        ControlFlow::Continue(())
    });
    assert_eq!(weights, [Some(Weight::from(2))]);
    assert!(outcome.unwrap_err().to_string().contains("a strength of zero"));
}

#[test]
fn a_cache_that_all_jobs_share_changes_no_bit_and_knows_a_graph_in_any_order() {
    let mut cache = Recent::before(None);
    let mut cached = |(graph, options): &(Graph, Options)| {
        let alone = Allocator::Thread(Default::default());
        lead(graph, options, alone, None, Some(&mut cache), |_| ControlFlow::Continue(())).unwrap()
    };
    for seed in 0..50 {
        // Each history comes twice, under other options.
        let mut history = History { options: History::random(seed + 1000).options, ..History::random(seed / 2) };
        for start in 0..4 {
            let job = history.job(start..start + 9);
            assert_eq!(cached(&job).measures, betweenness(&job.0, &job.1).unwrap().measures, "seed {seed}");
        }
        Rng::with_seed(seed).shuffle(&mut history.events);
        let job = history.job(3..12);
        let (again, fresh) = (cached(&job), betweenness(&job.0, &job.1).unwrap());
        assert_eq!(again.measures, fresh.measures, "seed {seed}");
        assert!(again.stats.cached_blocks == fresh.stats.blocks || job.1.sample_error.is_some(), "seed {seed}");
    }
}
