//! From a binary file of each format to the graph of its lines.

use betwixt_engine::Result;

use super::features::{Layer, Request};
use super::files::geoparquet::GeoParquet;
use super::files::{geopackage, shapefile};
use super::network;
use crate::geo::PartKind;
use crate::read::collector::Collector;
use crate::read::options::Format;
use crate::read::remarks::Remarks;
use crate::read::source::{Content, Source};

/// A GeoPackage or a Shapefile.
pub(in crate::read) fn read_file(source: Source, collector: &mut Collector) -> Result<()> {
    let read = if source.content == Content::GeoPackage { geopackage::read } else { shapefile::read };
    let layer = read(source, &Request::for_lines(collector.options), &mut collector.remarks)?;
    network::hand_over(layer, collector)
}

/// Whether a file is GeoParquet whose graph is in its lines. Any other Parquet is a table of edges.
pub(in crate::read) fn is_parquet_of_lines(source: &mut Source, collector: &Collector) -> Result<bool> {
    let options = collector.options;
    let is_asked_as_table = options.columns.is_some()
        || options.format.is_some_and(|format| format != Format::Parquet)
        || collector.time_column().is_some();
    if is_asked_as_table {
        return Ok(false);
    }
    let Some(file) = GeoParquet::open(source)? else { return Ok(false) };
    if options.layer.is_some() {
        return Ok(true);
    }
    let columns = file.column_names();
    if Layer::names_ends(&columns) {
        return Ok(false);
    }
    // A table of calls may have the point where each was made. With under two columns, it cannot be a table.
    let has_lines = || Ok(file.read_shapes(&Request::for_lines(options), &mut Remarks::default())?.has(PartKind::Line));
    if columns.len() < 2 || file.declares_lines() { Ok(true) } else { has_lines() }
}

/// The parts of one layer, in their order.
pub(in crate::read) fn read_parquet(
    parts: impl Iterator<Item = Result<Source>>,
    collector: &mut Collector,
) -> Result<()> {
    let request = Request::for_lines(collector.options);
    let mut whole = Layer::default();
    for part in parts {
        whole.append(GeoParquet::expect(&mut part?)?.read(&request, &mut collector.remarks)?)?;
    }
    collector.remarks.decide("format", "parquet with a layer of lines, by its content");
    network::hand_over(whole, collector)
}
