//! The local copy of a remote input, which the readers then take like any file or folder.
//!
//! A file is fetched with the neighbours that its format needs. A folder or a glob takes three steps, so that the
//! rules for which files are parts exist once, and no file is fetched that is not read:
//!
//! 1. Its keys are laid out as empty files, with the logs of any table that it lies in.
//! 2. The files that say which parts count, such as those of `_delta_log`, are filled.
//! 3. The reader's own listing picks the parts, and those are filled.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::Seek;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use betwixt_engine::{Error, ErrorKind, Result};

use super::address::Address;
use super::connect;
use super::limits::Limits;
use super::rewording::reworded;
use super::site::{Download, Found, Object, Site, no_room};
use crate::read::container::url::without_secrets;
use crate::write::temporary::TemporaryFolder;

/// Enough to hide the wait for each of many small parts. A round choice.
const DOWNLOADS_AT_ONCE: usize = 8;
const GLOB_MARKS: [char; 3] = ['*', '?', '['];
/// What a shapefile keeps beside its `.shp`: an index, attributes, the projection and the encoding.
const SHAPEFILE_NEIGHBOURS: [&str; 4] = ["shx", "dbf", "prj", "cpg"];

/// Says which files reading a local folder or glob would read.
pub(crate) type ChooseParts = fn(&Path) -> Vec<PathBuf>;

/// A remote input on this machine. Dropping it deletes the copy.
pub struct LocalCopy {
    folder: TemporaryFolder,
    path: PathBuf,
    /// The URL that `folder` stands for, with a `/` at its end.
    folder_url: String,
    /// The input's own URL, fit to be shown.
    url: String,
}

impl LocalCopy {
    pub(crate) fn fetch(url: &Path, limits: &Limits, choose: ChooseParts) -> Result<Self> {
        let fetched = Fetcher::new(url, limits).and_then(|fetcher| fetcher.copy(choose));
        fetched.map_err(|error| error.in_file(without_secrets(url)))
    }

    /// What to read in the URL's place.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// A message about the copy, with the URLs in the place of its paths.
    pub fn with_urls(&self, message: &str) -> String {
        let folder = format!("{}{}", self.folder.path().display(), std::path::MAIN_SEPARATOR);
        let path = self.path.to_string_lossy();
        if message == path { self.url.clone() } else { message.replace(&folder, &self.folder_url) }
    }

    /// The same for an error.
    pub fn blame(&self, error: Error) -> Error {
        reworded(error, |text| self.with_urls(text))
    }
}

/// One remote file, in a temporary file that has no name. None if there is no such file.
pub(crate) fn download(url: &Path, limits: &Limits) -> Result<Option<File>> {
    let fetcher = Fetcher::new(url, limits)?;
    let mut file = tempfile::tempfile().map_err(no_room)?;
    match fetcher.download(&named(&fetcher.key), &mut file)? {
        Found::File => file.rewind().map(|()| Some(file)).map_err(no_room),
        Found::Folder => Err(Error::invalid("this is a folder, not a file").hint("name one of its files")),
        Found::Nothing => Ok(None),
    }
}

pub(crate) fn absent() -> Error {
    Error::invalid("there is no such file").hint("check its URL")
}

/// The folder that a key or a glob starts in, and the first name below it that is a pattern.
pub(super) fn split_glob(key: &str) -> (&str, Option<&str>) {
    let Some(mark) = key.find(GLOB_MARKS) else { return (key.trim_end_matches('/'), None) };
    let start = key[..mark].rfind('/').map_or(0, |slash| slash + 1);
    (key[..start].trim_end_matches('/'), key[start..].split('/').next())
}

/// The objects that a folder or a glob may stand for, and those that say which of them count.
pub(super) fn candidates(site: &dyn Site, key: &str) -> Result<Vec<Object>> {
    let (folder, pattern) = split_glob(key);
    let pattern = match pattern.map(glob::Pattern::new) {
        Some(Ok(pattern)) if pattern.as_str() != "**" => pattern,
        _ => return site.below(folder),
    };
    let level = site.level(folder)?;
    let mut objects = level.objects;
    for inner in level.folders {
        let name = name_of(&inner);
        // A folder may have brackets in its very name.
        if pattern.matches(name) || name == pattern.as_str() || name.starts_with('_') {
            objects.extend(site.below(&inner)?);
        }
    }
    Ok(objects)
}

