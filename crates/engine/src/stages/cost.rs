//! The cost model. It reads the graph alone, never a clock or the number of workers, so that its
//! choices, and with them the last bits of the scores, are the same everywhere.
//!
//! Costs are about nanoseconds, on a quick core with everything in its cache.

use super::Problem;
use crate::graph::{Adjacency, Block};
use crate::kernel::{Hierarchy, Isa, LANES, Search};
use crate::methods;
use crate::options::Method;

/// An arc on the shortest paths of a batch.
const PER_LINK: f64 = 40.0;
/// Building a hierarchy: each node and arc of the graph, and each triangle that elimination leaves.
const PER_CONTRACTED: f64 = 200.0;
const PER_TRIANGLE: f64 = 4.5;
/// Each node and arc, in each task of sweeps.
const PER_SWEEP_TASK: f64 = 20.0;
/// The pivots of one batch lie farther apart than plain sources do, and so share less.
const PER_PIVOT: f64 = 1.5;
/// As in the paper's experiments.
const E1C_RUNS: u32 = 10;

/// How the paths out of a cluster are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Route {
    /// A search from each member, as if there were no cluster.
    Sources,
    /// A search from the pivot of each class.
    Pivots,
}

/// Whether a block's searches may forget distances and path counts, as hierarchies and classes do.
fn may_be_abridged(problem: &Problem, number: u32) -> bool {
    problem.blocks[number as usize].first_source == 0 && problem.goal.is_plain(number)
}

fn source_count(block: &Block) -> usize {
    (0..block.graph.nodes() as u32).filter(|&node| block.is_source(node)).count()
}

/// How many times the cost of nearby sources so many have, if drawn at random. Their lanes share less.
fn scatter(block: &Block, sources: usize) -> f64 {
    (block.graph.nodes() as f64 / sources as f64).sqrt().min(if block.graph.is_small_world() { 3.0 } else { 8.0 })
}

/// A block's hierarchy, if it has one that costs a small part of searching the block.
pub(super) fn hierarchy(problem: &Problem, number: u32) -> Option<Hierarchy> {
    let block = &problem.blocks[number as usize];
    let (nodes, arcs, sources) = (block.graph.nodes(), block.graph.arc_count(), source_count(block));
    if problem.method != Method::Auto || !may_be_abridged(problem, number) || sources <= LANES {
        return None;
    }
    // Few small worlds come apart, and those are very sparse; so there the attempt must cost next to nothing.
    let (for_start, for_triangles) = match block.graph.is_small_world() {
        true => (if 2 * arcs > 9 * nodes { 0.02 } else { 0.5 }, 0.005),
        false => (0.5, 0.1),
    };
    let (size, plain) = ((nodes + arcs) as f64, scatter(block, sources) * Model::of(block).sources(sources));
    let start = size * (PER_CONTRACTED + PER_SWEEP_TASK * (sources / sources_to_sweep(nodes)) as f64);
    let plain = (start < for_start * plain).then(|| plain * share_reached(&block.graph))?;
    let most_triangles = (for_triangles * plain).max(size * PER_CONTRACTED / 2.0) / PER_TRIANGLE;
    (start < for_start * plain).then(|| Hierarchy::new(&block.graph, most_triangles))?
}

/// A task of sweeps has a fixed cost for each node, and more roots the more sources it has. The two balance here.
pub(super) fn sources_to_sweep(nodes: usize) -> usize {
    6 * nodes.isqrt()
}

/// About how much of a graph a batch reaches. It is little where arcs point every way, or in a graph of many parts.
fn share_reached(graph: &Adjacency) -> f64 {
    let (nodes, mut reached) = (graph.nodes(), 0);
    for eighth in (1..8).step_by(2) {
        let mut queue: Vec<u32> = (nodes * eighth / 8..nodes).take(LANES).map(|node| node as u32).collect();
        let mut is_seen = vec![false; nodes];
        queue.iter().for_each(|&node| is_seen[node as usize] = true);
        while let Some(node) = queue.pop() {
            reached += 1;
            let is_new = |&&head: &&u32| !std::mem::replace(&mut is_seen[head as usize], true);
            queue.extend(graph.neighbours(node).iter().filter(is_new));
        }
        if reached == nodes && eighth == 1 {
            return 1.0;
        }
    }
    reached as f64 / (4 * nodes) as f64
}

pub(super) fn louvain_runs(problem: &Problem, number: u32) -> u32 {
    match problem.method {
        Method::E1c if may_be_abridged(problem, number) => E1C_RUNS,
        Method::Auto if likely_pivots(problem, number).is_some() => 2,
        _ => 0,
    }
}

