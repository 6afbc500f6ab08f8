//! A job's graph as the engine computes on it, and its reduction to the problem that the dataflow solves.
//!
//! [`Instance::new`] does what is the same for all masses, once: it orders the graph, drops beaten edges, and scales
//! the lengths and the cutoff. [`Instance::reduce`] then hands it to the method, once for each term. An exact job calls
//! that once, and a sample of sources in every round. A sample of pairs takes the graph as it is.

use std::borrow::Cow;

use super::distances::{DistanceTerm, Steps};
use super::expansion::{Expansion, TermExpansion};
use super::ordered::{Ordered, is_plainly_a_forest};
use crate::error::Result;
use crate::graph::{Graph, Scale, Weight, greatest_common_divisor};
use crate::memory::Needs;
use crate::methods;
use crate::options::{Measure, Method, Options};
use crate::reduce::{self, Mass, Network, Reduction};
use crate::sample::Population;
use crate::scores::Stats;
use crate::stages::{Goal, Passes, Problem};

/// About the peak memory of the reductions, in bytes.
const BYTES_PER_NODE: u64 = 130;
const BYTES_PER_EDGE: u64 = 68;
const BYTES_PER_WEIGHTED_EDGE: u64 = 140;

#[derive(Debug)]
pub(super) struct Instance<'a> {
    pub graph: &'a Graph,
    pub options: &'a Options,
    /// Whether all the components of the graph are scored.
    pub is_whole: bool,
    ordered: Ordered<'a>,
    /// One for each edge that is searched, or none. They have no common divisor.
    lengths: Cow<'a, [u64]>,
    /// The lengths for the measures of distance, if the job has any.
    steps: Option<Steps>,
    /// It lists no blocks yet.
    goal: Goal,
}

/// A problem for the dataflow, the way back from its scores, and what the reductions counted.
pub(super) struct Reduced<'a> {
    pub problem: Problem,
    pub expansion: Expansion<'a>,
    pub stats: Stats,
}

impl<'a> Instance<'a> {
    /// With `only`, which needs [`is_separable`], the components whose nodes it does not mark score 0.
    pub fn new(graph: &'a Graph, options: &'a Options, only: Option<&[bool]>) -> Result<Self> {
        options.validate()?;
        Needs { shared: reduction_bytes(graph), per_thread: 0 }.must_fit()?;

        let mut ordered = if only.is_none() && has_whole_scores(graph, options) {
            Ordered::as_given(graph)
        } else {
            Ordered::by_name(graph, only)
        };
        if options.reduce && methods::of(options.method).uses_common_reductions() {
            ordered.drop_beaten_edges(graph.is_directed(), options.thread_count());
        }
        let steps = options.wants_distances().then(|| Steps::of(&ordered.lengths, length_scale(graph)));
        let mut lengths = std::mem::take(&mut ordered.lengths);
        // Each block would divide by its own divisor, and the limit would then not fit it.
        let divisor = divide_by_common_divisor(&mut lengths);
        let goal = Goal {
            endpoints: searches_endpoints(options),
            limit: options.cutoff.map_or(u64::MAX, |cutoff| limit(cutoff, length_scale(graph), divisor)),
            seed: options.seed,
            ..Goal::default()
        };
        Ok(Self { graph, options, is_whole: only.is_none(), ordered, lengths, steps, goal })
    }

    /// Reduces the graph under each of these sets of masses, which are by node of the graph.
    pub fn reduce(&self, terms: &[Vec<Mass>]) -> Result<Reduced<'_>> {
        let options = self.options;
        let passes = Passes {
            betweenness: options.wants(Measure::Betweenness),
            stress: options.wants(Measure::Stress),
            ..Passes::NONE
        };
        let mut reduced = Reduced {
            problem: Problem::new(Vec::new(), options.edges, options.method, self.goal.clone()),
            expansion: Expansion::new(self.graph, &self.ordered, options.edges, passes),
            stats: Stats::default(),
        };

