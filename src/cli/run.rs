//! `betwixt run`, and the path from a job to its output files that any way of computing can share.

use std::io::{IsTerminal, Write};
use std::time::Instant;

use super::history::publish;
use super::job::Job;
use super::progress::{Meter, duration};
use super::{compute, coordinates, interrupt};
use betwixt_engine::{Error, Result, Scores, Stats};
use betwixt_formats::write::{self, Destination, Output, Results, grouped};
use betwixt_formats::{Input, read_graph};
use betwixt_job::report::Report;

pub(super) const EXAMPLES: &str = "\
Examples:
  betwixt run friends.csv
  betwixt run roads.csv --directed --weight minutes --edges -o busiest.csv
  betwixt run calls.parquet --columns caller,callee --normalize -o scores.parquet
  betwixt run city.graphml --weighted -o scored.graphml --report city.html
  zcat links.txt.gz | betwixt run - | head
  betwixt run nightly.toml --threads 4

A job file is TOML, with \"graph\" and the long flags as its keys. Its paths are relative to itself, and flags \
override it:
  graph = \"roads.csv\"
  weight = \"minutes\"
  output = \"scores/{date}.csv\"";

pub(super) fn run(job: &Job) -> Result<()> {
    interrupt::clean_up_on_signal();
    match (&job.cluster.hosts, job.cluster.process) {
        (None, None) => run_with(job, |input, meter| compute::alone(job, input, meter)),
        (Some(hosts), Some(process)) => compute::among_hosts(job, hosts, process),
        _ => Err(Error::invalid("--hosts and --process go together")
            .hint("give every process the same --hosts FILE, and its own line of it, from 0, as --process")),
    }
}

/// Checks that the outputs can be written, reads the graph, calls `compute` and writes what it gives.
pub(super) fn run_with(job: &Job, compute: impl FnOnce(&Input, &mut Meter) -> Result<Scores>) -> Result<()> {
    let started = Instant::now();
    let input = match &job.publishing {
        Some(publishing) => {
            publish(job, publishing, |cause| job.console.note(&format!("waiting: {cause}")), compute)?.1
        }
        None => {
            write::check_destinations(job.destinations(), job.inputs())?;
            let input = read(job)?;
            write_outputs(job, &input, &timed(job, &input, started, compute)?)?;
            input
        }
    };

    if let Some(output) = job.output.as_ref().filter(|_| std::io::stderr().is_terminal()) {
        let (nodes, edges) = (grouped(input.graph.node_count()), grouped(input.graph.edge_count()));
        let time = duration(started.elapsed().as_secs_f64());
        job.console.note(&format!("wrote {}: {nodes} nodes and {edges} edges in {time}", output.destination));
    }
    Ok(())
}

/// Computes, and adds to the stages the reading, which `started` then and has just ended.
pub(super) fn timed(
    job: &Job,
    input: &Input,
    started: Instant,
    compute: impl FnOnce(&Input, &mut Meter) -> Result<Scores>,
) -> Result<Scores> {
    let read_seconds = started.elapsed().as_secs_f64();
    let mut scores = compute(input, &mut Meter::new(job.console))?;
    scores.stats.seconds.insert(0, ("read".into(), read_seconds));
    Ok(scores)
}

/// Reads the job's graph, and says what the reader has to say.
pub(super) fn read(job: &Job) -> Result<Input> {
    let mut input = read_graph(&job.graph, &job.read)?;
    input.notes.iter().for_each(|note| job.console.note(note));
    input.warnings.iter().for_each(|warning| job.console.warning(warning));
    job.node_files.check(&input.graph, job.console)?;
    place(job, &mut input).map(|()| input)
}

/// Gives the nodes the job's `--coordinates`.
pub(super) fn place(job: &Job, input: &mut Input) -> Result<()> {
    match &job.coordinates {
        Some(path) if job.read.keep_attributes => coordinates::place(input, path, job.console)?,
        Some(_) => job.console.note("--coordinates is unused: it is for --report, and for GraphML and GEXF output"),
        None => {}
    }
    Ok(())
}

/// No file takes the place of an earlier one until all of them are whole.
pub(super) fn write_outputs(job: &Job, input: &Input, scores: &Scores) -> Result<()> {
    match scores.stats.samples {
        Some(samples) => job.console.note(&format!("these scores are estimates, from {} sources", grouped(samples))),
        None if job.options.sample_error.is_some() => {
            job.console.note("these scores are exact: a sample would cost as much")
        }
        None => {}
    }
    scores.notes().iter().for_each(|note| job.console.note(note));
    super::node_files::note_rounding(&scores.stats, job.console);
    let started = Instant::now();
    let results = Results { input, edges: job.options.edges, columns: scores.columns() };
    let table = results.table();
    let main = match &job.output {
        None if std::io::stdout().is_terminal() => Destination::Stdout.stage(|out| write::top_rows(&table, out))?,
        output => {
            let (staged, notes) = output.as_ref().unwrap_or(&Output::STDOUT).stage(&results, &table, job.raw_names)?;
            notes.iter().for_each(|note| job.console.note(note));
            staged
        }
    };
    let mut stats = scores.stats().clone();
    stats.seconds.push(("write".into(), started.elapsed().as_secs_f64()));

    let stats_file = job.stats.as_ref().map(|file| file.stage(|out| write_stats(&stats, out))).transpose()?;
    let title = job.graph.file_name().filter(|&name| name != "-").map(|name| name.to_string_lossy());
    let title = title.as_deref().unwrap_or("Standard input");
    let report = Report { title, results: &results, table: &table, normalized: job.options.normalize, stats: &stats };
    let report_file = job.report.as_ref().map(|file| file.stage(|out| report.write(out))).transpose()?;
    stats_file.into_iter().chain(report_file).chain([main]).try_for_each(write::Staged::commit)
}

pub(super) fn write_stats(stats: &Stats, out: &mut dyn Write) -> std::io::Result<()> {
    let mut json = serde_json::to_value(stats)?;
    let microseconds = |seconds: f64| (seconds * 1e6).round() / 1e6;
    json["seconds"] = stats.seconds.iter().map(|(stage, seconds)| (stage.as_str(), microseconds(*seconds))).collect();
    writeln!(out, "{json:#}")
}
