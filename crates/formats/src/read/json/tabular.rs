//! JSON that is a table of edges. It is handed to the reader of tables, so that columns, weights and direction mean
//! what they do in CSV.

use std::hash::{BuildHasher, Hash, Hasher};

use betwixt_engine::{Error, Result};
use foldhash::fast::FixedState;

use super::parser::{Items, Kind, Parser};
use super::record::{Record, choose_ends};
use crate::read::cells::Cells;
use crate::read::collector::{Collector, no_edges};
use crate::read::limits;
use crate::read::remarks::shown;
use crate::read::table;
use crate::read::table::row::{Row, Table};

/// How many records are searched for the names of the columns. A round choice.
const SAMPLED_RECORDS: usize = 100;

/// The rows that a function makes, one a call. They are kept for as long as the table may be rewound.
struct Rows<F> {
    make: F,
    kept: Vec<Row>,
    /// The first of `kept` that is still to be handed out.
    next: usize,
    may_rewind: bool,
    ended: bool,
}

impl<F: FnMut(&mut Row) -> Result<bool>> Rows<F> {
    /// A header has the line 0, which puts it above every row even where the whole file is one line.
    fn new(header: Option<&[String]>, make: F) -> Self {
        let mut kept = Vec::new();
        if let Some(names) = header {
            let mut row = Row::default();
            row.start(0);
            for name in names {
                row.push(name);
            }
            kept.push(row);
        }
        Self { make, kept, next: 0, may_rewind: true, ended: false }
    }
}

impl<F: FnMut(&mut Row) -> Result<bool>> Table for Rows<F> {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        if let Some(kept) = self.kept.get(self.next) {
            row.clone_from(kept);
            self.next += 1;
            return Ok(true);
        }
        loop {
            self.ended = self.ended || !(self.make)(row)?;
            if self.ended {
                return Ok(false);
            }
            if row.len() > 0 {
                break;
            }
        }
        if self.may_rewind {
            self.kept.push(row.clone());
            self.next += 1;
        }
        Ok(true)
    }

    fn rewind(&mut self) -> Result<()> {
        self.next = 0;
        Ok(())
    }

    fn release(&mut self, _columns: Option<&[usize]>) {
        self.may_rewind = false;
    }
}

/// The records of an array, of an object or of JSON Lines, of which the first few may have been read already.
pub(super) struct Records<'p, 't> {
    parser: &'p mut Parser<'t>,
    /// None after the last has been read.
    items: Option<Items>,
    ahead: std::collections::VecDeque<Record>,
}

impl<'p, 't> Records<'p, 't> {
    pub fn new(parser: &'p mut Parser<'t>, items: Items) -> Self {
        Self { parser, items: Some(items), ahead: Default::default() }
    }

    /// Up to `count` of the records to come.
    fn look_ahead(&mut self, count: usize) -> Result<impl Iterator<Item = &Record>> {
        let mut record = Record::default();
        while self.ahead.len() < count && self.parse(&mut record)? {
            self.ahead.push_back(record.clone());
        }
        Ok(self.ahead.iter())
    }

    pub fn peek(&mut self) -> Result<Option<&Record>> {
        Ok(self.look_ahead(1)?.next())
    }

    /// Puts the next record in `record`, or returns false at the end.
    pub fn next(&mut self, record: &mut Record) -> Result<bool> {
        let Some(waiting) = self.ahead.pop_front() else { return self.parse(record) };
        *record = waiting;
        Ok(true)
    }

    fn parse(&mut self, record: &mut Record) -> Result<bool> {
        let Some(items) = &mut self.items else { return Ok(false) };
        if !self.parser.next_item(items, &mut String::new())? {
            self.items = None;
            return Ok(false);
        }
        record.read(self.parser)?;
        Ok(true)
    }
}

/// Records with keys, in any order: JSON Lines, and pandas' `records`, `index` and `table`.
pub(super) fn read_keyed(mut records: Records, collector: &mut Collector) -> Result<()> {
    let line = records.peek()?.ok_or_else(no_edges)?.line;
    let mut keys: Vec<String> = Vec::new();
    for field in records.look_ahead(SAMPLED_RECORDS)?.flat_map(Record::fields) {
        if keys.len() < limits::COLUMNS && !keys.iter().any(|key| key == field.key) {
            keys.push(field.key.into());
        }
    }
    let ends = choose_ends(&keys, collector.options).map_err(|error| error.at_line(line))?;
    let mut record = Record::default();
    let make = |row: &mut Row| {
        if !records.next(&mut record)? {
            return Ok(false);
        }
        check_ends(&record, ends.map(|end| &*keys[end])).map_err(|error| error.at_line(record.line))?;
        row.start(record.line);
        for key in &keys {
            row.push(record.value(key).unwrap_or_default());
        }
        Ok(true)
    };
    table::read_named(&mut Rows::new(Some(&keys), make), collector)
}

