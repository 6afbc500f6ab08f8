//! The engine of [betwixt](https://docs.rs/betwixt): the graph, the reductions, the kernels, the stages and the
//! dataflow that runs them. It knows nothing of files, sockets or flags.
//!
//! Depend on `betwixt`, which re-exports what is promised to stay. The rest serves betwixt's other crates, and may
//! change in any release.
//!
//! A graph goes down through these modules once, and each imports only from those below it:
//!
//! | module | does |
//! | --- | --- |
//! | [`solve`] | runs a job: validates its options, reduces, searches, and scales the sums into [`Scores`] |
//! | `stages` | the dataflow from blocks to their scores, and the cost model that picks each block's route |
//! | `methods` | a file for each [`Method`]: how it reduces, and how its blocks are searched |
//! | `dataflow` | what the stages need of timely: thread pools, shared values, chunks that processes pull |
//! | `sample` | the shares of random pairs, and the bound that says when they are enough |
//! | `reduce` | shrinks a graph to the blocks that need searching |
//! | `kernel` | searches from 32 sources at once, in vector lanes |
//! | [`graph`] | names, edges and exact lengths |
//! | [`threads`] | shares a pass among threads outside the dataflow, for reading, reducing and writing |
//!
//! Start reading at `solve/mod.rs`. `docs/how-it-works.md` explains the algorithms.

mod choice;
pub mod communities;
mod dataflow;
mod error;
pub mod generate;
pub mod graph;
mod kernel;
mod memory;
mod methods;
mod options;
#[cfg(test)]
mod oracle;
mod reduce;
mod sample;
mod scores;
mod shuffle;
pub mod solve;
mod spelling;
mod stages;
pub mod supervisor;
pub mod threads;
mod trips;

pub use choice::Choice;
pub use error::{Error, ErrorKind, Result};
pub use graph::{Graph, GraphBuilder, ParallelEdges, Weight, WeightAs};
pub use kernel::Isa;
pub use options::{Measure, Method, Options, Simd};
pub use reduce::roots;
pub use scores::{Progress, Scores, Stats};
pub use solve::{Estimate, betweenness, betweenness_with_progress, estimate};
pub use spelling::{Setting, respell};
#[doc(hidden)]
pub use stages::emulation;
pub use stages::{Checkpointer, Problem, REVISION, Tally, patience};
pub use trips::Trips;
