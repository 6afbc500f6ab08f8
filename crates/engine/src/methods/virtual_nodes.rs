//! An edge of length w becomes w unit steps, so that a breadth-first search finds the shortest paths.
//!
//! J. Yang and Y. Chen, "Fast computing betweenness centrality with virtual nodes on large sparse
//! networks", PLoS ONE 6(7) (2011).
//!
//! ```text
//! a --3-- b -1- c      becomes      a - x - y - b - c
//! ```
//!
//! The virtual nodes x and y have no mass: they are neither sources nor targets. So a, b and c keep their scores, and
//! each step of an edge scores what the edge does. The kernels search the expanded block like any other.

use super::algorithm::{Algorithm, Run, Strategy, common_reductions};
use crate::error::{Error, Result};
use crate::graph::{Adjacency, Block};
use crate::kernel::LANES;
use crate::memory::Needs;
use crate::reduce::{Network, Reduction};
use crate::scores::Stats;

/// Past this many virtual nodes an edge, a search costs many times what one with lengths does. A round choice.
const MAX_PER_EDGE: u128 = 32;
/// This many are allowed whatever the edges. A round choice.
const ALWAYS_ALLOWED: u128 = 1 << 20;
/// Nodes and arcs are numbered in 32 bits.
const MAX_STEPS: u128 = 1 << 30;
/// The peak of building a block, for each of its steps.
const BYTES_PER_STEP: u64 = 80;

/// `auto` expands a block that needs at most one virtual node for this many edges. In `benches/methods.py lengths` the
/// expansion is clearly faster at one for four, and barely at one for two.
const AUTO_EDGES_PER_VIRTUAL_NODE: usize = 4;
/// Each virtual node takes a node's memory. This limit and the next two are round choices.
const AUTO_MAX_PER_NODE: usize = 4;
/// A search by levels gains only in a small world, which a few long edges would end.
const AUTO_MAX_LENGTH: u64 = 4;
/// A smaller block takes no time either way.
const AUTO_MIN_ARCS: usize = 256;

pub(super) struct VirtualNodes;

impl Algorithm for VirtualNodes {
    fn strategy(&self) -> Strategy {
        Strategy::Sources
    }

    fn reduce(&self, network: Network, may_shrink: bool, stats: &mut Stats) -> Result<(Reduction, Vec<Block>)> {
        let (mut reduction, mut blocks) = common_reductions(network, may_shrink);
        // Only the measures of distance have lengths of 0, which no number of steps can stand for.
        let has_no_zeros = |block: &Block| !block.graph.lengths.contains(&0);
        stats.virtual_nodes += insert(&mut reduction, &mut blocks, has_no_zeros, network.on_edges)?;
        Ok((reduction, blocks))
    }

    fn scratch_bytes(&self, block: &Block) -> u64 {
        tape_bytes(&block.graph)
    }

    fn note(&self, run: &Run) -> Option<String> {
        let had_nothing_to_expand = run.stats.blocks > 0 && run.stats.virtual_nodes == 0;
        let or_zero = if run.options.wants_distances() { ", or some have a length of 0" } else { "" };
        had_nothing_to_expand.then(|| {
            format!("`method=virtual-nodes` added no node: the edges of each block are all of one length{or_zero}")
        })
    }
}

/// Whether the expansion of a graph is searched sooner than its lengths are.
pub(super) fn pay(graph: &Adjacency) -> bool {
    let allowed = (graph.edge_count() / AUTO_EDGES_PER_VIRTUAL_NODE).min(AUTO_MAX_PER_NODE * graph.nodes());
    (AUTO_MIN_ARCS..MAX_STEPS as usize / 2).contains(&graph.arc_count())
        && !graph.lengths.is_empty()
        && graph.lengths.iter().all(|&length| length <= AUTO_MAX_LENGTH)
        && virtual_node_count(graph) <= allowed as u128
        && graph.is_small_world()
}

/// Replaces each block that `is_wanted` by its expansion, and returns the number of virtual nodes. A block's lengths
/// are already divided by their greatest common divisor.
pub(super) fn insert(
    reduction: &mut Reduction,
    blocks: &mut [Block],
    is_wanted: impl Fn(&Block) -> bool,
    on_arcs: bool,
) -> Result<usize> {
    let mut edges = 0;
    let mut needed = 0;
    for block in blocks.iter().filter(|block| is_wanted(block)) {
        edges += block.graph.edge_count() as u128;
        needed += virtual_node_count(&block.graph);
    }
    // Every block has an edge, so none is wanted.
    if edges == 0 {
        return Ok(0);
    }
    refuse_too_many(needed, edges)?;

    let mut new_slots = vec![Vec::new(); blocks.len()];
    for (block, new_slots) in blocks.iter_mut().zip(&mut new_slots) {
        if is_wanted(block) {
            *new_slots = expand(block, on_arcs);
        }
    }
    reduction.follow(&new_slots);
    Ok(needed as usize)
}

fn refuse_too_many(needed: u128, edges: u128) -> Result<()> {
    let allowed = (MAX_PER_EDGE * edges).max(ALWAYS_ALLOWED).min(MAX_STEPS.saturating_sub(edges));
    if needed > allowed {
        return Err(Error::invalid(format!(
            "virtual-nodes would need {needed} virtual nodes for these lengths, and takes at most {allowed} here"
        ))
        .hint("use `method=auto`, which takes any lengths, or round the weights to small whole numbers"));
    }
    let needs = Needs { shared: BYTES_PER_STEP * (needed + edges) as u64, per_thread: 0 };
    needs
        .must_fit()
        .map_err(|refusal| refusal.hint(format!("or use `method=brandes`, which does without {needed} virtual nodes")))
}

