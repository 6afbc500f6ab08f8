//! CSV and TSV, quoted as in RFC 4180, with names kept from running as spreadsheet formulas.

use std::io::{self, Write};
use std::sync::atomic::{AtomicUsize, Ordering};

use super::score::Score;
use super::table::{Table, Tables};

/// For each byte, whether it is an ASCII letter or digit.
const PLAIN: [bool; 256] = {
    let mut plain = [false; 256];
    let mut byte = 0u8;
    while byte < 128 {
        plain[byte as usize] = byte.is_ascii_alphanumeric();
        byte += 1;
    }
    plain
};

pub(super) fn write(
    tables: Tables,
    separator: u8,
    raw_names: bool,
    notes: &mut Vec<String>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut is_first = true;
    let mut first_formula = None;
    let written = tables(&mut |table| {
        if std::mem::take(&mut is_first) {
            let header: Vec<&str> = table.header().collect();
            out.write_all((header.join(&char::from(separator).to_string()) + "\n").as_bytes())?;
        }
        write_rows(table, separator, raw_names, &mut first_formula, out)
    });
    notes.extend(first_formula.map(|name| {
        format!(
            "names that a spreadsheet would run as formulas, such as {name:.40}, got a leading '; \
             pass `raw-names` to write them as they are"
        )
    }));
    written
}

fn write_rows(
    table: &Table,
    separator: u8,
    raw_names: bool,
    first_formula: &mut Option<String>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let first_guarded_row = AtomicUsize::new(usize::MAX);
    table.write_rows(out, |row, text, scores, line| {
        for &cell in text {
            // Most names are numbers or words. They need no care.
            if cell.bytes().all(|byte| PLAIN[usize::from(byte)]) {
                line.extend_from_slice(cell.as_bytes());
            } else {
                let guard = !raw_names && is_formula(cell);
                if guard {
                    first_guarded_row.fetch_min(row, Ordering::Relaxed);
                }
                field(cell, guard, line);
            }
            line.push(separator);
        }
        for &score in scores {
            if !score.is_nan() {
                Score::new(score).write(line);
            }
            line.push(separator);
        }
        line.pop();
        line.push(b'\n');
    })?;
    if first_formula.is_none()
        && let Some(&index) = table.order.get(first_guarded_row.into_inner())
    {
        let mut cells = table.text.iter().map(|column| (column.cell)(index as usize));
        *first_formula = cells.find(|cell| is_formula(cell)).map(String::from);
    }
    Ok(())
}

/// Any usual separator is quoted, not only ours: a spreadsheet splits on the one of its locale.
fn field(text: &str, guard: bool, line: &mut Vec<u8>) {
    let needs_quotes = text.bytes().any(|byte| matches!(byte, b',' | b';' | b'\t' | b'"' | b'\n' | b'\r'))
        || text.starts_with(' ')
        || text.ends_with(' ');
    if guard || needs_quotes {
        let quote = if needs_quotes { "\"" } else { "" };
        let guard = if guard { "'" } else { "" };
        line.extend([quote, guard, &text.replace('"', "\"\""), quote].into_iter().flat_map(str::bytes));
    } else {
        line.extend_from_slice(text.as_bytes());
    }
}

/// A cell as it was before it got its guard.
pub fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|name| is_formula(name)).unwrap_or(cell)
}

/// Whether a spreadsheet would evaluate this cell. Some trim it first, and some take full-width signs.
fn is_formula(cell: &str) -> bool {
    let mut characters = cell.trim_start().chars();
    let sign = characters.next();
    let rest = characters.as_str();
    match sign {
        _ if rest.is_empty() => false,
        Some('+' | '-') => !(rest.starts_with(|c: char| c.is_ascii_digit() || c == '.') && rest.parse::<f64>().is_ok()),
        Some('@') => !rest.chars().all(|c| c.is_alphanumeric() || c == '_' || c == '.'),
        Some('=' | '＝' | '＋' | '－' | '＠') => true,
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_are_told_from_numbers_and_handles() {
        for name in ["=1+1", "+SUM(A1)", "-2+3", "-inf", "--5", "@SUM(A1)", "\t=A1", " =A1", "＝A1", "@a|b!c"] {
            assert!(is_formula(name), "{name}");
        }
        for name in ["", "-", "-5", "+3.25", "-.5", "-1e-9", "@ada", "@zoë_1", "@ada.example", "a=b", "#tag", "é"] {
            assert!(!is_formula(name), "{name}");
        }
    }

    #[test]
    fn the_guard_goes_inside_the_quotes() {
        let mut line = Vec::new();
        field("=A(\"x\";1)", true, &mut line);
        assert_eq!(line, b"\"'=A(\"\"x\"\";1)\"");
    }
}
