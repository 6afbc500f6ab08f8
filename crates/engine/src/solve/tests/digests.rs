//! The same bytes from every instruction set. The test prints their hashes, for `.ci/arm` to compare between processors.

use fastrand::Rng;
use sha2::{Digest, Sha256};

use crate::generate::{barabasi_albert, grid, road};
use crate::kernel::Isa;
use crate::oracle::Case;
use crate::{Choice, Graph, Measure, Method, Options, betweenness};

/// A small world, a grid and roads, with lengths for each width of distances.
fn graphs(nodes: u32) -> Vec<(String, Graph)> {
    let shapes = [
        ("small-world", barabasi_albert(nodes, 3, 1), None),
        ("small-world", barabasi_albert(nodes, 3, 2), Some(3)),
        ("grid", grid(nodes), None),
        ("roads", road(nodes, 1), Some(1 << 20)),
        ("roads", road(nodes, 2), Some(1 << 40)),
    ];
    let mut random = Rng::with_seed(1);
    let mut graphs = Vec::new();
    for (name, shape, longest) in shapes {
        for directed in [false, true] {
            let mut edges = shape.edges.clone();
            if directed {
                edges.extend(shape.edges.iter().filter(|_| random.u8(..5) > 0).map(|&[tail, head]| [head, tail]));
            }
            let mut case = Case::plain(directed, edges);
            if let Some(longest) = longest {
                case.lengths = case.edges.iter().map(|_| random.u64(1..=longest)).collect();
            }
            graphs.push((format!("{name} nodes={nodes} directed={directed} longest={longest:?}"), case.graph()));
        }
    }
    graphs
}

fn digest(graph: &Graph, options: &Options) -> String {
    let scores = betweenness(graph, options).unwrap();
    let mut hash = Sha256::new();
    for (_, column) in scores.columns() {
        column.iter().for_each(|score| hash.update(score.to_le_bytes()));
    }
    hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

#[track_caller]
fn assert_same_bytes(name: &str, graph: &Graph, options: Options) {
    let digests: Vec<String> =
        Isa::available().iter().map(|isa| digest(graph, &Options { simd: isa.simd(), ..options.clone() })).collect();
    assert!(digests.iter().all(|digest| *digest == digests[0]), "{name}: {digests:?}");
    // The test runner may have begun a line.
    println!("\nsha256 {} {name}", digests[0]);
}

#[test]
fn every_instruction_set_gives_the_same_bytes() {
    let plain = Options::default;
    for (name, graph) in graphs(1000) {
        let jobs = [
            ("nodes", plain()),
            ("edges", Options { edges: true, ..plain() }),
            ("estimate", Options { sample_error: Some(0.2), ..plain() }),
        ];
        for (job, options) in jobs {
            assert_same_bytes(&format!("{name} {job}"), &graph, options);
        }
    }
    for (name, graph) in graphs(100) {
        assert_same_bytes(&format!("{name} measures"), &graph, Options { measures: Measure::ALL.into(), ..plain() });
        let cutoff = Some("4".parse().unwrap());
        assert_same_bytes(&format!("{name} cutoff"), &graph, Options { cutoff, ..plain() });

        // The other two take steps of 1, and so refuse long edges.
        for method in [Method::E1c, Method::Brandes, Method::Fbc, Method::Hubs] {
            assert_same_bytes(&format!("{name} {method:?}"), &graph, Options { method, ..plain() });
        }
        if !graph.is_weighted() {
            for method in [Method::VirtualNodes, Method::Algebraic] {
                assert_same_bytes(&format!("{name} {method:?}"), &graph, Options { method, ..plain() });
            }
        }
    }
}
