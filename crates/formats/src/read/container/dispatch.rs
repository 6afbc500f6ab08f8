//! Hands a file, or the parts of a folder or glob, to the reader that suits its content.

use std::path::Path;

use betwixt_engine::{Choice, Error, Result};

use super::columnar;
use super::folder::joined::Joined;
use super::folder::listing::Listing;
use super::folder::text_part::{TextLayout, TextPart};
use super::workbook;
use crate::read::collector::Collector;
use crate::read::detect;
use crate::read::layer;
use crate::read::options::Format;
use crate::read::osm;
use crate::read::remarks::{Remarks, listed};
use crate::read::source::{Content, Source};
use crate::read::table::{self, Table};
use crate::read::text::Text;
use crate::read::textual::{check_table_options, read_any_text};

/// Reads the graph at a path into the collector.
pub(in crate::read) fn collect(path: &Path, collector: &mut Collector) -> Result<()> {
    let given = collector.options.format.map(|format| format!("{}, as asked", format.name()));
    collector.remarks.decide("format", given.as_deref().unwrap_or(Format::Edges.name()));
    match Listing::of(path)? {
        Some(listing) => read_parts(&listing, collector),
        None => read_file(Source::open(path)?, collector),
    }
}

/// The rows of a side file that is not text.
pub(in crate::read) fn open_table(source: Source, remarks: &mut Remarks) -> Result<Box<dyn Table>> {
    Ok(match source.content {
        Content::Workbook => Box::new(workbook::open_side_table(source, remarks)?),
        Content::Pbf => return Err(Error::invalid("the file is OpenStreetMap, not a table").hint("name a table")),
        Content::GeoPackage | Content::Shapefile | Content::ZippedShapefile => {
            return Err(Error::invalid("the file is a layer, not a table").hint("export its attributes as CSV"));
        }
        _ => Box::new(columnar::open(source)?),
    })
}

fn read_file(mut source: Source, collector: &mut Collector) -> Result<()> {
    if !source.wrappers.is_empty() {
        collector.remarks.decide("compression", source.wrappers.join(", then "));
    }
    check_options(source.content, collector)?;
    if layer::is_parquet_of_lines(&mut source, collector)? {
        return layer::read_parquet([Ok(source)].into_iter(), collector);
    }
    match source.content {
        Content::Text => {
            let name = source.name.clone();
            read_any_text(&mut Text::new(source), &name, collector)
        }
        Content::Parquet => {
            let again = Source::of_parquet(source.share_file()?);
            let mut edges = layer::open_edges(source, collector.options, &mut collector.remarks)?;
            table::read_named(&mut edges, collector)?;
            layer::attach_streets([Ok(again)].into_iter(), collector);
            Ok(())
        }
        Content::Arrow => {
            let mut edges = columnar::open_edges(source, collector.options, &mut collector.remarks)?;
            table::read_named(&mut edges, collector)
        }
        Content::GeoPackage | Content::Shapefile | Content::ZippedShapefile => {
            let format = if source.content == Content::GeoPackage { Format::Gpkg } else { Format::Shp };
            collector.refuse_untimed(Some(format))?;
            check_table_options(format, collector)?;
            layer::read_file(source, collector)
        }
        Content::Workbook => workbook::read(source, collector),
        Content::Pbf => {
            collector.refuse_untimed(Some(Format::Osm))?;
            check_table_options(Format::Osm, collector)?;
            osm::read_pbf(source.into_file()?, collector)
        }
    }
}

