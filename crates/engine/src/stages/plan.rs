//! Cuts the searches into tasks, and packs the tasks into chunks. Every process derives the same plan.
//!
//! A block's tasks depend on that block alone.

use std::ops::Range;
use std::sync::Arc;

use super::Problem;
use super::cluster::Cluster;
use super::cost::{self, Model, Route};
use crate::dataflow::{Chunked, Flow, Shared};
use crate::graph::Block;
use crate::kernel::LANES;
use crate::methods;
use crate::options::Method;
use crate::scores::Stats;

/// A block is cut into about this many tasks, if they then cost between the two bounds below.
const TASKS: f64 = 48.0;
const CHEAPEST: f64 = 5e5;
const DEAREST: f64 = 2e7;
/// Sweeps gain from larger tasks; but a crash should lose only seconds.
const DEAREST_SWEEPS: f64 = 1e9;
/// A task clears and sends every score of its block. To repay that it does this much work for each, unless that would
/// leave fewer tasks than this.
const LEAST_PER_SCORE: f64 = 200.0;
const FEWEST_TASKS: f64 = 6.0;

#[derive(Debug)]
pub(crate) struct Plan {
    pub problem: Arc<Problem>,
    /// Sorted by block and index.
    pub(super) clusters: Vec<Cluster>,
    /// For each block, the turn of each node: that of the task which has it as a source. Where a block
    /// is symmetric, the later of two turns counts their pairs twice and the earlier does not at all.
    turns: Vec<Vec<u32>>,
    /// Dearest first, so that the job ends on small ones.
    pub(super) chunks: Vec<Chunk>,
}

#[derive(Debug, Default)]
pub(super) struct Chunk {
    pub tasks: Vec<Task>,
    cost: f64,
}

#[derive(Debug)]
pub(super) struct Task {
    pub block: u32,
    turn: u32,
    cost: f64,
    pub searches: Searches,
}

#[derive(Debug)]
pub(super) enum Searches {
    Sources(Vec<u32>),
    /// Sources of a method that has its own search.
    Own(Vec<u32>),
    /// Sources in the order of the block's hierarchy.
    Swept(Vec<u32>),
    Pivots(Vec<Classes>),
}

/// Some classes of one of the plan's clusters.
#[derive(Clone, Debug)]
pub(super) struct Classes {
    pub cluster: usize,
    pub range: Range<usize>,
}

pub(super) fn share<'scope>(
    problem: &Shared<'scope, Problem>,
    clusters: Flow<'scope, Cluster>,
) -> Shared<'scope, Plan> {
    problem.share("classes", clusters, |problem, clusters| {
        Plan::new(Arc::clone(problem), clusters, |model, cluster| match problem.method {
            Method::Auto => model.best(cluster.members.len(), cluster.classes.len()),
            _ => Route::Pivots,
        })
    })
}

impl Plan {
    pub(super) fn new(
        problem: Arc<Problem>,
        mut clusters: Vec<Cluster>,
        route: impl Fn(&Model, &Cluster) -> Route,
    ) -> Self {
        clusters.sort_unstable_by_key(|cluster| (cluster.block, cluster.index));
        let (mut turns, mut chunks, mut open) = (Vec::new(), Vec::new(), Chunk::default());
        for (number, block) in (0..).zip(&problem.blocks) {
            let own = clusters.partition_point(|c| c.block < number)..clusters.partition_point(|c| c.block <= number);
            let mut cutter = Cutter::new(&problem, number, block);
            cutter.cut(&clusters, own, &route, &problem);
            turns.push(cutter.turns);
            for task in cutter.tasks {
                open.cost += task.cost;
                open.tasks.push(task);
                if open.cost >= CHEAPEST {
                    chunks.push(std::mem::take(&mut open));
                }
            }
        }
        chunks.extend((!open.tasks.is_empty()).then_some(open));
        chunks.sort_by(|a, b| b.cost.total_cmp(&a.cost));
        Self { problem, clusters, turns, chunks }
    }

    /// What each node weighs as a target of this task.
    pub(super) fn target_weights(&self, task: &Task) -> Vec<f64> {
        let block = &self.problem.blocks[task.block as usize];
        if !block.is_symmetric() {
            return block.target_mass.clone();
        }
        let times = |turn: u32| f64::from(u8::from(turn < task.turn) + u8::from(turn <= task.turn));
        self.turns[task.block as usize].iter().zip(&block.target_mass).map(|(&turn, mass)| mass * times(turn)).collect()
    }

    /// Fills in the counts that the stages found.
    pub fn count(&self, stats: &mut Stats) {
        stats.chunks = self.chunks.len();
        stats.shortcuts = self.problem.hierarchies().iter().flatten().map(|hierarchy| hierarchy.size().0).sum();
        let arcs = |cluster: &Cluster| self.problem.blocks[cluster.block as usize].graph.arc_count() as f64;
        let all_arcs: f64 = self.clusters.iter().filter(|cluster| cluster.index == 0).map(arcs).sum();
        if all_arcs > 0.0 {
            stats.modularity = self.clusters.iter().map(|cluster| cluster.modularity * arcs(cluster) / all_arcs).sum();
        }
        for cluster in &self.clusters {
            stats.clusters += 1;
            stats.border_nodes += cluster.borders.len();
            stats.hsn_nodes += cluster.hsn_nodes;
            stats.external_nodes += cluster.externals.len();
            stats.pivots += cluster.classes.len();
        }
        for task in self.chunks.iter().flat_map(|chunk| &chunk.tasks) {
            stats.searches += match &task.searches {
                Searches::Sources(sources) | Searches::Own(sources) | Searches::Swept(sources) => sources.len(),
                Searches::Pivots(parts) => parts.iter().map(|part| part.range.len()).sum(),
            };
        }
    }
}

