//! When a job runs, and whom it tells of a failure. Nothing here reads a clock: times are seconds since 1970, handed in.

mod agenda;
#[cfg(test)]
mod tests;
mod timetable;
mod webhook;

pub use agenda::{Agenda, Published, Retries, Run, RunState};
pub use timetable::{Timetable, local_time};
pub use webhook::Webhook;
