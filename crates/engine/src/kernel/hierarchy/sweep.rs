//! The second half of a batch's paths: down the tree to every target, with no queue.
//!
//! A node's shortcuts all come from its ancestors. So one walk of the tree finds its distances and path counts on
//! entering it, and sends its coefficient back on leaving it, with a row for each depth and not for each node.

use super::climb::Climb;
use super::shortcuts::Shortcut;
use super::view::{Load, Slope};
use super::{Flows, Hierarchy};
use crate::kernel::buffer::grow;
use crate::kernel::lanes::{Distance, LANES, Lanes, Mask, Part, Row, bits, first_lanes, parts};
use crate::kernel::simd::Vector;

/// The rows of the node at one depth.
#[derive(Clone, Copy)]
struct Rows {
    paths: Row<Part>,
    coefficients: Row<Part>,
}

/// A node that has been entered and not left.
#[derive(Clone, Copy)]
struct Open {
    depth: u32,
    /// Where its tight shortcuts start.
    first: u32,
    /// Its row in the climb, and the lanes in which some paths to it only climb.
    summit: (u32, Mask),
}

pub(super) struct Sweep<D> {
    far: D,
    pub climb: Climb<D>,
    /// By depth.
    distances: Vec<Aligned<D>>,
    rows: Vec<Rows>,
    /// By depth: the lane whose source is there, if any.
    own: Vec<Mask>,
    open: Vec<Open>,
    /// The index and lanes of each tight shortcut into an open node.
    tight: Vec<(u32, Mask)>,
}

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Aligned<D>([D; LANES]);

impl<D: Distance> Sweep<D> {
    pub fn new(hierarchy: &Hierarchy) -> Self {
        let (far, zeros, height) = (D::narrow(hierarchy.far), *Lanes::ZERO.parts(), hierarchy.tree.height);
        Self {
            far,
            climb: Climb::new(hierarchy.tree.nodes.len()),
            distances: vec![Aligned([far; LANES]); height],
            rows: vec![Rows { paths: zeros, coefficients: zeros }; height],
            own: vec![0; height],
            open: Vec::new(),
            tight: Vec::new(),
        }
    }

    /// Marks the shortcuts down to the first `nodes` of a slope that are on a shortest path from one of the `sources`.
    #[inline(always)]
    pub fn mark_used<V: Vector>(
        &mut self,
        vector: V,
        hierarchy: &Hierarchy,
        sources: &[u32],
        slope: &Slope,
        nodes: usize,
        is_used: &mut [bool],
    ) {
        self.climb.measure(vector, hierarchy, sources, self.far);
        let (distances, mut next) = (&mut self.distances[..], 0);
        for (node, (&place, &depth)) in slope.places.iter().zip(&slope.depths[..nodes]).enumerate() {
            let mut here = [self.far; LANES];
            if self.climb.places.get(next) == Some(&place) {
                here = self.climb.distances[next];
                next += 1;
            }
            let (indices, shortcuts) = (slope.shortcuts.range(node), &slope.shortcuts[node]);
            let here = nearest(vector, here, shortcuts, distances);
            for (shortcut, is_used) in shortcuts.iter().zip(&mut is_used[indices]) {
                *is_used |= vector.tight(&distances[shortcut.depth as usize].0, D::narrow(shortcut.length), &here) != 0;
            }
            distances[depth as usize].0 = here;
        }
    }

    /// Adds the flows from a batch of sources to `load` and `flows`. Returns the highest path count.
    #[inline(always)]
    pub fn run<V: Vector>(
        &mut self,
        vector: V,
        hierarchy: &Hierarchy,
        (sources, masses): (&[u32], &Lanes),
        slope: &Slope,
        load: &mut Load,
        flows: &mut Flows,
    ) -> f64 {
        self.climb.measure(vector, hierarchy, sources, self.far);
        let most = self.climb.count(vector, hierarchy);
        let Self { far, climb, distances, rows, own, open, tight } = self;
        let mut walk = Walk {
            vector,
            far: *far,
            masses: masses.parts(),
            everyone: (first_lanes(sources.len()), vector.total(*masses.parts())),
            slope,
            shortcuts: slope.shortcuts.items(),
            weights: &load.weights,
            reached: &mut load.reached,
            carried: &mut load.flows,
            flows,
            climb,
            climbed: 0,
            distances,
            rows,
            own,
            tight,
            tight_count: 0,
            most,
        };
        // Depth 0 after the last node closes all that are open.
        let depths = slope.depths[..load.weights.len()].iter().chain([&0]);
        for (node, &depth) in depths.enumerate() {
            while let Some(left) = open.pop_if(|open| open.depth >= depth) {
                walk.leave(left);
            }
            if node < load.weights.len() {
                open.push(walk.enter(node, depth));
            }
        }
        let most = walk.most;
        climb.descend(vector, hierarchy, flows);
        most.0.into_iter().fold(1.0, f64::max)
    }
}

