//! The scheduler's loop. At each tick it lists the folder, lets each job start what is due, and publishes their status.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, SystemTime};

use super::folder::job_files;
use super::runner::RunEvent;
use super::scheduled_job::ScheduledJob;
use crate::coordinator::handle::CoordinatorHandle;
use crate::coordinator::start::Coordinator;
use betwixt_engine::Result;
use betwixt_job::timetable::now;

/// Runs the job files of a folder on their schedules. They may be added, changed and removed at any time.
pub struct Scheduler {
    folder: PathBuf,
    coordinator: CoordinatorHandle,
    /// By name.
    jobs: BTreeMap<String, ScheduledJob>,
    /// Whether the folder could not be listed at the last tick, so that the log says that once.
    is_folder_unreadable: bool,
    event_sender: Sender<RunEvent>,
    events: Receiver<RunEvent>,
}

impl Scheduler {
    /// Refuses a folder that cannot be listed. Nothing runs before [`Self::run`].
    pub fn new(folder: PathBuf, coordinator: &Coordinator) -> Result<Self> {
        job_files(&folder)?;
        let (event_sender, events) = mpsc::channel();
        let coordinator = coordinator.handle();
        Ok(Self { folder, coordinator, jobs: BTreeMap::new(), is_folder_unreadable: false, event_sender, events })
    }

    /// Ticks as each second starts, and after each event of a run, for ever.
    pub fn run(mut self) -> ! {
        loop {
            self.tick(now());
            if let Ok(event) = self.events.recv_timeout(until_next_second())
                && let Some(job) = self.jobs.get_mut(&event.schedule)
            {
                job.apply(event.update, now());
            }
        }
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
        self.coordinator.set_schedules(self.jobs.values().map(ScheduledJob::status).collect());
    }

    fn scan_folder(&mut self, now: u64) {
        let files = match job_files(&self.folder) {
            Ok(files) => files,
            Err(error) => {
                // A folder that cannot be listed, as on a lost mount, has not lost its files.
                if !self.is_folder_unreadable {
                    self.coordinator.log_error(&error);
                }
                self.is_folder_unreadable = true;
                return;
            }
        };
        self.is_folder_unreadable = false;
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
