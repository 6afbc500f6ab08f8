//! Chooses the cheapest way to an estimate: random pairs, random sources, or the exact scores.
//!
//! Finding out what the exact job costs takes reductions and hierarchies, which may cost far more than a sample. So the
//! price of pairs is held against three figures that are dearer and dearer to know, and the first that it beats decides:
//!
//! 1. the cost of the reductions, from the size of the graph;
//! 2. a floor under the cost of the searches, from the reduced blocks;
//! 3. the cost of the searches, with their hierarchies.
//!
//! The price of pairs comes from a pilot, which at each step may grow to a small part of that figure. So a job that
//! turns out exact has lost little. Costs are about nanoseconds of one thread. They never come from a clock, so the
//! choice is the same everywhere.

use std::sync::Arc;
use std::time::Instant;

use super::instance::{Instance, Reduced};
use super::sampling::{Request, Sampler};
use super::scaling::possible_pairs;
use super::terms::Terms;
use crate::error::Result;
use crate::graph::{Block, Graph};
use crate::memory::Needs;
use crate::options::Method;
use crate::sample::{Observed, Population, Sample};
use crate::stages::{self, Problem};

const NANOSECONDS_PER_SECOND: f64 = 1e9;
/// For each node and edge of the graph: reducing it, and making its [`Population`]. Measured on social and router
/// graphs of 30,000 to 125,000 nodes.
const REDUCING: f64 = 100.0;
const POPULATING: f64 = 15.0;
/// Starting the rounds of a sample, and the cheapest pair there is. Round figures.
const ROUNDS: f64 = 2e6;
const CHEAPEST_PAIR: f64 = 600.0;
/// A sample of sources reduces the graph anew for each of its rounds, which are about this many.
pub(super) const SOURCE_ROUNDS: f64 = 3.0;

/// The pilot may cost this part of what it is held against. It runs on one thread and tells no progress, so it has two
/// more bounds. Round choices.
const PILOT_PART: f64 = 0.02;
const MAX_PILOT_COST: f64 = 3e8;
const MAX_PILOT_PAIRS: u64 = 512;
/// Prices are rough, and exact scores are better. So a sample must seem this many times as cheap. A round choice.
const MARGIN: f64 = 1.5;
/// A search from sources keeps a row of lanes for each node, and one between a pair a few bytes. So in a block of this
/// many nodes only the former waits for memory, which its cost leaves out. It then took 2 to 4 times its cost on graphs
/// of 17,000 to 125,000 nodes, and 1 to 2 times on smaller ones.
const NODES_BEYOND_THE_CACHE: usize = 10_000;
const SLOWDOWN_BEYOND_THE_CACHE: f64 = 2.0;
/// With fewer edges a node than this, a graph is nearly a forest, and its reductions may leave nothing to search.
const MIN_EDGES_PER_NODE: f64 = 1.1;

/// How a job is to be done.
pub(super) enum Way<'a> {
    Exact(Reduced<'a>),
    Pairs(Pairs),
    /// `exact` is there for a sample that gives up. The sample is to cost this `part` of its searches.
    Sources {
        sampler: Sampler<'a>,
        exact: Reduced<'a>,
        part: f64,
    },
}

/// A sample of pairs that has had its pilot.
pub(super) struct Pairs {
    pub population: Arc<Population>,
    pub sample: Sample,
    pub cost_per_pair: f64,
    /// By the clock, so it is only for telling the user.
    pub seconds_per_pair: f64,
}

impl Pairs {
    fn price(&self) -> f64 {
        ROUNDS + self.sample.pairs_needed() * self.cost_per_pair
    }
}

/// The way, and what choosing it took.
pub(super) struct Decision<'a> {
    pub way: Way<'a>,
    /// The memory of the pilot, if there was one.
    pub pilot_needs: Needs,
}

pub(super) fn decide<'a>(instance: &'a Instance, terms: &'a Terms) -> Result<Decision<'a>> {
    let &Instance { graph, options, .. } = instance;
    let Some(error) = options.sample_error else {
        return Ok(Decision { way: Way::Exact(instance.reduce(terms)?), pilot_needs: Needs::default() });
    };
    let error = error * possible_pairs(graph, options);
    let mut pilot = Pilot::new(instance, terms, error);
    let way = cheapest_way(&mut pilot, error)?;
    Ok(Decision { way, pilot_needs: pilot.needs() })
}

