//! Which pairs count, and for how much: subsets and node weights as masses.

use crate::graph::{Steps, power_of_ten};
use crate::reduce::Mass;
use crate::{Error, Graph, Options, Result, Weight};

/// The pairs of a job as a sum of terms. In each, an ordered pair weighs the product of two masses.
#[derive(Debug)]
pub(super) struct Pairs {
    /// No node is a source in two of them.
    pub terms: Vec<Vec<Mass>>,
    /// What a product of 1 weighs.
    pub unit: f64,
    /// Whether the targets are searched from, being fewer.
    pub is_swapped: bool,
    /// The power of ten that node weights were rounded to, if their digits could not all fit.
    pub rounded_to: Option<i32>,
}

impl Pairs {
    pub fn are_all_alike(options: &Options) -> bool {
        options.counts_pairs_alike()
    }

    pub fn new(graph: &Graph, options: &Options) -> Result<Self> {
        let weighted = options.node_weights.iter().map(|(name, _)| name);
        let mut names = options.sources.iter().chain(&options.targets).flatten().chain(weighted);
        match names.find(|name| graph.find(name).is_none()) {
            Some(name) => Err(unknown_node(graph, name)),
            None => Ok(Self::among(graph, options)),
        }
    }

    /// Passes over the names that the graph lacks.
    pub fn among(graph: &Graph, options: &Options) -> Self {
        let nodes = graph.node_count();
        if Self::are_all_alike(options) {
            return Self { terms: vec![vec![Mass::ONE; nodes]], unit: 1.0, is_swapped: false, rounded_to: None };
        }
        let subset = |names: &Option<Vec<String>>| {
            let mut is_in = vec![names.is_none(); nodes];
            names.iter().flatten().filter_map(|name| graph.find(name)).for_each(|node| is_in[node] = true);
            is_in
        };
        let (mut sources, mut targets) = (subset(&options.sources), subset(&options.targets));
        let mut weights = vec![Weight::from(1); nodes];
        let given = options.node_weights.iter().filter_map(|(name, weight)| Some((graph.find(name)?, *weight)));
        given.for_each(|(node, weight)| weights[node] = weight);
        // Their sum leaves room to be doubled.
        let Steps { counts, exponent, rounded } = Steps::finest(&weights, |sum, _| sum < 1 << 61);

        let size = |subset: &[bool]| subset.iter().filter(|&&is_in| is_in).count();
        let is_swapped = !graph.is_directed() && size(&targets) < size(&sources);
        if is_swapped {
            std::mem::swap(&mut sources, &mut targets);
        }
        let term = |times: fn(bool, bool) -> [u64; 2]| -> Vec<Mass> {
            let mass = |node: usize| times(sources[node], targets[node]).map(|times| times * counts[node]);
            (0..nodes).map(mass).map(|[source, target]| Mass { source, target }).collect()
        };
        let terms = if graph.is_directed() {
            vec![term(|source, target| [source.into(), target.into()])]
        } else {
            // Undirected scores are halved in the end. So a pair that fits both ways round counts 1 each way,
            // and any other counts 2 the way that it fits.
            vec![
                term(|source, target| [(source && target).into(), u64::from(target) + u64::from(target && !source)]),
                term(|source, target| [(source && !target).into(), 2 * u64::from(target)]),
            ]
        };
        let terms = terms.into_iter().filter(|masses| masses.iter().any(|mass| mass.source > 0)).collect();
        Self { terms, unit: power_of_ten(2 * exponent), is_swapped, rounded_to: rounded.then_some(exponent) }
    }
}

pub fn unknown_node(graph: &Graph, name: &str) -> Error {
    let example = if graph.node_count() > 0 { format!(", such as {:?}", graph.name(0)) } else { String::new() };
    Error::invalid(format!("the graph has no node {name:?}")).hint(format!("spell nodes as the graph does{example}"))
}
