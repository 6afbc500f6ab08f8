//! Writing an object so that readers see the earlier one or the new one, and never a part of either.
//!
//! A small object waits in memory, and is sent by [`Upload::commit`] in one request. A large one goes up in parts as it
//! is written, which the server joins only on commit. Neither needs a local disk.

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use betwixt_engine::{Error, Result};

use super::address::ObjectAddress;
use super::connect;
use super::site::{Bucket, Condition, Parts};

/// S3 takes 10,000 parts of 5 MiB or more, and some other servers want them all of one size. This allows 80 GiB.
const PART_BYTES: usize = 8 << 20;

/// An object that is not in its place yet. Dropping it leaves the earlier one as it was.
pub(crate) struct Upload {
    bucket: Arc<dyn Bucket>,
    key: String,
    /// What has not been sent: a part at most.
    unsent: Vec<u8>,
    parts: Option<Box<dyn Parts>>,
    /// Why a write has failed. The writers of formats hand on only an `io::Error`, if that.
    failure: Option<Error>,
}

impl Upload {
    /// Takes all that `content` gives.
    pub fn stage(url: &Path, content: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>) -> Result<Self> {
        let ObjectAddress { bucket, key } = ObjectAddress::of_file(url)?;
        let mut upload =
            Self { bucket: connect::bucket(&bucket)?, key, unsent: Vec::new(), parts: None, failure: None };
        let written = content(&mut upload);
        if let Some(failure) = upload.failure.take() {
            return Err(failure);
        }
        written.map_err(|cause| Error::failed(format!("writing failed: {cause}")))?;
        if upload.parts.is_some() {
            upload.send_part()?;
        }
        Ok(upload)
    }

    /// Puts the object in its place, in one step.
    pub fn commit(self) -> Result<()> {
        let stored = match self.parts {
            Some(mut parts) => parts.complete(),
            None => self.bucket.put(&self.key, self.unsent, Condition::Always).map(drop),
        };
        stored.map_err(|error| error.in_file(self.bucket.url_of(&self.key)))
    }

    /// Finds a bucket that is absent or may not be written to, before any work is spent.
    pub fn probe(url: &Path) -> Result<()> {
        let ObjectAddress { bucket, key } = ObjectAddress::of_file(url)?;
        connect::bucket(&bucket)?.probe(&key)
    }

    fn send_part(&mut self) -> Result<()> {
        let parts = match &mut self.parts {
            Some(parts) => parts,
            None => self.parts.insert(self.bucket.begin(&self.key)?),
        };
        parts.add(std::mem::take(&mut self.unsent))
    }
}

impl Write for Upload {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // A full part is sent only when more follows, so that the last part is never empty.
        if self.failure.is_none() && self.unsent.len() == PART_BYTES && !bytes.is_empty() {
            self.failure = self.send_part().err();
        }
        if self.failure.is_some() {
            return Err(io::Error::other("the upload has failed"));
        }
        let taken = bytes.len().min(PART_BYTES - self.unsent.len());
        self.unsent.extend_from_slice(&bytes[..taken]);
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
