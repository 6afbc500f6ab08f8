//! `betwixt diff`.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use clap::Args;

use super::status::table;
use super::{console, interrupt};
use betwixt_engine::graph::Groups;
use betwixt_engine::{Error, Result};
use betwixt_formats::write::{
    DIRECTIONS, Destination, Geometries, NAME, Output, Score, Table, TextColumn, check_destinations, grouped,
    printable, shortened,
};
use betwixt_formats::{ResultFile, Sheet};
use betwixt_job::diff::{Change, Index, Move, Standing, compare, compare_streets};
use betwixt_job::undated_output;

pub(super) const EXAMPLES: &str = "\
Examples:
  betwixt diff results/2026-03-01.csv results/latest.csv        on a terminal, the biggest movers
  betwixt diff monday.parquet friday.parquet -o changes.csv     every node
  betwixt diff before.gpkg after.gpkg -o changes.gpkg           every street, as a layer
  betwixt diff old.csv new.csv --measure closeness | head

Rows go from the greatest change of score down. Their status is rose, fell, same, new or gone. Ties share a rank.";

/// Of each kind of move, on a terminal.
const SHOWN: usize = 10;
/// The place of `change` among the columns of numbers. A layer is coloured by it.
const CHANGE: usize = 2;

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
    /// Write every row to this file: .csv, .tsv, .json, .jsonl or .parquet, or from layers .gpkg or .geojson
    /// [default: CSV on standard output]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write a .parquet output as GeoParquet, with the shapes of the layers
    #[arg(long, requires = "output")]
    geometry: bool,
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

/// One of the two results, with the measure that is compared.
struct Side {
    file: ResultFile,
    sheet: Sheet,
    /// If the file's streets have been made edges, the row in the file of each.
    street_rows: Option<Vec<usize>>,
}

impl Side {
    fn row_in_file(&self, standing: Standing) -> usize {
        self.street_rows.as_ref().map_or(standing.row, |rows| rows[standing.row])
    }
}

pub(super) fn diff(flags: &DiffFlags) -> Result<()> {
    interrupt::clean_up_on_signal();
    let output = flags.output.as_deref();
    let output =
        output.map(|path| Output::new(&undated_output("output", path)?)?.with_geometry(flags.geometry)).transpose()?;
    if let Some(output) = output.as_ref().filter(|output| output.is_graph()) {
        let error = Error::invalid("changes are a table, not a graph").in_file(&output.destination);
        return Err(error.hint("end the name with .csv, .tsv, .json, .jsonl or .parquet"));
    }
    check_destinations(output.iter().map(|output| &output.destination), [&*flags.old, &flags.new])?;

    let sides = read_sides(flags)?;
    let changes = changes(&sides, flags)?;
    if output.is_none() && io::stdout().is_terminal() {
        return Destination::Stdout.stage(|out| movers(&sides, &changes, out))?.commit();
    }
    let numbers = numbers(&changes);
    let table = Table {
        text: text_columns(&sides, &changes),
        scores: numbers.iter().map(|(name, values)| (*name, &values[..])).collect(),
        order: (0..changes.len() as u32).collect(),
    };
    let (staged, notes) = match output.as_ref().unwrap_or(&Output::STDOUT) {
        layer if layer.is_layer() => {
            let shapes = shapes(&sides, &changes).map_err(|error| error.in_file(&layer.destination))?;
            layer.stage_layer(&table, shapes, CHANGE)?
        }
        output => output.stage_table(&table, flags.raw_names)?,
    };
    notes.iter().for_each(|note| flags.note(note));
    staged.commit()
}

