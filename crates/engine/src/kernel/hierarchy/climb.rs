//! The first half of a batch's paths: up from each source, by shortcuts to ever higher ancestors.
//!
//! Only the sources and their ancestors can be reached that way, a few hundred nodes in a road network. An [`Ascent`]
//! lists them, and going through it backwards is a topological order. A [`sweep`](super::sweep) uses the climb thus:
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

use super::ascent::Ascent;
use super::flows::Flows;
use super::ids::Place;
use super::shortcuts::Shortcut;
use crate::kernel::lanes::{Distance, LANES, Lanes, Mask, Part, Row, bits, parts};
use crate::kernel::simd::ops::Vector;

/// A shortcut up that is tight in some lanes.
#[derive(Clone, Copy)]
struct TightShortcut {
    /// The rung of its lower end.
    rung: u32,
    /// Its index in the [`Ascent`].
    index: u32,
    lanes: Mask,
}

/// Scratch memory, and the last climb. The public arrays are all by rung.
pub(super) struct Climb<D> {
    /// Longer than any shortest path: the distance of what a lane does not reach.
    pub far: D,
    /// The length and the number of the shortest among the paths that only go up.
    pub distances: Vec<[D; LANES]>,
    pub paths: Vec<Row<Part>>,
    /// The flow on each one path that has climbed to here.
    pub coefficients: Vec<Row<Part>>,
    /// The lane whose source this is, or none.
    pub own_lanes: Vec<Mask>,
    /// In topological order.
    tight: Vec<TightShortcut>,
}

impl<D: Distance> Climb<D> {
    pub fn new(far: D) -> Self {
        Self {
            far,
            distances: Vec::new(),
            paths: Vec::new(),
            coefficients: Vec::new(),
            own_lanes: Vec::new(),
            tight: Vec::new(),
        }
    }

    /// Starts a climb from up to 32 sources, which are in the ascent.
    #[inline(always)]
    pub fn find_distances<V: Vector>(&mut self, vector: V, ascent: &Ascent, sources: &[Place]) {
        let nowhere = [self.far; LANES];
        refill(&mut self.distances, ascent.places.len(), nowhere);
        refill(&mut self.own_lanes, ascent.places.len(), 0);
        for (lane, &source) in sources.iter().enumerate() {
            let rung = ascent.rung(source);
            self.distances[rung][lane] = D::narrow(0);
            self.own_lanes[rung] = 1 << lane;
        }
        let distances = &mut self.distances[..];
        for rung in (0..ascent.places.len()).rev() {
            let here = distances[rung];
            if vector.tight(&here, D::narrow(0), &nowhere) == Mask::MAX {
                continue;
            }
            for &Shortcut { upper, length, .. } in &ascent.shortcuts[rung] {
                let there = &mut distances[upper.index()];
                *there = vector.relax(&here, D::narrow(length), there).0;
            }
        }
    }

    /// Counts the paths that have those distances, and clears the coefficients. The highest count is among the eight
    /// numbers returned.
    #[inline(always)]
    pub fn count_paths<V: Vector>(&mut self, vector: V, ascent: &Ascent) -> Part {
        refill(&mut self.coefficients, ascent.places.len(), *Lanes::ZERO.parts());
        self.paths.clear();
        for &own_lane in &self.own_lanes {
            self.paths.push(parts!(|at| vector.keep(bits(own_lane, at), vector.splat(1.0))));
        }
        self.tight.clear();
        for rung in (0..ascent.places.len()).rev() {
            let here = self.distances[rung];
            if vector.tight(&here, D::narrow(0), &[self.far; LANES]) == Mask::MAX {
                continue;
            }
            for (shortcut, index) in ascent.shortcuts[rung].iter().zip(ascent.shortcuts.range(rung)) {
                let upper = shortcut.upper.index();
                let lanes = vector.tight(&here, D::narrow(shortcut.length), &self.distances[upper]);
                if lanes != 0 {
                    self.tight.push(TightShortcut { rung: rung as u32, index: index as u32, lanes });
                    let ways = vector.splat(shortcut.paths);
                    let paths = &mut self.paths;
                    paths[upper] = parts!(|at| {
                        vector.add_where(paths[upper][at], bits(lanes, at), vector.mul(paths[rung][at], ways))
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
    pub fn send_back<V: Vector>(&mut self, vector: V, ascent: &Ascent, flows: &mut Flows) {
        for &TightShortcut { rung, index, lanes } in self.tight.iter().rev() {
            let rung = rung as usize;
            let shortcut = &ascent.shortcuts.items()[index as usize];
            let upper = shortcut.upper.index();
            let ways = vector.splat(shortcut.paths);
            let flow = parts!(|at| {
                let onward = vector.keep(bits(lanes, at), vector.mul(self.coefficients[upper][at], ways));
                self.coefficients[rung][at] = vector.add(self.coefficients[rung][at], onward);
                vector.mul(self.paths[rung][at], onward)
            });
            let tail = ascent.places[rung];
            let passing = flows.take_starting(vector, flow, self.own_lanes[rung], tail, shortcut.id);
            flows.add_passing(passing, tail, shortcut.id);
        }
    }
}

#[inline(always)]
fn refill<T: Clone>(items: &mut Vec<T>, len: usize, value: T) {
    items.clear();
    items.resize(len, value);
}
