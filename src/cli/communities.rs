//! `betwixt communities`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::Args;

use super::console::Console;
use super::flags::{ReadFlags, at_least_one};
use super::interrupt;
use super::progress::Meter;
use betwixt_engine::communities::{Dendrogram, Until, check_count, girvan_newman};
use betwixt_engine::{Error, Graph, Options, Result, Simd};
use betwixt_formats::read_graph;
use betwixt_formats::write::{Output, Results, Staged, Table, TextColumn, check_destinations, grouped};

pub(super) const EXAMPLES: &str = "\
Examples:
  betwixt communities friends.csv                           the split of best modularity
  betwixt communities friends.csv --count 4 -o groups.csv
  betwixt communities roads.graphml --weighted -o districts.graphml --dendrogram splits.csv

Each step cuts the edge of highest betweenness; of several, the first in the file. Communities are numbered from 1, \
the largest first.";

#[derive(Args)]
pub(super) struct CommunitiesFlags {
    /// A graph file, or - for standard input
    graph: PathBuf,
    /// Split into this many communities [default: as many as give the best modularity]
    #[arg(long, value_name = "K", value_parser = at_least_one)]
    count: Option<NonZeroUsize>,
    /// Write each node's community to this file, in any format that run writes [default: CSV on standard output]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Cut on until no edge is left, and write every split to this file as a table
    #[arg(long, value_name = "FILE")]
    dendrogram: Option<PathBuf>,
    /// The most threads to compute on [default: one a core]
    #[arg(long, value_name = "N", value_parser = at_least_one)]
    threads: Option<NonZeroUsize>,
    /// The vector instructions to use; all give the same bytes
    #[arg(long, value_name = "NAME", default_value = "auto", ignore_case = true)]
    simd: Simd,
    /// In CSV and TSV, do not put a ' before names that a spreadsheet would run as formulas
    #[arg(long)]
    raw_names: bool,
    /// Show no progress and no notes; warnings and errors still show
    #[arg(long, short)]
    quiet: bool,
    #[command(flatten)]
    read: ReadFlags,
}

pub(super) fn communities(flags: CommunitiesFlags) -> Result<()> {
    interrupt::clean_up_on_signal();
    let console = Console { quiet: flags.quiet };
    let output = flags.output.as_deref().map_or(Ok(Output::STDOUT), Output::new)?;
    let splits_output = flags.dendrogram.as_deref().map(Output::new).transpose()?;
    if let Some(file) = splits_output.as_ref().filter(|file| file.is_graph()) {
        let error = Error::invalid("the dendrogram is a table, not a graph").in_file(&file.destination);
        return Err(error.hint("end the name with .csv, .tsv, .json, .jsonl or .parquet"));
    }
    check_destinations(splits_output.iter().chain([&output]).map(|file| &file.destination), [flags.graph.as_path()])?;

    let input = read_graph(&flags.graph, &flags.read.options(output.is_graph()))?;
    input.notes.iter().for_each(|note| console.note(note));
    input.warnings.iter().for_each(|warning| console.warning(warning));
    let (graph, count) = (&input.graph, flags.count.map(NonZeroUsize::get));
    count.map_or(Ok(()), |count| check_count(graph, count))?;

    let until = if splits_output.is_some() { Until::Apart } else { count.map_or(Until::Best, Until::Count) };
    let machine = Options::of_machine(flags.threads, flags.simd);
    let mut meter = Meter::new(console);
    let dendrogram = girvan_newman(graph, until, &machine, move |fraction| meter.show("cut", fraction))?;
    let count = count.unwrap_or(dendrogram.best_count);

    let communities = dendrogram.communities(count);
    let numbers: Vec<f64> = communities.iter().map(|&community| f64::from(community + 1)).collect();
    let results = Results { input: &input, edges: false, columns: vec![("community", &numbers)] };
    let mut table = results.table();
    table.order.sort_unstable_by_key(|&node| (communities[node as usize], node));
    let stage = |output: &Output, table: &Table| {
        let (staged, notes) = output.stage(&results, table, flags.raw_names)?;
        notes.iter().for_each(|note| console.note(note));
        Ok(staged)
    };
    let splits_file =
        splits_output.map(|file| with_table(graph, &dendrogram, |table| stage(&file, table))).transpose()?;
    splits_file.into_iter().chain([stage(&output, &table)?]).try_for_each(Staged::commit)?;
    let noun = if count == 1 { "community" } else { "communities" };
    console.note(&format!("{} {noun}, with a modularity of {:.4}", grouped(count), dendrogram.modularity(count)));
    Ok(())
}

/// Lends the table of the splits, one a row.
fn with_table<R>(graph: &Graph, dendrogram: &Dendrogram, use_table: impl FnOnce(&Table) -> R) -> R {
    let splits = &dendrogram.splits;
    let end = |end: usize| move |row: usize| graph.name(graph.edges[splits[row].edge as usize][end] as usize);
    let counts: Vec<f64> = (1..=splits.len()).map(|done| (dendrogram.components + done) as f64).collect();
    let (scores, modularities): (Vec<f64>, Vec<f64>) =
        splits.iter().map(|split| (split.betweenness, split.modularity)).unzip();
    use_table(&Table {
        text: vec![
            TextColumn::new("node", |row| graph.name(splits[row].node as usize)),
            TextColumn::new("parent", |row| graph.name(splits[row].parent as usize)),
            TextColumn::new("source", end(0)),
            TextColumn::new("target", end(1)),
        ],
        scores: vec![("betweenness", &scores), ("communities", &counts), ("modularity", &modularities)],
        order: (0..splits.len() as u32).collect(),
    })
}
