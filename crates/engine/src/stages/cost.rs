//! The cost model: what the searches of one block cost, and whether a hierarchy repays building it.
//!
//! It reads the graph alone, never a clock or the number of workers, so that its choices, and with them the last bits
//! of the scores, are the same everywhere. A change to any number here therefore raises `REVISION`.
//!
//! Costs are about nanoseconds, on a quick core with everything in its cache. The numbers are rough, rounded figures
//! that no benchmark derives: they only have to rank routes whose costs differ severalfold. To check a choice, compare
//! `auto` with the named methods in `benches/speed.py settings`.

use std::collections::VecDeque;

use crate::graph::{Adjacency, Block};
use crate::kernel::{Hierarchy, LANES, Search};

/// One batch over a whole block, out and back.
struct BatchCost {
    per_node: f64,
    per_arc: f64,
}

/// These three were fitted to the times of single batches on a Zen 5 core: of social, router and random graphs of 1,500 to
/// 40,000 nodes, and of a grid. Graphs of one size differ from them by up to a factor of two.
const BY_LEVELS: BatchCost = BatchCost { per_node: 75.0, per_arc: 1.0 };
const BY_LABELS: BatchCost = BatchCost { per_node: 90.0, per_arc: 20.0 };
const BY_LABELS_IN_A_SMALL_WORLD: BatchCost = BatchCost { per_node: 90.0, per_arc: 10.0 };
/// Near its sources the lanes of a batch agree least, so an arc within a cutoff costs as much as this many do on average.
const ARC_WITHIN_A_CUTOFF: usize = 2;
/// The pivots of one batch lie farther apart than plain sources do, and so share less.
const PIVOT_OVER_SOURCE: f64 = 1.5;
/// Sources that are drawn at random cost at most this many times what nearby ones do.
const MAX_SCATTER: f64 = 8.0;
const MAX_SCATTER_IN_A_SMALL_WORLD: f64 = 3.0;

/// Building a hierarchy: each node and arc of the graph, and each triangle that elimination leaves.
const PER_CONTRACTED: f64 = 200.0;
const PER_TRIANGLE: f64 = 4.5;
/// Each node and arc, in each task of sweeps.
const PER_SWEEP_TASK: f64 = 20.0;
/// A sweep of a whole hierarchy: each node, and each shortcut.
const PER_SWEPT_NODE: f64 = 14.0;
const PER_SWEPT_SHORTCUT: f64 = 5.0;
/// A sweep in a view, with its part in making the views. Their roots lie along a few lines across the graph, so this is
/// for each shortcut of as many nodes as the root of all. Fitted to roads of 5,000 to a million nodes and to a mesh.
const PER_SHORTCUT_ON_A_LINE: f64 = 300.0;
/// Ties keep nodes from folding. They show as more splits than shortcuts, and this is for each. Fitted to grids.
const PER_TIED_SPLIT: f64 = 0.33;

/// A block is probed by this many batches.
const PROBES: usize = 4;

/// The cost of searching one block by one route.
#[derive(Clone, Copy, Debug)]
pub(super) struct Model {
    nodes: f64,
    /// One batch over the whole block, out and back.
    batch: f64,
}

impl Model {
    /// The model of plain sources.
    pub fn of(block: &Block) -> Self {
        let graph = &block.graph;
        let cost = if Search::goes_by_levels(graph) {
            BY_LEVELS
        } else if graph.is_small_world() {
            BY_LABELS_IN_A_SMALL_WORLD
        } else {
            BY_LABELS
        };
        let nodes = graph.nodes() as f64;
        Self { nodes, batch: cost.per_node * nodes + cost.per_arc * graph.arc_count() as f64 }
    }

    /// With a cutoff, a batch costs only what lies within it.
    pub fn within(self, block: &Block, limit: u64) -> Self {
        Self { batch: self.batch * share_within(block, limit), ..self }
    }

