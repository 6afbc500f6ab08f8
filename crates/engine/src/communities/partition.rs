//! What users of the library call, and what they get.

use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};

use super::cutting::{Until, check_count, cut_edges};
use super::dendrogram::{Dendrogram, Split};
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::options::Options;
use crate::scores::Progress;

/// Divides a graph into communities, by cutting the edge of highest betweenness again and again (Girvan and Newman,
/// "Community structure in social and biological networks", 2002).
///
/// It stops at `count` communities or, with `None`, gives the division of highest modularity. Of edges that tie, the
/// first in the graph is cut. Parallel edges count as one. Of the `options`, `threads` and `simd` are used, and neither
/// changes the result.
///
/// ```
/// # use betwixt_engine::{GraphBuilder, Options, communities::communities};
/// // Two triangles, with an edge between 2 and 3.
/// let mut builder = GraphBuilder::undirected();
/// builder.add_numbered_nodes(6)?;
/// builder.add_edges(&[0, 1, 2, 2, 3, 4, 5], &[1, 2, 0, 3, 4, 5, 3])?;
/// let two_triangles = builder.build()?;
///
/// let found = communities(&two_triangles, None, &Options::default())?;
/// assert_eq!(found.membership(), [0, 0, 0, 1, 1, 1]);
/// # Ok::<(), betwixt_engine::Error>(())
/// ```
///
/// # Errors
/// If `count` is below the number of components or above that of nodes; if the options choose which pairs count, or ask
/// for an estimate; or if memory is short.
pub fn communities(graph: &Graph, count: Option<usize>, options: &Options) -> Result<Communities> {
    communities_with_progress(graph, count, options, |_| ControlFlow::Continue(()))
}

/// The same as [`communities`], with a callback that can cancel.
///
/// It is called before each cut, on the thread that called. The stage is `"cut"`, and the fraction is the share of the edges
/// that are cut, so it mostly ends well below 1.
///
/// ```
/// # use betwixt_engine::{GraphBuilder, Options, communities::communities};
/// # let mut builder = GraphBuilder::undirected();
/// # builder.add_numbered_nodes(6)?;
/// # builder.add_edges(&[0, 1, 2, 2, 3, 4, 5], &[1, 2, 0, 3, 4, 5, 3])?;
/// # let two_triangles = builder.build()?;
/// # use betwixt_engine::{ErrorKind, communities::communities_with_progress};
/// use std::ops::ControlFlow;
///
/// let outcome = communities_with_progress(&two_triangles, Some(6), &Options::default(), |progress| {
///     if progress.fraction < 0.5 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
/// });
/// assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Cancelled);
/// # Ok::<(), betwixt_engine::Error>(())
/// ```
///
/// # Errors
/// As for [`communities`], and one of the kind [`Cancelled`](crate::ErrorKind::Cancelled) if the callback breaks.
pub fn communities_with_progress(
    graph: &Graph,
    count: Option<usize>,
    options: &Options,
    mut progress: impl FnMut(Progress) -> ControlFlow<()>,
) -> Result<Communities> {
    validate(graph, count, options)?;
    let until = count.map_or(Until::Best, Until::Count);
    Ok(Communities::of(&cut_edges(graph, until, options, &mut progress)?, count))
}

/// The same as [`communities_with_progress`], but it cuts on until no edge is left, and also gives every split.
#[doc(hidden)]
pub fn communities_and_all_splits(
    graph: &Graph,
    count: Option<usize>,
    options: &Options,
    mut progress: impl FnMut(Progress) -> ControlFlow<()>,
) -> Result<(Communities, Vec<Split>)> {
    validate(graph, count, options)?;
    let dendrogram = cut_edges(graph, Until::Apart, options, &mut progress)?;
    Ok((Communities::of(&dendrogram, count), dendrogram.splits))
}

fn validate(graph: &Graph, count: Option<usize>, options: &Options) -> Result<()> {
    refuse_choice_of_pairs(options)?;
    count.map_or(Ok(()), |count| check_count(graph, count))
}

/// These options would change which edge is on top, so they may not be passed over in silence.
fn refuse_choice_of_pairs(options: &Options) -> Result<()> {
    let keys = [
        ("sources", options.sources.is_some()),
        ("targets", options.targets.is_some()),
        ("node-weights", !options.node_weights.is_empty()),
        ("cutoff", options.has_cutoff()),
        ("demand", options.demand.is_some()),
        ("no-through", !options.no_through.is_empty()),
        ("sample-error", options.sample_error.is_some()),
    ];
    match keys.into_iter().find(|&(_, is_set)| is_set) {
        Some((key, _)) => {
            Err(Error::invalid("communities count every pair of nodes once").hint(format!("leave out `{key}`")))
        }
        None => Ok(()),
    }
}

