//! Places that keep the scores of blocks, so that a later job need not search the blocks that have not changed.
//!
//! The engine knows a block by its fingerprint, a hash of all that bears on its scores. Before the searches it asks a
//! [`Cache`](betwixt_engine::solve::Cache) for all its blocks at once, and after them it puts in those that it
//! searched. A cache may forget anything at any time, but must never give a wrong score. Nothing here knows how
//! scores are computed.
//!
//! | file | keeps blocks |
//! | --- | --- |
//! | `folder` | on disk, between runs, in the files that `pack` describes |
//! | `recent` | in memory, between the windows of a replay |
//! | `upload` | inside a job that is submitted to a cluster, and inside its result |

mod folder;
mod pack;
mod recent;
mod upload;

pub use folder::Folder;
pub use recent::Recent;
pub use upload::{Blocks, Noting, UploadedCache};
