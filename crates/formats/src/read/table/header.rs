//! Finds the header of a table, and any title above it.

use super::names::{self, TITLE_ROWS};
use super::numbers::{is_number, is_whole};
use super::row::{Row, Sample};
use crate::read::ReadOptions;
use crate::read::remarks::{Remarks, counted, listed};
use betwixt_engine::{Error, Result};

/// Where the data of a table starts, and what its columns are called.
pub(crate) struct Layout<'a> {
    pub header: Option<&'a Row>,
    /// From the header, or from a comment that stands in for one. Empty if there is neither.
    pub names: Vec<String>,
    /// The sample's rows of data.
    pub body: Vec<&'a Row>,
}

impl<'a> Layout<'a> {
    /// `time` is the column of times, if one was asked for.
    pub fn find(sample: &'a Sample, options: &ReadOptions, time: Option<&str>, remarks: &mut Remarks) -> Result<Self> {
        let rows = sample.uncommented();
        let Some(at) = position(sample, &rows, options, time, remarks)? else {
            remarks.decide("header", "none");
            let names = commented_names(sample, &rows).filter(|_| options.header.is_none()).unwrap_or_default();
            if !names.is_empty() {
                remarks.decide("header", format!("in a comment: {}", listed(&names)));
            }
            return Ok(Self { header: None, names, body: rows });
        };
        let layout = Self::below(sample, rows[at]);
        remarks.decide("header", format!("line {}: {}", rows[at].line, listed(&layout.names)));
        if at > 0 {
            remarks.note(format!("skipped {} above the header on line {}", counted(at, "title row"), rows[at].line));
        }
        Ok(layout)
    }

    pub fn below(sample: &'a Sample, header: &'a Row) -> Self {
        let is_data = |row: &&Row| row.line > header.line && (!row.comment || has_all_fields(row, header));
        let body: Vec<&Row> = sample.rows.iter().filter(is_data).collect();
        // R leaves the column of row names out of the header.
        let row_names = header.quoted && body.iter().all(|row| row.quoted && row.fields() == header.fields() + 1);
        let index = (row_names && !body.is_empty()).then_some("");
        Self { header: Some(header), names: index.into_iter().chain(header.cells()).map(String::from).collect(), body }
    }

    /// Whether a row of the table is data, not a title, a header or a comment.
    pub fn is_data(&self, row: &Row) -> bool {
        match self.header {
            Some(header) => row.line > header.line && (!row.comment || has_all_fields(row, header)),
            None => !row.comment,
        }
    }
}

/// A spreadsheet pads a comment with empty cells, so one value alone is no row of data.
fn has_all_fields(row: &Row, header: &Row) -> bool {
    row.fields() >= header.len() && row.len() <= header.fields() && row.values() >= header.len().min(2)
}

/// Names in the last comment above the data, as in `# source, target, weight`.
fn commented_names(sample: &Sample, rows: &[&Row]) -> Option<Vec<String>> {
    let mut names: Vec<String> = sample.preamble().last()?.cells().map(String::from).collect();
    names[0] = names[0].trim_start_matches(['#', '%', '/', ' ']).into();
    let width = rows.first()?.len();
    if names[0].is_empty() && names.len() > width {
        names.remove(0);
    }
    // A sentence such as `# from 1990 to 2000` names nothing.
    let named = names.len() == width && !names.iter().any(|name| is_number(name));
    let ends = names::ends(names.iter().map(String::as_str)).filter(|_| named)?;
    (ends[0].abs_diff(ends[1]) == 1).then_some(names)
}

