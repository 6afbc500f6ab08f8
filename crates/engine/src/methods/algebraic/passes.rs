//! The paper's `ComputePathCount` and `ComputeDependency`, for the sources of one task.
//!
//! Every matrix is stored with a row for each node and a column for each source, the transpose of the paper's. Both
//! passes go a distance at a time, and take the nodes at that distance in strips, as the *tails* of the arcs out of
//! them.
//!
//! | in the paper | here |
//! | --- | --- |
//! | D | `distances` |
//! | Λ | `paths` |
//! | Λ masked to distance l | `front` |
//! | (D_l + Δ_l) div Λ | `coefficients`, and masked to one arc farther on, `beyond` |
//! | A | `adjacency`, a tile at a time |

use std::collections::BTreeMap;

use super::product::Matrix;
use super::tile::{Column, MAX_TAILS, Strip};
use crate::kernel::{Credit, MAX_PATHS, UNREACHED, Workspace};
use crate::methods::pairs::Pairs;

/// The sources of a task: enough for a product to repay the making of its tile. A round choice.
pub(super) const MAX_SOURCES: usize = 256;

/// A distance that occurs, and the nodes that some source has at it.
pub(super) struct Level {
    distance: u64,
    nodes: Vec<u32>,
}

pub(super) struct Passes<'a> {
    pairs: Pairs<'a>,
    /// The number of sources, and so the length of a node's row in the next three.
    width: usize,
    distances: Vec<u64>,
    paths: Vec<f64>,
    coefficients: Vec<f64>,
    /// The sources that have a tail of the current strip at the current distance. Only they get a column
    /// in the factors.
    active: Vec<usize>,
    strip: Strip,
    front: Matrix,
    adjacency: Matrix,
    beyond: Matrix,
    product: Matrix,
}

impl<'a> Passes<'a> {
    pub fn new(pairs: Pairs<'a>) -> Self {
        let nodes = pairs.block.graph.nodes();
        let width = pairs.sources.len();
        let mut distances = vec![UNREACHED; nodes * width];
        let mut paths = vec![0.0; nodes * width];
        for (column, &source) in pairs.sources.iter().enumerate() {
            let cell = source as usize * width + column;
            distances[cell] = 0;
            paths[cell] = 1.0;
        }
        Self {
            pairs,
            width,
            distances,
            paths,
            coefficients: vec![0.0; nodes * width],
            active: Vec::new(),
            strip: Strip::new(nodes),
            front: Matrix::default(),
            adjacency: Matrix::default(),
            beyond: Matrix::default(),
            product: Matrix::default(),
        }
    }

    /// Fills in the distances and path counts, and returns the levels, nearest first. Gives nothing if the counts
    /// outgrow `f64`, or the job has stopped.
    pub fn forward(&mut self, workspace: &Workspace) -> Option<Vec<Level>> {
        let mut due = BTreeMap::from([(0, self.pairs.sources.to_vec())]);
        let mut levels = Vec::new();
        while let Some((distance, mut nodes)) = due.pop_first() {
            nodes.sort_unstable();
            nodes.dedup();
            // With lengths, a node may since have been reached by a shorter way.
            nodes.retain(|&node| row(&self.distances, self.width, node).contains(&distance));
            for tails in nodes.chunks(MAX_TAILS) {
                self.take_front(distance, tails);
                let overflows = |at| self.front.row(at).iter().any(|&paths| paths > MAX_PATHS);
                if (0..tails.len()).any(overflows) || workspace.is_stopped() {
                    return None;
                }
                self.push_on(distance, tails, &mut due);
            }
            if !nodes.is_empty() {
                levels.push(Level { distance, nodes });
            }
        }
        Some(levels)
    }

    /// The scores, from the levels of [`Self::forward`]. Gives nothing if the job has stopped.
    pub fn backward(mut self, levels: &[Level], on_arcs: bool, workspace: &Workspace) -> Option<Credit> {
        let mut credit = Credit::none(&self.pairs.block.graph, on_arcs);
        for level in levels.iter().rev() {
            for tails in level.nodes.chunks(MAX_TAILS) {
                if workspace.is_stopped() {
                    return None;
                }
                self.take_front(level.distance, tails);
                let onward = self.pull_back(level.distance, tails, &mut credit);
                self.settle(level.distance, tails, &onward, &mut credit);
            }
        }
        Some(credit)
    }

    /// Sets `active` and `front` for a strip: the path counts of these tails, masked to one distance.
    fn take_front(&mut self, distance: u64, tails: &[u32]) {
        let mut is_active = [false; MAX_SOURCES];
        for &tail in tails {
            for (is_active, &found) in is_active.iter_mut().zip(row(&self.distances, self.width, tail)) {
                *is_active |= found == distance;
            }
        }
        self.active.clear();
        self.active.extend((0..self.width).filter(|&source| is_active[source]));
        self.front.reset(tails.len(), self.active.len());
        for (at, &tail) in tails.iter().enumerate() {
            let distances = row(&self.distances, self.width, tail);
            let paths = row(&self.paths, self.width, tail);
            mask(self.front.row_mut(at), &self.active, paths, distances, distance);
        }
    }

