//! Breadth-first search from 512 sources at once, one bit each (Then and others, "The more the merrier: efficient
//! multi-source graph traversal", 2014).
//!
//! Each node has the set of the lanes that have *seen* it. A level goes in two steps:
//!
//! 1. Nodes are *offered* the sets of their tails. While few nodes have changed, those *push* their sets along their
//!    arcs. When many have, each node that some lane still lacks *pulls* the sets of its tails, and stops as soon as it has
//!    every lane (Beamer, Asanović and Patterson, "Direction-optimizing breadth-first search", 2012).
//! 2. Each node *takes* what is new in its offer, and adds its mass to the counts of those lanes.
//!
//! No distance is stored: the counts of a level are all at that level's distance.

use super::counts::{Bits, Counts, WORDS};
use super::targets::{Reach, Targets};
use crate::graph::{Adjacency, Groups};
use crate::kernel::buffer::Buffer;
use crate::kernel::simd::isa::vectorize;
use crate::kernel::workspace::Workspace;

/// The sources of one batch.
pub(crate) const BIT_LANES: usize = WORDS * u64::BITS as usize;
/// An arc that is pushed costs about as much as this many that could be pulled, since a pull only reads, and often
/// stops early. A round choice.
const PULLS_PER_PUSH: usize = 3;
/// A pull looks whether it has every lane after this many tails. A round choice.
const TAILS_PER_LOOK: usize = 4;

/// The reach of each of these sources, in a graph without lengths. It stops short if the job has ended.
pub(crate) fn by_bits(graph: &Adjacency, sources: &[u32], targets: Targets, workspace: &Workspace) -> Vec<Reach> {
    let reversed = graph.directed.then(|| graph.reversed());
    let mut memory = Buffer::default();
    let (seen, offers) = memory.rows_mut::<Bits>(2 * graph.nodes()).split_at_mut(graph.nodes());
    seen.fill(Bits::EMPTY);
    let mut search = BitSearch {
        heads: &graph.heads,
        tails: &reversed.as_ref().unwrap_or(graph).heads,
        targets,
        seen,
        offers,
        states: vec![State::Unseen; graph.nodes()],
        reached: Vec::new(),
        offered: Vec::new(),
        changed: Vec::new(),
        open: None,
        counts: Counts::new(),
    };
    let mut found = vec![Reach::default(); sources.len()];
    for (batch, found) in sources.chunks(BIT_LANES).zip(found.chunks_mut(BIT_LANES)) {
        vectorize!(workspace.isa, _vector => search.run(batch, found, workspace));
    }
    found
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Unseen,
    /// It is listed in `reached`.
    Reached,
    /// It is listed in `offered` too.
    Offered,
}

/// The nodes that some lane may still find, and how many arcs lead into them.
struct Open {
    nodes: Vec<u32>,
    arcs: usize,
}

/// Scratch memory. Between batches no node is seen, and the lists are empty.
struct BitSearch<'a> {
    heads: &'a Groups<u32>,
    tails: &'a Groups<u32>,
    targets: Targets<'a>,
    /// These three are by node. Only the nodes in `offered` have an offer.
    seen: &'a mut [Bits],
    offers: &'a mut [Bits],
    states: Vec<State>,
    /// The nodes whose sets must be emptied after the batch.
    reached: Vec<u32>,
    offered: Vec<u32>,
    /// The nodes that took a lane in the last level.
    changed: Vec<u32>,
    /// Nothing until the first pull, so that a small search of a large graph stays cheap.
    open: Option<Open>,
    counts: Counts,
}