    /// With a hierarchy, a batch is a sweep.
    pub fn swept(self, hierarchy: &Hierarchy, are_sources_nearby: bool) -> Self {
        let (shortcuts, splits) = hierarchy.size();
        let whole = PER_SWEPT_NODE * self.nodes + PER_SWEPT_SHORTCUT * shortcuts as f64;
        let on_lines = PER_SHORTCUT_ON_A_LINE * shortcuts as f64 / self.nodes.sqrt();
        let in_views = on_lines + PER_TIED_SPLIT * splits.saturating_sub(shortcuts) as f64;
        Self { batch: if are_sources_nearby { in_views.min(whole) } else { whole }, ..self }
    }

    /// A batch by this route, and then by another.
    pub fn and(self, other: Self) -> Self {
        Self { batch: self.batch + other.batch, ..self }
    }

    /// Searches of the whole block from this many nodes, in batches that are shared with others.
    pub fn sources(&self, count: usize) -> f64 {
        self.batch * count as f64 / LANES as f64
    }

    /// Searches of the whole block from this many pivots.
    pub fn pivots(&self, count: usize) -> f64 {
        PIVOT_OVER_SOURCE * self.sources(count)
    }

    /// Searches from this many members of a cluster of this size, within it.
    pub fn local(&self, sources: usize, size: usize) -> f64 {
        self.sources(sources) * size as f64 / self.nodes
    }
}

/// The model of a block's sweeps.
pub(super) fn of_sweeps(block: &Block, hierarchy: &Hierarchy) -> Model {
    let has_views = block.trips.is_none() && 4 * source_count(block) > block.graph.nodes();
    Model::of(block).swept(hierarchy, has_views)
}

/// Whether to sweep for the first of these limits, given a hierarchy that is there already. One plain search would serve
/// them all, so a sweep saves only what that costs beyond the search for the others.
pub(super) fn is_cheaper_swept(block: &Block, hierarchy: &Hierarchy, limits: &[u64]) -> bool {
    let plain = |limit: Option<&u64>| limit.map_or(0.0, |&limit| Model::of(block).within(block, limit).batch);
    of_sweeps(block, hierarchy).batch < plain(limits.first()) - plain(limits.get(1))
}

/// What plain sources cost with this limit, as a share of what they cost with none. A few small searches estimate it.
pub(super) fn share_within(block: &Block, limit: u64) -> f64 {
    let graph = &block.graph;
    if limit >= graph.shape().longest {
        return 1.0;
    }
    let max_arcs = graph.arc_count() / ARC_WITHIN_A_CUTOFF;
    let scanned = |probe| arcs_scanned_within(graph, probe_sources(graph, probe), limit, max_arcs) + LANES;
    let scanned: usize = (0..PROBES).map(scanned).sum();
    ((ARC_WITHIN_A_CUTOFF * scanned) as f64 / (PROBES * graph.arc_count().max(1)) as f64).min(1.0)
}

/// About how many arcs a search from these sources scans before the limit stops it, or some more than `max_arcs`.
fn arcs_scanned_within(graph: &Adjacency, sources: Vec<u32>, limit: u64, max_arcs: usize) -> usize {
    // By node, how much of the limit is left there. A node is scanned again if that grows.
    let mut left = vec![0; graph.nodes()];
    for &source in &sources {
        left[source as usize] = limit;
    }
    let mut queue: VecDeque<(u32, u64)> = sources.into_iter().map(|source| (source, limit)).collect();
    let mut scanned = 0;
    while let Some((node, here)) = queue.pop_front().filter(|_| scanned <= max_arcs) {
        if here < left[node as usize] {
            continue;
        }
        scanned += graph.arcs(node).len();
        for (arc, &head) in graph.arcs(node).zip(graph.neighbours(node)) {
            let there = here.saturating_sub(graph.length(arc));
            if there > left[head as usize] {
                left[head as usize] = there;
                queue.push_back((head, there));
            }
        }
    }
    scanned
}

pub(super) fn source_count(block: &Block) -> usize {
    (0..block.graph.nodes() as u32).filter(|&node| block.is_source(node)).count()
}

