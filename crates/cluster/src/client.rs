//! Asks a coordinator, and outlasts its restarts.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use serde::de::DeserializeOwned;

use super::api::{Hello, JobId, JobStatus, Part, Request, State, Status, Submission};
use super::net::{Link, Token, is_refusal};
use super::task::{Task, decode_scores};
use betwixt_engine::{Error, Options, Result, Scores};
use betwixt_formats::Input;
use betwixt_job::cache::Blocks;
use betwixt_job::history::short_hash;

/// How long a coordinator that was never reached may take to answer: it may have been started just now.
const STARTING: Duration = Duration::from_secs(3);
/// How long one that has answered before may be gone.
const RESTARTING: Duration = Duration::from_secs(600);
const RETRY: Duration = Duration::from_millis(200);

/// Where a coordinator is, and the token that it wants.
#[derive(Clone)]
pub struct Contact {
    pub address: String,
    pub token: Token,
}

impl Contact {
    /// The outer error is the connection's, the inner one the coordinator's.
    pub(super) fn greet(&self, hello: &Hello) -> io::Result<Result<Link>> {
        let link = Link::dial(&self.address, &self.token)?;
        link.send(hello)?;
        Ok(link.receive::<Result<()>>()?.map(|()| link))
    }

    pub(super) fn unreachable(&self, cause: &io::Error) -> Error {
        let address = &self.address;
        if is_refusal(cause) {
            Error::invalid(format!("the coordinator at {address} refused us: {cause}"))
                .hint("use its release of betwixt, and give its token with `token-file=FILE` or BETWIXT_TOKEN")
        } else if cause.kind() == io::ErrorKind::InvalidInput {
            Error::invalid(format!("the coordinator's address, {address:?}, is not HOST:PORT"))
        } else {
            Error::failed(format!("cannot reach the coordinator at {address}: {cause}"))
                .hint("start `betwixt coordinator`, or name it with `coordinator=ADDR` or BETWIXT_COORDINATOR")
        }
    }
}

pub struct Client {
    contact: Contact,
    link: Option<Link>,
    patience: Duration,
    /// Is told when the coordinator is lost.
    warn: fn(&str),
    /// The scheduled job, and the time of its run, that it submits for.
    run: Option<(String, u64)>,
}

impl Client {
    pub fn connect(contact: Contact, warn: fn(&str)) -> Result<Self> {
        let mut client = Self { contact, link: None, patience: STARTING, warn, run: None };
        client.persist(|_| Ok(Ok(())))?;
        Ok(Self { patience: RESTARTING, ..client })
    }

    pub fn for_run(self, schedule: &str, due: u64) -> Self {
        Self { run: Some((schedule.into(), due)), ..self }
    }

    pub fn status(&mut self) -> Result<Status> {
        self.ask(&Request::Status)
    }

    pub fn job(&mut self, id: &JobId) -> Result<JobStatus> {
        self.ask(&Request::Job { id: id.clone(), wait: false })
    }

    pub fn cancel(&mut self, id: &JobId) -> Result<JobStatus> {
        self.ask(&Request::Cancel { id: id.clone() })
    }

    /// Returns once the job is safe on the coordinator's disk. The `cached` blocks are not computed.
    pub fn submit(&mut self, name: &str, input: &Input, options: &Options, cached: Option<&Blocks>) -> Result<JobId> {
        let (nodes, edges) = (input.graph.node_count(), input.graph.edge_count());
        // A run is the same run whatever the cache has come to hold.
        let same_run = |(name, due): &(String, _)| {
            (name.clone(), format!("{due}-{}", short_hash(&Task::encode(input, options, None))))
        };
        let (schedule, run) = self.run.as_ref().map(same_run).unzip();
        let task = Task::encode(input, options, cached);
        let submission =
            Submission { name: name.into(), nodes, edges, threads: options.threads, simd: options.simd, schedule, run };
        self.ask::<()>(&Request::Submit { submission, bytes: task.len() as u64 })?;
        // This is not tried again, which could queue the job twice.
        let mut link = self.link.as_ref().expect("it has just answered");
        link.write_all(&task).and_then(|()| link.receive()).map_err(|cause| {
            Error::failed(format!("the upload to {} broke off: {cause}", self.contact.address))
                .hint("submit it again, unless `betwixt status` shows it")
        })?
    }

    /// Waits for a job's scores, and hands its status to `watch` a few times a second. If the job came with
    /// cached blocks, the others come with its scores.
    pub fn scores(&mut self, id: &JobId, mut watch: impl FnMut(&JobStatus)) -> Result<(Scores, Blocks)> {
        loop {
            let job: JobStatus = self.ask(&Request::Job { id: id.clone(), wait: true })?;
            match (job.state, &job.error) {
                (State::Done, _) => return decode_scores(&self.download(id, Part::Scores)?),
                (State::Cancelled, _) => return Err(Error::cancelled()),
                (_, Some(error)) => return Err(error.clone()),
                _ => watch(&job),
            }
        }
    }

    /// What was submitted.
    pub fn task(&mut self, id: &JobId) -> Result<Task> {
        Task::decode(&self.download(id, Part::Task)?)
    }

    fn download(&mut self, id: &JobId, part: Part) -> Result<Vec<u8>> {
        self.persist(|link| link.send(&Request::Download { id: id.clone(), part }).and_then(|()| receive_part(link)))
    }

    fn ask<T: DeserializeOwned>(&mut self, request: &Request) -> Result<T> {
        self.persist(|link| link.send(request).and_then(|()| link.receive()))
    }

    /// Holds an exchange that does no harm if it is repeated, on a new connection if need be.
    fn persist<T>(&mut self, exchange: impl Fn(&Link) -> io::Result<Result<T>>) -> Result<T> {
        let mut lost = None;
        loop {
            let was_connected = self.link.is_some();
            let link = self.link.take().map_or_else(|| self.contact.greet(&Hello::Client), |link| Ok(Ok(link)));
            let cause = match link {
                Ok(link) => match exchange(self.link.insert(link?)) {
                    Ok(answer) => return answer,
                    Err(cause) => cause,
                },
                Err(cause) => cause,
            };
            self.link = None;
            let error = self.contact.unreachable(&cause);
            if error.kind() == betwixt_engine::ErrorKind::Invalid
                || lost.get_or_insert_with(Instant::now).elapsed() > self.patience
            {
                return Err(error);
            } else if was_connected {
                let minutes = self.patience.as_secs() / 60;
                (self.warn)(&format!("the coordinator is lost ({cause}); trying again for up to {minutes} minutes"));
            }
            std::thread::sleep(RETRY);
        }
    }
}

/// The outer error is the connection's, the inner one the coordinator's.
pub(super) fn receive_part(link: &Link) -> io::Result<Result<Vec<u8>>> {
    let mut bytes = Vec::new();
    match link.receive::<Result<u64>>()? {
        Ok(length) => link.receive_bytes(length, &mut bytes).map(|()| Ok(bytes)),
        Err(refusal) => Ok(Err(refusal)),
    }
}
