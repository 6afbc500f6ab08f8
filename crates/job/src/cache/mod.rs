//! Places that keep the scores of blocks: a folder, the memory of a replay, and the luggage of a submitted job.
//!
//! Nothing here knows how scores are computed.

mod carried;
mod folder;
mod pack;
mod recent;

pub use carried::{Blocks, Carried, Noting};
pub use folder::Folder;
pub use recent::Recent;
