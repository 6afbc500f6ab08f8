//! Merges twins: nodes with the same neighbours at the same lengths (Sarıyüce and others, "Graph
//! manipulations for fast centrality computation", 2017).
//!
//! No shortest path between other nodes passes two twins, so one node with several ways through it
//! stands for them all. The pairs among the twins themselves have a closed form.

use std::borrow::Cow;

use hashbrown::HashTable;

use super::Mass;
use super::piece::Piece;
use crate::graph::{Adjacency, Groups};

/// A piece with one node for each class of twins.
#[derive(Debug)]
pub(super) struct Quotient<'a> {
    pub graph: Cow<'a, Adjacency>,
    /// The sum over each class.
    pub masses: Vec<Mass>,
    pub class_of: Vec<u32>,
}

impl<'a> Quotient<'a> {
    pub fn trivial(piece: &'a Piece) -> Self {
        let class_of = (0..piece.graph.nodes() as u32).collect();
        Self { graph: Cow::Borrowed(&piece.graph), masses: piece.masses.clone(), class_of }
    }
}

/// Merges the twins of a piece, and adds the pairs among them to the graph's `scores`.
pub(super) fn merge<'a>(piece: &'a Piece, scores: &mut [f64]) -> Quotient<'a> {
    let (class_of, firsts) = classes(piece);
    if firsts.len() == class_of.len() {
        return Quotient::trivial(piece);
    }
    let members = Groups::new(firsts.len(), class_of.iter().copied().zip(0u32..));
    let total = |class: &[u32]| class.iter().fold(Mass::default(), |sum, &node| sum + piece.masses[node as usize]);
    let masses: Vec<Mass> = members.iter().map(total).collect();
    let mut graph = piece.graph.subgraph(&firsts);
    graph.ways = members.iter().map(|class| class.len() as f64).collect();
    if !graph.directed {
        credit_inner_pairs(piece, (&class_of, &members), &masses, scores);
    }
    Quotient { graph: Cow::Owned(graph), masses, class_of }
}

/// The class of each node, and the first node of each class.
fn classes(piece: &Piece) -> (Vec<u32>, Vec<u32>) {
    let graph = &piece.graph;
    // In a directed graph, only nodes that no path enters are merged: there are no pairs among them.
    let mut may_merge = vec![true; graph.nodes()];
    if graph.directed {
        graph.heads.items().iter().for_each(|&head| may_merge[head as usize] = false);
    }
    let may_be_adjacent = !graph.directed && graph.lengths.is_empty();
    // An edge's score depends on its own ends' masses, so twins split it evenly only if those are equal.
    let mass = |node: u32| piece.edges.as_ref().map(|_| piece.masses[node as usize]);
    let lengths = |node: u32| graph.lengths.get(graph.arcs(node));
    let apart = |a: u32, b: u32| graph.neighbours(a) == graph.neighbours(b) && lengths(a) == lengths(b);
    let adjacent = |a: u32, b: u32| {
        let others = |node: u32, twin: u32| graph.neighbours(node).iter().filter(move |&&other| other != twin);
        graph.arc(a, b).is_some() && others(a, b).eq(others(b, a))
    };

    let mut seen = HashTable::<(u64, u32)>::with_capacity(2 * graph.nodes());
    let (mut class_of, mut firsts) = (Vec::with_capacity(graph.nodes()), Vec::new());
    for node in 0..graph.nodes() as u32 {
        let own = mass(node).map_or(0, |mass| scramble(mass.source.rotate_left(32) ^ mass.target));
        let arcs = graph.arcs(node).zip(graph.neighbours(node));
        let arc_hash = |head: u32, length: u64| scramble(u64::from(head) ^ length.rotate_left(32));
        let open = arcs.fold(own, |sum, (arc, &head)| sum.wrapping_add(arc_hash(head, graph.length(arc))));
        let hashes = [open, open.wrapping_add(arc_hash(node, 1))];
        let hashes = &hashes[..usize::from(may_merge[node as usize]) + usize::from(may_be_adjacent)];
        let twin = hashes.iter().find_map(|&hash| {
            seen.find(hash, |&(theirs, other)| {
                theirs == hash
                    && mass(other) == mass(node)
                    && (apart(node, other) || may_be_adjacent && adjacent(node, other))
            })
        });
        if let Some(&(_, twin)) = twin {
            class_of.push(class_of[twin as usize]);
        } else {
            class_of.push(firsts.len() as u32);
            firsts.push(node);
            for &hash in hashes {
                seen.insert_unique(hash, (hash, node), |entry| entry.0);
            }
        }
    }
    (class_of, firsts)
}

/// Spreads the bits of a number, so that sums of the results tell sets apart.
fn scramble(value: u64) -> u64 {
    let product = u128::from(value ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
    (product as u64 ^ (product >> 64) as u64).wrapping_mul(0xd6e8_feb8_6659_fd93)
}

/// Adjacent twins are joined by their own edge, and others through each nearest neighbour alike.
fn credit_inner_pairs(piece: &Piece, (class_of, members): (&[u32], &Groups<u32>), masses: &[Mass], scores: &mut [f64]) {
    let graph = &piece.graph;
    let mut credit = vec![0.0; if piece.edges.is_some() { graph.arc_count() } else { graph.nodes() }];
    for (class, &total) in members.iter().zip(masses).filter(|(class, _)| class.len() > 1) {
        let mass = |node: u32| piece.masses[node as usize];
        if graph.arc(class[0], class[1]).is_some() {
            for &node in class.iter().filter(|_| piece.edges.is_some()) {
                for (arc, &twin) in class.iter().filter_map(|twin| Some((graph.arc(node, *twin)?, twin))) {
                    credit[arc] += mass(node).source as f64 * mass(twin).target as f64;
                }
            }
            continue;
        }
        let least = graph.arcs(class[0]).map(|arc| graph.length(arc)).min();
        let nearest = |node: u32| graph.arcs(node).filter(|&arc| Some(graph.length(arc)) == least);
        let routes = nearest(class[0]).count() as f64;
        for &node in class {
            // Each pair is met from both its ends, and has an edge at each.
            let share = mass(node).pairs_with(total - mass(node)) as f64 / routes;
            for arc in nearest(node) {
                match piece.edges {
                    Some(_) => credit[arc] += share,
                    None => credit[graph.heads.items()[arc] as usize] += share / 2.0,
                }
            }
        }
    }
    let is_twin = |&node: &u32| members[class_of[node as usize] as usize].len() > 1;
    match &piece.edges {
        Some(edges) => edges.iter().filter(|(_, ends)| ends.iter().any(is_twin)).for_each(|&(edge, [u, v])| {
            scores[edge as usize] +=
                [graph.arc(u, v), graph.arc(v, u)].iter().flatten().map(|&arc| credit[arc]).sum::<f64>();
        }),
        None => piece.nodes.iter().zip(credit).for_each(|(&node, credit)| scores[node as usize] += credit),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::reduce::Network;

    fn merged(edges: &[[u32; 2]], lengths: &[u64]) -> (Vec<u32>, [f64; 4]) {
        let network = Network { directed: false, edges, lengths, masses: &[Mass::ONE; 4], on_edges: false };
        let piece = Piece::new(network, vec![0, 1, 2, 3], network.masses.to_vec(), 0..edges.len() as u32, &mut [0; 4]);
        let mut scores = [0.0; 4];
        (merge(&piece, &mut scores).class_of, scores)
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
