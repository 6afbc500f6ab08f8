//! Stage 2: the clusters of a partition, and their border nodes: both ends of every arc between two.

use timely::dataflow::operators::Exchange;
use timely::dataflow::operators::vec::Map;

use super::cluster::Cluster;
use super::louvain::{Partition, cluster_count, modularity_terms};
use super::problem::Problem;
use crate::dataflow::{Flow, Shared};
use crate::graph::{Block, Groups};

/// Also deals the clusters out among the processes, where they stay through the next three stages.
pub(super) fn find<'scope>(
    problem: &Shared<'scope, Problem>,
    partitions: Flow<'scope, Partition>,
) -> Flow<'scope, Cluster> {
    let clusters = problem.map("borders", partitions, |problem, partition, _| {
        clusters(problem.block(partition.block), partition.block, &partition.cluster_of)
    });
    clusters.flat_map(|clusters| clusters).exchange(|cluster| u64::from(cluster.block) + u64::from(cluster.index))
}

/// The clusters of the block with this number, with their members and borders filled in.
pub(super) fn clusters(block: &Block, number: u32, cluster_of: &[u32]) -> Vec<Cluster> {
    let neighbours = block.graph.both_ways();
    let is_border = |&node: &u32| {
        neighbours[node as usize].iter().any(|&other| cluster_of[other as usize] != cluster_of[node as usize])
    };
    let members = Groups::new(cluster_count(cluster_of), cluster_of.iter().copied().zip(0u32..));
    let modularity = modularity_terms(&neighbours, cluster_of);
    let cluster = |(index, members): (u32, &[u32])| Cluster {
        block: number,
        index,
        members: members.to_vec(),
        borders: members.iter().copied().filter(is_border).collect(),
        modularity: modularity[index as usize],
        ..Cluster::default()
    };
    (0..).zip(members.iter()).map(cluster).collect()
}
