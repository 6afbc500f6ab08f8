//! The day that a run is for, and the history that it then joins.

use betwixt_engine::{Error, Result};
use betwixt_formats::write::Destination;
use jiff::civil::DateTime;

use crate::dates::Dates;
use crate::history::{History, Pattern};
use crate::job::Job;
use crate::timetable::local_time;

impl Job {
    /// The job once for each run of its `date`, if that is a range. The oldest is first.
    #[doc(hidden)]
    pub fn backfill(&self) -> Result<Option<Vec<Self>>> {
        let Some(dates @ Dates::Range(..)) = self.date else { return Ok(None) };
        self.check_can_run_past_days()?;
        let times = dates.times(self.timetable().as_ref())?;
        times.into_iter().map(|time| self.for_time(time)).collect::<Result<_>>().map(Some)
    }

    /// Refuses a job whose days would all be written to one file.
    #[doc(hidden)]
    pub fn check_can_run_past_days(&self) -> Result<()> {
        if self.output.clone().is_some_and(|output| Pattern(output).has_date()) {
            return Ok(());
        }
        Err(Error::invalid("each day would replace the result of the one before")
            .hint("put {date} into the `output`, as in `output=results/{date}.csv`"))
    }

    /// The same job, with this for its `{date}` and `{time}`.
    #[doc(hidden)]
    pub fn for_time(&self, time: DateTime) -> Result<Self> {
        let mut job = self.clone();
        job.set("date", time.strftime("%Y-%m-%dT%H:%M:%S").to_string())?;
        Ok(job)
    }

    /// What `{date}` and `{time}` stand for by its `date`, if it has one.
    #[doc(hidden)]
    pub fn given_time(&self) -> Result<Option<DateTime>> {
        match self.date {
            Some(Dates::Range(..)) => Err(Error::invalid("here `date` takes one day, not a range")
                .hint("run the job once for each day, or hand the range to `betwixt run`")),
            Some(dates) => Ok(dates.times(self.timetable().as_ref())?.pop()),
            None => Ok(None),
        }
    }

    /// The history that a run joins, if it has one. The run starts at this many seconds since 1970.
    #[doc(hidden)]
    pub fn history(&self, start: u64) -> Result<Option<History>> {
        let Some(output) = self.output.clone().filter(|_| self.has_history()) else { return Ok(None) };
        let given_time = self.given_time()?;
        let zone = self.zone();
        let extras = [&self.stats, &self.report].into_iter().flatten();
        let extra_files = extras.filter(|path| matches!(Destination::new(path), Destination::File(_)));
        Ok(Some(History {
            job: self.name(),
            job_file: self.file.clone(),
            output: Pattern(output),
            extras: extra_files.cloned().map(Pattern).collect(),
            time: given_time.unwrap_or_else(|| local_time(start, &zone).datetime()),
            is_date_given: given_time.is_some(),
            zone,
            keep: self.keep,
            latest: self.latest.clone(),
            max_shrink: self.max_shrink.0,
            options: self.recorded_options(),
        }))
    }
}
