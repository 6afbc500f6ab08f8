//! One run of a scheduled job, as it is stored and shown.

use serde::{Deserialize, Serialize};

use betwixt_engine::Error;
use betwixt_job::Published;

/// How a run's last try fares.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum RunState {
    /// It is under way, or a restart has cut it short.
    #[default]
    Running,
    /// Its outputs are published.
    Done,
    /// It has failed, and may yet be tried again.
    Failed,
    /// Its job was cancelled, or its schedule is gone.
    Cancelled,
}

/// Why a run takes place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Trigger {
    /// Its time has come. Only such a run is tried again.
    #[default]
    Schedule,
    /// Somebody asked for a run now.
    Hand,
    /// Somebody asked for the day of the last run, or a later one.
    Rerun,
    /// Somebody asked for an earlier day. That says nothing of how the job fares now.
    Backfill,
}

/// One run of a scheduled job.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Run {
    /// It counts the job's runs as they fall due or are asked for, from 1. Those of earlier releases have 0.
    pub number: u64,
    /// Why it takes place.
    pub trigger: Trigger,
    /// The time that it is for, which also dates its output.
    pub due: u64,
    /// How it fares.
    pub state: RunState,
    /// When its last try started.
    pub started: u64,
    /// When that ended.
    pub ended: Option<u64>,
    /// How many tries have been started.
    pub tries: u32,
    /// How often the coordinator has stopped in the middle of it.
    pub restarts: u32,
    /// The job in the cluster's queue, if it needed one.
    pub job: Option<String>,
    /// Why its last try to end has failed.
    pub error: Option<Error>,
    /// What it has read and written, once it is done.
    pub result: Option<Published>,
}
