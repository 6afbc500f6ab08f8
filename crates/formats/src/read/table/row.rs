//! A row of cells, and what every kind of table can do.

use crate::read::number_rows::NumberRows;
use betwixt_engine::Result;

/// The cells of a row, reused from one row to the next.
#[derive(Clone, Debug, Default)]
pub(crate) struct Row {
    /// The cells end to end, and where in it each one ends.
    text: String,
    ends: Vec<u32>,
    /// The number of cells up to the last that is not empty.
    filled: usize,
    /// Where the row starts, from 1. The names of a table that stores them apart from its rows are on line 0.
    pub line: u64,
    /// It starts as a comment does; below a header it may be data all the same.
    pub comment: bool,
    /// Its first cell was in quotes.
    pub quoted: bool,
    /// A quote that neither opens nor closes a cell is part of one.
    pub stray_quote: bool,
}

impl Row {
    /// Empties the row, for the cells of this line.
    pub fn start(&mut self, line: u64) {
        self.text.clear();
        self.ends.clear();
        self.filled = 0;
        self.line = line;
        self.comment = false;
        self.quoted = false;
        self.stray_quote = false;
    }

    #[inline]
    pub fn push(&mut self, cell: &str) {
        self.text.push_str(cell);
        self.ends.push(self.text.len() as u32);
        if !cell.is_empty() {
            self.filled = self.ends.len();
        }
    }

    /// The number of cells, not counting empty ones at the end.
    pub fn len(&self) -> usize {
        self.filled
    }

    /// The number of cells, empty or not.
    pub fn fields(&self) -> usize {
        self.ends.len()
    }

    /// About how long the row is as text.
    pub fn bytes(&self) -> usize {
        self.text.len() + self.ends.len()
    }

    /// Empty past the end.
    #[inline]
    pub fn cell(&self, column: usize) -> &str {
        let Some(&end) = self.ends.get(column) else { return "" };
        let start = if column == 0 { 0 } else { self.ends[column - 1] };
        &self.text[start as usize..end as usize]
    }

    /// The cells up to the last that is not empty.
    pub fn cells(&self) -> impl Iterator<Item = &str> + Clone {
        (0..self.len()).map(|column| self.cell(column))
    }

    /// The number of cells that are not empty.
    pub fn values(&self) -> usize {
        self.cells().filter(|cell| !cell.is_empty()).count()
    }

    /// The last cell that is not empty.
    pub fn last(&self) -> &str {
        self.cell(self.filled.saturating_sub(1))
    }

    /// A comment that starts like `#tag`, not like `# words` or `####`.
    pub fn is_hashtag(&self) -> bool {
        self.comment && self.cell(0).chars().nth(1).is_some_and(char::is_alphanumeric)
    }
}

/// Rows from text, a workbook or Parquet.
///
/// A table is read in two phases. At first it keeps what it has read, so that a sample can be taken and the table
/// wound back. After [`Self::release`] it streams.
pub(crate) trait Table {
    /// Reads the next row that is not empty, or returns false at the end.
    fn next(&mut self, row: &mut Row) -> Result<bool>;

    /// Goes back to the first row. It must come before [`Self::release`].
    fn rewind(&mut self) -> Result<()>;

    /// Promises never to rewind again, and to look at no columns but these, if any are given.
    fn release(&mut self, _columns: Option<&[usize]>) {}

    /// The fast path: takes the next row only if it is all small whole numbers, and returns its line.
    fn whole_numbers(&mut self, _numbers: &mut Vec<u32>) -> Option<u64> {
        None
    }

    /// The faster path: takes some of the next rows into `rows`, while they are so many such numbers, and returns the
    /// line of the first. A table that has no such path leaves `rows` empty.
    fn number_rows(&mut self, _fields: usize, _rows: &mut NumberRows) -> Result<u64> {
        Ok(0)
    }

    /// Whether the column is declared to hold dates, which its cells spell as seconds.
    fn holds_dates(&self, _column: usize) -> bool {
        false
    }

    /// The byte between cells, in text.
    fn separator(&self) -> Option<u8> {
        None
    }
}
