//! The forward and backward passes as matrix products, for a block of sources at a time.
//!
//! S. Kintali, "Betweenness centrality: algorithms and lower bounds" (2008), section 3. Every matrix is
//! stored with a row for each node and a column for each source, the transpose of the paper's.
//!
//! | in the paper | here |
//! | --- | --- |
//! | D | `distances` |
//! | Λ | `paths` |
//! | Λ masked to distance l | `front` |
//! | (D_l + Δ_l) div Λ | `coefficients` |
//! | A | a [`tile`] at a time |

mod product;
mod tile;

use std::collections::BTreeMap;

use product::Matrix;
use tile::{COLUMNS, Column, Strip, TAILS};

use super::Pairs;
use crate::graph::Adjacency;
use crate::kernel::{Credit, MOST_PATHS, UNREACHED, Workspace};

/// The most sources of a task: enough for a product to repay the making of its tile.
const SOURCES: usize = 256;

/// Runs of nearby sources, each with its cost.
pub(super) fn row_blocks(graph: &Adjacency, sources: &[u32]) -> Vec<(Vec<u32>, f64)> {
    let nodes = graph.nodes() as f64;
    let cells = (nodes * nodes).min((TAILS * graph.arc_count()) as f64);
    sources
        .chunks(SOURCES)
        .map(|sources| (sources.to_vec(), sources.len() as f64 * (0.2 * cells + 50.0 * nodes)))
        .collect()
}

/// The three matrices of a task, its lists of nodes by distance, and the factors of one product.
pub(super) fn bytes(graph: &Adjacency) -> u64 {
    let sources = SOURCES.min(graph.nodes());
    let distances = (graph.shape().longest + 1).min((sources * graph.nodes()) as u64);
    let strip = graph.arc_count().min(TAILS * graph.nodes());
    (32 * sources * graph.nodes() + 52 * strip + 32 * TAILS * COLUMNS) as u64 + 100 * distances
}

/// Nothing if the path counts outgrow `f64`, or the job has stopped.
pub(super) fn search(pairs: Pairs, on_arcs: bool, workspace: &Workspace) -> Option<Credit> {
    let mut passes = Passes::new(pairs);
    let levels = passes.forward(workspace)?;
    let mut credit = Credit::none(&pairs.block.graph, on_arcs);
    for (distance, nodes) in levels.iter().rev() {
        for tails in nodes.chunks(TAILS) {
            if workspace.is_stopped() {
                return None;
            }
            passes.pull_back(*distance, tails, &mut credit);
        }
    }
    Some(credit)
}

