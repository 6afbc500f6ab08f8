//! One batch of sources, from their shortest paths to their credit.
//!
//! Each step returns what the next one needs, and borrows the scratch memory until the batch is done:
//!
//! ```text
//! Search ── find_paths ──────► Paths ── count ──► CountedPaths ── accumulate ──► Credit
//!        └─ find_distances ──► Paths, and Distances
//! ```
//!
//! # Which kernel runs
//!
//! [`Search::find_paths`] asks [`Search::goes_by_levels`], which reads the graph alone. The kernels add in different
//! orders, so a choice by clock or by CPU would change the last bits of scores.
//!
//! | graph | kernel | why |
//! | --- | --- | --- |
//! | no lengths, and a small world | [`Levels`] | The lanes find a node at few different levels, so it has few visits. |
//! | no lengths, and marked `by_levels` | [`Levels`] | Its maker knows better, as the method of virtual nodes does. |
//! | no lengths, and deep | [`Labels`] | Each lane may find a node at another level, but in about the same order. |
//! | lengths | [`Labels`] | Breadth-first search does not apply. |
//!
//! [`Search::find_distances`] always runs the labels kernel, since the other stores no distances. The later steps tell
//! from the tape's layout which kernel wrote it, and take their own type of row from the counts that they meet.

use super::batch::Batch;
use super::buffer::Buffer;
use super::counter::{Counter, F32Counter, FloatCounter, U16Counter, Width};
use super::counting::Counts;
use super::credit::Credit;
use super::demand::Demand;
use super::dependency::Accumulation;
use super::labels::Labels;
use super::lanes::{LANES, Lanes, Mask, with_distance};
use super::levels::Levels;
use super::schedule::Schedule;
use super::simd::isa::{Isa, vectorize};
use super::simd::wide::Wide;
use super::tape::Tape;
use crate::graph::Adjacency;

/// The bytes of a node beside its rows: its masks, its label and a few visits. A round allowance.
const BYTES_PER_NODE: usize = 88;
/// The bytes of an arc in the levels kernel, where lanes meet it at different levels: four links, and room to grow.
const LEVELS_BYTES_PER_ARC: usize = 4 * 20;
/// The bytes of an arc in the labels kernel: two links, and its place in the schedule.
const LABELS_BYTES_PER_ARC: usize = 2 * 20 + 16;

/// The scratch memory of searches, which is reused from batch to batch and graph to graph.
#[derive(Debug)]
pub(crate) struct Search {
    levels: Levels,
    labels: Labels,
    schedule: Schedule,
    replay: Replay,
}

/// The tape, and all that the passes over it need.
#[derive(Debug)]
struct Replay {
    isa: Isa,
    tape: Tape,
    counts: Counts,
    /// Rows that last for one pass.
    scratch: Buffer,
    absorbed: Vec<(u32, Lanes)>,
}

impl Search {
    pub fn new(isa: Isa) -> Self {
        let replay = Replay {
            isa,
            tape: Tape::default(),
            counts: Counts::default(),
            scratch: Buffer::default(),
            absorbed: Vec::new(),
        };
        Self { levels: Levels::default(), labels: Labels::default(), schedule: Schedule::default(), replay }
    }

    /// Whether [`Self::find_paths`] runs the levels kernel on this graph, and not the labels kernel.
    pub fn goes_by_levels(graph: &Adjacency) -> bool {
        graph.lengths.is_empty() && (graph.by_levels || graph.is_small_world())
    }

    /// About the memory that a search of this graph takes.
    pub fn bytes(graph: &Adjacency) -> u64 {
        let (rows, per_arc) = if Self::goes_by_levels(graph) {
            // Path counts, and the coefficients of two levels.
            (3 * size_of::<Lanes>(), LEVELS_BYTES_PER_ARC)
        } else {
            // Path counts, coefficients and distances.
            let far = graph.shape().longest + 1;
            let distances = with_distance!(far, D => size_of::<[D; LANES]>());
            (2 * size_of::<Lanes>() + distances, LABELS_BYTES_PER_ARC)
        };
        ((rows + BYTES_PER_NODE) * graph.nodes() + per_arc * graph.arc_count()) as u64
    }

