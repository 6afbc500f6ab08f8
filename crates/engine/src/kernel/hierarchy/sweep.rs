//! The second half of a batch's paths: down the tree to every target, with no queue.
//!
//! A sweep is one depth-first walk of the tree, and does both of Brandes' passes on the way. That works because every
//! shortcut down to a node comes from an ancestor, and every shortcut down from it goes to a descendant.
//!
//! - **Entering** a node is the first pass. Its ancestors have been entered, so their distances and path counts are
//!   final. Its distance is the least of what the [`climb`](super::climb) found, if that came here, and of each
//!   shortcut's length plus the distance of its upper end. A shortcut is *tight* in the lanes where it gives that least.
//!   The node's path count is the sum over the tight shortcuts, and the climb's count where that is as short.
//! - **Leaving** it is the second pass. Its descendants have been left, so its *coefficient* is final: the flow on each
//!   one path into it, for itself and for the targets below (see [`dependency`](crate::kernel::dependency)). Each tight
//!   shortcut adds that to the coefficient of its upper end, and counts its own flow. Paths that came by the climb have
//!   their *peak* here, and the climb gets the coefficient for them, to take back to the sources after the walk.
//!
//! Once a node is left, nothing reads its rows again. So rows are kept by *depth*, not by node, and the next node of
//! that depth writes over them. They stay in the cache however large the graph is.
//!
//! # One lane of the example
//!
//! The source is a, and every pair weighs 1. The climb has found b and f at 1, and d at 3 by two paths.
//!
//! ```text
//!  a ─ b ─ c    step      depth   distance               paths   coefficient
//!  │       │    enter d     0     3 by the climb           2     1/2
//!  f ─ e ─ d    enter f     1     1 by the climb           1     1
//!               enter b     2     1 by the climb           1     1
//!  d            enter c     3     2 by b↓c, not 4 by d↓c   1     1
//!  └ f          leave c                                          b↓c carries 1, and b's is now 2
//!    ├ b        enter a     3     0 by the climb           1
//!    │ ├ c      leave a
//!    │ └ a      leave b                                          2, to the climb
//!    └ e        enter e     2     2 by f↓e, not 4 by d↓e   1     1
//!               leave e                                          f↓e carries 1, and f's is now 2
//!               leave f                                          2, to the climb
//!               leave d                                          1/2, to the climb
//! ```
//!
//! The climb then puts ½ on b↑d and on f↑d. So 1½ leaves b by shortcuts, and as much leaves f. Unpacking b↑d and f↑d
//! gives ½ each to c and e. Those are the dependencies of a.
//!
//! A sweep credits no node itself. It only adds to the [`flows`](super::flows) on shortcuts.

use std::ops::Range;

use super::climb::Climb;
use super::flows::{DownFlows, Flows};
use super::ids::{Place, Slot};
use super::shortcuts::{DownGraph, Shortcut, UpGraph};
use crate::kernel::buffer::grow;
use crate::kernel::lanes::{Distance, LANES, Lanes, Mask, Part, Row, bits, first_lanes, for_each_part, parts};
use crate::kernel::simd::ops::Vector;

/// Up to 32 sources, one a lane.
#[derive(Clone, Copy)]
pub(super) struct Batch<'a> {
    pub sources: &'a [Place],
    /// 0 in the lanes that have no source.
    pub masses: &'a Lanes,
}

/// A row of distances that starts on a cache line.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Distances<D>([D; LANES]);

/// The other rows of the node at one depth.
#[derive(Clone, Copy)]
struct Rows {
    paths: Row<Part>,
    coefficients: Row<Part>,
}

/// A shortcut down, by its index in the [`DownGraph`], and the lanes in which it is tight.
#[derive(Clone, Copy, Default)]
struct TightShortcut {
    index: u32,
    lanes: Mask,
}

/// A node's row in the climb, and the lanes in which some of its shortest paths only go up. Most nodes have no such lanes.
#[derive(Clone, Copy, Default)]
struct Peak {
    row: u32,
    lanes: Mask,
}

