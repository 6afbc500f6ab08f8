//! Against Girvan and Newman's algorithm as they state it, on exact scores.

use std::ops::ControlFlow;
use std::sync::atomic::Ordering;

use super::component::Component;
use super::cutting::{Until, cut_edges};
use super::dendrogram::Dendrogram;
use super::scorer::Scorer;
use super::*;
use crate::graph::Graph;
use crate::options::Options;
use crate::oracle::{self, Case};
use crate::reduce::{Mass, roots};

fn run(graph: &Graph, until: Until, threads: usize) -> Dendrogram {
    let machine = Options { threads: threads.try_into().ok(), ..Options::default() };
    cut_edges(graph, until, &machine, &mut |_| ControlFlow::Continue(())).unwrap()
}

/// Each node's community, as its first node, after each split; and before the first.
fn plain_splits(mut case: Case) -> Vec<Vec<u32>> {
    let mut stages = vec![roots(case.masses.len(), &case.edges)];
    while !case.edges.is_empty() {
        let scores = oracle::betweenness(case.network());
        let top = scores.iter().position(|&score| scores.iter().all(|&other| other <= score)).unwrap();
        case.edges.remove(top);
        if !case.lengths.is_empty() {
            case.lengths.remove(top);
        }
        stages.push(roots(case.masses.len(), &case.edges));
    }
    stages.dedup();
    stages
}

/// The definition, a pair of nodes at a time.
fn plain_modularity(case: &Case, firsts: &[u32]) -> f64 {
    let mirrors = case.edges.iter().filter(|_| !case.directed).map(|&[u, v]| [v, u]);
    let arcs: Vec<[u32; 2]> = case.edges.iter().copied().chain(mirrors).collect();
    let degree = |node: u32, end: usize| arcs.iter().filter(|arc| arc[end] == node).count() as f64;
    let (nodes, count) = (firsts.len() as u32, arcs.len().max(1) as f64);
    let pairs = (0..nodes).flat_map(|u| (0..nodes).map(move |v| [u, v]));
    let together = pairs.filter(|&[u, v]| firsts[u as usize] == firsts[v as usize]);
    together.map(|[u, v]| f64::from(arcs.contains(&[u, v])) - degree(u, 0) * degree(v, 1) / count).sum::<f64>() / count
}

fn as_firsts(communities: &[u32]) -> Vec<u32> {
    communities.iter().map(|own| communities.iter().position(|other| other == own).unwrap() as u32).collect()
}

#[test]
fn every_split_and_the_best_of_them_are_those_of_the_plain_algorithm() {
    for seed in (7000..7160).filter(|seed| seed % 8 != 0) {
        let mut case = Case { on_edges: true, ..Case::random(seed) };
        case.masses.fill(Mass::ONE);
        let (graph, stages) = (case.graph(), plain_splits(case.clone()));
        let whole = run(&graph, Until::Apart, 1);
        assert_eq!(whole.splits.len() + 1, stages.len(), "seed {seed}");
        let (mut best, mut best_count) = (f64::MIN, 0);
        for (count, firsts) in (whole.components..).zip(&stages) {
            assert_eq!(&as_firsts(&whole.communities(count)), firsts, "seed {seed}");
            assert_eq!(run(&graph, Until::Count(count), 1).communities(count), whole.communities(count));
            let modularity = plain_modularity(&case, firsts);
            assert!((whole.modularity(count) - modularity).abs() < 1e-12, "seed {seed}");
            if modularity > best + 1e-12 {
                (best, best_count) = (modularity, count);
            }
        }
        let early = run(&graph, Until::Best, 1);
        assert_eq!((early.best_count, whole.best_count), (best_count, best_count), "seed {seed}");
        assert_eq!(early.communities(best_count), whole.communities(best_count), "seed {seed}");

        let found = communities(&graph, None, &Options::default()).unwrap();
        let membership: Vec<u32> = found.membership().iter().map(|&community| community as u32).collect();
        assert_eq!(as_firsts(&membership), stages[best_count - whole.components], "seed {seed}");
        assert_eq!((found.count(), found.splits().len()), (best_count, best_count - whole.components));
        assert!((found.modularity() - best).abs() < 1e-12, "seed {seed}");
    }
}

#[test]
fn a_count_out_of_reach_and_a_choice_of_pairs_are_refused() {
    let graph = Case::plain(false, vec![[0, 1], [2, 3]]).graph();
    let refusal = |count, options| communities(&graph, count, &options).unwrap_err().to_string();
    assert!(refusal(Some(1), Options::default()).contains("2 components"));
    assert!(refusal(Some(5), Options::default()).contains("4 nodes"));
    assert!(refusal(None, Options { cutoff: Some(2.into()), ..Options::default() }).contains("`cutoff`"));
}

/// A torus is all ties, and large enough to be cut into several tasks.
#[test]
fn the_threads_change_no_split() {
    let side = 24;
    let edges =
        (0..side * side).flat_map(|at| [[at, at / side * side + (at + 1) % side], [at, (at + side) % (side * side)]]);
    let graph = Case::plain(false, edges.collect()).graph();
    let [one, three] = [1, 3].map(|threads| run(&graph, Until::Count(3), threads).splits);
    assert_eq!((one.len(), &one), (2, &three));
}

// A ring of five at 0, which is also a corner of a ring of six with a chord.
#[test]
fn a_cut_searches_only_the_block_that_it_changed() {
    let five = [[0, 1], [1, 2], [2, 3], [3, 4], [4, 0]];
    let six = [[0, 5], [5, 6], [6, 7], [7, 8], [8, 9], [9, 0], [5, 8]];
    let graph = Case::plain(false, [&five[..], &six].concat()).graph();
    let scorer = Scorer::new(&graph, &Options::default()).unwrap();
    let mut component = Component::whole(&graph);
    component.top_edge(&graph, &scorer);
    assert_eq!(scorer.searched.swap(0, Ordering::Relaxed), 2);
    component.without(11).top_edge(&graph, &scorer);
    assert_eq!(scorer.searched.load(Ordering::Relaxed), 1);
}
