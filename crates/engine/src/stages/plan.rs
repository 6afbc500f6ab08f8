//! The plan of a job: every search that it needs, in chunks that processes pull.
//!
//! ```text
//!             tasks                packs               chunks
//! block 0 ─►  large sweeps    ─►   large sweeps   ─►   0 1 2 3
//! block 1 ─►  task task       ─►   task           ─►   4
//!                                  task           ─►   5
//! block 2 ─►  small task      ─┬►  both           ─►   6
//! block 3 ─►  small task      ─┘
//! ```
//!
//! `cutting.rs` cuts each block into tasks, looking at that block alone. The tasks decide the last bits of the scores.
//! This file puts them in packs and numbers the chunks, which only decide how work is handed out and what a checkpoint
//! lists as done.
//!
//! The plan is never sent. Every process derives the same one from the problem and its clusters, so that a chunk's
//! number is all that they exchange.

use std::cmp::Ordering;
use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::cluster::Cluster;
use super::cost::Model;
use super::cutting::{self, MIN_TASK_COST};
use super::distances;
use super::problem::Problem;
use super::routing::{self, Route};
use super::task::{Searches, Task, Turn};
use crate::choice::Choice;
use crate::dataflow::{Chunked, Flow, Price, Shared};
use crate::kernel::Search;
use crate::sample::Draws;
use crate::scores::{PAIRS_ROUTE, Stats};

#[derive(Debug)]
pub(crate) struct Plan {
    pub problem: Arc<Problem>,
    /// Sorted by block and index.
    pub(super) clusters: Vec<Cluster>,
    /// By block and node. A block that is not symmetric has none.
    turns: Vec<Vec<Turn>>,
    /// Costliest first, so that the job ends on small ones and no process waits long for the last.
    pub(super) packs: Vec<Pack>,
    /// By chunk.
    prices: Vec<Price>,
}

/// Tasks that are one chunk together, or one task of several chunks, or some random pairs.
#[derive(Debug, Default)]
pub(super) struct Pack {
    pub tasks: Vec<Task>,
    /// The numbers of its random pairs. A pack has either these or tasks.
    pub pairs: Range<u64>,
    pub cost: f64,
    /// The numbers of its chunks.
    pub chunks: Range<u32>,
}

/// Sends every cluster to every process, where the plan is then made. Its time counts towards the stage before.
pub(super) fn share<'scope>(
    problem: &Shared<'scope, Problem>,
    clusters: Flow<'scope, Cluster>,
) -> Shared<'scope, Plan> {
    problem.share("classes", clusters, |problem, clusters| {
        let route_of = |model: &Model, cluster: &Cluster| routing::of_cluster(problem, model, cluster);
        let (plan, ()) = rayon::join(|| Plan::new(Arc::clone(problem), clusters, route_of), || find_hubs(problem));
        plan
    })
}

/// Works out the distances to the hub of each block. Its first search would do so, while all the other threads wait.
fn find_hubs(problem: &Problem) {
    problem.blocks.par_iter().for_each(|block| {
        block.graph.to_hub();
    });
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
            turns.push(if problem.block(block).is_symmetric() { cut.turns } else { Vec::new() });
            tasks.extend(cut.tasks);
        }
        let mut packs = pack(tasks);
        let of_draws = problem.draws.iter().flat_map(Draws::chunks);
        packs.extend(of_draws.map(|(pairs, cost)| Pack { pairs, cost, ..Pack::default() }));
        let prices = number_chunks(&mut packs);
        Self { problem, clusters, turns, packs, prices }
    }

    /// The packs that have some of these chunks, each with those that it has.
    pub(super) fn packs_of(&self, chunks: Range<u32>) -> impl Iterator<Item = (&Pack, Range<u32>)> {
        let first = self.packs.partition_point(|pack| pack.chunks.end <= chunks.start);
        let packs = self.packs[first..].iter().take_while(move |pack| pack.chunks.start < chunks.end);
        packs.map(move |pack| (pack, pack.chunks.start.max(chunks.start)..pack.chunks.end.min(chunks.end)))
    }

    /// The pack that has this chunk.
    pub(super) fn pack_of(&self, chunk: u32) -> &Pack {
        &self.packs[self.packs.partition_point(|pack| pack.chunks.end <= chunk)]
    }

    /// What each node weighs as a target of this task.
    pub(super) fn target_weights(&self, task: &Task) -> Vec<f64> {
        let block = self.problem.block(task.block);
        let turns = &self.turns[task.block as usize];
        if turns.is_empty() {
            return block.target_mass.clone();
        }
        // An undirected pair is searched from its later turn only, and so counts for both directions.
        let times = |turn: Turn| match turn.cmp(&task.turn) {
            Ordering::Less => 2.0,
            Ordering::Equal => 1.0,
            Ordering::Greater => 0.0,
        };
        turns.iter().zip(&block.target_mass).map(|(&turn, mass)| mass * times(turn)).collect()
    }

    /// Fills in the counts that the stages found.
    pub fn count(&self, stats: &mut Stats) {
        stats.chunks = self.prices.len();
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
            stats.add_route(PAIRS_ROUTE, self.packs.len());
        }
        for task in self.packs.iter().flat_map(|pack| &pack.tasks) {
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
    fn prices(&self) -> &[Price] {
        &self.prices
    }
}

/// Where a block's clusters lie among the sorted ones.
fn clusters_of(sorted: &[Cluster], block: u32) -> Range<usize> {
    let start = sorted.partition_point(|cluster| cluster.block < block);
    let end = sorted.partition_point(|cluster| cluster.block <= block);
    start..end
}

/// Puts tasks, in order, in packs that repay a message. Most tasks of a large block are a pack each, while the tasks of
/// many small blocks share one.
fn pack(tasks: Vec<Task>) -> Vec<Pack> {
    let mut packs = Vec::new();
    let mut open = Pack::default();
    for task in tasks {
        if task.chunks > 1 {
            packs.push(Pack { cost: task.cost, tasks: vec![task], ..Pack::default() });
            continue;
        }
        open.cost += task.cost;
        open.tasks.push(task);
        if open.cost >= MIN_TASK_COST {
            packs.push(std::mem::take(&mut open));
        }
    }
    if !open.tasks.is_empty() {
        packs.push(open);
    }
    // Of equal costs the later turn goes first: it has more targets, and so takes longer. The sort is stable, so the order
    // is the same in every process.
    packs.reverse();
    packs.sort_by(|a, b| b.cost.total_cmp(&a.cost));
    packs
}

/// Gives each pack the numbers of its chunks, and returns the prices of them all.
fn number_chunks(packs: &mut [Pack]) -> Vec<Price> {
    let mut prices = Vec::new();
    for pack in packs {
        let count = pack.tasks.first().map_or(1, |task| task.chunks);
        let first = prices.len() as u32;
        pack.chunks = first..first + count;
        prices.extend((0..count).map(|index| Price { cost: pack.cost / f64::from(count), shares_setup: index > 0 }));
    }
    prices
}
