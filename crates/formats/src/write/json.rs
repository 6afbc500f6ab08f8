//! JSON, as an array of one object a row, and JSON Lines. Names are always strings.

use std::io::{self, Write};

use super::score::Score;
use super::table::{Table, Tables};

pub(super) fn write_array(tables: Tables, out: &mut dyn Write) -> io::Result<()> {
    let mut opening: &[u8] = b"[";
    let mut separator: &[u8] = b"\n";
    tables(&mut |table| {
        let keys = keys(table);
        out.write_all(std::mem::take(&mut opening))?;
        table.write_rows(out, |text, scores, line| {
            line.extend_from_slice(std::mem::replace(&mut separator, b",\n"));
            object(&keys, text, scores, line);
        })
    })?;
    out.write_all(b"\n]\n")
}

pub(super) fn write_lines(tables: Tables, out: &mut dyn Write) -> io::Result<()> {
    tables(&mut |table| {
        let keys = keys(table);
        table.write_rows(out, |text, scores, line| {
            object(&keys, text, scores, line);
            line.push(b'\n');
        })
    })
}

/// What comes before each value of a row.
fn keys(table: &Table) -> Vec<String> {
    let key =
        |(at, name): (usize, &str)| format!("{}{}:", if at == 0 { '{' } else { ',' }, serde_json::Value::from(name));
    table.header().enumerate().map(key).collect()
}

fn object(keys: &[String], text: &[&str], scores: &[f64], line: &mut Vec<u8>) {
    for (key, cell) in keys.iter().zip(text) {
        line.extend_from_slice(key.as_bytes());
        serde_json::to_writer(&mut *line, cell).expect("a vector takes any bytes");
    }
    for (key, &score) in keys[text.len()..].iter().zip(scores) {
        line.extend_from_slice(key.as_bytes());
        if score.is_finite() { Score::new(score).write(line) } else { line.extend_from_slice(b"null") }
    }
    line.push(b'}');
}