/// How many times the cost of nearby sources so many have, if drawn at random. Their lanes share less.
pub(super) fn scatter(block: &Block, sources: usize) -> f64 {
    let max = if block.graph.is_small_world() { MAX_SCATTER_IN_A_SMALL_WORLD } else { MAX_SCATTER };
    (block.graph.nodes() as f64 / sources as f64).sqrt().min(max)
}

/// The most sources of a task of sweeps. It has a fixed cost for each node, which this keeps to about a fifth of all.
pub(super) fn sources_per_sweep_task(nodes: usize) -> usize {
    (2.4 * libm::cbrt(nodes as f64 * nodes as f64)) as usize
}

/// What an attempt at a hierarchy may cost, as shares of the cost of plain sources.
struct Budget {
    /// The work that is known beforehand: visiting every node and arc, once to contract and once in each task.
    overhead: f64,
    /// The work that only the attempt shows, and at which it gives up.
    triangles: f64,
}

impl Budget {
    /// Few small worlds come apart, and those are very sparse; so there the attempt must cost next to nothing. In the
    /// others it gets only what any attempt may spend. A share of the searches would be no small thing on a cluster, where
    /// a thousand cores wait for it.
    fn of(graph: &Adjacency) -> Self {
        let is_very_sparse = 2 * graph.arc_count() <= 9 * graph.nodes();
        match (graph.is_small_world(), is_very_sparse) {
            (false, _) => Self { overhead: 0.5, triangles: 0.1 },
            (true, true) => Self { overhead: 0.5, triangles: 0.005 },
            (true, false) => Self { overhead: 0.02, triangles: 0.0 },
        }
    }
}

/// A block's hierarchy, if it has one that costs a small part of searching the block. Without one, the job would
/// cost this `share` of plain sources.
pub(super) fn hierarchy_that_pays(block: &Block, share: f64) -> Option<Hierarchy> {
    let graph = &block.graph;
    let sources = source_count(block);
    if sources <= LANES {
        return None;
    }
    let budget = Budget::of(graph);
    let size = (graph.nodes() + graph.arc_count()) as f64;
    let tasks = sources / sources_per_sweep_task(graph.nodes());
    let overhead = size * (PER_CONTRACTED + PER_SWEEP_TASK * tasks as f64);

    // Probing what a batch reaches takes searches, so first suppose that it reaches everything.
    let plain_at_worst = share * scatter(block, sources) * Model::of(block).sources(sources);
    if overhead >= budget.overhead * plain_at_worst {
        return None;
    }
    let plain = plain_at_worst * share_reached(graph);
    if overhead >= budget.overhead * plain {
        return None;
    }
    // An attempt that has begun may always spend half of what beginning cost.
    let for_triangles = (budget.triangles * plain).max(size * PER_CONTRACTED / 2.0);
    Hierarchy::new(graph, for_triangles / PER_TRIANGLE)
}

/// A batch from the middle of one of [`PROBES`] equal parts of the nodes.
fn probe_sources(graph: &Adjacency, probe: usize) -> Vec<u32> {
    let first = graph.nodes() * (2 * probe + 1) / (2 * PROBES);
    (first as u32..graph.nodes().min(first + LANES) as u32).collect()
}

/// About how much of a graph a batch reaches. It is little where arcs point every way, or in a graph of many parts.
fn share_reached(graph: &Adjacency) -> f64 {
    let mut reached = 0;
    for probe in 0..PROBES {
        reached += count_reached(graph, probe_sources(graph, probe));
        // That is the usual case, and needs no more probes.
        if probe == 0 && reached == graph.nodes() {
            return 1.0;
        }
    }
    reached as f64 / (PROBES * graph.nodes()) as f64
}

/// How many nodes these sources reach together, themselves included.
fn count_reached(graph: &Adjacency, sources: Vec<u32>) -> usize {
    let mut is_seen = vec![false; graph.nodes()];
    for &source in &sources {
        is_seen[source as usize] = true;
    }
    let mut stack = sources;
    let mut reached = 0;
    while let Some(node) = stack.pop() {
        reached += 1;
        for &head in graph.neighbours(node) {
            if !is_seen[head as usize] {
                is_seen[head as usize] = true;
                stack.push(head);
            }
        }
    }
    reached
}
