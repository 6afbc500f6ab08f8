//! Parallel edges as separate paths.
//!
//! Each copy of an edge gets a node of no mass in its middle, which makes the graph simple again. Those nodes
//! are twins, so the reductions merge them back into one with as many ways through it.
//!
//! ```text
//!                                  1 - x - 1
//! a ==1== b --1-- c    becomes    a         b --2-- c
//!                                  1 - y - 1
//! ```

use super::ordered::Ordered;

/// A graph with every length doubled, and each repeated edge split once for each copy.
#[derive(Debug)]
pub(super) struct Split {
    /// The nodes of the graph, and then those in the middles.
    pub nodes: usize,
    pub edges: Vec<[u32; 2]>,
    pub lengths: Vec<u64>,
    /// The edge of the graph that each edge adds its score to. Of two halves, which carry the same, one does.
    owners: Vec<Option<u32>>,
}

impl Split {
    /// Lengths are this many times the graph's, so that half an edge is a whole number.
    pub const STRETCH: u64 = 2;

    pub fn of(graph: &Ordered) -> Self {
        let mut split = Self { nodes: graph.nodes, edges: Vec::new(), lengths: Vec::new(), owners: Vec::new() };
        for ((edge, &[source, target]), &copies) in (0..).zip(&*graph.edges).zip(&*graph.copies) {
            let length = graph.lengths.get(edge as usize).copied().unwrap_or(1);
            if copies == 1 {
                split.push([source, target], Self::STRETCH * length, Some(edge));
                continue;
            }
            for _ in 0..copies {
                let middle = split.nodes as u32;
                split.nodes += 1;
                split.push([source, middle], length, Some(edge));
                split.push([middle, target], length, None);
            }
        }
        split
    }

    fn push(&mut self, ends: [u32; 2], length: u64, owner: Option<u32>) {
        self.edges.push(ends);
        self.lengths.push(length);
        self.owners.push(owner);
    }

    /// From the scores of its own edges to those of the graph that it was made of.
    pub fn edge_scores(&self, scores: &[f64], graph: &Ordered) -> Vec<f64> {
        let mut joined = vec![0.0; graph.edges.len()];
        for (owner, score) in self.owners.iter().zip(scores) {
            if let Some(edge) = *owner {
                joined[edge as usize] += score;
            }
        }
        joined
    }
}
