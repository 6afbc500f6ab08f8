//! Where bytes go. A file is written under a temporary name beside its place, and moved there when it is whole.

use std::fmt;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tempfile::{NamedTempFile, TempPath};

use betwixt_engine::{Error, Result};

/// How the name of a temporary file starts and ends.
const TEMPORARY: [&str; 2] = [".betwixt-", ".tmp"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Destination {
    Stdout,
    /// A device or a pipe, which cannot be replaced.
    Stream(PathBuf),
    File(PathBuf),
}

impl Destination {
    pub fn new(path: &Path) -> Self {
        let descriptor = path == "/dev/stderr" || path.starts_with("/dev/fd") || path.starts_with("/proc/self/fd");
        if path == "-" || path == "/dev/stdout" {
            Self::Stdout
        } else if descriptor || fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir()) {
            Self::Stream(path.into())
        } else {
            Self::File(path.into())
        }
    }

    /// Writes all that `content` gives. A file is not in its place before [`Staged::commit`]. A reader that
    /// closes its pipe has had all that it wants, which is no error.
    pub fn stage(&self, content: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>) -> Result<Staged> {
        let fill = |out: &mut (dyn Write + Send)| {
            let mut out = io::BufWriter::with_capacity(1 << 16, out);
            content(&mut out).and_then(|()| out.flush())
        };
        let staged = match self {
            Self::Stdout => fill(&mut io::stdout()).map(|()| None),
            Self::Stream(path) => {
                File::options().append(true).open(path).and_then(|mut to| fill(&mut to)).map(|()| None)
            }
            Self::File(path) => Replacement::write(path, fill).map(Some),
        };
        match staged {
            Ok(replacement) => Ok(Staged(replacement)),
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(Staged(None)),
            Err(error) => Err(write_failed(self, &error)),
        }
    }
}

impl fmt::Display for Destination {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stdout => out.write_str("standard output"),
            Self::Stream(path) | Self::File(path) => path.display().fmt(out),
        }
    }
}

fn write_failed(place: impl fmt::Display, error: &io::Error) -> Error {
    Error::failed(format!("writing failed: {error}")).in_file(place).hint("make room there, or write somewhere else")
}

/// Finds, before any work is spent, a file that cannot be written or that would overwrite an input or another output.
pub fn check_destinations<'a>(
    destinations: impl IntoIterator<Item = &'a Destination>,
    inputs: impl IntoIterator<Item = &'a Path> + Clone,
) -> Result<()> {
    let mut taken = Vec::new();
    for destination in destinations {
        let Destination::File(path) = destination else { continue };
        let refuse =
            |cause: &str| Error::invalid(cause).in_file(destination).hint("choose another name for the output");
        let place = resolved(path);
        if path.is_dir() || path.file_name().is_none() || path.to_string_lossy().ends_with(std::path::is_separator) {
            return Err(refuse("this is a folder, not a file"));
        } else if inputs.clone().into_iter().any(|input| place == resolved(input)) {
            return Err(refuse("this is the input, which the output would overwrite"));
        } else if taken.iter().any(|other: &PathBuf| other.starts_with(&place) || place.starts_with(other)) {
            return Err(refuse("two outputs have this name"));
        }
        probe(&place).map_err(|error| refuse(&format!("this cannot be written: {error}")))?;
        taken.push(place);
    }
    Ok(())
}

/// Tries what writing will need, and leaves nothing behind.
fn probe(place: &Path) -> io::Result<()> {
    match File::options().append(true).open(place) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
        _ => {}
    }
    let folder = place.ancestors().skip(1).find(|folder| folder.exists()).unwrap_or(Path::new("."));
    let _no_signal_in_between = unfinished();
    temporary_file(folder).map(drop)
}

/// The absolute path with every link followed, even to a file that is not there yet: it is the file that is to
/// be replaced, not a link to it.
fn resolved(path: &Path) -> PathBuf {
    const MOST_LINKS: usize = 40;
    let mut path = std::path::absolute(path).unwrap_or_else(|_| path.into());
    for _ in 0..MOST_LINKS {
        let Ok(target) = fs::read_link(&path) else { break };
        path.pop();
        path.push(target);
    }
    let real = |part: &Path| {
        let mut real = part.canonicalize().ok()?;
        real.extend(path.strip_prefix(part).ok()?);
        Some(real)
    };
    path.ancestors().find_map(real).unwrap_or(path)
}

fn temporary_file(folder: &Path) -> io::Result<NamedTempFile> {
    // Made by hand to have the permissions of any new file, not the private ones of a temporary file.
    tempfile::Builder::new().prefix(TEMPORARY[0]).suffix(TEMPORARY[1]).make_in(folder, |path| File::create_new(path))
}

/// Deletes the temporary files that killed processes have left in a folder. None is written to after a day's pause.
pub fn discard_abandoned(folder: &Path) {
    for entry in fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten() {
        let is_temporary = |name: &str| name.starts_with(TEMPORARY[0]) && name.ends_with(TEMPORARY[1]);
        let age = || entry.metadata().ok()?.modified().ok()?.elapsed().ok();
        if entry.file_name().to_str().is_some_and(is_temporary) && age() > Some(Duration::from_hours(24)) {
            let _ = fs::remove_file(entry.path());
        }
    }
}

/// Output that is written in full. Dropping it leaves the earlier file as it was.
#[must_use]
pub struct Staged(Option<Replacement>);

impl Staged {
    /// Puts the file in its place, in one step.
    pub fn commit(self) -> Result<()> {
        let Some(Replacement { temporary, place }) = &self.0 else { return Ok(()) };
        fs::rename(temporary, place).map_err(|error| write_failed(place.display(), &error))
    }
}

struct Replacement {
    temporary: PathBuf,
    place: PathBuf,
}

impl Replacement {
    fn write(path: &Path, fill: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>) -> io::Result<Self> {
        let place = resolved(path);
        let folder = place.parent().unwrap_or(Path::new("."));
        fs::create_dir_all(folder)?;
        let (mut file, replacement) = {
            let mut unfinished = unfinished();
            let (file, temporary) = temporary_file(folder)?.into_parts();
            let replacement = Self { temporary: temporary.to_path_buf(), place };
            unfinished.push(temporary);
            (file, replacement)
        };
        let earlier = fs::metadata(&replacement.place).ok();
        if let Some(earlier) = &earlier {
            // Some file systems have no permissions to keep.
            let _ = file.set_permissions(earlier.permissions());
        }
        fill(&mut file)?;
        // Waiting for the disk is worth it only where a power cut could cost an earlier result.
        if earlier.is_some() {
            file.sync_data()?;
        }
        Ok(replacement)
    }
}

impl Drop for Replacement {
    fn drop(&mut self) {
        unfinished().retain(|temporary| **temporary != *self.temporary);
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_that_fails_halfway_leaves_the_earlier_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("scores.csv");
        fs::write(&path, "earlier").unwrap();
        let outcome = Destination::new(&path).stage(|out| {
            out.write_all(&[b'x'; 200_000])?;
            Err(io::ErrorKind::StorageFull.into())
        });
        assert_eq!(outcome.err().map(|error| error.kind()), Some(betwixt_engine::ErrorKind::Failed));
        assert_eq!(fs::read_to_string(&path).unwrap(), "earlier");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
