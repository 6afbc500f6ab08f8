//! The table of formats that are text. To add one, give it a name in [`Format`], a file with its `read`, and a row here.

use betwixt_engine::Result;

use super::collector::Collector;
use super::head::Head;
use super::options::Format;
use super::text::Text;
use super::{dimacs, dot, gexf, gml, graphml, json, layer, metis, mtx, osm, pajek, table, tntp};

pub(super) struct TextFormat {
    pub format: Format,
    /// Those that tell the format where no signature does.
    pub extensions: &'static [&'static str],
    pub has_signature: fn(&Head) -> bool,
    /// Which of the options for tables it heeds. Any other earns a note or a refusal.
    pub heeds: &'static [TableOption],
    pub read: fn(&mut Text, &mut Collector) -> Result<()>,
}

/// The options that make sense for only some formats.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum TableOption {
    Columns,
    Header,
    Separator,
}

use TableOption::{Columns, Header, Separator};

/// Signatures are tried in this order.
pub(super) static TEXT_FORMATS: &[TextFormat] = &[
    row(Format::Mtx, &["mtx"], mtx::has_signature, &[], mtx::read),
    row(Format::Pajek, &["net", "paj", "pajek"], pajek::has_signature, &[], pajek::read),
    row(Format::Tntp, &["tntp"], tntp::has_signature, &[Columns], tntp::read),
    row(Format::Dimacs, &["gr", "dimacs"], dimacs::has_signature, &[], dimacs::read),
    row(Format::Gml, &["gml"], gml::has_signature, &[], gml::read),
    row(Format::Graphml, &["graphml"], graphml::has_signature, &[], graphml::read),
    row(Format::Gexf, &["gexf"], gexf::has_signature, &[], gexf::read),
    row(Format::Osm, &["osm"], osm::has_signature, &[], osm::read_xml),
    row(Format::Geojson, &["geojson", "geojsonl", "geojsons"], layer::has_signature, &[], layer::read_geojson),
    // `.json` is left to the signature: in an archive such a file is as often a description of the graph beside it.
    row(Format::Json, &["cyjs"], json::has_signature, &[Columns, Header], json::read),
    row(Format::Dot, &["dot", "gv"], dot::has_signature, &[], dot::read),
    row(Format::Metis, &["graph", "metis"], no_signature, &[], metis::read),
    row(Format::Sif, &["sif"], no_signature, &[Columns, Header, Separator], |text, collector| {
        table::read_text(text, Some(Format::Sif), collector)
    }),
    row(Format::Edges, &[], no_signature, &[Columns, Header, Separator], |text, collector| {
        table::read_text(text, Some(Format::Edges), collector)
    }),
    row(Format::Adjacency, &[], no_signature, &[Header, Separator], |text, collector| {
        table::read_text(text, Some(Format::Adjacency), collector)
    }),
    row(Format::Matrix, &[], no_signature, &[Header, Separator], |text, collector| {
        table::read_text(text, Some(Format::Matrix), collector)
    }),
];

const fn row(
    format: Format,
    extensions: &'static [&'static str],
    has_signature: fn(&Head) -> bool,
    heeds: &'static [TableOption],
    read: fn(&mut Text, &mut Collector) -> Result<()>,
) -> TextFormat {
    TextFormat { format, extensions, has_signature, heeds, read }
}

fn no_signature(_: &Head) -> bool {
    false
}
