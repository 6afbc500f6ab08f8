//! Checks the sizes that an Arrow file declares before the library allocates for them.
//!
//! ```text
//! stream   message ... message, end mark
//! file     "ARROW1", a stream, a footer that says where each message is, the footer's length, "ARROW1"
//! message  FF FF FF FF, the header's length, the header, the body
//! ```
//!
//! Every length must lie within the file. A compressed buffer of a body starts with its unpacked length, and those must
//! add up to no more than any compressed file may unpack to.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

use betwixt_engine::{Error, Result};

use crate::read::source::{ARROW_FILE, check_unpacked, unreadable};

/// Before the length of each header. Writers before Arrow 0.15 left it out.
const CONTINUATION: i32 = -1;

#[derive(Clone, Copy)]
pub enum Framing {
    File,
    Stream,
}

pub fn check(file: &File, size: u64) -> Result<Framing> {
    let mut messages = Messages { file, size, unpacked: 0 };
    if messages.bytes(0, ARROW_FILE.len() as u64)? == ARROW_FILE {
        messages.check_file()?;
        return Ok(Framing::File);
    }
    // A stream that lacks its end mark runs into the end of the file, and is refused as cut short.
    let mut next = Some(0);
    while let Some(start) = next {
        next = messages.check_message(start)?;
    }
    Ok(Framing::Stream)
}

struct Messages<'a> {
    file: &'a File,
    size: u64,
    unpacked: u64,
}

impl Messages<'_> {
    fn check_file(&mut self) -> Result<()> {
        let magic_start = self.size.saturating_sub(ARROW_FILE.len() as u64);
        if self.bytes(magic_start, ARROW_FILE.len() as u64)? != ARROW_FILE {
            return Err(cut_short());
        }
        let footer_end = magic_start.checked_sub(4).ok_or_else(cut_short)?;
        let footer_length = length(self.word(footer_end)?.into())?;
        let footer = self.bytes(footer_end.checked_sub(footer_length).ok_or_else(cut_short)?, footer_length)?;
        let footer = arrow_ipc::root_as_footer(&footer).map_err(|_| cut_short())?;
        for block in footer.dictionaries().into_iter().chain(footer.recordBatches()).flatten() {
            let start = length(block.offset())?;
            let body = self.end_of(start, length(block.metaDataLength().into())?)?;
            let end = self.end_of(body, length(block.bodyLength())?)?;
            // The library goes by the footer, so the message that was checked must be the one that it will read.
            if self.check_message(start)? != Some(end) {
                return Err(cut_short());
            }
        }
        Ok(())
    }

    /// Returns where the message ends, or nothing for the end mark.
    fn check_message(&mut self, start: u64) -> Result<Option<u64>> {
        let length_start = if self.word(start)? == CONTINUATION { start + 4 } else { start };
        let header_length = length(self.word(length_start)?.into())?;
        if header_length == 0 {
            return Ok(None);
        }
        let header = self.bytes(length_start + 4, header_length)?;
        let message = arrow_ipc::root_as_message(&header).map_err(|_| cut_short())?;
        let body = length_start + 4 + header_length;
        let end = self.end_of(body, length(message.bodyLength())?)?;

        // Messages count too, since a footer may name one of them any number of times.
        self.unpacked = self.unpacked.saturating_add(end - start);
        let batch = message.header_as_record_batch().or_else(|| message.header_as_dictionary_batch()?.data());
        let compressed = batch.filter(|batch| batch.compression().is_some());
        for buffer in compressed.and_then(|batch| batch.buffers()).into_iter().flatten() {
            if buffer.length() > 0 {
                let prefix = self.bytes(self.end_of(body, length(buffer.offset())?)?, 8)?;
                // -1 stands for a buffer that is stored as it is.
                let declared = prefix.try_into().map_or(0, i64::from_le_bytes).max(0);
                self.unpacked = self.unpacked.saturating_add(declared.unsigned_abs());
            }
        }
        check_unpacked(self.unpacked, self.size)?;
        Ok(Some(end))
    }

    fn end_of(&self, start: u64, count: u64) -> Result<u64> {
        start.checked_add(count).filter(|&end| end <= self.size).ok_or_else(cut_short)
    }

    fn bytes(&mut self, start: u64, count: u64) -> Result<Vec<u8>> {
        self.end_of(start, count)?;
        let mut bytes = vec![0; count as usize];
        self.file.seek(SeekFrom::Start(start)).map_err(unreadable)?;
        self.file.read_exact(&mut bytes).map_err(unreadable)?;
        Ok(bytes)
    }

    fn word(&mut self, start: u64) -> Result<i32> {
        Ok(self.bytes(start, 4)?.try_into().map_or(0, i32::from_le_bytes))
    }
}

fn length(declared: i64) -> Result<u64> {
    u64::try_from(declared).map_err(|_| cut_short())
}

fn cut_short() -> Error {
    Error::invalid("the Arrow file is cut short or damaged")
        .hint("fetch it again, or write it again and close its writer")
}
