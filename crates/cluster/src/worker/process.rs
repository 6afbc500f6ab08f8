//! The main function of a worker's child: one process of one attempt at a job. It opens no file.
//!
//! 1. It reads its [`ChildConfig`], and opens a port for its peers.
//! 2. It registers with the coordinator, and waits for `Begin`, which has the addresses of all.
//! 3. It connects to its peers, and computes as the leader or as a follower, within its [`Lease`]. A failure is reported.
//! 4. It waits to be ended, even after a success: to the coordinator, an exit of its own is a crash.
//!
//! It exits at once, in any step, if its worker or its connection to the coordinator is gone.

use std::io;
use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, Sender};
use std::time::Duration;

use super::child::ChildConfig;
use super::leader::Leader;
use super::lease::Lease;
use super::reporter::Reporter;
use super::throttle::Throttle;
use crate::contact::Contact;
use crate::net::handshake;
use crate::net::link::Link;
use crate::net::listener::Listener;
use crate::net::mesh::Mesh;
use crate::net::rendezvous::Rendezvous;
use crate::net::token::Token;
use crate::protocol::hello::Hello;
use crate::protocol::worker::{Lack, ProcessCommand, ProcessFailure, ProcessIndex, Report};
use betwixt_engine::solve::follow;
use betwixt_engine::{Error, ErrorKind, Isa, Options, Result, supervisor};

/// The hidden subcommand under which the `betwixt` command calls [`attempt`].
pub const ATTEMPT_COMMAND: &str = "attempt";

// A fixed port is closed a moment after the process before has said so. These are round choices.
const BIND_TRIES: u32 = 10;
const BIND_RETRY_DELAY: Duration = Duration::from_millis(50);

/// The main function of the child process that [`Worker::attempt_command`](crate::Worker::attempt_command) starts.
/// It takes over standard input and output, and exits the process when the attempt is over.
pub fn attempt() -> Result<()> {
    let config = read_config()?;
    let throttle = Arc::<Throttle>::default();
    let (limited, reporting) = (Arc::clone(&throttle), Arc::clone(&throttle));
    std::thread::spawn(move || follow_worker(&limited));
    std::thread::spawn(move || reporting.report_usage(io::stdout()));

    let contact = Contact { address: config.coordinator.to_string(), token: Token::from_secret(&config.token) };
    let lost = |cause| contact.connection_error(&cause);
    let link = handshake::dial(&contact.address, &contact.token).map_err(lost)?;
    let own_ip = link.local_address().map_err(lost)?.ip();
    let listener = bind(&listen_address(&config, own_ip), &contact.token)?;
    if !register(&link, &config, advertised_address(&listener, own_ip)) {
        // An attempt that is over already turns us away, which is nobody's fault.
        return Ok(());
    }

    let reporter = Arc::new(Reporter::new(link.clone()));
    let (grant_sender, grants) = mpsc::channel();
    // It is needed until the process exits.
    let lease: &Lease = Box::leak(Box::new(Lease::new(throttle, Arc::clone(&reporter), grants)));
    supervisor::install(lease);
    let process = Process { config, contact, timeout: link.timeout(), reporter, lease };
    let (begin_sender, begin) = mpsc::channel();
    let command_reader = std::thread::spawn(move || read_commands(&link, &begin_sender, &grant_sender, lease));

    if let Ok(addresses) = begin.recv()
        && let Err(failure) = process.compute(listener, &addresses)
    {
        // If the coordinator is lost, the reader finds that too.
        let _ = process.reporter.send(&Report::Failed(failure), &[]);
    }
    command_reader.join().map_err(|_| Error::failed("listening to the coordinator failed"))
}

fn read_config() -> Result<ChildConfig> {
    let line = io::stdin().lines().next().and_then(io::Result::ok).unwrap_or_default();
    serde_json::from_str(&line).map_err(|_| Error::invalid("only `betwixt worker` runs this"))
}

/// Takes the limits of threads that the worker sends. It holds our standard input open for as long as it lives.
fn follow_worker(throttle: &Throttle) {
    for limit in io::stdin().lines().map_while(|line| line.ok()?.parse().ok()) {
        throttle.set_limit(limit);
    }
    std::process::exit(0);
}

fn bind(address: &str, token: &Token) -> Result<Listener> {
    for _ in 1..BIND_TRIES {
        match Listener::bind(address, token) {
            Err(error) if error.kind() == ErrorKind::Failed => std::thread::sleep(BIND_RETRY_DELAY),
            outcome => return outcome,
        }
    }
    Listener::bind(address, token)
}

