//! Well-known binary, in which GeoPackage, GeoParquet and Shapely store a shape.
//!
//! A shape is a byte for its byte order, a number for its type, and then its points, or a count and so many shapes.
//! Heights and measures are passed over, whether the type marks them as ISO does (1002 is a line with Z) or as PostGIS
//! does (in its highest bits). No count is trusted: each point must be there before room is made for it.

use betwixt_engine::Result;

use super::arc::push_arc;
use super::shapes::{PartKind, Shapes};

/// Collections within collections. Real shapes have three levels.
const MAX_DEPTH: usize = 32;
/// Arcs may be drawn with `MAX_DRAWN` vertices, plus `MAX_DRAWN_A_VERTEX` for each that is stored. Both are round choices.
const MAX_DRAWN: usize = 20_000_000;
const MAX_DRAWN_A_VERTEX: usize = 16;

const POINT: u32 = 1;
const LINE: u32 = 2;
const POLYGON: u32 = 3;
const MULTI_POINT: u32 = 4;
const COLLECTION: u32 = 7;
const ARCS: u32 = 8;
const COMPOUND_CURVE: u32 = 9;
const CURVE_POLYGON: u32 = 10;
const MULTI_CURVE: u32 = 11;
const MULTI_SURFACE: u32 = 12;
const POLYHEDRON: u32 = 15;
const TIN: u32 = 16;
const TRIANGLE: u32 = 17;

const POSTGIS_Z: u32 = 1 << 31;
const POSTGIS_M: u32 = 1 << 30;
const POSTGIS_SRID: u32 = 1 << 29;

impl Shapes {
    /// Adds a feature with this shape. No bytes stand for no shape.
    ///
    /// # Errors
    /// If the bytes are not well-known binary.
    pub fn push_wkb(&mut self, bytes: &[u8]) -> Result<()> {
        if !bytes.is_empty() {
            Reader { bytes, shapes: self, is_big_endian: false, extra_values: 0 }.shape(0)?;
        }
        self.end_feature()
    }
}

struct Reader<'a> {
    bytes: &'a [u8],
    shapes: &'a mut Shapes,
    /// These two are what the last header said.
    is_big_endian: bool,
    extra_values: u32,
}