    /// Finds the shortest paths from up to 32 distinct sources, `sources[i]` in lane `i`. It goes no farther than
    /// `limit`, and costs only what lies within that.
    pub fn find_paths(&mut self, graph: &Adjacency, sources: &[u32], limit: u64) -> Paths<'_> {
        self.find_paths_of(graph, Batch { limit, ..Batch::of(sources) })
    }

    /// Like [`Self::find_paths`], and quicker for what else the batch tells.
    pub fn find_paths_of(&mut self, graph: &Adjacency, batch: Batch) -> Paths<'_> {
        if !Self::goes_by_levels(graph) {
            return self.find_distances_of(graph, batch).0;
        }
        let Self { levels, replay, .. } = self;
        vectorize!(replay.isa, vector => levels.search(vector, graph, batch, &mut replay.tape));
        Paths { replay }
    }

    /// Like [`Self::find_paths`], and keeps the distances.
    pub fn find_distances(&mut self, graph: &Adjacency, sources: &[u32], limit: u64) -> (Paths<'_>, Distances<'_>) {
        self.find_distances_of(graph, Batch { limit, ..Batch::of(sources) })
    }

    /// Like [`Self::find_paths_of`], and keeps the distances.
    pub fn find_distances_of(&mut self, graph: &Adjacency, batch: Batch) -> (Paths<'_>, Distances<'_>) {
        let Self { labels, schedule, replay, .. } = self;
        let far = batch.limit.min(graph.shape().longest) + 1;
        let mut tight = schedule.start(graph);
        with_distance!(far, D => {
            vectorize!(replay.isa, vector => labels.search::<_, D>(vector, graph, batch, far, &mut tight))
        });
        tight.write_tape(batch.sources, &mut replay.tape);
        (Paths { replay }, Distances(labels))
    }
}

/// The distances from the sources of a batch.
pub(crate) struct Distances<'a>(&'a Labels);

impl Distances<'_> {
    /// A node's distance in each lane, or [`UNREACHED`](super::lanes::UNREACHED).
    #[inline]
    pub fn to(&self, node: u32) -> [u64; LANES] {
        self.0.distances(node)
    }
}

/// The shortest paths of a batch, found and not yet counted.
pub(crate) struct Paths<'a> {
    replay: &'a mut Replay,
}

impl<'a> Paths<'a> {
    /// The tail, head and lanes of the arcs on the paths, in an order that is topological in each lane.
    pub fn links(&self) -> impl DoubleEndedIterator<Item = (u32, u32, Mask)> {
        self.replay.tape.links()
    }

    /// Counts the paths. One that enters a node counts `ways[node]` times.
    ///
    /// With the weights of `targets`, it first drops the paths that lead to no node with a weight, so that neither pass
    /// spends time on them. That pays if many weights are 0.
    pub fn count(self, ways: &'a [f64], targets: Option<&[f64]>) -> CountedPaths<'a> {
        let replay = self.replay;
        if let Some(weights) = targets {
            vectorize!(replay.isa, vector => replay.tape.keep_paths_to(vector, weights));
        }
        replay.counts.count(replay.isa, &mut replay.tape, ways, &mut replay.scratch);
        CountedPaths { replay, ways }
    }
}

/// The shortest paths of a batch with their counts, ready to carry any number of demands.
pub(crate) struct CountedPaths<'a> {
    replay: &'a mut Replay,
    ways: &'a [f64],
}

impl CountedPaths<'_> {
    /// The type of row that the counts needed.
    #[cfg(test)]
    pub(super) fn width(&self) -> Width {
        self.replay.counts.width()
    }

    /// Whether the counts outgrew `f64`.
    pub fn are_too_many(&self) -> bool {
        self.replay.counts.width() == Width::Wide
    }

    /// The paths to a node that the lane reaches, unless they [`Self::are_too_many`].
    #[inline]
    pub fn to(&self, node: u32, lane: usize) -> f64 {
        self.replay.counts.get(node, lane)
    }

    /// Forgets the paths that are longer than `limit`. The counts of the others stay right, so one search serves
    /// several limits, from the widest down.
    pub fn keep_within(&mut self, Distances(labels): &Distances, limit: u64) {
        let Replay { isa, tape, .. } = &mut *self.replay;
        let limit = limit.min(labels.far() - 1);
        with_distance!(labels.far(), D => {
            vectorize!(*isa, vector => tape.keep_within(vector, labels.rows::<D>(), limit))
        });
    }

    /// Credits the nodes or arcs that the demand passes, and returns what absorbing nodes took in.
    pub fn accumulate(&mut self, demand: Demand, credit: &mut Credit) -> &[(u32, Lanes)] {
        let ways = self.ways;
        let replay = &mut *self.replay;
        let isa = replay.isa;
        replay.absorbed.clear();
        match replay.counts.width() {
            Width::U16 => vectorize!(isa, vector => replay.accumulate(U16Counter(vector), ways, demand, credit)),
            Width::F32 => vectorize!(isa, vector => replay.accumulate(F32Counter(vector), ways, demand, credit)),
            Width::F64 => vectorize!(isa, vector => replay.accumulate(FloatCounter(vector), ways, demand, credit)),
            Width::Wide => replay.accumulate(FloatCounter(Wide), ways, demand, credit),
        }
        &replay.absorbed
    }
}

impl Replay {
    #[inline(always)]
    fn accumulate<C: Counter>(&mut self, counter: C, ways: &[f64], demand: Demand, credit: &mut Credit) {
        let Self { tape, counts, scratch, absorbed, .. } = self;
        Accumulation { counter, tape, ways, counts: counts.rows::<C>(), demand, credit, absorbed }.run(scratch);
    }
}
