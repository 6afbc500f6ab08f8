//! The coordinator: it queues jobs, supervises the attempts at them, and keeps their checkpoints and results. It
//! computes nothing, and never looks inside an upload.
//!
//! A client uploads a job, which is stored and queued. Jobs run one at a time, in order, each on all the workers. One
//! try at a job is an *attempt*: a timely dataflow with a fresh process on each worker. Timely survives no loss and
//! cannot grow, so whenever a process fails, or more workers are worth having, the attempt is stopped and another
//! goes on from the last checkpoint.
//!
//! # Threads
//!
//! ```text
//! a thread for each connection                         one thread for the queue
//!
//!   clients ───── requests ──┐                       ┌── queue ── attempt ── a reader for each process
//!   workers ── connections ──┼──► Shared ◄───────────┘               ▲
//!   browsers ───────── web ──┘    state, job store                   │
//!                                                                    │
//!   workers and their processes ── connections ── events ────────────┘
//! ```
//!
//! All that changes is in one [`state::ClusterState`], behind one lock. No thread waits for the network while it holds
//! that. A job's record is written under it, so that no client hears of a change that a restart would forget.
//!
//! # Reading order
//!
//! | file | has |
//! | --- | --- |
//! | [`start`], [`settings`] | what a coordinator is given, and the threads that it starts |
//! | [`state`], [`shared`] | what it knows, and how a job ends |
//! | [`queue`], [`retry`] | the attempts at one job: who takes part in each, and when to give up |
//! | [`attempt`] | one attempt: its messages, its phases, and what follows each kind of failure |
//! | [`connections`], [`requests`], [`web`] | what it answers to workers, to clients, and over HTTP |
//! | [`job_store`], [`schedule_store`] | its state folder |
//! | [`retention`], [`state_disk`], [`disk_use`] | when jobs are cleared, and how full that folder is |
//! | [`handle`] | what the scheduler may do with it |

mod attempt;
mod connections;
mod disk_use;
pub(crate) mod handle;
mod job_store;
mod queue;
mod requests;
mod retention;
mod retry;
mod schedule_store;
pub(crate) mod settings;
mod shared;
pub(crate) mod start;
mod state;
mod state_disk;
pub(crate) mod tls;
mod web;
