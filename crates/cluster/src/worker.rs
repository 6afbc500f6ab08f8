//! Lends a machine to a cluster. Each attempt at a job runs in a child process, so that no crash or hang outlives it.

use std::convert::Infallible;
use std::io::{self, Write};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::Duration;

use sysinfo::{MemoryRefreshKind, RefreshKind, System};

use super::api::{Assignment, Exit, Hello, Machine, Order};
use super::attempt::{ATTEMPT_COMMAND, Brief};
use super::net::{Door, Link};
use super::{Contact, lock};
use betwixt_engine::Isa;
use betwixt_engine::{ErrorKind, Options, Result, Simd};

const FIRST_RETRY: Duration = Duration::from_millis(50);
const SLOWEST_RETRY: Duration = Duration::from_secs(2);

pub struct Worker {
    pub contact: Contact,
    /// By default the host's.
    pub name: Option<String>,
    /// Only `threads` and `simd` count.
    pub machine: Options,
    /// Where its processes listen for their peers. By default a free port, on the address that reaches the coordinator.
    pub listen: Option<String>,
    pub log: fn(&str),
}

pub fn host_name() -> String {
    System::host_name().unwrap_or_else(|_| "worker".into())
}

impl Worker {
    /// Serves for ever, through any restarts of the coordinator, unless that refuses it.
    pub fn serve(&self) -> Result<Infallible> {
        self.listen.iter().try_for_each(|address| Door::open(address, &self.contact.token).map(drop))?;
        let (threads, simd) = (self.machine.thread_count(), Isa::choose(self.machine.simd)?.simd());
        let name = self.name.clone().unwrap_or_else(host_name);
        let hello = Hello::Worker(Machine { name, threads, simd, memory: memory() });
        let (address, mut pause) = (&self.contact.address, FIRST_RETRY);
        loop {
            match self.contact.greet(&hello).unwrap_or_else(|cause| Err(self.contact.unreachable(&cause))) {
                Ok(link) => {
                    (self.log)(&format!("joined the coordinator at {address} (threads: {threads})"));
                    let Err(cause) = self.obey(&link);
                    (self.log)(&format!("the coordinator at {address} is lost: {cause}"));
                    pause = FIRST_RETRY;
                }
                Err(refusal) if refusal.kind() == ErrorKind::Invalid => return Err(refusal),
                Err(error) if pause == FIRST_RETRY * 8 => (self.log)(&format!("still trying: {error}")),
                Err(_) => {}
            }
            std::thread::sleep(pause);
            pause = SLOWEST_RETRY.min(pause * 2);
        }
    }

    fn obey(&self, link: &Link) -> io::Result<Infallible> {
        let mut running = None;
        loop {
            let order = link.receive()?;
            drop(running.take());
            if let Order::Start(assignment) = order {
                match self.start(assignment, link) {
                    Ok(process) => running = Some(process),
                    Err(cause) => link.send(&Exit(format!("could not be started: {cause}")))?,
                }
            }
        }
    }

    fn start(&self, mut assignment: Assignment, link: &Link) -> io::Result<Process> {
        assignment.threads = assignment.threads.into_iter().chain(self.machine.thread_count().try_into()).min();
        if assignment.simd == Simd::Auto {
            assignment.simd = self.machine.simd;
        }
        let (job, listen) = (assignment.job.clone(), self.listen.clone());
        let (coordinator, token) = (link.addresses()?.1, self.contact.token.secret().into());
        let brief = serde_json::to_string(&Brief { assignment, coordinator, token, listen })?;

        // After an upgrade in place, only this link still leads to our own release.
        let program = std::env::current_exe().ok().filter(|path| path.exists()).unwrap_or("/proc/self/exe".into());
        let mut child =
            Command::new(program).arg(ATTEMPT_COMMAND).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let (mut input, mut output) = child.stdin.take().zip(child.stdout.take()).expect("both are piped");
        (self.log)(&format!("working on job {job}, in process {}", child.id()));
        let (child, link) = (Arc::new(Mutex::new(Some(child))), link.clone());
        let (watched, log) = (Arc::clone(&child), self.log);
        let watcher = std::thread::spawn(move || {
            // The child ends when its input closes, as it does when we die; and its output closes when it ends.
            let _ = writeln!(input, "{brief}").and_then(|()| io::copy(&mut output, &mut io::sink()));
            let unbidden = lock(&watched).take().and_then(|mut child| child.wait().ok());
            if let Some(status) = unbidden.filter(|status| !status.success()) {
                log(&format!("the process of job {job} ended with {status}"));
            }
            let _ = link.send(&Exit(unbidden.map_or("was stopped".into(), |status| format!("ended with {status}"))));
        });
        Ok(Process { child, watcher: Some(watcher) })
    }
}

/// Dropping it kills it, and waits until the coordinator has been told.
struct Process {
    /// Taken by whoever ends it, or sees it end.
    child: Arc<Mutex<Option<Child>>>,
    watcher: Option<JoinHandle<()>>,
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = lock(&self.child).take().map(|mut child| child.kill().and_then(|()| child.wait()));
        let _ = self.watcher.take().map(JoinHandle::join);
    }
}

/// The machine's, or its container's. Unknown counts as none.
fn memory() -> u64 {
    let ram = RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram());
    let Ok(system) = System::new_with_specifics(ram) else { return 0 };
    system.cgroup_limits().into_iter().map(|group| group.total_memory).fold(system.total_memory(), u64::min)
}
