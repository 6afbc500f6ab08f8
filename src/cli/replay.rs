//! `betwixt replay`: the scores of each window of a time-stamped edge list, written as they come.

use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::time::Instant;

use clap::Args;

use super::console::Console;
use super::flags::{OutputFlags, TaskFlags};
use super::job::Job;
use super::progress::Meter;
use super::window_flags::WindowFlags;
use super::{compute, interrupt, node_files, run};
use betwixt_engine::{Error, Result, Stats};
use betwixt_formats::Input;
use betwixt_formats::read::{TimedInput, read_events};
use betwixt_formats::write::{self, Destination, Output, Results, Sink, Staged, TextColumn, grouped};
use betwixt_job::replay::{Replay, Windows};

pub(super) const EXAMPLES: &str = "\
Examples:
  betwixt replay messages.csv --time sent --window 7d --step 1d -o weekly.csv
  betwixt replay calls.txt --time 3 --window 1h --directed --normalize
  betwixt replay trips.xlsx --time day --time-format day-first --window 30d -o trips.parquet
  betwixt replay jobs/calls.toml

Windows are [start, start + window). The first starts at the earliest event, and they step on until a start passes \
the last. Each has the rows that `betwixt run` gives for its events, with window_start before them.";

#[derive(Args)]
#[command(mut_arg("graph", |arg| {
    arg.value_name("EVENTS|JOB.toml").help("An edge list with times, a job file (.toml), or - for standard input")
}))]
#[command(mut_arg("report", |arg| arg.hide(true)), mut_arg("coordinates", |arg| arg.hide(true)))]
#[command(mut_arg("output", |arg| arg.long_help(None).help("Write to this .csv, .tsv, .json, .jsonl or .parquet file")))]
pub(super) struct ReplayFlags {
    #[command(flatten)]
    windows: WindowFlags,
    #[command(flatten)]
    task: TaskFlags,
    #[command(flatten)]
    output: OutputFlags,
}

pub(super) fn replay(job: &Job) -> Result<()> {
    interrupt::clean_up_on_signal();
    let started = Instant::now();
    let (column, windows) = check(job)?;
    let input = read_events(&job.graph, &job.read, column, job.windows.time_format)?;
    input.notes.iter().for_each(|note| job.console.note(note));
    input.warnings.iter().for_each(|warning| job.console.warning(warning));
    job.node_files.check(&input.events.nodes, job.console)?;
    let read_seconds = started.elapsed().as_secs_f64();

    let on_terminal = job.output.is_none() && io::stdout().is_terminal();
    let (mut input, mut outcome) = (Some(input), Ok(Stats::default()));
    let mut tables = |sink: Sink| {
        let mut written = Ok(());
        if let Some(input) = input.take() {
            outcome = each_window(job, input, windows, on_terminal, sink, &mut written);
        }
        written.and(outcome.as_ref().map(drop).map_err(|_| io::ErrorKind::Other.into()))
    };
    let staged = if on_terminal {
        Destination::Stdout.stage(|out| tables(&mut |table| write::top_rows(table, out).and_then(|()| writeln!(out))))
    } else {
        let staged = job.output.as_ref().unwrap_or(&Output::STDOUT).stage_tables(&mut tables, job.raw_names);
        staged.inspect(|(_, notes)| notes.iter().for_each(|note| job.console.note(note))).map(|(staged, _)| staged)
    };
    let (mut stats, staged) = (outcome?, staged?);

    node_files::note_rounding(&stats, job.console);
    if let Some(samples) = stats.samples {
        job.console.note(&format!("some windows' scores are estimates, from up to {} sources", grouped(samples)));
    }
    stats.seconds.insert(0, ("read".into(), read_seconds));
    let stats_file = job.stats.as_ref().map(|file| file.stage(|out| run::write_stats(&stats, out))).transpose()?;
    stats_file.into_iter().chain([staged]).try_for_each(Staged::commit)
}

/// Refuses what a replay cannot do, and returns the column of times and the windows.
fn check(job: &Job) -> Result<(&str, Windows)> {
    let Some((column, length)) = job.windows.time.as_deref().zip(job.windows.window) else {
        return Err(Error::invalid("a replay needs --time and --window")
            .hint("name the column of times and the length of a window, as in: --time sent --window 7d --step 1d"));
    };
    if let Some(output) = job.output.as_ref().filter(|output| output.is_graph()) {
        let error = Error::invalid("a graph has no place for the scores of many windows").in_file(&output.destination);
        return Err(error.hint("end the name with .csv, .tsv, .json, .jsonl or .parquet"));
    }
    let others = [
        (job.report.is_some(), "--report"),
        (job.coordinates.is_some(), "--coordinates"),
        (job.publishing.is_some(), "a history (schedule, keep or latest)"),
        (job.cluster.checkpoint.is_some(), "--checkpoint"),
        (job.cluster.hosts.is_some() || job.cluster.process.is_some(), "--hosts"),
    ];
    if let Some((_, flag)) = others.iter().find(|(is_asked, _)| *is_asked) {
        return Err(Error::invalid(format!("{flag} is for one graph, not for windows")).hint("leave it out"));
    }
    write::check_destinations(job.destinations(), job.inputs())?;
    Ok((column, Windows { length, step: job.windows.step.unwrap_or(length) }))
}

/// Gives each window's table to `sink`, and stops at the first that is not `written`.
fn each_window(
    job: &Job,
    TimedInput { events, notation, .. }: TimedInput,
    windows: Windows,
    on_terminal: bool,
    sink: Sink,
    written: &mut io::Result<()>,
) -> Result<Stats> {
    let (mut folder, mut meter) =
        (compute::open_cache(job), Meter::new(Console { quiet: job.console.quiet || on_terminal }));
    let (cache, progress) = (folder.as_mut().map(|folder| folder as _), &mut |share| meter.show("replay", share));
    let replay = Replay { windows, repeats: job.read.parallel_edges, options: &job.options, cache, progress };
    let stats = replay.run(events, &mut |start, graph, scores| {
        let (start, input) = (notation.spell(start), Input::of(graph));
        let mut table = Results { input: &input, edges: job.options.edges, columns: scores.columns() }.table();
        table.text.insert(0, TextColumn::new("window_start", |_| &start));
        *written = sink(&table);
        if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    drop(meter);
    stats.inspect(|stats| compute::close_cache(job, folder, stats))
}
