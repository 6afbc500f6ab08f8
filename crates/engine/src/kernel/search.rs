//! One batch of sources, from their distances to their credit.

use super::brandes::{Demand, Return};
use super::buffer::Buffer;
use super::counting::{Counter, Counts, Full, Half, Quarter, Width};
use super::credit::Credit;
use super::dag::Dag;
use super::labels::Labels;
use super::lanes::{LANES, Lanes, Mask, with_distance};
use super::levels::Levels;
use super::reach::{Reach, Ruler};
use super::schedule::Schedule;
use super::simd::{Isa, Wide, vectorize};
use crate::graph::Adjacency;

/// A search and its scratch memory, which is reused from batch to batch and graph to graph.
///
/// Call [`Self::explore`] or [`Self::measure`], then [`Self::count_paths`], then [`Self::accumulate`].
#[derive(Debug)]
pub(crate) struct Search {
    isa: Isa,
    levels: Levels,
    labels: Labels,
    schedule: Schedule,
    dag: Dag,
    counts: Counts,
    scratch: Buffer,
    absorbed: Vec<(u32, Lanes)>,
}

impl Search {
    pub fn new(isa: Isa) -> Self {
        let (levels, labels, schedule, dag, counts, scratch, absorbed) = Default::default();
        Self { isa, levels, labels, schedule, dag, counts, scratch, absorbed }
    }

    /// Whether a graph is searched by levels, which costs a visit for each level that holds a node.
    pub fn goes_by_levels(graph: &Adjacency) -> bool {
        graph.lengths.is_empty() && (graph.by_levels || graph.is_small_world())
    }

    /// About the memory that a search of this graph takes. The tape is allowed a few visits a node, and two links an
    /// arc, or four where lanes meet an arc at different levels.
    pub fn bytes(graph: &Adjacency) -> u64 {
        let far = graph.shape().longest + 1;
        let (row, links) = match Self::goes_by_levels(graph) {
            true => (3 * size_of::<Lanes>(), 4 * 24),
            false => (2 * size_of::<Lanes>() + with_distance!(far, D => size_of::<[D; LANES]>()), 2 * 20),
        };
        ((row + 64) * graph.nodes() + links * graph.arc_count()) as u64
    }

    /// Finds the shortest paths from up to 32 distinct sources.
    pub fn explore(&mut self, graph: &Adjacency, sources: &[u32]) {
        self.explore_within(graph, sources, u64::MAX);
    }

    /// Like [`Self::explore`], but goes no farther than `limit`, and touches nothing beyond it.
    pub fn explore_within(&mut self, graph: &Adjacency, sources: &[u32], limit: u64) {
        if Self::goes_by_levels(graph) {
            let Self { levels, dag, .. } = self;
            vectorize!(self.isa, vector => levels.search(vector, graph, sources, limit, dag));
        } else {
            self.measure(graph, sources, limit);
        }
    }

    /// Like [`Self::explore_within`], and keeps the [`Self::distances`].
    pub fn measure(&mut self, graph: &Adjacency, sources: &[u32], limit: u64) {
        let Self { labels, schedule, .. } = self;
        let far = limit.min(graph.shape().longest) + 1;
        with_distance!(far, D => {
            vectorize!(self.isa, vector => labels.search::<_, D>(vector, graph, sources, far, schedule))
        });
        schedule.order(graph, sources, &mut self.dag);
    }

    /// A node's distance in each lane of the last [`Self::measure`], or [`super::UNREACHED`].
    #[inline]
    pub fn distances(&self, node: u32) -> [u64; LANES] {
        self.labels.distances(node)
    }

    /// Sums each lane's distances to the nodes that have a mass. It comes before [`Self::keep_paths_to`].
    pub fn reach(&self, masses: &[f64], ruler: Ruler) -> Reach {
        if self.dag.levels.is_empty() {
            vectorize!(self.isa, _vector => Reach::by_labels(&self.labels, masses, ruler))
        } else {
            vectorize!(self.isa, vector => Reach::by_levels(vector, &self.dag, masses, ruler))
        }
    }

    /// Forgets the paths that lead to no node with a weight, so that neither pass spends time on them.
    pub fn keep_paths_to(&mut self, weights: &[f64]) {
        vectorize!(self.isa, vector => self.dag.keep_paths_to(vector, weights));
    }

