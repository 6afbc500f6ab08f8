//! Adds many nodes or edges to a [`GraphBuilder`] at once, from arrays of indices and numbers.
//!
//! Nodes come first, and get their indices in the order given. Edges then name them by index, so that no text is
//! touched for an edge.

use std::fmt::Display;

use super::builder::{GraphBuilder, MAX_NODES};
use super::weight::Weight;
use crate::error::{Error, Result};

/// A number that can be the weight of an edge: a float, a whole number, or a [`Weight`].
///
/// A float means the shortest decimal that reads back as that float, which is how it prints.
///
/// ```
/// # use betwixt_engine::graph as betwixt;
/// use betwixt::ToWeight;
///
/// assert_eq!(0.1_f32.to_weight()?, 0.1_f64.to_weight()?);
/// # Ok::<(), betwixt_engine::Error>(())
/// ```
pub trait ToWeight: Copy {
    /// The number as an exact decimal.
    ///
    /// ```
    /// # use betwixt_engine::graph::{ToWeight, Weight};
    /// assert_eq!(3_i64.to_weight()?, Weight::from(3));
    /// assert!(f64::NAN.to_weight().is_err());
    /// # Ok::<(), betwixt_engine::Error>(())
    /// ```
    ///
    /// # Errors
    /// If it is negative, infinite or NaN.
    fn to_weight(self) -> Result<Weight>;
}

impl ToWeight for Weight {
    #[inline]
    fn to_weight(self) -> Result<Weight> {
        Ok(self)
    }
}

impl ToWeight for f64 {
    #[inline]
    fn to_weight(self) -> Result<Weight> {
        Weight::try_from(self)
    }
}

impl ToWeight for f32 {
    #[inline]
    fn to_weight(self) -> Result<Weight> {
        Weight::as_printed(self)
    }
}

macro_rules! whole_numbers_are_weights {
    ($($whole:ty),*) => {$(
        impl ToWeight for $whole {
            #[inline]
            fn to_weight(self) -> Result<Weight> {
                match u64::try_from(i128::from(self)) {
                    Ok(whole) => Ok(Weight::from(whole)),
                    // It is negative, which the parser refuses in the usual words.
                    Err(_) => Weight::as_printed(self),
                }
            }
        }
    )*};
}
whole_numbers_are_weights!(u8, u16, u32, u64, i8, i16, i32, i64);

impl GraphBuilder {
    /// Adds `count` nodes, each named by its own index.
    ///
    /// ```
    /// # let mut builder = betwixt_engine::GraphBuilder::undirected();
    /// builder.add_numbered_nodes(3)?;
    /// assert_eq!(builder.build()?.name(2), "2");
    /// # Ok::<(), betwixt_engine::Error>(())
    /// ```
    ///
    /// # Errors
    /// If that would make more than 2³⁰ nodes, or if an earlier node has one of the names. The nodes before that one
    /// are added.
    pub fn add_numbered_nodes(&mut self, count: usize) -> Result<()> {
        let first = self.node_count();
        if count > MAX_NODES.saturating_sub(first) {
            return Err(Error::invalid(format!("{count} more nodes would pass the limit of {MAX_NODES}")));
        }
        for index in first..first + count {
            let found = self.nodes.intern_number(index as u64) as usize;
            self.check_is_new(found, index)?;
        }
        Ok(())
    }

