//! Takes the files out of a request's body: the graph alone, or a multipart form with side files and keys.
//!
//! They go to a folder of their own, which holds nothing else. So a format that looks beside its file, as a shapefile
//! does, finds only what came with it.
//!
//! ```text
//! roads.shp, roads.dbf, roads.prj     the parts named "graph"
//! sources/depots.txt                  a side file, in a folder named for its key
//! ```

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use axum::http::StatusCode;
use multer::{Field, Multipart};
use ring::digest::{self, SHA256};

use super::body::LimitedBody;
use super::keys::{self, RequestKeys, Role};
use super::refusal::{Answer, Refusal};
use crate::coordinator::disk_use::Reservation;
use crate::coordinator::shared::Shared;
use crate::coordinator::state_disk;
use crate::hex::hex;
use betwixt_job::Job;
use betwixt_job::keys::Section;

// These are round choices.
const MAX_PARTS: usize = 100;
const MAX_VALUE_BYTES: usize = 4096;
/// The parser of forms keeps all that it has read while it looks for a boundary or for the end of a part's headers.
const MAX_BYTES_BETWEEN_CONTENT: usize = 2 << 20;
const MAX_NAME_BYTES: usize = 120;
/// Room on the disk is reserved in steps of at least this.
const RESERVATION_BYTES: u64 = 64 << 10;

/// The files of one request.
pub(super) struct Files<'a> {
    shared: &'a Shared,
    /// None for a request that is only compared with an earlier one.
    folder: Option<PathBuf>,
    /// The SHA-256 of each file, by its path in the folder.
    pub digests: BTreeMap<String, String>,
    reservations: Vec<Reservation>,
    reserved_and_unused: u64,
}

/// A file that is being received.
struct Incoming {
    path: String,
    file: Option<File>,
    digest: digest::Context,
}

impl<'a> Files<'a> {
    pub fn new(shared: &'a Shared, folder: Option<PathBuf>) -> Self {
        Self { shared, folder, digests: BTreeMap::new(), reservations: Vec::new(), reserved_and_unused: 0 }
    }

    /// Makes sure of room for so many more bytes.
    pub fn reserve(&mut self, bytes: u64) -> Answer<()> {
        if self.folder.is_some() && bytes > self.reserved_and_unused {
            let more = (bytes - self.reserved_and_unused).max(RESERVATION_BYTES);
            let reservation = state_disk::reserve(self.shared, more);
            self.reservations.push(reservation.map_err(|error| Refusal::of(StatusCode::INSUFFICIENT_STORAGE, error))?);
            self.reserved_and_unused += more;
        }
        Ok(())
    }

    /// The body is the graph's file, unless it is empty.
    pub async fn receive_graph(&mut self, mut body: LimitedBody, name: &str, keys: &mut RequestKeys) -> Answer<()> {
        let Some(first_chunk) = body.next().await? else { return Ok(()) };
        let path = safe_name(name);
        keys.set_file(Job::key_named("graph")?.0, &path)?;
        let mut incoming = self.create(path)?;
        self.append(&mut incoming, &first_chunk)?;
        while let Some(chunk) = body.next().await? {
            self.append(&mut incoming, &chunk)?;
        }
        self.finish(incoming);
        Ok(())
    }

    /// Each part is named for a key. It is a file if it has a file's name, and else that key's value.
    pub async fn receive_form(&mut self, body: LimitedBody, boundary: String, keys: &mut RequestKeys) -> Answer<()> {
        let mut form = Form::new(body, boundary);
        let mut paths_by_key: BTreeMap<&str, Vec<String>> = BTreeMap::new();
        while let Some(mut part) = form.next_part().await? {
            let name = part.name().unwrap_or_default().to_owned();
            let Some(file_name) = part.file_name().map(safe_name) else {
                keys.set(&name, &form.text(&mut part).await?, &self.shared.settings.http.allowed_urls)?;
                continue;
            };
            let (key, _) = Job::key_named(&name)?;
            let path = match keys::role(key) {
                Role::File if key.section == Section::Graph => file_name,
                Role::File => format!("{}/{file_name}", key.name),
                Role::Refused => return Err(keys::not_over_http(key)),
                _ => return Err(Refusal::bad_request(format!("`{name}` takes no file"))),
            };
            paths_by_key.entry(key.name).or_default().push(path.clone());
            let mut incoming = self.create(path)?;
            while let Some(chunk) = form.next_chunk(&mut part).await? {
                self.append(&mut incoming, &chunk)?;
            }
            self.finish(incoming);
        }
        for (key, paths) in &paths_by_key {
            keys.set_file(Job::key_named(key)?.0, main_file(key, paths)?)?;
        }
        Ok(())
    }

    fn create(&self, path: String) -> Answer<Incoming> {
        if self.digests.contains_key(&path) {
            return Err(Refusal::bad_request(format!("two files have the name {path:?}")));
        }
        let create_in = |folder: &PathBuf| {
            let place = folder.join(&path);
            fs::create_dir_all(place.parent().unwrap_or(folder))?;
            File::create_new(place)
        };
        let file = self.folder.as_ref().map(create_in).transpose().map_err(cannot_save)?;
        Ok(Incoming { path, file, digest: digest::Context::new(&SHA256) })
    }

