//! Communities by cutting the edge of highest betweenness, again and again.
//!
//! M. Girvan and M. Newman, "Community structure in social and biological networks", PNAS 99 (2002).
//!
//! A community is a component of what is left of the graph. A cut changes the scores of its own component only, and
//! there only those of the blocks that it changed, so only those are searched again.
//!
//! `partition` is the public face. `cutting` is the loop, and leaves a `dendrogram`. It keeps each `component` with its
//! top edge, has blocks scored by the `scorer`, and follows the `modularity` from split to split.

mod component;
mod cutting;
mod dendrogram;
mod modularity;
mod partition;
mod scorer;
#[cfg(test)]
mod tests;

pub use dendrogram::Split;
pub use partition::{Communities, communities, communities_and_all_splits, communities_with_progress};
