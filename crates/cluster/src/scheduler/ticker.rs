//! The scheduler's loop. At each tick it lists the folder, lets each job start what is due, and publishes their status.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, SystemTime};

use super::event::{Content, Event};
use super::folder::job_files;
use super::scheduled_job::ScheduledJob;
use crate::coordinator::handle::CoordinatorHandle;
use crate::coordinator::start::Coordinator;
use crate::schedule::order::Order;
use crate::status::schedule::{Receipt, ScheduleStatus};
use betwixt_engine::{Error, Result};
use betwixt_job::timetable::now;

/// Runs the job files of a folder on their schedules. They may be added, changed and removed at any time.
pub struct Scheduler {
    folder: PathBuf,
    coordinator: CoordinatorHandle,
    /// By name.
    jobs: BTreeMap<String, ScheduledJob>,
    /// Why the folder could not be listed at the last tick.
    folder_error: Option<Error>,
    event_sender: Sender<Event>,
    events: Receiver<Event>,
}

impl Scheduler {
    /// Refuses a folder that cannot be listed. Nothing runs before [`Self::run`].
    pub fn new(folder: PathBuf, coordinator: &Coordinator) -> Result<Self> {
        job_files(&folder)?;
        let (event_sender, events) = mpsc::channel();
        let coordinator = coordinator.handle();
        let orders = event_sender.clone();
        coordinator.pass_orders_to(Box::new(move |schedule, order| {
            let (answer, answered) = mpsc::channel();
            let _ = orders.send(Event { schedule, content: Content::Order(order, answer) });
            answered.recv().unwrap_or_else(|_| Err(Error::failed("the scheduler has stopped")))
        }));
        Ok(Self { folder, coordinator, jobs: BTreeMap::new(), folder_error: None, event_sender, events })
    }

    /// Ticks as each second starts, and after each event of a run, for ever.
    pub fn run(mut self) -> ! {
        loop {
            self.tick(now());
            if let Ok(event) = self.events.recv_timeout(until_next_second()) {
                self.take_in(event, now());
            }
        }
    }

    fn take_in(&mut self, Event { schedule, content }: Event, now: u64) {
        match (content, self.jobs.get_mut(&schedule)) {
            (Content::Order(order, answer), _) => drop(answer.send(self.obey(&schedule, &order, now))),
            (Content::Run(update), Some(job)) => job.apply(update, now),
            (Content::Looked(found), Some(job)) => job.history_was_looked_into(found),
            (_, None) => {}
        }
    }

    fn obey(&mut self, name: &str, order: &Order, now: u64) -> Result<Receipt> {
        // The file may have come or been mended a moment ago.
        self.scan_folder(now);
        let name = if self.jobs.contains_key(name) { name } else { name.strip_suffix(".toml").unwrap_or(name) };
        let unknown =
            || Error::invalid(format!("there is no scheduled job {name:?}")).hint("`betwixt status` lists them");
        let runs = self.jobs.get_mut(name).ok_or_else(unknown)?.obey(order, now)?;
        // Whoever gets the answer finds the status as it says.
        self.tick(now);
        Ok(Receipt { runs, schedule: self.status_of(self.jobs.get(name).ok_or_else(unknown)?, now) })
    }

    fn status_of(&self, job: &ScheduledJob, now: u64) -> ScheduleStatus {
        let mut status = job.status(now);
        status.waiting =
            status.waiting.or_else(|| Some(self.folder_error.as_ref()?.to_string().lines().next()?.into()));
        status
    }

    fn tick(&mut self, now: u64) {
        self.scan_folder(now);
        for job in self.jobs.values_mut() {
            job.tick(now, &self.event_sender);
        }
        self.jobs.retain(|name, job| {
            let is_gone = job.can_be_forgotten(now);
            if is_gone {
                self.coordinator.log(name, "its file is gone");
            }
            !is_gone
        });
        self.coordinator.set_schedules(self.jobs.values().map(|job| self.status_of(job, now)).collect());
    }

    fn scan_folder(&mut self, now: u64) {
        let files = match job_files(&self.folder) {
            Ok(files) => files,
            Err(error) => {
                // A folder that cannot be listed, as on a lost mount, has not lost its files.
                if self.folder_error.is_none() {
                    self.coordinator.log_error(&error);
                }
                self.folder_error = Some(error);
                return;
            }
        };
        self.folder_error = None;
        for (name, job) in &mut self.jobs {
            if !files.contains_key(name) {
                job.file_is_missing(now);
            }
        }
        for (name, file) in files {
            let load = |name: &String| ScheduledJob::load(name, self.coordinator.clone());
            self.jobs.entry(name).or_insert_with_key(load).file_is_present(file);
        }
    }
}

fn until_next_second() -> Duration {
    let past = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().subsec_nanos();
    Duration::from_secs(1) - Duration::from_nanos(past.into())
}
