//! The results of a job that runs again and again: a record of each, a copy of the latest, and only so many kept.
//!
//! ```text
//! results/2026-03-01.csv
//! results/latest.csv
//! results/.betwixt/latest.csv.owner
//! results/.betwixt/JOB-HASH/00000001-HASH.json
//! ```

mod inputs;
mod latest;
mod pattern;
mod record;

use std::fs::{self, File};
use std::io;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use jiff::civil::DateTime;
use serde_json::{Map, Value};

pub use inputs::Stamps;
pub use pattern::Pattern;
pub use record::{Digest, Record, short_hash};

use betwixt_engine::{Error, Result};
use betwixt_formats::Input;
use betwixt_formats::write::{Destination, create_folder, discard_abandoned, grouped};

/// Beside the results, and hidden from whatever reads all the files there.
const RECORDS: &str = ".betwixt";

/// What a job says of its history.
#[derive(Debug)]
pub struct History {
    pub job: String,
    pub job_file: Option<PathBuf>,
    pub output: Pattern,
    /// The statistics and the report.
    pub extras: Vec<Pattern>,
    /// What dates this run's files.
    pub time: DateTime,
    pub keep: Option<NonZeroUsize>,
    pub latest: Option<PathBuf>,
    /// The share of its edges that the graph may lose from one result to the next.
    pub max_shrink: f64,
    pub options: Map<String, Value>,
}

/// A job's history, which no other run can open meanwhile.
pub struct Ledger<'a> {
    history: &'a History,
    folder: PathBuf,
    /// The records' numbers and files, the oldest first.
    entries: Vec<(u64, PathBuf)>,
    pub latest: PathBuf,
    /// The file of another job that names its results in the same way.
    pub rival: Option<String>,
    _lock: File,
}

impl History {
    pub fn open(&self) -> Result<Ledger<'_>> {
        // Jobs of one name from different folders may share a folder of results.
        let name = format!("{}-{}", self.job, short_hash(self.output.below_folder().as_os_str().as_encoded_bytes()));
        let folder = self.output.folder().join(RECORDS).join(name);
        let open = || {
            create_folder(&folder)?;
            let _lock = File::options().append(true).create(true).open(folder.join("lock"))?;
            // Some network file systems have no locks.
            if let Err(fs::TryLockError::WouldBlock) = _lock.try_lock() {
                return Ok(None);
            }
            let mut entries = Vec::new();
            for entry in fs::read_dir(&folder)? {
                let entry = entry?;
                let number = entry
                    .file_name()
                    .to_str()
                    .and_then(|name| name.strip_suffix(".json")?.split('-').next()?.parse().ok());
                entries.extend(number.map(|number| (number, entry.path())));
            }
            entries.sort();
            let mut rival = None;
            let latest = self.latest.clone().map_or_else(|| latest::claim(self, &mut rival), Ok)?;
            Ok(Some(Ledger { history: self, folder: folder.clone(), entries, latest, rival, _lock }))
        };
        let opened = open().map_err(|cause: io::Error| {
            Error::failed(format!("the job's history cannot be kept here: {cause}"))
                .in_file(folder.display())
                .hint("make room there, or write somewhere else")
        });
        opened?.ok_or_else(|| Error::failed(format!("another run of {} is under way", self.job)).hint("wait for it"))
    }

    /// The output comes first.
    fn files_at(&self, time: DateTime) -> Vec<PathBuf> {
        [&self.output].into_iter().chain(&self.extras).map(|pattern| pattern.at(time)).collect()
    }
}

