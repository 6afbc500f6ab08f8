//! An edge of length w becomes w unit steps, so that a breadth-first search finds the shortest paths.
//!
//! J. Yang and Y. Chen, "Fast computing betweenness centrality with virtual nodes on large sparse
//! networks", PLoS ONE 6(7) (2011). A virtual node has no mass: it is neither source nor target. Each
//! step of an edge therefore scores what the edge does.

use crate::graph::{Adjacency, Block};
use crate::kernel::LANES;
use crate::memory::Needs;
use crate::reduce::Reduction;
use crate::{Error, Result};

/// Past this many virtual nodes an edge, a search costs many times what one with lengths does.
const MOST_PER_EDGE: u128 = 32;
/// This many are allowed whatever the edges.
const ALWAYS_ALLOWED: u128 = 1 << 20;
/// Nodes and arcs are numbered in 32 bits.
const MOST_STEPS: u128 = 1 << 30;
/// The peak of building a block, for each of its steps.
const BYTES_PER_STEP: u64 = 80;

/// Whether the expansion is searched sooner than the lengths are. In `benches/methods.py lengths` it is clearly so
/// at one virtual node for every four edges, and barely at one for two. Each takes a node's memory. Levels gain only in a
/// small world, which a few long edges would end; and a small block takes no time either way.
pub(super) fn pay(graph: &Adjacency) -> bool {
    (256..MOST_STEPS as usize / 2).contains(&graph.arc_count())
        && !graph.lengths.is_empty()
        && graph.lengths.iter().all(|&length| length <= 4)
        && virtual_nodes(graph) <= (graph.edge_count() / 4).min(4 * graph.nodes()) as u128
        && graph.is_small_world()
}

/// Replaces each block that `expands` by its expansion, and returns the number of virtual nodes. A block's
/// lengths are already divided by their greatest common divisor.
pub(super) fn insert(
    reduction: &mut Reduction,
    blocks: &mut [Block],
    expands: impl Fn(&Block) -> bool,
    on_arcs: bool,
) -> Result<usize> {
    let graphs = || blocks.iter().filter(|block| expands(block)).map(|block| &block.graph);
    let edges: u128 = graphs().map(|graph| graph.edge_count() as u128).sum();
    let needed: u128 = graphs().map(virtual_nodes).sum();
    let allowed = (MOST_PER_EDGE * edges).max(ALWAYS_ALLOWED).min(MOST_STEPS.saturating_sub(edges));
    if needed > allowed {
        return Err(Error::invalid(format!(
            "virtual-nodes would need {needed} virtual nodes for these lengths, and takes at most {allowed} here"
        ))
        .hint("use `method=auto`, which takes any lengths, or round the weights to small whole numbers"));
    }
    Needs { shared: BYTES_PER_STEP * (needed + edges) as u64, per_thread: 0 }.threads_that_fit(1).map_err(
        |refusal| refusal.hint(format!("or use `method=brandes`, which does without {needed} virtual nodes")),
    )?;
    let moves: Vec<Vec<u32>> =
        blocks.iter_mut().map(|block| if expands(block) { expand(block, on_arcs) } else { Vec::new() }).collect();
    reduction.follow(&moves);
    Ok(needed as usize)
}

/// The number, tail and head of each arc; of an undirected edge, only the arc from its lower end.
fn edges(graph: &Adjacency) -> impl Iterator<Item = (usize, u32, u32)> {
    let arcs = graph.ends().enumerate().map(|(arc, (tail, head))| (arc, tail, head));
    arcs.filter(|&(_, tail, head)| graph.directed || tail < head)
}

fn virtual_nodes(graph: &Adjacency) -> u128 {
    edges(graph).map(|(arc, ..)| u128::from(graph.length(arc) - 1)).sum()
}

/// Expands a block in place, and returns the new slot of each of its scores.
fn expand(block: &mut Block, on_arcs: bool) -> Vec<u32> {
    let graph = &block.graph;
    // An edge's virtual nodes come just before its later end. That keeps neighbours near in memory, and
    // a fringe can still drop all nodes past a given one.
    let mut before = vec![0; graph.nodes()];
    edges(graph).for_each(|(arc, tail, head)| before[tail.max(head) as usize] += graph.length(arc) as u32 - 1);
    let (mut nodes, mut places, mut next_virtual) = (0, Vec::new(), Vec::new());
    for count in before {
        next_virtual.push(nodes);
        places.push(nodes + count);
        nodes += count + 1;
    }

    let (mut steps, mut first_steps) = (Vec::new(), Vec::new());
    for (arc, tail, head) in edges(graph) {
        let next = &mut next_virtual[tail.max(head) as usize];
        let inner = *next..*next + graph.length(arc) as u32 - 1;
        *next = inner.end;
        let (first, mut from) = (steps.len(), places[tail as usize]);
        steps.extend(inner.chain([places[head as usize]]).map(|to| [std::mem::replace(&mut from, to), to]));
        first_steps.push(steps[first]);
    }

    let spread = |values: &[f64], of_virtual: f64| {
        let mut spread = vec![of_virtual; nodes as usize];
        places.iter().zip(values).for_each(|(&place, &value)| spread[place as usize] = value);
        spread
    };
    let mut expanded = Adjacency::from_edges(nodes as usize, graph.directed, &steps, &[]);
    (expanded.ways, expanded.by_levels) = (spread(&graph.ways, 1.0), true);
    block.graph = expanded;
    block.source_mass = spread(&block.source_mass, 0.0);
    block.target_mass = spread(&block.target_mass, 0.0);
    if block.first_source > 0 {
        block.first_source = places[block.first_source as usize];
    }
    let arc = |&[tail, head]: &[u32; 2]| block.graph.arc(tail, head).expect("every step is an arc");
    if on_arcs { first_steps.iter().map(|step| block.graph.edge_of()[arc(step)]).collect() } else { places }
}

/// In a deep graph the lanes of a batch reach a node at different levels, and the tape has it once for each.
pub(super) fn tape_bytes(graph: &Adjacency) -> u64 {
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
        let mut block = Block { graph, source_mass: vec![5.0; 3], target_mass: vec![7.0; 3], first_source: 0 };
        assert_eq!(expand(&mut block, false), [0, 3, 4]);
        assert_eq!(block.graph.ends().collect::<Vec<_>>(), [(0, 1), (1, 2), (2, 3), (3, 4)]);
        assert_eq!(block.source_mass, [5.0, 0.0, 0.0, 5.0, 5.0]);
        assert_eq!(block.target_mass, [7.0, 0.0, 0.0, 7.0, 7.0]);
        assert!(block.graph.lengths.is_empty());
    }
}
