//! The labels kernel: distances in lanes by a label-correcting search, for lengths and large diameters.
//!
//! Dijkstra's algorithm settles nodes in the order of their distance, and each lane has another. But nearby sources
//! reach most nodes in *about* the same order. So all lanes share one queue, and a *scan* of a node relaxes its arcs in
//! every lane at once. A node that improves in any lane is queued again, so the order affects the time and never the
//! distances (Yanagisawa, "A multi-source label-correcting algorithm for the all-pairs shortest paths problem", 2010).
//!
//! ```text
//!  s ─1─┐                 scan    improves, as (A, B)
//!       u ─1─ v           s       u (1, ∞)
//!  t ─3─┘                 t       u (1, 3)
//!                         u       s (0, 4)   t (4, 0)   v (2, 4)     one scan serves both lanes
//!  lane A starts at s     s, t    nothing                            second scans, as they improved
//!  lane B starts at t     v       nothing
//! ```
//!
//! Paths cannot be counted while distances may still fall. So a second pass marks the lanes in which each arc is
//! *tight*, that is, on a shortest path: here s→u and u→t in A, t→u and u→s in B, and u→v in both. The schedule then
//! puts those arcs in order on the tape.
//!
//! Distances are whole numbers, so ties are exact. A search stores ∞ as `far`, the least distance that it does not go
//! to, and so a row can be of the narrowest type that holds twice `far`.

use std::hint::select_unpredictable;

use super::batch::Batch;
use super::buffer::{Buffer, grow};
use super::lanes::{Distance, LANES, Mask, UNREACHED, with_distance};
use super::queue::BucketQueue;
use super::schedule::TightArcs;
use super::simd::ops::Vector;
use crate::graph::Adjacency;

/// The bucket of a node that waits in none. It is above every other.
const NOT_QUEUED: u64 = u64::MAX;
/// How many scans ahead a node and its arcs are fetched into the cache. It saves a tenth on email-Enron with lengths.
const LOOK_AHEAD: usize = 4;

/// Where a node stands in the queue.
#[derive(Clone, Copy, Debug)]
struct Label {
    /// The least of the distances from the sources, each with its [delay](Batch::delays), which orders the scans. While
    /// it is [`UNREACHED`], the node's row may be that of an earlier search.
    nearest: u64,
    /// The bucket in which the node waits for a scan. Its entries in other buckets are stale.
    bucket: u64,
}

const UNTOUCHED: Label = Label { nearest: UNREACHED, bucket: NOT_QUEUED };

/// Scratch memory, and the distances of the last search.
#[derive(Debug, Default)]
pub(super) struct Labels {
    /// A row for each node, and a spare one that holds `far` in every lane.
    distances: Buffer,
    /// The least distance that the search did not go to. It also decides the type of the rows.
    far: u64,
    /// By node. Only those in `reached` differ from [`UNTOUCHED`].
    labels: Vec<Label>,
    reached: Vec<u32>,
    queue: BucketQueue,
    /// The nodes of the bucket that is being scanned.
    bucket: Vec<u32>,
    /// The head and length of each arc that the scan of one node has improved.
    improved: Vec<(u32, u64)>,
}

impl Labels {
    /// Finds every distance below `far`, and records in `tight` which arcs are tight in which lanes.
    #[inline(always)]
    pub fn search<V: Vector, D: Distance>(
        &mut self,
        vector: V,
        graph: &Adjacency,
        batch: Batch,
        far: u64,
        tight: &mut TightArcs,
    ) {
        self.find::<V, D>(vector, graph, batch, far);
        self.mark_tight_arcs::<V, D>(vector, graph, tight);
    }

    /// Finds every distance below `far`, and no more. Here lengths may be 0.
    #[inline(always)]
    pub fn find<V: Vector, D: Distance>(&mut self, vector: V, graph: &Adjacency, batch: Batch, far: u64) {
        self.far = far;
        for node in self.reached.drain(..) {
            self.labels[node as usize] = UNTOUCHED;
        }
        grow(&mut self.labels, graph.nodes(), UNTOUCHED);
        self.find_distances::<V, D>(vector, graph, batch);
        if self.reached.len() * 2 > graph.nodes() {
            // Most nodes were reached. Listed by number, they let the next pass read memory in order.
            self.reached.clear();
            let is_reached = |&node: &u32| self.labels[node as usize].nearest != UNREACHED;
            self.reached.extend((0..graph.nodes() as u32).filter(is_reached));
        }
    }

