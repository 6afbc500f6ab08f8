//! Each stage by itself on a graph drawn here, and all of them together on random partitions.

use std::sync::Arc;

use fastrand::Rng;

use super::cluster::Cluster;
use super::global::{Exit, Exits, Searched};
use super::goal::Goal;
use super::plan::Plan;
use super::problem::Problem;
use super::routing::Route;
use super::tally::Tally;
use super::task::Classes;
use super::{borders, classes, externals, global, hsn, local, louvain};
use crate::graph::{Adjacency, Block, Groups};
use crate::kernel::{Isa, Workspace};
use crate::options::Method;
use crate::oracle::{self, Case};
use crate::reduce::Reduction;

/// Stages 2 to 5, as plain functions.
fn prepare(block: &Block, number: u32, cluster_of: &[u32], workspace: &mut Workspace) -> Vec<Cluster> {
    let mut clusters = borders::clusters(block, number, cluster_of);
    let parts = clusters.iter_mut().flat_map(|cluster| hsn::part_of(&block.graph, cluster, workspace));
    let hsn = hsn::Hsn::new(&block.graph, parts.collect());
    for cluster in &mut clusters {
        cluster.externals = externals::externals(&hsn, cluster, workspace);
        cluster.classes = classes::classes(block, cluster, workspace);
    }
    clusters
}

/// Stages 6 and 7 and the sum.
fn solve(plan: &Plan, workspace: &mut Workspace) -> Vec<Vec<f64>> {
    let mut sum = Tally::default();
    for pack in &plan.packs {
        let Searched { tally, exits, .. } = global::search(plan, pack.chunks.clone(), workspace);
        sum.merge(local::complete(plan, tally, &exits, workspace));
    }
    sum.into_scores(&plan.problem).collect()
}

fn block(edges: &[[u32; 2]]) -> Block {
    let nodes = Case::plain(false, edges.to_vec()).masses.len();
    let graph = Adjacency::from_edges(nodes, false, edges, &[]);
    Block { graph, source_mass: vec![1.0; nodes], target_mass: vec![1.0; nodes], first_source: 0, trips: None }
}

//  5 - 0 - 1 - 2 - 3 - 4      cluster 0: 0 to 6
//      |       |       |
//      |       6       |
//      7 ------------- 8      cluster 1: 7 to 9
//                      |
//                      9
const HORSESHOE: [[u32; 2]; 10] = [[5, 0], [0, 1], [1, 2], [2, 3], [3, 4], [2, 6], [0, 7], [7, 8], [8, 4], [8, 9]];
const HALVES: [u32; 10] = [0, 0, 0, 0, 0, 0, 0, 1, 1, 1];

fn horseshoe() -> Vec<Cluster> {
    prepare(&block(&HORSESHOE), 0, &HALVES, &mut Workspace::default())
}

fn horseshoe_plan(route: Route) -> Plan {
    let problem = Problem::new(vec![block(&HORSESHOE)], false, Method::E1c, Goal::default());
    Plan::new(Arc::new(problem), horseshoe(), |_, _| route)
}

#[test]
fn louvain_finds_the_cliques_of_a_ring_of_cliques() {
    let clique = |first: u32| (0..5).flat_map(move |u| (0..u).map(move |v| [first + u, first + v]));
    let edges: Vec<_> = (0..6).flat_map(|at| clique(5 * at).chain([[5 * at, (5 * at + 6) % 30]])).collect();
    let (cluster_of, modularity) = louvain::partition(&block(&edges), 3);
    assert_eq!(cluster_of, (0..30).map(|node| node / 5).collect::<Vec<u32>>());
    assert!((modularity - (10.0 / 11.0 - 1.0 / 6.0)).abs() < 1e-15);
}

#[test]
fn borders_are_both_ends_of_the_edges_between_clusters() {
    assert_eq!(horseshoe().into_iter().map(|cluster| cluster.borders).collect::<Vec<_>>(), [[0, 4], [7, 8]]);
}

#[test]
fn the_hsn_has_the_inner_paths_between_borders_and_no_more() {
    let mut cluster = horseshoe().remove(0);
    assert_eq!(hsn::part_of(&block(&HORSESHOE).graph, &mut cluster, &mut Workspace::default()), [0, 1, 2, 3, 4]);
    assert_eq!(cluster.span, 4);
}

#[test]
fn external_nodes_lie_on_a_short_cut_between_borders() {
    assert_eq!(horseshoe().into_iter().map(|cluster| cluster.externals).collect::<Vec<_>>(), [vec![7, 8], vec![]]);
}

#[test]
fn a_leaf_is_in_the_class_of_the_node_that_it_hangs_from() {
    let classes: Vec<Vec<u32>> = horseshoe()[0].classes.iter().map(<[u32]>::to_vec).collect();
    assert_eq!(classes, [vec![0, 5], vec![1], vec![2, 6], vec![3], vec![4]]);
}

