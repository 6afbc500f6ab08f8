//! Merges twins: nodes with the same neighbours at the same lengths (Sarıyüce and others, "Graph
//! manipulations for fast centrality computation", 2017).
//!
//! ```text
//! 0 - 1      0 and 3 are open twins: they have the same neighbours.
//! | / |      1 and 2 are closed twins: they are adjacent, and have the same neighbours otherwise.
//! 2 - 3
//! ```
//!
//! No shortest path between other nodes passes two twins, so one node with several ways through it stands for them
//! all, with the sum of their masses. The pairs among the twins themselves have a closed form.
//!
//! Closed twins are sought only where there are no lengths and no directions. In a directed graph, only nodes that no
//! arc enters are merged: there are no pairs among them.

use std::borrow::Cow;

use hashbrown::HashTable;

use super::network::Mass;
use super::piece::Piece;
use crate::graph::{Adjacency, Groups};
use crate::threads;

/// A piece with one node for each class of twins.
#[derive(Debug)]
pub(super) struct Quotient<'a> {
    pub graph: Cow<'a, Adjacency>,
    /// The sum over each class.
    pub masses: Vec<Mass>,
    /// By node of the piece.
    pub class_of: Vec<u32>,
}

impl<'a> Quotient<'a> {
    /// Each node is a class of its own.
    pub fn trivial(piece: &'a Piece) -> Self {
        let class_of = (0..piece.graph.nodes() as u32).collect();
        Self { graph: Cow::Borrowed(&piece.graph), masses: piece.masses.clone(), class_of }
    }
}

/// Merges the twins of a piece, and adds the pairs among them that are at most `limit` apart to the graph's `scores`.
pub(super) fn merge<'a>(piece: &'a Piece, limit: u64, scores: &mut [f64]) -> Quotient<'a> {
    let (class_of, firsts) = find_classes(piece);
    if firsts.len() == class_of.len() {
        return Quotient::trivial(piece);
    }
    let classes = Groups::new(firsts.len(), class_of.iter().copied().zip(0u32..));
    let total = |class: &[u32]| class.iter().fold(Mass::default(), |sum, &node| sum + piece.masses[node as usize]);
    let masses: Vec<Mass> = classes.iter().map(total).collect();
    let mut graph = piece.graph.subgraph(&firsts);
    graph.ways = classes.iter().map(|class| class.len() as f64).collect();
    if !graph.directed {
        let credit = credit_of_inner_pairs(piece, &classes, &masses, limit);
        let has_twin = |node: u32| classes[class_of[node as usize] as usize].len() > 1;
        add_to_scores(piece, &credit, has_twin, scores);
    }
    Quotient { graph: Cow::Owned(graph), masses, class_of }
}

/// The class of each node, and the first node of each class.
///
/// The first node of each class goes into a table under the hash of its neighbourhood: without itself, where open
/// twins agree, and with itself, where closed twins do. A node joins the first one that it finds there and matches.
fn find_classes(piece: &Piece) -> (Vec<u32>, Vec<u32>) {
    let graph = &piece.graph;
    // The closed forms know no repeated edges.
    let mut may_merge: Vec<bool> = (0..graph.nodes() as u32).map(|node| !graph.has_repeats(node)).collect();
    if graph.directed {
        for &head in graph.heads.items() {
            may_merge[head as usize] = false;
        }
    }
    let seeks_closed = !graph.directed && graph.lengths.is_empty();
    // An edge's score depends on its own ends' masses, so twins split it evenly only if those are equal.
    let mass_to_match = |node: u32| piece.edges.is_some().then(|| piece.masses[node as usize]);
    let are_twins = |a: u32, b: u32| {
        mass_to_match(a) == mass_to_match(b)
            && (are_open_twins(graph, a, b) || seeks_closed && are_closed_twins(graph, a, b))
    };

    let open_hash = |node: usize| {
        if may_merge[node] { neighbourhood_hash(graph, node as u32, mass_to_match(node as u32)) } else { 0 }
    };
    let open_hashes = threads::collect(graph.nodes(), open_hash);
    let mut table = HashTable::<(u64, u32)>::with_capacity(2 * graph.nodes());
    let mut class_of = Vec::with_capacity(graph.nodes());
    let mut firsts = Vec::new();
    for (node, open) in (0..).zip(open_hashes) {
        let closed = open.wrapping_add(arc_hash(node, 1));
        let hashes: &[u64] = match (may_merge[node as usize], seeks_closed) {
            (false, _) => &[],
            (true, false) => &[open],
            (true, true) => &[open, closed],
        };
        let find = |&hash: &u64| table.find(hash, |&(theirs, other)| theirs == hash && are_twins(node, other));
        if let Some(&(_, twin)) = hashes.iter().find_map(find) {
            class_of.push(class_of[twin as usize]);
        } else {
            class_of.push(firsts.len() as u32);
            firsts.push(node);
            for &hash in hashes {
                table.insert_unique(hash, (hash, node), |&(hash, _)| hash);
            }
        }
    }
    (class_of, firsts)
}

fn are_open_twins(graph: &Adjacency, a: u32, b: u32) -> bool {
    let lengths = |node: u32| graph.lengths.get(graph.arcs(node));
    graph.neighbours(a) == graph.neighbours(b) && lengths(a) == lengths(b)
}

