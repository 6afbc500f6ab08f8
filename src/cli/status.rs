//! `status` and `cancel`.

use std::io::{self, Write};

use betwixt_cluster::{JobId, JobKind, JobState, JobStatus, ScheduleStatus, Status, WorkerStatus};
use betwixt_engine::{Error, Result, respell};
use betwixt_formats::write::{Destination, grouped, printable, shortened};
use betwixt_job::timetable::now;
use clap::Args;
use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use super::cluster_flags::ContactFlags;
use super::console;
use super::progress::duration;
use super::submit::connect;

pub(super) const EXAMPLES: &str = "\
Examples:
  betwixt status
  betwixt status 3f9c01b27ad4 --json";

pub(super) const CANCEL_EXAMPLES: &str = "\
Examples:
  betwixt cancel 3f9c01b27ad4";

// These are round choices, for a terminal.
/// The table leaves out older jobs that have ended.
const MAX_ENDED_ROWS: usize = 20;
const MAX_NAME_WIDTH: usize = 32;
const COLUMN_GAP: usize = 2;

#[derive(Args)]
pub(super) struct StatusFlags {
    /// One job [default: all jobs, workers and schedules]
    id: Option<JobId>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    contact: ContactFlags,
}

#[derive(Args)]
pub(super) struct CancelFlags {
    /// The job
    id: JobId,
    #[command(flatten)]
    contact: ContactFlags,
}

pub(super) fn status(flags: &StatusFlags) -> Result<()> {
    let mut client = connect(flags.contact.contact()?)?;
    match &flags.id {
        Some(id) => print(&client.job(id)?, flags.json, write_job),
        None => print(&client.status()?, flags.json, write_cluster),
    }
}

pub(super) fn cancel(flags: &CancelFlags) -> Result<()> {
    match connect(flags.contact.contact()?)?.cancel(&flags.id)?.state {
        JobState::Cancelled => Ok(()),
        state => Err(Error::failed(format!("job {} has ended already: it is {}", flags.id, state.name()))),
    }
}

fn print<T: Serialize>(value: &T, as_json: bool, write_text: fn(&T, &mut dyn Write) -> io::Result<()>) -> Result<()> {
    let staged = Destination::Stdout.stage(|out| {
        if as_json { writeln!(out, "{:#}", serde_json::to_value(value)?) } else { write_text(value, out) }
    })?;
    staged.commit()
}

fn write_cluster(status: &Status, out: &mut dyn Write) -> io::Result<()> {
    if let Some(problem) = &status.disk.problem {
        writeln!(out, "warning: {}\n", respell(problem, console::as_flag))?;
    }
    let header = ["worker", "name", "address", "threads", "simd", "memory", "jobs"];
    table(header, status.workers.iter().map(worker_row), "no worker is connected", out)?;
    writeln!(out)?;
    if !status.schedules.is_empty() {
        let header = ["schedule", "state", "next run", "last success", ""];
        table(header, status.schedules.iter().map(schedule_row), "", out)?;
        writeln!(out)?;
    }
    let (ended, queue): (Vec<_>, Vec<_>) = status.jobs.iter().partition(|job| job.state.has_ended());
    let left_out = ended.len().saturating_sub(MAX_ENDED_ROWS);
    let rows = ended.into_iter().skip(left_out).chain(queue).map(job_row);
    table(["job", "name", "owner", "priority", "state", "done", ""], rows, "there are no jobs", out)?;
    if left_out > 0 {
        writeln!(out, "and {left_out} older ones, which --json lists")?;
    }
    Ok(())
}

fn worker_row(worker: &WorkerStatus) -> [String; 7] {
    let machine = &worker.machine;
    let simd = format!("{:?}", machine.simd).to_lowercase();
    let gigabytes = |bytes: u64| bytes as f64 / 1e9;
    let memory = format!("{:.1} of {:.1} GB", gigabytes(worker.reserved_memory), gigabytes(machine.memory));
    let ids = worker.jobs.iter().map(JobId::to_string).collect::<Vec<_>>().join(" ");
    let jobs = match (worker.drained, worker.jobs.is_empty()) {
        (true, true) => "drained".into(),
        (true, false) => format!("draining: {ids}"),
        (false, true) => "idle".into(),
        (false, false) => ids,
    };
    let threads = machine.threads.to_string();
    [worker.id.to_string(), machine.name.clone(), worker.address.to_string(), threads, simd, memory, jobs]
}

