//! A job of [betwixt](https://docs.rs/betwixt), and running it. It knows nothing of flags or of a coordinator.
//!
//! ```text
//! flags, a job file, serde ─► Job::set ─► validate ─► PreparedJob ─► read ─► compute ─► write, history, report
//! ```
//!
//! Read `job.rs` first, which lists every key, then `validate.rs` and `run/`.
//!
//! Depend on `betwixt`, which re-exports what is promised to stay. The rest serves betwixt's other crates, and may
//! change in any release.

pub mod cache;
pub mod checkpoint;
pub mod dates;
pub mod diff;
pub mod history;
mod job;
mod job_file;
pub mod keys;
mod notice;
mod observer;
pub mod pace;
mod paths;
pub mod replay;
pub mod report;
mod run;
pub mod sealed;
mod secrets;
mod settings;
pub mod timetable;
mod validate;

pub use job::Job;
pub use job_file::is_job_file;
pub use keys::Value;
pub use notice::{Notice, WebhookFormat};
pub use observer::{Log, Observer};
pub use paths::undated_output;
pub use run::{CommunitiesOutcome, Outcome, PreparedJob, Published, ReplayInput, Stdout, Window, write_scores};
pub use validate::Purpose;
