//! The present state of a Delta table, from its log, as the Delta Transaction Log Protocol defines it.
//!
//! ```text
//! _delta_log/00000000000000000010.checkpoint.parquet   every action that still holds at version 10, a row each
//! _delta_log/00000000000000000011.json                 the actions of one commit, a line each
//! ```
//!
//! `add` and `remove` change the set of files, and the last `metaData` and `protocol` hold. The commits are replayed
//! from the first; only where old ones have been cleaned up does a checkpoint stand in for them. Whatever changes the
//! meaning of a file's rows (deletion vectors, column mapping, a feature that is not known here) is refused by name.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Component, Path, PathBuf};

use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::{Field, Row};
use serde_json::Value;

use betwixt_engine::{Error, Result};

use super::part::{Keys, percent_decoded};
use crate::read::container::guard::without_panic;
use crate::read::remarks::shown;
use crate::read::source::{check_unpacked, unopened};

const MAX_READER_VERSION: u64 = 3;
/// Reader features that leave a file's rows as they are, or whose use is looked for and refused below.
const KNOWN_FEATURES: [&str; 7] = [
    "columnMapping",
    "deletionVectors",
    "timestampNtz",
    "v2Checkpoint",
    "vacuumProtocolCheck",
    "variantType",
    "variantType-preview",
];
const WAY_OUT: &str = "export the table as plain Parquet, with Spark, DuckDB or deltalake, and name the export";

/// A table at its last version.
pub struct Snapshot {
    pub version: u64,
    /// By their paths from the table's root.
    pub parts: BTreeMap<PathBuf, Keys>,
    pub columns: Vec<String>,
}

impl Snapshot {
    pub fn read(log_folder: &Path) -> Result<Self> {
        let log = Log::list(log_folder)?;
        let version = log.last_version().ok_or_else(|| broken("it holds no commit"))?;
        let mut state = State::default();
        let (checkpoint, first_commit) = log.start(version)?;
        for file in checkpoint {
            let actions = without_panic(|| read_checkpoint(file)).map_err(|error| error.in_file(file.display()))?;
            state.apply(actions)?;
        }
        for (_, file) in log.commits.range(first_commit..) {
            state.apply(read_commit(file).map_err(|error| error.in_file(file.display()))?)?;
        }
        state.check_protocol()?;
        Ok(Self { version, parts: state.parts()?, columns: state.columns() })
    }
}

/// The files of a log.
#[derive(Default)]
struct Log {
    commits: BTreeMap<u64, PathBuf>,
    /// By version and by the number of files that the checkpoint should have.
    checkpoints: BTreeMap<(u64, usize), Vec<PathBuf>>,
    /// The last version that has a checkpoint of the second kind, with a UUID in its name.
    last_v2_checkpoint: Option<u64>,
}

impl Log {
    fn list(folder: &Path) -> Result<Self> {
        let mut log = Self::default();
        for entry in folder.read_dir().map_err(unopened)? {
            let entry = entry.map_err(unopened)?;
            let name = entry.file_name().to_string_lossy().into_owned();
            let words: Vec<&str> = name.split('.').collect();
            let Ok(version) = words[0].parse::<u64>() else { continue };
            match words[1..] {
                ["json"] => {
                    log.commits.insert(version, entry.path());
                }
                ["checkpoint", "parquet"] => log.checkpoints.entry((version, 1)).or_default().push(entry.path()),
                ["checkpoint", _, files, "parquet"] => {
                    log.checkpoints.entry((version, files.parse().unwrap_or(0))).or_default().push(entry.path());
                }
                ["checkpoint", _, "json" | "parquet"] => {
                    log.last_v2_checkpoint = log.last_v2_checkpoint.max(Some(version));
                }
                _ => {}
            }
        }
        log.checkpoints.retain(|&(_, expected), files| files.len() == expected);
        Ok(log)
    }

    fn last_version(&self) -> Option<u64> {
        let checkpoints = self.checkpoints.keys().map(|&(version, _)| version);
        self.commits.keys().copied().chain(checkpoints).chain(self.last_v2_checkpoint).max()
    }

    /// The files of the checkpoint to start from, if one is needed, and the first commit to replay after it.
    fn start(&self, last: u64) -> Result<(&[PathBuf], u64)> {
        let missing = (0..=last).rev().find(|version| !self.commits.contains_key(version));
        let Some(missing) = missing else { return Ok((&[], 0)) };
        match self.checkpoints.last_key_value() {
            Some((&(version, _), files)) if version >= missing => Ok((files, version.saturating_add(1))),
            _ if self.last_v2_checkpoint >= Some(missing) => Err(unsupported("V2 checkpoints")),
            _ => Err(broken(&format!("commit {missing} is missing, and no checkpoint covers it"))),
        }
    }
}

/// What the actions so far add up to.
#[derive(Default)]
struct State {
    /// The `add` action of each present file, by its decoded path.
    files: BTreeMap<String, Value>,
    metadata: Value,
    protocol: Value,
}

