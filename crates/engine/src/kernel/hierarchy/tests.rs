//! Hierarchies of small graphs, with views nested as deep as they go, against exact fractions.

use fastrand::Rng;

use super::*;
use crate::kernel::Isa;
use crate::methods::Pairs;
use crate::oracle::{self, Case};
use crate::reduce::Reduction;

fn swept(case: &Case, seed: u64, workspace: &Workspace) -> Vec<f64> {
    let mut random = Rng::with_seed(seed);
    let (reduction, blocks) =
        if random.bool() { Reduction::of(case.network()) } else { Reduction::none(case.network()) };
    let scores = blocks.iter().map(|block| {
        let nesting = Nesting { batch: random.usize(1..5), per_gate: random.usize(..2), fewest: random.usize(1..4) };
        let hierarchy = Hierarchy { nesting, ..Hierarchy::new(&block.graph, f64::MAX).unwrap() };
        let sources: Vec<u32> = hierarchy.order().iter().copied().filter(|&node| block.is_source(node)).collect();
        let (weights, mut credit) = (Pairs::all_of(block).1, Credit::none(&block.graph, case.on_edges));
        for sources in sources.chunks(random.usize(1..=block.graph.nodes())) {
            assert!(hierarchy.search(block, sources, &weights, &mut credit, workspace));
        }
        credit.into_scores(&block.graph)
    });
    reduction.expand(scores)
}

#[test]
fn sweeps_in_any_views_give_the_exact_scores_and_every_simd_the_same_bits() {
    let workspaces: Vec<_> = Isa::available().into_iter().map(|isa| Workspace::new(isa, Default::default())).collect();
    for seed in 4000..5500 {
        let case = Case::random(seed);
        let found: Vec<_> = workspaces.iter().map(|workspace| swept(&case, seed, workspace)).collect();
        oracle::assert_close(&found[0], &oracle::betweenness(case.network()), (seed, &case));
        assert!(found.iter().all(|scores| scores == &found[0]), "seed {seed}");
    }
}

#[test]
fn a_ring_has_a_low_tree_and_two_shortcuts_a_node() {
    let edges: Vec<[u32; 2]> = (0..1024).map(|node| [node, (node + 1) % 1024]).collect();
    let hierarchy = Hierarchy::new(&Adjacency::from_edges(1024, false, &edges, &[]), f64::MAX).unwrap();
    assert!(hierarchy.tree.height <= 12, "{}", hierarchy.tree.height);
    assert_eq!(hierarchy.size().0, 2 * 1024 - 3);
}

#[test]
fn a_graph_with_too_many_triangles_gets_none() {
    let edges: Vec<[u32; 2]> = (0..40).flat_map(|u| (0..u).map(move |v| [u, v])).collect();
    let clique = Adjacency::from_edges(40, false, &edges, &[]);
    // It has 9,880.
    assert!(Hierarchy::new(&clique, 9_000.0).is_none() && Hierarchy::new(&clique, 11_000.0).is_some());
}
