//! Removes the nodes one by one, least degree first, each time joining the neighbours of the one removed.
//!
//! The neighbours that a node has when it goes are among its ancestors in one tree, the *elimination tree*. Lengths and
//! directions play no part here.

use std::collections::VecDeque;

use crate::graph::{Adjacency, Groups, NONE};

/// Nodes have *places*: their order in a walk of the tree that meets each before its descendants.
#[derive(Debug)]
pub(super) struct Tree {
    /// The node at each place, and the place of each node.
    pub nodes: Vec<u32>,
    pub places: Vec<u32>,
    /// By place. A root has [`NONE`] and 0.
    pub parents: Vec<u32>,
    pub depths: Vec<u32>,
    /// More than any depth.
    pub height: usize,
}

/// The tree, and for each place the sorted places of its last neighbours. Gives up if those would make more than about
/// `most_pairs` pairs in all, or if they or the lists of the nodes that are left outgrow `most_arcs`.
pub(super) fn eliminate(graph: &Adjacency, most_pairs: f64, most_arcs: usize) -> Option<(Tree, Groups<u32>)> {
    let (order, uppers) = by_least_degree(graph, most_pairs, most_arcs)?;
    let mut turns = vec![0; order.len()];
    (0..).zip(&order).for_each(|(turn, &node)| turns[node as usize] = turn);
    let parents: Vec<u32> =
        uppers.iter().map(|uppers| uppers.iter().map(|&node| turns[node as usize]).min().unwrap_or(NONE)).collect();
    let mut sizes = vec![1; order.len()];
    for (turn, &parent) in parents.iter().enumerate().filter(|&(_, &parent)| parent != NONE) {
        sizes[parent as usize] += sizes[turn];
    }

    let unset = || vec![NONE; order.len()];
    let mut tree = Tree { nodes: unset(), places: unset(), parents: unset(), depths: vec![0; order.len()], height: 0 };
    // The first free place among the descendants of each node, by its turn, and after all the trees so far.
    let (mut free, mut after) = (unset(), 0);
    for (turn, (&node, &parent)) in order.iter().zip(&parents).enumerate().rev() {
        let next = free.get_mut(parent as usize).unwrap_or(&mut after);
        let place = std::mem::replace(next, *next + sizes[turn]);
        (free[turn], tree.nodes[place as usize], tree.places[node as usize]) = (place + 1, node, place);
        if let Some(&parent) = order.get(parent as usize) {
            let parent = tree.places[parent as usize];
            (tree.parents[place as usize], tree.depths[place as usize]) = (parent, tree.depths[parent as usize] + 1);
        }
    }
    tree.height = tree.depths.iter().max().map_or(0, |&depth| depth as usize + 1);
    let (mut placed, mut sorted) = (Groups::with_capacity(uppers.items().len()), Vec::new());
    for &node in &tree.nodes {
        sorted.extend(uppers[turns[node as usize] as usize].iter().map(|&upper| tree.places[upper as usize]));
        sorted.sort_unstable();
        placed.push(sorted.drain(..));
    }
    Some((tree, placed))
}

