//! The line or the point of each row, and the coordinate system that they are in.

use betwixt_engine::graph::Groups;
use betwixt_engine::{Error, Result};

use crate::geo::Projection;
use crate::read::{Input, longitudes_and_latitudes};
use crate::streets::Crs;
use crate::write::rows::{Rows, Subject};

/// The codes of the two kinds of shape in well-known binary.
const WKB_POINT: u32 = 1;
const WKB_LINE: u32 = 2;
const WKB_LITTLE_ENDIAN: u8 = 1;
/// Computed degrees are rounded to these, of about a tenth of a millimetre. Further digits are only noise.
const STEPS_IN_A_DEGREE: f64 = 1e9;

/// One shape for each row of a table, by the row's index in its columns.
#[derive(Clone, Debug, Default)]
pub struct Geometries {
    /// Whether they are lines. If not, each is one point.
    pub are_lines: bool,
    /// The vertices of each. A row that has no place has none.
    pub vertices: Groups<[f64; 2]>,
    /// None if nothing says what the coordinates are in.
    pub crs: Option<Crs>,
    /// Whom a map of them must credit.
    pub attribution: Option<String>,
}

impl Geometries {
    /// Streets and junctions as the map has them. Any other graph has points, and straight lines between them.
    pub fn of(rows: &Rows) -> Result<Self> {
        let input = rows.input();
        let Places { places, crs } = Places::of(input)?;
        let mut vertices = Groups::default();
        match rows.subject() {
            Subject::Node => places.iter().for_each(|&place| vertices.push(place)),
            Subject::Edge => {
                for (source, target) in input.graph.edges() {
                    let ends = places[source].zip(places[target]).map(<[_; 2]>::from);
                    vertices.push(ends.into_iter().flatten());
                }
            }
            Subject::EdgeOfStreet(streets, pieces) => {
                for (&[source, _], piece) in input.graph.edges.iter().zip(pieces) {
                    let piece = piece.map(|piece| &streets.pieces[piece as usize]);
                    let line = piece.map_or(&[][..], |piece| streets.line(piece)).iter().copied();
                    let runs_along = piece.is_some_and(|piece| piece.ends[0] == source);
                    if runs_along { vertices.push(line) } else { vertices.push(line.rev()) }
                }
            }
            Subject::Piece(streets) => {
                streets.pieces.iter().for_each(|piece| vertices.push(streets.line(piece).iter().copied()));
            }
        }
        let attribution = input.streets.as_ref().and_then(|streets| streets.attribution.clone());
        Ok(Self { are_lines: !matches!(rows.subject(), Subject::Node), vertices, crs, attribution })
    }

    /// None of the rows, in the system of this graph's places. It is refused if the graph has none.
    pub(in crate::write) fn none_of(input: &Input) -> Result<Self> {
        Ok(Self { crs: Places::of(input)?.crs, ..Self::default() })
    }

    /// Whether they are longitudes and latitudes on WGS 84.
    pub(in crate::write) fn are_wgs84(&self) -> bool {
        self.crs.as_ref().is_some_and(|crs| crs.epsg == Crs::WGS84.epsg)
    }

    /// Whether both are known to be in the same system, or neither's is known.
    pub fn share_a_system(&self, other: &Self) -> bool {
        let code = |shapes: &Self| shapes.crs.as_ref()?.epsg;
        self.crs == other.crs || code(self).is_some_and(|own| Some(own) == code(other))
    }

