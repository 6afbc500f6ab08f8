//! GeoJSON (RFC 7946): a collection of features, or features one after the other, as in GeoJSONL and RFC 8142.
//!
//! It is read a token at a time, and no tree of the file is built. An object's members may come in any order, so its
//! coordinates wait as [`Runs`] until its type is known. Coordinates are longitude and latitude, unless the file has the
//! `crs` member of the specification of 2008, which GDAL still writes.

use betwixt_engine::{Error, Result};
use serde_json::Value;

use super::columns::{Columns, kind_of_number};
use crate::geo::{PartKind, Shapes};
use crate::read::attributes::AttributeKind;
use crate::read::head::Head;
use crate::read::json::parser::{Items, Kind, Parser};
use crate::read::layer::features::{Layer, Request};
use crate::read::remarks::{Remarks, shown};
use crate::read::text::Text;
use crate::streets::Crs;

/// What RFC 8142 puts before each feature.
const RECORD_SEPARATOR: u8 = 0x1e;

/// Each type that has coordinates, with what its innermost lists of points are, and how deep its arrays nest.
const GEOMETRIES: [(&str, PartKind, usize); 6] = [
    ("Point", PartKind::Point, 1),
    ("MultiPoint", PartKind::Point, 2),
    ("LineString", PartKind::Line, 2),
    ("MultiLineString", PartKind::Line, 3),
    ("Polygon", PartKind::Outline, 3),
    ("MultiPolygon", PartKind::Outline, 4),
];

/// Whether the outermost object is GeoJSON's. A node of a graph in JSON may well have the type "Feature".
pub(in crate::read) fn has_signature(head: &Head) -> bool {
    let start = head.text.trim_start_matches(|mark: char| mark == '[' || mark == '\u{1e}' || mark.is_whitespace());
    start.starts_with('{') && starts_as_geojson(&mut Parser::new(&mut Text::of_str(start))).unwrap_or(false)
}

fn starts_as_geojson(parser: &mut Parser) -> Result<bool> {
    let mut members = parser.open()?;
    let mut key = String::new();
    let mut kind = String::new();
    let mut has_shape = false;
    while parser.next_item(&mut members, &mut key)? {
        let is_type = key == "type";
        if is_type {
            parser.value(&mut kind)?;
        } else if key == "features" && parser.peek()? == Some(b'[') {
            // The type of the collection may come after them, far past the head.
            parser.open()?;
            return if parser.peek()? == Some(b'{') { starts_as_geojson(parser) } else { Ok(false) };
        }
        has_shape |= matches!(&*key, "geometry" | "coordinates");
        let is_known = kind == "Feature" || GEOMETRIES.iter().any(|(name, ..)| *name == kind);
        if kind == "FeatureCollection" || (is_known && has_shape) {
            return Ok(true);
        }
        if !is_type {
            parser.skip()?;
        }
    }
    Ok(false)
}

pub(in crate::read) fn read(text: &mut Text, request: &Request, remarks: &mut Remarks) -> Result<Layer> {
    request.note_only_layer(remarks);
    let mut reader = Reader { shapes: Shapes::default(), columns: Columns::default(), stated: None };
    while let Some(first) = text.skip_space()? {
        if first == RECORD_SEPARATOR {
            text.advance(1);
            continue;
        }
        let mut parser = Parser::new(text);
        let read = if first == b'[' { reader.features(&mut parser) } else { reader.feature(&mut parser) };
        read.map_err(|error| error.at_line(parser.line()))?;
    }
    let Reader { shapes, columns, stated } = reader;
    let attributes = columns.finish(shapes.features(), request, remarks);
    Ok(Layer { crs: stated.unwrap_or(Some(Crs::WGS84)), shapes, attributes })
}

struct Reader {
    shapes: Shapes,
    columns: Columns,
    /// Once a `crs` member has been met: the system, if it is understood.
    stated: Option<Option<Crs>>,
}

/// What the members of an object have said.
#[derive(Default)]
struct Object {
    kind: String,
    runs: Runs,
    has_features: bool,
    id: Option<Typed>,
    /// With their columns. They wait here, since a collection may have properties too.
    properties: Vec<(usize, Typed)>,
}

/// A value as text, with its kind.
type Typed = (AttributeKind, String);

/// The points in a `coordinates` member, and how they are grouped.
#[derive(Default)]
struct Runs {
    points: Vec<[f64; 2]>,
    /// For each array of points, where it ends, and whether it is the first in the array around it.
    ends: Vec<(usize, bool)>,
    /// How many arrays are around each number; none if there is no number.
    depth: Option<usize>,
}

impl Reader {
    fn features(&mut self, parser: &mut Parser) -> Result<()> {
        let mut features = open(parser, b'[', "a list of features")?;
        while parser.next_item(&mut features, &mut String::new())? {
            self.feature(parser)?;
        }
        Ok(())
    }

    /// A feature, a collection of them, or a geometry that stands for one.
    fn feature(&mut self, parser: &mut Parser) -> Result<()> {
        let object = self.object(parser, true)?;
        if object.has_features || object.kind == "FeatureCollection" {
            return Ok(());
        } else if object.kind != "Feature" {
            self.add_geometry(&object)?;
        }
        // The id comes last, so that a property of that name wins.
        let id = object.id.map(|id| (self.columns.named("id"), id));
        for (column, (kind, value)) in object.properties.into_iter().chain(id) {
            self.columns.set(column, self.shapes.features(), kind, value);
        }
        self.shapes.end_feature()
    }

