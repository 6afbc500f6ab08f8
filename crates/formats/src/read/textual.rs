//! Hands text to the reader of its format.

use betwixt_engine::{Choice, Error, Result};

use super::collector::{Collector, no_edges};
use super::head::{HEAD_BYTES, Head};
use super::options::Format;
use super::text::Text;
use super::text_formats::{TEXT_FORMATS, TableOption, TextFormat};
use super::{detect, table};

/// `name` is the file's, in lower case.
pub(super) fn read_any_text(text: &mut Text, name: &str, collector: &mut Collector) -> Result<()> {
    let start = text.peek(HEAD_BYTES)?;
    let is_whole_file = start.len() < HEAD_BYTES / 2;
    if is_whole_file && start.trim().is_empty() {
        return Err(no_edges());
    }
    let format = match collector.options.format {
        Some(format) => Some(format),
        None => detect::format(&Head::new(start, name), &mut collector.remarks)?,
    };
    collector.refuse_untimed(format)?;
    match format {
        Some(format) => {
            check_table_options(format, collector)?;
            (reader_of(format)?.read)(text, collector)?;
        }
        None => table::read_text(text, None, collector)?,
    }
    text.report_encoding(&mut collector.remarks);
    Ok(())
}

fn reader_of(format: Format) -> Result<&'static TextFormat> {
    let reader = TEXT_FORMATS.iter().find(|reader| reader.format == format);
    reader.ok_or_else(|| Error::invalid(format!("the file is text, not {}", format.name())).hint("leave out `format`"))
}

/// No option may do nothing in silence.
pub(super) fn check_table_options(format: Format, collector: &mut Collector) -> Result<()> {
    let heeds = reader_of(format).map_or(&[][..], |reader| reader.heeds);
    let options = collector.options;
    let name = format.name();
    if options.columns.is_some() && !heeds.contains(&TableOption::Columns) {
        return Err(Error::invalid(format!("`columns` does not apply to the format {name}"))
            .hint("leave it out, or pass `format=edges` if the file is an edge list"));
    }
    if options.header.is_some() && !heeds.contains(&TableOption::Header) {
        collector.remarks.note("`header` and `no-header` do not apply to this format");
    }
    if options.separator.is_some() && !heeds.contains(&TableOption::Separator) {
        collector.remarks.note(format!("`separator` does not apply to the format {name}"));
    }
    Ok(())
}
