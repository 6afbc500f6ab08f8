//! Adjacency lists: a node and its neighbours on each row, as the authors of E1C-FastBC write them.
//!
//! ```text
//! 0;1;2        1 ── 0 ── 2    3
//! 1;0
//! 2;0
//! 3
//! ```
//!
//! A row such as `0;1;2` could as well be an edge and its weight. So a table is taken for an adjacency list only if
//! each row starts with a different node and every neighbour lists it back. [`is_plausible`] looks for that in the
//! sample, and [`attempt`] in the whole table.

use betwixt_engine::{Error, Result};

use super::delimited::SPACES;
use super::ends::SPACED_NAMES;
use super::layout::Layout;
use super::numbers::is_whole;
use super::row::{Row, Table};
use super::width::UNEVEN_ROWS;
use crate::read::collector::{Collector, Way};
use crate::read::mirror::Lists;
use crate::read::remarks::shown;

/// So many neighbours of each row of the sample are looked up. It is a round choice.
const MAX_CHECKED: usize = 100;

/// Whether the sample leaves it possible. Only even rows are looked at closely: they are usually an edge list.
pub(super) fn is_plausible(layout: &Layout) -> bool {
    let body = &layout.body;
    if !layout.names.is_empty() || body.iter().any(|row| row.comment) {
        return false;
    }
    let mut sorted = body.clone();
    sorted.sort_unstable_by_key(|&row| row.cell(0));
    let has_a_row_each = sorted.windows(2).all(|pair| pair[0].cell(0) != pair[1].cell(0));
    if !has_a_row_each || sorted.first().is_none_or(|first| first.cell(0).is_empty()) {
        return false;
    }
    let row_of = |node: &str| sorted.binary_search_by(|row| row.cell(0).cmp(node)).ok().map(|at| sorted[at]);
    let is_listed_back = |row: &&Row| {
        let mut neighbours = row.cells().skip(1).take(MAX_CHECKED).filter_map(row_of);
        neighbours.all(|other| other.cells().skip(1).any(|cell| cell == row.cell(0)))
    };
    !is_even(body) || (body[0].len() > 1 && body.iter().all(is_listed_back))
}

fn is_even(body: &[&Row]) -> bool {
    body.iter().all(|row| row.len() == body[0].len())
}

/// In rows such as `1: 2 3`, the colon would make `1:` a node apart from `1`.
pub(super) fn refuse_colons(layout: &Layout) -> Result<()> {
    let has_colon = |cell: &str| cell.ends_with(':') || cell.split_once(": ").is_some_and(|(node, _)| is_whole(node));
    match layout.body.first() {
        Some(first) if layout.cells(0).all(has_colon) => {
            Err(Error::invalid("every row has a colon after its first node")
                .hint("replace it with the separator; or, if it is part of the names, pass `format=edges`")
                .at_line(first.line))
        }
        _ => Ok(()),
    }
}

/// Reads the table as an adjacency list, whatever its rows are.
pub(super) fn read(table: &mut impl Table, layout: &Layout, collector: &mut Collector) -> Result<()> {
    table.release(None);
    let mut reader = Reader::new();
    while reader.row.line < layout.last_header_line() && table.next(&mut reader.row)? {}
    while reader.next(table, collector)?.is_some() {}
    if reader.has_skipped_hashtags {
        collector.remarks.note("rows that start with # or % are comments; if they are nodes, put them in quotes");
    }
    reader.lists.match_up();
    hand_over(&reader.lists, collector)
}