impl Chunked for Plan {
    fn costs(&self) -> Vec<f64> {
        self.chunks.iter().map(|chunk| chunk.cost).collect()
    }
}

/// Makes the tasks of one block.
struct Cutter<'a> {
    number: u32,
    block: &'a Block,
    model: Model,
    scores: usize,
    /// Turn 0 is for the nodes that are no task's sources.
    turn: u32,
    turns: Vec<u32>,
    tasks: Vec<Task>,
}

impl<'a> Cutter<'a> {
    fn new(problem: &Problem, number: u32, block: &'a Block) -> Self {
        let model = Model::of(block).within(block, problem.goal.limit);
        let scores = if problem.on_arcs { block.graph.arc_count() } else { block.graph.nodes() };
        Self { number, block, model, scores, turn: 0, turns: vec![0; block.graph.nodes()], tasks: Vec::new() }
    }

    fn cut(
        &mut self,
        clusters: &[Cluster],
        own: Range<usize>,
        route: impl Fn(&Model, &Cluster) -> Route,
        problem: &Problem,
    ) {
        if let Some((hierarchy, model)) = cost::sweeps(problem, self.number) {
            return self.cut_sweeps(hierarchy.order(), model);
        }
        let clusters = own.clone().zip(&clusters[own]);
        let by_pivots: Vec<_> = clusters.filter(|(_, cluster)| route(&self.model, cluster) == Route::Pivots).collect();
        self.cut_pivots(&by_pivots);

        let is_left = |&node: &u32| self.turns[node as usize] == 0 && self.block.is_source(node);
        let sources: Vec<u32> = (0..self.turns.len() as u32).filter(is_left).collect();
        if methods::has_own_search(problem.method) {
            for (sources, cost) in methods::tasks(problem.method, problem.goal.seed, self.block, sources) {
                self.take_turn(&sources);
                self.add(cost, Searches::Own(sources));
            }
            return;
        }
        for sources in sources.chunks(self.sources_in_a_task(sources.len())) {
            self.take_turn(sources);
            self.add(self.model.sources(sources.len()), Searches::Sources(sources.to_vec()));
        }
    }

    fn cut_sweeps(&mut self, order: &[u32], model: Model) {
        let sources: Vec<u32> = order.iter().copied().filter(|&node| self.block.is_source(node)).collect();
        let in_a_task = cost::sources_to_sweep(order.len())
            .min((DEAREST_SWEEPS / model.sources(1)) as usize)
            .min(sources.len() / 4);
        let tasks = sources.chunks(in_a_task.max(1).next_multiple_of(LANES));
        let count = tasks.len() as f64;
        for sources in tasks {
            self.take_turn(sources);
            // A symmetric block's targets are those of the turns so far.
            let share = if self.block.is_symmetric() { f64::from(self.turn) / count } else { 1.0 };
            self.add(share * model.sources(sources.len()), Searches::Swept(sources.to_vec()));
        }
    }

    /// A batch mixes the pivots of several clusters, so they all take one turn.
    fn cut_pivots(&mut self, clusters: &[(usize, &Cluster)]) {
        self.take_turn(clusters.iter().flat_map(|(_, cluster)| &cluster.members));
        let in_a_task = self.sources_in_a_task(clusters.iter().map(|(_, cluster)| cluster.classes.len()).sum());
        let (mut parts, mut room, mut cost) = (Vec::new(), in_a_task, 0.0);
        for &(index, cluster) in clusters {
            let mut left = 0..cluster.classes.len();
            while !left.is_empty() {
                let range = left.start..left.end.min(left.start + room);
                let members = range.clone().map(|class| cluster.classes[class].len()).sum();
                cost += self.model.sources(range.len()) + self.model.local(members, cluster.members.len());
                (left.start, room) = (range.end, room - range.len());
                parts.push(Classes { cluster: index, range });
                if room == 0 {
                    self.add(std::mem::take(&mut cost), Searches::Pivots(std::mem::take(&mut parts)));
                    room = in_a_task;
                }
            }
        }
        if !parts.is_empty() {
            self.add(cost, Searches::Pivots(parts));
        }
    }

    fn sources_in_a_task(&self, sources: usize) -> usize {
        let whole = self.model.sources(sources);
        let least = (LEAST_PER_SCORE * self.scores as f64).min(whole / FEWEST_TASKS);
        let cost = (whole / TASKS).clamp(CHEAPEST, DEAREST).max(least);
        LANES * (cost / self.model.sources(LANES)).ceil() as usize
    }

    fn take_turn<'n>(&mut self, nodes: impl IntoIterator<Item = &'n u32>) {
        self.turn += 1;
        nodes.into_iter().for_each(|&node| self.turns[node as usize] = self.turn);
    }

    fn add(&mut self, cost: f64, searches: Searches) {
        self.tasks.push(Task { block: self.number, turn: self.turn, cost, searches });
    }
}
