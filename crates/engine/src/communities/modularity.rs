//! Modularity in whole numbers, kept up to date as communities split.
//!
//! It is the share of arcs inside communities, less the share expected from their degrees out and in
//! (Leicht and Newman, "Community structure in directed networks", 2008). An undirected edge is two arcs,
//! which gives Newman and Girvan's formula. Lengths play no part.

use crate::graph::{Graph, Groups};

/// The arcs out of and into a node, or a set of nodes.
#[derive(Clone, Copy, Debug, Default)]
struct Degrees {
    out: u64,
    into: u64,
}

impl Degrees {
    fn product(self) -> i128 {
        i128::from(self.out) * i128::from(self.into)
    }
}

/// The modularity of the present communities. A community is known by its first node.
#[derive(Debug)]
pub(super) struct Modularity {
    /// In the whole graph, before any cut, with directions ignored.
    neighbours: Groups<u32>,
    arcs_per_edge: i128,
    arcs: i128,
    /// By node.
    degrees: Vec<Degrees>,
    /// By node.
    communities: Vec<u32>,
    /// By community, the sum of its degrees.
    totals: Vec<Degrees>,
    /// How many arcs have both ends in one community.
    inside: i128,
    /// How many would by chance, times the number of arcs: the sum of the products of the totals.
    expected: i128,
}

impl Modularity {
    /// Starts from the graph's components, each sorted.
    pub fn new<'a>(graph: &Graph, components: impl Iterator<Item = &'a [u32]>) -> Self {
        let nodes = graph.node_count();
        let mut degrees = vec![Degrees::default(); nodes];
        for (source, target) in graph.edges() {
            degrees[source].out += 1;
            degrees[target].into += 1;
            if !graph.is_directed() {
                degrees[target].out += 1;
                degrees[source].into += 1;
            }
        }
        let arcs_per_edge = if graph.is_directed() { 1 } else { 2 };
        let arcs = arcs_per_edge * graph.edge_count() as i128;
        let mut modularity = Self {
            neighbours: Groups::new(nodes, graph.edges.iter().flat_map(|&[u, v]| [(u, v), (v, u)])),
            arcs_per_edge,
            arcs,
            degrees,
            communities: vec![0; nodes],
            totals: vec![Degrees::default(); nodes],
            inside: arcs,
            expected: 0,
        };
        for members in components {
            modularity.add_community(members);
        }
        modularity
    }

    /// Makes a community of these sorted nodes, and returns the sum of their degrees.
    fn add_community(&mut self, members: &[u32]) -> Degrees {
        let first = members[0];
        let mut total = Degrees::default();
        for &node in members {
            self.communities[node as usize] = first;
            total.out += self.degrees[node as usize].out;
            total.into += self.degrees[node as usize].into;
        }
        self.set_total(first, total);
        total
    }

    fn set_total(&mut self, community: u32, total: Degrees) {
        let before = std::mem::replace(&mut self.totals[community as usize], total);
        self.expected += total.product() - before.product();
    }

    /// Takes these nodes, sorted, out of their community. Its first node is not among them.
    pub fn split(&mut self, leaving: &[u32]) {
        let old = self.communities[leaving[0] as usize];
        let before = self.totals[old as usize];
        let gone = self.add_community(leaving);
        self.set_total(old, Degrees { out: before.out - gone.out, into: before.into - gone.into });

        let neighbours = leaving.iter().flat_map(|&node| &self.neighbours[node as usize]);
        let edges_between = neighbours.filter(|&&other| self.communities[other as usize] == old).count();
        self.inside -= self.arcs_per_edge * edges_between as i128;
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
