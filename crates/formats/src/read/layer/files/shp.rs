//! The shapes of a Shapefile, by ESRI's technical description of 1998.
//!
//! After a header of 100 bytes come the records. The index (`.shx`) says where each is, which matters after an editor has
//! moved one and left its old bytes behind. Heights and measures follow a record's points, and are never looked at.

use betwixt_engine::{Error, Result};

use crate::geo::{PartKind, Shapes, signed_area};

const HEADER: usize = 100;
/// A record's number and length, or an index's offset and length.
const PAIR: usize = 8;
const BOUNDING_BOX: usize = 32;

pub(super) fn read(shp: &[u8], index: Option<&[u8]>) -> Result<Shapes> {
    let shp = declared_part(shp, ".shp")?;
    let mut shapes = Shapes::default();
    let Some(index) = index else {
        let mut offset = HEADER;
        while offset < shp.len() {
            offset += PAIR + push_record(shp, offset, &mut shapes)?;
        }
        return Ok(shapes);
    };
    let mut bytes = 0;
    for entry in declared_part(index, ".shx")?[HEADER..].chunks(PAIR) {
        // An offset inside the header marks a record that was never written.
        match bytes_at(entry, 0).filter(|&offset| offset >= HEADER) {
            Some(offset) => bytes += push_record(shp, offset, &mut shapes)?,
            None => shapes.end_feature()?,
        }
        if bytes > shp.len() {
            return Err(Error::invalid("the .shx file is damaged: it lists more than the .shp holds").hint("remove it"));
        }
    }
    Ok(shapes)
}

/// As much of a file as its header declares.
fn declared_part<'a>(file: &'a [u8], extension: &str) -> Result<&'a [u8]> {
    let length = bytes_at(file, 24).filter(|&length| length >= HEADER);
    length.and_then(|length| file.get(..length)).ok_or_else(|| {
        Error::invalid(format!("the {extension} file is cut short or damaged, at {} bytes", file.len()))
            .hint("fetch or write it again")
    })
}

/// A length or an offset, which is stored with its highest byte first, in words of two bytes.
fn bytes_at(file: &[u8], offset: usize) -> Option<usize> {
    (u32::from_be_bytes(*file.get(offset..)?.first_chunk()?) as usize).checked_mul(2)
}

/// Returns the length of the record's content.
fn push_record(shp: &[u8], offset: usize, shapes: &mut Shapes) -> Result<usize> {
    let content = bytes_at(shp, offset + 4).and_then(|length| shp.get(offset + PAIR..)?.get(..length));
    let parts = content.and_then(parts).ok_or_else(|| shapes.fault("has a shape that is cut short or damaged"))?;
    for (kind, points) in parts {
        let start = shapes.vertices.len();
        let (values, _) = points.as_chunks::<8>();
        shapes.vertices.extend(values.as_chunks::<2>().0.iter().map(|point| point.map(f64::from_le_bytes)));
        // An outline runs clockwise, and a hole the other way.
        let is_hole = kind == PartKind::Outline && signed_area(&shapes.vertices[start..]) > 0.0;
        shapes.end_part(if is_hole { PartKind::Hole } else { kind })?;
    }
    shapes.end_feature()?;
    Ok(content.map_or(0, <[u8]>::len))
}

/// The parts of a record, each with the bytes of its points.
fn parts(content: &[u8]) -> Option<Vec<(PartKind, &[u8])>> {
    const POINT: usize = 16;
    const COUNTS: usize = 4 + BOUNDING_BOX;
    let number = |offset: usize| Some(u32::from_le_bytes(*content.get(offset..)?.first_chunk()?) as usize);
    let points = |offset: usize, count: usize| content.get(offset..)?.get(..count.checked_mul(POINT)?);
    // A type with heights is 10 more than the flat one, and one with measures 20 more.
    let kind = match number(0)? {
        // Nothing, and the surface of a building.
        0 | 31 => return Some(Vec::new()),
        1 | 11 | 21 => return Some(vec![(PartKind::Point, points(4, 1)?)]),
        8 | 18 | 28 => {
            let points = points(COUNTS + 4, number(COUNTS)?)?;
            return Some(points.chunks(POINT).map(|point| (PartKind::Point, point)).collect());
        }
        3 | 13 | 23 => PartKind::Line,
        5 | 15 | 25 => PartKind::Outline,
        _ => return None,
    };
    let (part_count, point_count) = (number(COUNTS)?, number(COUNTS + 4)?);
    let mut starts = (0..part_count).map(|part| number(COUNTS + 8 + 4 * part)).collect::<Option<Vec<_>>>()?;
    let points = points(COUNTS + 8 + 4 * part_count, point_count)?;
    starts.push(point_count);
    let part = |span: &[usize]| Some((kind, points.get(span[0].checked_mul(POINT)?..span[1].checked_mul(POINT)?)?));
    if starts[0] == 0 { starts.windows(2).map(part).collect() } else { None }
}

/// What the header of a file says that its shapes are.
pub(super) fn declared_kind(header: &[u8]) -> Option<PartKind> {
    match header.get(32)? {
        1 | 11 | 21 | 8 | 18 | 28 => Some(PartKind::Point),
        3 | 13 | 23 => Some(PartKind::Line),
        5 | 15 | 25 => Some(PartKind::Outline),
        _ => None,
    }
}
