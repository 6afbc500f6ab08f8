//! Files that are whole, or known not to be. Checkpoints and all of a coordinator's state are kept in them.
//!
//! ```text
//! betwixt state 1\n      the format and its version
//! ...                    the content
//! 32 bytes               the SHA-256 of both
//! ```
//!
//! A file is written under a temporary name, synced, and renamed, and then its folder is synced. A write succeeds
//! only if all four steps do, so what it reports as stored outlasts a power cut. A read checks the whole file before
//! it hands out a byte.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter, ErrorKind, Read, Seek, Take, Write};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use betwixt_formats::write::{create_folder, sync_and_close, sync_folder};

const HEADER: &[u8] = b"betwixt state 1\n";
/// What the header of any version starts with.
const HEADER_PREFIX: &[u8] = b"betwixt state ";
const HASH_BYTES: usize = 32;
const LOCK_FILE: &str = "betwixt.lock";
/// A round choice, large enough that system calls cost little beside hashing.
const BUFFER_BYTES: usize = 1 << 16;

/// A writer that passes bytes on, and hashes them.
pub(crate) struct HashingWriter<W> {
    inner: W,
    hasher: Sha256,
}

impl<W: Write> HashingWriter<W> {
    pub fn new(inner: W) -> Self {
        Self { inner, hasher: Sha256::new() }
    }

    /// The inner writer, and the SHA-256 of all that it took.
    pub fn finish(self) -> (W, Vec<u8>) {
        (self.inner, self.hasher.finalize().to_vec())
    }
}

impl<W: Write> Write for HashingWriter<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.inner.write(bytes)?;
        self.hasher.update(&bytes[..count]);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}

/// Replaces the file in one step, and waits for the disk. Only one thread at a time may write a path.
pub fn write(path: &Path, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    replace(path, content, Earlier::Discard, sync_folder)
}

/// Like [`write()`], but the file before stays for [`open_last`] to fall back on.
pub fn write_next(path: &Path, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    replace(path, content, Earlier::KeepAsFallback, sync_folder)
}

/// What becomes of the file that a write replaces.
#[derive(PartialEq)]
enum Earlier {
    Discard,
    KeepAsFallback,
}

fn fallback_path(path: &Path) -> PathBuf {
    path.with_extension("previous")
}

/// `sync_folder` is a parameter so that a test can make it fail.
fn replace(
    path: &Path,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    earlier: Earlier,
    sync_folder: fn(&Path) -> io::Result<()>,
) -> io::Result<()> {
    let temporary = path.with_extension("tmp");
    let outcome = write_and_sync(&temporary, content).and_then(|()| move_into_place(&temporary, path, earlier));
    if outcome.is_err() {
        // If it stays, the next write of this path overwrites it.
        let _ = fs::remove_file(&temporary);
        return outcome;
    }
    sync_folder(folder_of(path))
}

fn write_and_sync(path: &Path, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, HashingWriter::new(File::create(path)?));
    out.write_all(HEADER)?;
    content(&mut out)?;
    let (mut file, hash) = out.into_inner()?.finish();
    file.write_all(&hash)?;
    sync_and_close(file)
}

fn move_into_place(temporary: &Path, path: &Path, earlier: Earlier) -> io::Result<()> {
    if earlier == Earlier::KeepAsFallback
        && let Err(error) = fs::rename(path, fallback_path(path))
        && error.kind() != ErrorKind::NotFound
    {
        return Err(error);
    }
    fs::rename(temporary, path)
}

/// The parent of a bare name is the empty path, which cannot be opened.
fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    }
}

/// The content, once all of it is checked. Damage is [`ErrorKind::InvalidData`], and a later version of the format
/// is [`ErrorKind::Unsupported`].
pub fn open(path: &Path) -> io::Result<Take<File>> {
    let damaged = || io::Error::new(ErrorKind::InvalidData, "the file is damaged");
    let mut file = File::open(path)?;
    let content_bytes = file.metadata()?.len().checked_sub((HEADER.len() + HASH_BYTES) as u64).ok_or_else(damaged)?;

    let mut hashing = HashingWriter::new(io::sink());
    io::copy(&mut (&file).take(HEADER.len() as u64 + content_bytes), &mut hashing)?;
    let (_, actual_hash) = hashing.finish();
    let mut stored_hash = Vec::new();
    file.read_to_end(&mut stored_hash)?;
    if stored_hash != actual_hash {
        return Err(damaged());
    }

    let mut header = [0; HEADER.len()];
    file.rewind()?;
    file.read_exact(&mut header)?;
    if header == HEADER {
        Ok(file.take(content_bytes))
    } else if header.starts_with(HEADER_PREFIX) {
        Err(io::Error::new(ErrorKind::Unsupported, "a later release of betwixt wrote it"))
    } else {
        Err(damaged())
    }
}

