//! Parts that name their columns, as one table: the columns are matched by name, and the keys of a part are added.
//!
//! ```text
//! day=1/a.csv   to,from        to,from,km,day
//!               b,a       ─►   b,a,,1
//! day=2/a.csv   from,km,to     c,b,5,2
//!               b,5,c
//! ```
//!
//! Lines count on from one part to the next, and [`Joined::locate`] takes an error back to its part.

use betwixt_engine::{Error, Result};

use super::listing::Listing;
use super::part::Part;
use crate::read::remarks::{Remarks, listed};
use crate::read::source::Source;
use crate::read::table::{Row, Table};

/// Opens a part as a table whose first row names its columns.
pub(in crate::read) type Open<'a> = &'a dyn Fn(Source, &mut Remarks) -> Result<Box<dyn Table>>;

/// Where a column of the joined table finds its cells in one part.
#[derive(Clone, PartialEq)]
enum Origin<'a> {
    Column(usize),
    /// The value of a key, or nothing where the part lacks the column.
    Constant(&'a str),
}

/// The part that is being read.
struct Current<'a> {
    table: Box<dyn Table>,
    /// One for each column of the joined table.
    origins: Vec<Origin<'a>>,
    /// Its own columns come first, in their own order, so a row need not be copied.
    is_in_order: bool,
    width: usize,
}

pub(in crate::read) struct Joined<'a> {
    open: Open<'a>,
    /// The parts that have columns, with the names of those.
    parts: Vec<(&'a Part, Vec<String>)>,
    columns: Vec<String>,
    date_columns: Vec<String>,
    separator: Option<u8>,
    /// None while every column is wanted.
    wanted: Option<Vec<usize>>,
    is_header_given: bool,
    current: Option<Current<'a>>,
    /// For each part begun, the lines of all the parts before it.
    lines_before: Vec<u64>,
    last_line: u64,
    /// The error on its way comes from a part's own reader, and has that part's line already.
    has_part_failed: bool,
    scratch: Row,
}

impl<'a> Joined<'a> {
    /// Reads the names in every part, and refuses parts that are not of one table.
    pub fn by_name(listing: &'a Listing, open: Open<'a>, remarks: &mut Remarks) -> Result<Self> {
        let mut joined = Self {
            open,
            parts: Vec::new(),
            columns: Vec::new(),
            date_columns: Vec::new(),
            separator: None,
            wanted: None,
            is_header_given: false,
            current: None,
            lines_before: Vec::new(),
            last_line: 0,
            has_part_failed: false,
            scratch: Row::default(),
        };
        for part in listing.parts.iter().filter(|part| !part.is_empty()) {
            joined.add_part(part, remarks).map_err(|error| part.blame(error))?;
        }
        joined.add_keys(remarks);
        // A log knows where the keys stood among the columns. A struct's fields are named `struct.field`.
        let place = |name: &String| {
            let is_it = |declared: &String| name == declared || name.starts_with(&format!("{declared}."));
            listing.schema.iter().position(is_it).unwrap_or(usize::MAX)
        };
        joined.columns.sort_by_key(place);
        Ok(joined)
    }

    fn add_part(&mut self, part: &'a Part, remarks: &mut Remarks) -> Result<()> {
        let mut table = (self.open)(part.open()?, remarks)?;
        let mut header = Row::default();
        if !table.next(&mut header)? {
            return Ok(());
        }
        let names: Vec<String> = (0..header.fields()).map(|column| header.cell(column).into()).collect();
        if let Some((first, first_names)) = self.parts.first() {
            let shared = names.iter().filter(|name| position(first_names, name).is_some()).count();
            // Columns may be added to a table in time, but the two ends of an edge are always there.
            if shared < first_names.len().min(2) {
                let (first, own, theirs) = (first.path.display(), listed(&names), listed(first_names));
                return Err(Error::invalid(format!("this part has the columns {own}, but {first} has {theirs}"))
                    .hint("name only the files of one table, with a glob"));
            }
        }
        for (column, name) in names.iter().enumerate() {
            if self.parts.is_empty() || position(&self.columns, name).is_none() {
                self.columns.push(name.clone());
                self.date_columns.extend(table.holds_dates(column).then(|| name.clone()));
            }
        }
        self.separator = table.separator();
        self.parts.push((part, names));
        Ok(())
    }

    fn add_keys(&mut self, remarks: &mut Remarks) {
        let in_files = self.columns.len();
        for (key, _) in self.parts.iter().flat_map(|(part, _)| &part.keys) {
            if position(&self.columns, key).is_none() {
                self.columns.push(key.clone());
            }
        }
        if self.columns.len() > in_files {
            remarks
                .note(format!("the keys of the partitions are read as columns: {}", listed(&self.columns[in_files..])));
        }
    }

