//! Finds the header of a table.
//!
//! ```text
//! Roads of France                 a title
//!         ,      ,Measures,       group titles
//! from    ,to    ,km      ,km     the header
//!         ,      ,min     ,max    a lower level of it, as pandas writes a MultiIndex
//! Le Mans ,Évry  ,2.5     ,3      data
//! ```
//!
//! The kinds of evidence, the strongest first: a row with usual names or those asked for ([`Search::by_names`]); a
//! comment that names the columns (`comments.rs`); the option `header`; and a first row that is unlike the rows
//! below it ([`Search::by_content`]). Against each stands that the row's first cells are nodes elsewhere.

use betwixt_engine::{Error, Result};

use super::comments::{self, CommentedHeader};
use super::evidence::{is_text, is_word};
use super::layout::Layout;
use super::levels;
use super::names::{self, MAX_COLUMNS, TITLE_ROWS};
use super::numbers::is_number;
use super::pairs;
use super::request::Request;
use super::row::Row;
use super::sample::Sample;
use crate::read::remarks::{Remarks, counted, listed};

/// Decides on the header, and says why in `remarks`.
pub(super) fn find<'a>(sample: &'a Sample, request: &Request, remarks: &mut Remarks) -> Result<Layout<'a>> {
    let search = Search { sample, rows: sample.uncommented(), request };
    let (layout, reason) = match search.weigh(remarks)? {
        Verdict::Row(at, reason) => {
            let line = search.rows[at].line;
            if at > 0 {
                remarks.note(format!("skipped {} above the header on line {line}", counted(at, "title row")));
            }
            (levels::merge(sample, &search.rows, at, remarks), format!("line {line}, {reason}"))
        }
        Verdict::Comment(CommentedHeader { row, names, reason }) => {
            let reason = format!("in a comment on line {}, {}", row.line, reason.unwrap_or("as asked"));
            (Layout::below_comment(sample, row, names), reason)
        }
        Verdict::None(reason) => {
            remarks.decide("header", format!("none, {reason}"));
            return Ok(comments::without_header(sample));
        }
    };
    remarks.decide("header", format!("{reason}: {}", listed(&layout.names)));
    Ok(layout)
}