    fn append(&mut self, incoming: &mut Incoming, chunk: &[u8]) -> Answer<()> {
        incoming.digest.update(chunk);
        let Some(file) = &mut incoming.file else { return Ok(()) };
        self.reserve(chunk.len() as u64)?;
        self.reserved_and_unused -= chunk.len() as u64;
        file.write_all(chunk).map_err(cannot_save)
    }

    fn finish(&mut self, incoming: Incoming) {
        self.digests.insert(incoming.path, hex(incoming.digest.finish().as_ref()));
    }
}

pub(super) fn cannot_save(cause: io::Error) -> Refusal {
    Refusal::new(StatusCode::INSUFFICIENT_STORAGE, format!("the coordinator cannot save the upload: {}", cause.kind()))
        .hint("make room on the disk of its `state` folder, and submit the job again")
}

/// Only a shapefile comes as several files.
fn main_file<'a>(key: &str, names: &'a [String]) -> Answer<&'a str> {
    let is_shapes = |name: &&String| Path::new(name).extension().is_some_and(|it| it.eq_ignore_ascii_case("shp"));
    let shapes: Vec<&String> = names.iter().filter(is_shapes).collect();
    match (names, &shapes[..]) {
        ([only], _) => Ok(only),
        (_, [only]) => Ok(only),
        _ => Err(Refusal::bad_request(format!("`{key}` is given twice"))
            .hint("send one file, or the files of one shapefile")),
    }
}

/// A name that keeps the caller's extension, which may settle the format. It cannot lead out of the folder, and means
/// nothing else to a job, as `-`, `~`, `*` and `{date}` do.
fn safe_name(given: &str) -> String {
    let last_part = given.rsplit(['/', '\\']).next().unwrap_or_default();
    let safe = |it: char| if it.is_alphanumeric() || " ()+,-._".contains(it) { it } else { '_' };
    let name: String = last_part.chars().map(safe).collect();
    let name = &name[name.ceil_char_boundary(name.len().saturating_sub(MAX_NAME_BYTES))..];
    match name.trim_start_matches(['.', '-', ' ']) {
        "" => "graph".into(),
        // That is the name of a side file's folder.
        name if Job::names_side_file(name, "file") => format!("{name}_"),
        name => name.into(),
    }
}

/// A multipart form, of which only a little is in memory at a time.
struct Form {
    parts: Multipart<'static>,
    parts_seen: usize,
    /// What the parser has taken since it last handed anything on.
    held_bytes: Arc<AtomicUsize>,
}

impl Form {
    fn new(body: LimitedBody, boundary: String) -> Self {
        let held_bytes = Arc::new(AtomicUsize::new(0));
        let chunks = futures_util::stream::try_unfold((body, Arc::clone(&held_bytes)), async |(mut body, held)| {
            let Some(chunk) = body.next().await? else { return Ok(None) };
            if held.fetch_add(chunk.len(), Ordering::Relaxed) > MAX_BYTES_BETWEEN_CONTENT {
                return Err(malformed("its next part does not begin"));
            }
            Ok(Some((chunk, (body, held))))
        });
        Self { parts: Multipart::new(chunks, boundary), parts_seen: 0, held_bytes }
    }

    async fn next_part(&mut self) -> Answer<Option<Field<'static>>> {
        let part = self.parts.next_field().await.map_err(from_form_error)?;
        self.parts_seen += usize::from(part.is_some());
        if self.parts_seen > MAX_PARTS {
            return Err(malformed(&format!("it has more than {MAX_PARTS} parts")));
        }
        Ok(part)
    }

    async fn next_chunk(&self, part: &mut Field<'_>) -> Answer<Option<axum::body::Bytes>> {
        let chunk = part.chunk().await.map_err(from_form_error)?;
        self.held_bytes.store(0, Ordering::Relaxed);
        Ok(chunk)
    }

    async fn text(&self, part: &mut Field<'_>) -> Answer<String> {
        let mut bytes = Vec::new();
        while let Some(chunk) = self.next_chunk(part).await? {
            bytes.extend_from_slice(&chunk);
            if bytes.len() > MAX_VALUE_BYTES {
                return Err(malformed("a part with no file name is too long for the value of a key"));
            }
        }
        String::from_utf8(bytes).map_err(|_| malformed("a part with no file name is not UTF-8"))
    }
}

fn malformed(cause: &str) -> Refusal {
    Refusal::bad_request(format!("the multipart form cannot be read: {cause}"))
}

/// A refusal of the body itself comes back wrapped.
fn from_form_error(error: multer::Error) -> Refusal {
    let multer::Error::StreamReadFailed(cause) = error else { return malformed(&error.to_string()) };
    match cause.downcast::<Refusal>() {
        Ok(refusal) => *refusal,
        Err(other) => malformed(&other.to_string()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_callers_file_name_is_only_ever_a_plain_name() {
        for (given, kept) in [
            ("Straßen 2026.csv.gz", "Straßen 2026.csv.gz"),
            ("../../token", "token"),
            ("C:\\data\\roads.mtx", "roads.mtx"),
            ("..", "graph"),
            ("-", "graph"),
            ("~", "_"),
            ("{date}*.csv", "_date__.csv"),
            ("sources", "sources_"),
        ] {
            assert_eq!(safe_name(given), kept);
        }
        assert_eq!(safe_name(&format!("{}.gml", "é".repeat(999))), format!("{}.gml", "é".repeat(58)));
    }
}
