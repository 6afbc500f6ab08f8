//! Tells the format of a text: by its signature first, then by its name.

use super::Format;
use super::remarks::{Remarks, shown};
use betwixt_engine::{Choice, Error, Result};

/// How much of a text is searched for a signature.
pub(super) const HEAD: usize = 60 << 10;

/// The format, unless the text is some kind of table.
pub(super) fn format(head: &str, name: &str, remarks: &mut Remarks) -> Result<Option<Format>> {
    if let Some(format) = by_signature(head)? {
        remarks.decide("format", format!("{}, by its content", format.name()));
        return Ok(Some(format));
    }
    if name.ends_with(".lgl") {
        return Err(not_read("in the LGL format"));
    }
    Ok(match by_extension(name) {
        Some(Format::Mtx) => {
            remarks.note("the file has no %%MatrixMarket banner, so it is read as an edge list, first row included");
            Some(Format::Edges)
        }
        Some(format) => {
            remarks.decide("format", format!("{}, by its name", format.name()));
            Some(format)
        }
        None => None,
    })
}

pub(super) fn by_extension(name: &str) -> Option<Format> {
    Some(match name.rsplit_once('.')?.1 {
        "graph" | "metis" => Format::Metis,
        "mtx" => Format::Mtx,
        "gr" | "dimacs" => Format::Dimacs,
        "tntp" => Format::Tntp,
        "graphml" => Format::Graphml,
        "gexf" => Format::Gexf,
        "gml" => Format::Gml,
        "net" | "paj" | "pajek" => Format::Pajek,
        _ => return None,
    })
}

pub(super) fn starts_with_any_case(text: &str, start: &str) -> bool {
    text.get(..start.len()).is_some_and(|found| found.eq_ignore_ascii_case(start))
}

fn by_signature(head: &str) -> Result<Option<Format>> {
    let head = head.trim_start();
    if head.starts_with('%') && starts_with_any_case(head.trim_start_matches('%').trim_start(), "MatrixMarket ") {
        return Ok(Some(Format::Mtx));
    }
    let first_line = |comment: fn(&str) -> bool| {
        head.lines().map(str::trim).find(|line| !line.is_empty() && !comment(line)).unwrap_or_default()
    };
    let line = first_line(|line| line.starts_with(['%', '#', '~']) || line.starts_with("/*") || line.starts_with("//"));
    let problem: Vec<&str> = first_line(|line| line.starts_with('c')).split_whitespace().take(5).collect();
    let whole = |word: &str| word.parse::<u64>().is_ok();
    let format = if ["*vertices", "*network"].iter().any(|start| starts_with_any_case(line, start)) {
        Format::Pajek
    } else if ["<NUMBER OF ", "<FIRST THRU NODE>"].iter().any(|start| starts_with_any_case(line, start)) {
        Format::Tntp
    } else if matches!(problem[..], ["p", "sp" | "edge" | "edges" | "col" | "max" | "min" | "tw", n, m] if whole(n) && whole(m))
    {
        Format::Dimacs
    } else if is_gml(head) {
        Format::Gml
    } else if let Some(format) = xml(head)? {
        format
    } else {
        return refuse_foreign(head, line).map(|()| None);
    };
    Ok(Some(format))
}

/// `graph [`, after nothing but comments and keys such as `Creator`.
fn is_gml(head: &str) -> bool {
    let Some(bracket) = head.find('[') else { return false };
    let Some(before) = head[..bracket].trim_end().strip_suffix("graph") else { return false };
    let keys = ["#", "creator", "version", "comment"];
    before.lines().map(str::trim).all(|line| line.is_empty() || keys.iter().any(|key| starts_with_any_case(line, key)))
}

/// Goes by the root element. Names in angle brackets, as in RDF, are no XML.
fn xml(head: &str) -> Result<Option<Format>> {
    if !head.starts_with('<') {
        return Ok(None);
    }
    let mut reader = quick_xml::Reader::from_str(head);
    let root = loop {
        match reader.read_event() {
            Ok(quick_xml::events::Event::Start(tag) | quick_xml::events::Event::Empty(tag)) => {
                break tag.local_name().as_ref().to_lowercase();
            }
            Ok(quick_xml::events::Event::Eof) | Err(_) => break String::new(),
            Ok(_) => {}
        }
    };
    match root.as_str() {
        "graphml" => Ok(Some(Format::Graphml)),
        "gexf" => Ok(Some(Format::Gexf)),
        "html" => Err(Error::invalid("the file is a web page, not a graph").hint("download the raw file")),
        _ if !root.is_empty() && head.starts_with("<?xml") => {
            Err(Error::invalid(format!("the file is XML with the root {}, not GraphML or GEXF", shown(&root)))
                .hint("export the graph as GraphML, GEXF or an edge list"))
        }
        _ => Ok(None),
    }
}

/// Text that would otherwise pass for an edge list.
fn refuse_foreign(head: &str, line: &str) -> Result<()> {
    let after = |bracket: char| head.strip_prefix(bracket).and_then(|rest| rest.trim_start().chars().next());
    let word = line.split([' ', '\t', '{']).next().unwrap_or_default();
    let what = if after('{') == Some('"') || matches!(after('['), Some('{' | '[' | '"')) {
        "JSON"
    } else if matches!(word, "digraph" | "graph" | "strict") && head.contains('{') && head.contains(['-', ';']) {
        "in Graphviz's DOT language"
    } else if starts_with_any_case(line, "nodedef>") {
        "in the GDF format"
    } else if line.eq_ignore_ascii_case("dl") || starts_with_any_case(line, "dl n=") {
        "in UCINET's DL format"
    } else if line == "LEDA.GRAPH" {
        "in LEDA's format"
    } else if line.starts_with("version https://git-lfs") {
        return Err(Error::invalid("the file is a Git LFS pointer, not the data").hint("run git lfs pull"));
    } else {
        return Ok(());
    };
    Err(not_read(what))
}

fn not_read(what: &str) -> Error {
    Error::invalid(format!("the file is {what}, which is not read"))
        .hint("export the graph as an edge list or GraphML; if it is an edge list, pass `format=edges`")
}
