//! The differential dataflow that keeps a window's edges and components as events enter and leave.
//!
//! ```text
//! events ─► merge repeats ─► edges ─► contract ─► labels
//!                                      ▲     │
//!                                      └─────┘ the messages of one step are the input of the next
//! ```
//!
//! Components are found by contraction. In each round every node takes the label of its neighbour of least hash, or
//! its own, and the labels are the nodes of the next round, until no edge is left. That takes about log n rounds where
//! passing labels along would take the diameter, and an edge that comes or goes touches little of any round. An edge
//! is held once, at its end of higher hash: only that end can take the other as its label.
//!
//! The dataflow runs on the caller's thread, and writes what changes into a [`State`] that the caller reads.

use std::cell::{Ref, RefCell};
use std::hash::BuildHasher;
use std::rc::Rc;
use std::time::Instant;

use differential_dataflow::VecCollection;
use differential_dataflow::input::{Input, InputSession};
use differential_dataflow::operators::iterate::Variable;
use foldhash::HashMap;
use timely::communication::Allocator;
use timely::dataflow::operators::probe::Handle;
use timely::worker::Worker;

use super::weights::WeightTable;
use betwixt_engine::ParallelEdges;

/// An edge and 0, or a step of the contraction and a node. Both reductions use the same types, so that differential's
/// operators are compiled only once.
type Key = (u32, u32);
type Keyed<'scope, V> = VecCollection<'scope, u64, (Key, V), i32>;
/// From a key and its sorted values, each with its multiplicity, to pairs of numbers with theirs.
type Logic = Box<dyn Fn(&Key, &[(&u32, i32)], &mut Vec<([u32; 2], i32)>)>;

/// Each step of the contraction adds 1 to the time, and each window adds this. Times then have a total order, so the
/// traces compact to the present window alone.
const TIME_PER_WINDOW: u64 = 1 << 16;
/// Marks a node's own label among those of its neighbours, and sorts it last.
const OWN: u32 = 1 << 31;

/// What the events of one edge in a window come to.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct MergedEdge {
    /// Its number in [`State::weights`].
    pub weight: u32,
    /// How many of its events count as paths. 0 if it has none in the window.
    pub copies: u32,
}

/// What the dataflow has put out.
#[derive(Default)]
pub(super) struct State {
    /// By edge.
    pub edges: Vec<MergedEdge>,
    pub weights: WeightTable,
    /// The edges that the last window brought, took or changed.
    pub changed: Vec<u32>,
    /// For each round and node, its label, unless that is the node itself.
    labels: HashMap<(u32, u32), u32>,
    /// The most that any window has needed.
    rounds: u32,
}

impl State {
    /// One node of this node's component, the same for all of them.
    pub fn root(&self, mut node: u32) -> u32 {
        for round in 0..self.rounds {
            node = self.labels.get(&(round, node)).copied().unwrap_or(node);
        }
        node
    }

    /// The retraction of an old value may come before or after the new one, so it clears only what it matches.
    fn record_edge(&mut self, edge: u32, value: MergedEdge, is_retraction: bool) {
        let current = &mut self.edges[edge as usize];
        if !is_retraction {
            *current = value;
        } else if *current == value {
            *current = MergedEdge::default();
        }
        self.changed.push(edge);
    }

    /// Retractions are as in [`Self::record_edge`].
    fn record_label(&mut self, round: u32, node: u32, label: u32, is_retraction: bool) {
        if !is_retraction {
            self.labels.insert((round, node), label);
            self.rounds = self.rounds.max(round + 1);
        } else if self.labels.get(&(round, node)) == Some(&label) {
            self.labels.remove(&(round, node));
        }
    }
}

/// The running dataflow. Call [`Self::update`] for each event that enters or leaves, then [`Self::settle`].
pub(super) struct Maintainer {
    events: InputSession<u64, (Key, u32), i32>,
    probe: Handle<u64>,
    worker: Worker,
    state: Rc<RefCell<State>>,
}

impl Maintainer {
    /// `ends` are those of every edge that may come.
    pub fn new(ends: Rc<[[u32; 2]]>, weights: WeightTable, repeats: ParallelEdges) -> Self {
        let edges = vec![MergedEdge::default(); ends.len()];
        let state = Rc::new(RefCell::new(State { edges, weights, ..State::default() }));
        let mut worker = Worker::new(Default::default(), Allocator::Thread(Default::default()), Some(Instant::now()));
        let probe = Handle::new();
        let events = worker.dataflow(|scope| {
            let (input, events) = scope.new_collection();

            let edge_state = Rc::clone(&state);
            let edges =
                reduce(events, merge_repeats(repeats, Rc::clone(&state))).inspect(move |&(merged, _, change)| {
                    let ((edge, _), [weight, copies]) = merged;
                    edge_state.borrow_mut().record_edge(edge, MergedEdge { weight, copies }, change < 0);
                });
            let first_step = edges.flat_map(move |((edge, _), _)| {
                holder_first(0, ends[edge as usize]).map(|[holder, other]| ((0, holder), other))
            });

            let label_state = Rc::clone(&state);
            let (feedback, later_steps) = Variable::new(scope, 1);
            let sent =
                reduce(first_step.concat(later_steps), Box::new(contract)).inspect(move |&(message, _, change)| {
                    let ((step, node), [_, label]) = message;
                    if label & OWN != 0 {
                        label_state.borrow_mut().record_label(step / 2, node, label ^ OWN, change < 0);
                    }
                });
            feedback.set(sent.probe_with(&probe).map(|((step, _), [to, value])| ((step + 1, to), value)));
            input
        });
        Self { events, probe, worker, state }
    }

