//! The connections that a coordinator accepts: clients, workers, and the processes of an attempt.

use std::convert::Infallible;
use std::io::{self};
use std::net::TcpStream;
use std::sync::mpsc::Sender;
use std::time::Duration;

use super::board::Worker;
use super::watch::Event;
use super::{Hub, web};
use crate::api::{Exit, Hello, JobId, JobStatus, Machine, Part, Request, State, Submission, WorkerStatus, now};
use crate::net::{Link, Stranger, first_byte, is_greeting};
use betwixt_engine::{Error, Result};

/// How long an answer about a job waits for the job to end.
const WHILE_RUNNING: Duration = Duration::from_millis(200);
const WHILE_QUEUED: Duration = Duration::from_secs(1);
const LONGEST_NAME: usize = 200;
const WELCOME: Result<()> = Ok(());

pub(super) fn connection(hub: &Hub, socket: TcpStream, stranger: Stranger) {
    match first_byte(&socket) {
        Ok(byte) if is_greeting(byte) => {}
        other => return drop(other.and_then(|byte| web::connection(hub, socket, byte))),
    }
    let link = Link::accept(socket, &hub.settings.token, hub.settings.timeout);
    let Ok((hello, link)) = link.and_then(|link| Ok((link.receive()?, link))) else {
        hub.board().counts.refused_connections += 1;
        return;
    };
    drop(stranger);
    // However a connection ends, the other side knows more of it than we could tell it.
    let _ = match hello {
        Hello::Client => counted(hub, &link, || client(hub, &link)),
        Hello::Worker(machine) => counted(hub, &link, || worker(hub, &link, machine)),
        Hello::Process { attempt, index, address } => {
            admit(hub, &link, &attempt).map(|events| drop(events.send(Event::Arrived { index, address, link })))
        }
        Hello::Fetch { attempt, job } => admit(hub, &link, &attempt).and_then(|_| {
            [Part::Task, Part::Checkpoint].into_iter().try_for_each(|part| download(hub, &link, &job, part))?;
            // Closing with a heartbeat unread would reset the connection, and lose the end of what was sent.
            link.receive()
        }),
    };
}

/// Lets in a process of the attempt in hand, however many connections there are.
fn admit(hub: &Hub, link: &Link, attempt: &str) -> io::Result<Sender<Event>> {
    let events = hub.board().attempt.clone().filter(|(name, _)| name == attempt).map(|(_, events)| events);
    let events = events.ok_or_else(|| Error::failed("the attempt is over"));
    link.send(&events.as_ref().map(drop))?;
    events.map_err(io::Error::other)
}

/// Serves a connection if there is room for one more.
fn counted(hub: &Hub, link: &Link, serve: impl FnOnce() -> io::Result<Infallible>) -> io::Result<()> {
    let (mut board, most) = (hub.board(), hub.settings.most_connections);
    if board.connections >= most {
        board.counts.refused_connections += 1;
        drop(board);
        let refusal = Error::failed(format!("the coordinator has its limit of {most} connections"));
        return link.send(&Err::<(), _>(refusal.hint("try again later, or raise its `max-connections`")));
    }
    board.connections += 1;
    drop(board);
    let ended = link.send(&WELCOME).and_then(|()| serve());
    hub.board().connections -= 1;
    ended.map(drop)
}

fn worker(hub: &Hub, link: &Link, mut machine: Machine) -> io::Result<Infallible> {
    machine.name = machine.name.chars().take(LONGEST_NAME).collect();
    let (address, mut board) = (link.addresses()?.1.ip(), hub.board());
    board.counts.joined_workers += 1;
    let id = board.counts.joined_workers;
    let status = WorkerStatus { id, machine, address, joined: now(), job: None };
    let name = status.to_string();
    board.workers.insert(id, Worker { status, link: link.clone() });
    drop(board);
    hub.log(&format!("{name} joined from {address}"));
    loop {
        hub.changed.notify_all();
        let exit = link.receive::<Exit>();
        let mut board = hub.board();
        match exit {
            Ok(Exit(how)) => {
                board.workers.entry(id).and_modify(|worker| worker.status.job = None);
                board.tell_attempt(Event::Exited { worker: id, how });
            }
            Err(cause) => {
                board.workers.remove(&id);
                board.tell_attempt(Event::Left { worker: id, cause: cause.to_string() });
                hub.changed.notify_all();
                hub.log(&format!("{name} is lost: {cause}"));
                return Err(cause);
            }
        }
    }
}

