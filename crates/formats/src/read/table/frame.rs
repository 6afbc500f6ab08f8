//! Tells a matrix from an edge list, and finds its labels.
//!
//! ```text
//! corner  a  b  c   ← top             ,E1,E2,E3
//!      a  0  1  0                  ann, 1, 0, 1     a two-mode matrix: its rows and
//!      b  1  0  1                  bob, 0, 1, 1     its columns are different nodes
//!      c  0  1  0
//!      ↑ side
//! ```
//!
//! Only the same labels along the top and down the side prove a matrix. Any other block of numbers could be edges and
//! their attributes, so it is refused until `format` says which it is.

use betwixt_engine::{Error, Result};

use super::evidence::is_text;
use super::layout::Layout;
use super::names::{self, TITLE_ROWS};
use super::numbers::is_number;
use super::pairs;
use super::row::Row;
use super::sample::Sample;
use crate::read::collector::no_edges;

/// Where the labels of a matrix are.
#[derive(Clone, Copy)]
pub(super) struct Frame<'a> {
    /// The row of column labels.
    pub top: Option<&'a Row>,
    /// How many of its cells come before the first label: 1, or 0 as R writes it.
    pub corner: usize,
    /// Whether rows start with their label.
    pub has_side: bool,
    /// Whether the rows are other nodes than the columns.
    pub is_two_mode: bool,
    /// The last line above the values, or 0.
    last_header_line: u64,
}

impl<'a> Frame<'a> {
    /// The frame of a table whose rows and columns have the same labels.
    pub fn labelled(sample: &'a Sample) -> Option<Self> {
        let top = sample.rows.iter().filter(|row| !row.comment).take(TITLE_ROWS).find(|row| row.values() > 1)?;
        let mut frames = [1, 0].into_iter().map(|corner| Self::below(sample, top, corner));
        frames.find(|frame| frame.has_same_labels(sample, top))
    }

    /// The frame of a table that is known to be a matrix, though labels may be missing.
    pub fn assumed(sample: &'a Sample, has_header: Option<bool>) -> Result<Self> {
        if let Some(frame) = Self::labelled(sample).filter(|_| has_header != Some(false)) {
            return Ok(frame);
        }
        let rows = sample.uncommented();
        let (&first, below) = rows.split_first().ok_or_else(no_edges)?;
        let is_label = |cell: &str| !cell.is_empty() && !is_value(cell);
        let has_spare_row = sample.complete && rows.len() == first.fields() + 1;
        let has_empty_corner = first.cell(0).is_empty()
            && below.iter().all(|row| !row.cell(0).is_empty())
            && first.values() + 1 == first.len();
        let seems_top = first.cells().skip(1).any(is_label) || has_spare_row || (has_empty_corner && !sample.complete);
        if !has_header.unwrap_or(seems_top) {
            let has_side = rows.iter().any(|row| is_label(row.cell(0)));
            return Ok(Self { top: None, corner: 0, has_side, is_two_mode: false, last_header_line: 0 });
        }
        let has_side = first.cell(0).is_empty() || below.iter().any(|row| is_label(row.cell(0)));
        if !has_side {
            return Ok(Self {
                top: Some(first),
                corner: 0,
                has_side,
                is_two_mode: false,
                last_header_line: first.line,
            });
        }
        let frame = Self::below(sample, first, usize::from(below.iter().all(|row| row.len() <= first.len())));
        let is_two_mode = !frame.body(sample).any(|row| frame.is_on_top(row.cell(0)));
        Ok(Self { is_two_mode, ..frame })
    }

    /// A frame with labels on both sides.
    fn below(sample: &'a Sample, top: &'a Row, corner: usize) -> Self {
        let mut frame = Self { top: Some(top), corner, has_side: true, is_two_mode: false, last_header_line: top.line };
        // Where pandas names both the columns and the index, the index has a row for its name.
        let mut body = frame.body(sample);
        if let (Some(first), Some(second)) = (body.next(), body.next())
            && first.len() == 1
            && !frame.is_on_top(first.cell(0))
            && frame.is_on_top(second.cell(0))
        {
            frame.last_header_line = first.line;
        }
        frame
    }

    /// Whether a row holds values. Its label may be a hashtag.
    pub fn is_row(&self, row: &Row) -> bool {
        row.line > self.last_header_line
            && (!row.comment || (row.is_hashtag() && row.fields() > 2 && holds_values(row)))
    }

