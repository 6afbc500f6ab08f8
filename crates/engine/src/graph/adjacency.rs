//! A graph in compressed sparse rows (CSR): the form that every algorithm reads.
//!
//! An *arc* goes from its tail to its head. Arcs are numbered by tail and then by head, and whatever is kept for each
//! arc is in that order. What only some algorithms need, such as the edge of each arc, is worked out on first use.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::ops::Range;
use std::sync::OnceLock;

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use super::groups::Groups;
use super::lengths::LONGEST_PATH;
use crate::threads;

/// Stands for "no node" in arrays of node numbers.
pub const NONE: u32 = u32::MAX;

/// A subgraph with fewer than one in this many of the nodes finds them in a hash map, which spares it an array as long
/// as the whole graph. A round choice.
const SMALL_SUBGRAPH: usize = 32;
/// The typical length is the median of at most this many. A round choice.
const MAX_SAMPLED_LENGTHS: usize = 255;

/// The arcs out of each node, sorted by head. An undirected edge is two arcs. An arc may be repeated, at the same length:
/// each copy is a path of its own.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Adjacency {
    /// If not, each arc has an opposite one of its own length.
    pub directed: bool,
    /// By tail.
    pub heads: Groups<u32>,
    /// One for each arc; empty if every length is 1.
    pub lengths: Vec<u64>,
    /// For each node, how many twins it stands for. A path through it counts that many times.
    pub ways: Vec<f64>,
    /// Whether to search breadth-first however deep the graph is. It then has no lengths.
    pub by_levels: bool,
    #[serde(skip)]
    shape: OnceLock<Shape>,
    #[serde(skip)]
    to_hub: OnceLock<Vec<u64>>,
    #[serde(skip)]
    edge_of: OnceLock<Vec<u32>>,
}

/// What one cheap probe tells of a graph's size in distance.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    /// The depth of a breadth-first forest: about the radius, in hops.
    pub depth: u32,
    /// No shortest path is longer.
    pub longest: u64,
    /// The median length of a sample of arcs.
    pub typical_length: u64,
}

impl Adjacency {
    /// Takes linear time. `lengths` has one entry for each edge, or none.
    pub fn from_edges(nodes: usize, directed: bool, edges: &[[u32; 2]], lengths: &[u64]) -> Self {
        // Grouping the arcs by head gives the reversed graph, unsorted. Turning that round sorts it.
        //
        // `of_edge` gives what to put under the head of an edge, and what under its tail if it is undirected.
        fn by_head<T: Copy + Default + Send + Sync>(
            nodes: usize,
            directed: bool,
            edges: &[[u32; 2]],
            of_edge: impl Fn(usize) -> [T; 2] + Copy + Sync,
        ) -> Groups<T> {
            Groups::on_threads(nodes, edges.len(), |part| {
                let forwards = part.clone().map(move |edge| (edges[edge][1], of_edge(edge)[0]));
                let mirrored = if directed { 0..0 } else { part };
                forwards.chain(mirrored.map(move |edge| (edges[edge][0], of_edge(edge)[1])))
            })
        }
        let tails = by_head(nodes, directed, edges, |edge| edges[edge]);
        let lengths = by_head(nodes, directed, &edges[..lengths.len()], |edge| [lengths[edge]; 2]);
        Self::new(directed, tails, lengths.into_items(), vec![1.0; nodes]).reversed()
    }

    fn new(directed: bool, heads: Groups<u32>, lengths: Vec<u64>, ways: Vec<f64>) -> Self {
        Self {
            directed,
            heads,
            lengths,
            ways,
            by_levels: false,
            shape: OnceLock::new(),
            to_hub: OnceLock::new(),
            edge_of: OnceLock::new(),
        }
    }

    /// The number of nodes.
    #[inline]
    pub fn nodes(&self) -> usize {
        self.heads.len()
    }

    /// The number of arcs.
    pub fn arc_count(&self) -> usize {
        self.heads.items().len()
    }

    /// The number of edges, each of them two arcs if the graph is undirected.
    pub fn edge_count(&self) -> usize {
        self.arc_count() / if self.directed { 1 } else { 2 }
    }

    /// The numbers of the arcs out of a node.
    #[inline]
    pub fn arcs(&self, node: u32) -> Range<usize> {
        self.heads.range(node as usize)
    }

    /// The heads of the arcs out of a node, in order.
    #[inline]
    pub fn neighbours(&self, node: u32) -> &[u32] {
        &self.heads[node as usize]
    }

