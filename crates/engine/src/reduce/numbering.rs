//! Numbers a block's nodes so that each run of 32 lies close together.
//!
//! The kernels search from 32 consecutive sources at once, one in each lane. They are fastest when the lanes share most
//! of their shortest paths. The numbering changes no score but for its last bits.
//!
//! - In a small world every node is near every other. Nodes go by their distances to some [`landmarks`] of high degree,
//!   through which their paths leave.
//! - With lengths, a small world has few ties, and the shortest paths to the hub make a tree. Nodes go by a depth-first
//!   walk of that tree, since those of a subtree leave by the same way.
//! - Elsewhere, as in roads and meshes, each run is a *ball*: a node and those nearest to it that have no number yet.
//!
//! In a small world the hub comes first, which is where [`Adjacency::to_hub`] looks for it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::landmarks;
use crate::graph::{Adjacency, Groups, NONE};

/// The sources of one batch: as many as a kernel has lanes.
const BATCH: usize = 32;
/// How many arcs a ball may scan for each node that it is to number. A round choice that keeps the time linear.
const MAX_SCANNED_ARCS: usize = 64;

/// The nodes in their new order.
pub(super) fn for_batches(graph: &Adjacency) -> Vec<u32> {
    let nodes = graph.nodes();
    if nodes <= BATCH {
        return (0..nodes as u32).collect();
    }
    let (mut order, sinks) = if !graph.is_small_world() {
        by_balls(graph)
    } else if graph.lengths.is_empty() {
        by_landmarks(graph)
    } else {
        without_sinks(graph, by_tree_of_hub(graph))
    };
    order.extend(sinks);
    order
}

/// The nodes that an arc leaves, in balls of this size.
pub(crate) fn in_balls(graph: &Adjacency, size: usize) -> Vec<u32> {
    let sweep: Vec<u32> = (0..graph.nodes() as u32).filter(|&node| !graph.arcs(node).is_empty()).collect();
    gather_balls(&graph.both_ways(), &sweep, size)
}

/// Splits off the nodes that no arc leaves. Such a sink is no source, and would waste its lane, so they come last.
fn without_sinks(graph: &Adjacency, order: Vec<u32>) -> (Vec<u32>, Vec<u32>) {
    order.into_iter().partition(|&node| !graph.arcs(node).is_empty())
}

/// Returns the sources and the sinks. The balls sweep outwards from a node of the highest degree.
fn by_balls(graph: &Adjacency) -> (Vec<u32>, Vec<u32>) {
    let neighbours = graph.both_ways();
    let centre = (0..graph.nodes()).max_by_key(|&node| neighbours[node].len()).unwrap_or(0);
    let (sweep, sinks) = without_sinks(graph, breadth_first(&neighbours, centre));
    (gather_balls(&neighbours, &sweep, BATCH), sinks)
}

/// Returns the sources and the sinks. Sources that the landmarks do not tell apart stay in breadth-first order.
fn by_landmarks(graph: &Adjacency) -> (Vec<u32>, Vec<u32>) {
    let reversed = graph.directed.then(|| graph.reversed());
    let tails = &reversed.as_ref().unwrap_or(graph).heads;
    let landmarks = landmarks::choose(graph, tails);
    let hub = landmarks[0];
    let (mut order, sinks) = without_sinks(graph, breadth_first(tails, hub as usize));
    landmarks::gather_alike(&mut order, BATCH, &landmarks, graph);
    if let Some(place) = order.iter().position(|&node| node == hub) {
        order.swap(0, place);
    }
    (order, sinks)
}

/// Each node comes before those whose shortest way to the hub it is the next step of, by Dijkstra's search. What has no
/// way there hangs from further roots.
fn by_tree_of_hub(graph: &Adjacency) -> Vec<u32> {
    let reversed = graph.directed.then(|| graph.reversed());
    let backwards = reversed.as_ref().unwrap_or(graph);
    let nodes = graph.nodes() as u32;
    let hub = (0..nodes).max_by_key(|&node| graph.arcs(node).len() * backwards.arcs(node).len());
    let mut distances = vec![u64::MAX; graph.nodes()];
    let mut is_settled = vec![false; graph.nodes()];
    // Each node under its parent, the nearest first. The roots are under one more node.
    let mut settled = Vec::with_capacity(graph.nodes());
    let mut queue = BinaryHeap::new();
    for root in hub.into_iter().chain(0..nodes) {
        queue.push(Reverse((0, root, nodes)));
        while let Some(Reverse((distance, node, parent))) = queue.pop() {
            if std::mem::replace(&mut is_settled[node as usize], true) {
                continue;
            }
            settled.push((parent, node));
            for (arc, &tail) in backwards.arcs(node).zip(backwards.neighbours(node)) {
                let through_node = distance + backwards.length(arc);
                if through_node < distances[tail as usize] {
                    distances[tail as usize] = through_node;
                    queue.push(Reverse((through_node, tail, node)));
                }
            }
        }
    }
    let children = Groups::new(graph.nodes() + 1, settled.iter().copied());
    let mut order = Vec::with_capacity(graph.nodes());
    let mut stack: Vec<u32> = children[graph.nodes()].iter().rev().copied().collect();
    while let Some(node) = stack.pop() {
        order.push(node);
        stack.extend(children[node as usize].iter().rev());
    }
    order
}

/// Breadth-first from `first`, then from each node that is still unseen.
fn breadth_first(neighbours: &Groups<u32>, first: usize) -> Vec<u32> {
    let mut is_seen = vec![false; neighbours.len()];
    let mut order = Vec::with_capacity(neighbours.len());
    let mut next = 0;
    for root in std::iter::once(first).chain(0..neighbours.len()) {
        if !std::mem::replace(&mut is_seen[root], true) {
            order.push(root as u32);
        }
        while let Some(&node) = order.get(next) {
            next += 1;
            for &other in &neighbours[node as usize] {
                if !is_seen[other as usize] {
                    is_seen[other as usize] = true;
                    order.push(other);
                }
            }
        }
    }
    order
}

/// Reorders `sweep`: from each node that has no number yet, takes the nearest such others until it has `size`.
fn gather_balls(neighbours: &Groups<u32>, sweep: &[u32], size: usize) -> Vec<u32> {
    let mut is_waiting = vec![false; neighbours.len()];
    for &node in sweep {
        is_waiting[node as usize] = true;
    }
    let is_full = |order: &[u32]| order.len().is_multiple_of(size);
    let mut order = Vec::with_capacity(sweep.len());
    // The breadth-first search of one ball. It passes through nodes that have their numbers, too.
    let mut queue = Vec::new();
    let mut seen_from = vec![NONE; neighbours.len()];
    for &centre in sweep {
        if !std::mem::take(&mut is_waiting[centre as usize]) {
            continue;
        }
        order.push(centre);
        queue.clear();
        queue.push(centre);
        seen_from[centre as usize] = centre;
        let mut next = 0;
        let mut arcs_left = MAX_SCANNED_ARCS * size;
        while next < queue.len() && arcs_left > 0 && !is_full(&order) {
            for &other in neighbours[queue[next] as usize].iter().take(arcs_left) {
                arcs_left -= 1;
                if seen_from[other as usize] == centre {
                    continue;
                }
                seen_from[other as usize] = centre;
                queue.push(other);
                if !is_full(&order) && std::mem::take(&mut is_waiting[other as usize]) {
                    order.push(other);
                }
            }
            next += 1;
        }
    }
    order
}
