//! What stands in for `from_layer` in a library that is built without the feature `maps`.

use betwixt_engine::Result;

use super::found::{PointOptions, Points, Usage};
use crate::read::layer::unsupported;
use crate::read::source::Source;
use crate::read::text::Text;

pub(super) fn read_file(_: Source, _: &str, _: Usage, _: &PointOptions) -> Result<Points> {
    Err(unsupported())
}

pub(super) fn read_geojson(_: &mut Text, _: &str, _: Usage, _: &PointOptions) -> Result<Points> {
    Err(unsupported())
}

pub(super) fn read_parquet(_: &mut Source, _: &str, _: Usage, _: &PointOptions) -> Option<Result<Points>> {
    None
}