    /// The sample's rows of values.
    pub fn body(self, sample: &'a Sample) -> impl Iterator<Item = &'a Row> {
        sample.rows.iter().filter(move |row| self.is_row(row))
    }

    fn is_on_top(&self, label: &str) -> bool {
        self.top.is_some_and(|top| top.cells().skip(self.corner).any(|other| same_label(other, label)))
    }

    fn has_same_labels(&self, sample: &'a Sample, top: &Row) -> bool {
        let body: Vec<&Row> = self.body(sample).collect();
        let is_labelled = |row: &&Row| self.is_on_top(row.cell(0));
        // An empty corner and matching labels leave no doubt, whatever is wrong further on, unless the labels are
        // the numbers that pandas and R give to rows and columns alike.
        let has_empty_corner = self.corner == 1 && top.cell(0).is_empty();
        if has_empty_corner
            && body.len() > 1
            && body[..2].iter().all(is_labelled)
            && !matches!(body[0].cell(0), "0" | "1")
        {
            return true;
        }
        let size = top.len() - self.corner;
        // With a number in the corner, or no corner and few labels, the rows could as well be edges.
        let is_framed = match self.corner {
            1 => has_empty_corner || (!is_number(top.cell(0)) && body.iter().any(|row| row.len() > 1)),
            _ => (size > 2 || top.quoted) && body.iter().all(|row| row.fields() == size + 1),
        };
        size > 1
            && is_framed
            && could_be_square(sample, body.len(), size)
            && body.iter().all(|row| is_labelled(row) && holds_values(row))
            && has_distinct_labels(&body)
    }
}

/// A number, or what programs write on the diagonal in place of one.
pub(super) fn is_value(cell: &str) -> bool {
    is_number(cell) || matches!(cell, "NA" | "NaN" | "nan" | "Inf" | "inf" | "-")
}

/// R puts an X before a column name that is a number, and a point for each space in one.
pub(super) fn same_label(top: &str, side: &str) -> bool {
    let mangled = || side.chars().map(|letter| if letter.is_alphanumeric() || letter == '_' { letter } else { '.' });
    top == side || top.strip_prefix('X').filter(|_| is_number(side)).unwrap_or(top).chars().eq(mangled())
}

fn holds_values(row: &Row) -> bool {
    row.cells().skip(1).all(|cell| cell.is_empty() || is_value(cell))
}

fn has_distinct_labels(body: &[&Row]) -> bool {
    (1..body.len()).all(|at| body[..at].iter().all(|row| row.cell(0) != body[at].cell(0)))
}

fn could_be_square(sample: &Sample, rows: usize, columns: usize) -> bool {
    rows == columns || (!sample.complete && rows < columns)
}

fn is_zero(cell: &str) -> bool {
    cell.trim_matches(['0', '.', ',']).is_empty()
}

fn is_bit(cell: &str) -> bool {
    is_zero(cell) || cell.parse() == Ok(1.0)
}

/// Whether a table with its names in the first row is a matrix, or would be refused as one.
pub(super) fn looks_like_matrix(sample: &Sample) -> bool {
    let is_refused = |header| refuse_unlabelled(sample, &Layout::below(sample, header)).is_err();
    Frame::labelled(sample).is_some() || sample.rows.first().is_some_and(is_refused)
}

/// Refuses to read a table as edges if it looks like a matrix that lacks labels, or has others on each side.
pub(super) fn refuse_unlabelled(sample: &Sample, layout: &Layout) -> Result<()> {
    let (body, width) = (&layout.body, layout.width());
    if body.len() < 2 || width < 3 || names::ends(layout.all_names()).is_some() {
        return Ok(());
    }
    let is_incidence = || width > 3 && body.iter().all(|row| row.cells().skip(1).all(is_bit));
    let is_unlabelled =
        || is_square(sample, layout, 0) || (width > 3 && is_square(sample, layout, 1)) || is_incidence();
    if (body.len() > 2 && is_unlabelled()) || is_two_mode(layout) {
        let cause = "the table looks like a matrix, but its rows and columns do not have the same labels";
        return Err(layout.at_top(Error::invalid(cause).hint(
            "pass `format=matrix` if it is one, square or with other nodes for its rows than for its columns, or \
             `format=edges` if each row is an edge",
        )));
    }
    Ok(())
}

/// Whether the numbers after the first `side` columns are a square with a zero diagonal, of 0 and 1, or symmetric.
fn is_square(sample: &Sample, layout: &Layout, side: usize) -> bool {
    let body = &layout.body;
    let size = body.iter().map(|row| row.fields()).max().unwrap_or(0).max(layout.names.len()) - side;
    let values = || body.iter().flat_map(|row| row.cells().skip(side));
    if !could_be_square(sample, body.len(), size) || values().any(is_text) {
        return false;
    }
    let value = |row: usize, column: usize| body[row].cell(column + side);
    let has_zero_diagonal = (0..body.len()).all(|at| is_zero(value(at, at)));
    let is_symmetric = || (0..body.len()).all(|row| (0..row).all(|column| value(row, column) == value(column, row)));
    has_zero_diagonal || values().all(is_bit) || (size > 3 && is_symmetric())
}

/// Whether each row has its own label and then only numbers, below names that say nothing of edges.
fn is_two_mode(layout: &Layout) -> bool {
    let (body, width) = (&layout.body, layout.width());
    let names_edges = || {
        layout
            .all_names()
            .skip(1)
            .any(|name| names::is_property(name) || names::is_quantity(name) || names::is_end(name))
            || pairs::find(layout.all_names()).iter().any(|pair| pair.suits_header)
    };
    if layout.names.is_empty()
        || !body.iter().all(|row| holds_values(row))
        || !has_distinct_labels(body)
        || names_edges()
    {
        return false;
    }
    let zeros = |column: usize| layout.cells(column).filter(|cell| is_zero(cell)).count();
    if layout.cells(0).all(is_text) {
        return width > 3 || layout.name(0).is_some_and(names::is_index) || (zeros(1) > 0 && zeros(2) > 0);
    }
    // Numbers down the side could be sources, so the rest must be mostly empty, as no column of targets is.
    let is_sparse = (1..width).map(zeros).sum::<usize>() * 2 > (width - 1) * body.len();
    width > 3 && is_sparse && zeros(1) > 0 && zeros(2) > 0
}
