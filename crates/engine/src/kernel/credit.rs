//! Scores as they add up: one a node, or one an arc.

use super::zeros;
use crate::graph::Adjacency;

#[derive(Clone, Debug)]
pub(crate) struct Credit {
    pub on_arcs: bool,
    /// Whether a pair also credits its two end nodes.
    pub endpoints: bool,
    pub scores: Vec<f64>,
}

impl Credit {
    pub fn none(graph: &Adjacency, on_arcs: bool) -> Self {
        Self { on_arcs, endpoints: false, scores: zeros(if on_arcs { graph.arc_count() } else { graph.nodes() }) }
    }

    /// One a node, or one an edge.
    pub fn into_scores(self, graph: &Adjacency) -> Vec<f64> {
        if !self.on_arcs {
            return self.scores;
        }
        let mut scores = vec![0.0; graph.edge_count()];
        graph.edge_of().iter().zip(self.scores).for_each(|(&edge, score)| scores[edge as usize] += score);
        scores
    }

    /// Each score of `part`, the subgraph of `whole` on the sorted `nodes`, with its place in the whole.
    pub fn in_whole(
        self,
        part: &Adjacency,
        nodes: &[u32],
        whole: &Adjacency,
    ) -> impl Iterator<Item = (usize, f64)> + use<> {
        let mut slots = Vec::with_capacity(self.scores.len());
        for (&node, heads) in nodes.iter().zip(part.heads.iter()) {
            if self.on_arcs {
                let mut arcs = whole.arcs(node);
                let mut find = |&head: &u32| arcs.find(|&arc| whole.heads.items()[arc] == nodes[head as usize]);
                slots.extend(heads.iter().filter_map(&mut find).map(|arc| arc as u32));
            } else {
                slots.push(node);
            }
        }
        slots.into_iter().map(|slot| slot as usize).zip(self.scores)
    }
}