/// What the header is, and why.
enum Verdict<'a> {
    /// One of [`Search::rows`].
    Row(usize, &'static str),
    Comment(CommentedHeader<'a>),
    None(&'static str),
}

struct Search<'a, 'r> {
    sample: &'a Sample,
    /// The rows that are no comments.
    rows: Vec<&'a Row>,
    request: &'r Request<'r>,
}

impl<'a> Search<'a, '_> {
    fn weigh(&self, remarks: &mut Remarks) -> Result<Verdict<'a>> {
        let asked = self.request.options.header;
        if asked == Some(false) {
            return Ok(Verdict::None("as asked"));
        }
        if let Some(verdict) = self.by_names()? {
            return Ok(verdict);
        }
        let comment = CommentedHeader::find(self.sample, self.request);
        if self.rows.is_empty() {
            return Ok(comment.map_or(Verdict::None("since every row starts as a comment does"), Verdict::Comment));
        }
        let first = self.first_row();
        if let Some(comment) = comment.filter(|comment| first.gives_way_to(comment)) {
            return Ok(Verdict::Comment(comment));
        }
        if asked == Some(true) {
            // Numbers below a lone cell are data, and that cell is the header: a count, say.
            let at = if is_number(first.row.cell(0)) { first.at.saturating_sub(1) } else { first.at };
            if at == first.at && first.recurs && !self.sample.preamble().is_empty() {
                let line = first.row.line;
                remarks.warn(format!("line {line} is the header, as asked, but names a node; see `no-header`"));
            }
            return Ok(Verdict::Row(at, "as asked"));
        }
        self.by_content(&first, remarks)
    }

    /// The first row that has usual names or those asked for, if only titles are above it.
    fn by_names(&self) -> Result<Option<Verdict<'a>>> {
        let asked = self.request.names();
        for (at, &row) in self.rows.iter().enumerate().take(TITLE_ROWS) {
            let (above, below) = (&self.rows[..at], &self.rows[at + 1..]);
            let reason = if has_usual_names(row, below) {
                "since it has usual names"
            } else if holds_all(row, &asked) && !is_above_usual_names(below) {
                "since it has the names asked for"
            } else if at > 0 && are_titles(above, row, below) && has_paired_names(row, below) {
                "since it has names for two ends"
            } else {
                continue;
            };
            if self.request.options.header == Some(true) || are_titles(above, row, below) {
                return Ok(Some(Verdict::Row(at, reason)));
            }
            if recurs(row, above) || recurs(row, below) {
                break;
            }
            return Err(Error::invalid("this row looks like a header, but the rows above it look like edges")
                .hint("pass `header` to skip them as a title, or `no-header` to read every row as an edge")
                .at_line(row.line));
        }
        Ok(None)
    }

    /// The first row that is neither a title of one cell nor a row of group titles.
    fn first_row(&self) -> FirstRow<'a> {
        let at = self.rows.iter().take(TITLE_ROWS).position(|row| row.values() > 1).unwrap_or(0);
        let mut first = FirstRow::new(self.sample, &self.rows, at);
        while first.at + 1 < self.rows.len().min(TITLE_ROWS) && levels::could_group(first.row, self.rows[first.at + 1])
        {
            let next = FirstRow::new(self.sample, &self.rows, first.at + 1);
            if next.recurs || (next.above_numbers.is_empty() && self.request.options.header != Some(true)) {
                break;
            }
            first = next;
        }
        first
    }

    fn by_content(&self, first: &FirstRow, remarks: &mut Remarks) -> Result<Verdict<'a>> {
        let FirstRow { row, at, recurs, .. } = *first;
        if first.has_unnamed_index() {
            return Ok(Verdict::Row(at, "since it leaves an index column unnamed"));
        } else if first.names_a_property() || self.request.time.is_some_and(|time| first.names_times(time)) {
            return Ok(Verdict::Row(at, "since it names a weight, a time or the like"));
        }
        let above_numbers = !first.above_numbers.is_empty();
        let has_numbered_end = is_number(row.cell(0)) || is_number(row.cell(1));
        // Nothing shows the row to be an edge, so it could be a header.
        let is_apart = !recurs && !has_numbered_end && !first.below.is_empty();
        if above_numbers && !has_numbered_end && recurs {
            return Err(Error::invalid("this row has words above numbers, as a header does, but it names a node too")
                .hint("pass `header` or `no-header`")
                .at_line(row.line));
        }
        let names_ends = has_paired_names(row, &first.below) || row.cells().take(2).any(names::is_end);
        if is_apart && (above_numbers || names_ends) {
            if !above_numbers || names::ends(row.cells()).is_none() {
                remarks.note(format!("line {} is read as a header; if it is an edge, pass `no-header`", row.line));
            }
            let reason = if above_numbers { "since it has words above numbers" } else { "since it has names for ends" };
            return Ok(Verdict::Row(at, reason));
        }
        if above_numbers || is_apart {
            remarks.note(format!("line {} is read as data; if it is a header, pass `header`", row.line));
        }
        Ok(Verdict::None(if recurs {
            "since the first row names a node"
        } else {
            "since the first row is like the rest"
        }))
    }
}

/// A row that may be the header, and how it compares with the rows below it.
struct FirstRow<'a> {
    row: &'a Row,
    /// Its place among the rows that are no comments.
    at: usize,
    below: Vec<&'a Row>,
    /// The columns in which it has a word and they have numbers.
    above_numbers: Vec<usize>,
    /// Whether one of its first two cells is in another row too.
    recurs: bool,
}

impl<'a> FirstRow<'a> {
    fn new(sample: &'a Sample, rows: &[&'a Row], at: usize) -> Self {
        let row = rows[at];
        let below = Layout::below(sample, row).body;
        let is_above_numbers = |&column: &usize| is_word(row.cell(column)) && holds_numbers(&below, column);
        let above_numbers = (0..row.len().min(MAX_COLUMNS)).filter(is_above_numbers).collect();
        Self { row, at, recurs: recurs(row, &below), below, above_numbers }
    }

    /// Whether the comment above it is the likelier header.
    fn gives_way_to(&self, comment: &CommentedHeader) -> bool {
        let is_data = self.recurs || self.row.cells().any(is_number);
        let is_header = !self.above_numbers.is_empty() || has_paired_names(self.row, &self.below);
        is_data || (!is_header && (comment.reason.is_some() || comment.row.is_hashtag()))
    }

    fn has_unnamed_index(&self) -> bool {
        self.row.cell(0).is_empty() && !self.below.is_empty() && self.below.iter().all(|row| !row.cell(0).is_empty())
    }

    fn names_a_property(&self) -> bool {
        self.row.cells().skip(2).take(MAX_COLUMNS).any(|name| name.eq_ignore_ascii_case("weight"))
            || self.above_numbers.iter().any(|&column| names::is_property(self.row.cell(column)))
    }

    /// Whether it has a word above times, where those were asked for by position.
    fn names_times(&self, position: &str) -> bool {
        let Some(column) = position.parse::<usize>().ok().and_then(|position| position.checked_sub(1)) else {
            return false;
        };
        let has_digit = |row: &Row| row.cell(column).bytes().any(|byte| byte.is_ascii_digit());
        is_word(self.row.cell(column)) && !has_digit(self.row) && self.below.iter().any(|row| has_digit(row))
    }
}

