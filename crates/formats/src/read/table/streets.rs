//! Rows with a `oneway` column, where a two-way street may have one row or one for each direction.
//!
//! ```text
//! u,v,oneway
//! 1,2,True      the arc 1 → 2
//! 2,3,False     the arc 2 → 3 ┐ one street, as OSMnx lists it
//! 3,2,False     the arc 3 → 2 ┘
//! 3,4,False     both arcs, as the street has no other row
//! ```
//!
//! Were each two-way row taken for both arcs, OSMnx's streets would all be there twice, as repeats or as separate
//! paths. So the rows wait here until the last is read, and those that mirror each other are matched.

use betwixt_engine::Result;
use betwixt_engine::graph::WeightAs;

use crate::read::collector::{Collector, Edge, Way};

#[derive(Default)]
pub(super) struct Streets {
    rows: Vec<Edge>,
}

impl Streets {
    pub fn push(&mut self, edge: Edge) {
        self.rows.push(edge);
    }

    /// Gives the collector each street once, in the order of the rows.
    pub fn hand_over(mut self, collector: &mut Collector) -> Result<()> {
        let options = collector.options;
        let directed = options.directed.unwrap_or_else(|| self.rows.iter().any(|row| row.way == Way::Arc));
        let mut is_dropped = vec![false; self.rows.len()];
        for [earlier, later] in self.mirrored_rows() {
            if directed {
                // Each keeps its own weight, since a hill takes longer on the way up.
                self.rows[earlier].way = Way::Arc;
                self.rows[later].way = Way::Arc;
            } else {
                let (one, other) = (self.rows[earlier].weight, self.rows[later].weight);
                self.rows[earlier].weight =
                    if options.weight_as == WeightAs::Strength { one.max(other) } else { one.min(other) };
                is_dropped[later] = true;
            }
        }
        let mut kept = self.rows.into_iter().zip(is_dropped).filter(|(_, is_dropped)| !is_dropped);
        kept.try_for_each(|(edge, _)| collector.edge(edge))
    }

    /// The pairs of two-way rows that are one street. Parallel streets are matched in the order of their weights.
    fn mirrored_rows(&self) -> Vec<[usize; 2]> {
        let junctions = |row: usize| {
            let [source, target] = self.rows[row].ends;
            [source.min(target), source.max(target)]
        };
        let runs_down = |row: usize| self.rows[row].ends[0] > self.rows[row].ends[1];
        let mut two_way: Vec<usize> = (0..self.rows.len()).filter(|&row| self.rows[row].way == Way::Both).collect();
        two_way.sort_unstable_by_key(|&row| (junctions(row), runs_down(row), self.rows[row].weight, row));
        let mut mirrored = Vec::new();
        for parallel in two_way.chunk_by(|&one, &next| junctions(one) == junctions(next)) {
            let (up, down) = parallel.split_at(parallel.partition_point(|&row| !runs_down(row)));
            mirrored.extend(up.iter().zip(down).map(|(&one, &other)| [one.min(other), one.max(other)]));
        }
        mirrored
    }
}
