//! A job of [betwixt](https://docs.rs/betwixt), and running it.

pub mod cache;
pub mod checkpoint;
pub mod diff;
pub mod history;
pub mod pace;
pub mod replay;
pub mod report;
pub mod sealed;
