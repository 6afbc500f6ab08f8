//! The files of a job's records, and their order.
//!
//! Results are ordered by the day that they are for, and within a day by when they were written. So a past day that is
//! run late takes its place among the others: it is not the latest, and `keep` deletes it before a newer one.

use std::path::{Path, PathBuf};

use betwixt_engine::Result;
use jiff::civil::{DateTime, Time};

use super::record::{Record, short_hash};
use super::settings::History;
use super::store;
use crate::timetable::{local_time, now};

/// How a record's name spells its time.
const TIME_IN_NAME: &str = "%Y%m%dT%H%M%S";

/// The file of a record, named `NUMBER-TIME-HASH.json`. The hash is that of the names of the result's files. The time
/// spares fetching every record to order them; earlier releases left it out.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Entry {
    /// Its time, as far as that orders it.
    pub rank: DateTime,
    /// It counts the job's results as they are written.
    pub number: u64,
    pub file: PathBuf,
}

impl Entry {
    /// Whether the two results have the same files, so that one replaces the other.
    pub fn has_files_of(&self, other: &Self) -> bool {
        let hash = |entry: &Self| entry.file.to_string_lossy().rsplit('-').next().map(String::from);
        hash(self) == hash(other)
    }
}

impl History {
    /// The oldest first.
    pub(super) fn entries(&self) -> Result<Vec<Entry>> {
        let present = local_time(now(), &self.zone).datetime();
        let mut entries = Vec::new();
        for file in store::list(&self.job_folder())? {
            let Some((number, time)) = parse_name(&file) else { continue };
            let time = match time {
                Some(time) => time,
                None => Record::read(&file)?.map_or(DateTime::MIN, |record| record.time),
            };
            // A clock that was wrong once, or a slip in a `date`, must not hold up every later night.
            let time = if time > present && !self.is_date_given { self.time } else { time };
            entries.push(Entry { rank: self.rank_of(time), number, file });
        }
        entries.sort();
        Ok(entries)
    }

    /// That of this run's result, which is to follow these.
    pub(super) fn new_entry(&self, earlier: &[Entry]) -> Entry {
        let top = self.output.folder();
        let files = self.files_at(self.time);
        let names: PathBuf = files.iter().map(|file| file.strip_prefix(top).unwrap_or(file)).collect();
        let hash = short_hash(names.as_os_str().as_encoded_bytes());
        let number = earlier.iter().map(|entry| entry.number).max().unwrap_or(0).saturating_add(1);
        let name = format!("{number:08}-{}-{hash}.json", self.time.strftime(TIME_IN_NAME));
        Entry { rank: self.rank_of(self.time), number, file: self.job_folder().join(name) }
    }

    /// The time of day counts only where it tells one result from another.
    pub(super) fn rank_of(&self, time: DateTime) -> DateTime {
        if self.output.has_time() { time } else { time.date().to_datetime(Time::midnight()) }
    }
}

fn parse_name(file: &Path) -> Option<(u64, Option<DateTime>)> {
    let mut fields = file.file_name()?.to_str()?.strip_suffix(".json")?.split('-');
    let number = fields.next()?.parse().ok()?;
    Some((number, fields.next().and_then(|field| DateTime::strptime(TIME_IN_NAME, field).ok())))
}
