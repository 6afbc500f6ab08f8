//! Brandes' second pass, backwards over the tape ("A faster algorithm for betweenness centrality", 2001).
//!
//! The paper sums the dependency δ(v) = Σ σ(v) / σ(w) × (1 + δ(w)) over the successors w of v. With σ(v) taken out of
//! the sum, each term depends on w alone. So a link costs one addition of rows, and only a visit divides.
//!
//! | in the paper | here | meaning |
//! | --- | --- | --- |
//! | σ(v) | `paths` | the shortest paths from the source to v |
//! | 1 | `delivered` | what the pair of the source and v weighs, by the [`Demand`] |
//! | (1 + δ(v)) / σ(v) | *coefficient* | the flow on each one path into v |
//! | δ(v) / σ(v) | `onward` | the sum of the coefficients of v's successors |
//! | δ(v) | `paths` × `onward` | the flow through v, which is its credit |
//!
//! The flow on an arc is its tail's `paths` times its head's coefficient. In one lane, from 0, with every pair weighing 1:
//!
//! ```text
//!  0 ── 1       visit   paths   onward   credit   coefficient
//!  │    │         3       2       0        0       0 + 1/2
//!  2 ── 3         2       1      1/2      1/2     1/2 + 1/1
//!                 1       1      1/2      1/2     1/2 + 1/1
//!                 0       1       3       none, but 3 with endpoints
//! ```

use std::hint::{black_box, cold_path};

use super::buffer::Buffer;
use super::counter::Counter;
use super::credit::Credit;
use super::demand::Demand;
use super::lanes::{Lanes, Mask, Row, bits, for_each_part, parts};
use super::simd::ops::Arithmetic;
use super::tape::{Layout, Level, Tape, ahead};

/// How many links or visits ahead rows are fetched into the cache. A round choice, within the slack of the tape.
const LOOK_AHEAD: usize = 8;

/// Whether the row that a visit writes belongs to its node, whose other lanes must stay, or to the visit alone.
const NODE_ROW: bool = true;
const VISIT_ROW: bool = false;

/// One run of the pass. It sends the demand back to the sources, and credits what that passes.
pub(super) struct Accumulation<'a, C: Counter> {
    pub counter: C,
    pub tape: &'a Tape,
    /// By node: the ways through it, and the path counts that were made with them.
    pub ways: &'a [f64],
    pub counts: &'a [C::Row],
    pub demand: Demand<'a>,
    pub credit: &'a mut Credit,
    /// Gets each visit of an absorbing node, with what it took in. That is 0 in the other lanes.
    pub absorbed: &'a mut Vec<(u32, Lanes)>,
}

