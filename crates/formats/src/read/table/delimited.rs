//! Splits text into rows and cells: RFC 4180, and the ways in which real files depart from it.
//!
//! The `csv` crate has no runs of spaces as a separator, no space before a quote, and no error for a quote that
//! never closes.

use super::row::{Row, Table};
use crate::read::limits;
use crate::read::text::Text;
use betwixt_engine::{Error, Result};

/// As a separator: any run of spaces and tabs.
pub(crate) const SPACES: u8 = b' ';
/// As a separator: none, so that each line is one cell.
pub(crate) const WHOLE_LINES: u8 = b'\n';

pub(crate) struct Delimited<'a> {
    text: &'a mut Text,
    separator: u8,
}

impl<'a> Delimited<'a> {
    pub fn new(text: &'a mut Text, separator: u8) -> Self {
        text.hold();
        Self { text, separator }
    }

    /// Reads on until the quote that is open in `record` closes.
    fn join_lines(&mut self, mut record: String, row: &mut Row) -> Result<()> {
        let (line, mut attempts) = (row.line, 0);
        while record.len() <= limits::LINE && attempts < limits::NESTING {
            let Some((_, content)) = self.text.next_line()? else { break };
            record.extend(["\n", content]);
            if content.replace("\"\"", "").contains('"') {
                attempts += 1;
                row.start(line);
                match split(&record, self.separator, true, row) {
                    Split::Done => return Ok(()),
                    Split::Open => {}
                    Split::Stray => break,
                }
            }
        }
        Err(Error::invalid("a quote opens here and does not close at the end of a field")
            .hint("close it; a quote inside a name is written twice, as in \"\"\"Big\"\" Al\"")
            .at_line(line))
    }
}

impl Table for Delimited<'_> {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        while let Some((line, content)) = self.text.next_line()? {
            row.start(line);
            // Files that were joined end to end keep their byte-order marks.
            let content = content.strip_prefix('\u{feff}').unwrap_or(content);
            let start = content.trim_start_matches(' ');
            row.comment = start.starts_with(['#', '%']) || start.starts_with("// ");
            row.quoted = start.starts_with('"');
            if split(content, self.separator, false, row) == Split::Open && !row.comment {
                let record = content.to_owned();
                self.join_lines(record, row)?;
            }
            if row.len() > 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn rewind(&mut self) -> Result<()> {
        self.text.rewind();
        Ok(())
    }

    fn release(&mut self, _columns: Option<&[usize]>) {
        self.text.release();
    }

    #[inline]
    fn whole_numbers(&mut self, numbers: &mut Vec<u32>) -> Option<u64> {
        self.text.whole_numbers(self.separator, numbers)
    }

    fn separator(&self) -> Option<u8> {
        Some(self.separator)
    }
}

#[derive(PartialEq)]
enum Split {
    Done,
    /// The text ends inside quotes.
    Open,
    /// A quote that spans lines closes in the middle of a field.
    Stray,
}

#[inline]
pub(crate) fn trim(cell: &str) -> &str {
    match cell.as_bytes() {
        [b'!'..=b'~', .., b'!'..=b'~'] | [b'!'..=b'~'] => cell,
        _ => cell.trim_matches(|letter: char| letter.is_whitespace() || matches!(letter, '\u{feff}' | '\u{1a}')),
    }
}

fn split(record: &str, separator: u8, joined: bool, row: &mut Row) -> Split {
    let spaces = separator == SPACES;
    let separates = |byte: u8| byte == separator || (spaces && byte == b'\t');
    let padding = |byte: u8| matches!(byte, b' ' | b'\t') && (spaces || byte != separator);
    let mut rest = record;
    loop {
        rest = &rest[rest.bytes().take_while(|&byte| padding(byte)).count()..];
        let mut end = None;
        match rest.as_bytes() {
            [] if spaces => return Split::Done,
            [b'"', ..] => {
                let ends_field = |after: &str| match after.bytes().find(|&byte| spaces || !padding(byte)) {
                    Some(byte) => separates(byte),
                    None => true,
                };
                let plain = unquote(rest, false);
                let fits = |(_, length): &(String, usize)| ends_field(&rest[*length..]);
                // Spark and R escape a quote with a backslash.
                match plain.clone().filter(fits).or_else(|| unquote(rest, true).filter(fits)) {
                    Some((cell, length)) => {
                        row.push(if cell.trim().is_empty() { "" } else { &cell });
                        end = Some(length + rest[length..].bytes().take_while(|&byte| !separates(byte)).count());
                    }
                    None if plain.is_none() => return Split::Open,
                    None if joined => return Split::Stray,
                    None => {}
                }
            }
            // NetworkX ends a row with a dictionary, and people end one with a comment.
            [b'{', ..] if spaces && row.fields() == 2 && rest.trim_end().ends_with('}') => {
                row.push(rest.trim_end());
                return Split::Done;
            }
            [b'#'] | [b'#', b' ', ..] if spaces && row.fields() >= 2 && !row.comment => return Split::Done,
            _ => {}
        }
        let end = end.unwrap_or_else(|| {
            let end = rest.bytes().position(separates).unwrap_or(rest.len());
            row.stray_quote |= rest[..end].starts_with('"') || rest[..end].ends_with('"');
            row.push(trim(&rest[..end]));
            end
        });
        match rest.get(end + 1..) {
            Some(after) => rest = after,
            None => return Split::Done,
        }
    }
}

/// The cell inside the quotes that `text` starts with, and their length; none if they do not close.
fn unquote(text: &str, backslashes: bool) -> Option<(String, usize)> {
    let (mut cell, mut at) = (String::new(), 1);
    loop {
        let special = text[at..].bytes().position(|byte| byte == b'"' || (backslashes && byte == b'\\'))?;
        cell.push_str(&text[at..at + special]);
        at += special;
        match text.as_bytes()[at..] {
            [b'\\', escaped @ (b'"' | b'\\'), ..] => cell.push(escaped.into()),
            [b'"', b'"', ..] if !backslashes => cell.push('"'),
            [b'"', ..] => return Some((cell, at + 1)),
            _ => {
                cell.push('\\');
                at -= 1;
            }
        }
        at += 2;
    }
}
