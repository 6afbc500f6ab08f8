//! Orders the nodes of a label-correcting search so that each lane sees a topological order.
//!
//! This is Kahn's algorithm with lanes. A node whose lanes are all ready goes first, and costs one
//! visit. Where lanes cross each other no such node may be left; then one that has waited longest is
//! visited in the lanes that are ready.

use super::buffer::grow;
use super::dag::Dag;
use super::lanes::Mask;
use crate::graph::Adjacency;

#[derive(Clone, Copy, Debug, Default)]
struct State {
    /// The lanes that reach the node and have not visited it.
    unvisited: Mask,
    /// How many arcs into it are still tight in some lane.
    open_arcs: u32,
    is_waiting: bool,
}

/// Scratch memory. Between searches it is all zeros.
#[derive(Debug, Default)]
pub(super) struct Schedule {
    states: Vec<State>,
    /// For each arc, the lanes in which it is tight and has not been followed.
    tight: Vec<Mask>,
    ready: Vec<u32>,
    /// A ring of the nodes that may be ready in some lanes.
    waiting: Vec<u32>,
}

impl Schedule {
    pub fn prepare(&mut self, graph: &Adjacency) {
        grow(&mut self.states, graph.nodes(), State::default());
        grow(&mut self.tight, graph.arc_count(), 0);
        grow(&mut self.ready, graph.nodes() + 1, 0);
        grow(&mut self.waiting, (graph.nodes() + 1).next_power_of_two(), 0);
    }

    /// Records the lanes that reach a node.
    #[inline(always)]
    pub fn reach(&mut self, node: u32, lanes: Mask) {
        self.states[node as usize].unvisited = lanes;
    }

    /// Records the lanes in which an arc lies on a shortest path.
    #[inline(always)]
    pub fn tighten(&mut self, arc: usize, head: u32, lanes: Mask) {
        self.tight[arc] = lanes;
        self.states[head as usize].open_arcs += u32::from(lanes != 0);
    }

    pub fn order(&mut self, graph: &Adjacency, sources: &[u32], dag: &mut Dag) {
        let (states, tight) = (&mut self.states[..], &mut self.tight[..]);
        let (ready, waiting) = (&mut self.ready[..], &mut self.waiting[..]);
        let incoming = graph.incoming();
        let ring = (graph.nodes() + 1).next_power_of_two() - 1;
        let (mut readied, mut added, mut taken) = (0, 0, 0);
        dag.start(sources);
        let mut started = 0;
        loop {
            let (node, lanes);
            if started < sources.len() {
                (node, lanes) = (sources[started], 1 << started);
                started += 1;
            } else {
                if readied > 0 {
                    readied -= 1;
                    node = ready[readied];
                    lanes = states[node as usize].unvisited;
                } else if taken < added {
                    node = waiting[taken & ring];
                    taken += 1;
                    let state = &mut states[node as usize];
                    state.is_waiting = false;
                    if state.unvisited == 0 {
                        continue;
                    }
                    let blocked = incoming[node as usize].iter().fold(0, |lanes, &arc| lanes | tight[arc as usize]);
                    lanes = state.unvisited & !blocked;
                } else {
                    break;
                }
                if lanes == 0 {
                    continue;
                }
                dag.visits.push([node, lanes]);
            }
            states[node as usize].unvisited ^= lanes;
            let (arcs, heads) = (graph.arcs(node), graph.neighbours(node));
            dag.links.reserve(heads.len());
            let mut len = dag.links.len;
            let [link_tails, link_heads, link_lanes, link_arcs] = dag.links.fields_mut();
            for ((tight, &head), arc) in tight[arcs.clone()].iter_mut().zip(heads).zip(arcs) {
                let followed = *tight & lanes;
                *tight ^= followed;
                (link_tails[len], link_heads[len], link_lanes[len], link_arcs[len]) =
                    (node, head, followed, arc as u32);
                len += usize::from(followed != 0);

                let state = &mut states[head as usize];
                state.open_arcs -= u32::from((followed != 0) & (*tight == 0));
                ready[readied] = head;
                readied += usize::from((followed != 0) & (state.open_arcs == 0));
                let starts_waiting = (followed != 0) & (state.open_arcs != 0) & !state.is_waiting;
                state.is_waiting |= starts_waiting;
                waiting[added & ring] = head;
                added += usize::from(starts_waiting);
            }
            dag.links.len = len;
        }
    }
}
