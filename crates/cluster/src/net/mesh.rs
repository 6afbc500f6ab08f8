//! A link between every two processes of a dataflow, handed to timely in place of its own sockets.
//!
//! Timely panics if a connection breaks, and waits for ever if one falls silent. It sees neither here. When a link
//! fails, the fault is recorded and timely's thread is parked for good. The job polls [`Mesh::check`] at each tick,
//! and stops. The parked threads never end, so a process is meant to exit after a fault.
//!
//! A job uses a mesh in three steps: it connects, runs the dataflow on the allocator while it polls `check`, and hands
//! the outcome to [`Mesh::close`].

use std::io::{self, Read, Write};
use std::mem::ManuallyDrop;
use std::net::Shutdown;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use timely::communication::allocator::ProcessBuilder;
use timely::communication::allocator::zero_copy::initialize::{CommsGuard, initialize_networking_from_sockets};
use timely::communication::allocator::zero_copy::stream::Stream;
use timely::communication::{Allocator, Hooks};

use super::link::Link;
use super::listener::Listener;
use super::rendezvous::{Fault, Rendezvous};
use betwixt_engine::{Error, ErrorKind, Result};

/// Timely needs the same number in every process. The searches run on a pool beside it, so machines may differ.
const TIMELY_THREADS: usize = 1;
/// How often a process that waits for the others to finish looks for a fault. A round choice.
const FAULT_POLL_INTERVAL: Duration = Duration::from_millis(100);

/// This process's links to the others of its dataflow.
pub(crate) struct Mesh {
    links: Vec<Link>,
    state: Arc<MeshState>,
    /// Dropping it waits for timely's network threads, which never end after a fault.
    network_threads: ManuallyDrop<CommsGuard>,
}

/// What the job shares with timely's network threads.
#[derive(Default)]
struct MeshState {
    /// The first link that failed.
    fault: OnceLock<Fault>,
    /// Is set when this process has done its part.
    succeeded: OnceLock<()>,
    bytes_sent: AtomicU64,
    bytes_received: AtomicU64,
}

impl Mesh {
    /// Links this process to all the others, and returns the allocator on which timely reaches them.
    pub fn connect(rendezvous: &Rendezvous, listener: Listener) -> Result<(Self, Allocator), Fault> {
        let links = rendezvous.link_all(listener)?;
        Self::start_timely(rendezvous, links).map_err(|cause| Fault {
            process: rendezvous.index,
            error: Error::failed(format!("cannot start the threads of the network: {cause}")),
        })
    }

    fn start_timely(rendezvous: &Rendezvous, links: Vec<Option<Link>>) -> io::Result<(Self, Allocator)> {
        let state = Arc::<MeshState>::default();
        let mut streams = Vec::new();
        for (process, link) in links.iter().enumerate() {
            let name = rendezvous.name_of(process);
            streams.push(link.clone().map(|link| PeerStream { process, name, link, state: Arc::clone(&state) }));
        }
        let hooks = Hooks::default();
        let local = ProcessBuilder::new_typed_vector(TIMELY_THREADS, hooks.refill.clone(), None);
        let (mut builders, network_threads) =
            initialize_networking_from_sockets(local, streams, rendezvous.index, TIMELY_THREADS, hooks)?;
        let links = links.into_iter().flatten().collect();
        let mesh = Self { links, state, network_threads: ManuallyDrop::new(network_threads) };
        Ok((mesh, Allocator::Tcp(builders.remove(0).build())))
    }

    /// For the job's tick: it must stop once another process is lost.
    pub fn check(&self) -> ControlFlow<()> {
        if self.state.fault.get().is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// The index of the first process whose link failed.
    pub fn lost_process(&self) -> Option<usize> {
        self.state.fault.get().map(|fault| fault.process)
    }

    pub fn bytes_sent(&self) -> u64 {
        self.state.bytes_sent.load(Ordering::Relaxed)
    }

    pub fn bytes_received(&self) -> u64 {
        self.state.bytes_received.load(Ordering::Relaxed)
    }

    /// A job that [`Self::check`] stopped knows only that it was cancelled. This puts the cause in place of that.
    pub fn explain(&self, error: Error) -> Error {
        match self.state.fault.get() {
            Some(fault) if error.kind() == ErrorKind::Cancelled => fault.error.clone(),
            _ => error,
        }
    }

    /// Ends this process's part, and passes its outcome on. After a failure it tells the others why. After a success
    /// it waits until they have all that it sent.
    pub fn close<T>(self, outcome: Result<T>) -> Result<T> {
        match outcome {
            Ok(value) => {
                self.finish();
                Ok(value)
            }
            Err(error) => {
                let error = self.explain(error);
                let reason = format!("it stopped: {error}");
                for link in &self.links {
                    link.abort(&reason);
                }
                Err(error)
            }
        }
    }

    /// Lets timely end its streams, and waits for that, unless a fault means that it never will.
    pub fn finish(self) {
        self.state.succeeded.get_or_init(|| ());
        let network_threads = self.network_threads;
        let (joining, joined) = mpsc::channel::<()>();
        std::thread::spawn(move || {
            drop(ManuallyDrop::into_inner(network_threads));
            drop(joining);
        });
        while joined.recv_timeout(FAULT_POLL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
            if self.state.fault.get().is_some() {
                return;
            }
        }
    }
}

/// A link as timely sees it: one that never fails.
#[derive(Clone)]
struct PeerStream {
    process: usize,
    name: String,
    link: Link,
    state: Arc<MeshState>,
}

impl PeerStream {
    fn record_fault_and_park(&self, cause: &io::Error) -> ! {
        let error = Error::failed(format!("{} is lost: {cause}", self.name));
        self.state.fault.get_or_init(|| Fault { process: self.process, error });
        loop {
            std::thread::park();
        }
    }
}

impl Read for PeerStream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = (&self.link).read(buffer).unwrap_or_else(|cause| self.record_fault_and_park(&cause));
        self.state.bytes_received.fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }
}

impl Write for PeerStream {
    /// A failure is left to the thread that reads. That meets it too, and may get the reason from the other side.
    fn write(&mut self, data: &[u8]) -> io::Result<usize> {
        let count = (&self.link).write(data).unwrap_or(data.len());
        self.state.bytes_sent.fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Stream for PeerStream {
    fn try_clone(&self) -> io::Result<Self> {
        Ok(self.clone())
    }

    fn set_nonblocking(&self, _: bool) -> io::Result<()> {
        Ok(())
    }

    /// Timely ends its streams after a failed job too, which would leave the others waiting for this process's share.
    /// So the end is held back until the job is known to have succeeded.
    fn shutdown(&self, _: Shutdown) -> io::Result<()> {
        self.state.succeeded.wait();
        self.link.end().or_else(|cause| self.record_fault_and_park(&cause))
    }
}
