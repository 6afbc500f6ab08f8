//! Adjacency lists: a node and its neighbours on each row, as the authors of E1C-FastBC write them.

use super::header::Layout;
use super::numbers::is_whole;
use super::row::{Row, Table};
use crate::read::collector::{Collector, Way};
use crate::read::mirror::Lists;
use crate::read::remarks::shown;
use betwixt_engine::{Error, Result};

/// Reads the table as an adjacency list, whatever its rows are.
pub(super) fn read(table: &mut impl Table, header: Option<&Row>, collector: &mut Collector) -> Result<()> {
    table.release(None);
    let (mut lists, _) = rows(table, header.map_or(0, |header| header.line), false, collector)?;
    lists.match_up();
    hand_over(&lists, collector)
}

/// Reads the table as an adjacency list if each row starts with a different node and every neighbour lists it back.
/// If not, it winds the table back and returns false.
pub(super) fn attempt(table: &mut impl Table, layout: &Layout, collector: &mut Collector) -> Result<bool> {
    let body = &layout.body;
    let even = body.iter().all(|row| row.len() == body[0].len());
    if !is_plausible(body, even) {
        return Ok(false);
    }
    // Rows of many lengths are no edge list either, so their text need not be kept for a second reading.
    let padded = body.iter().all(|row| row.fields() == body[0].fields());
    let last_resort = !even && !padded && !collector.options.wants_weights();
    if last_resort {
        table.release(None);
    }
    let (mut lists, repeated) = rows(table, 0, true, collector)?;
    let fault = match repeated {
        Some((node, line)) => Some((format!("node {} starts a second row", shown(collector.name(node))), line)),
        None => lists.match_up().map(|(ends, line)| {
            let [node, other] = ends.map(|end| shown(collector.name(end)));
            (format!("node {node} lists {other}, which does not list it back"), line)
        }),
    };
    match fault {
        // Pairs that list each other are the same graph either way, and an edge list is the likelier.
        None if !even || body[0].len() != 2 || lists.arc_count() > body.len() => {
            collector.remarks.decide("format", "adjacency, since every neighbour lists its node back");
            hand_over(&lists, collector).map(|()| true)
        }
        Some((fault, line)) if last_resort => {
            Err(Error::invalid(format!("the rows differ in length, as in an adjacency list, but {fault}"))
                .hint(
                    "pass `format=adjacency` to read rows as nodes and their neighbours, `format=metis` if the \
                     first row counts nodes and edges, or `format=edges` to take the first two fields of each",
                )
                .at_line(line))
        }
        _ => {
            collector.forget_nodes();
            table.rewind().map(|()| false)
        }
    }
}

/// In rows such as `1: 2 3`, the colon would make `1:` a node apart from `1`.
pub(super) fn refuse_colons(layout: &Layout) -> Result<()> {
    let has_colon = |cell: &str| cell.ends_with(':') || cell.split_once(": ").is_some_and(|(node, _)| is_whole(node));
    match layout.body.first().filter(|_| layout.body.iter().all(|row| has_colon(row.cell(0)))) {
        Some(first) => Err(Error::invalid("every row has a colon after its first node")
            .hint("replace it with the separator; or, if it is part of the names, pass `format=edges`")
            .at_line(first.line)),
        None => Ok(()),
    }
}

/// Whether the first rows leave it possible. Only even rows are looked at closely: they are usually an edge list.
fn is_plausible(body: &[&Row], even: bool) -> bool {
    let mut starts: Vec<(&str, &Row)> = body.iter().map(|&row| (row.cell(0), row)).collect();
    starts.sort_unstable_by_key(|start| start.0);
    let row_of = |node: &str| starts.binary_search_by_key(&node, |start| start.0).ok().map(|at| starts[at].1);
    let listed_back = |row: &&Row| {
        let mut neighbours = row.cells().skip(1).take(100).filter_map(row_of);
        neighbours.all(|other| other.cells().skip(1).any(|cell| cell == row.cell(0)))
    };
    starts.windows(2).all(|pair| pair[0].0 != pair[1].0)
        && starts.first().is_some_and(|first| !first.0.is_empty())
        && body.iter().any(|row| row.len() > 1 || !even)
        && (!even || body.iter().all(listed_back))
}

/// A node that starts a second row, and that row's line.
type SecondRow = (u32, u64);

/// With `strict`, stops at the first [`SecondRow`].
fn rows(
    table: &mut impl Table,
    header_line: u64,
    strict: bool,
    collector: &mut Collector,
) -> Result<(Lists<()>, Option<SecondRow>)> {
    let (mut lists, mut has_row) = (Lists::new(), Vec::new());
    let (mut row, mut numbers) = (Row::default(), Vec::new());
    while row.line < header_line && table.next(&mut row)? {}
    loop {
        let (node, line) = if let Some(line) = table.whole_numbers(&mut numbers) {
            let node = collector.numbered_node(numbers[0]);
            lists.start_row(node, line);
            numbers[1..].iter().for_each(|&number| lists.push(collector.numbered_node(number), ()));
            (node, line)
        } else if !table.next(&mut row)? {
            return Ok((lists, None));
        } else if row.comment {
            if row.is_hashtag() && !strict {
                collector
                    .remarks
                    .note("rows that start with # or % are comments; if they are nodes, put them in quotes");
            }
            continue;
        } else if row.cell(0).is_empty() {
            return Err(Error::invalid("the first field is empty")
                .hint("each row starts with a node")
                .at_line(row.line));
        } else {
            let node = collector.node(row.cell(0));
            lists.start_row(node, row.line);
            row.cells().skip(1).filter(|cell| !cell.is_empty()).for_each(|cell| lists.push(collector.node(cell), ()));
            (node, row.line)
        };
        has_row.resize(has_row.len().max(node as usize + 1), false);
        if std::mem::replace(&mut has_row[node as usize], true) && strict {
            return Ok((lists, Some((node, line))));
        }
    }
}

fn hand_over(lists: &Lists<()>, collector: &mut Collector) -> Result<()> {
    let refusal = collector.refuse_weights("the file is an adjacency list");
    refusal.map_err(|error| error.hint("if it is an edge list, pass `format=edges`"))?;
    lists.hand_over(Way::Unstated, |()| None, collector)
}
