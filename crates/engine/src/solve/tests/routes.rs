//! Each route through the stages on a seeded graph of thousands of nodes, where a block has many tasks and turns.
//!
//! Exact fractions would take minutes here. So plain sources are held to a textbook Brandes in floats, and the other
//! routes to plain sources with no reductions.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

use crate::generate::{barabasi_albert, road};
use crate::oracle::{self, Case};
use crate::{GraphBuilder, Method, Options, ParallelEdges, Scores, Stats, Weight, betweenness};

fn small_world(nodes: u32, attach: u32) -> Case {
    Case::plain(false, barabasi_albert(nodes, attach, 1).edges)
}

fn roads(nodes: u32) -> Case {
    let road = road(nodes, 1);
    Case { lengths: road.tenths.iter().map(|&tenths| tenths.into()).collect(), ..Case::plain(false, road.edges) }
}

/// With lengths from 1 to 3, which tie often.
fn weighted(case: Case) -> Case {
    let mut random = Rng::with_seed(2);
    Case { lengths: case.edges.iter().map(|_| random.u64(1..=3)).collect(), ..case }
}

/// With four edges in five both ways, and scores of arcs.
fn directed(mut case: Case) -> Case {
    let mut random = Rng::with_seed(3);
    for edge in (0..case.edges.len()).filter(|_| random.u8(..5) > 0) {
        let [tail, head] = case.edges[edge];
        case.edges.push([head, tail]);
        case.lengths.extend(case.lengths.get(edge).copied());
    }
    Case { directed: true, on_edges: true, ..case }
}

fn run(case: &Case, method: Method, reduce: bool) -> Scores {
    betweenness(&case.graph(), &Options { edges: case.on_edges, method, reduce, ..Options::default() }).unwrap()
}

/// Asserts that several tasks took the route, and that the scores are those of plain sources.
#[track_caller]
fn assert_route(route: &str, case: &Case, method: Method, reduce: bool) -> Stats {
    let found = run(case, method, reduce);
    assert!(found.stats().routes.get(route).is_some_and(|&tasks| tasks > 1), "{route}: {:?}", found.stats());
    let plain = run(case, Method::Brandes, false);
    assert!(plain.stats().routes.keys().all(|route| route.starts_with("sources-by-")), "{:?}", plain.stats());
    oracle::assert_close(found.betweenness(), plain.betweenness(), route);
    found.stats
}

/// The scores of the arcs of a directed graph, from these sources.
fn textbook_brandes(case: &Case, sources: &[usize]) -> Vec<f64> {
    let nodes = case.masses.len();
    let mut arcs = vec![Vec::new(); nodes];
    for (arc, &[tail, head]) in case.edges.iter().enumerate() {
        arcs[tail as usize].push((arc, head as usize, case.lengths.get(arc).copied().unwrap_or(1)));
    }
    let mut scores = vec![0.0; case.edges.len()];
    for &source in sources {
        let mut distances = vec![u64::MAX; nodes];
        let mut paths = vec![0.0; nodes];
        let mut settled = Vec::new();
        let mut queue = BinaryHeap::from([Reverse((0, source))]);
        distances[source] = 0;
        paths[source] = 1.0;
        while let Some(Reverse((distance, node))) = queue.pop() {
            if distance > distances[node] {
                continue;
            }
            settled.push(node);
            for &(_, head, length) in &arcs[node] {
                if distance + length < distances[head] {
                    distances[head] = distance + length;
                    paths[head] = 0.0;
                    queue.push(Reverse((distance + length, head)));
                }
                if distance + length == distances[head] {
                    paths[head] += paths[node];
                }
            }
        }
        let mut dependencies = vec![0.0; nodes];
        for &node in settled.iter().rev() {
            for &(arc, head, length) in &arcs[node] {
                if distances[node] + length == distances[head] {
                    let flow = paths[node] / paths[head] * (1.0 + dependencies[head]);
                    dependencies[node] += flow;
                    scores[arc] += flow;
                }
            }
        }
    }
    scores
}

