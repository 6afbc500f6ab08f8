//! A client of a coordinator: it submits, follows, fetches and cancels jobs.
//!
//! It outlasts a restart of the coordinator. Every exchange but an upload does no harm if it is repeated, so after a
//! broken connection the client connects anew and asks again.

use std::io;
use std::time::{Duration, Instant};

use serde::de::DeserializeOwned;

use crate::contact::Contact;
use crate::net::link::Link;
use crate::protocol::client::{JobFile, Request, receive_download};
use crate::protocol::hello::Hello;
use crate::protocol::task::Task;
use crate::schedule::order::Order;
use crate::status::cluster::{Status, WorkerStatus};
use crate::status::job::{JobId, JobState, JobStatus, Submission};
use crate::status::schedule::Receipt;
use betwixt_engine::{Error, ErrorKind, Options, Result};
use betwixt_formats::Input;
use betwixt_job::cache::Blocks;
use betwixt_job::history::short_hash;

// These times are round choices.
/// How long a coordinator that was never reached may take to answer: it may have been started just now.
const CONNECT_TIMEOUT: Duration = Duration::from_secs(3);
/// How long one that has answered before may be gone.
const RECONNECT_TIMEOUT: Duration = Duration::from_secs(600);
const RETRY_DELAY: Duration = Duration::from_millis(200);

/// A connection to a coordinator, which is made anew if it breaks.
pub struct Client {
    contact: Contact,
    link: Option<Link>,
    /// How long it keeps trying to connect.
    timeout: Duration,
    /// Is told when the coordinator is lost.
    warn: fn(&str),
    run: Option<ScheduledRun>,
}

/// The run of a scheduled job that a client submits for.
struct ScheduledRun {
    schedule: String,
    due: u64,
}

impl Client {
    /// Connects. `warn` is told whenever the coordinator is lost later on.
    pub fn connect(contact: Contact, warn: fn(&str)) -> Result<Self> {
        let mut client = Self { contact, link: None, timeout: CONNECT_TIMEOUT, warn, run: None };
        client.with_retries(|_| Ok(Ok(())))?;
        client.timeout = RECONNECT_TIMEOUT;
        Ok(client)
    }

    /// Marks what it submits as a run of a scheduled job, which the coordinator queues only once.
    pub(crate) fn for_run(self, schedule: &str, due: u64) -> Self {
        Self { run: Some(ScheduledRun { schedule: schedule.into(), due }), ..self }
    }

    /// The workers, jobs and schedules.
    pub fn status(&mut self) -> Result<Status> {
        self.ask(&Request::Status)
    }

    /// One job, with its summary if it is done.
    pub fn job(&mut self, id: &JobId) -> Result<JobStatus> {
        self.ask(&Request::Job { id: id.clone(), wait: false })
    }

    /// Stops a job, unless it has ended, and returns its status.
    pub fn cancel(&mut self, id: &JobId) -> Result<JobStatus> {
        self.ask(&Request::Cancel { id: id.clone() })
    }

    /// Drains the workers of this name, or the one of this number: they get no more jobs, and those that they have
    /// move to other workers. With `drained` off, puts them back into service. Returns them, without waiting.
    pub fn drain(&mut self, worker: &str, drained: bool) -> Result<Vec<WorkerStatus>> {
        self.ask(&Request::Drain { worker: worker.into(), drained })
    }

    /// Gives an order about a scheduled job.
    pub fn order(&mut self, name: &str, order: Order) -> Result<Receipt> {
        self.ask(&Request::Schedule { name: name.into(), order })
    }

    /// Queues a job, and returns once it is safe on the coordinator's disk. The `cached` blocks are not computed.
    pub(crate) fn submit(
        &mut self,
        mut submission: Submission,
        input: &Input,
        options: &Options,
        cached: Option<&Blocks>,
    ) -> Result<JobId> {
        if let Some(ScheduledRun { schedule, due }) = &self.run {
            // A run is the same run whatever the cache has come to hold.
            let task_hash = short_hash(&Task::encode(input, options, None));
            submission.schedule = Some(schedule.clone());
            submission.run = Some(format!("{due}-{task_hash}"));
        }
        self.submit_task(submission, &Task::encode(input, options, cached))
    }

