//! Distances in lanes by a label-correcting search, for weighted graphs and large diameters.
//!
//! Nearby sources reach most nodes in about the same order, so one scan of a node settles nearly all
//! its lanes (Yanagisawa, "A multi-source label-correcting algorithm for the all-pairs shortest paths
//! problem", 2010).

use super::buffer::{Buffer, grow};
use super::lanes::{Distance, LANES, Mask, with_distance};
use super::queue::BucketQueue;
use super::schedule::Schedule;
use super::simd::Vector;
use crate::graph::Adjacency;

/// The distance to a node that a lane does not reach.
pub(crate) const UNREACHED: u64 = u64::MAX;

#[derive(Clone, Copy, Debug)]
struct Label {
    /// The distance from the nearest source, which orders the scans.
    nearest: u64,
    /// The bucket in which the node waits for a scan.
    bucket: u64,
}

const UNTOUCHED: Label = Label { nearest: UNREACHED, bucket: UNREACHED };

/// Scratch memory, and the distances of the last search.
#[derive(Debug, Default)]
pub(super) struct Labels {
    /// A row for each node, and one more that holds `far` in every lane.
    distances: Buffer,
    /// The first distance that the search did not go to.
    far: u64,
    labels: Vec<Label>,
    reached: Vec<u32>,
    queue: BucketQueue,
    bucket: Vec<u32>,
}

impl Labels {
    /// Finds every distance below `far`, and tells `schedule` which arcs are tight in which lanes.
    #[inline(always)]
    pub fn search<V: Vector, D: Distance>(
        &mut self,
        vector: V,
        graph: &Adjacency,
        sources: &[u32],
        far: u64,
        schedule: &mut Schedule,
    ) {
        self.far = far;
        self.reached.drain(..).for_each(|node| self.labels[node as usize] = UNTOUCHED);
        grow(&mut self.labels, graph.nodes(), UNTOUCHED);
        self.find_distances::<V, D>(vector, graph, sources);
        if self.reached.len() * 2 > graph.nodes() {
            self.reached.clear();
            self.reached.extend((0..graph.nodes() as u32).filter(|&v| self.labels[v as usize].nearest != UNREACHED));
        }
        self.mark_tight_arcs::<V, D>(vector, graph, schedule);
    }

    #[inline(always)]
    fn find_distances<V: Vector, D: Distance>(&mut self, vector: V, graph: &Adjacency, sources: &[u32]) {
        let Self { labels, reached, queue, bucket, .. } = self;
        let (far, spare) = (self.far, graph.nodes());
        let labels = &mut labels[..spare];
        let rows = self.distances.rows_mut::<[D; LANES]>(spare + 1);
        let width = graph.shape().typical_length.ilog2().saturating_sub(1);
        rows[spare] = [D::narrow(far); LANES];
        for (lane, &source) in sources.iter().enumerate() {
            rows[source as usize] = rows[spare];
            rows[source as usize][lane] = D::narrow(0);
            labels[source as usize] = Label { nearest: 0, bucket: 0 };
            reached.push(source);
            queue.push(0, source);
        }
        while queue.take(bucket) {
            let current = queue.current();
            for &node in bucket.iter() {
                let label = &mut labels[node as usize];
                if label.bucket != current {
                    continue;
                }
                label.bucket = UNREACHED;
                let (nearest, here) = (label.nearest, rows[node as usize]);
                for (arc, &head) in graph.arcs(node).zip(graph.neighbours(node)) {
                    let length = graph.length(arc).min(far);
                    let label = &mut labels[head as usize];
                    // Rows are never cleared: a node that is met for the first time reads the spare one.
                    let is_new = label.nearest == UNREACHED;
                    let before = &rows[if is_new { spare } else { head as usize }];
                    let (after, improved) = vector.relax(&here, D::narrow(length), before);
                    rows[head as usize] = after;
                    if improved {
                        if is_new {
                            reached.push(head);
                        }
                        label.nearest = label.nearest.min(nearest + length);
                        let due = (label.nearest >> width).max(current);
                        if due < label.bucket {
                            label.bucket = due;
                            queue.push(due, head);
                        }
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn mark_tight_arcs<V: Vector, D: Distance>(&self, vector: V, graph: &Adjacency, schedule: &mut Schedule) {
        let rows = self.distances.rows::<[D; LANES]>();
        let nowhere = [D::narrow(self.far); LANES];
        let is_cut_off = self.far <= graph.shape().longest;
        schedule.prepare(graph);
        for &node in &self.reached {
            let here = rows[node as usize];
            schedule.reach(node, !vector.tight(&here, D::narrow(0), &nowhere));
            for (arc, &head) in graph.arcs(node).zip(graph.neighbours(node)) {
                let length = D::narrow(graph.length(arc).min(self.far));
                let mut lanes: Mask = vector.tight(&here, length, &rows[head as usize]);
                if is_cut_off {
                    lanes &= !vector.tight(&here, length, &nowhere);
                }
                schedule.tighten(arc, head, lanes);
            }
        }
    }

    /// The nodes that some lane of the last search reached.
    pub fn reached(&self) -> &[u32] {
        &self.reached
    }

    /// The distance of a node in each lane of the last search, or [`UNREACHED`].
    #[inline(always)]
    pub fn distances(&self, node: u32) -> [u64; LANES] {
        if self.labels[node as usize].nearest == UNREACHED {
            return [UNREACHED; LANES];
        }
        let row = with_distance!(self.far, D => self.distances.rows::<[D; LANES]>()[node as usize].map(D::widen));
        row.map(|distance| if distance < self.far { distance } else { UNREACHED })
    }
}
