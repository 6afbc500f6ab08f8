//! The formats of layers, a file each. Each gives a [`Layer`](super::Layer), and knows nothing of graphs.

mod columns;
mod dbf;
pub(super) mod geojson;
pub(super) mod geopackage;
pub(super) mod geoparquet;
mod parquet_shapes;
pub(super) mod shapefile;
mod shp;
mod sqlite;
