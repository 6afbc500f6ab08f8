//! A connected part of what is left of the graph, with the scores of its blocks.

use std::cmp::Reverse;

use foldhash::HashMap;

use super::scorer::Scorer;
use crate::graph::Graph;
use crate::reduce::{Mass, Network, Reduction, roots};

#[derive(Debug, Default)]
pub(super) struct Component {
    /// The graph's numbers of its nodes, sorted.
    pub nodes: Vec<u32>,
    /// The graph's numbers of its edges, sorted.
    edges: Vec<u32>,
    /// The ends of each edge, by their places in `nodes`.
    ends: Vec<[u32; 2]>,
    /// The scores of its blocks before the last cut, by their bytes. A block's numbering and masses depend
    /// on nothing else in the component, so one that the cut left alone has the same bytes again.
    block_scores: HashMap<Vec<u8>, Vec<f64>>,
}

/// How many of a score's last bits are rounded away before scores are compared. That leaves 32 after the first.
const NOISY_BITS: u32 = 20;

/// A whole number that rises with the score. Scores that are equal but for the order of their sums tie in it.
pub(super) fn comparable(score: f64) -> u64 {
    (score.to_bits() + (1 << (NOISY_BITS - 1))) >> NOISY_BITS
}

impl Component {
    /// The whole graph, which may not be connected before [`Self::into_parts`].
    pub fn whole(graph: &Graph) -> Self {
        let nodes = (0..graph.node_count() as u32).collect();
        let edges = (0..graph.edge_count() as u32).collect();
        Self { nodes, edges, ends: graph.edges.clone(), block_scores: HashMap::default() }
    }

    /// Cuts one of its edges. It may then no longer be connected.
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
        let mut parts: Vec<Self> = Vec::new();
        // For each node so far, its part and its place in that part.
        let mut places: Vec<(usize, u32)> = Vec::with_capacity(roots.len());
        for (&node, &root) in self.nodes.iter().zip(&roots) {
            // A root is the first node of its part, so one that has no place yet is this very node.
            let part = match places.get(root as usize) {
                Some(&(part, _)) => part,
                None => {
                    parts.push(Self::default());
                    parts.len() - 1
                }
            };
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
        let directed = graph.is_directed();
        let masses = vec![Mass::ONE; self.nodes.len()];
        let network = Network { directed, edges: &self.ends, lengths: &lengths, masses: &masses, on_edges: true };
        let (reduction, blocks) = Reduction::of(network);
        let earlier = std::mem::take(&mut self.block_scores);
        let scores = reduction.expand(blocks.iter().map(|block| {
            let bytes = bincode::serialize(block).expect("a vector takes any bytes");
            let scores = earlier.get(&bytes).cloned().unwrap_or_else(|| scorer.edge_scores(block));
            self.block_scores.insert(bytes, scores.clone());
            scores
        }));
        // The reductions count ordered pairs.
        let scores = scores.into_iter().map(|score| if directed { score } else { score / 2.0 });
        self.edges.iter().copied().zip(scores).min_by_key(|&(_, score)| Reverse(comparable(score)))
    }
}
