//! `betwixt diff`.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use clap::Args;

use super::status::table;
use super::{console, interrupt};
use betwixt_engine::{Error, Result};
use betwixt_formats::write::{
    Destination, Output, Score, Table, TextColumn, check_destinations, grouped, printable, shortened,
};
use betwixt_formats::{ResultFile, Sheet};
use betwixt_job::diff::{Change, Index, Move, Standing, compare};
use betwixt_job::undated_output;

pub(super) const EXAMPLES: &str = "\
Examples:
  betwixt diff results/2026-03-01.csv results/latest.csv        on a terminal, the biggest movers
  betwixt diff monday.parquet friday.parquet -o changes.csv     every node
  betwixt diff old.csv new.csv --measure closeness | head

Rows go from the greatest change of score down. Their status is rose, fell, same, new or gone. Ties share a rank.";

/// Of each kind of move, on a terminal.
const SHOWN: usize = 10;

#[derive(Args)]
pub(super) struct DiffFlags {
    /// The earlier result, in any format that betwixt writes
    old: PathBuf,
    /// The later result
    new: PathBuf,
    /// The column to compare [default: the first of NEW that OLD has too]
    #[arg(long, value_name = "NAME")]
    measure: Option<String>,
    /// In results of edges, a,b is not b,a [default: if a file says so, or has both]
    #[arg(long, conflicts_with = "undirected")]
    directed: bool,
    /// In results of edges, a,b is b,a
    #[arg(long)]
    undirected: bool,
    /// Write every row to this file: .csv, .tsv, .json, .jsonl or .parquet [default: CSV on standard output]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// In CSV and TSV, neither take away nor add the ' before names that a spreadsheet would run as formulas
    #[arg(long)]
    raw_names: bool,
    /// Show no notes
    #[arg(long, short)]
    quiet: bool,
}

impl DiffFlags {
    fn note(&self, text: &str) {
        if !self.quiet {
            console::note(text);
        }
    }
}

pub(super) fn diff(flags: &DiffFlags) -> Result<()> {
    interrupt::clean_up_on_signal();
    let output = flags.output.as_deref().map(|path| Output::new(&undated_output("output", path)?)).transpose()?;
    if let Some(output) = output.as_ref().filter(|output| !output.is_table()) {
        let error = Error::invalid("changes are a table, not a graph").in_file(&output.destination);
        return Err(error.hint("end the name with .csv, .tsv, .json, .jsonl or .parquet"));
    }
    check_destinations(output.iter().map(|output| &output.destination), [&*flags.old, &flags.new])?;

    let files = [ResultFile::read(&flags.old, flags.raw_names)?, ResultFile::read(&flags.new, flags.raw_names)?];
    let measure =
        flags.measure.as_ref().map_or_else(|| shared_measure(&files, flags), |name| Ok(name.to_lowercase()))?;
    let sheets = [files[0].sheet(&measure)?, files[1].sheet(&measure)?];
    if sheets[0].has_edges() != sheets[1].has_edges() {
        let [edges, nodes] = if sheets[0].has_edges() { [0, 1] } else { [1, 0] }.map(|at| &files[at].name);
        return Err(Error::invalid(format!("{edges} scores edges, and {nodes} nodes"))
            .hint("compare two runs with --edges, or two without"));
    }
    let (old, new) = (index(&files[0], &sheets[0])?, index(&files[1], &sheets[1])?);
    let asked = (flags.directed || flags.undirected).then_some(flags.directed);
    let directed = asked.or_else(|| old.is_directed().max(new.is_directed()));
    let changes = compare(&old, &new, directed == Some(true));
    let is_turned = |change: &&Change| change.old.is_some_and(|old| sheets[0].key(old.row) != change.key);
    if let Some(Change { key: [a, b], .. }) = changes.iter().find(is_turned).filter(|_| directed.is_none()) {
        flags.note(&format!("{a},{b} is taken to be the edge {b},{a}; if edges have a direction, pass --directed"));
    }

    if output.is_none() && io::stdout().is_terminal() {
        return Destination::Stdout.stage(|out| movers(&sheets[1], &changes, out))?.commit();
    }
    let numbers = numbers(&changes);
    let table = Table {
        text: text_columns(&files, &sheets[1], &changes),
        scores: numbers.iter().map(|(name, values)| (*name, &values[..])).collect(),
        order: (0..changes.len() as u32).collect(),
    };
    let (staged, notes) = output.as_ref().unwrap_or(&Output::STDOUT).stage_table(&table, flags.raw_names)?;
    notes.iter().for_each(|note| flags.note(note));
    staged.commit()
}

