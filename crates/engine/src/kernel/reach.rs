//! Sums over the distances of a search, for closeness, harmonic and graph centrality.

use serde::{Deserialize, Serialize};

use super::dag::Dag;
use super::labels::{Labels, UNREACHED};
use super::lanes::{LANES, Lanes, bits, parts};
use super::simd::Vector;

/// Turns a distance in a block into steps of the graph's own scale: ⌊distance × `times` / `over`⌋.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Ruler {
    pub times: u64,
    pub over: u64,
}

impl Ruler {
    #[inline(always)]
    fn steps(self, distance: u64) -> f64 {
        (if self.over == 1 { distance * self.times } else { distance * self.times / self.over }) as i64 as f64
    }
}

/// For each lane, over the other nodes that it reaches.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reach {
    pub nodes: Lanes,
    pub distances: Lanes,
    /// A distance of 0 adds 0.
    pub reciprocals: Lanes,
    pub farthest: Lanes,
}

impl Reach {
    const NOWHERE: Self =
        Self { nodes: Lanes::ZERO, distances: Lanes::ZERO, reciprocals: Lanes::ZERO, farthest: Lanes::ZERO };

    #[inline(always)]
    pub(super) fn by_levels<V: Vector>(vector: V, dag: &Dag, masses: &[f64], ruler: Ruler) -> Self {
        let mut reach = Self::NOWHERE;
        for (depth, level) in (1..).zip(dag.levels.windows(2)) {
            let (mut counts, [nodes, lanes]) =
                (*Lanes::ZERO.parts(), dag.visits.slices(level[0].visits..level[1].visits));
            for (&node, &lanes) in nodes.iter().zip(lanes) {
                let lanes = if masses[node as usize] > 0.0 { lanes } else { 0 };
                counts = parts!(|at| vector.add_where(counts[at], bits(lanes, at), vector.splat(1.0)));
            }
            reach.add(bytemuck::cast(counts), Lanes([ruler.steps(depth); LANES]));
        }
        reach
    }

    #[inline(always)]
    pub(super) fn by_labels(labels: &Labels, masses: &[f64], ruler: Ruler) -> Self {
        let mut reach = Self::NOWHERE;
        for &node in labels.reached().iter().filter(|&&node| masses[node as usize] > 0.0) {
            let (mut counts, mut steps) = (Lanes::ZERO, Lanes::ZERO);
            for (lane, distance) in labels.distances(node).into_iter().enumerate() {
                let distance = if distance == UNREACHED { 0 } else { distance };
                (counts[lane], steps[lane]) = (if distance > 0 { 1.0 } else { 0.0 }, ruler.steps(distance));
            }
            reach.add(counts, steps);
        }
        reach
    }

    /// In each lane, `counts` nodes that are `steps` away.
    #[inline(always)]
    fn add(&mut self, counts: Lanes, steps: Lanes) {
        for lane in 0..LANES {
            let (count, steps) = (counts[lane], if counts[lane] > 0.0 { steps[lane] } else { 0.0 });
            self.nodes[lane] += count;
            self.distances[lane] += count * steps;
            self.reciprocals[lane] += if steps > 0.0 { count / steps } else { 0.0 };
            self.farthest[lane] = if steps > self.farthest[lane] { steps } else { self.farthest[lane] };
        }
    }
}