    /// The tail, head and lanes of the arcs on shortest paths, in an order that is topological in each lane.
    pub fn links(&self) -> impl DoubleEndedIterator<Item = (u32, u32, Mask)> {
        self.dag.links()
    }

    /// Counts shortest paths. One that enters a node counts `ways[node]` times.
    pub fn count_paths(&mut self, ways: &[f64]) {
        if !self.dag.levels.is_empty() {
            self.dag.place_links(ways.len());
        }
        self.counts.count(self.isa, &self.dag, ways, &mut self.scratch);
    }

    /// Whether the last path counts outgrew `f64`.
    pub fn has_too_many_paths(&self) -> bool {
        self.counts.width == Width::Wide
    }

    /// The last path count of a node that was reached, unless it [`Self::has_too_many_paths`].
    #[inline]
    pub fn paths(&self, node: u32, lane: usize) -> f64 {
        self.counts.get(node, lane)
    }

    /// Credits the nodes or arcs that the demand passes, and returns what absorbing nodes took in.
    /// It needs the `ways` that the paths were counted with.
    pub fn accumulate(&mut self, ways: &[f64], demand: Demand, credit: &mut Credit) -> &[(u32, Lanes)] {
        self.absorbed.clear();
        match self.counts.width {
            Width::Quarter => vectorize!(self.isa, vector => self.accumulate_in(Quarter(vector), ways, demand, credit)),
            Width::Half => vectorize!(self.isa, vector => self.accumulate_in(Half(vector), ways, demand, credit)),
            Width::Full => vectorize!(self.isa, vector => self.accumulate_in(Full(vector), ways, demand, credit)),
            Width::Wide => self.accumulate_in(Full(Wide), ways, demand, credit),
        }
        &self.absorbed
    }

    #[inline(always)]
    fn accumulate_in<C: Counter>(&mut self, counter: C, ways: &[f64], demand: Demand, credit: &mut Credit) {
        let (dag, counts, absorbed) = (&self.dag, self.counts.rows.rows(), &mut self.absorbed);
        Return { counter, dag, ways, demand, counts, credit, absorbed }.run(&mut self.scratch);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn credit(isa: Isa, graph: &Adjacency, sources: &[u32], weights: &[f64]) -> Vec<f64> {
        let (mut search, mut credit) = (Search::new(isa), Credit::none(graph, false));
        search.explore(graph, sources);
        search.count_paths(&graph.ways);
        search.accumulate(&graph.ways, Demand::product(&Lanes([1.0; LANES]), weights), &mut credit);
        credit.scores
    }

    //   1 - 2
    // 0       5     with a × b ways above, and c below
    //   3 - 4
    #[test]
    fn counts_at_the_edge_of_each_width_stay_exact() {
        let edges = [[0, 1], [1, 2], [2, 5], [0, 3], [3, 4], [4, 5]];
        let products = [[2, 32_766], [255, 257], [256, 256], [1, 70_000], [60_000, 60_000], [4096, 4096], [4097, 4097]];
        for (isa, lengths) in Isa::available().into_iter().flat_map(|isa| [(isa, &[][..]), (isa, &[2; 6])]) {
            for [a, b, c] in products.iter().flat_map(|&[a, b]| [1, 2, 3, 4].map(|c| [a, b, c].map(f64::from))) {
                let mut graph = Adjacency::from_edges(6, true, &edges, lengths);
                graph.ways = vec![1.0, a, b, c, 1.0, 1.0];
                let below = credit(isa, &graph, &[0], &[0.0, 0.0, 0.0, 0.0, 0.0, 1.0])[4];
                assert!((below * (a * b + c) / c - 1.0).abs() < 1e-15, "{isa:?}: {a} × {b} + {c}");
            }
        }
    }

    #[test]
    fn a_node_that_each_lane_reaches_at_another_level_is_credited_in_all() {
        let edges: Vec<[u32; 2]> = (1..32).map(|node| [node - 1, node]).collect();
        let mut path = Adjacency::from_edges(32, false, &edges, &[]);
        path.by_levels = true;
        let expected: Vec<f64> = (0..32).map(|node| f64::from(2 * node * (31 - node))).collect();
        assert_eq!(credit(Isa::available()[0], &path, &Vec::from_iter(0..32), &[1.0; 32]), expected);
    }
}
