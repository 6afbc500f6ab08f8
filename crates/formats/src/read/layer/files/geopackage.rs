//! GeoPackage: an SQLite database in which each layer is a table.
//!
//! `gpkg_geometry_columns` lists the layers, each with its column of shapes, their type and their coordinate system.
//! `gpkg_spatial_ref_sys` defines the systems. A shape is a short header and then well-known binary.

use betwixt_engine::{Error, Result};
use rusqlite::types::ValueRef;

use super::columns::Columns;
use super::sqlite::{Column, Database, text};
use crate::geo::{PartKind, Shapes};
use crate::read::attributes::AttributeKind;
use crate::read::layer::features::{Layer, Request};
use crate::read::limits;
use crate::read::remarks::Remarks;
use crate::read::source::Source;
use crate::streets::Crs;

const LAYERS: &str = "gpkg_geometry_columns";
const SYSTEMS: &str = "gpkg_spatial_ref_sys";
/// The column in which an extension keeps version 2 of a system's well-known text.
const NEWER_DEFINITION: &str = "definition_12_063";

/// A row of [`LAYERS`].
struct Listed {
    table: String,
    column: String,
    kind: String,
    system: Option<i64>,
}

pub(in crate::read) fn read(source: Source, request: &Request, remarks: &mut Remarks) -> Result<Layer> {
    let database = Database::open(source)?;
    let layers = list(&database)?;
    let names: Vec<String> = layers.iter().map(|layer| layer.table.clone()).collect();
    let layer = &layers[request.choose(&names, |at, kind| holds(&database, &layers[at], kind), remarks)?];

    // The key that GDAL adds only numbers the rows, and GDAL does not show it as an attribute.
    let is_attribute =
        |column: &Column| !(column.name.eq_ignore_ascii_case(&layer.column) || (column.is_key && column.name == "fid"));
    let stored: Vec<Column> = database.columns(&layer.table)?.into_iter().filter(is_attribute).collect();
    let mut columns = Columns::default();
    let mut wanted = vec![layer.column.as_str()];
    for column in &stored {
        columns.add(&column.name, declared_kind(&column.kind));
        wanted.push(&column.name);
    }
    let mut shapes = Shapes::default();
    database.scan(&layer.table, &wanted, |row| {
        for (position, (column, &value)) in stored.iter().zip(&row[1..]).enumerate() {
            if let Some((kind, value)) = spell(value, column) {
                columns.set(position, shapes.features(), kind, value);
            }
        }
        push_shape(row[0], &mut shapes)
    })?;
    let attributes = columns.finish(shapes.features(), request, remarks);
    Ok(Layer { crs: system(&database, layer.system)?, shapes, attributes })
}

fn list(database: &Database) -> Result<Vec<Listed>> {
    if !database.has_table(LAYERS) {
        return Err(Error::invalid("the file is an SQLite database, but no GeoPackage of features")
            .hint("export the layer as a GeoPackage, or the edges as CSV"));
    }
    let mut layers: Vec<Listed> = Vec::new();
    database.scan(LAYERS, &["table_name", "column_name", "geometry_type_name", "srs_id"], |row| {
        let table = text(row[0]);
        if layers.len() == limits::LAYERS_IN_A_FILE {
            return Err(Error::invalid(format!("the file's layers pass the limit of {}", limits::LAYERS_IN_A_FILE))
                .hint("export the one that you mean"));
        } else if !layers.iter().any(|earlier| earlier.table.eq_ignore_ascii_case(&table)) {
            let kind = text(row[2]).to_ascii_uppercase();
            layers.push(Listed { table, column: text(row[1]), kind, system: row[3].as_i64().ok() });
        }
        Ok(())
    })?;
    Ok(layers)
}

