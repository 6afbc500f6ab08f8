//! A worker lends its machine to a cluster.
//!
//! The worker itself computes nothing. For each attempt at a job it starts a child process, so that no crash, hang or
//! leaked thread outlives the attempt. `coordinator/attempt/mod.rs` shows the messages of both in sequence.
//!
//! | file | runs in | does |
//! | --- | --- | --- |
//! | [`serve`] | the worker | joins the coordinator, again and again if need be, and follows its commands |
//! | [`child`] | the worker | starts a child, kills it, and tells the coordinator when it has ended |
//! | [`process`] | the child | registers with the coordinator, connects to its peers, and computes |
//! | [`leader`] | the child with index 0 | fetches the task, and reports progress, checkpoints and scores |
//! | [`reporter`] | the child | sends reports |

mod child;
mod leader;
pub(crate) mod process;
mod reporter;
pub(crate) mod serve;
