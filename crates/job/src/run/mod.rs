//! Running a job: read, compute, write.
//!
//! [`Job::prepare`](crate::Job::prepare) validates a job and makes a [`PreparedJob`] of it, which is all that the rest
//! takes. From there:
//!
//! - `scores` reads the graph, has it computed and writes the outputs. Who computes is a parameter: `compute` does it
//!   in this process, and the cluster's crate on a coordinator's workers. `publish` adds the checks of a history.
//! - `windows` and `communities` do the same for a replay and for communities.
//! - `entry` holds the public methods of [`Job`](crate::Job), each a few lines on top of these.

mod communities;
mod compute;
mod coordinates;
mod dating;
mod entry;
mod node_files;
mod options;
mod outputs;
mod prepared;
mod publish;
mod read;
mod scores;
mod windows;

pub use communities::CommunitiesOutcome;
pub use outputs::write_scores;
pub use prepared::{PreparedJob, Stdout};
pub use publish::Published;
pub use scores::Outcome;
pub use windows::{ReplayInput, Window};
