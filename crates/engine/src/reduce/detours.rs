//! Finds edges that a detour strictly beats. No shortest path uses one, so every measure is the same without them.
//!
//! ```text
//! a ---5--- c      The edge from a to c is beaten, since the way through b is 4 long.
//!  \       /       At a length of 4 it would tie, and stay.
//!   1 -b- 3
//! ```
//!
//! A shortest path holds no beaten edge, so all can go at once. In a small world with varied lengths they are most of
//! the edges, and what is left has new leaves, cuts and twins. To find every one would take a search from every node,
//! so two cheaper tests find most:
//!
//! 1. **Landmarks.** Long ways lead through the hubs. One whole search from a hub beats every edge that is longer than
//!    the way from its tail to the hub and on to its head.
//! 2. **Nearby searches.** Each node searches outwards for a fixed number of steps, and finds the short detours.
//!
//! Each component is tested by itself, so what goes does not depend on the rest of the graph, nor on the threads.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::components::roots;
use crate::graph::Groups;
use crate::threads;

/// A smaller component takes no time to search as it is. A round choice.
const MIN_EDGES: usize = 48;
/// A component with fewer edges for each node is nearly a tree, or a road network, and has few to lose.
const MIN_EDGES_PER_NODE: f64 = 1.45;
/// Landmarks are searched so many at a time, side by side, for at most so many rounds. With these and the next three
/// numbers, 32% of the edges of email-Enron are left at lengths of 1 to 100, where a search from every node leaves 31%.
const LANDMARKS_PER_ROUND: usize = 2;
const MAX_ROUNDS: usize = 16;
/// A test goes on only while it beats more than one edge in this many.
const MAX_EDGES_PER_BEATEN: usize = 40;
/// A nearby search scans this many arcs for each of its node's own.
const STEPS_PER_ARC: usize = 16;
/// The nearby searches are first tried from one node in this many.
const PROBE_STRIDE: usize = 32;
/// A thread is started for so many edges, and takes about so many turns at the nearby searches. Round choices.
const EDGES_PER_THREAD: usize = 4096;
const JOBS_PER_THREAD: usize = 8;

/// Far enough that no path is as long, and near enough that two of them add without overflow.
const UNREACHED: u64 = u64::MAX / 2;

/// Whether each edge was found to be beaten. There is a length for each.
pub(crate) fn find_beaten(nodes: usize, directed: bool, edges: &[[u32; 2]], lengths: &[u64]) -> Vec<bool> {
    let mut is_beaten = vec![false; edges.len()];
    let root = roots(nodes, edges);
    // By root, and then each node's number in its component.
    let mut sizes = vec![0; nodes];
    let mut numbers = Vec::with_capacity(nodes);
    for &root in &root {
        numbers.push(sizes[root as usize]);
        sizes[root as usize] += 1;
    }
    let by_root = Groups::new(nodes, edges.iter().map(|&[tail, _]| root[tail as usize]).zip(0u32..));

    for (own_edges, &size) in by_root.iter().zip(&sizes) {
        let own_lengths = own_edges.iter().map(|&edge| lengths[edge as usize]);
        if !is_worth_testing(size, own_lengths) {
            continue;
        }
        let describe = |&original: &u32| Edge {
            ends: edges[original as usize].map(|end| numbers[end as usize]),
            length: lengths[original as usize],
            original,
        };
        let mut component = Component::new(size as usize, directed, own_edges.iter().map(describe).collect());
        threads::with_budget(threads::budget().min(own_edges.len().div_ceil(EDGES_PER_THREAD)), || {
            component.drop_by_landmarks();
            component.drop_by_nearby_searches();
        });
        for &edge in own_edges {
            is_beaten[edge as usize] = true;
        }
        for edge in component.edges {
            is_beaten[edge.original as usize] = false;
        }
    }
    is_beaten
}

fn is_worth_testing(nodes: u32, mut lengths: impl ExactSizeIterator<Item = u64> + Clone) -> bool {
    if lengths.len() < MIN_EDGES || (lengths.len() as f64) < MIN_EDGES_PER_NODE * f64::from(nodes) {
        return false;
    }
    // A detour has two edges or more.
    let shortest = lengths.clone().min().unwrap_or(0);
    lengths.any(|length| length > 2 * shortest)
}

