//! What stands in for the readers of layers in a library that is built without the feature `maps`.

use betwixt_engine::{Error, Result};

use crate::read::attributes::NodeAttribute;
use crate::read::collector::Collector;
pub(super) use crate::read::container::columnar::open_edges;
use crate::read::head::Head;
use crate::read::source::{Content, Source};
use crate::read::text::Text;
use crate::write::Geometries;

pub(super) fn unsupported() -> Error {
    Error::invalid("the file is a layer, and this build of betwixt reads none").hint("build it with the feature maps")
}

pub(super) fn has_signature(head: &Head) -> bool {
    head.text.starts_with('{') && head.text.contains("\"FeatureCollection\"")
}

pub(super) fn read_geojson(_: &mut Text, _: &mut Collector) -> Result<()> {
    Err(unsupported())
}

pub(super) fn read_file(_: Source, _: &mut Collector) -> Result<()> {
    Err(unsupported())
}

pub(super) fn is_parquet_of_lines(_: &mut Source, _: &Collector) -> Result<bool> {
    Ok(false)
}

pub(super) fn read_parquet(_: impl Iterator<Item = Result<Source>>, _: &mut Collector) -> Result<()> {
    Err(unsupported())
}

pub(super) fn attach_streets(_: impl Iterator<Item = Result<Source>>, _: &mut Collector) {}

pub(super) fn is_layer(source: &mut Source) -> Result<bool> {
    Ok(source.content == Content::GeoPackage)
}

pub(super) fn read_scored(_: Source) -> Result<(Vec<NodeAttribute>, Geometries)> {
    Err(unsupported())
}

pub(super) fn read_scored_geojson(_: &mut Text) -> Result<(Vec<NodeAttribute>, Geometries)> {
    Err(unsupported())
}