struct Fetcher<'a> {
    site: Arc<dyn Site>,
    key: String,
    url: String,
    limits: &'a Limits,
    bytes_so_far: AtomicU64,
}

impl<'a> Fetcher<'a> {
    fn new(url: &Path, limits: &'a Limits) -> Result<Self> {
        let (site, key) = connect::site(Address::of(url)?, limits)?;
        Ok(Self { site, key, url: without_secrets(url), limits, bytes_so_far: AtomicU64::new(0) })
    }

    fn copy(self, choose: ChooseParts) -> Result<LocalCopy> {
        let folder = TemporaryFolder::create().map_err(no_room)?;
        let (path, folder_url) = match self.copy_file(folder.path())? {
            Some(path) => (path, self.site.url_of(self.key.strip_suffix(name_of(&self.key)).unwrap_or_default())),
            None => (self.copy_folder(folder.path(), choose)?, self.site.url_of("")),
        };
        Ok(LocalCopy { folder, path, folder_url, url: self.url })
    }

    /// None if the key names no file.
    fn copy_file(&self, folder: &Path) -> Result<Option<PathBuf>> {
        // The name only hints at the format, and a web server may give a file under any name, or under none.
        let path = place_of(folder, name_of(&self.key)).unwrap_or_else(|_| folder.join("download"));
        let mut is_file = self.fill(&named(&self.key), &path)? == Found::File;
        // Some servers give a folder as an object of no bytes.
        if is_file && path.metadata().map_err(no_room)?.len() == 0 {
            let inside = unless_refused(self.site.level(&self.key))?;
            is_file = inside.objects.is_empty() && inside.folders.is_empty();
        }
        if !is_file {
            fs::remove_file(path).map_err(no_room)?;
            return Ok(None);
        }
        self.copy_neighbours(&path)?;
        Ok(Some(path))
    }

    fn copy_neighbours(&self, path: &Path) -> Result<()> {
        let Some((stem, own @ ("shp" | "SHP"))) = self.key.rsplit_once('.') else { return Ok(()) };
        for extension in SHAPEFILE_NEIGHBOURS {
            let extension = if own == "SHP" { extension.to_uppercase() } else { extension.into() };
            let neighbour = path.with_extension(&extension);
            // A server that may not be listed refuses what it lacks. The reader knows which files it can do without.
            let found = self.fill(&named(&format!("{stem}.{extension}")), &neighbour);
            if self.bytes_so_far.load(Ordering::Relaxed) > self.limits.max_bytes {
                return found.map(drop);
            }
            if !unless_refused(found.map(|found| found == Found::File))? {
                fs::remove_file(neighbour).map_err(no_room)?;
            }
        }
        Ok(())
    }

    /// Lays the keys out below `top` as they lie on the server, and returns the path of the folder or the glob.
    fn copy_folder(&self, top: &Path, choose: ChooseParts) -> Result<PathBuf> {
        let mut objects = candidates(&*self.site, &self.key)?;
        if objects.is_empty() {
            return Err(absent());
        }
        objects.extend(self.logs_around(split_glob(&self.key).0)?);
        let laid_out = lay_out(top, objects)?;

        let bookkeeping = laid_out.iter().filter(|(_, object)| says_which_parts_count(&object.key));
        self.fill_all(&bookkeeping.collect::<Vec<_>>())?;
        let path = top.join(self.key.trim_matches('/'));
        let parts = choose(&path);
        self.fill_all(&parts.iter().filter_map(|part| laid_out.get_key_value(part)).collect::<Vec<_>>())?;
        Ok(path)
    }

    /// A Delta, Hudi or Iceberg table is known by what lies at its root, which may be above the input.
    fn logs_around(&self, folder: &str) -> Result<Vec<Object>> {
        let mut logs = Vec::new();
        let roots = folder.match_indices('/').map(|(slash, _)| slash + 1);
        for end in [0].into_iter().chain(roots).chain([folder.len()]) {
            let (root, rest) = folder.split_at(end);
            let is_like_iceberg = matches!(rest.split('/').next(), Some("data" | ""));
            for name in ["_delta_log", ".hoodie"].into_iter().chain(is_like_iceberg.then_some("metadata")) {
                let log = format!("{}/{name}", root.trim_end_matches('/'));
                let log = log.trim_start_matches('/');
                if self.limits.allows(&self.site.url_of(&format!("{log}/"))) {
                    logs.extend(unless_refused(self.site.level(log))?.objects);
                }
            }
        }
        Ok(logs)
    }

