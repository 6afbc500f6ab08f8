//! A graph in an order of its own: nodes by name, and edges by their ends.
//!
//! The last bits of a score depend on the order in which floats are added, and so on how a block is numbered. In this
//! order they depend neither on the order of a file's rows nor on the graph's other components.

use std::borrow::Cow;

use crate::Graph;
use crate::graph::{Groups, NONE};
use crate::reduce::Mass;

#[derive(Debug)]
pub(super) struct Ordered<'a> {
    pub nodes: usize,
    pub edges: Cow<'a, [[u32; 2]]>,
    /// As in [`Graph`], each is empty or has one entry an edge.
    pub lengths: Cow<'a, [u64]>,
    pub copies: Cow<'a, [u32]>,
    /// The graph's numbers of the nodes and of the edges, unless they are the same.
    origins: Option<[Vec<u32>; 2]>,
}

impl<'a> Ordered<'a> {
    /// For scores that are sums of whole numbers, which no order changes.
    pub fn as_given(graph: &'a Graph) -> Self {
        let lengths = graph.lengths.as_ref().map_or(&[][..], |lengths| &lengths.values).into();
        let (edges, copies) = (Cow::from(&graph.edges), Cow::from(&graph.copies));
        Self { nodes: graph.node_count(), edges, lengths, copies, origins: None }
    }

    /// With `only`, the components whose nodes it marks.
    pub fn by_name(graph: &'a Graph, only: Option<&[bool]>) -> Self {
        let nodes = sorted_by_name(graph, only);
        let mut place = vec![NONE; graph.node_count()];
        (0..).zip(&nodes).for_each(|(at, &node)| place[node as usize] = at);
        let placed = graph.edges.iter().zip(0u32..).filter_map(|(ends, edge)| {
            let [u, v] = ends.map(|end| place[end as usize]);
            let ends = if graph.is_directed() || u < v { [u, v] } else { [v, u] };
            (u != NONE).then_some((ends[0], (ends, edge)))
        });
        let mut sorted = Groups::new(nodes.len(), placed).into_items();
        sorted.chunk_by_mut(|a, b| a.0[0] == b.0[0]).for_each(|from_one| from_one.sort_unstable_by_key(|to| to.0[1]));
        let (edges, origins): (Vec<[u32; 2]>, Vec<u32>) = sorted.into_iter().unzip();
        let given = Self::as_given(graph);
        let (lengths, copies) = (picked(&given.lengths, &origins).into(), picked(&given.copies, &origins).into());
        Self { nodes: nodes.len(), edges: edges.into(), lengths, copies, origins: Some([nodes, origins]) }
    }

    /// From one for each node of the graph.
    pub fn masses<'m>(&self, masses: &'m [Mass]) -> Cow<'m, [Mass]> {
        self.origins.as_ref().map_or(masses.into(), |[nodes, _]| picked(masses, nodes).into())
    }

    /// Adds scores in this order to sums in the graph's.
    pub fn add(&self, sums: &mut [f64], scores: &[f64], on_edges: bool) {
        match self.origins.as_ref().map(|origins| &origins[usize::from(on_edges)]) {
            Some(origins) => origins.iter().zip(scores).for_each(|(&origin, score)| sums[origin as usize] += score),
            None => sums.iter_mut().zip(scores).for_each(|(sum, score)| *sum += score),
        }
    }
}

/// Whether each edge reaches a higher node than all before it, which shows in one pass that there is no cycle.
pub(super) fn is_plainly_a_forest(graph: &Graph) -> bool {
    graph.edges.iter().map(|&[u, v]| u.max(v)).is_sorted_by(|before, after| before < after)
}

/// Shorter names first, so that numbers come in their order, which often keeps neighbours near in memory.
fn sorted_by_name(graph: &Graph, only: Option<&[bool]>) -> Vec<u32> {
    let name = |node: u32| graph.name(node as usize);
    let start = |name: &str| name.bytes().take(7).fold(0, |start, byte| start << 8 | u64::from(byte));
    let nodes = (0..graph.node_count() as u32).filter(|&node| only.is_none_or(|only| only[node as usize]));
    let mut keyed: Vec<(u64, u32)> =
        nodes.map(|node| ((name(node).len().min(255) as u64) << 56 | start(name(node)), node)).collect();
    keyed.sort_unstable_by_key(|&(key, _)| key);
    keyed.chunk_by_mut(|a, b| a.0 == b.0).for_each(|alike| alike.sort_unstable_by_key(|&(_, node)| name(node)));
    keyed.iter().map(|&(_, node)| node).collect()
}

/// Nothing, if there are no values.
fn picked<T: Copy>(values: &[T], places: &[u32]) -> Vec<T> {
    if values.is_empty() { Vec::new() } else { places.iter().map(|&at| values[at as usize]).collect() }
}