#[test]
fn plain_sources_on_either_kernel_agree_with_a_textbook_brandes() {
    let sources: Vec<usize> = (0..6000).step_by(60).collect();
    let names = Some(sources.iter().map(usize::to_string).collect());
    let options = Options { edges: true, method: Method::Brandes, reduce: false, sources: names, ..Options::default() };
    for (route, case) in [("sources-by-levels", small_world(6000, 2)), ("sources-by-labels", roads(6000))] {
        let case = directed(case);
        let found = betweenness(&case.graph(), &options).unwrap();
        assert_eq!(Vec::from_iter(found.stats().routes.keys()), [route]);
        oracle::assert_close(found.betweenness(), &textbook_brandes(&case, &sources), route);
    }
}

/// A task of sweeps has 6√n sources, which are enough for views within views from about 5,600 nodes.
#[test]
fn sweeps_with_nested_views_agree_with_plain_sources() {
    for case in [roads(7000), directed(roads(7000))] {
        let stats = assert_route("sweeps", &case, Method::Auto, false);
        assert!(stats.searches / stats.routes["sweeps"] >= 400, "{stats:?}");
    }
}

#[test]
fn sweeps_with_a_cutoff_agree_with_plain_sources() {
    for case in [weighted(roads(5000)), directed(weighted(roads(5000)))] {
        let graph = case.graph();
        let options =
            Options { edges: case.on_edges, endpoints: true, cutoff: Some(70u64.into()), ..Options::default() };
        let found = betweenness(&graph, &options).unwrap();
        assert!(found.stats().routes.contains_key("sweeps"), "{:?}", found.stats());
        let plain = betweenness(&graph, &Options { method: Method::Brandes, reduce: false, ..options }).unwrap();
        oracle::assert_close(found.betweenness(), plain.betweenness(), case.directed);
    }
}

#[test]
fn sweeps_of_reduced_blocks_agree_with_plain_sources() {
    assert_route("sweeps", &Case { on_edges: true, ..roads(3000) }, Method::Auto, true);
}

#[test]
fn pivots_on_either_kernel_agree_with_plain_sources() {
    let stats = assert_route("pivots-by-levels", &small_world(2000, 2), Method::E1c, false);
    assert!(stats.external_nodes > 0, "{stats:?}");
    let stats = assert_route("pivots-by-labels", &directed(roads(2000)), Method::E1c, false);
    assert!(stats.external_nodes > 0 && stats.pivots < stats.nodes, "{stats:?}");
}

/// Each added node is joined to both ends of an edge.
#[test]
fn side_nodes_on_either_kernel_agree_with_plain_sources() {
    let mut case = small_world(1500, 3);
    for side_node in 1500..3000 {
        let [u, v] = case.edges[2 * (side_node as usize - 1500)];
        case.edges.extend([[side_node, u], [side_node, v]]);
    }
    let case = Case::plain(false, case.edges);
    assert_route("side-nodes-by-levels", &case, Method::Auto, true);
    let mut random = Rng::with_seed(2);
    let lengths = case.edges.iter().map(|_| random.u64(5..=7)).collect();
    assert_route("side-nodes-by-labels", &Case { lengths, ..case }, Method::Auto, true);
}

#[test]
fn virtual_nodes_and_fbc_agree_with_plain_sources() {
    let stats = assert_route("sources-by-levels", &weighted(small_world(2000, 2)), Method::VirtualNodes, true);
    assert!(stats.virtual_nodes > 0);
    let stats = assert_route("sources-by-labels", &roads(2000), Method::Fbc, true);
    assert!(stats.leaf_nodes > 0);
}

/// These two take far longer for each source, and have several tasks at this size.
#[test]
fn the_searches_of_algebraic_and_hubs_agree_with_plain_sources() {
    for case in [small_world(600, 2), directed(weighted(small_world(600, 2)))] {
        assert_route("algebraic", &case, Method::Algebraic, true);
        assert_route("hubs", &case, Method::Hubs, true);
    }
}

