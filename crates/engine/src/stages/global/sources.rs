//! Plain sources: Brandes' algorithm, a batch at a time, and stress from the same searches.
//!
//! This is the one route that can count paths in every way that a job may ask: a cutoff, trips, stress, and any number of
//! paths. Several limits share one search, whose paths are cut back from each limit to the next.

use crate::graph::{Adjacency, Block};
use crate::kernel::{Batch, CountedPaths, Credit, Demand, LANES, Lanes, Search, TripRows, Workspace};
use crate::stages::problem::Problem;
use crate::stages::tally::Tally;

/// Adds the pairs from `sources` to the tally of the block with this number, for its limits from the position `first` on.
/// `weights` are those of the task's turn.
pub(super) fn search(
    problem: &Problem,
    number: u32,
    first: usize,
    sources: &[u32],
    weights: Vec<f64>,
    tally: &mut Tally,
    workspace: &mut Workspace,
) {
    let block = problem.block(number);
    let passes = problem.goal.passes(number);
    let limits = &passes.limits()[first..];
    let Some(&widest) = limits.first() else { return };
    let prefix = Prefix::of(block, sources);
    let graph = prefix.as_ref().map_or(&block.graph, |prefix| &prefix.graph);
    let no_credits = |_| Credits {
        betweenness: passes.betweenness.then(|| problem.no_credit(number, graph)),
        stress: passes.stress.then(|| Credit::none(graph, false)),
    };
    let mut credits: Vec<Credits> = limits.iter().map(no_credits).collect();
    let mut trips = block.trips.as_ref().map(TripRows::new);
    let is_worth_pruning = trips.is_some() || has_many_zeros(&weights[..graph.nodes()]);

    let mut targets = Targets { block, is_symmetric: block.is_symmetric(), weights };
    targets.count(sources, 0.0);
    for batch in sources.chunks(LANES) {
        if workspace.is_stopped() {
            return;
        }
        targets.count(batch, 1.0);
        let masses = Lanes::of(batch.iter().map(|&source| block.source_mass[source as usize]));
        let demand = match &mut trips {
            Some(trips) => {
                trips.load(batch);
                trips.demand()
            }
            None => Demand::product(&masses, &targets.weights),
        };
        let weights = &demand.weights[..graph.nodes()];
        let wanted = Batch { sources: batch, limit: widest, weights, to_hub: block.graph.to_hub() };
        let pruning = is_worth_pruning.then_some(demand.weights);
        if let [credits] = &mut credits[..] {
            credits.add(&mut workspace.search().find_paths_of(graph, wanted).count(&graph.ways, pruning), demand);
        } else {
            let (paths, distances) = workspace.search().find_distances_of(graph, wanted);
            let mut paths = paths.count(&graph.ways, pruning);
            for (credits, &limit) in credits.iter_mut().zip(limits) {
                if limit < widest {
                    paths.keep_within(&distances, limit);
                }
                credits.add(&mut paths, demand);
            }
        }
        targets.count(batch, 2.0);
    }

    for (position, Credits { betweenness, stress }) in (first..).zip(credits) {
        if let Some(credit) = betweenness {
            match &prefix {
                Some(prefix) => {
                    tally.add_within(problem, number, position, credit.in_whole(graph, &prefix.nodes, &block.graph))
                }
                None => tally.add_within(problem, number, position, credit.scores.into_iter().enumerate()),
            }
        }
        if let Some(credit) = stress {
            passes.add_stress(tally.words(problem, number, position), &credit.scores);
        }
    }
}

/// The scores of one limit, for the measures that are asked for.
struct Credits {
    betweenness: Option<Credit>,
    stress: Option<Credit>,
}

impl Credits {
    fn add(&mut self, paths: &mut CountedPaths, demand: Demand) {
        if let Some(credit) = &mut self.betweenness {
            paths.accumulate(demand, credit);
        }
        if let Some(credit) = &mut self.stress {
            paths.accumulate(Demand { on_each_path: true, ..demand }, credit);
        }
    }
}

/// The nodes of a fringe up to a task's last source. The later ones are side nodes of later turns, so they are neither
/// targets nor on the way to one.
struct Prefix {
    nodes: Vec<u32>,
    graph: Adjacency,
}

impl Prefix {
    /// Nothing, unless the block is a fringe and the copy pays. Its `sources` are then sorted.
    fn of(block: &Block, sources: &[u32]) -> Option<Self> {
        let last = *sources.last()?;
        // Each batch is spared the arcs of the later nodes, both ways. That must outweigh copying all the others.
        let later_arcs = block.graph.arc_count() - block.graph.arcs(last).end;
        if block.first_source == 0 || 2 * later_arcs * sources.len().div_ceil(LANES) < block.graph.arc_count() {
            return None;
        }
        let nodes: Vec<u32> = (0..=last).collect();
        let mut graph = block.graph.subgraph(&nodes);
        graph.by_levels = Search::goes_by_levels(&block.graph);
        Some(Self { nodes, graph })
    }
}

/// The target weights of a task whose batches take turns among themselves, as tasks do: a source counts 0 times until
/// its batch, once in it, and twice after it.
struct Targets<'a> {
    block: &'a Block,
    /// Only a symmetric block has turns.
    is_symmetric: bool,
    weights: Vec<f64>,
}

impl Targets<'_> {
    fn count(&mut self, nodes: &[u32], times: f64) {
        if self.is_symmetric {
            for &node in nodes {
                self.weights[node as usize] = times * self.block.target_mass[node as usize];
            }
        }
    }
}

/// Dropping the paths that lead to no target takes a pass of its own, which is made once over a quarter of the nodes
/// are no targets. That is a round choice.
fn has_many_zeros(weights: &[f64]) -> bool {
    4 * weights.iter().filter(|&&weight| weight == 0.0).count() > weights.len()
}
