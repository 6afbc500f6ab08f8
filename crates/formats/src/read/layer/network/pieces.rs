//! Cuts lines into pieces at their junctions, and measures each.
//!
//! ```text
//!         c                 Two lines that share the vertex x are four pieces. The vertex · is used once, and
//!         │                 only shapes its piece. Lines that cross with no vertex in common do not meet:
//! a ──·── x ──── b          one of them is on a bridge.
//!         │
//!         d
//! ```

use std::ops::Range;

use betwixt_engine::Result;
use foldhash::HashMap;

use crate::geo::{PartKind, Projection, Shapes, metres_between};
use crate::streets::Piece;

/// Junctions are numbered as they are first met, and pieces are in the order of their lines.
#[derive(Default)]
pub(super) struct Network {
    /// In the layer's own system, as `vertices` are.
    pub junctions: Vec<[f64; 2]>,
    /// The longitude and latitude of each junction.
    pub places: Vec<[f64; 2]>,
    pub pieces: Vec<Piece>,
    pub vertices: Vec<[f64; 2]>,
}

/// A point that one or more lines pass.
#[derive(Clone, Copy, Default)]
struct Point {
    is_junction: bool,
    /// Its number among the junctions, once a piece has reached it.
    node: Option<u32>,
}

impl Network {
    pub fn of(shapes: &Shapes, projection: &Projection) -> Result<Self> {
        let mut network = Self::default();
        let (lines, mut points) = number_points(shapes, projection.is_geographic());
        for (feature, line) in lines {
            let mut start = 0;
            for end in 1..line.len() {
                if points[line[end].0].is_junction {
                    network.push_piece(feature, &line[start..=end], &mut points);
                    start = end;
                }
            }
        }
        network.places = projection.all_to_lon_lat(&network.junctions)?;
        let places = projection.all_to_lon_lat(&network.vertices)?;
        for piece in &mut network.pieces {
            piece.millimetres = millimetres([&places[span(piece)]]);
        }
        Ok(network)
    }

    fn push_piece(&mut self, feature: u32, line: &[Visit], points: &mut [Point]) {
        let ends = [line[0], line[line.len() - 1]].map(|(point, vertex)| {
            *points[point].node.get_or_insert_with(|| {
                self.junctions.push(vertex);
                self.junctions.len() as u32 - 1
            })
        });
        let start = self.vertices.len() as u32;
        self.vertices.extend(line.iter().map(|(_, vertex)| vertex));
        let vertices = start..self.vertices.len() as u32;
        self.pieces.push(Piece { ends, feature, vertices, millimetres: 0, edges: [None; 2] });
    }

    pub fn line(&self, piece: &Piece) -> &[[f64; 2]] {
        &self.vertices[span(piece)]
    }

    /// How many pieces end at each junction.
    pub fn degrees(&self) -> Vec<u32> {
        let mut degrees = vec![0; self.junctions.len()];
        for end in self.pieces.iter().flat_map(|piece| piece.ends) {
            degrees[end as usize] += 1;
        }
        degrees
    }

    /// For each junction, the lowest one that pieces connect it to, whichever way they run.
    pub fn components(&self) -> Vec<u32> {
        let links: Vec<[u32; 2]> = self.pieces.iter().map(|piece| piece.ends).collect();
        betwixt_engine::roots(self.junctions.len(), &links)
    }

    /// A junction is named by its place, as `55.9533584N_3.2074380W`, which is exact to a centimetre. So it keeps its
    /// name when other lines are edited or reordered. No name starts with a minus, which a spreadsheet would take for
    /// a formula. Junctions that are closer than that get `_2`, `_3` and so on.
    pub fn junction_names(&self) -> impl Iterator<Item = String> {
        let mut uses: HashMap<[i64; 2], u32> = HashMap::default();
        self.places.iter().map(move |place| {
            let [lon, lat] = place.map(|degrees| (degrees * 1e7).round() as i64);
            let spell = |angle: i64, [positive, negative]: [char; 2]| {
                let (whole, fraction) = (angle.abs() / 10_000_000, angle.abs() % 10_000_000);
                format!("{whole}.{fraction:07}{}", if angle < 0 { negative } else { positive })
            };
            let name = format!("{}_{}", spell(lat, ['N', 'S']), spell(lon, ['E', 'W']));
            let count = uses.entry([lon, lat]).or_default();
            *count += 1;
            if *count == 1 { name } else { format!("{name}_{count}") }
        })
    }
}

/// The number of a [`Point`], and its coordinates as this line has them.
type Visit = (usize, [f64; 2]);

/// Each line with its feature, and the points that they visit. A line has two visits or more, and repeats a point at
/// once only if it has no other.
fn number_points(shapes: &Shapes, is_geographic: bool) -> (Vec<(u32, Vec<Visit>)>, Vec<Point>) {
    let mut numbers: HashMap<[u64; 2], usize> = HashMap::default();
    let mut points: Vec<Point> = Vec::new();
    let mut lines = Vec::new();
    for part in shapes.parts.iter().filter(|part| part.kind == PartKind::Line) {
        let mut line: Vec<Visit> = Vec::with_capacity(part.vertices.len());
        for &[x, y] in shapes.vertices_of(part) {
            // GeoJSON cuts lines at the antimeridian, which has two longitudes. Adding 0 turns -0 into 0.
            let key = [if is_geographic && x == -180.0 { 180.0 } else { x + 0.0 }, y + 0.0].map(f64::to_bits);
            let number = *numbers.entry(key).or_insert(points.len());
            if line.last().is_some_and(|&(last, _)| last == number) {
                continue;
            }
            match points.get_mut(number) {
                Some(seen) => seen.is_junction = true,
                None => points.push(Point::default()),
            }
            line.push((number, [x, y]));
        }
        if line.len() == 1 {
            line.push(line[0]);
        }
        for (end, _) in [line[0], line[line.len() - 1]] {
            points[end].is_junction = true;
        }
        lines.push((part.feature, line));
    }
    (lines, points)
}

fn span(piece: &Piece) -> Range<usize> {
    piece.vertices.start as usize..piece.vertices.end as usize
}

/// The length of lines of longitudes and latitudes, rounded once.
pub(in crate::read::layer) fn millimetres<'a>(lines: impl IntoIterator<Item = &'a [[f64; 2]]>) -> u64 {
    let segments = lines.into_iter().flat_map(|line| line.windows(2));
    let metres: f64 = segments.map(|segment| metres_between(segment[0], segment[1])).sum();
    (metres * 1000.0).round() as u64
}
