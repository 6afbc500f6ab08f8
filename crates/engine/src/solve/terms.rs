//! Which pairs count, and for how much: subsets and node weights as masses.
//!
//! The engine knows one way to weigh an ordered pair: the source mass of its first node times the target mass of its
//! second. A *term* is one set of such masses, and a job's scores are the sum of those of its terms. Most jobs have one
//! term. Subsets of an undirected graph need two, because a pair counts once even if it fits both ways round.
//!
//! A job with a table of trips has no masses: each of its pairs has a weight of its own.

use crate::error::{Error, Result};
use crate::graph::{Graph, Steps, Trip, Weight, power_of_ten};
use crate::options::{Measure, Options};
use crate::reduce::Mass;
use crate::trips::Trips;

/// Node weights, in whole steps, sum to less than this. That leaves room to double a target mass.
const MAX_TOTAL_WEIGHT: u128 = 1 << 61;
/// For reach they sum to less than this, since floats add them and then take a node's own weight off again.
const MAX_TOTAL_WEIGHT_OF_REACH: u128 = 1 << f64::MANTISSA_DIGITS;
/// Trips are scaled so that the heaviest is about this power of two, because sums of stress drop their fractions.
const HEAVIEST_TRIP: i32 = 90;

/// The pairs of a job.
#[derive(Debug, Default)]
pub(super) struct Terms {
    /// By term and node. Every term has a source.
    pub masses: Vec<Vec<Mass>>,
    /// The rows of the job's demand that count.
    pub trips: Vec<Trip>,
    /// What a product of 1 weighs, or a trip of 1.
    pub unit: f64,
    /// What each node adds to the reach of others, if that is asked for.
    pub reach: Option<Steps>,
    /// Whether the targets are searched from, being fewer.
    pub is_swapped: bool,
    /// The power of ten that node weights were rounded to, if their digits could not all fit.
    pub rounded_to: Option<i32>,
}

impl Terms {
    /// Refuses a name that the graph lacks.
    pub fn new(graph: &Graph, options: &Options) -> Result<Self> {
        let weighted = options.node_weights.iter().map(|(name, _)| name);
        let of_trips = options.demand.iter().flat_map(Trips::names);
        let subsets = options.sources.iter().chain(&options.targets).flatten();
        let mut names = subsets.chain(weighted).chain(of_trips).chain(&options.no_through);
        match names.find(|name| graph.find(name).is_none()) {
            Some(name) => Err(unknown_node(graph, name)),
            None => Ok(Self::among(graph, options)),
        }
    }

    /// Passes over the names that the graph lacks.
    pub fn among(graph: &Graph, options: &Options) -> Self {
        let mut terms = match &options.demand {
            Some(demand) => Self::of_trips(graph, options, demand),
            None => Self::of_masses(graph, options),
        };
        if options.wants(Measure::Reach) {
            let weights = weights_of_reach(graph, options);
            terms.rounded_to = terms.rounded_to.max(weights.rounded.then_some(weights.exponent));
            terms.reach = Some(weights);
        }
        terms
    }

    /// Subsets and node weights apply to a row as to any pair.
    fn of_trips(graph: &Graph, options: &Options, demand: &Trips) -> Self {
        let is_source = subset(graph, options.sources.as_deref());
        let is_target = subset(graph, options.targets.as_deref());
        let fits = |from: usize, to: usize| is_source[from] && is_target[to];
        let weights: Vec<f64> = node_weights(graph, options).into_iter().map(Weight::to_f64).collect();
        let nodes: Vec<Option<usize>> = demand.names().iter().map(|name| graph.find(name)).collect();

        let counted = |&(origin, destination, trips): &(u32, u32, f64)| {
            let (from, to) = (nodes[origin as usize]?, nodes[destination as usize]?);
            let weight = trips * weights[from] * weights[to];
            let counts = from != to && weight > 0.0 && (fits(from, to) || !graph.is_directed() && fits(to, from));
            counts.then_some(Trip { origin: from as u32, destination: to as u32, weight })
        };
        let mut trips: Vec<Trip> = demand.rows().iter().filter_map(counted).collect();

        let heaviest = trips.iter().map(|trip| trip.weight).reduce(f64::max).filter(|weight| weight.is_finite());
        let shift = heaviest.map_or(0, |weight| HEAVIEST_TRIP - libm::ilogb(weight));
        for trip in &mut trips {
            trip.weight = libm::scalbn(trip.weight, shift);
        }
        // Undirected scores are halved in the end, and a row is to count whole.
        let unit = libm::scalbn(if graph.is_directed() { 1.0 } else { 2.0 }, -shift);
        Self { trips, unit, ..Self::default() }
    }

