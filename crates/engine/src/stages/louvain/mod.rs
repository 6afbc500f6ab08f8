//! Stage 1: several seeded Louvain runs side by side, and the best of them for each block.
//!
//! Any partition gives the right scores; a good one only gives them sooner.

mod levels;

use std::collections::BTreeMap;

use levels::louvain;
use serde::{Deserialize, Serialize};
use timely::dataflow::operators::Exchange;
use timely::dataflow::operators::vec::Map;

use super::{Problem, cost};
use crate::dataflow::{Flow, Shared, gather};
use crate::graph::{Block, Groups};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Partition {
    pub block: u32,
    run: u32,
    /// Clusters are numbered from 0, with no gaps.
    pub cluster_of: Vec<u32>,
    modularity: f64,
}

pub(super) fn best_of_runs<'scope>(problem: &Shared<'scope, Problem>) -> Flow<'scope, Partition> {
    let scope = problem.flow.scope();
    let (process, processes) = (scope.index(), scope.peers());
    let runs = problem.flow.clone().flat_map(move |problem| {
        let runs = |block| (0..cost::louvain_runs(&problem, block)).map(move |run| (block, run));
        (0..problem.blocks.len() as u32).flat_map(runs).skip(process).step_by(processes).collect::<Vec<(u32, u32)>>()
    });
    let partitions = problem.map("louvain", runs, |problem, (block, run), _| {
        let (cluster_of, modularity) = partition(&problem.blocks[block as usize], run);
        Partition { block, run, cluster_of, modularity }
    });
    gather(partitions.exchange(|partition| partition.block.into())).flat_map(best_of_each_block)
}

/// One run, and its modularity.
pub(super) fn partition(block: &Block, run: u32) -> (Vec<u32>, f64) {
    let neighbours = block.graph.both_ways();
    let cluster_of = louvain(&neighbours, run.into());
    let modularity = modularity(&neighbours, &cluster_of).iter().sum();
    (cluster_of, modularity)
}

fn best_of_each_block(mut partitions: Vec<Partition>) -> impl Iterator<Item = Partition> {
    partitions.sort_by(|a, b| a.modularity.total_cmp(&b.modularity).then(b.run.cmp(&a.run)));
    let mut best = BTreeMap::new();
    for partition in partitions {
        best.insert(partition.block, partition);
    }
    best.into_values()
}

pub(super) fn cluster_count(cluster_of: &[u32]) -> usize {
    cluster_of.iter().max().map_or(0, |&last| last as usize + 1)
}

/// Each cluster's term of Newman's modularity, with directions and lengths ignored.
pub(super) fn modularity(neighbours: &Groups<u32>, cluster_of: &[u32]) -> Vec<f64> {
    let mut arcs = vec![(0, 0); cluster_count(cluster_of)];
    for (around, &cluster) in neighbours.iter().zip(cluster_of) {
        let (inside, all) = &mut arcs[cluster as usize];
        *inside += around.iter().filter(|&&other| cluster_of[other as usize] == cluster).count();
        *all += around.len();
    }
    let share = |arcs: usize| arcs as f64 / neighbours.items().len() as f64;
    arcs.into_iter().map(|(inside, all)| share(inside) - share(all) * share(all)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_best_run_of_each_block_is_kept_and_the_first_wins_a_tie() {
        let runs = [(1, 1, 0.5), (0, 0, 0.1), (1, 0, 0.5), (0, 1, 0.4), (0, 2, 0.3)];
        let runs = runs.map(|(block, run, modularity)| Partition { block, run, cluster_of: Vec::new(), modularity });
        let best: Vec<_> = best_of_each_block(runs.to_vec()).map(|best| (best.block, best.run)).collect();
        assert_eq!(best, [(0, 1), (1, 0)]);
    }
}
