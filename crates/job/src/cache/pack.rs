//! One file of a cache: the scores of one block, or of many small ones. It is written once and never changed.
//!
//! ```text
//! betwixt cache 1\n
//! the number of entries                                            u64
//! for each: the first 8 bytes of its fingerprint, and its length   u64, u64
//! for each: the SHA-256 of its fingerprint and scores, and these   32 bytes, f64...
//! ```
//!
//! Numbers are little-endian. The file is named after the hash of its index, so that the index and each entry can be
//! checked without reading the rest.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::path::Path;

use foldhash::HashSet;
use sha2::{Digest, Sha256};

use betwixt_engine::solve::Fingerprint;

const HASH_BYTES: usize = 32;
const HEAD: &[u8] = b"betwixt cache 1\n";
const PREFIX: &str = "betwixt-";
/// Another version of the format takes another number, so that releases can share a folder.
const SUFFIX: &str = ".blocks1";
const NAME_BYTES: usize = 16;
const INDEX_ROW: usize = 16;
pub(super) const MOST_ENTRIES: usize = 2048;

/// How an index knows a block. An entry's hash covers the whole fingerprint.
pub(super) fn tag(block: &Fingerprint) -> u64 {
    u64::from_le_bytes(block.as_chunks().0[0])
}

/// Whether a file has the name of a pack. No other file of a folder is the cache's.
pub(super) fn is_named(name: &str) -> bool {
    let hash = name.strip_prefix(PREFIX).and_then(|rest| rest.strip_suffix(SUFFIX)).unwrap_or_default();
    hash.len() == 2 * NAME_BYTES && hash.bytes().all(|digit| digit.is_ascii_hexdigit())
}

fn name(index: &[u8]) -> String {
    let hash: String = Sha256::digest(index)[..NAME_BYTES].iter().map(|byte| format!("{byte:02x}")).collect();
    format!("{PREFIX}{hash}{SUFFIX}")
}

fn seal(block: &Fingerprint, scores: &[u8]) -> [u8; HASH_BYTES] {
    let mut hash = Sha256::new();
    hash.update(block);
    hash.update(scores);
    hash.finalize().into()
}

/// A pack that is being filled.
#[derive(Default)]
pub(super) struct Draft {
    tags: HashSet<u64>,
    index: Vec<u8>,
    entries: Vec<u8>,
}

impl Draft {
    pub fn len(&self) -> usize {
        self.tags.len()
    }

    /// The size of the file, were it to get one more entry of so many scores.
    pub fn size_with(&self, scores: usize) -> u64 {
        (HEAD.len() + 8 + self.index.len() + self.entries.len() + INDEX_ROW + HASH_BYTES + 8 * scores) as u64
    }

    pub fn add(&mut self, block: &Fingerprint, scores: &[f64]) {
        if self.tags.insert(tag(block)) {
            let scores: Vec<u8> = scores.iter().flat_map(|score| score.to_le_bytes()).collect();
            self.index.extend([tag(block), (HASH_BYTES + scores.len()) as u64].map(u64::to_le_bytes).concat());
            self.entries.extend(seal(block, &scores).as_ref());
            self.entries.extend(scores);
        }
    }

    pub fn name(&self) -> String {
        name(&self.index)
    }

    pub fn write(&self, out: &mut dyn io::Write) -> io::Result<()> {
        [HEAD, &(self.len() as u64).to_le_bytes(), &self.index, &self.entries]
            .iter()
            .try_for_each(|part| out.write_all(part))
    }
}

/// Where an entry is in its pack.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    start: u64,
    length: u64,
}

/// Whether reading failed because the file is not what was written.
pub(super) fn is_damage(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::InvalidData | ErrorKind::UnexpectedEof)
}

fn check(is_whole: bool) -> io::Result<()> {
    if is_whole { Ok(()) } else { Err(ErrorKind::InvalidData.into()) }
}

/// The [`tag`] and place of each entry.
pub(super) fn read_index(path: &Path) -> io::Result<Vec<(u64, Entry)>> {
    let (mut file, mut head, mut count) = (File::open(path)?, [0; HEAD.len()], [0; 8]);
    file.read_exact(&mut head)?;
    file.read_exact(&mut count)?;
    let count = u64::from_le_bytes(count);
    check(head == HEAD && count <= MOST_ENTRIES as u64)?;
    let mut index = vec![0; count as usize * INDEX_ROW];
    file.read_exact(&mut index)?;
    check(path.ends_with(name(&index)))?;

    let mut end = file.stream_position()?;
    let entry = |row: &[[u8; 8]; 2]| {
        let [tag, length] = row.map(u64::from_le_bytes);
        let start = end;
        end = end.saturating_add(length);
        (tag, Entry { start, length })
    };
    let entries = index.as_chunks().0.as_chunks().0.iter().map(entry).collect();
    check(end == file.metadata()?.len()).map(|()| entries)
}

pub(super) fn read_entry(file: &mut File, entry: Entry, block: &Fingerprint) -> io::Result<Vec<f64>> {
    let mut bytes = vec![0; entry.length as usize];
    file.seek(SeekFrom::Start(entry.start))?;
    file.read_exact(&mut bytes)?;
    let (hash, scores) = bytes.split_at(HASH_BYTES.min(bytes.len()));
    check(hash == seal(block, scores).as_ref())?;
    Ok(scores.as_chunks().0.iter().map(|&score| f64::from_le_bytes(score)).collect())
}