    /// One step of `ComputePathCount`: the front times the adjacency, kept where nothing shorter is known. A head that
    /// gets nearer to some source is `due` at its new distance.
    fn push_on(&mut self, distance: u64, tails: &[u32], due: &mut BTreeMap<u64, Vec<u32>>) {
        let Self { pairs, width, distances, paths, active, strip, front, adjacency, product, .. } = self;
        let graph = &pairs.block.graph;
        strip.cut(graph, tails, |Column { head, length }| {
            let known = row(distances, *width, head);
            active.iter().any(|&source| known[source] >= distance + length)
        });
        for tile in strip.tiles() {
            tile.write(adjacency);
            product.multiply(adjacency.transposed(), front.plain());
            for (at, &Column { head, length }) in tile.columns.iter().enumerate() {
                let to_head = distance + length;
                let ways = graph.ways[head as usize];
                let cells = head as usize * *width..(head as usize + 1) * *width;
                let distances = &mut distances[cells.clone()];
                let paths = &mut paths[cells];
                let mut is_nearer = false;
                for (&source, &more) in active.iter().zip(product.row(at)).filter(|&(_, &more)| more > 0.0) {
                    if to_head < distances[source] {
                        distances[source] = to_head;
                        paths[source] = more * ways;
                        is_nearer = true;
                    } else if to_head == distances[source] {
                        paths[source] += more * ways;
                    }
                }
                if is_nearer {
                    due.entry(to_head).or_default().push(head);
                }
            }
        }
    }

    /// The product of one step of `ComputeDependency`: the adjacency times the coefficients one arc farther on. It has
    /// a row for each tail and a column for each active source. Arcs get their credit here.
    fn pull_back(&mut self, distance: u64, tails: &[u32], credit: &mut Credit) -> Vec<f64> {
        let Self { pairs, width, distances, coefficients, active, strip, front, adjacency, beyond, product, .. } = self;
        strip.cut(&pairs.block.graph, tails, |Column { head, length }| {
            let known = row(distances, *width, head);
            active.iter().any(|&source| known[source] == distance + length)
        });
        let mut onward = vec![0.0; tails.len() * active.len()];
        for tile in strip.tiles() {
            beyond.reset(tile.columns.len(), active.len());
            for (at, &Column { head, length }) in tile.columns.iter().enumerate() {
                let coefficients = row(coefficients, *width, head);
                let distances = row(distances, *width, head);
                mask(beyond.row_mut(at), active, coefficients, distances, distance + length);
            }
            tile.write(adjacency);
            product.multiply(adjacency.plain(), beyond.plain());
            for (at, onward) in onward.chunks_mut(active.len()).enumerate() {
                for (sum, more) in onward.iter_mut().zip(product.row(at)) {
                    *sum += more;
                }
            }
            if credit.on_arcs {
                // An arc carries its tail's paths times its head's coefficient, summed over the sources.
                product.multiply(front.plain(), beyond.transposed());
                for entry in tile.entries {
                    credit.scores[entry.arc as usize] += product.row(entry.tail as usize)[entry.column as usize];
                }
            }
        }
        onward
    }

    /// The rest of that step: from the product to the coefficients of the tails. Nodes get their credit here.
    fn settle(&mut self, distance: u64, tails: &[u32], onward: &[f64], credit: &mut Credit) {
        let Self { pairs, width, coefficients, active, front, .. } = self;
        let ways = &pairs.block.graph.ways;
        for ((at, &tail), onward) in tails.iter().enumerate().zip(onward.chunks(active.len())) {
            let tail = tail as usize;
            for ((&source, &paths), &onward) in active.iter().zip(front.row(at)).zip(onward) {
                if paths > 0.0 {
                    let pair = pairs.block.source_mass[pairs.sources[source] as usize] * pairs.weights[tail];
                    coefficients[tail * *width + source] = (onward + pair / paths) * ways[tail];
                    if !credit.on_arcs && distance > 0 {
                        credit.scores[tail] += paths * onward;
                    }
                }
            }
        }
    }
}

fn row<T>(matrix: &[T], width: usize, node: u32) -> &[T] {
    &matrix[node as usize * width..][..width]
}

/// The values of the active sources that are at this distance, and 0 for the other active ones.
fn mask(masked: &mut [f64], active: &[usize], values: &[f64], distances: &[u64], distance: u64) {
    for (cell, &source) in masked.iter_mut().zip(active) {
        // Multiplying the bits by 0 or 1 needs no branch, and gives 0 even for an infinite value.
        *cell = f64::from_bits(values[source].to_bits() * u64::from(distances[source] == distance));
    }
}
