//! The coordinator: it queues jobs, supervises the attempts at them, and keeps their checkpoints and results. It
//! computes nothing, and never looks inside an upload.
//!
//! A client uploads a job, which is stored and queued. Jobs run side by side, each on all the workers that have room
//! for it. One try at a job is an *attempt*: a timely dataflow with a fresh process on each of those workers. Timely
//! survives no loss and cannot grow, so whenever a process fails, or the job's workers are to change, the attempt is
//! stopped and another goes on from the last checkpoint.
//!
//! # Threads
//!
//! ```text
//! a thread for each connection                         one thread for the queue, and one for each attempt
//!
//!   clients ───── requests ──┐                       ┌── queue ── attempts ── a reader for each process
//!   workers ─────────────────┼──► Shared ◄───────────┘               ▲
//!   browsers ───────── web ──┘    state, policy, job store           │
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
//! | [`policy`], [`queue`] | which jobs run on which workers, as pure logic; and the loop that carries that out |
//! | [`attempt`] | one attempt: its messages, its phases, and what follows each kind of failure |
//! | [`connections`], [`workers`], [`requests`], [`web`] | what it answers to workers, to clients, and over HTTP |
//! | [`job_store`], [`schedule_store`] | its state folder |
//! | [`retention`], [`state_disk`], [`disk_use`] | when jobs are cleared, and how full that folder is |
//! | [`handle`] | what the scheduler may do with it |

mod attempt;
mod connections;
mod disk_use;
pub(crate) mod handle;
mod job_store;
mod policy;
mod queue;
mod requests;
mod retention;
mod schedule_store;
pub(crate) mod settings;
mod shared;
pub(crate) mod start;
mod state;
mod state_disk;
pub(crate) mod tls;
mod web;
mod workers;
