//! The format that an output's extension asks for.

use betwixt_engine::{Error, Result};

/// How results are laid out in a file, before any compression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Layout {
    Csv,
    Tsv,
    Json,
    JsonLines,
    Parquet,
    GraphMl,
    Gexf,
    GeoPackage,
    GeoJson,
    GeoParquet,
}

/// Extensions that promise a format that is not written.
const NOT_WRITTEN: [&str; 22] = [
    "7z", "arrow", "bz2", "db", "dot", "feather", "gml", "graph", "htm", "html", "mtx", "net", "ods", "pdf", "sqlite",
    "tgz", "toml", "xls", "xlsx", "xml", "xz", "zip",
];

/// Likewise, of maps.
const MAPS_NOT_WRITTEN: [&str; 10] = ["dbf", "fgb", "gdb", "geojsonl", "geojsons", "kml", "kmz", "osm", "pbf", "shp"];

/// The extensions that a slip of the fingers is compared with. `pq` and `tab` are left out: too many words are one
/// letter away from them.
const OFTEN_MEANT: [&str; 12] =
    ["csv", "tsv", "json", "jsonl", "ndjson", "parquet", "graphml", "gexf", "gpkg", "geojson", "geoparquet", "zst"];
/// An extension of so many letters is still recognised with two of them wrong.
const LONG_EXTENSION: usize = 7;

pub(super) const WRITTEN: &str = ".csv, .tsv, .json, .jsonl, .parquet, .graphml, .gexf, .gpkg or .geojson";

impl Layout {
    /// None for an extension that says nothing of a format. It must be in lower case.
    pub fn of(extension: &str) -> Result<Option<Self>> {
        Ok(Some(match extension {
            "csv" | "txt" | "" => Self::Csv,
            "tsv" | "tab" => Self::Tsv,
            "json" => Self::Json,
            "jsonl" | "ndjson" => Self::JsonLines,
            "parquet" | "pq" => Self::Parquet,
            "graphml" => Self::GraphMl,
            "gexf" => Self::Gexf,
            "gpkg" if cfg!(feature = "maps") => Self::GeoPackage,
            "gpkg" => {
                return Err(Error::invalid("a GeoPackage needs the feature \"maps\", which this build lacks")
                    .hint("write .geojson or .geoparquet, or build with that feature"));
            }
            "geojson" => Self::GeoJson,
            "geoparquet" => Self::GeoParquet,
            other if MAPS_NOT_WRITTEN.contains(&other) => {
                return Err(Error::invalid(format!("scores cannot be written as .{other}"))
                    .hint("for a layer, end the name with .gpkg or .geojson, or with .parquet and pass `geometry`"));
            }
            other if NOT_WRITTEN.contains(&other) => return Err(not_written(other)),
            _ => return Ok(None),
        }))
    }
}

fn not_written(extension: &str) -> Error {
    let error = Error::invalid(format!("scores cannot be written as .{extension}"))
        .hint(format!("end the name with {WRITTEN}"))
        .hint("to compress, add .gz or .zst");
    if extension.starts_with("htm") { error.hint("for a page, pass `report=FILE.html`") } else { error }
}

/// The known extension that an unknown one is a near miss of.
pub(super) fn probably_meant(extension: &str) -> Option<&'static str> {
    match extension {
        "gzip" | "gzz" | "zg" => return Some("gz"),
        "geopackage" => return Some("gpkg"),
        "parq" | "pqt" => return Some("parquet"),
        // `scores.csv2` and `scores.csv~` are names for another copy, not slips.
        _ if extension.ends_with(|last: char| !last.is_alphabetic()) => return None,
        _ => {}
    }
    let distance = |known: &&str| strsim::osa_distance(extension, known);
    let is_near = |known: &&str| distance(known) <= if known.len() >= LONG_EXTENSION { 2 } else { 1 };
    OFTEN_MEANT.into_iter().filter(is_near).min_by_key(distance)
}
