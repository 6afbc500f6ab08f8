//! A cutoff in sweeps: which of the targets behind a root each lane still counts.
//!
//! A cutoff changes no shortest path, only what the targets weigh: nothing, in a lane that has them beyond the limit. So
//! the sweeps and the unfolding stay as they are, and this file corrects the inflow of a node as it is entered.
//!
//! A root of a view stands for *members*, the slots of the wider graph that were folded into it, each at an offset.
//! If the wider graph is a view too, they have members in turn. Most roots are wholly within the limit or wholly beyond
//! it. Only where the limit falls among its members are those visited, and theirs only where it falls among them.
//!
//! ```text
//!                          limit
//!  r ─┬─ a ── b              ┆          a, with its member b, counts whole
//!     ├─────────── c ── d ───┆─ e       c is visited: c and d count, and e does not
//!     └──────────────────────┆──── f    f is passed over
//! ```
//!
//! What such a visit delivers is not in the root's `reached_by`. It is kept by member, until the view is unfolded.

use std::mem::take;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::ids::Slot;
use crate::graph::Groups;
use crate::kernel::lanes::{Distance, LANES, Lanes, Mask, Part, Row, bits, parts, span};
use crate::kernel::simd::ops::Vector;

/// A slot of the wider graph that weighs something, as a part of its root.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Member {
    pub slot: Slot,
    /// From the root to it, and to the farthest target that it stands for.
    offset: u64,
    farthest: u64,
    weight: f64,
    /// The mass of the sources that counted all of it, though not all of its root.
    pub reached_by: f64,
    /// The flow to those of its own members that sources counted without the rest.
    pub partial_flow: f64,
}

/// The members of one view.
struct Level {
    /// Both are by root. The members are sorted by offset.
    members: Groups<Member>,
    farthest: Vec<u64>,
    /// The indices of the members that have been sent something.
    served: Vec<u32>,
}

impl Level {
    #[inline(always)]
    fn send(&mut self, index: usize, reached_by: f64, partial_flow: f64) {
        let member = &mut self.members.items_mut()[index];
        if member.reached_by + member.partial_flow == 0.0 && reached_by + partial_flow != 0.0 {
            self.served.push(index as u32);
        }
        member.reached_by += reached_by;
        member.partial_flow += partial_flow;
    }
}

/// What one [`Member`] was sent by the sweeps of a chunk.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Delivery {
    level: u32,
    index: u32,
    reached_by: f64,
    partial_flow: f64,
}

/// The members of one root or member that are being gone through.
struct Visit {
    level: usize,
    /// The indices of those that are left.
    members: Range<usize>,
    /// The limit, less the offset from the root of the sweep to their own.
    limit: u64,
    /// What they have been sent so far.
    flow: f64,
}

/// The limit of one task, and the members of the views that it is in.
pub(super) struct Rim {
    limit: u64,
    /// Widest first.
    levels: Vec<Level>,
    visits: Vec<Visit>,
}

impl Rim {
    /// Only pairs at most `limit` apart count.
    pub fn new(limit: u64) -> Self {
        Self { limit, levels: Vec::new(), visits: Vec::new() }
    }

    /// Goes into a view with so many `roots`. The other arguments are by slot of the wider graph: its root, if it has one,
    /// its offset from that, and its weight.
    pub fn enter_view(&mut self, roots: usize, root_of: &[Slot], offsets: &[u64], weights: &[f64]) {
        let wider = self.levels.last();
        let slots = (0..root_of.len()).filter(|&slot| weights[slot] != 0.0 && root_of[slot].index() < roots);
        let member = |slot: usize| Member {
            slot: Slot(slot as u32),
            offset: offsets[slot],
            farthest: offsets[slot] + wider.map_or(0, |wider| wider.farthest[slot]),
            weight: weights[slot],
            ..Member::default()
        };
        let mut members = Groups::new(roots, slots.map(|slot| (root_of[slot].0, member(slot))));
        let mut farthest = Vec::with_capacity(roots);
        for root in 0..roots {
            let members = members.group_mut(root);
            members.sort_unstable_by_key(|member| (member.offset, member.slot));
            farthest.push(members.iter().map(|member| member.farthest).max().unwrap_or(0));
        }
        self.levels.push(Level { members, farthest, served: Vec::new() });
    }

    /// Leaves the narrowest view, and returns its members with what they were sent.
    pub fn leave_view(&mut self) -> Vec<Member> {
        self.levels.pop().map_or_else(Vec::new, |level| level.members.into_items())
    }

