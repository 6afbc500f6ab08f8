//! The second half of a batch's paths: down the tree to every target, with no queue.
//!
//! A sweep is one depth-first walk of the tree, and does both of Brandes' passes on the way. That works because every
//! shortcut down to a node comes from an ancestor, and every shortcut down from it goes to a descendant.
//!
//! - **Entering** a node is the first pass. Its ancestors have been entered, so their distances and path counts are
//!   final. Its distance is the least of what the [`climb`](super::climb) found, if that came here, and of each
//!   shortcut's length plus the distance of its upper end. A shortcut is *tight* in the lanes where it gives that least.
//!   The node's path count is the sum over the tight shortcuts, and the climb's count where that is as short.
//! - **Leaving** it is the second pass. Its descendants have been left, so its *inflow* is final: what is delivered to
//!   it, and what goes on to the targets below. That divides evenly among its paths, and so among its tight shortcuts,
//!   each of which counts its part and adds it to the inflow of its upper end. Paths that came by the climb have their
//!   *peak* here. The climb gets their *coefficient*, the flow on each one, to take back to the sources after the walk.
//!
//! Once a node is left, nothing reads its rows again. So rows are kept by *depth*, not by node, and the next node of
//! that depth writes over them. They stay in the cache however large the graph is.
//!
//! # One lane of the example
//!
//! The source is a, and every pair weighs 1. The climb has found b and f at 1, and d at 3 by two paths.
//!
//! ```text
//!  a ─ b ─ c    step      depth   distance               paths   inflow
//!  │       │    enter d     0     3 by the climb           2     1
//!  f ─ e ─ d    enter f     1     1 by the climb           1     1
//!               enter b     2     1 by the climb           1     1
//!  d            enter c     3     2 by b↓c, not 4 by d↓c   1     1
//!  └ f          leave c                                          b↓c carries 1, and b's is now 2
//!    ├ b        enter a     3     0 by the climb           1
//!    │ ├ c      leave a
//!    │ └ a      leave b                                          2 on its one path, to the climb
//!    └ e        enter e     2     2 by f↓e, not 4 by d↓e   1     1
//!               leave e                                          f↓e carries 1, and f's is now 2
//!               leave f                                          2 on its one path, to the climb
//!               leave d                                          ½ on each path, to the climb
//! ```
//!
//! The climb then puts ½ on b↑d and on f↑d. So 1½ leaves b by shortcuts, and as much leaves f. Unpacking b↑d and f↑d
//! gives ½ each to c and e. Those are the dependencies of a.
//!
//! A sweep credits no node itself. It only adds to the [`flows`](super::flows) on shortcuts.

use super::ascent::Graphs;
use super::climb::Climb;
use super::flows::{DownFlows, Flows};
use super::ids::{Place, Slot};
use super::rim::Rim;
use super::shortcuts::Shortcut;
use crate::kernel::buffer::grow;
use crate::kernel::demand::TripRows;
use crate::kernel::lanes::{Distance, LANES, Lanes, Mask, Part, Row, bits, first_lanes, for_each_part, parts};
use crate::kernel::simd::ops::Vector;

/// Up to 32 sources, one a lane.
#[derive(Clone, Copy)]
pub(super) struct Batch<'a> {
    pub sources: &'a [Place],
    /// 0 in the lanes that have no source.
    pub masses: &'a Lanes,
    /// If there are any, they take the place of the masses and of the targets' weights.
    pub trips: Option<Trips<'a>>,
}

/// What each lane sends to each node.
#[derive(Clone, Copy)]
pub(super) struct Trips<'a> {
    pub rows: &'a TripRows<'a>,
    /// By place: the node of the graph.
    pub nodes: &'a [u32],
}

/// What is known of the node at one depth. The order of the fields keeps each row on whole cache lines.
#[derive(Clone, Copy)]
#[repr(C)]
struct Rows<D> {
    paths: Row<Part>,
    inflows: Row<Part>,
    distances: [D; LANES],
    /// The lane whose source the node is, or none.
    own_lane: Mask,
}

/// A node's rung in the climb, and the lanes in which some of its shortest paths only go up. Most nodes have no such lanes.
#[derive(Clone, Copy, Default)]
struct Peak {
    rung: u32,
    lanes: Mask,
}

/// A node that has been entered and not left.
#[derive(Clone, Copy, Default)]
struct Frame {
    depth: u32,
    /// The indices of the shortcuts down to it.
    start: u32,
    end: u32,
    /// The lanes in which shortest paths come in by more than one shortcut, or by one and by the climb.
    ties: Mask,
    peak: Peak,
}

/// The scratch memory of the sweeps of one task.
pub(super) struct Sweep<D> {
    climb: Climb<D>,
    /// By depth: of the node that was entered last at that depth.
    rows: Vec<Rows<D>>,
    /// Room for the path from the root to the node that the walk is at.
    frames: Vec<Frame>,
    /// By index of a shortcut down: the lanes in which it is tight.
    tight: Vec<Mask>,
    /// Nothing, unless there is a cutoff.
    pub rim: Option<Rim>,
}

