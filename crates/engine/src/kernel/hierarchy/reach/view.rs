//! A view for distances: the shortcuts down as some nearby sources see them, with most nodes folded into a few roots.
//!
//! It is made in one walk down the wider graph. The shortcuts into a node descend from some roots, its *candidates*.
//!
//! - With one candidate, the node folds into it. That is the usual case, and needs no rows.
//! - With more, the distances from the gates of the [region](super::super::regions) decide. The node keeps just enough candidates that
//!   each gate has one on a shortest path. If one serves every gate, the node folds. If not, it is a root.
//!
//! ```text
//!     g       h       the gates
//!     │1  ╲2  │1
//!     r       q       the candidates     g gets to x as soon by r as by q, and h only by q. So q serves
//!      ╲2    ╱1                          both, and x folds into q at an offset of 1.
//!         x
//! ```
//!
//! # Why the distances stay exact
//!
//! The region and its ancestors are *pinned*: they stay roots, with every shortcut that is on a shortest path from the
//! region, so the view has their exact distances. A shortest path to any other node passes a gate. The view has an equally
//! short path from that gate, which climbs to a pinned node and then goes down.

use crate::graph::{Groups, NONE};
use crate::kernel::buffer::grow;
use crate::kernel::hierarchy::ascent::Ascent;
use crate::kernel::hierarchy::climb::Climb;
use crate::kernel::hierarchy::ids::{Place, Slot};
use crate::kernel::hierarchy::shortcuts::{DownGraph, Shortcut};
use crate::kernel::lanes::{Distance, LANES, Mask};
use crate::kernel::reach::sums::{Bulk, Member};
use crate::kernel::simd::ops::Vector;

/// The targets that each slot of a graph stands for.
pub(super) struct Loads {
    pub bulks: Vec<Bulk>,
    /// Sorted by offset, each offset once. Nothing, if the bulks are enough.
    members: Option<Groups<Member>>,
}

impl Loads {
    /// Each slot stands for its own node.
    pub fn of_nodes(masses: impl Iterator<Item = f64> + Clone, with_members: bool) -> Self {
        let members = with_members.then(|| {
            let members: Vec<Member> = masses.clone().map(|mass| Member { offset: 0, mass }).collect();
            Groups::from_parts((0..=members.len() as u32).collect(), members)
        });
        Self { bulks: masses.map(Bulk::at_root).collect(), members }
    }

    #[inline(always)]
    pub fn members(&self, slot: usize) -> &[Member] {
        self.members.as_ref().map_or(&[], |members| &members[slot])
    }

    pub fn member_count(&self) -> usize {
        self.members.as_ref().map_or(0, |members| members.items().len())
    }

    /// The loads of the roots that these slots descend from. `room` has, by root, the least offset that no source counts.
    fn folded(&self, descents: &[Descent], room: &[u64]) -> Self {
        let reached = || descents.iter().enumerate().filter(|(_, descent)| descent.root != UNREACHED.root);
        let mut bulks = vec![Bulk::default(); room.len()];
        for (slot, descent) in reached() {
            bulks[descent.root.index()].add(self.bulks[slot], descent.length);
        }
        let members = self.members.as_ref().map(|members| {
            let moved = reached().flat_map(|(slot, &Descent { root, length })| {
                let shifted =
                    members[slot].iter().map(move |&member| Member { offset: member.offset + length, ..member });
                shifted.take_while(move |member| member.offset < room[root.index()]).map(move |member| (root.0, member))
            });
            merge_equal_offsets(Groups::new(room.len(), moved))
        });
        Self { bulks, members }
    }
}

fn merge_equal_offsets(mut members: Groups<Member>) -> Groups<Member> {
    let mut merged = Groups::with_capacity(members.items().len());
    for root in 0..members.len() {
        let members = members.group_mut(root);
        // Masses are whole numbers, so the order among equal offsets changes no sum.
        members.sort_unstable_by_key(|member| member.offset);
        let together = |equal: &[Member]| Member { mass: equal.iter().map(|member| member.mass).sum(), ..equal[0] };
        merged.push(members.chunk_by(|a, b| a.offset == b.offset).map(together));
    }
    merged
}

/// Whom a view is for.
#[derive(Clone, Copy)]
pub(super) struct Viewpoint<'a> {
    /// Sorted.
    pub region: &'a [Place],
    pub gates: &'a [Place],
    /// That of the region.
    pub ascent: &'a Ascent,
    /// That of the tree.
    pub height: usize,
}

