//! What a job's history does with the objects of a bucket, beside writing them. Errors name the URL.

use std::fs::File;
use std::path::{Path, PathBuf};

use betwixt_engine::Result;

use super::address::{Address, ObjectAddress};
use super::limits::Limits;
use super::site::{Bucket, Condition, Object, Put};
use super::{connect, copy};
use crate::read::container::url::without_secrets;

/// The whole of a small object. None if there is none.
pub fn read(url: &Path) -> Result<Option<Vec<u8>>> {
    with_bucket(url, |bucket, key| bucket.read(key))
}

/// An object or a web server's file, in a temporary file that has no name. None if there is none.
pub fn open(url: &Path) -> Result<Option<File>> {
    copy::download(url, &Limits::of_process()).map_err(|error| error.in_file(without_secrets(url)))
}

/// Writes a small object unless it exists, and says whether it did. A server that knows no conditions just writes it.
pub fn create(url: &Path, bytes: &[u8]) -> Result<bool> {
    with_bucket(url, |bucket, key| match bucket.put(key, bytes.into(), Condition::IfAbsent)? {
        Put::Done(_) => Ok(true),
        Put::ConditionFailed => Ok(false),
        Put::ConditionUnsupported => bucket.put(key, bytes.into(), Condition::Always).map(|_| true),
    })
}

/// It is no error if there is no such object.
pub fn delete(url: &Path) -> Result<()> {
    with_bucket(url, |bucket, key| bucket.delete(key))
}

/// The URLs of the objects that lie directly in a folder.
pub fn list(folder: &Path) -> Result<Vec<PathBuf>> {
    with_bucket(folder, |bucket, key| {
        Ok(bucket.level(key)?.objects.iter().map(|object| bucket.url_of(&object.key).into()).collect())
    })
}

/// The objects of a folder or a glob that is an input, each with its URL. A single object is whole from the moment it
/// can be seen, so there are none for that, nor for a web server, whose listings tell of no change.
pub fn parts(input: &Path) -> Result<Vec<(PathBuf, Object)>> {
    let Address::Bucket(_) = Address::of(input)? else { return Ok(Vec::new()) };
    with_bucket(input, |bucket, key| {
        if bucket.about(key)?.is_some_and(|object| object.bytes != Some(0)) {
            return Ok(Vec::new());
        }
        let glob = glob::Pattern::new(key.trim_end_matches('/')).ok();
        let is_inside =
            |path: &Path| path == Path::new(key) || glob.as_ref().is_some_and(|glob| glob.matches_path(path));
        let is_part = |object: &Object| {
            let below = object.key.strip_prefix(copy::split_glob(key).0).unwrap_or_default();
            let is_hidden = below.split('/').any(|name| name.starts_with(['.', '_']) && !name.contains('='));
            !is_hidden && Path::new(&object.key).ancestors().any(is_inside)
        };
        let objects = copy::candidates(bucket, key)?.into_iter().filter(is_part);
        Ok(objects.map(|object| (bucket.url_of(&object.key).into(), object)).collect())
    })
}

fn with_bucket<T>(url: &Path, work: impl FnOnce(&dyn Bucket, &str) -> Result<T>) -> Result<T> {
    let ObjectAddress { bucket, key } = ObjectAddress::of(url)?;
    connect::bucket(&bucket).and_then(|bucket| work(&*bucket, &key)).map_err(|error| error.in_file(url.display()))
}
