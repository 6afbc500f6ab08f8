//! The *reach* of each source: the sums over its distances that closeness, harmonic and graph centrality are made of.
//!
//! They need no path counts and no second pass, so they have searches of their own, and lengths of 0 are no trouble.
//!
//! | search | for | sources at once |
//! | --- | --- | --- |
//! | [`bits`] | no lengths | 512 |
//! | [`by_labels`] | lengths | 32 |
//! | [`Hierarchy::reach`](super::Hierarchy::reach) | graphs that come apart at small cuts | 32 |
//!
//! The first counts the nodes of each level with [`counts`], and the other two add rows of distances to [`sums`].

mod bits;
mod counts;
pub(super) mod sums;

pub(crate) use bits::{BIT_LANES, by_bits};
use sums::Sums;

use super::batch::Batch;
use super::labels::Labels;
use super::lanes::{Distance, LANES, with_distance};
use super::simd::isa::vectorize;
use super::simd::ops::Vector;
use super::workspace::Workspace;
use crate::graph::Adjacency;

/// Which nodes a search counts, and what it sums over them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Targets<'a> {
    /// By node, how many times it counts: a whole number. A virtual node has 0.
    pub masses: &'a [f64],
    /// Only the nodes at most this far away count.
    pub limit: u64,
    /// If not, [`Reach::reciprocals`] stays 0, which spares a division for each pair.
    pub wants_reciprocals: bool,
}

/// Sums over the targets that one source reaches, itself among them, each times its mass.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Reach {
    /// Σ 1.
    pub mass: f64,
    /// Σ d.
    pub distances: f64,
    /// Σ 1/d, to which a distance of 0 adds 0.
    pub reciprocals: f64,
    /// The greatest d.
    pub farthest: f64,
}

/// The reach of each of these sources, by the first pass of the labels kernel. It stops short if the job has ended.
pub(crate) fn by_labels(graph: &Adjacency, sources: &[u32], targets: Targets, workspace: &Workspace) -> Vec<Reach> {
    let far = targets.limit.min(graph.shape().longest) + 1;
    let mut labels = Labels::default();
    let mut found = Vec::with_capacity(sources.len());
    for batch in sources.chunks(LANES).take_while(|_| !workspace.is_stopped()) {
        let sums = with_distance!(far, D => {
            vectorize!(workspace.isa, vector => sum_labels::<_, D>(vector, &mut labels, graph, batch, far, targets))
        });
        found.extend((0..batch.len()).map(|lane| sums.of_lane(lane)));
    }
    found
}

#[inline(always)]
fn sum_labels<V: Vector, D: Distance>(
    vector: V,
    labels: &mut Labels,
    graph: &Adjacency,
    batch: &[u32],
    far: u64,
    targets: Targets,
) -> Sums {
    labels.find::<V, D>(vector, graph, Batch { to_hub: graph.to_hub(), ..Batch::of(batch) }, far);
    let rows = labels.rows::<D>();
    let mut sums = Sums::new(far, targets);
    for &node in labels.reached() {
        let mass = targets.masses[node as usize];
        if mass > 0.0 {
            sums.add_node(&rows[node as usize], mass);
        }
    }
    sums
}
