//! Square tables with a row and a column for each node, where 0 or an empty cell is no edge.

use super::header::Layout;
use super::names::{self, TITLE_ROWS};
use super::numbers::{Decimals, is_number};
use super::row::{Row, Sample, Table};
use crate::read::collector::{Collector, Way, no_edges};
use crate::read::mirror::Lists;
use crate::read::remarks::{counted, shown};
use betwixt_engine::graph::Weight;
use betwixt_engine::{Error, Result};

/// Where the labels of a matrix are.
#[derive(Clone, Copy)]
pub(super) struct Frame<'a> {
    /// The row of column labels, and how many of its cells come before the first.
    top: Option<(&'a Row, usize)>,
    /// Whether rows start with their label.
    side: bool,
}

impl<'a> Frame<'a> {
    /// The frame of a table whose rows and columns have the same labels.
    pub fn labelled(sample: &'a Sample) -> Option<Self> {
        let top = sample.rows.iter().filter(|row| !row.comment).take(TITLE_ROWS).find(|row| row.values() > 1)?;
        let below: Vec<&Row> = sample.rows.iter().filter(|row| row.line > top.line && is_row(row)).collect();
        let fits = |&corner: &usize| {
            let size = top.len() - corner;
            let is_label = |row: &&Row| top.cells().skip(corner).any(|label| same_label(label, row.cell(0)));
            let holds_numbers = |row: &&Row| row.cells().skip(1).all(|cell| cell.is_empty() || is_value(cell));
            let distinct = || (1..below.len()).all(|at| below[..at].iter().all(|row| row.cell(0) != below[at].cell(0)));
            // An empty corner and matching labels leave no doubt, whatever is wrong further on, unless the labels
            // are the numbers that pandas and R give to rows and columns alike.
            let sure = corner == 1 && top.cell(0).is_empty() && below.len() > 1 && below[..2].iter().all(is_label);
            if sure && !matches!(below[0].cell(0), "0" | "1") {
                return true;
            }
            // With a number in the corner, or no corner and few labels, the rows could as well be edges.
            let framed = match corner {
                1 => top.cell(0).is_empty() || (!is_number(top.cell(0)) && below.iter().any(|row| row.len() > 1)),
                _ => (size > 2 || top.quoted) && below.iter().all(|row| row.fields() == size + 1),
            };
            let square = below.len() == size || (!sample.complete && below.len() < size);
            size > 1 && framed && square && below.iter().all(|row| is_label(row) && holds_numbers(row)) && distinct()
        };
        [1, 0].into_iter().find(fits).map(|corner| Self { top: Some((top, corner)), side: true })
    }

    /// The frame of a table that is known to be a matrix, though labels may be missing.
    pub fn assumed(sample: &'a Sample, header: Option<bool>) -> Result<Self> {
        if let Some(frame) = Self::labelled(sample).filter(|_| header != Some(false)) {
            return Ok(frame);
        }
        let rows = sample.uncommented();
        let (&first, below) = rows.split_first().ok_or_else(no_edges)?;
        let is_word = |cell: &str| !cell.is_empty() && !is_value(cell);
        let one_too_many = sample.complete && rows.len() == first.fields() + 1;
        let corner = first.cell(0).is_empty()
            && below.iter().all(|row| !row.cell(0).is_empty())
            && first.values() + 1 == first.len();
        let has_top = header
            .unwrap_or_else(|| first.cells().skip(1).any(is_word) || one_too_many || (corner && !sample.complete));
        let worded_side = rows[usize::from(has_top)..].iter().any(|row| is_word(row.cell(0)));
        let side = worded_side || (has_top && first.cell(0).is_empty());
        let has_corner = side && below.iter().all(|row| row.len() <= first.len());
        Ok(Self { top: has_top.then_some((first, usize::from(has_corner))), side })
    }
}

