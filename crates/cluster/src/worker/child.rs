//! A worker's hold on its child process.
//!
//! Two pipes tie their lives together, with no signal handler. The child exits when its standard input closes, as it
//! does when the worker dies. The worker learns that the child has ended when the child's standard output closes.

use std::io::{self, Write};
use std::net::SocketAddr;
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;

use serde::{Deserialize, Serialize};

use crate::net::link::Link;
use crate::protocol::worker::{Assignment, ProcessExit};
use crate::status::job::JobId;
use crate::sync::lock;

/// All that a child is told: one line of JSON on its standard input, where no list of processes shows the token.
#[derive(Serialize, Deserialize)]
pub(super) struct ChildConfig {
    pub assignment: Assignment,
    pub coordinator: SocketAddr,
    pub token: String,
    /// Where to listen for peers, if the worker was told.
    pub listen: Option<String>,
}

/// A child that was started. However it ends, the coordinator is sent one [`ProcessExit`]. Dropping it kills it, and
/// waits until that is sent.
pub(super) struct ChildProcess {
    /// Is taken by whoever comes first: `drop` to kill it, or the watcher on seeing it end.
    child: Arc<Mutex<Option<Child>>>,
    watcher: Option<JoinHandle<()>>,
}

impl ChildProcess {
    pub fn spawn(mut command: Command, config: &ChildConfig, coordinator: Link, log: fn(&str)) -> io::Result<Self> {
        let config_line = serde_json::to_string(config)?;
        let job = config.assignment.job.clone();
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let mut input = child.stdin.take().expect("it is piped");
        let mut output = child.stdout.take().expect("it is piped");
        log(&format!("working on job {job}, in process {}", child.id()));

        let child = Arc::new(Mutex::new(Some(child)));
        let watched = Arc::clone(&child);
        let watcher = std::thread::spawn(move || {
            // Either step fails only if the child has ended. `input` stays open for as long as this thread runs.
            if writeln!(input, "{config_line}").is_ok() {
                let _ = io::copy(&mut output, &mut io::sink());
            }
            // If the coordinator is lost, the worker's own thread finds that too.
            let _ = coordinator.send(&reap(&watched, &job, log));
        });
        Ok(Self { child, watcher: Some(watcher) })
    }
}

/// Says how a child ended whose output has closed.
fn reap(child: &Mutex<Option<Child>>, job: &JobId, log: fn(&str)) -> ProcessExit {
    let own_exit = lock(child).take().and_then(|mut child| child.wait().ok());
    let Some(status) = own_exit else { return ProcessExit("was stopped".into()) };
    if !status.success() {
        log(&format!("the process of job {job} ended with {status}"));
    }
    ProcessExit(format!("ended with {status}"))
}

impl Drop for ChildProcess {
    fn drop(&mut self) {
        // The lock is held until the child is gone, so the watcher cannot report an exit any sooner.
        if let Some(mut child) = lock(&self.child).take()
            && child.kill().is_ok()
        {
            let _ = child.wait();
        }
        if let Some(watcher) = self.watcher.take() {
            let _ = watcher.join();
        }
    }
}
