//! A layer of results, read back to be compared.

use betwixt_engine::Result;
use betwixt_engine::graph::Groups;

use super::features::{Layer, Request};
use super::files::geoparquet::GeoParquet;
use super::files::{geojson, geopackage, shapefile};
use super::network::attribution;
use crate::geo::PartKind;
use crate::read::attributes::NodeAttribute;
use crate::read::remarks::Remarks;
use crate::read::source::{Content, Source};
use crate::read::text::Text;
use crate::write::Geometries;

const REQUEST: Request = Request {
    kinds: &[(PartKind::Line, "streets"), (PartKind::Point, "junctions")],
    layer: None,
    layer_key: "layer",
    weight: None,
};

/// Whether a binary file is a layer. It can still be read after this.
pub(in crate::read) fn is_layer(source: &mut Source) -> Result<bool> {
    let is_of_a_gis = matches!(source.content, Content::GeoPackage | Content::Shapefile | Content::ZippedShapefile);
    Ok(is_of_a_gis || GeoParquet::open(source)?.is_some())
}

/// The columns and the shapes of a binary file that [`is_layer`].
pub(in crate::read) fn read_scored(mut source: Source) -> Result<(Vec<NodeAttribute>, Geometries)> {
    let remarks = &mut Remarks::default();
    let layer = match source.content {
        Content::Parquet => GeoParquet::expect(&mut source)?.read(&REQUEST, remarks),
        Content::GeoPackage => geopackage::read(source, &REQUEST, remarks),
        _ => shapefile::read(source, &REQUEST, remarks),
    };
    layer.map(taken_apart)
}

/// Likewise, of GeoJSON.
pub(in crate::read) fn read_scored_geojson(text: &mut Text) -> Result<(Vec<NodeAttribute>, Geometries)> {
    geojson::read(text, &REQUEST, &mut Remarks::default()).map(taken_apart)
}

/// A result has one part a feature. Where a GIS has made several of it, the first stands for all.
fn taken_apart(layer: Layer) -> (Vec<NodeAttribute>, Geometries) {
    let are_lines = layer.has(PartKind::Line);
    let kind = if are_lines { PartKind::Line } else { PartKind::Point };
    let mut first_parts = vec![None; layer.shapes.features()];
    for part in layer.shapes.parts.iter().filter(|part| part.kind == kind) {
        first_parts[part.feature as usize].get_or_insert(part);
    }
    let mut vertices = Groups::default();
    for part in first_parts {
        vertices.push(part.into_iter().flat_map(|part| layer.shapes.vertices_of(part)).copied());
    }
    let attribution = attribution(&layer);
    (layer.attributes, Geometries { are_lines, vertices, crs: layer.crs, attribution })
}
