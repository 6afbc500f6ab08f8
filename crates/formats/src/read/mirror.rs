//! Finds which arcs are listed back, for formats that write an undirected edge once from each end.

use super::collector::{Collector, Edge, Way};
use betwixt_engine::Result;
use betwixt_engine::graph::{Groups, Weight};

/// Rows of neighbours, each with a value that its mirror image must share.
pub(super) struct Lists<T> {
    /// Each row's node, line and first arc.
    rows: Vec<(u32, u64, usize)>,
    targets: Vec<u32>,
    values: Vec<T>,
    /// One an arc, after [`Self::match_up`].
    mirrors: Vec<Mirror>,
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
        self.rows.push((node, line, self.targets.len()));
    }

    #[inline]
    pub fn push(&mut self, target: u32, value: T) {
        self.targets.push(target);
        self.values.push(value);
    }

    pub fn arc_count(&self) -> usize {
        self.targets.len()
    }

    fn row(&self, row: usize) -> (u32, u64, std::ops::Range<usize>) {
        let (node, line, start) = self.rows[row];
        (node, line, start..self.rows.get(row + 1).map_or(self.targets.len(), |next| next.2))
    }

    /// Returns the first arc that is not listed back, and its line.
    pub fn match_up(&mut self) -> Option<([u32; 2], u64)> {
        let starts = self.rows.iter().map(|row| &row.0);
        let nodes = self.targets.iter().chain(starts).max().map_or(0, |&last| last as usize + 1);
        let rows = (0..self.rows.len()).map(|row| self.row(row));
        let arcs = rows.clone().flat_map(|(node, _, arcs)| arcs.map(move |arc| (node, arc)));
        let incoming = Groups::new(nodes, arcs.map(|(node, arc)| (self.targets[arc], (node, arc as u32))));
        let rows_of = Groups::new(nodes, self.rows.iter().zip(0u32..).map(|(row, index)| (row.0, index)));

        let mut mirrors = vec![Mirror::Missing; self.targets.len()];
        // For each node, the last one that it was seen to list, and by which arc.
        let mut lists = vec![(u32::MAX, 0); nodes];
        for node in 0..nodes {
            for &(source, arc) in incoming[node].iter().rev() {
                lists[source as usize] = (node as u32, arc);
            }
            for arc in rows_of[node].iter().flat_map(|&row| self.row(row as usize).2) {
                let (listed, back) = lists[self.targets[arc] as usize];
                if listed == node as u32 && self.values[back as usize] == self.values[arc] {
                    let loops = self.targets[arc] == listed;
                    mirrors[arc] = if (back as usize) < arc && !loops { Mirror::Earlier } else { Mirror::Later };
                }
            }
        }
        let missing = mirrors.iter().position(|&mirror| mirror == Mirror::Missing).and_then(|arc| {
            let (node, line, _) = rows.clone().find(|row| row.2.contains(&arc))?;
            Some(([node, self.targets[arc]], line))
        });
        self.mirrors = mirrors;
        missing
    }

    /// Hands over every arc if the graph is to be directed, and else one of each mirrored pair.
    pub fn hand_over(&self, way: Way, weight: impl Fn(T) -> Option<Weight>, collector: &mut Collector) -> Result<()> {
        let directed = collector.options.directed.unwrap_or(way == Way::Arc);
        for (node, line, arcs) in (0..self.rows.len()).map(|row| self.row(row)) {
            for arc in arcs.filter(|&arc| directed || self.mirrors[arc] != Mirror::Earlier) {
                let way = if directed && self.mirrors[arc] != Mirror::Missing { Way::Arc } else { way };
                collector.edge(Edge {
                    ends: [node, self.targets[arc]],
                    weight: weight(self.values[arc]),
                    way,
                    line,
                })?;
            }
        }
        Ok(())
    }
}
