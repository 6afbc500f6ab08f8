//! Tables, in text, a workbook or Parquet: edge lists, adjacency lists and matrices.

mod adjacency;
mod batch;
mod columns;
pub(super) mod delimited;
mod edges;
pub(super) mod header;
mod matrix;
pub(super) mod names;
pub(super) mod numbers;
pub(super) mod row;
pub(super) mod separator;

pub(super) use delimited::trim;
use header::Layout;
use matrix::Frame;
use row::Sample;
pub(super) use row::{Row, Table};

use super::Format;
use super::collector::{Collector, no_edges};
use super::text::Text;
use betwixt_engine::Result;

/// `format` is the kind of table, if that is known.
pub(super) fn read_text(text: &mut Text, format: Option<Format>, collector: &mut Collector) -> Result<()> {
    let separator = separator::find(text, &mut collector.remarks)?;
    read(&mut delimited::Delimited::new(text, separator), format, collector)
}

/// A table that always names its columns, in its first row, as Parquet does. Its other rows are edges.
pub(super) fn read_named(table: &mut impl Table, collector: &mut Collector) -> Result<()> {
    let sample = Sample::take(table)?;
    let layout = Layout::below(&sample, sample.rows.first().ok_or_else(no_edges)?);
    edges::read(table, &sample, &layout, Some(Format::Edges), collector)
}

/// A table whose content must tell whether it has a header, as a sheet of a workbook.
pub(super) fn read(table: &mut impl Table, format: Option<Format>, collector: &mut Collector) -> Result<()> {
    let options = collector.options;
    let sample = Sample::take(table)?;
    let time = collector.time_column().map(String::from);
    let open =
        format.is_none() && options.columns.is_none() && time.is_none() && edges::Konect::declared(&sample).is_none();
    if format == Some(Format::Matrix) {
        return matrix::read(table, &sample, Frame::assumed(&sample, options.header)?, collector);
    } else if let Some(frame) = Frame::labelled(&sample).filter(|_| open && options.header != Some(false)) {
        collector.remarks.decide("format", "matrix, since its rows and columns have the same labels");
        return matrix::read(table, &sample, frame, collector);
    }
    let layout = Layout::find(&sample, options, time.as_deref(), &mut collector.remarks)?;
    if layout.body.is_empty() && sample.complete {
        return Err(no_edges());
    }
    if format != Some(Format::Edges) && options.columns.is_none() {
        adjacency::refuse_colons(&layout)?;
    }
    if format == Some(Format::Adjacency) {
        return adjacency::read(table, layout.header, collector);
    } else if open && layout.names.is_empty() && adjacency::attempt(table, &layout, collector)? {
        return Ok(());
    } else if open {
        matrix::refuse_unlabelled(&sample, &layout)?;
    }
    edges::read(table, &sample, &layout, format, collector)
}
