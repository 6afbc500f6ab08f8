//! Excel workbooks: one sheet is chosen, and read as the rows that Excel shows.
//!
//! `choice` picks the sheet, `sheet` holds its cells and gives them as rows, and `cell` spells each value. Excel stores
//! an id that looks like a number as a float, which may change it; `ids` finds the nodes to which that has happened.
//! `nodexl` reports the settings of that program which bear on the graph.

mod cell;
mod choice;
mod ids;
mod nodexl;
mod sheet;

use betwixt_engine::Result;

use crate::read::collector::Collector;
use crate::read::options::Format;
use crate::read::remarks::Remarks;
use crate::read::source::Source;
use crate::read::table;
use sheet::Sheet;

pub(super) fn read(source: Source, collector: &mut Collector) -> Result<()> {
    let options = collector.options;
    let mut sheet = choice::open(source, options.sheet.as_deref(), &mut collector.remarks)?;
    if sheet.is_declared_directed && options.directed.is_none() {
        collector
            .remarks
            .note("NodeXL has this graph as directed, but it is read as undirected; to match, pass `directed`");
    }
    nodexl::warn_of_skipped_edges(&mut sheet, &mut collector.remarks)?;
    table::read(&mut sheet, options.format.filter(|&format| format != Format::Xlsx), collector)?;
    if sheet.are_durations_used() {
        collector.remarks.note("durations and times of day are read as seconds");
    }
    sheet.check_ids()
}

pub(super) fn open_side_table(source: Source, remarks: &mut Remarks) -> Result<Sheet> {
    let sheet = choice::open(source, None, remarks)?;
    if sheet.ids.has_long_numbers() {
        remarks.note("numbers of 16 digits or more may have lost their last digits in Excel; store ids as text");
    }
    Ok(sheet)
}
