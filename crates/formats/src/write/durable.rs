//! Waits until files and folders would outlast a power cut, and hears of the errors that come only then.
//!
//! A write that succeeds has only reached the system's cache. NFS, a quota or a full disk may refuse it at `fsync` or
//! at `close`, and dropping a [`File`] hides both. A file's name is stored apart from its bytes, in its folder.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::Path;

/// Stores a file's bytes and closes it.
pub fn sync_and_close(file: File) -> io::Result<()> {
    sync(&file)?;
    close(file)
}

/// Makes a folder and any missing parents, and stores the name of each.
pub fn create_folder(folder: &Path) -> io::Result<()> {
    let folder = Path::new(".").join(folder);
    let missing: Vec<&Path> = folder.ancestors().take_while(|ancestor| !ancestor.exists()).collect();
    fs::create_dir_all(&folder)?;
    for parent in missing.into_iter().filter_map(Path::parent) {
        sync_folder(parent)?;
    }
    Ok(())
}

/// Stores the names in a folder.
#[cfg(not(windows))]
pub fn sync_folder(folder: &Path) -> io::Result<()> {
    match File::open(folder) {
        Ok(folder) => sync(&folder),
        // A drop box may be written and not read. There is no other way to ask.
        Err(error) if error.kind() == ErrorKind::PermissionDenied => Ok(()),
        Err(error) => Err(error),
    }
}

/// Asks Windows to store the names in a folder. Shares and virtual drives refuse that with errors of all kinds, which
/// cannot be told from a fault, so none is reported.
#[cfg(windows)]
pub fn sync_folder(folder: &Path) -> io::Result<()> {
    use std::os::windows::fs::OpenOptionsExt;
    /// A folder opens only with this flag, and is flushed only if it is open for writing.
    const FILE_FLAG_BACKUP_SEMANTICS: u32 = 0x0200_0000;
    if let Ok(folder) = File::options().write(true).custom_flags(FILE_FLAG_BACKUP_SEMANTICS).open(folder) {
        let _ = folder.sync_all();
    }
    Ok(())
}

fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        Err(error) if is_unsupported(&error) => Ok(()),
        outcome => outcome,
    }
}

/// Some file systems have no `fsync`, or none for folders. They say so with EINVAL, ENOSYS or ENOTSUP.
fn is_unsupported(error: &io::Error) -> bool {
    #[cfg(unix)]
    if error.raw_os_error() == Some(libc::ENOTSUP) {
        return true;
    }
    // Those of Windows say ERROR_INVALID_FUNCTION or ERROR_NOT_SUPPORTED.
    #[cfg(windows)]
    if matches!(error.raw_os_error(), Some(1 | 50)) {
        return true;
    }
    matches!(error.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported)
}

/// The standard library has no `close` that returns its error.
#[cfg(unix)]
#[allow(unsafe_code)]
pub(super) fn close(file: File) -> io::Result<()> {
    let descriptor = std::os::fd::IntoRawFd::into_raw_fd(file);
    // SAFETY: the file has given up its descriptor, so nothing else uses or closes it.
    if unsafe { libc::close(descriptor) } == 0 {
        return Ok(());
    }
    match io::Error::last_os_error() {
        // An interrupted `close` has freed the descriptor all the same, and says nothing against the bytes.
        error if error.kind() == ErrorKind::Interrupted => Ok(()),
        error => Err(error),
    }
}

#[cfg(not(unix))]
pub(super) fn close(file: File) -> io::Result<()> {
    drop(file);
    Ok(())
}
