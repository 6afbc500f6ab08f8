//! The temporary files that outputs are written to, and three ways in which they are deleted: when a write fails, when
//! a signal ends the process, and a day after a process was killed outright.

use std::fs::{self, DirEntry, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tempfile::TempPath;

const PREFIX: &str = ".betwixt-";
const SUFFIX: &str = ".tmp";
/// No live process pauses for so long in the middle of a file. A round choice.
const ABANDONED_AFTER: Duration = Duration::from_hours(24);

/// The name of a temporary file. Dropping it deletes the file, unless that has been renamed.
pub(super) struct Temporary(PathBuf);

impl Temporary {
    pub fn create_in(folder: &Path) -> io::Result<(File, Self)> {
        // The list is held first, so that no signal finds a file that is not on it.
        let mut unfinished = unfinished();
        // Opened by hand to have the permissions of any new file, not the private ones of a temporary file.
        let made =
            tempfile::Builder::new().prefix(PREFIX).suffix(SUFFIX).make_in(folder, |path| File::create_new(path));
        let (file, path) = made?.into_parts();
        let temporary = Self(path.to_path_buf());
        unfinished.push(path);
        Ok((file, temporary))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        unfinished().retain(|path| **path != *self.0);
    }
}

/// The temporary files of this process. Taking one off the list deletes it.
fn unfinished() -> MutexGuard<'static, Vec<TempPath>> {
    static UNFINISHED: Mutex<Vec<TempPath>> = Mutex::new(Vec::new());
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Deletes every temporary file, for a process about to die. No new one is made while the guard is held.
pub fn discard_unfinished() -> impl Sized {
    let mut unfinished = unfinished();
    unfinished.clear();
    unfinished
}

/// Deletes the temporary files that killed processes have left in a folder.
pub fn discard_abandoned(folder: &Path) {
    let Ok(entries) = fs::read_dir(Path::new(".").join(folder)) else { return };
    for entry in entries.flatten().filter(is_abandoned) {
        let _ = fs::remove_file(entry.path());
    }
}

fn is_abandoned(entry: &DirEntry) -> bool {
    let name = entry.file_name();
    let is_temporary = name.to_str().is_some_and(|name| name.starts_with(PREFIX) && name.ends_with(SUFFIX));
    let age = || entry.metadata().ok()?.modified().ok()?.elapsed().ok();
    is_temporary && age().is_some_and(|age| age > ABANDONED_AFTER)
}
