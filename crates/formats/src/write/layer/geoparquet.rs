//! What makes Parquet GeoParquet 1.1: the metadata that describes its column of shapes.

use parquet::file::metadata::KeyValue;
use serde_json::{Value, json};

use super::geometries::Geometries;
use crate::geo::to_projjson;
use crate::streets::Crs;

/// The column of shapes.
pub const GEOMETRY: &str = "geometry";

/// Gives a system its definition in PROJJSON, the only kind that the format takes. False if that cannot be done.
pub fn define(crs: &mut Crs) -> bool {
    if crs.projjson.is_none() {
        crs.projjson = to_projjson(crs).map(|definition| definition.to_string());
    }
    crs.projjson.is_some()
}

/// For a file of these rows.
pub fn metadata(shapes: &Geometries, rows: &[u32]) -> serde_json::Result<Vec<KeyValue>> {
    let mut column = json!({ "encoding": "WKB", "geometry_types": [shapes.kind()] });
    // A null `crs` says that the system is unknown.
    match shapes.crs.as_ref().and_then(|crs| crs.projjson.as_ref()) {
        Some(projjson) => column["crs"] = serde_json::from_str(projjson)?,
        None if shapes.are_wgs84() => column["crs"] = wgs84(),
        None => column["crs"] = Value::Null,
    }
    if let Some(corners) = shapes.bounds(rows) {
        column["bbox"] = corners.as_flattened().into();
    }
    let geo = json!({ "version": "1.1.0", "primary_column": GEOMETRY, "columns": { GEOMETRY: column } });
    let mut metadata = vec![KeyValue::new("geo".into(), geo.to_string())];
    metadata.extend(shapes.attribution.clone().map(|attribution| KeyValue::new("attribution".into(), attribution)));
    Ok(metadata)
}

/// EPSG:4326, as the other formats have it. Coordinates go longitude first whatever its axes say.
fn wgs84() -> Value {
    json!({
        "type": "GeographicCRS",
        "name": "WGS 84",
        "datum": {
            "type": "GeodeticReferenceFrame",
            "name": "World Geodetic System 1984",
            "ellipsoid": { "name": "WGS 84", "semi_major_axis": 6_378_137, "inverse_flattening": 298.257_223_563 },
        },
        "coordinate_system": {
            "subtype": "ellipsoidal",
            "axis": [
                { "name": "Geodetic latitude", "abbreviation": "Lat", "direction": "north", "unit": "degree" },
                { "name": "Geodetic longitude", "abbreviation": "Lon", "direction": "east", "unit": "degree" },
            ],
        },
        "id": { "authority": "EPSG", "code": 4326 },
    })
}
