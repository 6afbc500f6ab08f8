//! The rows that results are written as. For most graphs they are its nodes or edges, but a map has streets.
//!
//! ```text
//!    ┌── 1 ──┐            a layer of lines, as a table    an extract, as a table    either, as a layer
//!    a ─ 0 ─ b ─ 2 (loop)      the pieces 0, 1 and 2      the arcs a→b and b→a      the pieces 0, 1 and 2
//! ```
//!
//! A piece is a street in both its directions, so its score is the sum of the two, which follow in columns of their
//! own if the graph is directed. A piece that no shortest path can use scores 0.

use std::borrow::Cow;

use super::ranking::ranking;
use super::table::{Results, Table, TextColumn, end_columns, node_columns};
use crate::read::{AttributeKind, Input, NodeAttribute};
use crate::streets::{Origin, Piece, Streets};

/// The position of a piece's line in its layer.
pub const FEATURE: &str = "feature";
/// A street's length on the ground. It is the last column before the scores.
pub const LENGTH: &str = "length";
/// What the names of the scores along a street and against it end with.
pub const DIRECTIONS: [&str; 2] = ["_forward", "_backward"];
/// The attribute that tables show too.
pub const NAME: &str = "name";

/// The cells that results are written with, and that their graph does not hold.
pub struct Rows<'a> {
    input: &'a Input,
    subject: Subject<'a>,
    /// Each has one value a row.
    scores: Vec<(Cow<'a, str>, Cow<'a, [f64]>)>,
    /// One a piece, as they are written. Empty unless the rows are of streets.
    features: Vec<String>,
    lengths: Vec<String>,
}

