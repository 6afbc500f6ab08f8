//! When a job runs, and whom it tells of a failure. Nothing here reads a clock: times are seconds since 1970, handed in.

mod agenda;
#[cfg(test)]
mod tests;
mod webhook;

pub use agenda::{Agenda, Retries, Run, RunState};
pub use webhook::Webhook;
