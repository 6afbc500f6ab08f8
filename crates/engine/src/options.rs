//! What to compute, and with what.

use std::num::NonZeroUsize;

use serde::{Deserialize, Serialize};

use crate::graph::Weight;

/// The options of a job. Start from [`Options::default`] and set fields.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
// Stored jobs and checkpoints lack the fields of later releases.
#[serde(default)]
#[non_exhaustive]
pub struct Options {
    /// Score edges, not nodes.
    pub edges: bool,
    /// Divide by the number of pairs that could count.
    pub normalize: bool,
    /// What to compute, one column each. By default, betweenness alone, which is all that edges have.
    pub measures: Vec<Measure>,
    /// Closeness, harmonic and graph centrality use the distances to a node, not those from it.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub inward: bool,
    /// In the betweenness of nodes, also credit each connected pair to its two ends.
    pub endpoints: bool,
    /// Count only the pairs that start at these nodes, by name. An undirected pair counts once if either way
    /// round fits. Like `targets` and `node_weights`, it applies to betweenness and stress.
    pub sources: Option<Vec<String>>,
    /// Count only the pairs that end at these nodes.
    pub targets: Option<Vec<String>>,
    /// A pair counts the product of its two weights. A node that is left out weighs 1.
    pub node_weights: Vec<(String, Weight)>,
    /// Count only the pairs that are at most this far apart.
    pub cutoff: Option<Weight>,
    /// Estimate betweenness from a sample of sources: with probability 0.99, every normalized score is within this.
    pub sample_error: Option<f64>,
    /// Picks the sample, and the draws of [`Method::Hubs`].
    pub seed: u64,
    /// The algorithm. All of them give the same scores.
    pub method: Method,
    /// Shrink the graph first: blocks, twins and side nodes. On by default.
    pub reduce: bool,
    /// The most threads to compute on; by default, one a core. It never changes a score.
    pub threads: Option<NonZeroUsize>,
    /// The vector instructions to use. It never changes a score.
    pub simd: Simd,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            edges: false,
            normalize: false,
            measures: vec![Measure::Betweenness],
            inward: false,
            endpoints: false,
            sources: None,
            targets: None,
            node_weights: Vec::new(),
            cutoff: None,
            sample_error: None,
            seed: 0,
            method: Method::Auto,
            reduce: true,
            threads: None,
            simd: Simd::Auto,
        }
    }
}

impl Options {
    /// The options of a machine that lends its cores to other people's jobs.
    #[doc(hidden)]
    pub fn of_machine(threads: Option<NonZeroUsize>, simd: Simd) -> Self {
        Self { threads, simd, ..Self::default() }
    }

    /// Idle threads look for work among all the others, so thousands of them would never get to any.
    pub fn thread_count(&self) -> usize {
        let cores = std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
        self.threads.map_or(cores, |threads| threads.get().min((2 * cores).max(64)))
    }
}

crate::choices! {
    /// A kind of centrality. Those of distance are over the nodes that a node reaches, and 0 if there is none.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
    #[serde(rename_all = "kebab-case")]
    #[non_exhaustive]
    pub enum Measure {
        /// The sum, over pairs, of the share of their shortest paths that pass through
        Betweenness = "betweenness",
        /// One over the sum of distances
        Closeness = "closeness",
        /// The sum of one over each distance
        Harmonic = "harmonic",
        /// One over the greatest distance
        Graph = "graph",
        /// The number of shortest paths that pass through
        Stress = "stress",
    }
}

crate::choices! {
    /// How shortest paths are counted.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
    #[serde(rename_all = "kebab-case")]
    #[non_exhaustive]
    pub enum Method {
        /// Whichever the cost model finds cheapest, cluster by cluster
        #[default]
        Auto = "auto",
        /// Every stage of E1C-FastBC: one search for each class of each cluster
        E1c = "e1c",
        /// No clustering: one search for each node
        Brandes = "brandes",
        /// Breadth-first search, with an edge of length w as w unit steps (Yang and Chen)
        VirtualNodes = "virtual-nodes",
        /// One search for each class of leaves or side nodes, and for each other node (FBC)
        Fbc = "fbc",
        /// Both passes as dense matrix products (Kintali)
        Algebraic = "algebraic",
        /// Limited searches between random distinguished nodes (Kintali)
        Hubs = "hubs",
    }
}

crate::choices! {
    /// A set of vector instructions.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
    #[serde(rename_all = "kebab-case")]
    #[non_exhaustive]
    pub enum Simd {
        /// The best that this CPU has
        #[default]
        Auto = "auto",
        /// AVX-512 (F, BW, DQ and VL), on x86-64
        Avx512 = "avx512",
        /// AVX2, on x86-64
        Avx2 = "avx2",
        /// NEON, on 64-bit ARM
        Neon = "neon",
        /// Portable code
        Scalar = "scalar",
    }
}
