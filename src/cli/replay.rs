//! `betwixt replay`.

use std::ops::ControlFlow;

use betwixt_engine::Result;
use betwixt_job::keys::Section;
use betwixt_job::{Job, Purpose};
use clap::Args;

use super::job_args::{JobArgs, Keys};
use super::session::carry_out;

pub(super) const EXAMPLES: &str = "\
Examples:
  betwixt replay messages.csv --time sent --window 7d --step 1d -o weekly.csv
  betwixt replay calls.txt --time 3 --window 1h --directed --normalize
  betwixt replay trips.xlsx --time day --time-format day-first --window 30d -o trips.parquet
  betwixt replay jobs/calls.toml

Windows are [start, start + window). The first starts at the earliest event, and they step on until a start passes \
the last. Each has the rows that `betwixt run` gives for its events, with window_start before them.";

struct ReplayKeys;

impl Keys for ReplayKeys {
    const SECTIONS: &[Section] = &[Section::Windows, Section::Reading, Section::Computing, Section::Output];
    const GRAPH: Option<[&str; 2]> =
        Some(["EVENTS|JOB.toml", "An edge list with times, a job file (.toml), or - for standard input"]);
}

// `--report` and `--coordinates` are taken, so that the job can say why they do not apply.
#[derive(Args)]
#[command(mut_arg("report", |arg| arg.hide(true)), mut_arg("coordinates", |arg| arg.hide(true)))]
#[command(mut_arg("output", |arg| arg.long_help(None).help("Write to this .csv, .tsv, .json, .jsonl or .parquet file")))]
pub(super) struct ReplayFlags {
    #[command(flatten)]
    job: JobArgs<ReplayKeys>,
}

pub(super) fn replay(flags: &ReplayFlags) -> Result<()> {
    replay_job(&flags.job.job()?)
}

pub(super) fn replay_job(job: &Job) -> Result<()> {
    carry_out(job, Purpose::Replay, |run| run.replay(&mut |_| ControlFlow::Continue(())).map(drop))
}
