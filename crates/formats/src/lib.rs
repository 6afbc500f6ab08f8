//! Files in and out, a file a format. Nothing here knows of algorithms.

pub mod read;
pub mod stored;
pub mod write;

pub use read::{AttributeKind, NodeAttribute, ResultFile, Sheet, SideTable, read_text};
pub use read::{Format, Input, ReadOptions, read_graph};
