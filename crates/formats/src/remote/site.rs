//! What the rest of this module needs of a server. Every call blocks. Errors name no file: the caller knows which
//! name the user gave.

// Without the feature nothing implements these traits.
#![cfg_attr(not(feature = "remote"), allow(dead_code))]

use std::fs::File;
use std::io::{self, Seek, Write};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::SystemTime;

use betwixt_engine::{Error, Result};

/// A file on a server, as a listing gives it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Object {
    /// Its path from the top of the bucket or the server, with no `/` in front.
    pub key: String,
    /// Its size. A web server's listing gives none.
    pub bytes: Option<u64>,
    /// What changes whenever its bytes do: its ETag.
    pub version: Option<String>,
    /// By the server's clock.
    pub modified: Option<SystemTime>,
}

/// What lies directly in a folder.
#[derive(Default)]
pub(super) struct Level {
    pub objects: Vec<Object>,
    /// Their keys, with no `/` at the end.
    pub folders: Vec<String>,
}

/// What came of asking for a file.
#[derive(PartialEq)]
pub(super) enum Found {
    File,
    /// The server has answered with a list of files.
    Folder,
    Nothing,
}

/// A bucket or a web server, to read from.
pub(super) trait Site: Send + Sync {
    /// The URL of a key, fit to be shown.
    fn url_of(&self, key: &str) -> String;

    /// Fails if the object has a version, and that is no longer the server's.
    fn download(&self, object: &Object, to: &mut Download) -> Result<Found>;

    /// A folder that is not there is empty.
    fn level(&self, folder: &str) -> Result<Level>;

    /// All that lies in a folder and below it.
    fn below(&self, folder: &str) -> Result<Vec<Object>>;
}

/// When a write is to take place.
#[derive(Clone, Copy)]
pub(super) enum Condition<'a> {
    Always,
    IfAbsent,
    IfVersion(&'a str),
}

/// What came of a write.
pub(super) enum Put {
    /// With the object's new version.
    Done(Option<String>),
    ConditionFailed,
    /// The server knows no conditions, and has written nothing.
    ConditionUnsupported,
}

/// A bucket, which can also be written to.
pub(super) trait Bucket: Site {
    /// None if there is no such object.
    fn about(&self, key: &str) -> Result<Option<Object>>;

    /// The whole of a small object. None if there is none.
    fn read(&self, key: &str) -> Result<Option<Vec<u8>>>;

    fn put(&self, key: &str, bytes: Vec<u8>, condition: Condition) -> Result<Put>;

    /// Starts an upload in parts.
    fn begin(&self, key: &str) -> Result<Box<dyn Parts>>;

    /// Fails if a write would be refused, and leaves nothing behind.
    fn probe(&self, key: &str) -> Result<()>;

    fn delete(&self, key: &str) -> Result<()>;
}

/// An upload in parts. Nobody sees them before it is complete, and dropping it before that discards them.
pub(super) trait Parts: Send {
    fn add(&mut self, bytes: Vec<u8>) -> Result<()>;

    fn complete(&mut self) -> Result<()>;
}

/// A local file that is being filled, within a number of bytes that it shares with the others of its input.
pub(super) struct Download<'a> {
    file: &'a mut File,
    written: u64,
    /// By all of them.
    total: &'a AtomicU64,
    max_total: u64,
}

impl<'a> Download<'a> {
    pub fn new(file: &'a mut File, total: &'a AtomicU64, max_total: u64) -> Self {
        Self { file, written: 0, total, max_total }
    }

    /// Refuses so many more bytes before they come.
    pub fn expect(&self, bytes: u64) -> Result<()> {
        if self.total.load(Ordering::Relaxed).saturating_add(bytes) <= self.max_total {
            return Ok(());
        }
        // The input stays past its limit, whatever becomes of this file.
        self.total.store(self.max_total.saturating_add(1), Ordering::Relaxed);
        let limit = self.max_total as f64 / 1e6;
        Err(Error::invalid(format!("it is past the limit of {limit} MB")).hint("compress it, or have the limit raised"))
    }

    pub fn add(&mut self, bytes: &[u8]) -> Result<()> {
        let count = bytes.len() as u64;
        self.expect(count)?;
        self.total.fetch_add(count, Ordering::Relaxed);
        self.written += count;
        self.file.write_all(bytes).map_err(no_room)
    }

    /// Forgets what has come so far.
    pub fn restart(&mut self) -> Result<()> {
        self.total.fetch_sub(std::mem::take(&mut self.written), Ordering::Relaxed);
        self.file.set_len(0).and_then(|()| self.file.rewind()).map_err(no_room)
    }
}

pub(super) fn no_room(cause: io::Error) -> Error {
    Error::failed(format!("no temporary copy of it can be made: {cause}"))
        .hint("set TMPDIR to a folder that can be written and has room")
}