/// A node that has been entered and not left.
#[derive(Clone, Copy)]
struct Frame {
    depth: u32,
    /// Where its tight shortcuts start on their stack.
    first_tight: u32,
    peak: Peak,
}

/// The scratch memory of the sweeps of one task.
pub(super) struct Sweep<D> {
    /// Longer than any shortest path: the distance of what a lane does not reach.
    far: D,
    pub climb: Climb<D>,
    /// These three are by depth, and describe the node that was entered last at that depth.
    distances: Vec<Distances<D>>,
    rows: Vec<Rows>,
    /// The lane whose source the node is, or none.
    own_lanes: Vec<Mask>,
    /// The path from the root to the node that the walk is at.
    frames: Vec<Frame>,
    /// A stack of the tight shortcuts into the nodes of that path.
    tight: Vec<TightShortcut>,
}

impl<D: Distance> Sweep<D> {
    pub fn new(up: &UpGraph, far: u64) -> Self {
        let far = D::narrow(far);
        let zeros = *Lanes::ZERO.parts();
        let height = up.tree.height;
        Self {
            far,
            climb: Climb::new(up.tree.nodes.len()),
            distances: vec![Distances([far; LANES]); height],
            rows: vec![Rows { paths: zeros, coefficients: zeros }; height],
            own_lanes: vec![0; height],
            frames: Vec::new(),
            tight: Vec::new(),
        }
    }

    /// Adds the flows from a batch to the targets of `down_flows`. Returns the highest path count: if that is too high
    /// for `f64`, the flows are of no use.
    #[inline(always)]
    pub fn run<V: Vector>(
        &mut self,
        vector: V,
        batch: Batch,
        up: &UpGraph,
        down: &DownGraph,
        down_flows: &mut DownFlows,
        flows: &mut Flows,
    ) -> f64 {
        self.climb.find_distances(vector, up, batch.sources, self.far);
        let highest_count = self.climb.count_paths(vector, up);

        let slots = down_flows.slots();
        let Self { far, climb, distances, rows, own_lanes, frames, tight } = self;
        let mut walk = Walk {
            vector,
            far: *far,
            masses: batch.masses.parts(),
            all_lanes: first_lanes(batch.sources.len()),
            total_mass: vector.total(*batch.masses.parts()),
            down,
            shortcuts: down.shortcuts.items(),
            weights: &down_flows.weights,
            reached_by: &mut down_flows.reached_by,
            on_shortcuts: &mut down_flows.on_shortcuts,
            flows,
            climb,
            next_climb_row: 0,
            distances,
            rows,
            own_lanes,
            tight,
            tight_len: 0,
            highest_count,
        };
        // The slots are in preorder, so before a node is entered, all that are as deep or deeper are done. A last
        // depth of 0 leaves the rest, with no second copy of `leave` inlined.
        for (slot, &depth) in down.depths[..slots].iter().chain([&0]).enumerate() {
            while let Some(frame) = frames.pop_if(|frame| frame.depth >= depth) {
                walk.leave(frame);
            }
            if slot < slots {
                frames.push(walk.enter(slot, depth));
            }
        }
        let highest_count = walk.highest_count;

        climb.send_back(vector, up, flows);
        highest_count.0.into_iter().fold(1.0, f64::max)
    }

