//! Where the data of a table starts, what its columns are called, and which rows are comments.

use std::fmt::Display;

use betwixt_engine::{Error, Result};

use super::evidence::Column;
use super::names;
use super::numbers::is_number;
use super::row::Row;
use super::sample::Sample;
use crate::read::remarks::{listed, shown};

#[derive(Clone, Copy)]
pub(crate) enum Header<'a> {
    None,
    Row(&'a Row),
    /// A comment that names the columns, as `#node1 node2` does.
    Comment(&'a Row),
}

/// Which of the rows that start like comments are data.
#[derive(Clone, Copy)]
enum MarkedRows<'a> {
    None,
    /// Those that have all the fields of this header.
    AsWideAs(&'a Row),
    /// Those that start like `#tag` and have so many fields.
    Hashtags(usize),
}

pub(crate) struct Layout<'a> {
    pub header: Header<'a>,
    /// Empty if there is no header.
    pub names: Vec<String>,
    /// The sample's first rows of data.
    pub body: Vec<&'a Row>,
    /// The last line of the header, which may have several rows.
    last_header_line: u64,
    marked_rows: MarkedRows<'a>,
    sample: &'a Sample,
}

impl<'a> Layout<'a> {
    /// A table with no header.
    pub fn bare(sample: &'a Sample) -> Self {
        Self::new(sample, Header::None, Vec::new(), 0, MarkedRows::None)
    }

    /// A table with no header, in which rows of this width that start with a hashtag are data.
    pub fn with_hashtags(sample: &'a Sample, width: usize) -> Self {
        Self::new(sample, Header::None, Vec::new(), 0, MarkedRows::Hashtags(width))
    }

    pub fn below_comment(sample: &'a Sample, comment: &'a Row, names: Vec<String>) -> Self {
        let marked_rows = MarkedRows::Hashtags(names.len());
        Self::new(sample, Header::Comment(comment), names, comment.line, marked_rows)
    }

    pub fn below(sample: &'a Sample, header: &'a Row) -> Self {
        Self::below_rows(sample, header, header.cells().map(String::from).collect(), header.line)
    }

    /// A table whose header goes on to `last_line`, and gives these names with its other rows.
    pub fn below_rows(sample: &'a Sample, header: &'a Row, names: Vec<String>, last_line: u64) -> Self {
        let mut layout = Self::new(sample, Header::Row(header), names, last_line, MarkedRows::AsWideAs(header));
        // R leaves the column of row names out of the header.
        let has_row_name = |row: &&Row| row.quoted && row.fields() == header.fields() + 1;
        if header.quoted && !layout.body.is_empty() && layout.body.iter().all(has_row_name) {
            layout.names.insert(0, String::new());
        }
        layout
    }

    fn new(sample: &'a Sample, header: Header<'a>, names: Vec<String>, last_line: u64, marked: MarkedRows<'a>) -> Self {
        let mut layout =
            Self { header, names, body: Vec::new(), last_header_line: last_line, marked_rows: marked, sample };
        layout.body = sample.rows.iter().filter(|row| layout.is_data(row)).collect();
        layout
    }

    /// Whether a row of the table is data, not a title, a header or a comment.
    #[inline]
    pub fn is_data(&self, row: &Row) -> bool {
        row.line > self.last_header_line && (!row.comment || self.is_marked_data(row))
    }

    fn is_marked_data(&self, row: &Row) -> bool {
        match self.marked_rows {
            MarkedRows::None => false,
            // A spreadsheet pads a comment with empty cells, so one value alone is no row of data.
            MarkedRows::AsWideAs(header) => {
                row.fields() >= header.len() && row.len() <= header.fields() && row.values() >= header.len().min(2)
            }
            // A row such as `#3 4` is an edge that someone has switched off.
            MarkedRows::Hashtags(width) => {
                let is_switched_off = || row.cell(0).get(1..).is_some_and(is_number) && !row.cell(1).starts_with('#');
                row.is_hashtag() && row.fields() >= width && (2..=width).contains(&row.len()) && !is_switched_off()
            }
        }
    }

    /// The last line that is no data, or 0.
    pub fn last_header_line(&self) -> u64 {
        self.last_header_line
    }

    /// The header, unless it is a comment.
    pub fn header_row(&self) -> Option<&'a Row> {
        match self.header {
            Header::Row(row) => Some(row),
            Header::Comment(_) | Header::None => None,
        }
    }

    /// The number of columns that have a name or a value.
    pub fn width(&self) -> usize {
        self.body.iter().map(|row| row.len()).max().unwrap_or(0).max(self.names.len())
    }

    pub fn name(&self, column: usize) -> Option<&str> {
        self.names.get(column).map(String::as_str)
    }

    pub fn all_names(&self) -> impl Iterator<Item = &str> + Clone {
        self.names.iter().map(String::as_str)
    }

    /// The first column of this name, in any case and spelling.
    pub fn named(&self, name: &str) -> Option<usize> {
        names::matches(&self.names, name).first().copied()
    }

    /// The column that a `setting` asks for.
    pub fn resolve(&self, wanted: &str, setting: &str) -> Result<usize> {
        names::resolve(&self.names, self.width(), wanted, setting).map_err(|error| self.at_top(error))
    }

    /// A column's cells in the [`Self::body`].
    pub fn cells(&self, column: usize) -> impl Iterator<Item = &'a str> + Clone {
        self.body.iter().map(move |row| row.cell(column))
    }

    /// All the sample's rows of data.
    pub fn rows(&self) -> impl Iterator<Item = &'a Row> {
        self.body.iter().copied().chain(self.sample.further.iter().filter(|row| self.is_data(row)))
    }

    /// What the whole sample shows of a column.
    pub(super) fn column(&self, column: usize) -> Column<'a> {
        Column::of(self.rows(), column)
    }

    /// Whether each row's number in the column is one more than the last.
    pub fn counts_rows(&self, column: usize) -> bool {
        let numbers: Option<Vec<u64>> = self.cells(column).map(|cell| cell.parse().ok()).collect();
        numbers.is_some_and(|all| all.len() > 1 && all.windows(2).all(|two| two[0].checked_add(1) == Some(two[1])))
    }

    /// A column as messages call it.
    pub fn describe(&self, column: usize) -> String {
        match self.name(column) {
            None | Some("") => format!("column {}", column + 1),
            Some(name) => format!("column {} ({})", column + 1, shown(name)),
        }
    }

    /// Places an error at the header, or else at the first row.
    pub fn at_top(&self, error: Error) -> Error {
        match (self.header, self.body.first()) {
            (Header::Row(row) | Header::Comment(row), _) | (Header::None, Some(&row)) => error.at_line(row.line),
            (Header::None, None) => error,
        }
    }

    /// Refuses a table whose ends are in doubt, and suggests the `likeliest`.
    pub fn ends_in_doubt(&self, cause: impl Display, likeliest: [usize; 2]) -> Error {
        let mut hint = format!("name the two ends, as in `columns={},{}`", likeliest[0] + 1, likeliest[1] + 1);
        if !self.names.is_empty() {
            hint += &format!(" (this file has: {})", listed(&self.names));
        }
        self.at_top(Error::invalid(cause.to_string()).hint(hint))
    }
}
