//! Pajek's `*Matrix`: cells row by row, with line breaks anywhere.
//!
//! The matrix of a two-mode network has a row for each vertex of the first mode and a column for each of the second, or
//! else is square like any other. Only the number of cells tells which, so they are placed at the end.

use betwixt_engine::graph::Weight;
use betwixt_engine::{Error, Result};

use crate::read::collector::{Collector, Edge, Way, check_count};
use crate::read::mirror::Lists;
use crate::read::remarks::shown;

/// A cell that is not zero.
struct Cell {
    /// Among all the cells, from 0.
    index: u64,
    line: u64,
    value: f64,
    weight: Option<Weight>,
}

pub(super) struct Matrix {
    /// Of the word `*Matrix`.
    line: u64,
    vertices: u64,
    first_mode: Option<u64>,
    cells: Vec<Cell>,
    /// Zeros included.
    cell_count: u64,
    pub any_weight: bool,
}

impl Matrix {
    pub fn new(line: u64, vertices: u32, first_mode: Option<u32>) -> Self {
        let first_mode = first_mode.map(u64::from);
        Self { line, vertices: vertices.into(), first_mode, cells: Vec::new(), cell_count: 0, any_weight: false }
    }

    pub fn read_cells(&mut self, line: u64, content: &str, weighted: bool) -> Result<()> {
        for word in content.split_whitespace() {
            let value: f64 = word.parse().map_err(|_| {
                Error::invalid(format!("the cell {} is not a number", shown(word))).hint("write 0 for no edge")
            })?;
            if value != 0.0 {
                self.any_weight |= value != 1.0 || weighted;
                let weight = if weighted { Some(word.parse()?) } else { None };
                self.cells.push(Cell { index: self.cell_count, line, value, weight });
            }
            self.cell_count += 1;
        }
        Ok(())
    }

    pub fn hand_over(self, collector: &mut Collector) -> Result<()> {
        let square = self.vertices * self.vertices;
        let rows_of_one_mode = self.first_mode.filter(|_| self.cell_count != square);
        let expected = rows_of_one_mode.map_or(square, |rows| rows * (self.vertices - rows));
        check_count(expected, self.cell_count, "cells").map_err(|error| error.at_line(self.line))?;
        match rows_of_one_mode {
            Some(rows) => self.hand_over_two_modes(rows, collector),
            None => self.hand_over_square(collector),
        }
    }

    fn hand_over_two_modes(&self, rows: u64, collector: &mut Collector) -> Result<()> {
        let columns = self.vertices - rows;
        for cell in &self.cells {
            let ends = [(cell.index / columns) as u32, (rows + cell.index % columns) as u32];
            collector.edge(Edge { ends, weight: cell.weight, way: Way::Both, line: cell.line })?;
        }
        Ok(())
    }

    fn hand_over_square(&self, collector: &mut Collector) -> Result<()> {
        let mut lists = Lists::new();
        for row in self.cells.chunk_by(|a, b| a.index / self.vertices == b.index / self.vertices) {
            lists.start_row((row[0].index / self.vertices) as u32, row[0].line);
            for cell in row {
                lists.push((cell.index % self.vertices) as u32, (cell.value, cell.weight));
            }
        }
        let symmetric = lists.match_up().is_none();
        if symmetric && collector.options.directed.is_none() {
            collector.remarks.note("the *Matrix is symmetric, so it is read as undirected; for arcs, pass `directed`");
        }
        lists.hand_over(if symmetric { Way::Both } else { Way::Arc }, |(_, weight)| weight, collector)
    }
}
