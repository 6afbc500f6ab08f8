//! Orders the sources of a block so that those of a run leave their surroundings by the same ways.
//!
//! The shortest paths to a hub make a tree, and all the nodes of a subtree can leave through its root. So the order is
//! that of a depth-first walk of the tree. What has no path to the hub goes into the trees of lesser hubs.

use std::cmp::Reverse;

use crate::graph::{Block, Groups, NONE};

/// A source of a run.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Source {
    pub node: u32,
    /// Its distance to its hub. It only times the start of its search, and changes no score.
    pub depth: u32,
}

/// Every source of the block. Any stretch of them makes a good run.
pub(crate) fn sources_in_runs(block: &Block) -> Vec<Source> {
    let graph = &block.graph;
    let reversed = graph.directed.then(|| Groups::new(graph.nodes(), graph.ends().map(|(tail, head)| (head, tail))));
    let tails = reversed.as_ref().unwrap_or(&graph.heads);
    // A sink would gather sources that have nothing else in common.
    let mut hubs: Vec<u32> = (0..graph.nodes() as u32).filter(|&node| !graph.arcs(node).is_empty()).collect();
    hubs.sort_by_cached_key(|&node| Reverse(graph.arcs(node).len() * tails[node as usize].len()));

    let mut depths = vec![NONE; graph.nodes()];
    // The nodes in breadth-first order, in which the children of each lie together; and by place there, where they lie.
    let mut queue = Vec::with_capacity(hubs.len());
    let mut children = Vec::with_capacity(hubs.len());
    let mut sources = Vec::new();
    let mut stack = Vec::new();
    for hub in hubs {
        if depths[hub as usize] != NONE {
            continue;
        }
        depths[hub as usize] = 0;
        stack.push(queue.len());
        queue.push(hub);
        while let Some(&node) = queue.get(children.len()) {
            let first_child = queue.len();
            for &tail in &tails[node as usize] {
                if depths[tail as usize] == NONE {
                    depths[tail as usize] = depths[node as usize] + 1;
                    queue.push(tail);
                }
            }
            children.push(first_child..queue.len());
        }
        while let Some(place) = stack.pop() {
            let node = queue[place];
            if block.is_source(node) {
                sources.push(Source { node, depth: depths[node as usize] });
            }
            stack.extend(children[place].clone());
        }
    }
    sources
}
