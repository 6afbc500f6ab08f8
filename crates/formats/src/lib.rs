//! Files in and out, a file a format. Nothing here knows of algorithms.
//!
//! [`read`] turns a path into an [`Input`], [`mod@write`] turns scores into a file, and [`stored`] is the form in which an
//! input travels to a cluster. Programs should depend on the crate `betwixt`, which re-exports what is promised.

pub mod geo;
pub mod read;
pub mod remote;
pub mod stored;
pub mod streets;
pub mod write;

pub use read::{AttributeKind, NodeAttribute, ResultFile, Sheet, SideTable, read_text};
pub use read::{Format, Input, Network, ReadOptions, read_graph};
