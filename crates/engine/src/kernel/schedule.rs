//! Puts the tight arcs of a label-correcting search on a tape, in an order that is topological in every lane.
//!
//! This is Kahn's algorithm with lanes. A node is *ready* once every tight arc into it has been followed, in all lanes.
//! Ready nodes go first, as one visit then serves all their lanes. But lanes may cross:
//!
//! ```text
//!  s ── x ── y ── t       lane A starts at s, and lane B at t
//! ```
//!
//! After the sources, x waits for y in lane B, and y for x in lane A. No node is ready. Then the node that has waited
//! longest is visited in the lanes that it can be, and again later in the others: x:A, y:AB, and then x:B. Each lane by
//! itself has no cycle, so some waiting node can always go on.

use super::buffer::grow;
use super::lanes::Mask;
use super::tape::{Links, Tape};
use crate::graph::{Adjacency, NONE};

#[derive(Clone, Copy, Debug, Default)]
struct NodeState {
    /// The lanes that reach the node and have not visited it.
    unvisited: Mask,
    /// Where the tight arcs out of it start and end in their list.
    first_out: u32,
    end_out: u32,
    /// One of the tight arcs into it, or [`NONE`]. [`TightArc::next_in`] leads on to the others.
    first_in: u32,
    /// How many of those have yet to be followed in some lane.
    open_arcs: u32,
    /// Whether it is in the ring of waiting nodes.
    is_waiting: bool,
}

/// An arc that is on a shortest path in some lane. With lengths, few arcs are.
#[derive(Clone, Copy, Debug, Default)]
struct TightArc {
    /// Its number in the graph.
    arc: u32,
    head: u32,
    /// The lanes in which it is tight and has not been followed.
    lanes: Mask,
    /// Another tight arc into the same head, or [`NONE`].
    next_in: u32,
}

/// Scratch memory. All of it is written before it is read.
#[derive(Debug, Default)]
pub(super) struct Schedule {
    states: Vec<NodeState>,
    tight: Vec<TightArc>,
    ready: Vec<u32>,
    waiting: Vec<u32>,
}

impl Schedule {
    /// Starts a search of this graph, with no node reached.
    pub fn start(&mut self, graph: &Adjacency) -> TightArcs<'_> {
        // The lists have a spare entry, since one is written to them before it is known to belong there.
        let ring = (graph.nodes() + 1).next_power_of_two();
        grow(&mut self.states, graph.nodes(), NodeState::default());
        grow(&mut self.tight, graph.arc_count() + 1, TightArc::default());
        grow(&mut self.ready, graph.nodes() + 1, 0);
        grow(&mut self.waiting, ring, 0);
        TightArcs {
            states: &mut self.states,
            tight: &mut self.tight,
            count: 0,
            first_out: 0,
            ready: &mut self.ready,
            waiting: &mut self.waiting,
            ring_mask: ring - 1,
        }
    }
}

/// The shortest paths of a batch, in no order. For each reached node, add its arcs and then the node. Last,
/// [`Self::write_tape`].
pub(super) struct TightArcs<'a> {
    /// By node.
    states: &'a mut [NodeState],
    /// The tight arcs are the first `count`. Those of one tail lie together.
    tight: &'a mut [TightArc],
    count: usize,
    /// Where those of the next node start.
    first_out: u32,
    /// A stack of the nodes that are ready in all their lanes.
    ready: &'a mut [u32],
    /// A ring of the nodes that may be ready in some lanes, and its size less one.
    waiting: &'a mut [u32],
    ring_mask: usize,
}

/// How far the stack and the ring of a [`TightArcs`] are filled.
#[derive(Default)]
struct Cursors {
    ready: usize,
    /// The nodes ever put in the ring, and ever taken from it.
    added: usize,
    taken: usize,
}

