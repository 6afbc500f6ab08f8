//! What an operator may ask of a scheduled job.

use serde::{Deserialize, Serialize};

/// It is carried out, and stored, before it is answered.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Order {
    /// Nothing: it only gets the job's status, with all its runs.
    Show,
    /// Run it now, or for each run of this `date`.
    Run {
        /// As the key `date` takes it.
        date: Option<String>,
    },
    /// Let its times pass.
    Pause,
    /// Run it again from its next time on.
    Resume,
    /// Stop the run under way, and forget those that were asked for.
    Cancel,
}
