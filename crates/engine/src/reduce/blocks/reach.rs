//! The mass that reaches a node of a directed block, and the mass that it reaches.
//!
//! Most real blocks have one giant strong component. What a hub in it reaches is summed once, and a node that leads to
//! the hub searches only the rest.

use crate::graph::Groups;
use crate::reduce::Mass;

/// Searches may take this many steps for each node and arc. A large block with no cycles would need far more.
const STEPS: usize = 16;

#[derive(Debug)]
pub(super) struct Reach {
    forwards: Direction,
    backwards: Direction,
    steps_left: usize,
}

impl Reach {
    /// No node has a mass yet.
    pub fn new(nodes: usize, arcs: &[[u32; 2]]) -> Self {
        let heads = Groups::new(nodes, arcs.iter().map(|&[tail, head]| (tail, head)));
        let tails = Groups::new(nodes, arcs.iter().map(|&[tail, head]| (head, tail)));
        let hub = (0..nodes).max_by_key(|&node| heads[node].len() * tails[node].len()).unwrap_or(0);
        let steps_left = STEPS * (nodes + arcs.len());
        Self { forwards: Direction::new(heads, hub), backwards: Direction::new(tails, hub), steps_left }
    }

    pub fn add(&mut self, node: usize, mass: Mass) {
        self.forwards.add(node, mass.target);
        self.backwards.add(node, mass.source);
    }

    /// Whether [`Self::around`] this node takes no steps, or some are left.
    pub fn can_afford(&self, node: usize) -> bool {
        self.steps_left > 0 || self.forwards.is_past_hub[node] && self.backwards.is_past_hub[node]
    }

    /// The sources that reach a node and the targets that it reaches, itself among both.
    pub fn around(&mut self, node: usize) -> Mass {
        let Self { forwards, backwards, steps_left } = self;
        let target = forwards.mass_from(node, backwards.is_past_hub[node], steps_left);
        Mass { source: backwards.mass_from(node, forwards.is_past_hub[node], steps_left), target }
    }
}

#[derive(Debug)]
struct Direction {
    next: Groups<u32>,
    masses: Vec<u64>,
    is_past_hub: Vec<bool>,
    mass_past_hub: u64,
    /// False between searches.
    is_seen: Vec<bool>,
}

impl Direction {
    fn new(next: Groups<u32>, hub: usize) -> Self {
        let (masses, is_seen, mut is_past_hub) =
            (vec![0; next.len()], vec![false; next.len()], vec![false; next.len()]);
        search(&next, hub, |node| !std::mem::replace(&mut is_past_hub[node], true));
        Self { next, masses, is_past_hub, mass_past_hub: 0, is_seen }
    }

    fn add(&mut self, node: usize, mass: u64) {
        self.masses[node] += mass;
        self.mass_past_hub += if self.is_past_hub[node] { mass } else { 0 };
    }

    fn mass_from(&mut self, start: usize, leads_to_hub: bool, steps_left: &mut usize) -> u64 {
        let Self { next, masses, is_past_hub, is_seen, .. } = self;
        let is_new = |node| !(leads_to_hub && is_past_hub[node] || std::mem::replace(&mut is_seen[node], true));
        let mut mass = if leads_to_hub { self.mass_past_hub } else { 0 };
        for node in search(next, start, is_new) {
            (is_seen[node], mass) = (false, mass + masses[node]);
            *steps_left = steps_left.saturating_sub(1 + next[node].len());
        }
        mass
    }
}

/// The nodes that a breadth-first search enters.
fn search(next: &Groups<u32>, start: usize, mut enters: impl FnMut(usize) -> bool) -> Vec<usize> {
    let (mut entered, mut at) = (Vec::from_iter(enters(start).then_some(start)), 0);
    while let Some(&node) = entered.get(at) {
        entered.extend(next[node].iter().map(|&other| other as usize).filter(|&other| enters(other)));
        at += 1;
    }
    entered
}