    /// The length of an arc.
    #[inline]
    pub fn length(&self, arc: usize) -> u64 {
        self.lengths.get(arc).copied().unwrap_or(1)
    }

    /// The number of an arc from `tail` to `head`.
    pub fn arc(&self, tail: u32, head: u32) -> Option<usize> {
        self.neighbours(tail).binary_search(&head).ok().map(|at| self.arcs(tail).start + at)
    }

    /// The numbers of all the copies of that arc.
    pub fn copies(&self, tail: u32, head: u32) -> Range<usize> {
        let heads = self.neighbours(tail);
        let start = self.arcs(tail).start;
        start + heads.partition_point(|&other| other < head)..start + heads.partition_point(|&other| other <= head)
    }

    /// Whether some arc out of a node is repeated.
    pub fn has_repeats(&self, node: u32) -> bool {
        !self.neighbours(node).is_sorted_by(|before, after| before < after)
    }

    /// The tail and head of every arc, by number.
    pub fn ends(&self) -> impl Iterator<Item = (u32, u32)> + Clone {
        self.heads.pairs().map(|(tail, &head)| (tail, head))
    }

    /// The distance from each node to node 0, or `u64::MAX`. That node is the hub of a block that is a small world. Other
    /// graphs have no hub, and give nothing.
    pub fn to_hub(&self) -> &[u64] {
        self.to_hub.get_or_init(|| match (self.nodes() > 0 && self.is_small_world(), self.directed) {
            (false, _) => Vec::new(),
            (true, false) => self.distances_from(0),
            (true, true) => self.reversed().distances_from(0),
        })
    }

    /// Breadth-first search, for a graph with no lengths.
    fn hops_from(&self, source: u32) -> Vec<u64> {
        let mut hops = vec![u64::MAX; self.nodes()];
        hops[source as usize] = 0;
        let mut queue = VecDeque::from([source]);
        while let Some(node) = queue.pop_front() {
            let through_node = hops[node as usize] + 1;
            for &head in self.neighbours(node) {
                if hops[head as usize] == u64::MAX {
                    hops[head as usize] = through_node;
                    queue.push_back(head);
                }
            }
        }
        hops
    }

    /// Dijkstra's search.
    fn distances_from(&self, source: u32) -> Vec<u64> {
        if self.lengths.is_empty() {
            return self.hops_from(source);
        }
        let mut distances = vec![u64::MAX; self.nodes()];
        distances[source as usize] = 0;
        let mut queue = BinaryHeap::from([Reverse((0, source))]);
        while let Some(Reverse((distance, node))) = queue.pop() {
            if distance > distances[node as usize] {
                continue;
            }
            for (arc, &head) in self.arcs(node).zip(self.neighbours(node)) {
                let through_node = distance + self.length(arc);
                if through_node < distances[head as usize] {
                    distances[head as usize] = through_node;
                    queue.push(Reverse((through_node, head)));
                }
            }
        }
        distances
    }

    /// The number of each arc's edge. Undirected edges are in the order of their arcs from the lower end.
    pub fn edge_of(&self) -> &[u32] {
        self.edge_of.get_or_init(|| self.number_edges())
    }

    fn number_edges(&self) -> Vec<u32> {
        let mut edge_of = Vec::with_capacity(self.arc_count());
        let mut count = 0;
        // For each lower node, its next edge upwards that has not been met from the upper end. They are met in order.
        let mut next_upwards: Vec<u32> = Vec::with_capacity(self.nodes());
        for (tail, heads) in (0..).zip(self.heads.iter()) {
            let (downwards, upwards) = heads.split_at(heads.partition_point(|&head| !self.directed && head < tail));
            for &head in downwards {
                edge_of.push(next_upwards[head as usize]);
                next_upwards[head as usize] += 1;
            }
            next_upwards.push(count);
            edge_of.extend(count..count + upwards.len() as u32);
            count += upwards.len() as u32;
        }
        edge_of
    }

    /// Every arc turned round. Lists come out sorted even if they went in unsorted.
    pub fn reversed(&self) -> Self {
        let arcs = |part| self.heads.pairs_in(part).map(|(tail, &head)| (head, tail));
        let tails = Groups::on_threads(self.nodes(), self.arc_count(), arcs);
        let lengths = |part: Range<usize>| part.map(|arc| (self.heads.items()[arc], self.lengths[arc]));
        let lengths = Groups::on_threads(self.nodes(), self.lengths.len(), lengths);
        Self { by_levels: self.by_levels, ..Self::new(self.directed, tails, lengths.into_items(), self.ways.clone()) }
    }

