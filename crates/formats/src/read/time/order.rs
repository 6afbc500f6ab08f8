//! Settles whether a column's dates have the day, the month or the year first.
//!
//! `01/03/2026` could be in January or in March, until `13/03/2026` turns up and rules one order out. So a date that
//! depends on the order gets a time for the present, and is put right at the end.

use betwixt_engine::graph::{Moment, Time};
use betwixt_engine::{Choice, Error, Result};

use super::format::{ORDERS, TimeFormat};
use super::spelling::{Date, Readings};
use crate::read::remarks::{Remarks, shown};

/// An order is an index into [`ORDERS`] and into [`Readings`].
#[derive(Default)]
pub(super) struct DateOrder {
    asked: Option<usize>,
    /// For each order, the first cell that cannot be read in it.
    ruled_out: [Option<String>; ORDERS.len()],
    /// The moments whose time depends on the order.
    open: Vec<(usize, Readings)>,
    /// The cell and the line of the first of those.
    first_open: Option<(String, u64)>,
    has_zoned: bool,
    has_unzoned: bool,
}

impl DateOrder {
    pub fn new(asked: Option<TimeFormat>) -> Self {
        Self { asked: ORDERS.iter().position(|&order| Some(order) == asked), ..Self::default() }
    }

    /// The orders that neither the user nor any cell so far rules out.
    fn possible(&self) -> impl Iterator<Item = usize> {
        let is_allowed = |order: usize| self.asked.is_none_or(|asked| asked == order);
        (0..ORDERS.len()).filter(move |&order| is_allowed(order) && self.ruled_out[order].is_none())
    }

    /// The time of the date in `cell`, which will be the moment of this index, in the first order that is possible.
    pub fn read(&mut self, Date { readings, has_zone }: Date, moment: usize, cell: &str, line: u64) -> Result<Time> {
        self.has_zoned |= has_zone;
        self.has_unzoned |= !has_zone;
        let time = self.possible().find_map(|order| readings[order]).ok_or_else(|| self.conflict(readings, cell))?;
        for (ruled_out, reading) in self.ruled_out.iter_mut().zip(readings) {
            if reading.is_none() {
                ruled_out.get_or_insert_with(|| cell.into());
            }
        }
        if self.possible().any(|order| readings[order] != Some(time)) {
            self.open.push((moment, readings));
            self.first_open.get_or_insert_with(|| (cell.into(), line));
        }
        Ok(time)
    }

    fn conflict(&self, readings: Readings, cell: &str) -> Error {
        if let Some(asked) = self.asked {
            return Error::invalid(format!("{} is no {} date", shown(cell), ORDERS[asked].name()))
                .hint("correct it, or pass another `time-format`");
        }
        let earlier = (0..ORDERS.len()).find_map(|order| readings[order].and(self.ruled_out[order].as_deref()));
        let earlier = shown(earlier.unwrap_or_default());
        Error::invalid(format!("{} and {earlier} do not agree on the order of day and month", shown(cell)))
            .hint("write every date in one order, best as 2026-03-01; `time-format` then names it")
    }

    /// Gives the open moments their times, or refuses if those still depend on the order.
    pub fn settle(self, moments: &mut [Moment], remarks: &mut Remarks) -> Result<()> {
        if self.has_zoned && self.has_unzoned {
            remarks.note("some times name their zone and others do not; those are read as UTC");
        }
        let Some((cell, line)) = &self.first_open else { return Ok(()) };
        let orders: Vec<usize> = self.possible().collect();
        let names: Vec<&str> = orders.iter().map(|&order| ORDERS[order].name()).collect();
        let is_still_open = |readings: &Readings| orders.iter().any(|&order| readings[order] != readings[orders[0]]);
        if self.open.iter().any(|(_, readings)| is_still_open(readings)) {
            return Err(Error::invalid(format!("the date {} could be {}", shown(cell), names.join(" or ")))
                .hint(format!("pass `time-format={}`", names.join("` or `time-format=")))
                .at_line(*line));
        }
        let proof = self.ruled_out.iter().flatten().next().map_or(String::new(), |cell| shown(cell));
        remarks.note(format!("the dates are read {}, as {proof} must be; `time-format` settles it", names[0]));
        for &(moment, readings) in &self.open {
            moments[moment].time = readings[orders[0]].unwrap_or_default();
        }
        Ok(())
    }
}
