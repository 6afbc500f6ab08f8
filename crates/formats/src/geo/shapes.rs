//! The geometry of a layer's features, flat and in two dimensions, whatever format it came from.

use std::ops::Range;

use betwixt_engine::{Error, Result};

/// Vertices, and features, in one layer. Both are numbered with 32 bits.
const MAX_COUNT: usize = (1 << 31) - 1;

/// What a run of vertices is. A multi-line or a collection is several parts of one feature.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PartKind {
    Point,
    Line,
    /// The outer ring of a polygon.
    Outline,
    Hole,
}

/// It has at least one vertex.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Part {
    pub feature: u32,
    pub kind: PartKind,
    pub vertices: Range<u32>,
}

/// The shapes of features, added one feature after the other.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Shapes {
    /// All are finite.
    pub(crate) vertices: Vec<[f64; 2]>,
    /// In the order of their features. A feature with no shape has none.
    pub(crate) parts: Vec<Part>,
    features: u32,
    /// How many of the vertices were added to draw arcs.
    pub(super) drawn: usize,
}

impl Shapes {
    /// How many features have been added, with a shape or without.
    pub fn features(&self) -> usize {
        self.features as usize
    }

    /// Makes a part of the vertices that have been pushed since the last part.
    pub(crate) fn end_part(&mut self, kind: PartKind) -> Result<()> {
        let start = self.parts.last().map_or(0, |part| part.vertices.end);
        let added = &self.vertices[start as usize..];
        // That is how an empty point is stored.
        if kind == PartKind::Point && added.as_flattened().iter().all(|value| value.is_nan()) {
            self.vertices.truncate(start as usize);
        } else if let Some([x, y]) = added.iter().find(|[x, y]| !x.is_finite() || !y.is_finite()) {
            return Err(self.fault(&format!("has the point {x} {y}, which is no place")));
        } else if self.vertices.len() > MAX_COUNT {
            return Err(too_many("vertices"));
        } else if !added.is_empty() {
            self.parts.push(Part { feature: self.features, kind, vertices: start..self.vertices.len() as u32 });
        }
        Ok(())
    }

    /// Makes a feature of the parts since the last feature. With none, it has no shape.
    ///
    /// # Errors
    /// If it is one too many.
    pub fn end_feature(&mut self) -> Result<()> {
        if self.features() == MAX_COUNT {
            return Err(too_many("features"));
        }
        self.features += 1;
        Ok(())
    }

    /// Adds the features of other shapes.
    pub(crate) fn append(&mut self, other: &Self) -> Result<()> {
        let mut parts = other.parts.iter().peekable();
        for feature in 0..other.features {
            while let Some(part) = parts.next_if(|part| part.feature == feature) {
                self.vertices.extend(other.vertices_of(part));
                self.end_part(part.kind)?;
            }
            self.end_feature()?;
        }
        Ok(())
    }

    /// The error for something wrong with the feature that is being added.
    pub(crate) fn fault(&self, predicate: &str) -> Error {
        Error::invalid(format!("feature {} {predicate}", self.features))
            .hint("features count from 0; mend or remove that one, or write the layer again")
    }

    /// The centre of gravity of the polygons among these parts, or else the mean of their points. Lines have none.
    pub(crate) fn centre(&self, parts: &[Part]) -> Option<[f64; 2]> {
        let places = || parts.iter().filter(|part| part.kind != PartKind::Line);
        let areas = places().filter(|part| part.kind != PartKind::Point).flat_map(|part| {
            let ring = self.vertices_of(part);
            // Rings may run either way.
            let sign = signed_area(ring).signum() * if part.kind == PartKind::Hole { -1.0 } else { 1.0 };
            triangles(ring).map(move |(area, centre)| (sign * area, centre))
        });
        weighted_mean(areas)
            .or_else(|| weighted_mean(places().flat_map(|part| self.vertices_of(part)).map(|&point| (1.0, point))))
    }

    pub(crate) fn vertices_of(&self, part: &Part) -> &[[f64; 2]] {
        &self.vertices[part.vertices.start as usize..part.vertices.end as usize]
    }
}

/// The area inside a ring: positive if it runs counterclockwise.
pub(crate) fn signed_area(ring: &[[f64; 2]]) -> f64 {
    triangles(ring).map(|(area, _)| area).sum()
}

/// The triangles from a ring's first point to each of its sides, each with its signed area and its centre.
fn triangles(ring: &[[f64; 2]]) -> impl Iterator<Item = (f64, [f64; 2])> {
    ring.windows(2).map(|side| {
        let [[x, y], [bx, by], [cx, cy]] = [ring[0], side[0], side[1]];
        (((bx - x) * (cy - y) - (cx - x) * (by - y)) / 2.0, [(x + bx + cx) / 3.0, (y + by + cy) / 3.0])
    })
}

/// None unless the weights add up to more than 0.
fn weighted_mean(points: impl Iterator<Item = (f64, [f64; 2])>) -> Option<[f64; 2]> {
    let mut total = 0.0;
    let mut sums = [0.0; 2];
    for (weight, [x, y]) in points {
        total += weight;
        sums = [sums[0] + weight * x, sums[1] + weight * y];
    }
    Some(sums.map(|sum| sum / total)).filter(|mean| total > 0.0 && mean.iter().all(|value| value.is_finite()))
}

fn too_many(things: &str) -> Error {
    Error::invalid(format!("the layer's {things} pass the limit of {MAX_COUNT}")).hint("cut out a smaller area")
}
