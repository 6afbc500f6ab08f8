//! Tables, in text, a workbook or Parquet: edge lists, triples, adjacency lists and matrices.
//!
//! ```text
//! text → separator → delimited ─┐                     ┌→ edges ─────┐
//!                               ├→ Table → Sample → Plan → adjacency ─┼→ collector
//!           workbook, Parquet ──┘                     └→ matrix ────┘
//! ```
//!
//! A table does not say how it is to be read, so that is decided once, from its first rows. The readers then follow
//! the plan and guess nothing: a later row that does not fit it is an error. Read `row.rs` first, then `plan.rs`,
//! which names the file behind each choice, then `edges.rs`.

mod adjacency;
mod batch;
mod columns;
mod comments;
mod cytoscape;
pub(super) mod delimited;
mod direction;
mod edges;
mod ends;
mod evidence;
mod frame;
mod header;
mod in_memory;
mod konect;
mod labels_last;
pub(super) mod layout;
mod levels;
mod matrix;
pub(super) mod names;
pub(super) mod numbers;
mod pairs;
mod plan;
mod python;
mod request;
pub(super) mod row;
pub(super) mod sample;
pub(super) mod separator;
mod sif;
mod streets;
mod weights;
mod width;

use betwixt_engine::{Error, Result};

use super::collector::Collector;
use super::options::Format;
use super::text::Text;
use delimited::Delimited;
pub(super) use delimited::trim;
pub use direction::Stated;
#[cfg(feature = "maps")]
pub(super) use direction::stated_by_oneway;
pub use in_memory::ColumnRoles;
use labels_last::LabelsLast;
use plan::{Kind, Plan};
use request::Request;
pub(super) use row::{Row, Table};
use sample::Sample;
use separator::Separator;

/// `format` is the kind of table, if that is known.
pub(super) fn read_text(text: &mut Text, format: Option<Format>, collector: &mut Collector) -> Result<()> {
    let options = collector.options;
    let is_sif = format == Some(Format::Sif);
    let separator = match options.separator {
        None if is_sif => sif::separator(text)?,
        asked => Separator::find(text, asked)?,
    };
    if let Some(doubt) = separator.doubt() {
        return Err(Error::invalid(doubt).hint("pass `separator` with the right one"));
    }
    collector.remarks.decide("separator", separator.explained());
    let mut table = Delimited::new(text, separator.character);
    if is_sif && !sif::is_edge_list(&mut table, options)? {
        return sif::read(&mut table, collector);
    }
    read(&mut table, if is_sif { Some(Format::Edges) } else { format }, collector)
}

/// A table whose content must tell whether it has a header, as a sheet of a workbook.
pub(super) fn read(table: &mut impl Table, format: Option<Format>, collector: &mut Collector) -> Result<()> {
    let time = collector.time_column().map(String::from);
    let options = collector.options;
    let request = Request { options, format, time: time.as_deref(), separator: table.separator(), is_named: false };
    let sample = Sample::take(table)?;
    follow(Plan::decide(&sample, &request)?, table, &sample, &request, collector)
}

/// A table that always names its columns, in its first row, as Parquet does.
pub(super) fn read_named(table: &mut impl Table, collector: &mut Collector) -> Result<()> {
    let time = collector.time_column().map(String::from);
    let options = collector.options;
    let format = options.format.filter(|format| matches!(format, Format::Edges | Format::Matrix));
    let request = Request { options, format, time: time.as_deref(), separator: None, is_named: true };
    let sample = Sample::take(table)?;
    if labels_last::is_plausible(&sample, &request) {
        let mut turned = LabelsLast::new(table);
        let sample = Sample::take(&mut turned)?;
        if format == Some(Format::Matrix) || frame::looks_like_matrix(&sample) {
            return follow(Plan::decide(&sample, &request)?, &mut turned, &sample, &request, collector);
        }
    }
    follow(Plan::decide(&sample, &request)?, table, &sample, &request, collector)
}

fn follow(
    plan: Plan,
    table: &mut impl Table,
    sample: &Sample,
    request: &Request,
    collector: &mut Collector,
) -> Result<()> {
    if let Kind::AdjacencyIfMirrored(layout) = &plan.kind
        && !adjacency::attempt(table, layout, collector)?
    {
        return follow(Plan::without_adjacency(sample, request)?, table, sample, request, collector);
    }
    if request.separator.is_none() && request.options.separator.is_some() {
        collector.remarks.note("`separator` does not apply to a table that is not text");
    }
    collector.remarks.adopt(plan.remarks);
    match plan.kind {
        Kind::Matrix(frame) => matrix::read(table, sample, frame, collector),
        Kind::Adjacency(layout) => adjacency::read(table, &layout, collector),
        // The attempt above has read it.
        Kind::AdjacencyIfMirrored(_) => Ok(()),
        Kind::Edges(layout, columns) => edges::read(table, &layout, &columns, request, collector),
    }
}
