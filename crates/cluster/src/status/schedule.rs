//! The status of a scheduled job, and how its scores have moved.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::schedule::run::Run;
use betwixt_engine::Error;
use betwixt_job::diff::Move;

/// How a scheduled job fares.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ScheduleState {
    /// It waits for its next time.
    Scheduled,
    /// A run is under way.
    Running,
    /// Its times pass until it is resumed.
    Paused,
    /// Its last run has failed.
    Failed,
    /// Its file cannot be used.
    Broken,
    /// Its file has no `schedule`.
    Unscheduled,
}

impl ScheduleState {
    /// The state as JSON spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Scheduled => "scheduled",
            Self::Running => "running",
            Self::Paused => "paused",
            Self::Failed => "failed",
            Self::Broken => "broken",
            Self::Unscheduled => "unscheduled",
        }
    }
}

/// A file in the folder of `jobs`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ScheduleStatus {
    /// The file's name, without `.toml`.
    pub name: String,
    /// How it fares.
    pub state: ScheduleState,
    /// Its cron expression.
    pub schedule: Option<String>,
    /// The time zone of that expression.
    pub timezone: Option<String>,
    /// When it is next due.
    pub next_run: Option<u64>,
    /// The same on the clocks of its time zone, which a client need not know.
    pub next_run_local: Option<String>,
    /// When its failed run is tried again.
    pub next_retry: Option<u64>,
    /// Since when it is paused.
    #[serde(default)]
    pub paused_since: Option<u64>,
    /// How many runs have been asked for and have not started.
    #[serde(default)]
    pub requested: usize,
    /// When a run last succeeded.
    pub last_success: Option<u64>,
    /// Tries that have failed since then.
    pub failures: u32,
    /// What holds a run up, or keeps the next from starting.
    pub waiting: Option<String>,
    /// What is wrong with the file, else with the last run.
    pub error: Option<Error>,
    /// The newest first.
    pub runs: Vec<Run>,
    /// Left out of lists.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub movers: Option<Movers>,
}

/// The answer to an order.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Receipt {
    /// The numbers of the runs that it has asked for.
    pub runs: Vec<u64>,
    /// The job after it.
    pub schedule: ScheduleStatus,
}

/// What changed from one run of a scheduled job to the next.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Movers {
    /// The measure that is compared.
    pub measure: String,
    /// The node, or the edge's ends, with the highest score.
    pub top: Option<Vec<String>>,
    /// The time of the run before, if there is one to compare with.
    pub since: Option<u64>,
    /// How many nodes or edges made each move, by the name of the move.
    pub counts: BTreeMap<String, usize>,
    /// The largest few of each move.
    pub rows: Vec<Mover>,
}

/// A node or an edge whose score has changed.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Mover {
    /// A node, or an edge's two ends.
    pub name: Vec<String>,
    /// Whether it rose, fell, is new or is gone.
    pub status: Move,
    /// Its score in the run before, unless it is new.
    pub old_score: Option<f64>,
    /// Its score now, unless it is gone.
    pub new_score: Option<f64>,
    /// The new score less the old one.
    pub change: f64,
    /// Its rank in the run before, from 1.
    pub old_rank: Option<usize>,
    /// Its rank now, from 1.
    pub new_rank: Option<usize>,
}

/// Where a node or an edge stood in one run; nowhere, if it was not in the graph.
#[derive(Debug, Serialize)]
pub(crate) struct TrendPoint {
    pub due: u64,
    pub score: Option<f64>,
    pub rank: Option<usize>,
}