    /// What to say of places that came with no system.
    pub(in crate::write) fn note_on_system(&self) -> &'static str {
        match self.crs {
            Some(_) => "the nodes' places are taken for longitudes and latitudes on WGS 84",
            None => "the nodes' places are no longitudes and latitudes, so the layer names no coordinate system",
        }
    }

    /// The same places as longitudes and latitudes on WGS 84.
    pub fn in_wgs84(mut self) -> Result<Self> {
        match &self.crs {
            _ if self.are_wgs84() => {}
            Some(crs) => unproject(crs, self.vertices.items_mut())?,
            None => {
                return Err(Error::invalid(
                    "these places are not longitudes and latitudes, and their projection is unknown",
                )
                .hint("write .gpkg, which holds any coordinates")
                .hint("or give longitudes and latitudes with `coordinates=FILE`"));
            }
        }
        Ok(Self { crs: Some(Crs::WGS84), ..self })
    }

    /// The least and the greatest corner of the box around these rows, if any of them has a place.
    pub(in crate::write) fn bounds(&self, rows: &[u32]) -> Option<[[f64; 2]; 2]> {
        let mut vertices = rows.iter().flat_map(|&row| &self.vertices[row as usize]);
        let first = *vertices.next()?;
        let widen = |[least, most]: [[f64; 2]; 2], &[x, y]: &[f64; 2]| {
            [[least[0].min(x), least[1].min(y)], [most[0].max(x), most[1].max(y)]]
        };
        Some(vertices.fold([first; 2], widen))
    }

    /// The kind of shape, as GeoJSON and GeoParquet spell it.
    pub(super) fn kind(&self) -> &'static str {
        if self.are_lines { "LineString" } else { "Point" }
    }

    /// Appends a row's shape as well-known binary, or nothing if it has no place.
    pub(in crate::write) fn write_wkb(&self, row: usize, out: &mut Vec<u8>) {
        let vertices = &self.vertices[row];
        if vertices.is_empty() {
            return;
        }
        out.push(WKB_LITTLE_ENDIAN);
        if self.are_lines {
            out.extend(WKB_LINE.to_le_bytes());
            out.extend((vertices.len() as u32).to_le_bytes());
        } else {
            out.extend(WKB_POINT.to_le_bytes());
        }
        out.extend(vertices.as_flattened().iter().flat_map(|along| along.to_le_bytes()));
    }
}

/// Where the nodes of a graph are.
struct Places {
    places: Vec<Option<[f64; 2]>>,
    crs: Option<Crs>,
}

impl Places {
    /// Where nothing names their system, places that could be degrees are taken for degrees.
    fn of(input: &Input) -> Result<Self> {
        if let Some(streets) = &input.streets {
            let places = streets.junctions.iter().copied().map(Some).collect();
            return Ok(Self { places, crs: Some(streets.crs.clone()) });
        }
        let Some(places) = input.coordinates.clone() else {
            return Err(Error::invalid("a layer needs places, and the nodes of this graph have none")
                .hint("give them with `coordinates=FILE`, which has rows of node,lon,lat")
                .hint("or write a table, such as .csv"));
        };
        if input.crs.is_some() {
            return Ok(Self { places, crs: input.crs.clone() });
        }
        if look_like_degrees(&places) {
            return Ok(Self { places, crs: Some(Crs::WGS84) });
        }
        // OSMnx 1 kept these when it projected a graph.
        Ok(match longitudes_and_latitudes(&input.attributes).filter(|degrees| look_like_degrees(degrees)) {
            Some(places) => Self { places, crs: Some(Crs::WGS84) },
            None => Self { places, crs: None },
        })
    }
}

/// Places that are all whole numbers are those of a grid or a drawing.
fn look_like_degrees(places: &[Option<[f64; 2]>]) -> bool {
    let are_in_range = places.iter().flatten().all(|[x, y]| x.abs() <= 180.0 && y.abs() <= 90.0);
    are_in_range && places.iter().flatten().flatten().any(|along| along.fract() != 0.0)
}

fn unproject(crs: &Crs, vertices: &mut [[f64; 2]]) -> Result<()> {
    let places = Projection::new(crs)?.all_to_lon_lat(vertices)?;
    for (vertex, place) in vertices.iter_mut().zip(places) {
        *vertex = place.map(|degrees| (degrees * STEPS_IN_A_DEGREE).round() / STEPS_IN_A_DEGREE);
    }
    Ok(())
}
