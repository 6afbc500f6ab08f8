//! The differential dataflow that keeps a window's edges and components as events enter and leave.
//!
//! Components are found by contraction. In each round every node takes the label of its neighbour of least hash, or
//! its own, and the labels are the nodes of the next round, until no edge is left. That takes about log n rounds where
//! passing labels along would take the diameter, and an edge that comes or goes touches little of any round. An edge
//! is held once, at its end of higher hash: only that end can take the other as its label.

use std::cell::RefCell;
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

/// An edge and 0, or a step of the contraction and a node. With one type, the operators are compiled once.
type Key = (u32, u32);
type Keyed<'scope, V> = VecCollection<'scope, u64, (Key, V), i32>;
type Logic = Box<dyn Fn(&Key, &[(&u32, i32)], &mut Vec<([u32; 2], i32)>)>;

/// Each step of the contraction adds 1 to the time, and each window adds this. Times then have a total order, so the
/// traces compact to the present window alone.
const STRIDE: u64 = 1 << 16;
/// Marks a node's own label among those of its neighbours, and sorts it last.
const OWN: u32 = 1 << 31;

/// What an edge is in a window.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Present {
    /// The least rank of its events' weights.
    pub rank: u32,
    /// How many of its events count as paths. 0 if it has none in the window.
    pub copies: u32,
}

/// What the dataflow has put out.
#[derive(Default)]
pub(super) struct State {
    /// By edge.
    pub edges: Vec<Present>,
    /// The edges that the last window brought, took or changed.
    pub changed: Vec<u32>,
    /// For each round and node, its label, unless that is the node itself.
    labels: HashMap<(u32, u32), u32>,
    /// The most that any window has needed.
    rounds: u32,
}

impl State {
    /// One node of this node's component, the same for all of them.
    pub fn root(&self, node: u32) -> u32 {
        (0..self.rounds).fold(node, |node, round| self.labels.get(&(round, node)).copied().unwrap_or(node))
    }

    /// The loss of an old value may come before or after the new one.
    fn note_edge(&mut self, edge: u32, [rank, copies]: [u32; 2], is_new: bool) {
        let present = &mut self.edges[edge as usize];
        if is_new || (present.rank, present.copies) == (rank, copies) {
            *present = if is_new { Present { rank, copies } } else { Present::default() };
        }
        self.changed.push(edge);
    }

    fn note_label(&mut self, place: (u32, u32), label: u32, is_new: bool) {
        if is_new {
            self.labels.insert(place, label);
            self.rounds = self.rounds.max(place.0 + 1);
        } else if self.labels.get(&place) == Some(&label) {
            self.labels.remove(&place);
        }
    }
}

pub(super) struct Maintainer {
    events: InputSession<u64, (Key, u32), i32>,
    probe: Handle<u64>,
    worker: Worker,
    pub state: Rc<RefCell<State>>,
}

impl Maintainer {
    /// `ends` are those of every edge that may come. If repeats `are_separate`, an edge changes with their number.
    pub fn new(ends: Rc<[[u32; 2]]>, are_separate: bool) -> Self {
        let state = Rc::new(RefCell::new(State { edges: vec![Present::default(); ends.len()], ..State::default() }));
        let mut worker = Worker::new(Default::default(), Allocator::Thread(Default::default()), Some(Instant::now()));
        let (probe, of_edges, of_labels) = (Handle::new(), Rc::clone(&state), Rc::clone(&state));
        let events = worker.dataflow(|scope| {
            let (input, events) = scope.new_collection();
            let lightest: Logic = Box::new(move |_, ranks, out| {
                out.push(([*ranks[0].0, if are_separate { ranks[0].1 as u32 } else { 1 }], 1));
            });
            let arcs = reduce(events, lightest)
                .inspect(move |&(((edge, _), now), _, change)| of_edges.borrow_mut().note_edge(edge, now, change > 0))
                .flat_map(move |((edge, _), _)| {
                    oriented(0, ends[edge as usize]).map(|[holder, other]| ((0, holder), other))
                });
            let (variable, later_steps) = Variable::new(scope, 1);
            let messages =
                reduce(arcs.concat(later_steps), Box::new(contract)).inspect(move |&(message, _, change)| {
                    let ((step, node), [_, label]) = message;
                    if label & OWN != 0 {
                        of_labels.borrow_mut().note_label((step / 2, node), label ^ OWN, change > 0);
                    }
                });
            variable.set(messages.probe_with(&probe).map(|((step, _), [to, value])| ((step + 1, to), value)));
            input
        });
        Self { events, probe, worker, state }
    }

