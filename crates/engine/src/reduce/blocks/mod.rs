//! Splits a graph at its cut nodes, into blocks with masses (Puzis and others, "Heuristics for speeding up
//! betweenness centrality computation", 2012).
//!
//! With directions ignored, a *cut node* is one whose removal parts its component. Cut nodes divide the edges into
//! *blocks*, which have no cut node of their own, and *bridges*, which lie on no cycle. A shortest path enters a block at
//! one node and leaves it at another, and between those it is a shortest path of the block alone. So each block is
//! searched by itself, with each of its nodes standing in for all that lies behind it:
//!
//! - a node's *source mass* in a block is its own, and that of every source that reaches the block through it;
//! - its *target mass* is its own, and that of every target that the block reaches through it.
//!
//! ```text
//! 0 ─┐       ┌─ 4          With masses of 1, node 2 weighs 5 in the left block: itself, and 3, 4, 5 and 6.
//! │  2 ───── 3  │          In the right block 3 weighs 4, and 5 weighs 2.
//! 1 ─┘       └─ 5 ── 6     The bridges 2-3 and 5-6 need no search.
//! ```
//!
//! A search credits the nodes strictly inside a path. That leaves the pairs that pass a cut node from one of its sides
//! to another, and those that cross a bridge. Both are products of masses, so a tree needs no search at all.
//!
//! [`split`] makes these passes:
//!
//! 1. `forest` roots each component, and finds the subtrees that a cut node cuts off.
//! 2. `lists` gathers the nodes and the edges of each block.
//! 3. Each cut is weighed: how much mass does a path join to the cut node from inside the subtree, and how much from
//!    outside? If edges go both ways, all of it. If not, `directed` finds out, with the help of `reach`.
//! 4. Cut nodes, or bridges, get their closed forms.
//! 5. Each block becomes a [`Piece`], with its masses.
//!
//! `farness` uses the same blocks for sums of distances.

mod directed;
mod farness;
mod forest;
mod lists;
mod reach;

use directed::Outcome;
pub(crate) use farness::Farness;
use forest::{BlockId, Forest};
use lists::BlockLists;

use super::network::{Mass, Network};
use super::piece::Piece;

/// Splits the components that these `edges` make up. Adds the closed forms to `scores`, and returns the blocks. A
/// block's nodes keep their order, so that it does not depend on the rest of the graph.
pub(super) fn split<'a, Edges: Iterator<Item = u32> + Clone>(
    network: Network<'a>,
    edges: Edges,
    scores: &mut [f64],
) -> impl Iterator<Item = Piece> + use<'a, Edges> {
    let mut forest = Forest::new(network, edges.clone());
    let mut blocks = BlockLists::new(&forest, network, edges.clone());
    if network.directed {
        if directed::weigh_cuts(&mut forest, network, edges.clone(), &blocks) == Outcome::SomeCutsUndone {
            blocks = BlockLists::new(&forest, network, edges.clone());
        }
    } else {
        weigh_undirected_cuts(&mut forest);
    }
    if network.on_edges {
        credit_bridges(&forest, network, edges, scores);
    } else {
        credit_cut_nodes(&forest, network, scores);
    }
    pieces(&forest, network, blocks)
}

/// Where edges go both ways, paths join all of a component. So the inside of a cut is the sum over the subtree, and the
/// outside is the rest of the component.
fn weigh_undirected_cuts(Forest { order, nodes }: &mut Forest) {
    for &node in order.iter().rev() {
        let child = nodes[node as usize];
        if let Some(parent) = child.parent() {
            nodes[parent].inside += child.inside;
        }
    }
    for &node in order.iter() {
        let child = nodes[node as usize];
        if let Some(parent) = child.parent() {
            let component = nodes[parent].outside + nodes[parent].inside;
            nodes[node as usize].outside = component - child.inside;
        }
    }
}

/// A bridge scores every pair from its one side to its other. Its copies share them.
fn credit_bridges(forest: &Forest, network: Network, edges: impl Iterator<Item = u32>, scores: &mut [f64]) {
    let mut edges = edges.map(|edge| edge as usize).peekable();
    while let Some(edge) = edges.next() {
        let [tail, head] = network.edges[edge];
        let mut copies = edge..edge + 1;
        while edges.next_if(|&next| network.edges[next] == [tail, head]).is_some() {
            copies.end += 1;
        }
        let of_tail = &forest.nodes[tail as usize];
        let of_head = &forest.nodes[head as usize];
        let (from, to) = if of_tail.has_bridge_to(head) {
            (of_tail.inside, of_tail.outside)
        } else if of_head.has_bridge_to(tail) {
            (of_head.outside, of_head.inside)
        } else {
            continue;
        };
        let pairs = if network.directed { from.pairs_to(to) } else { from.pairs_with(to) };
        let share = pairs as f64 / copies.len() as f64;
        for score in &mut scores[copies] {
            *score += share;
        }
    }
}

/// A cut node scores the pairs between each subtree that it cuts off and all that is outside that subtree.
fn credit_cut_nodes(forest: &Forest, network: Network, scores: &mut [f64]) {
    // What to leave out of the outside: the cut node itself, which is an end of its pairs and not inside them, and its
    // earlier subtrees, whose pairs with this one have been counted.
    let mut left_out = network.masses.to_vec();
    for child in forest.cut_off() {
        let cut_node = child.parent as usize;
        scores[cut_node] += child.inside.pairs_with(child.outside - left_out[cut_node]) as f64;
        left_out[cut_node] += child.inside;
    }
}

/// Gives each block its masses. Its top stands for all that is outside the block's subtree. Any other node stands for
/// itself and the subtrees that it cuts off.
fn pieces<'a>(forest: &Forest, network: Network<'a>, blocks: BlockLists) -> impl Iterator<Item = Piece> + use<'a> {
    let mut tops: Vec<Option<(u32, Mass)>> = vec![None; blocks.count()];
    let mut with_subtrees = Vec::new();
    // A forest has no blocks, and is spared this pass and its memory.
    if blocks.count() > 0 {
        with_subtrees = network.masses.to_vec();
        for child in forest.cut_off() {
            with_subtrees[child.parent as usize] += child.inside;
            if let Some(block) = child.block.index() {
                tops[block] = Some((child.parent, child.outside));
            }
        }
    }
    let mut scratch = vec![0; with_subtrees.len()];
    (0..).map(BlockId).zip(tops).filter_map(move |(block, top)| {
        // A block that was merged into another has no top.
        let (top, outside) = top?;
        let nodes = blocks.nodes(block);
        let mass = |&node: &u32| if node == top { outside } else { with_subtrees[node as usize] };
        let edges = blocks.edges(block).iter().copied();
        Some(Piece::new(network, nodes.to_vec(), nodes.iter().map(mass).collect(), edges, &mut scratch))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::oracle::{self, Case};
    use crate::reduce::reduction::Reduction;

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

    /// The graph that is drawn at the top of this file.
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

    /// The graph that is drawn at the top of `directed.rs`.
    #[test]
    fn a_directed_cut_counts_only_what_a_path_joins_to_it() {
        let (scores, blocks) = split_up(true, &[[0, 1], [1, 2], [2, 3], [1, 3], [3, 4], [5, 2]]);
        assert_eq!(scores, [0.0, 3.0, 2.0, 4.0, 0.0, 0.0]);
        assert_eq!(blocks, [[(1, 2, 1), (2, 2, 1), (3, 1, 2)]]);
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
