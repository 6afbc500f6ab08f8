//! Brandes' first pass, forwards over the tape: σ, the number of shortest paths to each node in each lane.
//!
//! A source has one path. Each link then adds its tail's count to its head's, in the link's lanes. A node that stands
//! for several twins has that many *ways* through it, and multiplies the count that enters it by them.
//!
//! ```text
//!  0 ── 1     lane A starts at 0     link     0→1:A  0→2:A  1→0:B  1→3:B  0→2:B  1→3:A  2→3:A  3→2:B
//!  │    │     lane B starts at 1     σ(head)  (1,1)  (1,0)  (1,1)  (0,1)  (1,1)  (1,1)  (2,1)  (1,2)
//!  2 ── 3                            as (A, B), after each link
//! ```
//!
//! How high the counts go is not known beforehand. So the pass runs in narrow rows, watches the highest count, and runs
//! again in wider ones if that did not fit; [`super::counter`] lists them. Where two widths both fit they hold the very
//! same numbers, so the scores do not depend on which ran.

use std::hint::{black_box, cold_path, select_unpredictable};

use bytemuck::Zeroable;

use super::buffer::{Buffer, Marks};
use super::counter::{Counter, F32Counter, FloatCounter, MAX_F32_PATHS, MAX_PATHS, MAX_U16_PATHS, U16Counter, Width};
use super::lanes::{F32Row, Lanes, U16Row, parts};
use super::simd::isa::{Isa, vectorize};
use super::simd::ops::Arithmetic;
use super::simd::wide::Wide;
use super::tape::{Layout, Level, Tape, ahead};

/// How many links or visits ahead rows are fetched into the cache. A round choice, within the slack of the tape.
const LOOK_AHEAD: usize = 12;
/// 16-bit rows are tried only if the last batch would have fitted this many times over. A round choice.
const U16_HEADROOM: f64 = 4.0;

/// The path counts of the last batch.
#[derive(Debug, Default)]
pub(super) struct Counts {
    /// A row for each node, and a spare one of zeros. Those of nodes that were not reached are stale.
    rows: Buffer,
    width: Width,
    /// The highest count, if that is at most [`MAX_PATHS`]. It is the guess at the next batch's.
    highest: f64,
    /// The nodes whose rows belong to this batch.
    written: Marks,
}

impl Counts {
    /// Counts in the narrowest rows that are likely to fit. A path that enters a node counts `ways[node]` times.
    pub fn count(&mut self, isa: Isa, tape: &mut Tape, ways: &[f64], scratch: &mut Buffer) {
        if tape.layout() == Layout::Levels {
            tape.locate_links(ways.len());
        }
        let tape = &*tape;
        if self.highest <= MAX_U16_PATHS / U16_HEADROOM {
            self.width = Width::U16;
            self.highest = vectorize!(isa, vector => self.count_in(U16Counter(vector), tape, ways, scratch));
            if self.highest <= MAX_U16_PATHS {
                return;
            }
        }
        if self.highest <= MAX_F32_PATHS {
            self.width = Width::F32;
            self.highest = vectorize!(isa, vector => self.count_in(F32Counter(vector), tape, ways, scratch));
        }
        if self.highest > MAX_F32_PATHS {
            self.width = Width::F64;
            self.highest = vectorize!(isa, vector => self.count_in(FloatCounter(vector), tape, ways, scratch));
        }
        if self.highest > MAX_PATHS {
            self.width = Width::Wide;
            self.count_in(FloatCounter(Wide), tape, ways, scratch);
        }
    }

    /// Returns the highest count.
    #[inline(always)]
    fn count_in<C: Counter>(&mut self, counter: C, tape: &Tape, ways: &[f64], scratch: &mut Buffer) -> f64 {
        let highest = match tape.layout() {
            Layout::Topological => self.by_links(counter, tape, ways),
            Layout::Levels => self.by_levels(counter, tape, ways, scratch),
        };
        // If the compiler saw that the row is taken apart here, it would keep it in pieces all through the loops.
        let highest = black_box(highest);
        let highest = parts!(|at| counter.math().lower(counter.part(&highest, at)).0);
        highest.as_flattened().iter().fold(1.0, |highest, &count| count.max(highest))
    }

