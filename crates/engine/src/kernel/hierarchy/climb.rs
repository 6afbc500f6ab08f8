//! The first half of a batch's paths: up from each source, by shortcuts to ever higher ancestors.

use super::elimination::Tree;
use super::shortcuts::Shortcut;
use super::{Flows, Hierarchy};
use crate::graph::NONE;
use crate::kernel::lanes::{Distance, LANES, Lanes, Mask, Part, Row, bits, parts};
use crate::kernel::simd::Vector;

/// A row of each kind for each ancestor of a source.
pub(super) struct Climb<D> {
    /// The sources and their ancestors, sorted.
    pub places: Vec<u32>,
    /// By climbing paths alone, so some are too long. Those then are tight nowhere on the way down.
    pub distances: Vec<[D; LANES]>,
    pub paths: Vec<Row<Part>>,
    /// What a path that has climbed to here goes on to deliver.
    pub coefficients: Vec<Row<Part>>,
    /// The lane whose source this is, if any.
    pub own: Vec<Mask>,
    /// By place: its row, or [`NONE`].
    rows: Vec<u32>,
    /// The tail's row, the index, and the lanes of each shortcut that is tight in some.
    tight: Vec<(u32, u32, Mask)>,
}

impl<D: Distance> Climb<D> {
    pub fn new(nodes: usize) -> Self {
        let (places, distances, paths, coefficients, own, tight) = Default::default();
        Self { places, distances, paths, coefficients, own, rows: vec![NONE; nodes], tight }
    }

    /// Sets and returns [`Self::places`].
    pub fn lineage(&mut self, tree: &Tree, sources: &[u32]) -> &[u32] {
        self.places.drain(..).for_each(|place| self.rows[place as usize] = NONE);
        for &source in sources {
            let mut place = source;
            while let Some(row @ &mut NONE) = self.rows.get_mut(place as usize) {
                *row = 0;
                self.places.push(place);
                place = tree.parents[place as usize];
            }
        }
        self.places.sort_unstable();
        (0..).zip(&self.places).for_each(|(row, &place)| self.rows[place as usize] = row);
        &self.places
    }

    /// Finds the distances. `far` stands for none.
    #[inline(always)]
    pub fn measure<V: Vector>(&mut self, vector: V, hierarchy: &Hierarchy, sources: &[u32], far: D) {
        self.lineage(&hierarchy.tree, sources);
        refill(&mut self.distances, self.places.len(), [far; LANES]);
        refill(&mut self.own, self.places.len(), 0);
        for (lane, &source) in sources.iter().enumerate() {
            let row = self.rows[source as usize] as usize;
            (self.distances[row][lane], self.own[row]) = (D::narrow(0), 1 << lane);
        }
        let (shortcuts, rows, distances) = (&hierarchy.up, &self.rows[..], &mut self.distances[..]);
        for (row, &place) in self.places.iter().enumerate().rev() {
            let here = distances[row];
            if here == [far; LANES] {
                continue;
            }
            for &Shortcut { upper, length, .. } in &shortcuts[place as usize] {
                let there = &mut distances[rows[upper as usize] as usize];
                *there = vector.relax(&here, D::narrow(length), there).0;
            }
        }
    }

    /// Counts the paths that [`Self::measure`] found, and returns the highest count in some lanes.
    #[inline(always)]
    pub fn count<V: Vector>(&mut self, vector: V, hierarchy: &Hierarchy) -> Part {
        let (shortcuts, zeros) = (&hierarchy.up, *Lanes::ZERO.parts());
        refill(&mut self.coefficients, self.places.len(), zeros);
        self.paths.clear();
        for &own in &self.own {
            self.paths.push(parts!(|at| vector.keep(bits(own, at), vector.splat(1.0))));
        }
        self.tight.clear();
        for (row, &place) in self.places.iter().enumerate().rev() {
            let here = self.distances[row];
            for (shortcut, index) in shortcuts[place as usize].iter().zip(shortcuts.range(place as usize)) {
                let upper = self.rows[shortcut.upper as usize] as usize;
                let lanes = vector.tight(&here, D::narrow(shortcut.length), &self.distances[upper]);
                if lanes != 0 {
                    self.tight.push((row as u32, index as u32, lanes));
                    let (ways, paths) = (vector.splat(shortcut.paths), &mut self.paths);
                    paths[upper] = parts!(|at| vector.add_where(
                        paths[upper][at],
                        bits(lanes, at),
                        vector.mul(paths[row][at], ways)
                    ));
                }
            }
        }
        let mut most = vector.splat(1.0);
        for &paths in self.paths.as_flattened() {
            most = vector.max(paths, most);
        }
        most
    }

    /// Sends the coefficients back to the sources.
    #[inline(always)]
    pub fn descend<V: Vector>(&mut self, vector: V, hierarchy: &Hierarchy, flows: &mut Flows) {
        for &(row, index, lanes) in self.tight.iter().rev() {
            let (row, shortcut) = (row as usize, &hierarchy.up.items()[index as usize]);
            let upper = self.rows[shortcut.upper as usize] as usize;
            let ways = vector.splat(shortcut.paths);
            let flow = parts!(|at| {
                let onward = vector.keep(bits(lanes, at), vector.mul(self.coefficients[upper][at], ways));
                self.coefficients[row][at] = vector.add(self.coefficients[row][at], onward);
                vector.mul(self.paths[row][at], onward)
            });
            let place = self.places[row];
            let passing = flows.set_apart(vector, flow, self.own[row], place, shortcut);
            flows.on_shortcuts[shortcut.number as usize] += passing;
            flows.passing[place as usize] += passing;
        }
    }
}

#[inline(always)]
fn refill<T: Clone>(items: &mut Vec<T>, len: usize, value: T) {
    items.clear();
    items.resize(len, value);
}