fn schedule_row(schedule: &ScheduleStatus) -> [String; 5] {
    let name = shortened(&schedule.name, MAX_NAME_WIDTH);
    let next_run = schedule.next_run_local.clone().unwrap_or("-".into());
    let success = schedule.last_success.map_or("never".into(), |then| format!("{} ago", time_between(then, now())));
    let mut remarks = Vec::new();
    remarks.extend(schedule.waiting.clone());
    remarks.extend(schedule.next_retry.map(|retry| format!("tried again in {}", time_between(now(), retry))));
    remarks.extend(schedule.error.as_ref().map(on_one_line));
    [name, schedule.state.name().into(), next_run, success, remarks.join("; ")]
}

fn job_row(job: &JobStatus) -> [String; 7] {
    let name = shortened(&job.submission.name, MAX_NAME_WIDTH);
    let owner = shortened(job.submission.owner.as_deref().unwrap_or("-"), MAX_NAME_WIDTH);
    let priority = job.submission.priority.weight().to_string();
    [job.id.to_string(), name, owner, priority, job.state.name().into(), percent(job), remark(job)]
}

fn write_job(job: &JobStatus, out: &mut dyn Write) -> io::Result<()> {
    let name = printable(&job.submission.name);
    let nodes = grouped(job.submission.nodes);
    let edges = grouped(job.submission.edges);
    let what = match job.submission.kind {
        JobKind::Scores => format!("{nodes} nodes and {edges} edges"),
        JobKind::Replay => format!("a replay of {edges} events among {nodes} nodes"),
        JobKind::Communities => format!("the communities of {nodes} nodes and {edges} edges"),
    };
    writeln!(out, "job {}: {name}, {what}", job.id)?;
    writeln!(out, "{}, {}  {}", job.state.name(), percent(job), printable(&remark(job)))?;
    let owner = printable(job.submission.owner.as_deref().unwrap_or("-"));
    write!(out, "owner: {owner}; priority: {}", job.submission.priority.weight())?;
    if let Some(graph) = &job.submission.graph {
        write!(out, "; graph: {}", printable(graph))?;
    }
    if let Some(limit) = job.submission.time_limit {
        write!(out, "; time limit: {}, of which {} used", duration(limit), duration(job.seconds_run.min(limit)))?;
    }
    writeln!(out)?;
    writeln!(out, "attempts: {}; workers: {}", job.attempts, job.workers)?;
    if let Some(setback) = &job.setback {
        writeln!(out, "last setback: {}", printable(&respell(setback, console::as_flag)))?;
    }
    let Some(summary) = job.summary.as_ref().filter(|_| job.submission.kind == JobKind::Scores) else { return Ok(()) };
    writeln!(out)?;
    table(["top", &summary.measure], summary.top.iter().cloned().map(Into::into), "there are no scores", out)
}

fn percent(job: &JobStatus) -> String {
    format!("{}%", (job.progress * 100.0).floor())
}

/// The one thing that is most worth knowing of a job.
fn remark(job: &JobStatus) -> String {
    if let Some(error) = &job.error {
        return on_one_line(error);
    }
    if let Some(cause) = &job.waiting {
        return respell(cause, console::as_flag);
    }
    if let Some(stage) = &job.stage {
        let mut parts = vec![stage.clone()];
        if job.busy_threads > 0.0 {
            parts.push(format!("on {:.1} threads", job.busy_threads));
        }
        parts.extend(job.seconds_left.map(|left| format!("about {} left", duration(left.max(1.0).round()))));
        parts.extend(job.submission.time_limit.map(|limit| format!("limited to {}", duration(limit))));
        return parts.join(", ");
    }
    match (job.started, job.ended) {
        (Some(start), Some(end)) => format!("took {}", time_between(start, end)),
        _ => String::new(),
    }
}

/// With its keys spelt as flags.
fn on_one_line(error: &Error) -> String {
    respell(&error.to_string(), console::as_flag).replace("\n ", ";")
}

fn time_between(from: u64, to: u64) -> String {
    duration(to.saturating_sub(from) as f64)
}

/// Writes rows in aligned columns under a header, or `if_empty` if there are none.
pub(super) fn table<const N: usize>(
    header: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
    if_empty: &str,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut lines = vec![header.map(printable)];
    lines.extend(rows.map(|row| row.map(|cell| printable(&cell))));
    if lines.len() == 1 {
        return writeln!(out, "{if_empty}");
    }
    let widths: [usize; N] =
        std::array::from_fn(|column| lines.iter().map(|cells| cells[column].width()).max().unwrap_or(0));
    for cells in &lines {
        let mut line = String::new();
        for (cell, width) in cells.iter().zip(widths) {
            line.push_str(cell);
            line.push_str(&" ".repeat(width + COLUMN_GAP - cell.width()));
        }
        writeln!(out, "{}", line.trim_end())?;
    }
    Ok(())
}
