//! Stage 1: several seeded Louvain runs side by side, and the best of them for each block.
//!
//! Any partition gives the right scores; a good one only gives them sooner. A run's seed is its number, so the
//! partition is the same on every machine.

mod levels;

use std::collections::BTreeMap;

use levels::louvain;
use serde::{Deserialize, Serialize};
use timely::dataflow::operators::Exchange;
use timely::dataflow::operators::vec::Map;

use super::problem::Problem;
use super::routing;
use crate::dataflow::{Flow, Shared, gather};
use crate::graph::{Block, Groups};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Partition {
    pub block: u32,
    run: u32,
    /// By node. Clusters are numbered from 0, with no gaps.
    pub cluster_of: Vec<u32>,
    modularity: f64,
}

/// One partition of each block that is to be clustered.
pub(super) fn best_of_runs<'scope>(problem: &Shared<'scope, Problem>) -> Flow<'scope, Partition> {
    let scope = problem.flow.scope();
    let process = scope.index();
    let processes = scope.peers();
    // Every process lists all the runs, and takes its share of them.
    let runs = problem.flow.clone().flat_map(move |problem| {
        let of_block = |block| (0..routing::louvain_runs(&problem, block)).map(move |run| (block, run));
        problem.block_numbers().flat_map(of_block).skip(process).step_by(processes).collect::<Vec<(u32, u32)>>()
    });
    let partitions = problem.map("louvain", runs, |problem, (block, run), _| {
        let (cluster_of, modularity) = partition(problem.block(block), run);
        Partition { block, run, cluster_of, modularity }
    });
    gather(partitions.exchange(|partition| partition.block.into())).flat_map(best_of_each_block)
}

/// One run, and its modularity.
pub(super) fn partition(block: &Block, run: u32) -> (Vec<u32>, f64) {
    let neighbours = block.graph.both_ways();
    let cluster_of = louvain(&neighbours, run.into());
    let modularity = modularity_terms(&neighbours, &cluster_of).iter().sum();
    (cluster_of, modularity)
}

/// The highest modularity wins, and the first run wins a tie, in whatever order the runs arrive.
fn best_of_each_block(mut partitions: Vec<Partition>) -> impl Iterator<Item = Partition> {
    partitions.sort_by(|a, b| b.modularity.total_cmp(&a.modularity).then(a.run.cmp(&b.run)));
    let mut best = BTreeMap::new();
    for partition in partitions {
        best.entry(partition.block).or_insert(partition);
    }
    best.into_values()
}

pub(super) fn cluster_count(cluster_of: &[u32]) -> usize {
    cluster_of.iter().max().map_or(0, |&last| last as usize + 1)
}

/// Each cluster's term of Newman's modularity, with directions and lengths ignored.
pub(super) fn modularity_terms(neighbours: &Groups<u32>, cluster_of: &[u32]) -> Vec<f64> {
    let mut arcs_inside = vec![0; cluster_count(cluster_of)];
    let mut volumes = arcs_inside.clone();
    for (around, &cluster) in neighbours.iter().zip(cluster_of) {
        arcs_inside[cluster as usize] += around.iter().filter(|&&other| cluster_of[other as usize] == cluster).count();
        volumes[cluster as usize] += around.len();
    }
    let share = |arcs: usize| arcs as f64 / neighbours.items().len() as f64;
    arcs_inside.into_iter().zip(volumes).map(|(inside, volume)| share(inside) - share(volume) * share(volume)).collect()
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