/// The old and the new result, with rows of one kind.
fn read_sides(flags: &DiffFlags) -> Result<[Side; 2]> {
    let files = [ResultFile::read(&flags.old, flags.raw_names)?, ResultFile::read(&flags.new, flags.raw_names)?];
    let measure =
        flags.measure.as_ref().map_or_else(|| shared_measure(&files, flags), |name| Ok(name.to_lowercase()))?;
    let [old, new] = files.map(|file| file.sheet(&measure).map(|sheet| Side { file, sheet, street_rows: None }));
    let (mut old, mut new) = (old?, new?);
    if old.sheet.has_edges() != new.sheet.has_edges() {
        let [edges, nodes] =
            if old.sheet.has_edges() { [&old, &new] } else { [&new, &old] }.map(|side| &side.file.name);
        return Err(Error::invalid(format!("{edges} scores edges, and {nodes} nodes"))
            .hint("compare two runs with --edges, or two without"));
    }
    if old.file.has_streets() != new.file.has_streets() {
        let (streets, edges) = if old.file.has_streets() { (&mut old, &new) } else { (&mut new, &old) };
        let (sheet, rows) = streets.file.sheet_of_edges(&measure, &edges.sheet)?;
        streets.sheet = sheet;
        streets.street_rows = Some(rows);
        flags.note(&format!(
            "the streets of {} are compared as edges, as {} has them",
            streets.file.name, edges.file.name
        ));
    }
    Ok([old, new])
}

fn changes<'a>([old, new]: &'a [Side; 2], flags: &DiffFlags) -> Result<Vec<Change<'a>>> {
    let asked = (flags.directed || flags.undirected).then_some(flags.directed);
    if old.file.has_streets() && new.file.has_streets() {
        let directed = asked.unwrap_or_else(|| is_of_one_direction(&new.sheet.measure));
        return Ok(compare_streets([&old.sheet, &new.sheet], [&old.file.lengths()?, &new.file.lengths()?], directed));
    }
    let (old_index, new_index) = (index(old)?, index(new)?);
    let directed = asked.or_else(|| old_index.is_directed().max(new_index.is_directed()));
    let changes = compare(&old_index, &new_index, directed == Some(true));
    let is_turned = |change: &&Change| change.old.is_some_and(|standing| old.sheet.key(standing.row) != change.key);
    if let Some(Change { key: [a, b], .. }) = changes.iter().find(is_turned).filter(|_| directed.is_none()) {
        flags.note(&format!("{a},{b} is taken to be the edge {b},{a}; if edges have a direction, pass --directed"));
    }
    Ok(changes)
}

fn is_of_one_direction(measure: &str) -> bool {
    DIRECTIONS.iter().any(|suffix| measure.ends_with(suffix))
}

fn shared_measure([old, new]: &[ResultFile; 2], flags: &DiffFlags) -> Result<String> {
    let shared: Vec<&str> = new.measures().filter(|&name| old.measures().any(|other| other == name)).collect();
    let [first, others @ ..] = &shared[..] else {
        let [has, other] =
            [old, new].map(|file| format!("{} has {}", file.name, Vec::from_iter(file.measures()).join(", ")));
        return Err(Error::invalid(format!("the two share no measure: {has}, and {other}"))
            .hint("compare runs with the same --measure"));
    };
    let others: Vec<&str> = others.iter().copied().filter(|name| !is_of_one_direction(name)).collect();
    if !others.is_empty() {
        flags.note(&format!("this compares {first}; for {}, pass --measure NAME", others.join(" or ")));
    }
    Ok((*first).into())
}

fn index(Side { file, sheet, .. }: &Side) -> Result<Index<'_>> {
    Index::new(sheet).map_err(|row| {
        let name = sheet.key(row)[..sheet.names.len()].join(",");
        Error::invalid(format!("{name:?} has an earlier row too"))
            .in_file(&file.name)
            .at_line(file.line(row))
            .hint("a result has one row for each node or edge; if a leading ' tells the two apart, pass --raw-names")
    })
}