impl<A: Arithmetic, C: Counter<Math = A>> Accumulation<'_, C> {
    /// `scratch` holds the coefficients meanwhile.
    #[inline(always)]
    pub fn run(mut self, scratch: &mut Buffer) {
        match self.tape.layout() {
            Layout::Topological => self.by_links(scratch.rows_mut(self.ways.len())),
            Layout::Levels => self.by_levels(scratch.rows_mut(2 * self.tape.widest_level())),
        }
    }

    /// Each node has a row of coefficients, and each link reads it under its mask.
    #[inline(always)]
    fn by_links(&mut self, rows: &mut [Row<A::Part>]) {
        let math = self.counter.math();
        let [nodes, visit_lanes] = self.tape.visits.all();
        let [tails, heads, link_lanes, arcs] = self.tape.links.all();
        // The links from here on have been replayed.
        let mut first = tails.len();
        for (index, (&node, &lanes)) in nodes.iter().zip(visit_lanes).enumerate().rev() {
            let later = nodes[index.saturating_sub(LOOK_AHEAD)] as usize;
            math.prefetch(rows, later);
            math.prefetch(self.counts, later);

            // A link belongs to this visit if it has the same tail and some of the same lanes.
            let end = first;
            let mut onward = [math.splat(0.0); _];
            while first > 0 && (tails[first - 1] == node) & (link_lanes[first - 1] & lanes != 0) {
                first -= 1;
                let lanes = link_lanes[first];
                let row = &rows[heads[first] as usize];
                onward = parts!(|at| math.add_where(onward[at], bits(lanes, at), row[at]));
            }

            let is_source = index < self.tape.sources;
            self.visit::<NODE_ROW>(is_source, node as usize, lanes, onward, &mut rows[node as usize]);
            if self.credit.on_arcs {
                for link in first..end {
                    let paths = self.paths(node as usize, link_lanes[link]);
                    let row = &rows[heads[link] as usize];
                    let flow = parts!(|at| math.mul(paths[at], math.keep(bits(link_lanes[link], at), row[at])));
                    self.credit.scores[arcs[link] as usize] += math.total(flow);
                }
            }
        }
    }

    /// Each visit of two levels has a row of coefficients that is 0 outside its lanes, so that links need no masks.
    #[inline(always)]
    fn by_levels(&mut self, rows: &mut [Row<A::Part>]) {
        let math = self.counter.math();
        let tape = self.tape;
        let (mut this_level, mut next_level) = rows.split_at_mut(rows.len() / 2);
        for depth in (0..tape.level_count()).rev() {
            let Level { visits, links, starting } = tape.level(depth);
            let [later_nodes, _] = tape.visits.slices(ahead(&visits, LOOK_AHEAD));
            let [_, later_heads, ..] = tape.links.slices(ahead(&links, LOOK_AHEAD));
            let [nodes, lanes] = tape.visits.slices(visits);
            let [tails, heads, _, arcs] = tape.links.slices(links);
            // Cut to one length, the three need one bounds check.
            let later_heads = &later_heads[..tails.len()];
            let heads = &heads[..tails.len()];

            // Within a level the order is free, so visits and links are both read forwards.
            let mut link = 0;
            let visits = nodes.iter().zip(lanes).zip(later_nodes).zip(&mut *this_level);
            for (position, (((&node, &lanes), &later), row)) in (0..).zip(visits) {
                math.prefetch(self.counts, later as usize);
                let mut onward = [math.splat(0.0); _];
                if self.credit.on_arcs {
                    // `onward` fills half of AVX2's registers, so these are better read from memory than spilled.
                    let paths = self.paths(node as usize, lanes);
                    let paths = black_box(&paths);
                    let scores = &mut self.credit.scores[..];
                    while tails.get(link) == Some(&position) {
                        math.prefetch(next_level, later_heads[link] as usize);
                        let successor = &next_level[heads[link] as usize];
                        onward = parts!(|at| math.add(onward[at], successor[at]));
                        scores[arcs[link] as usize] += math.total(parts!(|at| math.mul(paths[at], successor[at])));
                        link += 1;
                    }
                } else {
                    while tails.get(link) == Some(&position) {
                        math.prefetch(next_level, later_heads[link] as usize);
                        let successor = &next_level[heads[link] as usize];
                        onward = parts!(|at| math.add(onward[at], successor[at]));
                        link += 1;
                    }
                }
                self.visit::<VISIT_ROW>(lanes & starting != 0, node as usize, lanes, onward, row);
            }
            (this_level, next_level) = (next_level, this_level);
        }
    }

    /// The path counts of a node in these lanes, and 0 in the others.
    #[inline(always)]
    fn paths(&self, node: usize, lanes: Mask) -> Row<A::Part> {
        parts!(|at| self.counter.math().keep(bits(lanes, at), self.counter.part(&self.counts[node], at)))
    }

    /// Credits a node, and writes its coefficient to these lanes of `row`. The other lanes stay in a [`NODE_ROW`], and
    /// become 0 in a [`VISIT_ROW`].
    #[inline(always)]
    fn visit<const IS_NODE_ROW: bool>(
        &mut self,
        is_source: bool,
        node: usize,
        lanes: Mask,
        onward: Row<A::Part>,
        row: &mut Row<A::Part>,
    ) {
        let counter = self.counter;
        let math = counter.math();
        let demand = &self.demand;
        let absorbing = demand.absorbing.get(node).map_or(0, |absorbing| absorbing & lanes);
        let open = lanes & !absorbing;
        let counts = &self.counts[node];
        let weight = demand.weights[node];
        let ways = math.splat(self.ways[node]);

        // Where the node absorbs, the flow ends here and its coefficient is 0.
        if absorbing != 0 {
            cold_path();
            let paths = self.paths(node, absorbing);
            let flow = parts!(|at| math.lower(math.mul(paths[at], onward[at])));
            self.absorbed.push((node as u32, bytemuck::cast(flow)));
            *row = parts!(|at| math.keep(!bits(absorbing, at), row[at]));
        }

        // In the open lanes, this adds the flow through the node to `passing`, and stores the coefficient. A path into
        // the node's predecessor goes on in `ways` ways. It is a macro so that each case below is straight vector code.
        let mut passing = math.splat(0.0);
        macro_rules! store_coefficient {
            (|$at:ident, $paths:ident| $coefficient:expr) => {
                for_each_part!(|$at| {
                    let open = bits(open, $at);
                    let $paths = counter.part(counts, $at);
                    passing = math.add_where(passing, open, math.mul($paths, onward[$at]));
                    let coefficient = math.mul($coefficient, ways);
                    row[$at] = if IS_NODE_ROW {
                        math.select(open, coefficient, row[$at])
                    } else {
                        math.keep(open, coefficient)
                    };
                });
            };
        }

        let mut arriving = 0.0;
        if weight == 0.0 {
            // No target, which saves the division.
            store_coefficient!(|at, paths| onward[at]);
        } else {
            let masses = demand.rows[demand.row_of.get(node).map_or(0, |&row| row as usize)].parts();
            macro_rules! delivered {
                ($at:ident) => {
                    math.mul(math.lift(masses[$at]), math.splat(weight))
                };
            }
            if demand.on_each_path {
                store_coefficient!(|at, paths| math.add(onward[at], delivered!(at)));
            } else {
                store_coefficient!(|at, paths| math.add(onward[at], math.per_path(delivered!(at), paths)));
            }
            if self.credit.endpoints && !is_source {
                arriving = math.total(parts!(|at| math.keep(bits(open, at), delivered!(at))));
            }
        }

        // What passes a source starts there, and counts only with endpoints.
        if !self.credit.on_arcs && (self.credit.endpoints || !is_source) {
            self.credit.scores[node] += math.total_of_part(passing) + arriving;
        }
    }
}
