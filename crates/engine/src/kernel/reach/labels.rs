//! Distances along lengths, by the first pass of the [labels kernel](crate::kernel::labels).

use super::sums::Sums;
use super::targets::{Reach, Targets};
use crate::graph::Adjacency;
use crate::kernel::batch::Batch;
use crate::kernel::labels::Labels;
use crate::kernel::lanes::{Distance, LANES, with_distance};
use crate::kernel::simd::isa::vectorize;
use crate::kernel::simd::ops::Vector;
use crate::kernel::workspace::Workspace;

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