#[derive(Clone, Copy, Debug)]
struct Edge {
    ends: [u32; 2],
    length: u64,
    /// Its number in the graph.
    original: u32,
}

#[derive(Clone, Copy, Debug, Default)]
struct Arc {
    length: u64,
    head: u32,
    /// An index into [`Component::edges`].
    edge: u32,
}

struct Component {
    nodes: usize,
    directed: bool,
    /// Those that are not known to be beaten, the shortest first.
    edges: Vec<Edge>,
}

impl Component {
    fn new(nodes: usize, directed: bool, mut edges: Vec<Edge>) -> Self {
        edges.sort_by_key(|edge| edge.length);
        Self { nodes, directed, edges }
    }

    /// The arcs out of each node, the shortest first.
    fn arcs(&self, is_backwards: bool) -> Groups<Arc> {
        let both = self.edges.iter().zip(0..).map(|(&Edge { ends: [u, v], length, .. }, edge)| {
            [(u, Arc { length, head: v, edge }), (v, Arc { length, head: u, edge })]
        });
        if self.directed {
            Groups::new(self.nodes, both.map(|both| both[usize::from(is_backwards)]))
        } else {
            Groups::new(self.nodes, both.flatten())
        }
    }

    fn drop_by_landmarks(&mut self) {
        for landmarks in self.hubs().chunks(LANDMARKS_PER_ROUND) {
            let forwards = self.arcs(false);
            let backwards = self.directed.then(|| self.arcs(true));
            let search = |&landmark: &u32| {
                let from = Search::everywhere(&forwards, landmark);
                (backwards.as_ref().map(|backwards| Search::everywhere(backwards, landmark)), from)
            };
            let distances: Vec<(Option<Vec<u64>>, Vec<u64>)> = threads::map(landmarks, search);

            let before = self.edges.len();
            for (to, from) in &distances {
                let to = to.as_ref().unwrap_or(from);
                self.edges.retain(|&Edge { ends: [u, v], length, .. }| length <= to[u as usize] + from[v as usize]);
            }
            if (before - self.edges.len()) * MAX_EDGES_PER_BEATEN <= before {
                break;
            }
        }
    }

    /// The nodes of highest degree, the highest first.
    fn hubs(&self) -> Vec<u32> {
        let mut degrees = vec![[0u64; 2]; self.nodes];
        for &Edge { ends: [tail, head], .. } in &self.edges {
            degrees[tail as usize][0] += 1;
            degrees[head as usize][1] += 1;
        }
        let rank = |&node: &u32| {
            let [leaving, entering] = degrees[node as usize];
            (Reverse(if self.directed { leaving * entering } else { leaving + entering }), node)
        };
        let mut hubs: Vec<u32> = (0..self.nodes as u32).collect();
        let count = (LANDMARKS_PER_ROUND * MAX_ROUNDS).min(self.nodes - 1);
        hubs.select_nth_unstable_by_key(count, rank);
        hubs.truncate(count);
        hubs.sort_unstable_by_key(rank);
        hubs
    }

    fn drop_by_nearby_searches(&mut self) {
        let arcs = self.arcs(false);
        let beaten_from = |nodes: &[u32]| -> Vec<u32> {
            let job = |nodes: &&[u32]| {
                let mut search = Search::new(self.nodes);
                let mut beaten = Vec::new();
                nodes.iter().for_each(|&node| search.nearby(&arcs, node, &mut beaten));
                beaten
            };
            let jobs: Vec<&[u32]> = nodes.chunks(nodes.len().div_ceil(JOBS_PER_THREAD * threads::budget())).collect();
            threads::map(&jobs, job).concat()
        };
        let (probes, others): (Vec<u32>, Vec<u32>) =
            (0..self.nodes as u32).partition(|&node| (node as usize).is_multiple_of(PROBE_STRIDE));
        let mut beaten = beaten_from(&probes);
        let probed: usize = probes.iter().map(|&node| arcs[node as usize].len()).sum();
        if beaten.len() * MAX_EDGES_PER_BEATEN > probed {
            beaten.extend(beaten_from(&others));
        }

        let mut is_beaten = vec![false; self.edges.len()];
        for edge in beaten {
            is_beaten[edge as usize] = true;
        }
        let mut is_beaten = is_beaten.into_iter();
        self.edges.retain(|_| is_beaten.next() == Some(false));
    }
}