/// Whether a layer has shapes of this kind. One that is declared to hold any kind must be read to tell.
fn holds(database: &Database, layer: &Listed, kind: PartKind) -> Result<bool> {
    let declared = match layer.kind.trim_start_matches("MULTI") {
        "POINT" => PartKind::Point,
        "LINESTRING" | "CURVE" | "COMPOUNDCURVE" | "CIRCULARSTRING" => PartKind::Line,
        "POLYGON" | "CURVEPOLYGON" | "SURFACE" => PartKind::Outline,
        _ if !database.has_table(&layer.table) => return Ok(false),
        _ => {
            let mut shapes = Shapes::default();
            database.scan(&layer.table, &[&layer.column], |row| push_shape(row[0], &mut shapes))?;
            return Ok(shapes.parts.iter().any(|part| part.kind == kind));
        }
    };
    Ok(declared == kind)
}

fn push_shape(value: ValueRef, shapes: &mut Shapes) -> Result<()> {
    // After "GP" and a version come flags, 4 bytes for the system, and a bounding box whose size is in the flags.
    let wkb = match value {
        ValueRef::Null => return shapes.end_feature(),
        ValueRef::Blob([b'G', b'P', _, flags, _, _, _, _, rest @ ..]) => {
            let box_bytes = [0, 32, 48, 48, 64].get(usize::from(flags >> 1 & 7));
            box_bytes.and_then(|&bytes| rest.get(bytes..)).filter(|wkb| !wkb.is_empty())
        }
        _ => None,
    };
    shapes.push_wkb(wkb.ok_or_else(|| shapes.fault("has a damaged shape"))?)
}

fn declared_kind(declared: &str) -> Option<AttributeKind> {
    match declared {
        "BOOLEAN" => Some(AttributeKind::Boolean),
        "TINYINT" | "SMALLINT" | "MEDIUMINT" | "INT" | "INTEGER" => Some(AttributeKind::Integer),
        "FLOAT" | "DOUBLE" | "REAL" => Some(AttributeKind::Real),
        _ => None,
    }
}

/// None for a null, and for bytes, which no output has a place for.
fn spell(value: ValueRef, column: &Column) -> Option<(AttributeKind, String)> {
    Some(match value {
        ValueRef::Null | ValueRef::Blob(_) => return None,
        ValueRef::Integer(truth @ (0 | 1)) if column.kind == "BOOLEAN" => {
            (AttributeKind::Boolean, (truth == 1).to_string())
        }
        ValueRef::Integer(whole) => (AttributeKind::Integer, whole.to_string()),
        // Such a column holds floats of 32 bits: 0.1 is stored as 0.10000000149011612.
        ValueRef::Real(real) if column.kind == "FLOAT" && f64::from(real as f32) == real => {
            (AttributeKind::Real, (real as f32).to_string())
        }
        ValueRef::Real(real) => (AttributeKind::Real, real.to_string()),
        ValueRef::Text(_) => (AttributeKind::Text, text(value)),
    })
}

/// None where the file says that it is undefined, as the systems 0 and -1 do.
fn system(database: &Database, id: Option<i64>) -> Result<Option<Crs>> {
    if id.is_none_or(|id| id <= 0) || !database.has_table(SYSTEMS) {
        return Ok(None);
    }
    let mut wanted = vec!["srs_id", "organization", "organization_coordsys_id", "definition"];
    if database.columns(SYSTEMS)?.iter().any(|column| column.name == NEWER_DEFINITION) {
        wanted.push(NEWER_DEFINITION);
    }
    let mut found = None;
    database.scan(SYSTEMS, &wanted, |row| {
        if row[0].as_i64().ok() == id {
            let by_code = Crs::parse(&format!("{}:{}", text(row[1]), row[2].as_i64().unwrap_or(-1)));
            let defined = row[3..].iter().find_map(|&definition| Crs::parse(&text(definition)));
            // GDAL stores a layer with no system under one that is on no ellipsoid.
            let defined = defined.filter(|crs| crs.wkt.as_ref().is_none_or(|wkt| !wkt.starts_with("LOCAL_CS")));
            found = match (defined, by_code) {
                (Some(defined), Some(by_code)) => Some(Crs { epsg: by_code.epsg, ..defined }),
                (defined, by_code) => defined.or(by_code),
            };
        }
        Ok(())
    })?;
    Ok(found)
}
