//! Brandes' second pass over the tape of a batch ("A faster algorithm for betweenness centrality", 2001).
//!
//! | in the paper | here |
//! | --- | --- |
//! | σ(v) | `paths` |
//! | (1 + δ(v)) / σ(v) | the *coefficient*, which a node's row holds once it has been visited |
//! | δ(v) | `paths` × the sum of the successors' coefficients, which is `onward` |

use super::buffer::Buffer;
use super::counting::Counter;
use super::credit::Credit;
use super::dag::Dag;
use super::lanes::{Lanes, Mask, Row, bits, parts};
use super::simd::Arithmetic;

/// How many links or visits ahead rows are fetched into the cache.
const LOOK_AHEAD: usize = 8;

/// What each lane delivers to each node: `rows[row_of[node]] × weights[node]`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Demand<'a> {
    pub rows: &'a [Lanes],
    /// If empty, every node has row 0.
    pub row_of: &'a [u32],
    pub weights: &'a [f64],
    /// The lanes in which a node takes in the flow that would pass through it, and earns nothing.
    /// If empty, none does.
    pub absorbing: &'a [Mask],
    /// Whether each shortest path carries all of it, as in stress, and not a share.
    pub on_each_path: bool,
}

impl<'a> Demand<'a> {
    /// Every pair weighs its source's mass times its target's.
    pub fn product(source_masses: &'a Lanes, weights: &'a [f64]) -> Self {
        Self { rows: std::slice::from_ref(source_masses), row_of: &[], weights, absorbing: &[], on_each_path: false }
    }
}

/// Sends the demand back to the sources, crediting what it passes.
pub(super) struct Return<'a, C: Counter> {
    pub counter: C,
    pub dag: &'a Dag,
    pub ways: &'a [f64],
    pub demand: Demand<'a>,
    pub counts: &'a [C::Row],
    pub credit: &'a mut Credit,
    /// What absorbing nodes take in. It is 0 in their other lanes.
    pub absorbed: &'a mut Vec<(u32, Lanes)>,
}

