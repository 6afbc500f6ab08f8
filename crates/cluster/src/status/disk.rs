//! The status of a coordinator's state folder.

use serde::{Deserialize, Serialize};

/// How full the state folder and its disk are, as last measured. Sizes are bytes.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct DiskStatus {
    /// What the folder holds.
    pub used: u64,
    /// The most that it may hold.
    pub limit: u64,
    /// What its disk has left, if the system says.
    pub free: Option<u64>,
    /// Whether new jobs and results may find no room.
    pub full: bool,
    /// Why it is full, and the way out.
    pub problem: Option<String>,
}
