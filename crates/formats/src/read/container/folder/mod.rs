//! Folders and globs: many files that are one table.
//!
//! `listing` finds the files, each a `part`; for a table with a log it asks `lakehouse`, and that asks `delta`. Parts
//! of text that have the same layout are then read end to end, as one text. All others are `joined` by the names of
//! their columns, and `text_part` tells the two cases apart.

mod delta;
pub mod joined;
mod lakehouse;
pub mod listing;
mod part;
pub mod text_part;