impl<D: Distance> Sweep<D> {
    /// For a tree of this `height`. `far` is longer than any shortest path.
    pub fn new(height: usize, far: u64) -> Self {
        let far = D::narrow(far);
        let zeros = *Lanes::ZERO.parts();
        Self {
            climb: Climb::new(far),
            rows: vec![Rows { paths: zeros, inflows: zeros, distances: [far; LANES], own_lane: 0 }; height],
            frames: vec![Frame::default(); height],
            tight: Vec::new(),
            rim: None,
        }
    }

    /// Adds the flows from a batch to the `targets`. Returns the highest path count: if that is too high for `f64`, the
    /// flows are of no use.
    #[inline(always)]
    pub fn run<V: Vector>(
        &mut self,
        vector: V,
        batch: Batch,
        Graphs { ascent, down }: Graphs,
        targets: &mut DownFlows,
        flows: &mut Flows,
    ) -> f64 {
        let Self { climb, rows, frames, tight, rim } = self;
        climb.find_distances(vector, ascent, batch.sources);
        let highest_count = climb.count_paths(vector, ascent);

        let shortcut_count = targets.on_shortcuts.len();
        grow(tight, shortcut_count, 0);
        let mut walk = Walk {
            vector,
            far: climb.far,
            masses: batch.masses.parts(),
            all_lanes: first_lanes(batch.sources.len()),
            total_mass: vector.total(*batch.masses.parts()),
            places: &down.places,
            shortcuts: &down.shortcuts.items()[..shortcut_count],
            tight: &mut tight[..shortcut_count],
            on_shortcuts: &mut targets.on_shortcuts,
            weights: &targets.weights,
            reached_by: &mut targets.reached_by,
            flows,
            climb,
            climbed_places: &ascent.places,
            next_rung: 0,
            rows,
            highest_count,
            rim: rim.as_mut(),
            trips: batch.trips,
        };
        // The slots are in preorder, so before a node is entered, all that are as deep or deeper are done. A last
        // depth of 0 leaves the rest, with no second copy of `leave` inlined.
        let mut slots = targets.spans.iter().cloned().flatten();
        let frames = &mut frames[..];
        let mut open = 0;
        loop {
            let slot = slots.next();
            let depth = slot.map_or(0, |slot| down.depths[slot]);
            while open > 0 && frames[open - 1].depth >= depth {
                open -= 1;
                walk.leave(frames[open]);
            }
            let Some(slot) = slot else { break };
            let indices = down.shortcuts.range(slot);
            let mut frame = Frame { depth, start: indices.start as u32, end: indices.end as u32, ..Frame::default() };
            walk.enter(slot, &mut frame);
            frames[open] = frame;
            open += 1;
        }
        let highest_count = walk.highest_count;

        climb.send_back(vector, ascent, flows);
        highest_count.0.into_iter().fold(1.0, f64::max)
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
    places: &'a [Place],
    shortcuts: &'a [Shortcut<Slot>],
    tight: &'a mut [Mask],
    on_shortcuts: &'a mut [f64],
    weights: &'a [f64],
    reached_by: &'a mut [f64],
    flows: &'a mut Flows,
    climb: &'a mut Climb<D>,
    /// The climb's nodes, and the first that has not been entered. They go by place, and every one of them is swept.
    climbed_places: &'a [Place],
    next_rung: usize,
    rows: &'a mut [Rows<D>],
    /// The highest path count so far is among these eight.
    highest_count: Part,
    rim: Option<&'a mut Rim>,
    trips: Option<Trips<'a>>,
}

impl<V: Vector, D: Distance> Walk<'_, V, D> {
    /// Finds a node's distances and path counts, and starts its inflow with what is delivered to the node itself.
    #[inline(always)]
    fn enter(&mut self, slot: usize, frame: &mut Frame) {
        let rung = self.next_rung;
        let count = (frame.end - frame.start) as usize;
        // Most nodes are off the climb and have two shortcuts. Theirs is a copy with no loops.
        let mut reached = if self.climbed_places.get(rung) == Some(&self.places[slot]) {
            self.next_rung += 1;
            self.enter_by(slot, frame, count, Some(rung))
        } else if count == 2 {
            self.enter_by(slot, frame, 2, None)
        } else {
            self.enter_by(slot, frame, count, None)
        };
        let mut masses = self.masses;
        if let Some(Trips { rows, nodes }) = self.trips {
            masses = rows.to(nodes[self.places[slot].index()]).parts();
            self.rows[frame.depth as usize].inflows = *masses;
        }
        if let Some(rim) = &mut self.rim {
            let Rows { distances, inflows, .. } = &mut self.rows[frame.depth as usize];
            reached = rim.cut(self.vector, slot, distances, reached, masses, inflows);
        }
        self.reached_by[slot] += self.mass_of(reached, masses);
    }

