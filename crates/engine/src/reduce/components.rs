//! The weak components of a graph, and those of a directed one that are really undirected.
//!
//! A component is *mirrored* if every arc has an opposite one of its own length, and every node weighs as much as a
//! source as it does as a target. It then scores as an undirected graph, to which more reductions apply.

use super::condensation::Condensation;
use super::network::{Mass, Network};
use crate::graph::Groups;

/// The arcs of a directed network, by the kind of their component.
#[derive(Debug)]
pub(super) struct Arcs {
    /// Those of the components that are not mirrored.
    pub one_way: Vec<u32>,
    /// Those of the mirrored components, in opposite pairs.
    pub mirrors: Vec<[u32; 2]>,
}

pub(super) fn find_mirrors(network: Network) -> Arcs {
    let root = roots(network.masses.len(), network.edges);
    let component = |arc: u32| root[network.edges[arc as usize][0] as usize] as usize;
    let every_arc = 0..network.edges.len() as u32;

    // Most directed components show it in their degrees, and need no sorting.
    let mut is_mirrored = balanced_components(network, &root);
    let mut candidates: Vec<u32> = every_arc.clone().filter(|&arc| is_mirrored[component(arc)]).collect();

    // Sorting brings each arc next to its mirror. One that stays alone rules its component out.
    let key = |&arc: &u32| {
        let [tail, head] = network.edges[arc as usize];
        (tail.min(head), tail.max(head), network.lengths.get(arc as usize))
    };
    candidates.sort_by_cached_key(key);
    let mut mirrors = Vec::new();
    for alike in candidates.chunk_by(|a, b| key(a) == key(b)) {
        // The sort is stable, so the copies of an arc are still together, and those of its mirror follow.
        let ends = |arc: u32| network.edges[arc as usize];
        let (arcs, opposite) = alike.split_at(alike.partition_point(|&arc| ends(arc) == ends(alike[0])));
        is_mirrored[component(alike[0])] &= arcs.len() == opposite.len();
        mirrors.extend(arcs.iter().zip(opposite).map(|(&arc, &mirror)| [arc, mirror]));
    }
    mirrors.retain(|&[arc, _]| is_mirrored[component(arc)]);

    Arcs { one_way: every_arc.filter(|&arc| !is_mirrored[component(arc)]).collect(), mirrors }
}

/// One arc of each opposite pair, with its length, if every component of a directed network is mirrored.
pub(crate) fn as_undirected(network: Network) -> Option<(Vec<[u32; 2]>, Vec<u64>)> {
    let Arcs { one_way, mirrors } = find_mirrors(network);
    let arcs = mirrors.iter().map(|&[arc, _]| arc as usize);
    let lengths = arcs.clone().map_while(|arc| network.lengths.get(arc).copied());
    one_way.is_empty().then(|| (arcs.map(|arc| network.edges[arc]).collect(), lengths.collect()))
}

/// By root, whether each node of the component has as many arcs in as out, and equal masses.
fn balanced_components(network: Network, root: &[u32]) -> Vec<bool> {
    let mut surplus = vec![0i32; root.len()];
    for &[tail, head] in network.edges {
        surplus[tail as usize] += 1;
        surplus[head as usize] -= 1;
    }
    let mut is_balanced = vec![true; root.len()];
    for (node, mass) in network.masses.iter().enumerate() {
        is_balanced[root[node] as usize] &= surplus[node] == 0 && mass.source == mass.target;
    }
    is_balanced
}

/// For each node, the weight of the connected pairs that it is an end of.
pub(crate) fn endpoints(network: Network) -> Vec<f64> {
    network.masses.iter().zip(joined(network)).map(|(&mass, joined)| mass.pairs_with(joined) as f64).collect()
}

/// For each node, the source mass of the other nodes that reach it, and the target mass of those that it reaches.
pub(crate) fn joined(network: Network) -> Vec<Mass> {
    if network.directed { joined_by_arcs(network) } else { joined_by_edges(network) }
}

fn joined_by_arcs(network: Network) -> Vec<Mass> {
    let masses = network.masses;
    let heads = Groups::new(masses.len(), network.edges.iter().map(|&[tail, head]| (tail, head)));
    let condensation = Condensation::of(&heads);
    let sources = condensation.reaching(masses.iter().map(|mass| mass.source));
    let targets = condensation.reached(masses.iter().map(|mass| mass.target));
    let joined = sources.into_iter().zip(targets).map(|(source, target)| Mass { source, target });
    joined.zip(masses).map(|(joined, &own)| joined - own).collect()
}

fn joined_by_edges(network: Network) -> Vec<Mass> {
    let root = roots(network.masses.len(), network.edges);
    let nodes = || root.iter().zip(network.masses);
    let mut totals = vec![Mass::default(); root.len()];
    for (&root, &mass) in nodes() {
        totals[root as usize] += mass;
    }
    nodes().map(|(&root, &own)| totals[root as usize] - own).collect()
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
    // A parent is lower than its child, so it has its root already.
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
        let found = find_mirrors(Network {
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
