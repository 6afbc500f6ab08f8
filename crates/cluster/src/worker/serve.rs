//! The worker's loop: join the coordinator, and start and stop child processes as it commands.

use std::convert::Infallible;
use std::io;
use std::num::NonZeroUsize;
use std::process::Command;
use std::sync::mpsc::{self, Sender};
use std::time::Duration;

use sysinfo::System;

use super::child::ChildConfig;
use super::children::{Children, Event};
use super::machine::memory_bytes;
use crate::contact::Contact;
use crate::net::link::Link;
use crate::net::listener::Listener;
use crate::protocol::hello::Hello;
use crate::protocol::worker::{Assignment, WorkerCommand};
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
    /// The most bytes of memory to lend. By default all that the machine and its limits allow.
    pub memory: Option<u64>,
    /// The vector instructions for jobs that name none.
    pub simd: Simd,
    /// Where its processes listen for their peers. By default a free port, on the address that reaches the coordinator.
    pub listen: Option<String>,
    /// Gives the program and arguments of a child process, anew for each attempt. That program must call
    /// [`attempt`](crate::attempt) of this same release, and leave its standard input and output to it.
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
        let machine = self.describe_machine()?;
        let mut drained = false;
        let address = &self.contact.address;
        loop {
            let link = self.join(&Hello::Worker { machine: machine.clone(), drained })?;
            (self.log)(&format!("joined the coordinator at {address} (threads: {})", self.thread_count()));
            let Err(cause) = self.follow_commands(&link, &mut drained);
            link.close();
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
            memory: memory_bytes().into_iter().chain(self.memory).min().unwrap_or(0),
            fixed_port: self.listen.as_ref().is_some_and(|address| !address.ends_with(":0")),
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

    /// Returns when the coordinator is lost, which kills the children.
    fn follow_commands(&self, link: &Link, drained: &mut bool) -> io::Result<Infallible> {
        let (sender, events) = mpsc::channel();
        pass_commands_on(link.clone(), sender.clone())?;
        let mut children = Children::new(link, self.thread_count(), self.log);
        loop {
            let event = events.recv_timeout(children.patience()).ok();
            children.book_time();
            match event {
                Some(Event::Command(command)) => match command? {
                    WorkerCommand::Start(assignment) => {
                        let config = self.child_config(assignment, link)?;
                        children.start((self.attempt_command)(), &config, sender.clone())?;
                    }
                    WorkerCommand::Stop(attempt) => children.stop(&attempt)?,
                    WorkerCommand::SetDrained(is_drained) => {
                        *drained = is_drained;
                        (self.log)(if is_drained { "drained: no more jobs will come" } else { "back in service" });
                    }
                },
                Some(Event::Usage(attempt, usage)) => children.set_usage(&attempt, usage),
                Some(Event::Ended(attempt)) => children.reap(&attempt)?,
                None => {}
            }
            children.share_threads()?;
        }
    }

    fn child_config(&self, mut assignment: Assignment, link: &Link) -> io::Result<ChildConfig> {
        let lent = self.thread_count();
        let threads = assignment.threads.map_or(lent, |limit| limit.get().min(lent));
        assignment.threads = NonZeroUsize::new(threads);
        if assignment.simd == Simd::Auto {
            assignment.simd = self.simd;
        }
        Ok(ChildConfig {
            assignment,
            coordinator: link.peer_address()?,
            token: self.contact.token.secret().into(),
            listen: self.listen.clone(),
        })
    }
}

/// Reads the coordinator's commands on a thread of its own, until the link fails.
fn pass_commands_on(link: Link, events: Sender<Event>) -> io::Result<()> {
    let read = move || {
        loop {
            let command = link.receive();
            let is_last = command.is_err();
            if events.send(Event::Command(command)).is_err() || is_last {
                return;
            }
        }
    };
    std::thread::Builder::new().spawn(read).map(drop)
}
