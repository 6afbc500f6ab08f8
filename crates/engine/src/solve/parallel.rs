//! Parallel edges as separate paths.
//!
//! Each copy of an edge gets a node of no mass in its middle, which makes the graph simple again. Those nodes
//! are twins, so the reductions merge them back into one with as many ways through it.

use super::ordered::Ordered;

/// A graph with every length doubled, and each repeated edge split once for each copy.
#[derive(Debug)]
pub(super) struct Split {
    pub nodes: usize,
    pub edges: Vec<[u32; 2]>,
    pub lengths: Vec<u64>,
    /// The edge of the graph that each edge adds its score to. Of two halves, which carry the same, one does.
    owners: Vec<Option<u32>>,
}

impl Split {
    pub fn of(graph: &Ordered) -> Self {
        let mut split = Self { nodes: graph.nodes, edges: Vec::new(), lengths: Vec::new(), owners: Vec::new() };
        for ((edge, &[source, target]), &copies) in (0..).zip(&*graph.edges).zip(&*graph.copies) {
            let length = graph.lengths.get(edge as usize).copied().unwrap_or(1);
            if copies == 1 {
                split.push([source, target], 2 * length, Some(edge));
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

    pub fn edge_scores(&self, scores: &[f64], graph: &Ordered) -> Vec<f64> {
        let mut joined = vec![0.0; graph.edges.len()];
        for (owner, score) in self.owners.iter().zip(scores) {
            owner.iter().for_each(|&edge| joined[edge as usize] += score);
        }
        joined
    }
}
