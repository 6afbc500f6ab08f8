//! A dense piece of the adjacency matrix, made when it is needed and never kept.
//!
//! With lengths the matrix is [A₁ A₂ …], where A_w has the arcs of length w: a column is a head and a length.
//! A [`Strip`] is the rows of some tails. It lists the ones of those rows, and is written out a [`Tile`] at a time.

use super::product::Matrix;
use crate::graph::{Adjacency, NONE};

/// The most rows and columns of a tile, which then takes 2 MB. Round choices.
pub(super) const MAX_TAILS: usize = 256;
pub(super) const MAX_COLUMNS: usize = 1024;

#[derive(Clone, Copy, Debug)]
pub(super) struct Column {
    pub head: u32,
    pub length: u64,
}

/// A 1 of the matrix: its row and column within a tile, and the arc that it stands for.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Entry {
    pub tail: u32,
    pub column: u32,
    pub arc: u32,
}

/// The rows of some tails, with only the columns that are wanted and not all zero.
#[derive(Debug)]
pub(super) struct Strip {
    tails: usize,
    columns: Vec<Column>,
    /// By tile.
    entries: Vec<Vec<Entry>>,
    /// For each head, the last of `seen` that has it.
    last_seen: Vec<u32>,
    seen: Vec<Seen>,
}

/// A column that some arc of the strip has met. Those of one head form a linked list.
#[derive(Clone, Copy, Debug)]
struct Seen {
    column: Column,
    /// Its place among the columns, or [`NONE`] if it is not wanted.
    place: u32,
    /// The one before it with the same head.
    previous: u32,
}

impl Strip {
    pub fn new(nodes: usize) -> Self {
        Self { tails: 0, columns: Vec::new(), entries: Vec::new(), last_seen: vec![NONE; nodes], seen: Vec::new() }
    }

    /// Becomes the strip of these tails. `is_wanted` is asked once for each column.
    pub fn cut(&mut self, graph: &Adjacency, tails: &[u32], is_wanted: impl Fn(Column) -> bool) {
        self.tails = tails.len();
        self.columns.clear();
        for entries in &mut self.entries {
            entries.clear();
        }
        for (tail, &node) in (0..).zip(tails) {
            for (arc, &head) in graph.arcs(node).zip(graph.neighbours(node)) {
                let place = self.place(Column { head, length: graph.length(arc) }, &is_wanted);
                if place != NONE {
                    let tile = place as usize / MAX_COLUMNS;
                    let column = place % MAX_COLUMNS as u32;
                    self.entries[tile].push(Entry { tail, column, arc: arc as u32 });
                }
            }
        }
        for seen in self.seen.drain(..) {
            self.last_seen[seen.column.head as usize] = NONE;
        }
    }

    /// The place of a column, which is added if it is new and wanted; or [`NONE`].
    #[inline]
    fn place(&mut self, column: Column, is_wanted: impl Fn(Column) -> bool) -> u32 {
        let last = &mut self.last_seen[column.head as usize];
        let mut at = *last;
        while let Some(seen) = self.seen.get(at as usize) {
            if seen.column.length == column.length {
                return seen.place;
            }
            at = seen.previous;
        }
        let mut place = NONE;
        if is_wanted(column) {
            place = self.columns.len() as u32;
            self.columns.push(column);
            if self.entries.len() < self.columns.len().div_ceil(MAX_COLUMNS) {
                self.entries.push(Vec::new());
            }
        }
        let previous = std::mem::replace(last, self.seen.len() as u32);
        self.seen.push(Seen { column, place, previous });
        place
    }

    pub fn tiles(&self) -> impl Iterator<Item = Tile<'_>> {
        let tiles = self.columns.chunks(MAX_COLUMNS).zip(&self.entries);
        tiles.map(|(columns, entries)| Tile { tails: self.tails, columns, entries })
    }
}

/// Up to [`MAX_COLUMNS`] columns of a strip.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tile<'a> {
    tails: usize,
    pub columns: &'a [Column],
    pub entries: &'a [Entry],
}

impl Tile<'_> {
    /// Makes `matrix` this tile, with a row for each tail. A repeated arc counts once for each copy.
    pub fn write(self, matrix: &mut Matrix) {
        matrix.reset(self.tails, self.columns.len());
        for entry in self.entries {
            matrix.row_mut(entry.tail as usize)[entry.column as usize] += 1.0;
        }
    }
}
