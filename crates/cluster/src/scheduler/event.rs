//! What other threads tell the scheduler's, which alone changes an agenda.

use std::sync::mpsc::Sender;

use betwixt_engine::Result;
use betwixt_job::Published;

use crate::schedule::order::Order;
use crate::status::job::JobId;
use crate::status::schedule::Receipt;

pub(super) struct Event {
    /// The name of the scheduled job.
    pub schedule: String,
    pub content: Content,
}

pub(super) enum Content {
    /// From the thread of a try.
    Run(RunUpdate),
    /// From a client's connection, which waits for the answer.
    Order(Order, Sender<Result<Receipt>>),
    /// From a look into the job's history: the result that somebody else has made since it failed, if there is one.
    Looked(Option<MadeGood>),
}

pub(super) enum RunUpdate {
    /// What the try waits for, or `None` when it goes on.
    Waiting(Option<String>),
    /// What it does now, as in "it is still …".
    Stage(&'static str),
    /// Its job is in the cluster's queue.
    Queued(JobId),
    /// This is the last update.
    Ended(Result<Published>),
}

/// A result that makes up for a failed run.
pub(super) struct MadeGood {
    /// The number of that run.
    pub failed_run: u64,
    pub finished: u64,
    pub output: Option<String>,
}