#[test]
fn the_flow_through_an_exit_is_the_targets_that_lie_beyond_it() {
    let mut plan = horseshoe_plan(Route::Pivots);
    // Uneven masses switch off the counting of pairs by turns.
    Arc::get_mut(&mut plan.problem).unwrap().blocks[0].source_mass[9] = 2.0;
    let exits = global::search(&plan, 0..1, &mut Workspace::default()).exits;
    let mut flows = exits.iter().find(|exits| exits.classes.cluster == 0).unwrap().by_class[2].to_vec();
    flows.sort_by_key(|exit| exit.border);
    // From node 2: node 7 by border 0, and nodes 8 and 9 by border 4.
    assert_eq!(flows, [Exit { border: 0, flow: 1.0 }, Exit { border: 1, flow: 2.0 }]);
}

#[test]
fn the_local_stage_with_no_exits_scores_the_pairs_inside_a_cluster() {
    let plan = horseshoe_plan(Route::Pivots);
    let exits = Exits { classes: Classes { cluster: 1, range: 0..2 }, by_class: Groups::new(2, std::iter::empty()) };
    let tally = local::complete(&plan, Tally::default(), &[exits], &mut Workspace::default());
    assert_eq!(tally.into_scores(&plan.problem).next().unwrap(), [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 2.0, 0.0]);
}

#[test]
fn the_sum_is_the_same_in_any_order() {
    let plan = horseshoe_plan(Route::Sources);
    let sum = |scores: [f64; 3]| {
        let mut sum = Tally::default();
        for score in scores {
            let mut tally = Tally::default();
            tally.add(&plan.problem, 0, [(0, score)].into_iter());
            sum.merge(tally);
        }
        sum.into_scores(&plan.problem).next().unwrap()[0]
    };
    let tiny = f64::EPSILON / 2.0;
    assert_eq!([sum([1.0, tiny, tiny]), sum([tiny, tiny, 1.0])], [1.0 + f64::EPSILON; 2]);
}

/// Scores with a random partition of each block and a random route for each cluster.
fn by_random_partition(case: &Case, seed: u64, workspace: &mut Workspace) -> Vec<f64> {
    let mut random = Rng::with_seed(seed);
    let (reduction, blocks) =
        if random.bool() { Reduction::of(case.network()) } else { Reduction::none(case.network()) };
    let mut clusters = Vec::new();
    for (number, block) in (0..).zip(&blocks).filter(|(_, block)| block.first_source == 0) {
        let nodes = block.graph.nodes() as u32;
        let (count, in_runs) = (random.u32(1..=nodes.min(4)), random.bool());
        let cluster = |node| {
            if in_runs {
                node * count / nodes
            } else if node < count {
                node
            } else {
                random.u32(..count)
            }
        };
        clusters.extend(prepare(block, number, &(0..nodes).map(cluster).collect::<Vec<_>>(), workspace));
    }
    let problem = Problem::new(blocks, case.on_edges, Method::E1c, Goal::default());
    let route = |_: &_, cluster: &Cluster| match (seed / 8 + u64::from(cluster.index) * (seed % 3)) % 4 {
        0 => Route::Sources,
        _ => Route::Pivots,
    };
    reduction.expand(solve(&Plan::new(Arc::new(problem), clusters, route), workspace).into_iter())
}

#[test]
fn any_partition_and_route_gives_the_exact_scores_and_every_simd_the_same_bits() {
    let mut workspaces: Vec<_> = Isa::available().into_iter().map(|isa| Workspace::new(isa, Arc::default())).collect();
    for seed in 0..1200 {
        let case = Case::random(seed);
        let found: Vec<_> =
            workspaces.iter_mut().map(|workspace| by_random_partition(&case, seed, workspace)).collect();
        oracle::assert_close(&found[0], &oracle::betweenness(case.network()), (seed, &case));
        assert!(found.iter().all(|scores| scores == &found[0]), "seed {seed}");
    }
}

/// A ring of layers, each joined fully to the next, has width^(layers - 1) paths the long way round.
#[test]
fn path_counts_past_f64_keep_the_closed_form_on_every_route() {
    let (layers, width) = (560u32, 4);
    let next = |node: u32| (node / width + 1) % layers * width;
    let edges = (0..layers * width).flat_map(|node| (0..width).map(move |at| [node, next(node) + at])).collect();
    let case = Case::plain(true, edges);
    // Between layers d apart lie d - 1 others; between two nodes of one layer, all the others.
    let (ring, wide) = (f64::from(layers), f64::from(width));
    let expected = wide * (ring - 1.0) * (ring - 2.0) / 2.0 + (wide - 1.0) * (ring - 1.0);
    let workspace = &mut Workspace::default();
    let (reduction, blocks) = Reduction::none(case.network());
    let thirds: Vec<u32> = (0..layers * width).map(|node| (node / 64).min(2)).collect();
    let clusters = prepare(&blocks[0], 0, &thirds, workspace);
    let problem = Arc::new(Problem::new(blocks, false, Method::E1c, Goal::default()));
    let plan = Plan::new(problem, clusters, |_, cluster| {
        [Route::Pivots, Route::Pivots, Route::Sources][cluster.index as usize]
    });
    let found = reduction.expand(solve(&plan, workspace).into_iter());
    oracle::assert_close(&found, &vec![expected; found.len()], ());
}