/// One batch on its way down a slope. Most fields are those of [`Sweep`] and [`Load`], as slices.
struct Walk<'a, V, D> {
    vector: V,
    far: D,
    masses: &'a Row<Part>,
    /// The lanes in use, and their total mass.
    everyone: (Mask, f64),
    slope: &'a Slope,
    shortcuts: &'a [Shortcut],
    weights: &'a [f64],
    reached: &'a mut [f64],
    carried: &'a mut [f64],
    flows: &'a mut Flows,
    climb: &'a mut Climb<D>,
    /// How many of the climb's places have been entered.
    climbed: usize,
    distances: &'a mut [Aligned<D>],
    rows: &'a mut [Rows],
    own: &'a mut [Mask],
    tight: &'a mut Vec<(u32, Mask)>,
    tight_count: usize,
    most: Part,
}

impl<V: Vector, D: Distance> Walk<'_, V, D> {
    /// Finds a node's distances and path counts, and starts its coefficient with what is delivered to it.
    #[inline(always)]
    fn enter(&mut self, node: usize, depth: u32) -> Open {
        let (vector, nowhere, first) = (self.vector, [self.far; LANES], self.tight_count);
        let indices = self.slope.shortcuts.range(node);
        let shortcuts = &self.shortcuts[indices.clone()];
        let row = Some(self.climbed).filter(|&row| self.climb.places.get(row) == Some(&self.slope.places[node]));
        let here = nearest(vector, row.map_or(nowhere, |row| self.climb.distances[row]), shortcuts, self.distances);

        let mut reached = 0;
        grow(self.tight, first + shortcuts.len(), (0, 0));
        for (shortcut, index) in shortcuts.iter().zip(indices) {
            let lanes = vector.tight(&self.distances[shortcut.depth as usize].0, D::narrow(shortcut.length), &here);
            self.tight[self.tight_count] = (index as u32, lanes);
            self.tight_count += usize::from(lanes != 0);
            reached |= lanes;
        }

        let (mut paths, mut summit, mut own) = (*Lanes::ZERO.parts(), (0, 0), 0);
        if let Some(row) = row {
            let zero = D::narrow(0);
            let lanes = vector.tight(&self.climb.distances[row], zero, &here) & !vector.tight(&here, zero, &nowhere);
            paths = parts!(|at| vector.keep(bits(lanes, at), self.climb.paths[row][at]));
            (summit, own) = ((row as u32, lanes), self.climb.own[row]);
            reached = (reached | lanes) & !own;
            self.climbed += 1;
        }
        for &(index, lanes) in &self.tight[first..self.tight_count] {
            let shortcut = &self.shortcuts[index as usize];
            let (upper, ways) = (&self.rows[shortcut.depth as usize].paths, vector.splat(shortcut.paths));
            paths = parts!(|at| vector.add_where(paths[at], bits(lanes, at), vector.mul(upper[at], ways)));
        }

        let (rows, weight) = (&mut self.rows[depth as usize], vector.splat(self.weights[node]));
        self.most = vector.max(vector.max(vector.max(paths[0], paths[1]), vector.max(paths[2], paths[3])), self.most);
        let _: Row<()> = parts!(|at| {
            rows.paths[at] = paths[at];
            rows.coefficients[at] = vector.per_path(vector.mul(self.masses[at], weight), paths[at]);
        });
        (self.distances[depth as usize].0, self.own[depth as usize]) = (here, own);
        self.reached[node] += match self.everyone {
            (lanes, mass) if lanes == reached => mass,
            _ => vector.total(parts!(|at| vector.keep(bits(reached, at), self.masses[at]))),
        };
        Open { depth, first: first as u32, summit }
    }

    /// Sends a node's coefficient back along its tight shortcuts, and counts the flow on them.
    #[inline(always)]
    fn leave(&mut self, Open { depth, first, summit }: Open) {
        let (vector, (above, below)) = (self.vector, self.rows.split_at_mut(depth as usize));
        let coefficients = &below[0].coefficients;
        for &(index, lanes) in &self.tight[first as usize..self.tight_count] {
            let shortcut = &self.shortcuts[index as usize];
            let (upper, ways) = (&mut above[shortcut.depth as usize], vector.splat(shortcut.paths));
            let flow = parts!(|at| {
                let onward = vector.keep(bits(lanes, at), vector.mul(coefficients[at], ways));
                upper.coefficients[at] = vector.add(upper.coefficients[at], onward);
                vector.mul(upper.paths[at], onward)
            });
            self.carried[index as usize] += match self.own[shortcut.depth as usize] {
                0 => vector.total(flow),
                own => self.flows.set_apart(vector, flow, own, self.slope.places[shortcut.upper as usize], shortcut),
            };
        }
        self.tight_count = first as usize;
        if let (row, lanes @ 1..) = summit {
            self.climb.coefficients[row as usize] = parts!(|at| vector.keep(bits(lanes, at), coefficients[at]));
        }
    }
}

/// The least of `here` and the ways by these shortcuts.
#[inline(always)]
fn nearest<V: Vector, D: Distance>(
    vector: V,
    mut here: [D; LANES],
    shortcuts: &[Shortcut],
    distances: &[Aligned<D>],
) -> [D; LANES] {
    for shortcut in shortcuts {
        here = vector.relax(&distances[shortcut.depth as usize].0, D::narrow(shortcut.length), &here).0;
    }
    here
}
