//! The results of a job that runs again and again: a record of each, a copy of the latest, and only so many kept.
//!
//! ```text
//! results/2026-03-01.csv
//! results/latest.csv
//! results/.betwixt/latest.csv.owner
//! results/.betwixt/JOB-HASH/00000001-TIME-HASH.json
//! ```
//!
//! A run goes through these steps, and an error in one stops those after it:
//!
//! 1. [`Stamps`] waits until the inputs have settled.
//! 2. [`History::open`] locks the job's records, and [`Ledger::check`] compares the graph with the last result's.
//! 3. The run commits its outputs, which stores them.
//! 4. [`Ledger::add`] stores a [`Record`] and the copy `latest`, and then prunes.
//!
//! So an older result goes only once the new one would outlast a power cut. The folder may be one of a bucket: `store`
//! hides the difference.

mod alert;
mod entry;
mod inputs;
mod latest;
mod ledger;
mod pattern;
mod prune;
mod record;
mod settings;
mod store;

pub use inputs::Stamps;
pub use ledger::{Added, Ledger};
pub use pattern::Pattern;
pub use record::{Digest, Record, short_hash};
pub use settings::History;
