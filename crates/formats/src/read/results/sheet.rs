//! The scores of one measure, as they are compared and kept in a job's history.

use serde::{Deserialize, Serialize};

use crate::read::cells::Cells;
use crate::write::{Results, Score};

/// The columns that name a node, and an edge.
pub(super) const NODE: [&str; 1] = ["node"];
pub(super) const ENDS: [&str; 2] = ["source", "target"];

/// One measure's scores as they are written, each with its node or edge.
#[derive(Debug, Serialize, Deserialize)]
pub struct Sheet {
    /// The name of its column.
    pub measure: String,
    /// One column for nodes, and two for edges.
    pub names: Vec<Cells>,
    /// One a row, rounded as in a file.
    pub scores: Vec<f64>,
    /// Whether the graph was directed. A table does not say.
    pub directed: Option<bool>,
}

impl Sheet {
    /// Of the first measure.
    pub fn of(results: &Results) -> Self {
        let graph = &results.input.graph;
        let (measure, scores) = results.columns[0];
        let end = |end: usize| graph.edges.iter().map(|edge| graph.name(edge[end] as usize)).collect();
        let names = if results.edges {
            vec![end(0), end(1)]
        } else {
            vec![(0..graph.node_count()).map(|node| graph.name(node)).collect()]
        };
        let scores = scores.iter().map(|&score| Score::new(score).value()).collect();
        Self { measure: measure.into(), names, scores, directed: Some(graph.is_directed()) }
    }

    /// Whether its rows are edges.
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