/// A division of a graph's nodes, from [`communities`].
///
/// ```
/// # use betwixt_engine::{GraphBuilder, Options, communities::communities};
/// # let mut builder = GraphBuilder::undirected();
/// # builder.add_numbered_nodes(6)?;
/// # builder.add_edges(&[0, 1, 2, 2, 3, 4, 5], &[1, 2, 0, 3, 4, 5, 3])?;
/// # let two_triangles = builder.build()?;
/// let found = communities(&two_triangles, None, &Options::default())?;
/// let with_node_0 = (0..6).filter(|&node| found.membership()[node] == found.membership()[0]);
/// assert!(with_node_0.map(|node| two_triangles.name(node)).eq(["0", "1", "2"]));
/// # Ok::<(), betwixt_engine::Error>(())
/// ```
// A coordinator stores these by the names of their fields: give a new one `#[serde(default)]`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Communities {
    membership: Vec<usize>,
    count: usize,
    modularity: f64,
    splits: Vec<Split>,
}

impl Communities {
    /// The division into `count` or, with `None`, the best that the dendrogram holds.
    fn of(dendrogram: &Dendrogram, count: Option<usize>) -> Self {
        let count = count.unwrap_or(dendrogram.best_count);
        Self {
            membership: dendrogram.communities(count).into_iter().map(|community| community as usize).collect(),
            count,
            modularity: dendrogram.modularity(count),
            splits: dendrogram.splits_up_to(count).to_vec(),
        }
    }

    /// The community of each node, numbered from 0: the largest first, and those of one size in the order of their
    /// first nodes.
    ///
    /// ```
    /// # use betwixt_engine::{GraphBuilder, Options, communities::communities};
    /// # let mut builder = GraphBuilder::undirected();
    /// # builder.add_numbered_nodes(6)?;
    /// # builder.add_edges(&[0, 1, 2, 2, 3, 4, 5], &[1, 2, 0, 3, 4, 5, 3])?;
    /// # let two_triangles = builder.build()?;
    /// let found = communities(&two_triangles, Some(3), &Options::default())?;
    /// assert_eq!(found.membership(), [1, 2, 1, 0, 0, 0]);
    /// # Ok::<(), betwixt_engine::Error>(())
    /// ```
    pub fn membership(&self) -> &[usize] {
        &self.membership
    }

    /// How many communities there are.
    ///
    /// ```
    /// # use betwixt_engine::{GraphBuilder, Options, communities::communities};
    /// # let mut builder = GraphBuilder::undirected();
    /// # builder.add_numbered_nodes(6)?;
    /// # builder.add_edges(&[0, 1, 2, 2, 3, 4, 5], &[1, 2, 0, 3, 4, 5, 3])?;
    /// # let two_triangles = builder.build()?;
    /// assert_eq!(communities(&two_triangles, None, &Options::default())?.count(), 2);
    /// # Ok::<(), betwixt_engine::Error>(())
    /// ```
    pub fn count(&self) -> usize {
        self.count
    }

    /// The share of the edges that lie inside communities, less the share to be expected from the degrees. Weights play
    /// no part. For a directed graph it is Leicht and Newman's.
    ///
    /// ```
    /// # use betwixt_engine::{GraphBuilder, Options, communities::communities};
    /// # let mut builder = GraphBuilder::undirected();
    /// # builder.add_numbered_nodes(6)?;
    /// # builder.add_edges(&[0, 1, 2, 2, 3, 4, 5], &[1, 2, 0, 3, 4, 5, 3])?;
    /// # let two_triangles = builder.build()?;
    /// let found = communities(&two_triangles, None, &Options::default())?;
    /// assert!((found.modularity() - (6.0 / 7.0 - 0.5)).abs() < 1e-15);
    /// # Ok::<(), betwixt_engine::Error>(())
    /// ```
    pub fn modularity(&self) -> f64 {
        self.modularity
    }

    /// The splits that led from the graph's components to these communities, in order. For the whole dendrogram, ask
    /// for as many communities as there are nodes.
    ///
    /// ```
    /// # use betwixt_engine::{GraphBuilder, Options, communities::communities};
    /// # let mut builder = GraphBuilder::undirected();
    /// # builder.add_numbered_nodes(6)?;
    /// # builder.add_edges(&[0, 1, 2, 2, 3, 4, 5], &[1, 2, 0, 3, 4, 5, 3])?;
    /// # let two_triangles = builder.build()?;
    /// let apart = communities(&two_triangles, Some(two_triangles.node_count()), &Options::default())?;
    /// assert_eq!(apart.splits().len(), 5);
    /// # Ok::<(), betwixt_engine::Error>(())
    /// ```
    pub fn splits(&self) -> &[Split] {
        &self.splits
    }
}