    /// Each link adds to its head's row under its mask. Returns the highest count in each lane.
    #[inline(always)]
    fn by_links<C: Counter>(&mut self, counter: C, tape: &Tape, ways: &[f64]) -> C::Row {
        let spare = ways.len();
        let rows = self.rows.rows_mut::<C::Row>(spare + 1);
        let mut written = self.written.start(spare);
        rows[spare] = C::Row::zeroed();
        let [sources, _] = tape.visits.slices(0..tape.sources);
        for (lane, &source) in sources.iter().enumerate() {
            rows[source as usize] = counter.scale(1 << lane, counter.ones(), 1.0);
            written.mark(source as usize);
        }

        let mut highest = C::Row::zeroed();
        let [_, later_heads, ..] = tape.links.slices(ahead(&(0..tape.links.len), LOOK_AHEAD));
        for ((tail, head, lanes), &later) in tape.links().zip(later_heads) {
            counter.math().prefetch(rows, later as usize);
            let head = head as usize;
            // Rows are never cleared: the first link into a node adds to the spare one.
            let so_far = rows[select_unpredictable(written.mark(head), spare, head)];
            rows[head] = counter.add(so_far, counter.scale(lanes, rows[tail as usize], ways[head]));
            highest = counter.max(rows[head], highest);
        }
        highest
    }

    /// Each visit of two levels has a row in `scratch`. It is masked once, on the visit, and so a link is a plain sum of
    /// rows. Returns the highest count in each lane.
    #[inline(always)]
    fn by_levels<C: Counter>(&mut self, counter: C, tape: &Tape, ways: &[f64], scratch: &mut Buffer) -> C::Row {
        let spare = ways.len();
        let widest = tape.widest_level();
        let rows = self.rows.rows_mut::<C::Row>(spare + 1);
        let mut written = self.written.start(spare);
        let (mut this_level, mut next_level) = scratch.rows_mut::<C::Row>(2 * widest).split_at_mut(widest);
        rows[spare] = C::Row::zeroed();

        let mut highest = C::Row::zeroed();
        for depth in 0..tape.level_count() {
            let Level { visits, links, starting } = tape.level(depth);

            // Each visit drops what came in lanes that are not its own, and files the rest in its node's row.
            let [later_nodes, _] = tape.visits.slices(ahead(&visits, LOOK_AHEAD));
            let [nodes, lanes] = tape.visits.slices(visits);
            for (((&node, &lanes), &later), row) in nodes.iter().zip(lanes).zip(later_nodes).zip(&mut *this_level) {
                counter.math().prefetch(rows, later as usize);
                let node = node as usize;
                *row = if lanes & starting == 0 {
                    counter.scale(lanes, *row, ways[node])
                } else {
                    cold_path();
                    counter.scale(lanes, counter.ones(), 1.0)
                };
                let so_far = rows[select_unpredictable(written.mark(node), spare, node)];
                rows[node] = counter.add(so_far, *row);
                highest = counter.max(*row, highest);
            }

            // Each link adds to the next level.
            bytemuck::fill_zeroes(&mut next_level[..tape.level(depth + 1).visits.len()]);
            let [_, later_heads, ..] = tape.links.slices(ahead(&links, LOOK_AHEAD));
            let [tails, heads, ..] = tape.links.slices(links);
            for ((&tail, &head), &later) in tails.iter().zip(heads).zip(later_heads) {
                counter.math().prefetch(next_level, later as usize);
                next_level[head as usize] = counter.add(next_level[head as usize], this_level[tail as usize]);
            }
            (this_level, next_level) = (next_level, this_level);
        }
        highest
    }

    /// Which counter wrote the rows.
    #[inline(always)]
    pub fn width(&self) -> Width {
        self.width
    }

    /// The rows, by node. `C` is the counter of [`Self::width`].
    #[inline(always)]
    pub fn rows<C: Counter>(&self) -> &[C::Row] {
        self.rows.rows()
    }

    /// The count of a node that was reached, in one lane. The rows are not [`Width::Wide`].
    #[inline]
    pub fn get(&self, node: u32, lane: usize) -> f64 {
        debug_assert_ne!(self.width, Width::Wide, "these counts are no `f64`s");
        match self.width {
            Width::U16 => self.rows.rows::<U16Row>()[node as usize].0[lane].into(),
            Width::F32 => self.rows.rows::<F32Row>()[node as usize].0[lane].into(),
            Width::F64 | Width::Wide => self.rows.rows::<Lanes>()[node as usize][lane],
        }
    }
}