/// Sites of 60 pages. A page links to its site's home and to some of its other pages, and a home to some other homes.
fn web(sites: u32, directed: bool) -> Case {
    let mut random = Rng::with_seed(4);
    let mut edges = Vec::new();
    for home in (0..sites).map(|site| 60 * site) {
        edges.extend((0..24).map(|_| [home, 60 * random.u32(..sites)]));
        for page in home + 1..home + 60 {
            edges.extend([[random.u32(home..page), page], [page, home]]);
            edges.extend((0..8).map(|_| [page, random.u32(home..home + 60)]));
        }
        // Now and then a deep link gives a site a second way in.
        if random.u8(..16) == 0 {
            edges.push([home + 59, random.u32(..60 * sites)]);
        }
    }
    let mut edges: Vec<[u32; 2]> = edges
        .into_iter()
        .filter(|[u, v]| u != v)
        .map(|[u, v]| if directed || u < v { [u, v] } else { [v, u] })
        .collect();
    edges.sort_unstable();
    edges.dedup();
    Case::plain(directed, edges)
}

/// Most homes are cut nodes, so the reductions make short work of the scores to compare with.
#[test]
fn skeletons_agree_with_plain_sources() {
    for case in [Case { on_edges: true, ..web(160, true) }, web(160, false)] {
        let found = run(&case, Method::Auto, false);
        assert!(found.stats().routes.get("skeletons").is_some_and(|&tasks| tasks > 1), "{:?}", found.stats());
        oracle::assert_close(found.betweenness(), run(&case, Method::Brandes, true).betweenness(), case.directed);
    }
}

#[test]
fn a_small_world_without_its_beaten_edges_scores_as_with_them() {
    let mut random = Rng::with_seed(5);
    for case in [small_world(1500, 8), directed(small_world(1500, 8))] {
        let case = Case { lengths: case.edges.iter().map(|_| random.u64(1..=30)).collect(), ..case };
        let (reduced, plain) = (run(&case, Method::Auto, true), run(&case, Method::Brandes, false));
        oracle::assert_close(reduced.betweenness(), plain.betweenness(), case.directed);
    }
}

/// A node of no mass in the middle of every edge makes the same paths in a graph with no repeats.
#[test]
fn parallel_edges_on_every_route_are_separate_paths() {
    let mut random = Rng::with_seed(6);
    let cases =
        [("sweeps", roads(1500)), ("sweeps", directed(roads(4000))), ("sources-by-levels", small_world(900, 6))];
    for (route, case) in cases {
        let mut repeated = if case.directed { GraphBuilder::directed() } else { GraphBuilder::undirected() };
        repeated.parallel_edges(ParallelEdges::Separate);
        let nodes = case.masses.len();
        repeated.add_numbered_nodes(nodes).unwrap();
        let mut halves = Vec::new();
        let mut lengths = Vec::new();
        for (edge, &[u, v]) in case.edges.iter().enumerate() {
            let length = case.lengths.get(edge).copied();
            for _ in 0..[1, 1, 2, 3][random.usize(..4)] {
                repeated.link(u as usize, v as usize, length.map(Weight::from));
                let middle = (nodes + halves.len() / 2) as u32;
                halves.extend([[u, middle], [middle, v]]);
                lengths.extend([length.unwrap_or(1); 2]);
            }
        }
        let found = betweenness(&repeated.build().unwrap(), &Options::default()).unwrap();
        assert!(found.stats().routes.contains_key(route), "{route}: {:?}", found.stats());
        let real = Some((0..nodes).map(|node| node.to_string()).collect::<Vec<_>>());
        let options = Options { sources: real.clone(), targets: real, ..Options::default() };
        let plain = betweenness(&Case { lengths, ..Case::plain(case.directed, halves) }.graph(), &options).unwrap();
        oracle::assert_close(found.betweenness(), &plain.betweenness()[..nodes], route);
    }
}
