//! Shrinks a graph to the blocks that need searching, and scores the rest by closed forms.
//!
//! All scores here count ordered pairs. Nothing here knows of timely or of files.

mod blocks;
mod components;
mod numbering;
mod piece;
mod rewire;
mod side_nodes;
mod twins;

use std::ops::{Add, Sub};

pub(crate) use components::endpoints;
pub use components::roots;
use piece::Piece;

use crate::graph::Block;

/// What a node weighs as a source and as a target. Whole numbers, so that differences are exact;
/// each kind sums to less than 2^63 over a graph.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Mass {
    pub source: u64,
    pub target: u64,
}

impl Mass {
    pub const ONE: Self = Self { source: 1, target: 1 };

    /// The weight of the pairs from one set to another that is disjoint from it.
    fn pairs_to(self, other: Self) -> u128 {
        u128::from(self.source) * u128::from(other.target)
    }

    /// The same, both ways round.
    pub fn pairs_with(self, other: Self) -> u128 {
        self.pairs_to(other) + other.pairs_to(self)
    }
}

impl Add for Mass {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { source: self.source + other.source, target: self.target + other.target }
    }
}

impl Sub for Mass {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { source: self.source - other.source, target: self.target - other.target }
    }
}

/// A graph to score. It has no self-loops and no repeated edges.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Network<'a> {
    pub directed: bool,
    pub edges: &'a [[u32; 2]],
    /// One an edge; empty if every length is 1.
    pub lengths: &'a [u64],
    /// One a node.
    pub masses: &'a [Mass],
    /// Whether edges are scored, not nodes.
    pub on_edges: bool,
}

/// A node or an edge of the graph, and a score of a block. Twins, and their edges, have one score and split it evenly.
#[derive(Clone, Copy, Debug, Default)]
struct Share {
    original: u32,
    slot: u32,
}

/// How to get from the scores of the blocks back to those of the graph.
#[derive(Clone, Debug, Default)]
pub(crate) struct Reduction {
    /// What closed forms give.
    scores: Vec<f64>,
    /// By block.
    shares: Vec<Vec<Share>>,
    /// Pairs of opposite arcs that were scored as one undirected edge, under the first.
    mirrors: Vec<[u32; 2]>,
    pub twins: usize,
    pub side_nodes: usize,
}

impl Reduction {
    /// Applies every reduction.
    pub fn of(network: Network) -> (Self, Vec<Block>) {
        let (mut reduction, mut blocks) = (Self::empty(network), Vec::new());
        let every_edge = 0..network.edges.len() as u32;
        if network.directed {
            let split = components::split(network);
            reduction.split_at_cut_nodes(network, split.one_way.iter().copied(), &mut blocks);
            let undirected = Network { directed: false, ..network };
            reduction.split_at_cut_nodes(undirected, split.mirrors.iter().map(|&[edge, _]| edge), &mut blocks);
            reduction.mirrors = if network.on_edges { split.mirrors } else { Vec::new() };
        } else {
            reduction.split_at_cut_nodes(network, every_edge, &mut blocks);
        }
        (reduction, blocks)
    }

    /// Applies none: the whole graph is one block, only renumbered.
    pub fn none(network: Network) -> (Self, Vec<Block>) {
        let (mut reduction, mut blocks) = (Self::empty(network), Vec::new());
        let nodes: Vec<u32> = (0..network.masses.len() as u32).collect();
        let edges = 0..network.edges.len() as u32;
        let piece = Piece::new(network, nodes.clone(), network.masses.to_vec(), edges, &mut vec![0; nodes.len()]);
        let order = numbering::by_balls(&piece.graph);
        reduction.keep(&piece, &twins::Quotient::trivial(&piece), &order, 0, &mut blocks);
        (reduction, blocks)
    }

    fn empty(network: Network) -> Self {
        let count = if network.on_edges { network.edges.len() } else { network.masses.len() };
        Self { scores: vec![0.0; count], ..Self::default() }
    }

    fn split_at_cut_nodes(
        &mut self,
        network: Network,
        edges: impl Iterator<Item = u32> + Clone,
        blocks: &mut Vec<Block>,
    ) {
        if edges.clone().next().is_some() {
            for piece in blocks::split(network, edges, &mut self.scores) {
                self.shrink(if network.directed { piece.facing_the_cheaper_way() } else { piece }, blocks);
            }
        }
    }

    fn shrink(&mut self, piece: Piece, blocks: &mut Vec<Block>) {
        let quotient = twins::merge(&piece, &mut self.scores);
        self.twins += piece.graph.nodes() - quotient.graph.nodes();
        let mut order = numbering::by_balls(&quotient.graph);
        let sides = side_nodes::move_last(&quotient.graph, &quotient.masses, &mut order);
        self.side_nodes += sides;
        let core = order.len() - sides;
        self.keep(&piece, &quotient, &order[..core], 0, blocks);
        if sides > 0 {
            self.keep(&piece, &quotient, &order, core, blocks);
        }
    }

    /// Makes a block of these nodes of the quotient, in this order.
    fn keep(
        &mut self,
        piece: &Piece,
        quotient: &twins::Quotient,
        order: &[u32],
        first_source: usize,
        blocks: &mut Vec<Block>,
    ) {
        let graph = quotient.graph.subgraph(order);
        if graph.arc_count() == 0 {
            return;
        }
        self.shares.push(piece.shares(&quotient.class_of, order, &graph));
        let masses = order.iter().map(|&node| quotient.masses[node as usize]);
        let (source_mass, target_mass) = masses.map(|mass| (mass.source as f64, mass.target as f64)).unzip();
        blocks.push(Block { graph, source_mass, target_mass, first_source: first_source as u32 });
    }

    pub fn block_count(&self) -> usize {
        self.shares.len()
    }

    /// The scores of the graph, from those of each block, in order.
    pub fn expand(self, blocks: impl Iterator<Item = Vec<f64>>) -> Vec<f64> {
        let mut scores = self.scores;
        for (shares, block) in self.shares.iter().zip(blocks) {
            let mut among = vec![0u32; block.len()];
            shares.iter().for_each(|share| among[share.slot as usize] += 1);
            for &Share { original, slot } in shares {
                scores[original as usize] += block[slot as usize] / f64::from(among[slot as usize]);
            }
        }
        for [edge, mirror] in self.mirrors {
            scores[edge as usize] /= 2.0;
            scores[mirror as usize] = scores[edge as usize];
        }
        scores
    }
}
