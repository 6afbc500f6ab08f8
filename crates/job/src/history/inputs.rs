//! Tells whether files are still being written.

use std::fs::{self, Metadata};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use betwixt_engine::{Error, Result};

/// How long files may go on changing, beyond the time for which they must then be still.
const PATIENCE: Duration = Duration::from_secs(60);
const LOOK_AGAIN: Duration = Duration::from_millis(200);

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
    bytes: u64,
    modified: Option<SystemTime>,
}

impl Stamps {
    pub fn of(paths: Vec<PathBuf>) -> Self {
        let stamp = |file: PathBuf| {
            let about = file.metadata().ok()?;
            Some(Stamp { file, inode: inode(&about), bytes: about.len(), modified: about.modified().ok() })
        };
        Self { files: paths.iter().flat_map(|path| files_of(path)).filter_map(stamp).collect(), paths }
    }

    pub fn paths(&self) -> &[PathBuf] {
        &self.paths
    }

    /// Waits until the files have been `still` for that long and no process has them open for writing. `waiting` is
    /// told of one that holds this up.
    pub fn settled(paths: Vec<PathBuf>, still: Duration, mut waiting: impl FnMut(&Path)) -> Result<Self> {
        let started = Instant::now();
        let (mut stamps, mut since) = (Self::of(paths), started);
        loop {
            // A file server's clock may be ahead, so what has been seen here counts too.
            let age = |stamp: &Stamp| stamp.modified.and_then(|time| time.elapsed().ok()).unwrap_or_default();
            let fresh = stamps.files.iter().find(|stamp| age(stamp).max(since.elapsed()) < still);
            let Some(busy) = fresh.or_else(|| (!still.is_zero()).then(|| stamps.open_for_writing()).flatten()) else {
                return Ok(stamps);
            };
            if started.elapsed() > still + PATIENCE {
                return Err(being_written(&busy.file));
            }
            waiting(&busy.file);
            std::thread::sleep(LOOK_AGAIN);
            let now = Self::of(stamps.paths.clone());
            if now != stamps {
                (stamps, since) = (now, Instant::now());
            }
        }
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
            Some(old) => old.inode == new.inode && old.bytes < new.bytes,
            None => self.files.iter().all(|old| now.files.contains(old)),
        };
        now.files.iter().find(has_grown).map_or(Ok(()), |stamp| Err(being_written(&stamp.file)))
    }

    /// Linux shows this for the processes of the same user, in the permissions of the links to their open files.
    fn open_for_writing(&self) -> Option<&Stamp> {
        let real: Vec<_> = self.files.iter().map(|stamp| stamp.file.canonicalize().ok()).collect();
        let entries = |folder: PathBuf| fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
        entries("/proc".into()).flat_map(|process| entries(process.join("fd"))).find_map(|link| {
            let target = fs::read_link(&link).ok();
            let at = real.iter().position(|file| file.is_some() && *file == target)?;
            (!link.symlink_metadata().ok()?.permissions().readonly()).then(|| &self.files[at])
        })
    }
}

fn being_written(file: &Path) -> Error {
    Error::failed("the file is still being written")
        .in_file(file.display())
        .hint("write it under another name, and rename it when it is whole")
        .hint("for a log that is never finished, set settle = 0")
}

/// The file itself, or the parts in a folder. A pipe has none.
pub(super) fn files_of(path: &Path) -> Vec<PathBuf> {
    let is_part = |name: &str| name.starts_with("part-") && !name.ends_with(".crc");
    let mut files: Vec<PathBuf> = match fs::read_dir(path) {
        Ok(entries) => entries
            .flatten()
            .filter(|entry| is_part(&entry.file_name().to_string_lossy()))
            .map(|entry| entry.path())
            .collect(),
        Err(_) => vec![path.into()],
    };
    files.retain(|file| path != "-" && file.is_file());
    files.sort();
    files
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
