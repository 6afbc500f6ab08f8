//! Brandes' first pass over the tape of a batch: the number of shortest paths to each node.
//!
//! Counts take the narrowest rows that hold them exactly, since the pass mostly waits for memory.

use bytemuck::{Pod, Zeroable};

use super::buffer::{Buffer, Marks};
use super::dag::Dag;
use super::lanes::{LANES, Lanes, Mask, Narrow, Part, Row, Short, bits, parts};
use super::simd::{Arithmetic, Isa, Vector, Wide, vectorize};

/// Past 2^900 paths, a mass divided by them could leave the normal floats.
pub(crate) const MOST_PATHS: f64 = f64::from_bits((1023 + 900) << 52);
/// Every whole number up to this is an `f32`.
const MOST_NARROW: f64 = ((1 << f32::MANTISSA_DIGITS) - 1) as f64;
/// The next stands for all that are higher.
const MOST_SHORT: f64 = (u16::MAX - 1) as f64;
/// How many links or visits ahead rows are fetched into the cache.
const LOOK_AHEAD: usize = 12;

/// A type of row for path counts, and the arithmetic that goes with it.
pub(super) trait Counter: Copy {
    type Math: Arithmetic;
    type Row: Pod;

    fn math(self) -> Self::Math;
    fn ones(self) -> Self::Row;
    fn add(self, a: Self::Row, b: Self::Row) -> Self::Row;
    fn max(self, a: Self::Row, b: Self::Row) -> Self::Row;
    /// `row` × `times` in the lanes of the mask, and 0 in the others.
    fn scale(self, mask: Mask, row: Self::Row, times: f64) -> Self::Row;
    fn part(self, row: &Self::Row, at: usize) -> <Self::Math as Arithmetic>::Part;
}

/// Counts in whole numbers that stop at their highest, a row to a cache line.
#[derive(Clone, Copy)]
pub(super) struct Quarter<V>(pub V);
/// Counts in half the width of the arithmetic.
#[derive(Clone, Copy)]
pub(super) struct Half<V>(pub V);
#[derive(Clone, Copy)]
pub(super) struct Full<A>(pub A);

impl<V: Vector> Counter for Quarter<V> {
    type Math = V;
    type Row = Short;

    #[inline(always)]
    fn math(self) -> V {
        self.0
    }

    #[inline(always)]
    fn ones(self) -> Short {
        Short([1; LANES])
    }

    #[inline(always)]
    fn add(self, a: Short, b: Short) -> Short {
        self.0.add_short(a, b)
    }

    #[inline(always)]
    fn max(self, a: Short, b: Short) -> Short {
        self.0.max_short(a, b)
    }

    #[inline(always)]
    fn scale(self, mask: Mask, row: Short, times: f64) -> Short {
        self.0.scale_short(mask, row, times as u16)
    }

    #[inline(always)]
    fn part(self, row: &Short, at: usize) -> Part {
        self.0.widen_short(row, at)
    }
}

impl<V: Vector> Counter for Half<V> {
    type Math = V;
    type Row = Narrow;

    #[inline(always)]
    fn math(self) -> V {
        self.0
    }

    #[inline(always)]
    fn ones(self) -> Narrow {
        Narrow([1.0; LANES])
    }

    #[inline(always)]
    fn add(self, a: Narrow, b: Narrow) -> Narrow {
        self.0.add_narrow(a, b)
    }

    #[inline(always)]
    fn max(self, a: Narrow, b: Narrow) -> Narrow {
        self.0.max_narrow(a, b)
    }

    #[inline(always)]
    fn scale(self, mask: Mask, row: Narrow, times: f64) -> Narrow {
        self.0.scale_narrow(mask, row, times as f32)
    }

    #[inline(always)]
    fn part(self, row: &Narrow, at: usize) -> Part {
        self.0.widen(row, at)
    }
}

impl<A: Arithmetic> Counter for Full<A> {
    type Math = A;
    type Row = Row<A::Part>;

    #[inline(always)]
    fn math(self) -> A {
        self.0
    }

    #[inline(always)]
    fn ones(self) -> Self::Row {
        [self.0.splat(1.0); _]
    }

    #[inline(always)]
    fn add(self, a: Self::Row, b: Self::Row) -> Self::Row {
        parts!(|at| self.0.add(a[at], b[at]))
    }

    #[inline(always)]
    fn max(self, a: Self::Row, b: Self::Row) -> Self::Row {
        parts!(|at| self.0.max(a[at], b[at]))
    }

    #[inline(always)]
    fn scale(self, mask: Mask, row: Self::Row, times: f64) -> Self::Row {
        parts!(|at| self.0.keep(bits(mask, at), self.0.mul(row[at], self.0.splat(times))))
    }

    #[inline(always)]
    fn part(self, row: &Self::Row, at: usize) -> A::Part {
        row[at]
    }
}

/// Which counter wrote the rows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Width {
    #[default]
    Quarter,
    Half,
    Full,
    Wide,
}

/// The path counts of the last batch.
#[derive(Debug, Default)]
pub(super) struct Counts {
    pub rows: Buffer,
    pub width: Width,
    /// The highest count, if that is at most [`MOST_PATHS`].
    most: f64,
    written: Marks,
}

