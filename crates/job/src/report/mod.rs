//! The report: one HTML page that holds its own data, style and script, and asks nothing of a network.
//!
//! `page/page.html` has a marked place for each of the three. The data is one JSON object, [`Data`], with the scores of
//! the `rows` and a `picture` of them. The picture is one of three:
//!
//! | the input has | module | shows |
//! | --- | --- | --- |
//! | streets | `street_map` | each piece in its shape (`shapes`) and with its name (`street_names`) |
//! | places for its nodes | `node_map` | the nodes there, and straight edges |
//! | neither | `sketch` | the top nodes and what joins them, placed by `layout` |
//!
//! A page that would be too large is made again with fewer rows, the highest. To read the script, start with
//! `page/data.js`, and go on in the order of [`SCRIPT`].

mod distribution;
mod layout;
mod node_map;
mod packed;
mod picture;
mod rows;
mod shapes;
mod sketch;
mod street_map;
mod street_names;
mod wording;

use std::io::{self, Write};

use serde::Serialize;
use serde_json::Value;

use betwixt_engine::{Options, Stats};
use betwixt_formats::Input;
use betwixt_formats::write::Results;
use distribution::Distribution;
use picture::Picture;
use rows::{Column, Kind, Rows, Selection};
use street_map::{Gazetteer, StreetMap};
use wording::{Heading, Wording, cut};

/// With its style and script, the page stays below 10 MB, which mail still carries.
const MAX_DATA_BYTES: usize = 9_500_000;
/// No more rows than this ever fit.
const MAX_ROWS: usize = 400_000;

const SCRIPT: &str = concat!(
    include_str!("page/text.js"),
    include_str!("page/data.js"),
    include_str!("page/names.js"),
    include_str!("page/view.js"),
    include_str!("page/paint.js"),
    include_str!("page/labels.js"),
    include_str!("page/gestures.js"),
    include_str!("page/viewer.js"),
    include_str!("page/ranking.js"),
    include_str!("page/page.js"),
);

/// What a report shows.
pub struct Report<'a> {
    /// The name of the graph.
    pub title: &'a str,
    /// The graph and its scores.
    pub results: &'a Results<'a>,
    /// What was asked for.
    pub options: &'a Options,
    /// The counts and times of the job.
    pub stats: &'a Stats,
}

/// The page's script reads these fields by name.
#[derive(Serialize)]
struct Data<'a> {
    title: &'a str,
    summary: String,
    version: &'static str,
    kind: Kind,
    directed: bool,
    /// All the rows, of which the columns below may hold only the highest.
    rows: usize,
    warnings: &'a [String],
    notes: &'a [String],
    decisions: &'a [(&'static str, String)],
    facts: Vec<(String, String)>,
    seconds: &'a [(String, f64)],
    /// The ids of a row's node or ends, and then their labels if they have any. Streets have none.
    text: Vec<TextColumn>,
    scores: Vec<ScoreColumn<'a>>,
    /// One map, or a sketch for each column of scores.
    pictures: Vec<Picture>,
    streets: Option<Gazetteer<'a>>,
}

#[derive(Serialize)]
struct TextColumn {
    cells: Vec<String>,
}

#[derive(Serialize)]
struct ScoreColumn<'a> {
    #[serde(flatten)]
    heading: Heading<'a>,
    distribution: Distribution,
    cells: Vec<Value>,
}

impl<'a> Report<'a> {
    /// Writes the whole page.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let page = include_str!("page/page.html")
            .replace("/*STYLE*/", include_str!("page/page.css"))
            .replace("/*SCRIPT*/", SCRIPT);
        let (before, after) = page.split_once("/*DATA*/").expect("the page has a place for its data");
        write!(out, "{before}{}{after}", self.data_that_fits()?)
    }

    fn data_that_fits(&self) -> io::Result<String> {
        let rows = Rows::new(self.results, MAX_ROWS);
        let street_map = self.results.input.streets.as_ref().map(StreetMap::new);
        let mut count = rows.count().min(MAX_ROWS);
        loop {
            let data = self.data(&rows, &rows.highest(count), street_map.as_ref());
            // With no `<`, the data cannot end its script element or start a comment in it.
            let json = serde_json::to_string(&data)?.replace('<', r"\u003c");
            if json.len() <= MAX_DATA_BYTES || count <= 1 {
                return Ok(json);
            }
            // A tenth less than in proportion, since the highest scores have the most digits.
            count = (0.9 * count as f64 * MAX_DATA_BYTES as f64 / json.len() as f64) as usize;
        }
    }

    fn data(&self, rows: &Rows<'a>, kept: &Selection, street_map: Option<&StreetMap<'a>>) -> Data<'a> {
        let input = self.results.input;
        let wording = Wording { input, options: self.options, stats: self.stats, kind: rows.kind };
        let score_column = |column: &Column<'a>| ScoreColumn {
            heading: wording.heading(column.name),
            distribution: Distribution::new(&column.scores),
            cells: kept.members.iter().map(|&row| rows::cell(column.scores[row as usize])).collect(),
        };
        let places = input.coordinates.as_deref().filter(|places| places.iter().any(Option::is_some));
        let (pictures, streets) = match (street_map, places) {
            (Some(street_map), _) => {
                let (picture, gazetteer) = street_map.show(rows.kind, kept);
                (vec![picture], Some(gazetteer))
            }
            (None, Some(places)) => (vec![node_map::node_map(input, places, rows, kept)], None),
            (None, None) => {
                (rows.columns.iter().map(|column| sketch::sketch(input, rows.kind, column, kept)).collect(), None)
            }
        };
        Data {
            title: self.title,
            summary: wording.summary(),
            version: concat!("betwixt ", env!("CARGO_PKG_VERSION")),
            kind: rows.kind,
            directed: input.graph.is_directed(),
            rows: rows.count(),
            warnings: &input.warnings,
            notes: &input.notes,
            decisions: &input.decisions,
            facts: wording.facts(),
            seconds: &self.stats.seconds,
            text: text_columns(input, rows.kind, kept),
            scores: rows.columns.iter().map(score_column).collect(),
            pictures,
            streets,
        }
    }
}

fn text_columns(input: &Input, kind: Kind, kept: &Selection) -> Vec<TextColumn> {
    let graph = &input.graph;
    let end = |end: usize| kept.members.iter().map(|&edge| graph.edges[edge as usize][end]).collect();
    let node_lists: Vec<Vec<u32>> = match kind {
        Kind::Nodes | Kind::Junctions => vec![kept.members.clone()],
        Kind::Edges => vec![end(0), end(1)],
        Kind::Streets => Vec::new(),
    };
    let mut columns = Vec::new();
    for nodes in &node_lists {
        columns.push(TextColumn { cells: nodes.iter().map(|&node| cut(graph.name(node as usize))).collect() });
    }
    if let Some(labels) = &input.labels {
        for nodes in &node_lists {
            columns.push(TextColumn { cells: nodes.iter().map(|&node| cut(&labels[node as usize])).collect() });
        }
    }
    columns
}
