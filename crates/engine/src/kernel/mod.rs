//! Searches from a batch of sources at once, one vector lane each.
//!
//! Either of two kernels, [`levels`] or [`labels`], writes the batch's shortest paths to a tape
//! ([`dag`]), which [`counting`] replays forwards and [`brandes`] backwards.
//! A [`hierarchy`] needs no tape, as all its searches take the nodes in one order.
//! Nothing here knows of timely or of files.

mod brandes;
mod buffer;
mod columns;
mod counting;
mod credit;
mod dag;
mod hierarchy;
mod labels;
mod lanes;
mod levels;
mod queue;
mod reach;
mod schedule;
mod search;
mod simd;
mod workspace;

pub(crate) use brandes::Demand;
pub(crate) use buffer::zeros;
pub(crate) use counting::MOST_PATHS;
pub(crate) use credit::Credit;
pub(crate) use hierarchy::Hierarchy;
pub(crate) use labels::UNREACHED;
pub(crate) use lanes::{LANES, Lanes, Mask};
pub(crate) use reach::{Reach, Ruler};
pub(crate) use search::Search;
pub use simd::Isa;
pub(crate) use workspace::Workspace;
