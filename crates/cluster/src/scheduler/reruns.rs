//! Notices that somebody has made up for a failed run with `betwixt run` or `betwixt submit`.
//!
//! Those commands know nothing of the scheduler, but they add to the same history. So while a job's last run has
//! failed, its history is looked into now and then, on a thread of its own since it may be in a bucket.

use std::sync::mpsc::Sender;

use betwixt_engine::Result;
use betwixt_formats::remote::is_url;
use betwixt_job::Job;
use jiff::Timestamp;

use super::event::{Content, Event, MadeGood};
use crate::schedule::run::Run;

// These are round choices.
const SECONDS_BETWEEN_LOOKS: u64 = 1;
/// A bucket charges for each request.
const SECONDS_BETWEEN_REMOTE_LOOKS: u64 = 10;

#[derive(Default)]
pub(super) struct RerunWatch {
    /// When the run failed, more exactly than it says: it may itself have left a record just before.
    failed_at: Option<Timestamp>,
    is_looking: bool,
    next_look: u64,
}

impl RerunWatch {
    pub fn run_has_failed(&mut self) {
        self.failed_at = Some(Timestamp::now());
    }

    pub fn look_has_ended(&mut self) {
        self.is_looking = false;
    }

    /// Starts a look if one is due. [`Content::Looked`] tells of its end.
    pub fn tick(&mut self, schedule: &str, job: &Job, failed: &Run, now: u64, events: &Sender<Event>) {
        if self.is_looking || now < self.next_look {
            return;
        }
        let is_remote = job.output.as_deref().is_some_and(is_url);
        self.next_look = now + if is_remote { SECONDS_BETWEEN_REMOTE_LOOKS } else { SECONDS_BETWEEN_LOOKS };
        let stored_end = || Timestamp::from_second(i64::try_from(failed.ended? + 1).ok()?).ok();
        let Some(since) = self.failed_at.or_else(stored_end) else { return };

        let schedule = schedule.to_owned();
        let job = job.clone();
        let failed = failed.clone();
        let events = events.clone();
        let thread = std::thread::Builder::new().spawn(move || {
            // A history that cannot be read is probably why the run has failed, which has been said.
            let found = look(&job, &failed, since).unwrap_or(None);
            let _ = events.send(Event { schedule, content: Content::Looked(found) });
        });
        self.is_looking = thread.is_ok();
    }
}

fn look(job: &Job, failed: &Run, since: Timestamp) -> Result<Option<MadeGood>> {
    let Some(history) = job.history(failed.due)? else { return Ok(None) };
    Ok(history.result_since(since)?.map(|record| MadeGood {
        failed_run: failed.number,
        finished: record.finished.as_second().try_into().unwrap_or(0),
        output: record.outputs.into_iter().next().map(|output| output.file),
    }))
}
