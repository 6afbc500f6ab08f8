//! Tells whether a job's inputs are still being written, by comparing what the system says of them at two moments.
//!
//! A run waits until they have [settled](Stamps::settled), checks after reading that they are [the
//! same](Stamps::check_same), and checks before publishing that they have [not grown](Stamps::check_not_grown). A folder
//! or a glob stands for the very files that the reader would read. In a bucket each object is whole from the start,
//! but a folder may still be gaining parts.

use std::fs::{self, Metadata};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use betwixt_engine::{Error, Result};
use betwixt_formats::read::container::input_files;
use betwixt_formats::remote::{is_url, objects};

/// How long files may go on changing, beyond the time for which they must then be still. A round choice.
const MAX_WAIT: Duration = Duration::from_secs(60);
const POLL_INTERVAL: Duration = Duration::from_millis(200);

/// What can be known of some files at one moment without reading them.
#[derive(Debug, PartialEq)]
pub struct Stamps {
    paths: Vec<PathBuf>,
    files: Vec<Stamp>,
}

#[derive(Debug, PartialEq)]
struct Stamp {
    file: PathBuf,
    inode: Option<(u64, u64)>,
    /// Of an object, which is replaced and never grows.
    version: Option<String>,
    bytes: u64,
    modified: Option<SystemTime>,
}

impl Stamp {
    fn of_files(path: &Path) -> Vec<Self> {
        let stamp = |file: PathBuf| {
            let about = file.metadata().ok()?;
            Some(Self {
                file,
                inode: inode(&about),
                version: None,
                bytes: about.len(),
                modified: about.modified().ok(),
            })
        };
        input_files(path).into_iter().filter_map(stamp).collect()
    }

    /// What cannot be listed has none, and the reader says why.
    fn of_objects(url: &Path) -> Vec<Self> {
        let parts = objects::parts(url).unwrap_or_default().into_iter();
        let stamps = parts.map(|(file, object)| {
            let bytes = object.bytes.unwrap_or(0);
            Self { file, inode: None, version: object.version, bytes, modified: object.modified }
        });
        stamps.collect()
    }
}

impl Stamps {
    /// Looks at the files of these paths now.
    pub fn of(paths: Vec<PathBuf>) -> Self {
        let stamps = |path: &PathBuf| if is_url(path) { Stamp::of_objects(path) } else { Stamp::of_files(path) };
        Self { files: paths.iter().flat_map(stamps).collect(), paths }
    }

    /// The paths as they were given.
    pub fn paths(&self) -> &[PathBuf] {
        &self.paths
    }

    /// Waits until the files have been `still` for that long and no process has them open for writing. `waiting` is
    /// told of one that holds this up.
    pub fn settled(paths: Vec<PathBuf>, still: Duration, mut waiting: impl FnMut(&Path)) -> Result<Self> {
        let started = Instant::now();
        let mut stamps = Self::of(paths);
        let mut unchanged_since = started;
        loop {
            let Some(busy) = stamps.busy_file(still, unchanged_since) else { return Ok(stamps) };
            if started.elapsed() > still + MAX_WAIT {
                return Err(being_written(&busy.file));
            }
            waiting(&busy.file);
            std::thread::sleep(POLL_INTERVAL);
            let now = Self::of(stamps.paths.clone());
            if now != stamps {
                stamps = now;
                unchanged_since = Instant::now();
            }
        }
    }

    fn busy_file(&self, still: Duration, unchanged_since: Instant) -> Option<&Stamp> {
        if still.is_zero() {
            return None;
        }
        // A file server's clock may be ahead, so what has been seen here counts too.
        let age = |stamp: &Stamp| stamp.modified.and_then(|time| time.elapsed().ok()).unwrap_or_default();
        let fresh = self.files.iter().find(|stamp| age(stamp).max(unchanged_since.elapsed()) < still);
        fresh.or_else(|| self.open_for_writing())
    }

    /// Fails if a file has changed in any way.
    pub fn check_same(&self) -> Result<()> {
        let now = Self::of(self.paths.clone());
        let mut all = self.files.iter().chain(&now.files);
        let changed = all.find(|stamp| !self.files.contains(stamp) || !now.files.contains(stamp));
        changed.map_or(Ok(()), |stamp| Err(being_written(&stamp.file)))
    }

    /// Fails if a file has gone on growing, so that its writer had only paused. Another file in its place is no fault.
    pub fn check_not_grown(&self) -> Result<()> {
        let now = Self::of(self.paths.clone());
        let has_grown = |new: &&Stamp| match self.files.iter().find(|old| old.file == new.file) {
            Some(old) => old.inode == new.inode && old.version == new.version && old.bytes < new.bytes,
            None => self.files.iter().all(|old| now.files.contains(old)),
        };
        now.files.iter().find(has_grown).map_or(Ok(()), |stamp| Err(being_written(&stamp.file)))
    }

    /// Linux shows this for the processes of the same user, in the permissions of the links to their open files.
    fn open_for_writing(&self) -> Option<&Stamp> {
        let real: Vec<_> = self.files.iter().map(|stamp| stamp.file.canonicalize().ok()).collect();
        let entries = |folder: PathBuf| fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
        for link in entries("/proc".into()).flat_map(|process| entries(process.join("fd"))) {
            let Ok(target) = fs::read_link(&link) else { continue };
            let Some(at) = real.iter().position(|file| file.as_ref() == Some(&target)) else { continue };
            if link.symlink_metadata().is_ok_and(|about| !about.permissions().readonly()) {
                return Some(&self.files[at]);
            }
        }
        None
    }
}

fn being_written(file: &Path) -> Error {
    Error::failed("the file is still being written")
        .in_file(file.display())
        .hint("write it under another name, and rename it when it is whole")
        .hint("for a log that is never finished, pass `settle=0`")
}

#[cfg(unix)]
fn inode(about: &Metadata) -> Option<(u64, u64)> {
    use std::os::unix::fs::MetadataExt;
    Some((about.dev(), about.ino()))
}

#[cfg(not(unix))]
fn inode(_: &Metadata) -> Option<(u64, u64)> {
    None
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn a_file_that_grows_is_told_from_one_that_is_replaced() {
        let folder = tempfile::tempdir().unwrap();
        let [file, other] = ["part-0", "other"].map(|name| folder.path().join(name));
        fs::write(&file, "a b\n").unwrap();
        let stamps = Stamps::of(vec![folder.path().into()]);
        fs::write(&other, "a b\nb c\nc d\n").unwrap();
        assert!(stamps.check_same().is_ok());
        fs::File::options().append(true).open(&file).unwrap().write_all(b"b c\n").unwrap();
        assert!(stamps.check_same().is_err() && stamps.check_not_grown().is_err());
        fs::rename(other, file).unwrap();
        assert!(stamps.check_same().is_err() && stamps.check_not_grown().is_ok());
    }
}
