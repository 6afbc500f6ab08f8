//! The mass that reaches a node of a directed block, and the mass that it reaches.
//!
//! Each answer takes a search along the arcs and one against them. But most real blocks have one giant strong
//! component, so a *hub* is picked, which is likely to lie in it. What the hub reaches is summed once. A node that leads
//! to the hub reaches all of that too, and searches only the rest. For a node of the hub's own strong component there is
//! no rest, and its answer is free.

use crate::graph::Groups;
use crate::reduce::network::Mass;

/// The searches of a block may take this many steps for each of its nodes and arcs. It is a round choice that keeps the
/// time linear: a large block with no cycles would need far more.
const STEPS_PER_NODE_OR_ARC: usize = 16;

/// A node of one block, by its place among the block's nodes. It is not a node of the graph.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Member(pub u32);

impl Member {
    fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Debug)]
pub(super) struct Reach {
    /// Follows the arcs, and sums target masses.
    forwards: Direction,
    /// Goes against them, and sums source masses.
    backwards: Direction,
    steps_left: usize,
}

impl Reach {
    /// No member has a mass yet.
    pub fn new(members: usize, arcs: &[[Member; 2]]) -> Self {
        let heads = Groups::new(members, arcs.iter().map(|&[tail, head]| (tail.0, head)));
        let tails = Groups::new(members, arcs.iter().map(|&[tail, head]| (head.0, tail)));
        let hub = (0..members).max_by_key(|&member| heads[member].len() * tails[member].len()).unwrap_or(0);
        let hub = Member(hub as u32);
        Self {
            forwards: Direction::new(heads, hub),
            backwards: Direction::new(tails, hub),
            steps_left: STEPS_PER_NODE_OR_ARC * (members + arcs.len()),
        }
    }

    pub fn add_mass(&mut self, member: Member, mass: Mass) {
        self.forwards.add_mass(member, mass.target);
        self.backwards.add_mass(member, mass.source);
    }

    /// Whether some steps are left, or [`Self::joined_to`] would take none.
    pub fn can_afford(&self, member: Member) -> bool {
        self.steps_left > 0 || self.is_reached_by_hub(member) && self.reaches_hub(member)
    }

    /// The sources that reach a member and the targets that it reaches, itself among both. It always answers in full,
    /// and takes its steps from the budget.
    pub fn joined_to(&mut self, member: Member) -> Mass {
        let reaches_hub = self.reaches_hub(member);
        let is_reached_by_hub = self.is_reached_by_hub(member);
        let target = self.forwards.mass_from(member, reaches_hub, &mut self.steps_left);
        let source = self.backwards.mass_from(member, is_reached_by_hub, &mut self.steps_left);
        Mass { source, target }
    }

    fn reaches_hub(&self, member: Member) -> bool {
        self.backwards.is_past_hub[member.index()]
    }

    fn is_reached_by_hub(&self, member: Member) -> bool {
        self.forwards.is_past_hub[member.index()]
    }
}

/// The block as it is seen along its arcs, or against them. Each list has an entry for each member.
#[derive(Debug)]
struct Direction {
    /// Where one step leads.
    next: Groups<Member>,
    masses: Vec<u64>,
    /// Whether steps from the hub lead to the member, as they do to the hub itself.
    is_past_hub: Vec<bool>,
    /// The sum over those members.
    mass_past_hub: u64,
    /// False between searches.
    is_seen: Vec<bool>,
}

impl Direction {
    fn new(next: Groups<Member>, hub: Member) -> Self {
        let count = next.len();
        let mut is_past_hub = vec![false; count];
        search(&next, hub, &mut is_past_hub, |_| false);
        Self { next, masses: vec![0; count], is_past_hub, mass_past_hub: 0, is_seen: vec![false; count] }
    }

    fn add_mass(&mut self, member: Member, mass: u64) {
        self.masses[member.index()] += mass;
        if self.is_past_hub[member.index()] {
            self.mass_past_hub += mass;
        }
    }

    /// The mass of all that steps from `start` lead to, given whether the hub is among that.
    fn mass_from(&mut self, start: Member, leads_to_hub: bool, steps_left: &mut usize) -> u64 {
        let mut mass = if leads_to_hub { self.mass_past_hub } else { 0 };
        let is_counted = |member: Member| leads_to_hub && self.is_past_hub[member.index()];
        for member in search(&self.next, start, &mut self.is_seen, is_counted) {
            self.is_seen[member.index()] = false;
            mass += self.masses[member.index()];
            *steps_left = steps_left.saturating_sub(1 + self.next[member.index()].len());
        }
        mass
    }
}

/// Searches breadth-first, but enters no member that it `skips`. Marks those that it enters as seen, and returns them.
fn search(next: &Groups<Member>, start: Member, is_seen: &mut [bool], skips: impl Fn(Member) -> bool) -> Vec<Member> {
    let mut visit = |member: Member, entered: &mut Vec<Member>| {
        if !skips(member) && !is_seen[member.index()] {
            is_seen[member.index()] = true;
            entered.push(member);
        }
    };
    let mut entered = Vec::new();
    visit(start, &mut entered);
    let mut done = 0;
    while let Some(&member) = entered.get(done) {
        for &other in &next[member.index()] {
            visit(other, &mut entered);
        }
        done += 1;
    }
    entered
}
