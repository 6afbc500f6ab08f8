//! Merges the segments of ways into chains from junction to junction, with the result of OSMnx's `simplify_graph`.
//!
//! A segment joins two neighbouring nodes of a way, and is one arc or two. A node is *inner* if traffic only passes
//! through it: it has two neighbours, two or four arcs, and arcs both in and out. Any other is an *endpoint*.
//!
//! ```text
//! a ⇄ · ⇄ · ⇄ b → · → c        a ⇄ b → c
//! ```
//!
//! 1. From each endpoint, every arc to an inner node is followed to the next endpoint, and becomes one chain.
//! 2. The nodes inside chains go, with all that ends at them. An arc between two nodes that stay is a chain by itself.
//! 3. A component that has no endpoint among its chains is a ring, and goes too.
//! 4. A chain and its exact reverse become one that runs both ways.
//!
//! Where ways are drawn on top of each other, a node can pass for inner though it leads nowhere, as in `a ⇄ · ⇇ b`.
//! The chain from `a` then stops short, which is why step 2 is not simply "keep the endpoints".

use std::ops::Range;

use foldhash::fast::RandomState;
use hashbrown::HashMap;

use super::extract::Extract;
use super::tags::Flow;

const NONE: u32 = u32::MAX;

pub(super) struct Segment {
    /// In the order of its way.
    ends: [u32; 2],
    /// Its position in [`Extract::ways`].
    pub way: u32,
    flow: Flow,
}

/// A segment in one direction: twice its position, plus 1 against the order of its way.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Arc(u32);

pub(super) struct Segments {
    pub list: Vec<Segment>,
    node_count: usize,
}

pub(super) struct Chain {
    pub ends: [u32; 2],
    /// Its part of [`Simplified::arcs`].
    arcs: Range<u32>,
    pub runs_both_ways: bool,
}

pub(super) struct Simplified {
    /// The nodes that stay, in the order in which the ways name them.
    pub junctions: Vec<u32>,
    /// In the order of their first segments.
    pub chains: Vec<Chain>,
    /// How many components were dropped.
    pub rings: usize,
    arcs: Vec<Arc>,
}

impl Arc {
    /// 0 along its way, and 1 against it.
    pub fn side(self) -> usize {
        self.0 as usize % 2
    }

