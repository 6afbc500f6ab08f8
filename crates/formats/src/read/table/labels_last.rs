//! A matrix as pandas stores it in Parquet or Arrow, with its index, the labels of the rows, as the last column.

use betwixt_engine::Result;

use super::names;
use super::numbers::is_number;
use super::request::Request;
use super::row::{Row, Table};
use super::sample::Sample;
use crate::read::options::Format;

/// Whether a table that names its columns has only numbers before a last column that could label its rows.
pub(super) fn is_plausible(sample: &Sample, request: &Request) -> bool {
    /// Two ends, two values and a name are as likely an edge as a row of a matrix.
    const MAX_EDGE_FIELDS: usize = 5;
    let Some((header, body)) = sample.rows.split_first() else { return false };
    let is_edge_list =
        request.format == Some(Format::Edges) || request.options.columns.is_some() || request.time.is_some();
    if is_edge_list || header.fields() < 3 || names::ends(header.cells()).is_some() {
        return false;
    }
    let last = header.fields() - 1;
    let is_value = |cell: &str| cell.is_empty() || is_number(cell) || cell.eq_ignore_ascii_case("nan");
    let names_a_column = |row: &Row| header.cells().take(last).any(|name| name == row.cell(last));
    let has_words = || header.fields() > MAX_EDGE_FIELDS && body.iter().all(|row| !is_value(row.cell(last)));
    let could_label = names::is_index(header.cell(last)) || body.iter().all(names_a_column) || has_words();
    could_label && body.iter().all(|row| row.cells().take(last).all(is_value))
}

/// The table with its last column moved to the front, where a matrix in text has its labels.
pub(super) struct LabelsLast<'a, T> {
    table: &'a mut T,
    stored: Row,
}

impl<'a, T: Table> LabelsLast<'a, T> {
    pub fn new(table: &'a mut T) -> Self {
        Self { table, stored: Row::default() }
    }
}

impl<T: Table> Table for LabelsLast<'_, T> {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        if !self.table.next(&mut self.stored)? {
            return Ok(false);
        }
        let last = self.stored.fields().saturating_sub(1);
        row.start(self.stored.line);
        for column in std::iter::once(last).chain(0..last) {
            row.push(self.stored.cell(column));
        }
        Ok(true)
    }

    fn rewind(&mut self) -> Result<()> {
        self.table.rewind()
    }

    fn release(&mut self, _columns: Option<&[usize]>) {
        self.table.release(None);
    }
}