struct Passes<'a> {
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
    fn new(pairs: Pairs<'a>) -> Self {
        let (nodes, width) = (pairs.block.graph.nodes(), pairs.sources.len());
        let (active, front, adjacency, beyond, product) = Default::default();
        let (mut distances, mut paths) = (vec![UNREACHED; nodes * width], vec![0.0; nodes * width]);
        for (at, &source) in pairs.sources.iter().enumerate() {
            (distances[source as usize * width + at], paths[source as usize * width + at]) = (0, 1.0);
        }
        let (coefficients, strip) = (vec![0.0; nodes * width], Strip::new(nodes));
        Self { pairs, width, distances, paths, coefficients, active, strip, front, adjacency, beyond, product }
    }

    /// Fills in the distances and path counts. Returns each distance that occurs, with the nodes that some
    /// source has at it.
    fn forward(&mut self, workspace: &Workspace) -> Option<Vec<(u64, Vec<u32>)>> {
        let (mut due, mut levels) = (BTreeMap::from([(0, self.pairs.sources.to_vec())]), Vec::new());
        while let Some((distance, mut nodes)) = due.pop_first() {
            nodes.sort_unstable();
            nodes.dedup();
            nodes.retain(|&node| row(&self.distances, self.width, node).contains(&distance));
            for tails in nodes.chunks(TAILS) {
                self.take_front(distance, tails);
                let overflows = |at| self.front.row(at).iter().any(|&paths| paths > MOST_PATHS);
                if (0..tails.len()).any(overflows) || workspace.is_stopped() {
                    return None;
                }
                self.push_on(distance, tails, &mut due);
            }
            levels.extend((!nodes.is_empty()).then_some((distance, nodes)));
        }
        Some(levels)
    }

    /// Masks the path counts of these tails to one distance.
    fn take_front(&mut self, distance: u64, tails: &[u32]) {
        let mut is_active = [false; SOURCES];
        for &tail in tails {
            let distances = row(&self.distances, self.width, tail);
            is_active.iter_mut().zip(distances).for_each(|(is_active, &found)| *is_active |= found == distance);
        }
        self.active.clear();
        self.active.extend((0..self.width).filter(|&source| is_active[source]));
        self.front.reset(tails.len(), self.active.len());
        for (at, &tail) in tails.iter().enumerate() {
            let (distances, paths) = (row(&self.distances, self.width, tail), row(&self.paths, self.width, tail));
            mask(self.front.row_mut(at), &self.active, paths, distances, distance);
        }
    }

    /// One step of `ComputePathCount`: the front times the adjacency, kept where nothing shorter is known.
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
                let (far, ways, mut is_nearer) = (distance + length, graph.ways[head as usize], false);
                let cells = head as usize * *width..(head as usize + 1) * *width;
                let (distances, paths) = (&mut distances[cells.clone()], &mut paths[cells]);
                for (&source, &more) in active.iter().zip(product.row(at)).filter(|&(_, &more)| more > 0.0) {
                    if far < distances[source] {
                        (distances[source], paths[source], is_nearer) = (far, more * ways, true);
                    } else if far == distances[source] {
                        paths[source] += more * ways;
                    }
                }
                if is_nearer {
                    due.entry(far).or_default().push(head);
                }
            }
        }
    }

    /// One step of `ComputeDependency`: the adjacency times the coefficients one arc farther on.
    fn pull_back(&mut self, distance: u64, tails: &[u32], credit: &mut Credit) {
        self.take_front(distance, tails);
        let Self { pairs, width, distances, coefficients, active, strip, front, adjacency, beyond, product, .. } = self;
        let graph = &pairs.block.graph;
        strip.cut(graph, tails, |Column { head, length }| {
            let known = row(distances, *width, head);
            active.iter().any(|&source| known[source] == distance + length)
        });
        let mut onward = vec![0.0; tails.len() * active.len()];
        for tile in strip.tiles() {
            beyond.reset(tile.columns.len(), active.len());
            for (at, &Column { head, length }) in tile.columns.iter().enumerate() {
                let (coefficients, distances) = (row(coefficients, *width, head), row(distances, *width, head));
                mask(beyond.row_mut(at), active, coefficients, distances, distance + length);
            }
            tile.write(adjacency);
            product.multiply(adjacency.plain(), beyond.plain());
            for (at, onward) in onward.chunks_mut(active.len()).enumerate() {
                onward.iter_mut().zip(product.row(at)).for_each(|(sum, more)| *sum += more);
            }
            if credit.on_arcs {
                product.multiply(front.plain(), beyond.transposed());
                for entry in tile.entries {
                    credit.scores[entry.arc as usize] += product.row(entry.tail as usize)[entry.column as usize];
                }
            }
        }
        for ((at, &tail), onward) in tails.iter().enumerate().zip(onward.chunks(active.len())) {
            let tail = tail as usize;
            for ((&source, &paths), &onward) in active.iter().zip(front.row(at)).zip(onward) {
                if paths > 0.0 {
                    let pair = pairs.block.source_mass[pairs.sources[source] as usize] * pairs.weights[tail];
                    coefficients[tail * *width + source] = (onward + pair / paths) * graph.ways[tail];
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
        *cell = f64::from_bits(values[source].to_bits() * u64::from(distances[source] == distance));
    }
}
