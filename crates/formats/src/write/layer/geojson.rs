//! GeoJSON, by RFC 7946: a collection with one feature a line, in longitude and latitude.

use std::io::{self, Write};

use super::geometries::Geometries;
use crate::write::json::Objects;
use crate::write::table::Table;

/// The shapes must be in WGS 84, since the format has no other system.
pub fn write(table: &Table, shapes: &Geometries, out: &mut dyn Write) -> io::Result<()> {
    out.write_all(br#"{"type":"FeatureCollection","#)?;
    if let Some(attribution) = &shapes.attribution {
        write!(out, r#""attribution":{},"#, serde_json::Value::from(attribution.as_str()))?;
    }
    out.write_all(br#""features":["#)?;
    let properties = Objects::of(table);
    table.write_rows(out, |place, text, scores, line| {
        let row = table.order[place];
        line.extend_from_slice(if place == 0 { b"\n" } else { b",\n" });
        line.extend_from_slice(br#"{"type":"Feature","properties":"#);
        properties.write(text, scores, line);
        line.extend_from_slice(br#","geometry":"#);
        geometry(shapes, row as usize, line).expect("a vector takes any bytes");
        line.push(b'}');
    })?;
    out.write_all(b"\n]}\n")
}

fn geometry(shapes: &Geometries, row: usize, line: &mut Vec<u8>) -> io::Result<()> {
    let vertices = &shapes.vertices[row];
    if vertices.is_empty() {
        return line.write_all(b"null");
    }
    write!(line, r#"{{"type":"{}","coordinates":"#, shapes.kind())?;
    if shapes.are_lines {
        serde_json::to_writer(&mut *line, vertices)?;
    } else {
        serde_json::to_writer(&mut *line, &vertices[0])?;
    }
    line.write_all(b"}")
}
