//! Splits a graph at its cut nodes, into blocks with masses (Puzis and others, "Heuristics for speeding up
//! betweenness centrality computation", 2012).
//!
//! In a block, a node's source mass is all that reaches the block through it, and its target mass all that the block
//! reaches through it. A cut node also scores the pairs that it separates, and a bridge the pairs across it, so trees
//! need no search.

mod directed;
mod forest;
mod reach;

use forest::Forest;

use super::piece::Piece;
use super::{Mass, Network};
use crate::graph::{Groups, NONE};

/// Adds the closed forms to `scores`, and returns each block that is not a bridge. Its nodes keep their order, so that
/// it does not depend on the rest of the graph.
pub(super) fn split<'a, Edges: Iterator<Item = u32> + Clone>(
    network: Network<'a>,
    edges: Edges,
    scores: &mut [f64],
) -> impl Iterator<Item = Piece> + use<'a, Edges> {
    let mut forest = Forest::new(network, edges.clone());
    let mut blocks = forest.blocks(network, edges.clone());
    if !network.directed {
        weigh(&mut forest);
    } else if directed::weigh(&mut forest, network, edges.clone(), &blocks) {
        blocks = forest.blocks(network, edges.clone());
    }
    if network.on_edges {
        credit_bridges(&forest, network, edges, scores);
    } else {
        credit_cut_nodes(&forest, network, scores);
    }
    pieces(forest, network, blocks)
}

/// Where edges go both ways, paths join all of a component.
fn weigh(Forest { order, nodes }: &mut Forest) {
    for &node in order.iter().rev() {
        let child = nodes[node as usize];
        if let Some(parent) = nodes.get_mut(child.parent as usize) {
            parent.subtree = parent.subtree + child.subtree;
        }
    }
    for &node in order.iter() {
        if let Some(&parent) = nodes.get(nodes[node as usize].parent as usize) {
            let node = &mut nodes[node as usize];
            node.above = parent.above + parent.subtree - node.subtree;
        }
    }
}

fn credit_bridges(forest: &Forest, network: Network, edges: impl Iterator<Item = u32>, scores: &mut [f64]) {
    for edge in edges {
        let [tail, head] = network.edges[edge as usize];
        let (from, to) = match (&forest.nodes[tail as usize], &forest.nodes[head as usize]) {
            (child, _) if child.parent == head && child.block == NONE => (child.subtree, child.above),
            (_, child) if child.parent == tail && child.block == NONE => (child.above, child.subtree),
            _ => continue,
        };
        scores[edge as usize] += if network.directed { from.pairs_to(to) } else { from.pairs_with(to) } as f64;
    }
}

/// Each subtree that is cut off pairs with all the rest, but for its parent and the subtrees that have had their turn.
fn credit_cut_nodes(forest: &Forest, network: Network, scores: &mut [f64]) {
    let mut counted = network.masses.to_vec();
    for child in forest.nodes.iter().filter(|node| node.is_cut_off) {
        let counted = &mut counted[child.parent as usize];
        scores[child.parent as usize] += child.subtree.pairs_with(child.above - *counted) as f64;
        *counted = *counted + child.subtree;
    }
}

