//! What is kept of the HTTP request that made a job.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// What a client that reads the files itself would know or keep on its own machine.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Upload {
    /// What the reader has guessed, dropped or left unused.
    pub notes: Vec<String>,
    /// What is probably wrong with the files.
    pub warnings: Vec<String>,
    /// The request's keys that shape the result's file, such as `top`. They apply whenever it is fetched.
    pub output: BTreeMap<String, String>,
    /// The request's header of that name.
    pub idempotency_key: Option<String>,
    /// The SHA-256 of the request's keys and files, which tells a repeat from another request with the same key.
    pub fingerprint: String,
}
