//! The worker's loop: join the coordinator, and start and stop a child process as it commands.

use std::convert::Infallible;
use std::io;
use std::num::NonZeroUsize;
use std::process::Command;
use std::time::Duration;

use sysinfo::{MemoryRefreshKind, RefreshKind, System};

use super::child::{ChildConfig, ChildProcess};
use crate::contact::Contact;
use crate::net::link::Link;
use crate::net::listener::Listener;
use crate::protocol::hello::Hello;
use crate::protocol::worker::{Assignment, ProcessExit, WorkerCommand};
use crate::status::cluster::Machine;
use betwixt_engine::{ErrorKind, Isa, Options, Result, Simd};

// The pause between two tries to join doubles from the first of these to the last. They are round choices.
const MIN_RETRY_DELAY: Duration = Duration::from_millis(50);
/// The log tells of the failure once, at this pause: a coordinator that is only starting has answered by then.
const LOGGED_RETRY_DELAY: Duration = MIN_RETRY_DELAY.saturating_mul(8);
const MAX_RETRY_DELAY: Duration = Duration::from_secs(2);

/// Lends this machine to a cluster.
pub struct Worker {
    /// The coordinator to join.
    pub contact: Contact,
    /// Its name in the status. By default the host's.
    pub name: Option<String>,
    /// The most threads to lend. By default one a core.
    pub threads: Option<NonZeroUsize>,
    /// The vector instructions for jobs that name none.
    pub simd: Simd,
    /// Where its processes listen for their peers. By default a free port, on the address that reaches the coordinator.
    pub listen: Option<String>,
    /// Gives the program and arguments of a child process, anew for each attempt. That program must call
    /// [`attempt`](crate::attempt) of this same release, and leave its standard input to it.
    pub attempt_command: Box<dyn Fn() -> Command + Send>,
    /// Takes each line of the log.
    pub log: fn(&str),
}

/// This machine's name, which is a worker's by default.
pub fn host_name() -> String {
    System::host_name().unwrap_or_else(|_| "worker".into())
}

impl Worker {
    /// Serves for ever, through any restarts of the coordinator, unless that refuses it.
    pub fn serve(&self) -> Result<Infallible> {
        if let Some(address) = &self.listen {
            // A bad address is better found now than in every attempt.
            Listener::bind(address, &self.contact.token)?;
        }
        let hello = Hello::Worker(self.describe_machine()?);
        let address = &self.contact.address;
        loop {
            let link = self.join(&hello)?;
            (self.log)(&format!("joined the coordinator at {address} (threads: {})", self.thread_count()));
            let Err(cause) = self.follow_commands(&link);
            drop(link);
            (self.log)(&format!("the coordinator at {address} is lost: {cause}"));
            std::thread::sleep(MIN_RETRY_DELAY);
        }
    }

    fn thread_count(&self) -> usize {
        Options::of_machine(self.threads, self.simd).thread_count()
    }

    fn describe_machine(&self) -> Result<Machine> {
        Ok(Machine {
            name: self.name.clone().unwrap_or_else(host_name),
            threads: self.thread_count(),
            simd: Isa::choose(self.simd)?.simd(),
            memory: memory_bytes(),
        })
    }

    /// Tries until the coordinator lets it in, or refuses it for good.
    fn join(&self, hello: &Hello) -> Result<Link> {
        let mut delay = MIN_RETRY_DELAY;
        loop {
            let error = match self.contact.connect_as(hello) {
                Ok(Ok(link)) => return Ok(link),
                Ok(Err(answer)) => answer,
                Err(cause) => self.contact.connection_error(&cause),
            };
            if error.kind() == ErrorKind::Invalid {
                return Err(error);
            }
            if delay == LOGGED_RETRY_DELAY {
                (self.log)(&format!("still trying: {error}"));
            }
            std::thread::sleep(delay);
            delay = MAX_RETRY_DELAY.min(delay * 2);
        }
    }

    /// Returns when the coordinator is lost, which kills the child.
    fn follow_commands(&self, link: &Link) -> io::Result<Infallible> {
        let mut child = None;
        loop {
            let command = link.receive()?;
            // Either command ends the child that is there. Dropping it kills it, and reports its exit.
            drop(child.take());
            match command {
                WorkerCommand::Stop => {}
                WorkerCommand::Start(assignment) => match self.start_child(assignment, link) {
                    Ok(started) => child = Some(started),
                    Err(cause) => link.send(&ProcessExit(format!("could not be started: {cause}")))?,
                },
            }
        }
    }

    fn start_child(&self, mut assignment: Assignment, link: &Link) -> io::Result<ChildProcess> {
        let lent = self.thread_count();
        let threads = assignment.threads.map_or(lent, |limit| limit.get().min(lent));
        assignment.threads = NonZeroUsize::new(threads);
        if assignment.simd == Simd::Auto {
            assignment.simd = self.simd;
        }
        let config = ChildConfig {
            assignment,
            coordinator: link.peer_address()?,
            token: self.contact.token.secret().into(),
            listen: self.listen.clone(),
        };
        ChildProcess::spawn((self.attempt_command)(), &config, link.clone(), self.log)
    }
}

/// The machine's memory, or its container's if that is less. Unknown counts as none.
fn memory_bytes() -> u64 {
    let ram = RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram());
    let Ok(system) = System::new_with_specifics(ram) else { return 0 };
    system.cgroup_limits().into_iter().map(|group| group.total_memory).fold(system.total_memory(), u64::min)
}