    /// A sweep for distances alone, of the first `slots` slots. It sets `is_used`, by index, for each shortcut down that
    /// is on a shortest path from one of up to 32 `sources`.
    #[inline(always)]
    pub fn mark_used<V: Vector>(
        &mut self,
        vector: V,
        sources: &[Place],
        up: &UpGraph,
        down: &DownGraph,
        slots: usize,
        is_used: &mut [bool],
    ) {
        self.climb.find_distances(vector, up, sources, self.far);
        let distances = &mut self.distances[..];
        let mut next_climb_row = 0;
        for (slot, (&place, &depth)) in down.places.iter().zip(&down.depths[..slots]).enumerate() {
            let mut climbed = [self.far; LANES];
            if self.climb.places.get(next_climb_row) == Some(&place) {
                climbed = self.climb.distances[next_climb_row];
                next_climb_row += 1;
            }
            let indices = down.shortcuts.range(slot);
            let shortcuts = &down.shortcuts[slot];
            let here = least_distances(vector, climbed, shortcuts, distances);
            for (shortcut, is_used) in shortcuts.iter().zip(&mut is_used[indices]) {
                *is_used |= vector.tight(&distances[shortcut.depth as usize].0, D::narrow(shortcut.length), &here) != 0;
            }
            distances[depth as usize].0 = here;
        }
    }
}

/// One batch on its way through the tree. Most fields are those of [`Sweep`] and [`DownFlows`], borrowed as slices so
/// that the compiler need not load them again after each store.
struct Walk<'a, V, D> {
    vector: V,
    far: D,
    masses: &'a Row<Part>,
    /// The lanes that have a source, and the sum of their masses.
    all_lanes: Mask,
    total_mass: f64,
    down: &'a DownGraph,
    shortcuts: &'a [Shortcut<Slot>],
    weights: &'a [f64],
    reached_by: &'a mut [f64],
    on_shortcuts: &'a mut [f64],
    flows: &'a mut Flows,
    climb: &'a mut Climb<D>,
    /// The first of the climb's nodes that has not been entered. Both go by place, and every one of them is in `down`.
    next_climb_row: usize,
    distances: &'a mut [Distances<D>],
    rows: &'a mut [Rows],
    own_lanes: &'a mut [Mask],
    /// Only the first `tight_len` entries are on the stack.
    tight: &'a mut Vec<TightShortcut>,
    tight_len: usize,
    /// The highest path count so far is among these eight.
    highest_count: Part,
}

