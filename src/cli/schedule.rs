//! `betwixt schedule`: orders to a coordinator about one of its scheduled jobs.

use std::time::Duration;

use betwixt_cluster::Client;
use betwixt_cluster::schedule::{Order, Run, RunState};
use betwixt_engine::{Error, Result};
use betwixt_formats::write::Destination;
use clap::{Args, Subcommand};

use super::cluster_flags::ContactFlags;
use super::console;
use super::submit::connect;

/// A round choice.
const POLL_INTERVAL: Duration = Duration::from_millis(200);

pub(super) const EXAMPLES: &str = "\
Examples:
  betwixt schedule run roads                                 now, and wait for it
  betwixt schedule run roads --date 2026-03-01               a night that was missed
  betwixt schedule backfill roads 2026-03-01 2026-03-07      each of its runs in these days
  betwixt schedule pause roads

A job's name is that of its file in the coordinator's --jobs, without .toml. `betwixt status` lists them.";

#[derive(Args)]
pub(super) struct ScheduleFlags {
    #[command(subcommand)]
    action: Action,
}

#[derive(Subcommand)]
enum Action {
    /// Run a scheduled job now, or for a past day, and print where its result is
    Run {
        #[command(flatten)]
        job: RunFlags,
        /// What {date} stands for, as 2026-03-01; an older day never replaces the latest result
        #[arg(long, value_name = "DATE")]
        date: Option<String>,
    },
    /// Run a scheduled job for each of its times in a range of days, the oldest first
    Backfill {
        #[command(flatten)]
        job: RunFlags,
        /// The first day, as 2026-03-01
        first: String,
        /// The last day, which is run too
        last: String,
    },
    /// Let a job's times pass until it is resumed, also after a restart
    Pause(JobFlags),
    /// Run a paused job again from its next time on
    Resume(JobFlags),
    /// Stop a job's run under way, and forget those that were asked for
    Cancel(JobFlags),
}

#[derive(Args)]
struct JobFlags {
    /// The name of the job's file, without .toml
    name: String,
    #[command(flatten)]
    contact: ContactFlags,
}

#[derive(Args)]
struct RunFlags {
    #[command(flatten)]
    job: JobFlags,
    /// Return once the coordinator has stored the request
    #[arg(long)]
    detach: bool,
}

pub(super) fn schedule(flags: ScheduleFlags) -> Result<()> {
    let (job, order) = match flags.action {
        Action::Run { job, date } => return run(&job, date),
        Action::Backfill { job, first, last } => return run(&job, Some(format!("{first}..{last}"))),
        Action::Pause(job) => (job, Order::Pause),
        Action::Resume(job) => (job, Order::Resume),
        Action::Cancel(job) => (job, Order::Cancel),
    };
    let status = connect(job.contact.contact()?)?.order(&job.name, order)?.schedule;
    let next = status.next_run_local.map(|time| format!("; its next run is at {time}")).unwrap_or_default();
    let state = if status.paused_since.is_some() { "paused" } else { "not paused" };
    console::note(&format!("{} is {state}{next}", status.name));
    Ok(())
}

fn run(flags: &RunFlags, date: Option<String>) -> Result<()> {
    let name = &flags.job.name;
    let mut client = connect(flags.job.contact.contact()?)?;
    let numbers = client.order(name, Order::Run { date })?.runs;
    if flags.detach {
        return Ok(());
    }
    let mut failures = 0;
    for &number in &numbers {
        let run = await_run(&mut client, name, number)?;
        match (run.result, run.error) {
            (Some(result), _) => Destination::Stdout.stage(|out| writeln!(out, "{}", result.output))?.commit()?,
            (None, Some(error)) if numbers.len() == 1 => return Err(error),
            (None, Some(error)) => {
                console::error(&error);
                failures += 1;
            }
            (None, None) => return Err(Error::cancelled()),
        }
    }
    match failures {
        0 => Ok(()),
        failed => Err(Error::failed(format!("{failed} of the {} runs failed", numbers.len()))),
    }
}

fn await_run(client: &mut Client, name: &str, number: u64) -> Result<Run> {
    let mut has_waited = false;
    loop {
        let status = client.order(name, Order::Show)?.schedule;
        match status.runs.iter().find(|run| run.number == number) {
            Some(run) if run.state != RunState::Running => return Ok(run.clone()),
            None if status.requested == 0 => return Err(Error::cancelled()),
            // While its own run goes on, what holds up the next is no news.
            Some(_) if status.requested > 0 => {}
            _ => {
                if let Some(cause) = status.waiting.filter(|_| !has_waited) {
                    console::note(&format!("waiting: {cause}"));
                    has_waited = true;
                }
            }
        }
        std::thread::sleep(POLL_INTERVAL);
    }
}
