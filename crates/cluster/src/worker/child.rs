//! A worker's hold on one child process.
//!
//! Two pipes tie their lives together, with no signal handler. The child exits when its standard input closes, as it
//! does when the worker dies. The worker learns that the child has ended when the child's standard output closes. Each
//! message on them is a line of JSON:
//!
//! | pipe | carries |
//! | --- | --- |
//! | standard input | the [`ChildConfig`], and then the child's limit of threads whenever that changes |
//! | standard output | its [`Usage`], whenever that changes |

use std::io::{self, BufRead, BufReader, Write};
use std::net::SocketAddr;
use std::process::{Child, ChildStdin, Command, ExitStatus, Stdio};

use serde::{Deserialize, Serialize};

use super::machine::has_limited_address_space;
use super::shares::Usage;
use crate::protocol::worker::Assignment;

/// What a child is told first. No list of processes shows its standard input, so that can carry the token.
#[derive(Serialize, Deserialize)]
pub(super) struct ChildConfig {
    pub assignment: Assignment,
    pub coordinator: SocketAddr,
    pub token: String,
    /// Where to listen for peers, if the worker was told.
    pub listen: Option<String>,
}

/// A child that was started. Dropping it kills it, and waits until it is gone.
pub(super) struct ChildProcess {
    child: Child,
    input: ChildStdin,
    /// The last that it was sent. It starts with none.
    thread_limit: usize,
}

impl ChildProcess {
    /// `hear` gets each usage that the child reports, on a thread of its own, and `None` when the child has ended.
    pub fn spawn(
        mut command: Command,
        config: &ChildConfig,
        hear: impl Fn(Option<Usage>) + Send + 'static,
    ) -> io::Result<Self> {
        let config_line = serde_json::to_string(config)?;
        // The GNU C library reserves 64 MB of address space for each thread that allocates, and a child has several
        // threads for each of its connections. They would leave none for the job.
        if has_limited_address_space() && std::env::var_os("MALLOC_ARENA_MAX").is_none() {
            command.env("MALLOC_ARENA_MAX", "2");
        }
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let input = child.stdin.take().expect("it is piped");
        let output = BufReader::new(child.stdout.take().expect("it is piped"));
        let mut process = Self { child, input, thread_limit: 0 };
        std::thread::Builder::new().spawn(move || {
            // The program that starts a child, such as Python, may print lines of its own.
            let lines = output.split(b'\n').map_while(Result::ok);
            lines.filter_map(|line| serde_json::from_slice(&line).ok()).for_each(|usage| hear(Some(usage)));
            hear(None);
        })?;
        process.send_line(&config_line);
        Ok(process)
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn set_thread_limit(&mut self, limit: usize) {
        if std::mem::replace(&mut self.thread_limit, limit) != limit {
            self.send_line(&limit.to_string());
        }
    }

    /// This fails only if the child has ended, which its output shows too.
    fn send_line(&mut self, line: &str) {
        let _ = self.input.write_all(format!("{line}\n").as_bytes());
    }

    /// How a child ended whose output has closed.
    pub fn exit_status(&mut self) -> io::Result<ExitStatus> {
        self.child.wait()
    }
}

impl Drop for ChildProcess {
    fn drop(&mut self) {
        if self.child.kill().is_ok() {
            let _ = self.child.wait();
        }
    }
}
