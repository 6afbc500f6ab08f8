//! When a job runs, and whom it tells of a failure.
//!
//! Nothing here reads a clock: times are seconds since 1970, handed in, so that tests can play any night through.

pub(crate) mod agenda;
#[cfg(test)]
mod tests;
pub(crate) mod webhook;

pub use agenda::{Run, RunState};
pub use webhook::Webhook;
