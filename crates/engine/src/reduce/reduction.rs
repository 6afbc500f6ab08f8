//! Runs the reductions in order, and remembers the way back from the scores of blocks to those of the graph.

use super::network::Network;
use super::piece::{Piece, Share};
use super::twins::Quotient;
use super::{blocks, components, numbering, side_nodes, trips, twins};
use crate::graph::{Block, Groups, Trip};
use crate::threads;

/// Small pieces are shrunk side by side, in *waves* of at most this many arcs. A round choice that bounds their memory.
const MAX_ARCS_PER_WAVE: usize = 16 * threads::MIN_PART;

/// How to get from the scores of the blocks back to those of the graph.
#[derive(Clone, Debug, Default)]
pub(crate) struct Reduction {
    /// What closed forms give, by node or by edge of the graph.
    scores: Vec<f64>,
    /// For each block, who gets its scores.
    shares: Vec<Vec<Share>>,
    /// Pairs of opposite arcs that were scored as one undirected edge, under the first.
    mirrors: Vec<[u32; 2]>,
    /// How many nodes were merged into a twin.
    pub twins: usize,
    /// How many were found to be side nodes.
    pub side_nodes: usize,
}

impl Reduction {
    /// Applies every reduction.
    pub fn of(network: Network) -> (Self, Vec<Block>) {
        let mut reducer = Reducer::new(network);
        if network.directed {
            let arcs = components::find_mirrors(network);
            reducer.split_at_cut_nodes(network, arcs.one_way.iter().copied());
            let undirected = Network { directed: false, ..network };
            reducer.split_at_cut_nodes(undirected, arcs.mirrors.iter().map(|&[edge, _]| edge));
            if network.on_edges {
                reducer.reduction.mirrors = arcs.mirrors;
            }
        } else {
            reducer.split_at_cut_nodes(network, 0..network.edges.len() as u32);
        }
        (reducer.reduction, reducer.blocks)
    }

    /// Applies those that keep every distance, for a job that counts only the pairs at most `limit` apart: twins and side
    /// nodes, in the whole graph. Nothing, if no pair can be farther apart.
    pub fn within(network: Network, limit: u64) -> Option<(Self, Vec<Block>)> {
        let piece = Piece::whole(network);
        if limit >= piece.graph.shape().longest {
            return None;
        }
        let mut reducer = Reducer::new(network);
        reducer.shrink(&[piece], limit);
        Some((reducer.reduction, reducer.blocks))
    }

    /// Applies none: the whole graph is one block, only renumbered.
    pub fn none(network: Network) -> (Self, Vec<Block>) {
        let piece = Piece::whole(network);
        let order = numbering::for_batches(&piece.graph);
        let mut reducer = Reducer::new(network);
        reducer.push(block_of(&piece, &Quotient::trivial(&piece), &order, 0));
        (reducer.reduction, reducer.blocks)
    }

    /// Like [`Self::none`], for a job that counts only these trips. The masses of the network mark their ends.
    pub fn of_trips(network: Network, trips: Vec<Trip>) -> (Self, Vec<Block>) {
        let mut piece = Piece::whole(network);
        let is_reversed = piece.is_cheaper_backwards();
        if is_reversed {
            piece.reverse();
        }
        let order = numbering::for_batches(&piece.graph);
        let mut reducer = Reducer::new(network);
        reducer.push(block_of(&piece, &Quotient::trivial(&piece), &order, 0));
        if let Some(block) = reducer.blocks.last_mut() {
            block.trips = Some(trips::by_origin(trips, &order, is_reversed));
        }
        (reducer.reduction, reducer.blocks)
    }

    /// The scores of the graph, from those of each block, in order.
    pub fn expand(self, blocks: impl Iterator<Item = Vec<f64>>) -> Vec<f64> {
        let mut scores = self.scores;
        for (shares, block) in self.shares.iter().zip(blocks) {
            let mut sharers = vec![0u32; block.len()];
            for share in shares {
                sharers[share.slot as usize] += 1;
            }
            for &Share { original, slot } in shares {
                scores[original as usize] += block[slot as usize] / f64::from(sharers[slot as usize]);
            }
        }
        // An undirected edge has counted the pairs of both its arcs, which are alike.
        for [edge, mirror] in self.mirrors {
            scores[edge as usize] /= 2.0;
            scores[mirror as usize] = scores[edge as usize];
        }
        scores
    }

    /// For a method that rewrites the blocks: follows scores that have moved within them. `moves[block][slot]` is the
    /// new slot, and a block with no moves is as it was.
    pub fn follow(&mut self, moves: &[Vec<u32>]) {
        for (shares, moves) in self.shares.iter_mut().zip(moves) {
            for share in shares {
                if let Some(&slot) = moves.get(share.slot as usize) {
                    share.slot = slot;
                }
            }
        }
    }

