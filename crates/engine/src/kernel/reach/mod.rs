//! The *reach* of each source: the sums over its distances that closeness, harmonic and graph centrality are made of.
//!
//! They need no path counts and no second pass, so they have searches of their own, and lengths of 0 are no trouble.
//!
//! | search | for | sources at once |
//! | --- | --- | --- |
//! | [`bits`] | no lengths | 512 |
//! | [`labels`] | lengths | 32 |
//! | [`Hierarchy::reach`](super::Hierarchy::reach) | graphs that come apart at small cuts | 32 |
//!
//! The first counts the nodes of each level with [`counts`], and the other two add rows of distances to [`sums`].

mod bits;
mod counts;
mod labels;
pub(super) mod sums;
mod targets;

pub(crate) use bits::{BIT_LANES, by_bits};
pub(crate) use labels::by_labels;
pub(crate) use targets::{Reach, Targets};
