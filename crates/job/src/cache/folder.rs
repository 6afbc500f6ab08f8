//! The key `cache`: a folder of packs, which any number of runs may share.
//!
//! Opening it reads the index of every pack. New blocks gather in memory, and are written as a pack when that is full
//! or the cache is closed. After each write, the packs unused for longest are evicted until the folder is within its
//! limits.
//!
//! It needs no lock. A pack gets its name only when it is whole, two packs of one name are alike, and one that is gone
//! or fails its hashes is a miss. For the same reason no failure here ends a job: each becomes a warning.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use foldhash::HashMap;

use super::pack::{self, Entry, MAX_ENTRIES, PackBuilder, Tag};
use betwixt_engine::solve::{Cache, Fingerprint};
use betwixt_formats::write::{Destination, Staged, discard_abandoned};

/// Blocks share a pack up to this size, a round choice. A pack is the unit that is evicted.
const MAX_SHARED_PACK_BYTES: u64 = 4 << 20;
/// A small cache has smaller packs, so that one eviction does not empty it. A round choice.
const MIN_PACKS_IN_FULL_CACHE: u64 = 4;
/// Each run reads the index of every pack. A round choice.
const MAX_PACKS: usize = 1024;

/// A cache in a folder of this machine.
pub struct Folder {
    path: PathBuf,
    max_bytes: u64,
    /// The packs that were there at the start.
    packs: Vec<PathBuf>,
    locations: HashMap<Tag, Location>,
    /// The new blocks that are not yet written.
    unwritten: PackBuilder,
    /// The last message of each kind, so that a thousand bad packs make one warning.
    warnings: BTreeMap<Warning, String>,
}

/// Where a block's scores are.
#[derive(Clone, Copy)]
struct Location {
    /// An index into [`Folder::packs`].
    pack: usize,
    entry: Entry,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Warning {
    Damaged,
    Unreadable,
    Unwritable,
    TooSmall,
}

/// A pack as the folder lists it.
struct PackFile {
    path: PathBuf,
    last_used: SystemTime,
    bytes: u64,
}

impl PackFile {
    /// `None` for a file that is not a pack, or that another run has just evicted.
    fn of(entry: fs::DirEntry) -> Option<Self> {
        let metadata = entry.metadata().ok()?;
        if !metadata.is_file() || !pack::is_pack_name(entry.file_name().to_str()?) {
            return None;
        }
        Some(Self { path: entry.path(), last_used: metadata.modified().ok()?, bytes: metadata.len() })
    }
}

/// A block that is asked for, and that some pack's index lists.
struct Lookup {
    /// Its position among the blocks that are asked for.
    position: usize,
    entry: Entry,
}

impl Folder {
    /// The folder is made when there is something to put in it. Its packs take at most `max_bytes`.
    pub fn open(path: &Path, max_bytes: u64) -> Self {
        let mut folder = Self {
            path: path.into(),
            max_bytes,
            packs: Vec::new(),
            locations: HashMap::default(),
            unwritten: PackBuilder::default(),
            warnings: BTreeMap::new(),
        };
        for PackFile { path, .. } in folder.list_packs() {
            match pack::read_index(&path) {
                Ok(entries) => {
                    let pack = folder.packs.len();
                    for (tag, entry) in entries {
                        folder.locations.entry(tag).or_insert(Location { pack, entry });
                    }
                    folder.packs.push(path);
                }
                Err(error) => folder.handle_bad_pack(&path, &error),
            }
        }
        folder
    }

    /// Writes what is left to write, and returns the warnings. None of them bears on any score.
    pub fn close(mut self) -> Vec<String> {
        self.flush();
        discard_abandoned(&self.path);
        self.warnings.into_values().collect()
    }

    /// The packs, from the one used last.
    fn list_packs(&self) -> Vec<PackFile> {
        let Ok(entries) = fs::read_dir(&self.path) else { return Vec::new() };
        let mut packs: Vec<PackFile> = entries.flatten().filter_map(PackFile::of).collect();
        packs.sort_by_key(|pack| Reverse(pack.last_used));
        packs
    }

