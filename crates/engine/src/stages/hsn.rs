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
use crate::kernel::{LANES, Mask, Paths, UNREACHED, Workspace};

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
    let mut between = NodesBetween::new(&inside, &borders);
    for batch in borders.chunks(LANES) {
        if workspace.is_stopped() {
            break;
        }
        let (paths, distances) = workspace.search().find_distances(&inside, batch, u64::MAX);
        let to_borders = borders.iter().flat_map(|&border| distances.to(border));
        cluster.span = to_borders.filter(|&distance| distance != UNREACHED).fold(cluster.span, u64::max);
        between.add(&paths);
    }
    let found: Vec<u32> = between.nodes().map(|node| cluster.members[node]).collect();
    cluster.hsn_nodes = found.len();
    found
}

/// Gathers the nodes on shortest paths between any two of some ends, from searches of one batch of ends at a time.
pub(super) struct NodesBetween<'a> {
    ends: &'a [u32],
    is_between: Vec<bool>,
    /// For each node, the lanes in which a shortest path goes on from it to an end. It is all 0 between batches.
    leads_to_an_end: Vec<Mask>,
}

impl<'a> NodesBetween<'a> {
    pub fn new(graph: &Adjacency, ends: &'a [u32]) -> Self {
        Self { ends, is_between: vec![false; graph.nodes()], leads_to_an_end: vec![0; graph.nodes()] }
    }

    /// Adds the nodes on those of a batch's paths that lead to an end.
    pub fn add(&mut self, paths: &Paths) {
        let leads_to_an_end = &mut self.leads_to_an_end;
        for &end in self.ends {
            leads_to_an_end[end as usize] = Mask::MAX;
        }
        for (tail, head, lanes) in paths.links().rev() {
            leads_to_an_end[tail as usize] |= lanes & leads_to_an_end[head as usize];
        }
        for (is_between, lanes) in self.is_between.iter_mut().zip(leads_to_an_end) {
            *is_between |= *lanes != 0;
            *lanes = 0;
        }
    }

    /// The nodes so far, in order.
    pub fn nodes(&self) -> impl Iterator<Item = usize> {
        (0..self.is_between.len()).filter(|&node| self.is_between[node])
    }
}
