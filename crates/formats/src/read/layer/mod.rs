//! Layers, as a GIS keeps them: features, each with a shape and attributes.
//!
//! ```text
//! files: GeoJSON, GeoPackage, ─► Layer ─┬─ lines ──► network ─────► the collector
//!        Shapefile, GeoParquet          │            edge_table, for GeoParquet that names the ends of its lines
//!                                       └─ points ─► ../points ───► the nearest nodes
//! ```
//!
//! Start with `features`, and then `network/pieces.rs`. Without the feature `maps`, `absent.rs` stands in for all this.

mod edge_table;
mod entry;
pub(super) mod features;
pub(super) mod files;
mod network;
mod scored;
#[cfg(test)]
mod tests;
mod text_entry;

pub(super) use edge_table::{attach_streets, open_edges};
pub(super) use entry::{is_parquet_of_lines, read_file, read_parquet};
pub use features::Layer;
pub(super) use files::geojson::has_signature;
pub(super) use scored::{is_layer, read_scored, read_scored_geojson};
pub(super) use text_entry::read_geojson;