    /// Takes back what the members of all the views have been sent, so that the next chunk starts from nothing.
    pub fn take_deliveries(&mut self) -> Vec<Delivery> {
        let mut deliveries = Vec::new();
        for (level, Level { members, served, .. }) in (0..).zip(&mut self.levels) {
            for index in served.drain(..) {
                let Member { reached_by, partial_flow, .. } = &mut members.items_mut()[index as usize];
                deliveries.push(Delivery {
                    level,
                    index,
                    reached_by: take(reached_by),
                    partial_flow: take(partial_flow),
                });
            }
        }
        deliveries
    }

    /// Like [`Self::leave_view`], but first sends its members their `deliveries`. Those to wider views are left.
    pub fn leave_view_with(&mut self, deliveries: &mut Vec<Delivery>) -> Vec<Member> {
        let narrowest = self.levels.len() - 1;
        for delivery in deliveries.extract_if(.., |delivery| delivery.level as usize == narrowest) {
            self.levels[narrowest].send(delivery.index as usize, delivery.reached_by, delivery.partial_flow);
        }
        self.leave_view()
    }

    /// Cuts the `inflows` of a slot, which these `lanes` reach at these `distances`, down to the targets within the limit.
    /// Returns the lanes that the caller is to count as having reached all of it.
    #[inline(always)]
    pub fn cut<V: Vector, D: Distance>(
        &mut self,
        vector: V,
        slot: usize,
        distances: &[D; LANES],
        lanes: Mask,
        masses: &Row<Part>,
        inflows: &mut Row<Part>,
    ) -> Mask {
        let farthest = self.levels.last().map_or(0, |level| level.farthest[slot]);
        if farthest <= self.limit && lanes & !vector.within(distances, self.limit - farthest) == 0 {
            return lanes;
        }
        let lanes = lanes & vector.within(distances, self.limit);
        if farthest == 0 || lanes == 0 {
            *inflows = parts!(|at| vector.keep(bits(lanes, at), inflows[at]));
            return lanes;
        }
        let masses = parts!(|at| vector.keep(bits(lanes, at), masses[at]));
        let weights = self.visit(vector, slot, distances, &masses);
        *inflows = parts!(|at| vector.mul(masses[at], weights[at]));
        0
    }

    /// Sends the `masses` to the members of a root that are within the limit. Returns what those weigh in each lane.
    #[inline(always)]
    fn visit<V: Vector, D: Distance>(
        &mut self,
        vector: V,
        root: usize,
        distances: &[D; LANES],
        masses: &Row<Part>,
    ) -> Row<Part> {
        let Self { limit, levels, visits } = self;
        let (nearest, farthest) = span(distances, *limit + 1);
        let total_mass = vector.total(*masses);
        let mut in_all_lanes = 0.0;
        let mut by_lane = *Lanes::ZERO.parts();
        let level = levels.len() - 1;
        let mut visit = Visit { level, members: levels[level].members.range(root), limit: *limit, flow: 0.0 };
        loop {
            let members = levels[visit.level].members.items();
            let next = visit.members.next().map(|index| members[index]);
            let Some(member) = next.filter(|member| nearest + member.offset <= visit.limit) else {
                let Some(outer) = visits.pop() else { break };
                levels[outer.level].send(outer.members.start - 1, 0.0, visit.flow);
                visit = Visit { flow: outer.flow + visit.flow, ..outer };
                continue;
            };
            let limit = visit.limit - member.offset;
            let mass = if farthest + member.farthest <= visit.limit {
                in_all_lanes += member.weight;
                total_mass
            } else if member.farthest == member.offset {
                let lanes = vector.within(distances, limit);
                by_lane = parts!(|at| vector.add_where(by_lane[at], bits(lanes, at), vector.splat(member.weight)));
                vector.total(parts!(|at| vector.keep(bits(lanes, at), masses[at])))
            } else {
                // Only a root of the wider view stands for targets at several offsets.
                let root = member.slot.index();
                let level = visit.level - 1;
                let inner = Visit { level, members: levels[level].members.range(root), limit, flow: 0.0 };
                visits.push(std::mem::replace(&mut visit, inner));
                continue;
            };
            levels[visit.level].send(visit.members.start - 1, mass, 0.0);
            visit.flow += mass * member.weight;
        }
        parts!(|at| vector.add(by_lane[at], vector.splat(in_all_lanes)))
    }
}
