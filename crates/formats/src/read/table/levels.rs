//! Headers of several rows: group titles above the names, and the levels of a pandas MultiIndex.
//!
//! ```text
//!       ,      ,km ,km          source,target,km ,km
//!       ,      ,min,max               ,      ,min,max
//! source,target,   ,
//! ```
//!
//! Both give the names `source`, `target`, `km min` and `km max`. A column keeps its name in the main row if that
//! tells it apart, and else has the words of all its levels.

use super::layout::Layout;
use super::names::{self, MAX_COLUMNS};
use super::numbers::is_number;
use super::row::Row;
use super::sample::Sample;
use crate::read::remarks::{Remarks, counted};

/// How many rows on either side of the main one may be levels. It is a round choice.
pub(super) const MAX_LEVELS: usize = 4;

/// The layout of a table whose main row of names is `rows[at]`.
pub(super) fn merge<'a>(sample: &'a Sample, rows: &[&'a Row], at: usize, remarks: &mut Remarks) -> Layout<'a> {
    let header = rows[at];
    let is_upper = |row: &&&Row| row.len() > 1 && is_above_names(row, header);
    let upper = rows[..at].iter().rev().take(MAX_LEVELS).take_while(is_upper).count();
    let lower = rows[at + 1..].iter().take(MAX_LEVELS).take_while(|row| is_lower_level(row, header)).count();
    let levels = &rows[at - upper..=at + lower];
    if levels.len() == 1 || header.fields() > MAX_COLUMNS {
        return Layout::below(sample, header);
    }
    if lower > 0 {
        remarks.note(format!("read {} below line {} as part of the header", counted(lower, "row"), header.line));
    }
    let width = levels.iter().map(|row| row.len()).max().unwrap_or(0).min(header.fields());
    // Before the first name is the index. What the other rows have there names a level, not that column.
    let index_columns = header.cells().take_while(|name| name.is_empty()).count();
    let name_of = |column: usize| {
        let own = header.cell(column);
        if column < index_columns || (!own.is_empty() && header.cells().filter(|&name| name == own).count() == 1) {
            return own.to_owned();
        }
        levels.iter().map(|row| row.cell(column)).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
    };
    Layout::below_rows(sample, header, (0..width).map(name_of).collect(), rows[at + lower].line)
}

/// Whether a row above the header could be no edge: it has no two different nodes above the names of the ends.
pub(super) fn is_above_names(row: &Row, header: &Row) -> bool {
    let [source, target] = names::ends(header.cells()).unwrap_or([0, 1]).map(|column| row.cell(column));
    source.is_empty() || target.is_empty() || source == target
}

/// Whether the row could hold the titles of groups of the names in `next`. A title spans its group, so it is
/// repeated or has empty cells beside it.
pub(super) fn could_group(row: &Row, next: &Row) -> bool {
    let spans = |column: usize| row.cell(column).is_empty() || row.cell(column) == row.cell(column - 1);
    let is_named = |column: usize| !next.cell(column).is_empty() && next.cell(column) != next.cell(column - 1);
    let has_numbers = row.cells().chain(next.cells()).any(is_number);
    !has_numbers && (1..next.len()).all(is_named) && (1..row.len()).any(spans)
}

/// Whether a row below the header has nothing, or a word such as `id`, where the ends of an edge would be.
fn is_lower_level(row: &Row, header: &Row) -> bool {
    let first = usize::from(header.cell(0).is_empty());
    let ends = names::ends(header.cells()).unwrap_or([first, first + 1]).map(|column| row.cell(column));
    let names_no_node = ends == ["", ""] || (ends[0] == ends[1] && names::is_noun(ends[0]));
    names_no_node && !row.cells().any(is_number)
}
