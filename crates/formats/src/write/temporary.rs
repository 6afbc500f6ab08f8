//! The temporary files that outputs are written to and the folders that remote inputs are copied to, and three ways in
//! which they are deleted: when they have served, when a signal ends the process, and a day after one was killed outright.

use std::fs::{self, DirEntry, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tempfile::{TempDir, TempPath};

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
        unfinished.files.push(path);
        Ok((file, temporary))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        unfinished().files.retain(|path| **path != *self.0);
    }
}

/// A folder among the system's temporary files, which no other user can read. Dropping it deletes all that it holds.
pub(crate) struct TemporaryFolder(PathBuf);

impl TemporaryFolder {
    pub fn create() -> io::Result<Self> {
        let parent = std::path::absolute(std::env::temp_dir())?;
        let entries = fs::read_dir(&parent)?.flatten();
        for abandoned in entries.filter(is_abandoned).filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir()))
        {
            let _ = fs::remove_dir_all(abandoned.path());
        }
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        let mut unfinished = unfinished();
        let folder = builder.prefix(PREFIX).suffix(SUFFIX).tempdir_in(parent)?;
        let temporary = Self(folder.path().into());
        unfinished.folders.push(folder);
        Ok(temporary)
    }

    pub fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for TemporaryFolder {
    fn drop(&mut self) {
        unfinished().folders.retain(|folder| folder.path() != self.0);
    }
}

/// The temporary files and folders of this process. Taking one off its list deletes it.
struct Unfinished {
    files: Vec<TempPath>,
    folders: Vec<TempDir>,
}

fn unfinished() -> MutexGuard<'static, Unfinished> {
    static UNFINISHED: Mutex<Unfinished> = Mutex::new(Unfinished { files: Vec::new(), folders: Vec::new() });
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Deletes every temporary file, for a process about to die. No new one is made while the guard is held.
pub fn discard_unfinished() -> impl Sized {
    let mut unfinished = unfinished();
    unfinished.files.clear();
    unfinished.folders.clear();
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