/// A label may be a hashtag.
fn is_row(row: &Row) -> bool {
    !row.comment || (row.is_hashtag() && row.fields() > 2 && row.cells().skip(1).all(|c| c.is_empty() || is_value(c)))
}

fn is_value(cell: &str) -> bool {
    is_number(cell) || matches!(cell, "NA" | "NaN" | "nan" | "Inf" | "inf" | "-")
}

/// R puts an X before a column name that is a number, and a point for each space in one.
fn same_label(top: &str, side: &str) -> bool {
    let mangled = || side.chars().map(|letter| if letter.is_alphanumeric() || letter == '_' { letter } else { '.' });
    top == side || top.strip_prefix('X').filter(|_| is_number(side)).unwrap_or(top).chars().eq(mangled())
}

/// Refuses to read a table as edges if it looks like a matrix that lacks some of its labels.
pub(super) fn refuse_unlabelled(sample: &Sample, layout: &Layout) -> Result<()> {
    let body = &layout.body;
    let width = body.iter().map(|row| row.len()).max().unwrap_or(0);
    if body.len() < 3 || width < 3 || names::ends(layout.names.iter().map(String::as_str)).is_some() {
        return Ok(());
    }
    let is_zero = |cell: &str| cell.trim_matches(['0', '.', ',']).is_empty();
    let is_bit = |cell: &str| is_zero(cell) || cell.parse() == Ok(1.0);
    let is_square = |side: usize| {
        let size = body.iter().map(|row| row.fields()).max().unwrap_or(0).max(layout.names.len()) - side;
        let values = || body.iter().flat_map(move |row| row.cells().skip(side));
        let zero_diagonal = || body.iter().enumerate().all(|(at, row)| is_zero(row.cell(at + side)));
        let pairs = || (0..body.len()).flat_map(|row| (0..row).map(move |column| (row, column)));
        let symmetric = || pairs().all(|(row, column)| body[row].cell(column + side) == body[column].cell(row + side));
        (body.len() == size || (!sample.complete && body.len() < size))
            && values().all(|cell| cell.is_empty() || is_number(cell))
            && (zero_diagonal() || values().all(is_bit) || (size > 3 && symmetric()))
    };
    let is_incidence = width > 3 && body.iter().all(|row| row.cells().skip(1).all(is_bit));
    if is_square(0) || (width > 3 && is_square(1)) || is_incidence {
        return Err(Error::invalid(
            "the table looks like a matrix, but its rows and columns do not have the same labels",
        )
        .hint("pass `format=matrix` if it is a square one, or `format=edges` if each row is an edge")
        .at_line(layout.header.unwrap_or(body[0]).line));
    }
    Ok(())
}