    fn geometry(&mut self, parser: &mut Parser) -> Result<()> {
        let object = self.object(parser, false)?;
        self.add_geometry(&object)
    }

    fn object(&mut self, parser: &mut Parser, may_be_feature: bool) -> Result<Object> {
        let mut object = Object::default();
        let mut members = open(parser, b'{', if may_be_feature { "a feature" } else { "a geometry" })?;
        let mut key = String::new();
        while parser.next_item(&mut members, &mut key)? {
            match &*key {
                "type" => drop(parser.value(&mut object.kind)?),
                "id" => object.id = value(parser)?,
                // Null.
                _ if parser.peek()? == Some(b'n') => parser.skip()?,
                "crs" => self.system(parser)?,
                "coordinates" => object.runs.read(parser, 1, true)?,
                "geometries" => {
                    let mut geometries = open(parser, b'[', "a list of geometries")?;
                    while parser.next_item(&mut geometries, &mut key)? {
                        self.geometry(parser)?;
                    }
                }
                "geometry" if may_be_feature => self.geometry(parser)?,
                "properties" if parser.peek()? == Some(b'{') => object.properties = self.properties(parser)?,
                "features" if may_be_feature => {
                    object.has_features = true;
                    self.features(parser)?;
                }
                _ => parser.skip()?,
            }
        }
        Ok(object)
    }

    fn properties(&mut self, parser: &mut Parser) -> Result<Vec<(usize, Typed)>> {
        let mut properties = Vec::new();
        let mut members = parser.open()?;
        let mut key = String::new();
        while parser.next_item(&mut members, &mut key)? {
            let column = self.columns.named(&key);
            properties.extend(value(parser)?.map(|value| (column, value)));
        }
        Ok(properties)
    }

    fn system(&mut self, parser: &mut Parser) -> Result<()> {
        let (_, text) = value(parser)?.unwrap_or((AttributeKind::Text, String::new()));
        let name = serde_json::from_str::<Value>(&text).ok().and_then(|member| {
            let properties = member.get("properties")?;
            let named = properties["name"].as_str().or(properties["href"].as_str());
            Some(named.map_or_else(|| properties["code"].to_string().replace('"', ""), String::from))
        });
        let crs = Crs::parse(name.as_deref().unwrap_or(&text));
        if *self.stated.get_or_insert_with(|| crs.clone()) != crs {
            return Err(Error::invalid("the file names two coordinate systems").hint("save all of it in one"));
        }
        Ok(())
    }

    fn add_geometry(&mut self, Object { kind, runs, .. }: &Object) -> Result<()> {
        let Some(&(_, part, depth)) = GEOMETRIES.iter().find(|(name, ..)| name == kind) else {
            return match &**kind {
                "GeometryCollection" => Ok(()),
                "" => Err(self.shapes.fault("has no GeoJSON type")),
                _ => Err(self.shapes.fault(&format!("has the type {}, which GeoJSON does not know", shown(kind)))),
            };
        };
        if runs.depth.is_some_and(|found| found != depth) {
            return Err(self.shapes.fault(&format!("has coordinates that are not nested as those of a {kind}")));
        }
        if part == PartKind::Point {
            return runs.points.iter().try_for_each(|&point| {
                self.shapes.vertices.push(point);
                self.shapes.end_part(part)
            });
        }
        let mut start = 0;
        for &(end, is_first) in &runs.ends {
            self.shapes.vertices.extend(&runs.points[start..end]);
            self.shapes.end_part(if part == PartKind::Outline && !is_first { PartKind::Hole } else { part })?;
            start = end;
        }
        Ok(())
    }
}

impl Runs {
    /// Reads an array that has `depth` arrays around its items.
    fn read(&mut self, parser: &mut Parser, depth: usize, is_first: bool) -> Result<()> {
        let mut items = open(parser, b'[', "a list of coordinates")?;
        let mut word = String::new();
        let mut point = [0.0; 2];
        let (mut numbers, mut arrays) = (0, 0);
        while parser.next_item(&mut items, &mut word)? {
            if parser.at_compound()? {
                self.read(parser, depth + 1, arrays == 0)?;
                arrays += 1;
                continue;
            }
            word.clear();
            parser.value(&mut word)?;
            // A height or a measure may be null.
            if let Some(coordinate) = point.get_mut(numbers) {
                *coordinate = word.parse().map_err(|_| malformed(&format!("{} is no coordinate", shown(&word))))?;
            }
            numbers += 1;
        }
        if numbers > 0 {
            if numbers == 1 || arrays > 0 || *self.depth.get_or_insert(depth) != depth {
                return Err(malformed("these coordinates are not lists of two or more numbers, evenly nested"));
            }
            self.points.push(point);
        } else if self.depth == Some(depth + 1) {
            self.ends.push((self.points.len(), is_first));
        }
        Ok(())
    }
}

/// None for null.
fn value(parser: &mut Parser) -> Result<Option<Typed>> {
    let mut text = String::new();
    Ok(match parser.value(&mut text)? {
        Kind::Missing => None,
        Kind::Boolean => Some((AttributeKind::Boolean, text)),
        Kind::Number => Some((kind_of_number(&text), text)),
        _ => Some((AttributeKind::Text, text)),
    })
}

fn open(parser: &mut Parser, bracket: u8, expected: &str) -> Result<Items> {
    match parser.peek()? {
        Some(found) if found != bracket => Err(malformed(&format!("GeoJSON has {expected} here"))),
        _ => parser.open(),
    }
}

fn malformed(cause: &str) -> Error {
    Error::invalid(cause).hint("correct it, or write the layer again")
}
