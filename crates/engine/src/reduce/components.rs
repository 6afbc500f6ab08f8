//! The weak components of a directed graph, and those among them that are really undirected.

use super::{Mass, Network};

#[derive(Debug)]
pub(super) struct Split {
    /// The arcs that are not in `mirrors`.
    pub one_way: Vec<u32>,
    /// The arcs, in opposite pairs, of each component in which every arc has a mirror of its own
    /// length and every node weighs as much as a source as it does as a target.
    pub mirrors: Vec<[u32; 2]>,
}

pub(super) fn split(network: Network) -> Split {
    let count = network.masses.len();
    let root = roots(count, network.edges);
    let component = |edge: u32| root[network.edges[edge as usize][0] as usize];
    let every_edge = 0..network.edges.len() as u32;

    // Most directed components show it in their degrees, and need no sorting.
    let mut surplus = vec![0i32; count];
    for &[tail, head] in network.edges {
        surplus[tail as usize] += 1;
        surplus[head as usize] -= 1;
    }
    let mut mirrored = vec![true; count];
    for (node, mass) in network.masses.iter().enumerate() {
        mirrored[root[node] as usize] &= surplus[node] == 0 && mass.source == mass.target;
    }
    let key = |&edge: &u32| {
        let [tail, head] = network.edges[edge as usize];
        (tail.min(head), tail.max(head), network.lengths.get(edge as usize))
    };
    let mut candidates: Vec<u32> = every_edge.clone().filter(|&edge| mirrored[component(edge) as usize]).collect();
    candidates.sort_by_cached_key(key);
    let mut mirrors = Vec::new();
    for alike in candidates.chunk_by(|a, b| key(a) == key(b)) {
        match *alike {
            [edge, mirror] => mirrors.push([edge, mirror]),
            _ => mirrored[component(alike[0]) as usize] = false,
        }
    }
    mirrors.retain(|&[edge, _]| mirrored[component(edge) as usize]);

    Split { one_way: every_edge.filter(|&edge| !mirrored[component(edge) as usize]).collect(), mirrors }
}

/// For each node of an undirected network, the weight of the connected pairs that it is an end of.
pub(crate) fn endpoints(network: Network) -> Vec<f64> {
    let root = roots(network.masses.len(), network.edges);
    let mut totals = vec![Mass::default(); root.len()];
    root.iter().zip(network.masses).for_each(|(&root, &mass)| totals[root as usize] = totals[root as usize] + mass);
    root.iter().zip(network.masses).map(|(&root, &mass)| mass.pairs_with(totals[root as usize] - mass) as f64).collect()
}

/// The lowest node of each node's weak component, by union-find with path halving.
pub fn roots(count: usize, edges: &[[u32; 2]]) -> Vec<u32> {
    let mut parent: Vec<u32> = (0..count as u32).collect();
    for ends in edges {
        let [a, b] = ends.map(|mut node| {
            while parent[node as usize] != node {
                parent[node as usize] = parent[parent[node as usize] as usize];
                node = parent[node as usize];
            }
            node
        });
        parent[a.max(b) as usize] = a.min(b);
    }
    for node in 0..count {
        parent[node] = parent[parent[node] as usize];
    }
    parent
}

#[cfg(test)]
mod tests {
    use super::*;

    // 0 <-> 1     2 -> 3 -> 4 -> 2     5 <-> 6, longer one way
    #[test]
    fn only_components_mirrored_at_equal_lengths_become_undirected() {
        let edges = [[0, 1], [2, 3], [3, 4], [4, 2], [1, 0], [5, 6], [6, 5]];
        let lengths = [3, 1, 1, 1, 3, 1, 2];
        let found = split(Network {
            directed: true,
            edges: &edges,
            lengths: &lengths,
            masses: &[Mass::ONE; 7],
            on_edges: false,
        });
        assert_eq!(found.mirrors, [[0, 4]]);
        assert_eq!(found.one_way, [1, 2, 3, 5, 6]);
    }
}
