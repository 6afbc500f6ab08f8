//! All the pairs of a job, each as likely to be drawn as it weighs.

use std::ops::Range;
use std::sync::{Mutex, OnceLock, PoisonError};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::by_hops::HopSearch;
use super::by_lengths::LengthSearch;
use super::link::{Link, Query};
use super::observed::Observed;
use super::shares::Shares;
use crate::graph::Adjacency;
use crate::memory::Needs;
use crate::reduce::{Mass, Network};

/// Costs beside those of the searches: drawing a pair, and counting and crediting each of its links. Fitted with them.
const PER_PAIR: u64 = 600;
const PER_LINK: u64 = 40;

/// The most memory, in bytes. Shared: the graph both ways round, the masses, and three copies of each score's sums with
/// its part of the bound. For a thread: one pair whose paths cover the graph.
const SHARED_PER_NODE: u64 = 56;
const SHARED_PER_ARC: u64 = 12;
const SHARED_PER_LENGTH: u64 = 16;
const SHARED_PER_SCORE: u64 = 200;
const THREAD_PER_NODE: u64 = 100;
const THREAD_PER_ARC: u64 = 8;
const THREAD_PER_LENGTH: u64 = 32;

/// A whole graph, not reduced, and which of its pairs count.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Population {
    graph: Adjacency,
    /// Whether some edge is repeated.
    has_repeats: bool,
    terms: Vec<Term>,
    on_edges: bool,
    /// Whether a pair has a share of 1 in each of its two ends.
    endpoints: bool,
    /// Pairs that are farther apart have no shares.
    limit: u64,
    seed: u64,
    /// Of a directed graph. Each process makes its own.
    #[serde(skip)]
    reversed: OnceLock<Adjacency>,
    /// The scratch memory that no thread is using.
    #[serde(skip)]
    idle: Mutex<Vec<Scratch>>,
}

/// One set of masses, as running sums by node. The pair from s to t weighs the source mass of s times the target mass
/// of t.
#[derive(Debug, Serialize, Deserialize)]
struct Term {
    sources: Vec<u64>,
    targets: Vec<u64>,
}

#[derive(Debug, Default)]
struct Scratch {
    by_hops: HopSearch,
    by_lengths: LengthSearch,
    links: Vec<Link>,
    shares: Shares,
}

impl Term {
    fn new(masses: &[Mass]) -> Self {
        let running_sums = |mass_of: fn(&Mass) -> u64| {
            let add = |sum: &mut u64, mass| {
                *sum += mass_of(mass);
                Some(*sum)
            };
            masses.iter().scan(0, add).collect()
        };
        Self { sources: running_sums(|mass| mass.source), targets: running_sums(|mass| mass.target) }
    }

    fn weight(&self) -> f64 {
        total(&self.sources) as f64 * total(&self.targets) as f64
    }
}

fn total(running_sums: &[u64]) -> u64 {
    running_sums.last().copied().unwrap_or(0)
}

/// The node that 64 random bits pick, each in proportion to its mass.
fn pick(running_sums: &[u64], bits: u64) -> u32 {
    let below_total = ((u128::from(bits) * u128::from(total(running_sums))) >> 64) as u64;
    running_sums.partition_point(|&sum| sum <= below_total) as u32
}

impl Population {
    /// The pairs of a network under its own masses.
    pub fn new(network: Network, endpoints: bool, limit: u64, seed: u64) -> Self {
        let has_lengths = network.lengths.iter().any(|&length| length != 1);
        let lengths = if has_lengths { network.lengths } else { &[] };
        Self {
            graph: Adjacency::from_edges(network.masses.len(), network.directed, network.edges, lengths),
            has_repeats: network.edges.windows(2).any(|pair| pair[0] == pair[1]),
            terms: vec![Term::new(network.masses)],
            on_edges: network.on_edges,
            endpoints,
            limit,
            seed,
            reversed: OnceLock::new(),
            idle: Mutex::default(),
        }
    }

    /// Adds the pairs of the same network under other masses.
    pub fn add_term(&mut self, masses: &[Mass]) {
        self.terms.push(Term::new(masses));
    }

    /// What all the pairs weigh. A score is this times the mean share.
    pub fn weight(&self) -> f64 {
        self.terms.iter().map(Term::weight).sum()
    }

    /// How many scores there are: one a node, or one an edge.
    pub fn slots(&self) -> usize {
        if self.on_edges { self.graph.edge_count() } else { self.graph.nodes() }
    }

