//! Stage 7: Brandes from every member of a cluster, within the extended cluster.
//!
//! The global stage has credited each path out of the cluster from its last exit on, and says how much flow leaves by
//! each border. Here a target weighs its own mass plus the flow that leaves by it, so one pass credits both the pairs
//! inside the cluster and the inner parts of the paths that leave it.

use super::cluster::{Cluster, Extended, place, places};
use super::global::{Exit, Exits};
use super::plan::Plan;
use super::sum::Sums;
use super::tally::Tally;
use crate::dataflow::{Flow, Shared};
use crate::graph::Block;
use crate::kernel::{Credit, Demand, LANES, Lanes, Workspace};

/// Finishes the chunks that have pivots, and adds them to the sums. Each gives one item, when it is in.
pub(super) fn betweenness<'scope>(
    plan: &Shared<'scope, Plan>,
    searched: Flow<'scope, (Tally, Vec<Exits>)>,
    sums: Sums,
) -> Flow<'scope, ()> {
    plan.map("local", searched, move |plan, (tally, exits), workspace| {
        let tally = complete(plan, tally, &exits, workspace);
        sums.add(tally, workspace);
    })
}

/// Adds to a tally what its pivots left to do.
pub(super) fn complete(plan: &Plan, mut tally: Tally, exits: &[Exits], workspace: &mut Workspace) -> Tally {
    for exits in exits {
        let cluster = &plan.clusters[exits.classes.cluster];
        let block = plan.problem.block(cluster.block);
        let extended = cluster.extended(&block.graph);
        let mut credit = plan.problem.no_credit(cluster.block, &extended.graph);
        search(block, cluster, &extended, exits, &mut credit, workspace);
        tally.add(&plan.problem, cluster.block, credit.in_whole(&extended.graph, &extended.nodes, &block.graph));
    }
    tally
}

/// A member of a cluster, by its number in the block, and the exits of its class.
struct Source<'a> {
    node: u32,
    exits: &'a [Exit],
}

/// Searches from every member of the classes of `exits`.
fn search(
    block: &Block,
    cluster: &Cluster,
    extended: &Extended,
    exits: &Exits,
    credit: &mut Credit,
    workspace: &mut Workspace,
) {
    let Extended { nodes, graph } = extended;
    let mut sources = Vec::new();
    for (class, exits) in exits.classes.range.clone().zip(exits.by_class.iter()) {
        sources.extend(cluster.classes[class].iter().map(|&node| Source { node, exits }));
    }
    // Near numbers are near nodes, whose lanes share the most.
    sources.sort_unstable_by_key(|source| source.node);

    let mut targets = Targets::new(block, cluster, nodes);
    for batch in sources.chunks(LANES) {
        if workspace.is_stopped() {
            return;
        }
        let starts: Vec<u32> = batch.iter().map(|source| place(nodes, source.node)).collect();
        let masses = Lanes::of(batch.iter().map(|source| block.source_mass[source.node as usize]));
        targets.start_batch(block, cluster, masses);
        for (lane, source) in batch.iter().enumerate() {
            for exit in source.exits {
                let flow = masses[lane] * exit.flow;
                targets.add_flow(exit.border, lane, flow);
                // What leaves by a border passes through it, unless it starts there; and the search credits no target.
                // With endpoints it credits all that is delivered, which is all but what starts there.
                let border = targets.borders[exit.border as usize];
                let starts_there = border == starts[lane];
                let is_owed = if credit.endpoints { starts_there } else { !starts_there };
                if is_owed && !credit.on_arcs {
                    credit.scores[border as usize] += flow;
                }
            }
        }
        let mut paths = workspace.search().find_paths(graph, &starts, u64::MAX).count(&graph.ways, None);
        paths.accumulate(targets.demand(), credit);
    }
}

/// What a batch delivers to each node of the extended cluster, in the form of a [`Demand`]: a row times a weight.
///
/// | node | row | weight |
/// | --- | --- | --- |
/// | inner member | row 0: the sources' masses | its target mass |
/// | border | one of its own: its pairs, plus the flow that leaves by it | 1 |
/// | external node | row 0 | 0 |
struct Targets {
    /// The number of each border in the extended cluster.
    borders: Vec<u32>,
    rows: Vec<Lanes>,
    row_of: Vec<u32>,
    weights: Vec<f64>,
}

impl Targets {
    /// The row of the first border.
    const BORDER_ROWS: u32 = 1;

    fn new(block: &Block, cluster: &Cluster, nodes: &[u32]) -> Self {
        let borders = places(nodes, &cluster.borders);
        let mut weights = vec![0.0; nodes.len()];
        let mut row_of = vec![0; nodes.len()];
        for &member in &cluster.members {
            weights[place(nodes, member) as usize] = block.target_mass[member as usize];
        }
        for (row, &border) in (Self::BORDER_ROWS..).zip(&borders) {
            weights[border as usize] = 1.0;
            row_of[border as usize] = row;
        }
        Self { borders, rows: Vec::new(), row_of, weights }
    }

    /// Sets the rows to the pairs inside the cluster, for sources of these masses.
    fn start_batch(&mut self, block: &Block, cluster: &Cluster, masses: Lanes) {
        self.rows.clear();
        self.rows.push(masses);
        for &border in &cluster.borders {
            self.rows.push(Lanes(masses.0.map(|mass| mass * block.target_mass[border as usize])));
        }
    }

    /// `border` is an index into the cluster's borders.
    fn add_flow(&mut self, border: u32, lane: usize, flow: f64) {
        self.rows[(Self::BORDER_ROWS + border) as usize][lane] += flow;
    }

    fn demand(&self) -> Demand<'_> {
        Demand { rows: &self.rows, row_of: &self.row_of, weights: &self.weights, absorbing: &[], on_each_path: false }
    }
}
