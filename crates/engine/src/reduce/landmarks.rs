//! Orders the nodes of a small world so that the sources of a batch see the rest of it alike.
//!
//! Most shortest paths of a small world pass a few nodes of high degree, the *landmarks*. The first of them is the *hub*.
//! A node's *profile* is its distance to each landmark, less that to the hub:
//!
//! ```text
//! a - b - hub - L - c         to the hub   to L   profile
//!                         a       2         3       +1
//!                         b       1         2       +1
//!                         c       2         1       -1
//! ```
//!
//! The kernels start their lanes so that they reach the hub together. Sources of one profile, as a and b, then reach
//! every landmark together, and share most of their visits and links. So the nodes are split in two by their profiles,
//! again and again, down to single batches. All of it is in whole numbers, and so the same on every machine.

use std::array::from_fn;
use std::cmp::Reverse;

use crate::graph::{Adjacency, Groups};
use crate::threads;

/// One for each bit of a word. With half as many, email-Enron has a fifth more links.
const LANDMARKS: usize = u64::BITS as usize;
/// The search from the landmarks passes over all nodes in each level, and so ends at this one. A round choice.
const MAX_HOPS: u8 = 64;
const UNREACHED: u8 = u8::MAX;
/// Profiles are cut off at this difference, which also stands for a landmark that is out of reach. A round choice.
const MAX_DIFFERENCE: i16 = 8;
/// A split is fitted to at most this many nodes, in this many rounds. Round choices.
const MAX_SAMPLE: usize = 96;
const ROUNDS: usize = 4;
/// Each side of a split has at least one in this many of the nodes, which bounds the depth. A round choice.
const MAX_NODES_PER_SIDE: usize = 16;
/// The first splits make this many parts for each thread to go on with. A round choice.
const PARTS_PER_THREAD: usize = 2;
/// A [`Direction`] counts in this many parts of a hop.
const PARTS_PER_HOP: i32 = 256;

/// By landmark, a difference of distances plus [`MAX_DIFFERENCE`].
type Profile = [u8; LANDMARKS];
/// By landmark, a difference of two mean profiles.
type Direction = [i16; LANDMARKS];

/// The nodes of highest degree that paths can pass, the hub first. `tails` are those of the arcs into each node.
pub(super) fn choose(graph: &Adjacency, tails: &Groups<u32>) -> Vec<u32> {
    let rank = |&node: &u32| (Reverse(graph.arcs(node).len() as u64 * tails[node as usize].len() as u64), node);
    let mut nodes: Vec<u32> = (0..graph.nodes() as u32).collect();
    if nodes.len() > LANDMARKS {
        nodes.select_nth_unstable_by_key(LANDMARKS, rank);
        nodes.truncate(LANDMARKS);
    }
    nodes.sort_unstable_by_key(rank);
    nodes
}

/// Rearranges `sources` into runs of `batch` with like profiles. Where profiles tie, sources keep their order.
pub(super) fn gather_alike(sources: &mut [u32], batch: usize, landmarks: &[u32], graph: &Adjacency) {
    let mut profiles = hops_to(landmarks, graph);
    let hops_to_hub: Vec<u8> = profiles.iter().map(|hops| hops[0]).collect();
    threads::update(&mut profiles, |_, hops| *hops = profile_of(hops));
    Splitter::new(&profiles, &hops_to_hub, batch).arrange(sources);
}

/// The distance from each node to each landmark, by one breadth-first search with a bit for each. In each level every node
/// looks at the heads of its own arcs, so that threads share nothing that they write.
fn hops_to(landmarks: &[u32], graph: &Adjacency) -> Vec<[u8; LANDMARKS]> {
    let mut hops = vec![[UNREACHED; LANDMARKS]; graph.nodes()];
    let mut before = vec![0u64; graph.nodes()];
    let mut reached = before.clone();
    for (bit, &landmark) in landmarks.iter().enumerate() {
        reached[landmark as usize] = 1 << bit;
    }
    let all = reached.iter().fold(0, |all, bits| all | bits);
    for distance in 0..MAX_HOPS {
        if reached == before {
            break;
        }
        threads::update(&mut hops, |node, hops| {
            let mut new = reached[node] ^ before[node];
            while new != 0 {
                hops[new.trailing_zeros() as usize] = distance;
                new &= new - 1;
            }
        });
        std::mem::swap(&mut before, &mut reached);
        threads::update(&mut reached, |node, bits| {
            *bits = before[node];
            if *bits != all {
                *bits |= graph.heads[node].iter().fold(0, |bits, &head| bits | before[head as usize]);
            }
        });
    }
    hops
}

