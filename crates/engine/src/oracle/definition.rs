//! Every measure and option straight from its definition, pair by pair, in exact fractions.
//!
//! A table holds the length and the number of the shortest paths between each two nodes. The paths from s to t through
//! v are then those from s to v times those from v to t, if their lengths add up.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive, Zero};

use crate::graph::{ParallelEdges, Weight, WeightAs};
use crate::options::{Measure, Options};

/// Edges as a user gives them: with repeats, and with nodes named by their numbers.
#[derive(Clone, Debug)]
pub(crate) struct Listing {
    pub nodes: usize,
    pub directed: bool,
    pub edges: Vec<(usize, usize, Weight)>,
    pub weight_as: WeightAs,
    pub parallel_edges: ParallelEdges,
}

/// Equally short paths between two nodes.
#[derive(Clone)]
struct Paths {
    distance: BigRational,
    /// How many edges of length zero each has, which ranks paths of equal distance.
    zeros: u32,
    count: BigInt,
}

impl Paths {
    fn length(&self) -> (&BigRational, u32) {
        (&self.distance, self.zeros)
    }

    /// Each of these paths, followed by each of the `next`.
    fn then(&self, next: &Self) -> Self {
        Self {
            distance: &self.distance + &next.distance,
            zeros: self.zeros + next.zeros,
            count: &self.count * &next.count,
        }
    }

    /// Keeps the shorter of these and the `known` paths, or both if they tie.
    fn offer_to(self, known: &mut Option<Self>) {
        match known {
            Some(known) if known.length() == self.length() => known.count += self.count,
            Some(known) if known.length() < self.length() => {}
            _ => *known = Some(self),
        }
    }
}

/// The shortest paths from each node to each, if there are any.
type Table = Vec<Vec<Option<Paths>>>;

fn exact(weight: Weight) -> BigRational {
    let (digits, exponent) = weight.parts();
    BigRational::from_integer(digits.into()) * BigRational::from_integer(10.into()).pow(exponent)
}

/// With no list, every node is.
fn is_in(names: &Option<Vec<String>>, node: usize) -> bool {
    names.as_ref().is_none_or(|all| all.contains(&node.to_string()))
}

/// A count to multiply or divide by, where 0 stands for 1.
fn factor(count: usize) -> BigRational {
    BigRational::from_integer(count.max(1).into())
}

/// One over a value, where 0 gives 0.
fn inverse(value: BigRational) -> BigRational {
    if value.is_zero() { value } else { value.recip() }
}

impl Listing {
    /// One column for each of the options' radii and measures. `rows` are the edges, if those are scored.
    pub fn scores(&self, options: &Options, rows: &[(usize, usize)]) -> Vec<Vec<f64>> {
        if !options.radii.is_empty() {
            let within =
                |&cutoff: &Option<Weight>| self.scores(&Options { cutoff, radii: Vec::new(), ..options.clone() }, rows);
            return options.radii.iter().flat_map(within).collect();
        }
        let job =
            Definitions { listing: self, options, edges: self.single_edges(), shortest: self.shortest_paths(options) };
        let column = |&measure: &Measure| -> Vec<f64> {
            let scores: Vec<BigRational> = if options.edges {
                rows.iter().map(|&(u, v)| job.of_edge(u, v)).collect()
            } else {
                (0..self.nodes).map(|node| job.of_node(measure, node)).collect()
            };
            scores.iter().map(|score| score.to_f64().unwrap()).collect()
        };
        options.measures.iter().map(column).collect()
    }

    /// The one or two arcs of an edge.
    fn arcs(&self, u: usize, v: usize) -> impl Iterator<Item = (usize, usize)> + use<> {
        [(u, v), (v, u)].into_iter().take(if self.directed { 1 } else { 2 })
    }

    /// Every ordered pair of two nodes.
    fn pairs(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let nodes = self.nodes;
        (0..nodes).flat_map(move |s| (0..nodes).map(move |t| (s, t))).filter(|(s, t)| s != t)
    }

    /// The table of the paths of one edge.
    fn single_edges(&self) -> Table {
        let mut weights = vec![vec![Vec::new(); self.nodes]; self.nodes];
        for &(u, v, weight) in &self.edges {
            for (tail, head) in self.arcs(u, v) {
                weights[tail][head].push(exact(weight));
            }
        }
        weights.into_iter().map(|row| row.into_iter().map(|parallel| self.merged(parallel)).collect()).collect()
    }

    /// What the edges of these weights between two nodes come to.
    fn merged(&self, mut weights: Vec<BigRational>) -> Option<Paths> {
        if self.parallel_edges == ParallelEdges::Sum && !weights.is_empty() {
            weights = vec![weights.into_iter().sum()];
        }
        let mut shortest = None;
        for weight in weights {
            let zeros = weight.is_zero().into();
            let distance = if self.weight_as == WeightAs::Length { weight } else { weight.recip() };
            Paths { distance, zeros, count: BigInt::one() }.offer_to(&mut shortest);
        }
        let mut shortest = shortest?;
        if self.parallel_edges == ParallelEdges::Lightest {
            shortest.count = BigInt::one();
        }
        Some(shortest)
    }

