//! A window onto decoded text, which knows its line number and can be wound back.
//!
//! ```text
//! buffer:  already read │ rest()             │ ← more() appends a chunk, and drops what is read unless it is held
//!                       at
//! ```
//!
//! Readers take whole lines with [`Text::next_line`], or tokens with [`Text::find`] and [`Text::advance`]. An offset
//! into [`Text::rest`] stays valid until they advance. Every line ends in `\n`, perhaps after a `\r` that readers trim
//! as space.

use std::path::PathBuf;

use betwixt_engine::{Error, Result};

use super::decode::Decoder;
use super::limits::{self, too_long};
use super::number_rows::{self, NumberRows, Shape};
use super::remarks::Remarks;

/// One file of several that make a text.
pub(super) struct Part {
    pub path: PathBuf,
    pub decoder: Decoder,
}

struct BegunPart {
    path: PathBuf,
    lines_before: u64,
}

/// A place in the buffer.
#[derive(Clone, Copy)]
struct Bookmark {
    at: usize,
    line: u64,
}

pub(super) struct Text {
    decoder: Decoder,
    buffer: String,
    /// Where the unread text starts, and on which line.
    at: usize,
    line: u64,
    /// Where [`Self::rewind`] goes back to.
    held: Option<Bookmark>,
    /// The last chunk ended in `\r`, and the next may start with its `\n`.
    pending_return: bool,
    waiting_parts: Box<dyn Iterator<Item = Result<Part>>>,
    begun_parts: Vec<BegunPart>,
}

impl Text {
    pub fn of_decoder(decoder: Decoder) -> Self {
        Self {
            decoder,
            buffer: String::new(),
            at: 0,
            line: 1,
            held: None,
            pending_return: false,
            waiting_parts: Box::new(std::iter::empty()),
            begun_parts: Vec::new(),
        }
    }

    /// The parts end to end, as one text.
    pub fn of_lazy_parts(parts: Box<dyn Iterator<Item = Result<Part>>>) -> Self {
        Self { waiting_parts: parts, ..Self::of_decoder(Decoder::empty()) }
    }

    /// Text that is at hand already.
    pub fn of_str(text: &str) -> Self {
        Self { buffer: text.into(), ..Self::of_decoder(Decoder::empty()) }
    }

    /// The line that the unread text starts on.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// The unread text that is at hand.
    pub fn rest(&self) -> &str {
        &self.buffer[self.at..]
    }

    /// Marks the first `bytes` of [`Self::rest`] as read.
    pub fn advance(&mut self, bytes: usize) {
        self.line += newlines(&self.buffer.as_bytes()[self.at..self.at + bytes]);
        self.at += bytes;
    }

    /// Adds to [`Self::rest`], or returns false at the end.
    pub fn more(&mut self) -> Result<bool> {
        if self.rest().len() > limits::LINE {
            return Err(too_long("the line").at_line(self.line));
        }
        if self.held.is_none() {
            self.buffer.drain(..self.at);
            self.at = 0;
        }
        let start = self.buffer.len();
        if std::mem::take(&mut self.pending_return) {
            self.buffer.push('\r');
        }
        let appended = self.decoder.append(&mut self.buffer);
        if appended == Ok(true) && self.buffer[start..].ends_with('\r') {
            self.pending_return = self.buffer.pop().is_some();
        }
        // Old Macs end lines with `\r` alone.
        if has_lone_return(&self.buffer.as_bytes()[start..]) {
            let chunk = self.buffer.split_off(start);
            self.buffer.push_str(&chunk.replace("\r\n", "\n").replace('\r', "\n"));
        }
        let appended = appended.map_err(|error| error.at_line(self.last_line()))?;
        Ok(appended || self.buffer.len() > start || self.next_part()?)
    }

    fn last_line(&self) -> u64 {
        self.line + newlines(self.rest().as_bytes())
    }

    fn next_part(&mut self) -> Result<bool> {
        let Some(part) = self.waiting_parts.next().transpose()? else { return Ok(false) };
        if !self.rest().is_empty() && !self.buffer.ends_with('\n') {
            self.buffer.push('\n');
        }
        self.decoder = part.decoder;
        self.begun_parts.push(BegunPart { path: part.path, lines_before: self.last_line() - 1 });
        Ok(true)
    }

    /// Moves an error from a line of the whole text to the part that holds it.
    pub fn locate(&self, error: Error) -> Error {
        let part = error.line().and_then(|line| self.begun_parts.iter().rfind(|part| part.lines_before < line));
        match part {
            Some(part) => error.less_lines(part.lines_before).in_file(part.path.display()),
            None => error,
        }
    }

    /// Passes any space, and returns the byte after it; none at the end.
    pub fn skip_space(&mut self) -> Result<Option<u8>> {
        loop {
            let rest = self.rest();
            let space = rest.len() - rest.trim_start().len();
            if space > 0 {
                self.advance(space);
            }
            let next = self.rest().bytes().next();
            if next.is_some() || !self.more()? {
                return Ok(next);
            }
        }
    }

    /// The offset of the first byte from `start` on that passes the test, with everything up to it at hand.
    pub fn find(&mut self, start: usize, test: impl Fn(u8) -> bool) -> Result<Option<usize>> {
        let mut searched = start;
        loop {
            let unsearched = self.rest().as_bytes().get(searched..).unwrap_or_default();
            if let Some(found) = unsearched.iter().position(|&byte| test(byte)) {
                return Ok(Some(searched + found));
            }
            searched += unsearched.len();
            if !self.more()? {
                return Ok(None);
            }
        }
    }

