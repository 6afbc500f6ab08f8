//! How many fields the rows of an edge list should have, and what becomes of a row that has another number.

use betwixt_engine::Error;

use super::columns::Columns;
use super::delimited::SPACES;
use super::ends::SPACED_NAMES;
use super::layout::Layout;
use super::request::Request;
use super::row::Row;
use crate::read::remarks::counted;

pub(super) struct Width {
    pub fields: usize,
    /// Whether a row with more or fewer fields is read, with a note, or refused.
    pub may_differ: bool,
    /// A header says how many fields a row may have, and lets it leave out the last ones.
    is_of_header: bool,
    /// The fields of the first row, with any empty ones at its end.
    padded: usize,
    has_spaces: bool,
}

impl Width {
    pub fn new(layout: &Layout, columns: &Columns, request: &Request) -> Self {
        let header = layout.header_row();
        let is_settled = request.format.is_some() || request.options.columns.is_some() || columns.konect.is_some();
        let first = layout.body.first().map_or(2, |row| row.len());
        let is_even = layout.body.iter().all(|row| row.len() == first);
        let fields = match header {
            Some(header) if is_even && (is_settled || header.len() < 2) => first.max(layout.names.len()),
            Some(header) => header.fields().max(layout.names.len()).max(columns.time.end),
            None => first.max(layout.names.len()),
        };
        // Between separators other than spaces, an extra field is most often part of a name that lacks its quotes.
        let may_differ = match request.separator {
            None => true,
            Some(SPACES) => is_settled,
            Some(_) => is_settled && header.is_none(),
        };
        let padded = layout.body.first().map_or(0, |row| row.fields());
        Self { fields, may_differ, is_of_header: header.is_some(), padded, has_spaces: request.has_spaces() }
    }

    #[inline]
    pub fn is_too_short(&self, row: &Row) -> bool {
        !self.is_of_header && row.fields() < self.fields
    }

    #[inline]
    pub fn is_too_long(&self, row: &Row) -> bool {
        row.len() > self.fields && (self.is_of_header || row.len() != self.padded)
    }

    pub fn error(&self, row: &Row) -> Error {
        let (other, hint) = if self.is_of_header {
            ("the header", "put quotes around a name or number that holds the separator, or add the column's name")
        } else {
            ("the first row", UNEVEN_ROWS)
        };
        let cause = format!("this row has {}, but {other} has {}", counted(row.len(), "field"), self.fields);
        let error = Error::invalid(cause).hint(hint);
        if self.has_spaces { error.hint(SPACED_NAMES) } else { error }
    }
}

/// The ways out for a table with no header whose rows differ in length.
pub(super) const UNEVEN_ROWS: &str = "pass `format=adjacency` if rows are nodes and their neighbours, `format=sif` if a \
    relation comes between those, `format=metis` if the first row counts nodes and edges, or `format=edges` to take \
    the first two fields of each";