        if passes != Passes::NONE {
            for masses in terms {
                self.add_term(masses, passes, &mut reduced)?;
            }
        }
        if let Some(steps) = &self.steps {
            let Reduced { problem, expansion, stats } = &mut reduced;
            let directed = self.graph.is_directed();
            expansion.distances = Some(DistanceTerm::add(&self.ordered, steps, directed, options, problem, stats)?);
        }
        Ok(reduced)
    }

    /// The pairs of these sets of masses, to draw from.
    pub fn population(&self, terms: &[Vec<Mass>]) -> Population {
        let options = self.options;
        let terms: Vec<_> = terms.iter().map(|masses| self.ordered.masses(masses)).collect();
        let directed = self.graph.is_directed();
        let edges = self.edges();
        let network = Network { directed, edges, lengths: &self.lengths, masses: &terms[0], on_edges: options.edges };
        let mut population = Population::new(network, options.endpoints, self.goal.limit, options.seed);
        for masses in &terms[1..] {
            population.add_term(masses);
        }
        population
    }

    /// The raw betweenness of the graph, from the mean shares of its population. No edge that is scored may be repeated.
    pub fn scores_from(&self, population: &Population, means: Vec<f64>) -> Vec<f64> {
        let weight = population.weight();
        let scores: Vec<f64> = population.in_order_of(self.edges(), means).iter().map(|mean| mean * weight).collect();
        let mut sums = vec![0.0; self.score_count()];
        if self.options.edges {
            self.ordered.add_to_edges(&mut sums, &scores);
        } else {
            self.ordered.add_to_nodes(&mut sums, &scores);
        }
        sums
    }

    /// One for each node of the graph, or one for each edge.
    pub fn score_count(&self) -> usize {
        if self.options.edges { self.graph.edge_count() } else { self.graph.node_count() }
    }

    /// The edges that are searched.
    fn edges(&self) -> &[[u32; 2]] {
        &self.ordered.edges
    }

    /// Hands one term to the method, and appends its blocks to the problem.
    fn add_term(&self, masses: &[Mass], passes: Passes, reduced: &mut Reduced) -> Result<()> {
        let Reduced { problem, expansion, stats } = reduced;
        let options = self.options;
        let masses = self.ordered.masses(masses);
        let directed = self.graph.is_directed();
        let edges = self.edges();
        let network = Network { directed, edges, lengths: &self.lengths, masses: &masses, on_edges: options.edges };

        // A reduction moves masses, which forget distances, path counts and the ends of pairs.
        let may_shrink = options.reduce && passes == Passes::BETWEENNESS && !self.goal.endpoints;
        let within_cutoff = match options.cutoff {
            Some(_) if may_shrink && options.method != Method::VirtualNodes => {
                let reduced = Reduction::within(network, self.goal.limit);
                if reduced.is_none() {
                    // The cutoff leaves no pair out, so the job is one without.
                    problem.goal.limit = u64::MAX;
                }
                reduced
            }
            _ => None,
        };
        let (reduction, blocks) = match within_cutoff {
            Some(reduced) => reduced,
            None => methods::of(options.method).reduce(network, may_shrink && problem.goal.limit == u64::MAX, stats)?,
        };
        // A fringe is part of the block before it.
        stats.blocks += blocks.iter().filter(|block| block.first_source == 0).count();
        stats.twins += reduction.twins;
        stats.side_nodes += reduction.side_nodes;
        problem.goal.passes.extend(std::iter::repeat_n(passes, blocks.len()));
        problem.blocks.extend(blocks);

        let wants_endpoints = options.endpoints && !options.edges && passes.betweenness;
        let endpoints = if wants_endpoints && !self.goal.endpoints { reduce::endpoints(network) } else { Vec::new() };
        expansion.push(TermExpansion { reduction, passes, endpoints });
        Ok(())
    }
}

/// Whether each component is reduced and scored by itself. Otherwise the whole graph is one block, or one sample.
pub(super) fn is_separable(options: &Options) -> bool {
    options.sample_error.is_none() && is_separable_if_exact(options)
}

fn is_separable_if_exact(options: &Options) -> bool {
    options.wants_only_betweenness()
        && options.cutoff.is_none()
        && options.reduce
        && methods::of(options.method).uses_common_reductions()
}

/// What one unit of the graph's lengths stands for.
pub(super) fn length_scale(graph: &Graph) -> Scale {
    graph.lengths.as_ref().map_or(Scale::HOPS, |lengths| lengths.scale)
}

/// The peak memory of the reductions.
pub(super) fn reduction_bytes(graph: &Graph) -> u64 {
    let per_edge = if graph.is_weighted() { BYTES_PER_WEIGHTED_EDGE } else { BYTES_PER_EDGE };
    let more_copies: u64 = graph.copies.iter().map(|&copies| u64::from(copies) - 1).sum();
    BYTES_PER_NODE * graph.node_count() as u64 + per_edge * (graph.edge_count() as u64 + more_copies)
}

/// Whether the searches must credit the ends of pairs. With no cutoff, those have a closed form.
fn searches_endpoints(options: &Options) -> bool {
    options.endpoints && !options.edges && options.cutoff.is_some()
}

/// Whether it is cheap to see that every score is a count of pairs, as in a forest. No order of additions changes those.
/// A forest is never sampled, since its reductions leave nothing to search.
fn has_whole_scores(graph: &Graph, options: &Options) -> bool {
    is_separable_if_exact(options)
        && options.counts_pairs_alike()
        && graph.copies.is_empty()
        && !graph.is_directed()
        && is_plainly_a_forest(graph)
}

/// Divides the lengths by their greatest common divisor, and returns that.
fn divide_by_common_divisor(lengths: &mut Cow<[u64]>) -> u64 {
    let divisor = lengths.iter().fold(0, |divisor, &length| greatest_common_divisor(divisor, length)).max(1);
    if divisor > 1 {
        for length in lengths.to_mut() {
            *length /= divisor;
        }
    }
    divisor
}

/// The greatest distance in a block that is within the cutoff, where a step is `scale.stretch` / `divisor` long. Steps are
/// rounded down, so it is the last one before the first step beyond.
fn limit(cutoff: Weight, scale: Scale, divisor: u64) -> u64 {
    let first_beyond = scale.steps_within(cutoff).saturating_add(1).saturating_mul(scale.stretch.into());
    ((first_beyond - 1) / u128::from(divisor)).try_into().unwrap_or(u64::MAX)
}
