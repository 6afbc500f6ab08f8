//! A run whose result joins a history: its flags, and the checks before and after the scores.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::Args;
use jiff::civil::DateTime;

use super::flags::{JobFlags, at_least_one};
use super::job::Job;
use super::progress::Meter;
use super::recipe::Recipe;
use super::run;
use betwixt_cluster::schedule::Published;
use betwixt_engine::{Result, Scores};
use betwixt_formats::Input;
use betwixt_formats::write::{Destination, check_destinations};
use betwixt_job::history::{Digest, History, Pattern, Stamps};

#[derive(Args, Debug)]
#[command(next_help_heading = "History, for a job with a schedule, --keep or --latest")]
pub(super) struct HistoryFlags {
    /// Delete all but so many of the results that this job has written [default: keep all]
    #[arg(long, value_name = "N", value_parser = at_least_one)]
    pub keep: Option<NonZeroUsize>,
    /// Copy each result to this file [default: "latest" with the output's extension, in its undated folder]
    #[arg(long, value_name = "FILE")]
    pub latest: Option<PathBuf>,
    /// Refuse a graph that has lost more than this share of its edges since the last result; 1 accepts any
    #[arg(long, value_name = "SHARE", default_value = "0.5", value_parser = share)]
    pub max_shrink: f64,
    /// Wait until the input has been unchanged for so long; 0 takes it as it is
    #[arg(long, value_name = "SECONDS", default_value = "2", value_parser = wait)]
    pub settle: Duration,
}

fn share(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|share| (0.0..=1.0).contains(share)).ok_or("it must be a number from 0 to 1")
}

fn wait(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| (0.0..=86_400.0).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("it must be a number of seconds, from 0 to 86400")
}

/// What a job needs to publish its result.
#[derive(Debug)]
pub(super) struct Publishing {
    pub history: History,
    pub settle: Duration,
    /// From before any of them was read.
    pub side_files: Stamps,
}

impl Publishing {
    /// None unless the job asks for a history, and writes to a file.
    pub fn of(recipe: &Recipe, time: impl FnOnce() -> DateTime) -> Option<Self> {
        let JobFlags { task, output: files, history: flags, .. } = &recipe.flags;
        let pattern = |path: &Option<PathBuf>| {
            path.clone().filter(|path| matches!(Destination::new(path), Destination::File(_))).map(Pattern)
        };
        let is_wanted = recipe.recurrence.timetable.is_some() || flags.keep.is_some() || flags.latest.is_some();
        let history = History {
            output: pattern(&files.output).filter(|_| is_wanted)?,
            extras: [&files.stats, &files.report].into_iter().filter_map(pattern).collect(),
            job: recipe.name(),
            job_file: recipe.file.clone(),
            time: time(),
            keep: flags.keep,
            latest: flags.latest.clone(),
            max_shrink: flags.max_shrink,
            options: recipe.options(),
        };
        let sides = [&task.compute.sources, &task.compute.targets, &task.compute.node_weights, &files.coordinates];
        Some(Self {
            history,
            settle: flags.settle,
            side_files: Stamps::of(sides.into_iter().flatten().cloned().collect()),
        })
    }
}

/// Like [`run::run_with`], but only with an input that is whole. `waiting` hears why nothing happens yet.
pub(super) fn publish(
    job: &Job,
    publishing: &Publishing,
    waiting: impl Fn(&str),
    compute: impl FnOnce(&Input, &mut Meter) -> Result<Scores>,
) -> Result<(Published, Input, Scores)> {
    let Publishing { history, settle, side_files } = publishing;
    check_destinations(job.destinations(), job.inputs())?;
    let (inputs, mut told) = ([&job.graph].into_iter().chain(side_files.paths()).cloned().collect(), false);
    let stamps = Stamps::settled(inputs, *settle, |file| {
        if !std::mem::replace(&mut told, true) {
            waiting(&format!("{} may still be being written", file.display()));
        }
    })?;

    let started = Instant::now();
    let (graph, input) = (Digest::of(&job.graph)?, run::read(job));
    let sides = side_files.paths().iter().filter_map(|file| Digest::of(file).transpose()).collect::<Result<_>>()?;
    // This comes first, since it may be why the graph could not be read.
    stamps.check_same().and(side_files.check_same())?;
    let input = input?;
    let mut ledger = history.open()?;
    let latest = Destination::File(ledger.latest.clone());
    if job.output.as_ref().is_none_or(|output| output.destination != latest) && !ledger.latest.is_symlink() {
        check_destinations(job.destinations().chain([&latest]), job.inputs())?;
    }
    if let Some(rival) = &ledger.rival {
        let name = &history.job;
        job.console.warning(&format!("{rival} has the same output as {name}, so each may replace the other's results"));
    }
    ledger.check(&input, graph.as_ref()).map_err(|error| error.in_file(job.graph.display()))?;

    let scores = run::timed(job, &input, started, compute)?;
    if !settle.is_zero() {
        stamps.check_not_grown()?;
    }
    run::write_outputs(job, &input, &scores)?;
    let (record, troubles) = ledger.add(&input, graph, sides)?;
    troubles.iter().for_each(|trouble| job.console.warning(trouble));
    let published = Published {
        output: history.output.at(history.time).display().to_string(),
        latest: latest.to_string(),
        input_sha256: record.graph.map(|graph| graph.sha256).unwrap_or_default(),
        nodes: record.nodes,
        edges: record.edges,
    };
    Ok((published, input, scores))
}
