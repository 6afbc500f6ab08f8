//! A link between every two processes of a dataflow, handed to timely in place of its own sockets.
//!
//! Timely panics if a connection breaks, and waits for ever if one falls silent. It sees neither here: its thread is
//! parked, and the fault stops the job at the next tick. A process is meant to exit after a fault.

use std::io::{self, Read, Write};
use std::net::Shutdown;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock, mpsc};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use timely::communication::allocator::ProcessBuilder;
use timely::communication::allocator::zero_copy::initialize::{CommsGuard, initialize_networking_from_sockets};
use timely::communication::allocator::zero_copy::stream::Stream;
use timely::communication::{Allocator, Hooks};

use super::handshake::is_refusal;
use super::link::Link;
use super::{Door, Token};
use betwixt_engine::{Error, Result};

const RETRY: Duration = Duration::from_millis(100);

/// This process's place among the others.
pub(crate) struct Seat<'a> {
    /// The same in all of them, and in no other dataflow.
    pub session: String,
    pub index: usize,
    pub addresses: &'a [String],
    pub token: &'a Token,
    /// How long the others may take to appear.
    pub wait: Duration,
    /// How long one may be silent.
    pub timeout: Duration,
}

#[derive(Serialize, Deserialize)]
struct Introduction {
    session: String,
    from: usize,
    to: usize,
}

/// What went wrong with another process.
#[derive(Clone, Debug)]
pub(crate) struct Fault {
    pub process: usize,
    pub error: Error,
}

pub struct Mesh {
    links: Vec<Link>,
    shared: Arc<Shared>,
    /// Dropping it waits for timely's threads, which never end after a fault.
    threads: std::mem::ManuallyDrop<CommsGuard>,
}

#[derive(Default)]
struct Shared {
    fault: OnceLock<Fault>,
    succeeded: OnceLock<()>,
    sent: AtomicU64,
    received: AtomicU64,
}

impl Seat<'_> {
    /// Calls every process before this one, and waits for those after it to call.
    pub fn connect(&self, door: Door) -> Result<(Mesh, Allocator), Fault> {
        let deadline = Instant::now() + self.wait;
        let (arrive, arrivals) = mpsc::channel();
        let (token, timeout, session, index) = (self.token.clone(), self.timeout, self.session.clone(), self.index);
        let _answering = door.answer(move |socket, _stranger| {
            let Ok(link) = Link::accept(socket, &token, timeout) else { return };
            match link.receive::<Introduction>() {
                Ok(caller) if caller.session == session && caller.to == index => drop(arrive.send((caller.from, link))),
                _ => link.abort("it belongs to another job, or has another list of hosts"),
            }
        });

        let mut links = vec![None; self.addresses.len()];
        for (process, link) in links.iter_mut().enumerate().take(self.index) {
            *link = Some(self.call(process, deadline)?);
        }
        while let Some(missing) = (self.index + 1..links.len()).find(|&process| links[process].is_none()) {
            let (caller, link) = (arrivals.recv_timeout(deadline.saturating_duration_since(Instant::now())))
                .map_err(|_| self.missing(missing, "it has not called"))?;
            match links.get_mut(caller).filter(|_| caller > self.index) {
                Some(place @ None) => *place = Some(link),
                _ => link.abort(&format!("it has a process {caller} already")),
            }
        }
        self.hand_over(links).map_err(|cause| Fault {
            process: self.index,
            error: Error::failed(format!("cannot start the threads of the network: {cause}")),
        })
    }

    fn call(&self, process: usize, deadline: Instant) -> Result<Link, Fault> {
        let introduction = Introduction { session: self.session.clone(), from: self.index, to: process };
        loop {
            let link = Link::dial(&self.addresses[process], self.token);
            match link.and_then(|link| link.send(&introduction).map(|()| link)) {
                Ok(link) => return Ok(link),
                Err(cause) if is_refusal(&cause) => {
                    let error = Error::invalid(format!("{} refused us: {cause}", self.name(process)));
                    return Err(Fault { process, error: error.hint("give every machine the same token and release") });
                }
                Err(cause) if Instant::now() >= deadline => return Err(self.missing(process, &cause.to_string())),
                Err(_) => std::thread::sleep(RETRY),
            }
        }
    }

    fn name(&self, process: usize) -> String {
        format!("process {process} at {}", self.addresses[process])
    }

    fn missing(&self, process: usize, cause: &str) -> Fault {
        let cause = format!("{} is missing after {} s: {cause}", self.name(process), self.wait.as_secs_f64());
        let hint = "check that it runs, with the same token, and that no firewall is between the two";
        Fault { process, error: Error::failed(cause).hint(hint) }
    }

    fn hand_over(&self, links: Vec<Option<Link>>) -> io::Result<(Mesh, Allocator)> {
        let shared = Arc::<Shared>::default();
        let peer = |process, link| Peer { process, name: self.name(process), link, shared: Arc::clone(&shared) };
        let peers = links.iter().enumerate().map(|(process, link)| Some(peer(process, link.clone()?))).collect();
        let hooks = Hooks::default();
        let own = ProcessBuilder::new_typed_vector(1, hooks.refill.clone(), None);
        let (mut builders, threads) = initialize_networking_from_sockets(own, peers, self.index, 1, hooks)?;
        let (links, threads) = (links.into_iter().flatten().collect(), std::mem::ManuallyDrop::new(threads));
        Ok((Mesh { links, shared, threads }, Allocator::Tcp(builders.remove(0).build())))
    }
}

