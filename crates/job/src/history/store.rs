//! The few things that a history does with its files, alike on a disk and in a bucket.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use betwixt_engine::{Error, Result};
use betwixt_formats::remote::{is_url, objects};

/// None if there is no such file.
pub(super) fn read(file: &Path) -> Result<Option<Vec<u8>>> {
    if is_url(file) { objects::read(file) } else { if_present(fs::read(file), file) }
}

/// None if there is no such file.
pub(super) fn open(file: &Path) -> Result<Option<File>> {
    if is_url(file) {
        objects::open(file)
    } else if file.is_file() {
        if_present(File::open(file), file)
    } else {
        Ok(None)
    }
}

/// A folder that is not there is empty.
pub(super) fn list(folder: &Path) -> Result<Vec<PathBuf>> {
    if is_url(folder) {
        return objects::list(folder);
    }
    let paths = fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    Ok(if_present(paths, folder)?.unwrap_or_default())
}

/// It is no error if there is no such file.
pub(super) fn delete(file: &Path) -> Result<()> {
    if is_url(file) { objects::delete(file) } else { if_present(fs::remove_file(file), file).map(drop) }
}

fn if_present<T>(outcome: io::Result<T>, path: &Path) -> Result<Option<T>> {
    match outcome {
        Ok(found) => Ok(Some(found)),
        Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(None),
        Err(cause) => Err(Error::failed(cause.to_string()).in_file(path.display())),
    }
}
