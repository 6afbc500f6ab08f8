//! What a history tells of a job that has been failing: that somebody was told so, and that it has since succeeded.

use betwixt_engine::Result;
use betwixt_formats::write::Destination;
use jiff::Timestamp;
use jiff::civil::DateTime;

use super::record::Record;
use super::settings::History;
use super::store;

/// It lies among a job's records from a failure until the next success. It holds the time of the run that failed.
const MARK: &str = "failing";

impl History {
    /// Remembers that this run has failed, for a later process.
    pub fn mark_as_failing(&self) -> Result<()> {
        let time = self.failed_run()?.map_or(self.time, |earlier| earlier.max(self.time));
        Destination::File(self.job_folder().join(MARK)).stage(|out| writeln!(out, "{time}"))?.commit()
    }

    /// Whether this run, which has succeeded, ends a failure. That of a later day is not ended by it.
    pub fn take_failing_mark(&self) -> Result<bool> {
        let has_recovered = self.failed_run()?.is_some_and(|failed| failed.date() <= self.time.date());
        if has_recovered {
            store::delete(&self.job_folder().join(MARK))?;
        }
        Ok(has_recovered)
    }

    fn failed_run(&self) -> Result<Option<DateTime>> {
        let mark = store::read(&self.job_folder().join(MARK))?;
        Ok(mark.map(|text| String::from_utf8_lossy(&text).trim().parse().unwrap_or_default()))
    }

    /// The record of the newest result, if that is for this run's day or a later one and was stored after this time.
    pub fn result_since(&self, since: Timestamp) -> Result<Option<Record>> {
        let newest = self.entries()?.pop().filter(|entry| entry.rank.date() >= self.time.date());
        let record = newest.map(|entry| Record::read(&entry.file)).transpose()?.flatten();
        Ok(record.filter(|record| record.finished > since))
    }
}
