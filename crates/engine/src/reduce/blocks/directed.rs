//! Weighs the two sides of each cut in a directed graph.
//!
//! The cuts are those of the undirected graph, since any path from one side to the other must pass the cut node. But
//! only a part of each side has a path to the cut node, and another part a path from it. So a side weighs
//! (the sources in it that reach the cut node, the targets in it that the cut node reaches).
//!
//! Both passes grow one array, `joined`: for each node, the sources that reach it and the targets that it reaches, as
//! far as they are known. It starts as the node's own mass.
//!
//! ```text
//!      5 ──► 2 ────┐           One block, {1, 2, 3}, and three bridges. All masses are 1.
//!            ▲     ▼           Node 1 is the root, and the block's top.
//!      0 ──► 1 ──► 3 ──► 4
//!
//!  cut node   what hangs from it   inside (pass 1)   joined in the end   outside (pass 2)
//!      1      the bridge to 0      (1, 0)            (2, 4)              (1, 4)
//!      1      the block            (0, 3)            (2, 4)              (2, 1)
//!      2      the bridge to 5      (1, 0)            (4, 3)              (3, 3)
//!      3      the bridge to 4      (0, 1)            (5, 2)              (5, 1)
//! ```
//!
//! 1. **From the leaves up**, find the *inside* of each cut, and add it to `joined` of the cut node. A bridge lets
//!    sources through if it has an arc up, and targets if it has one down. In a block, [`Reach`] searches from the top,
//!    with every other node weighing all that is joined to it from below. So 1 reaches three targets in the block's
//!    subtree (2, 3 and 4), and no source there reaches 1: not even 5.
//! 2. **From the roots down**, find the *outside* of each cut. By then `joined` of the cut node is whole, so the outside
//!    is that less the inside. It is then handed down, to make `joined` whole for the cut nodes below: across a bridge
//!    as before, and in a block by giving it to the top and searching from each other cut node.
//!
//! The second pass could take quadratic time in a block with many cut nodes, so each block has a budget of steps. Once
//! that is spent, the cuts at its remaining nodes are undone: all that hangs from such a node, however deep, is merged
//! into the block, and is searched with it. That costs time, and changes no score. The cuts higher up keep their
//! weights, since those count paths and not blocks.

use super::forest::{BlockId, Forest, Node};
use super::lists::BlockLists;
use super::reach::{Member, Reach};
use crate::reduce::network::{Mass, Network};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Outcome {
    AllCutsKept,
    /// Some blocks have grown, so their lists are out of date.
    SomeCutsUndone,
}

/// Sets the inside and the outside of every node that is cut off. `arcs` are those that the forest was made of.
pub(super) fn weigh_cuts(
    forest: &mut Forest,
    network: Network,
    arcs: impl Iterator<Item = u32>,
    blocks: &BlockLists,
) -> Outcome {
    let mut weighing = Weighing::new(forest, network, arcs, blocks);
    let reaches = weighing.upwards(forest);
    weighing.downwards(forest, reaches)
}

/// What the two passes share. Each list has an entry for each node of the graph.
struct Weighing<'a> {
    network: Network<'a>,
    blocks: &'a BlockLists,
    /// Whether the node has an arc to its parent.
    has_arc_up: Vec<bool>,
    /// Whether it has an arc from its parent.
    has_arc_down: Vec<bool>,
    /// The sources that reach the node and the targets that it reaches, itself among both. After the first pass these
    /// are the ones that hang from it. The second adds all others, for the nodes that cut something off.
    joined: Vec<Mass>,
    /// Whether the node cuts something off. The first pass sets it.
    is_cut_node: Vec<bool>,
    /// Whether the second pass has given up making `joined` whole for the node, so that it may cut nothing off.
    is_given_up: Vec<bool>,
}

impl<'a> Weighing<'a> {
    fn new(forest: &Forest, network: Network<'a>, arcs: impl Iterator<Item = u32>, blocks: &'a BlockLists) -> Self {
        let count = forest.nodes.len();
        let mut has_arc_up = vec![false; count];
        let mut has_arc_down = vec![false; count];
        for [tail, head] in arcs.map(|arc| network.edges[arc as usize]) {
            has_arc_up[tail as usize] |= forest.nodes[tail as usize].parent == head;
            has_arc_down[head as usize] |= forest.nodes[head as usize].parent == tail;
        }
        Self {
            network,
            blocks,
            has_arc_up,
            has_arc_down,
            joined: network.masses.to_vec(),
            is_cut_node: vec![false; count],
            is_given_up: vec![false; count],
        }
    }

