//! A job's history while one run holds it: the check against the last result, and the taking in of a new one.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use betwixt_engine::{Error, Result};
use betwixt_formats::Input;
use betwixt_formats::write::{Destination, discard_abandoned, grouped};

use super::latest;
use super::prune::prune;
use super::record::{Digest, Record, short_hash};
use super::settings::History;
use crate::sealed::FolderLock;

/// A job's history, which no other run can open meanwhile.
pub struct Ledger<'a> {
    history: &'a History,
    /// Holds this job's records.
    folder: PathBuf,
    /// The oldest first.
    entries: Vec<Entry>,
    /// Where the copy of the newest result goes.
    pub latest: PathBuf,
    /// The file of another job that names its results in the same way.
    pub rival: Option<String>,
    pub(crate) lock: FolderLock,
}

/// The file of a record, named `NUMBER-HASH.json`. The hash is that of the names of the result's files.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    number: u64,
    file: PathBuf,
}

impl History {
    /// Fails if another run of the job is under way.
    pub fn open(&self) -> Result<Ledger<'_>> {
        // Jobs of one name from different folders may share a folder of results.
        let name = format!("{}-{}", self.job, short_hash(self.output.below_folder().as_os_str().as_encoded_bytes()));
        let folder = self.records_folder().join(name);
        match Ledger::lock(self, &folder) {
            Ok(Some(ledger)) => Ok(ledger),
            Ok(None) => Err(Error::failed(format!("another run of {} is under way", self.job)).hint("wait for it")),
            Err(cause) => Err(Error::failed(format!("the job's history cannot be kept here: {cause}"))
                .in_file(folder.display())
                .hint("make room there, or write somewhere else")),
        }
    }
}

impl<'a> Ledger<'a> {
    /// None if another run holds the lock.
    fn lock(history: &'a History, folder: &Path) -> io::Result<Option<Self>> {
        let Some(lock) = FolderLock::try_acquire(folder, "lock", File::try_lock)? else { return Ok(None) };
        let entries = list_entries(folder)?;
        let (latest, rival) = match &history.latest {
            Some(given) => (given.clone(), None),
            None => latest::claim(history)?,
        };
        Ok(Some(Self { history, folder: folder.into(), entries, latest, rival, lock }))
    }

    /// Refuses a graph that looks like a part of the last one.
    pub fn check(&self, input: &Input, graph: Option<&Digest>) -> Result<()> {
        let Some(last) = self.entries.iter().rev().find_map(|entry| Record::read(&entry.file)) else { return Ok(()) };
        let edges = input.graph.edge_count();
        let lost = last.edges.saturating_sub(edges);
        let max_shrink = self.history.max_shrink;
        let ends_with_newline = |file: Option<&Digest>| file.and_then(|file| file.ends_with_newline);
        let has_lost_its_end =
            ends_with_newline(last.graph.as_ref()) == Some(true) && ends_with_newline(graph) == Some(false);

        let counts = format!("{} edges, and had {} at the last result", grouped(edges), grouped(last.edges));
        let cause = if lost as f64 / last.edges as f64 > max_shrink {
            format!("the graph has shrunk: it has {counts}")
        } else if lost > 0 && max_shrink < 1.0 && has_lost_its_end {
            format!("the file seems cut short: it ends in the middle of a line, has {counts}")
        } else {
            return Ok(());
        };
        Err(Error::invalid(cause).hint("if the file is whole, run or submit the job once with `max-shrink=1`"))
    }

    /// Takes in the files that the run has committed: records them, replaces the latest, and only when all that is
    /// stored deletes what is too old. Also returns what could not be deleted.
    pub fn add(
        &mut self,
        input: &Input,
        graph: Option<Digest>,
        side_files: Vec<Digest>,
    ) -> Result<(Record, Vec<String>)> {
        let history = self.history;
        let files = history.files_at(history.time);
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
            outputs: files.iter().filter_map(|file| Digest::of_output(file).transpose()).collect::<Result<_>>()?,
        };
        self.store(&record, &files)?;
        latest::replace(&self.latest, &files[0])?;

        discard_abandoned(history.output.folder());
        discard_abandoned(&self.folder);
        let records: Vec<&Path> = self.entries.iter().map(|entry| entry.file.as_path()).collect();
        Ok((record, prune(history, &records)))
    }

    /// A run that writes the same files as an earlier one takes its place, and the names of their records tell.
    fn store(&mut self, record: &Record, files: &[PathBuf]) -> Result<()> {
        let top = self.history.output.folder();
        let names: PathBuf = files.iter().map(|file| file.strip_prefix(top).unwrap_or(file)).collect();
        let ending = format!("-{}.json", short_hash(names.as_os_str().as_encoded_bytes()));
        let number = self.entries.last().map_or(1, |last| last.number.saturating_add(1));
        let file = self.folder.join(format!("{number:08}{ending}"));
        Destination::File(file.clone()).stage(|out| writeln!(out, "{:#}", serde_json::to_value(record)?))?.commit()?;

        for replaced in self.entries.extract_if(.., |earlier| earlier.file.to_string_lossy().ends_with(&ending)) {
            let _ = fs::remove_file(replaced.file);
        }
        self.entries.push(Entry { number, file });
        Ok(())
    }
}

fn list_entries(folder: &Path) -> io::Result<Vec<Entry>> {
    let number_of = |name: &str| name.strip_suffix(".json")?.split('-').next()?.parse().ok();
    let mut entries = Vec::new();
    for found in fs::read_dir(folder)? {
        let found = found?;
        if let Some(number) = found.file_name().to_str().and_then(number_of) {
            entries.push(Entry { number, file: found.path() });
        }
    }
    entries.sort();
    Ok(entries)
}
