//! The cells of a sheet, held in memory and given as rows of text.
//!
//! A cell that is merged downwards stands for each of its rows. That is how pandas writes a MultiIndex:
//!
//! ```text
//! │ a │ b │ 1 │        a,b,1
//! │   │ c │ 2 │   ─►   a,c,2
//! ```

use std::collections::BTreeSet;
use std::fs::File;
use std::io::BufReader;

use calamine::{Dimensions, Xlsx, XlsxError};

use betwixt_engine::{Error, Result};

use super::cell::{Display, Spelt, spell};
use super::ids::NumericIds;
use crate::read::source::check_unpacked;
use crate::read::table::{Row, Table, names};

/// Excel's own limit.
const MAX_COLUMNS: u32 = 1 << 14;
/// Rows are filled with empty cells as in the CSV that Excel would save, but not out to a stray cell far to the right.
const MAX_PADDED_COLUMN: u32 = 64;

struct Cell {
    /// From 0, as the column is.
    row: u32,
    column: u32,
    text: String,
}

/// Only the cells that hold something, so that one far-off cell costs nothing.
#[derive(Default)]
pub(in crate::read) struct Sheet {
    /// In reading order.
    cells: Vec<Cell>,
    first_column: u32,
    last_column: u32,
    next_cell: usize,
    pub(super) ids: NumericIds,
    /// By the settings of a NodeXL workbook.
    pub(super) is_declared_directed: bool,
    /// The columns that hold a duration, less those that the reader has said it will not look at.
    duration_columns: BTreeSet<u32>,
    /// The columns that name the nodes. None while any may.
    end_columns: Option<[u32; 2]>,
}

pub(super) struct Workbook {
    pub xlsx: Xlsx<BufReader<File>>,
    budget: Budget,
}

/// A shared string or a merged cell is stored once, and may be used any number of times.
struct Budget {
    file_size: u64,
    unpacked: u64,
}

impl Budget {
    fn spend(&mut self, bytes: usize) -> Result<()> {
        self.unpacked += bytes as u64;
        check_unpacked(self.unpacked, self.file_size)
    }
}

impl Workbook {
    pub fn new(xlsx: Xlsx<BufReader<File>>, file_size: u64) -> Self {
        Self { xlsx, budget: Budget { file_size, unpacked: 0 } }
    }

    pub fn sheet(&mut self, name: &str) -> Result<Sheet> {
        let mut sheet = self.top_of_sheet(name, usize::MAX)?;
        // The merged ranges come after all the cells, and to find them is to parse the sheet again.
        if sheet.has_gap_below_a_cell() {
            let merged = self.xlsx.merge_cells_by_sheet_name(name).map_err(damaged)?;
            sheet.fill_merged(&merged, &mut self.budget)?;
        }
        Ok(sheet)
    }

    /// So many of the rows that hold something, with merged cells as they are stored.
    pub fn top_of_sheet(&mut self, name: &str, rows: usize) -> Result<Sheet> {
        let is_1904 = self.xlsx.has_1904_epoch();
        let mut reader = self.xlsx.worksheet_cells_reader(name).map_err(damaged)?;
        let formats = reader.styles().iter().map(|style| style.number_format.as_ref());
        let displays: Vec<Display> =
            formats.map(|format| format.map_or(Display::Plain, |format| Display::of(&format.format_code))).collect();

        let mut sheet = Sheet::default();
        let mut rows_begun = 0;
        while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(damaged)? {
            let (row, column) = cell.get_position();
            if column >= MAX_COLUMNS {
                return Err(Error::invalid(format!("a cell lies past the limit of {MAX_COLUMNS} columns")));
            }
            let (text, spelt) = spell(cell.get_value(), displays.get(style).unwrap_or(&Display::Plain), is_1904);
            if text.is_empty() {
                continue;
            }
            rows_begun += usize::from(sheet.cells.last().is_none_or(|last| last.row != row));
            if rows_begun > rows {
                break;
            }
            self.budget.spend(text.len())?;
            match spelt {
                Spelt::AsItIs => {}
                Spelt::Duration => {
                    sheet.duration_columns.insert(column);
                }
                Spelt::Padded => sheet.ids.add_padded(&text, u64::from(row) + 1),
                Spelt::Long(value) => sheet.ids.add_long(&text, value, u64::from(row) + 1),
            }
            sheet.cells.push(Cell { row, column, text });
        }
        sheet.sort();
        let columns = sheet.cells.iter().map(|cell| cell.column);
        sheet.first_column = columns.clone().min().unwrap_or(0);
        sheet.last_column = columns.max().unwrap_or(0);
        Ok(sheet)
    }
}

