//! Jobs of [betwixt](https://docs.rs/betwixt) on several machines. Nothing here knows how scores are computed.
//!
//! There are two kinds of cluster. A *fixed* one is a list of hosts that each run the same job: see
//! [`run_among_hosts`]. The other has a [`Coordinator`], which queues the jobs that a [`Client`] submits or a
//! [`Scheduler`] starts, runs them on whichever [`Worker`]s are there, and survives the loss of any of them.
//!
//! Each module uses only those above it. To learn how a job runs, start at `coordinator/mod.rs`.
//!
//! | module | has |
//! | --- | --- |
//! | `net` | authenticated, encrypted connections, and timely on top of them |
//! | `hosts` | the fixed cluster |
//! | `schedule` | when a scheduled job is due, and whom it tells of a failure |
//! | `status` | what a coordinator tells of its jobs, workers and schedules |
//! | `protocol`, `contact` | the messages between a coordinator and its callers, and how they call it |
//! | `job_files` | a job's files as a task, and its result as files |
//! | `client`, `submit` | a client's requests, and running a job through them |
//! | `worker` | a worker, and the child process that computes |
//! | `allowed_urls`, `convert` | where a request over HTTP may fetch from, and the child process that reads its files |
//! | `coordinator` | the queue, the attempts at a job, the state folder and HTTP |
//! | `scheduler` | the thread of a coordinator that runs a folder of job files |

mod allowed_urls;
mod client;
mod contact;
mod convert;
mod coordinator;
mod hex;
mod hosts;
mod job_files;
mod net;
mod protocol;
pub mod schedule;
mod scheduler;
#[cfg(test)]
mod seeded;
mod status;
mod submit;
mod sync;
mod worker;

pub use allowed_urls::AllowedUrl;
pub use client::Client;
pub use contact::Contact;
pub use convert::process::{CONVERT_COMMAND, convert};
pub use coordinator::settings::{HttpSettings, Settings};
pub use coordinator::start::Coordinator;
pub use coordinator::tls::Tls;
pub use hosts::{Milestone, run_among_hosts, run_among_hosts_with};
pub use net::token::Token;
pub use scheduler::ticker::Scheduler;
pub use status::cluster::{Machine, Status, WorkerId, WorkerStatus};
pub use status::disk::DiskStatus;
pub use status::job::{JobId, JobKind, JobState, JobStatus, Submission, Summary};
pub use status::schedule::{Mover, Movers, ScheduleState, ScheduleStatus};
pub use status::upload::Upload;
pub use worker::process::{ATTEMPT_COMMAND, attempt};
pub use worker::serve::{Worker, host_name};
