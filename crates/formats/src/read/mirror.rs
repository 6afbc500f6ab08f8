//! Finds which arcs are listed back, for formats that write an undirected edge once from each end.
//!
//! ```text
//! a: b c      a → b and b → a are one edge, which is handed over where it comes first
//! b: a        a → c has no mirror image
//! ```
//!
//! A reader fills [`Lists`] row by row, calls [`Lists::match_up`], decides by its answer what direction the file has,
//! and then calls [`Lists::hand_over`].

use std::ops::Range;

use betwixt_engine::Result;
use betwixt_engine::graph::{Groups, Weight};

use super::collector::{Collector, Edge, Way};

/// Rows of neighbours, each with a value that its mirror image must share.
pub(super) struct Lists<T> {
    rows: Vec<ListRow>,
    /// One of each for every arc, in the order of the file.
    targets: Vec<u32>,
    values: Vec<T>,
    /// Likewise, after [`Self::match_up`].
    mirrors: Vec<Mirror>,
}

struct ListRow {
    node: u32,
    line: u64,
    first_arc: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Mirror {
    Missing,
    /// The mirror image comes later, or is the arc itself.
    Later,
    Earlier,
}

impl<T: Copy + PartialEq> Lists<T> {
    pub fn new() -> Self {
        Self { rows: Vec::new(), targets: Vec::new(), values: Vec::new(), mirrors: Vec::new() }
    }

    pub fn start_row(&mut self, node: u32, line: u64) {
        self.rows.push(ListRow { node, line, first_arc: self.targets.len() });
    }

    #[inline]
    pub fn push(&mut self, target: u32, value: T) {
        self.targets.push(target);
        self.values.push(value);
    }

    pub fn arc_count(&self) -> usize {
        self.targets.len()
    }

    fn arcs_of(&self, row: usize) -> Range<usize> {
        self.rows[row].first_arc..self.rows.get(row + 1).map_or(self.targets.len(), |next| next.first_arc)
    }

    /// Finds each arc's mirror image, in linear time. Returns the first arc that has none, and its line.
    pub fn match_up(&mut self) -> Option<([u32; 2], u64)> {
        self.mirrors = self.find_mirrors();
        let arc = self.mirrors.iter().position(|&mirror| mirror == Mirror::Missing)?;
        let row = &self.rows[self.rows.partition_point(|row| row.first_arc <= arc) - 1];
        Some(([row.node, self.targets[arc]], row.line))
    }

    /// Takes the nodes in turn. For each, it marks those that list it, and then looks its own neighbours up there.
    fn find_mirrors(&self) -> Vec<Mirror> {
        let sources = self.rows.iter().map(|row| row.node);
        let nodes = self.targets.iter().copied().chain(sources.clone()).max().map_or(0, |last| last as usize + 1);
        let arcs =
            sources.clone().enumerate().flat_map(|(row, source)| self.arcs_of(row).map(move |arc| (source, arc)));
        let incoming = Groups::new(nodes, arcs.map(|(source, arc)| (self.targets[arc], (source, arc as u32))));
        let rows_of = Groups::new(nodes, sources.zip(0u32..));

        let mut mirrors = vec![Mirror::Missing; self.targets.len()];
        // For each node, the last one that it was seen to list, and by which arc.
        let mut last_listed = vec![(u32::MAX, 0); nodes];
        for node in 0..nodes {
            // In reverse, so that of repeated arcs the first is kept.
            for &(source, arc) in incoming[node].iter().rev() {
                last_listed[source as usize] = (node as u32, arc);
            }
            for arc in rows_of[node].iter().flat_map(|&row| self.arcs_of(row as usize)) {
                let (listed, back) = last_listed[self.targets[arc] as usize];
                if listed == node as u32 && self.values[back as usize] == self.values[arc] {
                    let is_loop = self.targets[arc] == listed;
                    mirrors[arc] = if (back as usize) < arc && !is_loop { Mirror::Earlier } else { Mirror::Later };
                }
            }
        }
        mirrors
    }

    /// Hands over every arc if the graph is to be directed, and else one of each mirrored pair. `way` is what the
    /// file declares.
    pub fn hand_over(&self, way: Way, weight: impl Fn(T) -> Option<Weight>, collector: &mut Collector) -> Result<()> {
        let directed = collector.options.directed.unwrap_or(way == Way::Arc);
        for (row, &ListRow { node, line, .. }) in self.rows.iter().enumerate() {
            for arc in self.arcs_of(row).filter(|&arc| directed || self.mirrors[arc] != Mirror::Earlier) {
                // An arc whose reverse is listed too must not be doubled.
                let way = if directed && self.mirrors[arc] != Mirror::Missing { Way::Arc } else { way };
                let ends = [node, self.targets[arc]];
                collector.edge(Edge { ends, weight: weight(self.values[arc]), way, line })?;
            }
        }
        Ok(())
    }
}