impl Sheet {
    pub(super) fn are_durations_used(&self) -> bool {
        !self.duration_columns.is_empty()
    }

    /// Refuses ids that are not as they were written. It comes after the reading, which finds the columns of ids.
    pub(super) fn check_ids(&self) -> Result<()> {
        let is_id = |cell: &&Cell| self.end_columns.is_none_or(|ends| ends.contains(&cell.column));
        self.ids.check(self.cells.iter().filter(is_id).map(|cell| cell.text.as_str()))
    }

    fn sort(&mut self) {
        self.cells.sort_by_key(|cell| (cell.row, cell.column));
    }

    fn rows(&self) -> impl Iterator<Item = &[Cell]> {
        self.cells.chunk_by(|left, right| left.row == right.row)
    }

    fn has_gap_below_a_cell(&self) -> bool {
        self.rows().zip(self.rows().skip(1)).any(|(above, below)| {
            above.iter().any(|cell| below.binary_search_by_key(&cell.column, |other| other.column).is_err())
        })
    }

    /// Gives the value of each range of one column to all its rows that hold anything. In a header it goes to the last
    /// row alone, beside the names that stand below group titles.
    fn fill_merged(&mut self, merged: &[Dimensions], budget: &mut Budget) -> Result<()> {
        let rows: Vec<&[Cell]> = self.rows().collect();
        let first_row = rows.first().map_or(0, |cells| cells[0].row);
        let has_group_titles = merged.iter().any(|range| range.start.0 == first_row && range.start.1 < range.end.1);
        let mut copies = Vec::new();
        let mut moved = BTreeSet::new();
        for range in merged.iter().filter(|range| range.start.1 == range.end.1) {
            let ((top, column), (bottom, _)) = (range.start, range.end);
            let Ok(at) = rows.binary_search_by_key(&top, |cells| cells[0].row) else { continue };
            let Ok(origin) = rows[at].binary_search_by_key(&column, |cell| cell.column) else { continue };
            let text = &rows[at][origin].text;
            let mut below = &rows[at + 1..];
            below = &below[..below.partition_point(|cells| cells[0].row <= bottom)];
            let is_header = top == first_row && has_group_titles
                || at < names::TITLE_ROWS && names::is_header(rows[at].iter().map(|cell| cell.text.as_str()));
            if is_header && !below.is_empty() {
                moved.insert((top, column));
                below = &below[below.len() - 1..];
            }
            for cells in below {
                budget.spend(text.len() + size_of::<Cell>())?;
                copies.push(Cell { row: cells[0].row, column, text: text.clone() });
            }
        }
        // The copies come first, so that they replace any value that a merge has hidden.
        self.cells.retain(|cell| !moved.contains(&(cell.row, cell.column)));
        self.cells.splice(..0, copies);
        self.sort();
        self.cells.dedup_by_key(|cell| (cell.row, cell.column));
        Ok(())
    }
}

impl Table for Sheet {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        let rest = &self.cells[self.next_cell..];
        let Some(first) = rest.first() else { return Ok(false) };
        let pad = |row: &mut Row, width: u32| {
            while row.fields() < width as usize {
                row.push("");
            }
        };
        row.start(u64::from(first.row) + 1);
        for cell in rest.iter().take_while(|cell| cell.row == first.row) {
            pad(row, cell.column - self.first_column);
            row.push(&cell.text);
            self.next_cell += 1;
        }
        pad(row, (self.last_column - self.first_column).min(MAX_PADDED_COLUMN) + 1);
        row.comment = row.len() == 1 && row.cell(0).starts_with('#');
        Ok(true)
    }

    fn rewind(&mut self) -> Result<()> {
        self.next_cell = 0;
        Ok(())
    }

    fn release(&mut self, columns: Option<&[usize]>) {
        // The reader of edges names the two ends first.
        if let Some(columns @ &[source, target, ..]) = columns {
            self.end_columns = Some([source, target].map(|end| self.first_column + end as u32));
            self.duration_columns.retain(|column| columns.contains(&((column - self.first_column) as usize)));
        }
    }
}

pub(super) fn damaged(cause: XlsxError) -> Error {
    Error::invalid(format!("the workbook cannot be read: {cause}")).hint("save it again, or save the sheet as CSV")
}
