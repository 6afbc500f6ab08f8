//! Stage 3: the hierarchical sub-network (HSN) of each block.
//!
//! It has the border nodes and each cluster's inner shortest paths between its borders, and so every
//! shortest path between two borders.

use std::collections::BTreeMap;

use timely::dataflow::operators::vec::Map;

use super::Problem;
use super::cluster::{Cluster, places};
use crate::dataflow::{Flow, Shared};
use crate::graph::Adjacency;
use crate::kernel::{LANES, Mask, Search, UNREACHED, Workspace};

#[derive(Debug)]
pub(super) struct Hsn {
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

pub(super) fn build<'scope>(
    problem: &Shared<'scope, Problem>,
    clusters: Flow<'scope, Cluster>,
) -> (Flow<'scope, Cluster>, Shared<'scope, Hsns>) {
    let found = problem.map("hsn", clusters, |problem, mut cluster, workspace| {
        let nodes = part_of(&problem.blocks[cluster.block as usize].graph, &mut cluster, workspace);
        (cluster, nodes)
    });
    let parts = found.clone().map(|(cluster, nodes)| (cluster.block, nodes));
    let hsns = problem.share("hsn", parts, |problem, parts| {
        let mut by_block = BTreeMap::<u32, Vec<u32>>::new();
        parts.into_iter().for_each(|(block, nodes)| by_block.entry(block).or_default().extend(nodes));
        let hsn = |(block, nodes)| (block, Hsn::new(&problem.blocks[block as usize].graph, nodes));
        by_block.into_iter().map(hsn).collect()
    });
    (found.map(|(cluster, _)| cluster), hsns)
}

/// The cluster's nodes in the HSN.
pub(super) fn part_of(block: &Adjacency, cluster: &mut Cluster, workspace: &mut Workspace) -> Vec<u32> {
    let nodes = if cluster.borders.len() < 2 {
        cluster.borders.clone()
    } else {
        let (graph, borders) = (block.subgraph(&cluster.members), places(&cluster.members, &cluster.borders));
        let inner = between(&graph, &borders, workspace, |search, batch| {
            search.measure(&graph, batch, u64::MAX);
            let distances = borders.iter().flat_map(|&border| search.distances(border));
            cluster.span = distances.filter(|&distance| distance != UNREACHED).fold(cluster.span, u64::max);
        });
        inner.into_iter().map(|node| cluster.members[node]).collect()
    };
    cluster.hsn_nodes = nodes.len();
    nodes
}

/// The nodes on shortest paths between any two of `ends`, in order. `explore` searches from a batch of them.
pub(super) fn between(
    graph: &Adjacency,
    ends: &[u32],
    workspace: &mut Workspace,
    mut explore: impl FnMut(&mut Search, &[u32]),
) -> Vec<usize> {
    let mut is_between = vec![false; graph.nodes()];
    let mut leads_to_an_end = vec![0; graph.nodes()];
    for batch in ends.chunks(LANES) {
        if workspace.is_stopped() {
            break;
        }
        explore(workspace.search(), batch);
        ends.iter().for_each(|&end| leads_to_an_end[end as usize] = Mask::MAX);
        for (tail, head, lanes) in workspace.search().links().rev() {
            leads_to_an_end[tail as usize] |= lanes & leads_to_an_end[head as usize];
        }
        is_between.iter_mut().zip(&mut leads_to_an_end).for_each(|(is, lanes)| *is |= std::mem::take(lanes) != 0);
    }
    is_between.into_iter().enumerate().filter_map(|(node, is)| is.then_some(node)).collect()
}
