//! Results in CSV, TSV, JSON and JSON Lines. Every row is data: a name may look like a comment.

use std::borrow::Cow;

use betwixt_engine::{Error, Result};
use serde_json::{Deserializer, Map, Value};

use super::file::ResultFile;
use crate::write::unguarded;

const CUT_SHORT: &str = "if the file is cut short, fetch or write it again";

pub(super) fn delimited(text: &str, raw_names: bool) -> Result<ResultFile> {
    // A spreadsheet may have saved it again, with the separator of its locale.
    let separator = text.bytes().find(|byte| b",\t;\n".contains(byte)).filter(|&byte| byte != b'\n').unwrap_or(b',');
    let mut reader = csv::ReaderBuilder::new().delimiter(separator).flexible(true).from_reader(text.as_bytes());
    let malformed = |cause: csv::Error| Error::invalid(format!("this is not a table: {cause}"));
    let mut file = ResultFile::with_header(reader.headers().map_err(malformed)?.iter().map(String::from).collect());
    file.name_columns()?;
    file.decimal_commas = separator == b';';
    let mut row = csv::StringRecord::new();
    while reader.read_record(&mut row).map_err(malformed)? {
        let line = row.position().map_or(0, csv::Position::line);
        if row.len() != file.header.len() {
            let cause = format!("the header has {} fields, and this row {}", file.header.len(), row.len());
            return Err(Error::invalid(cause).at_line(line).hint(CUT_SHORT));
        }
        file.push(line, row.iter().map(|cell| if raw_names { cell } else { unguarded(cell) }));
    }
    Ok(file)
}

/// An array of objects, or objects end to end. Only one of them is held at a time.
pub(super) fn json(text: &str) -> Result<ResultFile> {
    let lines_in = |part: &str| memchr::memchr_iter(b'\n', part.as_bytes()).count() as u64;
    let body = text.trim_start();
    let mut file: Option<ResultFile> = None;
    let mut line = 1 + lines_in(&text[..text.len() - body.len()]);
    let mut rest = match body.strip_prefix('[') {
        Some(open) => (open.trim_end().strip_suffix(']'))
            .ok_or_else(|| Error::invalid("the JSON array does not close").hint(CUT_SHORT))?,
        None => body,
    };
    loop {
        let start = rest.trim_start_matches(|letter: char| letter.is_whitespace() || letter == ',');
        line += lines_in(&rest[..rest.len() - start.len()]);
        let mut objects = Deserializer::from_str(start).into_iter::<Map<String, Value>>();
        let Some(object) = objects.next() else { return Ok(file.unwrap_or_default()) };
        let object = object.map_err(|_| Error::invalid("this is not a JSON object").at_line(line).hint(CUT_SHORT))?;
        let file = file.get_or_insert_with(|| ResultFile::with_header(object.keys().cloned().collect()));
        let cell = |name: &String| match object.iter().find(|(key, _)| key.eq_ignore_ascii_case(name)) {
            Some((_, Value::String(text))) => Ok(Cow::from(text)),
            // JSON has no number for a stress past the largest float.
            Some((_, Value::Null)) if name == "stress" => Ok("inf".into()),
            Some((_, other)) => Ok(other.to_string().into()),
            None => Err(Error::invalid(format!("this row has no {name:?}, as the first has")).at_line(line)),
        };
        let cells = file.header.iter().map(cell).collect::<Result<Vec<_>>>()?;
        file.push(line, cells.iter().map(|cell| &**cell));
        let (taken, after) = start.split_at(objects.byte_offset());
        line += lines_in(taken);
        rest = after;
    }
}
