//! Tells the format of a text: by its signature first, then by its name.
//!
//! Between the two, text that is known not to be readable is refused, since almost anything would pass for an edge list.

use betwixt_engine::{Choice, Error, Result};

use super::head::{Head, extension, starts_with_any_case};
use super::options::Format;
use super::remarks::{Remarks, shown};
use super::text_formats::TEXT_FORMATS;
use super::xml;

/// The format, unless the text is a table of a kind that only its rows can tell.
pub(super) fn format(head: &Head, remarks: &mut Remarks) -> Result<Option<Format>> {
    if let Some(signed) = TEXT_FORMATS.iter().find(|candidate| (candidate.has_signature)(head)) {
        remarks.decide("format", format!("{}, by its content", signed.format.name()));
        return Ok(Some(signed.format));
    }
    refuse_foreign_xml(head)?;
    refuse_foreign_text(head)?;
    let named = with_extension(head.extension());
    if named == Some(Format::Mtx) {
        remarks.note("the file has no %%MatrixMarket banner, so it is read as an edge list, first row included");
        return Ok(Some(Format::Edges));
    }
    if let Some(format) = named {
        remarks.decide("format", format!("{}, by its name", format.name()));
    }
    Ok(named)
}

/// The format that a file's name, in lower case, stands for.
pub(super) fn by_extension(name: &str) -> Option<Format> {
    with_extension(extension(name))
}

fn with_extension(extension: &str) -> Option<Format> {
    TEXT_FORMATS.iter().find(|candidate| candidate.extensions.contains(&extension)).map(|found| found.format)
}

/// Names in angle brackets, as in RDF, are no XML, so an unknown root counts only after an XML declaration.
fn refuse_foreign_xml(head: &Head) -> Result<()> {
    match xml::root_name(head.text).as_deref() {
        Some("html") => Err(Error::invalid("the file is a web page, not a graph").hint("download the raw file")),
        Some(root) if head.text.starts_with("<?xml") => {
            Err(Error::invalid(format!("the file is XML with the root {}, not GraphML, GEXF or OSM", shown(root)))
                .hint("export the graph as GraphML, GEXF or an edge list"))
        }
        _ => Ok(()),
    }
}

fn refuse_foreign_text(head: &Head) -> Result<()> {
    let line = head.first_line();
    if line.starts_with("version https://git-lfs") {
        return Err(Error::invalid("the file is a Git LFS pointer, not the data").hint("run git lfs pull"));
    }
    if line.starts_with("{\"") || line.starts_with("[{") {
        return Err(Error::invalid("the file looks like JSON below a comment, and JSON has no comments")
            .hint("remove the comment; if the file is an edge list, pass `format=edges`"));
    }
    let first_word = line.split([' ', '\t', '{']).next().unwrap_or_default();
    let has_dot_marks = head.text.contains('{') && head.text.contains(['-', ';']);
    if matches!(first_word, "digraph" | "graph" | "strict") && has_dot_marks {
        return Err(Error::invalid("the file looks like DOT, but does not start as a graph does: digraph \"name\" {")
            .hint("put the graph's name in double quotes; if it is an edge list, pass `format=edges`"));
    }
    let what = if starts_with_any_case(line, "nodedef>") {
        "the GDF format"
    } else if line.eq_ignore_ascii_case("dl") || starts_with_any_case(line, "dl n=") {
        "UCINET's DL format"
    } else if line == "LEDA.GRAPH" {
        "LEDA's format"
    } else if head.extension() == "lgl" {
        "the LGL format"
    } else {
        return Ok(());
    };
    Err(Error::invalid(format!("the file is in {what}, which is not read"))
        .hint("export the graph as an edge list or GraphML; if it is an edge list, pass `format=edges`"))
}
