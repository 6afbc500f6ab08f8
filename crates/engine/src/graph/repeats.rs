//! Merges the edges that join the same two nodes into the first of them.
//!
//! Most graphs have few repeats or none, so the work is in showing that cheaply. Edges are grouped by their first end
//! with counting sorts. A bit for each node then tells whether a group reaches any node twice, and only such a group
//! is sorted.

use std::cmp::Ordering;

use super::groups::Groups;
use super::meaning::{ParallelEdges, WeightAs};
use super::weight::Weight;
use super::weight_sum::sum_weights;
use crate::threads;

/// Takes the place of a repeat until the lists are compacted.
const REMOVED: [u32; 2] = [u32::MAX; 2];

/// Edges are sorted first into bands of nodes, and then within each band, so that both sorts stay in the cache however
/// large the graph is. There are at most 2^(`BAND_COUNT_BITS` + 1) bands, of at least 2^`MIN_BAND_BITS` nodes. Both
/// are round choices.
const BAND_COUNT_BITS: u32 = 9;
const MIN_BAND_BITS: u32 = 12;

/// A list of edges, by column.
#[derive(Debug, Default)]
pub(super) struct Edges {
    pub ends: Vec<[u32; 2]>,
    /// Empty, or one for each edge.
    pub weights: Vec<Weight>,
    /// Empty, or for each edge how many equally short parallel edges it stands for.
    pub copies: Vec<u32>,
}

/// An edge among those that share their first end.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Listed {
    second_end: u32,
    edge: u32,
}

/// The ends of an edge in an order that all its repeats share: the lower first, unless the graph is directed.
#[inline]
pub(super) fn canonical_ends([source, target]: [u32; 2], directed: bool) -> [u32; 2] {
    if directed || source < target { [source, target] } else { [target, source] }
}

impl Edges {
    /// Leaves one edge between any two nodes, in the place of the first.
    pub fn merge_repeats(&mut self, nodes: usize, directed: bool, rule: ParallelEdges, weight_as: WeightAs) {
        match rule {
            ParallelEdges::Lightest => {}
            ParallelEdges::Separate => self.copies = vec![1; self.ends.len()],
            ParallelEdges::Sum => self.weights.resize(self.ends.len(), Weight::ONE),
        }
        let repeated = find_repeats(&self.ends, nodes, directed);
        for parallel in repeated.iter().flat_map(Groups::iter) {
            self.merge(parallel, rule, weight_as);
        }
        if repeated.iter().any(|groups| !groups.is_empty()) {
            self.compact();
        }
    }

    /// Merges parallel edges, which are in their order of appearance, into the first.
    fn merge(&mut self, parallel: &[Listed], rule: ParallelEdges, weight_as: WeightAs) {
        let first = parallel[0].edge as usize;
        if rule == ParallelEdges::Sum {
            self.weights[first] = sum_weights(parallel.iter().map(|listed| (self.weights[listed.edge as usize], 1)));
        }
        for repeat in parallel[1..].iter().map(|listed| listed.edge as usize) {
            self.ends[repeat] = REMOVED;
            if rule != ParallelEdges::Sum {
                self.keep_shorter(first, repeat, weight_as);
            }
        }
    }

    /// Gives the `first` edge the weight of its `repeat` if that is shorter, or one more copy if it is as short.
    fn keep_shorter(&mut self, first: usize, repeat: usize, weight_as: WeightAs) {
        let by_length = match weight_as {
            _ if self.weights.is_empty() => Ordering::Equal,
            WeightAs::Length => self.weights[repeat].cmp(&self.weights[first]),
            WeightAs::Strength => self.weights[first].cmp(&self.weights[repeat]),
        };
        if by_length == Ordering::Less {
            self.weights[first] = self.weights[repeat];
        }
        if let Some(copies) = self.copies.get_mut(first) {
            match by_length {
                Ordering::Less => *copies = 1,
                Ordering::Equal => *copies += 1,
                Ordering::Greater => {}
            }
        }
    }

    /// Drops the edges that are [`REMOVED`] from every column.
    fn compact(&mut self) {
        fn drop_removed<T>(column: &mut Vec<T>, ends: &[[u32; 2]]) {
            let mut ends = ends.iter();
            column.retain(|_| ends.next() != Some(&REMOVED));
        }
        drop_removed(&mut self.weights, &self.ends);
        drop_removed(&mut self.copies, &self.ends);
        self.ends.retain(|&ends| ends != REMOVED);
    }
}

/// Each set of two or more edges between the same nodes, in their order of appearance. Each thread gives some.
fn find_repeats(ends: &[[u32; 2]], nodes: usize, directed: bool) -> Vec<Groups<Listed>> {
    let band_bits = nodes.max(1).ilog2().saturating_sub(BAND_COUNT_BITS).max(MIN_BAND_BITS);
    let band_size = 1 << band_bits;
    let bands = (nodes >> band_bits) + 1;
    let banded = |edge: usize| {
        let [first_end, second_end] = canonical_ends(ends[edge], directed);
        (first_end >> band_bits, (first_end & (band_size - 1), Listed { second_end, edge: edge as u32 }))
    };
    let parts = threads::map(threads::parts(ends.len()), |part| Groups::new(bands, part.map(banded)));

    // The lower end of an edge is first, so low bands are the fullest. Each thread takes every so many.
    let stride = parts.len().min(bands);
    threads::map(0..stride, |first_band| {
        let mut repeated = Groups::default();
        let mut reached = vec![0; nodes.div_ceil(64)];
        let mut sorted = Vec::new();
        for band in (first_band..bands).step_by(stride) {
            let in_band = parts.iter().flat_map(|part| &part[band]).copied();
            let by_first_end = Groups::new(nodes.min(band_size as usize), in_band);
            for group in by_first_end.iter().filter(|group| has_repeats(group, &mut reached)) {
                group.clone_into(&mut sorted);
                sorted.sort_unstable();
                for parallel in sorted.chunk_by(|one, next| one.second_end == next.second_end) {
                    if parallel.len() > 1 {
                        repeated.push(parallel.iter().copied());
                    }
                }
            }
        }
        repeated
    })
}

/// Whether two of these edges have the same second end. `reached` has one bit for each node, so that it stays in the
/// cache. All its bits are clear before and after.
fn has_repeats(group: &[Listed], reached: &mut [u64]) -> bool {
    let mut reached_twice = 0;
    for listed in group {
        let word = &mut reached[listed.second_end as usize / 64];
        let bit = 1 << (listed.second_end % 64);
        reached_twice |= *word & bit;
        *word |= bit;
    }
    for listed in group {
        reached[listed.second_end as usize / 64] = 0;
    }
    reached_twice != 0
}
