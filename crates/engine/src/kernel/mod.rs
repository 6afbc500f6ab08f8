//! The kernels: shortest paths from a batch of 32 sources at once, one vector lane each.
//!
//! A kernel takes a graph, some sources and a weight for each target, and adds to a [`Credit`] the flow that the
//! pairs send through each node or arc. Nothing here knows of timely, of clusters or of files. There are three:
//!
//! | kernel | for | finds the paths by | then runs Brandes' two passes |
//! | --- | --- | --- | --- |
//! | [`levels`] | unweighted small worlds | breadth-first search on bit masks | on a [`tape`] |
//! | [`labels`] | lengths, or a large diameter | label-correcting search | on a [`tape`] |
//! | [`hierarchy`] | graphs that come apart at small cuts | sweeps of a contraction hierarchy | during the sweep |
//!
//! The cost model of the stages decides whether a block gets a hierarchy. For every other search, [`search`] picks levels or labels.
//! The measures of distance count no paths, and have the lighter searches of [`reach`].
//!
//! ```text
//!          ┌─► levels ─────────────┐
//! search ──┤                       ├─► tape ─► counting ─► dependency ─┐
//!          └─► labels ─► schedule ─┘                                   ├─► credit
//! hierarchy: climb ─► sweep ─► unpacking ──────────────────────────────┘
//! ```
//!
//! Read [`lanes`] first, then [`search`], and then along the arrows. [`hierarchy`] needs only [`lanes`] and the
//! notation of [`dependency`].
//!
//! # Before you change anything
//!
//! - **The order of float operations is part of the result.** The same job gives the same bytes on every CPU, and caches
//!   outlive a release. A change to the order of visits, links or sums must raise [`crate::REVISION`].
//! - **`#[inline(always)]` is what makes vector code.** See [`simd`].
//! - **Scratch memory is not cleared between batches**, so that a small search of a large graph stays cheap. Each type
//!   says what state it is left in.
//! - **Some loops always write, and then advance by 0 or 1.** That stands in for an `if` that no CPU could predict.

mod batch;
mod buffer;
mod columns;
mod counter;
mod counting;
mod credit;
mod demand;
mod dependency;
mod hierarchy;
mod labels;
mod lanes;
mod levels;
mod queue;
mod reach;
mod schedule;
mod search;
mod simd;
mod tape;
#[cfg(test)]
mod tests;
mod workspace;

pub(crate) use batch::Batch;
pub(crate) use buffer::zeros;
pub(crate) use counter::MAX_PATHS;
pub(crate) use credit::Credit;
pub(crate) use demand::{Demand, TripRows};
pub(crate) use hierarchy::bisection::halves;
pub(crate) use hierarchy::contraction::Hierarchy;
pub(crate) use hierarchy::pieces::{Piece, Subtree, Sweeps};
pub(crate) use lanes::{LANES, Lanes, Mask, UNREACHED};
pub(crate) use reach::{BIT_LANES, Targets, by_bits as reach_by_bits, by_labels as reach_by_labels};
pub(crate) use search::{CountedPaths, Distances, Paths, Search};
pub use simd::isa::Isa;
pub(crate) use workspace::Workspace;
