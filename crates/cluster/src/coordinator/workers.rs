//! The coordinator's side of a worker's connection, and draining.

use std::convert::Infallible;
use std::io;

use super::attempt::event::Event;
use super::shared::Shared;
use super::state::{ClusterState, ConnectedWorker};
use crate::net::link::Link;
use crate::protocol::worker::{WorkerCommand, WorkerReport};
use crate::status::cluster::{Machine, WorkerId, WorkerStatus};
use betwixt_engine::{Error, Result};
use betwixt_job::timetable::now;

/// Lists a worker for as long as its connection lasts, and passes on what becomes of it and of its processes.
pub(super) fn serve_worker(shared: &Shared, link: &Link, machine: Machine, drained: bool) -> io::Result<Infallible> {
    let worker = add_worker(shared, link, machine, drained)?;
    let remark = if drained { ", and is still drained" } else { "" };
    shared.log(&format!("{worker} joined from {}{remark}", worker.address));
    shared.notify_change();

    let cause = loop {
        match link.receive() {
            Ok(report) => take_report(shared, worker.id, report),
            Err(cause) => break cause,
        }
    };
    let mut state = shared.state();
    state.workers.remove(&worker.id);
    state.policy.remove_worker(worker.id, shared.uptime());
    for attempt in state.attempts.values() {
        let _ = attempt.send(Event::WorkerLost { worker: worker.id, cause: cause.to_string() });
    }
    shared.notify_change();
    shared.log(&format!("{worker} is lost: {cause}"));
    Err(cause)
}

fn add_worker(shared: &Shared, link: &Link, machine: Machine, drained: bool) -> io::Result<WorkerStatus> {
    let address = link.peer_address()?.ip();
    let mut state = shared.state();
    state.counters.joined_workers += 1;
    let id = WorkerId(state.counters.joined_workers);
    let status = WorkerStatus::new(id, machine, address, now(), drained);
    state.policy.add_worker(&status, shared.uptime());
    state.workers.insert(id, ConnectedWorker { status: status.clone(), link: link.clone(), processes: Vec::new() });
    Ok(status)
}

fn take_report(shared: &Shared, id: WorkerId, report: WorkerReport) {
    let mut state = shared.state();
    let Some(worker) = state.workers.get_mut(&id) else { return };
    match report {
        WorkerReport::Exited { attempt, how } => {
            worker.processes.retain(|process| process.attempt != attempt);
            if let Some(attempt) = state.attempts.get(&attempt) {
                let _ = attempt.send(Event::ProcessExited { worker: id, how });
            }
            shared.notify_change();
        }
        WorkerReport::BusyThreads(threads) => {
            for process in &mut worker.processes {
                let reported = threads.iter().find(|(attempt, _)| *attempt == process.attempt);
                process.busy_threads = reported.map_or(0.0, |&(_, busy)| busy);
            }
        }
    }
}

/// Drains the worker of this number, or else all of this name, or puts them back into service. Returns them.
pub(super) fn drain(shared: &Shared, name: &str, is_drained: bool) -> Result<Vec<WorkerStatus>> {
    let mut state = shared.state();
    let ids = find_workers(&state, name)?;
    let mut links = Vec::new();
    for &id in &ids {
        state.policy.set_drained(id, is_drained);
        let Some(worker) = state.workers.get_mut(&id) else { continue };
        if worker.status.drained != is_drained {
            worker.status.drained = is_drained;
            shared.log(&format!("{} is {}", worker.status, if is_drained { "drained" } else { "back in service" }));
            links.push(worker.link.clone());
        }
    }
    let workers = ids.iter().map(|id| state.worker_status(&state.workers[id])).collect();
    drop(state);
    shared.notify_change();
    for link in links {
        // If this fails, the thread that serves the worker finds it lost.
        let _ = link.send(&WorkerCommand::SetDrained(is_drained));
    }
    Ok(workers)
}

/// A name comes before a number, since a number changes when its worker joins again.
fn find_workers(state: &ClusterState, name: &str) -> Result<Vec<WorkerId>> {
    let all = || state.workers.values().map(|worker| &worker.status);
    let mut found: Vec<_> = all().filter(|worker| worker.machine.name == name).map(|worker| worker.id).collect();
    if found.is_empty() {
        found.extend(all().map(|worker| worker.id).find(|id| id.to_string() == name));
    }
    if found.is_empty() {
        return Err(Error::invalid(format!("no worker that is connected has the name or the number {name:?}"))
            .hint("`betwixt status` lists them"));
    }
    Ok(found)
}
