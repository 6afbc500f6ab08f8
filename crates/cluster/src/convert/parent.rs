//! The coordinator's side of a conversion.

use std::io::{self, Read, Write};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver};

use serde::de::DeserializeOwned;

use super::order::Order;
use crate::net::token;
use betwixt_engine::{Error, Result};

/// No more is read of either output of a child. A round choice, far above any honest answer.
const MAX_OUTPUT_BYTES: u64 = 4 << 20;

/// Why a child has given no answer.
pub(crate) enum Death {
    OutOfMemory,
    OutOfTime,
    Other(Error),
}

/// Starts a child, and waits for its answer. The child is gone when this returns.
pub(crate) fn carry_out<T: DeserializeOwned>(mut command: Command, order: &Order) -> Result<Result<T>, Death> {
    let broken = |cause: io::Error| Death::Other(Error::failed(format!("the coordinator's child failed: {cause}")));
    let order_line = serde_json::to_string(order).map_err(|cause| broken(cause.into()))?;
    // The child changes its folder by itself. Python, as a launcher, would import modules from the one it starts in.
    command.env_remove(token::VARIABLE).env("TMPDIR", &order.folder);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().map_err(broken)?;

    // The child lives for as long as this stays open, and so never outlives the coordinator.
    let mut input = child.stdin.take().expect("it is piped");
    let answer = read_in_background(child.stdout.take().expect("it is piped"));
    let complaints = read_in_background(child.stderr.take().expect("it is piped"));
    // This fails only if the child has ended, which the steps below explain.
    let _ = writeln!(input, "{order_line}");

    let answer = answer.recv_timeout(order.limits.time);
    // A process that is dying already keeps the cause of its death.
    let _ = child.kill();
    let status = child.wait().map_err(broken)?;
    let answer = answer.map_err(|_| Death::OutOfTime)?;
    serde_json::from_str(&answer).map_err(|_| explain(status, &complaints.recv().unwrap_or_default()))
}

/// Gives all the text of a pipe, once that has closed.
fn read_in_background(pipe: impl Read + Send + 'static) -> Receiver<String> {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        let mut bytes = Vec::new();
        let _ = pipe.take(MAX_OUTPUT_BYTES).read_to_end(&mut bytes);
        let _ = sender.send(String::from_utf8_lossy(&bytes).into_owned());
    });
    receiver
}

fn explain(status: ExitStatus, complaints: &str) -> Death {
    // What Rust prints as it aborts, and how the system's refusal of a mapping or of a thread's stack reads.
    let signs = ["memory allocation of", "Cannot allocate memory", "failed to spawn thread"];
    if signs.iter().any(|sign| complaints.contains(sign)) {
        return Death::OutOfMemory;
    }
    let last_words = complaints.lines().find(|line| !line.is_empty()).unwrap_or("it said nothing");
    let error = Error::failed(format!("the coordinator's child ended with {status}: {last_words}"));
    Death::Other(error.hint("a process that is killed may lack memory"))
}
