//! Runs the job files of a folder on their schedules, inside a coordinator.
//!
//! One thread follows the folder and the clock. Each try at a run has a thread of its own, which reads the graph,
//! submits it as any client would, and publishes the result. What is due when is decided in
//! [`schedule::agenda`](crate::schedule::agenda).
//!
//! | file | has |
//! | --- | --- |
//! | [`ticker`] | the scheduler's loop |
//! | [`scheduled_job`] | one job file and its agenda, and what is done with them at each tick |
//! | [`runner`] | one try at a run |
//! | [`folder`], [`job_file`] | which files are jobs, and what each says |
//! | [`orders`] | the runs that an operator asks for |
//! | [`reruns`] | how a rerun outside the coordinator is noticed |
//! | [`outbox`] | the posting to a webhook |
//! | [`event`] | what all those threads tell the scheduler's |

mod event;
mod folder;
mod job_file;
mod orders;
mod outbox;
mod reruns;
mod runner;
mod scheduled_job;
pub(crate) mod ticker;
