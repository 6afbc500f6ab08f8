//! Cytoscape's simple interaction format. A row is a node, a relation and any number of targets, or a node alone:
//!
//! ```text
//! a  binds     b  c
//! c  inhibits  d
//! e
//! ```
//!
//! If the file has a tab anywhere, tabs separate the fields and names may hold spaces. Otherwise spaces do. The format
//! declares no direction and has no weights.

use betwixt_engine::{Error, Result};

use super::delimited::SPACES;
use super::names;
use super::pairs;
use super::row::{Row, Table};
use super::separator::Separator;
use crate::read::collector::{Collector, Edge, Way};
use crate::read::options::ReadOptions;
use crate::read::remarks::listed;
use crate::read::text::Text;

/// Reads on to the first tab between two fields, or to the end, and winds the text back.
pub(super) fn separator(text: &mut Text) -> Result<Separator> {
    let mut separator = Separator::new(SPACES, "since the file has no tab");
    text.hold();
    while let Some((_, line)) = text.next_line()? {
        if line.trim().contains('\t') && !line.starts_with("# ") {
            separator = Separator::new('\t', "since the file has one");
            break;
        }
    }
    text.rewind();
    Ok(separator)
}

/// Whether the file has columns after all. Those of Hetionet and Pathway Commons have a header, and what follows
/// their third column is no target.
pub(super) fn is_edge_list(table: &mut impl Table, options: &ReadOptions) -> Result<bool> {
    let mut first = Row::default();
    table.next(&mut first)?;
    table.rewind()?;
    let is_paired =
        names::is_relation(first.cell(1)) && pairs::find(first.cells()).iter().any(|pair| pair.suits_header);
    let has_header = options.header.unwrap_or(is_paired || names::is_header(first.cells().take(3)));
    Ok(has_header || options.columns.is_some())
}

pub(super) fn read(table: &mut impl Table, collector: &mut Collector) -> Result<()> {
    table.release(None);
    collector.refuse_weights("SIF has none")?;
    collector.remarks.decide("columns", "source is column 1, targets are from column 3 on, as in every SIF file");
    let mut row = Row::default();
    while table.next(&mut row)? {
        if row.comment && !row.is_hashtag() {
            continue;
        }
        if row.comment {
            collector.remarks.note("rows that start like #tag are read as nodes; a comment needs a space after its #");
        }
        if row.cell(0).is_empty() || row.len() == 2 {
            return Err(Error::invalid(format!(
                "the row {} is not a node, a relation and targets",
                listed(row.cells())
            ))
            .hint("complete it, or pass `format=edges` if each row is two nodes")
            .at_line(row.line));
        }
        let source = collector.node(row.cell(0));
        for target in row.cells().skip(2).filter(|cell| !cell.is_empty()) {
            let ends = [source, collector.node(target)];
            collector.edge(Edge { ends, weight: None, way: Way::Unstated, line: row.line })?;
        }
    }
    Ok(())
}
