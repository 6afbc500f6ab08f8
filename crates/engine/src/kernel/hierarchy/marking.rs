//! Finds the shortcuts that the sources of a [region](super::regions) use, by sweeps from its gates for distances alone.

use super::ascent::{Ascent, Graphs};
use super::climb::Climb;
use super::flows::DownFlows;
use super::ids::Slot;
use super::regions::Region;
use super::shortcuts::Shortcut;
use crate::kernel::lanes::{Distance, LANES, Mask};
use crate::kernel::simd::isa::{Isa, vectorize};
use crate::kernel::simd::ops::Vector;

/// Which shortcuts are on a shortest path from a region.
pub(super) struct Marks {
    /// By rung of the ascent.
    pub is_in_region: Vec<bool>,
    /// By index in the ascent, and by index in the graph that is swept.
    pub is_used_up: Vec<bool>,
    pub is_used_down: Vec<bool>,
}

impl Marks {
    /// By rung: whether the node is in the region, or a used shortcut climbs to it.
    pub fn climbed_rungs(&self, ascent: &Ascent) -> Vec<bool> {
        let mut is_climbed = self.is_in_region.clone();
        for (shortcut, &is_used) in ascent.shortcuts.items().iter().zip(&self.is_used_up) {
            is_climbed[shortcut.upper.index()] |= is_used;
        }
        is_climbed
    }
}

/// What is known of the node at one depth. It starts on a cache line.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Row<D> {
    distances: [D; LANES],
    is_in_region: bool,
}

/// The scratch memory of the marking sweeps of one task.
pub(super) struct Marker<D> {
    climb: Climb<D>,
    /// By depth, as in a [`sweep`](super::sweep).
    rows: Vec<Row<D>>,
    /// By rung: the lanes in which some shortest path to it only climbs.
    peaks: Vec<Mask>,
    /// Whether some shortest paths are too long to count.
    is_cut_off: bool,
}

impl<D: Distance> Marker<D> {
    /// For a tree of this `height`. `far` is longer than any shortest path, and only those up to `limit` are marked.
    pub fn new(height: usize, far: u64, limit: u64) -> Self {
        let is_cut_off = limit < far - 1;
        let far = D::narrow(if is_cut_off { limit + 1 } else { far });
        let row = Row { distances: [far; LANES], is_in_region: false };
        Self { climb: Climb::new(far), rows: vec![row; height], peaks: Vec::new(), is_cut_off }
    }

    /// Marks the shortcuts that start in the region, and those that its gates use on the way to the `targets`.
    pub fn mark(&mut self, isa: Isa, region: &Region, graphs: Graphs, targets: &DownFlows) -> Marks {
        let ascent = graphs.ascent;
        let is_in_region = ascent.flags(&region.places);
        let mut is_used_up = vec![false; ascent.shortcuts.items().len()];
        for rung in (0..is_in_region.len()).filter(|&rung| is_in_region[rung]) {
            is_used_up[ascent.shortcuts.range(rung)].fill(true);
        }
        let mut marks = Marks { is_in_region, is_used_up, is_used_down: vec![false; targets.on_shortcuts.len()] };
        // Even a region with no gates needs one sweep, for the shortcuts down that start in it.
        for gates in region.gates.chunks(LANES).chain(region.gates.is_empty().then_some(&[][..])) {
            vectorize!(isa, vector => {
                self.climb.find_distances(vector, ascent, gates);
                self.mark_down(vector, graphs, targets, &mut marks);
                self.mark_up(vector, ascent, &mut marks.is_used_up);
            });
        }
        marks
    }

    /// Sweeps from the gates of the last climb, and finds its peaks.
    #[inline(always)]
    fn mark_down<V: Vector>(
        &mut self,
        vector: V,
        Graphs { ascent, down }: Graphs,
        targets: &DownFlows,
        marks: &mut Marks,
    ) {
        let Self { climb, rows, peaks, is_cut_off } = self;
        let rows = &mut rows[..];
        let all_shortcuts = down.shortcuts.items();
        let nowhere = [climb.far; LANES];
        let beyond = is_cut_off.then_some(&nowhere);
        peaks.clear();
        let mut next_climbed = ascent.places.first().copied();
        for span in &targets.spans {
            let mut is_used_left = &mut marks.is_used_down[down.shortcuts.range(span.start).start..];
            let nodes = down.places[span.clone()].iter().zip(&down.depths[span.clone()]);
            for ((&place, &depth), slot) in nodes.zip(span.clone()) {
                let shortcuts = &all_shortcuts[down.shortcuts.range(slot)];
                let (is_used, rest) = is_used_left.split_at_mut(shortcuts.len());
                is_used_left = rest;
                let mut is_in_region = false;
                let distances;
                if next_climbed == Some(place) {
                    let rung = peaks.len();
                    let climbed = &climb.distances[rung];
                    distances = mark_tight(vector, *climbed, beyond, shortcuts, rows, is_used);
                    let unreached = vector.tight(&distances, D::narrow(0), &nowhere);
                    peaks.push(vector.tight(climbed, D::narrow(0), &distances) & !unreached);
                    is_in_region = marks.is_in_region[rung];
                    next_climbed = ascent.places.get(rung + 1).copied();
                } else if shortcuts.len() == 2 {
                    // Most nodes have two, and for those the loops are compiled away.
                    distances = mark_tight(vector, nowhere, beyond, &shortcuts[..2], rows, &mut is_used[..2]);
                } else {
                    distances = mark_tight(vector, nowhere, beyond, shortcuts, rows, is_used);
                }
                let row = &mut rows[depth as usize];
                row.distances = distances;
                row.is_in_region = is_in_region;
            }
        }
    }

    /// A shortcut up is used where it is tight in the climb, and climbing to its upper end is a shortest way there.
    #[inline(always)]
    fn mark_up<V: Vector>(&self, vector: V, ascent: &Ascent, is_used: &mut [bool]) {
        let Self { climb, peaks, .. } = self;
        for rung in (0..peaks.len()).filter(|&rung| peaks[rung] != 0) {
            let here = climb.distances[rung];
            for (shortcut, is_used) in ascent.shortcuts[rung].iter().zip(&mut is_used[ascent.shortcuts.range(rung)]) {
                let upper = shortcut.upper.index();
                let lanes = vector.tight(&here, D::narrow(shortcut.length), &climb.distances[upper]);
                *is_used |= lanes & peaks[upper] != 0;
            }
        }
    }
}

/// Returns a node's distances: the least of `here` and of those by its `shortcuts` down. Marks the shortcuts that give
/// them in some lane, or start in the region. With a cutoff, distances stop at `beyond`, and no shortcut gives those.
#[inline(always)]
fn mark_tight<V: Vector, D: Distance>(
    vector: V,
    mut here: [D; LANES],
    beyond: Option<&[D; LANES]>,
    shortcuts: &[Shortcut<Slot>],
    rows: &[Row<D>],
    is_used: &mut [bool],
) -> [D; LANES] {
    for shortcut in shortcuts {
        here = vector.relax(&rows[shortcut.depth as usize].distances, D::narrow(shortcut.length), &here).0;
    }
    let mut counted = Mask::MAX;
    if let Some(beyond) = beyond {
        counted = !vector.tight(&here, D::narrow(0), beyond);
    }
    for (shortcut, is_used) in shortcuts.iter().zip(is_used) {
        let upper = &rows[shortcut.depth as usize];
        *is_used |=
            upper.is_in_region | (vector.tight(&upper.distances, D::narrow(shortcut.length), &here) & counted != 0);
    }
    here
}
