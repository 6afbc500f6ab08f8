//! The three passes of customization over the triangles that elimination leaves.
//!
//! ```text
//!   high ───── middle        `high` is an ancestor of `middle`, and `middle` of `low`.
//!      ╲       ╱             An edge is stored with its lower end, so two of the three are with `low`.
//!         low
//! ```
//!
//! Each pass takes the nodes in turn as `middle`, and copies what it knows of that node's edges up into a table by
//! depth. For each `low` below it, the edges to the `high`s are those that come before `middle` in `low`'s sorted list.
//! So the inner loop reads one run of memory, and finds the third edge of each triangle in the table.
//!
//! An edge has a length for each *side*: [`DOWN`] from its upper end, and [`UP`] from its lower. A way round a triangle
//! changes direction, so it takes one edge on one side and one on the `opposite`. An undirected graph stores only the
//! first side, which is then its own opposite.
//!
//! Threads share each pass, by [`Branches`]. No length or split depends on how.

use std::ops::Range;

use rayon::prelude::*;

use super::branches::{Branches, Stretch};
use super::ids::{Place, ShortcutId};
use super::tree::Tree;
use crate::graph::Groups;

/// Longer than any path, and safe to add to itself.
pub(super) const NO_PATH: u64 = 1 << 62;
pub(super) const DOWN: usize = 0;
pub(super) const UP: usize = 1;

/// Splits are found for runs of this many places, so many for each thread at a time. Round choices.
const PLACES_PER_RUN: usize = 256;
const RUNS_PER_THREAD: usize = 32;

/// A value for each side, and in it for each edge.
pub(super) type BySide<T> = Vec<Vec<T>>;

/// An edge from a node down to a descendant.
#[derive(Clone, Copy, Default)]
struct EdgeDown {
    low: Place,
    /// The number of the first edge of `low`, and that of this one.
    first: u32,
    edge: u32,
}

impl EdgeDown {
    /// The edges from `low` to the ancestors above this edge's upper end.
    fn to_higher(self) -> Range<usize> {
        self.first as usize..self.edge as usize
    }
}

/// Every three nodes that are joined to each other, found from the middle one.
pub(super) struct Triangles<'a> {
    /// By place: the upper ends of its edges. An edge's number is its index among the items.
    uppers: &'a Groups<Place>,
    /// By edge: the depth of its upper end.
    pub depths: Vec<u32>,
    /// By place.
    edges_down: Groups<EdgeDown>,
    height: usize,
    cut: Branches,
}

impl<'a> Triangles<'a> {
    pub fn new(tree: &Tree, uppers: &'a Groups<Place>) -> Self {
        let edges_of = |low: usize| {
            let first = uppers.range(low).start as u32;
            let with_upper = move |edge: usize| {
                (uppers.items()[edge].0, EdgeDown { low: Place(low as u32), first, edge: edge as u32 })
            };
            uppers.range(low).map(with_upper)
        };
        Self {
            uppers,
            depths: uppers.items().iter().map(|upper| tree.depths[upper.index()]).collect(),
            edges_down: Groups::new(uppers.len(), (0..uppers.len()).flat_map(edges_of)),
            height: tree.height,
            cut: Branches::of(tree),
        }
    }

    /// Makes each length that of the shortest path through lower nodes: high-middle may go by way of low.
    ///
    /// It goes from the bottom up, so the edges of `low` are final when they are read.
    pub fn shorten_from_below(&self, lengths: &mut BySide<u64>) {
        self.for_each_branch(lengths, |middles, lengths| self.shorten(middles.rev(), lengths));
        self.shorten(self.cut.trunk.iter().copied().rev(), Stretch::whole(lengths));
    }

    fn shorten(&self, middles: impl Iterator<Item = usize>, mut lengths: Stretch) {
        let mut by_depth = vec![0; self.height];
        let sides = lengths.by_side.len();
        for middle in middles {
            let depths = &self.depths[self.uppers.range(middle)];
            let own = lengths.within(self.uppers.range(middle));
            for side in 0..sides {
                let opposite = sides - 1 - side;
                for (&depth, &length) in depths.iter().zip(&lengths.by_side[side][own.clone()]) {
                    by_depth[depth as usize] = length;
                }
                for down in &self.edges_down[middle] {
                    // The edge itself follows those to higher nodes.
                    let higher = lengths.within(down.to_higher());
                    let low_middle = lengths.by_side[opposite][higher.end];
                    for (&depth, &high_low) in self.depths[down.to_higher()].iter().zip(&lengths.by_side[side][higher])
                    {
                        by_depth[depth as usize] = by_depth[depth as usize].min(low_middle + high_low);
                    }
                }
                for (&depth, length) in depths.iter().zip(&mut lengths.by_side[side][own.clone()]) {
                    *length = by_depth[depth as usize];
                }
            }
        }
    }

