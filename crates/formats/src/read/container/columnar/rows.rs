//! Turns batches of columns into rows.

use betwixt_engine::{Error, Result};

use crate::read::container::guard::without_panic;
use crate::read::limits;
use crate::read::remarks::shown;
use crate::read::source::check_unpacked;
use crate::read::table::{Row, Table, names};

/// Records that are spelt at a time. A round choice.
pub const BATCH: usize = 1024;

/// A column that holds one value a record.
#[derive(Clone)]
pub struct Column {
    pub name: String,
    pub kind: Kind,
}

/// What there is to know of a column's type once its values are text.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Integer,
    Float,
    /// With so many digits after the point.
    Decimal(usize),
    /// Spelt as seconds since 1970.
    Date,
    Other,
}

/// A file that is stored by columns.
pub(in crate::read) trait Batches {
    fn columns(&self) -> &[Column];

    /// What pandas has noted of the frame, as JSON.
    fn pandas_metadata(&self) -> Option<&str>;

    /// Adds the next records' cells to the empty `cells` of each `wanted` column. At the end it adds none.
    fn read(&mut self, wanted: &[bool], cells: &mut [Row]) -> Result<()>;

    fn rewind(&mut self) -> Result<()>;
}

/// Adds a cell to a column's batch. A value is stored once, and may be used by every record.
#[inline]
pub(in crate::read) fn push_cell(cells: &mut Row, cell: &str) -> Result<()> {
    cells.push(cell);
    if cells.bytes() > limits::LINE * 2 {
        return Err(Error::invalid("the values of a column are past the size limit").hint("write it without them"));
    }
    Ok(())
}

/// What is done to a column's cells on their way into a row.
#[derive(Clone, Copy)]
enum Cleanup {
    None,
    /// NaN stands for a value that is missing. It is no name.
    NanIsEmpty,
    /// The decimal `7.00` is the node `7` of a column of another type.
    TrimZeros,
}

pub(in crate::read) struct Columnar {
    pub batches: Box<dyn Batches>,
    /// For each column of the table, its index in the file.
    pub order: Vec<usize>,
    /// These three have an entry for each column of the file.
    cleanups: Vec<Cleanup>,
    wanted: Vec<bool>,
    cells: Vec<Row>,
    batch_size: usize,
    /// Records of the batch that have been given.
    taken: usize,
    /// Records of the file that have been given; none before the row of names.
    records: Option<u64>,
    file_size: u64,
    unpacked: u64,
}

impl Columnar {
    pub fn new(batches: Box<dyn Batches>, file_size: u64) -> Self {
        let width = batches.columns().len();
        Self {
            order: (0..width).collect(),
            cleanups: cleanups(batches.columns()),
            wanted: vec![true; width],
            cells: vec![Row::default(); width],
            batches,
            batch_size: 0,
            taken: 0,
            records: None,
            file_size,
            unpacked: 0,
        }
    }

    /// Gives `each` the record, the position among these columns and the text of every cell of theirs, empty records
    /// included. Returns the number of records.
    #[cfg(feature = "maps")]
    pub fn each_cell(&mut self, columns: &[usize], mut each: impl FnMut(usize, usize, &str)) -> Result<usize> {
        self.release(Some(columns));
        let mut records = 0;
        while self.next_batch()? {
            for (position, &column) in columns.iter().enumerate() {
                for record in 0..self.batch_size {
                    each(records + record, position, self.cells[column].cell(record));
                }
            }
            records += self.batch_size;
        }
        Ok(records)
    }

    /// Returns false at the end of the file.
    fn next_batch(&mut self) -> Result<bool> {
        for cells in &mut self.cells {
            cells.start(0);
        }
        without_panic(|| self.batches.read(&self.wanted, &mut self.cells))?;
        self.unpacked += self.cells.iter().map(|cells| cells.bytes() as u64).sum::<u64>();
        check_unpacked(self.unpacked, self.file_size)?;

        let read = self.cells.iter().zip(&self.wanted).filter(|(_, is_wanted)| **is_wanted);
        let mut sizes = read.map(|(cells, _)| cells.fields());
        self.batch_size = sizes.next().unwrap_or(0);
        self.taken = 0;
        if sizes.any(|size| size != self.batch_size) {
            return Err(Error::invalid("the file is damaged: its columns differ in length").hint("write it again"));
        }
        Ok(self.batch_size > 0)
    }

    /// Fills the row with the next record of the batch, and returns a column in which that has NaN.
    fn take_record(&mut self, row: &mut Row) -> Option<usize> {
        let mut with_nan = None;
        for &column in &self.order {
            let cell = self.cells[column].cell(self.taken);
            row.push(match self.cleanups[column] {
                Cleanup::NanIsEmpty if cell == "NaN" => {
                    with_nan = Some(column);
                    ""
                }
                Cleanup::TrimZeros => cell.trim_end_matches('0').trim_end_matches('.'),
                _ => cell,
            });
        }
        self.taken += 1;
        with_nan
    }
}

/// Decimals keep their zeros only if both ends seem to be of their very type, so that a node has one spelling.
fn cleanups(columns: &[Column]) -> Vec<Cleanup> {
    let ends = names::ends(columns.iter().map(|column| column.name.as_str())).unwrap_or([0, 1]);
    let end_kinds = ends.map(|end| columns.get(end).map(|column| column.kind));
    let cleanup = |column: &Column| match column.kind {
        Kind::Float => Cleanup::NanIsEmpty,
        Kind::Decimal(1..) if end_kinds != [Some(column.kind); 2] => Cleanup::TrimZeros,
        _ => Cleanup::None,
    };
    columns.iter().map(cleanup).collect()
}

impl Table for Columnar {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        let Some(mut records) = self.records else {
            row.start(0);
            for &column in &self.order {
                row.push(&self.batches.columns()[column].name);
            }
            self.records = Some(0);
            return Ok(row.len() > 0);
        };
        while self.taken < self.batch_size || self.next_batch()? {
            records += 1;
            self.records = Some(records);
            row.start(records);
            let with_nan = self.take_record(row);
            if row.len() > 0 {
                return Ok(true);
            }
            // An empty row is passed over, so nobody else would hear of this one.
            if let Some(column) = with_nan {
                let name = shown(&self.batches.columns()[column].name);
                let error = Error::invalid(format!("the column {name} holds NaN, which is no node"));
                return Err(error.at_line(records).hint("drop the rows that have no ends"));
            }
        }
        Ok(false)
    }

    fn rewind(&mut self) -> Result<()> {
        self.batch_size = 0;
        self.taken = 0;
        self.records = None;
        without_panic(|| self.batches.rewind())
    }

    fn release(&mut self, columns: Option<&[usize]>) {
        self.wanted.fill(false);
        for (position, &column) in self.order.iter().enumerate() {
            self.wanted[column] = columns.is_none_or(|columns| columns.contains(&position));
        }
    }

    fn holds_dates(&self, column: usize) -> bool {
        self.order.get(column).is_some_and(|&column| self.batches.columns()[column].kind == Kind::Date)
    }
}
