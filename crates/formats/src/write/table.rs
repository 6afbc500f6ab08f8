//! Results as a table: columns of text, then columns of scores, with the rows in the order to write them.

use std::io;

use betwixt_engine::threads;

use super::ranking::ranking;
use crate::read::{AttributeKind, Input};

/// Takes one table after another.
pub type Sink<'a> = &'a mut dyn FnMut(&Table) -> io::Result<()>;
/// Gives a sink one table or more, all with the same columns, whose rows make one file.
pub type Tables<'a> = &'a mut dyn FnMut(Sink) -> io::Result<()>;

/// A graph and its scores.
pub struct Results<'a> {
    /// The graph as it was read, with its labels and attributes.
    pub input: &'a Input,
    /// Whether there is a score an edge, not a node.
    pub edges: bool,
    /// Each measure's name and scores.
    pub columns: Vec<(&'a str, &'a [f64])>,
}

impl<'a> Results<'a> {
    /// A row for each node or edge of the graph, from the highest score down. What is written of a map has the
    /// [`Rows`](super::Rows) of its streets instead.
    pub fn table(&self) -> Table<'a> {
        let input = self.input;
        let text = if self.edges { end_columns(input, |edge| input.graph.edges[edge]) } else { node_columns(input) };
        Table { text, scores: self.columns.clone(), order: ranking(self.columns[0].1) }
    }
}

pub(super) fn node_columns(input: &Input) -> Vec<TextColumn<'_>> {
    let mut text = vec![TextColumn::new("node", |node| input.graph.name(node))];
    text.extend(input.labels.as_ref().map(|labels| TextColumn::new("label", |node| &labels[node])));
    text
}

/// For rows that each have two `ends`.
pub(super) fn end_columns<'a>(
    input: &'a Input,
    ends: impl Fn(usize) -> [u32; 2] + Copy + Sync + 'a,
) -> Vec<TextColumn<'a>> {
    let mut text = Vec::new();
    for (end, name) in ["source", "target"].into_iter().enumerate() {
        text.push(TextColumn::new(name, move |row| input.graph.name(ends(row)[end] as usize)));
    }
    if let Some(labels) = &input.labels {
        for (end, name) in ["source_label", "target_label"].into_iter().enumerate() {
            text.push(TextColumn::new(name, move |row| &labels[ends(row)[end] as usize]));
        }
    }
    text
}

/// A column of names, labels or attributes, which are looked up as they are written.
pub struct TextColumn<'a> {
    /// Its name in the header.
    pub name: &'a str,
    /// The cell of a node or an edge, by its index.
    pub cell: Box<dyn Fn(usize) -> &'a str + Sync + 'a>,
    /// The type that its cells get in a format that has types.
    pub kind: AttributeKind,
    /// Whether an empty cell is a missing value.
    pub(super) is_optional: bool,
}

/// A cell in its column's type.
pub(super) enum Cell<'a> {
    Null,
    Boolean(bool),
    Integer(i64),
    Real(f64),
    Text(&'a str),
}

impl<'a> TextColumn<'a> {
    /// A column of this name, whose cells come from `cell`.
    pub fn new(name: &'a str, cell: impl Fn(usize) -> &'a str + Sync + 'a) -> Self {
        Self { name, cell: Box::new(cell), kind: AttributeKind::Text, is_optional: false }
    }

    /// A column whose cells spell values of this kind, or are empty where there is none.
    pub fn optional(name: &'a str, kind: AttributeKind, cell: impl Fn(usize) -> &'a str + Sync + 'a) -> Self {
        Self { name, cell: Box::new(cell), kind, is_optional: true }
    }

    /// What one of its cells spells.
    pub(super) fn value<'t>(&self, cell: &'t str) -> Cell<'t> {
        match self.kind {
            _ if self.is_optional && cell.is_empty() => Cell::Null,
            AttributeKind::Boolean => cell.parse().map_or(Cell::Null, Cell::Boolean),
            AttributeKind::Integer => cell.parse().map_or(Cell::Null, Cell::Integer),
            AttributeKind::Real => cell.parse().map_or(Cell::Null, Cell::Real),
            AttributeKind::Text => Cell::Text(cell),
        }
    }
}

/// What every writer of tables takes. The columns stay in the graph's order, and only `order` is sorted.
pub struct Table<'a> {
    /// At least one column.
    pub text: Vec<TextColumn<'a>>,
    /// NaN is an empty cell.
    pub scores: Vec<(&'a str, &'a [f64])>,
    /// For each row, its index in the columns.
    pub order: Vec<u32>,
}

impl<'a> Table<'a> {
    /// The names of the columns: those of text, then those of scores.
    pub fn header(&self) -> impl Iterator<Item = &'a str> {
        self.text.iter().map(|column| column.name).chain(self.scores.iter().map(|column| column.0))
    }

    /// Writes what `append` makes of each row: of its place in [`Self::order`], its text and its scores. Threads make a
    /// stretch of the rows each.
    pub(super) fn write_rows(
        &self,
        out: &mut dyn io::Write,
        append: impl Fn(usize, &[&'a str], &[f64], &mut Vec<u8>) + Sync,
    ) -> io::Result<()> {
        /// A stretch is held in memory until those before it are written. A round choice.
        const ROWS_PER_STRETCH: usize = 1 << 13;
        let stretches: Vec<_> = (0..).step_by(ROWS_PER_STRETCH).zip(self.order.chunks(ROWS_PER_STRETCH)).collect();
        for wave in stretches.chunks(threads::budget()) {
            for bytes in threads::map(wave, |&(first, rows)| self.format(first, rows, &append)) {
                out.write_all(&bytes)?;
            }
        }
        Ok(())
    }

    /// The bytes of some `rows` of the order, from the place `first` on.
    fn format(&self, first: usize, rows: &[u32], append: impl Fn(usize, &[&'a str], &[f64], &mut Vec<u8>)) -> Vec<u8> {
        /// Rows whose cells are fetched together. A round choice.
        const BATCH: usize = 256;
        let text_width = self.text.len();
        let score_width = self.scores.len();
        let mut text = vec![""; BATCH * text_width];
        let mut scores = vec![0.0; BATCH * score_width];
        let mut buffer = Vec::new();
        for (first, batch) in (first..).step_by(BATCH).zip(rows.chunks(BATCH)) {
            // Ranked rows lie all over memory. Fetching a column at a time lets the cache misses overlap.
            for (at, column) in self.text.iter().enumerate() {
                for (row, &index) in batch.iter().enumerate() {
                    text[row * text_width + at] = (column.cell)(index as usize);
                }
            }
            for (at, (_, values)) in self.scores.iter().enumerate() {
                for (row, &index) in batch.iter().enumerate() {
                    scores[row * score_width + at] = values[index as usize];
                }
            }
            for row in 0..batch.len() {
                append(
                    first + row,
                    &text[row * text_width..][..text_width],
                    &scores[row * score_width..][..score_width],
                    &mut buffer,
                );
            }
        }
        buffer
    }
}
