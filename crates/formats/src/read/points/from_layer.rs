//! Points from a layer. A polygon or a multi-point stands at its centre. A trip is a line from its origin to its
//! destination, as transport planners draw them, or those two points.

use betwixt_engine::{Error, Result};

use super::columns;
use super::found::{PointOptions, Points, Usage};
use crate::geo::{Part, PartKind, Shapes};
use crate::read::attributes::AttributeKind;
use crate::read::layer::features::{Layer, Request};
use crate::read::layer::files::geoparquet::GeoParquet;
use crate::read::layer::files::{geojson, geopackage, shapefile};
use crate::read::remarks::{Remarks, shown};
use crate::read::source::{Content, Source};
use crate::read::text::Text;

pub(super) fn read_file(source: Source, file: &str, usage: Usage, options: &PointOptions) -> Result<Points> {
    let read = if source.content == Content::GeoPackage { geopackage::read } else { shapefile::read };
    points(|request, remarks| read(source, request, remarks), file, usage, options)
}

pub(super) fn read_geojson(text: &mut Text, file: &str, usage: Usage, options: &PointOptions) -> Result<Points> {
    points(|request, remarks| geojson::read(text, request, remarks), file, usage, options)
}

/// None if the file is not GeoParquet.
pub(super) fn read_parquet(
    source: &mut Source,
    file: &str,
    usage: Usage,
    options: &PointOptions,
) -> Option<Result<Points>> {
    let parquet = GeoParquet::open(source).transpose()?;
    // `points-layer` is meant for another of the job's files.
    let read = |request: &Request, remarks: &mut Remarks| parquet?.read(&Request { layer: None, ..*request }, remarks);
    Some(points(read, file, usage, options))
}

fn points(
    read: impl FnOnce(&Request, &mut Remarks) -> Result<Layer>,
    file: &str,
    usage: Usage,
    options: &PointOptions,
) -> Result<Points> {
    let (kinds, hint): (&[_], _) = match usage {
        Usage::Trips => (&[(PartKind::Line, "lines")], "a trip is a line from its origin to its destination"),
        _ => (&[(PartKind::Point, "points"), (PartKind::Outline, "polygons")], "a place is a point or a polygon"),
    };
    let mut remarks = Remarks::default();
    let layer = read(
        &Request { kinds, layer: options.layer, layer_key: "points-layer", weight: options.weight },
        &mut remarks,
    )?;
    let crs = layer.system(options.crs, "points-crs")?;
    let holds_numbers =
        |column: usize| matches!(layer.attributes[column].kind, AttributeKind::Integer | AttributeKind::Real);
    let weights = columns::weight(&layer.attribute_names(), holds_numbers, usage, options, &mut remarks)?;
    let weights = weights.map(|column| &layer.attributes[column]);

    let mut points = Points::new(file, Some(crs), usage, "feature", remarks);
    let mut parts = &layer.shapes.parts[..];
    for feature in 0..layer.shapes.features() {
        let own;
        (own, parts) = parts.split_at(parts.iter().take_while(|part| part.feature as usize == feature).count());
        let places = match usage {
            Usage::Trips => ends(&layer.shapes, own).map(Vec::from),
            _ => layer.shapes.centre(own).map(|centre| vec![centre]),
        };
        let weight = || {
            let Some(weights) = weights else { return Ok(1.into()) };
            let cell = weights.values[feature].as_deref().unwrap_or_default().trim();
            let place = || format!("in the {} of feature {feature}, ", shown(&weights.name));
            cell.parse().map_err(|error: Error| error.preceded_by(&place()))
        };
        points.push(feature as u64, places.as_deref(), weight)?;
    }
    points.finish(hint)
}

fn ends(shapes: &Shapes, parts: &[Part]) -> Option<[[f64; 2]; 2]> {
    let are_all = |kind: PartKind| parts.iter().all(|part| part.kind == kind);
    let is_trip = are_all(PartKind::Line) || (are_all(PartKind::Point) && parts.len() == 2);
    let ends = [*shapes.vertices_of(parts.first()?).first()?, *shapes.vertices_of(parts.last()?).last()?];
    is_trip.then_some(ends)
}
