//! The Louvain method (Blondel, Guillaume, Lambiotte and Lefebvre, "Fast unfolding of communities in
//! large networks", 2008), revisiting only the nodes whose neighbours moved (Ozaki and others, 2016).
//!
//! Each level starts with every node in a community of its own, and moves nodes while that raises modularity. The
//! communities are then the nodes of the next level. It ends at a level where nothing moves.

use std::collections::VecDeque;

use fastrand::Rng;

use crate::graph::{Groups, NONE};
use crate::shuffle::shuffle;

/// Nodes are shuffled in runs of this many, which keeps their lists in the cache. A round choice.
const RUN: usize = 16;

/// The community of each node, numbered from 0 with no gaps.
pub(super) fn louvain(neighbours: &Groups<u32>, seed: u64) -> Vec<u32> {
    let mut random = Rng::with_seed(seed);
    let all_arcs = neighbours.items().len() as u64;
    let degrees = neighbours.iter().map(|around| around.len() as u32).collect();
    let mut level = Level { neighbours: neighbours.map(|&other| (other, 1)), degrees };
    // For each node of the graph, the node of `level` that holds it.
    let mut cluster_of: Vec<u32> = (0..neighbours.len() as u32).collect();
    loop {
        let mut community_of = level.move_nodes(all_arcs, &mut random);
        let communities = close_gaps(&mut community_of);
        if communities == community_of.len() {
            return cluster_of;
        }
        level = level.contract(&community_of, communities);
        for cluster in &mut cluster_of {
            *cluster = community_of[*cluster as usize];
        }
    }
}

/// The graph of one level.
struct Level {
    /// Each neighbour, and how many arcs lead to it.
    neighbours: Groups<(u32, u32)>,
    /// The arcs out of each node, those that stay inside it too.
    degrees: Vec<u32>,
}

impl Level {
    /// Moves nodes to the neighbouring community that raises modularity most, and returns the community of each. Gains
    /// are whole numbers, so each move raises it strictly and the loop ends.
    fn move_nodes(&self, all_arcs: u64, random: &mut Rng) -> Vec<u32> {
        let nodes = self.degrees.len();
        let mut community_of: Vec<u32> = (0..nodes as u32).collect();
        // The sum of the degrees in each community.
        let mut volumes = self.degrees.clone();
        let mut queue = shuffled_nodes(nodes, random);
        let mut is_queued = vec![true; nodes];
        let mut arcs_to = ArcsByCommunity::new(nodes);
        while let Some(node) = queue.pop_front() {
            let node = node as usize;
            let home = community_of[node];
            let degree = self.degrees[node];
            is_queued[node] = false;

            volumes[home as usize] -= degree;
            arcs_to.add(&self.neighbours[node], &community_of);
            // What joining a community adds to modularity, times `all_arcs`² / 2.
            let gain = |community: u32, arcs: u32| {
                i128::from(u64::from(arcs) * all_arcs)
                    - i128::from(u64::from(degree) * u64::from(volumes[community as usize]))
            };
            let mut best = home;
            let mut best_gain = gain(home, arcs_to.arcs[home as usize]);
            for (community, arcs) in arcs_to.drain() {
                if gain(community, arcs) > best_gain {
                    best = community;
                    best_gain = gain(community, arcs);
                }
            }
            volumes[best as usize] += degree;

            if best != home {
                community_of[node] = best;
                for &(other, _) in &self.neighbours[node] {
                    if community_of[other as usize] != best && !is_queued[other as usize] {
                        is_queued[other as usize] = true;
                        queue.push_back(other);
                    }
                }
            }
        }
        community_of
    }

    /// The next level, which has a node for each community.
    fn contract(&self, community_of: &[u32], communities: usize) -> Self {
        let members = Groups::new(communities, community_of.iter().copied().zip(0u32..));
        let mut next = Self { neighbours: Groups::default(), degrees: Vec::with_capacity(communities) };
        let mut arcs_to = ArcsByCommunity::new(communities);
        for (community, members) in (0..).zip(members.iter()) {
            for &node in members {
                arcs_to.add(&self.neighbours[node as usize], community_of);
            }
            next.neighbours.push(arcs_to.drain().filter(|&(other, _)| other != community));
            next.degrees.push(members.iter().map(|&node| self.degrees[node as usize]).sum());
        }
        next
    }
}

/// Runs of nodes in a random order, and the nodes of each run too.
fn shuffled_nodes(nodes: usize, random: &mut Rng) -> VecDeque<u32> {
    let mut order: Vec<u32> = (0..nodes as u32).collect();
    let mut runs: Vec<&mut [u32]> = order.chunks_mut(RUN).collect();
    shuffle(&mut runs, random);
    let mut queue = VecDeque::with_capacity(nodes);
    for run in runs {
        shuffle(run, random);
        queue.extend(run.iter().copied());
    }
    queue
}

/// Renumbers labels from 0 in order of first appearance, and returns their count.
fn close_gaps(labels: &mut [u32]) -> usize {
    let mut renamed = vec![NONE; labels.len()];
    let mut count = 0;
    for label in labels {
        let name = &mut renamed[*label as usize];
        if *name == NONE {
            *name = count;
            count += 1;
        }
        *label = *name;
    }
    count as usize
}

/// Sums arcs by the community that they lead to. Emptying it costs only what was added.
struct ArcsByCommunity {
    arcs: Vec<u32>,
    touched: Vec<u32>,
}

impl ArcsByCommunity {
    fn new(communities: usize) -> Self {
        Self { arcs: vec![0; communities], touched: Vec::new() }
    }

    fn add(&mut self, neighbours: &[(u32, u32)], community_of: &[u32]) {
        for &(other, arcs) in neighbours {
            let community = community_of[other as usize];
            if self.arcs[community as usize] == 0 {
                self.touched.push(community);
            }
            self.arcs[community as usize] += arcs;
        }
    }

    /// Each community and its arcs. Run to its end, it leaves all sums at 0.
    fn drain(&mut self) -> impl Iterator<Item = (u32, u32)> {
        self.touched.drain(..).map(|community| (community, std::mem::take(&mut self.arcs[community as usize])))
    }
}
