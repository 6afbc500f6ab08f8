//! Exact betweenness centrality of large graphs.
//!
//! Get a [`Graph`] from [`read_graph`] or a [`GraphBuilder`], choose [`Options`], and call [`betweenness`] or
//! [`betweenness_with_progress`] for the [`Scores`]. The job runs on every core, and gives the same bits on any.
//!
//! ```
//! use betwixt::{GraphBuilder, Options, betweenness};
//!
//! // Two ways from a to c, which tie: weights are decimals, not floats.
//! let mut builder = GraphBuilder::undirected();
//! for (source, target, km) in [("a", "b", "0.1"), ("b", "c", "0.2"), ("a", "c", "0.3")] {
//!     builder.add_weighted_edge(source, target, km.parse()?);
//! }
//! let scores = betweenness(&builder.build()?, &Options::default())?;
//! assert_eq!(scores.betweenness(), [0.0, 0.5, 0.0]);
//! # Ok::<(), betwixt::Error>(())
//! ```
//!
//! | to | use |
//! | --- | --- |
//! | build a graph from names, or from arrays of indices and weights | [`GraphBuilder`], [`ToWeight`] |
//! | find a node by name, an edge by its ends, or an edge's weight | [`Graph`] |
//! | get closeness and other measures, or raw sums of distances | [`Measure`], [`Scores`] |
//! | know the time and memory beforehand | [`estimate`] |
//! | divide a graph into groups | [`communities()`] |
//! | write scores to a file | [`write_scores`] |
//! | do what the command does, from file to file, with its keys | [`Job`] |
//! | hear notes and progress, or stop a job | [`Observer`], [`Log`] |
//!
//! Without the default feature `cli`, the crate pulls in no command-line, TLS or HTTP crate.

/// The examples of the guide run as tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Guide;

#[cfg(feature = "cli")]
mod cli;

pub use betwixt_engine::communities::{Communities, Split, communities, communities_with_progress};
pub use betwixt_engine::graph::ToWeight;
pub use betwixt_engine::{
    Error, ErrorKind, Estimate, Graph, GraphBuilder, Measure, Method, Options, ParallelEdges, Progress, Result, Scores,
    Setting, Simd, Stats, Trips, Weight, WeightAs, betweenness, betweenness_with_progress, estimate, respell,
};
pub use betwixt_formats::{Format, Input, Network, ReadOptions, read_graph};
pub use betwixt_job::{CommunitiesOutcome, Job, Log, Observer, Outcome, Value, Window, write_scores};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::{command_line, command_line_with};
