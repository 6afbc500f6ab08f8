//! From GeoJSON to the graph of its lines. It is apart from `entry`, since the readers of text know nothing of files.

use betwixt_engine::Result;

use super::features::Request;
use super::files::geojson;
use super::network;
use crate::read::collector::Collector;
use crate::read::text::Text;

pub(in crate::read) fn read_geojson(text: &mut Text, collector: &mut Collector) -> Result<()> {
    let layer = geojson::read(text, &Request::for_lines(collector.options), &mut collector.remarks)?;
    network::hand_over(layer, collector)
}