impl Counts {
    /// A path that enters a node counts `ways[node]` times. Narrower rows are not tried if the last batch makes it
    /// unlikely that they fit; where they do, they hold the very same numbers.
    pub fn count(&mut self, isa: Isa, dag: &Dag, ways: &[f64], scratch: &mut Buffer) {
        if self.most <= MOST_SHORT / 4.0 {
            self.width = Width::Quarter;
            self.most = vectorize!(isa, vector => self.count_in(Quarter(vector), dag, ways, scratch));
            if self.most <= MOST_SHORT {
                return;
            }
        }
        if self.most <= MOST_NARROW {
            self.width = Width::Half;
            self.most = vectorize!(isa, vector => self.count_in(Half(vector), dag, ways, scratch));
        }
        if self.most > MOST_NARROW {
            self.width = Width::Full;
            self.most = vectorize!(isa, vector => self.count_in(Full(vector), dag, ways, scratch));
        }
        if self.most > MOST_PATHS {
            self.width = Width::Wide;
            self.count_in(Full(Wide), dag, ways, scratch);
        }
    }

    /// Returns the highest count.
    #[inline(always)]
    fn count_in<C: Counter>(&mut self, counter: C, dag: &Dag, ways: &[f64], scratch: &mut Buffer) -> f64 {
        let most = if dag.levels.is_empty() {
            self.by_links(counter, dag, ways)
        } else {
            self.by_levels(counter, dag, ways, scratch)
        };
        // Seen through, this would make the compiler keep the row in pieces all along.
        let most = std::hint::black_box(most);
        let most = parts!(|at| counter.math().lower(counter.part(&most, at)).0);
        most.as_flattened().iter().fold(1.0, |most, &count| count.max(most))
    }

    #[inline(always)]
    fn by_links<C: Counter>(&mut self, counter: C, dag: &Dag, ways: &[f64]) -> C::Row {
        let (spare, mut most) = (ways.len(), C::Row::zeroed());
        let (rows, mut written) = (self.rows.rows_mut::<C::Row>(spare + 1), self.written.none(spare));
        rows[spare] = C::Row::zeroed();
        for (lane, &source) in dag.visits.slices(0..dag.sources)[0].iter().enumerate() {
            rows[source as usize] = counter.scale(1 << lane, counter.ones(), 1.0);
            written.mark(source as usize);
        }
        let [_, later, ..] = dag.links.slices(LOOK_AHEAD..dag.links.len + LOOK_AHEAD);
        for ((tail, head, lanes), &later) in dag.links().zip(later) {
            counter.math().prefetch(rows, later as usize);
            let head = head as usize;
            // Rows are never cleared: the first link into a node adds to the spare one.
            let so_far = rows[std::hint::select_unpredictable(written.mark(head), spare, head)];
            rows[head] = counter.add(so_far, counter.scale(lanes, rows[tail as usize], ways[head]));
            most = counter.max(rows[head], most);
        }
        most
    }

    /// Each visit of two levels has a row that is 0 outside its lanes, so that links need no masks.
    #[inline(always)]
    fn by_levels<C: Counter>(&mut self, counter: C, dag: &Dag, ways: &[f64], scratch: &mut Buffer) -> C::Row {
        let (spare, widest, mut most) = (ways.len(), dag.widest(), C::Row::zeroed());
        let (rows, mut written) = (self.rows.rows_mut::<C::Row>(spare + 1), self.written.none(spare));
        let (mut above, mut below) = scratch.rows_mut::<C::Row>(2 * widest).split_at_mut(widest);
        rows[spare] = C::Row::zeroed();
        above[..dag.sources].fill(counter.ones());
        for depth in 0..dag.levels.len() {
            let (visits, links) = dag.level(depth);
            let [later, _] = dag.visits.slices(visits.start + LOOK_AHEAD..visits.end + LOOK_AHEAD);
            let [nodes, lanes] = dag.visits.slices(visits);
            for (((&node, &lanes), &later), row) in nodes.iter().zip(lanes).zip(later).zip(&mut *above) {
                counter.math().prefetch(rows, later as usize);
                let node = node as usize;
                *row = counter.scale(lanes, *row, if depth == 0 { 1.0 } else { ways[node] });
                rows[node] = counter.add(rows[std::hint::select_unpredictable(written.mark(node), spare, node)], *row);
                most = counter.max(*row, most);
            }
            bytemuck::fill_zeroes(&mut below[..dag.level(depth + 1).0.len()]);
            let [_, later] = dag.places.slices(links.start + LOOK_AHEAD..links.end + LOOK_AHEAD);
            let [tails, heads] = dag.places.slices(links);
            for ((&tail, &head), &later) in tails.iter().zip(heads).zip(later) {
                counter.math().prefetch(below, later as usize);
                below[head as usize] = counter.add(below[head as usize], above[tail as usize]);
            }
            (above, below) = (below, above);
        }
        most
    }

    /// The count of a node that was reached, in one lane. The rows are not [`Width::Wide`].
    #[inline]
    pub fn get(&self, node: u32, lane: usize) -> f64 {
        match self.width {
            Width::Quarter => self.rows.rows::<Short>()[node as usize].0[lane].into(),
            Width::Half => self.rows.rows::<Narrow>()[node as usize].0[lane].into(),
            _ => self.rows.rows::<Lanes>()[node as usize][lane],
        }
    }
}