    /// Deletes a pack that is damaged. One that is gone was evicted by another run, which is worth no warning.
    fn handle_bad_pack(&mut self, pack: &Path, error: &io::Error) {
        let file = pack.display();
        if pack::is_damage(error) {
            let _ = fs::remove_file(pack);
            self.warnings.insert(Warning::Damaged, format!("{file} is damaged, so its blocks are computed again"));
        } else if error.kind() != ErrorKind::NotFound {
            self.warnings.insert(Warning::Unreadable, format!("{file} cannot be read, so it is not used: {error}"));
        }
    }

    /// Writes the new blocks, and brings the folder back within its limits.
    fn flush(&mut self) {
        let pack = std::mem::take(&mut self.unwritten);
        if pack.entry_count() > 0 {
            self.write_pack(&pack);
        }
        self.evict();
    }

    fn write_pack(&mut self, pack: &PackBuilder) {
        let path = self.path.join(pack.file_name());
        match Destination::File(path.clone()).stage(|out| pack.write(out)).and_then(Staged::commit) {
            Ok(()) => {
                // The kernel stamps a write by a coarser clock, which could make this pack look older than one
                // that was read before it.
                let _ = open_and_mark_used(&path);
            }
            Err(error) => {
                // If only the sync of the folder failed, the pack has its name and may yet be lost. No pack that is
                // safely stored may be evicted to make room for it.
                let _ = fs::remove_file(&path);
                let message = error.to_string();
                let cause = message.lines().next().unwrap_or_default();
                self.warnings.insert(Warning::Unwritable, format!("the cache cannot be written: {cause}"));
            }
        }
    }

    fn evict(&self) {
        let mut kept_packs = 0;
        let mut kept_bytes = 0;
        for pack in self.list_packs() {
            if kept_packs < MAX_PACKS && kept_bytes + pack.bytes <= self.max_bytes {
                kept_packs += 1;
                kept_bytes += pack.bytes;
            } else {
                let _ = fs::remove_file(pack.path);
            }
        }
    }

    /// Groups the blocks by the pack that lists them, so that each pack is opened once.
    fn lookups_by_pack(&self, blocks: &[Fingerprint]) -> BTreeMap<usize, Vec<Lookup>> {
        let mut by_pack: BTreeMap<usize, Vec<Lookup>> = BTreeMap::new();
        for (position, block) in blocks.iter().enumerate() {
            if let Some(&Location { pack, entry }) = self.locations.get(&Tag::of(block)) {
                by_pack.entry(pack).or_default().push(Lookup { position, entry });
            }
        }
        by_pack
    }
}

/// A pack's time of change is that of its last use, where this user may set it.
fn open_and_mark_used(pack: &Path) -> io::Result<File> {
    let file = File::open(pack)?;
    let _ = file.set_modified(SystemTime::now());
    Ok(file)
}

/// Fills in `known` with every entry that is whole, even if it fails for another.
fn read_pack(
    pack: &Path,
    lookups: &[Lookup],
    blocks: &[Fingerprint],
    known: &mut [Option<Vec<f64>>],
) -> io::Result<()> {
    let mut file = open_and_mark_used(pack)?;
    let mut outcome = Ok(());
    for &Lookup { position, entry } in lookups {
        match pack::read_entry(&mut file, entry, &blocks[position]) {
            Ok(scores) => known[position] = Some(scores),
            Err(error) => outcome = Err(error),
        }
    }
    outcome
}

impl Cache for Folder {
    fn get(&mut self, blocks: &[Fingerprint]) -> Vec<Option<Vec<f64>>> {
        let mut known = vec![None; blocks.len()];
        let mut bad_packs = BTreeMap::new();
        for (pack, lookups) in self.lookups_by_pack(blocks) {
            let path = self.packs[pack].clone();
            if let Err(error) = read_pack(&path, &lookups, blocks, &mut known) {
                self.handle_bad_pack(&path, &error);
                bad_packs.insert(pack, lookups);
            }
        }
        if !bad_packs.is_empty() {
            self.locations.retain(|_, location| !bad_packs.contains_key(&location.pack));
        }
        // What was whole in a damaged pack goes into a new one.
        for lookup in bad_packs.values().flatten() {
            if let Some(scores) = &known[lookup.position] {
                self.put(blocks[lookup.position], scores);
            }
        }
        known
    }

