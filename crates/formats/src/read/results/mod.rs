//! Reads results back, in every format that they are written in.

mod markup;
mod rows;

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::remarks::{listed, shown};
use super::source::{Content, Source};
use super::text::Text;
use super::{SideTable, display_name};
use crate::write::{Results, Score};
use betwixt_engine::{Error, Result};

const NODE: [&str; 1] = ["node"];
const ENDS: [&str; 2] = ["source", "target"];
const LABELS: [&str; 3] = ["label", "source_label", "target_label"];

/// A column of text, in one allocation.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Cells {
    text: String,
    ends: Vec<usize>,
}

impl Cells {
    pub fn get(&self, row: usize) -> &str {
        &self.text[row.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[row]]
    }

    fn push(&mut self, cell: &str) {
        self.text.push_str(cell);
        self.ends.push(self.text.len());
    }
}

impl<'a> FromIterator<&'a str> for Cells {
    fn from_iter<I: IntoIterator<Item = &'a str>>(cells: I) -> Self {
        let mut column = Self::default();
        cells.into_iter().for_each(|cell| column.push(cell));
        column
    }
}

/// One measure's scores as they are written, each with its node or edge.
#[derive(Debug, Serialize, Deserialize)]
pub struct Sheet {
    pub measure: String,
    /// One column for nodes, and two for edges.
    pub names: Vec<Cells>,
    pub scores: Vec<f64>,
    /// A table does not say.
    pub directed: Option<bool>,
}

impl Sheet {
    /// Of the first measure.
    pub fn of(results: &Results) -> Self {
        let (graph, (measure, scores)) = (&results.input.graph, results.columns[0]);
        let end = |end: usize| graph.edges.iter().map(|edge| graph.name(edge[end] as usize)).collect();
        let names = match results.edges {
            true => vec![end(0), end(1)],
            false => vec![(0..graph.node_count()).map(|node| graph.name(node)).collect()],
        };
        let scores = scores.iter().map(|&score| Score::new(score).value()).collect();
        Self { measure: measure.into(), names, scores, directed: Some(graph.is_directed()) }
    }

    pub fn has_edges(&self) -> bool {
        self.names.len() == ENDS.len()
    }

    /// The header of [`Self::names`].
    pub fn header(&self) -> &'static [&'static str] {
        if self.has_edges() { &ENDS } else { &NODE }
    }

    /// An edge's two ends, or a node and nothing.
    pub fn key(&self, row: usize) -> [&str; 2] {
        [self.names[0].get(row), self.names.get(1).map_or("", |targets| targets.get(row))]
    }
}

/// A file of results, as columns of text.
#[derive(Default)]
pub struct ResultFile {
    pub name: String,
    header: Vec<String>,
    columns: Vec<Cells>,
    /// Of each row.
    lines: Vec<u64>,
    directed: Option<bool>,
    decimal_commas: bool,
}

impl ResultFile {
    /// With `raw_names`, a leading `'` in CSV is part of a name.
    pub fn read(path: &Path, raw_names: bool) -> Result<Self> {
        let name = display_name(path);
        match Self::open(path, raw_names).and_then(|file| file.name_columns().map(|_| file)) {
            Ok(file) => Ok(Self { name, ..file }),
            Err(error) => Err(error.in_file(name)),
        }
    }

    fn open(path: &Path, raw_names: bool) -> Result<Self> {
        let source = Source::open(path)?;
        if source.content != Content::Text {
            let table = SideTable::of(source, display_name(path), 2)?;
            let mut file = Self::with_header(table.header);
            table.rows.iter().for_each(|row| file.push(row.line, row.fields.iter().map(String::as_str)));
            return Ok(file);
        }
        let mut text = Text::new(source);
        match text.peek(1 << 10)?.trim_start().bytes().next() {
            Some(b'<') => markup::read(&mut text),
            Some(b'[' | b'{') => rows::json(&whole(text)?),
            _ => rows::delimited(&whole(text)?, raw_names),
        }
    }

    fn with_header(header: Vec<String>) -> Self {
        let header: Vec<String> = header.iter().map(|name| name.trim().to_lowercase()).collect();
        Self { columns: header.iter().map(|_| Cells::default()).collect(), header, ..Self::default() }
    }

    /// Cells that the row lacks are empty.
    fn push<'a>(&mut self, line: u64, mut cells: impl Iterator<Item = &'a str>) {
        self.columns.iter_mut().for_each(|column| column.push(cells.next().unwrap_or_default()));
        self.lines.push(line);
    }

    fn position(&self, name: &str) -> Option<usize> {
        self.header.iter().position(|other| other == name)
    }

    fn name_columns(&self) -> Result<Vec<usize>> {
        let find = |names: &[&str]| names.iter().map(|name| self.position(name)).collect::<Option<Vec<_>>>();
        if self.position("window_start").is_some() {
            return Err(Error::invalid("this is a replay, with a result for each window")
                .hint("save the rows of one window, without the column window_start"));
        }
        find(&NODE).or_else(|| find(&ENDS)).filter(|_| self.measures().next().is_some()).ok_or_else(|| {
            let found = if self.header.is_empty() { "none".into() } else { listed(&self.header) };
            Error::invalid(format!("this is not a file of scores; its columns are: {found}"))
                .hint("a result has the column node, or source and target, and then one for each measure")
        })
    }

    /// The names of the columns that hold scores.
    pub fn measures(&self) -> impl Iterator<Item = &str> {
        let is_text = |name: &str| NODE.iter().chain(&ENDS).chain(&LABELS).any(|&text| text == name);
        self.header.iter().map(String::as_str).filter(move |name| !name.is_empty() && !is_text(name))
    }

    /// The columns of labels, with their names.
    pub fn labels(&self) -> impl Iterator<Item = (&'static str, &Cells)> {
        LABELS.into_iter().filter_map(|name| Some((name, &self.columns[self.position(name)?])))
    }

    pub fn line(&self, row: usize) -> u64 {
        self.lines[row]
    }

    pub fn sheet(&self, measure: &str) -> Result<Sheet> {
        let column =
            self.position(measure).filter(|_| self.measures().any(|name| name == measure)).ok_or_else(|| {
                Error::invalid(format!("there is no measure {} here", shown(measure)))
                    .in_file(&self.name)
                    .hint(format!("for `measure`, this file has: {}", listed(self.measures())))
            })?;
        let cells = |column: usize| (0..self.lines.len()).map(move |row| self.columns[column].get(row));
        let score = |(cell, &line): (&str, &u64)| {
            let read = if self.decimal_commas { cell.trim().replace(',', ".").parse() } else { cell.trim().parse() };
            read.ok().filter(|score: &f64| !score.is_nan()).map(|score| Score::new(score).value()).ok_or_else(|| {
                Error::invalid(format!("the {measure} {} is not a number", shown(cell)))
                    .in_file(&self.name)
                    .at_line(line)
                    .hint("compare two results as they were written, or name another column with `measure`")
            })
        };
        Ok(Sheet {
            measure: measure.into(),
            names: self.name_columns()?.into_iter().map(|column| cells(column).collect()).collect(),
            scores: cells(column).zip(&self.lines).map(score).collect::<Result<_>>()?,
            directed: self.directed,
        })
    }
}

fn whole(mut text: Text) -> Result<String> {
    let mut whole = String::new();
    while let Some((_, line)) = text.next_line()? {
        whole.extend([line, "\n"]);
    }
    Ok(whole)
}
