//! The Louvain method (Blondel, Guillaume, Lambiotte and Lefebvre, "Fast unfolding of communities in
//! large networks", 2008), revisiting only the nodes whose neighbours moved (Ozaki and others, 2016).

use std::collections::VecDeque;

use fastrand::Rng;

use crate::graph::{Groups, NONE};
use crate::shuffle::shuffle;

/// Nodes are shuffled in runs of this many, which keeps their lists in the cache.
const RUN: usize = 16;

/// The communities of one level as the nodes of the next.
struct Level {
    /// Each neighbour, and how many arcs lead to it.
    neighbours: Groups<(u32, u32)>,
    /// The arcs out of each node, those that stay inside it too.
    degrees: Vec<u32>,
}

/// The community of each node.
pub(super) fn louvain(neighbours: &Groups<u32>, seed: u64) -> Vec<u32> {
    let mut random = Rng::with_seed(seed);
    let degrees = neighbours.iter().map(|around| around.len() as u32).collect();
    let mut level = Level { neighbours: neighbours.map(|&other| (other, 1)), degrees };
    let mut cluster_of: Vec<u32> = (0..neighbours.len() as u32).collect();
    loop {
        let mut community_of = level.move_nodes(neighbours.items().len() as u64, &mut random);
        let communities = close_gaps(&mut community_of);
        if communities == community_of.len() {
            return cluster_of;
        }
        level = level.contract(&community_of, communities);
        cluster_of.iter_mut().for_each(|cluster| *cluster = community_of[*cluster as usize]);
    }
}

/// Renumbers labels from 0 in order of first appearance, and returns their count.
fn close_gaps(labels: &mut [u32]) -> usize {
    let (mut renamed, mut count) = (vec![NONE; labels.len()], 0);
    for label in labels {
        let name = &mut renamed[*label as usize];
        if *name == NONE {
            (*name, count) = (count, count + 1);
        }
        *label = *name;
    }
    count as usize
}

/// Sums arcs by community.
struct Tally {
    arcs: Vec<u32>,
    touched: Vec<u32>,
}

impl Tally {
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

    fn drain(&mut self) -> impl Iterator<Item = (u32, u32)> {
        self.touched.drain(..).map(|community| (community, std::mem::take(&mut self.arcs[community as usize])))
    }
}

impl Level {
    /// Moves nodes to the neighbouring community that raises modularity most. Gains are whole numbers,
    /// so each move raises it strictly and the loop ends.
    fn move_nodes(&self, all_arcs: u64, random: &mut Rng) -> Vec<u32> {
        let nodes = self.degrees.len();
        let mut community_of: Vec<u32> = (0..nodes as u32).collect();
        let mut volumes = self.degrees.clone();
        let mut order = community_of.clone();
        let mut runs: Vec<&mut [u32]> = order.chunks_mut(RUN).collect();
        shuffle(&mut runs, random);
        runs.iter_mut().for_each(|run| shuffle(run, random));
        let mut queue: VecDeque<u32> = runs.into_iter().flatten().map(|node| *node).collect();
        let (mut is_queued, mut tally) = (vec![true; nodes], Tally::new(nodes));
        while let Some(node) = queue.pop_front() {
            let node = node as usize;
            let (home, degree) = (community_of[node], self.degrees[node]);
            is_queued[node] = false;
            volumes[home as usize] -= degree;
            tally.add(&self.neighbours[node], &community_of);
            let gain = |community: u32, arcs: u32| {
                i128::from(u64::from(arcs) * all_arcs)
                    - i128::from(u64::from(degree) * u64::from(volumes[community as usize]))
            };
            let mut best = (gain(home, tally.arcs[home as usize]), home);
            for (community, arcs) in tally.drain() {
                if gain(community, arcs) > best.0 {
                    best = (gain(community, arcs), community);
                }
            }
            volumes[best.1 as usize] += degree;
            if best.1 != home {
                community_of[node] = best.1;
                for &(other, _) in &self.neighbours[node] {
                    if community_of[other as usize] != best.1
                        && !std::mem::replace(&mut is_queued[other as usize], true)
                    {
                        queue.push_back(other);
                    }
                }
            }
        }
        community_of
    }

    fn contract(&self, community_of: &[u32], communities: usize) -> Self {
        let members = Groups::new(communities, community_of.iter().copied().zip(0u32..));
        let (mut neighbours, mut tally) = (Groups::default(), Tally::new(communities));
        for (community, members) in (0..).zip(members.iter()) {
            members.iter().for_each(|&node| tally.add(&self.neighbours[node as usize], community_of));
            neighbours.push(tally.drain().filter(|&(other, _)| other != community));
        }
        let degrees = members.iter().map(|members| members.iter().map(|&node| self.degrees[node as usize]).sum());
        Self { neighbours, degrees: degrees.collect() }
    }
}