/// The graph that some sources sweep in place of a wider one.
pub(super) struct View {
    pub graph: DownGraph,
    pub loads: Loads,
}

/// The way down to a node from its root, which is a slot of the view.
#[derive(Clone, Copy)]
struct Descent {
    root: Slot,
    length: u64,
}

/// A node that no source reaches within the limit is left out.
const UNREACHED: Descent = Descent { root: Slot(NONE), length: 0 };

impl View {
    #[inline(always)]
    pub fn new<V: Vector, D: Distance>(
        vector: V,
        viewpoint: Viewpoint,
        wider: &DownGraph,
        loads: &Loads,
        climb: &mut Climb<D>,
    ) -> Self {
        let mut gates = GateRows::new(vector, viewpoint, climb);
        let far = climb.far.widen();
        let mut pinned = viewpoint.ascent.places.iter().peekable();
        let mut region = viewpoint.region.iter().peekable();
        let mut graph = DownGraph::default();
        let mut room = Vec::new();
        let mut descents = Vec::with_capacity(wider.places.len());
        let mut candidates = Candidates::default();
        for (slot, (place, &depth)) in wider.places.iter().zip(&wider.depths).enumerate() {
            let is_pinned = pinned.next_if_eq(&place).is_some();
            let is_in_region = is_pinned && region.next_if_eq(&place).is_some();
            let shortcuts = candidates.gather(&wider.shortcuts[slot], &descents, &graph.depths, &room);
            if is_pinned || shortcuts.len() > 1 {
                gates.find_distances(vector, is_pinned, depth, shortcuts);
                gates.find_served(vector, depth, shortcuts);
                if !is_pinned {
                    gates.keep_enough(shortcuts);
                } else if !is_in_region {
                    // A path need not have passed a gate while it is in the region, whose nodes have all the room.
                    gates.keep_serving(shortcuts, |upper| room[upper.index()] == far);
                }
            }
            descents.push(match shortcuts[..] {
                [] if !is_pinned => UNREACHED,
                [only] if !is_pinned => Descent { root: only.upper, length: only.length },
                _ => {
                    graph.places.push(*place);
                    graph.depths.push(depth);
                    graph.shortcuts.push(shortcuts.iter().copied());
                    room.push(far - if is_in_region { 0 } else { gates.nearest(depth) });
                    Descent { root: Slot(room.len() as u32 - 1), length: 0 }
                }
            });
        }
        Self { graph, loads: loads.folded(&descents, &room) }
    }
}

/// The shortcuts into one node, each stretched up to the root that it descends from.
#[derive(Default)]
struct Candidates {
    shortcuts: Vec<Shortcut<Slot>>,
    /// By root: where its shortcut is, if it has one. Otherwise the entry is stale, and points at another root's or none.
    index_of: Vec<u32>,
}

impl Candidates {
    /// The shortest from each root, unless it leads beyond the limit. `depths` and `room` are by root.
    #[inline(always)]
    fn gather(
        &mut self,
        wider: &[Shortcut<Slot>],
        descents: &[Descent],
        depths: &[u32],
        room: &[u64],
    ) -> &mut Vec<Shortcut<Slot>> {
        self.shortcuts.clear();
        grow(&mut self.index_of, room.len(), 0);
        for shortcut in wider {
            let Descent { root, length } = descents[shortcut.upper.index()];
            let length = length + shortcut.length;
            if room.get(root.index()).is_none_or(|&room| length >= room) {
                continue;
            }
            let index = &mut self.index_of[root.index()];
            match self.shortcuts.get_mut(*index as usize).filter(|known| known.upper == root) {
                Some(known) => known.length = known.length.min(length),
                None => {
                    *index = self.shortcuts.len() as u32;
                    self.shortcuts.push(Shortcut { upper: root, depth: depths[root.index()], length, ..*shortcut });
                }
            }
        }
        &mut self.shortcuts
    }
}

/// The distances from the gates, in batches, to the roots above the node that the walk is at.
struct GateRows<D> {
    far: D,
    /// By batch: what it has climbed to each pinned node that the walk has yet to come to, last first.
    climbs: Vec<Vec<[D; LANES]>>,
    /// By depth, and then by batch. A root's rows last while the walk is among its descendants.
    rows: Vec<[D; LANES]>,
    /// By candidate, and then by batch: the gates that reach the node by that candidate.
    served: Vec<Mask>,
}