fn shared_measure([old, new]: &[ResultFile; 2], flags: &DiffFlags) -> Result<String> {
    let shared: Vec<&str> = new.measures().filter(|&name| old.measures().any(|other| other == name)).collect();
    let [first, others @ ..] = &shared[..] else {
        let [has, other] =
            [old, new].map(|file| format!("{} has {}", file.name, Vec::from_iter(file.measures()).join(", ")));
        return Err(Error::invalid(format!("the two share no measure: {has}, and {other}"))
            .hint("compare runs with the same --measure"));
    };
    if !others.is_empty() {
        flags.note(&format!("this compares {first}; for {}, pass --measure NAME", others.join(" or ")));
    }
    Ok((*first).into())
}

fn index<'a>(file: &ResultFile, sheet: &'a Sheet) -> Result<Index<'a>> {
    Index::new(sheet).map_err(|row| {
        let name = sheet.key(row)[..sheet.names.len()].join(",");
        Error::invalid(format!("{name:?} has an earlier row too"))
            .in_file(&file.name)
            .at_line(file.line(row))
            .hint("a result has one row for each node or edge; if a leading ' tells the two apart, pass --raw-names")
    })
}

fn text_columns<'a>(files: &'a [ResultFile; 2], sheet: &Sheet, changes: &'a [Change]) -> Vec<TextColumn<'a>> {
    let names = sheet.header().iter().enumerate();
    let mut text: Vec<_> = names.map(|(at, name)| TextColumn::new(name, move |row| changes[row].key[at])).collect();
    for (name, new) in files[1].labels() {
        let old = files[0].labels().find(|labels| labels.0 == name).map(|labels| labels.1);
        text.push(TextColumn::new(name, move |row| match &changes[row] {
            Change { new: Some(standing), .. } => new.get(standing.row),
            gone => old.zip(gone.old).map_or("", |(old, standing)| old.get(standing.row)),
        }));
    }
    text.push(TextColumn::new("status", |row| changes[row].kind().name()));
    text
}

/// NaN is an empty cell.
fn numbers(changes: &[Change]) -> [(&'static str, Vec<f64>); 6] {
    let column = |of: fn(&Change) -> Option<f64>| changes.iter().map(|row| of(row).unwrap_or(f64::NAN)).collect();
    [
        ("old_score", column(|row| Some(row.old?.score))),
        ("new_score", column(|row| Some(row.new?.score))),
        ("change", column(|row| Some(row.change))),
        ("old_rank", column(|row| Some(row.old?.rank as f64))),
        ("new_rank", column(|row| Some(row.new?.rank as f64))),
        ("rank_change", column(|row| Some(row.rank_change()? as f64))),
    ]
}

/// The first few of each kind of move, for a person at a terminal.
fn movers(sheet: &Sheet, changes: &[Change], out: &mut dyn Write) -> io::Result<()> {
    let of_kind = |kind: Move| changes.iter().filter(move |change| change.kind() == kind);
    let counts = Move::ALL.map(|kind| format!("{} {}", grouped(of_kind(kind).count()), kind.name()));
    writeln!(out, "{}: {}\n", printable(&sheet.measure), counts.join(", "))?;
    let moves = || Move::ALL.into_iter().filter(|&kind| kind != Move::Same);
    let rows = moves().flat_map(|kind| of_kind(kind).take(SHOWN)).map(|change| {
        let both = |show: fn(Standing) -> String| [change.old, change.new].map(|side| side.map_or("-".into(), show));
        let [old, new] = both(|standing| Score::new(standing.score).to_string());
        let name = change.key[..sheet.names.len()].join(", ");
        let sign = if change.change > 0.0 { "+" } else { "" };
        let (step, ranks) = (Score::new(change.change), both(|standing| standing.rank.to_string()).join(" → "));
        [change.kind().name().into(), shortened(&printable(&name), 40), old, new, format!("{sign}{step}"), ranks]
    });
    table(["", &sheet.header().join(", "), "old", "new", "change", "rank"], rows, "No score has changed.", out)?;
    match moves().any(|kind| of_kind(kind).nth(SHOWN).is_some()) {
        true => writeln!(out, "\nThe top {SHOWN} of each kind. For all of them, add -o changes.csv"),
        false => Ok(()),
    }
}