    /// Puts scores by slot in the order of the network, which has these edges.
    pub fn in_order_of(&self, edges: &[[u32; 2]], scores: Vec<f64>) -> Vec<f64> {
        if !self.on_edges {
            return scores;
        }
        edges.iter().map(|&[tail, head]| scores[self.slot_of(Link { tail, head }) as usize]).collect()
    }

    /// The memory that sampling it takes, with its own.
    pub fn needs(&self) -> Needs {
        let nodes = self.graph.nodes() as u64;
        let arcs = self.graph.arc_count() as u64;
        let lengths = self.graph.lengths.len() as u64;
        let graph = SHARED_PER_NODE * nodes + SHARED_PER_ARC * arcs + SHARED_PER_LENGTH * lengths;
        Needs {
            shared: graph + SHARED_PER_SCORE * self.slots() as u64,
            per_thread: THREAD_PER_NODE * nodes + THREAD_PER_ARC * arcs + THREAD_PER_LENGTH * lengths,
        }
    }

    /// Adds the pairs with these numbers to `observed`, and returns their cost. Before each pair it asks `go_on`, with
    /// the cost so far. The population must have some weight.
    pub fn observe(&self, numbers: Range<u64>, observed: &mut Observed, go_on: impl Fn(f64) -> bool) -> f64 {
        // No code that can panic holds the lock.
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let mut scratch = idle().pop().unwrap_or_default();
        let mut cost = 0;
        for number in numbers {
            if !go_on(cost as f64) {
                break;
            }
            cost +=
                PER_PAIR + self.observe_pair(self.draw(number), &mut scratch, |slot, share| observed.add(slot, share));
            observed.pairs += 1;
        }
        idle().push(scratch);
        cost as f64
    }

    /// The source and the target of a pair. A hash makes them independent of those of every other number and seed.
    pub(super) fn draw(&self, number: u64) -> [u32; 2] {
        let hash: [u8; 32] = Sha256::digest([self.seed, number].map(u64::to_le_bytes).as_flattened()).into();
        let [for_term, for_source, for_target, _] = bytemuck::cast::<_, [[u8; 8]; 4]>(hash).map(u64::from_le_bytes);
        let mut left = self.weight() * (for_term as f64 / u64::MAX as f64);
        // Rounding may leave a little at the end, which then goes to the last term that has any weight.
        let mut term = &self.terms[0];
        for next in self.terms.iter().filter(|term| term.weight() > 0.0) {
            term = next;
            left -= term.weight();
            if left < 0.0 {
                break;
            }
        }
        [pick(&term.sources, for_source), pick(&term.targets, for_target)]
    }

    /// Calls `credit` once for each score that the pair has a share in. Returns its cost.
    fn observe_pair(&self, nodes: [u32; 2], scratch: &mut Scratch, mut credit: impl FnMut(u32, f64)) -> u64 {
        if nodes[0] == nodes[1] {
            return 0;
        }
        let graph = &self.graph;
        let reversed = if graph.directed { self.reversed.get_or_init(|| graph.reversed()) } else { graph };
        let query = Query { graphs: [graph, reversed], nodes, limit: self.limit };
        let Scratch { by_hops, by_lengths, links, shares } = scratch;
        links.clear();
        let cost = if graph.lengths.is_empty() { by_hops.find(query, links) } else { by_lengths.find(query, links) };
        if links.is_empty() {
            return cost;
        }
        if self.has_repeats {
            // A search may list a repeated arc once or once for each copy, and each copy is a path.
            links.dedup();
            let copies = |&link: &Link| std::iter::repeat_n(link, graph.copies(link.tail, link.head).len());
            *links = links.iter().flat_map(copies).collect();
        }
        if self.on_edges {
            shares.spread(graph.nodes(), links, |link, share| credit(self.slot_of(link), share));
        } else {
            shares.spread(graph.nodes(), links, |_, _| ());
            for (node, share) in shares.of_nodes().filter(|(node, _)| self.endpoints || !nodes.contains(node)) {
                credit(node, share);
            }
        }
        cost + PER_LINK * links.len() as u64
    }

    fn slot_of(&self, link: Link) -> u32 {
        let arc = self.graph.arc(link.tail, link.head).expect("a link is an arc of the graph");
        self.graph.edge_of()[arc]
    }

    /// The scores of these pairs, each with its weight, and with no rounding.
    #[cfg(test)]
    pub(super) fn sum_over(&self, pairs: impl Iterator<Item = ([u32; 2], f64)>) -> Vec<f64> {
        let mut scores = vec![0.0; self.slots()];
        let mut scratch = Scratch::default();
        for (nodes, weight) in pairs {
            self.observe_pair(nodes, &mut scratch, |slot, share| scores[slot as usize] += weight * share);
        }
        scores
    }
}