    /// The graph on these nodes alone; its node `i` is `nodes[i]`.
    pub fn subgraph(&self, nodes: &[u32]) -> Self {
        let unsorted = if nodes.len() * SMALL_SUBGRAPH < self.nodes() {
            let place: HashMap<u32, u32> = nodes.iter().copied().zip(0..).collect();
            self.filtered(nodes, |node| place.get(&node).copied().unwrap_or(NONE))
        } else {
            let mut place = vec![NONE; self.nodes()];
            for (at, &node) in (0..).zip(nodes) {
                place[node as usize] = at;
            }
            self.filtered(nodes, |node| place[node as usize])
        };
        // Reversing sorts the lists, and leaves an undirected graph as it is otherwise.
        match (nodes.is_sorted(), self.directed) {
            (true, _) => unsorted,
            (false, false) => unsorted.reversed(),
            (false, true) => unsorted.reversed().reversed(),
        }
    }

    /// The arcs among these nodes, in their old order. `place` gives a node's new number, or `NONE`.
    fn filtered(&self, nodes: &[u32], place: impl Fn(u32) -> u32 + Sync) -> Self {
        let mut parts =
            threads::map(threads::parts(nodes.len()), |part| self.arcs_kept(&nodes[part], &place)).into_iter();
        let (mut heads, mut lengths) = parts.next().unwrap_or_default();
        for (more_heads, more_lengths) in parts {
            heads.append(more_heads);
            lengths.extend(more_lengths);
        }
        let ways = nodes.iter().map(|&node| self.ways[node as usize]).collect();
        Self { by_levels: self.by_levels, ..Self::new(self.directed, heads, lengths, ways) }
    }

    /// The heads and lengths of the arcs from these nodes to those that have a `place`.
    fn arcs_kept(&self, nodes: &[u32], place: impl Fn(u32) -> u32) -> (Groups<u32>, Vec<u64>) {
        // To spare a branch, every arc is written, and overwritten if it is not kept. Hence the one spare entry.
        let max_arcs: usize = nodes.iter().map(|&node| self.arcs(node).len()).sum();
        let mut heads = vec![0; max_arcs + 1];
        let mut lengths = vec![0; if self.lengths.is_empty() { 0 } else { max_arcs + 1 }];
        let mut starts = Vec::with_capacity(nodes.len() + 1);
        let mut kept = 0;
        starts.push(0);
        for &node in nodes {
            for (arc, &head) in self.arcs(node).zip(self.neighbours(node)) {
                let head = place(head);
                heads[kept] = head;
                if let Some(length) = lengths.get_mut(kept) {
                    *length = self.lengths[arc];
                }
                kept += usize::from(head != NONE);
            }
            starts.push(kept as u32);
        }
        heads.truncate(kept);
        lengths.truncate(kept);
        (Groups::from_parts(starts, heads), lengths)
    }

