//! The route of skeletons: whether a block takes it, what it then costs, and the search of one run of sources.
//!
//! [`Skeleton`] has the method. Whether it pays shows in no simple count, so a few short runs are tried.

use super::cost::{self, Model};
use super::problem::Problem;
use crate::graph::Block;
use crate::kernel::{Credit, LANES, Search, Workspace};
use crate::methods::{Pairs, Strategy};
use crate::reduce::{MAX_RUN, Skeleton, Source, sources_in_runs};

/// A block is probed only if its plain sources cost this many nanoseconds, and fill this many batches. The probes then
/// add about 1% where they fail.
const MIN_PLAIN_COST: f64 = 2e8;
const MIN_BATCHES: usize = 8;
/// It is probed by this many runs, of this many sources.
const PROBES: usize = 6;
const SOURCES_PER_PROBE: usize = 32;
/// Skeletons are taken if those of the probes keep at most this share of the nodes that they reach. The two large
/// blocks of the web graph cnr-2000 keep a fortieth and a fifth, and gain. A social graph that keeps two fifths loses.
const MAX_SHARE_KEPT: f64 = 0.25;
/// Finding the skeleton of a run, in nanoseconds: each node and arc that it reaches, and each node of the block.
const PER_REACHED_NODE: f64 = 60.0;
const PER_REACHED_ARC: f64 = 4.0;
const PER_NODE: f64 = 10.0;
/// A run's skeleton is shrunk again for each stretch of this many sources. On cnr-2000, 128 and 512 are slower.
const SHORT_RUN: usize = 256;
/// So that a few threads have work.
const MIN_RUNS: usize = 4;

/// The sources of a block that goes by skeletons.
#[derive(Debug)]
pub(super) struct Runs {
    sources: Vec<Source>,
    per_run: usize,
    /// The mean, in about nanoseconds.
    pub cost_of_one: f64,
}

impl Runs {
    /// Nothing, unless the method may choose and skeletons pay. The block has neither a hierarchy nor clusters.
    pub fn that_pay(problem: &Problem, number: u32) -> Option<Self> {
        let block = problem.block(number);
        let may_choose =
            matches!(problem.strategy(), Strategy::Cheapest) && problem.goal.is_plain(number) && block.trips.is_none();
        let count = cost::source_count(block);
        let is_large = count >= MIN_BATCHES * LANES && Model::of(block).sources(count) >= MIN_PLAIN_COST;
        if !may_choose || !is_large || !Search::goes_by_levels(&block.graph) {
            return None;
        }
        let sources = sources_in_runs(block);
        let per_run = (count / MIN_RUNS).next_multiple_of(LANES).min(MAX_RUN);
        let cost_of_one = probe(block, &sources, per_run)?;
        Some(Self { sources, per_run, cost_of_one })
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[Source]> {
        self.sources.chunks(self.per_run)
    }
}

/// The mean cost of a run of so many sources, if the skeletons of the probes are small.
fn probe(block: &Block, sources: &[Source], per_run: usize) -> Option<f64> {
    let nodes = block.graph.nodes();
    let mut kept = 0;
    let mut reached = 0;
    let mut cost = 0.0;
    for probe in 0..PROBES {
        let first = (sources.len() - SOURCES_PER_PROBE) * (2 * probe + 1) / (2 * PROBES);
        let skeleton = Skeleton::of(block, &sources[first..][..SOURCES_PER_PROBE], &block.target_mass, false)?;
        let (reached_nodes, reached_arcs) = skeleton.reached;
        kept += skeleton.block.graph.nodes();
        reached += reached_nodes;
        // Most blocks end here, at their first probe. On a cluster every machine probes, while its other cores wait.
        if 2 * skeleton.block.graph.nodes() > nodes || 3 * kept > (probe + 1) * nodes {
            return None;
        }
        cost +=
            PER_NODE * nodes as f64 + PER_REACHED_NODE * reached_nodes as f64 + PER_REACHED_ARC * reached_arcs as f64;
        cost += Model::of(&skeleton.block).sources(per_run);
    }
    (kept as f64 <= MAX_SHARE_KEPT * reached as f64).then_some(cost / PROBES as f64)
}

/// Scores the pairs from a run to targets of these `weights`. A run that has no skeleton searches the whole block.
pub(super) fn search(
    block: &Block,
    run: &[Source],
    weights: &[f64],
    on_arcs: bool,
    workspace: &mut Workspace,
) -> Credit {
    let Some(skeleton) = Skeleton::of(block, run, weights, on_arcs) else {
        return by_kernels(block, run, weights, on_arcs, workspace);
    };
    let Skeleton { block: inner, run, .. } = &skeleton;
    let credit = if run.len() <= SHORT_RUN {
        by_kernels(inner, run, &inner.target_mass, on_arcs, workspace)
    } else {
        let mut sum = Credit::none(&inner.graph, on_arcs);
        for short_run in run.chunks(SHORT_RUN) {
            let credit = search(inner, short_run, &inner.target_mass, on_arcs, workspace);
            for (sum, score) in sum.scores.iter_mut().zip(credit.scores) {
                *sum += score;
            }
        }
        sum
    };
    Credit { scores: skeleton.expand(&credit.scores), ..credit }
}

fn by_kernels(block: &Block, run: &[Source], weights: &[f64], on_arcs: bool, workspace: &mut Workspace) -> Credit {
    let sources: Vec<u32> = run.iter().map(|source| source.node).collect();
    let mut credit = Credit::none(&block.graph, on_arcs);
    Pairs { block, sources: &sources, weights }.credit_by_kernels(&mut credit, workspace);
    credit
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::Isa;
    use crate::oracle::{self, Case};
    use crate::reduce::Reduction;

    #[test]
    fn runs_of_any_size_and_timing_give_the_exact_scores() {
        let mut workspace = Workspace::new(Isa::PORTABLE, Default::default());
        for seed in 0..300 {
            let mut random = fastrand::Rng::with_seed(seed);
            let case = Case { lengths: Vec::new(), ..Case::random(seed) };
            let (reduction, blocks) = if seed % 3 == 0 { Reduction::none } else { Reduction::of }(case.network());
            let score = |block: &Block| {
                let (_, weights) = Pairs::all_of(block);
                let mut sources = sources_in_runs(block);
                if random.bool() {
                    random.shuffle(&mut sources);
                    sources.iter_mut().for_each(|source| source.depth = random.u32(..5));
                }
                let mut sum = Credit::none(&block.graph, case.on_edges);
                for run in sources.chunks([1, 2, 3, 5, 70][random.usize(..5)]) {
                    let credit = search(block, run, &weights, case.on_edges, &mut workspace);
                    sum.scores.iter_mut().zip(credit.scores).for_each(|(sum, score)| *sum += score);
                }
                sum.into_scores(&block.graph)
            };
            let found = reduction.expand(blocks.iter().map(score));
            oracle::assert_close(&found, &oracle::betweenness(case.network()), (seed, &case));
        }
    }
}
