//! Arrow's C stream interface, which lets tables cross with neither pyarrow nor pandas installed.

mod column;
mod export;
mod import;

pub(crate) use column::ArrowColumn;
pub(crate) use export::{export_stream, write_arrow_file};
pub(crate) use import::ArrowStream;
