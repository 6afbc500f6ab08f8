//! Betweenness as the mean over random pairs of nodes.
//!
//! A score is the sum, over all pairs, of the share of a pair's shortest paths that pass a node or an edge. So the share
//! of one random pair is an unbiased estimate of it, between 0 and 1. In a small world, searches from both ends of a
//! pair meet after a tiny part of the graph (Borassi and Natale, "KADABRA is an adaptive algorithm for betweenness via
//! random approximation", 2016). KADABRA credits one random path of the pair. We credit all of them, which varies less.
//!
//! ```text
//! population ─► a pair ─► by_hops or by_lengths ─► links ─► shares ─► observed ─► bound
//! ```
//!
//! | file | does |
//! | --- | --- |
//! | [`population`] | holds the graph, and draws pair number i from the seed and i alone |
//! | [`by_hops`], [`by_lengths`] | find the [`link`]s of a pair: the arcs on its shortest paths |
//! | [`shares`] | counts the paths along those |
//! | [`observed`] | adds the shares up, in whole numbers |
//! | [`draws`] | cuts a round of pairs into chunks for the dataflow |
//! | [`bound`] | says how many more pairs are needed, and has the proof |
//!
//! Since a pair depends on its number alone and whole numbers add in any order, a seed gives the same bytes on any
//! threads and machines. Costs are about nanoseconds, as in the cost model of the stages, and never come from a clock.

mod bound;
mod by_hops;
mod by_lengths;
mod draws;
mod link;
mod observed;
mod population;
mod shares;
#[cfg(test)]
mod tests;

pub(crate) use bound::{FAILURE, Sample};
pub(crate) use draws::Draws;
pub(crate) use observed::Observed;
pub(crate) use population::Population;