/// By default a free port on `own_ip`, the address from which we reach the coordinator.
fn listen_address(config: &ChildConfig, own_ip: IpAddr) -> String {
    if let Some(address) = &config.listen {
        return address.clone();
    }
    // On the coordinator's own machine, we must be reachable from wherever it is.
    let ip = if own_ip.is_loopback() { config.assignment.coordinator_ip } else { own_ip };
    SocketAddr::new(ip, 0).to_string()
}

/// Where peers are to dial us. On the coordinator's machine it may stay unspecified: see [`Process::dial_address`].
fn advertised_address(listener: &Listener, own_ip: IpAddr) -> SocketAddr {
    let mut address = listener.address;
    if address.ip().is_unspecified() && !own_ip.is_loopback() {
        address.set_ip(own_ip);
    }
    address
}

/// Whether the coordinator takes this process into the attempt.
fn register(link: &Link, config: &ChildConfig, address: SocketAddr) -> bool {
    let hello = Hello::Process { attempt: config.assignment.attempt.clone(), index: config.assignment.index, address };
    link.send(&hello).is_ok() && matches!(link.receive::<Result<()>>(), Ok(Ok(())))
}

/// Passes the coordinator's commands on, and exits the process when the connection closes.
fn read_commands(link: &Link, begin: &Sender<Vec<SocketAddr>>, grants: &Sender<u64>, lease: &Lease) {
    while let Ok(command) = link.receive() {
        match command {
            ProcessCommand::Begin(addresses) => {
                let _ = begin.send(addresses);
            }
            ProcessCommand::Grant(bytes) => {
                let _ = grants.send(bytes);
            }
            ProcessCommand::HandOver => lease.is_handing_over.store(true, Ordering::Relaxed),
            ProcessCommand::Halt => lease.is_halted.store(true, Ordering::Relaxed),
        }
    }
    std::process::exit(0);
}

/// A process that has registered.
struct Process {
    config: ChildConfig,
    contact: Contact,
    /// The coordinator's, which holds between peers too.
    timeout: Duration,
    reporter: Arc<Reporter>,
    lease: &'static Lease,
}

impl Process {
    fn compute(&self, listener: Listener, addresses: &[SocketAddr]) -> Result<(), ProcessFailure> {
        let assignment = &self.config.assignment;
        if let Err(error) = Isa::choose(assignment.simd) {
            return Err(ProcessFailure { error, suspect: assignment.index, lack: Some(Lack::Instructions) });
        }
        let addresses: Vec<String> = addresses.iter().map(|&address| self.dial_address(address)).collect();
        let rendezvous = Rendezvous {
            session: assignment.attempt.0.clone(),
            index: assignment.index.0,
            addresses: &addresses,
            token: &self.contact.token,
            connect_timeout: self.timeout,
            silence_timeout: self.timeout,
        };
        let (mesh, allocator) = Mesh::connect(&rendezvous, listener).map_err(|fault| ProcessFailure {
            error: fault.error,
            suspect: ProcessIndex(fault.process),
            lack: None,
        })?;
        // If the coordinator is lost, the thread that reads its commands finds that too.
        let _ = self.reporter.send(&Report::Connected, &[]);

        let outcome = if assignment.index == ProcessIndex::LEADER {
            let Self { contact, reporter, lease, .. } = self;
            Leader { assignment, contact, reporter, lease, mesh: &mesh }.run(allocator)
        } else {
            follow(&Options::of_machine(assignment.threads, assignment.simd), allocator, || mesh.check())
        };
        if let Err(error) = outcome {
            // The links to our peers are not aborted: the coordinator must hear the cause from us, before it hears
            // from them that we are gone.
            let suspect = mesh.lost_process().map_or(assignment.index, ProcessIndex);
            return Err(ProcessFailure {
                error: mesh.explain(error),
                suspect,
                lack: self.lease.shortage().map(Lack::Memory),
            });
        }
        mesh.finish();
        Ok(())
    }

    /// A peer with an unspecified address is on the coordinator's machine, so we reach it as we reach that.
    fn dial_address(&self, mut peer: SocketAddr) -> String {
        if peer.ip().is_unspecified() {
            peer.set_ip(self.config.coordinator.ip());
        }
        peer.to_string()
    }
}
