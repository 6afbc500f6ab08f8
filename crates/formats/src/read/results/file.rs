//! A file of results as columns of text, whatever its format was.

use betwixt_engine::{Choice, Error, Measure, Result};

use super::sheet::{ENDS, NODE, Sheet};
use crate::read::cells::Cells;
use crate::read::remarks::{listed, shown};
use crate::write::{DIRECTIONS, Geometries, LENGTH, NAME, Score};

pub(super) const LABELS: [&str; 3] = ["label", "source_label", "target_label"];

/// A file of results, as columns of text.
#[derive(Default)]
pub struct ResultFile {
    /// What messages call the file.
    pub name: String,
    /// One for each row, if the file is a layer.
    pub shapes: Option<Geometries>,
    /// In lower case.
    pub(super) header: Vec<String>,
    columns: Vec<Cells>,
    /// Of each row.
    lines: Vec<u64>,
    pub(super) directed: Option<bool>,
    pub(super) decimal_commas: bool,
}

impl ResultFile {
    pub(super) fn with_header(header: Vec<String>) -> Self {
        let header: Vec<String> = header.iter().map(|name| name.trim().to_lowercase()).collect();
        Self { columns: header.iter().map(|_| Cells::default()).collect(), header, ..Self::default() }
    }

    /// Cells that the row lacks are empty.
    pub(super) fn push<'a>(&mut self, line: u64, mut cells: impl Iterator<Item = &'a str>) {
        for column in &mut self.columns {
            column.push(cells.next().unwrap_or_default());
        }
        self.lines.push(line);
    }

    pub(super) fn position(&self, name: &str) -> Option<usize> {
        self.header.iter().position(|other| other == name)
    }

    /// The one column of nodes, or the two of edges. A file that is no result is refused.
    pub(super) fn name_columns(&self) -> Result<Vec<usize>> {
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

    /// Whether its rows are streets or run along them. Their length is then the last column before the scores.
    pub(super) fn is_along_streets(&self) -> bool {
        let has_scores_after = |length| self.header[length..].iter().any(|name| is_score(name));
        self.position(NODE[0]).is_none() && self.position(LENGTH).is_some_and(has_scores_after)
    }

    /// Whether it has attributes beside its names and scores.
    fn has_attributes(&self) -> bool {
        self.shapes.is_some() || self.is_along_streets()
    }

    /// The names of the columns that hold scores. In a plain table that is any but those of names, so that one made by
    /// another tool will do.
    pub fn measures(&self) -> impl Iterator<Item = &str> {
        let is_text = |name: &str| NODE.iter().chain(&ENDS).chain(&LABELS).any(|&text| text == name);
        let has_attributes = self.has_attributes();
        let first = self.position(LENGTH).filter(|_| self.is_along_streets()).unwrap_or(0);
        let names = self.header[first..].iter().map(String::as_str);
        names.filter(move |name| if has_attributes { is_score(name) } else { !name.is_empty() && !is_text(name) })
    }

    /// The columns of labels and of the names of streets, with their own names.
    pub fn labels(&self) -> impl Iterator<Item = (&'static str, &Cells)> {
        let names = LABELS.into_iter().chain(self.has_attributes().then_some(NAME));
        names.filter_map(|name| Some((name, &self.columns[self.position(name)?])))
    }

    /// The line that a row is on.
    pub fn line(&self, row: usize) -> u64 {
        self.lines[row]
    }

    /// The scores of one of its measures.
    pub fn sheet(&self, measure: &str) -> Result<Sheet> {
        let Some(column) = self.position(measure).filter(|_| self.measures().any(|name| name == measure)) else {
            return Err(Error::invalid(format!("there is no measure {} here", shown(measure)))
                .in_file(&self.name)
                .hint(format!("for `measure`, this file has: {}", listed(self.measures()))));
        };
        let rows = 0..self.lines.len();
        let copy = |column: usize| rows.clone().map(|row| self.columns[column].get(row)).collect();
        Ok(Sheet {
            measure: measure.into(),
            names: self.name_columns()?.into_iter().map(copy).collect(),
            scores: self.numbers(column)?,
            directed: self.directed,
        })
    }

    pub(super) fn numbers(&self, column: usize) -> Result<Vec<f64>> {
        (0..self.lines.len()).map(|row| self.score(column, row)).collect()
    }

    /// Rounded as a written score is, so that the same result compares equal in every format.
    fn score(&self, column: usize, row: usize) -> Result<f64> {
        let cell = self.columns[column].get(row);
        let parsed = if self.decimal_commas { cell.trim().replace(',', ".").parse() } else { cell.trim().parse() };
        match parsed {
            Ok(score) if !f64::is_nan(score) => Ok(Score::new(score).value()),
            _ => Err(Error::invalid(format!("the {} {} is not a number", self.header[column], shown(cell)))
                .in_file(&self.name)
                .at_line(self.lines[row])
                .hint("compare two results as they were written, or name another column with `measure`")),
        }
    }
}

/// Whether betwixt writes scores under this name: a measure, then any radius, then any direction.
pub(super) fn is_score(name: &str) -> bool {
    let name = DIRECTIONS.iter().find_map(|suffix| name.strip_suffix(suffix)).unwrap_or(name);
    let (measure, radius) = name.split_once('_').unwrap_or((name, "0"));
    Measure::ALL.iter().any(|known| known.name() == measure) && radius.parse::<f64>().is_ok()
}
