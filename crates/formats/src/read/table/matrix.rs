//! Reads a matrix, in which 0 or an empty cell is no edge. `frame.rs` has found its labels.
//!
//! A square matrix has a row and a column for each node, and is directed unless it is symmetric. A two-mode matrix has
//! other nodes for its rows than for its columns, and its edges join a row to a column.
//!
//! Labels become nodes only after the last row. Until then a node is a number: the columns count from 0, and a row has
//! the number of the column with its label or, in a two-mode matrix, the next one that is free.

use betwixt_engine::graph::Weight;
use betwixt_engine::{Error, Result};

use super::frame::{Frame, is_value, same_label};
use super::numbers::{Decimals, is_number};
use super::row::{Row, Table};
use super::sample::Sample;
use crate::read::collector::{Collector, Way};
use crate::read::mirror::Lists;
use crate::read::remarks::{counted, shown};

pub(super) fn read(table: &mut impl Table, sample: &Sample, frame: Frame, collector: &mut Collector) -> Result<()> {
    collector.refuse_weight_name()?;
    table.release(None);
    let mut matrix = Matrix::new(sample, frame, collector.options.wants_weights())?;
    let mut row = Row::default();
    while table.next(&mut row)? {
        if frame.is_row(&row) {
            matrix.add(&row).map_err(|error| error.at_line(row.line))?;
        }
    }
    if !frame.is_two_mode {
        matrix.check_square(sample)?;
    }
    matrix.name_nodes(collector)?;
    if matrix.is_weighted || !matrix.has_only_ones {
        collector.offer_weights("the cells' values");
    }
    matrix.decimals.finish(table.separator() == Some(b';'), &mut collector.remarks)?;

    let is_symmetric = matrix.lists.match_up().is_none();
    let way = if frame.is_two_mode {
        collector.remarks.note("the rows and columns have different labels, so each edge joins a row to a column");
        Way::Unstated
    } else if is_symmetric {
        Way::Both
    } else {
        Way::Arc
    };
    if way == Way::Arc && collector.options.directed.is_none() {
        collector
            .remarks
            .note("the matrix is not symmetric, so it is directed from row to column; or pass `undirected`");
    }
    matrix.lists.hand_over(way, |(_, weight)| weight, collector)
}

struct Matrix<'a> {
    frame: Frame<'a>,
    is_weighted: bool,
    /// Empty if there are none.
    column_labels: Vec<&'a str>,
    /// For each of those, whether its row has come.
    has_row: Vec<bool>,
    /// Each row's node, and its label if it has one.
    rows: Vec<(usize, Option<String>)>,
    /// The most values in a row.
    widest: usize,
    has_only_ones: bool,
    decimals: Decimals,
    /// The cells that are edges. Their values show whether the matrix is symmetric, even where weights are not read.
    lists: Lists<(f64, Option<Weight>)>,
}

impl<'a> Matrix<'a> {
    fn new(sample: &'a Sample, frame: Frame<'a>, is_weighted: bool) -> Result<Self> {
        let column_labels = column_labels(frame)?;
        let values = frame.body(sample).flat_map(|row| row.cells().skip(usize::from(frame.has_side)));
        Ok(Self {
            frame,
            is_weighted,
            has_row: vec![false; column_labels.len()],
            column_labels,
            rows: Vec::new(),
            widest: 0,
            has_only_ones: true,
            decimals: Decimals::new(values.filter(|cell| cell.len() > 1)),
            lists: Lists::new(),
        })
    }

    fn add(&mut self, row: &Row) -> Result<()> {
        let side = usize::from(self.frame.has_side);
        let node = self.node_of(row.cell(0))?;
        self.rows.push((node, self.frame.has_side.then(|| row.cell(0).to_owned())));
        self.widest = self.widest.max(row.len().saturating_sub(side));
        if self.frame.top.is_some() && self.widest > self.column_labels.len() {
            let [values, labels] = [counted(self.widest, "value"), counted(self.column_labels.len(), "label")];
            return Err(Error::invalid(format!("this row has {values}, for {labels}")).hint("give each column a label"));
        }
        self.lists.start_row(node as u32, row.line);
        for (column, cell) in row.cells().skip(side).enumerate() {
            let is_blank_diagonal = column == node && is_value(cell) && !is_number(cell);
            if !matches!(cell, "" | "0") && !is_blank_diagonal {
                self.add_cell(column, cell, row.line)?;
            }
        }
        Ok(())
    }

