//! What a path holds: one file or a folder of parts, of text or of a binary table.

mod guard;
mod parquet;
pub(crate) mod url;
mod workbook;

pub use guard::is_panic_caught;
pub use url::url_scheme;

use std::path::Path;

use betwixt_engine::{Choice, Error, Result};

use super::collector::Collector;
use super::options::Format;
use super::remarks::Remarks;
use super::source::{self, Content, Source};
use super::table::{self, Table};
use super::text::Text;
use super::textual::read_any_text;

pub(super) fn collect(path: &Path, collector: &mut Collector) -> Result<()> {
    let given = collector.options.format.map(|format| format!("{}, as asked", format.name()));
    collector.remarks.decide("format", given.as_deref().unwrap_or(Format::Edges.name()));
    match path != Path::new("-") && url_scheme(path).is_none() && path.is_dir() {
        true => read_folder(path, collector),
        false => Source::open(path).and_then(|source| read_source(source, collector)),
    }
}

fn read_folder(folder: &Path, collector: &mut Collector) -> Result<()> {
    let parts = source::parts(folder)?;
    collector.remarks.decide("parts", parts.len().to_string());
    let first = Source::open(&parts[0]).map_err(|error| error.in_file(parts[0].display()))?;
    if first.content == Content::Text {
        let mut text = Text::of_parts(parts);
        return read_any_text(&mut text, &first.name, collector).map_err(|error| text.locate(error));
    }
    parts.iter().try_for_each(|part| {
        let read = Source::open(part).and_then(|source| match source.content {
            Content::Parquet => read_source(source, collector),
            _ => Err(Error::invalid("this part is not Parquet").hint("parts are all text or all Parquet")),
        });
        read.map_err(|error| error.in_file(part.display()))
    })
}

fn read_source(source: Source, collector: &mut Collector) -> Result<()> {
    if !source.wrappers.is_empty() {
        collector.remarks.decide("compression", source.wrappers.join(", then "));
    }
    let asked = collector.options.format;
    match (source.content, asked) {
        (Content::Text, _) => {
            let name = source.name.clone();
            read_any_text(&mut Text::new(source), &name, collector)
        }
        (Content::Parquet, None | Some(Format::Parquet | Format::Edges)) => {
            collector.remarks.decide("format", "parquet, by its content");
            table::read_named(&mut parquet::Parquet::open(source)?, collector)
        }
        (Content::Workbook, None | Some(Format::Xlsx | Format::Edges | Format::Adjacency | Format::Matrix)) => {
            collector.remarks.decide("format", "xlsx, by its content");
            let mut sheet = workbook::Sheet::choose(source, &mut collector.remarks)?;
            table::read(&mut sheet, asked.filter(|&format| format != Format::Xlsx), collector)
        }
        (content, Some(asked)) => {
            let found = if content == Content::Parquet { Format::Parquet } else { Format::Xlsx };
            Err(Error::invalid(format!("the file is {}, not {}", found.name(), asked.name()))
                .hint("leave out `format`"))
        }
    }
}

/// The rows of a file that is not text.
pub(super) fn open_table(source: Source, remarks: &mut Remarks) -> Result<Box<dyn Table>> {
    Ok(match source.content {
        Content::Workbook => Box::new(workbook::Sheet::choose(source, remarks)?),
        _ => Box::new(parquet::Parquet::open(source)?),
    })
}
