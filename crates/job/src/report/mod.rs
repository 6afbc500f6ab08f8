//! The report: one HTML page that holds its own data, style and script, and asks nothing of a network.
//!
//! `page.html` has a marked place for each of the three. The data is one JSON object, which `page.js` shows: a summary, the
//! `distribution` of the scores, a `picture` of the graph, and as many rows of the table as still fit.

mod distribution;
mod layout;
mod picture;

use std::io::{self, Write};

use serde_json::{Value, json};

use betwixt_engine::Stats;
use betwixt_formats::write::{Results, Score, Table, grouped, shortened};

/// The page stays below this many bytes: the table gets what the picture leaves.
const MAX_PAGE_BYTES: usize = 9_500_000;
/// Longer names are cut.
const MAX_NAME_WIDTH: usize = 200;

/// What a report shows.
pub struct Report<'a, 'cells> {
    /// The name of the graph.
    pub title: &'a str,
    /// The graph and its scores.
    pub results: &'a Results<'a>,
    /// The ranked table of `results`.
    pub table: &'a Table<'cells>,
    /// Whether the scores are normalized.
    pub normalized: bool,
    /// The counts and times of the job.
    pub stats: &'a Stats,
}

impl Report<'_, '_> {
    /// Writes the whole page.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let input = self.results.input;
        let (_, scores) = self.table.scores[0];
        let mut data = json!({
            "title": self.title,
            "summary": self.summary(),
            "version": concat!("betwixt ", env!("CARGO_PKG_VERSION")),
            "kind": if self.results.edges { "edges" } else { "nodes" },
            "directed": input.graph.is_directed(),
            "rows": scores.len(),
            "facts": self.facts(),
            "notes": input.warnings.iter().chain(&input.notes).collect::<Vec<_>>(),
            "seconds": self.stats.seconds,
            "distribution": distribution::Distribution::new(scores),
            "picture": picture::Picture::new(self.results, &self.table.order),
        });
        let page = include_str!("page.html")
            .replace("/*STYLE*/", include_str!("page.css"))
            .replace("/*SCRIPT*/", concat!(include_str!("picture.js"), include_str!("page.js")));
        let room = MAX_PAGE_BYTES.saturating_sub(page.len() + embedded(&data).len());
        self.add_top_rows(room, &mut data);
        let (before, after) = page.split_once("/*DATA*/").expect("the page has a place for its data");
        write!(out, "{before}{}{after}", embedded(&data))
    }

    fn summary(&self) -> String {
        let graph = &self.results.input.graph;
        let measures: Vec<_> = self.table.scores.iter().map(|column| column.0).collect();
        format!(
            "{} {} of {} nodes and {} edges, {} and {}",
            match (self.normalized, self.results.edges) {
                (true, true) => "Normalized edge",
                (true, false) => "Normalized node",
                (false, true) => "Edge",
                (false, false) => "Node",
            },
            measures.join(", "),
            grouped(graph.node_count()),
            grouped(graph.edge_count()),
            if graph.is_directed() { "directed" } else { "undirected" },
            if graph.is_weighted() { "weighted" } else { "unweighted" },
        )
    }

    /// Every single value of the statistics, by name.
    fn facts(&self) -> Vec<(String, String)> {
        let Value::Object(stats) = json!(self.stats) else { return Vec::new() };
        let fact = |(name, value): (String, Value)| {
            let shown = match value {
                Value::String(text) => text,
                Value::Number(count) if count.is_u64() => grouped(count.as_u64()? as usize),
                Value::Number(number) => format!("{:.4}", number.as_f64()?),
                _ => return None,
            };
            Some((name.replace('_', " "), shown))
        };
        stats.into_iter().filter_map(fact).collect()
    }

    /// Adds the columns of as many rows as fit in `room` bytes.
    fn add_top_rows(&self, mut room: usize, data: &mut Value) {
        let Table { text, scores, order } = self.table;
        let mut columns = vec![Vec::new(); text.len() + scores.len()];
        for row in order.iter().map(|&row| row as usize) {
            let names = text.iter().map(|column| json!(shortened((column.cell)(row), MAX_NAME_WIDTH)));
            let numbers = scores.iter().map(|(_, values)| json!(Score::new(values[row]).value()));
            let cells: Vec<Value> = names.chain(numbers).collect();
            // Each cell is followed by a comma.
            let bytes: usize = cells.iter().map(|cell| embedded(cell).len() + 1).sum();
            if bytes > room {
                break;
            }
            room -= bytes;
            for (column, cell) in columns.iter_mut().zip(cells) {
                column.push(cell);
            }
        }
        let mut columns = self.table.header().zip(columns).map(|(name, cells)| json!({ "name": name, "cells": cells }));
        data["text"] = columns.by_ref().take(text.len()).collect();
        data["scores"] = columns.collect();
    }
}

/// JSON that cannot end its script element or start a comment in it, since it has no `<`.
fn embedded(value: &Value) -> String {
    value.to_string().replace('<', r"\u003c")
}
