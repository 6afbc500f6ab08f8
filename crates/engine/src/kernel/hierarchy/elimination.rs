//! Ranks the nodes, by removing them one by one and each time joining the neighbours of the one removed.
//!
//! The sooner a node goes, the lower it ranks. Joining its neighbours keeps every way through it open, so two nodes get
//! an edge exactly if some path between them passes only lower nodes. Those edges are the candidates for shortcuts.
//! Lengths and directions play no part here.
//!
//! The node that seems to add the fewest edges goes next: see [`fill_key`]. In the example ring:
//!
//! ```text
//!  a ─ b ─ c     a goes      ┌─ b ─ c     c and e go      ┌─ b ─┐     b, f and d go,
//!  │       │     ───────►    │      │     ───────────►    │     │     and add nothing
//!  f ─ e ─ d                 f ─ e ─ d                    f ─── d
//! ```
//!
//! Building the shortcuts then costs a step for each *triangle*: a node and two of its last neighbours. A graph with no
//! small cuts has far too many, so elimination counts them as it goes, and gives up early.

use std::collections::VecDeque;

use crate::graph::{Adjacency, Groups, NONE};

/// Reading this many entries of a list of neighbours takes about as long as a triangle does. A round estimate.
const ENTRIES_PER_TRIANGLE: f64 = 4.0;

/// How many keys there are for each degree. With 1, meshes get 5 to 10% more triangles.
const KEYS_PER_DEGREE: usize = 3;

/// Orders nodes by the edges that their going could add: the pairs of their neighbours, less those among the `joined`
/// ones that the last step made a clique. The root keeps the keys few.
///
/// On meshes this leaves about a quarter fewer triangles than going by degree alone.
fn fill_key(degree: usize, joined: usize) -> usize {
    // A chain must go every other node at a time, or its tree would be as high as it is long.
    let joined = if degree <= 2 { 0 } else { joined };
    // A root is rounded exactly, and so is the same on every machine.
    (KEYS_PER_DEGREE as f64 * ((degree * degree - joined * joined) as f64).sqrt()) as usize
}

/// The outcome, by rank.
#[derive(Default)]
pub(super) struct Elimination {
    /// The nodes, in the order in which they went.
    pub order: Vec<u32>,
    /// The neighbours that each had when it went. All rank higher.
    pub last_neighbours: Groups<u32>,
}

/// Gives up if there would be more than about `max_triangles`, or if the edges of the nodes that are gone, or of those
/// that are left, outgrow `max_edges`.
pub(super) fn eliminate(graph: &Adjacency, max_triangles: f64, max_edges: usize) -> Option<Elimination> {
    let mut state = Eliminator::new(graph);
    while let Some(node) = state.queue.pop() {
        // The nodes left have about this degree or more. If it fell evenly from here to 0, they would make so many triangles.
        let degree = state.lists.of_node(node).len();
        let left = graph.nodes() - state.done.order.len();
        let triangles_to_come = (left * degree * degree) as f64 / 6.0;
        let edges = state.done.last_neighbours.items().len().max(state.lists.items.len() / 2);
        if state.triangles + triangles_to_come > max_triangles || edges > max_edges {
            return None;
        }
        state.detach_neighbours(node);
        state.join_staying();
        state.record(node);
    }
    Some(state.done)
}

/// The graph that is left, and the elimination so far.
struct Eliminator {
    lists: Lists,
    queue: ByFill,
    done: Elimination,
    /// The work so far, in triangles.
    triangles: f64,
    /// By node: the last node to go that it was, or was a neighbour of.
    marks: Vec<u32>,
    /// The neighbours of the node that is going: those that go with it, and those that stay.
    going: Vec<u32>,
    staying: Vec<u32>,
}

impl Eliminator {
    fn new(graph: &Adjacency) -> Self {
        let lists = Lists::of(graph);
        let mut queue = ByFill { stamps: vec![0; graph.nodes()], ..ByFill::default() };
        for (node, span) in lists.spans.iter().enumerate() {
            queue.push(node as u32, fill_key(span.len as usize, 0));
        }
        let marks = vec![NONE; graph.nodes()];
        Self {
            lists,
            queue,
            done: Elimination::default(),
            triangles: 0.0,
            marks,
            going: Vec::new(),
            staying: Vec::new(),
        }
    }