impl TightArcs<'_> {
    /// Records the lanes in which an arc lies on a shortest path.
    #[inline(always)]
    pub fn add_arc(&mut self, arc: usize, head: u32, lanes: Mask) {
        self.tight[self.count] = TightArc { arc: arc as u32, head, lanes, next_in: NONE };
        self.count += usize::from(lanes != 0);
    }

    /// Records the lanes that reach a node, and that the arcs since the last node are its own.
    #[inline(always)]
    pub fn add_node(&mut self, node: u32, lanes: Mask) {
        let end_out = self.count as u32;
        let first_out = std::mem::replace(&mut self.first_out, end_out);
        self.states[node as usize] =
            NodeState { unvisited: lanes, first_out, end_out, first_in: NONE, open_arcs: 0, is_waiting: false };
    }

    /// Visits every node in every lane that reaches it.
    pub fn write_tape(self, sources: &[u32], tape: &mut Tape) {
        // Moved to a local, the slices can stay in registers.
        let mut arcs = self;
        arcs.list_by_head();
        let mut cursors = Cursors::default();
        tape.start(sources);
        for (lane, &source) in sources.iter().enumerate() {
            arcs.follow(source, 1 << lane, &mut cursors, &mut tape.links);
        }
        loop {
            let node;
            let lanes;
            if cursors.ready > 0 {
                cursors.ready -= 1;
                node = arcs.ready[cursors.ready];
                lanes = arcs.states[node as usize].unvisited;
            } else if cursors.taken < cursors.added {
                node = arcs.waiting[cursors.taken & arcs.ring_mask];
                cursors.taken += 1;
                let state = &mut arcs.states[node as usize];
                state.is_waiting = false;
                if state.unvisited == 0 {
                    // It became ready while it waited.
                    continue;
                }
                let unvisited = state.unvisited;
                lanes = unvisited & !arcs.blocked(node);
            } else {
                break;
            }
            // A node that is blocked in every lane comes back when another arc into it is followed.
            if lanes != 0 {
                tape.visits.push([node, lanes]);
                arcs.follow(node, lanes, &mut cursors, &mut tape.links);
            }
        }
    }

    /// Tells each node of the tight arcs into it.
    #[inline(always)]
    fn list_by_head(&mut self) {
        for (at, tight) in (0..).zip(&mut self.tight[..self.count]) {
            let state = &mut self.states[tight.head as usize];
            tight.next_in = std::mem::replace(&mut state.first_in, at);
            state.open_arcs += 1;
        }
    }

    /// The lanes in which an arc into the node has yet to be followed.
    #[inline(always)]
    fn blocked(&self, node: u32) -> Mask {
        let mut lanes = 0;
        let mut next = self.states[node as usize].first_in;
        while let Some(tight) = self.tight.get(next as usize) {
            lanes |= tight.lanes;
            next = tight.next_in;
        }
        lanes
    }

    /// Writes the links out of a visit, and makes their heads ready or waiting.
    ///
    /// The loop has no branch: it writes to each list, and advances only in those where the entry belongs.
    #[inline(always)]
    fn follow(&mut self, node: u32, lanes: Mask, cursors: &mut Cursors, links: &mut Links) {
        let state = &mut self.states[node as usize];
        state.unvisited ^= lanes;
        let leaving = &mut self.tight[state.first_out as usize..state.end_out as usize];
        links.reserve(leaving.len());
        let mut len = links.len;
        let [link_tails, link_heads, link_lanes, link_arcs] = links.fields_mut();
        for tight in leaving {
            let head = tight.head;
            let followed = tight.lanes & lanes;
            let is_link = followed != 0;
            tight.lanes ^= followed;
            link_tails[len] = node;
            link_heads[len] = head;
            link_lanes[len] = followed;
            link_arcs[len] = tight.arc;
            len += usize::from(is_link);

            let state = &mut self.states[head as usize];
            state.open_arcs -= u32::from(is_link & (tight.lanes == 0));
            self.ready[cursors.ready] = head;
            cursors.ready += usize::from(is_link & (state.open_arcs == 0));

            let starts_waiting = is_link & (state.open_arcs != 0) & !state.is_waiting;
            state.is_waiting |= starts_waiting;
            self.waiting[cursors.added & self.ring_mask] = head;
            cursors.added += usize::from(starts_waiting);
        }
        links.len = len;
    }
}
