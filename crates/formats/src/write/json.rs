//! JSON, as an array of one object a row, and JSON Lines. Names are always strings.

use std::io::{self, Write};

use serde_json::to_writer;

use super::score::Score;
use super::table::{Cell, Table, Tables, TextColumn};

pub(super) fn write_array(tables: Tables, out: &mut dyn Write) -> io::Result<()> {
    let mut opening: &[u8] = b"[";
    let mut rows_before = 0;
    tables(&mut |table| {
        let objects = Objects::of(table);
        out.write_all(std::mem::take(&mut opening))?;
        table.write_rows(out, |row, text, scores, line| {
            line.extend_from_slice(if rows_before + row == 0 { b"\n" } else { b",\n" });
            objects.write(text, scores, line);
        })?;
        rows_before += table.order.len();
        Ok(())
    })?;
    out.write_all(b"\n]\n")
}

pub(super) fn write_lines(tables: Tables, out: &mut dyn Write) -> io::Result<()> {
    tables(&mut |table| {
        let objects = Objects::of(table);
        table.write_rows(out, |_, text, scores, line| {
            objects.write(text, scores, line);
            line.push(b'\n');
        })
    })
}

/// Writes the rows of a table as objects.
pub(super) struct Objects<'t, 'a> {
    columns: &'t [TextColumn<'a>],
    /// What comes before each value of a row.
    keys: Vec<String>,
}

impl<'t, 'a> Objects<'t, 'a> {
    pub fn of(table: &'t Table<'a>) -> Self {
        let key = |(at, name): (usize, &str)| {
            format!("{}{}:", if at == 0 { '{' } else { ',' }, serde_json::Value::from(name))
        };
        Self { columns: &table.text, keys: table.header().enumerate().map(key).collect() }
    }

    pub fn write(&self, text: &[&str], scores: &[f64], line: &mut Vec<u8>) {
        for ((key, column), cell) in self.keys.iter().zip(self.columns).zip(text) {
            line.extend_from_slice(key.as_bytes());
            let written = match column.value(cell) {
                Cell::Null => to_writer(&mut *line, &()),
                Cell::Boolean(is_true) => to_writer(&mut *line, &is_true),
                Cell::Integer(number) => to_writer(&mut *line, &number),
                Cell::Real(number) => to_writer(&mut *line, &number),
                Cell::Text(text) => to_writer(&mut *line, text),
            };
            written.expect("a vector takes any bytes");
        }
        for (key, &score) in self.keys[text.len()..].iter().zip(scores) {
            line.extend_from_slice(key.as_bytes());
            if score.is_finite() { Score::new(score).write(line) } else { line.extend_from_slice(b"null") }
        }
        line.push(b'}');
    }
}