fn client(hub: &Hub, link: &Link) -> io::Result<Infallible> {
    loop {
        // Each answer is made before it is sent, so that the board is never held for a slow client.
        match link.receive()? {
            Request::Status => {
                let status = hub.board().status();
                link.send(&Ok::<_, Error>(status))
            }
            Request::Job { id, wait } => link.send(&job(hub, &id, wait)),
            Request::Submit { submission, bytes } => link.send(&submit(hub, link, submission, bytes)?),
            Request::Download { id, part } => download(hub, link, &id, part),
            Request::Cancel { id } => {
                hub.end(&id, |job| job.state = State::Cancelled);
                link.send(&job(hub, &id, false))
            }
        }?;
    }
}

fn job(hub: &Hub, id: &JobId, wait: bool) -> Result<JobStatus> {
    let job = hub.board().job(id)?;
    let limit = if job.waiting.is_some() { WHILE_QUEUED } else { WHILE_RUNNING };
    if wait { hub.wait_for(limit, |board| board.has_ended(id)).job(id) } else { Ok(job) }
}

fn download(hub: &Hub, link: &Link, id: &JobId, part: Part) -> io::Result<()> {
    let job = hub.board().job(id);
    let content = job.and_then(|_| hub.store.read(id, part));
    link.send(&content.as_ref().map(|content| content.as_ref().map_or(0, io::Take::limit)))?;
    content
        .into_iter()
        .flatten()
        .try_for_each(|content| io::copy(&mut io::BufReader::with_capacity(1 << 16, content), &mut { link }).map(drop))
}

fn submit(hub: &Hub, link: &Link, submission: Submission, bytes: u64) -> io::Result<Result<JobId>> {
    if let Some(schedule) = &submission.schedule {
        let is_same = |job: &&JobStatus| {
            (&job.submission.schedule, &job.submission.run) == (&submission.schedule, &submission.run)
                && !matches!(job.state, State::Failed | State::Cancelled)
        };
        let earlier = hub.board().jobs.iter().find(is_same).map(|job| job.id.clone());
        if let Some(id) = earlier {
            link.send(&WELCOME)?;
            return link.receive_bytes(bytes, &mut io::sink()).map(|()| Ok(id));
        }
        // Nobody waits any more for what an earlier try has left in the queue.
        hub.cancel_runs(schedule);
    }
    let (mut board, settings) = (hub.board(), &hub.settings);
    if bytes > settings.largest_upload {
        let (size, limit) = (bytes as f64 / 1e6, settings.largest_upload / 1_000_000);
        let cause = format!("the upload of {size:.1} MB is past the coordinator's limit of {limit} MB");
        return Ok(Err(Error::invalid(cause).hint("raise its `max-upload`")));
    } else if board.queue().count() + board.uploads >= settings.longest_queue {
        let cause = format!("the queue is at its limit of {} jobs", settings.longest_queue);
        return Ok(Err(Error::invalid(cause).hint("wait, cancel some, or raise the coordinator's `max-queue`")));
    }
    board.uploads += 1;
    drop(board);

    let id = JobId::new();
    let received = link.send(&WELCOME).and_then(|()| hub.store.receive(&id, Part::Task, link, bytes));
    let mut board = hub.board();
    board.uploads -= 1;
    let submission = Submission { name: submission.name.chars().take(LONGEST_NAME).collect(), ..submission };
    let number = board.next_number();
    let job = JobStatus { id: id.clone(), number, submission, submitted: now(), ..JobStatus::default() };
    let outcome = received.map(|saved| saved.and_then(|()| hub.store.record(&job)));
    if let Ok(Ok(())) = outcome {
        hub.log(&format!("job {id} queued: {:?}", job.submission.name));
        board.jobs.push(job);
        hub.changed.notify_all();
    } else {
        hub.store.remove(&id);
    }
    outcome.map(|saved| saved.map(|()| id))
}
