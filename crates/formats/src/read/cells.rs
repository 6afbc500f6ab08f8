//! A column of text, in one allocation.

use serde::{Deserialize, Serialize};

/// A column of text.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Cells {
    text: String,
    /// Where each cell ends in `text`, and the next starts.
    ends: Vec<usize>,
}

impl Cells {
    /// The cell of a row, counted from 0.
    pub fn get(&self, row: usize) -> &str {
        let start = if row == 0 { 0 } else { self.ends[row - 1] };
        &self.text[start..self.ends[row]]
    }

    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(super) fn push(&mut self, cell: &str) {
        self.text.push_str(cell);
        self.ends.push(self.text.len());
    }
}

impl<'a> FromIterator<&'a str> for Cells {
    fn from_iter<I: IntoIterator<Item = &'a str>>(cells: I) -> Self {
        let mut column = Self::default();
        for cell in cells {
            column.push(cell);
        }
        column
    }
}