/// The last whole file of [`write_next`]. A damaged one is named to `on_damage` and removed, so that the next write
/// cannot make it the fallback in place of the whole one.
pub fn open_last(path: &Path, mut on_damage: impl FnMut(&Path)) -> io::Result<Option<Take<File>>> {
    for candidate in [path, &fallback_path(path)] {
        match open(candidate) {
            Ok(content) => return Ok(Some(content)),
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            Err(error) if error.kind() == ErrorKind::InvalidData => {
                on_damage(candidate);
                fs::remove_file(candidate)?;
            }
            Err(error) => return Err(error),
        }
    }
    Ok(None)
}

/// Keeps other processes out of a folder, until it is dropped.
pub struct FolderLock {
    _file: File,
    warning: Option<String>,
}

impl FolderLock {
    /// Makes the folder if need be. It fails, and does not wait, if another process has the lock.
    pub fn acquire(folder: &Path) -> io::Result<Self> {
        Self::try_acquire(folder, LOCK_FILE, File::try_lock)?
            .ok_or_else(|| io::Error::other("another betwixt is using it"))
    }

    /// None if another process has the lock. `try_lock` is a parameter so that a test can make it fail.
    pub(crate) fn try_acquire(
        folder: &Path,
        file_name: &str,
        try_lock: fn(&File) -> Result<(), TryLockError>,
    ) -> io::Result<Option<Self>> {
        create_folder(folder)?;
        // Windows cannot lock a file that is open only for appending.
        let file = File::options().write(true).create(true).truncate(false).open(folder.join(file_name))?;
        let warning = match try_lock(&file) {
            Ok(()) => None,
            Err(TryLockError::WouldBlock) => return Ok(None),
            Err(TryLockError::Error(cause)) => Some(format!(
                "{} cannot be locked, so see to it that no other betwixt uses it meanwhile: {cause}",
                folder.display()
            )),
        };
        Ok(Some(Self { _file: file, warning }))
    }

    /// What to tell the user if this keeps nobody out. Some network file systems have no locks.
    pub fn warning(&self) -> Option<&str> {
        self.warning.as_deref()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lock_keeps_a_second_out_or_says_that_it_cannot() {
        let folder = tempfile::tempdir().unwrap();
        let first = FolderLock::acquire(folder.path()).unwrap();
        assert_eq!(first.warning(), None);
        assert!(FolderLock::acquire(folder.path()).is_err());

        let has_no_locks = |_: &File| Err(TryLockError::Error(ErrorKind::Unsupported.into()));
        let second = FolderLock::try_acquire(folder.path(), LOCK_FILE, has_no_locks).unwrap().unwrap();
        assert!(second.warning().unwrap().contains("cannot be locked"));
    }

    #[test]
    fn every_cut_and_every_changed_byte_falls_back_to_the_file_before() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("count");
        write_next(&path, |out| out.write_all(b"one")).unwrap();
        write_next(&path, |out| out.write_all(b"two")).unwrap();
        let last = || io::read_to_string(open_last(&path, |_| {}).unwrap().unwrap()).unwrap();
        assert_eq!(last(), "two");
        let whole = fs::read(&path).unwrap();
        for at in 0..whole.len() {
            let cut = whole[..at].to_vec();
            let mut changed = whole.clone();
            changed[at] ^= 3;
            for damaged in [cut, changed] {
                fs::write(&path, damaged).unwrap();
                assert_eq!(last(), "one");
            }
        }
    }

    #[test]
    fn a_failed_write_leaves_the_earlier_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("count");
        write(&path, |out| out.write_all(b"one")).unwrap();
        assert!(write_next(&path, |_| Err(ErrorKind::StorageFull.into())).is_err());
        assert_eq!(io::read_to_string(open(&path).unwrap()).unwrap(), "one");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn a_write_fails_if_its_folder_is_not_synced() {
        let folder = tempfile::tempdir().unwrap();
        let full_disk = |_: &Path| Err(ErrorKind::StorageFull.into());
        let outcome = replace(&folder.path().join("count"), |out| out.write_all(b"one"), Earlier::Discard, full_disk);
        assert_eq!(outcome.unwrap_err().kind(), ErrorKind::StorageFull);
    }
}
