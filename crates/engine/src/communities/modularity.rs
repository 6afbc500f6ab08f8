//! Modularity in whole numbers, kept up to date as communities split.
//!
//! It is the share of arcs inside communities, less the share expected from their degrees out and in
//! (Leicht and Newman, "Community structure in directed networks", 2008). An undirected edge is two arcs,
//! which gives Newman and Girvan's formula. Lengths play no part.

use crate::Graph;
use crate::graph::Groups;

#[derive(Debug)]
pub(super) struct Modularity {
    /// Of the whole graph, before any cut.
    neighbours: Groups<u32>,
    /// The arcs that each edge counts as.
    arcs_per_edge: i128,
    arcs: i128,
    /// The arcs out of and into each node.
    degrees: Vec<[u64; 2]>,
    /// For each node, the first node of its community.
    communities: Vec<u32>,
    /// The sums of the degrees in each community, under its first node.
    totals: Vec<[u64; 2]>,
    inside: i128,
    /// The sum, over communities, of the product of their two totals.
    expected: i128,
}

impl Modularity {
    /// Starts from the graph's components, each sorted.
    pub fn new<'a>(graph: &Graph, components: impl Iterator<Item = &'a [u32]>) -> Self {
        let nodes = graph.node_count();
        let neighbours = Groups::new(nodes, graph.edges.iter().flat_map(|&[u, v]| [(u, v), (v, u)]));
        let mut degrees = vec![[0; 2]; nodes];
        for (tail, head) in graph.edges().chain(graph.edges().filter(|_| !graph.is_directed()).map(|(u, v)| (v, u))) {
            degrees[tail][0] += 1;
            degrees[head][1] += 1;
        }
        let arcs_per_edge = if graph.is_directed() { 1 } else { 2 };
        let arcs = arcs_per_edge * graph.edge_count() as i128;
        let (communities, totals) = (vec![0; nodes], vec![[0; 2]; nodes]);
        let mut modularity =
            Self { neighbours, arcs_per_edge, arcs, degrees, communities, totals, inside: arcs, expected: 0 };
        components.for_each(|members| modularity.found(members));
        modularity
    }

    /// Makes a community of these nodes.
    fn found(&mut self, members: &[u32]) {
        let first = members[0];
        members.iter().for_each(|&node| self.communities[node as usize] = first);
        let total = [0, 1].map(|way| members.iter().map(|&node| self.degrees[node as usize][way]).sum());
        self.set_total(first as usize, total);
    }

    fn set_total(&mut self, community: usize, total: [u64; 2]) {
        let product = |[out, into]: [u64; 2]| i128::from(out) * i128::from(into);
        self.expected += product(total) - product(std::mem::replace(&mut self.totals[community], total));
    }

    /// Takes these nodes, sorted, out of their community. Its first node is not among them.
    pub fn split(&mut self, leaving: &[u32]) {
        let (old, new) = (self.communities[leaving[0] as usize], leaving[0] as usize);
        self.found(leaving);
        self.set_total(old as usize, [0, 1].map(|way| self.totals[old as usize][way] - self.totals[new][way]));
        let around = leaving.iter().flat_map(|&node| &self.neighbours[node as usize]);
        let between = around.filter(|&&other| self.communities[other as usize] == old).count();
        self.inside -= self.arcs_per_edge * between as i128;
    }

    /// The modularity times the square of the arcs.
    pub fn exact(&self) -> i128 {
        self.ceiling() - self.expected
    }

    /// No further splitting raises [`Self::exact`] above this.
    pub fn ceiling(&self) -> i128 {
        self.inside * self.arcs
    }

    /// 0 for a graph with no edges.
    pub fn value(&self) -> f64 {
        self.exact() as f64 / (self.arcs * self.arcs).max(1) as f64
    }

    /// For each node, the first node of its community.
    pub fn into_communities(self) -> Vec<u32> {
        self.communities
    }
}