fn are_closed_twins(graph: &Adjacency, a: u32, b: u32) -> bool {
    let others = |node: u32, twin: u32| graph.neighbours(node).iter().filter(move |&&other| other != twin);
    graph.arc(a, b).is_some() && others(a, b).eq(others(b, a))
}

/// A sum over the node's arcs, so that one more arc can be added to it afterwards.
fn neighbourhood_hash(graph: &Adjacency, node: u32, mass: Option<Mass>) -> u64 {
    let mut hash = mass.map_or(0, |mass| scramble(mass.source.rotate_left(32) ^ mass.target));
    for (arc, &head) in graph.arcs(node).zip(graph.neighbours(node)) {
        hash = hash.wrapping_add(arc_hash(head, graph.length(arc)));
    }
    hash
}

fn arc_hash(head: u32, length: u64) -> u64 {
    scramble(u64::from(head) ^ length.rotate_left(32))
}

/// Spreads the bits of a number, so that sums of the results tell sets apart.
fn scramble(value: u64) -> u64 {
    let product = u128::from(value ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
    (product as u64 ^ (product >> 64) as u64).wrapping_mul(0xd6e8_feb8_6659_fd93)
}

/// What the pairs within each class give to each node of the piece, or to each arc if edges are scored.
fn credit_of_inner_pairs(piece: &Piece, classes: &Groups<u32>, totals: &[Mass], limit: u64) -> Vec<f64> {
    let graph = &piece.graph;
    let on_edges = piece.edges.is_some();
    let mut credit = vec![0.0; if on_edges { graph.arc_count() } else { graph.nodes() }];
    for (class, &total) in classes.iter().zip(totals) {
        let &[first, second, ..] = class else { continue };
        let are_open = graph.arc(first, second).is_none();
        let nearest = graph.arcs(first).map(|arc| graph.length(arc)).min().unwrap_or(0);
        let apart = if are_open { 2 * nearest } else { nearest };
        if apart > limit {
            continue;
        }
        if are_open {
            credit_open_twins(piece, class, total, &mut credit);
        } else if on_edges {
            credit_closed_twins(piece, class, &mut credit);
        }
    }
    credit
}

/// Open twins are joined through each of their nearest neighbours alike.
fn credit_open_twins(piece: &Piece, class: &[u32], total: Mass, credit: &mut [f64]) {
    let graph = &piece.graph;
    let shortest = graph.arcs(class[0]).map(|arc| graph.length(arc)).min();
    let shortest_arcs = |node: u32| graph.arcs(node).filter(|&arc| Some(graph.length(arc)) == shortest);
    let routes = shortest_arcs(class[0]).count() as f64;
    for &node in class {
        let mass = piece.masses[node as usize];
        let share = mass.pairs_with(total - mass) as f64 / routes;
        // Each pair is met from both its ends. A route has an edge at each end, but only one node in the middle.
        for arc in shortest_arcs(node) {
            if piece.edges.is_some() {
                credit[arc] += share;
            } else {
                credit[graph.heads.items()[arc] as usize] += share / 2.0;
            }
        }
    }
}

/// Closed twins are joined by their own edge, and through no node.
fn credit_closed_twins(piece: &Piece, class: &[u32], arc_credit: &mut [f64]) {
    for &node in class {
        for &twin in class {
            if let Some(arc) = piece.graph.arc(node, twin) {
                arc_credit[arc] +=
                    piece.masses[node as usize].source as f64 * piece.masses[twin as usize].target as f64;
            }
        }
    }
}

/// Adds the credit of a piece's nodes or arcs to the scores of the graph's nodes or edges.
fn add_to_scores(piece: &Piece, credit: &[f64], has_twin: impl Fn(u32) -> bool, scores: &mut [f64]) {
    let Some(edges) = &piece.edges else {
        for (&node, credit) in piece.nodes.iter().zip(credit) {
            scores[node as usize] += credit;
        }
        return;
    };
    for edge in edges {
        let [u, v] = edge.ends;
        // No other edge has any credit, so its arcs need not be looked up.
        if has_twin(u) || has_twin(v) {
            let arcs = [piece.graph.arc(u, v), piece.graph.arc(v, u)];
            scores[edge.original as usize] += arcs.iter().flatten().map(|&arc| credit[arc]).sum::<f64>();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::reduce::network::Network;

    fn merged(edges: &[[u32; 2]], lengths: &[u64]) -> (Vec<u32>, [f64; 4]) {
        let network = Network { directed: false, edges, lengths, masses: &[Mass::ONE; 4], on_edges: false };
        let piece = Piece::new(network, vec![0, 1, 2, 3], network.masses.to_vec(), 0..edges.len() as u32, &mut [0; 4]);
        let mut scores = [0.0; 4];
        (merge(&piece, u64::MAX, &mut scores).class_of, scores)
    }

    // 0 - 1
    // | / |
    // 2 - 3
    #[test]
    fn twins_merge_whether_or_not_they_are_adjacent() {
        let edges = [[0, 1], [0, 2], [1, 2], [1, 3], [2, 3]];
        assert_eq!(merged(&edges, &[]), (vec![0, 1, 1, 0], [0.0, 1.0, 1.0, 0.0]));
    }

    #[test]
    fn weighted_twins_are_joined_through_their_nearest_neighbour_alone() {
        let edges = [[0, 1], [0, 2], [1, 3], [2, 3]];
        assert_eq!(merged(&edges, &[1, 2, 1, 2]), (vec![0, 1, 2, 0], [0.0, 2.0, 0.0, 0.0]));
    }
}