/// The nodes in the order that they go, and the last neighbours of each.
fn by_least_degree(graph: &Adjacency, most_pairs: f64, most_arcs: usize) -> Option<(Vec<u32>, Groups<u32>)> {
    let mut neighbours = Lists::of(graph);
    let mut queue = ByDegree { stamps: vec![0; graph.nodes()], ..ByDegree::default() };
    (0..).zip(&neighbours.spans).for_each(|(node, span)| queue.push(node, span.len as usize));
    let (mut order, mut uppers, mut pairs) = (Vec::new(), Groups::default(), 0.0);
    let (mut marks, mut clique, mut staying) = (vec![NONE; graph.nodes()], Vec::new(), Vec::new());
    while let Some(node) = queue.pop() {
        clique.clear();
        clique.extend(&*neighbours.of_node(node));
        // The nodes left have at least this degree. If it fell evenly from here to 0, they would make so many pairs.
        // That tells early of a graph that will not come apart.
        let (left, degree) = (graph.nodes() - order.len(), clique.len());
        let arcs = uppers.items().len().max(neighbours.items.len() / 2);
        if pairs + (left * degree * degree) as f64 / 6.0 > most_pairs || arcs > most_arcs {
            return None;
        }
        clique.iter().chain([&node]).for_each(|&member| marks[member as usize] = node);
        // A neighbour with no others can go at once, and adds no arc.
        staying.clear();
        clique.retain(|&member| {
            let around = neighbours.of_node(member);
            // Reading a hub's long list takes time too: about a pair's for every four neighbours.
            pairs += around.len().saturating_sub(degree) as f64 / 4.0;
            let mut kept = 0;
            for at in 0..around.len() {
                around[kept] = around[at];
                kept += usize::from(marks[around[at] as usize] != node);
            }
            neighbours.spans[member as usize].len = kept as u32;
            staying.extend((kept > 0).then_some(member));
            kept == 0
        });
        for (at, &member) in staying.iter().enumerate() {
            let around = neighbours.lengthen(member, staying.len() - 1);
            let new = around.iter_mut().rev().zip(staying[..at].iter().chain(&staying[at + 1..]));
            new.for_each(|(slot, &other)| *slot = other);
            queue.push(member, around.len());
        }
        for (at, &gone) in [node].iter().chain(&clique).enumerate() {
            queue.remove(gone);
            order.push(gone);
            uppers.push(clique[at..].iter().chain(&staying).copied());
            pairs += (degree - at).pow(2) as f64 / 2.0;
        }
    }
    Some((order, uppers))
}

/// The neighbours of each node, in one allocation. A list that outgrows its room moves to the end.
struct Lists {
    spans: Vec<Span>,
    items: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Span {
    start: usize,
    len: u32,
    room: u32,
}

impl Lists {
    fn of(graph: &Adjacency) -> Self {
        let (mut spans, mut items, mut sorted) = (Vec::with_capacity(graph.nodes()), Vec::new(), Vec::new());
        for around in graph.both_ways().iter() {
            sorted.extend(around);
            sorted.sort_unstable();
            sorted.dedup();
            spans.push(Span { start: items.len(), len: sorted.len() as u32, room: sorted.len() as u32 });
            items.append(&mut sorted);
        }
        Self { spans, items }
    }

    fn of_node(&mut self, node: u32) -> &mut [u32] {
        let Span { start, len, .. } = self.spans[node as usize];
        &mut self.items[start..][..len as usize]
    }

    fn lengthen(&mut self, node: u32, more: usize) -> &mut [u32] {
        let span = &mut self.spans[node as usize];
        let old = span.start..span.start + span.len as usize;
        span.len += more as u32;
        if span.len > span.room {
            (span.start, span.room) = (self.items.len(), 2 * span.len);
            self.items.extend_from_within(old);
            self.items.resize(span.start + span.room as usize, 0);
        }
        self.of_node(node)
    }
}

/// Nodes by degree. Among equals the one longest unchanged comes first, which keeps the tree low.
#[derive(Default)]
struct ByDegree {
    buckets: Vec<VecDeque<(u32, u32)>>,
    least: usize,
    /// Only the entry with a node's latest stamp counts.
    stamps: Vec<u32>,
}

impl ByDegree {
    fn push(&mut self, node: u32, degree: usize) {
        self.remove(node);
        self.buckets.resize_with(self.buckets.len().max(degree + 1), VecDeque::new);
        self.buckets[degree].push_back((node, self.stamps[node as usize]));
        self.least = self.least.min(degree);
    }

    fn remove(&mut self, node: u32) {
        self.stamps[node as usize] += 1;
    }

    fn pop(&mut self) -> Option<u32> {
        loop {
            match self.buckets.get_mut(self.least)?.pop_front() {
                Some((node, stamp)) if stamp == self.stamps[node as usize] => return Some(node),
                Some(_) => {}
                None => self.least += 1,
            }
        }
    }
}
