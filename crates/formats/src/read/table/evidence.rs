//! What the cells of one column of the sample are like.
//!
//! The strongest sign that two columns are the ends of edges is that they hold the same names. A column of relations
//! holds a few names many times, and none that is a node:
//!
//! ```text
//! a  binds     b      columns 1 and 3 share b and c
//! b  inhibits  c      column 2 repeats itself, and shares nothing
//! c  binds     d
//! ```

use foldhash::HashSet;

use super::numbers::{is_number, is_whole};
use super::row::Row;
use crate::read::time::is_date;

/// What programs write for a missing value, in lower case.
const MISSING: [&str; 8] = ["", "nan", "na", "n/a", "inf", "-", "null", "\\n"];

/// The cells of a column that are not empty.
pub(super) struct Column<'a> {
    cells: Vec<&'a str>,
    distinct: HashSet<&'a str>,
}

impl<'a> Column<'a> {
    pub fn of(rows: impl IntoIterator<Item = &'a Row>, column: usize) -> Self {
        let cells: Vec<&str> = rows.into_iter().map(|row| row.cell(column)).filter(|cell| !cell.is_empty()).collect();
        Self { distinct: cells.iter().copied().collect(), cells }
    }

    /// Whether there are cells, and all of them pass.
    pub fn all(&self, test: impl Fn(&str) -> bool) -> bool {
        !self.cells.is_empty() && self.distinct.iter().all(|cell| test(cell))
    }

    /// Whether more than half of the cells pass.
    pub fn mostly(&self, test: impl Fn(&str) -> bool) -> bool {
        self.cells.iter().filter(|cell| test(cell)).count() * 2 > self.cells.len()
    }

    pub fn holds(&self, name: &str) -> bool {
        self.distinct.contains(name)
    }

    /// The number of different values.
    pub fn variety(&self) -> usize {
        self.distinct.len()
    }

    pub fn is_unique(&self) -> bool {
        self.variety() == self.cells.len()
    }

    /// Whether each value comes at least so many times, on average.
    pub fn repeats(&self, times: usize) -> bool {
        !self.cells.is_empty() && self.variety() * times <= self.cells.len()
    }

    /// The number of different values that are in both columns.
    pub fn shared(&self, other: &Self) -> usize {
        self.distinct.intersection(&other.distinct).count()
    }

    /// Whether the columns share too many values for chance: a quarter of those of the less varied one.
    pub fn overlaps(&self, other: &Self) -> bool {
        let shared = self.shared(other);
        shared > 0 && shared * 4 >= self.variety().min(other.variety())
    }

    pub fn holds_words(&self) -> bool {
        self.mostly(is_text)
    }

    pub fn holds_dates(&self) -> bool {
        self.all(|cell| !is_number(cell) && is_date(cell))
    }

    /// Dates and fractions seldom name nodes.
    pub fn could_hold_nodes(&self) -> bool {
        let is_fraction = |cell: &str| is_number(cell) && !is_whole(cell.trim_end_matches(".0"));
        !self.cells.is_empty() && !self.mostly(is_fraction) && !self.holds_dates()
    }
}

/// Whether the cell holds something other than a number.
pub(super) fn is_text(cell: &str) -> bool {
    !cell.is_empty() && !is_number(cell)
}

/// Whether the cell holds neither a number nor the mark of a missing one.
pub(super) fn is_word(cell: &str) -> bool {
    !is_number(cell) && !MISSING.iter().any(|mark| cell.eq_ignore_ascii_case(mark))
}
