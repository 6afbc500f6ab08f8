//! `status` and `cancel`.

use std::io::{self, Write};

use clap::Args;
use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use super::cluster_flags::ContactFlags;
use super::progress::duration;
use super::submit::connect;
use betwixt_cluster::{JobId, JobStatus, ScheduleStatus, State, Status, now};
use betwixt_engine::{Error, Result};
use betwixt_formats::write::{Destination, grouped, printable, shortened};

pub(super) const EXAMPLES: &str = "\
Examples:
  betwixt status
  betwixt status 3f9c01b27ad4 --json";

pub(super) const CANCEL_EXAMPLES: &str = "\
Examples:
  betwixt cancel 3f9c01b27ad4";

/// The table leaves out older jobs that have ended.
const ENDED_ROWS: usize = 20;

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
        Some(id) => print(&client.job(id)?, flags.json, one_job),
        None => print(&client.status()?, flags.json, everything),
    }
}

pub(super) fn cancel(flags: &CancelFlags) -> Result<()> {
    match connect(flags.contact.contact()?)?.cancel(&flags.id)?.state {
        State::Cancelled => Ok(()),
        state => Err(Error::failed(format!("job {} has ended already: it is {}", flags.id, state.name()))),
    }
}

fn print<T: Serialize>(value: &T, json: bool, text: fn(&T, &mut dyn Write) -> io::Result<()>) -> Result<()> {
    let content = |out: &mut (dyn Write + Send)| match json {
        true => writeln!(out, "{:#}", serde_json::to_value(value)?),
        false => text(value, out),
    };
    Destination::Stdout.stage(content)?.commit()
}

fn everything(status: &Status, out: &mut dyn Write) -> io::Result<()> {
    let workers = status.workers.iter().map(|worker| {
        let (machine, job) = (&worker.machine, worker.job.as_ref().map_or("idle".into(), JobId::to_string));
        let simd = format!("{:?}", machine.simd).to_lowercase();
        [
            worker.id.to_string(),
            machine.name.clone(),
            worker.address.to_string(),
            machine.threads.to_string(),
            simd,
            job,
        ]
    });
    table(["worker", "name", "address", "threads", "simd", "job"], workers, "no worker is connected", out)?;
    writeln!(out)?;
    if !status.schedules.is_empty() {
        let header = ["schedule", "state", "next run", "last success", ""];
        table(header, status.schedules.iter().map(schedule_row), "", out)?;
        writeln!(out)?;
    }
    let (ended, queue): (Vec<_>, Vec<_>) = status.jobs.iter().partition(|job| job.state.has_ended());
    let (older, ended) = ended.split_at(ended.len().saturating_sub(ENDED_ROWS));
    let jobs = ended.iter().chain(&queue).map(|job| {
        [job.id.to_string(), shortened(&job.submission.name, 32), job.state.name().into(), percent(job), remark(job)]
    });
    table(["job", "graph", "state", "done", ""], jobs, "there are no jobs", out)?;
    if older.is_empty() { Ok(()) } else { writeln!(out, "and {} older ones, which --json lists", older.len()) }
}

fn schedule_row(schedule: &ScheduleStatus) -> [String; 5] {
    let between = |from: u64, to: u64| duration(to.saturating_sub(from) as f64);
    let success = schedule.last_success.map_or("never".into(), |then| format!("{} ago", between(then, now())));
    let retry = schedule.next_retry.map(|retry| format!("tried again in {}", between(now(), retry)));
    let remarks: Vec<_> =
        [schedule.waiting.clone(), retry, schedule.error.as_ref().map(on_one_line)].into_iter().flatten().collect();
    let next = schedule.next_run_local.clone().unwrap_or("-".into());
    [shortened(&schedule.name, 32), schedule.state.name().into(), next, success, remarks.join("; ")]
}

fn on_one_line(error: &Error) -> String {
    error.to_string().replace("\n ", ";")
}

fn one_job(job: &JobStatus, out: &mut dyn Write) -> io::Result<()> {
    let graph = &job.submission;
    let (name, nodes, edges) = (printable(&graph.name), grouped(graph.nodes), grouped(graph.edges));
    writeln!(out, "job {}: {name}, {nodes} nodes and {edges} edges", job.id)?;
    writeln!(out, "{}, {}  {}", job.state.name(), percent(job), printable(&remark(job)))?;
    writeln!(out, "attempts: {}; workers: {}", job.attempts, job.workers)?;
    job.setback.iter().try_for_each(|setback| writeln!(out, "last setback: {}", printable(setback)))?;
    let Some(summary) = &job.summary else { return Ok(()) };
    writeln!(out)?;
    table(["top", &summary.measure], summary.top.iter().cloned().map(Into::into), "there are no scores", out)
}

fn percent(job: &JobStatus) -> String {
    format!("{}%", (job.progress * 100.0).floor())
}

fn remark(job: &JobStatus) -> String {
    let left = job.seconds_left.map(|left| format!(", about {} left", duration(left.max(1.0).round())));
    let running = job.stage.as_ref().map(|stage| format!("{stage}{}", left.unwrap_or_default()));
    let took =
        job.ended.zip(job.started).map(|(end, start)| format!("took {}", duration(end.saturating_sub(start) as f64)));
    let error = job.error.as_ref().map(on_one_line);
    error.or(job.waiting.clone()).or(running).or(took).unwrap_or_default()
}

pub(super) fn table<const N: usize>(
    header: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
    if_empty: &str,
    out: &mut dyn Write,
) -> io::Result<()> {
    let rows = [header.map(String::from)].into_iter().chain(rows);
    let rows: Vec<_> = rows.map(|row| row.map(|cell| printable(&cell).to_string())).collect();
    if rows.len() == 1 {
        return writeln!(out, "{if_empty}");
    }
    let widths: [usize; N] = std::array::from_fn(|at| rows.iter().map(|row| row[at].width()).max().unwrap_or(0));
    rows.iter().try_for_each(|row| {
        let padded = |(cell, width): (&String, usize)| cell.clone() + &" ".repeat(width + 2 - cell.width());
        writeln!(out, "{}", row.iter().zip(widths).map(padded).collect::<String>().trim_end())
    })
}
