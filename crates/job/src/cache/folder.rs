//! The key `cache`: a folder of packs, which any number of runs may share.
//!
//! It needs no lock and waits for no disk. A pack gets its name only when it is whole, two packs of one name are
//! alike, and one that is gone or fails its hashes is a miss.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use foldhash::HashMap;

use super::pack::{self, Draft, Entry, MOST_ENTRIES};
use betwixt_engine::solve::{Cache, Fingerprint};
use betwixt_formats::write::{Destination, Staged, discard_abandoned};

/// Blocks share a pack up to this size. A pack is the unit that is deleted.
const PACK_BYTES: u64 = 4 << 20;
/// Each run reads the index of every pack.
const MOST_PACKS: usize = 1024;

pub struct Folder {
    path: PathBuf,
    limit: u64,
    /// The packs that were there at the start, and the pack and place of each of their entries, by tag.
    packs: Vec<PathBuf>,
    entries: HashMap<u64, (usize, Entry)>,
    draft: Draft,
    /// One message for each kind.
    troubles: BTreeMap<Trouble, String>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Trouble {
    Damaged,
    Unreadable,
    Unwritable,
    TooSmall,
}

/// A pack as the folder lists it.
struct Listed {
    path: PathBuf,
    used: SystemTime,
    bytes: u64,
}

impl Folder {
    /// The folder is made when there is something to put in it. Its packs take at most `limit` bytes.
    pub fn open(path: &Path, limit: u64) -> Self {
        let (packs, entries, draft, troubles) = Default::default();
        let mut folder = Self { path: path.into(), limit, packs, entries, draft, troubles };
        for Listed { path, .. } in folder.list() {
            match pack::read_index(&path) {
                Ok(entries) => {
                    for (tag, entry) in entries {
                        folder.entries.entry(tag).or_insert((folder.packs.len(), entry));
                    }
                    folder.packs.push(path);
                }
                Err(error) => folder.give_up(&path, &error),
            }
        }
        folder
    }

    /// Writes what is left to write, and returns what went wrong. None of it bears on any score.
    pub fn close(mut self) -> Vec<String> {
        self.write_draft();
        discard_abandoned(&self.path);
        self.troubles.into_values().collect()
    }

    /// The packs, from the one used last.
    fn list(&self) -> Vec<Listed> {
        let listed = |entry: fs::DirEntry| {
            let (name, about) = (entry.file_name().into_string().ok()?, entry.metadata().ok()?);
            let used = about.modified().ok().filter(|_| about.is_file())?;
            pack::is_named(&name).then(|| Listed { path: entry.path(), used, bytes: about.len() })
        };
        let mut packs: Vec<Listed> =
            fs::read_dir(&self.path).into_iter().flatten().flatten().filter_map(listed).collect();
        packs.sort_by_key(|pack| std::cmp::Reverse(pack.used));
        packs
    }

    /// Deals with a pack that cannot be read.
    fn give_up(&mut self, pack: &Path, error: &io::Error) {
        let file = pack.display();
        if pack::is_damage(error) {
            let _ = fs::remove_file(pack);
            self.troubles.insert(Trouble::Damaged, format!("{file} is damaged, so its blocks are computed again"));
        } else if error.kind() != ErrorKind::NotFound {
            self.troubles.insert(Trouble::Unreadable, format!("{file} cannot be read, so it is not used: {error}"));
        }
    }

    /// Also brings the folder back within its limits.
    fn write_draft(&mut self) {
        let draft = std::mem::take(&mut self.draft);
        if draft.len() > 0 {
            let path = self.path.join(draft.name());
            match Destination::File(path.clone()).stage(|out| draft.write(out)).and_then(Staged::commit) {
                Ok(()) => drop(open_as_used(&path)),
                Err(error) => {
                    let cause = error.to_string();
                    let cause = cause.lines().next().unwrap_or_default();
                    self.troubles.insert(Trouble::Unwritable, format!("the cache cannot be written: {cause}"));
                }
            }
        }
        let (mut bytes, mut count) = (0, 0);
        for pack in self.list() {
            if count < MOST_PACKS && bytes + pack.bytes <= self.limit {
                (bytes, count) = (bytes + pack.bytes, count + 1);
            } else {
                let _ = fs::remove_file(pack.path);
            }
        }
    }
}

/// A pack's time of change is that of its last use, where this user may set it.
fn open_as_used(pack: &Path) -> io::Result<File> {
    File::open(pack).inspect(|file| drop(file.set_modified(SystemTime::now())))
}

impl Cache for Folder {
    fn get(&mut self, blocks: &[Fingerprint]) -> Vec<Option<Vec<f64>>> {
        let mut by_pack: BTreeMap<usize, Vec<(usize, Entry)>> = BTreeMap::new();
        for (at, block) in blocks.iter().enumerate() {
            if let Some(&(pack, entry)) = self.entries.get(&pack::tag(block)) {
                by_pack.entry(pack).or_default().push((at, entry));
            }
        }
        let (mut known, mut lost) = (vec![None; blocks.len()], BTreeSet::new());
        for (&pack, wanted) in &by_pack {
            let (path, mut failure) = (self.packs[pack].clone(), None);
            match open_as_used(&path) {
                Ok(mut file) => wanted.iter().for_each(|&(at, entry)| {
                    known[at] = pack::read_entry(&mut file, entry, &blocks[at]).map_err(|e| failure = Some(e)).ok();
                }),
                Err(error) => failure = Some(error),
            }
            if let Some(error) = failure {
                self.give_up(&path, &error);
                lost.insert(pack);
            }
        }
        if !lost.is_empty() {
            self.entries.retain(|_, (pack, _)| !lost.contains(pack));
        }
        // What was whole in a damaged pack goes into a new one.
        for &(at, _) in lost.iter().flat_map(|pack| &by_pack[pack]) {
            known[at].iter().for_each(|scores| self.put(blocks[at], scores));
        }
        known
    }

    fn put(&mut self, block: Fingerprint, scores: &[f64]) {
        let alone = Draft::default().size_with(scores.len());
        if alone > self.limit {
            let trouble = format!("a block of {alone} bytes is past the size of the cache; raise `cache-size`");
            self.troubles.insert(Trouble::TooSmall, trouble);
            return;
        }
        let is_full = self.draft.size_with(scores.len()) > PACK_BYTES.min(self.limit / 4);
        if self.draft.len() == MOST_ENTRIES || (is_full && self.draft.len() > 0) {
            self.write_draft();
        }
        self.draft.add(&block, scores);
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
        blocks.into_iter().for_each(|(number, scores)| folder.put(block(number), &scores));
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
                assert!(cache.troubles.contains_key(&Trouble::Damaged), "{at}");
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
        let (folder, limit) = (tempfile::tempdir().unwrap(), 2000);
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