    /// The same, for the bytes of any task.
    pub(crate) fn submit_task(&mut self, mut submission: Submission, task: &[u8]) -> Result<JobId> {
        if submission.owner.is_none() && submission.schedule.is_none() {
            submission.owner = user_name();
        }
        self.ask::<()>(&Request::Submit { submission, bytes: task.len() as u64 })?;
        self.upload(task)
    }

    /// This is not tried again, which could queue the job twice.
    fn upload(&self, task: &[u8]) -> Result<JobId> {
        let broke_off = |cause| {
            Error::failed(format!("the upload to {} broke off: {cause}", self.contact.address))
                .hint("submit it again, unless `betwixt status` shows it")
        };
        let link = self.link.as_ref().expect("the coordinator has just answered");
        link.send_bytes(task).map_err(broke_off)?;
        link.receive().map_err(broke_off)?
    }

    /// Waits for the bytes of a job's result, and hands its status to `watch` a few times a second.
    pub(crate) fn result(&mut self, id: &JobId, mut watch: impl FnMut(&JobStatus)) -> Result<Vec<u8>> {
        loop {
            let job: JobStatus = self.ask(&Request::Job { id: id.clone(), wait: true })?;
            match (job.state, &job.error) {
                (JobState::Done, _) => return self.download(id, JobFile::Scores),
                (JobState::Cancelled, _) => return Err(Error::cancelled()),
                (_, Some(error)) => return Err(error.clone()),
                (_, None) => watch(&job),
            }
        }
    }

    /// What was submitted.
    pub(crate) fn task(&mut self, id: &JobId) -> Result<Task> {
        Task::decode(&self.download(id, JobFile::Task)?)
    }

    fn download(&mut self, id: &JobId, part: JobFile) -> Result<Vec<u8>> {
        self.with_retries(|link| {
            link.send(&Request::Download { id: id.clone(), part })?;
            receive_download(link)
        })
    }

    fn ask<T: DeserializeOwned>(&mut self, request: &Request) -> Result<T> {
        self.with_retries(|link| {
            link.send(request)?;
            link.receive()
        })
    }

    /// Repeats an exchange until the coordinator answers, even if with an error, or has been gone for too long.
    fn with_retries<T>(&mut self, exchange: impl Fn(&Link) -> io::Result<Result<T>>) -> Result<T> {
        let mut lost_since = None;
        loop {
            let was_connected = self.link.is_some();
            let cause = match self.try_once(&exchange) {
                Ok(answer) => return answer,
                Err(cause) => cause,
            };
            let error = self.contact.connection_error(&cause);
            let lost_for = lost_since.get_or_insert_with(Instant::now).elapsed();
            if error.kind() == ErrorKind::Invalid || lost_for > self.timeout {
                return Err(error);
            }
            if was_connected {
                let minutes = self.timeout.as_secs() / 60;
                (self.warn)(&format!("the coordinator is lost ({cause}); trying again for up to {minutes} minutes"));
            }
            std::thread::sleep(RETRY_DELAY);
        }
    }

    /// Connects if need be, and keeps the connection unless it fails.
    fn try_once<T>(&mut self, exchange: impl Fn(&Link) -> io::Result<Result<T>>) -> io::Result<Result<T>> {
        let link = match self.link.take() {
            Some(link) => link,
            None => match self.contact.connect_as(&Hello::Client)? {
                Ok(link) => link,
                Err(refusal) => return Ok(Err(refusal)),
            },
        };
        let answer = exchange(&link)?;
        self.link = Some(link);
        Ok(answer)
    }
}

/// As the shells of Unix and of Windows give it.
fn user_name() -> Option<String> {
    let mut names = ["USER", "LOGNAME", "USERNAME"].into_iter().filter_map(|variable| std::env::var(variable).ok());
    names.find(|name| !name.is_empty()).or_else(name_of_user_id)
}

/// Containers and cron often set none of the variables.
fn name_of_user_id() -> Option<String> {
    cfg_select! {
        unix => {
            let id = rustix::process::getuid().as_raw().to_string();
            let users = std::fs::read_to_string("/etc/passwd").ok()?;
            // A line is NAME:PASSWORD:ID:...
            let line = users.lines().find(|line| line.split(':').nth(2) == Some(&id))?;
            line.split(':').next().map(String::from)
        }
        _ => None,
    }
}