    /// The first pass. Returns the [`Reach`] of each block as a stack: the second pass meets the blocks in the opposite
    /// order.
    fn upwards(&mut self, Forest { order, nodes }: &mut Forest) -> Vec<Reach> {
        let mut reaches = Vec::new();
        let mut member_of = vec![Member::default(); nodes.len()];
        for child in order.iter().rev().map(|&node| node as usize) {
            let Node { parent, block, is_cut_off, .. } = nodes[child];
            if !is_cut_off {
                continue;
            }
            let inside = if block == BlockId::NONE {
                across_bridge(self.joined[child], self.has_arc_up[child], self.has_arc_down[child])
            } else {
                let mut reach = self.reach_below(block, parent, &mut member_of);
                let inside = reach.joined_to(member_of[parent as usize]);
                reaches.push(reach);
                inside
            };
            nodes[child].inside = inside;
            self.joined[parent as usize] += inside;
            self.is_cut_node[parent as usize] = true;
        }
        reaches
    }

    /// The [`Reach`] of a block in which the top weighs nothing as yet. Sets `member_of` for the block's nodes.
    fn reach_below(&self, block: BlockId, top: u32, member_of: &mut [Member]) -> Reach {
        let nodes = self.blocks.nodes(block);
        for (member, node) in members(nodes) {
            member_of[node as usize] = member;
        }
        let ends = |&arc: &u32| self.network.edges[arc as usize].map(|end| member_of[end as usize]);
        let arcs: Vec<[Member; 2]> = self.blocks.edges(block).iter().map(ends).collect();
        let mut reach = Reach::new(nodes.len(), &arcs);
        // These nodes come after the top in the forest's order, so all that hangs from them has been weighed.
        for (member, node) in members(nodes).filter(|&(_, node)| node != top) {
            reach.add_mass(member, self.joined[node as usize]);
        }
        reach
    }

    /// The second pass.
    fn downwards(&mut self, Forest { order, nodes }: &mut Forest, mut reaches: Vec<Reach>) -> Outcome {
        for child in order.iter().map(|&node| node as usize) {
            let Node { block, is_cut_off, inside, .. } = nodes[child];
            let Some(parent) = nodes[child].parent() else { continue };
            // A block's reach comes off the stack even if the block is about to be merged.
            let starts_block = is_cut_off && block != BlockId::NONE;
            let reach = if starts_block { reaches.pop() } else { None };

            // A cut cannot be weighed if its cut node was given up. A node that is not cut off started in the block of
            // its parent, so if the two differ now, the parent has been merged and the node must follow.
            let must_merge = if is_cut_off { self.is_given_up[parent] } else { block != nodes[parent].block };
            if must_merge {
                self.merge_into_parent(nodes, child, parent);
            } else if is_cut_off {
                let outside = self.joined[parent] - inside;
                nodes[child].outside = outside;
                match reach {
                    Some(reach) => self.hand_down_block(reach, block, parent as u32, outside),
                    None => self.hand_down_bridge(child, outside),
                }
            }
        }
        if self.is_given_up.contains(&true) { Outcome::SomeCutsUndone } else { Outcome::AllCutsKept }
    }

    /// Puts a node into the block of its parent. It is given up too, so that all that hangs from it follows.
    fn merge_into_parent(&mut self, nodes: &mut [Node], child: usize, parent: usize) {
        nodes[child].block = nodes[parent].block;
        nodes[child].is_cut_off = false;
        self.is_given_up[child] = true;
    }

    /// Makes `joined` whole for the lower end of a bridge.
    fn hand_down_bridge(&mut self, child: usize, outside: Mass) {
        self.joined[child] += across_bridge(outside, self.has_arc_down[child], self.has_arc_up[child]);
    }

    /// Makes `joined` whole for each cut node of a block below its top, or gives the node up.
    fn hand_down_block(&mut self, mut reach: Reach, block: BlockId, top: u32, outside: Mass) {
        let nodes = self.blocks.nodes(block);
        let top_member = Member(nodes.partition_point(|&node| node < top) as u32);
        reach.add_mass(top_member, outside);
        for (member, node) in members(nodes) {
            if node == top || !self.is_cut_node[node as usize] {
                continue;
            }
            if reach.can_afford(member) {
                self.joined[node as usize] = reach.joined_to(member);
            } else {
                self.is_given_up[node as usize] = true;
            }
        }
    }
}

/// Each node of a block, by its number in the block and by that in the graph.
fn members(nodes: &[u32]) -> impl Iterator<Item = (Member, u32)> {
    (0..).map(Member).zip(nodes.iter().copied())
}

/// What the far end of a bridge sees of the mass that is joined to the near end. Sources need an arc to the far end,
/// and targets need one back.
fn across_bridge(mass: Mass, has_arc_there: bool, has_arc_back: bool) -> Mass {
    Mass { source: if has_arc_there { mass.source } else { 0 }, target: if has_arc_back { mass.target } else { 0 } }
}
