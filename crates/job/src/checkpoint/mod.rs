//! Checkpoints: the sum of a job's finished chunks, saved now and then, so that a crash costs little.
//!
//! Sums are exact, so a job that resumes gives the same bits as one that never stopped. But a sum means something
//! only under the plan that numbered its chunks. Each checkpoint therefore starts with a header that identifies the
//! graph, the options, the release and the plan, and a job takes up only a sum whose header matches its own.
//!
//! An estimate is a series of problems, each decided by the sums of those before. Its checkpoint holds the sum of each
//! round. A run that resumes goes through the same rounds, and finds the chunks of the earlier ones all done.
//!
//! Read the files in this order:
//!
//! 1. `format`: what a checkpoint holds.
//! 2. `store`: where checkpoints go. That is a folder, or on a cluster the coordinator.
//! 3. `saver`: when one is taken, and whether an earlier one is resumed.
//! 4. `pinned`: how a resumed job gets its first plan again, though its cache has grown.

mod format;
mod pinned;
mod saver;
mod store;

pub use format::{Checkpoint, revision};
pub use pinned::Pinned;
pub use saver::Saver;
pub use store::CheckpointStore;
