//! Weighs the two sides of each cut in a directed graph, where only some of a side has a path to the cut or from it.

use super::forest::{Forest, Node};
use super::reach::Reach;
use crate::graph::{Groups, NONE};
use crate::reduce::{Mass, Network};

/// Where the reach of a cut node would take long to find, all that hangs from it joins its block. Returns whether any did.
pub(super) fn weigh(
    forest: &mut Forest,
    network: Network,
    edges: impl Iterator<Item = u32>,
    [members, arcs]: &[Groups<u32>; 2],
) -> bool {
    let Forest { order, nodes } = forest;
    let (mut goes_up, mut comes_down) = (vec![false; nodes.len()], vec![false; nodes.len()]);
    for [tail, head] in edges.map(|edge| network.edges[edge as usize]) {
        goes_up[tail as usize] |= nodes[tail as usize].parent == head;
        comes_down[head as usize] |= nodes[head as usize].parent == tail;
    }

    // From the leaves up, each node's own mass grows by what paths join to it from below.
    let (mut joined, mut is_cut_node) = (network.masses.to_vec(), vec![false; nodes.len()]);
    let (mut place, mut reaches) = (vec![0; nodes.len()], Vec::new());
    for child in order.iter().rev().map(|&node| node as usize) {
        let Node { parent, block, is_cut_off: true, .. } = nodes[child] else { continue };
        let subtree = if block == NONE {
            across(joined[child], goes_up[child], comes_down[child])
        } else {
            let members = &members[block as usize];
            (0..).zip(members).for_each(|(at, &node)| place[node as usize] = at);
            let ends = |&arc: &u32| network.edges[arc as usize].map(|end| place[end as usize]);
            let mut reach = Reach::new(members.len(), &arcs[block as usize].iter().map(ends).collect::<Vec<_>>());
            let below = members.iter().enumerate().filter(|&(_, &node)| node != parent);
            below.for_each(|(at, &node)| reach.add(at, joined[node as usize]));
            reaches.push_mut(reach).around(place[parent as usize] as usize)
        };
        nodes[child].subtree = subtree;
        (joined[parent as usize], is_cut_node[parent as usize]) = (joined[parent as usize] + subtree, true);
    }

    // From the roots down, that of each cut node grows by what they join to it from above.
    let mut is_known = vec![true; nodes.len()];
    for child in order.iter().map(|&node| node as usize) {
        let Node { parent, block, is_cut_off, subtree, .. } = nodes[child];
        let Some(&Node { block: of_parent, .. }) = nodes.get(parent as usize) else { continue };
        let reach = (is_cut_off && block != NONE).then(|| reaches.pop()).flatten();
        if if is_cut_off { !is_known[parent as usize] } else { block != of_parent } {
            (nodes[child].block, nodes[child].is_cut_off, is_known[child]) = (of_parent, false, false);
        } else if is_cut_off {
            let above = joined[parent as usize] - subtree;
            nodes[child].above = above;
            let Some(mut reach) = reach else {
                joined[child] = joined[child] + across(above, comes_down[child], goes_up[child]);
                continue;
            };
            let members = &members[block as usize];
            reach.add(members.partition_point(|&node| node < parent), above);
            for (at, &node) in members.iter().enumerate().filter(|&(_, &n)| n != parent && is_cut_node[n as usize]) {
                match reach.can_afford(at) {
                    true => joined[node as usize] = reach.around(at),
                    false => is_known[node as usize] = false,
                }
            }
        }
    }
    is_known.contains(&false)
}

/// What the far end of a bridge sees of a mass, given which of its two arcs there are.
fn across(mass: Mass, has_arc_there: bool, has_arc_back: bool) -> Mass {
    Mass { source: if has_arc_there { mass.source } else { 0 }, target: if has_arc_back { mass.target } else { 0 } }
}
