//! A connected part of what is left of the graph, with the scores of its blocks.

use std::cmp::Reverse;

use foldhash::HashMap;

use super::scorer::Scorer;
use crate::Graph;
use crate::reduce::{Mass, Network, Reduction, roots};

#[derive(Debug, Default)]
pub(super) struct Component {
    /// The graph's numbers, sorted.
    pub nodes: Vec<u32>,
    edges: Vec<u32>,
    /// The ends of each edge, by their places in `nodes`.
    ends: Vec<[u32; 2]>,
    /// The scores of its blocks before the last cut, by their bytes. A block's numbering and masses depend
    /// on nothing else in the component, so one that the cut left alone has the same bytes again.
    known: HashMap<Vec<u8>, Vec<f64>>,
}

/// A score rounded to 32 bits after its first. Scores that are equal but for the order of their sums then tie.
pub(super) fn rank(score: f64) -> u64 {
    (score.to_bits() + (1 << 19)) >> 20
}

impl Component {
    /// The whole graph, which may not be connected before [`Self::into_parts`].
    pub fn whole(graph: &Graph) -> Self {
        let (nodes, edges) = ((0..graph.node_count() as u32).collect(), (0..graph.edge_count() as u32).collect());
        Self { nodes, edges, ends: graph.edges.clone(), known: HashMap::default() }
    }

    pub fn without(mut self, edge: u32) -> Self {
        let at = self.edges.partition_point(|&other| other < edge);
        self.edges.remove(at);
        self.ends.remove(at);
        self
    }

    /// Its components, with directions ignored, in the order of their first nodes.
    pub fn into_parts(self) -> Vec<Self> {
        let roots = roots(self.nodes.len(), &self.ends);
        if !roots.is_empty() && roots.iter().all(|&root| root == 0) {
            return vec![self];
        }
        let (mut parts, mut places) = (Vec::<Self>::new(), Vec::<(usize, u32)>::with_capacity(roots.len()));
        for (&node, &root) in self.nodes.iter().zip(&roots) {
            let part = places.get(root as usize).map_or(parts.len(), |&(part, _)| part);
            parts.resize_with(parts.len().max(part + 1), Self::default);
            places.push((part, parts[part].nodes.len() as u32));
            parts[part].nodes.push(node);
        }
        for (&edge, ends) in self.edges.iter().zip(&self.ends) {
            let [(part, tail), (_, head)] = ends.map(|end| places[end as usize]);
            parts[part].edges.push(edge);
            parts[part].ends.push([tail, head]);
        }
        parts
    }

    /// The edge of highest betweenness, and that score; of several, the first in the graph.
    pub fn top_edge(&mut self, graph: &Graph, scorer: &Scorer) -> Option<(u32, f64)> {
        let lengths = graph.lengths.as_ref().map_or(&[][..], |lengths| &lengths.values);
        let lengths: Vec<u64> = self.edges.iter().map_while(|&edge| lengths.get(edge as usize).copied()).collect();
        let (directed, masses) = (graph.is_directed(), vec![Mass::ONE; self.nodes.len()]);
        let network = Network { directed, edges: &self.ends, lengths: &lengths, masses: &masses, on_edges: true };
        let (reduction, blocks) = Reduction::of(network);
        let earlier = std::mem::take(&mut self.known);
        let scores = reduction.expand(blocks.iter().map(|block| {
            let bytes = bincode::serialize(block).expect("a vector takes any bytes");
            let scores = earlier.get(&bytes).cloned().unwrap_or_else(|| scorer.edge_scores(block));
            self.known.insert(bytes, scores.clone());
            scores
        }));
        let scores = scores.into_iter().map(|score| if directed { score } else { score / 2.0 });
        self.edges.iter().copied().zip(scores).min_by_key(|&(_, score)| Reverse(rank(score)))
    }
}
