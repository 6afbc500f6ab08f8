//! What a job gives back: scores, counts and progress.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Mutex, PoisonError};

use serde::{Deserialize, Serialize};

use crate::choice::Choice;
use crate::graph::Weight;
use crate::options::{Measure, Method, Simd};

/// The result of a job: a column of scores for each measure, with counts, times and notes.
///
/// ```
/// # use betwixt_engine as betwixt;
/// use betwixt::{GraphBuilder, Options, betweenness};
///
/// let mut path = GraphBuilder::undirected();
/// path.add_edge("a", "b");
/// path.add_edge("b", "c");
/// let path = path.build()?;
/// let scores = betweenness(&path, &Options::default())?;
/// assert_eq!(scores.betweenness()[path.find("b").unwrap()], 1.0);
/// # Ok::<(), betwixt::Error>(())
/// ```
// A coordinator stores these by the names of their fields: give a new one `#[serde(default)]`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Scores {
    #[doc(hidden)]
    pub measures: Vec<(Measure, Vec<f64>)>,
    #[doc(hidden)]
    pub stats: Stats,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) notes: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) distances: Option<Distances>,
    /// As in the options. The measures are repeated for each.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) radii: Vec<Option<Weight>>,
}

/// What closeness is made of, by node.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Distances {
    pub sums: Vec<f64>,
    pub reached: Vec<usize>,
}

impl Scores {
    /// One score a node, by its index; or one an edge, in the order of [`crate::Graph::edges`].
    /// Empty if the job asked for other measures only.
    ///
    /// ```
    /// # use betwixt_engine as betwixt;
    /// use betwixt::{Options, betweenness};
    ///
    /// # let mut path = betwixt::GraphBuilder::undirected();
    /// # path.add_edge("a", "b");
    /// # path.add_edge("b", "c");
    /// # let path = path.build()?;
    /// // a - b - c
    /// assert_eq!(betweenness(&path, &Options::default())?.betweenness(), [0.0, 1.0, 0.0]);
    /// # Ok::<(), betwixt::Error>(())
    /// ```
    pub fn betweenness(&self) -> &[f64] {
        self.measure(Measure::Betweenness).unwrap_or_default()
    }

    /// The scores of a measure, if the job asked for it.
    ///
    /// ```
    /// # use betwixt_engine as betwixt;
    /// use betwixt::{GraphBuilder, Measure, Options, betweenness};
    ///
    /// let mut path = GraphBuilder::undirected();
    /// path.add_edge("a", "b");
    /// path.add_edge("b", "c");
    /// let mut options = Options::default();
    /// options.measures = vec![Measure::Harmonic];
    /// let scores = betweenness(&path.build()?, &options)?;
    /// assert_eq!(scores.measure(Measure::Harmonic), Some(&[1.5, 2.0, 1.5][..]));
    /// # Ok::<(), betwixt::Error>(())
    /// ```
    pub fn measure(&self, measure: Measure) -> Option<&[f64]> {
        let (_, scores) = self.measures.iter().find(|(found, _)| *found == measure)?;
        Some(scores)
    }

    /// For each node, the sum of its distances to the nodes that it reaches, in the unit of the weights. It is there
    /// if the job asked for closeness, harmonic or graph centrality. It follows `cutoff` and `inward`, and is never
    /// normalized.
    ///
    /// ```
    /// # use betwixt_engine as betwixt;
    /// use betwixt::{GraphBuilder, Measure, Options, betweenness};
    ///
    /// let mut chain = GraphBuilder::directed();
    /// chain.add_edge("a", "b");
    /// chain.add_edge("b", "c");
    /// let mut options = Options::default();
    /// options.measures = vec![Measure::Closeness];
    /// let scores = betweenness(&chain.build()?, &options)?;
    /// assert_eq!(scores.distance_sums(), Some(&[3.0, 1.0, 0.0][..]));
    /// # Ok::<(), betwixt::Error>(())
    /// ```
    pub fn distance_sums(&self) -> Option<&[f64]> {
        Some(&self.distances.as_ref()?.sums)
    }

    /// For each node, how many other nodes it reaches: the number of terms in its [`Self::distance_sums`].
    ///
    /// ```
    /// # use betwixt_engine as betwixt;
    /// use betwixt::{GraphBuilder, Measure, Options, betweenness};
    ///
    /// let mut chain = GraphBuilder::directed();
    /// chain.add_edge("a", "b");
    /// chain.add_edge("b", "c");
    /// let mut options = Options::default();
    /// options.measures = vec![Measure::Closeness];
    /// options.inward = true;
    /// let scores = betweenness(&chain.build()?, &options)?;
    /// assert_eq!(scores.reached(), Some(&[0, 1, 2][..]));
    /// # Ok::<(), betwixt::Error>(())
    /// ```
    pub fn reached(&self) -> Option<&[usize]> {
        Some(&self.distances.as_ref()?.reached)
    }

