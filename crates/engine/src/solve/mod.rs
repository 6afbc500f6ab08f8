//! A job from graph to scores.
//!
//! The graph is handed down once, and only sums come back up:
//!
//! ```text
//! Graph, Options ─► Instance ─► reduce ─► Problem ─► Leader ─► the stages ─► the kernels
//!                                  │                    │
//!                                  └─► Expansion ◄──────┘ the scores of each block
//!                                          └─► RawScores ─► scaling, notes ─► Scores
//! ```
//!
//! [`run`] is that figure in code; read it first. Then, in the order of the figure:
//!
//! | file | does |
//! | --- | --- |
//! | [`validate`] | refuses options that do not go together |
//! | [`terms`] | turns subsets and node weights into masses, and a table of demand into trips |
//! | [`instance`] | puts the graph in a fixed order ([`ordered`]) and reduces it |
//! | [`distances`] | makes the blocks of the measures of distance, and reads their sums |
//! | [`leader`] | runs a problem through the dataflow, less the blocks that a [`cache`] knows |
//! | [`expansion`] | takes the scores of blocks back to the nodes or edges of the graph |
//! | [`scaling`], [`notes`] | make the result of those sums |
//!
//! Three variations use the same steps: [`series`] for a replay, [`mod@estimate`] for a guess at time and memory, and an
//! estimate of the scores, for which [`pricing`] chooses among random pairs, [`sampling`] of sources, and the exact job.

mod cache;
mod distances;
mod estimate;
mod expansion;
mod instance;
mod leader;
mod notes;
mod ordered;
mod pricing;
mod run;
mod sampling;
mod scaling;
mod series;
mod terms;
#[cfg(test)]
mod tests;
mod validate;

pub use cache::{Cache, Fingerprint};
pub use estimate::{Estimate, estimate};
pub use leader::follow;
pub use run::{betweenness, betweenness_with_progress, from_cache, lead};
pub use series::{Change, Series};
pub use terms::unknown_node;
