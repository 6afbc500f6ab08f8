//! What is known of a table before its rows are looked at.

use super::delimited::SPACES;
use super::numbers::is_whole;
use crate::read::options::{Format, ReadOptions};

/// The user's settings and the facts of the file's format. No guess may go against them.
#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub options: &'a ReadOptions,
    /// The kind of table, if it was asked for or the file's name says it.
    pub format: Option<Format>,
    /// The column of times, by name or by position from 1, if one was asked for.
    pub time: Option<&'a str>,
    /// The byte between cells, in text.
    pub separator: Option<u8>,
    /// Whether the format always has the names of the columns as its first row, as Parquet does.
    pub is_named: bool,
}

impl Request<'_> {
    pub fn has_spaces(&self) -> bool {
        self.separator == Some(SPACES)
    }

    /// The columns that were asked for by name, which a header must hold.
    pub fn names(&self) -> Vec<&str> {
        let columns = self.options.columns.iter().flatten().chain(&self.options.weight);
        columns.map(String::as_str).chain(self.time).filter(|name| !is_whole(name)).collect()
    }
}
