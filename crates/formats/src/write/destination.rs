//! Where bytes go, and how a file takes the place of an earlier one without a moment at which either could be lost.
//!
//! ```text
//! Destination::stage   write a temporary file beside the place → flush → fsync → close
//! Staged::commit       rename it to the place → fsync the folder
//! ```
//!
//! A job stages all its outputs before it commits any. An error in the first line leaves every earlier file as it was,
//! and once `commit` has returned, the new file would outlast a power cut. An object in a bucket takes the same
//! two steps, in [`Upload`].

use std::fmt;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use betwixt_engine::{Error, Result};

use super::durable::{close, create_folder, sync_and_close, sync_folder};
use super::temporary::Temporary;
use crate::remote::upload::Upload;
use crate::remote::{check_output, is_url, without_secrets};

/// Bytes that are gathered for one call to the system. A round choice.
pub(super) const BUFFER_BYTES: usize = 1 << 16;
/// Linux follows no more symbolic links in one path.
const MAX_LINKS: usize = 40;

/// A place that bytes can be written to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Destination {
    /// Standard output.
    Stdout,
    /// A device or a pipe, which cannot be replaced.
    Stream(PathBuf),
    /// A file or the URL of an object, which need not exist yet. A symbolic link is followed.
    File(PathBuf),
}

impl Destination {
    /// What the path names now. `-` is standard output.
    pub fn new(path: &Path) -> Self {
        let is_descriptor = path == "/dev/stderr" || path.starts_with("/dev/fd") || path.starts_with("/proc/self/fd");
        if path == "-" || path == "/dev/stdout" {
            Self::Stdout
        } else if is_descriptor || fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir()) {
            Self::Stream(path.into())
        } else {
            Self::File(path.into())
        }
    }

    /// Writes all that `content` gives. A file is not in its place before [`Staged::commit`].
    pub fn stage(&self, content: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>) -> Result<Staged> {
        self.check_url()?;
        let streamed = match self {
            Self::Stdout => fill(&mut io::stdout(), content).and_then(|()| finish_stdout()),
            Self::Stream(path) => File::options().append(true).open(path).and_then(|mut stream| {
                fill(&mut stream, content)?;
                finish_stream(stream)
            }),
            Self::File(url) if is_url(url) => return Staged::object(url, content),
            Self::File(path) => return Staged::file(path, resolved(path), content),
        };
        match streamed {
            // A reader that closes its pipe has had all that it wants.
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(write_failed(self, &error)),
            _ => Ok(Staged(Pending::Nothing)),
        }
    }

    /// Refuses a URL that cannot be written to.
    pub(super) fn check_url(&self) -> Result<()> {
        match self {
            Self::Stdout => Ok(()),
            Self::Stream(path) | Self::File(path) => check_output(path),
        }
    }
}

impl fmt::Display for Destination {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stdout => out.write_str("standard output"),
            Self::Stream(path) | Self::File(path) => without_secrets(path).fmt(out),
        }
    }
}

/// Output that is written in full. Dropping it leaves the earlier file as it was.
#[must_use]
pub struct Staged(Pending);

/// What is left for a commit to do.
enum Pending {
    Nothing,
    File(Replacement),
    Object(Upload),
}

impl Staged {
    /// A copy of `original` that will take the very name `path`: a symbolic link there is replaced, not followed.
    pub fn copy(mut original: File, path: &Path) -> Result<Self> {
        check_output(path)?;
        let content = |out: &mut (dyn Write + Send)| io::copy(&mut original, out).map(drop);
        if is_url(path) { Self::object(path, content) } else { Self::file(path, Path::new(".").join(path), content) }
    }

    fn object(url: &Path, content: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>) -> Result<Self> {
        let upload = Upload::stage(url, content).map_err(|error| error.in_file(url.display()))?;
        Ok(Self(Pending::Object(upload)))
    }

    /// `name` is what the user calls the `place`.
    fn file(
        name: &Path,
        place: PathBuf,
        content: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
    ) -> Result<Self> {
        let written = Replacement::begin(place).and_then(|(mut file, replacement)| {
            fill(&mut file, content)?;
            replacement.finish(file)
        });
        match written {
            Ok(replacement) => Ok(Self(Pending::File(replacement))),
            Err(error) => Err(write_failed(name.display(), &error)),
        }
    }

    /// Puts the file in its place, in one step, and waits until that is stored.
    pub fn commit(self) -> Result<()> {
        match self.0 {
            Pending::Nothing => Ok(()),
            Pending::Object(upload) => upload.commit(),
            Pending::File(Replacement { temporary, place }) => {
                let stored = fs::rename(temporary.path(), &place).and_then(|()| sync_folder(folder_of(&place)));
                stored.map_err(|error| write_failed(place.display(), &error))
            }
        }
    }
}

/// A temporary file, and the place that it is for.
struct Replacement {
    temporary: Temporary,
    place: PathBuf,
}

impl Replacement {
    fn begin(place: PathBuf) -> io::Result<(File, Self)> {
        create_folder(folder_of(&place))?;
        let (file, temporary) = Temporary::create_in(folder_of(&place))?;
        if let Some(earlier) = fs::symlink_metadata(&place).ok().filter(fs::Metadata::is_file) {
            // Some file systems have no permissions to keep.
            let _ = file.set_permissions(earlier.permissions());
        }
        Ok((file, Self { temporary, place }))
    }

    fn finish(self, file: File) -> io::Result<Self> {
        sync_and_close(file)?;
        // A folder that cannot be stored is better found now than after the earlier file is gone.
        if self.place.exists() {
            sync_folder(folder_of(&self.place))?;
        }
        Ok(self)
    }
}

fn folder_of(place: &Path) -> &Path {
    place.parent().unwrap_or(Path::new("."))
}

fn fill(
    out: &mut (dyn Write + Send),
    content: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, out);
    content(&mut out)?;
    out.flush()
}

/// A descriptor that the shell has opened may be a file, with a file's late errors.
fn finish_stream(stream: File) -> io::Result<()> {
    if stream.metadata()?.is_file() { sync_and_close(stream) } else { close(stream) }
}

/// Standard output stays open: closing a copy of its descriptor reports the same errors.
fn finish_stdout() -> io::Result<()> {
    #[cfg(unix)]
    if let Ok(copy) = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned() {
        return finish_stream(copy.into());
    }
    Ok(())
}

fn write_failed(place: impl fmt::Display, error: &io::Error) -> Error {
    Error::failed(format!("writing failed: {error}")).in_file(place).hint("make room there, or write somewhere else")
}

/// The absolute path with every link followed, even to a file that is not there yet: it is the file that is to
/// be replaced, not a link to it.
pub(super) fn resolved(path: &Path) -> PathBuf {
    if is_url(path) {
        return path.into();
    }
    let mut path = std::path::absolute(path).unwrap_or_else(|_| path.into());
    for _ in 0..MAX_LINKS {
        let Ok(target) = fs::read_link(&path) else { break };
        path.pop();
        path.push(target);
    }
    // Only the part that exists can be made canonical.
    for ancestor in path.ancestors() {
        if let (Ok(mut real), Ok(rest)) = (ancestor.canonicalize(), path.strip_prefix(ancestor)) {
            real.extend(rest);
            return real;
        }
    }
    path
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
