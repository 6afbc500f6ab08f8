//! Random graphs with the features that the fast paths look for: cuts, twins, cliques, long ways, ties.

use std::collections::BTreeMap;

use fastrand::Rng;

use crate::reduce::{Mass, Network};
use crate::{Graph, GraphBuilder, Weight};

#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub directed: bool,
    pub edges: Vec<[u32; 2]>,
    pub lengths: Vec<u64>,
    pub masses: Vec<Mass>,
    pub on_edges: bool,
}

impl Case {
    /// Unweighted, with unit masses and node scores.
    pub fn plain(directed: bool, edges: Vec<[u32; 2]>) -> Self {
        let nodes = edges.iter().flatten().max().map_or(0, |&last| last as usize + 1);
        Self { directed, edges, lengths: Vec::new(), masses: vec![Mass::ONE; nodes], on_edges: false }
    }

    /// One seed in eight gives more nodes than a batch has lanes.
    pub fn random(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let nodes = if seed.is_multiple_of(8) { random.u32(33..90) } else { random.u32(2..15) };
        let directed = random.u8(..5) < 2;
        // Lengths that need each width of lane, and still tie.
        let (longest, scale) = [(1, 1), (1, 1), (3, 1), (3, 100_003), (2, 1 << 40)][random.usize(..5)];
        let mut arcs = BTreeMap::new();
        let link = |arcs: &mut BTreeMap<[u32; 2], u64>, u: u32, v: u32, length: u64| {
            if u != v {
                arcs.insert(if directed || u < v { [u, v] } else { [v, u] }, length);
            }
        };
        let originals = if random.bool() { nodes } else { nodes - nodes / 3 };
        let reach = [2, 3, originals][random.usize(..3)];
        for _ in 0..random.u32(1..=3 * originals) {
            let u = random.u32(..originals);
            let length = random.u64(1..=longest) * scale + u64::from(scale > 1 && random.u8(..8) == 0);
            let v = (u + random.u32(1..=reach)) % originals;
            let (u, v) = if random.u8(..3) == 0 { (v, u) } else { (u, v) };
            link(&mut arcs, u, v, length);
        }
        for twin in originals..nodes {
            let model = random.u32(..twin);
            for ([u, v], length) in arcs.clone() {
                if u == model || (v == model && !directed) {
                    link(&mut arcs, twin, u ^ v ^ model, length);
                }
            }
            if random.bool() {
                link(&mut arcs, twin, model, scale);
            }
        }
        if directed && random.u8(..3) == 0 {
            for ([u, v], length) in arcs.clone().into_iter().filter(|_| !seed.is_multiple_of(16) || random.u8(..20) > 0)
            {
                link(&mut arcs, u, v, length);
                link(&mut arcs, v, u, length);
            }
        }
        let mut arcs: Vec<_> = arcs.into_iter().collect();
        random.shuffle(&mut arcs);
        let (edges, lengths): (_, Vec<u64>) = arcs.into_iter().unzip();
        let kind = random.u8(..3);
        let mass = |_| match (kind, random.u64(..4), random.u64(..4)) {
            (0, ..) => Mass::ONE,
            (1, both, _) => Mass { source: both, target: both },
            (_, source, target) => Mass { source, target },
        };
        let masses = (0..nodes).map(mass).collect();
        Self {
            directed,
            edges,
            lengths: if longest > 1 { lengths } else { Vec::new() },
            masses,
            on_edges: random.bool(),
        }
    }

    pub fn network(&self) -> Network<'_> {
        let Self { directed, edges, lengths, masses, on_edges } = self;
        Network { directed: *directed, edges, lengths, masses, on_edges: *on_edges }
    }

    /// The same nodes and edges, in the same order, without the masses.
    pub fn graph(&self) -> Graph {
        let mut builder = if self.directed { GraphBuilder::directed() } else { GraphBuilder::undirected() };
        (0..self.masses.len()).for_each(|node| assert_eq!(builder.add_node(&node.to_string()), node));
        for (edge, &[u, v]) in self.edges.iter().enumerate() {
            builder.link(u as usize, v as usize, self.lengths.get(edge).map(|&length| Weight::from(length)));
        }
        builder.build().unwrap()
    }
}