impl Mesh {
    /// For the job's tick: it must stop once another process is lost.
    pub fn check(&self) -> ControlFlow<()> {
        if self.shared.fault.get().is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    pub(crate) fn lost_process(&self) -> Option<usize> {
        self.shared.fault.get().map(|fault| fault.process)
    }

    /// The bytes that timely has sent and received.
    pub(crate) fn traffic(&self) -> (u64, u64) {
        (self.shared.sent.load(Ordering::Relaxed), self.shared.received.load(Ordering::Relaxed))
    }

    /// Tells a job that [`Self::check`] stopped why it did.
    pub fn explain(&self, error: Error) -> Error {
        let fault = self.shared.fault.get().filter(|_| error.kind() == betwixt_engine::ErrorKind::Cancelled);
        fault.map_or(error, |fault| fault.error.clone())
    }

    /// Ends this process's part. After a success it waits until the others have all that it sent.
    pub fn close<T>(self, outcome: Result<T>) -> Result<T> {
        let outcome = outcome.map_err(|error| self.explain(error));
        if let Err(error) = &outcome {
            let reason = format!("it stopped: {error}");
            self.links.iter().for_each(|link| link.abort(&reason));
            return outcome;
        }
        self.shared.succeeded.get_or_init(|| ());
        let (threads, (running, ended)) = (self.threads, mpsc::channel::<()>());
        std::thread::spawn(move || drop((std::mem::ManuallyDrop::into_inner(threads), running)));
        while ended.recv_timeout(RETRY) == Err(mpsc::RecvTimeoutError::Timeout) && self.shared.fault.get().is_none() {}
        outcome
    }
}

/// A link as timely sees it.
#[derive(Clone)]
struct Peer {
    process: usize,
    name: String,
    link: Link,
    shared: Arc<Shared>,
}

impl Peer {
    fn lost(&self, cause: &io::Error) -> ! {
        let error = || Error::failed(format!("{} is lost: {cause}", self.name));
        self.shared.fault.get_or_init(|| Fault { process: self.process, error: error() });
        loop {
            std::thread::park();
        }
    }
}

impl Read for Peer {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = (&self.link).read(buffer).unwrap_or_else(|cause| self.lost(&cause));
        self.shared.received.fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }
}

/// Failures are left to the thread that reads, which meets them too, and knows the other side's last words.
impl Write for Peer {
    fn write(&mut self, data: &[u8]) -> io::Result<usize> {
        let count = (&self.link).write(data).unwrap_or(data.len());
        self.shared.sent.fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Stream for Peer {
    fn try_clone(&self) -> io::Result<Self> {
        Ok(self.clone())
    }

    fn set_nonblocking(&self, _: bool) -> io::Result<()> {
        Ok(())
    }

    /// Timely says goodbye after a failed job too, which would leave the others waiting for its share.
    fn shutdown(&self, _: Shutdown) -> io::Result<()> {
        self.shared.succeeded.wait();
        self.link.end().or_else(|cause| self.lost(&cause))
    }
}
