//! Plain sources: Brandes' algorithm, a batch at a time, and every other measure from the same searches.

use std::borrow::Cow;

use crate::graph::Block;
use crate::kernel::{Credit, Demand, LANES, Lanes, Reach, Search, Workspace};
use crate::stages::{Problem, Tally};

/// In a fringe, `sources` are sorted.
pub(super) fn search(
    problem: &Problem,
    number: u32,
    sources: &[u32],
    mut weights: Vec<f64>,
    tally: &mut Tally,
    workspace: &mut Workspace,
) {
    let (block, goal, passes) = (&problem.blocks[number as usize], &problem.goal, problem.goal.passes(number));
    // In a fringe, later nodes are neither targets nor on the way to one.
    let prefix: Option<Vec<u32>> = sources.last().filter(|_| block.first_source > 0).map(|&last| (0..=last).collect());
    let graph = prefix.as_ref().map_or(Cow::Borrowed(&block.graph), |nodes| {
        let mut graph = block.graph.subgraph(nodes);
        graph.by_levels = Search::goes_by_levels(&block.graph);
        Cow::Owned(graph)
    });
    let mut betweenness = passes.betweenness.then(|| problem.no_credit(&graph));
    let mut stress = passes.stress.then(|| Credit::none(&graph, false));

    // The batches take turns among themselves, as tasks do.
    let is_symmetric = block.is_symmetric();
    let count = |weights: &mut [f64], nodes: &[u32], times: f64| {
        for &node in nodes.iter().filter(|_| is_symmetric) {
            weights[node as usize] = times * block.target_mass[node as usize];
        }
    };
    let is_worth_pruning = 4 * weights[..graph.nodes()].iter().filter(|&&weight| weight == 0.0).count() > graph.nodes();
    count(&mut weights, sources, 0.0);
    for batch in sources.chunks(LANES) {
        if workspace.is_stopped() {
            return;
        }
        let search = workspace.search();
        search.explore_within(&graph, batch, goal.limit);
        if passes.reach {
            let columns = &mut tally.words(problem, number)[passes.reach_columns().start * graph.nodes()..];
            record(search.reach(&block.target_mass, goal.ruler), block, batch, columns);
        }
        count(&mut weights, batch, 1.0);
        if passes.betweenness || passes.stress {
            if is_worth_pruning {
                search.keep_paths_to(&weights);
            }
            search.count_paths(&graph.ways);
        }
        let masses = Lanes::of(batch.iter().map(|&source| block.source_mass[source as usize]));
        for (credit, on_each_path) in [(&mut betweenness, false), (&mut stress, true)] {
            if let Some(credit) = credit {
                search.accumulate(&graph.ways, Demand { on_each_path, ..Demand::product(&masses, &weights) }, credit);
            }
        }
        count(&mut weights, batch, 2.0);
    }

    match (betweenness, prefix) {
        (Some(credit), Some(nodes)) => tally.add(problem, number, credit.in_whole(&graph, &nodes, &block.graph)),
        (Some(credit), None) => tally.add(problem, number, credit.scores.into_iter().enumerate()),
        (None, _) => {}
    }
    let words = tally.words(problem, number);
    for (node, stress) in stress.into_iter().flat_map(|credit| credit.scores).enumerate().filter(|node| node.1 != 0.0) {
        passes.stress_digits(stress).for_each(|(column, digit)| words[column * graph.nodes() + node] += digit);
    }
}

fn record(reach: Reach, block: &Block, batch: &[u32], columns: &mut [u128]) {
    let sums = [reach.nodes, reach.distances, reach.reciprocals, reach.farthest];
    for (column, sums) in columns.chunks_mut(block.graph.nodes()).zip(sums) {
        batch.iter().zip(sums.0).for_each(|(&source, sum)| column[source as usize] = sum.to_bits().into());
    }
}
