//! Files in and out, a file a format. Nothing here knows of algorithms.

pub(crate) mod read;
pub(crate) mod write;

pub(crate) use read::{AttributeKind, NodeAttribute, ResultFile, Sheet, SideTable, read_text};
pub use read::{Format, Input, ReadOptions, read_graph};
