//! Cuts the searches of one block into tasks, and gives each node its [`Turn`].
//!
//! A block with a hierarchy is swept. In any other, the clusters that go by pivots come first, and the sources that are
//! left follow in the order of their numbers, which keeps each batch close together.
//!
//! The sizes of tasks decide the order in which floats are added. So they depend on the block alone, and a change to a
//! constant here raises `REVISION`. Costs are those of `cost.rs`: about nanoseconds. The constants are round choices.

use super::cluster::Cluster;
use super::cost::{self, Model};
use super::distances;
use super::problem::Problem;
use super::routing::{self, Route};
use super::skeletons::Runs;
use super::task::{Classes, MANY_CHUNKS, SHORT_CHUNK_COST, Searches, Task, Turn, chunks_per_sweep_task};
use crate::graph::Block;
use crate::kernel::{Hierarchy, LANES};
use crate::methods::{OwnSearch, Strategy};

/// A block is cut into about this many tasks, if they then cost between the bound below and [`SHORT_CHUNK_COST`].
const TASKS_PER_BLOCK: f64 = 48.0;
/// Less work than this does not repay its messages.
pub(super) const MIN_TASK_COST: f64 = 5e5;
/// A task clears and adds up every score of its block. To repay that it does this much work for each, unless that would
/// leave fewer than [`MIN_TASKS`], or make it long in a block that has no [`MANY_CHUNKS`].
const MIN_COST_PER_SCORE: f64 = 200.0;
const MIN_TASKS: f64 = 6.0;
/// In a block with that many, this many tasks have one batch each. They are handed out last, and even out the end.
const SHORT_LAST_TASKS: usize = 2048;
/// Sweeps gain from larger tasks; but a crash should lose only seconds, and a few threads should have work.
const MAX_SWEEP_TASK_COST: f64 = 5e9;
const MIN_SWEEP_TASKS: usize = 4;

/// The work of one block.
pub(super) struct Cut {
    pub tasks: Vec<Task>,
    /// By node.
    pub turns: Vec<Turn>,
}

/// `clusters` are those of the block, each with its index in the plan.
pub(super) fn cut<'a>(
    problem: &Problem,
    number: u32,
    clusters: impl Iterator<Item = (usize, &'a Cluster)>,
    route_of: impl Fn(&Model, &Cluster) -> Route,
) -> Cut {
    let mut cutter = Cutter::new(problem, number);
    if problem.goal.passes(number).distances {
        let (tasks, chunks) = distances::tasks(problem, number);
        for (sources, cost) in tasks {
            cutter.add_task_of(chunks, cost, Searches::Distances(sources));
        }
        return cutter.cut;
    }
    if let Some((hierarchy, model)) = routing::sweeps(problem, number) {
        cutter.cut_sweeps(hierarchy, model);
        return cutter.cut;
    }
    let by_pivots: Vec<_> = clusters.filter(|(_, cluster)| route_of(&cutter.model, cluster) == Route::Pivots).collect();
    if by_pivots.is_empty()
        && let Some(runs) = Runs::that_pay(problem, number)
    {
        cutter.cut_runs(&runs);
        return cutter.cut;
    }
    cutter.cut_pivots(&by_pivots);
    let sources = cutter.sources_left();
    match problem.strategy() {
        Strategy::Own(search) => cutter.cut_own(search, sources, problem.goal.seed),
        _ => cutter.cut_sources(&sources),
    }
    cutter.cut
}

struct Cutter<'a> {
    number: u32,
    block: &'a Block,
    model: Model,
    /// How many floats a task adds to: one a node, or one an arc.
    scores: usize,
    /// The latest turn, which a new task gets.
    turn: Turn,
    cut: Cut,
}

impl<'a> Cutter<'a> {
    fn new(problem: &'a Problem, number: u32) -> Self {
        let block = problem.block(number);
        Self {
            number,
            block,
            model: Model::of(block).within(block, problem.goal.passes(number).widest_limit()),
            scores: if problem.on_arcs { block.graph.arc_count() } else { block.graph.nodes() },
            turn: Turn::NOT_A_SOURCE,
            cut: Cut { tasks: Vec::new(), turns: vec![Turn::NOT_A_SOURCE; block.graph.nodes()] },
        }
    }

