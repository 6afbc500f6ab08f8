//! Numbers a block's nodes so that each run of 32 lies close together.
//!
//! Such a run is a good batch of sources: its lanes share most of their shortest paths.

use crate::graph::{Adjacency, Groups, NONE};

const BALL: usize = 32;
/// How many arcs a ball may scan in search of nodes that have no number yet.
const PATIENCE: usize = 64 * BALL;

/// The nodes in their new order.
pub(super) fn by_balls(graph: &Adjacency) -> Vec<u32> {
    let nodes = graph.nodes();
    if nodes <= BALL {
        return (0..nodes as u32).collect();
    }
    // A node that no arc leaves is no source, and would waste its lane.
    let apart = |sweep: Vec<u32>| sweep.into_iter().partition::<Vec<u32>, _>(|&node| !graph.arcs(node).is_empty());
    let (mut sweep, sinks) = if graph.is_small_world() {
        // Lanes keep step if their sources are equally far from the hub, along the arcs.
        let back = graph.directed.then(|| graph.reversed());
        let tails = &back.as_ref().unwrap_or(graph).heads;
        let best_known = best_known_neighbours(graph, tails);
        apart(breadth_first(tails, |level| level.sort_by_key(|&node| best_known[node as usize])))
    } else {
        let neighbours = graph.both_ways();
        let (sweep, sinks) = apart(breadth_first(&neighbours, |_| ()));
        (gather_balls(&neighbours, &sweep), sinks)
    };
    sweep.extend(sinks);
    sweep
}

/// For each node, the ranks by degree of its four highest neighbours. In a small world, nodes that agree in
/// those have most of their shortest paths in common.
fn best_known_neighbours(graph: &Adjacency, tails: &Groups<u32>) -> Vec<[u32; 4]> {
    let degree = |(heads, tails): (&[u32], &[u32])| heads.len() + if graph.directed { tails.len() } else { 0 };
    let degrees = graph.heads.iter().zip(tails.iter()).map(degree);
    let most = degrees.clone().max().unwrap_or(0);
    let by_degree = Groups::new(most + 1, degrees.map(|degree| (most - degree) as u32).zip(0u32..));
    let mut ranks = vec![0; graph.nodes()];
    (0..).zip(by_degree.items()).for_each(|(rank, &node)| ranks[node as usize] = rank);
    let best = |heads: &[u32]| {
        heads.iter().fold([NONE; 4], |best, &head| {
            let mut rank = ranks[head as usize];
            best.map(|other| {
                let lower = other.min(rank);
                rank = other.max(rank);
                lower
            })
        })
    };
    graph.heads.iter().map(best).collect()
}

/// Breadth-first from the node of highest degree. `arrange` may reorder each level.
fn breadth_first(neighbours: &Groups<u32>, arrange: impl Fn(&mut [u32])) -> Vec<u32> {
    let hub = (0..neighbours.len()).max_by_key(|&node| neighbours[node].len());
    let mut seen = vec![false; neighbours.len()];
    let mut order = Vec::with_capacity(neighbours.len());
    for root in hub.into_iter().chain(0..neighbours.len()) {
        let mut start = order.len();
        if !std::mem::replace(&mut seen[root], true) {
            order.push(root as u32);
        }
        while start < order.len() {
            let level = start..order.len();
            start = level.end;
            arrange(&mut order[level.clone()]);
            for at in level {
                let is_new = |&&other: &&u32| !std::mem::replace(&mut seen[other as usize], true);
                order.extend(neighbours[order[at] as usize].iter().filter(is_new));
            }
        }
    }
    order
}

/// Reorders `sweep`: from each node that is left, takes the nearest others until a run is full.
fn gather_balls(neighbours: &Groups<u32>, sweep: &[u32]) -> Vec<u32> {
    let mut is_left = vec![false; neighbours.len()];
    sweep.iter().for_each(|&node| is_left[node as usize] = true);
    let mut seen_from = vec![NONE; neighbours.len()];
    let (mut order, mut ball) = (Vec::with_capacity(sweep.len()), Vec::new());
    for &centre in sweep {
        if !std::mem::take(&mut is_left[centre as usize]) {
            continue;
        }
        order.push(centre);
        ball.clear();
        ball.push(centre);
        seen_from[centre as usize] = centre;
        let (mut next, mut patience) = (0, PATIENCE);
        while next < ball.len() && patience > 0 && order.len() % BALL != 0 {
            for &other in neighbours[ball[next] as usize].iter().take(patience) {
                patience -= 1;
                if std::mem::replace(&mut seen_from[other as usize], centre) != centre {
                    ball.push(other);
                    if order.len() % BALL != 0 && std::mem::take(&mut is_left[other as usize]) {
                        order.push(other);
                    }
                }
            }
            next += 1;
        }
    }
    order
}