    fn fill_all(&self, files: &[(&PathBuf, &Object)]) -> Result<()> {
        let next = AtomicUsize::new(0);
        let work = || {
            while let Some((path, object)) = files.get(next.fetch_add(1, Ordering::Relaxed)) {
                let error = match self.fill(object, path) {
                    Ok(Found::File) => continue,
                    Ok(_) => Error::failed("the file went away while its folder was read").hint("run the job again"),
                    Err(error) => error,
                };
                next.store(files.len(), Ordering::Relaxed);
                return Err(error.in_file(self.site.url_of(&object.key)));
            }
            Ok(())
        };
        std::thread::scope(|scope| {
            // If no thread can be had, this one does it all.
            let start = |_| std::thread::Builder::new().spawn_scoped(scope, work).ok();
            let others: Vec<_> = (1..DOWNLOADS_AT_ONCE.min(files.len())).filter_map(start).collect();
            work()?;
            others
                .into_iter()
                .try_for_each(|other| other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    }

    fn fill(&self, object: &Object, path: &Path) -> Result<Found> {
        self.download(object, &mut File::create(path).map_err(no_room)?)
    }

    fn download(&self, object: &Object, file: &mut File) -> Result<Found> {
        self.limits.check(&self.site.url_of(&object.key))?;
        self.site.download(object, &mut Download::new(file, &self.bytes_so_far, self.limits.max_bytes))
    }
}

/// Makes an empty file for each object.
fn lay_out(top: &Path, objects: Vec<Object>) -> Result<BTreeMap<PathBuf, Object>> {
    let mut laid_out = BTreeMap::new();
    for object in objects {
        // The top of a bucket may be listed as an object.
        if !object.key.is_empty() {
            laid_out.insert(place_of(top, &object.key)?, object);
        }
    }
    for folder in laid_out.keys().filter_map(|path| path.parent()) {
        fs::create_dir_all(folder).map_err(no_room)?;
    }
    // Many tools leave an object of no bytes under the name of each folder.
    laid_out.retain(|path, object| !(path.is_dir() && object.bytes == Some(0)));
    for (path, object) in &laid_out {
        File::create_new(path).map_err(|cause| {
            Error::invalid(format!("{:?} cannot be copied beside the other files: {cause}", object.key))
                .hint("rename it, or name the parts with a glob")
        })?;
    }
    Ok(laid_out)
}

/// A key comes from a server, and must not lead out of the folder.
fn place_of(folder: &Path, key: &str) -> Result<PathBuf> {
    /// The most that the usual file systems take.
    const MAX_NAME_BYTES: usize = 255;
    let is_plain = |name: &str| {
        let steps: Vec<Component> = Path::new(name).components().collect();
        matches!(steps[..], [Component::Normal(_)]) && name.len() <= MAX_NAME_BYTES && !name.contains('\0')
    };
    if key.split('/').all(is_plain) {
        return Ok(folder.join(key));
    }
    Err(Error::invalid(format!("{key:?} cannot be the name of a file")).hint("rename it"))
}

fn says_which_parts_count(key: &str) -> bool {
    key.split('/').any(|name| name == "_delta_log" || name.starts_with("_committed_"))
}

/// For a look beside the input, where the user may have no right to look.
fn unless_refused<T: Default>(outcome: Result<T>) -> Result<T> {
    match outcome {
        Err(error) if error.kind() == ErrorKind::Invalid => Ok(T::default()),
        outcome => outcome,
    }
}

fn named(key: &str) -> Object {
    Object { key: key.into(), ..Object::default() }
}

fn name_of(key: &str) -> &str {
    key.rsplit('/').next().unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_key_leads_out_of_the_copy() {
        for key in ["../a", "a/../../b", "/etc/a", "a//b", "."] {
            assert!(place_of(Path::new("copy"), key).is_err(), "{key}");
        }
        assert_eq!(place_of(Path::new("copy"), "day=1/a b.csv").unwrap(), Path::new("copy/day=1/a b.csv"));
    }
}