/// Dijkstra's search, with limits.
struct Search {
    /// The length of some path to each node, or [`UNREACHED`].
    distances: Vec<u64>,
    reached: Vec<u32>,
    queue: BinaryHeap<Reverse<(u64, u32)>>,
}

impl Search {
    fn new(nodes: usize) -> Self {
        Self { distances: vec![UNREACHED; nodes], reached: Vec::new(), queue: BinaryHeap::new() }
    }

    /// The distance to every node.
    fn everywhere(arcs: &Groups<Arc>, start: u32) -> Vec<u64> {
        let mut search = Self::new(arcs.len());
        search.run(arcs, start, UNREACHED, usize::MAX);
        search.distances
    }

    /// Appends the edges out of a node to whose heads it finds a shorter way.
    fn nearby(&mut self, arcs: &Groups<Arc>, start: u32, beaten: &mut Vec<u32>) {
        let own = &arcs[start as usize];
        let [_, .., longest] = own else { return };
        self.run(arcs, start, longest.length, STEPS_PER_ARC * own.len());
        beaten.extend(own.iter().filter(|arc| self.distances[arc.head as usize] < arc.length).map(|arc| arc.edge));
        for node in self.reached.drain(..) {
            self.distances[node as usize] = UNREACHED;
        }
        self.queue.clear();
    }

    /// Follows the paths that are shorter than `radius`, for at most so many arcs.
    fn run(&mut self, arcs: &Groups<Arc>, start: u32, radius: u64, mut steps_left: usize) {
        self.improve(start, 0);
        while let Some(Reverse((distance, node))) = self.queue.pop() {
            if distance > self.distances[node as usize] {
                continue;
            }
            for arc in arcs[node as usize].iter().take_while(|arc| distance + arc.length < radius) {
                if steps_left == 0 {
                    return;
                }
                steps_left -= 1;
                self.improve(arc.head, distance + arc.length);
            }
        }
    }

    #[inline]
    fn improve(&mut self, node: u32, distance: u64) {
        let known = &mut self.distances[node as usize];
        if distance < *known {
            if *known == UNREACHED {
                self.reached.push(node);
            }
            *known = distance;
            self.queue.push(Reverse((distance, node)));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::oracle::{self, Case};

    fn small_world(directed: bool, seed: u64) -> Case {
        let mut random = fastrand::Rng::with_seed(seed);
        let pairs = (0..40).flat_map(|u| (0..40).map(move |v| [u, v]));
        let edges: Vec<[u32; 2]> = pairs.filter(|[u, v]| (u < v || directed && u > v) && random.u8(..5) == 0).collect();
        let lengths = edges.iter().map(|_| random.u64(1..=12)).collect();
        Case { lengths, on_edges: true, ..Case::plain(directed, edges) }
    }

    #[test]
    fn most_edges_that_score_nothing_are_found_and_no_others() {
        for seed in 0..12 {
            let case = small_world(seed % 2 == 0, seed);
            let scores = oracle::betweenness(case.network());
            let is_beaten = find_beaten(case.masses.len(), case.directed, &case.edges, &case.lengths);
            assert!(is_beaten.iter().zip(&scores).all(|(&is_beaten, &score)| !is_beaten || score == 0.0), "{seed}");
            let found = is_beaten.iter().filter(|&&is_beaten| is_beaten).count();
            let unused = scores.iter().filter(|&&score| score == 0.0).count();
            assert!(unused > 20 && 2 * found > unused, "{found} of {unused}");
        }
    }

    #[test]
    fn what_a_component_loses_does_not_depend_on_the_others() {
        let [first, second] = [1, 2].map(|seed| small_world(false, seed));
        let shifted = second.edges.iter().map(|ends| ends.map(|end| end + 40));
        let edges: Vec<[u32; 2]> = first.edges.iter().copied().chain(shifted).collect();
        let together = find_beaten(80, false, &edges, &[&first.lengths[..], &second.lengths].concat());
        assert_eq!(
            together[first.edges.len()..],
            threads::with_budget(2, || find_beaten(40, false, &second.edges, &second.lengths))
        );
    }
}