/// About how many pivots a block has, if so few that clusters pay. A tree that hangs from the rest is in the class of
/// its root, and few other nodes share one. Reductions leave hardly any such trees.
fn likely_pivots(problem: &Problem, number: u32) -> Option<usize> {
    let (block, sources) = (&problem.blocks[number as usize], source_count(&problem.blocks[number as usize]));
    if sources < 1 << 9 || !may_be_abridged(problem, number) || problem.hierarchy(number).is_some() {
        return None;
    }
    let in_trees = (0..).zip(block.graph.in_trees()).filter(|&(node, in_tree)| in_tree && block.is_source(node));
    Some(sources - in_trees.count()).filter(|pivots| 5 * pivots <= 2 * sources)
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Model {
    nodes: f64,
    /// One batch over the whole block, out and back.
    batch: f64,
}

impl Model {
    pub fn of(block: &Block) -> Self {
        let (nodes, arcs) = (block.graph.nodes() as f64, block.graph.arc_count() as f64);
        let (per_node, per_arc) = match (Search::goes_by_levels(&block.graph), block.graph.is_small_world()) {
            (true, _) => (80.0, 5.0),
            (false, false) => (90.0, 20.0),
            // With lengths in a small world, no sources are near each other.
            (false, true) => (200.0, 45.0),
        };
        Self { nodes, batch: per_node * nodes + per_arc * arcs }
    }

    /// With a cutoff, a batch costs only what lies within it, which a few small searches estimate.
    pub fn within(self, block: &Block, limit: u64) -> Self {
        if limit >= block.graph.shape().longest {
            return self;
        }
        let (mut search, nodes) = (Search::new(Isa::PORTABLE), block.graph.nodes());
        let links = (0..4).map(|quarter| {
            let first = nodes * (2 * quarter + 1) / 8;
            search.explore_within(
                &block.graph,
                &(first as u32..nodes.min(first + LANES) as u32).collect::<Vec<_>>(),
                limit,
            );
            search.links().count() + LANES
        });
        Self { batch: self.batch.min(PER_LINK * links.sum::<usize>() as f64 / 4.0), ..self }
    }

    /// With a hierarchy, a batch is a sweep. Nearby sources need only the roots of their view, which are fewer in a
    /// sparser and larger one.
    pub fn swept(self, hierarchy: &Hierarchy, are_nearby: bool) -> Self {
        let [shortcuts, detours] = <[usize; 2]>::from(hierarchy.size()).map(|count| count as f64 / self.nodes);
        let roots = if are_nearby { (3.5 * shortcuts / libm::cbrt(self.nodes)).clamp(0.05, 1.0) } else { 1.0 };
        Self { batch: self.nodes * roots * (32.0 + 5.5 * shortcuts + 0.45 * detours), ..self }
    }

    /// Searches of the whole block from this many nodes, in batches that are shared with others.
    pub fn sources(&self, count: usize) -> f64 {
        self.batch * count as f64 / LANES as f64
    }

    /// Searches from this many members of a cluster of this size.
    pub fn local(&self, sources: usize, size: usize) -> f64 {
        self.sources(sources) * size as f64 / self.nodes
    }

    /// The cheaper route for a cluster.
    pub fn best(&self, size: usize, classes: usize) -> Route {
        let by_pivots = PER_PIVOT * self.sources(classes) + self.local(size, size);
        if by_pivots < self.sources(size) { Route::Pivots } else { Route::Sources }
    }
}

/// The model of a block as `auto` sweeps it, if it does.
pub(super) fn sweeps(problem: &Problem, number: u32) -> Option<(&Hierarchy, Model)> {
    let (block, hierarchy) = (&problem.blocks[number as usize], problem.hierarchy(number)?);
    Some((hierarchy, Model::of(block).swept(hierarchy, 4 * source_count(block) > block.graph.nodes())))
}

/// A rough guess at the seconds that a problem takes on one thread.
pub(crate) fn seconds(problem: &Problem) -> f64 {
    let cost = |(number, block): (u32, &Block)| {
        let model = Model::of(block).within(block, problem.goal.limit);
        let sources = (0..block.graph.nodes() as u32).filter(|&node| block.is_source(node));
        if methods::has_own_search(problem.method) {
            return methods::tasks(problem.method, problem.goal.seed, block, sources.collect())
                .iter()
                .map(|task| task.1)
                .sum();
        }
        if let Some((_, model)) = sweeps(problem, number) {
            return model.sources(sources.count()) / if block.is_symmetric() { 2.0 } else { 1.0 };
        }
        match likely_pivots(problem, number).filter(|_| problem.method == Method::Auto) {
            Some(pivots) => PER_PIVOT * model.sources(pivots),
            None => model.sources(sources.count()),
        }
    };
    (0..).zip(&problem.blocks).map(cost).sum::<f64>() / 1e9
}

/// How many random sources cost as much as the whole problem.
pub(crate) fn affordable_sample(problem: &Problem) -> usize {
    let each = |(number, block): (u32, &Block)| match problem.hierarchy(number) {
        // Its rounds each build the hierarchy again.
        Some(hierarchy) => 2.0 * Model::of(block).swept(hierarchy, false).sources(1),
        None => scatter(block, 1) * Model::of(block).within(block, problem.goal.limit).sources(1),
    };
    (1e9 * seconds(problem) / (0..).zip(&problem.blocks).map(each).fold(1.0, f64::max)) as usize
}