fn profile_of(hops: &[u8; LANDMARKS]) -> Profile {
    // A node with no way to the hub is set apart from the others, by counting from 0.
    let to_hub = if hops[0] == UNREACHED { 0 } else { i16::from(hops[0]) };
    from_fn(|at| ((i16::from(hops[at]) - to_hub).clamp(-MAX_DIFFERENCE, MAX_DIFFERENCE) + MAX_DIFFERENCE) as u8)
}

/// How far a profile lies in a direction.
fn project(profile: &Profile, direction: &Direction) -> i32 {
    profile.iter().zip(direction).map(|(&hops, &weight)| i32::from(hops) * i32::from(weight)).sum()
}

/// The mean of some profiles, in [`PARTS_PER_HOP`]. They are at most [`MAX_SAMPLE`].
fn mean<'a>(profiles: impl Iterator<Item = &'a Profile>) -> Direction {
    let mut sums = [0u16; LANDMARKS];
    let mut count = 0;
    for profile in profiles {
        for (sum, &hops) in sums.iter_mut().zip(profile) {
            *sum += u16::from(hops);
        }
        count += 1;
    }
    // One division serves all the landmarks.
    let share = (PARTS_PER_HOP << 8) / count.max(1);
    from_fn(|at| ((i32::from(sums[at]) * share) >> 8) as i16)
}

/// A direction in which the profiles differ much. It starts as that of one of them from their mean. Each round then turns it
/// towards the mean of those that lie on its side, as the method of two means does.
fn widest_direction(sample: &[&Profile]) -> Direction {
    let centre = mean(sample.iter().copied());
    let from_centre = |point: Direction| from_fn(|at| point[at] - centre[at]);
    let mut direction = from_centre(mean(sample.last().copied().into_iter()));
    for _ in 0..ROUNDS {
        let total: i64 = sample.iter().map(|profile| i64::from(project(profile, &direction))).sum();
        let is_beyond = |profile: &&Profile| i64::from(project(profile, &direction)) * sample.len() as i64 >= total;
        direction = from_centre(mean(sample.iter().copied().filter(is_beyond)));
    }
    direction
}

/// The highest value of the lower part, where sorted values are cut in two parts of the least variance.
fn best_cut(sorted: &[i32]) -> i32 {
    let count = sorted.len() as i64;
    let total: i64 = sorted.iter().map(|&value| i64::from(value)).sum();
    let mut below = 0;
    let between_parts = (1..count).zip(sorted).map(|(lower, &value)| {
        below += i64::from(value);
        let gap = (total * lower - below * count) / count;
        (gap * gap / (lower * (count - lower)), value)
    });
    between_parts.max().map_or(0, |(_, value)| value)
}

struct Splitter<'a> {
    /// Both are by node.
    profiles: &'a [Profile],
    hops_to_hub: &'a [u8],
    batch: usize,
    /// Scratch memory of one split.
    keys: Vec<(i32, u32)>,
    later: Vec<u32>,
}

impl<'a> Splitter<'a> {
    fn new(profiles: &'a [Profile], hops_to_hub: &'a [u8], batch: usize) -> Self {
        Self { profiles, hops_to_hub, batch, keys: Vec::new(), later: Vec::new() }
    }

    fn arrange(&mut self, nodes: &mut [u32]) {
        // Splits are uneven, so there are several parts for each thread.
        let max_part = (nodes.len() / (PARTS_PER_THREAD * threads::budget())).max(self.batch);
        if threads::budget() == 1 || nodes.len() * LANDMARKS < threads::MIN_PART {
            return self.split_down_to(self.batch, nodes, &mut drop);
        }
        let mut parts = Vec::new();
        self.split_down_to(max_part, nodes, &mut |part| parts.push(part));
        let &mut Self { profiles, hops_to_hub, batch, .. } = self;
        threads::map(parts, |part| Splitter::new(profiles, hops_to_hub, batch).split_down_to(batch, part, &mut drop));
    }

