//! A job's history while one run holds it: the check against the result before, and the taking in of a new one.
//!
//! On a disk a run holds the lock from before it computes, and a second run fails. A lock in a bucket takes a request
//! every other second, so there it is held only while the result is published, and a second run waits its turn.

use std::fs::File;
use std::io::Seek;
use std::path::PathBuf;

use betwixt_engine::{Error, Result};
use betwixt_formats::Input;
use betwixt_formats::remote::{self, is_url};
use betwixt_formats::write::{Destination, Staged, discard_abandoned, grouped};

use super::entry::Entry;
use super::prune::prune;
use super::record::{Digest, Record};
use super::settings::History;
use super::{latest, store};
use crate::sealed::FolderLock;

const LOCK: &str = "lock";

/// A job's history, as one run sees it.
pub struct Ledger<'a> {
    history: &'a History,
    /// The oldest first.
    entries: Vec<Entry>,
    /// Where the copy of the newest result goes.
    pub latest: PathBuf,
    /// The file of another job that names its results in the same way.
    pub rival: Option<String>,
    folder_lock: Option<FolderLock>,
    bucket_lock: Option<remote::Lock>,
}

/// What came of taking in a result.
pub struct Added {
    /// Its record.
    pub record: Record,
    /// Whether it was copied to `latest`, which a result for an older day is not.
    pub is_latest: bool,
    /// What could not be deleted, and the like.
    pub warnings: Vec<String>,
}

impl History {
    /// Fails if another run of the job is under way.
    pub fn open(&self) -> Result<Ledger<'_>> {
        let folder_lock = if is_url(self.output.folder()) { None } else { Some(self.lock_folder()?) };
        let entries = self.entries()?;
        let (latest, rival) = match &self.latest {
            Some(given) => (given.clone(), None),
            None => latest::claim(self)?,
        };
        let ledger = Ledger { history: self, entries, latest, rival, folder_lock, bucket_lock: None };
        ledger.refuse_to_replace_newer()?;
        Ok(ledger)
    }

    fn lock_folder(&self) -> Result<FolderLock> {
        let lock = FolderLock::try_acquire(&self.job_folder(), LOCK, File::try_lock);
        let is_taken = || Error::failed(format!("another run of {} is under way", self.job)).hint("wait for it");
        lock.map_err(|cause| self.cannot_be_kept(&cause))?.ok_or_else(is_taken)
    }
}

impl Ledger<'_> {
    /// What to tell the user if the folder's lock keeps nobody out.
    pub fn lock_warning(&self) -> Option<&str> {
        self.folder_lock.as_ref()?.warning()
    }

    /// An output with no date in its name has room for one day only.
    fn refuse_to_replace_newer(&self) -> Result<()> {
        let history = self.history;
        let Some(newest) = self.entries.last().filter(|newest| newest.rank > history.rank_of(history.time)) else {
            return Ok(());
        };
        let output = history.output.at(history.time);
        let is_lost = history.output.at(newest.rank) == output || self.latest == output;
        if !history.is_date_given || !is_lost {
            return Ok(());
        }
        let (day, newest_day) = (history.time.date(), newest.rank.date());
        Err(Error::invalid(format!("the result for {day} would replace the newer one for {newest_day}"))
            .in_file(output.display())
            .hint("put {date} into the job's `output`, or write this day elsewhere with `output=FILE`"))
    }

    /// Refuses a graph that looks like a part of the one before it.
    pub fn check(&self, input: &Input, graph: Option<&Digest>) -> Result<()> {
        let rank = self.history.rank_of(self.history.time);
        let earlier = self.entries.iter().rev().filter(|entry| entry.rank <= rank);
        let mut records = earlier.filter_map(|entry| Record::read(&entry.file).transpose());
        let Some(last) = records.next().transpose()? else { return Ok(()) };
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

    /// Comes before the run commits its outputs. In a bucket it takes the lock, and sees what others have added
    /// meanwhile. Returns a warning if there is no lock to be had.
    pub fn begin_publishing(&mut self) -> Result<Option<String>> {
        if self.folder_lock.is_some() {
            return Ok(None);
        }
        self.bucket_lock = remote::Lock::acquire(&self.history.job_folder().join(LOCK))?;
        self.entries = self.history.entries()?;
        self.refuse_to_replace_newer()?;
        let warning = "the server has no conditional writes, so see to it that no two runs of the job end at once";
        Ok(self.bucket_lock.is_none().then(|| warning.into()))
    }

    /// Takes in the files that the run has committed: records them, replaces the latest, and only when all that is
    /// stored deletes what is too old.
    pub fn add(&mut self, input: &Input, graph: Option<Digest>, side_files: Vec<Digest>) -> Result<Added> {
        let history = self.history;
        let files = history.files_at(history.time);
        // From a bucket it is fetched once, for both its hash and its copy.
        let gone = || Error::failed("the result went away as it was written").in_file(files[0].display());
        let mut scores = store::open(&files[0])?.ok_or_else(gone)?;
        let mut outputs = vec![Digest::of_open(&files[0], &scores)?];
        for extra in &files[1..] {
            outputs.extend(Digest::of_output(extra)?);
        }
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
            outputs,
        };
        let position = self.store(&record)?;
        let is_latest = position + 1 == self.entries.len();
        if is_latest {
            scores.rewind().map_err(|cause| history.cannot_be_kept(&cause))?;
            // A copy, not a link: it outlasts the result, and survives any way of shipping the folder.
            Staged::copy(scores, &self.latest)?.commit()?;
        }

        discard_abandoned(history.output.folder());
        discard_abandoned(&history.job_folder());
        Ok(Added { record, is_latest, warnings: prune(history, &self.entries, position) })
    }

    /// A run that writes the same files as an earlier one takes its place. Returns where the record stands.
    fn store(&mut self, record: &Record) -> Result<usize> {
        let entry = self.history.new_entry(&self.entries);
        let file = Destination::File(entry.file.clone());
        file.stage(|out| writeln!(out, "{:#}", serde_json::to_value(record)?))?.commit()?;

        for replaced in self.entries.extract_if(.., |earlier| earlier.has_files_of(&entry)) {
            let _ = store::delete(&replaced.file);
        }
        let position = self.entries.partition_point(|earlier| *earlier < entry);
        self.entries.insert(position, entry);
        Ok(position)
    }
}
