//! GeoParquet that has columns for the ends of its edges, as OSMnx's `u` and `v`.
//!
//! It is read as any table is, and its lines have no say in what joins what. They serve in two ways. For `weight=length`
//! the table gets one more column, of their measured lengths. And for outputs that show shapes, a second pass makes each
//! row a piece of street.

use betwixt_engine::graph::Weight;
use betwixt_engine::{Error, Result};
use foldhash::HashSet;

use super::features::{Layer, Request};
use super::files::geoparquet::GeoParquet;
use super::network::{attribution, millimetres, system};
use crate::geo::{Part, PartKind};
use crate::read::collector::{Collector, Passage, Pieces};
use crate::read::container::columnar::{self, Columnar};
use crate::read::input::Input;
use crate::read::options::ReadOptions;
use crate::read::remarks::Remarks;
use crate::read::source::Source;
use crate::read::street_graph::thousandths;
use crate::read::table::numbers::Decimals;
use crate::read::table::{ColumnRoles, Row, Stated, Table, names};
use crate::streets::{Origin, Piece, Streets};

/// More rows than the choice of columns looks at.
const SAMPLED_ROWS: usize = 2000;

/// A table of Parquet or Arrow, with the lengths of its lines as a last column if they are asked for.
pub(in crate::read) struct Measured {
    table: Columnar,
    /// In millimetres, one a row; none for a row with no line.
    lengths: Option<Vec<Option<u64>>>,
}

pub(in crate::read) fn open_edges(
    mut source: Source,
    options: &ReadOptions,
    remarks: &mut Remarks,
) -> Result<Measured> {
    let mut lengths = None;
    if let Some(file) = GeoParquet::open(&mut source)?.filter(lacks_length) {
        if asks_for_length(options) {
            let layer = file.read_shapes(&request(options), remarks)?;
            lengths = Some(measure(&layer, options, remarks)?);
            remarks.decide("length", "measured along each row's line, in metres on the WGS 84 ellipsoid");
        } else if options.weight.is_none() && !options.unweighted && file.declares_lines() {
            remarks.note("the table names the ends of its lines; to weigh each by its length, pass `weight=length`");
        }
    }
    Ok(Measured { table: columnar::open_edges(source, options, remarks)?, lengths })
}

fn lacks_length(file: &GeoParquet) -> bool {
    names::matches(&file.column_names(), "length").is_empty()
}

fn asks_for_length(options: &ReadOptions) -> bool {
    options.weight.as_ref().is_some_and(|name| name.eq_ignore_ascii_case("length"))
}

fn request(options: &ReadOptions) -> Request<'_> {
    Request { layer: None, ..Request::for_lines(options) }
}

/// The parts of each feature that has a line.
fn lines(layer: &Layer) -> impl Iterator<Item = &[Part]> {
    let features = layer.shapes.parts.chunk_by(|part, next| part.feature == next.feature);
    features.filter(|parts| parts.iter().all(|part| part.kind == PartKind::Line))
}

fn measure(layer: &Layer, options: &ReadOptions, remarks: &mut Remarks) -> Result<Vec<Option<u64>>> {
    let (_, projection) = system(layer, options, remarks)?;
    let places = projection.all_to_lon_lat(&layer.shapes.vertices)?;
    let line = |part: &Part| &places[part.vertices.start as usize..part.vertices.end as usize];
    let mut lengths = vec![None; layer.shapes.features()];
    for parts in lines(layer) {
        lengths[parts[0].feature as usize] = Some(millimetres(parts.iter().map(line)));
    }
    Ok(lengths)
}

impl Table for Measured {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        let has_row = self.table.next(row)?;
        if let Some(lengths) = self.lengths.as_ref().filter(|_| has_row) {
            // The names are on line 0, and records count from 1.
            match row.line.checked_sub(1).map(|record| lengths.get(record as usize).copied().flatten()) {
                None => row.push("length"),
                Some(None) => row.push(""),
                Some(Some(length)) => row.push(&thousandths(length).to_string()),
            }
        }
        Ok(has_row)
    }

    fn rewind(&mut self) -> Result<()> {
        self.table.rewind()
    }

    fn release(&mut self, columns: Option<&[usize]>) {
        self.table.release(columns);
    }

    fn holds_dates(&self, column: usize) -> bool {
        self.table.holds_dates(column)
    }
}

/// A row, as the reader of tables has understood it.
struct Street {
    feature: u32,
    ends: [u32; 2],
    weight: Weight,
    stated: Stated,
}