impl BitSearch<'_> {
    #[inline(always)]
    fn run(&mut self, sources: &[u32], found: &mut [Reach], workspace: &Workspace) {
        for (lane, &source) in sources.iter().enumerate() {
            self.offer(source, Bits::only(lane));
        }
        let mut counts = [0; BIT_LANES];
        let counts = &mut counts[..sources.len()];
        for distance in 0.. {
            let alive = self.take_offers();
            self.counts.take(counts);
            add_level(found, counts, distance as f64, self.targets.wants_reciprocals);
            if alive.is_empty() || distance == self.targets.limit || workspace.is_stopped() {
                break;
            }
            let to_push: usize = self.changed.iter().map(|&node| self.heads[node as usize].len()).sum();
            let whole_graph = self.tails.len() + self.tails.items().len();
            let to_pull = self.open.as_ref().map_or(whole_graph, |open| open.nodes.len() + open.arcs);
            if PULLS_PER_PUSH * to_push > to_pull {
                self.pull(alive);
            } else {
                self.push();
            }
        }
        for node in self.reached.drain(..) {
            self.seen[node as usize] = Bits::EMPTY;
            self.states[node as usize] = State::Unseen;
        }
        self.open = None;
    }

    #[inline(always)]
    fn offer(&mut self, node: u32, lanes: Bits) {
        let state = std::mem::replace(&mut self.states[node as usize], State::Offered);
        let offer = &mut self.offers[node as usize];
        if state == State::Offered {
            *offer = offer.or(lanes);
            return;
        }
        *offer = lanes;
        self.offered.push(node);
        if state == State::Unseen {
            self.reached.push(node);
        }
    }

    /// A node pushes its whole set. The older lanes in it have been pushed before, and change nothing.
    #[inline(always)]
    fn push(&mut self) {
        let heads = self.heads;
        for at in 0..self.changed.len() {
            let tail = self.changed[at] as usize;
            let lanes = self.seen[tail];
            for &head in &heads[tail] {
                self.offer(head, lanes);
            }
        }
    }

    /// Only the lanes that are `alive` can still find a node, so one that has them all is done.
    #[inline(always)]
    fn pull(&mut self, alive: Bits) {
        let tails = self.tails;
        let mut nodes = self.open.take().map_or_else(|| (0..tails.len() as u32).collect(), |open| open.nodes);
        let mut still_open = 0;
        let mut arcs = 0;
        for at in 0..nodes.len() {
            let node = nodes[at];
            let before = self.seen[node as usize];
            let mut lanes = before;
            for some_tails in tails[node as usize].chunks(TAILS_PER_LOOK) {
                if lanes.covers(alive) {
                    break;
                }
                for &tail in some_tails {
                    lanes = lanes.or(self.seen[tail as usize]);
                }
            }
            if !before.covers(lanes) {
                self.offer(node, lanes);
            }
            if !lanes.covers(alive) {
                nodes[still_open] = node;
                still_open += 1;
                arcs += tails[node as usize].len();
            }
        }
        nodes.truncate(still_open);
        self.open = Some(Open { nodes, arcs });
    }

    /// Returns the lanes that have found a node.
    #[inline(always)]
    fn take_offers(&mut self) -> Bits {
        let mut alive = Bits::EMPTY;
        self.changed.clear();
        for node in self.offered.drain(..) {
            self.states[node as usize] = State::Reached;
            let seen = &mut self.seen[node as usize];
            let new = self.offers[node as usize].without(*seen);
            if !new.is_empty() {
                *seen = seen.or(new);
                alive = alive.or(new);
                self.counts.add(new, self.targets.masses[node as usize] as u32);
                self.changed.push(node);
            }
        }
        alive
    }
}

/// Adds, for each source, a mass of so many at this distance.
#[inline(always)]
fn add_level(found: &mut [Reach], counts: &[u64], distance: f64, wants_reciprocals: bool) {
    for (reach, &count) in found.iter_mut().zip(counts).filter(|&(_, &count)| count > 0) {
        let mass = f64::from(count as u32);
        reach.mass += mass;
        reach.distances += mass * distance;
        reach.farthest = distance;
        if wants_reciprocals && distance > 0.0 {
            reach.reciprocals += mass / distance;
        }
    }
}