/// Which of the rows is the header.
fn position(
    sample: &Sample,
    rows: &[&Row],
    options: &ReadOptions,
    time: Option<&str>,
    remarks: &mut Remarks,
) -> Result<Option<usize>> {
    if options.header == Some(false) || rows.is_empty() {
        return Ok(None);
    }
    let asked = options.columns.iter().flatten().chain(&options.weight).map(String::as_str).chain(time);
    let asked: Vec<&str> = asked.filter(|name| !is_whole(name)).collect();
    let holds_asked = |row: &Row| {
        let cells: Vec<&str> = row.cells().filter(|cell| !cell.starts_with('{')).collect();
        !asked.is_empty() && asked.iter().all(|name| !names::matches(&cells, name).is_empty())
    };
    let named = rows.iter().take(TITLE_ROWS).position(|row| names::is_header(row.cells()) || holds_asked(row));
    if let Some(at) = named.filter(|&at| is_below_title(&rows[..at], rows[at], &rows[at + 1..], options)) {
        return Ok(Some(at));
    } else if let Some(at) = named.filter(|&at| !recurs(rows[at], &rows[..at], &rows[at + 1..])) {
        return Err(Error::invalid("this row looks like a header, but the rows above it look like edges")
            .hint("pass `header` to skip them as a title, or `no-header` to read every row as an edge")
            .at_line(rows[at].line));
    }

    let at = rows.iter().take(TITLE_ROWS).position(|row| row.values() > 1).unwrap_or(0);
    let (first, below) = (rows[at], Layout::below(sample, rows[at]).body);
    if options.header == Some(true) {
        // Numbers below a lone cell are data, and that cell is the header: a count, say.
        return Ok(Some(if is_number(first.cell(0)) { at.saturating_sub(1) } else { at }));
    }
    let filled = |column: usize| below.iter().map(move |row| row.cell(column)).filter(|cell| !cell.is_empty());
    let is_word = |cell: &str| !is_number(cell) && !matches!(&*cell.to_lowercase(), "" | "nan" | "na" | "n/a" | "inf");
    let above_numbers = |&column: &usize| {
        let numbers = filled(column).filter(|cell| is_number(cell)).count();
        // A few bad weights further down must not turn the header into an edge.
        let tolerated = if column < 2 { 0 } else { numbers / 4 };
        is_word(first.cell(column)) && numbers > 0 && filled(column).count() - numbers <= tolerated
    };
    let words: Vec<usize> = (0..first.len().min(1000)).filter(above_numbers).collect();
    let unnamed_index = first.cell(0).is_empty() && filled(0).count() == below.len() && !below.is_empty();
    let recurs = recurs(first, &[], &below);
    let property = first.cells().skip(2).take(1000).any(|name| name.eq_ignore_ascii_case("weight"))
        || words.iter().any(|&column| names::is_property(first.cell(column)));
    let time = time.and_then(|position| position.parse::<usize>().ok()?.checked_sub(1));
    let names_time = time
        .is_some_and(|time| is_word(first.cell(time)) && !has_digit(first.cell(time)) && filled(time).any(has_digit));
    if unnamed_index || property || names_time {
        return Ok(Some(at));
    }
    let numbered_end = is_number(first.cell(0)) || is_number(first.cell(1));
    if !words.is_empty() && !numbered_end && recurs {
        return Err(Error::invalid("this row has words above numbers, as a header does, but it names a node too")
            .hint("pass `header` or `no-header`")
            .at_line(first.line));
    }
    let numbered_pair = names::ends(first.cells()).is_some() && !is_one_of_a_series(first, &below);
    let usual = !recurs && !below.is_empty() && (numbered_pair || first.cells().take(2).any(names::is_end));
    if !numbered_end && (!words.is_empty() || usual) {
        if names::ends(first.cells()).is_none() || words.is_empty() {
            remarks.note(format!("line {} is read as a header; if it is an edge, pass `no-header`", first.line));
        }
        return Ok(Some(at));
    }
    if !words.is_empty() || (!recurs && !numbered_end && !below.is_empty()) {
        remarks.note(format!("line {} is read as data; if it is a header, pass `header`", first.line));
    }
    Ok(None)
}

fn has_digit(cell: &str) -> bool {
    cell.bytes().any(|byte| byte.is_ascii_digit())
}

/// Whether the rows `above` a header are plainly not edges.
fn is_below_title(above: &[&Row], header: &Row, below: &[&Row], options: &ReadOptions) -> bool {
    let Some(last) = above.last() else { return true };
    let width = below.first().map_or(header.values(), |row| row.values());
    let fits = below.is_empty() || below.iter().any(|row| row.len() <= header.fields() + 1 && row.len() > 1);
    let unlike = above.iter().all(|row| row.values() != header.values() && row.values() != width);
    let set_apart = last.line + 1 < header.line;
    options.header == Some(true) || (fits && (unlike || set_apart) && !recurs(header, above, &[]))
}

/// Whether one of the row's first two cells is a node elsewhere.
fn recurs(row: &Row, above: &[&Row], below: &[&Row]) -> bool {
    let mut others = above.iter().chain(below).filter(|other| !other.cells().eq(row.cells()));
    let is_end = |cell: &str| !cell.is_empty() && (cell == row.cell(0) || cell == row.cell(1));
    others.any(|other| other.cells().any(is_end))
}

/// Whether `node1 node2` is followed by the likes of `node3 node4`.
fn is_one_of_a_series(row: &Row, below: &[&Row]) -> bool {
    let name = row.cell(0);
    let stem = &name[..name.floor_char_boundary(name.len().saturating_sub(1))];
    below.iter().any(|other| other.cell(0).starts_with(stem))
}