    pub fn reversed(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl Segments {
    /// A way is cut where the file lacks a node.
    pub fn of(extract: &Extract) -> Self {
        let mut list = Vec::new();
        for (position, way) in (0..).zip(&extract.ways) {
            for pair in extract.nodes_of(way).windows(2) {
                if extract.is_placed(pair[0]) && extract.is_placed(pair[1]) {
                    list.push(Segment { ends: [pair[0], pair[1]], way: position, flow: way.street.flow });
                }
            }
        }
        Self { list, node_count: extract.node_ids.len() }
    }

    pub fn of_arc(&self, arc: Arc) -> &Segment {
        &self.list[arc.0 as usize / 2]
    }

    /// Its source and its target.
    pub fn ends(&self, arc: Arc) -> [u32; 2] {
        let ends = self.of_arc(arc).ends;
        [ends[arc.side()], ends[1 - arc.side()]]
    }

    fn open_arcs(&self) -> impl Iterator<Item = Arc> {
        (0..2 * self.list.len() as u32).map(Arc).filter(|&arc| match self.of_arc(arc).flow {
            Flow::BothWays => true,
            Flow::Forward => arc.side() == 0,
            Flow::Backward => arc.side() == 1,
        })
    }
}

impl Simplified {
    pub fn arcs_of(&self, chain: &Chain) -> &[Arc] {
        &self.arcs[chain.arcs.start as usize..chain.arcs.end as usize]
    }
}

/// As much of a node's arcs as it takes to tell an inner node, and to pass through one.
#[derive(Clone, Copy)]
struct Surroundings {
    /// The first two, or [`NONE`].
    neighbours: [u32; 2],
    /// The first arc to each of them.
    exits: [Option<Arc>; 2],
    arcs_in: u8,
    arcs_out: u8,
    /// It has a third neighbour, or is its own.
    branches: bool,
}

impl Surroundings {
    /// Of every node, given each arc with its ends.
    fn of(node_count: usize, arcs: impl Iterator<Item = (Arc, [u32; 2])>) -> Vec<Self> {
        let alone = Self { neighbours: [NONE; 2], exits: [None; 2], arcs_in: 0, arcs_out: 0, branches: false };
        let mut all = vec![alone; node_count];
        for (arc, [source, target]) in arcs {
            let from = &mut all[source as usize];
            from.arcs_out = from.arcs_out.saturating_add(1);
            from.branches |= source == target;
            if let Some(slot) = from.meet(target) {
                from.exits[slot].get_or_insert(arc);
            }
            let to = &mut all[target as usize];
            to.arcs_in = to.arcs_in.saturating_add(1);
            to.meet(source);
        }
        all
    }

    /// Records a neighbour, and returns which of the two it is.
    fn meet(&mut self, neighbour: u32) -> Option<usize> {
        let slot = self.neighbours.iter().position(|&known| known == neighbour || known == NONE);
        match slot {
            Some(slot) => self.neighbours[slot] = neighbour,
            None => self.branches = true,
        }
        slot
    }

    fn is_inner(&self) -> bool {
        let has_two_neighbours = self.neighbours[1] != NONE && !self.branches;
        let passes_traffic = self.arcs_in > 0 && self.arcs_out > 0;
        has_two_neighbours && passes_traffic && matches!(self.arcs_in.saturating_add(self.arcs_out), 2 | 4)
    }

    fn has_arcs(&self) -> bool {
        self.neighbours[0] != NONE
    }

    /// Which of an inner node's two neighbours this is.
    fn slot_of(&self, neighbour: u32) -> usize {
        usize::from(self.neighbours[1] == neighbour)
    }
}

pub(super) fn simplify(segments: &Segments) -> Simplified {
    let (mut simplified, mut stays) = follow_chains(segments);
    simplified.rings = drop_rings(&simplified, &mut stays);
    simplified.chains.retain(|chain| stays[chain.ends[0] as usize]);
    pair_reverses(&mut simplified);
    simplified.junctions = (0..segments.node_count as u32).filter(|&node| stays[node as usize]).collect();
    simplified
}

/// Steps 1 and 2. Also says of each node whether it stays.
fn follow_chains(segments: &Segments) -> (Simplified, Vec<bool>) {
    let nodes = Surroundings::of(segments.node_count, segments.open_arcs().map(|arc| (arc, segments.ends(arc))));
    let mut stays: Vec<bool> = nodes.iter().map(Surroundings::has_arcs).collect();
    // Whether an inner node has been entered from each neighbour. Parallel arcs start only one chain.
    let mut entered = vec![[false; 2]; nodes.len()];
    let mut arcs = Vec::new();
    let mut chains = Vec::new();
    for first in segments.open_arcs() {
        let [source, mut last] = segments.ends(first);
        let second = &nodes[last as usize];
        if nodes[source as usize].is_inner() || !second.is_inner() {
            continue;
        }
        if std::mem::replace(&mut entered[last as usize][second.slot_of(source)], true) {
            continue;
        }
        let start = arcs.len() as u32;
        arcs.push(first);
        let mut before = source;
        while nodes[last as usize].is_inner() {
            let here = &nodes[last as usize];
            let Some(onward) = here.exits[1 - here.slot_of(before)] else { break };
            stays[last as usize] = false;
            arcs.push(onward);
            [before, last] = segments.ends(onward);
        }
        chains.push(Chain { ends: [source, last], arcs: start..arcs.len() as u32, runs_both_ways: false });
    }

    let both_stay = |ends: [u32; 2]| ends.iter().all(|&end| stays[end as usize]);
    chains.retain(|chain| both_stay(chain.ends));
    for arc in segments.open_arcs().filter(|&arc| both_stay(segments.ends(arc))) {
        let start = arcs.len() as u32;
        arcs.push(arc);
        chains.push(Chain { ends: segments.ends(arc), arcs: start..start + 1, runs_both_ways: false });
    }
    chains.sort_by_key(|chain| arcs[chain.arcs.start as usize].0);
    (Simplified { junctions: Vec::new(), chains, rings: 0, arcs }, stays)
}

/// Step 3. Returns how many rings there were.
///
/// A node that is inner among the chains has two neighbours, so a walk from it meets an endpoint or comes round.
fn drop_rings(simplified: &Simplified, stays: &mut [bool]) -> usize {
    let chains = simplified.chains.iter().map(|chain| (simplified.arcs_of(chain)[0], chain.ends));
    let nodes = Surroundings::of(stays.len(), chains);
    let mut is_visited = vec![false; nodes.len()];
    let mut walked = Vec::new();
    let mut rings = 0;
    for start in 0..nodes.len() as u32 {
        walked.clear();
        let mut before = NONE;
        let mut here = start;
        while nodes[here as usize].is_inner() && !is_visited[here as usize] {
            is_visited[here as usize] = true;
            walked.push(here);
            let node = &nodes[here as usize];
            let onward = node.neighbours[1 - node.slot_of(before)];
            before = here;
            here = onward;
        }
        if here == start && !walked.is_empty() {
            rings += 1;
            for &node in &walked {
                stays[node as usize] = false;
            }
        }
    }
    rings
}

/// Step 4. The earlier of the two stays.
fn pair_reverses(simplified: &mut Simplified) {
    let mut paired: Vec<Chain> = Vec::new();
    // The chains of `paired` that still run one way, by the arc that their reverse would start with.
    let mut waiting: HashMap<Arc, usize, RandomState> = HashMap::default();
    for chain in std::mem::take(&mut simplified.chains) {
        let arcs = simplified.arcs_of(&chain);
        let is_reverse = |&earlier: &usize| {
            simplified.arcs_of(&paired[earlier]).iter().rev().map(|arc| arc.reversed()).eq(arcs.iter().copied())
        };
        match waiting.remove(&arcs[0]).filter(is_reverse) {
            Some(earlier) => paired[earlier].runs_both_ways = true,
            None => {
                waiting.insert(arcs[arcs.len() - 1].reversed(), paired.len());
                paired.push(chain);
            }
        }
    }
    simplified.chains = paired;
}
