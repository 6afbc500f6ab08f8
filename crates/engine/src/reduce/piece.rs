//! A part of the graph with numbers of its own, which remembers the original ones.

use super::network::{Mass, Network};
use crate::graph::{Adjacency, Groups, NONE, greatest_common_divisor};

/// A piece is searched backwards if its paths end at fewer than this fraction of the nodes that they start at. It is a
/// round choice.
const MAX_ENDS_TO_STARTS: (usize, usize) = (4, 5);

/// One biconnected block as it is cut from the graph, before its twins are merged and its nodes reordered.
#[derive(Debug)]
pub(super) struct Piece {
    pub graph: Adjacency,
    pub masses: Vec<Mass>,
    /// The original number of each node.
    pub nodes: Vec<u32>,
    /// Only where edges are scored.
    pub edges: Option<Vec<PieceEdge>>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct PieceEdge {
    /// Its number in the graph.
    pub original: u32,
    /// Its ends in the piece.
    pub ends: [u32; 2],
}

/// Says that a node or an edge of the graph gets a score of a block. Twins, and their edges, split one score evenly.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Share {
    /// The node or the edge of the graph.
    pub original: u32,
    /// The node or the edge of the block.
    pub slot: u32,
}

impl Piece {
    /// The piece of these `nodes` and `edges` of the network. `number_in_piece` is scratch memory, with an entry for
    /// each node of the network.
    pub fn new(
        network: Network,
        nodes: Vec<u32>,
        masses: Vec<Mass>,
        edges: impl Iterator<Item = u32> + Clone,
        number_in_piece: &mut [u32],
    ) -> Self {
        for (number, &node) in (0..).zip(&nodes) {
            number_in_piece[node as usize] = number;
        }
        let ends_in_piece = |edge: u32| network.edges[edge as usize].map(|end| number_in_piece[end as usize]);
        let ends: Vec<[u32; 2]> = edges.clone().map(ends_in_piece).collect();
        let lengths = edges.clone().map_while(|edge| network.lengths.get(edge as usize).copied()).collect();
        let graph = Adjacency::from_edges(nodes.len(), network.directed, &ends, &in_lowest_terms(lengths));
        let edges = edges.zip(ends).map(|(original, ends)| PieceEdge { original, ends });
        Self { graph, masses, nodes, edges: network.on_edges.then(|| edges.collect()) }
    }

    /// All of a network.
    pub fn whole(network: Network) -> Self {
        let nodes = network.masses.len();
        let edges = 0..network.edges.len() as u32;
        Self::new(network, (0..nodes as u32).collect(), network.masses.to_vec(), edges, &mut vec![0; nodes])
    }

    /// Whether paths end at clearly fewer nodes than they start at. Each start takes a search.
    pub fn is_cheaper_backwards(&self) -> bool {
        let mut is_entered = vec![false; self.masses.len()];
        for &head in self.graph.heads.items() {
            is_entered[head as usize] = true;
        }
        let mut starts = 0;
        let mut ends = 0;
        for (node, mass) in self.masses.iter().enumerate() {
            starts += usize::from(mass.source > 0 && !self.graph.heads[node].is_empty());
            ends += usize::from(mass.target > 0 && is_entered[node]);
        }
        let (numerator, denominator) = MAX_ENDS_TO_STARTS;
        ends * denominator < starts * numerator
    }

    /// Turns every arc and every pair round, which changes no score.
    pub fn reverse(&mut self) {
        if self.graph.directed {
            self.graph = self.graph.reversed();
        }
        for mass in &mut self.masses {
            std::mem::swap(&mut mass.source, &mut mass.target);
        }
        for edge in self.edges.iter_mut().flatten() {
            edge.ends.reverse();
        }
    }

    /// Who gets the scores of `block`, whose node `i` is the class of twins `order[i]`.
    pub fn shares(&self, class_of: &[u32], order: &[u32], block: &Adjacency) -> Vec<Share> {
        let mut slot_of_class = vec![NONE; class_of.len()];
        for (slot, &class) in (0..).zip(order) {
            slot_of_class[class as usize] = slot;
        }
        let slots: Vec<u32> = class_of.iter().map(|&class| slot_of_class[class as usize]).collect();
        match &self.edges {
            Some(edges) => edge_shares(edges, &slots, block),
            None => {
                let shares = self.nodes.iter().zip(slots).map(|(&original, slot)| Share { original, slot });
                shares.filter(|share| share.slot != NONE).collect()
            }
        }
    }
}

/// Finds the edge of `block` for each edge of a piece, given the block's node for each of the piece's, or `NONE`.
fn edge_shares(edges: &[PieceEdge], node_slots: &[u32], block: &Adjacency) -> Vec<Share> {
    // First each edge is grouped under its tail, or its lower end. For now its slot holds the other end.
    let by_tail = edges.iter().filter_map(|&PieceEdge { original, ends }| {
        let [u, v] = ends.map(|end| node_slots[end as usize]);
        // The block has no edge between twins, and none to a node that it leaves out.
        if u == v || u.max(v) == NONE {
            return None;
        }
        let [tail, head] = if block.directed { [u, v] } else { [u.min(v), u.max(v)] };
        Some((tail, Share { original, slot: head }))
    });
    let mut shares = Groups::new(block.nodes(), by_tail);

    // Then a table of one tail's arcs, by head, gives the real slots with no search.
    let mut arc_to = vec![0; block.nodes()];
    for (tail, heads) in (0..).zip(block.heads.iter()) {
        let edge_of = &block.edge_of()[block.arcs(tail)];
        for (at, &head) in heads.iter().enumerate().rev() {
            arc_to[head as usize] = at;
        }
        for share in shares.group_mut(tail as usize) {
            let head = share.slot;
            let at = &mut arc_to[head as usize];
            share.slot = edge_of[*at];
            // Each copy of a repeated edge has an arc of its own.
            *at += usize::from(heads.get(*at + 1) == Some(&head));
        }
    }
    shares.into_items()
}

/// Divides by the greatest common divisor, so that narrower lanes fit. Equal lengths become none at all.
fn in_lowest_terms(mut lengths: Vec<u64>) -> Vec<u64> {
    let divisor = lengths.iter().fold(0, |divisor, &length| greatest_common_divisor(divisor, length));
    if lengths.iter().all(|&length| length == divisor) {
        lengths.clear();
    } else if divisor > 1 {
        for length in &mut lengths {
            *length /= divisor;
        }
    }
    lengths
}
