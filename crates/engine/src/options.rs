//! What to compute, and with what.
//!
//! This file only declares the options. `solve/validate.rs` refuses those that do not go together, and
//! `solve/notes.rs` says which of them had no effect.

use std::num::NonZeroUsize;

use serde::{Deserialize, Serialize};

use crate::graph::Weight;
use crate::trips::Trips;

/// A job may ask for this many threads on any machine, and for two a core on a larger one. Idle threads look for work
/// among all the others, so thousands of them would never get to any. Both numbers are round choices.
const THREADS_ALWAYS_ALLOWED: usize = 64;
const MAX_THREADS_PER_CORE: usize = 2;

/// The options of a job. Start from [`Options::default`] and set fields.
///
/// ```
/// # use betwixt_engine as betwixt;
/// use betwixt::{GraphBuilder, Options, betweenness};
///
/// let mut path = GraphBuilder::undirected();
/// path.add_edge("a", "b");
/// path.add_edge("b", "c");
/// let mut options = Options::default();
/// options.edges = true;
/// assert_eq!(betweenness(&path.build()?, &options)?.betweenness(), [2.0, 2.0]);
/// # Ok::<(), betwixt::Error>(())
/// ```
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
    /// Closeness, harmonic and graph centrality and reach use the distances to a node, not those from it.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub inward: bool,
    /// In the betweenness of nodes, also credit each connected pair to its two ends.
    pub endpoints: bool,
    /// Count only the pairs that start at these nodes, by name. An undirected pair counts once if either way
    /// round fits. It applies to betweenness and stress, and `targets` and `node_weights` also to reach.
    pub sources: Option<Vec<String>>,
    /// Count only the pairs that end at these nodes.
    pub targets: Option<Vec<String>>,
    /// How many times a node of `sources` counts, where several points have gone to it. Any other counts once.
    #[doc(hidden)]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub source_counts: Vec<(String, u32)>,
    /// The same for `targets`.
    #[doc(hidden)]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub target_counts: Vec<(String, u32)>,
    /// A pair counts the product of its two weights. A node that is left out weighs 1.
    pub node_weights: Vec<(String, Weight)>,
    /// Count only the pairs that are at most this far apart.
    pub cutoff: Option<Weight>,
    /// Several cutoffs in one run, in place of `cutoff`, where `None` is no cutoff. Each has a column for each measure.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub radii: Vec<Option<Weight>>,
    /// In betweenness and stress, count only these pairs, each by its trips.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub demand: Option<Trips>,
    /// Paths may start and end at these nodes, and may not pass them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub no_through: Vec<String>,
    /// Estimate betweenness from a random sample: with probability 0.99, every normalized score is within this.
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
            source_counts: Vec::new(),
            target_counts: Vec::new(),
            node_weights: Vec::new(),
            cutoff: None,
            radii: Vec::new(),
            demand: None,
            no_through: Vec::new(),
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

    /// The threads to start on this machine, if memory allows.
    #[doc(hidden)]
    pub fn thread_count(&self) -> usize {
        let cores = std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
        let allowed = (MAX_THREADS_PER_CORE * cores).max(THREADS_ALWAYS_ALLOWED);
        self.threads.map_or(cores, |threads| threads.get().min(allowed))
    }

    pub(crate) fn wants(&self, measure: Measure) -> bool {
        self.measures.contains(&measure)
    }

    pub(crate) fn wants_only_betweenness(&self) -> bool {
        self.measures == [Measure::Betweenness]
    }

    /// The cutoff of each set of columns. A job has at least one such *radius*.
    pub(crate) fn cutoffs(&self) -> &[Option<Weight>] {
        if self.radii.is_empty() { std::slice::from_ref(&self.cutoff) } else { &self.radii }
    }

    pub(crate) fn has_cutoff(&self) -> bool {
        self.cutoffs().iter().any(Option::is_some)
    }

    /// Whether some measure is a sum or a maximum of distances, and not a count of paths.
    pub(crate) fn wants_distances(&self) -> bool {
        self.measures.iter().any(|measure| measure.is_of_distances())
    }

    /// Whether every pair counts, and for as much as any other: there are no subsets, node weights or trips.
    pub(crate) fn counts_pairs_alike(&self) -> bool {
        self.sources.is_none() && self.targets.is_none() && self.node_weights.is_empty() && self.demand.is_none()
    }
}

crate::choices! {
    /// A kind of centrality. Those of distance are over the nodes that a node reaches, and 0 if there is none.
    ///
    /// ```
    /// # use betwixt_engine as betwixt;
    /// use betwixt::{GraphBuilder, Measure, Options, betweenness};
    ///
    /// let mut path = GraphBuilder::undirected();
    /// path.add_edge("a", "b");
    /// path.add_edge("b", "c");
    /// let mut options = Options::default();
    /// options.measures = vec![Measure::Graph, Measure::Stress];
    /// let scores = betweenness(&path.build()?, &options)?;
    /// assert_eq!(scores.measure(Measure::Graph), Some(&[0.5, 1.0, 0.5][..]));
    /// # Ok::<(), betwixt::Error>(())
    /// ```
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
        /// The total node weight of the other nodes that are reached, or of the targets among them
        Reach = "reach",
    }
}

impl Measure {
    pub(crate) fn is_of_distances(self) -> bool {
        matches!(self, Self::Closeness | Self::Harmonic | Self::Graph)
    }
}

crate::choices! {
    /// How shortest paths are counted. Every method gives the same scores.
    ///
    /// ```
    /// # use betwixt_engine as betwixt;
    /// use betwixt::{GraphBuilder, Method, Options, betweenness};
    ///
    /// let mut path = GraphBuilder::undirected();
    /// path.add_edge("a", "b");
    /// path.add_edge("b", "c");
    /// let mut options = Options::default();
    /// options.method = Method::E1c;
    /// options.reduce = false;
    /// let scores = betweenness(&path.build()?, &options)?;
    /// assert_eq!(scores.betweenness(), [0.0, 1.0, 0.0]);
    /// assert!(scores.stats().pivots > 0);
    /// # Ok::<(), betwixt::Error>(())
    /// ```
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
    /// A set of vector instructions. Every set gives the same bits.
    ///
    /// ```
    /// # use betwixt_engine as betwixt;
    /// use betwixt::{GraphBuilder, Options, Simd, betweenness};
    ///
    /// let mut path = GraphBuilder::undirected();
    /// path.add_edge("a", "b");
    /// path.add_edge("b", "c");
    /// let mut options = Options::default();
    /// options.simd = Simd::Scalar;
    /// assert_eq!(betweenness(&path.build()?, &options)?.stats().simd, Simd::Scalar);
    /// # Ok::<(), betwixt::Error>(())
    /// ```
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
