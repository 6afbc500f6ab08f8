//! A window onto decoded text, which knows its line number and can be wound back.
//!
//! Every line ends in `\n`, perhaps after a `\r` that readers trim as space.

use std::path::{Path, PathBuf};

use super::decode::Decoder;
use super::limits;
use super::remarks::Remarks;
use super::source::{Content, Source};
use betwixt_engine::{Error, Result};

pub(super) struct Text {
    decoder: Decoder,
    buffer: String,
    /// Where the unread text starts, and on which line.
    at: usize,
    line: u64,
    /// Where [`Self::rewind`] goes back to.
    held: Option<(usize, u64)>,
    /// The last chunk ended in `\r`, and the next may start with its `\n`.
    pending_return: bool,
    /// The parts of a folder that are still to come, and those begun, each with the lines before it.
    waiting: std::vec::IntoIter<PathBuf>,
    begun: Vec<(u64, PathBuf)>,
}

impl Text {
    pub fn new(source: Source) -> Self {
        Self::with_decoder(Decoder::new(source.into_reader()))
    }

    /// The parts end to end, as one text.
    pub fn of_parts(parts: Vec<PathBuf>) -> Self {
        Self { waiting: parts.into_iter(), ..Self::with_decoder(Decoder::new(Box::new(std::io::empty()))) }
    }

    /// Text that is at hand already.
    pub fn of_str(text: &str) -> Self {
        Self { buffer: text.into(), ..Self::of_parts(Vec::new()) }
    }

    fn with_decoder(decoder: Decoder) -> Self {
        let (waiting, begun) = Default::default();
        Self { decoder, buffer: String::new(), at: 0, line: 1, held: None, pending_return: false, waiting, begun }
    }

    /// The line that the unread text starts on.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// The unread text that is at hand.
    pub fn rest(&self) -> &str {
        &self.buffer[self.at..]
    }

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
        let Some(path) = self.waiting.next() else { return Ok(false) };
        if !self.rest().is_empty() && !self.buffer.ends_with('\n') {
            self.buffer.push('\n');
        }
        let source = Source::open(&path).map_err(|error| error.in_file(path.display()))?;
        if source.content != Content::Text {
            return Err(Error::invalid("this part is not text, as the first is").in_file(path.display()));
        }
        self.decoder = Decoder::new(source.into_reader());
        self.begun.push((self.last_line() - 1, path));
        Ok(true)
    }

    /// Moves an error from a line of the whole text to the part that holds it.
    pub fn locate(&self, error: Error) -> Error {
        let part = error.line().and_then(|line| self.begun.iter().rfind(|(before, _)| *before < line));
        match part {
            Some((before, path)) => error.less_lines(*before).in_file(path.display()),
            None => error,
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
        let (length, end) = loop {
            if let Some(found) = memchr::memchr(b'\n', &self.buffer.as_bytes()[self.at + searched..]) {
                break (searched + found, 1);
            }
            searched = self.rest().len();
            if !self.more()? {
                if searched == 0 {
                    return Ok(None);
                }
                break (searched, 0);
            }
        };
        let line = &self.buffer[self.at..self.at + length];
        self.at += length + end;
        self.line += 1;
        Ok(Some((self.line - 1, line.strip_suffix('\r').unwrap_or(line))))
    }

    /// The fast path: takes the next line only if it is nothing but whole numbers in their usual spelling, of up to
    /// eight digits, and returns its number. A space as `separator` stands for any run of spaces and tabs.
    #[inline]
    pub fn whole_numbers(&mut self, separator: u8, numbers: &mut Vec<u32>) -> Option<u64> {
        let bytes = self.buffer.as_bytes();
        let blank = if separator == b' ' { b'\t' } else { separator };
        let mut at = self.at;
        numbers.clear();
        loop {
            let window: &[u8; 9] = bytes.get(at..)?.first_chunk()?;
            let (length, value) = leading_digits(*window.first_chunk()?);
            if length > 1 && window[0] == b'0' {
                return None;
            } else if length > 0 {
                numbers.push(value);
            }
            at += length + 1;
            match window[length] {
                byte if (byte == separator || byte == blank) && (length > 0 || separator == b' ') => {}
                b'\n' => break,
                b'\r' if bytes.get(at) == Some(&b'\n') => break at += 1,
                _ => return None,
            }
        }
        numbers.first()?;
        self.at = at;
        self.line += 1;
        Some(self.line - 1)
    }

    /// Keeps the text from here on, until [`Self::release`].
    pub fn hold(&mut self) {
        self.held = Some((self.at, self.line));
    }

    pub fn rewind(&mut self) {
        (self.at, self.line) = self.held.unwrap_or((self.at, self.line));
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

/// Reads a small text file, such as a job file, in any usual encoding. Lines end in `\n`.
pub fn read_text(path: impl AsRef<Path>) -> Result<String> {
    let path = path.as_ref();
    let read = || {
        let mut text = Text::new(Source::open(path)?);
        if text.peek(limits::SMALL_TEXT + 4)?.len() > limits::SMALL_TEXT {
            return Err(Error::invalid(format!("the file is past the limit of {} MiB", limits::SMALL_TEXT >> 20))
                .hint("check that this is the file you meant"));
        }
        Ok(text.rest().replace("\r\n", "\n"))
    };
    read().map_err(|error| error.in_file(super::display_name(path)))
}

pub(super) fn too_long(what: &str) -> Error {
    Error::invalid(format!("{what} is longer than the limit of {} MiB", limits::LINE >> 20))
        .hint("check that this is the file you meant, and that it is whole")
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

/// How many digits the bytes start with, and their value, with no branch on the length.
#[inline]
fn leading_digits(bytes: [u8; 8]) -> (usize, u32) {
    const EACH: u64 = 0x0101_0101_0101_0101;
    let values = u64::from_le_bytes(bytes) ^ (EACH * 0x30);
    let above_nine = (values.wrapping_add(EACH * 0x76) | values) & (EACH * 0x80);
    let length = above_nine.trailing_zeros() / 8;
    let digits = values.unbounded_shl(64 - 8 * length);
    let pairs = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    (length as usize, (fours as u32) * 10_000 + (fours >> 32) as u32)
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