    /// An event of this edge, with a weight of this rank, enters (1) or leaves (-1).
    pub fn update(&mut self, edge: u32, rank: u32, change: i32) {
        self.events.update(((edge, 0), rank), change);
    }

    /// Brings the state up to the updates so far.
    pub fn settle(&mut self) {
        self.state.borrow_mut().changed.clear();
        let next = self.events.time() + STRIDE;
        self.events.advance_to(next);
        self.events.flush();
        while self.probe.less_than(&next) {
            self.worker.step();
        }
    }
}

fn reduce(records: Keyed<'_, u32>, logic: Logic) -> Keyed<'_, [u32; 2]> {
    records.reduce(logic)
}

fn hash(step: u32, node: u32) -> (u64, u32) {
    (foldhash::quality::FixedState::default().hash_one((step, node)), node)
}

/// The end that holds an edge in this step, and the other. A loop is dropped.
fn oriented(step: u32, [u, v]: [u32; 2]) -> Option<[u32; 2]> {
    (u != v).then(|| if hash(step, u) > hash(step, v) { [u, v] } else { [v, u] })
}

/// A round is two steps, each of which sends values to nodes. In the first, a node has its neighbours of lower hash,
/// and tells them and itself its label. In the second it has labels, and joins each to its own by an edge.
fn contract(&(step, node): &Key, values: &[(&u32, i32)], out: &mut Vec<([u32; 2], i32)>) {
    let mut values = values.iter().map(|&(&value, _)| value).rev().peekable();
    if step % 2 == 0 {
        let label = values.clone().min_by_key(|&neighbour| hash(step, neighbour)).unwrap_or(node);
        out.extend(values.map(|neighbour| [neighbour, label]).chain([[node, label | OWN]]).map(|message| (message, 1)));
    } else {
        let own = values.next_if(|value| value & OWN != 0).map_or(node, |own| own ^ OWN);
        out.extend(values.filter_map(|label| oriented(step + 1, [own, label])).map(|edge| (edge, 1)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use betwixt_engine::roots;

    #[test]
    fn the_components_are_those_of_union_find_as_edges_come_and_go() {
        let (mut random, nodes) = (fastrand::Rng::with_seed(1), 60);
        let ends: Rc<[[u32; 2]]> = (0..80).map(|_| [random.u32(..nodes), random.u32(..nodes)]).collect();
        let (mut maintainer, mut is_in) = (Maintainer::new(Rc::clone(&ends), false), vec![false; ends.len()]);
        for _ in 0..200 {
            for edge in (0..random.u8(..12)).map(|_| random.usize(..ends.len())).collect::<Vec<_>>() {
                is_in[edge] ^= true;
                maintainer.update(edge as u32, 0, if is_in[edge] { 1 } else { -1 });
            }
            maintainer.settle();
            let present: Vec<_> = ends.iter().zip(&is_in).filter(|(_, is_in)| **is_in).map(|(ends, _)| *ends).collect();
            let (expected, state) = (roots(nodes as usize, &present), maintainer.state.borrow());
            for node in 0..nodes {
                assert_eq!(state.root(node), state.root(expected[node as usize]));
                assert_eq!(expected[state.root(node) as usize], expected[node as usize]);
            }
            assert!(state.edges.iter().map(|edge| edge.copies > 0).eq(is_in.iter().copied()));
        }
    }

    #[test]
    fn a_long_path_is_contracted_in_few_rounds() {
        let mut maintainer = Maintainer::new((0..2000).map(|node| [node, node + 1]).collect(), false);
        (0..2000).for_each(|edge| maintainer.update(edge, 0, 1));
        maintainer.settle();
        let state = maintainer.state.borrow();
        assert_eq!(state.root(0), state.root(2000));
        assert!(state.rounds <= 25);
    }
}
