//! When a job runs, and whom it tells how that went.
//!
//! Nothing here reads a clock: times are seconds since 1970, handed in, so that tests can play any night through.

pub(crate) mod agenda;
pub(crate) mod news;
pub(crate) mod order;
pub(crate) mod run;
#[cfg(test)]
mod tests;
pub(crate) mod webhook;

pub use crate::status::schedule::Receipt;
pub use news::{Ending, News};
pub use order::Order;
pub use run::{Run, RunState, Trigger};
pub use webhook::Webhook;