/// `error` is in ordered pairs.
fn cheapest_way<'a>(pilot: &mut Pilot<'a>, error: f64) -> Result<Way<'a>> {
    let &mut Pilot { instance, terms, .. } = pilot;
    let &Instance { graph, options, .. } = instance;
    // A method that was named is to run, and those search from sources. A repeated edge is several scores here,
    // and a bound on each is none on their sum.
    let allows_pairs = options.method == Method::Auto && (!options.edges || graph.copies.is_empty());
    let reducing = REDUCING * size(graph);
    let is_nearly_a_forest = (graph.edge_count() as f64) < MIN_EDGES_PER_NODE * graph.node_count() as f64;
    if allows_pairs
        && !is_nearly_a_forest
        && let Some(pairs) = pilot.pairs_within(reducing)
    {
        return Ok(Way::Pairs(pairs));
    }

    let exact = instance.reduce(terms)?;
    if allows_pairs && let Some(pairs) = pilot.pairs_within(floor_under(&exact.problem)) {
        return Ok(Way::Pairs(pairs));
    }

    let is_large = exact.problem.blocks.iter().any(|block| block.graph.nodes() >= NODES_BEYOND_THE_CACHE);
    let slowdown = if is_large { SLOWDOWN_BEYOND_THE_CACHE } else { 1.0 };
    let searching = slowdown * NANOSECONDS_PER_SECOND * stages::seconds(&exact.problem);
    let Some(pairs) = pilot.run(searching) else { return Ok(Way::Exact(exact)) };
    let mut sampler = Sampler::new(terms, Request { scores: instance.score_count(), error, seed: options.seed });
    let part = match sampler.size_for(pairs.sample.top_mean() * pairs.population.weight()) {
        Some(size) => size as f64 / stages::affordable_sample(&exact.problem) as f64,
        None => f64::INFINITY,
    };
    let by_sources = part * searching + SOURCE_ROUNDS * reducing;
    let by_pairs = if allows_pairs { pairs.price() } else { f64::INFINITY };
    Ok(if MARGIN * by_pairs.min(by_sources) >= searching {
        Way::Exact(exact)
    } else if by_pairs <= by_sources {
        Way::Pairs(pairs)
    } else {
        Way::Sources { sampler, exact, part }
    })
}

/// A cost that no route's searches stay under. Only small worlds count, since elsewhere a hierarchy may save any amount.
fn floor_under(problem: &Problem) -> f64 {
    /// For each source and each arc. The cost model gives 0.25 to 0.75 on social, web and router graphs.
    const PER_SOURCE_AND_ARC: f64 = 0.05;
    if problem.goal.passes.iter().any(|passes| !passes.limits.is_empty()) {
        return 0.0;
    }
    let small_worlds = problem.blocks.iter().filter(|block| block.graph.is_small_world());
    let floor = |block: &Block| {
        let sources = (0..block.graph.nodes() as u32).filter(|&node| block.is_source(node)).count();
        PER_SOURCE_AND_ARC * sources as f64 * block.graph.arc_count() as f64
    };
    small_worlds.map(floor).sum()
}

fn size(graph: &Graph) -> f64 {
    (graph.node_count() + graph.edge_count()) as f64
}

/// The first pairs of a sample, which show what a pair costs and how much the scores vary.
struct Pilot<'a> {
    instance: &'a Instance<'a>,
    terms: &'a Terms,
    /// How far off a mean share may be. It is not finite if no pair weighs anything.
    error: f64,
    /// It is made when the first pair is wanted.
    population: Option<Arc<Population>>,
    observed: Observed,
    cost: f64,
    seconds: f64,
}

impl<'a> Pilot<'a> {
    /// `error` is in ordered pairs.
    fn new(instance: &'a Instance, terms: &'a Terms, error: f64) -> Self {
        let error = error / (terms.unit * terms.weight());
        Self { instance, terms, error, population: None, observed: Observed::default(), cost: 0.0, seconds: 0.0 }
    }

    /// A sample of pairs, if it costs no more than `rival`.
    fn pairs_within(&mut self, rival: f64) -> Option<Pairs> {
        self.run(rival).filter(|pairs| pairs.price() <= rival)
    }

    /// Grows to its part of the cost `rival`. It gives nothing, at no cost, if no sample could be as cheap as that.
    fn run(&mut self, rival: f64) -> Option<Pairs> {
        let least_pairs = Sample::least_pairs(self.instance.score_count(), self.error);
        let least_price = POPULATING * size(self.instance.graph) + ROUNDS + CHEAPEST_PAIR * least_pairs;
        if !self.error.is_finite() || self.instance.graph.edge_count() == 0 || least_price > rival {
            return None;
        }
        let population = self.population.get_or_insert_with(|| Arc::new(self.instance.population(&self.terms.masses)));
        let budget = (PILOT_PART * rival).min(MAX_PILOT_COST) - self.cost;
        let started = Instant::now();
        self.cost += population.observe(self.observed.pairs..MAX_PILOT_PAIRS, &mut self.observed, |cost| cost < budget);
        self.seconds += started.elapsed().as_secs_f64();
        Some(Pairs {
            population: Arc::clone(population),
            sample: Sample::new(&self.observed, population.slots(), self.error),
            cost_per_pair: self.cost / self.observed.pairs as f64,
            seconds_per_pair: self.seconds / self.observed.pairs as f64,
        })
    }

    fn needs(&self) -> Needs {
        self.population.as_ref().map_or(Needs::default(), |population| population.needs())
    }
}
