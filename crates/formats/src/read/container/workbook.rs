//! A sheet of an Excel workbook, as rows of text.

use std::fs::File;
use std::io::BufReader;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx, XlsxError};

use super::guard::without_panic;
use crate::read::collector::no_edges;
use crate::read::remarks::{Remarks, listed, shown};
use crate::read::source::{Source, check_unpacked};
use crate::read::table::names::{self, TITLE_ROWS};
use crate::read::table::{Row, Table, trim};
use betwixt_engine::{Error, Result};

/// Excel's own limit.
const COLUMNS: u32 = 1 << 14;

/// Only the cells that hold something, so that one far-off cell costs nothing.
pub(crate) struct Sheet {
    name: String,
    /// Row, column and text, in reading order.
    cells: Vec<(u32, u32, String)>,
    /// The first and last column in use.
    columns: (u32, u32),
    at: usize,
}

impl Sheet {
    /// The first sheet with a usual header, else the first with two columns, else the first with anything.
    pub fn choose(source: Source, remarks: &mut Remarks) -> Result<Self> {
        let file = source.into_file()?;
        let size = file.metadata().map_or(0, |about| about.len());
        let mut sheets = without_panic(|| {
            let mut workbook = Xlsx::new(BufReader::new(file)).map_err(damaged)?;
            let about = workbook.sheets_metadata().iter();
            let visible =
                about.filter(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible);
            let names: Vec<String> = visible.map(|sheet| sheet.name.clone()).collect();
            let mut unpacked = 0;
            let mut count = |bytes: usize| {
                unpacked += bytes as u64;
                check_unpacked(unpacked, size)
            };
            names.into_iter().map(|name| Self::read(&mut workbook, name, &mut count)).collect::<Result<Vec<_>>>()
        })?;
        let ranks: Vec<u8> = sheets.iter_mut().map(Self::rank).collect();
        let best = (0..sheets.len()).rev().max_by_key(|&sheet| ranks[sheet]).ok_or_else(no_edges)?;
        let others: Vec<&str> =
            (0..sheets.len()).filter(|&sheet| sheet != best && ranks[sheet] > 1).map(|at| &*sheets[at].name).collect();
        if !others.is_empty() {
            let (name, others) = (shown(&sheets[best].name), listed(others));
            remarks.note(format!("the sheet {name} is read, not {others}; to read another, save it by itself"));
        }
        remarks.decide("sheet", shown(&sheets[best].name));
        Ok(sheets.swap_remove(best))
    }

    fn read(
        workbook: &mut Xlsx<BufReader<File>>,
        name: String,
        count: &mut impl FnMut(usize) -> Result<()>,
    ) -> Result<Self> {
        let mut reader = workbook.worksheet_cells_reader(&name).map_err(damaged)?;
        let mut cells = Vec::new();
        while let Some(cell) = reader.next_cell().map_err(damaged)? {
            let ((row, column), text) = (cell.get_position(), spell(cell.get_value()));
            // A shared string is stored once and may be used any number of times.
            count(text.len())?;
            if column >= COLUMNS {
                return Err(Error::invalid(format!("a cell lies past the limit of {COLUMNS} columns")));
            } else if !text.is_empty() {
                cells.push((row, column, text));
            }
        }
        cells.sort_by_key(|&(row, column, _)| (row, column));
        let used = || cells.iter().map(|cell| cell.1);
        Ok(Self { name, columns: (used().min().unwrap_or(0), used().max().unwrap_or(0)), cells, at: 0 })
    }

    /// How much the sheet looks like a graph.
    fn rank(&mut self) -> u8 {
        let (mut row, mut rank) = (Row::default(), 0);
        for _ in 0..TITLE_ROWS {
            if self.next(&mut row) == Ok(true) {
                rank = rank.max(if names::is_header(row.cells()) { 4 } else { row.values().min(2) as u8 });
            }
        }
        self.at = 0;
        rank + u8::from(rank > 1 && ["edge", "link"].iter().any(|word| self.name.to_lowercase().contains(word)))
    }
}

impl Table for Sheet {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        let Some(&(number, ..)) = self.cells.get(self.at) else { return Ok(false) };
        row.start(u64::from(number) + 1);
        for (_, column, text) in self.cells[self.at..].iter().take_while(|cell| cell.0 == number) {
            (row.fields() as u32..column - self.columns.0).for_each(|_| row.push(""));
            row.push(text);
            self.at += 1;
        }
        // As in the CSV that Excel would save, but not out to a stray cell far to the right.
        (row.fields() as u32..=(self.columns.1 - self.columns.0).min(64)).for_each(|_| row.push(""));
        row.comment = row.len() == 1 && row.cell(0).starts_with('#');
        Ok(true)
    }

    fn rewind(&mut self) -> Result<()> {
        self.at = 0;
        Ok(())
    }
}

fn spell(value: &DataRef) -> String {
    match value {
        DataRef::Empty => String::new(),
        DataRef::Int(whole) => whole.to_string(),
        // Excel keeps 15 digits of what was typed, and shows 0.1 + 0.2 as 0.3.
        DataRef::Float(real) if real.fract() != 0.0 => format!("{real:.14e}").parse().unwrap_or(*real).to_string(),
        DataRef::Float(whole) => whole.to_string(),
        DataRef::SharedString(text) => trim(text).into(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => trim(text).into(),
        DataRef::Bool(truth) => truth.to_string().to_uppercase(),
        DataRef::Error(error) => error.to_string(),
        DataRef::DateTime(time) if time.is_duration() || time.as_f64() < 1.0 => {
            ((time.as_f64() * 86_400_000.0).round() / 1000.0).to_string()
        }
        DataRef::DateTime(time) => match time.to_ymd_hms_milli() {
            (year, month, day, 0, 0, 0, _) => format!("{year:04}-{month:02}-{day:02}"),
            (year, month, day, hour, minute, second, _) => {
                format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")
            }
        },
    }
}

fn damaged(cause: XlsxError) -> Error {
    Error::invalid(format!("the workbook cannot be read: {cause}")).hint("save it again, or save the sheet as CSV")
}
