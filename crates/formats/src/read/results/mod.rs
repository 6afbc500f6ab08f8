//! Reads results back, in every format that they are written in.
//!
//! `rows` and `markup` fill a [`ResultFile`] with text, and a [`Sheet`] is one measure of that as numbers.

mod file;
mod markup;
mod rows;
mod sheet;
mod streets;

use std::path::Path;

use betwixt_engine::Result;

use super::side::SideTable;
use super::source::{Content, Source};
use super::text::Text;
use super::text_file::display_name;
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
    let source = Source::open(path)?;
    if source.content != Content::Text {
        let table = SideTable::of(source, display_name(path), 2)?;
        let mut file = ResultFile::with_header(table.header);
        for row in &table.rows {
            file.push(row.line, row.fields.iter().map(String::as_str));
        }
        return Ok(file);
    }
    let mut text = Text::new(source);
    match text.peek(1 << 10)?.trim_start().bytes().next() {
        Some(b'<') => markup::read(&mut text),
        Some(b'[' | b'{') => rows::json(&whole(text)?),
        _ => rows::delimited(&whole(text)?, raw_names),
    }
}

fn whole(mut text: Text) -> Result<String> {
    let mut whole = String::new();
    while let Some((_, line)) = text.next_line()? {
        whole.extend([line, "\n"]);
    }
    Ok(whole)
}
