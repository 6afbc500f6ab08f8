//! From a graph and options to the problem that the dataflow solves, and from its sums back to raw scores.

use std::borrow::Cow;

use super::ordered::{Ordered, is_plainly_a_forest};
use super::pairs::Pairs;
use super::parallel::Split;
use crate::graph::{Scale, greatest_common_divisor};
use crate::kernel::Ruler;
use crate::memory::Needs;
use crate::reduce::{self, Mass, Network, Reduction};
use crate::stages::{Goal, Passes, Problem};
use crate::{Error, Graph, Measure, Method, Options, Result, Stats, methods};

#[derive(Debug)]
pub(super) struct Question<'a> {
    pub graph: &'a Graph,
    pub options: &'a Options,
    pub scale: Scale,
    ordered: Ordered<'a>,
    split: Option<Split>,
    lengths: Cow<'a, [u64]>,
    passes: Passes,
    goal: Goal,
}

/// Sums over ordered pairs, in the units of [`Pairs`] and of [`Scale`]. What was not asked for is empty.
#[derive(Debug, Default)]
pub(super) struct Raw {
    pub betweenness: Vec<f64>,
    pub stress: Vec<f64>,
    /// As in [`crate::kernel::Reach`].
    pub reach: [Vec<f64>; 4],
}

/// What it takes to read the sums of a problem: one entry for each term.
pub(super) struct Key(Vec<(Reduction, Passes, Vec<f64>)>);

/// A problem, how to read its sums, and what the reductions counted.
pub(super) struct Posed {
    pub problem: Problem,
    pub key: Key,
    pub stats: Stats,
}

/// Undirected and with no cutoff, the ends of pairs have a closed form.
fn searches_endpoints(graph: &Graph, options: &Options) -> bool {
    options.endpoints && !options.edges && (graph.is_directed() || options.cutoff.is_some())
}

/// Whether each component is reduced and scored by itself. Otherwise the whole graph is one block, or one sample.
pub(super) fn is_separable(graph: &Graph, options: &Options) -> bool {
    let is_plain = options.wants_only_betweenness() && options.cutoff.is_none();
    let is_reduced = options.reduce && options.method != Method::Fbc && !searches_endpoints(graph, options);
    is_plain && is_reduced && options.sample_error.is_none()
}

impl<'a> Question<'a> {
    /// With `only`, which needs [`is_separable`], the components whose nodes it does not mark score 0.
    pub fn new(graph: &'a Graph, options: &'a Options, only: Option<&[bool]>) -> Result<Self> {
        let wants = |measures: &[Measure]| measures.iter().any(|measure| options.measures.contains(measure));
        let passes = Passes {
            betweenness: wants(&[Measure::Betweenness]),
            stress: wants(&[Measure::Stress]),
            reach: wants(&[Measure::Closeness, Measure::Harmonic, Measure::Graph]),
        };
        let endpoints = searches_endpoints(graph, options);
        check(options, passes, endpoints)?;
        Needs { shared: bytes(graph), per_thread: 0 }.threads_that_fit(1)?;

        let counts_pairs = is_separable(graph, options) && Pairs::are_all_alike(options) && graph.copies.is_empty();
        let mut ordered = match only {
            None if counts_pairs && !graph.is_directed() && is_plainly_a_forest(graph) => Ordered::as_given(graph),
            _ => Ordered::by_name(graph, only),
        };
        let mut split = (!ordered.copies.is_empty()).then(|| Split::of(&ordered));
        let scale = graph.lengths.as_ref().map_or(Scale::HOPS, |own| own.scale);
        let own = std::mem::take(&mut ordered.lengths);
        let mut lengths = split.as_mut().map_or(own, |split| std::mem::take(&mut split.lengths).into());
        // Blocks would divide by it themselves, and their distances could then not be read.
        let times = lengths.iter().fold(0, |divisor, &length| greatest_common_divisor(divisor, length)).max(1);
        if times > 1 {
            lengths.to_mut().iter_mut().for_each(|length| *length /= times);
        }
        let over = scale.stretch * if split.is_some() { 2 } else { 1 };
        let limit = options.cutoff.map_or(u64::MAX, |cutoff| {
            let first_beyond = scale.steps_within(cutoff).saturating_add(1).saturating_mul(over.into());
            ((first_beyond - 1) / u128::from(times)).try_into().unwrap_or(u64::MAX)
        });
        let goal = Goal { endpoints, limit, ruler: Ruler { times, over }, seed: options.seed, ..Goal::default() };
        Ok(Self { graph, options, scale, ordered, split, lengths, passes, goal })
    }

