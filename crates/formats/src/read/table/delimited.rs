//! Splits text into rows and cells: RFC 4180, and the ways in which real files depart from it.
//!
//! The `csv` crate has no runs of spaces as a separator, no space before a quote, and no error for a quote that
//! never closes.

use betwixt_engine::{Error, Result};

use super::python;
use super::row::{Row, Table};
use crate::read::limits;
use crate::read::number_rows::{NumberRows, Shape};
use crate::read::text::Text;

/// As a separator: any run of spaces and tabs.
pub(crate) const SPACES: u8 = b' ';
/// As a separator: none, so that each line is one cell.
pub(crate) const WHOLE_LINES: u8 = b'\n';
/// Lines are split at one byte. A separator of several bytes is first replaced with this one, which no text may hold.
const STAND_IN: &str = "\0";

pub(crate) struct Delimited<'a> {
    text: &'a mut Text,
    separator: u8,
    /// The separator, if it is beyond ASCII.
    wide: Option<char>,
    /// The fields of the last row, or 0 before the first.
    last_fields: usize,
    /// Whether the last row started with a name such as `(0, 1)`.
    is_below_tuple: bool,
}

impl<'a> Delimited<'a> {
    pub fn new(text: &'a mut Text, separator: impl Into<char>) -> Self {
        text.hold();
        match separator.into() {
            narrow if narrow.is_ascii() => {
                Self { text, separator: narrow as u8, wide: None, last_fields: 0, is_below_tuple: false }
            }
            wide => Self {
                text,
                separator: STAND_IN.as_bytes()[0],
                wide: Some(wide),
                last_fields: 0,
                is_below_tuple: false,
            },
        }
    }

    /// Whether a line in which a quote stays open is a whole row all the same, as the rows around it are.
    ///
    /// Databases such as BioGRID and STRING put tabs between their fields and quote nothing, so a remark may start with
    /// a quote. To take it for an opening one would swallow every row up to the next quote. A field that really spans
    /// lines would have to hold a whole row's tabs to look like this.
    fn is_whole_row(&mut self, line: &str, closed_fields: usize) -> Result<bool> {
        /// The next lines are looked at so far. A round choice.
        const MAX_BYTES: usize = 64 << 10;
        let count_fields = |line: &str| line.split('\t').count();
        let fields = count_fields(line);
        let is_first = self.last_fields == 0;
        if self.separator != b'\t' || fields < 2 || !(is_first || fields == self.last_fields) {
            return Ok(false);
        }
        // The first row has none above it to compare with, so it needs two below.
        let witnesses = if is_first { 2 } else { 1 };
        let below: Vec<usize> = self.text.peek(MAX_BYTES)?.lines().take(witnesses).map(count_fields).collect();
        // In the last field of the last line, an open quote is the sign of a file that is cut short.
        let is_closed_by_tab = below.is_empty() && !is_first && closed_fields + 1 < fields;
        Ok(is_closed_by_tab || below == vec![fields; witnesses])
    }

