//! Hands text to the reader of its format.

use betwixt_engine::{Choice, Error, Result};

use super::collector::{self, Collector};
use super::options::Format;
use super::text::Text;
use super::{detect, dimacs, gexf, gml, graphml, metis, mtx, pajek, table, tntp};

pub(super) fn read_any_text(text: &mut Text, name: &str, collector: &mut Collector) -> Result<()> {
    let head = text.peek(detect::HEAD)?;
    if head.len() < detect::HEAD / 2 && head.trim().is_empty() {
        return Err(collector::no_edges());
    }
    let format = match collector.options.format {
        Some(format) => Some(format),
        None => detect::format(head, name, &mut collector.remarks)?,
    };
    collector.refuse_untimed(format)?;
    let options = collector.options;
    let is_table = matches!(format, None | Some(Format::Edges | Format::Adjacency | Format::Matrix));
    let has_columns = matches!(format, None | Some(Format::Edges | Format::Tntp));
    if let Some(format) = format.filter(|_| options.columns.is_some() && !has_columns) {
        return Err(Error::invalid(format!("`columns` does not apply to the format {}", format.name()))
            .hint("leave it out, or pass `format=edges` if the file is an edge list"));
    } else if options.header.is_some() && !is_table {
        collector.remarks.note("`header` and `no-header` do not apply to this format");
    }
    match format {
        None | Some(Format::Edges | Format::Adjacency | Format::Matrix) => table::read_text(text, format, collector),
        Some(Format::Metis) => metis::read(text, collector),
        Some(Format::Mtx) => mtx::read(text, collector),
        Some(Format::Dimacs) => dimacs::read(text, collector),
        Some(Format::Tntp) => tntp::read(text, collector),
        Some(Format::Graphml) => graphml::read(text, collector),
        Some(Format::Gexf) => gexf::read(text, collector),
        Some(Format::Gml) => gml::read(text, collector),
        Some(Format::Pajek) => pajek::read(text, collector),
        Some(format) => {
            Err(Error::invalid(format!("the file is text, not {}", format.name())).hint("leave out `format`"))
        }
    }?;
    text.report_encoding(&mut collector.remarks);
    Ok(())
}
