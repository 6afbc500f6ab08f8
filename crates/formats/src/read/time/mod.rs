//! A column of times. Its unit, or its order of day and month, is settled by all of its cells.
//!
//! `spelling.rs` reads one cell, as a number or as a date. [`Times`] keeps a [`Moment`] for each run of rows with the
//! same cell. After the last row, `unit.rs` settles what numbers mean, or `order.rs` what dates do.

mod format;
mod order;
mod spelling;
mod unit;

use betwixt_engine::graph::Moment;
use betwixt_engine::{Error, Result};

use super::remarks::{Remarks, shown};
pub use format::{Notation, TimeFormat};
use order::DateOrder;
pub use spelling::number;

pub(super) struct Times {
    asked: Option<TimeFormat>,
    /// Whether the file declares the column to hold dates, and gives them as seconds.
    pub is_dated: bool,
    moments: Vec<Moment>,
    last_cell: String,
    first: Option<FirstCell>,
    order: DateOrder,
}

/// Every other cell must be of its kind.
struct FirstCell {
    text: String,
    is_number: bool,
}

impl Times {
    pub fn new(asked: Option<TimeFormat>) -> Self {
        let order = DateOrder::new(asked);
        Self { asked, is_dated: false, moments: Vec::new(), last_cell: String::new(), first: None, order }
    }

    /// Gives the next event its time.
    pub fn push(&mut self, cell: &str, line: u64) -> Result<()> {
        if let Some(last) = self.moments.last_mut().filter(|_| cell == self.last_cell) {
            last.end += 1;
            return Ok(());
        }
        let as_number = number(cell);
        let time = match as_number {
            Some(billionths) => billionths,
            None => {
                self.order.read(spelling::date(cell).ok_or_else(|| no_time(cell))?, self.moments.len(), cell, line)?
            }
        };
        let is_number = as_number.is_some();
        let first = self.first.get_or_insert_with(|| FirstCell { text: cell.into(), is_number });
        if first.is_number != is_number {
            let cause = format!("the times mix numbers and dates: {} and {}", shown(&first.text), shown(cell));
            return Err(Error::invalid(cause).hint("write them all in one way"));
        }
        let start = self.moments.last().map_or(0, |last| last.end);
        self.moments.push(Moment { time, start, end: start + 1 });
        cell.clone_into(&mut self.last_cell);
        Ok(())
    }

    pub fn finish(mut self, remarks: &mut Remarks) -> Result<(Vec<Moment>, Notation)> {
        let notation = match self.first {
            _ if self.is_dated => Notation::Dates,
            Some(FirstCell { text, is_number: true }) => unit::settle(&mut self.moments, self.asked, &text, remarks)?,
            _ => {
                self.order.settle(&mut self.moments, remarks)?;
                Notation::Dates
            }
        };
        Ok((self.moments, notation))
    }
}

/// Whether the cell spells a date, in any order of its fields.
pub(super) fn is_date(cell: &str) -> bool {
    spelling::date(cell).is_some()
}

fn no_time(cell: &str) -> Error {
    let cause = if cell.is_empty() { "the time is missing".into() } else { format!("{} is not a time", shown(cell)) };
    Error::invalid(cause)
        .hint("write seconds since 1970, or a date such as 2026-03-01 or 2026-03-01T12:00:00+01:00")
        .hint("for another column, pass `time`")
}
