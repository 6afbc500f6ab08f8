//! The shapes of streets on the page: in Mercator's projection, which keeps angles true and north up whatever the
//! file's system, and without the vertices that no zoom would show.

use super::picture::{Place, fitting, range, rounded};
use betwixt_engine::graph::Groups;
use betwixt_formats::geo::Projection;
use betwixt_formats::streets::Streets;

/// In metres. `page/viewer.js` has the same, for the scale bar.
const EARTH_RADIUS: f64 = 6_371_009.0;
/// Places are rounded to steps of so many metres, at the middle latitude.
const STEP: f64 = 0.2;
/// A line may stray from a vertex that is left out by one step for each so many pieces of the map, but by no less and no
/// more than the two numbers below. Bends are the largest part of a page, and a large map does better to lose some of
/// them than whole streets.
const PIECES_PER_STEP: f64 = 20_000.0;
const MIN_TOLERANCE: f64 = 2.0;
const MAX_TOLERANCE: f64 = 10.0;
/// The projection stretches the poles without end, so places beyond this latitude are drawn on it.
const MAX_LATITUDE: f64 = 89.0;

pub(super) struct Shapes {
    /// The place of each node.
    pub junctions: Vec<Place>,
    /// For each piece, the places between its ends.
    pub bends: Groups<Place>,
    /// The longitude of one step. None if the streets' system is unknown, and they are drawn as they are.
    pub radians: Option<f64>,
}

impl Shapes {
    pub fn new(streets: &Streets) -> Self {
        let in_degrees = Projection::new(&streets.crs).and_then(|projection| {
            Ok((projection.all_to_lon_lat(&streets.junctions)?, projection.all_to_lon_lat(&streets.vertices)?))
        });
        match in_degrees {
            Ok((junctions, vertices)) => {
                let mercator = Mercator::around(&junctions);
                let shapes = Self::drawn(streets, &junctions, &vertices, |place| mercator.to_steps(place));
                Self { radians: Some(mercator.radians), ..shapes }
            }
            Err(_) => Self::drawn(streets, &streets.junctions, &streets.vertices, fitting(&streets.vertices)),
        }
    }

    fn drawn(
        streets: &Streets,
        junctions: &[[f64; 2]],
        vertices: &[[f64; 2]],
        to_steps: impl Fn([f64; 2]) -> [f64; 2],
    ) -> Self {
        let mut bends = Groups::with_capacity(vertices.len());
        let tolerance = (streets.pieces.len() as f64 / PIECES_PER_STEP).clamp(MIN_TOLERANCE, MAX_TOLERANCE);
        let mut line = Vec::new();
        for piece in &streets.pieces {
            line.clear();
            line.extend(piece.vertices.clone().map(|vertex| to_steps(vertices[vertex as usize])));
            bends.push(bends_of(&line, tolerance).into_iter().map(|vertex| rounded(line[vertex])));
        }
        Self { junctions: junctions.iter().map(|&place| rounded(to_steps(place))).collect(), bends, radians: None }
    }
}

struct Mercator {
    /// The longitude at x = 0, in degrees.
    meridian: f64,
    /// The longitude of one step.
    radians: f64,
}

impl Mercator {
    fn around(places: &[[f64; 2]]) -> Self {
        let [south, north] = range(places, 1);
        let latitude = south.midpoint(north).clamp(-MAX_LATITUDE, MAX_LATITUDE);
        Self {
            meridian: places.first().map_or(0.0, |&[longitude, _]| longitude),
            radians: STEP / (EARTH_RADIUS * latitude.to_radians().cos()),
        }
    }

    fn to_steps(&self, [longitude, latitude]: [f64; 2]) -> [f64; 2] {
        // The short way round, so that a town on the 180th meridian stays whole.
        let east = (longitude - self.meridian + 180.0).rem_euclid(360.0) - 180.0;
        let north = latitude.clamp(-MAX_LATITUDE, MAX_LATITUDE).to_radians().tan().asinh();
        [east.to_radians() / self.radians, north / self.radians]
    }
}

/// The inner vertices that keep a line within `tolerance` of itself, in order (Douglas and Peucker, 1973).
fn bends_of(line: &[[f64; 2]], tolerance: f64) -> Vec<usize> {
    /// A long line is cut into spans of so many vertices first, since a span may take the square of its length.
    const MAX_SPAN: usize = 256;
    let last = line.len().saturating_sub(1);
    let mut bends: Vec<usize> = (MAX_SPAN..last).step_by(MAX_SPAN).collect();
    let mut spans: Vec<_> = (0..last).step_by(MAX_SPAN).map(|from| (from, last.min(from + MAX_SPAN))).collect();
    while let Some((from, to)) = spans.pop() {
        let strays = (from + 1..to).map(|vertex| (vertex, squared_distance(line[vertex], line[from], line[to])));
        if let Some((farthest, squared)) = strays.max_by(|a, b| a.1.total_cmp(&b.1))
            && squared > tolerance * tolerance
        {
            bends.push(farthest);
            spans.extend([(from, farthest), (farthest, to)]);
        }
    }
    bends.sort_unstable();
    bends
}

/// From a point to a segment.
fn squared_distance(point: [f64; 2], from: [f64; 2], to: [f64; 2]) -> f64 {
    let dot = |a: [f64; 2], b: [f64; 2]| a[0] * b[0] + a[1] * b[1];
    let along = [to[0] - from[0], to[1] - from[1]];
    let off = [point[0] - from[0], point[1] - from[1]];
    let part = (dot(off, along) / dot(along, along).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    let apart = [off[0] - part * along[0], off[1] - part * along[1]];
    dot(apart, apart)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn corners_and_loops_stay_and_straight_runs_go() {
        assert_eq!(bends_of(&[[0.0, 0.0], [50.0, 1.0], [100.0, 0.0], [100.0, 50.0], [100.0, 90.0]], 2.0), [2]);
        assert_eq!(bends_of(&[[0.0, 0.0], [40.0, 0.0], [40.0, 40.0], [0.0, 40.0], [0.0, 0.0]], 2.0), [1, 2, 3]);
    }

    #[test]
    fn a_square_across_the_180th_meridian_is_drawn_square_and_to_scale() {
        // At 60° a thousandth of a degree is 111.2 m northwards, and half of that eastwards.
        let corners = [[179.999, 59.9995], [-179.999, 60.0005]];
        let mercator = Mercator::around(&corners);
        let [first, second] = corners.map(|corner| mercator.to_steps(corner));
        for axis in 0..2 {
            assert!(((second[axis] - first[axis]) * STEP - 111.2).abs() < 0.1, "{first:?} {second:?}");
        }
    }
}