impl Reader<'_> {
    fn shape(&mut self, depth: usize) -> Result<()> {
        match self.header()? {
            POINT => {
                let point = self.point()?;
                self.shapes.vertices.push(point);
                self.shapes.end_part(PartKind::Point)
            }
            kind @ (LINE | ARCS | COMPOUND_CURVE) => {
                self.curve(kind)?;
                self.shapes.end_part(PartKind::Line)
            }
            kind @ (POLYGON | TRIANGLE | CURVE_POLYGON) => (0..self.number()?).try_for_each(|ring| {
                let curve = if kind == CURVE_POLYGON { self.header()? } else { LINE };
                self.curve(curve)?;
                self.shapes.end_part(if ring == 0 { PartKind::Outline } else { PartKind::Hole })
            }),
            MULTI_POINT..=COLLECTION | MULTI_CURVE | MULTI_SURFACE | POLYHEDRON | TIN => {
                if depth == MAX_DEPTH {
                    return Err(self.shapes.fault(&format!("has shapes nested deeper than the limit of {MAX_DEPTH}")));
                }
                (0..self.number()?).try_for_each(|_| self.shape(depth + 1))
            }
            kind => Err(self.shapes.fault(&format!("has a shape of the unknown type {kind}"))),
        }
    }

    fn curve(&mut self, kind: u32) -> Result<()> {
        if kind != COMPOUND_CURVE {
            return self.simple_curve(kind);
        }
        (0..self.number()?).try_for_each(|_| self.header().and_then(|kind| self.simple_curve(kind)))
    }

    fn simple_curve(&mut self, kind: u32) -> Result<()> {
        let count = self.number()?;
        let points = (0..count).map(|_| self.point()).collect::<Result<Vec<_>>>()?;
        match kind {
            LINE => self.shapes.vertices.extend(points),
            // Each arc is its start, any point on it, and its end, which starts the next.
            ARCS if count % 2 == 1 || count == 0 => {
                self.shapes.vertices.extend(points.first());
                for arc in points.windows(3).step_by(2) {
                    self.arc([arc[0], arc[1], arc[2]])?;
                }
            }
            _ => return Err(self.shapes.fault("has a damaged curve")),
        }
        Ok(())
    }

    fn arc(&mut self, arc: [[f64; 2]; 3]) -> Result<()> {
        let Shapes { vertices, drawn, .. } = self.shapes;
        let stored = vertices.len() + 2 - *drawn;
        push_arc(arc, vertices);
        *drawn = vertices.len() - stored;
        if *drawn > MAX_DRAWN + MAX_DRAWN_A_VERTEX * stored {
            return Err(self.shapes.fault("takes the layer's arcs past the limit on the vertices that draw them"));
        }
        Ok(())
    }

    /// Returns the type, as it would be in two dimensions.
    fn header(&mut self) -> Result<u32> {
        self.is_big_endian = match self.take()? {
            [0] => true,
            [1] => false,
            _ => return Err(self.shapes.fault("has a shape that is not well-known binary")),
        };
        let marked = self.number()?;
        if marked & POSTGIS_SRID != 0 {
            self.number()?;
        }
        let kind = marked & !(POSTGIS_Z | POSTGIS_M | POSTGIS_SRID);
        self.extra_values = match kind / 1000 {
            0 => (marked & (POSTGIS_Z | POSTGIS_M)).count_ones(),
            1 | 2 => 1,
            3 => 2,
            _ => return Ok(kind),
        };
        Ok(kind % 1000)
    }

    fn point(&mut self) -> Result<[f64; 2]> {
        let point = [self.real()?, self.real()?];
        for _ in 0..self.extra_values {
            self.real()?;
        }
        Ok(point)
    }

    fn number(&mut self) -> Result<u32> {
        let bytes = self.take()?;
        Ok(if self.is_big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) })
    }

    fn real(&mut self) -> Result<f64> {
        let bytes = self.take()?;
        Ok(if self.is_big_endian { f64::from_be_bytes(bytes) } else { f64::from_le_bytes(bytes) })
    }

    fn take<const N: usize>(&mut self) -> Result<[u8; N]> {
        let Some((taken, rest)) = self.bytes.split_first_chunk() else {
            return Err(self.shapes.fault("has a shape that is cut short"));
        };
        self.bytes = rest;
        Ok(*taken)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn little(kind: u32, count: u32, values: &[f64]) -> Vec<u8> {
        let values = values.iter().flat_map(|value| value.to_le_bytes());
        [1].into_iter().chain(kind.to_le_bytes()).chain(count.to_le_bytes()).chain(values).collect()
    }

    fn read(bytes: &[u8]) -> Result<Vec<[f64; 2]>> {
        let mut shapes = Shapes::default();
        shapes.push_wkb(bytes).map(|()| shapes.vertices)
    }

    #[test]
    fn heights_and_measures_are_passed_over_however_they_are_marked() {
        let big =
            [&[0, 0, 0, 0, 2, 0, 0, 0, 2][..], [1.0, 2.0, 3.0, 4.0].map(f64::to_be_bytes).as_flattened()].concat();
        let lines = [
            big,
            little(1002, 2, &[1.0, 2.0, 9.0, 3.0, 4.0, 9.0]),
            little(2 | POSTGIS_M, 2, &[1.0, 2.0, f64::NAN, 3.0, 4.0, 9.0]),
            little(3002, 2, &[1.0, 2.0, 9.0, 9.0, 3.0, 4.0, 9.0, 9.0]),
        ];
        for line in lines {
            assert_eq!(read(&line), Ok(vec![[1.0, 2.0], [3.0, 4.0]]));
        }
    }

    #[test]
    fn a_huge_count_or_endless_nesting_is_an_error() {
        assert!(read(&little(LINE, u32::MAX, &[1.0, 2.0])).unwrap_err().to_string().contains("cut short"));
        assert!(read(&little(COLLECTION, 1, &[]).repeat(100_000)).unwrap_err().to_string().contains("nested"));
    }
}
