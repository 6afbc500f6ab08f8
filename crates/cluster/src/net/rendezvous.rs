//! How the processes of a dataflow get a link between every two.
//!
//! All know the same list of addresses. Each dials those before it in the list, and is dialled by those after it, so
//! each pair makes exactly one link. The caller's first message says who it is and whom it means to reach.

use std::sync::mpsc::{self, Sender};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::handshake::{self, is_refusal};
use super::link::Link;
use super::listener::{Listener, ListenerGuard};
use super::token::Token;
use betwixt_engine::Error;

/// The pause before dialling a process again that does not listen yet. A round choice.
const RETRY_DELAY: Duration = Duration::from_millis(100);

/// What a process must know to find the others.
pub(crate) struct Rendezvous<'a> {
    /// The same in all of them, and in no other dataflow.
    pub session: String,
    /// Which of the addresses is this process.
    pub index: usize,
    pub addresses: &'a [String],
    pub token: &'a Token,
    /// How long the others may take to appear.
    pub connect_timeout: Duration,
    /// How long one may then be silent.
    pub silence_timeout: Duration,
}

/// The first message on a link between two processes.
#[derive(Serialize, Deserialize)]
struct Introduction {
    session: String,
    from: usize,
    to: usize,
}

/// A later process that has dialled this one.
struct Caller {
    process: usize,
    link: Link,
}

/// What went wrong, and with which process.
#[derive(Clone, Debug)]
pub(crate) struct Fault {
    pub process: usize,
    pub error: Error,
}

impl Rendezvous<'_> {
    /// The link to each process, by its index, and `None` for this one. The port is closed afterwards.
    pub(super) fn link_all(&self, listener: Listener) -> Result<Vec<Option<Link>>, Fault> {
        let deadline = Instant::now() + self.connect_timeout;
        let (caller_sender, callers) = mpsc::channel();
        let _listening = self.accept_callers(listener, caller_sender);

        let mut links = Vec::new();
        for earlier in 0..self.index {
            links.push(Some(self.dial(earlier, deadline)?));
        }
        links.resize(self.addresses.len(), None);

        let later_processes = self.index + 1..links.len();
        while let Some(missing) = later_processes.clone().find(|&process| links[process].is_none()) {
            let time_left = deadline.saturating_duration_since(Instant::now());
            let Ok(Caller { process, link }) = callers.recv_timeout(time_left) else {
                return Err(self.missing(missing, "it has not called"));
            };
            if later_processes.contains(&process) && links[process].is_none() {
                links[process] = Some(link);
            } else {
                link.abort(&format!("it has a process {process} already"));
            }
        }
        Ok(links)
    }

    fn accept_callers(&self, listener: Listener, callers: Sender<Caller>) -> ListenerGuard {
        let token = self.token.clone();
        let session = self.session.clone();
        let Self { index, silence_timeout, .. } = *self;
        listener.accept_in_background(move |socket, _pending| {
            let Ok(link) = handshake::accept(socket, &token, silence_timeout) else { return };
            match link.receive::<Introduction>() {
                Ok(introduction) if introduction.session == session && introduction.to == index => {
                    // Nobody receives this once the rendezvous is over, and the link then closes.
                    let _ = callers.send(Caller { process: introduction.from, link });
                }
                _ => link.abort("it belongs to another job, or has another list of hosts"),
            }
        })
    }

    fn dial(&self, process: usize, deadline: Instant) -> Result<Link, Fault> {
        let introduction = Introduction { session: self.session.clone(), from: self.index, to: process };
        let try_once = || {
            let link = handshake::dial(&self.addresses[process], self.token)?;
            link.send(&introduction)?;
            Ok(link)
        };
        loop {
            match try_once() {
                Ok(link) => return Ok(link),
                Err(cause) if is_refusal(&cause) => {
                    let error = Error::invalid(format!("{} refused us: {cause}", self.name_of(process)))
                        .hint("give every machine the same token and release");
                    return Err(Fault { process, error });
                }
                Err(cause) if Instant::now() >= deadline => return Err(self.missing(process, &cause.to_string())),
                Err(_) => std::thread::sleep(RETRY_DELAY),
            }
        }
    }

    /// How errors name a process.
    pub(super) fn name_of(&self, process: usize) -> String {
        format!("process {process} at {}", self.addresses[process])
    }

    fn missing(&self, process: usize, cause: &str) -> Fault {
        let seconds = self.connect_timeout.as_secs_f64();
        let error = Error::failed(format!("{} is missing after {seconds} s: {cause}", self.name_of(process)))
            .hint("check that it runs, with the same token, and that no firewall is between the two");
        Fault { process, error }
    }
}
