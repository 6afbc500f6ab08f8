//! Random graphs with the features that the fast paths look for: cuts, twins, cliques, long ways, ties.

use std::collections::BTreeMap;

use fastrand::Rng;

use crate::graph::{Graph, GraphBuilder, Weight};
use crate::reduce::{Mass, Network};

/// A [`Network`] that owns its lists.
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
        let mut draft = Draft { directed, longest, scale, edges: BTreeMap::new() };
        let originals = if random.bool() { nodes } else { nodes - nodes / 3 };
        draft.add_edges_round_a_ring(originals, &mut random);
        for twin in originals..nodes {
            draft.add_twin(twin, &mut random);
        }
        if directed && random.u8(..3) == 0 {
            draft.add_mirrors(seed.is_multiple_of(16), &mut random);
        }
        let mut edges: Vec<_> = draft.edges.into_iter().collect();
        random.shuffle(&mut edges);
        let (edges, lengths): (_, Vec<u64>) = edges.into_iter().unzip();
        let lengths = if longest > 1 { lengths } else { Vec::new() };
        let masses = random_masses(nodes, &mut random);
        Self { directed, edges, lengths, masses, on_edges: random.bool() }
    }

    pub fn network(&self) -> Network<'_> {
        let Self { directed, edges, lengths, masses, on_edges } = self;
        Network { directed: *directed, edges, lengths, masses, on_edges: *on_edges }
    }

    /// The same nodes and edges, in the same order, without the masses.
    pub fn graph(&self) -> Graph {
        let mut builder = if self.directed { GraphBuilder::directed() } else { GraphBuilder::undirected() };
        builder.add_numbered_nodes(self.masses.len()).unwrap();
        for (edge, &[u, v]) in self.edges.iter().enumerate() {
            builder.link(u as usize, v as usize, self.lengths.get(edge).map(|&length| Weight::from(length)));
        }
        builder.build().unwrap()
    }
}

/// The edges of a random graph so far.
struct Draft {
    directed: bool,
    /// A length is about 1 to `longest` times the `scale`.
    longest: u64,
    scale: u64,
    /// The length of each edge, by its ends.
    edges: BTreeMap<[u32; 2], u64>,
}

impl Draft {
    fn link(&mut self, u: u32, v: u32, length: u64) {
        if u != v {
            self.edges.insert(if self.directed || u < v { [u, v] } else { [v, u] }, length);
        }
    }

    /// Edges that span few places of the ring make cuts, cliques and long ways. Those that span any make a small world.
    fn add_edges_round_a_ring(&mut self, nodes: u32, random: &mut Rng) {
        let max_span = [2, 3, nodes][random.usize(..3)];
        for _ in 0..random.u32(1..=3 * nodes) {
            let u = random.u32(..nodes);
            let round_length = random.u64(1..=self.longest) * self.scale;
            // Now and then a length misses a tie by the least amount.
            let length = round_length + u64::from(self.scale > 1 && random.u8(..8) == 0);
            let v = (u + random.u32(1..=max_span)) % nodes;
            if random.u8(..3) == 0 {
                self.link(v, u, length);
            } else {
                self.link(u, v, length);
            }
        }
    }

    /// Gives a new node the arcs out of an earlier one, and perhaps an edge to it.
    fn add_twin(&mut self, twin: u32, random: &mut Rng) {
        let model = random.u32(..twin);
        for ([u, v], length) in self.edges.clone() {
            if u == model {
                self.link(twin, v, length);
            } else if v == model && !self.directed {
                self.link(twin, u, length);
            }
        }
        if random.bool() {
            self.link(twin, model, self.scale);
        }
    }

    /// Gives each arc an opposite one of its own length, unless it `misses_some`.
    fn add_mirrors(&mut self, misses_some: bool, random: &mut Rng) {
        for ([u, v], length) in self.edges.clone() {
            if !misses_some || random.u8(..20) > 0 {
                self.link(u, v, length);
                self.link(v, u, length);
            }
        }
    }
}

/// All 1, or the same as a source and as a target, or any.
fn random_masses(nodes: u32, random: &mut Rng) -> Vec<Mass> {
    let kind = random.u8(..3);
    let mass = |_| match (kind, random.u64(..4), random.u64(..4)) {
        (0, ..) => Mass::ONE,
        (1, both, _) => Mass { source: both, target: both },
        (_, source, target) => Mass { source, target },
    };
    (0..nodes).map(mass).collect()
}
