//! A worker lends its machine to a cluster.
//!
//! The worker itself computes nothing. For each attempt at a job it starts a child process, so that no crash, hang or
//! leaked thread outlives the attempt. `coordinator/attempt/mod.rs` shows the messages of both in sequence.
//!
//! | file | runs in | does |
//! | --- | --- | --- |
//! | [`serve`] | the worker | joins the coordinator, again and again if need be, and follows its commands |
//! | [`machine`] | the worker | finds how much memory it has |
//! | [`children`], [`child`] | the worker | start and kill its processes, and tell the coordinator when one has ended |
//! | [`shares`] | the worker | divides its threads among them, by priority |
//! | [`process`] | the child | registers with the coordinator, connects to its peers, and computes |
//! | [`leader`] | the child with index 0 | fetches the task, and reports progress, checkpoints and scores |
//! | [`replay`], [`communities`], [`summary`] | the same | do the jobs that need no other process, and sum up a result |
//! | [`lease`], [`throttle`] | the child | keep the engine to the threads and the memory that the child is given |
//! | [`reporter`] | the child | sends reports |

mod child;
mod children;
mod communities;
mod leader;
mod lease;
mod machine;
pub(crate) mod process;
mod replay;
mod reporter;
pub(crate) mod serve;
mod shares;
mod summary;
mod throttle;
