//! The graph of a window as it slides, and which of its components have changed.

use std::ops::Range;
use std::rc::Rc;

use foldhash::{HashMap, HashSet};

use super::maintain::Maintainer;
use betwixt_engine::graph::{Moment, NONE};
use betwixt_engine::{Graph, ParallelEdges, Weight, WeightAs};

pub(super) struct Slider<'a> {
    everyone: &'a Graph,
    /// In order of time.
    moments: &'a [Moment],
    /// Of each distinct edge.
    ends: Rc<[[u32; 2]]>,
    /// For each event, twice its edge, plus 1 if it names the ends the other way round.
    edges: Vec<u32>,
    /// The distinct weights from the shortest up, and the rank of each event's. Both are empty if there are none.
    weights: Vec<Weight>,
    ranks: Vec<u32>,
    maintainer: Maintainer,
    inside: Range<usize>,
    /// For each node, the root of its component when it was last in a window.
    roots: Vec<u32>,
    /// Scratch: each node's number in the window, and whether an edge is listed.
    places: Vec<u32>,
    is_listed: Vec<bool>,
}

/// What reading the window's events by themselves would give.
pub(super) struct Window {
    pub graph: Graph,
    /// The numbers that its nodes and edges have among those of all events.
    pub nodes: Vec<u32>,
    pub edges: Vec<u32>,
    /// For each node, whether its component differs from that in the window before.
    pub is_changed: Vec<bool>,
}

impl<'a> Slider<'a> {
    pub fn new(
        everyone: &'a Graph,
        moments: &'a [Moment],
        (events, weights): (Vec<[u32; 2]>, Vec<Weight>),
        repeats: ParallelEdges,
    ) -> Self {
        let (ends, edges) = number_edges(events, everyone.is_directed());
        let (weights, ranks) = rank_weights(weights, everyone.weight_as);
        let maintainer = Maintainer::new(Rc::clone(&ends), repeats == ParallelEdges::Separate);
        let (nodes, is_listed) = (everyone.node_count(), vec![false; ends.len()]);
        let (roots, places) = ((0..nodes as u32).collect(), vec![NONE; nodes]);
        Self { everyone, moments, ends, edges, weights, ranks, maintainer, inside: 0..0, roots, places, is_listed }
    }

    /// How many distinct edges the events have.
    pub fn edge_count(&self) -> usize {
        self.ends.iter().filter(|[u, v]| u != v).count()
    }

    /// Moves on to these moments. Neither end may go back.
    pub fn slide(&mut self, inside: Range<usize>) -> Window {
        let before = std::mem::replace(&mut self.inside, inside.clone());
        let (leaving, entering) =
            (before.start..before.end.min(inside.start), before.end.max(inside.start)..inside.end);
        for (moments, change) in [(leaving, -1), (entering, 1)] {
            for event in self.moments[moments].iter().flat_map(|moment| moment.events()) {
                self.maintainer.update(self.edges[event] / 2, self.ranks.get(event).copied().unwrap_or(0), change);
            }
        }
        self.maintainer.settle();

        let (nodes, edges, ends) = self.in_order_of_appearance();
        let state = self.maintainer.state.borrow();
        let present = || edges.iter().map(|&edge| state.edges[edge as usize]);
        let weights = present().map_while(|edge| self.weights.get(edge.rank as usize).copied()).collect();
        let graph = self.everyone.on(&nodes, ends, weights, present().map(|edge| edge.copies).collect());

        // Each part that a component splits into or is joined from holds an end of a changed edge.
        let touched = state.changed.iter().flat_map(|&edge| self.ends[edge as usize]);
        let stale: HashSet<u32> = touched.map(|node| self.roots[node as usize]).collect();
        let is_changed: Vec<bool> = nodes.iter().map(|&node| stale.contains(&self.roots[node as usize])).collect();
        for (&node, _) in nodes.iter().zip(&is_changed).filter(|(_, is_changed)| **is_changed) {
            self.roots[node as usize] = state.root(node);
        }
        Window { graph, nodes, edges, is_changed }
    }

    /// The window's nodes, its edges, and their ends among those nodes, as the file first has them. A self-loop
    /// brings its node alone.
    fn in_order_of_appearance(&mut self) -> (Vec<u32>, Vec<u32>, Vec<[u32; 2]>) {
        let mut runs: Vec<Range<u32>> =
            self.moments[self.inside.clone()].iter().map(|run| run.start..run.end).collect();
        runs.sort_unstable_by_key(|run| run.start);
        let (mut nodes, mut edges, mut placed) = (Vec::new(), Vec::new(), Vec::new());
        for event in runs.into_iter().flatten() {
            let (edge, turn) = (self.edges[event as usize] / 2, self.edges[event as usize] as usize % 2);
            if self.is_listed[edge as usize] {
                continue;
            }
            let mut place = |end: usize| {
                let node = self.ends[edge as usize][end];
                if self.places[node as usize] == NONE {
                    self.places[node as usize] = nodes.len() as u32;
                    nodes.push(node);
                }
                self.places[node as usize]
            };
            let ends = [place(turn), place(1 - turn)];
            if ends[0] != ends[1] {
                self.is_listed[edge as usize] = true;
                edges.push(edge);
                placed.push(ends);
            }
        }
        nodes.iter().for_each(|&node| self.places[node as usize] = NONE);
        edges.iter().for_each(|&edge| self.is_listed[edge as usize] = false);
        (nodes, edges, placed)
    }
}

/// Returns [`Slider::ends`] and [`Slider::edges`].
fn number_edges(events: Vec<[u32; 2]>, directed: bool) -> (Rc<[[u32; 2]]>, Vec<u32>) {
    let (mut numbers, mut distinct) = (HashMap::default(), Vec::new());
    let number = |&[u, v]: &[u32; 2]| {
        let is_turned = !directed && v < u;
        let ends = if is_turned { [v, u] } else { [u, v] };
        let edge = numbers.entry(ends).or_insert_with(|| {
            distinct.push(ends);
            distinct.len() as u32 - 1
        });
        2 * *edge + u32::from(is_turned)
    };
    let edges = events.iter().map(number).collect();
    (distinct.into(), edges)
}

/// Returns [`Slider::weights`] and [`Slider::ranks`].
fn rank_weights(of_events: Vec<Weight>, meaning: WeightAs) -> (Vec<Weight>, Vec<u32>) {
    let mut ranks: HashMap<Weight, u32> = HashMap::default();
    of_events.iter().for_each(|&weight| _ = ranks.insert(weight, 0));
    let mut weights: Vec<Weight> = ranks.keys().copied().collect();
    weights.sort_unstable();
    if meaning == WeightAs::Strength {
        weights.reverse();
    }
    weights.iter().zip(0..).for_each(|(&weight, rank)| _ = ranks.insert(weight, rank));
    (weights, of_events.iter().map(|weight| ranks[weight]).collect())
}