impl<D: Distance> GateRows<D> {
    #[inline(always)]
    fn new<V: Vector>(vector: V, viewpoint: Viewpoint, climb: &mut Climb<D>) -> Self {
        let far = climb.far;
        let mut climbs = Vec::new();
        for batch in viewpoint.gates.chunks(LANES) {
            climb.find_distances(vector, viewpoint.ascent, batch);
            climbs.push(climb.distances.iter().copied().rev().collect());
        }
        Self { far, rows: vec![[far; LANES]; viewpoint.height * climbs.len()], climbs, served: Vec::new() }
    }

    #[inline(always)]
    fn at(&self, depth: u32) -> &[[D; LANES]] {
        &self.rows[depth as usize * self.climbs.len()..][..self.climbs.len()]
    }

    /// Fills in the rows of a node.
    #[inline(always)]
    fn find_distances<V: Vector>(&mut self, vector: V, is_pinned: bool, depth: u32, shortcuts: &[Shortcut<Slot>]) {
        let batches = self.climbs.len();
        for (batch, climb) in self.climbs.iter_mut().enumerate() {
            let mut here = climb.pop_if(|_| is_pinned).unwrap_or([self.far; LANES]);
            for shortcut in shortcuts {
                let upper = &self.rows[shortcut.depth as usize * batches + batch];
                here = vector.relax(upper, D::narrow(shortcut.length), &here).0;
            }
            self.rows[depth as usize * batches + batch] = here;
        }
    }

    /// The distance from the nearest gate, or `far`.
    #[inline(always)]
    fn nearest(&self, depth: u32) -> u64 {
        self.at(depth).as_flattened().iter().fold(self.far, |nearest, &distance| nearest.min(distance)).widen()
    }

    /// Fills in `served`.
    #[inline(always)]
    fn find_served<V: Vector>(&mut self, vector: V, depth: u32, shortcuts: &[Shortcut<Slot>]) {
        let batches = self.climbs.len();
        grow(&mut self.served, shortcuts.len() * batches, 0);
        for batch in 0..batches {
            let here = &self.rows[depth as usize * batches + batch];
            let reached = !vector.tight(here, D::narrow(0), &[self.far; LANES]);
            for (candidate, shortcut) in shortcuts.iter().enumerate() {
                let upper = &self.rows[shortcut.depth as usize * batches + batch];
                self.served[candidate * batches + batch] =
                    reached & vector.tight(upper, D::narrow(shortcut.length), here);
            }
        }
    }

    #[inline(always)]
    fn served_by(&self, candidate: usize) -> &[Mask] {
        &self.served[candidate * self.climbs.len()..][..self.climbs.len()]
    }

    /// Keeps the candidates that serve some gate, and those whose root `is_wanted` anyway.
    fn keep_serving(&self, shortcuts: &mut Vec<Shortcut<Slot>>, is_wanted: impl Fn(Slot) -> bool) {
        let mut serves = (0..).map(|candidate| self.served_by(candidate).iter().any(|&gates| gates != 0));
        shortcuts.retain(|shortcut| serves.next() == Some(true) || is_wanted(shortcut.upper));
    }

    /// Keeps the candidate that serves the most gates, then the one that serves the most of the rest, and so on.
    #[inline(always)]
    fn keep_enough(&mut self, shortcuts: &mut Vec<Shortcut<Slot>>) {
        let batches = self.climbs.len();
        let mut kept = 0;
        loop {
            let mut best = kept;
            let mut most = 0;
            for candidate in kept..shortcuts.len() {
                let count: u32 = self.served_by(candidate).iter().map(|gates| gates.count_ones()).sum();
                if count > most {
                    best = candidate;
                    most = count;
                }
            }
            if most == 0 {
                return shortcuts.truncate(kept);
            }
            shortcuts.swap(kept, best);
            for batch in 0..batches {
                self.served.swap(kept * batches + batch, best * batches + batch);
                let done = self.served[kept * batches + batch];
                for candidate in kept + 1..shortcuts.len() {
                    self.served[candidate * batches + batch] &= !done;
                }
            }
            kept += 1;
        }
    }
}