fn holds_numbers(rows: &[&Row], column: usize) -> bool {
    let numbers = rows.iter().filter(|row| is_number(row.cell(column))).count();
    // A few bad weights further down must not turn the header into an edge.
    let tolerated = if column < 2 { 0 } else { numbers / 4 };
    numbers > 0 && rows.iter().filter(|row| is_text(row.cell(column))).count() <= tolerated
}

/// Whether the row has usual names, and they are not the words of a title or of an edge's remark.
fn has_usual_names(row: &Row, below: &[&Row]) -> bool {
    if !names::is_header(row.cells()) {
        return false;
    }
    let Some([source, target]) = names::ends(row.cells()) else { return !recurs(row, below) };
    let has_data = below.is_empty() || below.iter().any(|other| other.fields() > source.max(target));
    let starts_as_edge = source.min(target) > 1 && recurs(row, below);
    has_data && !starts_as_edge
}

/// Whether a row is only an upper level of the header, since one of the next has usual names.
fn is_above_usual_names(below: &[&Row]) -> bool {
    (0..below.len().min(levels::MAX_LEVELS)).any(|at| has_usual_names(below[at], &below[at + 1..]))
}

fn holds_all(row: &Row, asked: &[&str]) -> bool {
    // The key of a dictionary such as `{'km': 1}` is no column's name.
    let cells: Vec<&str> = row.cells().filter(|cell| !cell.starts_with('{')).collect();
    !asked.is_empty() && asked.iter().all(|name| !names::matches(&cells, name).is_empty())
}

/// Whether the row has names such as `Vertex 1` and `Vertex 2`, or those of a triple, which no row below is like.
fn has_paired_names(row: &Row, below: &[&Row]) -> bool {
    if row.cells().take(MAX_COLUMNS).any(is_number) || recurs(row, below) {
        return false;
    }
    let is_new = |column: usize| below.iter().all(|other| other.cell(column) != row.cell(column));
    let is_of_triples = row.len() == 3 && (names::is_relation(row.cell(1)) || row.cells().eq(["s", "p", "o"]));
    let suitable = || pairs::find(row.cells()).into_iter().find(|pair| pair.suits_header).map(|pair| pair.columns);
    match names::ends(row.cells()).or_else(suitable) {
        Some([source, _]) => !is_one_of_a_series(row.cell(source), below.iter().map(|other| other.cell(source))),
        None => is_of_triples && is_new(1),
    }
}

/// Whether `node1` is followed by the likes of `node3`.
fn is_one_of_a_series<'a>(name: &str, mut below: impl Iterator<Item = &'a str>) -> bool {
    let stem = &name[..name.floor_char_boundary(name.len().saturating_sub(1))];
    below.any(|other| other.starts_with(stem))
}

/// Whether the rows `above` a header are plainly not edges.
fn are_titles(above: &[&Row], header: &Row, below: &[&Row]) -> bool {
    let Some(last) = above.last() else { return true };
    let fits = below.is_empty() || below.iter().any(|row| row.len() <= header.fields() + 1 && row.len() > 1);
    let data_values = below.first().map_or(header.values(), |row| row.values());
    let is_unlike = |row: &&Row| {
        (row.values() != header.values() && row.values() != data_values) || levels::is_above_names(row, header)
    };
    let is_set_apart = last.line + 1 < header.line;
    fits && (is_set_apart || above.iter().all(is_unlike)) && !recurs(header, above)
}

/// Whether one of the row's first two cells is in one of the `others`, a copy of the row apart.
fn recurs(row: &Row, others: &[&Row]) -> bool {
    let is_end = |cell: &str| !cell.is_empty() && (cell == row.cell(0) || cell == row.cell(1));
    others.iter().any(|other| other.cells().any(is_end) && !other.cells().eq(row.cells()))
}
