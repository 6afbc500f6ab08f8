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
use crate::graph::Adjacency;

#[derive(Clone, Copy, Debug, Default)]
struct NodeState {
    /// The lanes that reach the node and have not visited it.
    unvisited: Mask,
    /// How many arcs into it have yet to be followed in some lane.
    open_arcs: u32,
    /// Whether it is in the ring of waiting nodes.
    is_waiting: bool,
}

/// Scratch memory. Writing a tape uses up all that was recorded, so between searches `states` and `tight` are zeros.
#[derive(Debug, Default)]
pub(super) struct Schedule {
    states: Vec<NodeState>,
    tight: Vec<Mask>,
    ready: Vec<u32>,
    waiting: Vec<u32>,
}

impl Schedule {
    /// Starts a search of this graph, with no node reached.
    pub fn start(&mut self, graph: &Adjacency) -> TightArcs<'_> {
        // Both lists have a spare entry, since a node is written to them before it is known to belong there.
        let ring = (graph.nodes() + 1).next_power_of_two();
        grow(&mut self.states, graph.nodes(), NodeState::default());
        grow(&mut self.tight, graph.arc_count(), 0);
        grow(&mut self.ready, graph.nodes() + 1, 0);
        grow(&mut self.waiting, ring, 0);
        TightArcs {
            states: &mut self.states,
            tight: &mut self.tight,
            ready: &mut self.ready,
            waiting: &mut self.waiting,
            ring_mask: ring - 1,
        }
    }
}

/// The shortest paths of a batch, in no order. Add every reached node and its arcs, and then [`Self::write_tape`].
#[must_use = "only writing the tape leaves the schedule clean for the next search"]
pub(super) struct TightArcs<'a> {
    /// By node.
    states: &'a mut [NodeState],
    /// By arc: the lanes in which it is tight and has not been followed.
    tight: &'a mut [Mask],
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
    /// Records the lanes that reach a node.
    #[inline(always)]
    pub fn add_node(&mut self, node: u32, lanes: Mask) {
        self.states[node as usize].unvisited = lanes;
    }

    /// Records the lanes in which an arc lies on a shortest path.
    #[inline(always)]
    pub fn add_arc(&mut self, arc: usize, head: u32, lanes: Mask) {
        self.tight[arc] = lanes;
        self.states[head as usize].open_arcs += u32::from(lanes != 0);
    }

    /// Visits every node in every lane that reaches it.
    pub fn write_tape(self, graph: &Adjacency, sources: &[u32], tape: &mut Tape) {
        // Moved to a local, the slices can stay in registers.
        let mut arcs = self;
        let incoming = graph.incoming();
        let mut cursors = Cursors::default();
        tape.start(sources);
        for (lane, &source) in sources.iter().enumerate() {
            arcs.follow(graph, source, 1 << lane, &mut cursors, &mut tape.links);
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
                let blocked = incoming[node as usize].iter().fold(0, |lanes, &arc| lanes | arcs.tight[arc as usize]);
                lanes = state.unvisited & !blocked;
            } else {
                break;
            }
            // A node that is blocked in every lane comes back when another arc into it is followed.
            if lanes != 0 {
                tape.visits.push([node, lanes]);
                arcs.follow(graph, node, lanes, &mut cursors, &mut tape.links);
            }
        }
    }

    /// Writes the links out of a visit, and makes their heads ready or waiting.
    ///
    /// The loop has no branch: it writes to each list, and advances only in those where the entry belongs.
    #[inline(always)]
    fn follow(&mut self, graph: &Adjacency, node: u32, lanes: Mask, cursors: &mut Cursors, links: &mut Links) {
        self.states[node as usize].unvisited ^= lanes;
        let arcs = graph.arcs(node);
        let heads = graph.neighbours(node);
        links.reserve(heads.len());
        let mut len = links.len;
        let [link_tails, link_heads, link_lanes, link_arcs] = links.fields_mut();
        for ((tight, &head), arc) in self.tight[arcs.clone()].iter_mut().zip(heads).zip(arcs) {
            let followed = *tight & lanes;
            let is_link = followed != 0;
            *tight ^= followed;
            link_tails[len] = node;
            link_heads[len] = head;
            link_lanes[len] = followed;
            link_arcs[len] = arc as u32;
            len += usize::from(is_link);

            let state = &mut self.states[head as usize];
            state.open_arcs -= u32::from(is_link & (*tight == 0));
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
