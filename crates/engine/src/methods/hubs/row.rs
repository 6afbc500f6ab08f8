//! One source's row of the paper's matrices D and Λ, and the dependencies that follow from it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::sample::Sample;
use crate::graph::Adjacency;
use crate::kernel::{Credit, MAX_PATHS, UNREACHED};

/// [`Self::forward`] fills it for a source, and [`Self::backward`] reads it. Its memory serves the next source too.
#[derive(Debug, Default)]
pub(super) struct Row {
    distances: Vec<u64>,
    paths: Vec<f64>,
    /// (1 + δ(v)) / λ(v), with masses in place of the 1.
    coefficients: Vec<f64>,
    /// Hubs, by their distance.
    queue: BinaryHeap<Reverse<(u64, u32)>>,
    by_distance: Vec<(u64, u32)>,
}

impl Row {
    /// Does the work of steps 4 to 6 of algorithm 1 in one pass, for one source: Dijkstra's algorithm on the hubs, each
    /// of which hands its paths on along its legs. A path is counted once, at its last hub.
    pub fn forward(&mut self, sample: &Sample, source: u32) {
        let Self { distances, paths, queue, .. } = self;
        distances.clear();
        distances.resize(sample.nodes(), UNREACHED);
        paths.clear();
        paths.resize(sample.nodes(), 0.0);
        distances[source as usize] = 0;
        paths[source as usize] = 1.0;
        queue.push(Reverse((0, source)));
        while let Some(Reverse((to_hub, hub))) = queue.pop() {
            if to_hub > distances[hub as usize] {
                continue;
            }
            let legs = sample.legs_from(hub);
            let paths_to_hub = paths[hub as usize];
            let mut at = 0;
            while let Some(leg) = legs.get(at) {
                at += 1;
                let node = leg.node as usize;
                let distance = to_hub + leg.distance;
                if distance > distances[node] {
                    // A shorter way to this node is also shorter to all that lies behind it.
                    at += leg.followers as usize;
                } else if distance == distances[node] {
                    paths[node] += paths_to_hub * leg.paths;
                } else {
                    distances[node] = distance;
                    paths[node] = paths_to_hub * leg.paths;
                    if sample.is_hub(leg.node) {
                        queue.push(Reverse((distance, leg.node)));
                    }
                }
            }
        }
    }

    pub fn has_too_many_paths(&self) -> bool {
        self.paths.iter().any(|&paths| paths > MAX_PATHS)
    }

    /// Brandes' recurrence (the paper's theorem 1.1), from the greatest distance down. The distances alone tell which
    /// arcs lie on shortest paths, so there are no lists of predecessors.
    pub fn backward(&mut self, graph: &Adjacency, source_mass: f64, weights: &[f64], credit: &mut Credit) {
        let Self { distances, paths, coefficients, by_distance, .. } = self;
        coefficients.resize(graph.nodes(), 0.0);
        by_distance.clear();
        by_distance.extend(distances.iter().copied().zip(0..).filter(|&(distance, _)| distance != UNREACHED));
        by_distance.sort_unstable_by_key(|&(distance, _)| Reverse(distance));
        for &(distance, node) in by_distance.iter() {
            let here = node as usize;
            // The sum of the successors' coefficients.
            let mut onward = 0.0;
            for (arc, &head) in graph.arcs(node).zip(graph.neighbours(node)) {
                if distances[head as usize] == distance + graph.length(arc) {
                    onward += coefficients[head as usize];
                    if credit.on_arcs {
                        credit.scores[arc] += paths[here] * coefficients[head as usize];
                    }
                }
            }
            if !credit.on_arcs && distance > 0 {
                credit.scores[here] += paths[here] * onward;
            }
            coefficients[here] = (onward + source_mass * weights[here] / paths[here]) * graph.ways[here];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::Workspace;
    use crate::methods::hubs::sample::sample_size;

    /// The sources are the first nodes of a long ring, so the first draw leaves the rest of it without a hub.
    #[test]
    fn a_sample_that_misses_a_long_path_is_drawn_again() {
        let edges: Vec<[u32; 2]> = (0..400).map(|node| [node, (node + 1) % 400]).collect();
        let (ring, workspace) = (Adjacency::from_edges(400, false, &edges, &[]), Workspace::default());
        let sources: Vec<u32> = (0..sample_size(&ring) as u32).collect();
        assert!(Sample::of(&ring, &sources, 20, &workspace).is_none());
        for seed in 0..20 {
            let (sample, mut row) = (Sample::verified(&ring, &sources, seed, &workspace).unwrap(), Row::default());
            row.forward(&sample, 0);
            assert_eq!(row.distances, (0..400).map(|node: u64| node.min(400 - node)).collect::<Vec<_>>());
            assert_eq!(row.paths, (0..400).map(|node| if node == 200 { 2.0 } else { 1.0 }).collect::<Vec<_>>());
        }
    }
}