    /// Floyd and Warshall's algorithm, with counts.
    fn shortest_paths(&self, options: &Options) -> Table {
        let mut table = self.single_edges();
        for via in (0..self.nodes).filter(|via| !options.no_through.contains(&via.to_string())) {
            for (s, t) in self.pairs().filter(|&(s, t)| s != via && t != via) {
                if let (Some(before), Some(after)) = (&table[s][via], &table[via][t]) {
                    before.then(after).offer_to(&mut table[s][t]);
                }
            }
        }
        for (node, row) in table.iter_mut().enumerate() {
            row[node] = Some(Paths { distance: BigRational::zero(), zeros: 0, count: BigInt::one() });
        }
        table
    }
}

/// What a pair adds for its shortest paths through a node or an edge.
#[derive(Clone, Copy)]
enum Credit {
    Share,
    Count,
}

/// The measures of one graph under one set of options.
struct Definitions<'a> {
    listing: &'a Listing,
    options: &'a Options,
    edges: Table,
    shortest: Table,
}

impl Definitions<'_> {
    fn of_node(&self, measure: Measure, node: usize) -> BigRational {
        let staying = self.shortest[node][node].as_ref().unwrap();
        let others = (0..self.listing.nodes).filter(|&other| other != node);
        let distances: Vec<_> =
            others.filter_map(|other| Some(self.within_cutoff(node, other)?.distance.clone())).collect();
        let if_normalized = |count: usize| factor(if self.options.normalize { count } else { 1 });
        let other_nodes = if_normalized(self.listing.nodes - 1);
        let reached_squared = if_normalized(distances.len() * distances.len());
        match measure {
            Measure::Betweenness => {
                let barred_end = (!self.options.endpoints).then_some(node);
                self.through(node, node, staying, Credit::Share, barred_end) / self.possible_pairs()
            }
            Measure::Stress => self.through(node, node, staying, Credit::Count, Some(node)),
            Measure::Closeness => inverse(distances.into_iter().sum()) * reached_squared / other_nodes,
            Measure::Harmonic => distances.into_iter().map(inverse).sum::<BigRational>() / other_nodes,
            Measure::Graph => inverse(distances.into_iter().max().unwrap_or_default()),
            Measure::Reach => {
                let counts = |&other: &usize| other != node && is_in(&self.options.targets, other);
                let reached =
                    (0..self.listing.nodes).filter(counts).filter(|&other| self.within_cutoff(node, other).is_some());
                reached.map(|other| self.node_weight(other)).sum()
            }
        }
    }

    fn of_edge(&self, u: usize, v: usize) -> BigRational {
        let edge = self.edges[u][v].as_ref().unwrap();
        let by_arc = self.listing.arcs(u, v).map(|(tail, head)| self.through(tail, head, edge, Credit::Share, None));
        by_arc.sum::<BigRational>() / self.possible_pairs()
    }

    /// The credit for the shortest paths that run from `u` to `v` by `middle`, over the pairs that count and do not end
    /// at `barred_end`.
    fn through(&self, u: usize, v: usize, middle: &Paths, credit: Credit, barred_end: Option<usize>) -> BigRational {
        let mut total = BigRational::zero();
        for (s, t) in self.listing.pairs() {
            let is_closed = |node: usize| node != s && node != t && self.options.no_through.contains(&node.to_string());
            if !self.fits(s, t) || barred_end == Some(s) || barred_end == Some(t) || is_closed(u) || is_closed(v) {
                continue;
            }
            let (Some(all), Some(before), Some(after)) =
                (self.within_cutoff(s, t), &self.shortest[s][u], &self.shortest[v][t])
            else {
                continue;
            };
            let passing = before.then(middle).then(after);
            if passing.length() == all.length() {
                let paths = match credit {
                    Credit::Share => BigRational::new(passing.count, all.count.clone()),
                    Credit::Count => BigRational::from_integer(passing.count),
                };
                total += paths * self.times(s, t) * self.node_weight(s) * self.node_weight(t);
            }
        }
        total
    }

    /// Whether a pair fits the sources and the targets. An undirected one may do so either way round.
    fn fits(&self, s: usize, t: usize) -> bool {
        let fits = |s, t| is_in(&self.options.sources, s) && is_in(&self.options.targets, t);
        fits(s, t) || (!self.listing.directed && fits(t, s))
    }

    /// How often an ordered pair counts: by its trips, or else once, and in an undirected graph one way round only.
    fn times(&self, s: usize, t: usize) -> BigRational {
        let Some(demand) = &self.options.demand else {
            return BigRational::from_integer(u8::from(self.listing.directed || s < t).into());
        };
        let is = |position: u32, node: usize| demand.names()[position as usize] == node.to_string();
        let rows = demand.rows().iter().filter(|&&(origin, destination, _)| is(origin, s) && is(destination, t));
        rows.map(|&(.., trips)| BigRational::from_float(trips).unwrap()).sum()
    }

    fn within_cutoff(&self, s: usize, t: usize) -> Option<&Paths> {
        let paths = self.shortest[s][t].as_ref()?;
        self.options.cutoff.is_none_or(|cutoff| paths.distance <= exact(cutoff)).then_some(paths)
    }

    fn node_weight(&self, node: usize) -> BigRational {
        let given = self.options.node_weights.iter().find(|(name, _)| *name == node.to_string());
        given.map_or(BigRational::one(), |&(_, weight)| exact(weight))
    }

    /// What betweenness is divided by: 1 unless it is normalized.
    fn possible_pairs(&self) -> BigRational {
        if !self.options.normalize {
            return factor(1);
        }
        let n = self.listing.nodes;
        let ordered = if self.options.edges || self.options.endpoints { n * (n - 1) } else { (n - 1) * (n - 2) };
        factor(ordered) / factor(if self.listing.directed { 1 } else { 2 })
    }
}
