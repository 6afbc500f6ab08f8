//! Sums over the distances of a search, for closeness, harmonic and graph centrality.
//!
//! They need no path counts. The labels kernel has kept its distances, and on a tape in levels a node's distance is the
//! depth of its visit. Only nodes with a mass count, each once: one without is a virtual node, or no target.

use serde::{Deserialize, Serialize};

use super::labels::{Labels, UNREACHED};
use super::lanes::{LANES, Lanes, bits, parts};
use super::simd::ops::Vector;
use super::tape::Tape;

/// Turns a distance in a block into steps of the graph's own scale: ⌊distance × `times` / `over`⌋.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename = "Ruler")]
pub(crate) struct DistanceScale {
    pub times: u64,
    pub over: u64,
}

impl DistanceScale {
    #[inline(always)]
    fn steps(self, distance: u64) -> f64 {
        // The test spares the usual case a division, and a signed number converts to a float in one instruction.
        let steps = if self.over == 1 { distance * self.times } else { distance * self.times / self.over };
        steps as i64 as f64
    }
}

/// For each lane, sums over the other nodes that it reaches.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reach {
    /// How many they are.
    pub nodes: Lanes,
    /// Σ d.
    pub distances: Lanes,
    /// Σ 1/d, to which a distance of 0 adds 0.
    pub reciprocals: Lanes,
    /// The greatest d.
    pub farthest: Lanes,
}

impl Reach {
    const NOWHERE: Self =
        Self { nodes: Lanes::ZERO, distances: Lanes::ZERO, reciprocals: Lanes::ZERO, farthest: Lanes::ZERO };

    /// Counts the visits of each level but that of the sources.
    #[inline(always)]
    pub(super) fn by_levels<V: Vector>(vector: V, tape: &Tape, masses: &[f64], scale: DistanceScale) -> Self {
        let mut reach = Self::NOWHERE;
        for depth in 1..tape.level_count() {
            let [nodes, lanes] = tape.visits.slices(tape.level(depth).visits);
            let mut counts = *Lanes::ZERO.parts();
            for (&node, &lanes) in nodes.iter().zip(lanes) {
                let lanes = if masses[node as usize] > 0.0 { lanes } else { 0 };
                counts = parts!(|at| vector.add_where(counts[at], bits(lanes, at), vector.splat(1.0)));
            }
            reach.add(bytemuck::cast(counts), Lanes([scale.steps(depth as u64); LANES]));
        }
        reach
    }

    /// Adds the row of each node that was reached.
    #[inline(always)]
    pub(super) fn by_labels(labels: &Labels, masses: &[f64], scale: DistanceScale) -> Self {
        let mut reach = Self::NOWHERE;
        for &node in labels.reached().iter().filter(|&&node| masses[node as usize] > 0.0) {
            let mut counts = Lanes::ZERO;
            let mut steps = Lanes::ZERO;
            for (lane, distance) in labels.distances(node).into_iter().enumerate() {
                // A lane that does not reach the node is like the one that starts there: neither counts it.
                let distance = if distance == UNREACHED { 0 } else { distance };
                counts[lane] = if distance > 0 { 1.0 } else { 0.0 };
                steps[lane] = scale.steps(distance);
            }
            reach.add(counts, steps);
        }
        reach
    }

    /// Adds, in each lane, `counts` nodes that are `steps` away.
    #[inline(always)]
    fn add(&mut self, counts: Lanes, steps: Lanes) {
        for lane in 0..LANES {
            let count = counts[lane];
            let steps = if count > 0.0 { steps[lane] } else { 0.0 };
            self.nodes[lane] += count;
            self.distances[lane] += count * steps;
            self.reciprocals[lane] += if steps > 0.0 { count / steps } else { 0.0 };
            self.farthest[lane] = if steps > self.farthest[lane] { steps } else { self.farthest[lane] };
        }
    }
}
