//! A pack is one file of a cache: the scores of one block, or of many small ones. It is written once and never changed.
//!
//! ```text
//! header    betwixt cache 1\n
//!           the number of entries                                            u64
//! index     for each: its tag, and its length in bytes                       u64, u64
//! entries   for each: the SHA-256 of its fingerprint and scores, and these   32 bytes, f64...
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

const HEADER: &[u8] = b"betwixt cache 1\n";
const COUNT_BYTES: usize = size_of::<u64>();
const INDEX_ROW_BYTES: usize = 2 * size_of::<u64>();
const HASH_BYTES: usize = 32;
/// Part of the format: a reader takes a larger count for damage, and so never allocates much for a damaged one.
pub(super) const MAX_ENTRIES: usize = 2048;

const NAME_PREFIX: &str = "betwixt-";
/// How much of the index's hash is in the name.
const NAME_HASH_BYTES: usize = 16;
/// Another version of the format takes another number, so that releases can share a folder.
const NAME_SUFFIX: &str = ".blocks1";

/// How an index knows a block: by the first 8 bytes of its fingerprint. Two blocks of one tag cannot be mixed up,
/// since an entry's hash covers the whole fingerprint.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Tag(u64);

impl Tag {
    pub fn of(block: &Fingerprint) -> Self {
        let (words, _) = block.as_chunks();
        Self(u64::from_le_bytes(words[0]))
    }
}

/// Whether a file has the name of a pack. No other file of a folder is the cache's.
pub(super) fn is_pack_name(name: &str) -> bool {
    let hash = name.strip_prefix(NAME_PREFIX).and_then(|rest| rest.strip_suffix(NAME_SUFFIX)).unwrap_or_default();
    hash.len() == 2 * NAME_HASH_BYTES && hash.bytes().all(|digit| digit.is_ascii_hexdigit())
}

fn file_name(index: &[u8]) -> String {
    let hash: String = Sha256::digest(index)[..NAME_HASH_BYTES].iter().map(|byte| format!("{byte:02x}")).collect();
    format!("{NAME_PREFIX}{hash}{NAME_SUFFIX}")
}

fn entry_hash(block: &Fingerprint, scores: &[u8]) -> [u8; HASH_BYTES] {
    let mut hash = Sha256::new();
    hash.update(block);
    hash.update(scores);
    hash.finalize().into()
}

/// A pack that is being filled, in memory.
#[derive(Default)]
pub(super) struct PackBuilder {
    tags: HashSet<Tag>,
    index: Vec<u8>,
    entries: Vec<u8>,
}

impl PackBuilder {
    pub fn entry_count(&self) -> usize {
        self.tags.len()
    }

    /// The size of the file, were it to get one more entry of so many scores.
    pub fn bytes_with(&self, score_count: usize) -> u64 {
        let present = HEADER.len() + COUNT_BYTES + self.index.len() + self.entries.len();
        let added = INDEX_ROW_BYTES + HASH_BYTES + score_count * size_of::<f64>();
        (present + added) as u64
    }

    /// Adds a block, unless it has one of that tag.
    pub fn add(&mut self, block: &Fingerprint, scores: &[f64]) {
        let tag = Tag::of(block);
        if !self.tags.insert(tag) {
            return;
        }
        let scores: Vec<u8> = scores.iter().flat_map(|score| score.to_le_bytes()).collect();
        let length = (HASH_BYTES + scores.len()) as u64;
        self.index.extend(tag.0.to_le_bytes());
        self.index.extend(length.to_le_bytes());
        self.entries.extend(entry_hash(block, &scores));
        self.entries.extend(scores);
    }

    pub fn file_name(&self) -> String {
        file_name(&self.index)
    }

    pub fn write(&self, out: &mut dyn io::Write) -> io::Result<()> {
        out.write_all(HEADER)?;
        out.write_all(&(self.entry_count() as u64).to_le_bytes())?;
        out.write_all(&self.index)?;
        out.write_all(&self.entries)
    }
}

/// Where an entry is in its pack, in bytes.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    start: u64,
    length: u64,
}

/// Whether reading failed because the file is not what was written.
pub(super) fn is_damage(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::InvalidData | ErrorKind::UnexpectedEof)
}

fn damaged_unless(is_whole: bool) -> io::Result<()> {
    if is_whole { Ok(()) } else { Err(ErrorKind::InvalidData.into()) }
}

/// The tag and place of each entry.
pub(super) fn read_index(path: &Path) -> io::Result<Vec<(Tag, Entry)>> {
    let mut file = File::open(path)?;
    let mut header = [0; HEADER.len()];
    file.read_exact(&mut header)?;
    let mut count = [0; COUNT_BYTES];
    file.read_exact(&mut count)?;
    let count = u64::from_le_bytes(count);
    damaged_unless(header == HEADER && count <= MAX_ENTRIES as u64)?;

    let mut index = vec![0; count as usize * INDEX_ROW_BYTES];
    file.read_exact(&mut index)?;
    damaged_unless(path.ends_with(file_name(&index)))?;

    // The entries follow each other with no gap, and the last one ends the file.
    let mut entries = Vec::with_capacity(count as usize);
    let mut start = file.stream_position()?;
    let (numbers, _) = index.as_chunks();
    let (rows, _) = numbers.as_chunks();
    for &[tag, length] in rows {
        let length = u64::from_le_bytes(length);
        entries.push((Tag(u64::from_le_bytes(tag)), Entry { start, length }));
        start = start.saturating_add(length);
    }
    damaged_unless(start == file.metadata()?.len())?;
    Ok(entries)
}

/// The scores of an entry, if its hash shows that they are whole and are those of this block.
pub(super) fn read_entry(file: &mut File, entry: Entry, block: &Fingerprint) -> io::Result<Vec<f64>> {
    let mut bytes = vec![0; entry.length as usize];
    file.seek(SeekFrom::Start(entry.start))?;
    file.read_exact(&mut bytes)?;
    let (hash, scores) = bytes.split_at(HASH_BYTES.min(bytes.len()));
    damaged_unless(hash == entry_hash(block, scores))?;
    let (scores, _) = scores.as_chunks();
    Ok(scores.iter().map(|&score| f64::from_le_bytes(score)).collect())
}