    fn of_masses(graph: &Graph, options: &Options) -> Self {
        if options.counts_pairs_alike() {
            let masses = vec![vec![Mass::ONE; graph.node_count()]];
            return Self { masses, unit: 1.0, ..Self::default() };
        }
        let mut as_source = counts(graph, options.sources.as_deref(), &options.source_counts);
        let mut as_target = counts(graph, options.targets.as_deref(), &options.target_counts);
        let size = |counts: &[u64]| counts.iter().filter(|&&count| count > 0).count();
        let is_swapped = !graph.is_directed() && size(&as_target) < size(&as_source);
        if is_swapped {
            std::mem::swap(&mut as_source, &mut as_target);
        }

        let max_count = highest(&as_source).max(highest(&as_target));
        let weights = Steps::finest(&node_weights(graph, options), |sum, _| sum * max_count < MAX_TOTAL_WEIGHT);
        let rules: &[Rule] = if graph.is_directed() { &[directed] } else { &[from_both_subsets, from_sources_only] };
        let mut masses = Vec::new();
        for rule in rules {
            let mass = |node: usize| {
                let times = rule(as_source[node], as_target[node]);
                Mass { source: times.source * weights.counts[node], target: times.target * weights.counts[node] }
            };
            let term: Vec<Mass> = (0..graph.node_count()).map(mass).collect();
            if term.iter().any(|mass| mass.source > 0) {
                masses.push(term);
            }
        }
        let rounded_to = weights.rounded.then_some(weights.exponent);
        Self { masses, unit: power_of_ten(2 * weights.exponent), is_swapped, rounded_to, ..Self::default() }
    }

    /// What all the pairs weigh, in its `unit`. Those of a node with itself are among them.
    pub fn weight(&self) -> f64 {
        let totals = self.masses.iter().map(|masses| masses.iter().fold(Mass::default(), |sum, &mass| sum + mass));
        totals.map(|total| total.source as f64 * total.target as f64).sum()
    }
}

/// The masses in one term of a node that weighs 1, from how many sources and how many targets are there. That is mostly
/// none or one. As many as can be are taken to be both.
type Rule = fn(u64, u64) -> Mass;

fn directed(sources: u64, targets: u64) -> Mass {
    Mass { source: sources, target: targets }
}

/// The undirected pairs from the sources that are targets too. Undirected scores are halved in the end, so a pair that
/// fits both ways round counts 1 each way, and any other counts 2 the way that it fits.
fn from_both_subsets(sources: u64, targets: u64) -> Mass {
    let both = sources.min(targets);
    Mass { source: both, target: both + 2 * (targets - both) }
}

/// The undirected pairs from the other sources, which fit one way only.
fn from_sources_only(sources: u64, targets: u64) -> Mass {
    Mass { source: sources.saturating_sub(targets), target: 2 * targets }
}

/// How many times each node is in a subset.
fn counts(graph: &Graph, names: Option<&[String]>, repeated: &[(String, u32)]) -> Vec<u64> {
    let mut counts: Vec<u64> = subset(graph, names).into_iter().map(u64::from).collect();
    for (name, count) in repeated {
        if let Some(node) = graph.find(name) {
            counts[node] *= u64::from(*count);
        }
    }
    counts
}

fn highest(counts: &[u64]) -> u128 {
    counts.iter().copied().max().unwrap_or(0).into()
}

/// Whether each node is named. With no list, all are.
pub(super) fn subset(graph: &Graph, names: Option<&[String]>) -> Vec<bool> {
    let Some(names) = names else { return vec![true; graph.node_count()] };
    let mut is_in = vec![false; graph.node_count()];
    for node in names.iter().filter_map(|name| graph.find(name)) {
        is_in[node] = true;
    }
    is_in
}

fn node_weights(graph: &Graph, options: &Options) -> Vec<Weight> {
    let mut weights = vec![Weight::from(1); graph.node_count()];
    for (name, weight) in &options.node_weights {
        if let Some(node) = graph.find(name) {
            weights[node] = *weight;
        }
    }
    weights
}

/// What the targets at each node weigh together.
fn weights_of_reach(graph: &Graph, options: &Options) -> Steps {
    let targets = counts(graph, options.targets.as_deref(), &options.target_counts);
    let weights = node_weights(graph, options).into_iter().zip(&targets);
    let weights: Vec<Weight> = weights.map(|(weight, &targets)| if targets > 0 { weight } else { 0.into() }).collect();
    let max_count = highest(&targets);
    let mut steps = Steps::finest(&weights, |sum, _| sum * max_count < MAX_TOTAL_WEIGHT_OF_REACH);
    for (steps, targets) in steps.counts.iter_mut().zip(targets) {
        *steps *= targets;
    }
    steps
}

/// The refusal of a name that the graph lacks.
pub fn unknown_node(graph: &Graph, name: &str) -> Error {
    let example = if graph.node_count() > 0 { format!(", such as {:?}", graph.name(0)) } else { String::new() };
    Error::invalid(format!("the graph has no node {name:?}")).hint(format!("spell nodes as the graph does{example}"))
}
