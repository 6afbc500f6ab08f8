//! Numbers a block's nodes so that each run of 32 lies close together.
//!
//! The kernels search from 32 consecutive sources at once, one in each lane. They are fastest when the lanes share most
//! of their shortest paths. The numbering changes no score but for its last bits.
//!
//! - In a small world every node is near every other. Nodes go by their distance to the hub, and within one distance by
//!   their neighbours of highest degree, through which their paths leave.
//! - With lengths, a small world has few ties, and the shortest paths to the hub make a tree. Nodes go by a depth-first
//!   walk of that tree, since those of a subtree leave by the same way.
//! - Elsewhere, as in roads and meshes, each run is a *ball*: a node and those nearest to it that have no number yet.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::graph::{Adjacency, Groups, NONE};

/// The sources of one batch: as many as a kernel has lanes.
const BATCH: usize = 32;
/// How many arcs a ball may scan for each node that it is to number. A round choice that keeps the time linear.
const MAX_SCANNED_ARCS: usize = 64;
/// How many of its neighbours of highest degree a node is sorted by. A round choice.
const TOP_NEIGHBOURS: usize = 4;

/// The nodes in their new order.
pub(super) fn for_batches(graph: &Adjacency) -> Vec<u32> {
    let nodes = graph.nodes();
    if nodes <= BATCH {
        return (0..nodes as u32).collect();
    }
    // A node that no arc leaves is no source, and would waste its lane. So such sinks come last.
    let without_sinks =
        |order: Vec<u32>| order.into_iter().partition::<Vec<u32>, _>(|&node| !graph.arcs(node).is_empty());
    let (mut order, sinks) = if graph.is_small_world() {
        without_sinks(if graph.lengths.is_empty() { by_distance_to_hub(graph) } else { by_tree_of_hub(graph) })
    } else {
        let neighbours = graph.both_ways();
        let (sweep, sinks) = without_sinks(breadth_first(&neighbours, |_| ()));
        (gather_balls(&neighbours, &sweep, BATCH), sinks)
    };
    order.extend(sinks);
    order
}

/// The nodes that an arc leaves, in balls of this size.
pub(crate) fn in_balls(graph: &Adjacency, size: usize) -> Vec<u32> {
    let sweep: Vec<u32> = (0..graph.nodes() as u32).filter(|&node| !graph.arcs(node).is_empty()).collect();
    gather_balls(&graph.both_ways(), &sweep, size)
}

/// Lanes keep step if their sources are equally far from the hub, along the arcs.
fn by_distance_to_hub(graph: &Adjacency) -> Vec<u32> {
    let reversed = graph.directed.then(|| graph.reversed());
    let tails = &reversed.as_ref().unwrap_or(graph).heads;
    let ranks = ranks_by_degree(graph, tails);
    let top_neighbours: Vec<_> = graph.heads.iter().map(|heads| lowest_ranks(heads, &ranks)).collect();
    breadth_first(tails, |level| level.sort_by_key(|&node| top_neighbours[node as usize]))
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

/// The rank of each node, from 0 for the highest degree.
fn ranks_by_degree(graph: &Adjacency, tails: &Groups<u32>) -> Vec<u32> {
    let degree = |(heads, tails): (&[u32], &[u32])| heads.len() + if graph.directed { tails.len() } else { 0 };
    let degrees = graph.heads.iter().zip(tails.iter()).map(degree);
    let highest = degrees.clone().max().unwrap_or(0);
    let by_degree = Groups::new(highest + 1, degrees.map(|degree| (highest - degree) as u32).zip(0u32..));
    let mut ranks = vec![0; graph.nodes()];
    for (rank, &node) in (0..).zip(by_degree.items()) {
        ranks[node as usize] = rank;
    }
    ranks
}

/// The lowest ranks among these nodes, in order, padded with `NONE`.
fn lowest_ranks(nodes: &[u32], ranks: &[u32]) -> [u32; TOP_NEIGHBOURS] {
    let mut lowest = [NONE; TOP_NEIGHBOURS];
    for &node in nodes {
        // An insertion with no branch: each place keeps the lower rank and passes the higher one on.
        let mut passed = ranks[node as usize];
        for kept in &mut lowest {
            let higher = passed.max(*kept);
            *kept = passed.min(*kept);
            passed = higher;
        }
    }
    lowest
}

/// Breadth-first from the node of highest degree, then from each that is still unseen. `arrange` may reorder each level.
fn breadth_first(neighbours: &Groups<u32>, arrange: impl Fn(&mut [u32])) -> Vec<u32> {
    let hub = (0..neighbours.len()).max_by_key(|&node| neighbours[node].len());
    let mut is_seen = vec![false; neighbours.len()];
    let mut order = Vec::with_capacity(neighbours.len());
    for root in hub.into_iter().chain(0..neighbours.len()) {
        if is_seen[root] {
            continue;
        }
        is_seen[root] = true;
        let mut level = order.len()..order.len() + 1;
        order.push(root as u32);
        while !level.is_empty() {
            arrange(&mut order[level.clone()]);
            for at in level.clone() {
                for &other in &neighbours[order[at] as usize] {
                    if !is_seen[other as usize] {
                        is_seen[other as usize] = true;
                        order.push(other);
                    }
                }
            }
            level = level.end..order.len();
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
