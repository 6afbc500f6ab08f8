//! What a map says beside its graph: where each junction is, and the shape and attributes of each street.
//!
//! The readers of OpenStreetMap and of line layers fill it in. Layers and reports are written from it.

use std::ops::Range;

use betwixt_engine::Graph;
use serde::{Deserialize, Serialize};

use crate::read::NodeAttribute;

/// The streets that a graph was made of.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Streets {
    /// What the coordinates below are in: the file's own system.
    pub crs: Crs,
    /// The kind of file that they were read from.
    pub origin: Origin,
    /// The place of each node of the graph, as x (or longitude) and y (or latitude).
    pub junctions: Vec<[f64; 2]>,
    /// Every line from junction to junction, in the order of the file.
    pub pieces: Vec<Piece>,
    /// The points of all pieces.
    pub vertices: Vec<[f64; 2]>,
    /// Each has one value a feature.
    pub attributes: Vec<NodeAttribute>,
    /// Whom a map of these streets must credit.
    pub attribution: Option<String>,
}

/// The kind of file that streets were read from. It decides what the rows of a table of their scores are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Origin {
    /// An extract. Each piece is a feature of its own.
    OpenStreetMap,
    /// A layer of lines, which join where they share a vertex.
    Lines,
    /// A table that names the ends of its lines. Each row is a feature and a piece.
    Table,
}

/// A line from one junction to the next. Loops and the longer of two parallel lines are pieces too.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Piece {
    /// The nodes at its first and last vertex.
    pub ends: [u32; 2],
    /// The row of [`Streets::attributes`] that describes it. In a layer, that is its line's position, from 0.
    pub feature: u32,
    /// Its part of [`Streets::vertices`], with both ends.
    pub vertices: Range<u32>,
    /// Its length on the ground.
    pub millimetres: u64,
    /// The edges of the graph whose scores are this piece's: along it, and in a directed graph against it. A piece
    /// that no shortest path can use has none. Several pieces have the same edge only if parallel edges are summed, or
    /// are separate paths: [`Graph::copies`] then says how many share its score.
    pub edges: [Option<u32>; 2],
}

/// A coordinate reference system, as the file gave it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Crs {
    /// Its code with the EPSG, if the file gives one.
    pub epsg: Option<u32>,
    /// Its definition as well-known text, if the file gives one.
    pub wkt: Option<String>,
    /// Its definition as PROJJSON, if the file gives one.
    pub projjson: Option<String>,
}

impl Piece {
    /// Its scores along it and against it, from those of the graph's edges. The street's score is their sum.
    pub fn scores(&self, graph: &Graph, edge_scores: &[f64]) -> [f64; 2] {
        let share = |edge: usize| edge_scores[edge] / f64::from(graph.copies.get(edge).copied().unwrap_or(1));
        self.edges.map(|edge| edge.map_or(0.0, |edge| share(edge as usize)))
    }
}

impl Crs {
    /// Longitude and latitude on WGS 84.
    pub const WGS84: Self = Self { epsg: Some(4326), wkt: None, projjson: None };
}

impl Streets {
    /// Whether every index in them leads somewhere, for this graph. Those that a reader has made always do.
    pub fn fit(&self, graph: &Graph) -> bool {
        let features = self.attributes.iter().map(|attribute| attribute.values.len()).min().unwrap_or(usize::MAX);
        let fits = |piece: &Piece| {
            piece.ends.iter().all(|&end| (end as usize) < graph.node_count())
                && piece.edges.iter().flatten().all(|&edge| (edge as usize) < graph.edge_count())
                && (piece.feature as usize) < features
                && piece.vertices.start <= piece.vertices.end
                && piece.vertices.end as usize <= self.vertices.len()
        };
        self.junctions.len() == graph.node_count() && self.pieces.iter().all(fits)
    }

    /// The points of a piece, from its first end to its last.
    pub fn line(&self, piece: &Piece) -> &[[f64; 2]] {
        &self.vertices[piece.vertices.start as usize..piece.vertices.end as usize]
    }
}
