//! What is recorded of each result, as JSON that any tool can read.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use jiff::Timestamp;
use jiff::civil::DateTime;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use sha2::{Digest as _, Sha256};

use betwixt_engine::{Error, Result};
use betwixt_formats::read::container::input_files;
use betwixt_formats::remote::{is_url, without_secrets};

use super::store;

/// One result: what it was made from, and the files that hold it. The names of the fields are a stored format.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Record {
    /// The version of this layout.
    pub format: u32,
    /// The name of the job.
    pub job: String,
    /// The release of betwixt.
    pub version: String,
    /// What `{date}` and `{time}` stood for.
    pub time: DateTime,
    /// When the result was stored.
    pub finished: Timestamp,
    /// None if it came from a pipe.
    pub graph: Option<Digest>,
    /// The lists of nodes, their weights and their coordinates.
    pub side_files: Vec<Digest>,
    /// Of the graph as it was scored.
    pub nodes: usize,
    /// Likewise.
    pub edges: usize,
    /// By the names of their flags.
    pub options: Map<String, Value>,
    /// What the reader guessed, dropped or warned of.
    pub notes: Vec<String>,
    /// The scores, and then the statistics and the report.
    pub outputs: Vec<Digest>,
}

impl Record {
    pub(super) const FORMAT: u32 = 1;

    /// None if it is damaged or of a later format. Such a record justifies nothing, least of all a deletion.
    pub(super) fn read(file: &Path) -> Result<Option<Self>> {
        let record = store::read(file)?.and_then(|json| serde_json::from_slice::<Self>(&json).ok());
        Ok(record.filter(|record| record.format == Self::FORMAT))
    }
}

/// What identifies the bytes of a file, or of the parts of a folder or a glob end to end.
#[derive(Debug, Serialize, Deserialize)]
pub struct Digest {
    /// The path as the job gives it, but for any secret in a URL.
    pub file: String,
    /// The size of all its files.
    pub bytes: u64,
    /// In hexadecimal, as `sha256sum` prints it.
    pub sha256: String,
    /// Of plain text only.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ends_with_newline: Option<bool>,
}

impl Digest {
    /// Of an input. None for what is absent or cannot be read twice.
    pub fn of(path: &Path) -> Result<Option<Self>> {
        if is_url(path) { Self::of_output(path) } else { Self::of_copy(path, path) }
    }

    /// Of an input that goes by `name` and lies at `path`.
    pub(crate) fn of_copy(name: &Path, path: &Path) -> Result<Option<Self>> {
        let files = input_files(path);
        let mut hasher = Hasher::default();
        for file in &files {
            File::open(file).and_then(|open| hasher.add(&open)).map_err(|cause| unreadable(file, &cause))?;
        }
        Ok((!files.is_empty()).then(|| hasher.finish(name)))
    }

    /// Of one file, whose name is never a glob. None if it is absent.
    pub(super) fn of_output(file: &Path) -> Result<Option<Self>> {
        store::open(file)?.map(|open| Self::of_open(file, &open)).transpose()
    }

    pub(super) fn of_open(name: &Path, file: &File) -> Result<Self> {
        let mut hasher = Hasher::default();
        hasher.add(file).map_err(|cause| unreadable(name, &cause))?;
        Ok(hasher.finish(name))
    }
}

fn unreadable(file: &Path, cause: &io::Error) -> Error {
    let error = Error::invalid(format!("the file cannot be read: {cause}"));
    error.in_file(without_secrets(file)).hint("check its permissions")
}

#[derive(Default)]
struct Hasher {
    hash: Sha256,
    bytes: u64,
    /// The last bytes so far: [`Self::TAIL_BYTES`] of them, or up to twice as many.
    tail: Vec<u8>,
}

impl Hasher {
    /// Enough to tell text from compressed or binary data. A round choice.
    const TAIL_BYTES: usize = 256;

    fn finish(self, name: &Path) -> Digest {
        let is_text = self.tail.iter().all(|byte| *byte >= b' ' || byte.is_ascii_whitespace());
        Digest {
            file: without_secrets(name),
            bytes: self.bytes,
            sha256: hex(&self.hash.finalize()),
            ends_with_newline: is_text.then(|| self.tail.ends_with(b"\n")),
        }
    }

    fn add(&mut self, mut file: &File) -> io::Result<()> {
        let mut buffer = vec![0; 1 << 16];
        while let count @ 1.. = file.read(&mut buffer)? {
            self.hash.update(&buffer[..count]);
            self.bytes += count as u64;
            self.tail.drain(..self.tail.len().saturating_sub(Self::TAIL_BYTES));
            self.tail.extend_from_slice(&buffer[count.saturating_sub(Self::TAIL_BYTES)..count]);
        }
        Ok(())
    }
}

/// Enough to tell things apart, and fit for a file's name.
pub fn short_hash(bytes: &[u8]) -> String {
    hex(&Sha256::digest(bytes)[..8])
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
