//! Shortest paths put together from limited searches between random *distinguished nodes*, or hubs.
//!
//! After S. Kintali, "Betweenness centrality: algorithms and lower bounds" (2008), section 4. That algorithm is for a
//! machine with a processor for each edge. This is its way of splitting the work, with each part run in sequence on
//! one thread; `docs/other-methods.md` compares the two step by step.
//!
//! ```text
//! S - a - b - H - c - t      S and H are hubs. The path from S to t is the leg from S to H and the leg from H to t.
//! ```
//!
//! The sources of a block are dealt into random samples, and each sample is a task. As in theorem 4.3, one sample
//! serves all its hubs as sources. A task then
//!
//! 1. finds the legs from each hub ([`limited`]), and draws more hubs if some leg is too long ([`sample`]);
//! 2. for each source, joins legs into distances and path counts, and sums dependencies from those ([`row`]).

mod limited;
mod row;
mod sample;

use fastrand::Rng;
use limited::Leg;
use row::Row;
use sample::{Sample, draw, sample_size};

use super::algorithm::{Algorithm, OwnSearch, OwnTask, Strategy};
use super::pairs::Pairs;
use crate::graph::{Adjacency, Block};
use crate::kernel::{Credit, Workspace};

/// About the nanoseconds of one search with a heap, for each node and each arc. Round choices.
const COST_PER_NODE: usize = 200;
const COST_PER_ARC: usize = 10;

pub(super) struct Hubs;

impl Algorithm for Hubs {
    fn strategy(&self) -> Strategy {
        Strategy::Own(&Self)
    }

    fn is_betweenness_only(&self) -> bool {
        true
    }

    fn is_randomized(&self) -> bool {
        true
    }

    /// At worst every hub of a second draw has a leg to every node. The rest is labels, a row and two heaps.
    fn scratch_bytes(&self, block: &Block) -> u64 {
        let graph = &block.graph;
        let hubs = (2 * sample_size(graph)).min(graph.nodes()) as u64;
        (size_of::<Leg>() as u64 * hubs + 100) * graph.nodes() as u64 + 16 * graph.arc_count() as u64
    }
}

impl OwnSearch for Hubs {
    /// Deals the sources into random samples. Each costs a search for every hub, and another for every source.
    fn tasks(&self, graph: &Adjacency, mut sources: Vec<u32>, seed: u64) -> Vec<OwnTask> {
        draw(&mut sources, usize::MAX, &mut Rng::with_seed(seed));
        let hubs = sample_size(graph);
        let search = (COST_PER_NODE * graph.nodes() + COST_PER_ARC * graph.arc_count()) as f64;
        let task =
            |sources: &[u32]| OwnTask { sources: sources.to_vec(), cost: (hubs + sources.len()) as f64 * search };
        sources.chunks(hubs).map(task).collect()
    }

    fn search(&self, pairs: Pairs, on_arcs: bool, seed: u64, workspace: &Workspace) -> Option<Credit> {
        let graph = &pairs.block.graph;
        let sample = Sample::verified(graph, pairs.sources, seed, workspace)?;
        let mut row = Row::default();
        let mut credit = Credit::none(graph, on_arcs);
        for &source in pairs.sources {
            row.forward(&sample, source);
            if row.has_too_many_paths() || workspace.is_stopped() {
                return None;
            }
            row.backward(graph, pairs.block.source_mass[source as usize], pairs.weights, &mut credit);
        }
        Some(credit)
    }
}
