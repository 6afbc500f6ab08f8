//! The outer layer of a PBF file: a run of blobs, each compressed by itself.
//!
//! ```text
//! 4 bytes: the size of the header │ header: the blob's type and size │ blob: its unpacked size, and its data
//! ```

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use betwixt_engine::{Error, Result};

use super::wire::{Reader, Value, damaged};

/// The format's own limits.
const MAX_HEADER_BYTES: u64 = 64 << 10;
const MAX_BLOB_BYTES: u64 = 32 << 20;

pub(super) struct Blob {
    /// Where it starts in the file.
    pub offset: u64,
    /// `OSMHeader` or `OSMData`.
    pub kind: Vec<u8>,
    message: Vec<u8>,
}

pub(super) struct Blobs {
    file: File,
    pub size: u64,
    /// Where the next read starts.
    offset: u64,
}

impl Blobs {
    pub fn new(file: File) -> Result<Self> {
        let size = file.metadata().map_err(unreadable)?.len();
        Ok(Self { file, size, offset: 0 })
    }

    pub fn next_blob(&mut self) -> Result<Option<Blob>> {
        if self.offset == self.size {
            return Ok(None);
        }
        self.blob_at(self.offset).map(Some)
    }

    pub fn blob_at(&mut self, offset: u64) -> Result<Blob> {
        self.offset = self.file.seek(SeekFrom::Start(offset)).map_err(unreadable)?;
        self.read_blob().map_err(|error| at_offset(error, offset))
    }

    fn read_blob(&mut self) -> Result<Blob> {
        let offset = self.offset;
        let header_size = self.take(4)?.iter().fold(0, |size, &byte| size << 8 | u64::from(byte));
        if header_size > MAX_HEADER_BYTES {
            return Err(damaged("a block's header is past the format's limit of 64 KiB"));
        }
        let header = self.take(header_size)?;
        let [Some(kind), Some(size)] = Reader(&header).fields([1, 3])? else {
            return Err(damaged("a block's header lacks its type or size"));
        };
        let message = self.take(within_limit(size)?)?;
        Ok(Blob { offset, kind: kind.bytes()?.into(), message })
    }

    fn take(&mut self, count: u64) -> Result<Vec<u8>> {
        if self.offset + count > self.size {
            let cause = format!("the file is cut short: it ends inside this block, after {} bytes", self.size);
            return Err(Error::invalid(cause).hint("fetch or write it again"));
        }
        let mut bytes = vec![0; count as usize];
        self.file.read_exact(&mut bytes).map_err(unreadable)?;
        self.offset += count;
        Ok(bytes)
    }
}

impl Blob {
    /// The block inside.
    pub fn unpack(&self) -> Result<Vec<u8>> {
        let [raw, size, zlib, lzma, lz4, zstd] = Reader(&self.message).fields([1, 2, 3, 4, 6, 7])?;
        let decoder: Box<dyn Read> = match (raw, zlib, zstd) {
            (Some(raw), ..) => return Ok(raw.bytes()?.into()),
            (_, Some(zlib), _) => Box::new(flate2::bufread::ZlibDecoder::new(zlib.bytes()?)),
            (.., Some(zstd)) => Box::new(zstd::Decoder::with_buffer(zstd.bytes()?).map_err(unreadable)?),
            _ if lzma.is_some() || lz4.is_some() => {
                return Err(Error::invalid("the block is compressed with LZ4 or LZMA, which is not read")
                    .hint("write the file again with zlib, as in: osmium cat OLD -o NEW.osm.pbf"));
            }
            _ => return Err(damaged("a block has no data")),
        };
        let size = within_limit(size.ok_or_else(|| damaged("a block lacks its unpacked size"))?)?;
        let mut block = Vec::with_capacity(size as usize);
        // Asking for one byte more makes the decoder reach its checksum.
        match decoder.take(size + 1).read_to_end(&mut block) {
            Ok(unpacked) if unpacked as u64 == size => Ok(block),
            Ok(_) => Err(damaged("a block does not unpack to the size that it declares")),
            Err(cause) => Err(damaged(&format!("a block cannot be unpacked: {cause}"))),
        }
    }
}

fn within_limit(size: Value) -> Result<u64> {
    match size.number()? {
        size @ ..=MAX_BLOB_BYTES => Ok(size),
        _ => Err(damaged("a block is past the format's limit of 32 MiB")),
    }
}

fn unreadable(cause: io::Error) -> Error {
    Error::invalid(format!("the file cannot be read: {cause}"))
}

/// A PBF file has no lines, so an error names the block.
pub(super) fn at_offset(error: Error, offset: u64) -> Error {
    error.preceded_by(&format!("in the block at byte {offset}, "))
}
