//! Reads results back, in every format that they are written in.
//!
//! `rows` and `markup` fill a [`ResultFile`] with text, and a [`Sheet`] is one measure of that as numbers. A layer
//! also brings its shapes, and `streets` has what is special about rows that are streets.

mod file;
mod markup;
mod rows;
mod sheet;
mod streets;

use std::path::Path;

use betwixt_engine::Result;

use super::attributes::NodeAttribute;
use super::head::Head;
use super::layer;
use super::side::SideTable;
use super::source::{Content, Source};
use super::text::Text;
use super::text_file::display_name;
use crate::write::Geometries;
pub use file::ResultFile;
pub use sheet::Sheet;

impl ResultFile {
    /// Reads a file of scores. With `raw_names`, a leading `'` in CSV is part of a name.
    pub fn read(path: &Path, raw_names: bool) -> Result<Self> {
        let name = display_name(path);
        let mut file = open(path, raw_names).map_err(|error| error.in_file(&name))?;
        file.name_columns().map_err(|error| error.in_file(&name))?;
        file.name = name;
        Ok(file)
    }
}

fn open(path: &Path, raw_names: bool) -> Result<ResultFile> {
    let mut source = Source::open(path)?;
    if layer::is_layer(&mut source)? {
        return layer::read_scored(source).map(of_layer);
    }
    if source.content != Content::Text {
        let table = SideTable::of(source, display_name(path), 2)?;
        let mut file = ResultFile::with_header(table.header);
        for row in &table.rows {
            file.push(row.line, row.fields.iter().map(String::as_str));
        }
        return Ok(file);
    }
    let mut text = Text::new(source);
    if layer::has_signature(&Head::new(text.peek(1 << 10)?, "")) {
        return layer::read_scored_geojson(&mut text).map(of_layer);
    }
    match text.peek(1 << 10)?.trim_start().bytes().next() {
        Some(b'<') => markup::read(&mut text),
        Some(b'[' | b'{') => rows::json(&whole(text)?),
        _ => rows::delimited(&whole(text)?, raw_names),
    }
}

/// Its features count as lines, from 1.
fn of_layer((columns, shapes): (Vec<NodeAttribute>, Geometries)) -> ResultFile {
    let mut file = ResultFile::with_header(columns.iter().map(|column| column.name.clone()).collect());
    for feature in 0..shapes.vertices.len() {
        file.push(
            feature as u64 + 1,
            columns.iter().map(|column| column.values[feature].as_deref().unwrap_or_default()),
        );
    }
    file.shapes = Some(shapes);
    file
}

fn whole(mut text: Text) -> Result<String> {
    let mut whole = String::new();
    while let Some((_, line)) = text.next_line()? {
        whole.extend([line, "\n"]);
    }
    Ok(whole)
}
