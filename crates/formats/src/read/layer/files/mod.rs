//! The formats of layers, a file each. Each gives a [`Layer`](super::Layer), and knows nothing of graphs.

mod columns;
mod dbf;
pub(in crate::read) mod geojson;
pub(in crate::read) mod geopackage;
pub(in crate::read) mod geoparquet;
mod parquet_shapes;
pub(in crate::read) mod shapefile;
mod shp;
mod sqlite;