impl<V: Vector, D: Distance> Walk<'_, V, D> {
    /// Finds a node's distances and path counts, and starts its coefficient with what is delivered to the node itself.
    #[inline(always)]
    fn enter(&mut self, slot: usize, depth: u32) -> Frame {
        let vector = self.vector;
        let nowhere = [self.far; LANES];
        let first_tight = self.tight_len;
        let indices = self.down.shortcuts.range(slot);
        let shortcuts = &self.shortcuts[indices.clone()];
        let climb_row = self.next_climb_row;
        let is_climbed = self.climb.places.get(climb_row) == Some(&self.down.places[slot]);

        // The distances, and the shortcuts that give them.
        let climbed = if is_climbed { self.climb.distances[climb_row] } else { nowhere };
        let here = least_distances(vector, climbed, shortcuts, self.distances);
        let mut reached = self.push_tight(shortcuts, indices, &here);

        // The paths that only go up count in the lanes where they exist and are shortest.
        let mut paths = *Lanes::ZERO.parts();
        let mut peak = Peak::default();
        let mut own_lane = 0;
        if is_climbed {
            let as_short = vector.tight(&self.climb.distances[climb_row], D::narrow(0), &here);
            let unreached = vector.tight(&here, D::narrow(0), &nowhere);
            peak = Peak { row: climb_row as u32, lanes: as_short & !unreached };
            paths = parts!(|at| vector.keep(bits(peak.lanes, at), self.climb.paths[climb_row][at]));
            own_lane = self.climb.own_lanes[climb_row];
            reached = (reached | peak.lanes) & !own_lane;
            self.next_climb_row += 1;
        }

        // The paths that end with a shortcut down.
        for &TightShortcut { index, lanes } in &self.tight[first_tight..self.tight_len] {
            let shortcut = &self.shortcuts[index as usize];
            let upper = &self.rows[shortcut.depth as usize].paths;
            let ways = vector.splat(shortcut.paths);
            paths = parts!(|at| vector.add_where(paths[at], bits(lanes, at), vector.mul(upper[at], ways)));
        }
        let highest = vector.max(vector.max(paths[0], paths[1]), vector.max(paths[2], paths[3]));
        self.highest_count = vector.max(highest, self.highest_count);

        // A lane that starts here, or never gets here, has a coefficient too. No tight shortcut carries it anywhere.
        let rows = &mut self.rows[depth as usize];
        let weight = vector.splat(self.weights[slot]);
        for_each_part!(|at| {
            rows.paths[at] = paths[at];
            rows.coefficients[at] = vector.per_path(vector.mul(self.masses[at], weight), paths[at]);
        });
        self.distances[depth as usize].0 = here;
        self.own_lanes[depth as usize] = own_lane;
        self.reached_by[slot] += self.mass_of(reached);
        Frame { depth, first_tight: first_tight as u32, peak }
    }

    /// Pushes those of a node's shortcuts that are tight in some lane, and returns all such lanes.
    #[inline(always)]
    fn push_tight(&mut self, shortcuts: &[Shortcut<Slot>], indices: Range<usize>, here: &[D; LANES]) -> Mask {
        let mut any_lanes = 0;
        grow(self.tight, self.tight_len + shortcuts.len(), TightShortcut::default());
        for (shortcut, index) in shortcuts.iter().zip(indices) {
            let upper = &self.distances[shortcut.depth as usize].0;
            let lanes = self.vector.tight(upper, D::narrow(shortcut.length), here);
            self.tight[self.tight_len] = TightShortcut { index: index as u32, lanes };
            self.tight_len += usize::from(lanes != 0);
            any_lanes |= lanes;
        }
        any_lanes
    }

    /// The mass of the sources of these lanes, which mostly are all of them.
    #[inline(always)]
    fn mass_of(&self, lanes: Mask) -> f64 {
        if lanes == self.all_lanes {
            return self.total_mass;
        }
        self.vector.total(parts!(|at| self.vector.keep(bits(lanes, at), self.masses[at])))
    }

    /// Sends a node's coefficient back along its tight shortcuts, and counts the flow on them.
    #[inline(always)]
    fn leave(&mut self, Frame { depth, first_tight, peak }: Frame) {
        let vector = self.vector;
        let (ancestors, rest) = self.rows.split_at_mut(depth as usize);
        let coefficients = &rest[0].coefficients;
        for &TightShortcut { index, lanes } in &self.tight[first_tight as usize..self.tight_len] {
            let shortcut = &self.shortcuts[index as usize];
            let upper = &mut ancestors[shortcut.depth as usize];
            let ways = vector.splat(shortcut.paths);
            let flow = parts!(|at| {
                let onward = vector.keep(bits(lanes, at), vector.mul(coefficients[at], ways));
                upper.coefficients[at] = vector.add(upper.coefficients[at], onward);
                vector.mul(upper.paths[at], onward)
            });
            // If the upper end is a source, the flow in its own lane starts there and does not pass it.
            let own_lane = self.own_lanes[shortcut.depth as usize];
            self.on_shortcuts[index as usize] += if own_lane == 0 {
                vector.total(flow)
            } else {
                let source = self.down.places[shortcut.upper.index()];
                self.flows.take_starting(vector, flow, own_lane, source, shortcut.id)
            };
        }
        self.tight_len = first_tight as usize;
        if peak.lanes != 0 {
            self.climb.coefficients[peak.row as usize] =
                parts!(|at| vector.keep(bits(peak.lanes, at), coefficients[at]));
        }
    }
}

/// In each lane, the least of `here` and of the distances by these shortcuts. `distances` is by depth.
#[inline(always)]
fn least_distances<V: Vector, D: Distance>(
    vector: V,
    mut here: [D; LANES],
    shortcuts: &[Shortcut<Slot>],
    distances: &[Distances<D>],
) -> [D; LANES] {
    for shortcut in shortcuts {
        here = vector.relax(&distances[shortcut.depth as usize].0, D::narrow(shortcut.length), &here).0;
    }
    here
}
