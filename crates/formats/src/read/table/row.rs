//! A row of cells, and what every kind of table can do.

use betwixt_engine::Result;

/// The cells of a row, reused from one row to the next.
#[derive(Clone, Debug, Default)]
pub(crate) struct Row {
    text: String,
    ends: Vec<u32>,
    /// Up to the last cell that is not empty.
    filled: usize,
    pub line: u64,
    /// It starts as a comment does; below a header it may be data all the same.
    pub comment: bool,
    /// Its first cell was in quotes.
    pub quoted: bool,
    /// A quote that neither opens nor closes a cell is part of one.
    pub stray_quote: bool,
}

impl Row {
    pub fn start(&mut self, line: u64) {
        self.text.clear();
        self.ends.clear();
        (self.filled, self.line, self.comment, self.quoted, self.stray_quote) = (0, line, false, false, false);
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

    pub fn bytes(&self) -> usize {
        self.text.len() + self.ends.len()
    }

    /// Empty past the end.
    #[inline]
    pub fn cell(&self, column: usize) -> &str {
        let Some(&end) = self.ends.get(column) else { return "" };
        &self.text[column.checked_sub(1).map_or(0, |before| self.ends[before] as usize)..end as usize]
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> + Clone {
        (0..self.len()).map(|column| self.cell(column))
    }

    /// The number of cells that are not empty.
    pub fn values(&self) -> usize {
        self.cells().filter(|cell| !cell.is_empty()).count()
    }

    /// A comment that starts like `#tag`, not like `# words` or `####`.
    pub fn is_hashtag(&self) -> bool {
        self.comment && self.cell(0).chars().nth(1).is_some_and(char::is_alphanumeric)
    }
}

/// Rows from text, a workbook or Parquet.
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

    /// Whether the column is declared to hold dates, which its cells spell as seconds.
    fn holds_dates(&self, _column: usize) -> bool {
        false
    }

    /// The byte between cells, in text.
    fn separator(&self) -> Option<u8> {
        None
    }
}

/// The first rows of a table, which every guess is made from.
pub(crate) struct Sample {
    pub rows: Vec<Row>,
    /// Whether they are the whole table.
    pub complete: bool,
}

impl Sample {
    const ROWS: usize = 100;
    const BYTES: usize = 32 << 10;
    /// Enough for a title, a header and some data, however long they are.
    const FEWEST_ROWS: usize = 5;

    pub fn take(table: &mut (impl Table + ?Sized)) -> Result<Self> {
        let (mut rows, mut row) = (Vec::<Row>::new(), Row::default());
        let (mut data, mut bytes, mut complete) = (0, 0, false);
        while !complete && data < Self::ROWS && (data < Self::FEWEST_ROWS || bytes < Self::BYTES) {
            complete = !table.next(&mut row)?;
            if complete {
                break;
            } else if data == 0 && row.comment && rows.len() == Self::ROWS {
                // Of a long preamble, only the start and the last line say anything.
                rows.pop();
            }
            data += usize::from(data > 0 || !row.comment);
            bytes += row.bytes();
            rows.push(row.clone());
        }
        table.rewind()?;
        Ok(Self { rows, complete })
    }

    /// The comments above the first row.
    pub fn preamble(&self) -> &[Row] {
        &self.rows[..self.rows.iter().take_while(|row| row.comment).count()]
    }

    pub fn uncommented(&self) -> Vec<&Row> {
        self.rows.iter().filter(|row| !row.comment).collect()
    }
}