    /// Reduces each term.
    pub fn pose(&self, terms: &[Vec<Mass>]) -> Result<Posed> {
        let (graph, options) = (self.graph, self.options);
        // Distances are between all nodes, so they share the searches of the pairs only if those are too.
        let apart = self.passes.reach && !Pairs::are_all_alike(options);
        let of_pairs = Passes { reach: self.passes.reach && !apart, ..self.passes };
        let everyone = apart.then(|| vec![Mass::ONE; graph.node_count()]);
        let terms = terms.iter().filter(|_| of_pairs != Passes::default()).map(|masses| (masses, of_pairs));
        let terms = terms.chain(everyone.iter().map(|masses| (masses, Passes { reach: true, ..Passes::default() })));

        let mut problem = Problem::new(Vec::new(), options.edges, options.method, self.goal.clone());
        let (mut key, mut stats) = (Vec::new(), Stats::default());
        for (masses, passes) in terms {
            let mut masses = self.ordered.masses(masses);
            self.split.iter().for_each(|split| masses.to_mut().resize(split.nodes, Mass::default()));
            let edges = self.split.as_ref().map_or(&*self.ordered.edges, |split| &split.edges);
            let (directed, on_edges) = (graph.is_directed(), options.edges);
            let network = Network { directed, edges, lengths: &self.lengths, masses: &masses, on_edges };
            // Masses forget distances, path counts and the ends of pairs.
            let is_plain = passes == Passes::BETWEENNESS && options.cutoff.is_none() && !self.goal.endpoints;
            let reducing = Options { method: options.method, reduce: options.reduce && is_plain, ..Options::default() };
            let (reduction, blocks) = methods::reduce(network, &reducing, &mut stats)?;
            stats.blocks += blocks.iter().filter(|block| block.first_source == 0).count();
            stats.twins += reduction.twins;
            stats.side_nodes += reduction.side_nodes;
            problem.goal.passes.extend(blocks.iter().map(|_| passes));
            problem.blocks.extend(blocks);
            let by_closed_form = options.endpoints && !on_edges && !self.goal.endpoints && passes.betweenness;
            key.push((reduction, passes, if by_closed_form { reduce::endpoints(network) } else { Vec::new() }));
        }
        Ok(Posed { problem, key: Key(key), stats })
    }

    /// From the scores of each block of a problem, in order.
    pub fn answer(&self, Key(key): Key, blocks: Vec<Vec<f64>>) -> Raw {
        let slots = if self.options.edges { self.graph.edge_count() } else { self.graph.node_count() };
        let zeros = |wanted: bool| vec![0.0; if wanted { slots } else { 0 }];
        let Passes { betweenness, stress, reach } = self.passes;
        let mut raw = Raw { betweenness: zeros(betweenness), stress: zeros(stress), reach: [reach; 4].map(zeros) };
        let mut blocks = blocks.into_iter();
        for (reduction, passes, endpoints) in key {
            let blocks: Vec<Vec<f64>> = blocks.by_ref().take(reduction.block_count()).collect();
            self.ordered.add(&mut raw.betweenness, &endpoints, false);
            let mut columns: Vec<&mut Vec<f64>> = Vec::new();
            columns.extend(passes.betweenness.then_some(&mut raw.betweenness));
            columns.extend(passes.stress.then_some(&mut raw.stress));
            columns.extend(raw.reach.iter_mut().filter(|_| passes.reach));
            let count = columns.len();
            for ((at, column), reduction) in columns.into_iter().enumerate().zip(std::iter::repeat_n(reduction, count))
            {
                let part = |block: &Vec<f64>| block[at * block.len() / count..][..block.len() / count].to_vec();
                let scores = reduction.expand(blocks.iter().map(part));
                match self.split.as_ref().filter(|_| self.options.edges) {
                    Some(split) => self.ordered.add(column, &split.edge_scores(&scores, &self.ordered), true),
                    None => self.ordered.add(column, &scores, self.options.edges),
                }
            }
        }
        raw
    }
}

/// The peak memory of the reductions.
pub(super) fn bytes(graph: &Graph) -> u64 {
    let copies = graph.copies.iter().map(|&copies| u64::from(copies) - 1).sum::<u64>();
    130 * graph.node_count() as u64
        + if graph.is_weighted() { 140 } else { 68 } * graph.edge_count() as u64
        + 800 * copies
}

impl Options {
    /// Refuses all that can be refused without the graph.
    #[doc(hidden)]
    pub fn validate(&self) -> Result<()> {
        let (betweenness, stress) = (self.wants(Measure::Betweenness), self.wants(Measure::Stress));
        check(self, Passes { betweenness, stress, reach: self.wants_distances() }, false)
    }
}

/// Refuses options that do not go together.
fn check(options: &Options, passes: Passes, searches_endpoints: bool) -> Result<()> {
    let measures = &options.measures;
    if measures.is_empty() || (1..measures.len()).any(|at| measures[..at].contains(&measures[at])) {
        return Err(Error::invalid("`measure` must name one measure or more, each once")
            .hint("as in: `measure=betweenness,closeness`"));
    }
    let has_others = passes != Passes::BETWEENNESS;
    if options.edges && has_others {
        return Err(Error::invalid("edges have no measure but betweenness").hint("leave out `edges` or `measure`"));
    }
    if let Some(error) = options.sample_error {
        if has_others {
            return Err(
                Error::invalid("only betweenness can be estimated").hint("leave out `sample-error` or `measure`")
            );
        }
        if !(error > 0.0 && error < 1.0) {
            return Err(Error::invalid(format!("a sample error of {error} is not between 0 and 1"))
                .hint("it bounds normalized scores; 0.01 is usual"));
        }
    }
    let beyond = [
        (has_others, "`measure`"),
        (options.cutoff.is_some(), "`cutoff`"),
        (searches_endpoints, "`endpoints` on a directed graph"),
    ];
    let name = match options.method {
        Method::Fbc => "fbc",
        Method::Algebraic => "algebraic",
        Method::Hubs => "hubs",
        _ => return Ok(()),
    };
    beyond.iter().find(|(is_asked, _)| *is_asked).map_or(Ok(()), |(_, option)| {
        Err(Error::invalid(format!(
            "`method={name}` computes the betweenness of whole paths, so it cannot do {option}"
        ))
        .hint("use `method=auto`, brandes or virtual-nodes"))
    })
}
