//! What is recorded of each result, as JSON that any tool can read.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use jiff::Timestamp;
use jiff::civil::DateTime;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use sha2::{Digest as _, Sha256};

use super::inputs::files_of;
use betwixt_engine::{Error, Result};

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Record {
    pub format: u32,
    pub job: String,
    /// The release of betwixt.
    pub version: String,
    /// What `{date}` and `{time}` stood for.
    pub time: DateTime,
    pub finished: Timestamp,
    /// None if it came from a pipe.
    pub graph: Option<Digest>,
    /// The lists of nodes, their weights and their coordinates.
    pub side_files: Vec<Digest>,
    pub nodes: usize,
    pub edges: usize,
    /// By the names of their flags.
    pub options: Map<String, Value>,
    /// What the reader guessed, dropped or warned of.
    pub notes: Vec<String>,
    pub outputs: Vec<Digest>,
}

impl Record {
    pub(super) const FORMAT: u32 = 1;

    /// None if it is damaged or of a later format. Such a record justifies nothing, least of all a deletion.
    pub(super) fn read(file: &Path) -> Option<Self> {
        serde_json::from_slice(&fs::read(file).ok()?).ok().filter(|record: &Self| record.format == Self::FORMAT)
    }
}

/// Of a file, or of a folder's parts end to end.
#[derive(Debug, Serialize, Deserialize)]
pub struct Digest {
    pub file: String,
    pub bytes: u64,
    pub sha256: String,
    /// Of plain text only.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ends_with_newline: Option<bool>,
}

impl Digest {
    /// None for what is absent or cannot be read twice.
    pub fn of(path: &Path) -> Result<Option<Self>> {
        const TAIL: usize = 256;
        let (files, mut hash, mut bytes) = (files_of(path), Sha256::new(), 0);
        let (mut buffer, mut tail) = (vec![0; 1 << 16], Vec::new());
        for name in &files {
            let mut read = || -> io::Result<()> {
                let mut file = File::open(name)?;
                while let count @ 1.. = file.read(&mut buffer)? {
                    hash.update(&buffer[..count]);
                    bytes += count as u64;
                    tail.drain(..tail.len().saturating_sub(TAIL));
                    tail.extend_from_slice(&buffer[count.saturating_sub(TAIL)..count]);
                }
                Ok(())
            };
            read().map_err(|cause| {
                Error::invalid(format!("the file cannot be read: {cause}"))
                    .in_file(name.display())
                    .hint("check its permissions")
            })?;
        }
        let is_text = tail.iter().all(|byte| *byte >= b' ' || byte.is_ascii_whitespace());
        Ok((!files.is_empty()).then(|| Self {
            file: path.display().to_string(),
            bytes,
            sha256: hex(&hash.finalize()),
            ends_with_newline: is_text.then(|| tail.ends_with(b"\n")),
        }))
    }
}

/// Enough to tell things apart, and fit for a file's name.
pub fn short_hash(bytes: &[u8]) -> String {
    hex(&Sha256::digest(bytes)[..8])
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
