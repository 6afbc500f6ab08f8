//! A job's graph as the engine computes on it, and its reduction to the problem that the dataflow solves.
//!
//! [`Instance::new`] does what is the same for all masses, once: it orders the graph, splits closed nodes, drops beaten
//! edges, and scales the lengths and the cutoffs. [`Instance::reduce`] then hands it to the method, once for each term and
//! each group of radii. A sample of sources does that in every round, and a sample of pairs takes the graph as it is.

use std::borrow::Cow;
use std::cmp::Reverse;

use super::distances::{DistanceTerm, Question, Steps};
use super::expansion::{Expansion, PathTerm, WayBack};
use super::ordered::{Ordered, is_plainly_a_forest};
use super::terms::{Terms, subset};
use crate::error::{Error, Result};
use crate::graph::{Block, Graph, Scale, Trip, Weight, greatest_common_divisor};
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
const BYTES_PER_TRIP: u64 = 64;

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
    /// By radius: the greatest distance that counts, in `lengths`.
    limits: Vec<u64>,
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
        Needs { shared: reduction_bytes(graph, options), per_thread: 0 }.must_fit()?;

        let mut ordered = if only.is_none() && has_whole_scores(graph, options) {
            Ordered::as_given(graph)
        } else {
            Ordered::by_name(graph, only)
        };
        if !options.no_through.is_empty() {
            ordered.close(&subset(graph, Some(&options.no_through)));
        }
        if options.reduce && methods::of(options.method).uses_common_reductions() {
            ordered.drop_beaten_edges();
        }
        let needs_steps = options.wants_distances() || options.wants(Measure::Reach);
        let steps = needs_steps.then(|| Steps::of(&ordered, length_scale(graph)));
        let mut lengths = std::mem::take(&mut ordered.lengths);
        // Each block would divide by its own divisor, and the limit would then not fit it.
        let divisor = divide_by_common_divisor(&mut lengths);
        let limit_of =
            |cutoff: &Option<Weight>| cutoff.map_or(u64::MAX, |cutoff| limit(cutoff, length_scale(graph), divisor));
        let limits = options.cutoffs().iter().map(limit_of).collect();
        Ok(Self { graph, options, is_whole: only.is_none(), ordered, lengths, steps, limits })
    }

    /// Reduces the graph for all that the job asks.
    pub fn reduce(&self, terms: &Terms) -> Result<Reduced<'_>> {
        let mut reduced = self.reduce_masses(&terms.masses)?;
        if self.counts_paths() && !terms.trips.is_empty() {
            self.add_trips(&terms.trips, &mut reduced)?;
        }
        let Some(steps) = &self.steps else { return Ok(reduced) };
        let Reduced { problem, expansion, stats } = &mut reduced;
        for radii in self.groups_of_radii(true) {
            let cutoffs: Vec<Weight> = radii.iter().filter_map(|&radius| self.options.cutoffs()[radius]).collect();
            let mut add = |weights, way_back: fn(DistanceTerm) -> WayBack| -> Result<()> {
                let question = Question { cutoffs: &cutoffs, weights };
                let term = DistanceTerm::add(&self.ordered, steps, question, self.options, problem, stats)?;
                expansion.push(way_back(term), &radii, problem.blocks.len());
                Ok(())
            };
            if self.options.wants_distances() {
                add(None, WayBack::Distances)?;
            }
            if let Some(weights) = &terms.reach {
                add(Some(&weights.counts), WayBack::Reach)?;
            }
        }
        Ok(reduced)
    }

    /// Reduces the graph for betweenness and stress under each of these sets of masses, which are by node of the graph.
    pub fn reduce_masses(&self, terms: &[Vec<Mass>]) -> Result<Reduced<'_>> {
        let options = self.options;
        let goal = Goal { seed: options.seed, ..Goal::default() };
        let mut reduced = Reduced {
            problem: Problem::new(Vec::new(), options.edges, options.method, goal),
            expansion: Expansion::new(self.graph, &self.ordered, options),
            stats: Stats::default(),
        };
        // Breadth-first searches keep no distances to cut back to, and their widest radius costs far more than the rest.
        let may_share = !self.lengths.is_empty() && options.method != Method::VirtualNodes;
        for radii in self.groups_of_radii(may_share).iter().filter(|_| self.counts_paths()) {
            for masses in terms {
                self.add_term(masses, radii, &mut reduced)?;
            }
        }
        Ok(reduced)
    }

    /// The pairs of these sets of masses, to draw from.
    pub fn population(&self, terms: &[Vec<Mass>]) -> Population {
        let options = self.options;
        let terms: Vec<_> = terms.iter().map(|masses| self.ordered.masses(masses)).collect();
        let mut population = Population::new(self.network(&terms[0]), options.endpoints, self.limits[0], options.seed);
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

    /// The graph that is searched, with masses in its order.
    fn network<'n>(&'n self, masses: &'n [Mass]) -> Network<'n> {
        let directed = self.ordered.directed;
        Network { directed, edges: self.edges(), lengths: &self.lengths, masses, on_edges: self.options.edges }
    }

    fn counts_paths(&self) -> bool {
        self.options.wants(Measure::Betweenness) || self.options.wants(Measure::Stress)
    }

    fn wants_endpoints(&self) -> bool {
        self.options.endpoints && !self.options.edges && self.options.wants(Measure::Betweenness)
    }

    /// The positions of the radii that have the same blocks, the widest first. No cutoff is always a group of its own,
    /// since more reductions apply to it.
    fn groups_of_radii(&self, may_share: bool) -> Vec<Vec<usize>> {
        let cutoffs = self.options.cutoffs();
        let mut radii = Vec::from_iter(0..cutoffs.len());
        radii.sort_by_key(|&radius| Reverse(cutoffs[radius]));
        radii.chunk_by(|_, &next| may_share && cutoffs[next].is_some()).map(<[usize]>::to_vec).collect()
    }

    /// What the searches of a group of radii must find.
    fn passes(&self, radii: &[usize]) -> Passes {
        let mut limits: Vec<u64> = radii.iter().map(|&radius| self.limits[radius]).collect();
        if limits == [u64::MAX] {
            limits.clear();
        }
        Passes {
            betweenness: self.options.wants(Measure::Betweenness),
            stress: self.options.wants(Measure::Stress),
            // Where every pair of masses counts, its ends have a closed form.
            endpoints: self.wants_endpoints() && (!limits.is_empty() || self.options.demand.is_some()),
            limits,
            ..Passes::default()
        }
    }

    /// Hands one term to the method, and appends its blocks to the problem.
    fn add_term(&self, masses: &[Mass], radii: &[usize], reduced: &mut Reduced) -> Result<()> {
        let options = self.options;
        let masses = self.ordered.masses(masses);
        let network = self.network(&masses);
        let mut passes = self.passes(radii);

        // A reduction moves masses, which forget distances, path counts and the ends of pairs.
        let may_shrink = options.reduce && !passes.stress && !passes.endpoints;
        let mut within_cutoff = None;
        if let [limit] = passes.limits[..]
            && may_shrink
            && options.method != Method::VirtualNodes
        {
            within_cutoff = Reduction::within(network, limit);
            if within_cutoff.is_none() {
                // The cutoff leaves no pair out, so the term is one without.
                passes.limits.clear();
            }
        }
        let (reduction, blocks) = match within_cutoff {
            Some(reduced) => reduced,
            None => methods::of(options.method).reduce(
                network,
                may_shrink && passes.limits.is_empty(),
                &mut reduced.stats,
            )?,
        };
        let endpoints = passes.limits().iter().map(|&limit| self.endpoints(network, &passes, limit)).collect();
        reduced.push(PathTerm { reduction, endpoints }, blocks, passes, radii);
        Ok(())
    }

    /// What the blocks' betweenness within a limit lacks for the ends of pairs. Empty if those do not count.
    fn endpoints(&self, network: Network, passes: &Passes, limit: u64) -> Vec<f64> {
        if !self.wants_endpoints() {
            return Vec::new();
        }
        let mut ends = if passes.endpoints { vec![0.0; network.masses.len()] } else { reduce::endpoints(network) };
        // A closed node and its copy have been counted as a pair, if their loop-back is within the limit.
        if self.lengths.iter().copied().min().unwrap_or(1) <= limit {
            for &[node, copy] in &self.ordered.loop_backs {
                let pair = network.masses[node as usize].pairs_with(network.masses[copy as usize]) as f64;
                ends[node as usize] -= pair;
                ends[copy as usize] -= pair;
            }
        }
        ends
    }

    /// Appends the whole graph as a block that counts these trips, which are by node of the graph.
    fn add_trips(&self, trips: &[Trip], reduced: &mut Reduced) -> Result<()> {
        if trips.iter().any(|trip| !trip.weight.is_finite()) {
            return Err(Error::invalid("some trips are too many for a 64-bit float").hint("rescale those of `demand`"));
        }
        for radii in self.groups_of_radii(true) {
            let trips = self.ordered.trips(trips, self.graph.node_count());
            let mut masses = vec![Mass::default(); self.ordered.nodes];
            for trip in &trips {
                masses[trip.origin as usize].source = 1;
                masses[trip.destination as usize].target = 1;
            }
            let (reduction, blocks) = Reduction::of_trips(self.network(&masses), trips);
            let endpoints = vec![Vec::new(); radii.len()];
            reduced.push(PathTerm { reduction, endpoints }, blocks, self.passes(&radii), &radii);
        }
        Ok(())
    }
}