/// Refuses a `format` that the content rules out, and notes the options that do not apply to it.
fn check_options(content: Content, collector: &mut Collector) -> Result<()> {
    let options = collector.options;
    if options.sheet.is_some() && content != Content::Workbook {
        collector.remarks.note("`sheet` does not apply: the input is not a workbook");
    }
    let (found, also_allowed): (Format, &[Format]) = match content {
        Content::Text => return Ok(()),
        Content::Parquet => (Format::Parquet, &[Format::Edges, Format::Matrix]),
        Content::Pbf => (Format::Osm, &[]),
        Content::GeoPackage => (Format::Gpkg, &[]),
        Content::Shapefile | Content::ZippedShapefile => (Format::Shp, &[]),
        Content::Arrow => (Format::Arrow, &[Format::Edges, Format::Matrix]),
        Content::Workbook => (Format::Xlsx, &[Format::Edges, Format::Adjacency, Format::Matrix]),
    };
    if let Some(asked) = options.format.filter(|asked| *asked != found && !also_allowed.contains(asked)) {
        let error = Error::invalid(format!("the file is {}, not {}", found.name(), asked.name()));
        return Err(error.hint("leave out `format`"));
    }
    if options.separator.is_some() && !also_allowed.is_empty() {
        collector.remarks.note("`separator` does not apply to a table that is not text");
    }
    collector.remarks.decide("format", format!("{}, by its content", found.name()));
    Ok(())
}

fn read_parts(listing: &Listing, collector: &mut Collector) -> Result<()> {
    listing.check_and_report(&mut collector.remarks)?;
    // Hive leaves a file of no bytes for a task with no rows, whatever the format.
    let first = listing.parts.iter().find(|part| !part.is_empty()).unwrap_or(&listing.parts[0]);
    let mut source = first.open()?;
    let is_alone = listing.parts.len() == 1 && first.keys.is_empty();
    if is_alone && !matches!(source.content, Content::Text | Content::Parquet | Content::Arrow) {
        return read_file(source, collector).map_err(|error| first.blame(error));
    }
    check_options(source.content, collector)?;
    let is_whole_graph = matches!(
        detect::by_extension(&source.name),
        Some(Format::Metis | Format::Mtx | Format::Dimacs | Format::Tntp)
            | Some(Format::Graphml | Format::Gexf | Format::Gml | Format::Pajek | Format::Dot | Format::Osm)
    );
    if layer::is_parquet_of_lines(&mut source, collector).map_err(|error| first.blame(error))? {
        return layer::read_parquet(open_parts(listing), collector);
    }
    match source.content {
        Content::Parquet | Content::Arrow => read_columnar_parts(listing, collector),
        Content::Text if is_alone || !is_whole_graph => read_text_parts(listing, &source.name, collector),
        _ => {
            let names =
                listed(listing.parts.iter().map(|part| part.path.file_name().unwrap_or_default().to_string_lossy()));
            Err(Error::invalid(format!("these files are not parts of one table, and cannot be joined: {names}"))
                .hint("name one of them, or export their edges as CSV or Parquet"))
        }
    }
}

fn open_parts(listing: &Listing) -> impl Iterator<Item = Result<Source>> {
    listing.parts.iter().filter(|part| !part.is_empty()).map(|part| part.open())
}

fn read_columnar_parts(listing: &Listing, collector: &mut Collector) -> Result<()> {
    let options = collector.options;
    let open = |source: Source, remarks: &mut Remarks| -> Result<Box<dyn Table>> {
        if !matches!(source.content, Content::Parquet | Content::Arrow) {
            let error = Error::invalid("this part is not Parquet or Arrow, as the first is");
            return Err(error.hint("move it away, or name the parts with a glob such as \"*.parquet\""));
        }
        Ok(Box::new(layer::open_edges(source, options, remarks)?))
    };
    let mut joined = Joined::by_name(listing, &open, &mut collector.remarks)?;
    table::read_named(&mut joined, collector).map_err(|error| joined.locate(error))?;
    layer::attach_streets(open_parts(listing), collector);
    Ok(())
}

fn read_text_parts(listing: &Listing, name: &str, collector: &mut Collector) -> Result<()> {
    let options = collector.options;
    let Some(layout) = TextLayout::of(listing, options, &mut collector.remarks)? else {
        let mut text = Text::of_parts(listing.parts.iter().map(|part| part.path.clone()).collect());
        return read_any_text(&mut text, name, collector).map_err(|error| text.locate(error));
    };
    let open =
        |source: Source, _: &mut Remarks| -> Result<Box<dyn Table>> { Ok(Box::new(TextPart::open(source, &layout)?)) };
    let mut joined = Joined::by_name(listing, &open, &mut collector.remarks)?;
    table::read_named(&mut joined, collector).map_err(|error| joined.locate(error))
}