    /// Takes the node and all its neighbours out of those neighbours' lists, so that joining them adds no edge twice.
    /// A neighbour whose list is then empty can go at once, and adds no edge.
    fn detach_neighbours(&mut self, node: u32) {
        let Self { lists, triangles, marks, going, staying, .. } = self;
        going.clear();
        going.extend_from_slice(lists.of_node(node));
        let degree = going.len();
        marks[node as usize] = node;
        for &neighbour in going.iter() {
            marks[neighbour as usize] = node;
        }
        staying.clear();
        going.retain(|&neighbour| {
            // A hub's long list takes time to read, though it makes no triangles here.
            *triangles += lists.of_node(neighbour).len().saturating_sub(degree) as f64 / ENTRIES_PER_TRIANGLE;
            let stays = lists.drop_marked(neighbour, marks, node) > 0;
            if stays {
                staying.push(neighbour);
            }
            !stays
        });
    }

    /// Joins each neighbour that stays to all the others, and queues it anew.
    fn join_staying(&mut self) {
        let staying = &self.staying[..];
        for (at, &neighbour) in staying.iter().enumerate() {
            let list = self.lists.lengthen(neighbour, staying.len() - 1);
            let others = staying[..at].iter().chain(&staying[at + 1..]);
            for (entry, &other) in list.iter_mut().rev().zip(others) {
                *entry = other;
            }
            self.queue.push(neighbour, fill_key(list.len(), staying.len() - 1));
        }
    }

    /// Ranks the node, and then those that go with it. The last neighbours of each are the rest of them, and all that stay.
    fn record(&mut self, node: u32) {
        let degree = self.going.len() + self.staying.len();
        for (at, &gone) in [node].iter().chain(&self.going).enumerate() {
            self.queue.remove(gone);
            self.done.order.push(gone);
            self.done.last_neighbours.push(self.going[at..].iter().chain(&self.staying).copied());
            self.triangles += (degree - at).pow(2) as f64 / 2.0;
        }
    }
}

/// The neighbours of each node, in one allocation. A list that outgrows its capacity moves to the end.
struct Lists {
    spans: Vec<Span>,
    items: Vec<u32>,
}

/// Where one list lies in [`Lists::items`].
#[derive(Clone, Copy)]
struct Span {
    start: usize,
    len: u32,
    capacity: u32,
}

impl Lists {
    /// Directions are ignored, and no neighbour is listed twice.
    fn of(graph: &Adjacency) -> Self {
        let mut spans = Vec::with_capacity(graph.nodes());
        let mut items = Vec::new();
        let mut sorted = Vec::new();
        for around in graph.both_ways().iter() {
            sorted.extend(around);
            sorted.sort_unstable();
            sorted.dedup();
            spans.push(Span { start: items.len(), len: sorted.len() as u32, capacity: sorted.len() as u32 });
            items.append(&mut sorted);
        }
        Self { spans, items }
    }

    fn of_node(&mut self, node: u32) -> &mut [u32] {
        let Span { start, len, .. } = self.spans[node as usize];
        &mut self.items[start..][..len as usize]
    }

    /// Drops from a node's list those that have this mark, and returns how many are left.
    fn drop_marked(&mut self, node: u32, marks: &[u32], mark: u32) -> usize {
        let list = self.of_node(node);
        let mut kept = 0;
        for at in 0..list.len() {
            list[kept] = list[at];
            kept += usize::from(marks[list[at] as usize] != mark);
        }
        self.spans[node as usize].len = kept as u32;
        kept
    }

    /// Returns the whole list, whose last `more` entries are for the caller to fill.
    fn lengthen(&mut self, node: u32, more: usize) -> &mut [u32] {
        let span = &mut self.spans[node as usize];
        let old = span.start..span.start + span.len as usize;
        span.len += more as u32;
        if span.len > span.capacity {
            span.start = self.items.len();
            span.capacity = 2 * span.len;
            self.items.extend_from_within(old);
            self.items.resize(span.start + span.capacity as usize, 0);
        }
        self.of_node(node)
    }
}

/// Nodes by their [`fill_key`]. Among equals the one longest unchanged comes first, which keeps the tree low.
#[derive(Default)]
struct ByFill {
    /// By key: nodes, each with the stamp that it had when it was pushed.
    buckets: Vec<VecDeque<(u32, u32)>>,
    /// No bucket below this holds anything.
    least: usize,
    /// By node. Only the entry with a node's latest stamp counts.
    stamps: Vec<u32>,
}

impl ByFill {
    /// Adds a node, or moves it to a new key.
    fn push(&mut self, node: u32, key: usize) {
        self.remove(node);
        self.buckets.resize_with(self.buckets.len().max(key + 1), VecDeque::new);
        self.buckets[key].push_back((node, self.stamps[node as usize]));
        self.least = self.least.min(key);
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