impl Reduced<'_> {
    fn push(&mut self, term: PathTerm, blocks: Vec<Block>, passes: Passes, radii: &[usize]) {
        let Self { problem, expansion, stats } = self;
        // A fringe is part of the block before it.
        stats.blocks += blocks.iter().filter(|block| block.first_source == 0).count();
        stats.twins += term.reduction.twins;
        stats.side_nodes += term.reduction.side_nodes;
        problem.goal.passes.extend(std::iter::repeat_n(passes, blocks.len()));
        problem.blocks.extend(blocks);
        expansion.push(WayBack::Paths(term), radii, problem.blocks.len());
    }
}

/// Whether each component is reduced and scored by itself. Otherwise the whole graph is one block, or one sample.
pub(super) fn is_separable(options: &Options) -> bool {
    options.sample_error.is_none() && is_separable_if_exact(options)
}

fn is_separable_if_exact(options: &Options) -> bool {
    options.wants_only_betweenness()
        && options.cutoffs() == [None]
        && options.demand.is_none()
        && options.no_through.is_empty()
        && options.reduce
        && methods::of(options.method).uses_common_reductions()
}

/// What one unit of the graph's lengths stands for.
pub(super) fn length_scale(graph: &Graph) -> Scale {
    graph.lengths.as_ref().map_or(Scale::HOPS, |lengths| lengths.scale)
}

/// The peak memory of the reductions.
pub(super) fn reduction_bytes(graph: &Graph, options: &Options) -> u64 {
    let per_edge = if graph.is_weighted() { BYTES_PER_WEIGHTED_EDGE } else { BYTES_PER_EDGE };
    let more_copies: u64 = graph.copies.iter().map(|&copies| u64::from(copies) - 1).sum();
    // Closed nodes make two arcs of each undirected edge.
    let per_edge = if options.no_through.is_empty() || graph.is_directed() { per_edge } else { 2 * per_edge };
    let trips = options.demand.as_ref().map_or(0, |demand| demand.rows().len() as u64);
    BYTES_PER_NODE * graph.node_count() as u64
        + per_edge * (graph.edge_count() as u64 + more_copies)
        + BYTES_PER_TRIP * trips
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