    /// Splits until no part is larger than `size`, and gives `each` those.
    fn split_down_to<'n>(&mut self, size: usize, nodes: &'n mut [u32], each: &mut impl FnMut(&'n mut [u32])) {
        if nodes.len() <= size {
            return each(nodes);
        }
        let count = self.split(nodes);
        let (first, second) = nodes.split_at_mut(count);
        self.split_down_to(size, first, each);
        self.split_down_to(size, second, each);
    }

    /// Moves whole batches of the nodes to the front, and returns how many nodes those are.
    fn split(&mut self, nodes: &mut [u32]) -> usize {
        let (direction, cut) = self.fit(nodes);
        let profiles = self.profiles;
        self.keys.resize(nodes.len(), (0, 0));
        threads::update(&mut self.keys, |at, key| {
            *key = (project(&profiles[nodes[at] as usize], &direction), at as u32)
        });

        let batches = nodes.len().div_ceil(self.batch);
        let fewest = batches.div_ceil(MAX_NODES_PER_SIDE);
        let below_cut = self.keys.iter().filter(|&&(place, _)| place <= cut).count();
        let wanted = if below_cut == nodes.len() { nodes.len() / 2 } else { below_cut };
        let count = self.batch * ((wanted + self.batch / 2) / self.batch).clamp(fewest, batches - fewest);

        // The selection leaves the keys in no defined order, so it only finds the first key of the second side.
        let first_later = *self.keys.clone().select_nth_unstable(count).1;
        self.later.clear();
        let mut kept = 0;
        for (at, &key) in self.keys.iter().enumerate() {
            if key < first_later {
                nodes[kept] = nodes[at];
                kept += 1;
            } else {
                self.later.push(nodes[at]);
            }
        }
        nodes[count..].copy_from_slice(&self.later);
        count
    }

    /// The direction of a split, and the place of its cut.
    fn fit(&self, nodes: &[u32]) -> (Direction, i32) {
        let sampled = || nodes.iter().step_by(nodes.len().div_ceil(MAX_SAMPLE)).map(|&node| node as usize);
        let sample: Vec<&Profile> = sampled().map(|node| &self.profiles[node]).collect();
        let mut direction = widest_direction(&sample);
        let mut places: Vec<i32> = sample.iter().map(|profile| project(profile, &direction)).collect();

        // The side nearer to the hub goes first. Its nodes are then the targets of more searches, which end sooner.
        let mean_place = places.iter().sum::<i32>() / places.len() as i32;
        let outwards =
            |(node, &place): (usize, &i32)| i64::from(self.hops_to_hub[node]) * i64::from(place - mean_place);
        if sampled().zip(&places).map(outwards).sum::<i64>() < 0 {
            direction = direction.map(|weight| -weight);
            places.iter_mut().for_each(|place| *place = -*place);
        }
        places.sort_unstable();
        (direction, best_cut(&places))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    // 2 -> 1 -> 0 -> 3 -> 4
    #[test]
    fn hops_follow_the_arcs_to_each_landmark() {
        let graph = Adjacency::from_edges(5, true, &[[2, 1], [1, 0], [0, 3], [3, 4]], &[]);
        let hops = hops_to(&[0, 3], &graph);
        let to_both: Vec<&[u8]> = hops.iter().map(|hops| &hops[..2]).collect();
        assert_eq!(to_both, [[0, 1], [1, 2], [2, 3], [UNREACHED, 0], [UNREACHED; 2]]);
    }

    /// Landmarks 0 to 3 form a ring. Every fourth other node hangs from the same one, at a depth of 1 or 2.
    #[test]
    fn nodes_that_leave_by_one_landmark_share_a_batch_however_far_they_are_from_it() {
        let ring = (0..4).map(|node| [node, (node + 1) % 4]);
        let trees = (4..128).map(|node| [node, if node < 64 { node % 4 } else { node - 60 }]);
        let graph = Adjacency::from_edges(128, false, &Vec::from_iter(ring.chain(trees)), &[]);
        let mut sources = Vec::from_iter(0..128);
        gather_alike(&mut sources, 32, &[0, 1, 2, 3], &graph);
        for batch in sources.chunks(32) {
            assert_eq!(batch, Vec::from_iter((batch[0] % 4..128).step_by(4)));
        }
    }
}
