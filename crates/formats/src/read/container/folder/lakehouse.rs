//! Tables whose folders also hold files that are no longer theirs: Delta, Iceberg and Hudi.
//!
//! Such a table is known by what lies at its root, so every folder above an input is looked at. Delta's log is read;
//! the other two are refused.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::path::{Path, PathBuf};

use betwixt_engine::{Error, Result};

use super::delta::Snapshot;
use super::part::{Keys, Part};
use crate::read::source::unopened;

/// The Delta tables that one listing has come upon, by their roots. Each log is read once.
#[derive(Default)]
pub struct Lakehouses(BTreeMap<PathBuf, Snapshot>);

/// A folder of a Delta table.
pub struct TableFolder<'a> {
    snapshot: &'a Snapshot,
    /// The way to it from the table's root.
    below_root: PathBuf,
}

impl TableFolder<'_> {
    /// None for a file in this folder that is not a part of the table now.
    pub fn keys_of(&self, file: &str) -> Option<Keys> {
        self.snapshot.parts.get(&self.below_root.join(file)).cloned()
    }
}

impl Lakehouses {
    /// None for a folder that lies in no table.
    pub fn around(&mut self, folder: &Path) -> Result<Option<TableFolder<'_>>> {
        let real = folder.canonicalize().map_err(unopened)?;
        for root in real.ancestors() {
            let below_root = real.strip_prefix(root).unwrap_or(&real).to_owned();
            if root.join("_delta_log").is_dir() {
                let snapshot = match self.0.entry(root.into()) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(new) => new.insert(Snapshot::read(&root.join("_delta_log"))?),
                };
                return Ok(Some(TableFolder { snapshot, below_root }));
            }
            if root.join(".hoodie").is_dir() {
                return Err(not_read("a Hudi", root));
            }
            if (root == real || below_root.starts_with("data")) && is_iceberg(root) {
                return Err(not_read("an Iceberg", root));
            }
        }
        Ok(None)
    }

    /// The present parts in a folder and below it, if it lies in a Delta table.
    pub fn parts_below(&mut self, folder: &Path) -> Result<Option<Vec<Part>>> {
        let Some(TableFolder { snapshot, below_root }) = self.around(folder)? else { return Ok(None) };
        let part = |(path, keys): (&PathBuf, &Keys)| {
            let below_folder = path.strip_prefix(&below_root).ok()?;
            Some(Part { path: folder.join(below_folder), keys: keys.clone() })
        };
        Ok(Some(snapshot.parts.iter().filter_map(part).collect()))
    }

    /// The columns of the first table.
    pub fn schema(&self) -> Vec<String> {
        self.0.values().next().map(|snapshot| snapshot.columns.clone()).unwrap_or_default()
    }

    /// The first table, for a message.
    pub fn description(&self) -> Option<String> {
        self.0.values().next().map(|snapshot| format!("version {} of the Delta table", snapshot.version))
    }
}

fn is_iceberg(root: &Path) -> bool {
    let mut entries = root.join("metadata").read_dir().into_iter().flatten().flatten();
    entries.any(|entry| entry.file_name().to_string_lossy().contains(".metadata.json"))
}

fn not_read(kind: &str, root: &Path) -> Error {
    Error::invalid(format!("{} is {kind} table, whose files may hold deleted and replaced rows", root.display()))
        .hint("export its rows as plain Parquet or CSV, with Spark, Trino or DuckDB, and name the export")
}