    #[inline(always)]
    fn find_distances<V: Vector, D: Distance>(&mut self, vector: V, graph: &Adjacency, batch: Batch) {
        let Self { labels, reached, queue, bucket, improved, .. } = self;
        let far = self.far;
        let spare = graph.nodes();
        let labels = &mut labels[..spare];
        let rows = self.distances.rows_mut::<[D; LANES]>(spare + 1);
        // A bucket spans a quarter to a half of a typical arc, so that a scan seldom improves a node of its own bucket.
        let bucket_shift = graph.shape().typical_length.max(1).ilog2().saturating_sub(1);

        rows[spare] = [D::narrow(far); LANES];
        for (lane, (&source, delay)) in batch.sources.iter().zip(batch.delays()).enumerate() {
            rows[source as usize] = rows[spare];
            rows[source as usize][lane] = D::narrow(0);
            labels[source as usize] = Label { nearest: delay, bucket: delay >> bucket_shift };
            reached.push(source);
            queue.push(delay >> bucket_shift, source);
        }

        while queue.take(bucket) {
            let current = queue.current();
            for (at, &node) in bucket.iter().enumerate() {
                if let Some(&later) = bucket.get(at + LOOK_AHEAD) {
                    vector.prefetch(rows, later as usize);
                    vector.prefetch(labels, later as usize);
                    vector.prefetch(graph.heads.items(), graph.arcs(later).start);
                    vector.prefetch(&graph.lengths, graph.arcs(later).start);
                }
                let label = &mut labels[node as usize];
                if label.bucket != current {
                    continue;
                }
                label.bucket = NOT_QUEUED;
                let nearest = label.nearest;

                // First all the arcs are relaxed, with no branch on what they find.
                let here = rows[node as usize];
                let heads = graph.neighbours(node);
                grow(improved, heads.len(), (0, 0));
                let improved = &mut improved[..heads.len()];
                let mut count = 0;
                for (arc, &head) in graph.arcs(node).zip(heads) {
                    let length = graph.length(arc).min(far);
                    // Rows are never cleared: a node that is met for the first time reads the spare one.
                    let is_new = labels[head as usize].nearest == UNREACHED;
                    let before = &rows[select_unpredictable(is_new, spare, head as usize)];
                    let (after, is_improved) = vector.relax(&here, D::narrow(length), before);
                    rows[head as usize] = after;
                    improved[count] = (head, length);
                    count += usize::from(is_improved);
                }

                for &(head, length) in &improved[..count] {
                    let label = &mut labels[head as usize];
                    if label.nearest == UNREACHED {
                        reached.push(head);
                    }
                    label.nearest = label.nearest.min(nearest + length);
                    // A node whose bucket has passed is scanned again at once, before its old row spreads farther.
                    let due = (label.nearest >> bucket_shift).max(current);
                    if due < label.bucket {
                        label.bucket = due;
                        queue.push(due, head);
                    }
                }
            }
        }
    }

    /// Every head of a reached node has a row of this search, since a scan writes it even if nothing improves.
    #[inline(always)]
    fn mark_tight_arcs<V: Vector, D: Distance>(&self, vector: V, graph: &Adjacency, tight: &mut TightArcs) {
        let rows = self.distances.rows::<[D; LANES]>();
        let nowhere = [D::narrow(self.far); LANES];
        let is_cut_off = self.far <= graph.shape().longest;
        for &node in &self.reached {
            let here = rows[node as usize];
            for (arc, &head) in graph.arcs(node).zip(graph.neighbours(node)) {
                let length = D::narrow(graph.length(arc).min(self.far));
                let mut lanes: Mask = vector.tight(&here, length, &rows[head as usize]);
                if is_cut_off {
                    // An arc that ends exactly at `far` looks tight, but leads beyond the limit.
                    lanes &= !vector.tight(&here, length, &nowhere);
                }
                tight.add_arc(arc, head, lanes);
            }
            let unreached = vector.tight(&here, D::narrow(0), &nowhere);
            tight.add_node(node, !unreached);
        }
    }

    /// The least distance that the last search did not go to.
    pub fn far(&self) -> u64 {
        self.far
    }

    /// The nodes that some lane of the last search reached.
    pub fn reached(&self) -> &[u32] {
        &self.reached
    }

    /// By node. Only the rows of the nodes that were [`Self::reached`] belong to the last search.
    pub fn rows<D: Distance>(&self) -> &[[D; LANES]] {
        self.distances.rows()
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
