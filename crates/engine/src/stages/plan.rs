//! The plan of a job: every search that it needs, in chunks that processes pull.
//!
//! ```text
//! block 0 ─► task task task      chunk: task
//! block 1 ─► task            ─►  chunk: task
//! block 2 ─► task                chunk: task task task
//! ```
//!
//! `cutting.rs` cuts each block into tasks, looking at that block alone. The tasks decide the last bits of the scores.
//! This file packs them into chunks, which only decide how work is handed out and what a checkpoint lists as done.
//!
//! The plan is never sent. Every process derives the same one from the problem and its clusters, so that a chunk's
//! number is all that they exchange.

use std::cmp::Ordering;
use std::ops::Range;
use std::sync::Arc;

use super::cluster::Cluster;
use super::cost::Model;
use super::cutting::{self, MIN_TASK_COST};
use super::distances;
use super::problem::Problem;
use super::routing::{self, Route};
use super::task::{Searches, Task, Turn};
use crate::choice::Choice;
use crate::dataflow::{Chunked, Flow, Shared};
use crate::kernel::Search;
use crate::sample::Draws;
use crate::scores::{PAIRS_ROUTE, Stats};

#[derive(Debug)]
pub(crate) struct Plan {
    pub problem: Arc<Problem>,
    /// Sorted by block and index.
    pub(super) clusters: Vec<Cluster>,
    /// By block and node.
    turns: Vec<Vec<Turn>>,
    /// Costliest first, so that the job ends on small ones and no process waits long for the last.
    pub(super) chunks: Vec<Chunk>,
}

#[derive(Debug, Default)]
pub(super) struct Chunk {
    pub tasks: Vec<Task>,
    /// The numbers of its random pairs. A chunk has either these or tasks.
    pub pairs: Range<u64>,
    cost: f64,
}

/// Sends every cluster to every process, where the plan is then made. Its time counts towards the stage before.
pub(super) fn share<'scope>(
    problem: &Shared<'scope, Problem>,
    clusters: Flow<'scope, Cluster>,
) -> Shared<'scope, Plan> {
    problem.share("classes", clusters, |problem, clusters| {
        Plan::new(Arc::clone(problem), clusters, |model, cluster| routing::of_cluster(problem, model, cluster))
    })
}

impl Plan {
    /// `route_of` chooses between pivots and plain sources for each cluster. The clusters may come in any order.
    pub(super) fn new(
        problem: Arc<Problem>,
        mut clusters: Vec<Cluster>,
        route_of: impl Fn(&Model, &Cluster) -> Route,
    ) -> Self {
        clusters.sort_unstable_by_key(|cluster| (cluster.block, cluster.index));
        let mut turns = Vec::new();
        let mut tasks = Vec::new();
        for block in problem.block_numbers() {
            let own = clusters_of(&clusters, block).map(|index| (index, &clusters[index]));
            let cut = cutting::cut(&problem, block, own, &route_of);
            turns.push(cut.turns);
            tasks.extend(cut.tasks);
        }
        let mut chunks = pack(tasks);
        let of_draws = problem.draws.iter().flat_map(Draws::chunks);
        chunks.extend(of_draws.map(|(pairs, cost)| Chunk { tasks: Vec::new(), pairs, cost }));
        Self { problem, clusters, turns, chunks }
    }

    /// What each node weighs as a target of this task.
    pub(super) fn target_weights(&self, task: &Task) -> Vec<f64> {
        let block = self.problem.block(task.block);
        if !block.is_symmetric() {
            return block.target_mass.clone();
        }
        // An undirected pair is searched from its later turn only, and so counts for both directions.
        let times = |turn: Turn| match turn.cmp(&task.turn) {
            Ordering::Less => 2.0,
            Ordering::Equal => 1.0,
            Ordering::Greater => 0.0,
        };
        let turns = &self.turns[task.block as usize];
        turns.iter().zip(&block.target_mass).map(|(&turn, mass)| mass * times(turn)).collect()
    }

    /// Fills in the counts that the stages found.
    pub fn count(&self, stats: &mut Stats) {
        stats.chunks = self.chunks.len();
        stats.modularity = self.modularity();
        for swept in self.problem.hierarchies().iter().flatten() {
            let (shortcuts, _) = swept.hierarchy.size();
            stats.shortcuts += shortcuts;
        }
        for cluster in &self.clusters {
            stats.clusters += 1;
            stats.border_nodes += cluster.borders.len();
            stats.hsn_nodes += cluster.hsn_nodes;
            stats.external_nodes += cluster.externals.len();
            stats.pivots += cluster.classes.len();
        }
        if self.problem.draws.is_some() {
            stats.add_route(PAIRS_ROUTE, self.chunks.len());
        }
        for task in self.chunks.iter().flat_map(|chunk| &chunk.tasks) {
            stats.searches += task.searches.count();
            stats.add_route(self.route_name(task), 1);
        }
    }

    /// The mean modularity of the clustered blocks, weighted by their arcs; 0 if there are none.
    fn modularity(&self) -> f64 {
        if self.clusters.is_empty() {
            return 0.0;
        }
        let block_arcs = |cluster: &Cluster| self.problem.block(cluster.block).graph.arc_count() as f64;
        let one_of_each_block = self.clusters.iter().filter(|cluster| cluster.index == 0);
        let all_arcs: f64 = one_of_each_block.map(block_arcs).sum();
        self.clusters.iter().map(|cluster| cluster.modularity * block_arcs(cluster) / all_arcs).sum()
    }

    /// The key under which `Stats::routes` counts a task.
    fn route_name(&self, task: &Task) -> &'static str {
        let block = self.problem.block(task.block);
        let by_kernel = |levels, labels| if Search::goes_by_levels(&block.graph) { levels } else { labels };
        match task.searches {
            Searches::Distances(_) => distances::route_name(&self.problem, task.block),
            Searches::Swept(_) => "sweeps",
            Searches::Run(_) => "skeletons",
            Searches::Own(_) => self.problem.method.name(),
            Searches::Pivots(_) => by_kernel("pivots-by-levels", "pivots-by-labels"),
            Searches::Sources(_) if block.first_source > 0 => by_kernel("side-nodes-by-levels", "side-nodes-by-labels"),
            Searches::Sources(_) => by_kernel("sources-by-levels", "sources-by-labels"),
        }
    }
}

impl Chunked for Plan {
    fn costs(&self) -> Vec<f64> {
        self.chunks.iter().map(|chunk| chunk.cost).collect()
    }
}

/// Where a block's clusters lie among the sorted ones.
fn clusters_of(sorted: &[Cluster], block: u32) -> Range<usize> {
    let start = sorted.partition_point(|cluster| cluster.block < block);
    let end = sorted.partition_point(|cluster| cluster.block <= block);
    start..end
}

/// Packs tasks, in order, into chunks that repay a message. Most tasks of a large block are a chunk each, while the
/// tasks of many small blocks share one.
fn pack(tasks: Vec<Task>) -> Vec<Chunk> {
    let mut chunks = Vec::new();
    let mut open = Chunk::default();
    for task in tasks {
        open.cost += task.cost;
        open.tasks.push(task);
        if open.cost >= MIN_TASK_COST {
            chunks.push(std::mem::take(&mut open));
        }
    }
    if !open.tasks.is_empty() {
        chunks.push(open);
    }
    // The sort is stable, so equal costs keep their order in every process.
    chunks.sort_by(|a, b| b.cost.total_cmp(&a.cost));
    chunks
}