    /// Enters a node by its `count` shortcuts, and from its `rung` if it has one. Returns the lanes that reach it from
    /// elsewhere.
    #[inline(always)]
    fn enter_by(&mut self, slot: usize, frame: &mut Frame, count: usize, rung: Option<usize>) -> Mask {
        let vector = self.vector;
        let nowhere = [self.far; LANES];
        let shortcuts = &self.shortcuts[frame.start as usize..][..count];
        let mut here = nowhere;
        if let Some(rung) = rung {
            here = self.climb.distances[rung];
        }
        for shortcut in shortcuts {
            here = vector.relax(&self.rows[shortcut.depth as usize].distances, D::narrow(shortcut.length), &here).0;
        }

        // The paths that only go up count in the lanes where they exist and are shortest.
        let mut paths = *Lanes::ZERO.parts();
        let mut reached = 0;
        let mut own_lane = 0;
        if let Some(rung) = rung {
            let as_short = vector.tight(&self.climb.distances[rung], D::narrow(0), &here);
            reached = as_short & !vector.tight(&here, D::narrow(0), &nowhere);
            frame.peak = Peak { rung: rung as u32, lanes: reached };
            paths = parts!(|at| vector.keep(bits(reached, at), self.climb.paths[rung][at]));
            own_lane = self.climb.own_lanes[rung];
        }

        // The paths that end with a shortcut down. In a view most shortcuts are tight in some lane, and to work on the
        // others too costs less than a branch that must wait for the distances.
        for (shortcut, tight) in shortcuts.iter().zip(&mut self.tight[frame.start as usize..][..count]) {
            let upper = &self.rows[shortcut.depth as usize];
            let lanes = vector.tight(&upper.distances, D::narrow(shortcut.length), &here);
            *tight = lanes;
            frame.ties |= reached & lanes;
            reached |= lanes;
            let ways = vector.splat(shortcut.paths);
            paths = parts!(|at| vector.add_where(paths[at], bits(lanes, at), vector.mul(upper.paths[at], ways)));
        }
        let highest = vector.max(vector.max(paths[0], paths[1]), vector.max(paths[2], paths[3]));
        self.highest_count = vector.max(highest, self.highest_count);

        // A lane that starts here, or never gets here, has an inflow too. No tight shortcut carries it anywhere.
        let rows = &mut self.rows[frame.depth as usize];
        let weight = vector.splat(self.weights[slot]);
        rows.distances = here;
        rows.own_lane = own_lane;
        for_each_part!(|at| {
            rows.paths[at] = paths[at];
            rows.inflows[at] = vector.mul(self.masses[at], weight);
        });
        reached & !own_lane
    }

    /// The mass of the sources of these lanes, which mostly are all of them.
    #[inline(always)]
    fn mass_of(&self, lanes: Mask, masses: &Row<Part>) -> f64 {
        if lanes == self.all_lanes && self.trips.is_none() {
            return self.total_mass;
        }
        self.vector.total(parts!(|at| self.vector.keep(bits(lanes, at), masses[at])))
    }

    /// Divides a node's inflow among its tight shortcuts and the climb.
    #[inline(always)]
    fn leave(&mut self, frame: Frame) {
        let vector = self.vector;
        let rows = &self.rows[frame.depth as usize];
        let count = (frame.end - frame.start) as usize;
        if frame.ties | frame.peak.lanes == 0 {
            // Each lane has one way in, which takes all. That is the rule with real lengths, and spares the divisions.
            let inflows = rows.inflows;
            if count == 2 {
                self.send_up::<false>(frame.start as usize, 2, inflows);
            } else {
                self.send_up::<false>(frame.start as usize, count, inflows);
            }
            return;
        }
        let coefficients = parts!(|at| vector.per_path(rows.inflows[at], rows.paths[at]));
        let Peak { rung, lanes } = frame.peak;
        if lanes != 0 {
            self.climb.coefficients[rung as usize] = parts!(|at| vector.keep(bits(lanes, at), coefficients[at]));
        }
        if count == 2 {
            self.send_up::<true>(frame.start as usize, 2, coefficients);
        } else {
            self.send_up::<true>(frame.start as usize, count, coefficients);
        }
    }

    /// Sends a flow back along `count` shortcuts, in the lanes where each is tight: the `amount` itself, or that much
    /// `PER_PATH` that comes by the shortcut.
    #[inline(always)]
    fn send_up<const PER_PATH: bool>(&mut self, start: usize, count: usize, amount: Row<Part>) {
        let vector = self.vector;
        let shortcuts = self.shortcuts[start..][..count].iter().zip(&self.tight[start..][..count]);
        for ((shortcut, &lanes), on_shortcut) in shortcuts.zip(&mut self.on_shortcuts[start..][..count]) {
            let upper = &mut self.rows[shortcut.depth as usize];
            let ways = vector.splat(shortcut.paths);
            let flow = parts!(|at| {
                let flow =
                    if PER_PATH { vector.mul(vector.mul(upper.paths[at], ways), amount[at]) } else { amount[at] };
                let flow = vector.keep(bits(lanes, at), flow);
                upper.inflows[at] = vector.add(upper.inflows[at], flow);
                flow
            });
            // If the upper end is a source, the flow in its own lane starts there and does not pass it.
            *on_shortcut += if upper.own_lane == 0 {
                vector.total(flow)
            } else {
                let source = self.places[shortcut.upper.index()];
                self.flows.take_starting(vector, flow, upper.own_lane, source, shortcut.id)
            };
        }
    }
}