    fn put(&mut self, block: Fingerprint, scores: &[f64]) {
        let bytes_alone = PackBuilder::default().bytes_with(scores.len());
        if bytes_alone > self.max_bytes {
            let warning = format!("a block of {bytes_alone} bytes is past the size of the cache; raise `cache-size`");
            self.warnings.insert(Warning::TooSmall, warning);
            return;
        }
        let max_pack_bytes = MAX_SHARED_PACK_BYTES.min(self.max_bytes / MIN_PACKS_IN_FULL_CACHE);
        let entry_count = self.unwritten.entry_count();
        let would_overflow = entry_count > 0 && self.unwritten.bytes_with(scores.len()) > max_pack_bytes;
        if entry_count == MAX_ENTRIES || would_overflow {
            self.flush();
        }
        self.unwritten.add(&block, scores);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ROOMY: u64 = 1 << 30;

    fn block(number: u32) -> Fingerprint {
        std::array::from_fn(|at| number.to_le_bytes()[at % 4])
    }

    fn fill(path: &Path, limit: u64, blocks: impl IntoIterator<Item = (u32, Vec<f64>)>) {
        let mut folder = Folder::open(path, limit);
        for (number, scores) in blocks {
            folder.put(block(number), &scores);
        }
        assert_eq!(folder.close(), [""; 0]);
    }

    fn two_blocks() -> [(u32, Vec<f64>); 2] {
        [(1, vec![0.1, 2.0]), (2, vec![1e300])]
    }

    #[test]
    fn every_cut_and_every_changed_byte_is_noticed_and_gives_no_wrong_score() {
        let folder = tempfile::tempdir().unwrap();
        fill(folder.path(), ROOMY, two_blocks());
        let pack = Folder::open(folder.path(), ROOMY).packs.remove(0);
        let whole = fs::read(&pack).unwrap();
        for at in 0..whole.len() {
            for torn in [whole[..at].to_vec(), [&whole[..at], &[whole[at] ^ 3], &whole[at + 1..]].concat()] {
                fs::write(&pack, torn).unwrap();
                let mut cache = Folder::open(folder.path(), ROOMY);
                let known = cache.get(&[block(1), block(2)]);
                assert!(known.contains(&None) && !pack.exists(), "{at}");
                assert!(known.into_iter().zip(two_blocks()).all(|(known, put)| known.is_none_or(|k| k == put.1)));
                assert!(cache.warnings.contains_key(&Warning::Damaged), "{at}");
            }
        }
    }

    #[test]
    fn a_pack_of_version_1_still_opens() {
        let folder = tempfile::tempdir().unwrap();
        let samples = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/samples/cache-1")).unwrap();
        for sample in samples.map(Result::unwrap) {
            fs::copy(sample.path(), folder.path().join(sample.file_name())).unwrap();
        }
        let known = Folder::open(folder.path(), ROOMY).get(&[block(2), block(3), block(1)]);
        assert_eq!(known, [Some(vec![1e300]), None, Some(vec![0.1, 2.0])]);
    }

    #[test]
    fn thousands_of_small_blocks_share_a_few_files() {
        let folder = tempfile::tempdir().unwrap();
        fill(folder.path(), ROOMY, (0..5000).map(|number| (number, vec![number.into()])));
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
        assert_eq!(
            Folder::open(folder.path(), ROOMY).get(&[block(4999), block(7)]),
            [Some(vec![4999.0]), Some(vec![7.0])]
        );
    }

    #[test]
    fn the_pack_unused_for_longest_goes_first() {
        let folder = tempfile::tempdir().unwrap();
        let limit = 2000;
        let large = |number| [(number, vec![0.0; 100])];
        fill(folder.path(), limit, large(1));
        fill(folder.path(), limit, large(2));
        for pack in Folder::open(folder.path(), limit).packs {
            File::open(pack).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
        }
        Folder::open(folder.path(), limit).get(&[block(1)]);
        fill(folder.path(), limit, large(3));
        let known = Folder::open(folder.path(), limit).get(&[1, 2, 3].map(block));
        assert_eq!(known.iter().map(Option::is_some).collect::<Vec<_>>(), [true, false, true]);
    }
}