    /// Runs of sources in the order of the hierarchy, whose sweeps cost what `model` says.
    fn cut_sweeps(&mut self, hierarchy: &Hierarchy, model: Model) {
        let order = hierarchy.order();
        let sources: Vec<u32> = order.iter().copied().filter(|&node| self.block.is_source(node)).collect();
        let affordable = (MAX_SWEEP_TASK_COST / model.sources(1)) as usize;
        let repaying = cost::sources_per_sweep_task(order.len());
        let runs = Hierarchy::runs(&sources, repaying.min(affordable).min(sources.len().div_ceil(MIN_SWEEP_TASKS)));
        let turns = runs.len() as f64;
        let mean_share = if self.block.is_symmetric() { 0.5 } else { 1.0 };
        let chunks = chunks_per_sweep_task(runs.len(), mean_share * model.sources(sources.len()), sources.len());
        for sources in runs {
            self.start_turn(sources);
            // A symmetric block's targets are those of the turns so far, and a sweep passes over the others.
            let share = if self.block.is_symmetric() { f64::from(self.turn.0) / turns } else { 1.0 };
            let chunks = if chunks > 1 && hierarchy.can_split(self.block, sources) { chunks } else { 1 };
            self.add_task_of(chunks, share * model.sources(sources.len()), Searches::Swept(sources.to_vec()));
        }
    }

    fn cut_runs(&mut self, runs: &Runs) {
        for run in runs.iter() {
            self.start_turn(run.iter().map(|source| &source.node));
            self.add_task(runs.cost_of_one, Searches::Run(run.to_vec()));
        }
    }

    /// Fills tasks with the classes of one cluster after another, so a cluster may span tasks and a task clusters.
    fn cut_pivots(&mut self, clusters: &[(usize, &Cluster)]) {
        // A batch mixes the pivots of several clusters, so they all take one turn.
        self.start_turn(clusters.iter().flat_map(|(_, cluster)| &cluster.members));
        let pivots = clusters.iter().map(|(_, cluster)| cluster.classes.len()).sum();
        let per_task = self.sources_per_task(pivots);

        let mut parts = Vec::new();
        let mut cost = 0.0;
        let mut room = per_task;
        for &(index, cluster) in clusters {
            let mut next_class = 0;
            while next_class < cluster.classes.len() {
                let range = next_class..cluster.classes.len().min(next_class + room);
                let members = range.clone().map(|class| cluster.classes[class].len()).sum();
                cost += self.model.sources(range.len()) + self.model.local(members, cluster.members.len());
                next_class = range.end;
                room -= range.len();
                parts.push(Classes { cluster: index, range });
                if room == 0 {
                    self.add_task(cost, Searches::Pivots(std::mem::take(&mut parts)));
                    cost = 0.0;
                    room = per_task;
                }
            }
        }
        if !parts.is_empty() {
            self.add_task(cost, Searches::Pivots(parts));
        }
    }

    fn cut_sources(&mut self, sources: &[u32]) {
        let is_long = sources.len() > MANY_CHUNKS * LANES;
        // The first turns have the fewest targets, and so are the quickest anyway.
        let (short, others) = sources.split_at(if is_long { SHORT_LAST_TASKS * LANES } else { 0 });
        for sources in short.chunks(LANES).chain(others.chunks(self.sources_per_task(sources.len()))) {
            self.start_turn(sources);
            self.add_task(self.model.sources(sources.len()), Searches::Sources(sources.to_vec()));
        }
    }

    fn cut_own(&mut self, search: &dyn OwnSearch, sources: Vec<u32>, seed: u64) {
        for task in search.tasks(&self.block.graph, sources, seed) {
            self.start_turn(&task.sources);
            self.add_task(task.cost, Searches::Own(task.sources));
        }
    }

    /// The sources that have no turn yet.
    fn sources_left(&self) -> Vec<u32> {
        let has_no_turn = |node: u32| self.cut.turns[node as usize] == Turn::NOT_A_SOURCE;
        (0..self.block.graph.nodes() as u32).filter(|&node| has_no_turn(node) && self.block.is_source(node)).collect()
    }

    /// How many of `sources` searches make a task. It is a whole number of batches.
    fn sources_per_task(&self, sources: usize) -> usize {
        let whole = self.model.sources(sources);
        let repays_its_scores = (MIN_COST_PER_SCORE * self.scores as f64).min(whole / MIN_TASKS);
        let repaying = (whole / TASKS_PER_BLOCK).clamp(MIN_TASK_COST, SHORT_CHUNK_COST).max(repays_its_scores);
        let longest = (whole / MANY_CHUNKS as f64).max(SHORT_CHUNK_COST);
        let batch = self.model.sources(LANES);
        LANES * (repaying / batch).ceil().min((longest / batch).floor()).max(1.0) as usize
    }

    /// Gives the next turn to these nodes, and to the tasks that are added until the one after.
    fn start_turn<'n>(&mut self, nodes: impl IntoIterator<Item = &'n u32>) {
        self.turn.0 += 1;
        for &node in nodes {
            self.cut.turns[node as usize] = self.turn;
        }
    }

    fn add_task(&mut self, cost: f64, searches: Searches) {
        self.add_task_of(1, cost, searches);
    }

    fn add_task_of(&mut self, chunks: u32, cost: f64, searches: Searches) {
        self.cut.tasks.push(Task { block: self.number, turn: self.turn, cost, searches, chunks });
    }
}
