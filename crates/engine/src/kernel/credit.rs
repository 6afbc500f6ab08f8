//! Scores as they add up within one task: one a node, or one an arc.
//!
//! Every kernel ends by adding to a [`Credit`]. A pair of a source and a target sends its weight along its shortest
//! paths, in equal shares, and whatever a share passes is credited with it. For the one pair from s to t, of weight 1:
//!
//! ```text
//!   ┌─► a ─┐                      nodes            a ½   b ½
//!   s      t                      with endpoints   a ½   b ½   s 1   t 1
//!   └─► b ─┘                      arcs             ½ each
//! ```
//!
//! These are plain floats, so their last bits depend on the order of the additions. That order is fixed within a task.
//! Tasks finish in any order, so the stages turn each task's credit into fixed point before they add it to another.

use super::buffer::zeros;
use crate::graph::Adjacency;

/// The flow so far through each node or arc of one graph.
#[derive(Clone, Debug)]
pub(crate) struct Credit {
    /// Whether arcs are scored, not nodes. The two arcs of an undirected edge have a score each.
    pub on_arcs: bool,
    /// Whether a pair also credits its two end nodes.
    pub endpoints: bool,
    /// By arc or by node.
    pub scores: Vec<f64>,
}

impl Credit {
    /// No credit yet.
    pub fn none(graph: &Adjacency, on_arcs: bool) -> Self {
        let len = if on_arcs { graph.arc_count() } else { graph.nodes() };
        Self { on_arcs, endpoints: false, scores: zeros(len) }
    }

    /// One score a node, or one an edge: the sum of its arcs.
    pub fn into_scores(self, graph: &Adjacency) -> Vec<f64> {
        if !self.on_arcs {
            return self.scores;
        }
        let mut scores = vec![0.0; graph.edge_count()];
        for (&edge, score) in graph.edge_of().iter().zip(self.scores) {
            scores[edge as usize] += score;
        }
        scores
    }

    /// Gives each score the number that its node or arc has in `whole`. This is the credit of `part`, which is the
    /// subgraph of `whole` on the sorted `nodes`.
    pub fn in_whole(
        self,
        part: &Adjacency,
        nodes: &[u32],
        whole: &Adjacency,
    ) -> impl Iterator<Item = (usize, f64)> + use<> {
        let mut numbers = Vec::with_capacity(self.scores.len());
        for (&node, heads) in nodes.iter().zip(part.heads.iter()) {
            if !self.on_arcs {
                numbers.push(node);
                continue;
            }
            // Both lists of arcs are sorted by head, so each search goes on where the last one stopped.
            let mut arcs = whole.arcs(node);
            for &head in heads {
                if let Some(arc) = arcs.find(|&arc| whole.heads.items()[arc] == nodes[head as usize]) {
                    numbers.push(arc as u32);
                }
            }
        }
        numbers.into_iter().map(|number| number as usize).zip(self.scores)
    }
}