/// The number, tail and head of each arc; of an undirected edge, only the arc from its lower end.
fn edges(graph: &Adjacency) -> impl Iterator<Item = (usize, u32, u32)> {
    let arcs = graph.ends().enumerate().map(|(arc, (tail, head))| (arc, tail, head));
    arcs.filter(|&(_, tail, head)| graph.directed || tail < head)
}

fn virtual_node_count(graph: &Adjacency) -> u128 {
    edges(graph).map(|(arc, ..)| u128::from(graph.length(arc) - 1)).sum()
}

/// The numbers of the nodes in an expanded block.
///
/// An edge's virtual nodes come just before its later end. That keeps neighbours near in memory, and a fringe can still
/// drop all the nodes past a given one.
struct Numbering {
    /// The new number of each real node.
    places: Vec<u32>,
    /// For each real node, the first number before it that no edge has taken yet.
    next_virtual: Vec<u32>,
    nodes: usize,
}

impl Numbering {
    fn new(graph: &Adjacency) -> Self {
        let mut virtual_before = vec![0; graph.nodes()];
        for (arc, tail, head) in edges(graph) {
            virtual_before[tail.max(head) as usize] += graph.length(arc) as u32 - 1;
        }
        let mut numbering = Self { places: Vec::new(), next_virtual: Vec::new(), nodes: 0 };
        for count in virtual_before {
            let first = numbering.nodes as u32;
            numbering.next_virtual.push(first);
            numbering.places.push(first + count);
            numbering.nodes += count as usize + 1;
        }
        numbering
    }

    /// Appends the unit steps of one edge, from its tail on.
    fn add_steps(&mut self, tail: u32, head: u32, length: u64, steps: &mut Vec<[u32; 2]>) {
        let next_virtual = &mut self.next_virtual[tail.max(head) as usize];
        let virtual_nodes = *next_virtual..*next_virtual + length as u32 - 1;
        *next_virtual = virtual_nodes.end;
        let mut from = self.places[tail as usize];
        for to in virtual_nodes.chain([self.places[head as usize]]) {
            steps.push([from, to]);
            from = to;
        }
    }

    /// A value for each node of the expansion, from one for each real node.
    fn spread(&self, of_real: &[f64], of_virtual: f64) -> Vec<f64> {
        let mut values = vec![of_virtual; self.nodes];
        for (&place, &value) in self.places.iter().zip(of_real) {
            values[place as usize] = value;
        }
        values
    }
}

/// Expands a block in place, and returns the new slot of each of its scores.
fn expand(block: &mut Block, on_arcs: bool) -> Vec<u32> {
    let graph = &block.graph;
    let mut numbering = Numbering::new(graph);
    let mut steps = Vec::new();
    let mut first_steps = Vec::new();
    for (arc, tail, head) in edges(graph) {
        let first = steps.len();
        numbering.add_steps(tail, head, graph.length(arc), &mut steps);
        first_steps.push(steps[first]);
    }

    let mut expanded = Adjacency::from_edges(numbering.nodes, graph.directed, &steps, &[]);
    expanded.ways = numbering.spread(&graph.ways, 1.0);
    expanded.by_levels = true;
    block.graph = expanded;
    block.source_mass = numbering.spread(&block.source_mass, 0.0);
    block.target_mass = numbering.spread(&block.target_mass, 0.0);
    if block.first_source > 0 {
        block.first_source = numbering.places[block.first_source as usize];
    }
    if !on_arcs {
        return numbering.places;
    }
    // The copies of an edge of length 1 are all the same step.
    let arcs = first_steps.chunk_by(|a, b| a == b).flat_map(|copies| block.graph.copies(copies[0][0], copies[0][1]));
    arcs.map(|arc| block.graph.edge_of()[arc]).collect()
}

/// The memory that an expanded block adds to a search, and 0 for any other. In a deep graph the lanes of a batch reach
/// a node at different levels, and the tape has it once for each.
pub(super) fn tape_bytes(graph: &Adjacency) -> u64 {
    if !graph.by_levels {
        return 0;
    }
    let visits = u64::from(graph.shape().depth / 2).min(LANES as u64);
    visits * (8 * graph.nodes() + 24 * graph.edge_count()) as u64
}

#[cfg(test)]
mod tests {
    use super::*;

    // 0 -3- 1 -1- 2    becomes    0 - 1 - 2 - 3 - 4, of which 1 and 2 are virtual
    #[test]
    fn an_edge_becomes_as_many_steps_as_it_is_long_through_nodes_of_no_mass() {
        let graph = Adjacency::from_edges(3, true, &[[0, 1], [1, 2]], &[3, 1]);
        let mut block =
            Block { graph, source_mass: vec![5.0; 3], target_mass: vec![7.0; 3], first_source: 0, trips: None };
        assert_eq!(expand(&mut block, false), [0, 3, 4]);
        assert_eq!(block.graph.ends().collect::<Vec<_>>(), [(0, 1), (1, 2), (2, 3), (3, 4)]);
        assert_eq!(block.source_mass, [5.0, 0.0, 0.0, 5.0, 5.0]);
        assert_eq!(block.target_mass, [7.0, 0.0, 0.0, 7.0, 7.0]);
        assert!(block.graph.lengths.is_empty());
    }
}
