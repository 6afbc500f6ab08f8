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

mod cache;
mod cli;
mod cluster;
mod communities;
mod dataflow;
mod diff;
mod error;
mod formats;
mod generate;
mod graph;
mod history;
mod job;
mod kernel;
mod memory;
mod methods;
mod options;
#[cfg(test)]
mod oracle;
mod pace;
mod reduce;
mod replay;
mod report;
mod schedule;
mod scores;
mod shuffle;
mod stages;

#[doc(hidden)]
pub use cli::command_line;
pub use error::{Error, ErrorKind, Result};
pub use formats::{Format, Input, ReadOptions, read_graph};
pub use graph::{Graph, GraphBuilder, ParallelEdges, Weight, WeightAs};
pub use job::{betweenness, betweenness_with_progress};
pub use options::{Measure, Method, Options, Simd};
pub use scores::{Progress, Scores, Stats};
