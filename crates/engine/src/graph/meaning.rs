//! What weights and repeated edges mean.

use serde::{Deserialize, Serialize};

use crate::error::Error;

crate::choices! {
    /// What an edge's weight means.
    ///
    /// ```
    /// # use betwixt_engine as betwixt;
    /// use betwixt::{GraphBuilder, Options, WeightAs, betweenness};
    ///
    /// // The two strong ties through node 1 are a shorter way from 0 to 2 than the weak direct one.
    /// let mut builder = GraphBuilder::undirected();
    /// builder.weight_as(WeightAs::Strength);
    /// builder.add_numbered_nodes(3)?;
    /// builder.add_weighted_edges(&[0, 1, 0], &[1, 2, 2], &[10, 10, 1])?;
    /// let scores = betweenness(&builder.build()?, &Options::default())?;
    /// assert_eq!(scores.betweenness(), [0.0, 1.0, 0.0]);
    /// # Ok::<(), betwixt::Error>(())
    /// ```
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
    #[serde(rename_all = "kebab-case")]
    #[non_exhaustive]
    pub enum WeightAs {
        /// A distance, a time or a cost: paths avoid high ones
        #[default]
        Length = "length",
        /// A count, a capacity or a closeness: a strength w is a length of 1/w
        Strength = "strength",
    }
}

crate::choices! {
    /// What repeated edges between the same two nodes mean.
    ///
    /// Under [`Sum`](Self::Sum) a graph is weighted even if no edge came with a weight, and even if none repeats: each
    /// weight is then a count of rows. Like any weight, a count is a length unless weights are set to be strengths. A
    /// sum is exact, whatever the order of the rows, and is rounded once if it has more digits than a weight holds. A
    /// strength of zero is an error only if the whole sum is zero.
    ///
    /// ```
    /// # use betwixt_engine as betwixt;
    /// use betwixt::{GraphBuilder, ParallelEdges, Weight};
    ///
    /// // Three mails between Ann and Bob, and one between Bob and Cy.
    /// let mut builder = GraphBuilder::undirected();
    /// builder.parallel_edges(ParallelEdges::Sum);
    /// for (sender, receiver) in [("Ann", "Bob"), ("Bob", "Ann"), ("Bob", "Cy"), ("Ann", "Bob")] {
    ///     builder.add_edge(sender, receiver);
    /// }
    /// let graph = builder.build()?;
    /// assert_eq!([graph.weight(0), graph.weight(1)], [Some(Weight::from(3)), Some(Weight::from(1))]);
    /// # Ok::<(), betwixt::Error>(())
    /// ```
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
    #[serde(rename_all = "kebab-case")]
    #[non_exhaustive]
    pub enum ParallelEdges {
        /// They are one edge, the shortest
        #[default]
        Lightest = "lightest",
        /// They are separate paths, which share one score
        Separate = "separate",
        /// They are one edge with the sum of their weights, where an edge with no weight counts 1, so that counts become weights
        Sum = "sum",
    }
}

/// The error for a strength of zero, where the caller names the file and the line.
pub fn zero_strength() -> Error {
    Error::invalid(ZERO_STRENGTH).hint(ZERO_STRENGTH_HINT)
}

/// The error for a strength of zero, where only the ends of the edge are known.
pub(super) fn zero_strength_between(source: &str, target: &str) -> Error {
    Error::invalid(format!("the edge from {source:?} to {target:?}: {ZERO_STRENGTH}")).hint(ZERO_STRENGTH_HINT)
}

const ZERO_STRENGTH: &str = "a strength of zero would be an infinite length";
const ZERO_STRENGTH_HINT: &str = "remove the edge, or leave out `weight-as=strength` if the weights are lengths";
