//! Which jobs run, on which workers, and with how much memory. This is pure logic: it is told what has happened and
//! what time it is, and touches no clock, socket or disk. Times are seconds from any fixed moment.
//!
//! Jobs run side by side, each with a process on every worker that has room for it. How a worker's threads are divided
//! among its processes is for that worker to decide (`worker/shares.rs`), so a job that comes or goes restarts no other.
//!
//! # The rules
//!
//! 1. **Room** on a worker is a slot and memory. Small jobs have slots of their own, so they never wait for long ones.
//!    A process reserves memory before it allocates, and the reservations on a worker never exceed what that has.
//! 2. **The line.** Jobs that lack room wait in the order of a deadline, which comes sooner for a higher priority. An
//!    owner's next job starts its wait anew when the one before it starts, so owners take turns.
//! 3. **A claim.** The first job in line that lacks room claims a worker, where no later job may then get in its way.
//!    Since a deadline is overtaken only for a time, nobody starves.
//! 4. **Turns.** A job that has run for a turn, and can resume, hands its room over to a claim.
//! 5. **A worker that cannot take a job** is left out of it. The job fails only if no worker can.
//! 6. **Newcomers** are taken into a job if that gains more time than the new attempt costs.
//!
//! | file | has |
//! | --- | --- |
//! | [`job`], [`worker`] | what is known of each, and whether a job has room on a worker |
//! | [`cluster`] | all of them together, and what the news from an attempt changes |
//! | [`placement`] | the workers that one job would get now |
//! | [`admission`] | the line, claims and turns |
//! | [`outcome`], [`retry`], [`rescale`] | how an attempt ends, when to give up, and when to start again with more workers |
//! | `tests` | a simulated cluster, with seeded jobs and faults |

pub(super) mod admission;
pub(super) mod cluster;
pub(super) mod job;
pub(super) mod outcome;
mod placement;
pub(super) mod rescale;
mod retry;
#[cfg(test)]
mod tests;
mod worker;