impl State {
    fn apply(&mut self, actions: Vec<Value>) -> Result<()> {
        // The actions of a commit have no order, and one commit may remove a file and add it with a deletion vector.
        for action in &actions {
            if let Some(path) = action["remove"]["path"].as_str() {
                self.files.remove(&percent_decoded(path));
            }
        }
        for mut action in actions {
            if let Some(path) = action["add"]["path"].as_str().map(percent_decoded) {
                // The statistics are most of an action's bytes.
                action["add"]["stats"].take();
                self.files.insert(path, action["add"].take());
            } else if action["metaData"].is_object() {
                self.metadata = action["metaData"].take();
            } else if action["protocol"].is_object() {
                self.protocol = action["protocol"].take();
            } else if action["sidecar"].is_object() {
                return Err(unsupported("V2 checkpoints"));
            }
        }
        Ok(())
    }

    fn check_protocol(&self) -> Result<()> {
        let reader_version = self.protocol["minReaderVersion"].as_u64().unwrap_or(1);
        if reader_version > MAX_READER_VERSION {
            return Err(unsupported(&format!("version {reader_version} of the reader's protocol")));
        }
        if let Some(unknown) = strings(&self.protocol["readerFeatures"]).find(|name| !KNOWN_FEATURES.contains(name)) {
            return Err(unsupported(&format!("the feature {}", shown(unknown))));
        }
        let mapping = self.metadata["configuration"]["delta.columnMapping.mode"].as_str();
        if mapping.is_some_and(|mode| !mode.eq_ignore_ascii_case("none")) {
            return Err(unsupported("column mapping"));
        }
        Ok(())
    }

    fn parts(&self) -> Result<BTreeMap<PathBuf, Keys>> {
        let mut parts = BTreeMap::new();
        for (path, add) in &self.files {
            if add["deletionVector"].is_object() {
                return Err(unsupported("deletion vectors"));
            }
            let is_inside = Path::new(path).components().all(|step| matches!(step, Component::Normal(_)));
            if !is_inside || path.contains(":/") {
                return Err(unsupported("files outside its folder, as a shallow clone does"));
            }
            let key = |column: &str| (column.into(), add["partitionValues"][column].as_str().unwrap_or("").into());
            parts.insert(path.into(), strings(&self.metadata["partitionColumns"]).map(key).collect());
        }
        Ok(parts)
    }

    fn columns(&self) -> Vec<String> {
        let schema = self.metadata["schemaString"].as_str().unwrap_or_default();
        let schema: Value = serde_json::from_slice(schema.as_bytes()).unwrap_or_default();
        let fields = schema["fields"].as_array().into_iter().flatten();
        fields.filter_map(|field| field["name"].as_str().map(String::from)).collect()
    }
}

fn strings(list: &Value) -> impl Iterator<Item = &str> {
    list.as_array().into_iter().flatten().filter_map(Value::as_str)
}

fn read_commit(file: &Path) -> Result<Vec<Value>> {
    let bytes = fs::read(file).map_err(unopened)?;
    let mut actions = Vec::new();
    for (number, line) in (1..).zip(bytes.split(|&byte| byte == b'\n')) {
        if !line.trim_ascii().is_empty() {
            actions.push(serde_json::from_slice(line).map_err(|_| broken("this is not JSON").at_line(number))?);
        }
    }
    // A commit of no bytes is what a crash leaves. What it should have removed is not known.
    if actions.is_empty() { Err(broken("this commit is empty")) } else { Ok(actions) }
}

/// The actions of a checkpoint, as a commit would spell them.
fn read_checkpoint(file: &Path) -> Result<Vec<Value>> {
    let damaged = |cause: parquet::errors::ParquetError| broken(&cause.to_string());
    let file = File::open(file).map_err(unopened)?;
    let size = file.metadata().map_err(unopened)?.len();
    let reader = SerializedFileReader::new(file).map_err(damaged)?;
    let mut actions = Vec::new();
    let mut unpacked = 0;
    for row in reader.get_row_iter(None).map_err(damaged)? {
        let mut action = object(&row.map_err(damaged)?);
        // A checkpoint's removals are only a list for the vacuum. They may name a file that another row adds.
        action["remove"].take();
        unpacked += action.to_string().len() as u64;
        check_unpacked(unpacked, size)?;
        actions.push(action);
    }
    Ok(actions)
}

fn object(row: &Row) -> Value {
    let present = row.get_column_iter().filter(|(name, field)| **field != Field::Null && !name.starts_with("stats"));
    Value::Object(present.map(|(name, field)| (name.clone(), json(field))).collect())
}

/// Null for the types that no field of interest has.
fn json(field: &Field) -> Value {
    match field {
        Field::Str(text) => text.as_str().into(),
        Field::Int(number) => (*number).into(),
        Field::Long(number) => (*number).into(),
        Field::Group(row) => object(row),
        Field::ListInternal(list) => Value::Array(list.elements().iter().map(json).collect()),
        Field::MapInternal(map) => {
            let entry = |(key, value): &(Field, Field)| (json(key).as_str().unwrap_or("").to_owned(), json(value));
            Value::Object(map.entries().iter().map(entry).collect())
        }
        _ => Value::Null,
    }
}

fn unsupported(feature: &str) -> Error {
    Error::invalid(format!("this Delta table uses {feature}, which betwixt does not read")).hint(WAY_OUT)
}

fn broken(cause: &str) -> Error {
    Error::invalid(format!("the log of the Delta table is damaged: {cause}"))
        .hint("copy the table again, with all of _delta_log")
}