    /// For a method that shrinks the graph by itself: turns [`Reduction::none`] of the smaller network into a reduction
    /// of the one that it stands for. `scores` are the larger one's closed forms, and `originals` lists, for each node
    /// or edge of the smaller one, those that split its score evenly.
    pub fn standing_for(self, scores: Vec<f64>, originals: &Groups<u32>) -> Self {
        let split = |&Share { original, slot }: &Share| {
            originals[original as usize].iter().map(move |&original| Share { original, slot })
        };
        let shares = self.shares.iter().map(|block| block.iter().flat_map(split).collect()).collect();
        Self { scores, shares, ..self }
    }
}

/// A reduction in the making, with its blocks so far.
struct Reducer {
    reduction: Reduction,
    blocks: Vec<Block>,
}

impl Reducer {
    fn new(network: Network) -> Self {
        let count = if network.on_edges { network.edges.len() } else { network.masses.len() };
        Self { reduction: Reduction { scores: vec![0.0; count], ..Reduction::default() }, blocks: Vec::new() }
    }

    /// Reduces the components that these edges make up.
    fn split_at_cut_nodes(&mut self, network: Network, edges: impl Iterator<Item = u32> + Clone) {
        if edges.clone().next().is_none() {
            return;
        }
        let mut wave = Vec::new();
        let mut arcs_in_wave = 0;
        for mut piece in blocks::split(network, edges, &mut self.reduction.scores) {
            if network.directed && piece.is_cheaper_backwards() {
                piece.reverse();
            }
            // A large piece is a wave by itself, and has all the threads.
            arcs_in_wave += piece.graph.arc_count();
            if arcs_in_wave > MAX_ARCS_PER_WAVE {
                self.shrink(&std::mem::take(&mut wave), u64::MAX);
                arcs_in_wave = piece.graph.arc_count();
            }
            wave.push(piece);
        }
        self.shrink(&wave, u64::MAX);
    }

    /// Merges the twins of each piece, and makes its blocks.
    fn shrink(&mut self, pieces: &[Piece], limit: u64) {
        // Pieces share their cut nodes, so they add to the scores in turn.
        let quotients: Vec<_> =
            pieces.iter().map(|piece| twins::merge(piece, limit, &mut self.reduction.scores)).collect();
        for (piece, quotient) in pieces.iter().zip(&quotients) {
            self.reduction.twins += piece.graph.nodes() - quotient.graph.nodes();
        }
        let to_blocks = |(piece, quotient)| core_and_fringe(piece, quotient);
        let both = pieces.iter().zip(&quotients);
        let arcs = || pieces.iter().map(|piece| piece.graph.arc_count());
        let is_shared_out = arcs().sum::<usize>() - arcs().max().unwrap_or(0) >= threads::MIN_PART;
        let shrunk = if is_shared_out { threads::map(both, to_blocks) } else { both.map(to_blocks).collect() };
        for Shrunk { side_nodes, core, fringe } in shrunk {
            self.reduction.side_nodes += side_nodes;
            self.push(core);
            self.push(fringe);
        }
    }

    fn push(&mut self, block: Option<(Block, Vec<Share>)>) {
        if let Some((block, shares)) = block {
            self.blocks.push(block);
            self.reduction.shares.push(shares);
        }
    }
}

/// The blocks of one piece, each with who gets its scores.
struct Shrunk {
    side_nodes: usize,
    /// It counts the pairs among its own nodes.
    core: Option<(Block, Vec<Share>)>,
    /// It counts those that have a side node at an end.
    fringe: Option<(Block, Vec<Share>)>,
}

fn core_and_fringe(piece: &Piece, quotient: &Quotient) -> Shrunk {
    let graph = &*quotient.graph;
    let find_side_nodes = || side_nodes::find(graph, &quotient.masses);
    // The numbering of many nodes has a use for all the threads itself.
    let size = if graph.nodes() < threads::MIN_PART { graph.arc_count() } else { 0 };
    let (mut order, side_nodes) = threads::join(size, || numbering::for_batches(graph), find_side_nodes);
    if side_nodes.count == 0 {
        return Shrunk { side_nodes: 0, core: block_of(piece, quotient, &order, 0), fringe: None };
    }
    side_nodes.move_last(&mut order);
    let kept = order.len() - side_nodes.count;
    let core = || block_of(piece, quotient, &order[..kept], 0);
    let (core, fringe) = threads::join(graph.arc_count(), core, || block_of(piece, quotient, &order, kept));
    Shrunk { side_nodes: side_nodes.count, core, fringe }
}

/// The block of these classes of the quotient, in this order, unless it has no arcs. See [`Block::first_source`].
fn block_of(piece: &Piece, quotient: &Quotient, order: &[u32], first_source: usize) -> Option<(Block, Vec<Share>)> {
    let graph = quotient.graph.subgraph(order);
    if graph.arc_count() == 0 {
        return None;
    }
    let shares = piece.shares(&quotient.class_of, order, &graph);
    let masses = order.iter().map(|&class| quotient.masses[class as usize]);
    let (source_mass, target_mass) = masses.map(|mass| (mass.source as f64, mass.target as f64)).unzip();
    Some((Block { graph, source_mass, target_mass, first_source: first_source as u32, trips: None }, shares))
}