    /// The neighbours of each node by an arc in either direction, once for each such arc.
    pub fn both_ways(&self) -> Cow<'_, Groups<u32>> {
        if self.directed {
            Cow::Owned(Groups::new(self.nodes(), self.ends().flat_map(|(tail, head)| [(tail, head), (head, tail)])))
        } else {
            Cow::Borrowed(&self.heads)
        }
    }

    /// Whether each node goes when leaves are plucked again and again, with directions ignored.
    pub fn in_trees(&self) -> Vec<bool> {
        #[derive(Clone, Copy, Default)]
        struct Neighbours {
            count: u32,
            /// Of a leaf, this is its one neighbour.
            sum: u64,
        }
        // The reductions leave most blocks with no leaf, and this sees it without a pass over the arcs.
        if !self.directed && self.heads.iter().all(|heads| heads.len() > 1) {
            return vec![false; self.nodes()];
        }
        let mut left = vec![Neighbours::default(); self.nodes()];
        // Two opposite arcs count as one edge.
        for (u, v) in self.ends().filter(|&(u, v)| u < v || self.directed && self.arc(v, u).is_none()) {
            for (node, other) in [(u as usize, v), (v as usize, u)] {
                left[node].count += 1;
                left[node].sum += u64::from(other);
            }
        }
        for start in 0..self.nodes() {
            let mut leaf = start;
            while left[leaf].count == 1 {
                let next = std::mem::take(&mut left[leaf]).sum as usize;
                left[next].count -= 1;
                left[next].sum -= leaf as u64;
                leaf = next;
            }
        }
        left.into_iter().map(|neighbours| neighbours.count == 0).collect()
    }

    /// Whether few hops reach every node, as in social graphs and unlike in roads and meshes.
    pub fn is_small_world(&self) -> bool {
        self.shape().depth <= 2 * self.nodes().max(2).ilog2()
    }

    /// How far distances range. It is worked out once.
    pub fn shape(&self) -> Shape {
        *self.shape.get_or_init(|| self.probe())
    }

    fn probe(&self) -> Shape {
        let (depth, farthest) = self.extent_of_breadth_first_forest();
        let longest = if self.directed {
            // A path leaves each node at most once.
            let longest_out = |node| self.arcs(node).map(|arc| self.length(arc)).max().unwrap_or(0);
            (0..self.nodes() as u32).map(longest_out).fold(0, u64::saturating_add)
        } else {
            // Any two nodes are joined through their root.
            2 * farthest
        };
        let stride = self.lengths.len() / MAX_SAMPLED_LENGTHS + 1;
        let mut sample: Vec<u64> = self.lengths.iter().copied().step_by(stride).collect();
        sample.sort_unstable();
        let typical_length = sample.get(sample.len() / 2).copied().unwrap_or(1);
        Shape { depth, longest: longest.min(LONGEST_PATH), typical_length }
    }

    /// The most hops, and the greatest length, from a root down to a node.
    fn extent_of_breadth_first_forest(&self) -> (u32, u64) {
        let mut depth = 0;
        let mut farthest = 0;
        let mut is_seen = vec![false; self.nodes()];
        let mut queue = Vec::with_capacity(self.nodes());
        let mut next = 0;
        for root in 0..self.nodes() {
            if !std::mem::replace(&mut is_seen[root], true) {
                queue.push((root as u32, 0u32, 0u64));
            }
            while let Some(&(node, hops, distance)) = queue.get(next) {
                next += 1;
                depth = hops.max(depth);
                farthest = distance.max(farthest);
                for (arc, &head) in self.arcs(node).zip(self.neighbours(node)) {
                    if !std::mem::replace(&mut is_seen[head as usize], true) {
                        queue.push((head, hops + 1, distance + self.length(arc)));
                    }
                }
            }
        }
        (depth, farthest)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn arcs(graph: &Adjacency) -> Vec<(u32, u32, u64)> {
        graph.ends().enumerate().map(|(arc, (tail, head))| (tail, head, graph.length(arc))).collect()
    }

    #[test]
    fn an_undirected_edge_is_two_arcs_in_sorted_lists() {
        let graph = Adjacency::from_edges(3, false, &[[2, 0], [0, 1]], &[7, 5]);
        assert_eq!(arcs(&graph), [(0, 1, 5), (0, 2, 7), (1, 0, 5), (2, 0, 7)]);
        assert_eq!((graph.arc(2, 0), graph.arc(2, 1)), (Some(3), None));
    }

    #[test]
    fn opposite_arcs_have_one_edge_only_if_the_graph_is_undirected() {
        let undirected = Adjacency::from_edges(4, false, &[[3, 1], [2, 0], [0, 3], [2, 3]], &[]);
        assert_eq!(undirected.edge_of(), [0, 1, 2, 0, 3, 1, 2, 3]);
        assert_eq!(Adjacency::from_edges(2, true, &[[1, 0], [0, 1]], &[]).edge_of(), [0, 1]);
    }

    // 4 <-> 3 -> 0 -> 1 -> 2 -> 0
    #[test]
    fn a_pair_of_opposite_arcs_is_no_cycle() {
        let graph = Adjacency::from_edges(5, true, &[[0, 1], [1, 2], [2, 0], [3, 0], [3, 4], [4, 3]], &[]);
        assert_eq!(graph.in_trees(), [false, false, false, true, true]);
    }

    #[test]
    fn distances_to_the_hub_follow_the_arcs() {
        let graph = Adjacency::from_edges(4, true, &[[1, 0], [2, 1], [2, 0], [0, 3]], &[2, 3, 9, 1]);
        assert_eq!(graph.to_hub(), [0, 2, 5, u64::MAX]);
    }

    #[test]
    fn a_subgraph_renumbers_and_keeps_directions_and_lengths() {
        let graph = Adjacency::from_edges(4, true, &[[0, 1], [0, 3], [3, 2], [1, 3]], &[1, 2, 3, 4]);
        assert_eq!(arcs(&graph.subgraph(&[3, 1, 0])), [(1, 0, 4), (2, 0, 2), (2, 1, 1)]);
    }
}
