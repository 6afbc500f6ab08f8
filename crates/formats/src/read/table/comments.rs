//! Rows that start as comments do, and are something else: a header, or an edge from a hashtag.

use super::evidence::{Column, is_text};
use super::layout::Layout;
use super::names;
use super::numbers::is_number;
use super::pairs;
use super::python::is_dictionary;
use super::request::Request;
use super::row::Row;
use super::sample::Sample;

/// A comment above the data that names the columns, as `#node1 node2` and `# source, target, weight` do.
pub(super) struct CommentedHeader<'a> {
    pub row: &'a Row,
    pub names: Vec<String>,
    /// What shows it to be a header. There is none if it only has the right width, and a header was asked for.
    pub reason: Option<&'static str>,
}

impl<'a> CommentedHeader<'a> {
    pub fn find(sample: &'a Sample, request: &Request) -> Option<Self> {
        let data = sample.rows.iter().find(|row| !row.comment).or(sample.rows.last())?;
        let is_rule = |row: &Row| !row.cells().any(|cell| cell.contains(char::is_alphanumeric));
        let mut fitting = None;
        // The header is the last comment, but for a rule under it and for rows of data that start with hashtags.
        for row in sample.preamble().iter().rev().filter(|row| !is_rule(row)) {
            let Some(names) = names_in(row, data) else { break };
            let is_sentence = request.has_spaces() || row.len() == 1;
            let header = Self { reason: reason(row, &names, data, is_sentence, request), row, names };
            if header.reason.is_some() {
                return Some(header);
            }
            if fitting.is_none() || row.is_hashtag() {
                fitting = Some(header);
            }
            if !row.is_hashtag() {
                break;
            }
        }
        fitting.filter(|_| request.options.header == Some(true))
    }
}

/// The cells of a comment without its mark, if there is one for each field of a row of `data`.
fn names_in(comment: &Row, data: &Row) -> Option<Vec<String>> {
    let first = comment.cell(0).trim_start_matches(['#', '%', '/', ' ']);
    let mut names: Vec<&str> = match comment.len() {
        // People write the names with spaces or commas, whatever separates the data.
        1 => first.split([' ', ',']).filter(|name| !name.is_empty()).collect(),
        _ => std::iter::once(first).chain(comment.cells().skip(1)).collect(),
    };
    if names.first() == Some(&"") && names.len() > data.len() {
        names.remove(0);
    }
    (data.len()..=data.fields()).contains(&names.len()).then(|| names.into_iter().map(String::from).collect())
}

/// What shows that the `names` in a comment are a header. With `is_sentence`, only spaces were between them.
fn reason(comment: &Row, names: &[String], data: &Row, is_sentence: bool, request: &Request) -> Option<&'static str> {
    // A sentence such as `# from 1990 to 2000` names nothing.
    if names.iter().any(|name| is_number(name) || is_dictionary(name)) {
        return None;
    }
    let asked = request.names();
    if !asked.is_empty() && asked.iter().all(|name| !names::matches(names, name).is_empty()) {
        return Some("since it has the names asked for");
    }
    let all_names = || names.iter().map(String::as_str);
    let suitable = || pairs::find(all_names()).into_iter().find(|pair| pair.suits_header).map(|pair| pair.columns);
    if let Some([source, target]) = names::ends(all_names()).or_else(suitable) {
        // Nor does `# from Paris to Rome`.
        let between = names.get(source.min(target) + 1..source.max(target)).unwrap_or_default();
        if !is_sentence || between.iter().all(|name| names::is_relation(name)) {
            return Some("since it has usual names");
        }
    }
    let is_above_numbers = comment.is_hashtag() && !is_sentence && data.len() > 2 && data.cells().any(is_number);
    let names_a_quantity = is_above_numbers && all_names().any(names::is_quantity);
    names_a_quantity.then_some("since it has words above numbers")
}

/// The layout of a table with no header. Its rows that start like `#tag` are edges if the sample shows it.
pub(super) fn without_header(sample: &Sample) -> Layout<'_> {
    let Some(first) = sample.rows.iter().find(|row| !row.comment).or(sample.rows.last()) else {
        return Layout::bare(sample);
    };
    let with_hashtags = Layout::with_hashtags(sample, first.len());
    // NetworkX writes no comments, so a row that ends in its dictionary is an edge.
    let is_of_networkx = is_dictionary(first.last());
    if is_of_networkx || hashtags_are_nodes(&with_hashtags) { with_hashtags } else { Layout::bare(sample) }
}

fn hashtags_are_nodes(layout: &Layout) -> bool {
    if layout.cells(1).any(is_hashtag) {
        return true;
    }
    let (marked, plain): (Vec<&Row>, Vec<&Row>) = layout.body.iter().partition(|row| row.comment);
    if marked.is_empty() {
        return false;
    }
    // The words of a comment are no nodes, and an edge that was switched off starts with a node after its mark.
    let ends = [0, 1].map(|column| Column::of(plain.iter().copied(), column));
    let is_node = |name: &str| ends.iter().any(|column| column.holds(name));
    let is_edge = |row: &&&Row| is_node(row.cell(1)) && is_text(row.cell(1)) && !is_node(&row.cell(0)[1..]);
    marked.iter().filter(is_edge).count() > 1
}

/// Whether a name is like `#tag`.
#[inline]
pub(super) fn is_hashtag(name: &str) -> bool {
    name.strip_prefix('#').is_some_and(|tag| tag.starts_with(char::is_alphanumeric))
}
