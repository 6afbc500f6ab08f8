//! `betwixt drain`.

use std::time::Duration;

use betwixt_cluster::{Client, WorkerStatus, host_name};
use betwixt_engine::Result;
use betwixt_formats::write::printable;
use clap::Args;

use super::cluster_flags::ContactFlags;
use super::console;
use super::submit::connect;

pub(super) const EXAMPLES: &str = "\
Examples:
  betwixt drain node2 && ssh node2 reboot       returns once no job is left on it
  betwixt drain node2 --undo

Jobs move to the other workers with all their finished work. A job for communities ends where it is. A worker \
stays drained until --undo, or until it is started again.";

/// How often the status is asked for while the jobs move. A round choice.
const POLL_INTERVAL: Duration = Duration::from_millis(200);

#[derive(Args)]
pub(super) struct DrainFlags {
    /// A worker's number, or the name of one or more [default: this host's name]
    worker: Option<String>,
    /// Put it back into service
    #[arg(long)]
    undo: bool,
    /// Return at once, and do not wait for its jobs to leave
    #[arg(long, conflicts_with = "undo")]
    detach: bool,
    #[command(flatten)]
    contact: ContactFlags,
}

pub(super) fn drain(flags: &DrainFlags) -> Result<()> {
    let mut client = connect(flags.contact.contact()?)?;
    let name = flags.worker.clone().unwrap_or_else(host_name);
    let workers = client.drain(&name, !flags.undo)?;
    let outcome = if flags.undo {
        "is back in service"
    } else if flags.detach {
        "gets no more jobs"
    } else {
        await_idle(&mut client, &workers)?;
        "is drained, and has no job"
    };
    for worker in &workers {
        console::note(&printable(&format!("{worker} {outcome}")));
    }
    Ok(())
}

/// A worker that is gone, or has joined again, has no job either.
fn await_idle(client: &mut Client, workers: &[WorkerStatus]) -> Result<()> {
    let is_ours = |now: &WorkerStatus| workers.iter().any(|then| (then.id, then.joined) == (now.id, now.joined));
    let mut has_announced = false;
    loop {
        let status = client.status()?;
        let Some(busy) = status.workers.iter().find(|worker| is_ours(worker) && !worker.jobs.is_empty()) else {
            return Ok(());
        };
        if !busy.drained {
            return Err(betwixt_engine::Error::failed(format!("{busy} was put back into service meanwhile")));
        }
        if !std::mem::replace(&mut has_announced, true) {
            console::note(&printable(&format!("waiting for the jobs on {busy} to move or end")));
        }
        std::thread::sleep(POLL_INTERVAL);
    }
}
