//! The first rows of a table, from which every guess is made.

use betwixt_engine::Result;

use super::row::{Row, Table};

/// How many rows show the shape of a table. Like the other sizes here, it is a round choice.
const SHAPE_ROWS: usize = 100;
const SHAPE_BYTES: usize = 32 << 10;
/// Enough for a title, a header and some data, however long they are.
const MIN_ROWS: usize = 5;
/// It takes more rows to see which columns hold the same nodes, since a large graph seldom repeats one.
const FURTHER_ROWS: usize = 900;
const FURTHER_BYTES: usize = 128 << 10;

pub(crate) struct Sample {
    /// The rows that show the table's shape, with the comments above and among them.
    pub rows: Vec<Row>,
    /// Whether `rows` is the whole table.
    pub complete: bool,
    /// The rows that follow, which only add to the evidence of what each column holds.
    pub further: Vec<Row>,
}

impl Sample {
    /// Reads the first rows, and winds the table back.
    pub fn take(table: &mut (impl Table + ?Sized)) -> Result<Self> {
        let mut sample = Self { rows: Vec::new(), complete: false, further: Vec::new() };
        sample.take_shape(table)?;
        // A table of two columns leaves no choice of columns to make.
        if !sample.complete && sample.rows.iter().any(|row| row.len() > 2) {
            sample.take_further(table)?;
        }
        table.rewind()?;
        Ok(sample)
    }

    fn take_shape(&mut self, table: &mut (impl Table + ?Sized)) -> Result<()> {
        let mut row = Row::default();
        let mut below_preamble = 0;
        let mut bytes = 0;
        while below_preamble < MIN_ROWS || (below_preamble < SHAPE_ROWS && bytes < SHAPE_BYTES) {
            if !table.next(&mut row)? {
                self.complete = true;
                break;
            }
            if below_preamble > 0 || !row.comment {
                below_preamble += 1;
            } else if self.rows.len() == SHAPE_ROWS {
                // Of a long preamble, only the start and the last line say anything.
                self.rows.pop();
            }
            bytes += row.bytes();
            self.rows.push(row.clone());
        }
        Ok(())
    }

    fn take_further(&mut self, table: &mut (impl Table + ?Sized)) -> Result<()> {
        let mut row = Row::default();
        let mut bytes = 0;
        while self.further.len() < FURTHER_ROWS && bytes < FURTHER_BYTES && table.next(&mut row)? {
            bytes += row.bytes();
            self.further.push(row.clone());
        }
        Ok(())
    }

    /// The comments above the first row.
    pub fn preamble(&self) -> &[Row] {
        &self.rows[..self.rows.iter().take_while(|row| row.comment).count()]
    }

    pub fn uncommented(&self) -> Vec<&Row> {
        self.rows.iter().filter(|row| !row.comment).collect()
    }
}