pub(super) fn read(table: &mut impl Table, sample: &Sample, frame: Frame, collector: &mut Collector) -> Result<()> {
    collector.refuse_weight_name()?;
    table.release(None);
    let (top_line, side) = (frame.top.map_or(0, |(top, _)| top.line), usize::from(frame.side));
    let body = || sample.rows.iter().filter(|row| row.line > top_line && is_row(row));
    let mut decimals = Decimals::new(body().flat_map(|row| row.cells().skip(side)).filter(|cell| cell.len() > 1));
    let labels = column_labels(frame)?;
    let weighted = collector.options.wants_weights();

    // Until every row has been seen, a node is the number of its row or column.
    let (mut lists, mut row, mut row_labels) = (Lists::new(), Row::default(), Vec::new());
    let (mut has_row, mut widest, mut only_ones) = (vec![false; labels.len()], 0, true);
    while table.next(&mut row)? {
        if row.line <= top_line || !is_row(&row) {
            continue;
        }
        let at_line = |error: Error| error.at_line(row.line);
        let node = match frame.side && frame.top.is_some() {
            true => place(&labels, row.cell(0), row_labels.len(), &mut has_row).map_err(at_line)?,
            false => row_labels.len(),
        };
        row_labels.push((node, frame.side.then(|| row.cell(0).to_owned())));
        widest = widest.max(row.len().saturating_sub(side));
        if frame.top.is_some() && widest > labels.len() {
            let cause = format!("this row has {}, for {}", counted(widest, "value"), counted(labels.len(), "label"));
            return Err(at_line(Error::invalid(cause).hint("a matrix must be square")));
        }
        lists.start_row(node as u32, row.line);
        for (column, cell) in row.cells().skip(side).enumerate().filter(|(_, cell)| !matches!(*cell, "" | "0")) {
            if column == node && is_value(cell) && !is_number(cell) {
                continue;
            }
            let plain = decimals.plain(cell, row.line).map_err(at_line)?;
            let value = plain.parse::<f64>().ok().filter(|value| value.is_finite() || plain.contains(['e', 'E']));
            let value = value.ok_or_else(|| {
                at_line(Error::invalid(format!("the cell {} is not a finite number", shown(cell))))
                    .hint("write 0 or nothing where there is no edge")
            })?;
            let weight = if weighted { Some(plain.parse::<Weight>().map_err(at_line)?) } else { None };
            if weight.map_or(value != 0.0, |weight| !weight.is_zero()) {
                only_ones &= value == 1.0;
                lists.push(column as u32, (value, weight));
            }
        }
    }
    let size = if frame.top.is_some() {
        labels.len()
    } else {
        widest.max(body().map(Row::fields).min().unwrap_or(0).min(row_labels.len()))
    };
    if row_labels.len() != size {
        let cause = format!("the matrix has {} and {}", counted(row_labels.len(), "row"), counted(size, "column"));
        return Err(Error::invalid(cause).hint("it must be square; `header` or `no-header` says what the first row is"));
    }
    row_labels.sort_unstable();
    for (node, label) in row_labels {
        let name = label.or_else(|| labels.get(node).map(|&label| label.into())).unwrap_or((node + 1).to_string());
        if collector.node(&name) as usize != node {
            return Err(twice(&name));
        }
    }
    if frame.top.is_none() && !frame.side {
        collector.remarks.note("the matrix has no labels, so its nodes are numbered from 1");
    }
    if weighted || !only_ones {
        collector.offer_weights("the cells' values");
    }
    decimals.finish(table.separator() == Some(b';'), &mut collector.remarks)?;
    let symmetric = lists.match_up().is_none();
    if !symmetric && collector.options.directed.is_none() {
        collector
            .remarks
            .note("the matrix is not symmetric, so it is directed from row to column; or pass `undirected`");
    }
    lists.hand_over(if symmetric { Way::Both } else { Way::Arc }, |(_, weight)| weight, collector)
}

fn column_labels<'a>(frame: Frame<'a>) -> Result<Vec<&'a str>> {
    let Some((top, corner)) = frame.top else { return Ok(Vec::new()) };
    let labels: Vec<&str> = top.cells().skip(corner).collect();
    match labels.iter().position(|label| label.is_empty()) {
        Some(column) => Err(Error::invalid(format!("column {} has no label", column + corner + 1))
            .hint("give each column the name of its node")
            .at_line(top.line)),
        None => Ok(labels),
    }
}

/// The column that has a row's label. It is usually the `expected` one.
fn place(labels: &[&str], label: &str, expected: usize, has_row: &mut [bool]) -> Result<usize> {
    let in_order = labels.get(expected).is_some_and(|top| same_label(top, label)).then_some(expected);
    let column = in_order.or_else(|| labels.iter().position(|&top| top == label)).ok_or_else(|| {
        Error::invalid(format!("the row {} has no column of that name", shown(label)))
            .hint("a matrix has the same labels along its top and down its side")
    })?;
    if std::mem::replace(&mut has_row[column], true) { Err(twice(label)) } else { Ok(column) }
}

fn twice(label: &str) -> Error {
    Error::invalid(format!("the label {} is used twice", shown(label))).hint("give each node one row and one column")
}
