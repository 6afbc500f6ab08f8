//! Files that are whole or known not to be: a line that names the format and its version, the content, and the
//! SHA-256 of both.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Read, Seek, Take, Write};
use std::path::Path;

use sha2::{Digest, Sha256};

const HASH_BYTES: usize = 32;
const HEAD: &[u8] = b"betwixt state 1\n";
/// What the head of any version starts with.
const NAME: &[u8] = b"betwixt state ";

/// Passes bytes on, and hashes them.
pub struct Hashing<W>(W, Sha256);

impl<W: Write> Hashing<W> {
    pub fn new(to: W) -> Self {
        Self(to, Sha256::new())
    }

    pub fn finish(self) -> (W, Vec<u8>) {
        (self.0, self.1.finalize().to_vec())
    }
}

impl<W: Write> Write for Hashing<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).inspect(|&count| self.1.update(&bytes[..count]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Replaces the file in one step, and waits for the disk. Only one thread at a time may write a path.
pub fn write(path: &Path, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    replace(path, content, || Ok(()))
}

fn replace(
    path: &Path,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    make_way: impl FnOnce() -> io::Result<()>,
) -> io::Result<()> {
    let temporary = path.with_extension("tmp");
    let fill = || {
        let mut out = BufWriter::with_capacity(1 << 16, Hashing::new(File::create(&temporary)?));
        out.write_all(HEAD)?;
        content(&mut out)?;
        let (mut file, hash) = out.into_inner()?.finish();
        file.write_all(&hash)?;
        file.sync_data()?;
        make_way()?;
        fs::rename(&temporary, path)
    };
    fill().inspect_err(|_| drop(fs::remove_file(&temporary)))?;
    path.parent().map(sync_folder);
    Ok(())
}

/// Makes a folder's names last through a power cut, on the systems that can.
pub fn sync_folder(folder: &Path) {
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
}

/// The content, once all of it is checked. Damage is [`ErrorKind::InvalidData`].
pub fn open(path: &Path) -> io::Result<Take<File>> {
    let damaged = || io::Error::new(ErrorKind::InvalidData, "the file is damaged");
    let mut file = File::open(path)?;
    let length = file.metadata()?.len().checked_sub((HEAD.len() + HASH_BYTES) as u64).ok_or_else(damaged)?;
    let (mut hashing, mut hash, mut head) = (Hashing::new(io::sink()), Vec::new(), [0; HEAD.len()]);
    io::copy(&mut (&file).take(HEAD.len() as u64 + length), &mut hashing)?;
    file.read_to_end(&mut hash)?;
    file.rewind()?;
    file.read_exact(&mut head)?;
    match (hash == hashing.finish().1, head == HEAD) {
        (true, true) => Ok(file.take(length)),
        (true, false) if head.starts_with(NAME) => {
            Err(io::Error::new(ErrorKind::Unsupported, "a later release of betwixt wrote it"))
        }
        _ => Err(damaged()),
    }
}

/// Like [`write`], but the file before stays as the one to fall back on.
pub fn write_next(path: &Path, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    replace(path, content, || match fs::rename(path, path.with_extension("previous")) {
        Err(error) if error.kind() != ErrorKind::NotFound => Err(error),
        _ => Ok(()),
    })
}

/// The last whole file of [`write_next`]. A torn one is named to `torn` and removed, so that it cannot take the
/// place of the whole one.
pub fn open_last(path: &Path, mut torn: impl FnMut(&Path)) -> io::Result<Option<Take<File>>> {
    for path in [path, &path.with_extension("previous")] {
        match open(path) {
            Ok(content) => return Ok(Some(content)),
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            Err(error) if error.kind() == ErrorKind::InvalidData => {
                torn(path);
                fs::remove_file(path)?;
            }
            Err(error) => return Err(error),
        }
    }
    Ok(None)
}

/// Makes a folder if need be, and keeps other processes out of it for as long as the file is open.
pub fn claim(folder: &Path) -> io::Result<File> {
    fs::create_dir_all(folder)?;
    let file = File::options().append(true).create(true).open(folder.join("betwixt.lock"))?;
    match file.try_lock() {
        Err(fs::TryLockError::WouldBlock) => Err(io::Error::other("another betwixt is using it")),
        // Some network file systems have no locks.
        _ => Ok(file),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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
            for torn in [whole[..at].to_vec(), [&whole[..at], &[whole[at] ^ 3], &whole[at + 1..]].concat()] {
                fs::write(&path, torn).unwrap();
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
}
