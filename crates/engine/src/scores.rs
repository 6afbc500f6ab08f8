//! What a job gives back: scores, counts and progress.

use serde::{Deserialize, Serialize};

use crate::choice::Choice;
use crate::options::{Measure, Method, Simd};

/// The result of a job.
// A coordinator stores these by the names of their fields: give a new one `#[serde(default)]`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Scores {
    pub measures: Vec<(Measure, Vec<f64>)>,
    pub stats: Stats,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) notes: Vec<String>,
}

impl Scores {
    /// One score a node, by its index; or one an edge, in the order of [`crate::Graph::edges`].
    /// Empty if the job asked for other measures only.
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
        self.measures.iter().find(|column| column.0 == measure).map(|column| &column.1[..])
    }

    /// What the job found on its way, and how long each stage took.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }

    /// What there is to say of how the scores came about.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Each measure's name and scores, in the order asked for.
    pub fn columns(&self) -> Vec<(&'static str, &[f64])> {
        self.measures.iter().map(|(measure, scores)| (measure.name(), &scores[..])).collect()
    }
}

/// Counts and times of a job. The counts are sums over all blocks.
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
    /// The sources that an estimate rests on. Absent if the scores are exact, as they also are where a sample
    /// would have cost as much.
    pub samples: Option<usize>,
    /// Pieces that the searching was cut into: the most threads that it can keep busy.
    pub chunks: usize,
    /// The power of ten that node weights were rounded to, if their digits could not all fit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub node_weight_step: Option<i32>,
    /// Of a replay: the windows that hold an event.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub windows: Option<usize>,
    /// Wall-clock seconds of each stage, in order.
    pub seconds: Vec<(String, f64)>,
}

impl Stats {
    pub fn add_seconds(&mut self, stage: &str, seconds: f64) {
        match self.seconds.iter_mut().find(|known| known.0 == stage) {
            Some(known) => known.1 += seconds,
            None => self.seconds.push((stage.into(), seconds)),
        }
    }
}

/// How far a job has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The name of the earliest stage that is still running.
    pub stage: &'static str,
    /// The share of the searching that is done, from 0 to 1. It grows about evenly with time, and
    /// stays 0 in the stages that come before the searches.
    pub fraction: f64,
}
