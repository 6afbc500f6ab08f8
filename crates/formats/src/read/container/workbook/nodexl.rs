//! What a NodeXL workbook says of its graph outside the two columns of its edges.
//!
//! Neither changes what is read, since the same sheet saved as CSV would have to give the same graph. The user is told.

use betwixt_engine::Result;

use super::sheet::{Sheet, Workbook};
use crate::read::remarks::{Remarks, counted};
use crate::read::table::names::{self, TITLE_ROWS};
use crate::read::table::{Row, Table};

/// The hidden sheet that holds the workbook's settings, each as a name beside a value.
pub(super) const SETTINGS_SHEET: &str = "Misc";

pub(super) fn is_declared_directed(workbook: &mut Workbook) -> Result<bool> {
    let mut settings = workbook.top_of_sheet(SETTINGS_SHEET, usize::MAX)?;
    let mut row = Row::default();
    while settings.next(&mut row)? {
        if row.cells().skip_while(|&cell| cell != "Graph Directedness").nth(1) == Some("Directed") {
            return Ok(true);
        }
    }
    Ok(false)
}

/// NodeXL leaves an edge whose `Visibility` is `Skip` out of its own scores.
pub(super) fn warn_of_skipped_edges(sheet: &mut Sheet, remarks: &mut Remarks) -> Result<()> {
    let mut row = Row::default();
    let mut visibility = None;
    for _ in 0..TITLE_ROWS {
        if sheet.next(&mut row)? && names::is_of_nodexl(row.cells()) {
            visibility = row.cells().position(|name| name == "Visibility");
            break;
        }
    }
    let mut skipped = 0;
    while let Some(column) = visibility
        && sheet.next(&mut row)?
    {
        skipped += usize::from(row.cell(column).eq_ignore_ascii_case("skip"));
    }
    if skipped > 0 {
        let edges = counted(skipped, "edge");
        remarks
            .warn(format!("read {edges} with the Visibility Skip, which NodeXL leaves out; to do so, delete the rows"));
    }
    sheet.rewind()
}
