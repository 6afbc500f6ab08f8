//! The files that a folder or a glob stands for.
//!
//! ```text
//! edges/_SUCCESS                       bookkeeping: passed over
//! edges/day=1/city=Bern/data_0.parquet a part, with the keys day and city
//! edges/part-00000.parquet             a part, by its name
//! edges/notes.txt                      left out, with a warning
//! ```
//!
//! In a Delta table the log says which files are parts, wherever in the table the folder or the glob points.

use std::collections::{BTreeSet, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use betwixt_engine::{Error, Result};

use super::lakehouse::Lakehouses;
use super::part::{Keys, Part, is_part_name, is_series, key_of, natural_order};
use crate::read::container::url::url_scheme;
use crate::read::remarks::{Remarks, listed};
use crate::read::source::unopened;

/// Levels of `key=value` folders. It ends a circle of symbolic links; a round choice.
const MAX_DEPTH: usize = 32;
/// What engines keep beside their parts, by the start of its name.
const BOOKKEEPING: [&str; 8] =
    ["_SUCCESS", "_metadata", "_common_metadata", "_started_", "_committed_", "_temporary", "_delta_log", "_spark_"];

/// The files that reading a path would read, in order: the file itself, or the parts of a folder or a glob. There are
/// none for a pipe, or for a path that cannot be read.
pub fn input_files(path: &Path) -> Vec<PathBuf> {
    let mut files = match Listing::of(path) {
        Ok(Some(listing)) => listing.parts.into_iter().map(|part| part.path).collect(),
        Ok(None) if path != "-" => with_neighbours(path),
        _ => Vec::new(),
    };
    files.retain(|file| file.is_file());
    files
}

/// A Shapefile's attributes and projection are in files beside it.
fn with_neighbours(path: &Path) -> Vec<PathBuf> {
    let neighbours = match path.extension().and_then(|extension| extension.to_str()) {
        Some("shp") => &["shx", "dbf", "prj", "cpg"][..],
        Some("SHP") => &["SHX", "DBF", "PRJ", "CPG"],
        _ => &[],
    };
    [path.to_owned()].into_iter().chain(neighbours.iter().map(|extension| path.with_extension(extension))).collect()
}

/// The parts of one table.
#[derive(Default)]
pub struct Listing {
    /// In natural order.
    pub parts: Vec<Part>,
    /// The names of the columns in their order, where a log gives them.
    pub schema: Vec<String>,
    /// Files and folders that are not known as parts.
    left_out: Vec<PathBuf>,
    /// A job has not finished writing here. That is no error yet: a history waits for such parts to settle.
    is_unfinished: bool,
    /// Spark's streaming sink has written here, and may have left parts of batches that failed.
    is_streamed: bool,
    lakehouses: Lakehouses,
}

impl Listing {
    /// None for a path that is neither a folder nor a glob. A file that has the very name of a glob is that file.
    pub fn of(path: &Path) -> Result<Option<Self>> {
        if path == "-" || url_scheme(path).is_some() {
            return Ok(None);
        }
        let mut listing = Self::default();
        if path.is_dir() {
            listing.add_folder(path, Keys::new())?;
        } else if path.symlink_metadata().is_err() && path.to_string_lossy().contains(['*', '?', '[']) {
            listing.add_glob(path)?;
        } else {
            return Ok(None);
        }
        listing.parts.sort_by(|first, second| natural_order(&first.path, &second.path));
        // A glob with `**` may match both a folder and the files in it.
        listing.parts.dedup_by(|later, earlier| later.path == earlier.path);
        listing.schema = listing.lakehouses.schema();
        Ok(Some(listing))
    }

    /// Refuses a listing that is unfinished or has no part, and says what is read and what is not.
    pub(in crate::read) fn check_and_report(&self, remarks: &mut Remarks) -> Result<()> {
        if self.is_unfinished {
            return Err(Error::invalid("the job that writes this folder has not finished: it still holds _temporary")
                .hint("wait for the job, or run it again"));
        }
        let delta = self.lakehouses.description();
        if self.parts.is_empty() {
            return Err(match delta {
                Some(delta) => {
                    Error::invalid(format!("no file here belongs to {delta}")).hint("name a table with rows")
                }
                None => Error::invalid("this is a folder with no part-* files, nor parts under another usual name")
                    .hint("name the graph's file, or its files with a glob in quotes, such as \"folder/*.csv\""),
            });
        }
        let count = self.parts.len();
        remarks.decide("parts", delta.map_or(count.to_string(), |delta| format!("{count}, of {delta}")));
        // A glob may match a file that the listing of its folder has left out.
        let read: HashSet<&Path> = self.parts.iter().flat_map(|part| part.path.ancestors()).collect();
        let unread = self.left_out.iter().filter(|path| !read.contains(path.as_path()));
        // A list cuts each item short, which would leave of a long path only its start.
        let unread: BTreeSet<_> = unread.map(|path| name_of(path)).collect();
        if !unread.is_empty() {
            let names = listed(unread);
            remarks.warn(format!("not named as parts, and so not read: {names}; to choose the files, give a glob"));
        }
        if self.is_streamed {
            remarks.warn("the log _spark_metadata is not read, so any part that a failed batch has left is read too");
        }
        Ok(())
    }

    fn add_folder(&mut self, folder: &Path, keys: Keys) -> Result<()> {
        match self.lakehouses.parts_below(folder)? {
            Some(parts) => self.parts.extend(parts),
            None => self.add_plain_folder(folder, &keys)?,
        }
        Ok(())
    }

    fn add_plain_folder(&mut self, folder: &Path, keys: &Keys) -> Result<()> {
        if keys.len() > MAX_DEPTH {
            return Err(Error::invalid(format!("its folders are nested past the limit of {MAX_DEPTH}"))
                .hint("look for a symbolic link that leads back up"));
        }
        let withdrawn = self.read_bookkeeping(folder);
        let mut files = Vec::new();
        let mut is_partitioned = false;
        for entry in folder.read_dir().map_err(unopened)? {
            let path = entry.map_err(unopened)?.path();
            let name = name_of(&path);
            if let Some(key) = key_of(&name).filter(|_| !name.starts_with('.') && path.is_dir()) {
                is_partitioned = true;
                self.add_folder(&path, [&keys[..], &[key]].concat())?;
            } else if name.starts_with(['.', '_']) || is_bookkeeping(&name) || withdrawn.covers(&name) {
                continue;
            } else if path.is_dir() {
                self.leave_out_folder(path, keys)?;
            } else {
                files.push((name, path));
            }
        }

        let has_hadoop_parts = files.iter().any(|(name, _)| name.starts_with("part-"));
        let names = || files.iter().map(|(name, _)| name.as_str());
        let are_all_parts = !is_partitioned && (names().all(has_columnar_extension) || is_series(names()));
        for (name, path) in files {
            // Where the parts have Hadoop's names, any other file was put there by somebody else.
            let is_part = if has_hadoop_parts && keys.is_empty() {
                name.starts_with("part-")
            } else {
                !keys.is_empty() || are_all_parts || is_part_name(&name)
            };
            if is_part {
                self.add_file(path, keys.clone())?;
            } else {
                self.left_out.push(path);
            }
        }
        Ok(())
    }

    /// A partition holds nothing but rows, so to pass over a folder in it would lose some.
    fn leave_out_folder(&mut self, folder: PathBuf, keys: &Keys) -> Result<()> {
        if keys.is_empty() {
            self.left_out.push(folder);
            return Ok(());
        }
        Err(Error::invalid("a partition holds this folder, as those of Hive's transactional tables do")
            .in_file(folder.display())
            .hint("export the table as plain Parquet or CSV, or name its files with a glob"))
    }

    fn add_file(&mut self, path: PathBuf, keys: Keys) -> Result<()> {
        if name_of(&path).starts_with("ducklake-") {
            return Err(Error::invalid("this is a DuckLake table, whose files may hold deleted rows")
                .hint("export it with DuckDB's COPY, and name the export"));
        }
        self.parts.push(Part { path, keys });
        Ok(())
    }

    fn add_glob(&mut self, pattern: &Path) -> Result<()> {
        // The folders that exist are taken by their names, which may hold brackets.
        let base = pattern.ancestors().find(|folder| folder.is_dir()).unwrap_or(Path::new(""));
        let rest = pattern.strip_prefix(base).unwrap_or(pattern);
        let escaped = Path::new(&glob::Pattern::escape(&base.to_string_lossy())).join(rest);
        let no_match = || {
            Error::invalid("there is no such file, and none that matches it as a glob")
                .hint("check its name and folder")
        };
        let options = glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
        let matches = glob::glob_with(&escaped.to_string_lossy(), options).map_err(|_| no_match())?;
        // The glob crate drops a leading `./` from what it finds.
        let base = base.strip_prefix(".").unwrap_or(base);

        let mut is_matched = false;
        let mut last_folder: Option<(PathBuf, Withdrawn)> = None;
        for found in matches {
            let path = found.map_err(|error| unopened(error.into()))?;
            let below = path.strip_prefix(".").unwrap_or(&path);
            let below = below.strip_prefix(base).unwrap_or(below);
            let mut names: Vec<_> = below.iter().map(|name| name.to_string_lossy()).collect();
            if names.iter().any(|name| is_bookkeeping(name)) {
                continue;
            }
            is_matched = true;
            if path.is_dir() {
                self.add_folder(&path, names.iter().filter_map(|name| key_of(name)).collect())?;
                continue;
            }
            let name = names.pop().unwrap_or_default();
            let folder = Path::new(".").join(path.parent().unwrap_or(base));
            if let Some(table) = self.lakehouses.around(&folder)? {
                self.parts.extend(table.keys_of(&name).map(|keys| Part { path: path.clone(), keys }));
                continue;
            }
            if last_folder.as_ref().is_none_or(|(last, _)| *last != folder) {
                last_folder = Some((folder.clone(), self.read_bookkeeping(&folder)));
            }
            if !last_folder.as_ref().is_some_and(|(_, withdrawn)| withdrawn.covers(&name)) {
                self.add_file(path.clone(), names.iter().filter_map(|name| key_of(name)).collect())?;
            }
        }
        if is_matched { Ok(()) } else { Err(no_match()) }
    }

    /// Takes in what the marker files of a folder say about its parts.
    fn read_bookkeeping(&mut self, folder: &Path) -> Withdrawn {
        self.is_unfinished |= folder.join("_temporary").exists() && !folder.join("_SUCCESS").exists();
        self.is_streamed |= folder.join("_spark_metadata").is_dir();
        Withdrawn::in_folder(folder)
    }
}

/// The parts that Databricks leaves in place until a vacuum: those that a `_committed_ID` lists as removed, and those
/// of a write that has its `_started_ID` and never got its `_committed_ID`.
#[derive(Default)]
struct Withdrawn {
    removed: HashSet<String>,
    /// As they stand in the name of a part: `-tid-ID-`.
    uncommitted: Vec<String>,
}

impl Withdrawn {
    fn in_folder(folder: &Path) -> Self {
        let mut withdrawn = Self::default();
        for entry in folder.read_dir().into_iter().flatten().flatten() {
            let name = name_of(&entry.path());
            if name.starts_with("_committed_") {
                let bytes = fs::read(entry.path()).unwrap_or_default();
                let commit: serde_json::Value = serde_json::from_slice(&bytes).unwrap_or_default();
                let removed = commit["removed"].as_array().into_iter().flatten();
                withdrawn.removed.extend(removed.filter_map(|name| name.as_str().map(String::from)));
            } else if let Some(id) = name.strip_prefix("_started_")
                && !folder.join(format!("_committed_{id}")).exists()
            {
                withdrawn.uncommitted.push(format!("-tid-{id}-"));
            }
        }
        withdrawn
    }

    fn covers(&self, name: &str) -> bool {
        self.removed.contains(name) || self.uncommitted.iter().any(|id| name.contains(id))
    }
}

fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

fn is_bookkeeping(name: &str) -> bool {
    BOOKKEEPING.iter().any(|start| name.starts_with(start)) || name.ends_with(".crc") || name.ends_with("_$folder$")
}

fn has_columnar_extension(name: &str) -> bool {
    [".parquet", ".pq", ".arrow", ".feather", ".ipc"].iter().any(|extension| name.ends_with(extension))
}