fn pieces(forest: Forest, network: Network, [nodes, edges]: [Groups<u32>; 2]) -> impl Iterator<Item = Piece> {
    let mut hanging = if nodes.len() == 0 { Vec::new() } else { network.masses.to_vec() };
    let mut tops = vec![None; nodes.len()];
    for child in forest.nodes[..hanging.len()].iter().filter(|node| node.is_cut_off) {
        hanging[child.parent as usize] = hanging[child.parent as usize] + child.subtree;
        if let Some(top) = tops.get_mut(child.block as usize) {
            *top = Some((child.parent, child.above));
        }
    }
    let mut place = vec![0; hanging.len()];
    tops.into_iter().enumerate().filter_map(move |(block, top)| {
        let (top, above): (u32, Mass) = top?;
        let masses =
            nodes[block].iter().map(|&node| if node == top { above } else { hanging[node as usize] }).collect();
        Some(Piece::new(network, nodes[block].to_vec(), masses, edges[block].iter().copied(), &mut place))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::oracle::{self, Case};
    use crate::reduce::Reduction;

    /// A node, and its source and target masses.
    type Member = (u32, u64, u64);

    /// The closed forms, and the blocks.
    fn split_up(directed: bool, edges: &[[u32; 2]]) -> (Vec<f64>, Vec<Vec<Member>>) {
        let case = Case::plain(directed, edges.to_vec());
        let mut scores = vec![0.0; case.masses.len()];
        let describe = |piece: Piece| {
            piece.nodes.iter().zip(piece.masses).map(|(&node, mass)| (node, mass.source, mass.target)).collect()
        };
        let blocks = split(case.network(), 0..edges.len() as u32, &mut scores).map(describe).collect();
        (scores, blocks)
    }

    // 0       4
    // | > 2 - 3 < |     two triangles, a bridge between them, and a leaf
    // 1       5 - 6
    const TRIANGLES: [[u32; 2]; 8] = [[0, 1], [1, 2], [2, 0], [2, 3], [3, 4], [4, 5], [5, 3], [5, 6]];

    #[test]
    fn a_node_weighs_all_that_reaches_its_block_through_it() {
        let (scores, blocks) = split_up(false, &TRIANGLES);
        assert_eq!(scores, [0.0, 0.0, 16.0, 18.0, 0.0, 10.0, 0.0]);
        assert_eq!(blocks, [[(0, 1, 1), (1, 1, 1), (2, 5, 5)], [(3, 4, 4), (4, 1, 1), (5, 2, 2)]]);
    }

    #[test]
    fn a_one_way_bridge_carries_sources_forwards_and_targets_back() {
        let (scores, blocks) = split_up(true, &TRIANGLES);
        assert_eq!(scores, [0.0, 0.0, 8.0, 9.0, 0.0, 5.0, 0.0]);
        assert_eq!(blocks, [[(0, 1, 1), (1, 1, 1), (2, 1, 5)], [(3, 4, 1), (4, 1, 1), (5, 1, 2)]]);
    }

    #[test]
    fn a_directed_tree_leaves_no_block() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut edges = Vec::new();
        for node in 1..60 {
            let parent = random.u32(..node);
            edges.extend(&[[node, parent], [parent, node]][[0..1, 1..2, 0..2][random.usize(..3)].clone()]);
        }
        for on_edges in [false, true] {
            let case = Case { on_edges, ..Case::plain(true, edges.clone()) };
            let (reduction, blocks) = Reduction::of(case.network());
            assert!(blocks.is_empty());
            assert_eq!(reduction.expand([].into_iter()), oracle::betweenness(case.network()));
        }
    }

    // 0 -> 1 -> 2 -> ... with an arc over each node, and below each a bridge to a triangle
    #[test]
    fn cut_nodes_stay_whole_where_their_reach_would_take_long_to_find() {
        let mut edges: Vec<[u32; 2]> = (2..100).flat_map(|node| [[node - 2, node], [node - 1, node]]).collect();
        edges.push([0, 1]);
        for (node, at) in (0..100).zip((100..).step_by(3)) {
            edges.extend([[node, at], [at, at + 1], [at + 1, at + 2], [at + 2, at]]);
        }
        let largest = split_up(true, &edges).1.iter().map(Vec::len).max();
        assert!((Some(101)..Some(400)).contains(&largest), "{largest:?}");
        for case in [false, true].map(|on_edges| Case { on_edges, ..Case::plain(true, edges.clone()) }) {
            let options = crate::Options { edges: case.on_edges, ..Default::default() };
            let found = crate::betweenness(&case.graph(), &options).unwrap();
            oracle::assert_close(found.betweenness(), &oracle::betweenness(case.network()), ());
        }
    }
}
