//! A worker's processes, for as long as one connection to the coordinator lasts.
//!
//! One thread has them all, and takes [`Event`]s from a channel. After each it works out their [`Shares`] anew.

use std::collections::BTreeMap;
use std::io;
use std::process::Command;
use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

use super::child::{ChildConfig, ChildProcess};
use super::shares::{Shares, Usage};
use crate::net::link::Link;
use crate::protocol::worker::{AttemptId, WorkerCommand, WorkerReport};
use crate::status::job::JobId;

// These are round choices.
/// How often the turn can pass among processes whose usage does not change.
const TIME_SLICE: Duration = Duration::from_millis(50);
/// How often the coordinator is told how many threads each process keeps busy.
const REPORT_INTERVAL: Duration = Duration::from_secs(1);

pub(super) enum Event {
    /// What came from the coordinator. An error is the last.
    Command(io::Result<WorkerCommand>),
    Usage(AttemptId, Usage),
    Ended(AttemptId),
}

/// However a process ends, the coordinator is sent one [`WorkerReport::Exited`]. Dropping this kills them all.
pub(super) struct Children<'a> {
    coordinator: &'a Link,
    log: fn(&str),
    processes: BTreeMap<AttemptId, Process>,
    shares: Shares<AttemptId>,
    /// The time up to which the shares are booked.
    booked: Instant,
    reported: Instant,
}

struct Process {
    job: JobId,
    child: ChildProcess,
    /// The thread-seconds that it had used at the last report.
    reported_use: f64,
}

impl<'a> Children<'a> {
    pub fn new(coordinator: &'a Link, threads: usize, log: fn(&str)) -> Self {
        let now = Instant::now();
        Self { coordinator, log, processes: BTreeMap::new(), shares: Shares::new(threads), booked: now, reported: now }
    }

    /// How long the worker may wait for an event before it calls [`Self::share_threads`] anyway.
    pub fn patience(&self) -> Duration {
        if self.processes.len() > 1 { TIME_SLICE } else { REPORT_INTERVAL }
    }

    /// Call this before anything changes.
    pub fn book_time(&mut self) {
        let since = std::mem::replace(&mut self.booked, Instant::now());
        self.shares.pass_time((self.booked - since).as_secs_f64());
    }

    pub fn start(&mut self, command: Command, config: &ChildConfig, events: Sender<Event>) -> io::Result<()> {
        let assignment = &config.assignment;
        let attempt = assignment.attempt.clone();
        let hear = move |usage: Option<Usage>| {
            let _ = events.send(match usage {
                Some(usage) => Event::Usage(attempt.clone(), usage),
                None => Event::Ended(attempt.clone()),
            });
        };
        let child = match ChildProcess::spawn(command, config, hear) {
            Ok(child) => child,
            Err(cause) => return self.report_exit(&assignment.attempt, format!("could not be started: {cause}")),
        };
        (self.log)(&format!("working on job {}, in process {}", assignment.job, child.id()));
        self.shares.add(assignment.attempt.clone(), assignment.priority.weight());
        let process = Process { job: assignment.job.clone(), child, reported_use: 0.0 };
        self.processes.insert(assignment.attempt.clone(), process);
        Ok(())
    }

    /// Kills a process, unless it has ended.
    pub fn stop(&mut self, attempt: &AttemptId) -> io::Result<()> {
        let Some(process) = self.remove(attempt) else { return Ok(()) };
        // Its memory must be free before the coordinator gives it to another.
        drop(process);
        self.report_exit(attempt, "was stopped".into())
    }

    /// Takes note that a process has closed its output, unless that is because it was stopped.
    pub fn reap(&mut self, attempt: &AttemptId) -> io::Result<()> {
        let Some(mut process) = self.remove(attempt) else { return Ok(()) };
        let status = process.child.exit_status()?;
        if !status.success() {
            (self.log)(&format!("the process of job {} ended with {status}", process.job));
        }
        self.report_exit(attempt, format!("ended with {status}"))
    }

    pub fn set_usage(&mut self, attempt: &AttemptId, usage: Usage) {
        self.shares.set_usage(attempt, usage);
    }

    /// Tells each process its limit, and now and then tells the coordinator what they have used.
    pub fn share_threads(&mut self) -> io::Result<()> {
        for (attempt, limit) in self.shares.limits() {
            if let Some(process) = self.processes.get_mut(attempt) {
                process.child.set_thread_limit(limit);
            }
        }
        let interval = self.booked - self.reported;
        if interval < REPORT_INTERVAL {
            return Ok(());
        }
        self.reported = self.booked;
        let mut busy = Vec::new();
        for (attempt, process) in &mut self.processes {
            let used = self.shares.used(attempt);
            busy.push((attempt.clone(), (used - process.reported_use) / interval.as_secs_f64()));
            process.reported_use = used;
        }
        if busy.is_empty() { Ok(()) } else { self.coordinator.send(&WorkerReport::BusyThreads(busy)) }
    }

    fn remove(&mut self, attempt: &AttemptId) -> Option<Process> {
        self.shares.remove(attempt);
        self.processes.remove(attempt)
    }

    fn report_exit(&self, attempt: &AttemptId, how: String) -> io::Result<()> {
        self.coordinator.send(&WorkerReport::Exited { attempt: attempt.clone(), how })
    }
}
