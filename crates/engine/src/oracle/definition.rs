//! Every measure and option straight from its definition, pair by pair, in exact fractions.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive, Zero};

use crate::{Measure, Options, ParallelEdges, Weight, WeightAs};

/// Edges as a user gives them: with repeats, and with nodes named by their numbers.
#[derive(Clone, Debug)]
pub(crate) struct Listing {
    pub nodes: usize,
    pub directed: bool,
    pub edges: Vec<(usize, usize, Weight)>,
    pub weight_as: WeightAs,
    pub parallel_edges: ParallelEdges,
}

/// A distance, and how many zeros are in it, which ranks paths of equal distance.
type Length = (BigRational, u32);

fn exact(weight: Weight) -> BigRational {
    let (digits, exponent) = weight.parts();
    BigRational::from_integer(digits.into()) * BigRational::from_integer(10.into()).pow(exponent)
}

fn plus(a: &Length, b: &Length) -> Length {
    (&a.0 + &b.0, a.1 + b.1)
}

/// The least length from each node to each, and the number of paths that attain it.
type Table = Vec<Vec<Option<(Length, BigInt)>>>;

fn offer(entry: &mut Option<(Length, BigInt)>, length: Length, paths: BigInt) {
    match entry {
        Some((known, count)) if *known == length => *count += paths,
        Some((known, _)) if *known < length => {}
        _ => *entry = Some((length, paths)),
    }
}

impl Listing {
    fn direct(&self) -> Table {
        let mut table = vec![vec![None; self.nodes]; self.nodes];
        for &(u, v, weight) in &self.edges {
            let length = if self.weight_as == WeightAs::Length { exact(weight) } else { exact(weight).recip() };
            for (u, v) in [(u, v), (v, u)].into_iter().take(if self.directed { 1 } else { 2 }) {
                offer(&mut table[u][v], (length.clone(), weight.is_zero().into()), BigInt::one());
            }
        }
        if self.parallel_edges == ParallelEdges::Lightest {
            table.iter_mut().flatten().flatten().for_each(|entry| entry.1 = BigInt::one());
        }
        table
    }

    /// Floyd and Warshall's, with counts.
    fn shortest(&self) -> Table {
        let mut table = self.direct();
        for via in 0..self.nodes {
            for (s, t) in self.pairs().filter(|&(s, t)| s != via && t != via) {
                if let (Some(a), Some(b)) = (table[s][via].clone(), table[via][t].clone()) {
                    offer(&mut table[s][t], plus(&a.0, &b.0), a.1 * b.1);
                }
            }
        }
        (0..self.nodes).for_each(|node| table[node][node] = Some(((BigRational::zero(), 0), BigInt::one())));
        table
    }

    fn pairs(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let nodes = self.nodes;
        (0..nodes).flat_map(move |s| (0..nodes).map(move |t| (s, t))).filter(|(s, t)| s != t)
    }

    /// One column for each of the options' measures. `rows` are the edges, if those are scored.
    pub fn scores(&self, options: &Options, rows: &[(usize, usize)]) -> Vec<Vec<f64>> {
        let (direct, table) = (self.direct(), self.shortest());
        let within = |s: usize, t: usize| {
            table[s][t].as_ref().filter(|(length, _)| options.cutoff.is_none_or(|cutoff| length.0 <= exact(cutoff)))
        };
        let is_in =
            |names: &Option<Vec<String>>, node: usize| names.as_ref().is_none_or(|all| all.contains(&node.to_string()));
        let fits = |s, t| is_in(&options.sources, s) && is_in(&options.targets, t);
        let counts =
            |&(s, t): &(usize, usize)| if self.directed { fits(s, t) } else { s < t && (fits(s, t) || fits(t, s)) };
        let weight = |node: usize| {
            let given = options.node_weights.iter().find(|(name, _)| *name == node.to_string());
            given.map_or(BigRational::one(), |&(_, weight)| exact(weight))
        };
        let whole = |count: usize| BigRational::from_integer(count.max(1).into());
        // Of the pairs' shortest paths, those that run from u to v by `middle`: as shares, or as counts.
        let passing = |(u, v): (usize, usize), middle: &(Length, BigInt), as_share: bool, skip: Option<usize>| {
            let through = |(s, t): (usize, usize)| {
                let (all, before, after) = (within(s, t)?, table[s][u].as_ref()?, table[v][t].as_ref()?);
                let paths = BigRational::new(
                    &before.1 * &middle.1 * &after.1,
                    if as_share { all.1.clone() } else { BigInt::one() },
                );
                (plus(&plus(&before.0, &middle.0), &after.0) == all.0).then(|| paths * weight(s) * weight(t))
            };
            self.pairs()
                .filter(counts)
                .filter(|&(s, t)| skip != Some(s) && skip != Some(t))
                .filter_map(through)
                .sum::<BigRational>()
        };
        let n = self.nodes;
        let possible = whole(if options.edges || options.endpoints { n * (n - 1) } else { (n - 1) * (n - 2) });
        let divisor = if options.normalize { possible / whole(if self.directed { 1 } else { 2 }) } else { whole(1) };
        let inverse = |value: BigRational| if value.is_zero() { value } else { value.recip() };

        let of_node = |measure: Measure, v: usize| {
            let here = table[v][v].as_ref().unwrap();
            let reached: Vec<_> = (0..n).filter(|&t| t != v).filter_map(|t| Some(within(v, t)?.0.0.clone())).collect();
            let others = if options.normalize { whole(n - 1) } else { whole(1) };
            let square = if options.normalize { whole(reached.len() * reached.len()) } else { whole(1) };
            match measure {
                Measure::Betweenness => passing((v, v), here, true, Some(v).filter(|_| !options.endpoints)) / &divisor,
                Measure::Stress => passing((v, v), here, false, Some(v)),
                Measure::Closeness => inverse(reached.into_iter().sum()) * square / others,
                Measure::Harmonic => reached.into_iter().map(inverse).sum::<BigRational>() / others,
                Measure::Graph => inverse(reached.into_iter().max().unwrap_or_default()),
            }
        };
        let of_edge = |&(u, v): &(usize, usize)| {
            let arcs = [(u, v), (v, u)].into_iter().take(if self.directed { 1 } else { 2 });
            arcs.map(|arc| passing(arc, direct[u][v].as_ref().unwrap(), true, None)).sum::<BigRational>() / &divisor
        };
        let column = |&measure: &Measure| -> Vec<BigRational> {
            if options.edges {
                rows.iter().map(of_edge).collect()
            } else {
                (0..n).map(|v| of_node(measure, v)).collect()
            }
        };
        options
            .measures
            .iter()
            .map(|measure| column(measure).iter().map(|score| score.to_f64().unwrap()).collect())
            .collect()
    }
}