    /// Reads on until the quote that is open in `record` closes.
    fn join_lines(&mut self, mut record: String, row: &mut Row) -> Result<()> {
        let line = row.line;
        // Each attempt splits the whole record again, so their number is bounded.
        let mut attempts = 0;
        let splitter = Splitter { separator: self.separator, spans_lines: true, is_below_tuple: self.is_below_tuple };
        while record.len() <= limits::LINE && attempts < limits::NESTING {
            let Some((_, content)) = self.text.next_line()? else { break };
            record.extend(["\n", content]);
            if content.replace("\"\"", "").contains('"') {
                attempts += 1;
                row.start(line);
                match splitter.split_any(&record, self.wide, row) {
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
        let splitter = Splitter { separator: self.separator, spans_lines: false, is_below_tuple: self.is_below_tuple };
        while let Some((line, content)) = self.text.next_line()? {
            row.start(line);
            // Files that were joined end to end keep their byte-order marks.
            let content = content.strip_prefix('\u{feff}').unwrap_or(content);
            let start = content.trim_start_matches(' ');
            row.comment = start.starts_with(['#', '%']) || start.starts_with("// ");
            row.quoted = start.starts_with('"');
            if splitter.split_any(content, self.wide, row) == Split::Open && !row.comment {
                let record = content.to_owned();
                if self.is_whole_row(&record, row.fields())? {
                    for cell in record.split('\t').skip(row.fields()) {
                        row.push(trim(cell));
                    }
                } else {
                    self.join_lines(record, row)?;
                }
            }
            if row.len() > 0 {
                self.last_fields = row.fields();
                self.is_below_tuple = row.cell(0).starts_with('(') && row.cell(0).ends_with(')');
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn rewind(&mut self) -> Result<()> {
        self.text.rewind();
        self.last_fields = 0;
        self.is_below_tuple = false;
        Ok(())
    }

    fn release(&mut self, _columns: Option<&[usize]>) {
        self.text.release();
    }

    #[inline]
    fn whole_numbers(&mut self, numbers: &mut Vec<u32>) -> Option<u64> {
        self.text.whole_numbers(self.separator, numbers)
    }

    fn number_rows(&mut self, fields: usize, rows: &mut NumberRows) -> Result<u64> {
        self.text.number_rows(Shape { prefix: "", separator: self.separator, fields }, rows)
    }

    fn separator(&self) -> Option<u8> {
        Some(self.separator)
    }
}

/// A cell without the space around it, a byte-order mark, or the end-of-file mark of DOS.
#[inline]
pub(crate) fn trim(cell: &str) -> &str {
    match cell.as_bytes() {
        [b'!'..=b'~', .., b'!'..=b'~'] | [b'!'..=b'~'] => cell,
        _ => cell.trim_matches(|letter: char| letter.is_whitespace() || matches!(letter, '\u{feff}' | '\u{1a}')),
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

#[derive(Clone, Copy)]
struct Splitter {
    separator: u8,
    /// Whether the record is several lines, joined because a quote was open.
    spans_lines: bool,
    is_below_tuple: bool,
}

impl Splitter {
    #[inline]
    fn separates(self, byte: u8) -> bool {
        byte == self.separator || (self.separator == SPACES && byte == b'\t')
    }

    #[inline]
    fn is_padding(self, byte: u8) -> bool {
        matches!(byte, b' ' | b'\t') && (self.separator == SPACES || byte != self.separator)
    }

    /// Whether a field may end where this text starts.
    fn ends_field(self, after: &str) -> bool {
        let next = after.bytes().find(|&byte| self.separator == SPACES || !self.is_padding(byte));
        next.is_none_or(|byte| self.separates(byte))
    }

    #[inline]
    fn split_any(self, record: &str, wide: Option<char>, row: &mut Row) -> Split {
        match wide {
            None => self.split(record, row),
            Some(wide) => self.split_wide(record, wide, row),
        }
    }

    #[cold]
    fn split_wide(self, record: &str, wide: char, row: &mut Row) -> Split {
        let mut narrow = row.clone();
        let outcome = self.split(&record.replace(wide, STAND_IN), &mut narrow);
        // Between quotes, the separator is part of a name.
        for column in 0..narrow.fields() {
            row.push(&narrow.cell(column).replace(STAND_IN, &wide.to_string()));
        }
        outcome
    }

    fn split(self, record: &str, row: &mut Row) -> Split {
        let spaces = self.separator == SPACES;
        let mut rest = record;
        loop {
            rest = &rest[rest.bytes().take_while(|&byte| self.is_padding(byte)).count()..];
            // How much of the text makes up a cell that may hold the separator.
            let mut enclosed = 0;
            let mut is_pushed = false;
            match rest.as_bytes() {
                [] if spaces => return Split::Done,
                [b'"', ..] => match self.quoted(rest) {
                    Ok((cell, length)) => {
                        row.push(if cell.trim().is_empty() { "" } else { &cell });
                        enclosed = length;
                        is_pushed = true;
                    }
                    Err(Split::Stray) if !self.spans_lines => {}
                    Err(fault) => return fault,
                },
                [b'{', ..] if row.fields() == 2 && self.is_last_dictionary(rest.trim_end()) => {
                    row.push(rest.trim_end());
                    return Split::Done;
                }
                [b'(', ..] if spaces || row.fields() < 2 => enclosed = self.tuple_length(rest, record),
                // People end a row with a comment.
                [b'#'] | [b'#', b' ', ..] if spaces && row.fields() >= 2 && !row.comment => return Split::Done,
                _ => {}
            }
            let end = rest.as_bytes()[enclosed..].iter().position(|&byte| self.separates(byte));
            let end = end.map_or(rest.len(), |end| enclosed + end);
            if !is_pushed {
                row.stray_quote |= rest[..end].starts_with('"') || rest[..end].ends_with('"');
                row.push(trim(&rest[..end]));
            }
            match rest.get(end + 1..) {
                Some(after) => rest = after,
                None => return Split::Done,
            }
        }
    }

    /// The cell in the quotes that `text` starts with, and their length.
    fn quoted(self, text: &str) -> Result<(String, usize), Split> {
        let fits = |(_, length): &(String, usize)| self.ends_field(&text[*length..]);
        let doubled = unquote(text, Escape::Doubled);
        let fault = if doubled.is_none() { Split::Open } else { Split::Stray };
        doubled.filter(fits).or_else(|| unquote(text, Escape::Backslash).filter(fits)).ok_or(fault)
    }

    /// Whether the rest of a row is one dictionary of NetworkX, which holds spaces and commas.
    fn is_last_dictionary(self, rest: &str) -> bool {
        match self.separator {
            SPACES => rest.ends_with('}'),
            b',' => python::is_dictionary(rest) && python::bracketed_length(rest) == Some(rest.len()),
            _ => false,
        }
    }

    /// The length of the tuple that names a node at the start of `rest`, or else 0. A tuple that is the whole record
    /// is an edge in brackets, unless tuples are the names above it: then it is a node with no neighbours.
    fn tuple_length(self, rest: &str, record: &str) -> usize {
        let is_name =
            |&length: &usize| self.ends_field(&rest[length..]) && (self.is_below_tuple || length < record.trim().len());
        match self.separator {
            SPACES | b',' => python::tuple_length(rest).filter(is_name).unwrap_or(0),
            _ => 0,
        }
    }
}

/// How a quote is written between quotes.
#[derive(Clone, Copy, PartialEq)]
enum Escape {
    Doubled,
    /// As Spark and R write it.
    Backslash,
}

/// The cell inside the quotes that `text` starts with, and their length; none if they do not close.
fn unquote(text: &str, escape: Escape) -> Option<(String, usize)> {
    let is_special = |byte: u8| byte == b'"' || (escape == Escape::Backslash && byte == b'\\');
    let mut cell = String::new();
    let mut at = 1;
    loop {
        let plain = text[at..].bytes().position(is_special)?;
        cell.push_str(&text[at..at + plain]);
        at += plain;
        let (letter, length) = match text.as_bytes()[at..] {
            [b'\\', escaped @ (b'"' | b'\\'), ..] => (char::from(escaped), 2),
            [b'"', b'"', ..] if escape == Escape::Doubled => ('"', 2),
            [b'"', ..] => return Some((cell, at + 1)),
            _ => ('\\', 1),
        };
        cell.push(letter);
        at += length;
    }
}