/// Gives the collector, which has read the table from these parts, the shapes of its rows. The graph is whole without
/// them, so a fault in them is only noted.
pub(in crate::read) fn attach_streets(parts: impl Iterator<Item = Result<Source>>, collector: &mut Collector) {
    if collector.options.keep_attributes && collector.time_column().is_none() {
        match pieces(parts, collector) {
            Ok(pieces) => collector.pieces = pieces,
            Err(error) => collector.remarks.note(format!("the lines are not used: {error}").replace("\n  ", "; ")),
        }
    }
}

fn pieces(parts: impl Iterator<Item = Result<Source>>, collector: &mut Collector) -> Result<Option<Pieces>> {
    let options = collector.options;
    let mut layer = Layer::default();
    let mut rows = Vec::new();
    let mut all_lengths = Vec::new();
    for part in parts {
        let mut source = part?;
        let Some(file) = GeoParquet::open(&mut source)? else { return Ok(None) };
        let part = file.read(&request(options), &mut collector.remarks)?;
        let lengths = measure(&part, options, &mut collector.remarks)?;
        all_lengths.extend(lengths.iter().map(|length| length.unwrap_or(0)));
        let lengths = (lacks_length(&file) && asks_for_length(options)).then_some(lengths);
        let table = Measured { table: columnar::open_edges(source, options, &mut Remarks::default())?, lengths };
        read_rows(table, layer.shapes.features(), collector, &mut rows)?;
        layer.append(part)?;
    }
    if !layer.has(PartKind::Line) {
        return Ok(None);
    }
    let passages = passages(&rows, options);
    Ok(Some(Pieces { streets: streets(layer, &rows, &all_lengths, options)?, passages }))
}

/// A piece for each row. `all_lengths` has one for each feature.
fn streets(layer: Layer, rows: &[Street], all_lengths: &[u64], options: &ReadOptions) -> Result<Streets> {
    // A multi-line is drawn as one line, through all its parts.
    let mut shapes: Vec<&[[f64; 2]]> = vec![&[]; layer.shapes.features()];
    for parts in lines(&layer) {
        let span = parts[0].vertices.start as usize..parts[parts.len() - 1].vertices.end as usize;
        shapes[parts[0].feature as usize] = &layer.shapes.vertices[span];
    }
    let junctions = junctions(rows, &shapes)?;
    let mut vertices = Vec::new();
    let piece = |row: &Street| {
        let start = vertices.len();
        let ends = row.ends.map(|end| junctions[end as usize]);
        match shapes[row.feature as usize] {
            [] | [_] => vertices.extend(ends),
            line @ [first, .., last] if *first != ends[0] && *last == ends[0] => vertices.extend(line.iter().rev()),
            line => vertices.extend(line),
        }
        let (vertices, millimetres) = (start as u32..vertices.len() as u32, all_lengths[row.feature as usize]);
        Piece { ends: row.ends, feature: row.feature, vertices, millimetres, edges: [None; 2] }
    };
    let pieces = rows.iter().map(piece).collect();
    let (crs, attribution) = (layer.system(options.crs.as_deref(), "crs")?, attribution(&layer));
    let attributes = layer.attributes;
    Ok(Streets { crs, origin: Origin::Table, junctions, pieces, vertices, attributes, attribution })
}

/// For a table that another program holds in memory and reads itself, as Python does a GeoDataFrame.
impl Layer {
    /// Whether columns of these names make a layer a table of edges.
    pub fn names_ends(columns: &[String]) -> bool {
        let has = |name: &str| !names::matches(columns, name).is_empty();
        names::ends(columns.iter().map(String::as_str)).is_some() || (has("u") && has("v"))
    }

    /// Each feature's length in millimetres, or none if it is no line. `crs` overrules the layer's own system.
    ///
    /// # Errors
    /// If the system is unknown.
    pub fn lengths(&self, crs: Option<&str>) -> Result<Vec<Option<u64>>> {
        measure(self, &ReadOptions { crs: crs.map(String::from), ..ReadOptions::default() }, &mut Remarks::default())
    }

    /// Makes its features the streets of a graph. Each has a row: its ends, its weight, and whether it is two arcs.
    ///
    /// # Errors
    /// If the system is unknown, or a node is on no line.
    pub fn attach_to(self, input: &mut Input, rows: &[([u32; 2], Weight, bool)], options: &ReadOptions) -> Result<()> {
        let lengths: Vec<u64> =
            measure(&self, options, &mut Remarks::default())?.into_iter().map(Option::unwrap_or_default).collect();
        let mut streets_of_rows = Vec::new();
        let mut passages = Vec::new();
        for (feature, &(ends, weight, is_two_arcs)) in (0..).zip(rows) {
            streets_of_rows.push(Street { feature, ends, weight, stated: Stated::Nothing });
            passages.push(Passage { along: Some(weight), against: is_two_arcs.then_some(weight) });
        }
        let pieces = Pieces { streets: streets(self, &streets_of_rows, &lengths, options)?, passages };
        let streets = pieces.link(&input.graph, options.parallel_edges);
        input.coordinates = Some(streets.junctions.iter().copied().map(Some).collect());
        input.streets = Some(streets);
        Ok(())
    }
}