    /// Moves an error from a line of the whole table to the part that holds it.
    pub fn locate(&self, error: Error) -> Error {
        let part = error.line().and_then(|line| self.lines_before.iter().rposition(|&before| before < line));
        match part.filter(|_| !self.has_part_failed) {
            Some(part) => self.parts[part].0.blame(error.less_lines(self.lines_before[part])),
            None => error,
        }
    }

    /// Opens the next part and passes its header. None after the last.
    fn begin_part(&mut self) -> Result<Option<Current<'a>>> {
        let Some(&(part, ref names)) = self.parts.get(self.lines_before.len()) else { return Ok(None) };
        self.lines_before.push(self.last_line);
        let origin = |(column, name): (usize, &String)| {
            // Its own place is tried first, for the sake of columns that have the same name.
            if names.get(column) == Some(name) {
                return Origin::Column(column);
            }
            let key = part.keys.iter().find(|(key, _)| key.eq_ignore_ascii_case(name));
            position(names, name).map_or(Origin::Constant(key.map_or("", |(_, value)| value)), Origin::Column)
        };
        let origins: Vec<Origin> = self.columns.iter().enumerate().map(origin).collect();
        let width = names.len();
        let is_in_order = (0..width).all(|column| origins.get(column) == Some(&Origin::Column(column)))
            && origins[width..].iter().all(|origin| matches!(origin, Origin::Constant(_)));

        // What there is to say of the part was said when its names were read.
        let mut table = (self.open)(part.open()?, &mut Remarks::default()).map_err(|error| part.blame(error))?;
        table.next(&mut self.scratch).map_err(|error| part.blame(error))?;
        if let Some(wanted) = &self.wanted {
            let own = |&column: &usize| match origins.get(column) {
                Some(&Origin::Column(own)) => Some(own),
                _ => None,
            };
            let own: Vec<usize> = wanted.iter().filter_map(own).collect();
            // A row whose wanted cells are all empty is passed over. Beside a key it is half an edge, and must be seen.
            table.release((own.len() == wanted.len()).then_some(&own));
        }
        Ok(Some(Current { table, origins, is_in_order, width }))
    }
}

impl Current<'_> {
    fn next(&mut self, row: &mut Row, scratch: &mut Row) -> Result<bool> {
        let own = if self.is_in_order { &mut *row } else { &mut *scratch };
        if !self.table.next(own)? {
            return Ok(false);
        }
        if !self.is_in_order {
            row.start(scratch.line);
        }
        let given = if self.is_in_order { self.width } else { 0 };
        for origin in &self.origins[given..] {
            row.push(match *origin {
                Origin::Column(column) => scratch.cell(column),
                Origin::Constant(value) => value,
            });
        }
        Ok(true)
    }
}

impl Table for Joined<'_> {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        if !self.is_header_given {
            self.is_header_given = true;
            row.start(0);
            for name in &self.columns {
                row.push(name);
            }
            return Ok(!self.columns.is_empty());
        }
        loop {
            if let Some(current) = &mut self.current {
                let part = self.lines_before.len() - 1;
                let before = self.lines_before[part];
                let found = current.next(row, &mut self.scratch);
                self.has_part_failed = found.is_err();
                let found = found.map_err(|error| self.parts[part].0.blame(error))?;
                if found {
                    row.line += before;
                    self.last_line = row.line;
                    return Ok(true);
                }
            }
            self.current = self.begin_part()?;
            if self.current.is_none() {
                return Ok(false);
            }
        }
    }

    fn rewind(&mut self) -> Result<()> {
        self.is_header_given = false;
        self.current = None;
        self.lines_before.clear();
        self.last_line = 0;
        Ok(())
    }

    fn release(&mut self, columns: Option<&[usize]>) {
        self.wanted = columns.map(Vec::from);
    }

    fn holds_dates(&self, column: usize) -> bool {
        self.columns.get(column).is_some_and(|name| self.date_columns.contains(name))
    }

    fn separator(&self) -> Option<u8> {
        self.separator
    }
}

/// Engines match the names of columns in any case, but a file may have both `id` and `ID`.
fn position(names: &[String], wanted: &str) -> Option<usize> {
    let exact = names.iter().position(|name| name == wanted);
    exact.or_else(|| names.iter().position(|name| name.eq_ignore_ascii_case(wanted)))
}