    /// An event of this edge, with the weight of this number, enters (1) or leaves (-1).
    pub fn update(&mut self, edge: u32, weight: u32, change: i32) {
        self.events.update(((edge, 0), weight), change);
    }

    /// Brings the state up to the updates so far, and lends it.
    pub fn settle(&mut self) -> Ref<'_, State> {
        self.state.borrow_mut().changed.clear();
        let next = self.events.time() + TIME_PER_WINDOW;
        self.events.advance_to(next);
        self.events.flush();
        while self.probe.less_than(&next) {
            self.worker.step();
        }
        self.state.borrow()
    }
}

/// The one place where differential's `reduce` is instantiated.
fn reduce(records: Keyed<'_, u32>, logic: Logic) -> Keyed<'_, [u32; 2]> {
    records.reduce(logic)
}

/// From the weights of an edge's events to the fields of its [`MergedEdge`], as the builder of a graph would have them.
fn merge_repeats(repeats: ParallelEdges, state: Rc<RefCell<State>>) -> Logic {
    Box::new(move |_, weights, out| {
        let (&shortest, as_short) = weights[0];
        let merged = match repeats {
            ParallelEdges::Separate => [shortest, as_short as u32],
            ParallelEdges::Sum => [state.borrow_mut().weights.sum(weights), 1],
            _ => [shortest, 1],
        };
        out.push((merged, 1));
    })
}

/// Orders the nodes afresh at each step. The node itself breaks ties.
fn hash(step: u32, node: u32) -> (u64, u32) {
    (foldhash::quality::FixedState::default().hash_one((step, node)), node)
}

/// The end that holds an edge in this step, and the other. A loop is dropped.
fn holder_first(step: u32, [u, v]: [u32; 2]) -> Option<[u32; 2]> {
    (u != v).then(|| if hash(step, u) > hash(step, v) { [u, v] } else { [v, u] })
}

/// A round is two steps, each of which sends messages of a receiver and a value.
fn contract(&(step, node): &Key, values: &[(&u32, i32)], out: &mut Vec<([u32; 2], i32)>) {
    let mut values = values.iter().map(|&(&value, _)| value).rev().peekable();
    if step % 2 == 0 {
        // The values are the node's neighbours of lower hash. It tells them, and itself, its label.
        let label = values.clone().min_by_key(|&neighbour| hash(step, neighbour)).unwrap_or(node);
        out.extend(values.map(|neighbour| ([neighbour, label], 1)));
        out.push(([node, label | OWN], 1));
    } else {
        // The values are labels. An edge joins each to the node's own in the next round.
        let own = values.next_if(|value| value & OWN != 0).map_or(node, |own| own ^ OWN);
        out.extend(values.filter_map(|label| holder_first(step + 1, [own, label])).map(|edge| (edge, 1)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use betwixt_engine::roots;

    fn unweighted(ends: Rc<[[u32; 2]]>) -> Maintainer {
        Maintainer::new(ends, WeightTable::default(), ParallelEdges::Lightest)
    }

    #[test]
    fn the_components_are_those_of_union_find_as_edges_come_and_go() {
        let (mut random, nodes) = (fastrand::Rng::with_seed(1), 60);
        let ends: Rc<[[u32; 2]]> = (0..80).map(|_| [random.u32(..nodes), random.u32(..nodes)]).collect();
        let mut maintainer = unweighted(Rc::clone(&ends));
        let mut is_in = vec![false; ends.len()];
        for _ in 0..200 {
            for edge in (0..random.u8(..12)).map(|_| random.usize(..ends.len())).collect::<Vec<_>>() {
                is_in[edge] ^= true;
                maintainer.update(edge as u32, 0, if is_in[edge] { 1 } else { -1 });
            }
            let state = maintainer.settle();
            let present: Vec<_> = ends.iter().zip(&is_in).filter(|(_, is_in)| **is_in).map(|(ends, _)| *ends).collect();
            let expected = roots(nodes as usize, &present);
            for node in 0..nodes {
                assert_eq!(state.root(node), state.root(expected[node as usize]));
                assert_eq!(expected[state.root(node) as usize], expected[node as usize]);
            }
            assert!(state.edges.iter().map(|edge| edge.copies > 0).eq(is_in.iter().copied()));
        }
    }

    #[test]
    fn a_long_path_is_contracted_in_few_rounds() {
        let mut maintainer = unweighted((0..2000).map(|node| [node, node + 1]).collect());
        (0..2000).for_each(|edge| maintainer.update(edge, 0, 1));
        let state = maintainer.settle();
        assert_eq!(state.root(0), state.root(2000));
        assert!(state.rounds <= 25);
    }
}
