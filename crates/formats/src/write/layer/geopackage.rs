//! GeoPackage 1.2: an SQLite database with one layer, its spatial index, and a style for QGIS.
//!
//! The database is made in memory and then written as bytes, so it goes wherever any other output can. Every value is
//! bound to a statement, and the names of columns are quoted: none of the user's text is ever read as SQL.

use std::io::{self, Write};

use rusqlite::types::ValueRef;
use rusqlite::{Connection, ErrorCode, MAIN_DB, Result, params, params_from_iter};

use super::geometries::Geometries;
use super::rtree::{self, Entry};
use super::style;
use crate::read::AttributeKind;
use crate::streets::Crs;
use crate::write::score::Score;
use crate::write::table::{Cell, Table};

/// The standard wants the time of the last change. A clock would give each run other bytes.
const LAST_CHANGE: &str = "1970-01-01T00:00:00.000Z";
/// The id of coordinates on a plane that nothing is known of.
const UNDEFINED_SYSTEM: i32 = -1;
/// The id of a system that has no code with the EPSG. GDAL starts its own here.
const CUSTOM_SYSTEM: i32 = 100_000;
/// Flags of a shape's header: its numbers are little-endian, and the box around it follows.
const LITTLE_ENDIAN: u8 = 0b01;
const HAS_BOX: u8 = 0b10;

/// `graded` is the column of scores that the style shows.
pub fn write(table: &Table, shapes: &Geometries, graded: usize, out: &mut dyn Write) -> io::Result<()> {
    let mut database = Connection::open_in_memory().map_err(unwritten)?;
    fill(&database, table, shapes, graded).map_err(unwritten)?;
    out.write_all(&database.serialize(MAIN_DB).map_err(unwritten)?)
}

fn unwritten(error: rusqlite::Error) -> io::Error {
    match error.sqlite_error_code() {
        Some(ErrorCode::OutOfMemory) => {
            io::Error::other("a GeoPackage must fit in memory, and in 2 GB; GeoParquet need not")
        }
        _ => io::Error::other(error),
    }
}

fn fill(database: &Connection, table: &Table, shapes: &Geometries, graded: usize) -> Result<()> {
    let layer = if shapes.are_lines { "streets" } else { "junctions" };
    database.execute_batch("PRAGMA journal_mode = OFF; BEGIN")?;
    database.execute_batch(include_str!("geopackage.sql"))?;
    let system = add_system(database, shapes.crs.as_ref())?;
    describe(database, layer, table, shapes, system)?;
    add_features(database, layer, table, shapes, system)?;
    add_index(database, layer, table, shapes)?;
    add_style(database, layer, &style::graded(table, graded, shapes.are_lines), table.scores[graded].0)?;
    database.execute_batch("COMMIT")
}

/// Returns the id that the file knows the system by.
fn add_system(database: &Connection, crs: Option<&Crs>) -> Result<i32> {
    let Some(crs) = crs else { return Ok(UNDEFINED_SYSTEM) };
    let (organization, id) = match crs.epsg.and_then(|code| i32::try_from(code).ok()) {
        Some(code) => ("EPSG", code),
        None => ("NONE", CUSTOM_SYSTEM),
    };
    // Well-known text starts with the system's name, in quotes.
    let name = crs.wkt.as_ref().and_then(|wkt| wkt.split('"').nth(1));
    let name = name.map_or_else(|| format!("{organization}:{id}"), String::from);
    let definition = crs.wkt.as_deref().unwrap_or("undefined");
    // WGS 84 is there already.
    let insert = "INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES (?1, ?2, ?3, ?2, ?4, NULL)";
    database.execute(insert, params![name, id, organization, definition])?;
    Ok(id)
}