/// Reads the table as an adjacency list if it is one. If not, it winds the table back and returns false.
pub(super) fn attempt(table: &mut impl Table, layout: &Layout, collector: &mut Collector) -> Result<bool> {
    let body = &layout.body;
    // Rows of many lengths are no edge list either, so their text need not be kept for a second reading.
    let is_padded = body.iter().all(|row| row.fields() == body[0].fields());
    let is_last_resort = !is_even(body) && !is_padded && !collector.options.wants_weights();
    if is_last_resort {
        table.release(None);
    }
    let mut reader = Reader::new();
    let fault = reader.first_fault(table, collector)?;
    // Pairs that list each other are the same graph either way, and an edge list is the likelier.
    let is_of_pairs = is_even(body) && body[0].len() == 2 && reader.lists.arc_count() <= body.len();
    match fault {
        None if !is_of_pairs => {
            collector.remarks.decide("format", "adjacency, since every neighbour lists its node back");
            hand_over(&reader.lists, collector)?;
            Ok(true)
        }
        Some(Fault { cause, line }) if is_last_resort => {
            let cause = format!("the rows differ in length, as in an adjacency list, but {cause}");
            let error = Error::invalid(cause).hint(UNEVEN_ROWS).at_line(line);
            Err(if table.separator() == Some(SPACES) { error.hint(SPACED_NAMES) } else { error })
        }
        _ => {
            collector.forget_nodes();
            table.rewind()?;
            Ok(false)
        }
    }
}

fn hand_over(lists: &Lists<()>, collector: &mut Collector) -> Result<()> {
    let refusal = collector.refuse_weights("the file is an adjacency list");
    refusal.map_err(|error| error.hint("if it is an edge list, pass `format=edges`"))?;
    lists.hand_over(Way::Unstated, |()| None, collector)
}

/// What shows a table to be no adjacency list.
struct Fault {
    cause: String,
    line: u64,
}

struct Reader {
    lists: Lists<()>,
    has_skipped_hashtags: bool,
    /// Scratch for one row, as cells or as numbers.
    row: Row,
    numbers: Vec<u32>,
}

impl Reader {
    fn new() -> Self {
        Self { lists: Lists::new(), has_skipped_hashtags: false, row: Row::default(), numbers: Vec::new() }
    }

    /// Reads rows until a node starts a second one. If none does, looks for a neighbour that does not list back.
    fn first_fault(&mut self, table: &mut impl Table, collector: &mut Collector) -> Result<Option<Fault>> {
        let mut has_row = Vec::new();
        while let Some((node, line)) = self.next(table, collector)? {
            has_row.resize(has_row.len().max(node as usize + 1), false);
            if std::mem::replace(&mut has_row[node as usize], true) {
                let cause = format!("node {} starts a second row", shown(collector.name(node)));
                return Ok(Some(Fault { cause, line }));
            }
        }
        let Some((ends, line)) = self.lists.match_up() else { return Ok(None) };
        let [node, other] = ends.map(|end| shown(collector.name(end)));
        Ok(Some(Fault { cause: format!("node {node} lists {other}, which does not list it back"), line }))
    }

    /// Adds the next row to the lists, and returns its node and its line.
    #[inline]
    fn next(&mut self, table: &mut impl Table, collector: &mut Collector) -> Result<Option<(u32, u64)>> {
        let Self { lists, row, numbers, .. } = self;
        loop {
            if let Some(line) = table.whole_numbers(numbers) {
                let node = collector.numbered_node(numbers[0]);
                lists.start_row(node, line);
                for &number in &numbers[1..] {
                    lists.push(collector.numbered_node(number), ());
                }
                return Ok(Some((node, line)));
            }
            if !table.next(row)? {
                return Ok(None);
            }
            if !row.comment {
                break;
            }
            self.has_skipped_hashtags |= row.is_hashtag();
        }
        if row.cell(0).is_empty() {
            return Err(Error::invalid("the first field is empty")
                .hint("each row starts with a node")
                .at_line(row.line));
        }
        let node = collector.node(row.cell(0));
        lists.start_row(node, row.line);
        for name in row.cells().skip(1).filter(|cell| !cell.is_empty()) {
            lists.push(collector.node(name), ());
        }
        Ok(Some((node, row.line)))
    }
}
