//! JSON, in the layouts that graph libraries and data frames write.
//!
//! ```text
//!                  ┌ a sequence of records ┐    ┌ tabular ───→ the reader of tables
//! parser → record →┤                       ├────┤
//!                  └ one document ─────────┘    └ node_link → references → collector
//! ```
//!
//! This file tells a sequence from a document by the start of the text, and `document` then picks the layout by its
//! keys. No tree of the file is built.

mod document;
mod node_link;
pub(super) mod parser;
mod record;
mod references;
mod tabular;

use betwixt_engine::Result;

use super::collector::Collector;
use super::head::Head;
use super::text::Text;
use parser::{Items, Kind, Parser};
use record::{Record, usual_ends};
use tabular::Records;

/// How much of the text is searched for the end of the first record. A round choice.
const PROBED_BYTES: usize = 1 << 20;

/// How the outermost level of the file is laid out.
#[derive(Clone, Copy, PartialEq)]
enum Outline {
    /// Records end to end, as in JSON Lines.
    Lines,
    /// One array of records, or one object of them, as in pandas' orient `index`.
    Enclosed,
    Document,
}

/// Names in brackets can start an edge list too, so a bracket alone counts only with a name that says JSON.
pub(super) fn has_signature(head: &Head) -> bool {
    let mut marks = head.text.chars().filter(|mark| !mark.is_whitespace());
    match (marks.next(), marks.next()) {
        (Some('{'), Some('"')) | (Some('['), Some('{' | '[' | '"')) => true,
        (Some('{' | '['), _) => matches!(head.extension(), "json" | "jsonl" | "ndjson"),
        _ => false,
    }
}

pub(super) fn read(text: &mut Text, collector: &mut Collector) -> Result<()> {
    let start = text.peek(PROBED_BYTES)?;
    let outline = outline(start, collector.options.columns.is_some());
    if collector.options.header.is_some() && !starts_with_array_row(start, outline) {
        collector.remarks.note("`header` and `no-header` do not apply to JSON whose values have keys");
    }
    let mut parser = Parser::new(text);
    if outline == Outline::Document {
        return document::read(&mut parser, collector);
    }
    let items = if outline == Outline::Lines { Items::lines() } else { parser.open()? };
    let read = document::read_records(Records::new(&mut parser, items), collector);
    read.and_then(|()| parser.end()).map_err(|error| error.at_line(parser.line()))
}

/// Any fault in the text is left for the reading itself to report.
fn outline(start: &str, has_columns: bool) -> Outline {
    let has_ends = |record: &Record| has_columns || usual_ends(&record.keys()).is_some();
    if let Some(inside) = start.trim_start().strip_prefix('[') {
        let holds_records = inside.trim_start().starts_with(['[', '{', ']']);
        return if holds_records { Outline::Enclosed } else { Outline::Lines };
    }
    if let Ok((first, is_followed)) = first_record(start) {
        let is_graph = first.get("nodes").is_some_and(|nodes| nodes.kind == Kind::Compound) && !has_ends(&first);
        if (is_followed && !is_graph) || (is_flat(start).unwrap_or(false) && has_ends(&first)) {
            return Outline::Lines;
        }
    }
    match first_member(start) {
        Ok((key, member)) if key.parse::<i64>().is_ok() && has_ends(&member) => Outline::Enclosed,
        _ => Outline::Document,
    }
}

/// The first value, and whether another follows it.
fn first_record(start: &str) -> Result<(Record, bool)> {
    let mut text = Text::of_str(start);
    let mut parser = Parser::new(&mut text);
    let mut record = Record::default();
    record.read(&mut parser)?;
    Ok((record, parser.peek()? == Some(b'{')))
}

/// Whether the outermost object holds no array or object.
fn is_flat(start: &str) -> Result<bool> {
    let mut text = Text::of_str(start);
    let mut parser = Parser::new(&mut text);
    let mut members = parser.open()?;
    while parser.next_item(&mut members, &mut String::new())? {
        if parser.at_compound()? {
            return Ok(false);
        }
        parser.skip()?;
    }
    Ok(true)
}

/// The first key of the outermost object, and its value.
fn first_member(start: &str) -> Result<(String, Record)> {
    let mut text = Text::of_str(start);
    let mut parser = Parser::new(&mut text);
    let mut members = parser.open()?;
    let mut key = String::new();
    let mut member = Record::default();
    if parser.next_item(&mut members, &mut key)? && parser.peek()? == Some(b'{') {
        member.read(&mut parser)?;
    }
    Ok((key, member))
}

fn starts_with_array_row(start: &str, outline: Outline) -> bool {
    let mut marks = start.chars().filter(|mark| !mark.is_whitespace());
    marks.nth(usize::from(outline == Outline::Enclosed)) == Some('[')
}