/// Adds the rows of one part, which has so many features before it.
fn read_rows(mut table: Measured, before: usize, collector: &mut Collector, rows: &mut Vec<Street>) -> Result<()> {
    let mut row = Row::default();
    let mut sample: Vec<Vec<String>> = Vec::new();
    while sample.len() <= SAMPLED_ROWS && table.next(&mut row)? {
        sample.push((0..row.fields()).map(|column| row.cell(column).into()).collect());
    }
    let Some((names, first_rows @ [_, ..])) = sample.split_first() else { return Ok(()) };
    let roles = ColumnRoles::choose(names, first_rows, collector.options, None, true)?;
    let weight_column = roles.weight.as_ref().map(|(column, _)| *column);
    let direction_column = roles.direction().map(|(column, _)| column);
    let mut decimals = Decimals::new(first_rows.iter().filter_map(|cells| Some(cells.get(weight_column?)?.as_str())));
    table.rewind()?;
    table.release(Some(&roles.ends.into_iter().chain(weight_column).chain(direction_column).collect::<Vec<_>>()));
    table.next(&mut row)?;
    while table.next(&mut row)? {
        // The reader of tables has passed over a repeated header, and over NodeXL's rows with no ends.
        if roles.ends.iter().all(|&end| row.cell(end).is_empty() || row.cell(end) == names[end]) {
            continue;
        }
        let ends = roles.ends.map(|end| collector.node(row.cell(end)));
        let weight = match weight_column {
            Some(column) => decimals.plain(row.cell(column), row.line)?.parse()?,
            None => Weight::from(1),
        };
        let stated = direction_column.and_then(|column| roles.stated(row.cell(column)).ok()).unwrap_or(Stated::Nothing);
        rows.push(Street { feature: (before + row.line as usize - 1) as u32, ends, weight, stated });
    }
    Ok(())
}

/// The place of each node. In an undirected table a line may be drawn from its target to its source, so a node is at
/// whichever end of its first line more of its lines touch.
fn junctions(rows: &[Street], shapes: &[&[[f64; 2]]]) -> Result<Vec<[f64; 2]>> {
    struct Candidates {
        /// The end of the line that the table's order suggests, and its other end.
        points: [[f64; 2]; 2],
        votes: [usize; 2],
        neighbour: u32,
    }
    let nodes = rows.iter().flat_map(|row| row.ends).max().map_or(0, |last| last + 1);
    let mut all: Vec<Option<Candidates>> = (0..nodes).map(|_| None).collect();
    for row in rows {
        let &[first, .., last] = shapes[row.feature as usize] else { continue };
        let [source, target] = row.ends;
        for (node, neighbour, points) in [(source, target, [first, last]), (target, source, [last, first])] {
            let candidates = all[node as usize].get_or_insert(Candidates { points, votes: [0; 2], neighbour });
            for (votes, point) in candidates.votes.iter_mut().zip(candidates.points) {
                *votes += usize::from(points.contains(&point));
            }
        }
    }
    let by_votes = |node: &Candidates| {
        (node.votes[0] != node.votes[1]).then(|| node.points[usize::from(node.votes[1] > node.votes[0])])
    };
    // A dead end is where its neighbour is not.
    let place = |node: &Candidates| {
        let taken = all[node.neighbour as usize].as_ref().and_then(by_votes);
        by_votes(node).unwrap_or(node.points[usize::from(taken == Some(node.points[0]))])
    };
    let places: Option<_> = all.iter().map(|node| node.as_ref().map(place)).collect();
    places.ok_or_else(|| Error::invalid("some nodes are on no line").hint("give every row a line"))
}

/// The arcs that each row stands for. A two-way street may have a row for each direction, or one for both.
fn passages(rows: &[Street], options: &ReadOptions) -> Vec<Passage> {
    let is_arc = |row: &Street| matches!(row.stated, Stated::Forwards | Stated::Backwards);
    let is_directed = options.directed.unwrap_or_else(|| rows.iter().any(is_arc));
    let two_way: HashSet<[u32; 2]> =
        rows.iter().filter(|row| row.stated == Stated::BothWays).map(|row| row.ends).collect();
    let passage = |row: &Street| {
        let [along, against] = match row.stated {
            Stated::Backwards if is_directed => [false, true],
            Stated::BothWays if is_directed => [true, !two_way.contains(&[row.ends[1], row.ends[0]])],
            _ => [true, false],
        };
        Passage { along: along.then_some(row.weight), against: against.then_some(row.weight) }
    };
    rows.iter().map(passage).collect()
}
