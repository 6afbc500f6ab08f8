//! What the stages need of timely: operators that work on a pool of threads, and chunks of work that processes pull.
//!
//! Nothing here knows how scores are computed. A job runs in one or more processes, and every one of them builds the
//! same dataflow. Process 0 is the leader: it has the input, hands out the work, and gets the result.
//!
//! ```text
//! process 0                                  process 1
//! ┌───────────────────────────┐              ┌───────────────────────────┐
//! │ one timely worker, routes │ ◄─messages─► │ one timely worker, routes │
//! │   tasks ▼     ▲ results   │              │   tasks ▼     ▲ results   │
//! │ a pool of threads, works  │              │ a pool of threads, works  │
//! └───────────────────────────┘              └───────────────────────────┘
//! ```
//!
//! | file | what it gives |
//! | --- | --- |
//! | [`process`] | the pool, its scratch memory, and the job's first failure |
//! | [`operators`] | a map that runs on the pool, and values that all threads of a process share |
//! | [`mod@spread`] | the input, brought from the leader to every process |
//! | [`dispatch`] | the loop in which processes ask the leader for chunks |
//! | [`schedule`] | which chunks a process then gets, and how many at a time |
//! | [`mod@drive`] | the loop that steps the worker until the job is done or has failed |
//! | [`clock`] | the seconds that each stage took |

mod clock;
mod dispatch;
mod drive;
mod operators;
mod process;
mod schedule;
mod spread;

pub(crate) use dispatch::{Chunked, Ledger, pull};
pub(crate) use drive::drive;
pub(crate) use operators::{Flow, Shared, gather};
pub(crate) use process::Process;
pub(crate) use schedule::Price;
pub(crate) use spread::spread;
