//! Which sheet of a workbook is read.

use std::io::BufReader;

use calamine::{Reader, SheetType, SheetVisible, Xlsx};

use betwixt_engine::{Error, Result};

use super::nodexl;
use super::sheet::{Sheet, Workbook, damaged};
use crate::read::collector::no_edges;
use crate::read::container::guard::without_panic;
use crate::read::remarks::{Remarks, listed, shown};
use crate::read::source::{Source, unreadable};
use crate::read::table::names::{self, TITLE_ROWS};
use crate::read::table::{Row, Table};

/// How much the top of a sheet looks like a graph, from the least to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Likeness {
    Empty,
    OneColumn,
    TwoColumns,
    /// Such as `node1` and `node2`, which could also be nodes.
    NumberedEnds,
    /// Two columns or more on a sheet that is named for edges or links.
    NamedForEdges,
    /// Such as `source` and `target`.
    UsualHeader,
    UsualHeaderAndName,
    /// `Vertex 1` and `Vertex 2` on a sheet named `Edges`. Its other sheets hold edges between groups and words.
    NodeXl,
}

/// The sheet that is `wanted`, by name or by position from 1, or else the first that looks most like a graph.
pub(super) fn open(source: Source, wanted: Option<&str>, remarks: &mut Remarks) -> Result<Sheet> {
    let file = source.into_file()?;
    let size = file.metadata().map_err(unreadable)?.len();
    without_panic(|| {
        let mut workbook = Workbook::new(Xlsx::new(BufReader::new(file)).map_err(damaged)?, size);
        let mut visible = Vec::new();
        let mut hidden = Vec::new();
        for sheet in workbook.xlsx.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet) {
            let list = if sheet.visible == SheetVisible::Visible { &mut visible } else { &mut hidden };
            list.push(sheet.name.clone());
        }
        let name = match wanted {
            Some(wanted) => find(wanted, &visible, &hidden, remarks)?,
            None => guess(&mut workbook, &visible, remarks)?,
        };
        remarks.decide("sheet", shown(name));
        let mut sheet = workbook.sheet(name)?;
        if name == "Edges" && visible.iter().chain(&hidden).any(|other| other == nodexl::SETTINGS_SHEET) {
            sheet.is_declared_directed = nodexl::is_declared_directed(&mut workbook)?;
        }
        Ok(sheet)
    })
}

/// A name comes before a position, since sheets are often named for years.
fn find<'a>(wanted: &str, visible: &'a [String], hidden: &'a [String], remarks: &mut Remarks) -> Result<&'a str> {
    let all = || visible.iter().chain(hidden);
    let exact = all().find(|name| *name == wanted);
    if let Some(name) = exact.or_else(|| all().find(|name| name.trim().to_lowercase() == wanted.trim().to_lowercase()))
    {
        return Ok(name);
    }
    let position = wanted.trim().parse::<usize>().ok();
    let Some(name) = position.and_then(|position| visible.get(position.checked_sub(1)?)) else {
        return Err(Error::invalid(format!("there is no sheet {}", shown(wanted)))
            .hint(format!("pass `sheet` with a name or a position from 1 (this workbook has: {})", listed(all()))));
    };
    if !hidden.is_empty() {
        remarks.note(format!("the sheet {} is read: a position does not count hidden sheets", shown(name)));
    }
    Ok(name)
}

fn guess<'a>(workbook: &mut Workbook, visible: &'a [String], remarks: &mut Remarks) -> Result<&'a str> {
    if let [only] = visible {
        return Ok(only);
    }
    let mut ranked = Vec::new();
    for name in visible {
        ranked.push((name, likeness(name, &mut workbook.top_of_sheet(name, TITLE_ROWS)?)?));
    }
    // Of equals, `max_by_key` takes the last.
    let &(best, _) = ranked.iter().rev().max_by_key(|(_, likeness)| likeness).ok_or_else(no_edges)?;
    ranked.retain(|&(name, likeness)| name != best && likeness >= Likeness::TwoColumns);
    if !ranked.is_empty() {
        let others = listed(ranked.iter().map(|(name, _)| name));
        remarks.note(format!("the sheet {} is read, not {others}; to read another, pass `sheet=NAME`", shown(best)));
    }
    Ok(best)
}

fn likeness(name: &str, top: &mut Sheet) -> Result<Likeness> {
    let name = name.to_lowercase();
    let is_named_for_edges = name.contains("edge") || name.contains("link");
    let mut best = Likeness::Empty;
    let mut row = Row::default();
    while top.next(&mut row)? {
        best = best.max(match row.values() {
            0 | 1 => Likeness::OneColumn,
            _ if name == "edges" && names::is_of_nodexl(row.cells()) => Likeness::NodeXl,
            _ if names::is_header(row.cells()) && is_named_for_edges => Likeness::UsualHeaderAndName,
            _ if names::is_header(row.cells()) => Likeness::UsualHeader,
            _ if is_named_for_edges => Likeness::NamedForEdges,
            _ if names::ends(row.cells()).is_some() => Likeness::NumberedEnds,
            _ => Likeness::TwoColumns,
        });
    }
    Ok(best)
}
