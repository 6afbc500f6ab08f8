//! What the scheduler may do with the coordinator that it runs in: keep files in the state folder, show its jobs in the
//! status, and look after their runs in the queue. It submits those runs as any client does.

use std::io::{self, ErrorKind};
use std::path::PathBuf;
use std::sync::Arc;

use super::shared::{JobEnd, Obey, Shared};
use crate::contact::Contact;
use crate::schedule::agenda::Agenda;
use crate::status::job::{JobId, JobState, JobStatus, Submission};
use crate::status::schedule::ScheduleStatus;
use betwixt_engine::{Error, Result};
use betwixt_formats::Sheet;
use betwixt_job::timetable::now;

/// Each `schedule` is the name of a job file, without `.toml`.
#[derive(Clone)]
pub(crate) struct CoordinatorHandle {
    shared: Arc<Shared>,
    contact: Contact,
}

impl CoordinatorHandle {
    pub(super) fn new(shared: Arc<Shared>, contact: Contact) -> Self {
        Self { shared, contact }
    }

    pub fn contact(&self) -> Contact {
        self.contact.clone()
    }

    /// The cache of scheduled jobs that name no other.
    pub fn cache_folder(&self) -> PathBuf {
        self.shared.settings.state.join("cache")
    }

    pub fn log(&self, schedule: &str, text: &str) {
        self.shared.log(&format!("schedule {schedule}: {text}"));
    }

    /// Logs what concerns no one schedule.
    pub fn log_error(&self, error: &Error) {
        self.shared.log(&error.to_string());
    }

    /// Has this function answer the orders of clients. It gets a job's name as the client gave it.
    pub fn pass_orders_to(&self, obey: Obey) {
        self.shared.scheduler.get_or_init(|| obey);
    }

    /// Replaces the schedules that the status lists.
    pub fn set_schedules(&self, schedules: Vec<ScheduleStatus>) {
        self.shared.state().schedules = schedules;
    }

    /// An agenda that cannot be read costs a job its past, not its future.
    pub fn load_agenda(&self, schedule: &str) -> Agenda {
        self.shared.schedule_store(schedule).read_agenda().unwrap_or_else(|cause| {
            if cause.kind() != ErrorKind::NotFound {
                self.log(schedule, &format!("its earlier runs are forgotten: {cause}"));
            }
            Agenda::default()
        })
    }

    pub fn save_agenda(&self, schedule: &str, agenda: &Agenda) -> Result<()> {
        self.shared.schedule_store(schedule).write_agenda(agenda).map_err(cannot_save)
    }

    /// Keeps a run's scores for the page.
    pub fn add_scores(&self, schedule: &str, due: u64, sheet: &Sheet) -> Result<()> {
        self.shared.schedule_store(schedule).add_scores(due, sheet).map_err(cannot_save)
    }

    /// What a schedule has in the queue, if there is no worker to take it.
    pub fn job_without_workers(&self, schedule: &str) -> Option<JobId> {
        let state = self.shared.state();
        if state.workers.is_empty() { state.queued_runs(schedule).next() } else { None }
    }

    /// What the queue says of a schedule's run that is not being computed.
    pub fn why_run_waits(&self, schedule: &str) -> Option<String> {
        let state = self.shared.state();
        let id = state.queued_runs(schedule).next()?;
        state.job_status(&id).ok()?.waiting
    }

    pub fn fail_job(&self, id: &JobId, error: Error) {
        self.shared.end_job(id, JobEnd::Failed(error));
    }

    /// Stops what a schedule has in the queue.
    pub fn cancel_runs(&self, schedule: &str) {
        self.shared.cancel_runs(schedule);
    }

    /// Lists a run that failed before it reached the queue among the jobs, where failures are looked for.
    pub fn add_failed_job(&self, schedule: &str, error: Error) {
        self.shared.cancel_runs(schedule);
        let name = format!("{schedule}.toml");
        let mut state = self.shared.state();
        let job = JobStatus {
            id: JobId::random(),
            number: state.next_job_number(),
            submission: Submission { name, schedule: Some(schedule.into()), ..Submission::default() },
            state: JobState::Failed,
            submitted: now(),
            ended: Some(now()),
            error: Some(error),
            ..JobStatus::default()
        };
        if let Err(error) = self.shared.job_store.write_record(&job) {
            self.log(schedule, &error.to_string());
        }
        state.jobs.push(job);
        *state.counters.ended_jobs.entry(JobState::Failed).or_default() += 1;
        self.shared.clear_old_jobs(&mut state);
    }
}

fn cannot_save(cause: io::Error) -> Error {
    Error::failed(format!("the coordinator cannot save its state: {cause}"))
        .hint("make room on the disk of its `state` folder")
}
