//! Hierarchies of small graphs, with views nested as deep as they go, against exact fractions.

use fastrand::Rng;

use super::bisection::halves;
use super::contraction::Hierarchy;
use super::pieces::{Subtree, Sweeps};
use super::regions::Regions;
use super::task::Nesting;
use crate::generate;
use crate::graph::{Adjacency, Block};
use crate::kernel::credit::Credit;
use crate::kernel::simd::isa::Isa;
use crate::kernel::workspace::Workspace;
use crate::kernel::{Demand, LANES, Lanes};
use crate::methods::Pairs;
use crate::oracle::{self, Case};
use crate::reduce::Reduction;

fn swept(case: &Case, seed: u64, workspace: &Workspace) -> Vec<f64> {
    let mut random = Rng::with_seed(seed);
    let (reduction, blocks) =
        if random.bool() { Reduction::of(case.network()) } else { Reduction::none(case.network()) };
    let scores = blocks.iter().map(|block| {
        let mut hierarchy = Hierarchy::new(&block.graph, f64::MAX).unwrap();
        hierarchy.nesting =
            Nesting { batch: random.usize(1..5), sources_per_gate: random.usize(..2), view_cost: random.f64() };
        let sources: Vec<u32> = hierarchy.order().iter().copied().filter(|&node| block.is_source(node)).collect();
        let (_, weights) = Pairs::all_of(block);
        let mut credit = Credit::none(&block.graph, case.on_edges);
        for sources in sources.chunks(random.usize(1..=block.graph.nodes())) {
            assert!(hierarchy.search(block, sources, &weights, u64::MAX, &mut credit, workspace).is_ok());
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

/// The two tests beside this one hold a task of one chunk to exact fractions, and to plain sources.
#[test]
fn a_task_has_the_scores_of_one_chunk_and_the_same_bits_however_its_chunks_are_shared_out() {
    let workspace = Workspace::default();
    let mut nested_tasks = 0;
    for seed in 8000..8600 {
        let case = Case::random(seed);
        let mut random = Rng::with_seed(seed);
        for block in &Reduction::none(case.network()).1 {
            let graph = &block.graph;
            let mut hierarchy = Hierarchy::new(graph, f64::MAX).unwrap();
            hierarchy.nesting = Nesting { batch: 1, sources_per_gate: random.usize(..2), view_cost: random.f64() };
            let limit = if random.bool() { u64::MAX } else { random.u64(..=8 * graph.shape().typical_length) };
            let sources: Vec<u32> = hierarchy.order().iter().copied().filter(|&node| block.is_source(node)).collect();
            let sources = &sources[random.usize(..=sources.len() / 4)..];
            if sources.len() < 4 {
                continue;
            }
            let chunks = 7..7 + 4u32.pow(sources.len().ilog(4));
            let weights = &block.target_mass;
            let sweeps = Sweeps { block, task: Subtree { sources, chunks: chunks.clone() }, weights, limit };
            nested_tasks += usize::from(chunks.len() >= 16);

            let mut pieces = Vec::new();
            let mut start = chunks.start;
            while start < chunks.end {
                let end = random.u32(start + 1..=chunks.end);
                pieces.extend(hierarchy.split(sweeps.clone(), start..end, &workspace).unwrap());
                start = end;
            }
            random.shuffle(&mut pieces);
            let no_credit = Credit { endpoints: !case.on_edges && seed % 2 == 0, ..Credit::none(graph, case.on_edges) };
            let [mut joined, mut in_one_run, mut as_one_chunk] = [(); 3].map(|()| no_credit.clone());
            hierarchy.join(sweeps.clone(), pieces, &mut joined, &workspace).unwrap();
            hierarchy.join(sweeps, Vec::new(), &mut in_one_run, &workspace).unwrap();
            hierarchy.search(block, sources, weights, limit, &mut as_one_chunk, &workspace).unwrap();
            assert_eq!(joined.scores, in_one_run.scores, "seed {seed}");
            oracle::assert_close(&joined.into_scores(graph), &as_one_chunk.into_scores(graph), (seed, limit, &case));
        }
    }
    assert!(nested_tasks > 10, "only {nested_tasks} tasks have views within views");
}

/// The tests of whole jobs hold plain sources with a cutoff to exact fractions.
#[test]
fn sweeps_in_any_views_count_the_pairs_within_a_limit_as_plain_sources_do() {
    let mut workspace = Workspace::default();
    for seed in 6000..7500 {
        let case = Case::random(seed);
        let mut random = Rng::with_seed(seed);
        for block in Reduction::none(case.network()).1 {
            let graph = &block.graph;
            let limit = random.u64(..=graph.shape().longest.min(8 * graph.shape().typical_length));
            let mut hierarchy = Hierarchy::new(graph, f64::MAX).unwrap();
            hierarchy.nesting = Nesting { batch: random.usize(1..5), sources_per_gate: 0, view_cost: random.f64() };
            let sources: Vec<u32> = hierarchy.order().iter().copied().filter(|&node| block.is_source(node)).collect();
            let no_credit =
                || Credit { endpoints: !case.on_edges && seed % 2 == 0, ..Credit::none(graph, case.on_edges) };

            let mut found = no_credit();
            for sources in sources.chunks(random.usize(1..=graph.nodes())) {
                assert!(hierarchy.search(&block, sources, &block.target_mass, limit, &mut found, &workspace).is_ok());
            }
            let mut expected = no_credit();
            for batch in sources.chunks(LANES) {
                let masses = Lanes::of(batch.iter().map(|&source| block.source_mass[source as usize]));
                let mut paths = workspace.search().find_paths(graph, batch, limit).count(&graph.ways, None);
                paths.accumulate(Demand::product(&masses, &block.target_mass), &mut expected);
            }
            oracle::assert_close(&found.into_scores(graph), &expected.into_scores(graph), (seed, limit, &case));
        }
    }
}

// a - b - c
// |       |
// f - e - d
#[test]
fn the_example_of_the_headers_has_the_tree_and_the_scores_drawn_there() {
    let [a, b, c, d, e, f] = [0, 1, 2, 3, 4, 5];
    let graph = Adjacency::from_edges(6, false, &[[a, b], [b, c], [c, d], [d, e], [e, f], [f, a]], &[]);
    let hierarchy = Hierarchy::new(&graph, f64::MAX).unwrap();
    assert_eq!(hierarchy.up.tree.nodes, [d, f, b, c, a, e]);
    assert_eq!(hierarchy.up.tree.depths, [0, 1, 2, 3, 3, 2]);
    assert_eq!(hierarchy.size(), (9, 3));

    let mut credit = Credit::none(&graph, false);
    let block = Block { graph, source_mass: vec![1.0; 6], target_mass: vec![1.0; 6], first_source: 0, trips: None };
    assert!(hierarchy.search(&block, &[a], &[1.0; 6], u64::MAX, &mut credit, &Workspace::default()).is_ok());
    assert_eq!(credit.scores, [0.0, 1.5, 0.5, 0.0, 0.5, 1.5]);
}

#[test]
fn a_ring_has_a_low_tree_and_two_shortcuts_a_node() {
    let edges: Vec<[u32; 2]> = (0..1024).map(|node| [node, (node + 1) % 1024]).collect();
    let hierarchy = Hierarchy::new(&Adjacency::from_edges(1024, false, &edges, &[]), f64::MAX).unwrap();
    assert!(hierarchy.up.tree.height <= 12, "{}", hierarchy.up.tree.height);
    assert_eq!(hierarchy.size().0, 2 * 1024 - 3);
}

#[test]
fn a_graph_with_too_many_triangles_gets_none() {
    let edges: Vec<[u32; 2]> = (0..40).flat_map(|u| (0..u).map(move |v| [u, v])).collect();
    let clique = Adjacency::from_edges(40, false, &edges, &[]);
    // It has 9,880.
    assert!(Hierarchy::new(&clique, 9_000.0).is_none() && Hierarchy::new(&clique, 11_000.0).is_some());
}

#[test]
fn each_sixteenth_of_the_order_of_a_grid_has_few_gates_whatever_the_threads() {
    let graph = Adjacency::from_edges(96 * 96, false, &generate::grid(96 * 96).edges, &[]);
    let on = |threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| Regions::new(&graph, &false.into()).unwrap())
    };
    let regions = on(1);
    assert_eq!(regions.order, on(4).order);
    let parts = halves(&regions.order, 4, 32);
    assert_eq!(parts.len(), 16);
    for part in parts {
        // A square of its 576 nodes would have 92, and as many nodes drawn at random would nearly all be gates.
        assert!(regions.gates(regions.of(part)).count() < 2 * 92);
    }
}
