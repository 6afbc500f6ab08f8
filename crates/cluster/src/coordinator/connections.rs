//! Serves one connection to the coordinator's port, on a thread of its own.
//!
//! The first byte tells HTTP and TLS from betwixt's own protocol. In that, the first message says who calls: a client,
//! a worker, a process of an attempt, or a leader that wants its task.

use std::convert::Infallible;
use std::io;
use std::net::TcpStream;
use std::sync::mpsc::Sender;

use super::attempt::event::{Event, RegisteredProcess};
use super::requests::{self, truncated_name};
use super::shared::Shared;
use super::web::server::Server;
use super::workers::serve_worker;
use crate::net::handshake;
use crate::net::link::Link;
use crate::net::listener::PendingConnection;
use crate::protocol::client::JobFile;
use crate::protocol::hello::{ACCEPTED, Hello};
use crate::protocol::worker::AttemptId;
use crate::status::job::JobId;
use betwixt_engine::Error;

/// However a connection ends, the other side knows more of it than we could tell it, so no error is passed on.
pub(super) fn serve(shared: &Shared, web: &Server, socket: TcpStream, pending: PendingConnection) {
    let Ok(first_byte) = handshake::peek_first_byte(&socket) else { return };
    if !handshake::starts_greeting(first_byte) {
        let _ = web.serve(socket, first_byte, pending);
        return;
    }
    let Ok((link, hello)) = authenticate(shared, socket) else {
        shared.state().counters.refused_connections += 1;
        return;
    };
    drop(pending);
    let _ = match hello {
        Hello::Client => within_connection_limit(shared, &link, || requests::serve_client(shared, &link)),
        Hello::Worker { mut machine, drained } => {
            machine.name = truncated_name(&machine.name);
            within_connection_limit(shared, &link, || serve_worker(shared, &link, machine, drained))
        }
        Hello::Process { attempt, index, address } => {
            register_process(shared, &attempt, RegisteredProcess { index, address, link })
        }
        Hello::Fetch { attempt, job } => send_task(shared, &link, &attempt, &job),
    };
}

/// Only its first message proves that a caller holds the token.
fn authenticate(shared: &Shared, socket: TcpStream) -> io::Result<(Link, Hello)> {
    let link = handshake::accept(socket, &shared.settings.token, shared.settings.timeout)?;
    let hello = link.receive()?;
    Ok((link, hello))
}

/// Serves a client or a worker, if there is room for one more.
fn within_connection_limit(
    shared: &Shared,
    link: &Link,
    serve: impl FnOnce() -> io::Result<Infallible>,
) -> io::Result<()> {
    let limit = shared.settings.max_connections;
    let mut state = shared.state();
    if state.connections >= limit {
        state.counters.refused_connections += 1;
        drop(state);
        let refusal = Error::failed(format!("the coordinator has its limit of {limit} connections"))
            .hint("try again later, or raise its `max-connections`");
        return link.send(&Err::<(), _>(refusal));
    }
    state.connections += 1;
    drop(state);
    let Err(cause) = link.send(&ACCEPTED).and_then(|()| serve());
    shared.state().connections -= 1;
    Err(cause)
}

/// Hands a process's connection over to its attempt, which reads from it from now on.
fn register_process(shared: &Shared, attempt: &AttemptId, process: RegisteredProcess) -> io::Result<()> {
    if let Some(events) = admit_to_attempt(shared, &process.link, attempt)? {
        // If the attempt has ended just now, this drops the link, and the process exits.
        let _ = events.send(Event::Registered(process));
    }
    Ok(())
}

/// Sends a leader the task, and the checkpoint to resume from.
fn send_task(shared: &Shared, link: &Link, attempt: &AttemptId, job: &JobId) -> io::Result<()> {
    if admit_to_attempt(shared, link, attempt)?.is_none() {
        return Ok(());
    }
    requests::send_file(shared, link, job, JobFile::Task)?;
    requests::send_file(shared, link, job, JobFile::Checkpoint)?;
    // The leader must close first. Closing with a heartbeat unread would reset the connection, and lose the end of
    // what was sent.
    link.receive()
}

/// Answers a process's hello. One of an attempt under way is let in however many connections there are, and the way to
/// that attempt is returned.
fn admit_to_attempt(shared: &Shared, link: &Link, id: &AttemptId) -> io::Result<Option<Sender<Event>>> {
    let events = shared.state().attempts.get(id).cloned();
    let answer = if events.is_some() { ACCEPTED } else { Err(Error::failed("the attempt is over")) };
    link.send(&answer)?;
    Ok(events)
}
