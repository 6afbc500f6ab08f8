//! The choice of columns, for a table that another program holds in memory and reads itself, as Python does a
//! DataFrame. It is the choice that a Parquet file of that table would get.

use betwixt_engine::{Error, Result};

use super::columns::Columns;
use super::direction::{Convention, DirectionColumn, Stated};
use super::layout::Layout;
use super::request::Request;
use super::row::{Row, Table};
use super::sample::Sample;
use super::weights::{WeightColumn, Weights};
use crate::read::collector::Collector;
use crate::read::options::{Format, ReadOptions};
use crate::read::remarks::Remarks;

/// What the columns of an edge list are for, by their positions from 0.
#[doc(hidden)]
pub struct ColumnRoles {
    pub ends: [usize; 2],
    /// None unless weights are asked for. If the column holds dictionaries, their key comes with it.
    pub weight: Option<(usize, Option<String>)>,
    pub time: Option<usize>,
    direction: Option<DirectionColumn>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    pub decisions: Vec<(&'static str, String)>,
}

impl ColumnRoles {
    /// `names` is empty if the columns have none. `first_rows` are the cells of the table's first rows, as text.
    /// Without `holds_weights` no column is looked at as a weight, since the caller has them apart from the table.
    pub fn choose(
        names: &[String],
        first_rows: &[Vec<String>],
        options: &ReadOptions,
        time: Option<&str>,
        holds_weights: bool,
    ) -> Result<Self> {
        let is_named = !names.is_empty();
        let rows = is_named.then_some(names).into_iter().chain(first_rows.iter().map(Vec::as_slice)).collect();
        let sample = Sample::take(&mut Cells { rows, read: 0 })?;
        let layout = if is_named { Layout::below(&sample, &sample.rows[0]) } else { Layout::bare(&sample) };
        let request = Request { options, format: Some(Format::Edges), time, separator: None, is_named };
        let mut collector = Collector::new(options);
        let columns = Columns::choose(&layout, &request, None, &mut collector.remarks)?;
        if columns.edge_names.is_some() {
            return Err(Error::invalid("both ends are in one column, as Cytoscape names edges")
                .hint("split it in two, and pass those as `columns=A,B`"));
        }

        let weight = match columns.weights {
            _ if !holds_weights => None,
            Weights::In(column, reason) => {
                collector.offer_weights_for(&column.describe(&layout), reason).then_some(column)
            }
            Weights::Missing(reason) => collector.refuse_weights(reason).map(|()| None)?,
        };
        let weight = weight.map(|place| match place {
            WeightColumn::Dictionary(ref key) => (place.column(), Some(key.clone())),
            WeightColumn::Cell(column) => (column, None),
        });
        let Remarks { notes, warnings, decisions } = collector.remarks;
        let time = columns.time.min();
        Ok(Self { ends: columns.ends, weight, time, direction: columns.direction, notes, warnings, decisions })
    }

    /// The column that says which way each edge goes, and whether it is the `oneway` of streets.
    pub fn direction(&self) -> Option<(usize, bool)> {
        self.direction.map(|found| (found.column, found.convention == Convention::Oneway))
    }

    /// What a cell of that column says.
    pub fn stated(&self, cell: &str) -> Result<Stated> {
        self.direction.map_or(Ok(Stated::Nothing), |found| found.read(cell))
    }
}

struct Cells<'a> {
    rows: Vec<&'a [String]>,
    read: usize,
}

impl Table for Cells<'_> {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        let Some(cells) = self.rows.get(self.read) else { return Ok(false) };
        self.read += 1;
        row.start(self.read as u64);
        for cell in *cells {
            row.push(cell);
        }
        Ok(true)
    }

    fn rewind(&mut self) -> Result<()> {
        self.read = 0;
        Ok(())
    }
}