impl<A: Arithmetic, C: Counter<Math = A>> Return<'_, C> {
    #[inline(always)]
    pub fn run(mut self, scratch: &mut Buffer) {
        if self.dag.levels.is_empty() {
            self.by_links(scratch.rows_mut(self.ways.len()));
        } else {
            self.by_levels(scratch.rows_mut(2 * self.dag.widest()));
        }
    }

    /// Each node has a row, and each link a mask.
    #[inline(always)]
    fn by_links(&mut self, rows: &mut [Row<A::Part>]) {
        let (math, [nodes, visit_lanes]) = (self.counter.math(), self.dag.visits.all());
        let [tails, heads, link_lanes, arcs] = self.dag.links.all();
        let mut left = tails.len();
        for (index, (&node, &lanes)) in nodes.iter().zip(visit_lanes).enumerate().rev() {
            let later = nodes[index.saturating_sub(LOOK_AHEAD)] as usize;
            math.prefetch(rows, later);
            math.prefetch(self.counts, later);
            let (mut onward, end) = ([math.splat(0.0); _], left);
            while left > 0 && (tails[left - 1] == node) & (link_lanes[left - 1] & lanes != 0) {
                left -= 1;
                let (lanes, row) = (link_lanes[left], &rows[heads[left] as usize]);
                onward = parts!(|at| math.add_where(onward[at], bits(lanes, at), row[at]));
            }
            self.visit::<true>(index < self.dag.sources, node as usize, lanes, onward, &mut rows[node as usize]);
            if self.credit.on_arcs {
                for link in left..end {
                    let (paths, row) = (self.paths(node as usize, link_lanes[link]), &rows[heads[link] as usize]);
                    let flow = parts!(|at| math.mul(paths[at], math.keep(bits(link_lanes[link], at), row[at])));
                    self.credit.scores[arcs[link] as usize] += math.total(flow);
                }
            }
        }
    }

    /// Each visit of two levels has a row that is 0 outside its lanes, so that links need no masks.
    #[inline(always)]
    fn by_levels(&mut self, rows: &mut [Row<A::Part>]) {
        let (math, dag) = (self.counter.math(), self.dag);
        let (mut above, mut below) = rows.split_at_mut(rows.len() / 2);
        for depth in (0..dag.levels.len()).rev() {
            let (visits, links) = dag.level(depth);
            let [later_nodes, _] = dag.visits.slices(visits.start + LOOK_AHEAD..visits.end + LOOK_AHEAD);
            let [_, later_heads] = dag.places.slices(links.start + LOOK_AHEAD..links.end + LOOK_AHEAD);
            let ([nodes, lanes], [.., arcs]) = (dag.visits.slices(visits), dag.links.slices(links.clone()));
            let ([tails, heads], mut link) = (dag.places.slices(links), 0);
            let (later_heads, heads) = (&later_heads[..tails.len()], &heads[..tails.len()]);
            for (place, (((&node, &lanes), &later), row)) in
                (0..).zip(nodes.iter().zip(lanes).zip(later_nodes).zip(&mut *above))
            {
                math.prefetch(self.counts, later as usize);
                let mut onward = [math.splat(0.0); _];
                macro_rules! gather {
                    ($row:ident $(, $also:expr)?) => {
                        while tails.get(link) == Some(&place) {
                            math.prefetch(below, later_heads[link] as usize);
                            let $row = &below[heads[link] as usize];
                            onward = parts!(|at| math.add(onward[at], $row[at]));
                            $($also;)?
                            link += 1;
                        }
                    };
                }
                if self.credit.on_arcs {
                    // The sum fills half of AVX2's registers, so these are better read from memory than spilled.
                    let paths = self.paths(node as usize, lanes);
                    let (paths, scores) = (std::hint::black_box(&paths), &mut self.credit.scores[..]);
                    gather!(row, scores[arcs[link] as usize] += math.total(parts!(|at| math.mul(paths[at], row[at]))));
                } else {
                    gather!(row);
                }
                self.visit::<false>(depth == 0, node as usize, lanes, onward, row);
            }
            (above, below) = (below, above);
        }
    }

    /// The path counts of a node in these lanes, and 0 in the others.
    #[inline(always)]
    fn paths(&self, node: usize, lanes: Mask) -> Row<A::Part> {
        parts!(|at| self.counter.math().keep(bits(lanes, at), self.counter.part(&self.counts[node], at)))
    }

    /// Credits a node, and writes its coefficient to these lanes of `row`. The others stay if it is `SHARED`, and
    /// are 0 if not.
    #[inline(always)]
    fn visit<const SHARED: bool>(
        &mut self,
        is_source: bool,
        node: usize,
        lanes: Mask,
        onward: Row<A::Part>,
        row: &mut Row<A::Part>,
    ) {
        let (counter, math, demand) = (self.counter, self.counter.math(), &self.demand);
        let absorbing = demand.absorbing.get(node).map_or(0, |absorbing| absorbing & lanes);
        let (open, counts) = (lanes & !absorbing, &self.counts[node]);
        let (weight, ways) = (demand.weights[node], math.splat(self.ways[node]));
        if absorbing != 0 {
            std::hint::cold_path();
            let paths = self.paths(node, absorbing);
            let flow = parts!(|at| math.lower(math.mul(paths[at], onward[at])));
            self.absorbed.push((node as u32, bytemuck::cast(flow)));
            *row = parts!(|at| math.keep(!bits(absorbing, at), row[at]));
        }
        let mut passing = math.splat(0.0);
        macro_rules! write_with {
            (|$at:ident, $paths:ident| $coefficient:expr) => {
                let _: Row<()> = parts!(|$at| {
                    let (open, $paths) = (bits(open, $at), counter.part(counts, $at));
                    passing = math.add_where(passing, open, math.mul($paths, onward[$at]));
                    let coefficient = math.mul($coefficient, ways);
                    row[$at] =
                        if SHARED { math.select(open, coefficient, row[$at]) } else { math.keep(open, coefficient) };
                });
            };
        }
        let mut arriving = 0.0;
        if weight == 0.0 {
            write_with!(|at, paths| onward[at]);
        } else {
            let masses = demand.rows[demand.row_of.get(node).map_or(0, |&row| row as usize)].parts();
            macro_rules! delivered {
                ($at:ident) => {
                    math.mul(math.lift(masses[$at]), math.splat(weight))
                };
            }
            if demand.on_each_path {
                write_with!(|at, paths| math.add(onward[at], delivered!(at)));
            } else {
                write_with!(|at, paths| math.add(onward[at], math.per_path(delivered!(at), paths)));
            }
            if self.credit.endpoints && !is_source {
                arriving = math.total(parts!(|at| math.keep(bits(open, at), delivered!(at))));
            }
        }
        if !self.credit.on_arcs && (self.credit.endpoints || !is_source) {
            self.credit.scores[node] += math.total_of_part(passing) + arriving;
        }
    }
}