    /// What the job found on its way, and how long each stage took.
    ///
    /// ```
    /// # use betwixt_engine as betwixt;
    /// use betwixt::{Options, betweenness};
    ///
    /// # let mut path = betwixt::GraphBuilder::undirected();
    /// # path.add_edge("a", "b");
    /// # path.add_edge("b", "c");
    /// # let path = path.build()?;
    /// // a - b - c
    /// let scores = betweenness(&path, &Options::default())?;
    /// assert_eq!((scores.stats().nodes, scores.stats().edges), (3, 2));
    /// # Ok::<(), betwixt::Error>(())
    /// ```
    pub fn stats(&self) -> &Stats {
        &self.stats
    }

    /// What a user should know of these scores: an option that had no effect, a method that did not run, a ranking
    /// that is easily misread. A note names options in backticks, which [`crate::respell`] can spell otherwise.
    ///
    /// ```
    /// # use betwixt_engine as betwixt;
    /// use betwixt::{Options, betweenness};
    ///
    /// # let mut path = betwixt::GraphBuilder::undirected();
    /// # path.add_edge("a", "b");
    /// # path.add_edge("b", "c");
    /// # let path = path.build()?;
    /// let mut options = Options::default();
    /// options.seed = 7;
    /// let scores = betweenness(&path, &options)?;
    /// assert!(scores.notes()[0].starts_with("`seed` changes nothing"));
    /// # Ok::<(), betwixt::Error>(())
    /// ```
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Each measure's name and scores, in the order asked for. With [`radii`](crate::Options::radii), all the measures come
    /// for one radius after another, under names such as `betweenness_400`; the other methods here give the first radius.
    ///
    /// ```
    /// # use betwixt_engine as betwixt;
    /// use betwixt::{Measure, Options, betweenness};
    ///
    /// # let mut path = betwixt::GraphBuilder::undirected();
    /// # path.add_edge("a", "b");
    /// # path.add_edge("b", "c");
    /// # let path = path.build()?;
    /// // a - b - c
    /// let mut options = Options::default();
    /// options.measures = vec![Measure::Harmonic, Measure::Stress];
    /// let scores = betweenness(&path, &options)?;
    /// assert_eq!(scores.columns(), [("harmonic", &[1.5, 2.0, 1.5][..]), ("stress", &[0.0, 1.0, 0.0][..])]);
    /// # Ok::<(), betwixt::Error>(())
    /// ```
    pub fn columns(&self) -> Vec<(&'static str, &[f64])> {
        let per_radius = self.measures.len() / self.radii.len().max(1);
        let radii = self.radii.iter().flat_map(|&radius| std::iter::repeat_n(radius, per_radius));
        let columns = self.measures.iter().zip(radii.chain(std::iter::repeat(None)));
        columns.map(|((measure, scores), radius)| (column_name(*measure, radius), &scores[..])).collect()
    }
}

/// Programs rely on names that outlive their scores. So each name with a radius is made once, and is never freed.
fn column_name(measure: Measure, radius: Option<Weight>) -> &'static str {
    static NAMES: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let Some(radius) = radius else { return measure.name() };
    let name = format!("{}_{radius}", measure.name());
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    let name = names.get(name.as_str()).copied().unwrap_or_else(|| name.leak());
    names.insert(name);
    name
}

