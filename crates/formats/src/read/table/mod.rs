//! Tables, in text, a workbook or Parquet: edge lists, adjacency lists and matrices.

mod adjacency;
mod batch;
mod columns;
mod delimited;
mod edges;
mod header;
mod matrix;
pub(super) mod names;
mod numbers;
mod parquet;
mod row;
mod separator;
mod side;
mod workbook;

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use header::Layout;
use matrix::Frame;
use row::{Sample, Table};
pub use side::SideTable;

use super::Format;
use super::collector::{Collector, no_edges};
use super::source::Source;
use super::text::Text;
use betwixt_engine::{Error, Result};

/// `format` is the kind of table, if that is known.
pub(super) fn read_text(text: &mut Text, format: Option<Format>, collector: &mut Collector) -> Result<()> {
    let separator = separator::find(text, &mut collector.remarks)?;
    read(&mut delimited::Delimited::new(text, separator), format, collector)
}

pub(super) fn read_workbook(source: Source, format: Option<Format>, collector: &mut Collector) -> Result<()> {
    read(&mut workbook::Sheet::choose(source, &mut collector.remarks)?, format, collector)
}

/// Parquet always names its columns, and its rows are edges.
pub(super) fn read_parquet(source: Source, collector: &mut Collector) -> Result<()> {
    let mut table = parquet::Parquet::open(source)?;
    let sample = Sample::take(&mut table)?;
    let layout = Layout::below(&sample, sample.rows.first().ok_or_else(no_edges)?);
    edges::read(&mut table, &sample, &layout, Some(Format::Edges), collector)
}

fn read(table: &mut impl Table, format: Option<Format>, collector: &mut Collector) -> Result<()> {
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

/// Runs a library's reader that may panic on a damaged file. Such a panic becomes an error and is not printed; any
/// other still reaches the hook that was there before.
fn without_panic<T>(read: impl FnOnce() -> Result<T>) -> Result<T> {
    thread_local!(static IS_CAUGHT: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let earlier = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IS_CAUGHT.get() {
                earlier(info);
            }
        }));
    });
    let was_caught = IS_CAUGHT.replace(true);
    let caught = panic::catch_unwind(AssertUnwindSafe(read));
    IS_CAUGHT.set(was_caught);
    caught.unwrap_or_else(|_| Err(Error::invalid("the file is damaged").hint("fetch or write it again")))
}