fn text_columns<'a>(sides: &'a [Side; 2], changes: &'a [Change]) -> Vec<TextColumn<'a>> {
    let names = sides[1].sheet.header().iter().enumerate();
    let mut text: Vec<_> = names.map(|(at, name)| TextColumn::new(name, move |row| changes[row].key[at])).collect();
    for (name, _) in sides[1].file.labels() {
        let label = labels(sides, name);
        text.push(TextColumn::new(name, move |row| label(&changes[row])));
    }
    text.push(TextColumn::new("status", |row| changes[row].kind().name()));
    text
}

/// Looks up a change's cell in a column of labels: in the new result, or for what is gone in the old one.
fn labels<'a>(sides: &'a [Side; 2], name: &str) -> impl Fn(&Change) -> &'a str + use<'a> {
    let columns =
        sides.each_ref().map(|side| side.file.labels().find(|labels| labels.0 == name).map(|labels| labels.1));
    move |change| {
        let cell = |side: usize, standing| Some(columns[side]?.get(sides[side].row_in_file(standing?)));
        cell(1, change.new).or_else(|| cell(0, change.old)).unwrap_or_default()
    }
}

/// The shape of each change: as the new result has it, and else as the old one does.
fn shapes(sides: &[Side; 2], changes: &[Change]) -> Result<Geometries> {
    let [mut old, mut new] = sides.each_ref().map(|side| side.file.shapes.clone());
    if old.as_ref().zip(new.as_ref()).is_some_and(|(old, new)| !old.share_a_system(new)) {
        old = old.map(Geometries::in_wgs84).transpose()?;
        new = new.map(Geometries::in_wgs84).transpose()?;
    }
    let Some(model) = new.as_ref().or(old.as_ref()) else {
        return Err(Error::invalid("a layer needs shapes, and neither result has any")
            .hint("compare results that are layers themselves, or write a table, such as .csv"));
    };
    let layers = [&old, &new];
    let shape = |side: usize, standing: Option<Standing>| {
        Some(&layers[side].as_ref()?.vertices[sides[side].row_in_file(standing?)])
    };
    let mut vertices = Groups::default();
    for change in changes {
        vertices.push(shape(1, change.new).or_else(|| shape(0, change.old)).unwrap_or_default().iter().copied());
    }
    Ok(Geometries {
        vertices,
        are_lines: model.are_lines,
        crs: model.crs.clone(),
        attribution: model.attribution.clone(),
    })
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
fn movers(sides: &[Side; 2], changes: &[Change], out: &mut dyn Write) -> io::Result<()> {
    let sheet = &sides[1].sheet;
    let street_name = labels(sides, NAME);
    let of_kind = |kind: Move| changes.iter().filter(move |change| change.kind() == kind);
    let counts = Move::ALL.map(|kind| format!("{} {}", grouped(of_kind(kind).count()), kind.name()));
    writeln!(out, "{}: {}\n", printable(&sheet.measure), counts.join(", "))?;
    let moves = || Move::ALL.into_iter().filter(|&kind| kind != Move::Same);
    let rows = moves().flat_map(|kind| of_kind(kind).take(SHOWN)).map(|change| {
        let both = |show: fn(Standing) -> String| [change.old, change.new].map(|side| side.map_or("-".into(), show));
        let [old, new] = both(|standing| Score::new(standing.score).to_string());
        let name = match street_name(change) {
            "" => change.key[..sheet.names.len()].join(", "),
            name => name.into(),
        };
        let sign = if change.change > 0.0 { "+" } else { "" };
        let (step, ranks) = (Score::new(change.change), both(|standing| standing.rank.to_string()).join(" → "));
        [change.kind().name().into(), shortened(&printable(&name), 40), old, new, format!("{sign}{step}"), ranks]
    });
    let heading = if sides[1].file.has_streets() { "street".into() } else { sheet.header().join(", ") };
    table(["", &heading, "old", "new", "change", "rank"], rows, "No score has changed.", out)?;
    match moves().any(|kind| of_kind(kind).nth(SHOWN).is_some()) {
        true => writeln!(out, "\nThe top {SHOWN} of each kind. For all of them, add -o changes.csv"),
        false => Ok(()),
    }
}
