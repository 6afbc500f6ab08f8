//! Cuts XML into chunks that can be parsed apart: each but the first starts with a node, a way or a relation.
//!
//! XML allows no `<` inside a value or text, so every `<` starts a tag, unless it is in a comment, a CDATA section or
//! a processing instruction. Those three are stepped over.

use betwixt_engine::Result;

use crate::read::text::Text;

/// A chunk ends at the first object past this size. Tests cut far more often, so that small maps have many chunks.
const CHUNK_BYTES: usize = if cfg!(test) { 256 } else { 512 << 10 };

const OBJECTS: [&str; 3] = ["<node ", "<way ", "<relation "];
/// How each thing that may hide a tag starts and ends.
const HIDING: [(&str, &str); 3] = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")];
/// The longest start among those above.
const LOOKAHEAD: usize = 10;

pub(super) struct Chunk {
    pub text: String,
    /// The line that it starts on.
    pub line: u64,
    pub is_first: bool,
    pub is_last: bool,
}

pub(super) struct Chunks<'a> {
    text: &'a mut Text,
    is_first: bool,
}

impl<'a> Chunks<'a> {
    pub fn new(text: &'a mut Text) -> Self {
        Self { text, is_first: true }
    }

    pub fn next_chunk(&mut self) -> Result<Option<Chunk>> {
        let cut = self.next_cut()?;
        let length = cut.unwrap_or(self.text.rest().len());
        if length == 0 {
            return Ok(None);
        }
        let chunk = Chunk {
            text: self.text.rest()[..length].into(),
            line: self.text.line(),
            is_first: std::mem::take(&mut self.is_first),
            is_last: cut.is_none(),
        };
        self.text.advance(length);
        Ok(Some(chunk))
    }

    /// None if the rest of the text is one chunk, which is then at hand.
    fn next_cut(&mut self) -> Result<Option<usize>> {
        let mut from = 0;
        while let Some(open) = self.find(from, "<")? {
            while self.text.rest().len() < open + LOOKAHEAD && self.text.more()? {}
            let tag = &self.text.rest()[open..];
            if open >= CHUNK_BYTES && OBJECTS.iter().any(|object| tag.starts_with(object)) {
                return Ok(Some(open));
            }
            from = open + 1;
            if let Some((start, end)) = HIDING.iter().find(|(start, _)| tag.starts_with(start)) {
                let Some(close) = self.find(open + start.len(), end)? else { break };
                from = close;
            }
        }
        Ok(None)
    }

    /// Where a mark next starts, with everything up to its end at hand.
    fn find(&mut self, mut from: usize, mark: &str) -> Result<Option<usize>> {
        loop {
            let rest = self.text.rest().as_bytes();
            let found = match mark.as_bytes() {
                &[byte] => memchr::memchr(byte, &rest[from..]),
                mark => memchr::memmem::find(&rest[from..], mark),
            };
            if let Some(found) = found {
                return Ok(Some(from + found));
            }
            // The mark may have begun in the last bytes.
            from = from.max(rest.len().saturating_sub(mark.len() - 1));
            if !self.text.more()? {
                return Ok(None);
            }
        }
    }
}