    /// Adds a new node for each name. Their indices follow those of the nodes so far.
    ///
    /// ```
    /// # let mut builder = betwixt_engine::GraphBuilder::undirected();
    /// builder.add_nodes(["Lyon", "Dijon"])?;
    /// assert!(builder.add_nodes(["Lyon"]).is_err());
    /// assert_eq!(builder.build()?.find("Dijon"), Some(1));
    /// # Ok::<(), betwixt_engine::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a name comes twice, since every later index would then be off by one. The nodes before it are added.
    pub fn add_nodes(&mut self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Result<()> {
        for (index, name) in (self.node_count()..).zip(names) {
            let found = self.add_node(name.as_ref());
            self.check_is_new(found, index)?;
        }
        Ok(())
    }

    /// Adds an edge of weight 1 for each row of two arrays, which hold the indices of nodes, in any type of integer.
    /// [`Graph::find_edges`](crate::Graph::find_edges) tells later which edge each row became.
    ///
    /// ```
    /// # let mut builder = betwixt_engine::GraphBuilder::undirected();
    /// builder.add_numbered_nodes(3)?;
    /// builder.add_edges(&[0, 1], &[1, 2])?;
    /// assert!(builder.add_edges(&[0], &[3]).is_err());
    /// assert!(builder.build()?.edges().eq([(0, 1), (1, 2)]));
    /// # Ok::<(), betwixt_engine::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the arrays differ in length, or an index is not that of a node. The error names the row, counted from 0, and
    /// no edge is added.
    pub fn add_edges<I>(&mut self, sources: &[I], targets: &[I]) -> Result<()>
    where
        I: Copy + Display + TryInto<usize>,
    {
        self.add_rows(sources, targets, |_| Ok(None))
    }

    /// The same as [`Self::add_edges`], with a weight for each row: see [`ToWeight`].
    ///
    /// ```
    /// # let mut builder = betwixt_engine::GraphBuilder::undirected();
    /// builder.add_numbered_nodes(3)?;
    /// let error = builder.add_weighted_edges(&[0, 1], &[1, 2], &[0.1, -2.5]).unwrap_err();
    /// assert!(error.to_string().starts_with(r#"row 1 (counted from 0): the weight "-2.5" is negative"#));
    /// builder.add_weighted_edges(&[0, 1], &[1, 2], &[0.1, 2.5])?;
    /// assert_eq!(builder.build()?.weight(0), Some("0.1".parse()?));
    /// # Ok::<(), betwixt_engine::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`Self::add_edges`], and if a weight is negative, infinite or NaN.
    pub fn add_weighted_edges<I, W>(&mut self, sources: &[I], targets: &[I], weights: &[W]) -> Result<()>
    where
        I: Copy + Display + TryInto<usize>,
        W: ToWeight,
    {
        check_one_for_each_source(sources.len(), weights.len(), "weights")?;
        self.edges.weights.reserve(weights.len());
        self.add_rows(sources, targets, |row| weights[row].to_weight().map(Some))
    }

    /// Adds every row, or none if one is refused.
    fn add_rows<I>(
        &mut self,
        sources: &[I],
        targets: &[I],
        weight_of: impl Fn(usize) -> Result<Option<Weight>>,
    ) -> Result<()>
    where
        I: Copy + Display + TryInto<usize>,
    {
        check_one_for_each_source(sources.len(), targets.len(), "targets")?;
        let nodes = self.node_count();
        let read_row = |row: usize| -> Result<_> {
            let source = node_at(sources[row], nodes, "source")?;
            let target = node_at(targets[row], nodes, "target")?;
            Ok((source, target, weight_of(row)?))
        };
        let edges_before = self.edges.ends.len();
        let weights_before = self.edges.weights.len();
        let self_loops_before = self.self_loops;
        self.edges.ends.reserve(sources.len());
        for row in 0..sources.len() {
            match read_row(row) {
                Ok((source, target, weight)) => self.link(source, target, weight),
                Err(error) => {
                    self.edges.ends.truncate(edges_before);
                    self.edges.weights.truncate(weights_before);
                    self.self_loops = self_loops_before;
                    return Err(Error::invalid(format!("row {row} (counted from 0): {error}")));
                }
            }
        }
        Ok(())
    }

    fn node_count(&self) -> usize {
        self.nodes.names().len()
    }

    /// Fails unless the name that was to make the node `index` has done so, and was not `found` at an earlier one.
    fn check_is_new(&self, found: usize, index: usize) -> Result<()> {
        if found == index {
            return Ok(());
        }
        Err(Error::invalid(format!("nodes {found} and {index} are both named {:?}", self.name(found)))
            .hint("give each node a name of its own"))
    }
}

/// Checks the index of a row's `end` against the number of `nodes`.
#[inline]
fn node_at<I: Copy + Display + TryInto<usize>>(index: I, nodes: usize, end: &str) -> Result<usize> {
    match index.try_into() {
        Ok(node) if node < nodes => Ok(node),
        _ => Err(Error::invalid(format!("the {end} {index} is not the index of one of the {nodes} nodes"))
            .hint("indices start at 0, and nodes are added before their edges")),
    }
}

fn check_one_for_each_source(sources: usize, found: usize, things: &str) -> Result<()> {
    if sources == found {
        return Ok(());
    }
    Err(Error::invalid(format!("the arrays differ in length: {sources} for the sources, and {found} for the {things}"))
        .hint("each array has one entry for each edge"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::meaning::ParallelEdges;

    fn with_nodes(directed: bool, count: usize) -> GraphBuilder {
        let mut builder = if directed { GraphBuilder::directed() } else { GraphBuilder::undirected() };
        builder.add_numbered_nodes(count).unwrap();
        builder
    }

    #[test]
    fn arrays_give_the_graph_that_names_give_and_each_row_finds_its_edge() {
        let rules = [ParallelEdges::Lightest, ParallelEdges::Separate, ParallelEdges::Sum];
        for seed in 0..30 {
            let mut random = fastrand::Rng::with_seed(seed);
            let directed = seed % 2 == 0;
            let [sources, targets] = [(); 2].map(|()| (0..60).map(|_| random.usize(..9)).collect::<Vec<_>>());
            let weights: Vec<f64> = (0..60).map(|_| f64::from(random.u8(1..5)) / 10.0).collect();
            let rows = || sources.iter().copied().zip(targets.iter().copied());

            let mut by_index = with_nodes(directed, 9);
            by_index.add_weighted_edges(&sources, &targets, &weights).unwrap();
            let mut by_name = with_nodes(directed, 9);
            for ((source, target), weight) in rows().zip(&weights) {
                by_name.add_weighted_edge(
                    &source.to_string(),
                    &target.to_string(),
                    weight.to_string().parse().unwrap(),
                );
            }
            let [graph, expected] = [by_index, by_name].map(|mut builder| {
                builder.parallel_edges(rules[seed as usize % 3]);
                builder.build().unwrap()
            });
            assert_eq!((&graph.edges, &graph.weights), (&expected.edges, &expected.weights));

            let scan = |(u, v)| graph.edges().position(|ends| ends == (u, v) || !directed && ends == (v, u));
            assert!(graph.find_edges(rows()).eq(rows().map(scan)), "seed {seed}");
            assert!(graph.find_edges(rows().rev()).eq(rows().rev().map(scan)), "seed {seed}");
            assert_eq!(graph.find_edge(0, usize::MAX), None);
        }
    }

    #[test]
    fn a_bad_row_is_named_and_adds_nothing() {
        let mut builder = with_nodes(false, 3);
        builder.add_edges(&[0], &[1]).unwrap();
        let mut weigh = |weight: f64| builder.add_weighted_edges(&[1, 2, 0], &[2, 2, 2], &[1.0, 1.0, weight]);
        let refused = [
            (weigh(f64::NAN), r#"row 2 (counted from 0): the weight "NaN" is not a number"#),
            (weigh(f64::INFINITY), r#"row 2 (counted from 0): the weight "inf" is infinite"#),
            (weigh(-0.5), r#"row 2 (counted from 0): the weight "-0.5" is negative"#),
            (builder.add_weighted_edges(&[0], &[2], &[-3_i64]), r#"row 0 (counted from 0): the weight "-3" is neg"#),
            (builder.add_edges(&[1, -1], &[2, 0]), "row 1 (counted from 0): the source -1 is not"),
            (builder.add_edges(&[1_u64], &[1 << 32]), "row 0 (counted from 0): the target 4294967296 is not"),
            (builder.add_edges(&[1, 2], &[0]), "the arrays differ in length"),
            (builder.add_weighted_edges(&[1], &[0], &[1, 2]), "the arrays differ in length"),
            (builder.add_nodes(["1"]), r#"nodes 1 and 3 are both named "1""#),
            (builder.add_numbered_nodes(1 << 30), "1073741824 more nodes would pass the limit"),
        ];
        for (outcome, start) in refused {
            let message = outcome.unwrap_err().to_string();
            assert!(message.starts_with(start), "{message}");
        }
        let graph = builder.build().unwrap();
        assert_eq!((graph.node_count(), graph.edge_count(), graph.self_loops, graph.is_weighted()), (3, 1, 0, false));
    }
}
