//! What a search is asked for, and when each of its lanes starts.
//!
//! Lanes share the work on a node only if they get there together. In a small world most of the graph lies beyond its hub,
//! so the lanes start at such times that all reach the hub at once:
//!
//! ```text
//! a ── b ── hub ── x ── y         source   to the hub   delay   at the hub, x and y
//!           │                       a          2          0        2, 3, 4
//!           c                       b, c       1          1        2, 3, 4
//! ```

use super::lanes::{LANES, UNREACHED};

/// The sources of one search, and what is known that may shorten it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Batch<'a> {
    /// Up to 32 distinct nodes, `sources[i]` in lane `i`.
    pub sources: &'a [u32],
    /// The search goes no farther than this, and costs only what lies within it.
    pub limit: u64,
    /// By node, what it weighs as a target. Paths that lead to no weight may be left out. If empty, none is.
    pub weights: &'a [f64],
    /// By node, its distance to the hub, or [`UNREACHED`]. If empty, all lanes start at once. It changes no path.
    pub to_hub: &'a [u64],
}

impl<'a> Batch<'a> {
    /// Every shortest path from these sources.
    pub fn of(sources: &'a [u32]) -> Self {
        Self { sources, limit: u64::MAX, weights: &[], to_hub: &[] }
    }

    /// By lane, how long it waits. The source farthest from the hub starts first, along with any that has no way there.
    pub(super) fn delays(self) -> [u64; LANES] {
        let to_hub = |&source: &u32| self.to_hub.get(source as usize).copied().filter(|&length| length != UNREACHED);
        let farthest = self.sources.iter().filter_map(to_hub).max().unwrap_or(0);
        let mut delays = [0; LANES];
        for (delay, source) in delays.iter_mut().zip(self.sources) {
            *delay = to_hub(source).map_or(0, |length| farthest - length);
        }
        delays
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use fastrand::Rng;

    use super::*;
    use crate::graph::Adjacency;
    use crate::kernel::{Credit, Demand, Isa, Lanes, Search};
    use crate::oracle::{self, Case};
    use crate::reduce::Mass;

    /// Sparse enough to be some levels deep. The first `sources` nodes have a source mass, and a few a target mass.
    fn random_case(sources: usize, random: &mut Rng) -> Case {
        let nodes = random.u32(LANES as u32..60);
        let directed = random.bool();
        let mut edges = BTreeSet::from([[0, nodes - 1]]);
        for _ in 0..2 * nodes {
            let [u, v] = [random.u32(..nodes), random.u32(..nodes)];
            if u != v {
                edges.insert(if directed || u < v { [u, v] } else { [v, u] });
            }
        }
        let mut case = Case::plain(directed, edges.into_iter().collect());
        let nodes_per_target = random.u8(1..12);
        for (node, mass) in case.masses.iter_mut().enumerate() {
            let source = u64::from(node < sources) * random.u64(1..4);
            *mass = Mass { source, target: u64::from(random.u8(..nodes_per_target) == 0) };
        }
        if random.u8(..3) == 0 {
            case.lengths = case.edges.iter().map(|_| random.u64(1..4)).collect();
        }
        case.on_edges = random.bool();
        case
    }

    /// The distances from a source, by Bellman and Ford's method.
    fn distances(case: &Case, source: usize) -> Vec<u64> {
        let graph = Adjacency::from_edges(case.masses.len(), case.directed, &case.edges, &case.lengths);
        let mut distances = vec![UNREACHED; graph.nodes()];
        distances[source] = 0;
        let mut before = Vec::new();
        while before != distances {
            before = distances.clone();
            for (arc, (tail, head)) in graph.ends().enumerate() {
                let through_tail = distances[tail as usize].saturating_add(graph.length(arc));
                distances[head as usize] = distances[head as usize].min(through_tail);
            }
        }
        distances
    }

    /// The oracle knows no limit, so it gets one source at a time, with the targets that are near enough.
    fn exact_within(limit: u64, case: &Case) -> Vec<f64> {
        let of_source = |source: usize| {
            let mut alone = case.clone();
            for (node, (mass, distance)) in alone.masses.iter_mut().zip(distances(case, source)).enumerate() {
                mass.source *= u64::from(node == source);
                mass.target *= u64::from(distance <= limit);
            }
            oracle::betweenness(alone.network())
        };
        let add = |sums: Vec<f64>, more: Vec<f64>| sums.iter().zip(more).map(|(sum, more)| sum + more).collect();
        (0..LANES).map(of_source).reduce(add).unwrap()
    }

    fn scores(case: &Case, batch: Batch, prune: bool, search: &mut Search) -> Vec<f64> {
        let mut graph = Adjacency::from_edges(case.masses.len(), case.directed, &case.edges, &case.lengths);
        graph.by_levels = case.lengths.is_empty();
        let mut credit = Credit::none(&graph, case.on_edges);
        let masses = Lanes::of(case.masses.iter().map(|mass| mass.source as f64));
        let mut paths = search.find_paths_of(&graph, batch).count(&graph.ways, prune.then_some(batch.weights));
        paths.accumulate(Demand::product(&masses, batch.weights), &mut credit);
        credit.into_scores(&graph)
    }

    #[test]
    fn lanes_reach_the_hub_together() {
        let batch = Batch { to_hub: &[0, 5, UNREACHED, 2], ..Batch::of(&[3, 2, 1, 0]) };
        assert_eq!(batch.delays()[..4], [3, 0, 0, 5]);
    }

    #[test]
    fn any_delays_and_targets_give_the_exact_scores_within_any_limit() {
        let random = &mut Rng::with_seed(1);
        let mut searches: Vec<Search> = Isa::available().into_iter().map(Search::new).collect();
        for _ in 0..100 {
            let sources = Vec::from_iter(0..random.u32(1..=LANES as u32));
            let case = random_case(sources.len(), random);
            let weights: Vec<f64> = case.masses.iter().map(|mass| mass.target as f64).collect();
            let to_hub: Vec<u64> = weights.iter().map(|_| [0, 1, 2, 3, 9, UNREACHED][random.usize(..6)]).collect();
            let limit = if random.bool() { u64::MAX } else { random.u64(..6) };
            let prune = random.bool();

            let batch = Batch { sources: &sources, limit, weights: &weights, to_hub: &to_hub };
            let found: Vec<_> = searches.iter_mut().map(|search| scores(&case, batch, prune, search)).collect();
            oracle::assert_close(&found[0], &exact_within(limit, &case), &case);
            assert!(found.iter().all(|other| *other == found[0]), "the instruction sets differ");
        }
    }
}