    /// The distance in the whole graph between the ends of each edge: each edge of low may go by way of the other.
    ///
    /// It goes from the top down, so the distance high-middle is final when it is read.
    pub fn distances(&self, lengths: &BySide<u64>) -> BySide<u64> {
        let mut distances = lengths.clone();
        self.find_distances(self.cut.trunk.iter().copied(), lengths, Stretch::whole(&mut distances));
        self.for_each_branch(&mut distances, |middles, distances| self.find_distances(middles, lengths, distances));
        distances
    }

    fn find_distances(&self, middles: impl Iterator<Item = usize>, lengths: &BySide<u64>, mut distances: Stretch) {
        let mut by_depth = vec![0; self.height];
        for middle in middles {
            let depths = &self.depths[self.uppers.range(middle)];
            let own = distances.within(self.uppers.range(middle));
            for side in 0..lengths.len() {
                let opposite = lengths.len() - 1 - side;
                for (&depth, &distance) in depths.iter().zip(&distances.by_side[side][own.clone()]) {
                    by_depth[depth as usize] = distance;
                }
                for down in &self.edges_down[middle] {
                    // The names give the directions for the side `DOWN`. For `UP` all are reversed.
                    let higher = distances.within(down.to_higher());
                    let middle_low = lengths[side][down.edge as usize];
                    let mut low_middle = distances.by_side[opposite][higher.end];
                    let edges = self.depths[down.to_higher()].iter().zip(&lengths[opposite][down.to_higher()]);
                    for ((&depth, &low_high), high_low) in edges.zip(&mut distances.by_side[side][higher.clone()]) {
                        let high_middle = by_depth[depth as usize];
                        *high_low = (*high_low).min(high_middle + middle_low);
                        low_middle = low_middle.min(low_high + high_middle);
                    }
                    distances.by_side[opposite][higher.end] = low_middle;
                }
            }
        }
    }

    /// Gives `work` the places of each branch and the values of its edges, on the threads of the pool.
    fn for_each_branch(&self, values: &mut BySide<u64>, work: impl Fn(Range<usize>, Stretch) + Sync) {
        let mut left = Stretch::whole(values);
        let with_edges = |places: &Range<usize>| {
            (places.clone(), left.take(self.uppers.range(places.start).start..self.uppers.range(places.end - 1).end))
        };
        let branches: Vec<_> = self.cut.branches.iter().map(with_edges).collect();
        branches.into_par_iter().for_each(|(places, stretch)| work(places, stretch));
    }

    /// Finds each triangle in which the way by low is just as long as high-middle, and gives `each` the id of that
    /// shortcut, those of the two halves, and low. The lowest shortcuts come first. It stops if `each` returns nothing.
    pub fn for_each_split(
        &self,
        lengths: &BySide<u64>,
        ids: &BySide<ShortcutId>,
        mut each: impl FnMut(ShortcutId, [ShortcutId; 2], Place) -> Option<()>,
    ) -> Option<()> {
        // Finding them only reads, so any runs of places will do. A wave of those at a time bounds the memory.
        let places = self.uppers.len();
        let run_from = |start: usize| start..places.min(start + PLACES_PER_RUN);
        let runs: Vec<_> = (0..places).step_by(PLACES_PER_RUN).map(run_from).rev().collect();
        for wave in runs.chunks(RUNS_PER_THREAD * rayon::current_num_threads()) {
            let found: Vec<_> = wave.par_iter().map(|middles| self.splits(middles.clone(), lengths, ids)).collect();
            found.into_iter().flatten().try_for_each(|(whole, halves, low)| each(whole, halves, low))?;
        }
        Some(())
    }

    /// Those of [`Self::for_each_split`] that have these middles.
    fn splits(
        &self,
        middles: Range<usize>,
        lengths: &BySide<u64>,
        ids: &BySide<ShortcutId>,
    ) -> Vec<(ShortcutId, [ShortcutId; 2], Place)> {
        let mut splits = Vec::new();
        let mut by_depth = vec![(0, ShortcutId::default()); self.height];
        for middle in middles.rev() {
            for side in 0..lengths.len() {
                let opposite = lengths.len() - 1 - side;
                for edge in self.uppers.range(middle) {
                    by_depth[self.depths[edge] as usize] = (lengths[side][edge], ids[side][edge]);
                }
                for down in &self.edges_down[middle] {
                    let low_middle = lengths[opposite][down.edge as usize];
                    if low_middle >= NO_PATH {
                        continue;
                    }
                    let higher = down.to_higher();
                    let edges = self.depths[higher.clone()].iter().zip(&lengths[side][higher.clone()]);
                    for ((&depth, &high_low), &half) in edges.zip(&ids[side][higher]) {
                        let (high_middle, whole) = by_depth[depth as usize];
                        if high_low + low_middle == high_middle {
                            splits.push((whole, [ids[opposite][down.edge as usize], half], down.low));
                        }
                    }
                }
            }
        }
        splits
    }
}
