//! Writing a job's scores, statistics and report.

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::Path;
use std::time::Instant;

use betwixt_engine::{Options, Result, Scores, Stats};
use betwixt_formats::Input;
use betwixt_formats::write::{self, Destination, Output, Results, Rows, Staged, Table, check_destinations, grouped};

use super::prepared::{PreparedJob, Stdout};
use crate::observer::{Log, Observer};
use crate::report::Report;

/// Writes the scores that `options` gave for a graph to a file, in the format of its extension: `.csv`, `.tsv`,
/// `.json`, `.jsonl`, `.parquet`, `.graphml` or `.gexf`, or for a graph with places `.gpkg`, `.geojson` or
/// `.geoparquet`. Notes go to [`Log`].
///
/// ```
/// # mod betwixt { pub use {betwixt_engine::*, betwixt_job::write_scores}; }
/// use betwixt::{GraphBuilder, Options, betweenness, write_scores};
///
/// let mut builder = GraphBuilder::undirected();
/// builder.add_edge("a", "b");
/// builder.add_edge("b", "c");
/// let (graph, options) = (builder.build()?, Options::default());
/// let scores = betweenness(&graph, &options)?;
///
/// let folder = tempfile::tempdir()?;
/// write_scores(folder.path().join("scores.tsv"), &graph.into(), &options, &scores)?;
/// assert_eq!(std::fs::read_to_string(folder.path().join("scores.tsv"))?, "node\tbetweenness\nb\t1\na\t0\nc\t0\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the scores are of another graph, or the file cannot be written. An earlier file then stays as it was.
pub fn write_scores(path: impl AsRef<Path>, input: &Input, options: &Options, scores: &Scores) -> Result<()> {
    let results = Results { input, edges: options.edges, columns: scores.columns() };
    let rows = if options.edges { input.graph.edge_count() } else { input.graph.node_count() };
    if results.columns.iter().any(|(_, column)| column.len() != rows) {
        return Err(betwixt_engine::Error::invalid("these scores are of another graph, or of other options"));
    }
    let output = Output::new(path.as_ref())?;
    check_destinations([&output.destination], [])?;
    let (staged, notes) = output.stage(&results, |_| {}, false)?;
    for note in notes {
        Log.note(&note);
    }
    staged.commit()
}

impl PreparedJob<'_> {
    /// No file takes the place of an earlier one until all of them are whole.
    pub fn write_outputs(&self, input: &Input, scores: &Scores) -> Result<()> {
        self.say_how_scores_came_about(scores);
        let started = Instant::now();
        let results = Results { input, edges: self.options.edges, columns: scores.columns() };
        let scores_file = self.on_threads(|| self.stage_scores(&results))?;

        let mut stats = scores.stats().clone();
        stats.seconds.push(("write".into(), started.elapsed().as_secs_f64()));
        let stats_file = self.stage_stats(&stats)?;
        let report_file = self.report.as_ref().map(|file| self.stage_report(file, &results, &stats)).transpose()?;

        // The scores come last, since their file is what others wait for.
        commit([stats_file, report_file, scores_file])
    }

    /// The report is of the whole result, whatever `top` leaves for the table.
    fn stage_report(&self, file: &Destination, results: &Results, stats: &Stats) -> Result<Staged> {
        let title = self.title();
        let report = Report { title: &title, results, options: &self.options, stats };
        file.stage(|out| report.write(out))
    }

    fn say_how_scores_came_about(&self, scores: &Scores) {
        match scores.stats().samples {
            Some(samples) => self.note(&format!(
                "these scores are estimates, from {} {}",
                grouped(samples),
                scores.stats().sampled()
            )),
            None if self.options.sample_error.is_some() => {
                self.note("these scores are exact: a sample would cost as much");
            }
            None => {}
        }
        self.notes(scores.notes());
        self.note_rounding(scores.stats());
    }

    pub(super) fn note_rounding(&self, stats: &Stats) {
        if let Some(step) = stats.node_weight_step {
            self.note(&format!("the node weights have more digits than fit, so they are rounded to steps of 1e{step}"));
        }
    }

    /// Leaves the rows that `top` asks for.
    pub(super) fn cut_to_top(&self, order: &mut Vec<u32>) {
        if let Some(top) = self.job.top {
            order.truncate(top.get());
        }
    }

    fn stage_scores(&self, results: &Results) -> Result<Option<Staged>> {
        if self.shows_table() {
            let rows = Rows::of_table(results);
            let mut table = rows.table();
            self.cut_to_top(&mut table.order);
            return Destination::Stdout.stage(|out| self.show_table(&table, out)).map(Some);
        }
        self.main_output().map(|output| self.stage(output, results, |order| self.cut_to_top(order))).transpose()
    }

    /// Whether the scores go to a person at a terminal.
    pub(super) fn shows_table(&self) -> bool {
        self.output.is_none() && self.stdout == Stdout::Terminal
    }

    pub(super) fn show_table(&self, table: &Table, out: &mut dyn Write) -> io::Result<()> {
        write::top_rows(table, self.job.top.map(NonZeroUsize::get), out)
    }

    /// The job's `output`, or else standard output if the caller wants it used.
    pub(super) fn main_output(&self) -> Option<&Output> {
        match self.stdout {
            Stdout::Unused => self.output.as_ref(),
            Stdout::Csv | Stdout::Terminal => Some(self.output.as_ref().unwrap_or(&Output::STDOUT)),
        }
    }

    pub(super) fn stage(
        &self,
        output: &Output,
        results: &Results,
        arrange: impl FnOnce(&mut Vec<u32>),
    ) -> Result<Staged> {
        let (staged, notes) = output.stage(results, arrange, self.job.raw_names)?;
        self.notes(&notes);
        Ok(staged)
    }

    pub(super) fn stage_stats(&self, stats: &Stats) -> Result<Option<Staged>> {
        self.stats.as_ref().map(|file| file.stage(|out| write_stats(stats, out))).transpose()
    }

    /// What the report calls the graph.
    fn title(&self) -> String {
        match self.graph.as_ref().map(|path| path.file_name()) {
            Some(Some(name)) if name != "-" => name.to_string_lossy().into(),
            Some(_) => "Standard input".into(),
            None => "Graph".into(),
        }
    }
}

/// Puts the files in their places, in this order.
pub(super) fn commit<const N: usize>(files: [Option<Staged>; N]) -> Result<()> {
    files.into_iter().flatten().try_for_each(Staged::commit)
}

fn write_stats(stats: &Stats, out: &mut dyn Write) -> io::Result<()> {
    let mut json = serde_json::to_value(stats)?;
    let to_microseconds = |seconds: f64| (seconds * 1e6).round() / 1e6;
    json["seconds"] =
        stats.seconds.iter().map(|(stage, seconds)| (stage.as_str(), to_microseconds(*seconds))).collect();
    writeln!(out, "{json:#}")
}
