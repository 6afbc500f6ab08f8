//! A part of the graph with numbers of its own, which remembers the original ones.

use super::{Mass, Network, Share};
use crate::graph::{Adjacency, Groups, NONE, greatest_common_divisor};

#[derive(Debug)]
pub(super) struct Piece {
    pub graph: Adjacency,
    pub masses: Vec<Mass>,
    /// The original number of each node.
    pub nodes: Vec<u32>,
    /// Where edges are scored: the original number of each, and its ends in this piece.
    pub edges: Option<Vec<(u32, [u32; 2])>>,
}

impl Piece {
    /// `place` is scratch memory, as long as the network has nodes.
    pub fn new(
        network: Network,
        nodes: Vec<u32>,
        masses: Vec<Mass>,
        edges: impl Iterator<Item = u32> + Clone,
        place: &mut [u32],
    ) -> Self {
        (0..).zip(&nodes).for_each(|(at, &node)| place[node as usize] = at);
        let ends: Vec<[u32; 2]> =
            edges.clone().map(|edge| network.edges[edge as usize].map(|end| place[end as usize])).collect();
        let lengths = edges.clone().map_while(|edge| network.lengths.get(edge as usize).copied()).collect();
        let graph = Adjacency::from_edges(nodes.len(), network.directed, &ends, &in_lowest_terms(lengths));
        Self { graph, masses, nodes, edges: network.on_edges.then(|| edges.zip(ends).collect()) }
    }

    /// Turning every arc and pair round changes no score. It pays where paths end at clearly fewer nodes than they
    /// start at, as each start takes a search.
    pub fn facing_the_cheaper_way(mut self) -> Self {
        let mut is_entered = vec![false; self.masses.len()];
        self.graph.heads.items().iter().for_each(|&head| is_entered[head as usize] = true);
        let starts = self
            .masses
            .iter()
            .zip(self.graph.heads.iter())
            .filter(|(mass, heads)| mass.source > 0 && !heads.is_empty());
        let ends = self.masses.iter().zip(is_entered).filter(|&(mass, is_entered)| mass.target > 0 && is_entered);
        if 5 * ends.count() < 4 * starts.count() {
            self.graph = self.graph.reversed();
            self.masses.iter_mut().for_each(|mass| (mass.source, mass.target) = (mass.target, mass.source));
            self.edges.iter_mut().flatten().for_each(|(_, ends)| ends.reverse());
        }
        self
    }

    /// Who gets the scores of `block`, whose node `i` is the class `order[i]`.
    pub fn shares(&self, class_of: &[u32], order: &[u32], block: &Adjacency) -> Vec<Share> {
        let mut place = vec![NONE; class_of.len()];
        (0..).zip(order).for_each(|(at, &class)| place[class as usize] = at);
        let place: Vec<u32> = class_of.iter().map(|&class| place[class as usize]).collect();
        let Some(edges) = &self.edges else {
            let shares = self.nodes.iter().zip(place).map(|(&original, slot)| Share { original, slot });
            return shares.filter(|share| share.slot != NONE).collect();
        };
        // Each edge goes under its tail or its lower end, with the other end as its slot until a table of that node's edges
        // finds the real one. An edge between twins has none.
        let placed = edges.iter().map(|&(original, [u, v])| (original, place[u as usize], place[v as usize]));
        let by_tail = placed.filter(|&(_, u, v)| u != v && u.max(v) != NONE).map(|(original, u, v)| {
            let (tail, head) = if block.directed { (u, v) } else { (u.min(v), u.max(v)) };
            (tail, Share { original, slot: head })
        });
        let (mut shares, mut edge_to) = (Groups::new(block.nodes(), by_tail), vec![0; block.nodes()]);
        for (tail, heads) in (0..).zip(block.heads.iter()) {
            heads
                .iter()
                .zip(&block.edge_of()[block.arcs(tail)])
                .for_each(|(&head, &edge)| edge_to[head as usize] = edge);
            shares.group_mut(tail as usize).iter_mut().for_each(|share| share.slot = edge_to[share.slot as usize]);
        }
        shares.into_items()
    }
}

/// Divides by the greatest common divisor, so that narrower lanes fit; equal lengths become none at all.
fn in_lowest_terms(mut lengths: Vec<u64>) -> Vec<u64> {
    let divisor = lengths.iter().fold(0, |divisor, &length| greatest_common_divisor(divisor, length));
    if lengths.iter().all(|&length| length == divisor) {
        lengths.clear();
    } else if divisor > 1 {
        lengths.iter_mut().for_each(|length| *length /= divisor);
    }
    lengths
}