/// Refuses a record that lacks the key of an end, or that seems to list several targets.
fn check_ends(record: &Record, ends: [&str; 2]) -> Result<()> {
    let kind = |key: &str| match record.fields().find(|field| field.key == key) {
        Some(field) if field.kind == Kind::Opaque => {
            Err(Error::invalid(format!("the end {} is an object with no id", shown(key))).hint("give it an \"id\""))
        }
        Some(field) => Ok(field.kind),
        None => Err(Error::invalid(format!("this record has no {}", shown(key))).hint("give it one, or remove it")),
    };
    if (kind(ends[0])? == Kind::Compound) != (kind(ends[1])? == Kind::Compound) {
        return Err(Error::invalid("one end of this edge is a list, which could be one node or several")
            .hint("write one record an edge"));
    }
    Ok(())
}

/// Arrays of cells: pandas' `split`, which names its columns, and `values`, which does not.
pub(super) fn read_arrays(mut records: Records, names: Option<&[String]>, collector: &mut Collector) -> Result<()> {
    let widths: Vec<usize> = records.look_ahead(3)?.map(Record::len).collect();
    if names.is_none() && collector.options.columns.is_none() && widths.len() == 2 && widths[0] > 3 {
        return Err(long_arrays());
    }
    let mut record = Record::default();
    let mut line = 0;
    let make = |row: &mut Row| {
        if !records.next(&mut record)? {
            return Ok(false);
        }
        if !record.is_positional {
            let error = Error::invalid("this row is not an array of plain values, as the first is");
            return Err(error.hint("write every row in the same way").at_line(record.line));
        }
        // A header is told from the rows below it by its line, so rows that share a line are counted on.
        line = record.line.max(line + 1);
        row.start(line);
        for field in record.fields() {
            row.push(field.value);
        }
        Ok(true)
    };
    let mut rows = Rows::new(names, make);
    match names {
        Some(_) => table::read_named(&mut rows, collector),
        None => table::read(&mut rows, None, collector).map_err(warn_of_format),
    }
}

/// The reader of tables may suggest another `format`, which would take the JSON's brackets for parts of names.
fn warn_of_format(error: Error) -> Error {
    if error.to_string().contains("`format=") {
        error.hint("`format` needs the table saved as CSV first")
    } else {
        error
    }
}

/// PyTorch Geometric's `edge_index`, for one, is an array of all the sources and an array of all the targets.
pub(super) fn long_arrays() -> Error {
    Error::invalid("each of these arrays could be one edge, or hold the ends of many")
        .hint("if each is an edge, pass `columns=1,2`; if not, write one record an edge")
}

/// A table that is written a column at a time, as pandas does by default. It has to be held whole.
#[derive(Default)]
pub(super) struct Columns {
    names: Vec<String>,
    columns: Vec<Column>,
}

struct Column {
    cells: Cells,
    /// A hash of the keys of its cells, in order. Columns with the same one have the same rows.
    row_keys: u64,
}

impl Columns {
    /// Keeps the next value, an array or object, as a column.
    pub fn read_column(&mut self, name: &str, parser: &mut Parser) -> Result<()> {
        if self.names.len() == limits::COLUMNS {
            return parser.skip();
        }
        let mut items = parser.open()?;
        let mut cells = Cells::default();
        let mut row_keys = FixedState::default().build_hasher();
        let mut key = String::new();
        let mut cell = String::new();
        while parser.next_item(&mut items, &mut key)? {
            key.hash(&mut row_keys);
            cell.clear();
            parser.value(&mut cell)?;
            cells.push(&cell);
        }
        self.names.push(name.into());
        self.columns.push(Column { cells, row_keys: row_keys.finish() });
        Ok(())
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// An error's line counts the rows.
    pub fn read(self, collector: &mut Collector) -> Result<()> {
        let first = self.columns.first().ok_or_else(no_edges)?;
        let differs = |column: &Column| column.row_keys != first.row_keys || column.cells.len() != first.cells.len();
        if let Some(other) = self.columns.iter().position(differs) {
            let [first, other] = [0, other].map(|column| shown(&self.names[column]));
            return Err(Error::invalid(format!("the columns {first} and {other} do not have the same rows"))
                .hint("write one record an edge, as pandas does with orient=\"records\""));
        }
        let mut rows = 0..first.cells.len();
        let make = |row: &mut Row| {
            let Some(index) = rows.next() else { return Ok(false) };
            row.start(index as u64 + 1);
            for column in &self.columns {
                row.push(column.cells.get(index));
            }
            Ok(true)
        };
        table::read_named(&mut Rows::new(Some(&self.names), make), collector)
    }
}