impl Ledger<'_> {
    /// Refuses a graph that looks like a part of the last one.
    pub fn check(&self, input: &Input, graph: Option<&Digest>) -> Result<()> {
        let Some(last) = self.entries.iter().rev().find_map(|(_, file)| Record::read(file)) else { return Ok(()) };
        let (edges, allowed) = (input.graph.edge_count(), self.history.max_shrink);
        let counts = format!("{} edges, and had {} at the last result", grouped(edges), grouped(last.edges));
        let lost = last.edges.saturating_sub(edges);
        let ends = [last.graph.as_ref(), graph].map(|file| file.and_then(|file| file.ends_with_newline));
        let cause = if lost as f64 / last.edges as f64 > allowed {
            format!("the graph has shrunk: it has {counts}")
        } else if lost > 0 && allowed < 1.0 && ends == [Some(true), Some(false)] {
            format!("the file seems cut short: it ends in the middle of a line, has {counts}")
        } else {
            return Ok(());
        };
        Err(Error::invalid(cause).hint("if the file is whole, run or submit the job once with `max-shrink=1`"))
    }

    /// Takes in the files that the run has written: records them, replaces the latest, and deletes what is too old.
    /// Also returns what could not be deleted.
    pub fn add(
        &mut self,
        input: &Input,
        graph: Option<Digest>,
        side_files: Vec<Digest>,
    ) -> Result<(Record, Vec<String>)> {
        let (history, files) = (self.history, self.history.files_at(self.history.time));
        let record = Record {
            format: Record::FORMAT,
            job: history.job.clone(),
            version: env!("CARGO_PKG_VERSION").into(),
            time: history.time,
            finished: jiff::Timestamp::now(),
            graph,
            side_files,
            nodes: input.graph.node_count(),
            edges: input.graph.edge_count(),
            options: history.options.clone(),
            notes: input.notes.iter().chain(&input.warnings).cloned().collect(),
            outputs: files.iter().filter_map(|file| Digest::of(file).transpose()).collect::<Result<_>>()?,
        };
        // A run that writes the same files as an earlier one takes its place, and the names of their records tell.
        let below = files.iter().map(|file| file.strip_prefix(history.output.folder()).unwrap_or(file));
        let ending = format!("-{}.json", short_hash(below.collect::<PathBuf>().as_os_str().as_encoded_bytes()));
        let number = self.entries.last().map_or(1, |last| last.0.saturating_add(1));
        let file = self.folder.join(format!("{number:08}{ending}"));
        Destination::File(file.clone()).stage(|out| writeln!(out, "{:#}", serde_json::to_value(&record)?))?.commit()?;
        let replaced = self.entries.extract_if(.., |(_, earlier)| earlier.to_string_lossy().ends_with(&ending));
        replaced.for_each(|(_, earlier)| drop(fs::remove_file(earlier)));
        self.entries.push((number, file));

        latest::replace(&self.latest, &files[0])?;
        [history.output.folder(), &self.folder].into_iter().for_each(discard_abandoned);
        Ok((record, self.prune()))
    }

    /// A file is deleted only if the job's patterns name it, and it still has the bytes that the job gave it.
    fn prune(&self) -> Vec<String> {
        let surplus = self.history.keep.map_or(0, |keep| self.entries.len().saturating_sub(keep.get()));
        let (old, kept) = self.entries.split_at(surplus);
        let kept = kept.iter().filter(|_| surplus > 0).filter_map(|(_, file)| Record::read(file));
        let in_use: Vec<PathBuf> = kept.flat_map(|record| self.history.files_at(record.time)).collect();
        let mut troubles = Vec::new();
        for (file, record) in old.iter().filter_map(|(_, file)| Some((file, Record::read(file)?))) {
            let patterns = [&self.history.output].into_iter().chain(&self.history.extras);
            let mut dated =
                patterns.map(|pattern| (pattern, pattern.at(record.time))).filter(|(_, path)| !in_use.contains(path));
            let deleted = dated.try_for_each(|(pattern, path)| {
                match Digest::of(&path).ok().flatten() {
                    Some(found) if record.outputs.iter().any(|output| output.sha256 == found.sha256) => {
                        delete(&path, pattern.folder())
                            .map_err(|cause| format!("{} cannot be deleted: {cause}", path.display()))?;
                    }
                    Some(_) => troubles.push(format!("{} is not as the job wrote it, so it stays", path.display())),
                    None => {}
                }
                Ok(())
            });
            match deleted {
                Ok(()) => drop(fs::remove_file(file)),
                Err(trouble) => troubles.push(trouble),
            }
        }
        troubles
    }
}

/// Also removes the dated folders that this leaves empty.
fn delete(file: &Path, top: &Path) -> io::Result<()> {
    fs::remove_file(file)?;
    file.parent().into_iter().for_each(discard_abandoned);
    let _ = file.ancestors().skip(1).take_while(|&folder| folder != top).try_for_each(fs::remove_dir);
    Ok(())
}