/// Counts and times of a job. The counts are sums over all blocks.
///
/// ```
/// # use betwixt_engine as betwixt;
/// use betwixt::{GraphBuilder, Options, betweenness};
///
/// let mut path = GraphBuilder::undirected();
/// path.add_edge("a", "b");
/// path.add_edge("b", "c");
/// let scores = betweenness(&path.build()?, &Options::default())?;
/// // The reductions score a tree by closed forms.
/// assert_eq!((scores.stats().blocks, scores.stats().searches), (0, 0));
/// # Ok::<(), betwixt::Error>(())
/// ```
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Stats {
    /// Nodes of the graph.
    pub nodes: usize,
    /// Edges of the graph.
    pub edges: usize,
    /// The method that was asked for.
    pub method: Method,
    /// The vector instructions that were used.
    pub simd: Simd,
    /// Threads that computed, over all processes.
    pub workers: usize,
    /// Blocks that the reductions left to be searched.
    pub blocks: usize,
    /// Those of them whose scores were known already. The counts of the stages leave them out.
    pub cached_blocks: usize,
    /// With a cache, the work in the blocks: for each, its sources times its nodes and arcs.
    pub work: u64,
    /// The part of that work that was in the cached blocks.
    pub cached_work: u64,
    /// Nodes merged into a twin.
    pub twins: usize,
    /// Nodes that no shortest path needs to pass.
    pub side_nodes: usize,
    /// For FBC: the classes that the side nodes fall into.
    pub side_classes: usize,
    /// For FBC: nodes with one neighbour.
    pub leaf_nodes: usize,
    /// For FBC: the classes that the leaves fall into.
    pub leaf_classes: usize,
    /// Nodes put into edges to make unit steps of them.
    pub virtual_nodes: usize,
    /// Shortcuts in the hierarchies of the blocks that were swept.
    pub shortcuts: usize,
    /// Clusters that Louvain found.
    pub clusters: usize,
    /// Modularity of the partition; over several blocks, the mean weighted by their edges.
    pub modularity: f64,
    /// Nodes with an edge to or from another cluster.
    pub border_nodes: usize,
    /// Nodes of the hierarchical sub-network.
    pub hsn_nodes: usize,
    /// Nodes that extend a cluster, counted once for each cluster that they extend.
    pub external_nodes: usize,
    /// Classes of nodes that look alike from outside their cluster; each has one pivot.
    pub pivots: usize,
    /// Sources that a whole block was searched from.
    pub searches: usize,
    /// The random pairs, or sources, that an estimate rests on: pairs if `routes` has `pairs`. Absent if the scores are
    /// exact, as they also are where a sample would have cost as much.
    pub samples: Option<usize>,
    /// Pieces that the searching was cut into: the most threads that it can keep busy.
    pub chunks: usize,
    /// How many tasks took each route through the stages: `pairs`, `sweeps`, `algebraic`, `hubs`, or one of `sources`,
    /// `side-nodes` and `pivots` with its kernel, as in `sources-by-levels` and `pivots-by-labels`. `fallback` counts
    /// those of them that had too many paths for their route, and were searched again as plain sources.
    pub routes: BTreeMap<String, usize>,
    /// The power of ten that node weights were rounded to, if their digits could not all fit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub node_weight_step: Option<i32>,
    /// Of a replay: the windows that hold an event.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub windows: Option<usize>,
    /// Wall-clock seconds of each stage, in order.
    pub seconds: Vec<(String, f64)>,
}

/// In [`Stats::routes`], the chunks of random pairs.
pub(crate) const PAIRS_ROUTE: &str = "pairs";

impl Stats {
    /// What `samples` counts, in words.
    #[doc(hidden)]
    pub fn sampled(&self) -> &'static str {
        if self.routes.contains_key(PAIRS_ROUTE) { "pairs of nodes" } else { "sources" }
    }

    /// Adds to the time of a stage. A new one goes last.
    #[doc(hidden)]
    pub fn add_seconds(&mut self, stage: &str, seconds: f64) {
        match self.seconds.iter_mut().find(|(name, _)| name == stage) {
            Some((_, total)) => *total += seconds,
            None => self.seconds.push((stage.into(), seconds)),
        }
    }

    /// Adds to the tasks that took a route.
    #[doc(hidden)]
    pub fn add_route(&mut self, route: &str, tasks: usize) {
        match self.routes.get_mut(route) {
            Some(total) => *total += tasks,
            None => _ = self.routes.insert(route.into(), tasks),
        }
    }
}

/// How far a job has come.
///
/// ```
/// # use betwixt_engine as betwixt;
/// use std::ops::ControlFlow;
///
/// use betwixt::{Options, Progress, betweenness_with_progress};
///
/// # let mut path = betwixt::GraphBuilder::undirected();
/// # path.add_edge("a", "b");
/// # path.add_edge("b", "c");
/// # let path = path.build()?;
/// let mut seen: Vec<Progress> = Vec::new();
/// betweenness_with_progress(&path, &Options::default(), |progress| {
///     seen.push(progress);
///     ControlFlow::Continue(())
/// })?;
/// assert_eq!((seen[0].stage, seen[0].fraction), ("reduce", 0.0));
/// # Ok::<(), betwixt::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The name of the earliest stage that is still running.
    pub stage: &'static str,
    /// The share of the searching that is done, from 0 to 1. It grows about evenly with time, and
    /// stays 0 in the stages that come before the searches.
    pub fraction: f64,
}
