//! Stage 3: the hierarchical sub-network (HSN) of each block.
//!
//! It has the border nodes and each cluster's inner shortest paths between its borders, and so every shortest path
//! between two borders. The next stage searches it in place of the whole block.
//!
//! ```text
//! - A - x - B -      A and B are the borders of a cluster. The HSN has them and x, but not y.
//!       |
//!       y
//! ```

use std::collections::BTreeMap;

use timely::dataflow::operators::vec::Map;

use super::cluster::{Cluster, places};
use super::problem::Problem;
use crate::dataflow::{Flow, Shared};
use crate::graph::Adjacency;
use crate::kernel::{LANES, Mask, Search, UNREACHED, Workspace};

#[derive(Debug)]
pub(super) struct Hsn {
    /// Sorted. Node `i` of `graph` is `nodes[i]` of the block.
    pub nodes: Vec<u32>,
    pub graph: Adjacency,
}

/// By block.
pub(super) type Hsns = BTreeMap<u32, Hsn>;

impl Hsn {
    pub fn new(block: &Adjacency, mut nodes: Vec<u32>) -> Self {
        nodes.sort_unstable();
        Self { graph: block.subgraph(&nodes), nodes }
    }
}

/// Each cluster finds its part where it is, and every process then puts all the parts together.
pub(super) fn build<'scope>(
    problem: &Shared<'scope, Problem>,
    clusters: Flow<'scope, Cluster>,
) -> (Flow<'scope, Cluster>, Shared<'scope, Hsns>) {
    let found = problem.map("hsn", clusters, |problem, mut cluster, workspace| {
        let nodes = part_of(&problem.block(cluster.block).graph, &mut cluster, workspace);
        (cluster, nodes)
    });
    let parts = found.clone().map(|(cluster, nodes)| (cluster.block, nodes));
    let hsns = problem.share("hsn", parts, |problem, parts| {
        let mut by_block = BTreeMap::<u32, Vec<u32>>::new();
        for (block, nodes) in parts {
            by_block.entry(block).or_default().extend(nodes);
        }
        by_block.into_iter().map(|(block, nodes)| (block, Hsn::new(&problem.block(block).graph, nodes))).collect()
    });
    (found.map(|(cluster, _)| cluster), hsns)
}

/// The cluster's nodes in the HSN. It also fills in the cluster's `span` and `hsn_nodes`.
pub(super) fn part_of(block: &Adjacency, cluster: &mut Cluster, workspace: &mut Workspace) -> Vec<u32> {
    if cluster.borders.len() < 2 {
        cluster.hsn_nodes = cluster.borders.len();
        return cluster.borders.clone();
    }
    let inside = block.subgraph(&cluster.members);
    let borders = places(&cluster.members, &cluster.borders);
    let found = nodes_between(&inside, &borders, workspace, |search, batch| {
        search.measure(&inside, batch, u64::MAX);
        let distances = borders.iter().flat_map(|&border| search.distances(border));
        cluster.span = distances.filter(|&distance| distance != UNREACHED).fold(cluster.span, u64::max);
    });
    cluster.hsn_nodes = found.len();
    found.into_iter().map(|node| cluster.members[node]).collect()
}

/// The nodes on shortest paths between any two of `ends`, in order. `explore` searches from a batch of them.
pub(super) fn nodes_between(
    graph: &Adjacency,
    ends: &[u32],
    workspace: &mut Workspace,
    mut explore: impl FnMut(&mut Search, &[u32]),
) -> Vec<usize> {
    let mut is_between = vec![false; graph.nodes()];
    // For each node, the lanes in which a shortest path goes on from it to an end.
    let mut leads_to_an_end = vec![0; graph.nodes()];
    for batch in ends.chunks(LANES) {
        if workspace.is_stopped() {
            break;
        }
        explore(workspace.search(), batch);
        for &end in ends {
            leads_to_an_end[end as usize] = Mask::MAX;
        }
        for (tail, head, lanes) in workspace.search().links().rev() {
            leads_to_an_end[tail as usize] |= lanes & leads_to_an_end[head as usize];
        }
        for (is_between, lanes) in is_between.iter_mut().zip(&mut leads_to_an_end) {
            *is_between |= *lanes != 0;
            *lanes = 0;
        }
    }
    (0..graph.nodes()).filter(|&node| is_between[node]).collect()
}