/// What a row is.
pub(super) enum Subject<'a> {
    Node,
    Edge,
    /// An edge, with the index of the piece that it runs along.
    EdgeOfStreet(&'a Streets, Vec<Option<u32>>),
    Piece(&'a Streets),
}

impl<'a> Rows<'a> {
    /// The rows of a table: the pieces of a layer of lines, and else the graph's nodes or edges.
    pub fn of_table(results: &Results<'a>) -> Self {
        match &results.input.streets {
            // Its lines are read only for outputs that draw them, and a table must not depend on those.
            Some(streets) if results.edges && streets.origin == Origin::Table => Self::new(results, Subject::Edge),
            _ => Self::along_streets(results),
        }
    }

    /// The same rows, each of which knows its street if there are any.
    pub fn along_streets(results: &Results<'a>) -> Self {
        match &results.input.streets {
            Some(streets) if results.edges && streets.origin != Origin::Lines => Self::of_edges(results, streets),
            _ => Self::of_layer(results),
        }
    }

    /// The rows of a layer, which draws each street once.
    pub fn of_layer(results: &Results<'a>) -> Self {
        match &results.input.streets {
            _ if !results.edges => Self::new(results, Subject::Node),
            None => Self::new(results, Subject::Edge),
            Some(streets) => {
                Self { scores: piece_scores(results, streets), ..Self::new(results, Subject::Piece(streets)) }
            }
        }
    }

    /// A row for each edge of a map's graph.
    pub(super) fn of_edges(results: &Results<'a>, streets: &'a Streets) -> Self {
        let mut pieces = vec![None; results.input.graph.edge_count()];
        for (index, piece) in streets.pieces.iter().enumerate() {
            for &edge in piece.edges.iter().flatten() {
                pieces[edge as usize].get_or_insert(index as u32);
            }
        }
        Self::new(results, Subject::EdgeOfStreet(streets, pieces))
    }

    fn new(results: &Results<'a>, subject: Subject<'a>) -> Self {
        let pieces = match subject {
            Subject::Node | Subject::Edge => &[][..],
            Subject::EdgeOfStreet(streets, _) | Subject::Piece(streets) => &streets.pieces,
        };
        let metres = |piece: &Piece| format!("{}.{:03}", piece.millimetres / 1000, piece.millimetres % 1000);
        Self {
            input: results.input,
            subject,
            scores: results.columns.iter().map(|&(name, values)| (name.into(), values.into())).collect(),
            features: pieces.iter().map(|piece| piece.feature.to_string()).collect(),
            lengths: pieces.iter().map(metres).collect(),
        }
    }

    pub(super) fn input(&self) -> &'a Input {
        self.input
    }

    pub(super) fn subject(&self) -> &Subject<'a> {
        &self.subject
    }

    /// Each column of scores, with one value a row.
    pub fn scores(&self) -> Vec<(&str, &[f64])> {
        self.scores.iter().map(|(name, values)| (&**name, &**values)).collect()
    }

    /// The attributes of whatever the rows are.
    pub fn attributes(&self) -> &'a [NodeAttribute] {
        match self.subject {
            Subject::Node => &self.input.attributes,
            Subject::Edge => &[],
            Subject::EdgeOfStreet(streets, _) | Subject::Piece(streets) => &streets.attributes,
        }
    }

    /// All rows, from the highest score down. Of a street's attributes it has only the name.
    pub fn table(&self) -> Table<'_> {
        self.table_with(self.street_name())
    }

    /// The columns of [`Self::table`] that describe streets.
    pub fn street_columns(&self) -> Vec<TextColumn<'_>> {
        let mut text = self.text(self.street_name());
        text.retain(|column| [FEATURE, NAME, LENGTH].contains(&column.name));
        text
    }

    /// The attribute that names streets, if the rows are streets and have one.
    fn street_name(&self) -> Option<(&'a str, &'a NodeAttribute)> {
        let name = self.attributes().iter().find(|attribute| attribute.name.eq_ignore_ascii_case(NAME))?;
        (!matches!(self.subject, Subject::Node)).then_some((NAME, name))
    }

    /// All rows, from the highest score down, with these of their attributes under these names.
    pub(super) fn table_with<'t>(
        &'t self,
        attributes: impl IntoIterator<Item = (&'t str, &'t NodeAttribute)>,
    ) -> Table<'t> {
        let scores = self.scores();
        Table { text: self.text(attributes), order: ranking(scores[0].1), scores }
    }

    /// The columns before the scores.
    pub(super) fn text<'t>(
        &'t self,
        attributes: impl IntoIterator<Item = (&'t str, &'t NodeAttribute)>,
    ) -> Vec<TextColumn<'t>> {
        let input = self.input;
        let (mut text, streets) = match self.subject {
            Subject::Node => (node_columns(input), None),
            Subject::Edge => (end_columns(input, |edge| input.graph.edges[edge]), None),
            Subject::EdgeOfStreet(streets, _) => (end_columns(input, |edge| input.graph.edges[edge]), Some(streets)),
            Subject::Piece(streets) => (end_columns(input, |piece| streets.pieces[piece].ends), Some(streets)),
        };
        let of_piece = |cells: &'t [String]| move |row| self.piece(row).map_or("", |piece| &cells[piece]);
        if streets.is_some_and(|streets| streets.origin != Origin::OpenStreetMap) {
            text.push(TextColumn::optional(FEATURE, AttributeKind::Integer, of_piece(&self.features)));
        }
        for (name, attribute) in attributes {
            text.push(TextColumn::optional(name, attribute.kind, move |row| {
                let index = match streets {
                    Some(streets) => self.piece(row).map(|piece| streets.pieces[piece].feature as usize),
                    None => Some(row),
                };
                index.and_then(|index| attribute.values[index].as_deref()).unwrap_or_default()
            }));
        }
        if streets.is_some() {
            text.push(TextColumn::optional(LENGTH, AttributeKind::Real, of_piece(&self.lengths)));
        }
        text
    }

    /// The index of the piece that a row is, or runs along.
    fn piece(&self, row: usize) -> Option<usize> {
        match &self.subject {
            Subject::Node | Subject::Edge => None,
            Subject::EdgeOfStreet(_, pieces) => pieces[row].map(|piece| piece as usize),
            Subject::Piece(_) => Some(row),
        }
    }
}

/// Each measure's totals and then, in a directed graph, its scores along each piece and against it.
fn piece_scores<'a>(results: &Results<'a>, streets: &Streets) -> Vec<(Cow<'a, str>, Cow<'a, [f64]>)> {
    let graph = &results.input.graph;
    let mut totals = Vec::new();
    let mut by_direction = Vec::new();
    for &(name, values) in &results.columns {
        let both: Vec<[f64; 2]> = streets.pieces.iter().map(|piece| piece.scores(graph, values)).collect();
        totals.push((name.into(), both.iter().map(|[along, against]| along + against).collect()));
        if graph.is_directed() {
            for (side, suffix) in DIRECTIONS.into_iter().enumerate() {
                by_direction.push((format!("{name}{suffix}").into(), both.iter().map(|scores| scores[side]).collect()));
            }
        }
    }
    totals.extend(by_direction);
    totals
}