/// Makes the layer's table, and lists it in the file's contents.
fn describe(database: &Connection, layer: &str, table: &Table, shapes: &Geometries, system: i32) -> Result<()> {
    let kind = shapes.kind().to_uppercase();
    let types = table.text.iter().map(|column| match column.kind {
        AttributeKind::Boolean => "BOOLEAN",
        AttributeKind::Integer => "INTEGER",
        AttributeKind::Real => "REAL",
        AttributeKind::Text => "TEXT",
    });
    let declare = |(name, kind): (&str, &str)| format!(", \"{}\" {kind}", name.replace('"', "\"\""));
    let columns: String = table.header().zip(types.chain(std::iter::repeat("REAL"))).map(declare).collect();
    let create = format!("CREATE TABLE {layer} (fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, geom {kind}{columns})");
    database.execute(&create, [])?;

    let bounds = shapes.bounds(&table.order);
    let [west, south, east, north] = [0, 1, 2, 3].map(|side| bounds.map(|corners| corners.as_flattened()[side]));
    let description = shapes.attribution.as_deref().unwrap_or_default();
    database.execute(
        "INSERT INTO gpkg_contents VALUES (?1, 'features', ?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8)",
        params![layer, description, LAST_CHANGE, west, south, east, north, system],
    )?;
    database
        .execute("INSERT INTO gpkg_geometry_columns VALUES (?, 'geom', ?, ?, 0, 0)", params![layer, kind, system])?;
    Ok(())
}

/// A feature's id is its place in the ranking, from 1.
fn add_features(database: &Connection, layer: &str, table: &Table, shapes: &Geometries, system: i32) -> Result<()> {
    let marks = ", ?".repeat(table.header().count());
    let mut insert = database.prepare(&format!("INSERT INTO {layer} VALUES (?, ?{marks})"))?;
    let mut blob = Vec::new();
    for (id, &row) in (1..).zip(&table.order) {
        let shape = shape_blob(shapes, row, system, &mut blob);
        let text = table.text.iter().map(|column| match column.value((column.cell)(row as usize)) {
            Cell::Null => ValueRef::Null,
            Cell::Boolean(is_true) => ValueRef::Integer(is_true.into()),
            Cell::Integer(number) => ValueRef::Integer(number),
            Cell::Real(number) => ValueRef::Real(number),
            Cell::Text(text) => ValueRef::Text(text.as_bytes()),
        });
        let scores = table.scores.iter().map(|(_, values)| match values[row as usize] {
            gap if gap.is_nan() => ValueRef::Null,
            score => ValueRef::Real(Score::new(score).value()),
        });
        let values = [ValueRef::Integer(id), shape].into_iter().chain(text).chain(scores);
        insert.execute(params_from_iter(values))?;
    }
    Ok(())
}

/// A row's shape as the standard stores it: a header, and then well-known binary.
fn shape_blob<'a>(shapes: &Geometries, row: u32, system: i32, blob: &'a mut Vec<u8>) -> ValueRef<'a> {
    let Some([[west, south], [east, north]]) = shapes.bounds(&[row]) else { return ValueRef::Null };
    blob.clear();
    blob.extend(b"GP\0");
    blob.push(if shapes.are_lines { LITTLE_ENDIAN | HAS_BOX } else { LITTLE_ENDIAN });
    blob.extend(system.to_le_bytes());
    if shapes.are_lines {
        blob.extend([west, east, south, north].into_iter().flat_map(f64::to_le_bytes));
    }
    shapes.write_wkb(row as usize, blob);
    ValueRef::Blob(blob)
}

fn add_index(database: &Connection, layer: &str, table: &Table, shapes: &Geometries) -> Result<()> {
    let features = (1..).zip(&table.order).filter_map(|(id, &row)| Some(Entry::new(id, shapes.bounds(&[row])?)));
    rtree::create(database, &format!("rtree_{layer}_geom"), features.collect())?;
    database.execute_batch(&include_str!("spatial_index.sql").replace("{layer}", layer))
}

fn add_style(database: &Connection, layer: &str, style: &str, name: &str) -> Result<()> {
    database.execute(
        "INSERT INTO gpkg_contents (table_name, data_type, identifier, last_change, srs_id)
         VALUES ('layer_styles', 'attributes', 'layer_styles', ?, 0)",
        [LAST_CHANGE],
    )?;
    database.execute(
        "INSERT INTO layer_styles VALUES (1, '', '', ?, 'geom', ?, ?, '', 1, '', '', NULL, ?)",
        params![layer, format!("{name:.30}"), style, LAST_CHANGE],
    )?;
    Ok(())
}
