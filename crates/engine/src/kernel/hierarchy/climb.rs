//! The first half of a batch's paths: up from each source, by shortcuts to ever higher ancestors.
//!
//! Only the sources and their ancestors can be reached that way, a few hundred nodes in a road network. Each gets a
//! row, and going through them by falling place is a topological order. A [`sweep`](super::sweep) uses the climb thus:
//!
//! 1. [`Climb::find_distances`] and [`Climb::count_paths`] are Brandes' first pass, over the paths that only go up.
//! 2. The sweep starts from those numbers. At each node where shortest paths *peak*, that is, end or turn down, it
//!    leaves their coefficient in [`Climb::coefficients`].
//! 3. [`Climb::send_back`] is Brandes' second pass, from the peaks back to the sources.
//!
//! From a, in the example ring. The shortcut b↑f is on no shortest path from a, so it is not *tight*:
//!
//! ```text
//!        d           node   distance   paths   coefficient from the sweep   and after step 3
//!     2 ↗ ↖ 2         d        3         2               ½                         ½
//!      b → f          f        1         1               2                        2½
//!     1 ↖ ↗ 1         b        1         1               2                        2½
//!        a            a        0         1
//! ```
//!
//! The flows are then ½ on b↑d and on f↑d, and 2½ on a↑b and on a↑f: five targets in all.
//!
//! A distance by climbing alone may be too long, where the shortest path goes higher and comes down again. The sweep
//! then finds a shorter one and leaves no coefficient, so no flow takes such a path.

use super::flows::Flows;
use super::ids::Place;
use super::shortcuts::{Shortcut, UpGraph};
use super::tree::Tree;
use crate::graph::NONE;
use crate::kernel::lanes::{Distance, LANES, Lanes, Mask, Part, Row, bits, parts};
use crate::kernel::simd::ops::Vector;

/// A shortcut up that is tight in some lanes.
#[derive(Clone, Copy)]
struct TightShortcut {
    /// The row of its lower end.
    row: u32,
    /// Its index in the [`UpGraph`].
    index: u32,
    lanes: Mask,
}

/// Scratch memory, and the last climb. The public arrays are all by row.
pub(super) struct Climb<D> {
    /// The sources and their ancestors, sorted.
    pub places: Vec<Place>,
    /// The length and the number of the shortest among the paths that only go up.
    pub distances: Vec<[D; LANES]>,
    pub paths: Vec<Row<Part>>,
    /// The flow on each one path that has climbed to here.
    pub coefficients: Vec<Row<Part>>,
    /// The lane whose source this is, or none.
    pub own_lanes: Vec<Mask>,
    /// By place: its row, or [`NONE`].
    row_of: Vec<u32>,
    /// In topological order.
    tight: Vec<TightShortcut>,
}

impl<D: Distance> Climb<D> {
    pub fn new(nodes: usize) -> Self {
        Self {
            places: Vec::new(),
            distances: Vec::new(),
            paths: Vec::new(),
            coefficients: Vec::new(),
            own_lanes: Vec::new(),
            row_of: vec![NONE; nodes],
            tight: Vec::new(),
        }
    }

    /// Forgets the last climb, and gives a row to each of the sources and their ancestors. Returns those, sorted.
    pub fn find_ancestors(&mut self, tree: &Tree, sources: &[Place]) -> &[Place] {
        for place in self.places.drain(..) {
            self.row_of[place.index()] = NONE;
        }
        for &source in sources {
            // Go up until an earlier source has been here, or past the root, whose parent is out of range.
            let mut place = source;
            while self.row_of.get(place.index()) == Some(&NONE) {
                self.row_of[place.index()] = 0;
                self.places.push(place);
                place = tree.parents[place.index()];
            }
        }
        self.places.sort_unstable();
        for (row, place) in self.places.iter().enumerate() {
            self.row_of[place.index()] = row as u32;
        }
        &self.places
    }

    /// Starts a climb from up to 32 sources. `far` is the distance of what a lane does not reach.
    #[inline(always)]
    pub fn find_distances<V: Vector>(&mut self, vector: V, up: &UpGraph, sources: &[Place], far: D) {
        self.find_ancestors(&up.tree, sources);
        refill(&mut self.distances, self.places.len(), [far; LANES]);
        refill(&mut self.own_lanes, self.places.len(), 0);
        for (lane, source) in sources.iter().enumerate() {
            let row = self.row_of[source.index()] as usize;
            self.distances[row][lane] = D::narrow(0);
            self.own_lanes[row] = 1 << lane;
        }
        let row_of = &self.row_of[..];
        let distances = &mut self.distances[..];
        for (row, place) in self.places.iter().enumerate().rev() {
            let here = distances[row];
            if here == [far; LANES] {
                continue;
            }
            for &Shortcut { upper, length, .. } in &up.shortcuts[place.index()] {
                let there = &mut distances[row_of[upper.index()] as usize];
                *there = vector.relax(&here, D::narrow(length), there).0;
            }
        }
    }

    /// Counts the paths that have those distances, and clears the coefficients. The highest count is among the eight
    /// numbers returned.
    #[inline(always)]
    pub fn count_paths<V: Vector>(&mut self, vector: V, up: &UpGraph) -> Part {
        refill(&mut self.coefficients, self.places.len(), *Lanes::ZERO.parts());
        self.paths.clear();
        for &own_lane in &self.own_lanes {
            self.paths.push(parts!(|at| vector.keep(bits(own_lane, at), vector.splat(1.0))));
        }
        self.tight.clear();
        for (row, place) in self.places.iter().enumerate().rev() {
            let here = self.distances[row];
            for (shortcut, index) in up.shortcuts[place.index()].iter().zip(up.shortcuts.range(place.index())) {
                let upper = self.row_of[shortcut.upper.index()] as usize;
                let lanes = vector.tight(&here, D::narrow(shortcut.length), &self.distances[upper]);
                if lanes != 0 {
                    self.tight.push(TightShortcut { row: row as u32, index: index as u32, lanes });
                    let ways = vector.splat(shortcut.paths);
                    let paths = &mut self.paths;
                    paths[upper] = parts!(|at| {
                        vector.add_where(paths[upper][at], bits(lanes, at), vector.mul(paths[row][at], ways))
                    });
                }
            }
        }
        let mut highest = vector.splat(1.0);
        for &paths in self.paths.as_flattened() {
            highest = vector.max(paths, highest);
        }
        highest
    }

    /// Sends the coefficients that the sweep has left back to the sources, and counts the flow on the shortcuts up.
    #[inline(always)]
    pub fn send_back<V: Vector>(&mut self, vector: V, up: &UpGraph, flows: &mut Flows) {
        for &TightShortcut { row, index, lanes } in self.tight.iter().rev() {
            let row = row as usize;
            let shortcut = &up.shortcuts.items()[index as usize];
            let upper = self.row_of[shortcut.upper.index()] as usize;
            let ways = vector.splat(shortcut.paths);
            let flow = parts!(|at| {
                let onward = vector.keep(bits(lanes, at), vector.mul(self.coefficients[upper][at], ways));
                self.coefficients[row][at] = vector.add(self.coefficients[row][at], onward);
                vector.mul(self.paths[row][at], onward)
            });
            let tail = self.places[row];
            let passing = flows.take_starting(vector, flow, self.own_lanes[row], tail, shortcut.id);
            flows.add_passing(passing, tail, shortcut.id);
        }
    }
}

#[inline(always)]
fn refill<T: Clone>(items: &mut Vec<T>, len: usize, value: T) {
    items.clear();
    items.resize(len, value);
}