    /// How many of the next bytes pass the test. They are then at hand.
    pub fn run_length(&mut self, test: impl Fn(u8) -> bool) -> Result<usize> {
        Ok(self.find(0, |byte| !test(byte))?.unwrap_or(self.rest().len()))
    }

    /// The offset of the quote that closes the one which comes next. A backslash hides the byte after it.
    pub fn closing_quote(&mut self) -> Result<Option<usize>> {
        let mut start = 1;
        loop {
            match self.find(start, |byte| byte == b'"' || byte == b'\\')? {
                Some(backslash) if self.rest().as_bytes()[backslash] == b'\\' => start = backslash + 2,
                quote => return Ok(quote),
            }
        }
    }

    /// Up to `bytes` of the unread text.
    pub fn peek(&mut self, bytes: usize) -> Result<&str> {
        while self.rest().len() < bytes && self.more()? {}
        let rest = self.rest();
        Ok(&rest[..rest.floor_char_boundary(bytes)])
    }

    /// The next line and its number, without its end.
    pub fn next_line(&mut self) -> Result<Option<(u64, &str)>> {
        let mut searched = 0;
        let (length, line_end) = loop {
            if let Some(found) = memchr::memchr(b'\n', &self.buffer.as_bytes()[self.at + searched..]) {
                break (searched + found, "\n");
            }
            searched = self.rest().len();
            if !self.more()? {
                if searched == 0 {
                    return Ok(None);
                }
                break (searched, "");
            }
        };
        let line = &self.buffer[self.at..self.at + length];
        self.at += length + line_end.len();
        self.line += 1;
        Ok(Some((self.line - 1, line.strip_suffix('\r').unwrap_or(line))))
    }

    /// The fast path: takes the next line only if it is nothing but whole numbers in their usual spelling, of up to
    /// eight digits, and returns its number. A space as `separator` stands for any run of spaces and tabs.
    #[inline]
    pub fn whole_numbers(&mut self, separator: u8, numbers: &mut Vec<u32>) -> Option<u64> {
        numbers.clear();
        self.at = number_rows::parse_line(self.buffer.as_bytes(), self.at, separator, numbers)?;
        self.line += 1;
        Some(self.line - 1)
    }

    /// The faster path: takes the next lines for as long as they have this shape, up to a window's worth, and returns
    /// the number of the first. Their numbers are then in `rows`.
    pub fn number_rows(&mut self, shape: Shape, rows: &mut NumberRows) -> Result<u64> {
        self.peek(rows.window())?;
        let first_line = self.line;
        self.at += rows.parse(&self.buffer.as_bytes()[self.at..], shape);
        self.line += rows.len() as u64;
        Ok(first_line)
    }

    /// Keeps the text from here on, until [`Self::release`].
    pub fn hold(&mut self) {
        self.held = Some(Bookmark { at: self.at, line: self.line });
    }

    /// Goes back to where the text was held.
    pub fn rewind(&mut self) {
        if let Some(held) = self.held {
            self.at = held.at;
            self.line = held.line;
        }
    }

    pub fn release(&mut self) {
        self.held = None;
    }

    pub fn report_encoding(&self, remarks: &mut Remarks) {
        let encoding = self.decoder.encoding();
        remarks.decide("encoding", encoding);
        if self.decoder.guessed {
            remarks.note(format!(
                "the text is not UTF-8 and was read as the code page {encoding}; if names look wrong, save it as UTF-8"
            ));
        }
    }
}

fn newlines(bytes: &[u8]) -> u64 {
    memchr::memchr_iter(b'\n', bytes).count() as u64
}

fn has_lone_return(bytes: &[u8]) -> bool {
    // With no early exit, the fold compiles to vector instructions.
    let lone = |found, (&byte, &next): (&u8, &u8)| found | ((byte == b'\r') & (next != b'\n'));
    memchr::memchr(b'\r', bytes).is_some()
        && (bytes.ends_with(b"\r") || bytes.iter().zip(&bytes[1..]).fold(false, lone))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn the_fast_path_reads_what_parsing_does(line in "[0-9]{0,9}([ ,\t/:é]{1,2}[0-9]{0,9}){0,3}\r?", comma: bool) {
            let mut numbers = Vec::new();
            let mut text = Text::of_str(&format!("{line}\nand more text"));
            if text.whole_numbers(if comma { b',' } else { b' ' }, &mut numbers).is_some() {
                let fields: Vec<&str> = match comma {
                    true => line.trim_end().split_terminator(',').collect(),
                    false => line.split_whitespace().collect(),
                };
                prop_assert_eq!(numbers.iter().map(u32::to_string).collect::<Vec<_>>(), fields);
                prop_assert_eq!(text.rest(), "and more text");
            }
        }
    }

    #[test]
    fn the_fast_path_takes_numbers_of_every_length() {
        let mut numbers = Vec::new();
        assert_eq!(Text::of_str("0 19\t 99999999 1234567\r\nand more text").whole_numbers(b' ', &mut numbers), Some(1));
        assert_eq!(numbers, [0, 19, 99_999_999, 1_234_567]);
    }
}
