//! Turns bytes in any usual encoding into UTF-8, a chunk at a time.
//!
//! The first chunk may settle the encoding: by a byte-order mark, by the zeros of UTF-16, or by an XML declaration.
//! Otherwise the text is taken for UTF-8 until a byte says that it is not. If all before that byte was ASCII, a legacy
//! code page is guessed from there on; if not, the file mixes encodings and is refused.

use std::io::{self, Read};

use betwixt_engine::{Error, Result};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// Bytes that are read at a time. A round choice, as is the next.
const CHUNK: u64 = 64 << 10;
/// How much is read ahead to tell one code page from another.
const EVIDENCE: u64 = 1 << 20;

pub(super) struct Decoder {
    reader: Box<dyn Read>,
    /// Puts a failure of `reader` in the user's terms.
    explain: fn(io::Error) -> Error,
    /// Read but not yet decoded.
    raw: Vec<u8>,
    started: bool,
    ended: bool,
    /// Absent while the text is taken for UTF-8.
    other: Option<encoding_rs::Decoder>,
    /// A byte-order mark or an earlier character showed that the text is UTF-8.
    surely_utf8: bool,
    /// Whether the encoding is only the likeliest one.
    pub guessed: bool,
}

impl Decoder {
    pub fn new(reader: Box<dyn Read>, explain: fn(io::Error) -> Error) -> Self {
        Self {
            reader,
            explain,
            raw: Vec::new(),
            started: false,
            ended: false,
            other: None,
            surely_utf8: false,
            guessed: false,
        }
    }

    pub fn empty() -> Self {
        Self::new(Box::new(io::empty()), |cause| Error::failed(cause.to_string()))
    }

    pub fn encoding(&self) -> &'static str {
        self.other.as_ref().map_or(UTF_8, |decoder| decoder.encoding()).name()
    }

    /// Appends a chunk, or returns false at the end. After an error, `out` ends where the fault is.
    pub fn append(&mut self, out: &mut String) -> Result<bool> {
        if self.ended {
            return Ok(false);
        }
        self.read(CHUNK)?;
        if !self.started {
            self.started = true;
            self.start();
        }
        let before = out.len();
        let decoded = if self.other.is_some() { self.append_other(out) } else { self.append_utf8(out) };
        if let Some(at) = memchr::memchr(0, &out.as_bytes()[before..]) {
            out.truncate(before + at);
            return Err(Error::invalid("the file holds a NUL byte, so it is damaged or is not text")
                .hint("export it again as text, such as CSV in UTF-8"));
        }
        decoded.map(|()| true)
    }

    fn read(&mut self, size: u64) -> Result<()> {
        self.raw.reserve(size as usize);
        let read = self.reader.by_ref().take(size).read_to_end(&mut self.raw).map_err(self.explain)?;
        self.ended = (read as u64) < size;
        Ok(())
    }

    fn start(&mut self) {
        let mut marked = None;
        if let Some((encoding, mark_length)) = Encoding::for_bom(&self.raw) {
            marked = Some(encoding);
            self.raw.drain(..mark_length);
        }
        self.surely_utf8 = marked == Some(UTF_8);
        let encoding = marked.or_else(|| unmarked_utf16(&self.raw)).or_else(|| declared(&self.raw));
        self.other = encoding.filter(|&found| found != UTF_8).map(Encoding::new_decoder_without_bom_handling);
    }

    fn append_utf8(&mut self, out: &mut String) -> Result<()> {
        let (valid, broken) = match str::from_utf8(&self.raw) {
            Ok(valid) => (valid, false),
            Err(fault) => {
                let valid = str::from_utf8(&self.raw[..fault.valid_up_to()]).unwrap_or_default();
                // A character that the chunk cuts in two is no fault, unless the file ends there.
                (valid, fault.error_len().is_some() || self.ended)
            }
        };
        if !broken {
            self.surely_utf8 |= !valid.is_ascii();
            out.push_str(valid);
            self.raw.drain(..valid.len());
            return Ok(());
        }
        if self.surely_utf8 || partly_utf8(&self.raw) {
            out.push_str(valid);
            let byte = self.raw[valid.len()];
            return Err(Error::invalid(format!(
                "the byte 0x{byte:02X} is not UTF-8, though other text in the file is"
            ))
            .hint("the file mixes two encodings; retype that character, or save all of it as UTF-8"));
        }
        self.guess_code_page()?;
        self.append_other(out)
    }

    fn guess_code_page(&mut self) -> Result<()> {
        if !self.ended {
            self.read(EVIDENCE)?;
        }
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(&self.raw, self.ended);
        self.other = Some(detector.guess(None, Utf8Detection::Deny).new_decoder_without_bom_handling());
        self.guessed = true;
        Ok(())
    }

    fn append_other(&mut self, out: &mut String) -> Result<()> {
        let Some(decoder) = &mut self.other else { return Ok(()) };
        // A buffer of its own, since the decoder touches all the spare room of the one it is given.
        let room = decoder.max_utf8_buffer_length_without_replacement(self.raw.len());
        let mut decoded = String::with_capacity(room.unwrap_or_default());
        let (result, _) = decoder.decode_to_string_without_replacement(&self.raw, &mut decoded, self.ended);
        out.push_str(&decoded);
        self.raw.clear();
        match result {
            DecoderResult::InputEmpty => Ok(()),
            _ => Err(Error::invalid(format!("the text is not valid {}", self.encoding())).hint("save it as UTF-8")),
        }
    }
}

/// Separators, digits and line ends leave a zero in every other byte.
fn unmarked_utf16(raw: &[u8]) -> Option<&'static Encoding> {
    let head = &raw[..raw.len().min(512)];
    let zeros = |first: usize| head.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let are_high_bytes = |high: usize, low: usize| high > 1 && high * 4 > head.len() && low * 8 < high;
    if are_high_bytes(zeros(1), zeros(0)) {
        Some(UTF_16LE)
    } else if are_high_bytes(zeros(0), zeros(1)) {
        Some(UTF_16BE)
    } else {
        None
    }
}

/// The encoding that an XML declaration names. One that could be read as ASCII is not UTF-16, whatever it says.
fn declared(raw: &[u8]) -> Option<&'static Encoding> {
    let declaration = raw.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let after = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    let label = after.split(|byte| b"\"'".contains(byte)).nth(1)?;
    Encoding::for_label(label).filter(|encoding| encoding.is_ascii_compatible())
}

/// Whether there is more UTF-8 among the other bytes than a code page gives by chance.
fn partly_utf8(raw: &[u8]) -> bool {
    let mut characters = 0;
    let mut faults = 0;
    for chunk in raw.utf8_chunks() {
        characters += chunk.valid().chars().filter(|character| !character.is_ascii()).count();
        faults += usize::from(!chunk.invalid().is_empty());
    }
    let lines = || raw.split(|byte| b"\r\n".contains(byte)).filter(|line| !line.is_ascii());
    let valid_lines = lines().filter(|line| str::from_utf8(line).is_ok()).count();
    characters >= faults || valid_lines * 10 >= lines().count()
}