    fn add_cell(&mut self, column: usize, cell: &str, line: u64) -> Result<()> {
        let plain = self.decimals.plain(cell, line)?;
        // A number such as 1e999 is too large for a float, but not for a weight.
        let value = plain.parse::<f64>().ok().filter(|value| value.is_finite() || plain.contains(['e', 'E']));
        let value = value.ok_or_else(|| {
            Error::invalid(format!("the cell {} is not a finite number", shown(cell)))
                .hint("write 0 or nothing where there is no edge")
        })?;
        let weight = if self.is_weighted { Some(plain.parse::<Weight>()?) } else { None };
        if weight.map_or(value != 0.0, |weight| !weight.is_zero()) {
            self.has_only_ones &= value == 1.0;
            self.lists.push(column as u32, (value, weight));
        }
        Ok(())
    }

    /// The node of the next row, which starts with this cell.
    fn node_of(&mut self, label: &str) -> Result<usize> {
        let next = self.rows.len();
        if self.frame.is_two_mode && label.is_empty() {
            return Err(Error::invalid("this row has no label").hint("give each row the name of its node"));
        } else if self.frame.is_two_mode {
            return Ok(self.column_labels.len() + next);
        } else if !self.frame.has_side || self.frame.top.is_none() {
            return Ok(next);
        }
        let is_in_order = self.column_labels.get(next).is_some_and(|top| same_label(top, label));
        let column = if is_in_order { Some(next) } else { self.column_labels.iter().position(|&top| top == label) };
        let column = column.ok_or_else(|| {
            Error::invalid(format!("the row {} has no column of that name", shown(label)))
                .hint("a matrix has the same labels along its top and down its side, or none in common")
        })?;
        if std::mem::replace(&mut self.has_row[column], true) { Err(used_twice(label)) } else { Ok(column) }
    }

    fn check_square(&self, sample: &'a Sample) -> Result<()> {
        let columns = if self.frame.top.is_some() {
            self.column_labels.len()
        } else {
            // The last columns may be empty in every row.
            let padded = self.frame.body(sample).map(Row::fields).min().unwrap_or(0);
            self.widest.max(padded.min(self.rows.len()))
        };
        if self.rows.len() == columns {
            return Ok(());
        }
        let cause = format!("the matrix has {} and {}", counted(self.rows.len(), "row"), counted(columns, "column"));
        Err(Error::invalid(cause).hint(
            "it must be square, or have labels on both sides; `header` or `no-header` says what the first row is",
        ))
    }

    /// Gives the collector the nodes in the order of their numbers, so that it numbers them alike.
    fn name_nodes(&mut self, collector: &mut Collector) -> Result<()> {
        let mut nodes = std::mem::take(&mut self.rows);
        if self.frame.is_two_mode {
            nodes.extend((0..self.column_labels.len()).map(|column| (column, None)));
        }
        nodes.sort_unstable();
        for (node, row_label) in nodes {
            let column_label = self.column_labels.get(node).map(|&label| label.to_owned());
            let name = row_label.or(column_label).unwrap_or_else(|| (node + 1).to_string());
            if collector.node(&name) as usize != node {
                return Err(used_twice(&name));
            }
        }
        if self.frame.top.is_none() && !self.frame.has_side {
            collector.remarks.note("the matrix has no labels, so its nodes are numbered from 1");
        }
        Ok(())
    }
}

fn column_labels<'a>(frame: Frame<'a>) -> Result<Vec<&'a str>> {
    let Some(top) = frame.top else { return Ok(Vec::new()) };
    let labels: Vec<&str> = top.cells().skip(frame.corner).collect();
    match labels.iter().position(|label| label.is_empty()) {
        Some(column) => Err(Error::invalid(format!("column {} has no label", column + frame.corner + 1))
            .hint("give each column the name of its node")
            .at_line(top.line)),
        None => Ok(labels),
    }
}

fn used_twice(label: &str) -> Error {
    Error::invalid(format!("the label {} is used twice", shown(label))).hint("give each node one row and one column")
}
